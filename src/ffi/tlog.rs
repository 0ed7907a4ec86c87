//! Witnessed Merkle proofs.

use core::ptr;

use super::boundary::{Poisonable, bytes, create, given, lend_number, lend_text, string};
use super::general::optional_time;
use super::report::reporting;
use super::results::certshift_report;
use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::base::time::Time;
use crate::crypto;
use crate::merkle::{self, Hash};
use crate::platform::c::{c_char, size_t};
use crate::tlog::{Policy, Witnessed};

/// The logs and witnesses that a caller trusts, and which of the witnesses have to have cosigned. A
/// failed call poisons it.
pub struct certshift_tlog_policy(pub(super) Poisonable<Policy>);

fn change(
    policy: Option<&mut certshift_tlog_policy>,
    change: impl FnOnce(&mut Policy) -> Result<()>,
) -> certshift_status {
    Poisonable::set(policy.map(|policy| &mut policy.0), change)
}

/// Reads a policy file: C2SP's tlog-policy, or Sigsum's. `origin` is NULL, or the first line of the logs'
/// checkpoints where that is not the name of their key. The caller frees `*policy`.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_policy_parse(
    data: *const u8,
    len: size_t,
    origin: *const c_char,
    policy: Option<&mut *mut certshift_tlog_policy>,
) -> certshift_status {
    create(policy, || {
        // SAFETY: the header's contract for bytes and strings.
        let (file, origin) =
            unsafe { (bytes(data, len, "data")?, (!origin.is_null()).then(|| string(origin, "origin"))) };
        let mut policy = Policy::parse(file)?;
        policy.origin = origin.transpose()?.map(Into::into);
        Ok(certshift_tlog_policy(Poisonable::new(policy)))
    })
}

/// Frees a policy.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_tlog_policy_free(policy: Option<Box<certshift_tlog_policy>>) {
    drop(policy);
}

/// Drops cosignatures that are older than this at the time of a check, or more than five minutes
/// ahead of it, before the quorum is counted. By default none is dropped, and no check reads its `time`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_tlog_policy_set_max_age(
    policy: Option<&mut certshift_tlog_policy>,
    seconds: u32,
) -> certshift_status {
    change(policy, |policy| {
        policy.greatest_age = Some(seconds);
        Ok(())
    })
}

/// Adds the Ed25519 keys of a file as submitters, one of whom has to have signed a Sigsum proof's
/// artifact. The file is PEM or DER, or has one key to a line, as 64 hex digits or in OpenSSH's form.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_policy_add_submitters(
    policy: Option<&mut certshift_tlog_policy>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(policy, |policy| policy.add_submitters(unsafe { bytes(data, len, "data") }?))
}

/// The body of each check.
fn checking(
    policy: Option<&certshift_tlog_policy>,
    time: i64,
    report: Option<&mut *mut certshift_report>,
    check: impl FnOnce(&Policy, Option<Time>, &mut Witnessed) -> Result<()>,
) -> certshift_status {
    reporting(report, |report| {
        features::TLOG.require()?;
        let mut found = Witnessed::default();
        let outcome = check(given(policy, "policy")?.0.get()?, optional_time(time)?, &mut found);
        if let Some(report) = report {
            report.set_witnessed(found);
        }
        outcome
    })
}

/// # Safety
/// Unless it is NULL, `hash` points to 32 bytes.
pub(super) unsafe fn hash_at(hash: *const u8, name: &str) -> Result<Hash> {
    // SAFETY: the caller vouches for it.
    Ok(merkle::as_hashes(unsafe { bytes(hash, size_of::<Hash>(), name) }?)?[0])
}

/// Checks that a log of the policy has signed a checkpoint, and that a quorum of its witnesses has
/// cosigned. Signatures by unknown keys are skipped; one by a known key has to verify.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, UNKNOWN_LOG, QUORUM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_verify_checkpoint(
    policy: Option<&certshift_tlog_policy>,
    checkpoint: *const u8,
    checkpoint_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    checking(policy, time, report, |policy, time, found| {
        // SAFETY: the header's contract for bytes.
        policy.verify_checkpoint(unsafe { bytes(checkpoint, checkpoint_len, "checkpoint") }?, time, found)
    })
}

