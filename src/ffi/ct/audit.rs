//! Auditors and monitors of CT logs.

use super::head::certshift_ct_head;
use super::logs::{self, certshift_ct_log};
use super::messages::certshift_ct_reply;
use super::sct::promise;
use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ct::Head;
use crate::ct::auditor::{Auditor, Step};
use crate::ct::monitor::Monitor;
use crate::ffi::boundary::{bytes, create, given, given_for_ct, guard, lend_number, lend_text};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::merkle::{hash, hashes};
use crate::ffi::report::reporting;
use crate::ffi::results::{certshift_ct_sct, certshift_report};
use crate::platform::c::{c_char, size_t};

pub(super) fn step(
    report: Option<&mut *mut certshift_report>,
    run: impl FnOnce() -> Step,
) -> certshift_status {
    reporting(report, |report| {
        features::CT.require()?;
        let (outcome, evidence) = run()
            .map_or_else(|complaint| (Err(complaint.error), complaint.evidence), |()| (Ok(()), Vec::new()));
        if let Some(report) = report {
            report.summary = "the log has kept its word".into();
            report.detail("evidence", evidence);
        }
        outcome
    })
}

/// An auditor or monitor, with the copy of its head that C borrows.
pub(super) struct Follower<T> {
    pub state: T,
    head: Option<certshift_ct_head>,
}

impl<T> Follower<T> {
    fn new(state: T, head: fn(&T) -> Option<&Head>) -> Self {
        Self { head: head(&state).cloned().map(certshift_ct_head), state }
    }

    pub fn advance<R>(
        &mut self,
        head: fn(&T) -> Option<&Head>,
        step: impl FnOnce(&mut T) -> Step<R>,
    ) -> Step<R> {
        step(&mut self.state).inspect(|_| self.head = head(&self.state).cloned().map(certshift_ct_head))
    }
}

/// A follower's handle, and a copy of a head. The head may be the follower's own, so it is copied
/// before the follower is borrowed to be changed.
///
/// # Safety
/// Each pointer is NULL or a live handle, and nothing else uses the follower during `'a`.
pub(super) unsafe fn with_head<'a, T>(
    follower: *mut T,
    name: &str,
    head: *const certshift_ct_head,
) -> Result<(&'a mut T, Head)> {
    // SAFETY: the caller vouches for it, and the borrow ends with the copy.
    let head = given(unsafe { head.as_ref() }, "head")?.0.clone();
    // SAFETY: the caller vouches for it, and nothing borrows from it any more.
    Ok((given(unsafe { follower.as_mut() }, name)?, head))
}

/// The number of the log's signed statements that bear on a failed step of an auditor or monitor.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_evidence_count(report: Option<&certshift_report>) -> size_t {
    report.map_or(0, |report| report.evidence.len())
}

/// One such statement, as JSON that others can verify: a get-sth reply, or an add-chain reply
/// with its "leaf_input" and "leaf_hash". Two heads are followed by the get-sth-consistency reply
/// between them, if there was one. An entry is its "leaf_index", "leaf_input" and, if it is proved,
/// "audit_path". Borrowed from the report.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_evidence(
    report: Option<&certshift_report>,
    index: size_t,
) -> *const c_char {
    lend_text(report.and_then(|report| report.evidence.get(index)))
}

/// Follows one log by consistency proofs (RFC 6962 section 5.4). A failed call leaves it as it was.
pub struct certshift_ct_auditor(pub(super) Follower<Auditor>);

/// An auditor that will take the first head that it is given on trust. The caller frees `*auditor`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_auditor_new(
    log: Option<&certshift_ct_log>,
    auditor: Option<&mut *mut certshift_ct_auditor>,
) -> certshift_status {
    create(auditor, || {
        Ok(certshift_ct_auditor(Follower::new(Auditor::new(logs::one(log)?.clone()), Auditor::head)))
    })
}

/// Frees an auditor.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_auditor_free(auditor: Option<Box<certshift_ct_auditor>>) {
    drop(auditor);
}

/// The newest head; NULL before the first. Borrowed until the auditor next changes.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_auditor_head(
    auditor: Option<&certshift_ct_auditor>,
) -> Option<&certshift_ct_head> {
    auditor?.0.head.as_ref()
}

