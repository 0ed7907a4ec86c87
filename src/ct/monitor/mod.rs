//! A monitor (RFC 6962 5.3): it hashes every entry of one log, and keeps none.

mod fetching;
mod state;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::auditor::{self, Complaint, Known, Step, citing};
use super::log_entry::LogEntry;
use super::{Head, Log, SignedSct};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::merkle::{Hash, Range};

/// An SCT whose entry the log has promised to include.
struct Watched {
    promise: SignedSct,
    /// Whether its leaf is among the entries that are not yet proved.
    seen: bool,
    /// The first tree head, with all its entries read, that should have included this entry and did not.
    missed: Option<Head>,
}

/// An auditor that also reads the entries, and checks that they make up each head.
pub struct Monitor {
    log: Arc<Log>,
    /// The tree whose entries have all been hashed.
    known: Known,
    confirmed: Range,
    /// The head whose entries are being read.
    target: Option<Head>,
    /// The entries of `confirmed`, and the later ones that a proof has shown to be in the target's tree.
    proved: Range,
    /// `proved`, and the entries read since.
    reached: Range,
    /// By leaf hash.
    watched: BTreeMap<Hash, Watched>,
}

impl Monitor {
    pub fn new(log: Arc<Log>) -> Self {
        Self {
            log,
            known: Known::default(),
            confirmed: Range::default(),
            target: None,
            proved: Range::default(),
            reached: Range::default(),
            watched: BTreeMap::new(),
        }
    }

    pub fn head(&self) -> Option<&Head> {
        self.known.newest.as_ref()
    }

    pub fn target(&self) -> Option<&Head> {
        self.target.as_ref()
    }

    pub fn next_index(&self) -> u64 {
        self.reached.end()
    }

    /// A proof is optional for a larger tree, whose entries will decide. With one, a fork shows
    /// before any entry is read.
    pub fn update(&mut self, head: &Head, proof: &[Hash]) -> Step {
        let is_smaller = self.head().is_some_and(|known| head.size < known.size);
        self.known.check(&self.log, head, (is_smaller || !proof.is_empty()).then_some(proof))?;
        if let Some(target) = self.target() {
            auditor::compare(&self.log, Some(target), head, None)?;
            if head != target && auditor::is_newer(head, self.head()) {
                return Err(error!(CtPending, "the entries up to size {} come first", target.size).into());
            }
        }
        if self.target.is_none() && auditor::is_newer(head, self.head()) {
            self.target = Some(head.clone());
            self.confirm_if_complete();
        }
        Ok(())
    }

    /// Returns the target, and the items that are still unread and within its tree. `items` starts at
    /// entry `first`.
    fn wanted<'a, T>(&self, first: u64, items: &'a [T]) -> Result<(&Head, &'a [T])> {
        let next = self.next_index();
        let target = self
            .target()
            .ok_or_else(|| error!(CtPending, "the monitor needs a newer tree head before more entries"))?;
        let known = next.checked_sub(first).ok_or_else(|| {
            error!(InvalidArgument, "the entries start at {first}, and the next one is {next}")
        })?;
        let at_most = |count: u64, items: &[T]| count.min(items.len() as u64) as usize;
        let items = &items[at_most(known, items)..];
        Ok((target, &items[..at_most(target.size - next, items)]))
    }

    /// Like `add_leaves`, but also checks each entry's leaf_index and timestamp.
    pub fn add_entries(&mut self, first: u64, entries: &[&LogEntry]) -> Step {
        let (target, entries) = self.wanted(first, entries)?;
        for entry in entries {
            entry.check_place(target).map_err(|error| Complaint {
                error,
                evidence: vec![target.to_json(), entry.to_evidence()],
            })?;
        }
        self.add_leaves(self.next_index(), &entries.iter().map(|entry| entry.leaf_hash).collect::<Vec<_>>())
    }

    /// `leaves` start at `first`. Those already read, and those past the target, are left out.
    pub fn add_leaves(&mut self, first: u64, leaves: &[Hash]) -> Step {
        let (target, leaves) = self.wanted(first, leaves)?;
        let mut reached = self.reached.clone();
        reached.append(leaves)?;
        if reached.end() == target.size && reached.root()? != target.root {
            let error = error!(
                ProofInvalid,
                "the entries do not give the root that the log signed for size {}: it has forked, or they are damaged",
                target.size
            );
            return citing(self.head().into_iter().chain([target]), Err(error));
        }
        for (index, leaf) in (self.next_index()..reached.end()).zip(leaves) {
            if let Some(watched) = self.watched.get(leaf) {
                auditor::check_promised_place(&watched.promise, index, target)?;
            }
        }
        self.reach(reached, leaves);
        self.confirm_if_complete();
        Ok(())
    }

    fn reach(&mut self, reached: Range, leaves: &[Hash]) {
        self.reached = reached;
        for leaf in leaves {
            if let Some(watched) = self.watched.get_mut(leaf) {
                watched.seen = true;
            }
        }
    }

    /// Records that every entry read so far is proved to be in the target's tree.
    fn mark_proved(&mut self) {
        self.watched.retain(|_, watched| !core::mem::take(&mut watched.seen) || watched.missed.is_some());
        self.proved = self.reached.clone();
    }

    /// Makes the target the confirmed tree head once all its entries are read. The caller has already
    /// compared the root hashes.
    fn confirm_if_complete(&mut self) {
        let Some(head) = self.target.take_if(|target| target.size == self.reached.end()) else {
            return;
        };
        self.mark_proved();
        for watched in
            self.watched.values_mut().filter(|watched| auditor::is_due(&self.log, &watched.promise, &head))
        {
            watched.missed.get_or_insert_with(|| head.clone());
        }
        self.known.take(&head);
        self.confirmed = self.reached.clone();
    }

    fn drop_unproved(&mut self) {
        self.reached = self.proved.clone();
        self.watched.values_mut().for_each(|watched| watched.seen = false);
    }

    /// Forgets the entries that are not proved. It also forgets the target, unless some entries were
    /// proved against it.
    pub fn rewind(&mut self) {
        self.drop_unproved();
        if self.proved == self.confirmed {
            self.target = None;
        }
    }

    pub fn watch(&mut self, promise: &SignedSct) -> Result<()> {
        auditor::require_same_log(&self.log, &promise.sct.log_id)?;
        // No tree head is older than an entry in it (RFC 6962 section 3.5), so the entry of a later SCT
        // cannot be among those already read.
        let read_under = if self.reached == self.confirmed { self.head() } else { self.target() };
        let may_have_passed =
            read_under.is_some_and(|head| head.size > 0 && promise.sct.timestamp <= head.timestamp);
        ensure!(
            !may_have_passed,
            InvalidArgument,
            "the SCT's entry may already have been read; check it with an auditor"
        );
        limits::WATCHED_SCTS.check(self.watched.len() + 1)?;
        self.watched.entry(promise.leaf_hash()).or_insert_with(|| Watched {
            promise: promise.clone(),
            seen: false,
            missed: None,
        });
        Ok(())
    }

    pub fn unwatch(&mut self, leaf: &Hash) {
        self.watched.remove(leaf);
    }

    pub fn check_watched(&self) -> Step {
        if let Some((watched, head)) =
            self.watched.values().find_map(|watched| Some((watched, watched.missed.as_ref()?)))
        {
            return Err(auditor::not_merged(&self.log, &watched.promise, head));
        }
        match self.watched.len() {
            0 => Ok(()),
            waiting => Err(error!(CtPending, "{waiting} SCTs are neither merged nor overdue").into()),
        }
    }
}
