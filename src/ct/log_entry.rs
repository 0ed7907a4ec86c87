//! One entry as a log serves it, from either kind of log.

use serde_json::{Value, json};

use super::Head;
use super::entry::Leaf;
use super::json::{JsonField, base64, field};
use super::sct::leaf_index;
use super::summary::Summary;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire::Reader;
use crate::base::{limits, text};
use crate::crypto;
use crate::merkle::{self, Hash};

/// The chain and any precertificate that a log serves with an entry. The leaf hash does not cover them, so
/// anyone between us and the log can change them.
pub enum Unhashed {
    /// RFC 6962 4.6.
    ExtraData(Vec<u8>),
    Tiled {
        precertificate: Vec<u8>,
        issuers: Vec<Hash>,
    },
}

/// The `extra_data` of an RFC 6962 entry (sections 3.1 and 4.6), which is one of these:
///
/// ```text
/// ASN.1Cert certificate_chain<0..2^24-1>;
/// struct { ASN.1Cert pre_certificate; ASN.1Cert precertificate_chain<0..2^24-1>; } PrecertChainEntry;
/// ```
struct ExtraData<'a> {
    precertificate: Option<&'a [u8]>,
    issuers: Vec<&'a [u8]>,
}

/// A leaf with its index in the log, and the chain that was served with it.
pub struct LogEntry {
    pub index: u64,
    pub leaf_input: Vec<u8>,
    pub leaf_hash: Hash,
    pub unhashed: Unhashed,
}

/// Checks that an entry's leaf_index extension, if any, equals its real index, and that the entry is not
/// dated after the tree head that includes it.
pub(super) fn check_place(timestamp: u64, extensions: &[u8], index: u64, head: &Head) -> Result<()> {
    if let Some(claimed) = leaf_index(extensions) {
        ensure!(claimed == index, ProofInvalid, "entry {index} has the leaf_index {claimed}");
    }
    // A tree head is at least as recent as each of its entries (RFC 6962 section 3.5).
    ensure!(
        timestamp <= head.timestamp,
        ProofInvalid,
        "the head of size {} is older than its entry {index}",
        head.size
    );
    Ok(())
}

impl LogEntry {
    pub fn new(index: u64, leaf_input: Vec<u8>, unhashed: Unhashed) -> Self {
        Self { index, leaf_hash: merkle::leaf_hash(&leaf_input), leaf_input, unhashed }
    }

    pub(super) fn from_json(index: u64, entry: &Value) -> Result<Self> {
        let extra_data = field(entry, "extra_data").optional(JsonField::bytes)?.unwrap_or_default();
        Ok(Self::new(index, field(entry, "leaf_input").bytes()?, Unhashed::ExtraData(extra_data)))
    }

    /// `None` if it is of an unknown type, or damaged.
    pub fn leaf(&self) -> Option<Leaf<'_>> {
        Leaf::parse(&self.leaf_input).ok()?
    }

    pub fn summary(&self) -> Summary<'_> {
        self.leaf().map(|leaf| Summary::of(&leaf)).unwrap_or_default()
    }

    pub(super) fn check_place(&self, head: &Head) -> Result<()> {
        let Some(leaf) = self.leaf() else { return Ok(()) };
        ensure!(
            matches!(self.unhashed, Unhashed::ExtraData(_)) || leaf_index(leaf.extensions).is_some(),
            ProofInvalid,
            "entry {} does not have exactly one leaf_index",
            self.index
        );
        check_place(leaf.timestamp, leaf.extensions, self.index, head)
    }

    fn split_extra_data<'a>(&self, extra_data: &'a [u8]) -> Option<ExtraData<'a>> {
        let mut reader = Reader::new(extra_data, "the extra_data");
        let precertificate = self.leaf()?.is_precertificate.then(|| reader.vector(3)).transpose().ok()?;
        let (mut chain, mut issuers) = (Reader::new(reader.vector(3).ok()?, "the chain"), Vec::new());
        while !chain.is_empty() {
            issuers.push(chain.vector(3).ok()?);
            limits::LOG_ENTRY_ISSUERS.check(issuers.len()).ok()?;
        }
        reader.is_empty().then_some(ExtraData { precertificate, issuers })
    }

    pub fn precertificate(&self) -> Option<&[u8]> {
        match &self.unhashed {
            Unhashed::ExtraData(extra_data) => self.split_extra_data(extra_data)?.precertificate,
            Unhashed::Tiled { precertificate, .. } => Some(&precertificate[..]).filter(|der| !der.is_empty()),
        }
    }

    /// Only RFC 6962 logs send the issuers themselves.
    pub fn issuer(&self, index: usize) -> Option<&[u8]> {
        let Unhashed::ExtraData(extra_data) = &self.unhashed else { return None };
        self.split_extra_data(extra_data)?.issuers.get(index).copied()
    }

    pub fn issuer_fingerprint(&self, index: usize) -> Option<Hash> {
        match &self.unhashed {
            Unhashed::ExtraData(_) => crypto::Hash::Sha256.digest(self.issuer(index)?)[..].try_into().ok(),
            Unhashed::Tiled { issuers, .. } => issuers.get(index).copied(),
        }
    }

    /// The index and the leaf, under the JSON names that RFC 6962 gives them.
    pub(super) fn to_evidence(&self) -> Value {
        json!({ "leaf_index": self.index, "leaf_input": base64(&self.leaf_input) })
    }

    pub fn to_json(&self) -> Value {
        let (leaf, summary) = (self.leaf(), self.summary());
        let [not_before, not_after] = summary.validity().map(|time| time.map(|time| time.to_string()));
        json!({
            "index": self.index,
            "type": leaf.as_ref().map(|leaf| if leaf.is_precertificate { "precertificate" } else { "certificate" }),
            "timestamp_ms": leaf.map(|leaf| leaf.timestamp),
            "leaf_hash": base64(&self.leaf_hash),
            "readable": summary.readable,
            "names": summary.printable_names(),
            "issuer": summary.issuer(),
            "serial": summary.serial.map(text::hex),
            "not_before": not_before,
            "not_after": not_after,
        })
    }
}