/// Checks a head against the auditor's, and keeps it if it is newer. `proof` leads from the
/// smaller of the two to the larger; it may be empty if they are of one size, or one has size 0.
///
/// Statuses: CT_FORK, CT_TREE_SHRANK and PROOF_INVALID, with both heads as evidence; CT_PENDING if
/// the proof is missing; MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_auditor_update(
    auditor: *mut certshift_ct_auditor,
    head: *const certshift_ct_head,
    proof: *const u8,
    proof_len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for handles and bytes.
        let ((auditor, head), proof) =
            unsafe { (with_head(auditor, "auditor", head)?, hashes(proof, proof_len)?) };
        auditor.0.advance(Auditor::head, |auditor| auditor.update(&head, proof))
    })
}

/// Checks that an SCT's entry is number `index` under the auditor's head.
///
/// Statuses: PROOF_INVALID, with the head and the SCT as evidence, also if the SCT has another
/// leaf_index or is newer than the head; CT_PENDING if there is no head yet, or if it is too early
/// to reach `index`; MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_auditor_verify_inclusion(
    auditor: Option<&certshift_ct_auditor>,
    sct: Option<&certshift_ct_sct>,
    index: u64,
    proof: *const u8,
    proof_len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for bytes.
        given_for_ct(auditor, "auditor")?
            .0
            .state
            .check_inclusion(promise(sct)?, index, unsafe { hashes(proof, proof_len) }?)
    })
}

/// Says what it means that the log gives no valid proof for an SCT under the auditor's head. It
/// never returns OK.
///
/// Statuses: CT_NOT_MERGED, with the head and the SCT as evidence, if the head is from after the
/// merge delay; otherwise CT_PENDING.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_auditor_judge_missing(
    auditor: Option<&certshift_ct_auditor>,
    sct: Option<&certshift_ct_sct>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || given_for_ct(auditor, "auditor")?.0.state.judge_missing(promise(sct)?))
}

/// The auditor's state, as bytes that every later release opens. The caller frees `*state`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_auditor_export(
    auditor: Option<&certshift_ct_auditor>,
    state: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(state, || given_for_ct(auditor, "auditor")?.0.state.export().map(certshift_buffer::new))
}

/// An auditor from state that was exported for this log. The caller frees `*auditor`.
///
/// Statuses: MALFORMED, BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_auditor_import(
    log: Option<&certshift_ct_log>,
    data: *const u8,
    len: size_t,
    auditor: Option<&mut *mut certshift_ct_auditor>,
) -> certshift_status {
    create(auditor, || {
        // SAFETY: the header's contract for bytes.
        Auditor::import(logs::one(log)?.clone(), unsafe { bytes(data, len, "data") }?)
            .map(|state| certshift_ct_auditor(Follower::new(state, Auditor::head)))
    })
}

/// Follows one log by hashing all its entries (RFC 6962 section 5.3). A failed call leaves it as
/// it was.
pub struct certshift_ct_monitor(pub(super) Follower<Monitor>);

/// A monitor at the start of the log. The caller frees `*monitor`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_new(
    log: Option<&certshift_ct_log>,
    monitor: Option<&mut *mut certshift_ct_monitor>,
) -> certshift_status {
    create(monitor, || {
        Ok(certshift_ct_monitor(Follower::new(Monitor::new(logs::one(log)?.clone()), Monitor::head)))
    })
}

/// Frees a monitor.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_free(monitor: Option<Box<certshift_ct_monitor>>) {
    drop(monitor);
}

/// The newest head whose entries have all matched; NULL before the first. Borrowed until the
/// monitor next changes.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_head(
    monitor: Option<&certshift_ct_monitor>,
) -> Option<&certshift_ct_head> {
    monitor?.0.head.as_ref()
}

/// Whether the monitor wants entries. If so, they are `*first` to `*last`, both included.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_wanted_entries(
    monitor: Option<&certshift_ct_monitor>,
    first: Option<&mut u64>,
    last: Option<&mut u64>,
) -> bool {
    let wanted =
        monitor.and_then(|monitor| Some((monitor.0.state.next_index(), monitor.0.state.target()?.size - 1)));
    lend_number(wanted.map(|(first, _)| first), first);
    lend_number(wanted.map(|(_, last)| last), last)
}

