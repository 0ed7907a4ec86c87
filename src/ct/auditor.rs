//! An auditor (RFC 6962 section 5.4). It keeps one log's newest tree head, and checks each further tree
//! head against it.

use alloc::sync::Arc;

use serde_json::{Value, json};

use super::json::hashes;
use super::reader::LogReader;
use super::{Head, Log, SignedSct, log_entry};
use crate::base::blob::Format;
use crate::base::error::{Error, Result};
use crate::base::prelude::*;
use crate::base::wire::Reader;
use crate::merkle::{self, Hash, verify};

const FORMAT: Format = Format { tag: b"CSCA", what: "the state of an auditor" };

/// An error of an auditor or monitor, with the log's signed statements as evidence.
pub struct Complaint {
    pub error: Error,
    pub evidence: Vec<Value>,
}

impl From<Error> for Complaint {
    fn from(error: Error) -> Self {
        Self { error, evidence: Vec::new() }
    }
}

/// The outcome of one step of an auditor or monitor.
pub type Step<T = ()> = core::result::Result<T, Complaint>;

pub(super) fn citing<'a>(heads: impl IntoIterator<Item = &'a Head>, outcome: Result<()>) -> Step {
    outcome.map_err(|error| Complaint { error, evidence: heads.into_iter().map(Head::to_json).collect() })
}

/// The earliest and the newest tree head that a log has signed for the largest tree seen so far.
#[derive(Default)]
pub(super) struct Known {
    /// If the log signs a smaller tree later than this head, it has shrunk. The newest head alone would
    /// not show that for a date between the two.
    earliest: Option<Head>,
    pub newest: Option<Head>,
}

impl Known {
    pub fn check(&self, log: &Log, head: &Head, proof: Option<&[Hash]>) -> Step {
        compare(log, self.earliest.as_ref(), head, None)?;
        compare(log, self.newest.as_ref(), head, proof)
    }

    /// Like `check`, but fetches the consistency proof. It first compares the heads alone, since a log
    /// whose heads contradict each other has no proof to give.
    pub fn follow(&self, log: &Log, reader: &mut LogReader, head: &Head) -> Step {
        compare(log, self.earliest.as_ref(), head, None)?;
        compare_by_fetching(log, reader, self.newest.as_ref(), head)
    }

    pub fn take(&mut self, head: &Head) {
        if self
            .earliest
            .as_ref()
            .is_none_or(|known| (head.size, known.timestamp) > (known.size, head.timestamp))
        {
            self.earliest = Some(head.clone());
        }
        if is_newer(head, self.newest.as_ref()) {
            self.newest = Some(head.clone());
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        [&self.earliest, &self.newest].iter().try_for_each(|head| Head::write(head.as_ref(), out))
    }

    pub fn read(log: &Log, reader: &mut Reader) -> Result<Self> {
        let known = Self { earliest: Head::read(log, reader)?, newest: Head::read(log, reader)? };
        let [first, last] =
            [&known.earliest, &known.newest].map(|head| head.as_ref().map(|head| (head.size, head.root)));
        ensure!(first == last, Malformed, "the stored tree heads are of different trees");
        Ok(known)
    }
}

/// Checks that two tree heads are consistent. Without a `proof`, only their sizes, roots and timestamps
/// are compared.
pub(super) fn compare(log: &Log, known: Option<&Head>, head: &Head, proof: Option<&[Hash]>) -> Step {
    require_same_log(log, &head.log_id)?;
    let check = || {
        ensure!(
            head.size > 0 || head.root == merkle::empty_root(),
            ProofInvalid,
            "the log signed a wrong root for the empty tree"
        );
        let Some(known) = known else { return Ok(()) };
        let (small, large) = if head.size < known.size { (head, known) } else { (known, head) };
        if small.size == large.size {
            ensure!(small.root == large.root, CtFork, "the log signed two roots for the size {}", small.size);
            return Ok(());
        }
        // RFC 6962 3.5: each head is later than the one before.
        ensure!(
            small.timestamp != large.timestamp,
            CtFork,
            "the log signed the sizes {} and {} under one timestamp",
            small.size,
            large.size
        );
        ensure!(
            small.timestamp < large.timestamp,
            CtTreeShrank,
            "the log signed the size {} and, later, the size {}",
            large.size,
            small.size
        );
        let Some(proof) = proof.filter(|_| small.size > 0) else { return Ok(()) };
        ensure!(
            !proof.is_empty(),
            CtPending,
            "a consistency proof from size {} to size {} is needed",
            small.size,
            large.size
        );
        let proven = verify::proven_old_root(small.size, large.size, &small.root, &large.root, proof)?;
        ensure!(
            proven == small.root,
            CtFork,
            "the log's tree of size {} does not extend its tree of size {}",
            large.size,
            small.size
        );
        Ok(())
    };
    citing(known.into_iter().chain([head]), check()).map_err(|mut complaint| {
        let proof = proof.filter(|proof| !proof.is_empty());
        complaint.evidence.extend(proof.map(|proof| json!({ "consistency": hashes(proof) })));
        complaint
    })
}

pub(super) fn compare_by_fetching(
    log: &Log,
    reader: &mut LogReader,
    known: Option<&Head>,
    head: &Head,
) -> Step {
    require_same_log(log, &reader.log.id)?;
    compare(log, known, head, None)?;
    known.map_or(Ok(()), |known| compare(log, Some(known), head, Some(&reader.consistency(known, head)?)))
}

pub(super) fn require_same_log(log: &Log, id: &Hash) -> Result<()> {
    ensure!(log.id == *id, InvalidArgument, "it belongs to another log");
    Ok(())
}

pub(super) fn is_newer(head: &Head, known: Option<&Head>) -> bool {
    known.is_none_or(|known| (head.size, head.timestamp) > (known.size, known.timestamp))
}

/// Whether the tree head has to include the SCT's entry, because it was signed after the maximum merge
/// delay ran out (RFC 6962 section 5.4).
pub(super) fn is_due(log: &Log, promise: &SignedSct, head: &Head) -> bool {
    head.timestamp > promise.sct.timestamp.saturating_add(log.mmd.saturating_mul(1000))
}

pub(super) fn not_merged(log: &Log, promise: &SignedSct, head: &Head) -> Complaint {
    let error = error!(
        CtNotMerged,
        "the log's tree of size {} lacks an entry that it promised over {} seconds before",
        head.size,
        log.mmd
    );
    Complaint { error, evidence: vec![head.to_json(), promise.to_evidence()] }
}

pub(super) fn check_promised_place(promise: &SignedSct, index: u64, head: &Head) -> Step {
    log_entry::check_place(promise.sct.timestamp, &promise.sct.extensions, index, head)
        .map_err(|error| Complaint { error, evidence: vec![head.to_json(), promise.to_evidence()] })
}

/// Checks that all tree heads of one log belong to a single tree that only grows.
pub struct Auditor {
    log: Arc<Log>,
    known: Known,
}

impl Auditor {
    pub fn new(log: Arc<Log>) -> Self {
        Self { log, known: Known::default() }
    }

