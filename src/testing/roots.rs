//! Roots that commit to the key of their successor (RFC 8649).

use super::specimen::{Fields, Specimen, attribute};
use crate::asn1::tag;
use crate::asn1::write::{element, oid, sequence};
use crate::base::prelude::*;
use crate::crypto::Hash;
use crate::rollover::HASH_OF_ROOT_KEY;
use crate::x509::oids;

/// A root that commits to no successor.
pub fn last_root(common_name: &str) -> Specimen {
    let mut fields =
        Fields::new(sequence(&[attribute(oids::COMMON_NAME, tag::UTF8_STRING, common_name)]), 365);
    fields.make_ca(1);
    fields.sign()
}

pub fn hashed_root_key(algorithm: &[u8], value: &[u8]) -> Vec<u8> {
    sequence(&[sequence(&[oid(algorithm)]), element(tag::OCTET_STRING, &[value])])
}

pub fn commitment_to(next: &Specimen, hash: Hash) -> Vec<u8> {
    hashed_root_key(hash.oid(), &hash.digest(&next.certificate.key))
}

pub fn committed(root: &Specimen, next: &Specimen, hash: Hash) -> Specimen {
    root.with(HASH_OF_ROOT_KEY, false, &commitment_to(next, hash))
}

/// Roots of which each but the last commits to the next.
pub fn generations<const N: usize>() -> [Specimen; N] {
    let mut roots: [_; N] = core::array::from_fn(|index| last_root(&format!("G{}", index + 1)));
    for index in 1..N {
        roots[index - 1] = committed(&roots[index - 1], &roots[index], Hash::Sha256);
    }
    roots
}
