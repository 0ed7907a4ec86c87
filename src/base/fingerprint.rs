//! A hash of trust and options, by which two processes can tell that they judge alike.

use sha2::{Digest, Sha256};

use crate::base::prelude::*;
use crate::base::sorting::sort;

/// Takes its parts with their lengths, so that no two sequences of them give the same input.
pub struct Fingerprint(Sha256);

impl Fingerprint {
    /// Another release may judge differently, so the version is a part too.
    pub fn new() -> Self {
        Self(Sha256::new()).with(env!("CARGO_PKG_VERSION"))
    }

    pub fn with(self, part: impl AsRef<[u8]>) -> Self {
        let part = part.as_ref();
        Self(self.0.chain_update((part.len() as u64).to_be_bytes()).chain_update(part))
    }

    /// Adds members whose order and repeats do not count.
    pub fn with_set(self, members: impl Iterator<Item = Self>) -> Self {
        let mut hashes: Vec<_> = members.map(Self::finish).collect();
        sort(&mut hashes);
        hashes.dedup();
        self.with(hashes.as_flattened())
    }

    pub fn finish(self) -> [u8; 32] {
        self.0.finalize().into()
    }
}
