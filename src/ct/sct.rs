//! Signed Certificate Timestamps (RFC 6962 3.2 and 3.3).

use serde_json::{Value, json};

use super::entry::Entry;
use super::json::{self, JsonField, base64, field};
use super::{Log, log};
use crate::base::error::{Result, Status, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::wire::{self, Reader};
use crate::merkle::{self, Hash};

const LEAF_INDEX: u64 = 0;

/// A signed certificate timestamp, whose signature has not been checked (RFC 6962 section 3.2).
///
/// ```text
/// struct {
///     Version sct_version;
///     LogID id;
///     uint64 timestamp;
///     CtExtensions extensions;
///     digitally-signed struct { ... };
/// } SignedCertificateTimestamp;
/// ```
#[derive(Clone)]
pub struct Sct {
    pub log_id: Hash,
    pub timestamp: u64,
    pub extensions: Vec<u8>,
    /// A DigitallySigned.
    pub signature: Vec<u8>,
}

impl Sct {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes, "the SCT");
        let version = reader.number(1)?;
        ensure!(version == 0, Malformed, "the SCT has the unknown version {version}");
        let sct = Self {
            log_id: reader.array()?,
            timestamp: reader.number(8)?,
            extensions: reader.vector(2)?.into(),
            signature: reader.take_rest().into(),
        };
        log::split_signature(&sct.signature)?;
        Ok(sct)
    }

    /// Parses a list of SCTs (RFC 6962 section 3.3). A malformed SCT does not affect the others.
    ///
    /// ```text
    /// opaque SerializedSCT<1..2^16-1>;
    /// struct { SerializedSCT sct_list<1..2^16-1>; } SignedCertificateTimestampList;
    /// ```
    pub fn parse_list(bytes: &[u8]) -> Result<Vec<Result<Self>>> {
        let mut outer = Reader::new(bytes, "the SCT list");
        let mut list = Reader::new(outer.vector(2)?, "the SCT list");
        outer.finish()?;
        ensure!(!list.is_empty(), Malformed, "the SCT list is empty");
        let mut scts = Vec::new();
        while !list.is_empty() {
            let item = list.vector(2).inspect_err(|_| _ = list.take_rest());
            scts.push(item.and_then(Self::parse));
            limits::SCTS.check(scts.len())?;
        }
        Ok(scts)
    }

    /// One SCT, a list, or an `add-chain` reply: whichever parses completely.
    pub fn parse_any(bytes: &[u8]) -> Result<Vec<Result<Self>>> {
        if let Ok(sct) = Self::parse(bytes) {
            return Ok(vec![Ok(sct)]);
        }
        match (Self::parse_list(bytes), json::parse(bytes)) {
            (Err(_), Ok(reply)) => Ok(vec![
                Self::from_json(&reply)?.ok_or_else(|| error!(Malformed, "the SCT has an unknown version")),
            ]),
            (Err(error), _) if error.status == Status::Malformed => {
                bail!(Malformed, "the input is not a whole SCT, SCT list or add-chain reply")
            }
            (list, _) => list,
        }
    }

    /// `None` for a later version, which is no error (RFC 6962 4.1).
    pub fn from_json(reply: &Value) -> Result<Option<Self>> {
        if field(reply, "sct_version").number()? != 0 {
            return Ok(None);
        }
        let sct = Self {
            log_id: field(reply, "id").hash()?,
            timestamp: field(reply, "timestamp").number()?,
            extensions: field(reply, "extensions").optional(JsonField::bytes)?.unwrap_or_default(),
            signature: field(reply, "signature").bytes()?,
        };
        Self::parse(&sct.encode()?).map(Some)
    }

    pub fn to_json(&self) -> Value {
        json!({
            "sct_version": 0,
            "id": base64(&self.log_id),
            "timestamp": self.timestamp,
            "extensions": base64(&self.extensions),
            "signature": base64(&self.signature),
        })
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let mut out = [&[0][..], &self.log_id].concat();
        wire::put_number(&mut out, 8, self.timestamp);
        wire::put_vector(&mut out, 2, &self.extensions)?;
        out.extend_from_slice(&self.signature);
        Ok(out)
    }

    pub fn encode_list(scts: &[Self]) -> Result<Vec<u8>> {
        let (mut items, mut list) = (Vec::new(), Vec::new());
        scts.iter().try_for_each(|sct| wire::put_vector(&mut items, 2, &sct.encode()?))?;
        wire::put_vector(&mut list, 2, &items).map(|()| list)
    }

    pub fn leaf_index(&self) -> Option<u64> {
        leaf_index(&self.extensions)
    }

    pub fn verify(&self, log: &Log, entry: &Entry) -> Result<SignedSct> {
        self.verify_leaf(log, entry.to_leaf(self.timestamp, &self.extensions)?)
    }

    pub(super) fn verify_leaf(&self, log: &Log, leaf: Vec<u8>) -> Result<SignedSct> {
        ensure!(self.log_id == log.id, SctUnknownLog, "the SCT is from another log");
        log.verify(&leaf, &self.signature)
            .map_err(|error| error.recast(Status::BadSignature, Status::SctBadSignature))
            .within("the SCT")?;
        Ok(SignedSct { sct: self.clone(), leaf })
    }
}

/// Returns the 40-bit `leaf_index` of Static CT, if the extensions are well formed and hold exactly one
/// (C2SP static-ct-api, "SCT Extension").
///
/// ```text
/// struct { CtExtensionType extension_type; opaque extension_data<0..2^16-1>; } CtExtension;
/// ```
pub(super) fn leaf_index(extensions: &[u8]) -> Option<u64> {
    let (mut reader, mut found) = (Reader::new(extensions, "the extensions"), None);
    while !reader.is_empty() {
        let (kind, data) = (reader.number(1).ok()?, reader.vector(2).ok()?);
        if kind == LEAF_INDEX
            && (data.len() != 5 || found.replace(Reader::new(data, "leaf_index").number(5).ok()?).is_some())
        {
            return None;
        }
    }
    found
}

/// An SCT whose signature has been verified, with the leaf that the log has promised to include.
#[derive(Clone)]
pub struct SignedSct {
    pub sct: Sct,
    pub leaf: Vec<u8>,
}

impl SignedSct {
    pub fn leaf_hash(&self) -> Hash {
        merkle::leaf_hash(&self.leaf)
    }

    /// The `add-chain` reply, with the bytes that it signs.
    pub fn to_evidence(&self) -> Value {
        let mut evidence = self.sct.to_json();
        evidence["leaf_input"] = base64(&self.leaf);
        evidence["leaf_hash"] = base64(&self.leaf_hash());
        evidence
    }
}
