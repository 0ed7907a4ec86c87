//! The logs that a caller trusts, gathered from keys and lists in any order.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::json::base64;
use super::operators::Operators;
use super::{Log, Sct, listing, log_list};
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::crypto::KeyCache;
use crate::merkle::Hash;

/// All that is known of one log.
#[derive(Clone)]
struct Known {
    /// The log as the deciding list describes it; see `listing::newest`.
    log: Arc<Log>,
    /// The log as each list that names it describes it.
    listed: Vec<Arc<Log>>,
}

/// What tells a list's age.
#[derive(Clone)]
enum ListDate {
    Published(Time),
    /// For a list without a date: when each of its logs changed state.
    Changes(Vec<Time>),
}

/// Trusted logs, by id.
#[derive(Clone, Default)]
pub struct Logs {
    logs: BTreeMap<Hash, Known>,
    lists: Vec<ListDate>,
    pub(super) operators: Operators,
    /// The mimic logs (see `Log::is_mimic`) that the caller supplied, each with the end of its warning.
    mimics: BTreeMap<Hash, &'static str>,
}

impl Logs {
    pub fn add_keys(&mut self, bytes: &[u8]) -> Result<()> {
        for log in Log::from_keys(bytes, Log::USUAL_MMD)? {
            if log.is_mimic() {
                self.mimics.insert(log.id, "it counts only because its key was named");
            }
            self.add(log)?;
        }
        Ok(())
    }

    pub fn add_list(&mut self, bytes: &[u8]) -> Result<()> {
        features::CT.require()?;
        limits::CT_LISTS.check(self.lists.len() + 1)?;
        let (published, logs) = log_list::parse(bytes).within("the log list")?;
        let changes = || logs.iter().filter_map(|log| Some(log.listing.as_ref()?.since)).collect();
        self.lists.push(published.map_or_else(|| ListDate::Changes(changes()), ListDate::Published));
        for log in logs {
            if log.is_mimic() {
                self.mimics.entry(log.id).or_insert("it is left out of the list");
            } else {
                self.add(log)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, log: Log) -> Result<()> {
        let log = Arc::new(log);
        let known =
            self.logs.entry(log.id).or_insert_with(|| Known { log: Arc::clone(&log), listed: Vec::new() });
        let named = known.log.named || log.named;
        if let Some(listing) = &log.listing {
            let others = known.listed.iter().filter_map(|other| other.listing.as_ref());
            others.for_each(|other| self.operators.learn(listing, other));
            known.listed.push(log);
        }
        let listings: Vec<_> = known.listed.iter().filter_map(|log| log.listing.as_ref()).collect();
        let counting = listing::newest(&listings).map_or(&known.log, |index| &known.listed[index]);
        known.log = Arc::clone(counting);
        if known.log.named != named {
            Arc::make_mut(&mut known.log).named = named;
        }
        limits::CT_LOGS.check(self.logs.len())
    }

    pub fn has_list(&self) -> bool {
        !self.lists.is_empty()
    }

    /// The age in seconds of the oldest list that has a date.
    pub fn list_age(&self, time: Time) -> Option<i64> {
        let published = self.lists.iter().filter_map(|list| match list {
            ListDate::Published(date) => Some(date),
            ListDate::Changes(_) => None,
        });
        published.min().map(|date| time.seconds() - date.seconds())
    }

    /// The longest time, in seconds, for which an undated list shows no change. It may be that old.
    pub fn undated_list_age(&self, time: Time) -> Option<i64> {
        let last_change = self.lists.iter().filter_map(|list| match list {
            ListDate::Published(_) => None,
            ListDate::Changes(changes) => changes.iter().filter(|change| **change <= time).max(),
        });
        last_change
            .filter(|change| **change > Time::FIRST)
            .min()
            .map(|change| time.seconds() - change.seconds())
    }

    pub fn warnings(&self) -> impl Iterator<Item = Finding> {
        self.mimics.iter().map(|(id, consequence)| {
            let message =
                format!("the log {} is a mimic log, whose private key is public; {consequence}", base64(id));
            Finding::new("ct-mimic-log", message)
        })
    }

    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::new().with_set(self.logs.iter().map(|(id, known)| {
            let listings = known.listed.iter().filter_map(|log| log.listing.as_ref());
            Fingerprint::new()
                .with(id)
                .with([u8::from(known.log.named)])
                .with_set(listings.map(listing::Listing::fingerprint))
        }))
    }

    pub fn with_key_cache(&self, cache: &Arc<KeyCache>) -> Self {
        let mut sharing = self.clone();
        sharing
            .logs
            .values_mut()
            .for_each(|known| Arc::make_mut(&mut known.log).key_cache = Arc::clone(cache));
        sharing
    }

    pub fn of(&self, sct: &Sct) -> Result<&Arc<Log>> {
        let kind = if self.mimics.contains_key(&sct.log_id) { "mimic" } else { "unknown" };
        self.find(&sct.log_id)
            .ok_or_else(|| error!(SctUnknownLog, "the SCT is from the {kind} log {}", base64(&sct.log_id)))
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = &Arc<Log>> {
        self.logs.values().map(|known| &known.log)
    }

    pub fn find(&self, id: &Hash) -> Option<&Arc<Log>> {
        self.logs.get(id).map(|known| &known.log)
    }
}
