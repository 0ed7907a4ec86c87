//! What each algorithm family provides.

use super::{Algorithm, Scheme};
use crate::base::error::Error;
use crate::base::prelude::*;

/// What it costs to keep a key ready, and when that pays.
#[derive(Clone, Copy)]
pub struct Preparation {
    pub bytes: usize,
    /// A number of signatures, at least 2.
    pub repaid_after: u32,
}

impl Preparation {
    /// For a key whose decoding is the work that keeping it saves.
    #[cfg(any(feature = "rsa", feature = "pq", feature = "aws-lc"))]
    pub fn keep(bytes: usize) -> Option<Self> {
        Some(Self { bytes, repaid_after: 2 })
    }
}

/// A decoded key of one algorithm family.
pub trait Verify: Send + Sync {
    /// `algorithm` is known to fit the key.
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool;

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
