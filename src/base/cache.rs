//! A map that threads share, within a memory budget. What was used least recently goes first.

use core::borrow::Borrow;
use core::hash::Hash;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::prelude::*;
use crate::base::sorting::sort;
use crate::platform::{ForkSafeLock, HashMap};

/// The table's own share of an entry, with its slack.
const SLOT_BYTES: usize = 384;

/// A value, what it costs, and the clock at its last use.
struct Slot<V> {
    value: V,
    bytes: usize,
    used: AtomicUsize,
}

/// What the lock guards.
struct State<K, V> {
    slots: HashMap<K, Slot<V>>,
    bytes: usize,
    /// Counts insertions, so that readers have nothing to contend for.
    clock: usize,
}

impl<K, V> Default for State<K, V> {
    fn default() -> Self {
        Self { slots: HashMap::default(), bytes: 0, clock: 0 }
    }
}

/// A map whose entries may be dropped at any time.
pub struct Cache<K, V> {
    budget: usize,
    state: ForkSafeLock<State<K, V>>,
}

impl<K: Hash + Eq, V> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self { budget, state: ForkSafeLock::default() }
    }

    pub fn bytes(&self) -> usize {
        self.state.read().bytes
    }

    pub fn could_hold(&self, bytes: usize) -> bool {
        bytes + SLOT_BYTES <= self.budget
    }

    pub fn get<Q: Hash + Eq + ?Sized, R>(&self, key: &Q, read: impl FnOnce(&V) -> R) -> Option<R>
    where
        K: Borrow<Q>,
    {
        let state = self.state.read();
        let slot = state.slots.get(key)?;
        if slot.used.load(Relaxed) != state.clock {
            slot.used.store(state.clock, Relaxed);
        }
        Some(read(&slot.value))
    }

    /// `bytes` is all that the key and the value keep alive.
    pub fn insert(&self, key: K, value: V, bytes: usize) {
        if !self.could_hold(bytes) {
            return;
        }
        let bytes = bytes + SLOT_BYTES;
        let mut state = self.state.write();
        state.bytes -= state.slots.remove(&key).map_or(0, |old| old.bytes);
        if bytes > self.budget - state.bytes {
            // An eighth more than is needed, so that sorting is rare.
            state.shrink_to((self.budget - bytes) / 8 * 7);
        }
        let used = AtomicUsize::new(state.clock);
        state.clock = state.clock.wrapping_add(1);
        state.bytes += bytes;
        state.slots.insert(key, Slot { value, bytes, used });
    }
}

impl<K: Hash + Eq, V> State<K, V> {
    fn shrink_to(&mut self, most: usize) {
        let mut ages: Vec<_> =
            self.slots.values().map(|slot| (slot.used.load(Relaxed), slot.bytes)).collect();
        sort(&mut ages);
        let mut newest_to_go = (0, 0);
        let mut left = self.bytes;
        for age in ages {
            if left > most {
                (newest_to_go, left) = (age, left - age.1);
            }
        }
        let mut bytes = self.bytes;
        self.slots.retain(|_, slot| {
            let age = (slot.used.load(Relaxed), slot.bytes);
            let goes = age < newest_to_go || (age == newest_to_go && bytes > most);
            bytes -= if goes { slot.bytes } else { 0 };
            !goes
        });
        self.bytes = bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_to_its_budget_and_keeps_what_is_in_use() {
        let (cache, mut rng) = (Cache::new(100_000), fastrand::Rng::with_seed(1));
        cache.insert(0, (), 5000);
        for _ in 0..2000 {
            cache.insert(rng.u32(1..500), (), rng.usize(..8000));
            assert!(cache.get(&0, |()| ()).is_some());
            let state = cache.state.read();
            assert!(
                state.bytes <= 100_000
                    && state.bytes == state.slots.values().map(|slot| slot.bytes).sum::<usize>()
            );
        }
        cache.insert(1000, (), 100_000);
        assert!(cache.get(&1000, |()| ()).is_none() && cache.bytes() > 50_000);
    }
}
