//! The certificate of a Merkle Tree CA.

use core::ops::RangeInclusive;

use der::DecodeValue;

use super::proof::has_proof;
use crate::asn1::oid::{self, oid};
use crate::asn1::{Element, decode};
use crate::base::error::Result;
use crate::input::Kind;
use crate::x509::{Certificate, Name, Signed};

pub const AUTHORITY_EXTENSION: &[u8] = oid!("1.3.6.1.5.5.7.1.38");
const ID_ATTRIBUTE: &[u8] = oid!("1.3.6.1.5.5.7.25.3");
const RELATIVE_OID: u8 = 0x0d;
const LONGEST_ID: usize = 32;

/// The value of the CA's extension.
///
/// ```text
/// SEQUENCE { sigAlg AlgorithmIdentifier, minSerial INTEGER, maxSerial INTEGER }
/// ```
#[derive(DecodeValue)]
struct Parameters<'a> {
    sig_alg: Element<'a>,
    min_serial: u64,
    max_serial: u64,
}
impl<'a> der::Sequence<'a> for Parameters<'a> {}

pub struct Authority<'a> {
    pub id: &'a [u8],
    /// The AlgorithmIdentifier of its cosignatures.
    pub algorithm: &'a [u8],
    pub serials: RangeInclusive<u64>,
}

/// Whether it says that it is one, however malformed it may be.
pub fn is_authority(certificate: &Signed) -> bool {
    certificate.item(AUTHORITY_EXTENSION).is_some()
}

/// Whether such a CA signed another certificate than its own, which no log need then have.
pub fn bypasses_log(issuer: &Signed, object: &Signed) -> bool {
    object.kind == Kind::Certificate && is_authority(issuer) && !has_proof(object) && object.der != issuer.der
}

/// The id that a CA's name consists of.
pub fn id_in(name: &Name) -> Result<&[u8]> {
    let mut attributes = name.attributes();
    match (attributes.next(), attributes.next()) {
        (Some(only), None)
            if (only.oid, only.value.tag) == (ID_ATTRIBUTE, RELATIVE_OID)
                && only.value.value.len() <= LONGEST_ID
                && oid::is_valid(only.value.value) =>
        {
            Ok(only.value.value)
        }
        _ => bail!(Malformed, "the name of a Merkle Tree CA has to be its id alone"),
    }
}

impl<'a> Authority<'a> {
    pub fn of(certificate: &'a Certificate) -> Result<Self> {
        let Some(extension) = certificate.signed.item(AUTHORITY_EXTENSION).filter(|item| item.critical)
        else {
            bail!(Malformed, "the extension of a Merkle Tree CA has to be critical");
        };
        let Parameters { sig_alg, min_serial, max_serial } =
            decode(&extension.value, "the extension of a Merkle Tree CA")?;
        Ok(Self {
            id: id_in(&certificate.subject)?,
            algorithm: sig_alg.raw,
            serials: min_serial..=max_serial,
        })
    }
}
