//! An OCSP response, parsed once for the status that it gives.

use alloc::sync::Arc;

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::OctetStringRef;
use sha1::{Digest, Sha1};
use x509_cert::ext::pkix::CrlReason;

use super::certificate::Certificate;
use super::crl::Revoked;
use super::item::{Extensions, Item};
use super::name::Name;
use super::ocsp::{BasicResponse, CertId, SingleResponse};
use crate::asn1::oid::{self, oid};
use crate::asn1::{Element, Field, decode, decode_implicit, tag};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::KeyInfo;

const NONCE: &[u8] = oid!(rfc6960::ID_PKIX_OCSP_NONCE);

/// When and why a certificate was revoked (RFC 6960 section 4.2.1).
///
/// ```text
/// RevokedInfo ::= SEQUENCE {
///     revocationTime       GeneralizedTime,
///     revocationReason [0] EXPLICIT CRLReason OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct RevokedInfo<'a> {
    revocation_time: Element<'a>,
    #[asn1(context_specific = "0", optional = "true")]
    revocation_reason: Option<Field<'a, CrlReason>>,
}

/// How a response names its signer (RFC 6960 section 4.2.1).
///
/// ```text
/// ResponderID ::= CHOICE { byName [1] Name, byKey [2] KeyHash }
/// ```
pub enum ResponderId {
    Name(Name),
    /// The SHA-1 of the key's bits.
    Key(Bytes),
}

/// What an OCSP responder knows of a certificate (RFC 6960 section 4.2.1).
///
/// ```text
/// CertStatus ::= CHOICE {
///     good    [0] IMPLICIT NULL,
///     revoked [1] IMPLICIT RevokedInfo,
///     unknown [2] IMPLICIT UnknownInfo }
/// ```
#[derive(Clone, Copy)]
pub enum CertStatus {
    Good,
    Revoked(Revoked),
    Unknown,
}

/// A SingleResponse that can be used.
#[derive(Clone, Copy)]
pub struct OcspAnswer {
    pub status: CertStatus,
    pub this_update: Time,
    pub next_update: Option<Time>,
}

/// A successful, basic response whose signature has not been checked.
pub struct OcspResponse {
    pub tbs: Bytes,
    pub algorithm: Bytes,
    pub signature: Bytes,
    pub responder: ResponderId,
    /// The enclosed certificates that parse. Only one that matches the responderID can be the signer.
    pub certificates: Vec<Arc<Certificate>>,
    /// Each entry's CertID, with what it says. A faulty entry spoils no other.
    entries: Vec<(Bytes, Result<OcspAnswer>)>,
}

/// RFC 5019 2.2.4 forbids fractions of a second, but responders send them.
fn read_time(element: Element, what: &str) -> Result<Time> {
    let time = match (element.tag, element.value.split_at_checked(14)) {
        (tag::GENERALIZED_TIME, Some((digits, [b'Z']))) => Time::from_digits(digits),
        (tag::GENERALIZED_TIME, Some((digits, [b'.', fraction @ .., b'Z']))) => Time::from_digits(digits)
            .filter(|_| !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit)),
        _ => None,
    };
    time.ok_or_else(|| error!(Malformed, "{what} is not a valid time"))
}

/// Refuses critical extensions, since we implement none (RFC 6960 section 4.4). A nonce is the exception:
/// our requests have none to compare it with.
fn check_extensions(owner: &Bytes, extensions: Option<Field<Extensions>>) -> Result<()> {
    match Item::parse_optional_extensions(owner, extensions)?
        .iter()
        .find(|item| item.critical && item.oid != NONCE)
    {
        Some(item) => {
            bail!(
                UnknownCriticalExtension,
                "the critical extension {} is not understood",
                oid::to_dotted(&item.oid)
            )
        }
        None => Ok(()),
    }
}

