//! A cache of verified chains, within a memory limit.

use alloc::sync::Arc;

use litemap::LiteMap;

use super::IsdAs;
use super::chain::{Anchored, AsChain};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::Time;

/// An allowance for what a chain takes in memory besides its DER: its parsed fields and its index
/// entries.
const OVERHEAD_BYTES: usize = 8192;
/// A key is certified anew every few days, so the validities of a few chains overlap.
const CHAINS_PER_KEY: usize = 8;

/// The AS, its key's identifier, the end of the chain's validity, and its two certificates.
type Key<'a> = (IsdAs, &'a [u8], Time, [&'a [u8]; 2]);

fn key_of(anchored: &Anchored) -> Key<'_> {
    let AsChain { leaf, ca, isd_as } = &anchored.chain;
    let key_id = leaf.subject_key_id.as_deref().unwrap_or_default();
    (*isd_as, key_id, leaf.validity.not_after, [leaf.der(), ca.der()])
}

fn cost(anchored: &Anchored) -> usize {
    OVERHEAD_BYTES + 2 * (anchored.chain.leaf.der().len() + anchored.chain.ca.der().len())
}

/// One ISD's part of the cache, as two sorted lists. They hold only pointers, so an insertion has
/// little to move.
#[derive(Default)]
struct Share {
    bytes: usize,
    by_key: Vec<Arc<Anchored>>,
    by_expiry: Vec<Arc<Anchored>>,
}

impl Share {
    /// The chain's index in `by_key` and in `by_expiry`, or the index at which it would be inserted.
    fn places(&self, anchored: &Anchored) -> [usize; 2] {
        let key = key_of(anchored);
        [
            self.by_key.partition_point(|known| key_of(known) < key),
            self.by_expiry.partition_point(|known| (key_of(known).2, key_of(known)) < (key.2, key)),
        ]
    }
}

/// Verified chains, by their AS and key.
pub struct ChainCache {
    limit: usize,
    bytes: usize,
    by_isd: LiteMap<u16, Share>,
}

impl ChainCache {
    pub fn new(limit: usize) -> Self {
        Self { limit, bytes: 0, by_isd: LiteMap::new() }
    }

    pub fn len(&self) -> usize {
        self.by_isd.values().map(|share| share.by_key.len()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Anchored>> {
        self.by_isd.values().flat_map(|share| &share.by_key)
    }

    /// The chains for one key, the first to expire first.
    pub fn find(&self, isd_as: IsdAs, key_id: &[u8]) -> &[Arc<Anchored>] {
        let chains = self.by_isd.get(&isd_as.isd()).map_or(&[][..], |share| &share.by_key);
        let order = |known: &Anchored| (key_of(known).0, key_of(known).1).cmp(&(isd_as, key_id));
        let from_first = &chains[chains.partition_point(|known| order(known).is_lt())..];
        &from_first[..from_first.iter().take_while(|known| order(known).is_eq()).count()]
    }

    /// Adds a chain, and says whether it was new. If the cache is full, chains are evicted from the ISD
    /// that uses the most memory, so that one ISD cannot push the others out. An evicted chain is
    /// fetched again when it is needed.
    pub fn insert(&mut self, anchored: Arc<Anchored>) -> Result<bool> {
        let ((isd_as, key_id, ..), bytes) = (key_of(&anchored), cost(&anchored));
        ensure!(
            bytes <= self.limit,
            LimitExceeded,
            "the chain alone is over the store's limit of {} bytes",
            self.limit
        );
        let is_new = !self.remove(&anchored);
        let siblings = self.find(isd_as, key_id);
        if siblings.len() >= CHAINS_PER_KEY {
            self.remove(&Arc::clone(&siblings[0]));
        }
        while self.bytes + bytes > self.limit {
            let largest = self.by_isd.values().max_by_key(|share| share.bytes);
            let first_to_expire = largest.and_then(|share| share.by_expiry.first()).cloned();
            let made_room = first_to_expire.is_some_and(|chain| self.remove(&chain));
            ensure!(made_room, Internal, "the store's accounts are wrong");
        }
        let share = self.by_isd.entry(isd_as.isd()).or_default();
        let [by_key, by_expiry] = share.places(&anchored);
        share.by_key.insert(by_key, Arc::clone(&anchored));
        share.by_expiry.insert(by_expiry, anchored);
        share.bytes += bytes;
        self.bytes += bytes;
        Ok(is_new)
    }

    /// Says whether the chain was there.
    fn remove(&mut self, anchored: &Anchored) -> bool {
        let Some(share) = self.by_isd.get_mut(&anchored.chain.isd_as.isd()) else { return false };
        let [by_key, by_expiry] = share.places(anchored);
        let is_there = share.by_key.get(by_key).is_some_and(|known| known.chain.is_same(&anchored.chain));
        if is_there {
            share.by_key.remove(by_key);
            share.by_expiry.remove(by_expiry);
            share.bytes -= cost(anchored);
            self.bytes -= cost(anchored);
        }
        is_there
    }

    pub fn drop_expired(&mut self, time: Time) {
        let is_current = |known: &Arc<Anchored>| !time.is_past(known.chain.leaf.validity.not_after);
        for (_, share) in self.by_isd.iter_mut() {
            share.by_key.retain(is_current);
            share.by_expiry.retain(is_current);
            self.bytes -= share.bytes;
            share.bytes = share.by_key.iter().map(|known| cost(known)).sum();
            self.bytes += share.bytes;
        }
    }
}
