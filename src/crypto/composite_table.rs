//! The pairs of algorithms that draft-ietf-lamps-pq-composite-sigs defines.
#![cfg_attr(not(feature = "pq"), allow(dead_code))]

use super::Hash::{self, Sha256, Sha384, Sha512};
use super::family::Curve::{self, P256, P384, P521};
use super::family::MlDsa::{self, L44, L65, L87};
use Traditional::{Ecdsa, Ed25519, Pkcs1, Pss};

/// The traditional component, which is paired with ML-DSA. RSA's variants hold the size of the key.
#[derive(Clone, Copy)]
pub enum Traditional {
    Pss(usize, Hash),
    Pkcs1(usize, Hash),
    Ecdsa(Curve, Hash),
    Ed25519,
}

/// One pair.
pub struct Composite {
    /// The last arc of its identifier.
    pub arc: u8,
    pub name: &'static str,
    pub level: MlDsa,
    pub traditional: Traditional,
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