/// Checks a head against the monitor's and, if it is newer, starts wanting its entries. For a
/// larger tree the consistency proof is optional; with it, a fork shows before any entry is read.
///
/// Statuses: as certshift_ct_auditor_update; CT_PENDING also while entries are wanted for another
/// head.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_update(
    monitor: *mut certshift_ct_monitor,
    head: *const certshift_ct_head,
    proof: *const u8,
    proof_len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for handles and bytes.
        let ((monitor, head), proof) =
            unsafe { (with_head(monitor, "monitor", head)?, hashes(proof, proof_len)?) };
        monitor.0.advance(Monitor::head, |monitor| monitor.update(&head, proof))
    })
}

/// Takes the entries of a get-entries reply or a data tile, however few. With the last one wanted
/// it compares the roots, and only then are they confirmed. Entries that were not wanted are
/// ignored, and never proved.
///
/// Statuses: PROOF_INVALID, with the heads as evidence, or with the head and an entry that is
/// newer than it or has another leaf_index; CT_PENDING if none is wanted.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_add_entries(
    monitor: Option<&mut certshift_ct_monitor>,
    reply: Option<&certshift_ct_reply>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        let reply = given(reply, "reply")?;
        let entries: Vec<_> = reply.entries.iter().map(|entry| &entry.entry).collect();
        given_for_ct(monitor, "monitor")?
            .0
            .advance(Monitor::head, |monitor| monitor.add_entries(reply.index, &entries))
    })
}

/// As certshift_ct_monitor_add_entries, for leaf hashes that start at entry `first`, such as a
/// Static CT log's tiles of level 0.
///
/// Statuses: as certshift_ct_monitor_add_entries; MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_add_leaf_hashes(
    monitor: Option<&mut certshift_ct_monitor>,
    first: u64,
    leaf_hashes: *const u8,
    len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        given_for_ct(monitor, "monitor")?.0.advance(Monitor::head, |monitor| {
            // SAFETY: the header's contract for bytes.
            monitor.add_leaves(first, unsafe { hashes(leaf_hashes, len) }?)
        })
    })
}

/// Drops the entries that are not proved: the way on after PROOF_INVALID, since any of them may be
/// the damaged one. Unless others are proved under it, the head that they were for goes too.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_rewind(
    monitor: Option<&mut certshift_ct_monitor>,
) -> certshift_status {
    guard(|| given_for_ct(monitor, "monitor").map(|monitor| monitor.0.state.rewind()))
}

/// Waits for an SCT's entry. The SCT has to be newer than every head whose entries have been read.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_watch(
    monitor: Option<&mut certshift_ct_monitor>,
    sct: Option<&certshift_ct_sct>,
) -> certshift_status {
    guard(|| given_for_ct(monitor, "monitor")?.0.state.watch(promise(sct)?))
}

/// Stops waiting for an entry. An overdue one is kept until this is called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_unwatch(
    monitor: Option<&mut certshift_ct_monitor>,
    leaf_hash: *const u8,
) -> certshift_status {
    guard(|| {
        // SAFETY: the header's contract for hashes.
        given_for_ct(monitor, "monitor")?.0.state.unwatch(&unsafe { hash(leaf_hash) }?);
        Ok(())
    })
}

/// OK if every watched SCT has been merged.
///
/// Statuses: CT_NOT_MERGED, with a head and the SCT as evidence; CT_PENDING.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_check_watched(
    monitor: Option<&certshift_ct_monitor>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || given_for_ct(monitor, "monitor")?.0.state.check_watched())
}

/// The monitor's state, unconfirmed entries and watched SCTs included, as bytes that every later
/// release opens. The caller frees `*state`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_export(
    monitor: Option<&certshift_ct_monitor>,
    state: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(state, || given_for_ct(monitor, "monitor")?.0.state.export().map(certshift_buffer::new))
}

/// A monitor from state that was exported for this log. The caller frees `*monitor`.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, SCT_BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_import(
    log: Option<&certshift_ct_log>,
    data: *const u8,
    len: size_t,
    monitor: Option<&mut *mut certshift_ct_monitor>,
) -> certshift_status {
    create(monitor, || {
        // SAFETY: the header's contract for bytes.
        Monitor::import(logs::one(log)?.clone(), unsafe { bytes(data, len, "data") }?)
            .map(|state| certshift_ct_monitor(Follower::new(state, Monitor::head)))
    })
}
