//! The sizes that ECDSA and ML-DSA come in.

use super::Hash;
use crate::asn1::oid::oid;

/// A NIST curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    P256,
    P384,
    P521,
}

impl Curve {
    pub const ALL: [Self; 3] = [Self::P256, Self::P384, Self::P521];

    pub fn bits(self) -> usize {
        match self {
            Self::P256 => 256,
            Self::P384 => 384,
            Self::P521 => 521,
        }
    }

    /// The size of a scalar or a coordinate.
    pub fn bytes(self) -> usize {
        self.bits().div_ceil(8)
    }

    /// The hash of the same strength.
    pub fn usual_hash(self) -> Hash {
        match self {
            Self::P256 => Hash::Sha256,
            Self::P384 => Hash::Sha384,
            Self::P521 => Hash::Sha512,
        }
    }

    pub fn oid(self) -> &'static [u8] {
        match self {
            Self::P256 => oid!(rfc5912::SECP_256_R_1),
            Self::P384 => oid!(rfc5912::SECP_384_R_1),
            Self::P521 => oid!(rfc5912::SECP_521_R_1),
        }
    }
}

/// A parameter set of FIPS 204.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MlDsa {
    L44,
    L65,
    L87,
}

impl MlDsa {
    /// The sizes of a public key and of a signature, in bytes.
    pub fn sizes(self) -> (usize, usize) {
        match self {
            Self::L44 => (1312, 2420),
            Self::L65 => (1952, 3309),
            Self::L87 => (2592, 4627),
        }
    }
}
