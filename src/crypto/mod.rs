//! Keys, algorithms and signature checks. Nothing here knows about certificates.

mod algorithm;
#[cfg(feature = "aws-lc")]
mod aws_lc;
mod composite;
mod ecdsa;
#[cfg(feature = "ed25519")]
mod ed25519;
mod hash;
mod key;
mod key_cache;
mod key_info;
#[cfg(feature = "pq")]
mod ml_dsa;
pub mod private_key;
#[cfg(feature = "rsa")]
mod rsa;
mod scheme;
mod signer;
#[cfg(feature = "pq")]
mod slh_dsa;
mod tables;

pub use algorithm::{Algorithm, AlgorithmId};
pub use hash::Hash;
pub use key::PublicKey;
pub use key_cache::KeyCache;
pub use key_info::{KeyInfo, same_key};
pub use scheme::{Curve, Scheme};
pub use signer::Signer;

/// What it costs to keep a key ready, and when that pays.
#[derive(Clone, Copy)]
struct Preparation {
    bytes: usize,
    /// A number of signatures, at least 2.
    repaid_after: u32,
}

impl Preparation {
    /// For a key whose decoding is the work that keeping it saves.
    #[cfg(any(feature = "rsa", feature = "pq", feature = "aws-lc"))]
    fn keep(bytes: usize) -> Option<Self> {
        Some(Self { bytes, repaid_after: 2 })
    }
}

/// A decoded key of one algorithm family.
trait Verify: Send + Sync {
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

/// For what would overflow a 128 KiB stack: the crates keep whole SLH-DSA signatures and ML-DSA
/// private keys there. It is the same thread, on memory that is mapped for the call.
#[cfg(feature = "pq")]
fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(2 << 20, work)
}
