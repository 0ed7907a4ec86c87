//! What the log keeps in memory: hashes and numbers, all derived from its records.

use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use super::record::{Content, StoredEntry, StoredHead};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::merkle::{self, Hash, Tree};
use crate::platform::RandomState;

/// What the log keeps in memory, all of which follows from its records.
#[derive(Default)]
pub struct Ledger {
    records: u64,
    /// The tree of all entries, including those that no tree head covers yet. The next three fields list
    /// the entries in the same order.
    tree: Tree,
    leaf_hashes: IndexSet<Hash, RandomState>,
    submissions: IndexSet<Hash, RandomState>,
    record_numbers: Vec<u64>,
    head: Option<StoredHead>,
    latest_timestamp: u64,
}

/// Hashes a leaf without its timestamp, so that a repeated submission can be recognised.
fn submission_of(leaf: &[u8]) -> Result<Hash> {
    let after_timestamp = leaf.get(10..).ok_or_else(|| error!(Malformed, "the leaf is cut off"))?;
    Ok(Sha256::digest(after_timestamp).into())
}

impl Ledger {
    pub fn records(&self) -> u64 {
        self.records
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn head(&self) -> Option<&StoredHead> {
        self.head.as_ref()
    }

    pub fn published_size(&self) -> u64 {
        self.head().map_or(0, |head| head.size)
    }

    pub fn find_leaf(&self, hash: &Hash) -> Option<u64> {
        self.leaf_hashes.get_index_of(hash).map(|index| index as u64)
    }

    pub fn find_submission(&self, leaf: &[u8]) -> Result<Option<u64>> {
        Ok(self.submissions.get_index_of(&submission_of(leaf)?).map(|index| index as u64))
    }

    /// An entry's record number and leaf hash.
    pub fn locate(&self, index: u64) -> Result<(u64, Hash)> {
        let found = usize::try_from(index)
            .ok()
            .and_then(|index| Some((*self.record_numbers.get(index)?, *self.leaf_hashes.get_index(index)?)));
        found.ok_or_else(|| error!(Internal, "the log has no entry {index}"))
    }

    /// Chooses a timestamp that never goes back and is later than the last tree head. Otherwise that head
    /// would seem to leave out an entry that is older than itself.
    pub fn next_entry_timestamp(&self, now: u64) -> u64 {
        now.max(self.latest_timestamp).max(self.head().map_or(0, |head| head.timestamp.saturating_add(1)))
    }

    /// Returns an unsigned tree head that covers every entry.
    pub fn next_head(&self, now: u64) -> Result<StoredHead> {
        let (timestamp, size) = (self.next_entry_timestamp(now), self.tree.size());
        Ok(StoredHead { timestamp, size, root: self.tree.root(size)?, signature: Vec::new() })
    }

    /// Takes the next record, if it is one that this log could have written. A failure changes nothing.
    pub fn take(&mut self, content: &Content) -> Result<()> {
        let timestamp = match content {
            Content::Entry(entry) => entry.timestamp()?,
            Content::Head(head) => head.timestamp,
        };
        ensure!(timestamp == self.next_entry_timestamp(timestamp), CtFork, "its timestamp is out of order");
        match content {
            Content::Entry(entry) => self.take_entry(entry)?,
            Content::Head(head) => {
                let expected = self.next_head(timestamp)?;
                ensure!(
                    (head.size, head.root) == (expected.size, expected.root),
                    CtFork,
                    "this tree head does not fit the entries before it"
                );
                self.head = Some(head.clone());
            }
        }
        self.latest_timestamp = timestamp;
        self.records += 1;
        Ok(())
    }

    fn take_entry(&mut self, entry: &StoredEntry) -> Result<()> {
        let (leaf_hash, submission) = (merkle::leaf_hash(&entry.leaf), submission_of(&entry.leaf)?);
        ensure!(!self.submissions.contains(&submission), CtFork, "it repeats an earlier entry");
        let room = self.leaf_hashes.try_reserve(1).is_ok()
            && self.submissions.try_reserve(1).is_ok()
            && self.record_numbers.try_reserve(1).is_ok();
        ensure!(room, LimitExceeded, "there is no memory for another entry");
        self.tree.append(leaf_hash)?;
        self.leaf_hashes.insert(leaf_hash);
        self.submissions.insert(submission);
        self.record_numbers.push(self.records);
        Ok(())
    }
}
