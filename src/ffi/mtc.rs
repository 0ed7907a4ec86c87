//! Merkle Tree Certificates.

use super::boundary::{given, string};
use super::builder::{certshift_verifier_builder, change};
use super::tlog::{certshift_tlog_policy, hash_at};
use crate::base::status::certshift_status;
use crate::mtc::Subtree;
use crate::platform::c::c_char;

/// Accepts Merkle Tree Certificates of this format. The only one is "plants-07", for drafts -07 and -08.
/// `build` fails if the three calls below are used without this one.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_set_mtc(
    builder: Option<&mut certshift_verifier_builder>,
    format: *const c_char,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    change(builder, |builder| builder.mtc.set_format(unsafe { string(format, "format") }?))
}

/// Beside its CA's cosignature, a standalone certificate needs the quorum of this policy. The policy's
/// logs play no part, and it may have no greatest age. The builder takes a copy.
///
/// Statuses: MALFORMED for a policy in Sigsum's form; that of the policy's first failed call; NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_mtc_cosigners(
    builder: Option<&mut certshift_verifier_builder>,
    policy: Option<&certshift_tlog_policy>,
) -> certshift_status {
    change(builder, |builder| builder.mtc.set_cosigners(given(policy, "policy")?.0.get()?))
}

/// Trusts that the entries from `start` up to `end`, which is not one of them, have the 32 bytes of
/// `hash` as their root. That alone then decides on a proof for this subtree, with no cosignature.
/// `ca` is the CA's id, such as "32473.1", and `log` the number of one of its logs.
///
/// Statuses: LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_mtc_subtree(
    builder: Option<&mut certshift_verifier_builder>,
    ca: *const c_char,
    log: u16,
    start: u64,
    end: u64,
    hash: *const u8,
) -> certshift_status {
    change(builder, |builder| {
        // SAFETY: the header's contract for strings and hashes.
        let (ca, hash) = unsafe { (string(ca, "ca")?, hash_at(hash, "hash")?) };
        builder.mtc.trust_subtree(ca, Subtree { log, start, end }, hash)
    })
}

/// Makes the CA's certificates REVOKED whose serial numbers are from `first` to `last`, both included.
///
/// Statuses: LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_revoke_mtc_serials(
    builder: Option<&mut certshift_verifier_builder>,
    ca: *const c_char,
    first: u64,
    last: u64,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    change(builder, |builder| builder.mtc.revoke(unsafe { string(ca, "ca") }?, first..=last))
}