    pub fn head(&self) -> Option<&Head> {
        self.known.newest.as_ref()
    }

    /// Checks a tree head and keeps it if it is the newest. An older one, as from gossip or a lagging
    /// server, is only checked.
    pub fn update(&mut self, head: &Head, proof: &[Hash]) -> Step {
        self.known.check(&self.log, head, Some(proof)).map(|()| self.known.take(head))
    }

    /// As `update`, with the proof fetched.
    pub fn follow(&mut self, reader: &mut LogReader, head: &Head) -> Step {
        self.known.follow(&self.log, reader, head).map(|()| self.known.take(head))
    }

    fn head_for(&self, promise: &SignedSct) -> Result<&Head> {
        require_same_log(&self.log, &promise.sct.log_id)?;
        self.head().ok_or_else(|| error!(CtPending, "the auditor has no tree head yet"))
    }

    pub fn check_inclusion(&self, promise: &SignedSct, index: u64, proof: &[Hash]) -> Step {
        let head = self.head_for(promise)?;
        if index >= head.size && !is_due(&self.log, promise, head) {
            return self.judge_missing(promise);
        }
        let outcome = verify::inclusion(index, head.size, &promise.leaf_hash(), &head.root, proof);
        outcome.map_err(|error| Complaint { error, ..not_merged(&self.log, promise, head) })?;
        check_promised_place(promise, index, head).map_err(|mut complaint| {
            complaint.evidence.push(json!({ "leaf_index": index, "audit_path": hashes(proof) }));
            complaint
        })
    }

    /// Gives the verdict when the log has no inclusion proof for an SCT under the current tree head.
    pub fn judge_missing(&self, promise: &SignedSct) -> Step {
        let head = self.head_for(promise)?;
        match is_due(&self.log, promise, head) {
            true => Err(not_merged(&self.log, promise, head)),
            false => {
                Err(error!(CtPending, "the tree head is from before the end of the log's merge delay").into())
            }
        }
    }

    pub fn export(&self) -> Result<Vec<u8>> {
        let mut content = self.log.id.to_vec();
        self.known.write(&mut content).map(|()| FORMAT.seal(&content))
    }

    pub fn import(log: Arc<Log>, blob: &[u8]) -> Result<Self> {
        let mut reader = FORMAT.open(blob)?;
        require_same_log(&log, &reader.array()?)?;
        let known = Known::read(&log, &mut reader)?;
        reader.finish().map(|()| Self { log, known })
    }
}
