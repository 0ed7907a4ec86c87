//! A certificate as an entry of its CA's log: where it stands, and its hash.

use crate::asn1::{Element, decode, elements, tag};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire;
use crate::crypto;
use crate::merkle::{Hash, leaf_hash};
use crate::x509::Certificate;

pub const INDEX_BITS: u32 = 48;
const TBS_CERTIFICATE_ENTRY: [u8; 2] = [0, 1];

/// A serial number: the number of a log, then an index in it.
#[derive(Clone, Copy)]
pub struct Serial(pub u64);

impl Serial {
    pub fn of(certificate: &Certificate) -> Result<Self> {
        let digits = match &certificate.serial[..] {
            [0x80..=0xff, ..] => bail!(Malformed, "its serial number is negative"),
            [0, digits @ ..] | digits => digits,
        };
        ensure!(digits.len() <= 8, Malformed, "its serial number has more than 64 bits");
        let serial = Self(digits.iter().fold(0, |number, digit| number << 8 | u64::from(*digit)));
        ensure!(serial.log() != 0, Malformed, "its serial number names no log");
        Ok(serial)
    }

    pub fn log(self) -> u16 {
        (self.0 >> INDEX_BITS) as u16
    }

    pub fn index(self) -> u64 {
        self.0 & ((1 << INDEX_BITS) - 1)
    }
}

/// The log has the signed part without its serial number and algorithm, and with only a hash of its key.
pub fn hash(certificate: &Certificate, extensions: &[u8]) -> Result<Hash> {
    let tbs: Element = decode(&certificate.signed.tbs, "the signed part")?;
    let fields = elements(tbs.value).read("the signed part", Ok)?;
    let has_version = fields.first().is_some_and(|first| first.tag == tag::constructed(0));
    let (version, [_serial, _algorithm, issuer, validity, subject, key, rest @ ..]) =
        fields.split_at(has_version.into())
    else {
        bail!(Malformed, "the signed part lacks a field");
    };
    let key_parts = elements(key.value).read("the key", Ok)?;

    let mut entry = Vec::with_capacity(extensions.len() + tbs.value.len() + size_of::<Hash>());
    wire::put_vector(&mut entry, 2, extensions)?;
    entry.extend(TBS_CERTIFICATE_ENTRY);
    for field in version.iter().chain([issuer, validity, subject]).chain(key_parts.first()) {
        entry.extend_from_slice(field.raw);
    }
    entry.extend([tag::OCTET_STRING, size_of::<Hash>() as u8]);
    entry.extend(crypto::Hash::sha256(key.raw));
    rest.iter().for_each(|field| entry.extend_from_slice(field.raw));
    Ok(leaf_hash(&entry))
}
