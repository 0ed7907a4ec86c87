//! Keys, algorithms and signature checks. Nothing here knows about certificates.

mod algorithm;
mod composite;
mod ecdsa;
#[cfg(feature = "ed25519")]
mod ed25519;
mod hash;
mod key;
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

pub use algorithm::{Algorithm, AlgorithmId};
pub use hash::Hash;
pub use key::PublicKey;
pub use key_info::KeyInfo;
pub use scheme::{Curve, Scheme};
pub use signer::Signer;

/// A decoded key of one algorithm family.
trait Verify: Send + Sync {
    /// `algorithm` is known to fit the key.
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool;
}
