//! The Merkle tree of RFC 6962 2.1.

pub mod note;
pub mod prove;
mod range;
mod tree;
pub mod verify;

pub use range::Range;
pub use tree::Tree;

use crate::base::error::Result;
use crate::base::text::{self, quote};
use crate::crypto;

/// A SHA-256 value.
pub type Hash = [u8; 32];

pub fn empty_root() -> Hash {
    crypto::Hash::sha256(&[])
}

pub fn leaf_hash(leaf: &[u8]) -> Hash {
    crypto::sha256_after(0, leaf)
}

pub fn node_hash(left: &Hash, right: &Hash) -> Hash {
    crypto::sha256_after(1, [*left, *right].as_flattened())
}

/// From hex or base64.
pub fn parse_hash(text: &str) -> Result<Hash> {
    let bytes = text::from_hex(text).or_else(|| text::from_base64(text));
    bytes
        .and_then(|bytes| bytes.try_into().ok())
        .ok_or_else(|| error!(Malformed, "{} is not 32 bytes in hex or base64", quote(text)))
}

/// Bytes as a run of hashes.
pub fn as_hashes(bytes: &[u8]) -> Result<&[Hash]> {
    match bytes.as_chunks() {
        (hashes, []) => Ok(hashes),
        _ => Err(constant_error!(Malformed, "the hashes are not a multiple of 32 bytes")),
    }
}

#[cfg(test)]
mod tests;
