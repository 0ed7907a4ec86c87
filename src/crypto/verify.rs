//! The trait that the public keys of every algorithm implement.

use super::{Algorithm, Scheme};
use crate::base::error::Error;
use crate::base::prelude::*;

/// The cost of preparing a key: of keeping it in the cache, decoded and with any precomputed table.
#[derive(Clone, Copy)]
pub struct Preparation {
    /// The memory that the prepared key takes.
    pub bytes: usize,
    /// The key is prepared once it has verified this many signatures. At least 2.
    pub repaid_after: u32,
}

impl Preparation {
    /// For a key that has no table, but is slow to decode: it is cached from its second use.
    #[cfg(any(feature = "rsa", feature = "pq", feature = "aws-lc"))]
    pub fn keep(bytes: usize) -> Option<Self> {
        Some(Self { bytes, repaid_after: 2 })
    }
}

/// A decoded key of one algorithm family.
pub trait Verify: Send + Sync {
    /// `algorithm` is known to fit the key.
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        algorithm.hash().is_some_and(|hash| self.verify_digest(algorithm, &hash.digest(message), signature))
    }

    /// The same, from the message's hash, or from its mu for ML-DSA. Ed25519 and SLH-DSA have no such thing.
    fn verify_digest(&self, _algorithm: Algorithm, _digest: &[u8], _signature: &[u8]) -> bool {
        false
    }

    /// `None` if keeping the key saves next to nothing.
    fn preparation(&self) -> Option<Preparation> {
        None
    }

    /// A faster form of the key, if there is one.
    fn prepare(&self) -> Option<Box<dyn Verify>> {
        None
    }
}

pub fn invalid(scheme: Scheme) -> Error {
    error!(Malformed, "the {} key is not valid", scheme.name())
}
