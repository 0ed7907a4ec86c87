//! The chains that a store has learnt, within a memory limit.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;

use bytes::Bytes;

use super::IsdAs;
use super::chain::{Anchored, Chain};
use crate::error::Result;
use crate::prelude::*;
use crate::time::Time;

/// Parsed forms and indexes, beside the bytes of a chain.
const OVERHEAD_BYTES: usize = 8192;
/// A key is certified anew every few days, so the validities of a few chains overlap.
const CHAINS_PER_KEY: usize = 8;

/// The AS, its key's identifier, the end of the chain's validity, and its two certificates.
type Key = (IsdAs, Bytes, Time, [Bytes; 2]);

fn key_of(chain: &Chain) -> Key {
    let Chain { leaf, ca, isd_as } = chain;
    (
        *isd_as,
        leaf.subject_key_id.clone().unwrap_or_default(),
        leaf.validity.not_after,
        [leaf.der().clone(), ca.der().clone()],
    )
}

fn cost((.., certificates): &Key) -> usize {
    OVERHEAD_BYTES + 2 * certificates.iter().map(Bytes::len).sum::<usize>()
}

/// One ISD's part of the cache.
#[derive(Default)]
struct Share {
    bytes: usize,
    by_expiry: BTreeSet<(Time, Key)>,
}

/// Verified chains, by their AS and key.
pub struct ChainCache {
    limit: usize,
    bytes: usize,
    chains: BTreeMap<Key, Arc<Anchored>>,
    by_isd: BTreeMap<u16, Share>,
}

impl ChainCache {
    pub fn new(limit: usize) -> Self {
        Self { limit, bytes: 0, chains: BTreeMap::new(), by_isd: BTreeMap::new() }
    }

    pub fn len(&self) -> usize {
        self.chains.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Anchored>> {
        self.chains.values()
    }

    /// The chains for one key, the first to expire first.
    pub fn find(&self, isd_as: IsdAs, key_id: &Bytes) -> impl Iterator<Item = &Arc<Anchored>> {
        let from = (isd_as, key_id.clone(), Time::FIRST, Default::default());
        self.chains
            .range(from..)
            .take_while(move |(key, _)| key.0 == isd_as && key.1 == key_id)
            .map(|(_, chain)| chain)
    }

    /// Makes room at the cost of the ISD that holds most, so that one cannot push the others out.
    /// A dropped chain is simply asked for again. Says whether the chain was new.
    pub fn insert(&mut self, anchored: Arc<Anchored>) -> Result<bool> {
        let key = key_of(&anchored.chain);
        ensure!(
            cost(&key) <= self.limit,
            LimitExceeded,
            "the chain alone is over the store's limit of {} bytes",
            self.limit
        );
        let is_new = !self.chains.contains_key(&key);
        self.remove(&key);
        let siblings: Vec<_> = self.find(key.0, &key.1).collect();
        if siblings.len() >= CHAINS_PER_KEY {
            self.remove(&key_of(&siblings[0].chain));
        }
        while self.bytes + cost(&key) > self.limit {
            let largest = self
                .by_isd
                .values()
                .max_by_key(|share| share.bytes)
                .and_then(|share| share.by_expiry.first());
            let (_, first_to_expire) =
                largest.cloned().ok_or_else(|| error!(Internal, "the store's accounts are wrong"))?;
            self.remove(&first_to_expire);
        }
        let share = self.by_isd.entry(key.0.isd()).or_default();
        share.bytes += cost(&key);
        self.bytes += cost(&key);
        share.by_expiry.insert((key.2, key.clone()));
        self.chains.insert(key, anchored);
        Ok(is_new)
    }

    fn remove(&mut self, key: &Key) {
        if let (Some(_), Some(share)) = (self.chains.remove(key), self.by_isd.get_mut(&key.0.isd())) {
            share.by_expiry.remove(&(key.2, key.clone()));
            share.bytes -= cost(key);
            self.bytes -= cost(key);
        }
    }

    pub fn drop_expired(&mut self, time: Time) {
        let expired: Vec<_> = self.chains.keys().filter(|key| time.is_past(key.2)).cloned().collect();
        expired.iter().for_each(|key| self.remove(key));
    }
}
