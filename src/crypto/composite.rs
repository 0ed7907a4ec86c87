//! Composite ML-DSA (draft-ietf-lamps-pq-composite-sigs): two signatures that must both verify.
#![cfg_attr(not(feature = "pq"), allow(dead_code, unused_imports))]

use super::Hash::{Sha256, Sha384, Sha512};
use super::key_info::RsaNumbers;
use super::scheme::Curve::{self, P256, P384, P521};
use super::scheme::MlDsa::{self, L44, L65, L87};
use super::{Algorithm, Hash, Preparation, Scheme, Verify};
use crate::error::Result;
use Traditional::{Ecdsa, Ed25519, Pkcs1, Pss};

#[derive(Clone, Copy)]
enum Traditional {
    Pss(usize, Hash),
    Pkcs1(usize, Hash),
    Ecdsa(Curve, Hash),
    Ed25519,
}

pub struct Composite {
    /// The last arc of its identifier.
    pub arc: u8,
    pub name: &'static str,
    level: MlDsa,
    traditional: Traditional,
}

const fn row(arc: u8, name: &'static str, level: MlDsa, traditional: Traditional) -> Composite {
    Composite { arc, name, level, traditional }
}

pub const COMPOSITES: [Composite; 15] = [
    row(37, "MLDSA44-RSA2048-PSS-SHA256", L44, Pss(2048, Sha256)),
    row(38, "MLDSA44-RSA2048-PKCS15-SHA256", L44, Pkcs1(2048, Sha256)),
    row(39, "MLDSA44-Ed25519-SHA512", L44, Ed25519),
    row(40, "MLDSA44-ECDSA-P256-SHA256", L44, Ecdsa(P256, Sha256)),
    row(41, "MLDSA65-RSA3072-PSS-SHA512", L65, Pss(3072, Sha256)),
    row(42, "MLDSA65-RSA3072-PKCS15-SHA512", L65, Pkcs1(3072, Sha256)),
    row(43, "MLDSA65-RSA4096-PSS-SHA512", L65, Pss(4096, Sha384)),
    row(44, "MLDSA65-RSA4096-PKCS15-SHA512", L65, Pkcs1(4096, Sha384)),
    row(45, "MLDSA65-ECDSA-P256-SHA512", L65, Ecdsa(P256, Sha256)),
    row(46, "MLDSA65-ECDSA-P384-SHA512", L65, Ecdsa(P384, Sha384)),
    row(48, "MLDSA65-Ed25519-SHA512", L65, Ed25519),
    row(49, "MLDSA87-ECDSA-P384-SHA512", L87, Ecdsa(P384, Sha384)),
    row(52, "MLDSA87-RSA3072-PSS-SHA512", L87, Pss(3072, Sha256)),
    row(53, "MLDSA87-RSA4096-PSS-SHA512", L87, Pss(4096, Sha384)),
    row(54, "MLDSA87-ECDSA-P521-SHA512", L87, Ecdsa(P521, Sha512)),
];

const PREFIX: &[u8] = b"CompositeAlgorithmSignatures2025";

struct Key {
    label: Vec<u8>,
    prehash: Hash,
    ml_dsa: Box<dyn Verify>,
    ml_dsa_signature_size: usize,
    traditional: Box<dyn Verify>,
    traditional_algorithm: Algorithm,
}

impl Verify for Key {
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let Some((first, second)) = signature.split_at_checked(self.ml_dsa_signature_size) else {
            return false;
        };
        let empty_context = &[0];
        let message = [PREFIX, &self.label, empty_context, &self.prehash.digest(message)].concat();
        self.ml_dsa.verify(algorithm, &message, first)
            && self.traditional.verify(self.traditional_algorithm, &message, second)
    }

    #[cfg(feature = "pq")]
    fn preparation(&self) -> Option<Preparation> {
        const TRADITIONAL_BYTES: usize = 4096;
        Preparation::keep(self.ml_dsa.preparation()?.bytes + TRADITIONAL_BYTES)
    }
}

#[cfg(feature = "pq")]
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
    let traditional = super::key::decode(scheme, second)?;
    let label = ["COMPSIG-", composite.name].concat().into_bytes();
    let prehash = if composite.name.ends_with("SHA256") { Sha256 } else { Sha512 };
    let ml_dsa = super::ml_dsa::decode(composite.level, first, label.clone());
    Ok(ml_dsa.map(|ml_dsa| {
        Box::new(Key { label, prehash, ml_dsa, ml_dsa_signature_size, traditional, traditional_algorithm })
            as _
    }))
}
