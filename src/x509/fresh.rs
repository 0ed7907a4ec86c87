//! The serial number and the key identifiers of a newly issued certificate.

use der::asn1::OctetString;
use sha1::{Digest, Sha1};
use x509_cert::ext::pkix::{AuthorityKeyIdentifier, SubjectKeyIdentifier};

use crate::asn1::{Named, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::KeyInfo;
use crate::platform;

/// 158 random bits, which always take the 20 octets that RFC 5280 4.1.2.2 allows.
pub fn serial_number() -> Result<Vec<u8>> {
    let mut number = [0; 20];
    platform::fill_random(&mut number)?;
    number[0] = number[0] & 0x3f | 0x40;
    Ok(write::element(tag::INTEGER, &[number]))
}

/// The SHA-1 of the key's bits: method 1 of RFC 5280 section 4.2.1.2, which SCION prescribes. SHA-1 is
/// safe here, as the identifier only has to tell keys apart.
pub fn key_id(key: &[u8]) -> Result<Vec<u8>> {
    Ok(Sha1::digest(KeyInfo::parse(key)?.key).to_vec())
}

pub fn subject_key_id(id: &[u8]) -> Result<Vec<u8>> {
    write::value(&SubjectKeyIdentifier(OctetString::new(id).named("a key identifier")?))
}

pub fn authority_key_id(id: &[u8]) -> Result<Vec<u8>> {
    let key_identifier = Some(OctetString::new(id).named("a key identifier")?);
    write::value(&AuthorityKeyIdentifier { key_identifier, ..Default::default() })
}