/// Checks a tlog-proof: its checkpoint as above, and that the entry is in that tree. This does not
/// show who submitted the entry, so check a signature too.
///
/// Statuses: as certshift_tlog_verify_checkpoint, and PROOF_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_verify_proof(
    policy: Option<&certshift_tlog_policy>,
    proof: *const u8,
    proof_len: size_t,
    entry: *const u8,
    entry_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    checking(policy, time, report, |policy, time, found| {
        // SAFETY: the header's contract for bytes.
        let (proof, entry) =
            unsafe { (bytes(proof, proof_len, "proof")?, bytes(entry, entry_len, "entry")?) };
        policy.verify_proof(proof, &merkle::leaf_hash(entry), time, found)
    })
}

/// The same for the entry's leaf hash: the 32 bytes of SHA-256 over a zero byte and the entry.
///
/// Statuses: as certshift_tlog_verify_proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_verify_proof_of_hash(
    policy: Option<&certshift_tlog_policy>,
    proof: *const u8,
    proof_len: size_t,
    leaf_hash: *const u8,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    checking(policy, time, report, |policy, time, found| {
        // SAFETY: the header's contract for bytes and hashes.
        let (proof, leaf) = unsafe { (bytes(proof, proof_len, "proof")?, hash_at(leaf_hash, "leaf_hash")?) };
        policy.verify_proof(proof, &leaf, time, found)
    })
}

/// Checks a Sigsum proof, of version 1 or 2: one of the policy's submitters has signed the artifact,
/// and that signature is in a log of the policy, with a quorum of cosignatures.
///
/// Statuses: as certshift_tlog_verify_proof; INVALID_ARGUMENT if the policy has no submitter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_verify_sigsum(
    policy: Option<&certshift_tlog_policy>,
    proof: *const u8,
    proof_len: size_t,
    artifact: *const u8,
    artifact_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    checking(policy, time, report, |policy, time, found| {
        // SAFETY: the header's contract for bytes.
        let (proof, artifact) =
            unsafe { (bytes(proof, proof_len, "proof")?, bytes(artifact, artifact_len, "artifact")?) };
        policy.verify_sigsum(proof, &crypto::Hash::sha256(artifact), time, found)
    })
}

/// The same for the 32 bytes of the artifact's SHA-256, such as certshift_stream_sha256 gives.
///
/// Statuses: as certshift_tlog_verify_sigsum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_tlog_verify_sigsum_of_digest(
    policy: Option<&certshift_tlog_policy>,
    proof: *const u8,
    proof_len: size_t,
    digest: *const u8,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    checking(policy, time, report, |policy, time, found| {
        // SAFETY: the header's contract for bytes and hashes.
        let (proof, digest) = unsafe { (bytes(proof, proof_len, "proof")?, hash_at(digest, "digest")?) };
        policy.verify_sigsum(proof, &digest, time, found)
    })
}

/// The origin of the checkpoint that a check accepted, escaped; NULL after a rejection. The outputs may
/// be NULL. `*root` is 32 bytes, borrowed from the report. `*index` is the entry's, and 0 for a bare checkpoint.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_tlog_checkpoint(
    report: Option<&certshift_report>,
    size: Option<&mut u64>,
    root: Option<&mut *const u8>,
    index: Option<&mut u64>,
) -> *const c_char {
    let accepted = report.filter(|report| report.report.outcome.is_ok());
    let found = accepted.and_then(|report| report.report.witnessed.as_ref());
    lend_number(found.map(|found| found.size), size);
    lend_number(found.and_then(|found| found.index), index);
    if let Some(root) = root {
        *root = found.map_or(ptr::null(), |found| found.root.as_ptr());
    }
    lend_text(accepted.and_then(|report| report.tlog_names.first()))
}

/// The policy's name for one of the witnesses whose cosignature counted, and the time of that; NULL
/// past the last. After QUORUM too, it shows who did cosign. `time` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_tlog_witness(
    report: Option<&certshift_report>,
    index: size_t,
    time: Option<&mut i64>,
) -> *const c_char {
    let cosigner = report.and_then(|report| report.report.witnessed.as_ref()?.cosigners.get(index));
    lend_number(cosigner.map(|cosigner| cosigner.time), time);
    lend_text(cosigner.and(report).and_then(|report| report.tlog_names.get(index.checked_add(1)?)))
}
