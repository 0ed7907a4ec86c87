//! The steps of a monitor that fetches for itself, and proves each batch before it hands it on.

use super::Monitor;
use crate::base::prelude::*;
use crate::ct::Head;
use crate::ct::auditor::{self, Complaint, Step};
use crate::ct::json::hashes;
use crate::ct::log_entry::LogEntry;
use crate::ct::reader::LogReader;
use crate::merkle::Range;

impl Monitor {
    /// Makes a new monitor start at entry `index` or, for `None`, after the last entry of `head`.
    pub fn start_at(&mut self, reader: &mut LogReader, head: &Head, index: Option<u64>) -> Step {
        if self.head().or(self.target()).is_some() || !self.watched.is_empty() {
            return Err(error!(InvalidArgument, "only a new monitor can choose where to start").into());
        }
        auditor::compare_by_fetching(&self.log, reader, None, head)?;
        let before = match index.unwrap_or(head.size) {
            0 => Range::default(),
            index if index <= head.size => reader.inclusion(head, index - 1, None)?.through,
            index => {
                return Err(error!(
                    InvalidArgument,
                    "the log has {} entries, and cannot be read from {index}", head.size
                )
                .into());
            }
        };
        (self.target, self.reached) = (Some(head.clone()), before);
        self.mark_proved();
        self.confirm_if_complete();
        Ok(())
    }

    /// As `update`, with the proofs fetched. A newer head takes the target's place.
    pub fn follow(&mut self, reader: &mut LogReader, head: &Head) -> Step {
        auditor::compare(&self.log, self.target(), head, None)?;
        self.known.follow(&self.log, reader, head)?;
        auditor::compare_by_fetching(&self.log, reader, self.target(), head)?;
        if auditor::is_newer(head, self.target().or(self.head())) {
            self.target = Some(head.clone());
            self.confirm_if_complete();
        }
        Ok(())
    }

    /// Fetches the next batch of entries and verifies it against the tree head. The batch is empty at the
    /// end of the tree. With `strict`, an entry with a wrong leaf_index or timestamp fails the batch.
    pub fn read(&mut self, reader: &mut LogReader, strict: bool) -> Step<Vec<LogEntry>> {
        auditor::require_same_log(&self.log, &reader.log.id)?;
        let Some(target) = self.target() else { return Ok(Vec::new()) };
        // Entries that came by other calls and are not proved are read again.
        let entries = reader.entries(target, self.proved.end())?;
        let leaves: Vec<_> = entries.iter().map(|entry| entry.leaf_hash).collect();
        let mut reached = self.proved.clone();
        reached.append(&leaves)?;

        let last = reached.end() - 1;
        let fits = match reached.end() == target.size && !reader.has_tiles() {
            true => reached.root()? == target.root,
            false => reached == reader.inclusion(target, last, leaves.last().copied())?.through,
        };
        if !fits {
            let first = self.proved.end();
            return Err(error!(
                ProofInvalid,
                "the entries {first} to {last} are not those of the signed tree"
            )
            .into());
        }
        for entry in entries.iter().filter(|_| strict) {
            if let Err(error) = entry.check_place(target) {
                let mut placed = entry.to_evidence();
                if let Ok(inclusion) = reader.inclusion(target, entry.index, Some(entry.leaf_hash)) {
                    placed["audit_path"] = hashes(&inclusion.proof);
                }
                return Err(Complaint { error, evidence: vec![target.to_json(), placed] });
            }
        }
        self.drop_unproved();
        self.reach(reached, &leaves);
        self.mark_proved();
        self.confirm_if_complete();
        Ok(entries)
    }
}
