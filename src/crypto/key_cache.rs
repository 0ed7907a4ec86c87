//! Trusted keys that are used often, kept in the form that verifies fastest.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Algorithm, PublicKey, Scheme};
use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::base::prelude::*;

/// A key's uses are counted until precomputing for it would save time, and then the result is kept.
enum Entry {
    /// The signatures that have verified so far.
    Counting(AtomicU32),
    Prepared(Arc<PublicKey>),
}

/// Verifies signatures, and gets faster for keys that it sees often.
pub struct KeyCache {
    /// By SubjectPublicKeyInfo.
    entries: Cache<Box<[u8]>, Entry>,
}

impl KeyCache {
    pub fn new(budget: usize) -> Self {
        Self { entries: Cache::new(budget) }
    }

    pub fn bytes(&self) -> usize {
        self.entries.bytes()
    }

    /// Only a signature that verifies counts, so forgeries under a trusted key build nothing.
    pub fn verify(
        &self,
        spki: &[u8],
        algorithm: Algorithm,
        message: &[u8],
        signature: &[u8],
    ) -> Result<Scheme> {
        let prepared = self.entries.get(spki, |entry| match entry {
            Entry::Prepared(key) => Some(Arc::clone(key)),
            Entry::Counting(_) => None,
        });
        if let Some(key) = prepared.flatten() {
            return key.verify(algorithm, message, signature);
        }
        let key = PublicKey::parse(spki)?;
        key.verify(algorithm, message, signature).inspect(|_| self.count(spki, key))
    }

    fn count(&self, spki: &[u8], key: PublicKey) {
        let Some(plan) = key.preparation().filter(|plan| self.entries.could_hold(spki.len() + plan.bytes))
        else {
            return;
        };
        let uses = self.entries.get(spki, |entry| match entry {
            Entry::Counting(uses) => uses.fetch_add(1, Relaxed).wrapping_add(1),
            Entry::Prepared(_) => 0,
        });
        match uses {
            None => self.entries.insert(spki.into(), Entry::Counting(AtomicU32::new(1)), spki.len()),
            // Only one thread sees the count reach this number. It prepares the key without holding a lock.
            Some(uses) if uses == plan.repaid_after => {
                self.entries.insert(
                    spki.into(),
                    Entry::Prepared(Arc::new(key.prepare())),
                    spki.len() + plan.bytes,
                );
            }
            Some(_) => {}
        }
    }
}
