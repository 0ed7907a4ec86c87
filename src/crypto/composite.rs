//! Composite ML-DSA (draft-ietf-lamps-pq-composite-sigs): two signatures that must both verify.

use super::composite_table::COMPOSITES;
use super::composite_table::Traditional::{Ecdsa, Ed25519, Pkcs1, Pss};
use super::key_info::RsaNumbers;
use super::verify::{Preparation, Verify};
use super::{Algorithm, Scheme, traditional};
use crate::base::error::Result;
use crate::base::prelude::*;

const PREFIX: &[u8] = b"CompositeAlgorithmSignatures2025";

/// Both halves of a key, with the label that binds their signatures to the pair.
struct Key {
    label: Vec<u8>,
    ml_dsa: Box<dyn Verify>,
    ml_dsa_signature_size: usize,
    traditional: Box<dyn Verify>,
    traditional_algorithm: Algorithm,
}

impl Verify for Key {
    fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
        let Some((first, second)) = signature.split_at_checked(self.ml_dsa_signature_size) else {
            return false;
        };
        let empty_context = &[0];
        let message = [PREFIX, &self.label, empty_context, digest].concat();
        self.ml_dsa.verify(algorithm, &message, first)
            && self.traditional.verify(self.traditional_algorithm, &message, second)
    }

    fn preparation(&self) -> Option<Preparation> {
        const TRADITIONAL_BYTES: usize = 4096;
        Preparation::keep(self.ml_dsa.preparation()?.bytes + TRADITIONAL_BYTES)
    }
}

pub fn decode(index: u8, key: &[u8]) -> Result<Option<Box<dyn Verify>>> {
    let composite = &COMPOSITES[usize::from(index)];
    let (key_size, ml_dsa_signature_size) = composite.level.sizes();
    let Some((first, second)) = key.split_at_checked(key_size) else {
        return Ok(None);
    };
    let has_bits = |bits| RsaNumbers::parse(second).is_ok_and(|numbers| numbers.bits() == bits);
    let (scheme, traditional_algorithm) = match composite.traditional {
        Pss(bits, hash) if has_bits(bits) => (Scheme::Rsa, Algorithm::RsaPss { hash, salt: hash.size() }),
        Pkcs1(bits, hash) if has_bits(bits) => (Scheme::Rsa, Algorithm::RsaPkcs1(hash)),
        Ecdsa(curve, hash) if second.starts_with(&[4]) => (Scheme::Ecdsa(curve), Algorithm::Ecdsa(hash)),
        Ed25519 => (Scheme::Ed25519, Algorithm::Pure(Scheme::Ed25519)),
        _ => return Ok(None),
    };
    let traditional = traditional::decode(scheme, second)?;
    let label = ["COMPSIG-", composite.name].concat().into_bytes();
    let ml_dsa = super::ml_dsa::decode(composite.level, first, label.clone());
    Ok(ml_dsa.map(|ml_dsa| {
        Box::new(Key { label, ml_dsa, ml_dsa_signature_size, traditional, traditional_algorithm }) as _
    }))
}
