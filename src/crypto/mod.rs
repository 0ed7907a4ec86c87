//! Keys, algorithms and signature checks. Nothing here knows about certificates.
//!
//! `KeyInfo` and `Algorithm` read the identifiers of keys and signatures, which is cheap. `PublicKey` decodes
//! the key itself and verifies with it, through the Rust crates or AWS-LC. `KeyCache` keeps the keys that are
//! used often. The only arithmetic of our own is in `hot_paths::tuned`.

mod algorithm;
mod algorithm_id;
#[cfg(feature = "aws-lc")]
mod aws_lc;
#[cfg(feature = "pq")]
mod composite;
mod composite_table;
pub mod detached;
mod ecdsa;
#[cfg(feature = "ed25519")]
mod ed25519;
#[cfg(feature = "encrypted-keys")]
mod encrypted_key;
mod family;
mod hash;
mod key;
mod key_cache;
mod key_info;
mod key_syntax;
#[cfg(feature = "pq")]
mod ml_dsa;
pub mod pieces;
mod prefixed_hash;
pub mod private_key;
#[cfg(feature = "rsa")]
mod rsa;
mod rust_crypto;
mod scheme;
mod signer;
#[cfg(feature = "pq")]
mod slh_dsa;
mod traditional;
mod verify;

pub use algorithm::Algorithm;
pub use algorithm_id::AlgorithmId;
pub use family::{Curve, MlDsa};
pub use hash::Hash;
pub use key::PublicKey;
pub use key_cache::KeyCache;
pub use key_info::{KeyInfo, same_key};
pub use prefixed_hash::sha256_after;
pub use scheme::Scheme;
pub use signer::Signer;