fn read_answer(owner: &Bytes, single: &SingleResponse) -> Result<OcspAnswer> {
    ensure!(single.cert_id.get("certID")?.has_known_hash(), Malformed, "its certID has an unknown hash");
    check_extensions(owner, single.single_extensions)?;
    let status = match (single.cert_status.tag, single.cert_status.value) {
        (0x80, []) => CertStatus::Good,
        (0x82, []) => CertStatus::Unknown,
        (0xa1, content) => {
            let info: RevokedInfo = decode_implicit(content, "RevokedInfo")?;
            // A reason that we do not know does not make it any less revoked.
            let reason = info.revocation_reason.and_then(|reason| reason.get("the reason").ok());
            let date = read_time(info.revocation_time, "revocationTime")?;
            CertStatus::Revoked(Revoked { date, reason: reason.unwrap_or(CrlReason::Unspecified) })
        }
        _ => bail!(Malformed, "certStatus is not good, revoked or unknown"),
    };
    Ok(OcspAnswer {
        status,
        this_update: read_time(single.this_update, "thisUpdate")?,
        next_update: single.next_update.map(|time| read_time(time, "nextUpdate")).transpose()?,
    })
}

impl OcspResponse {
    pub fn parse(der: Bytes) -> Result<Self> {
        let basic = BasicResponse::parse(&der)?.map_err(|refusal| {
            error!(RevocationUnknown, "the responder answers {refusal}, and gives no status")
        })?;
        let data = basic.tbs_response_data.get("tbsResponseData")?;
        let version = data.version.map_or(Ok(0), |version| version.get("the version"))?;
        ensure!(version == 0, Malformed, "the version is not 1");
        check_extensions(&der, data.response_extensions)?;
        let responder = match data.responder_id {
            Element { tag: 0xa1, value, .. } => {
                ResponderId::Name(Name::parse(der.slice_ref(value)).within("responderID")?)
            }
            Element { tag: 0xa2, value, .. } => {
                ResponderId::Key(der.slice_ref(decode::<&OctetStringRef>(value, "responderID")?.as_bytes()))
            }
            _ => bail!(Malformed, "responderID is neither a name nor a key's hash"),
        };
        let entries = data.responses.read("a SingleResponse", |single| {
            Ok((der.slice_ref(single.cert_id.raw), read_answer(&der, &single)))
        })?;
        let enclosed = basic.certs.map_or(Ok(Vec::new()), |list| list.get("certs")?.read("certs", Ok))?;
        limits::OCSP_CERTIFICATES.check(enclosed.len())?;
        let certificates = enclosed.iter().flat_map(|element| Certificate::parse(der.slice_ref(element.raw)));
        Ok(Self {
            tbs: der.slice_ref(basic.tbs_response_data.raw),
            algorithm: der.slice_ref(basic.signature_algorithm.raw),
            signature: der.slice_ref(basic.signature.get("the signature")?.0),
            responder,
            certificates: certificates.map(Arc::new).collect(),
            entries,
        })
    }

    pub fn names_as_signer(&self, certificate: &Certificate) -> bool {
        match &self.responder {
            ResponderId::Name(name) => *name == certificate.subject,
            ResponderId::Key(hash) => {
                KeyInfo::parse(&certificate.key).is_ok_and(|info| *Sha1::digest(info.key) == **hash)
            }
        }
    }

    /// Each entry's serial number, with what it says.
    pub fn answers(&self) -> impl Iterator<Item = (Result<&[u8]>, &Result<OcspAnswer>)> {
        self.entries.iter().map(|(id, answer)| (decode::<CertId>(id, "certID").map(|id| id.serial()), answer))
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Every entry for the certificate; there may be one for each hash algorithm.
    pub fn answers_for<'a>(
        &'a self,
        certificate: &'a Certificate,
        issuer: Option<&'a Certificate>,
    ) -> impl Iterator<Item = &'a Result<OcspAnswer>> {
        // An entry with this serial number and an unknown hash may be for this certificate, so its error
        // is returned too.
        let is_for_it = move |id: &[u8]| {
            decode::<CertId>(id, "certID").is_ok_and(|id| match id.has_known_hash() {
                true => id.names(certificate, issuer) == Ok(true),
                false => id.serial() == certificate.serial,
            })
        };
        self.entries.iter().filter(move |(id, _)| is_for_it(id)).map(|(_, answer)| answer)
    }
}
