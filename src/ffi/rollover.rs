//! Root rollover.

use alloc::sync::Arc;
use core::mem::MaybeUninit;
use core::ptr;

use super::boundary::{bytes, cleared, create, given, guard, lend};
use super::cert::certificate;
use super::results::certshift_cert;
use crate::base::error::{Result, Within};
use crate::base::findings::Warned;
use crate::base::status::certshift_status;
use crate::checks::rollover;
use crate::platform::c::{c_char, size_t};
use crate::rollover::Commitment;
use crate::x509::Certificate;

/// Reads a root's commitment: the hash of the next root's SubjectPublicKeyInfo, borrowed from
/// `root`, and the static name of its algorithm: "sha256", "sha384" or "sha512".
///
/// Statuses: ROLLOVER_ABSENT, ROLLOVER_INVALID, WEAK_ALGORITHM, UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_rollover_commitment(
    root: Option<&certshift_cert>,
    algorithm: Option<&mut *const c_char>,
    hash: Option<&mut *const u8>,
    hash_len: Option<&mut size_t>,
) -> certshift_status {
    let (algorithm, hash, hash_len) = (cleared(algorithm), cleared(hash), cleared(hash_len));
    guard(|| {
        let (algorithm, hash, hash_len) =
            (given(algorithm, "algorithm")?, given(hash, "hash")?, given(hash_len, "hash_len")?);
        let root = certificate(root, "root")?;
        let commitment = Commitment::of(root).within(root)?;
        *algorithm = commitment.hash.c_name().as_ptr();
        *hash = lend(Some(commitment.value), Some(hash_len));
        Ok(())
    })
}

/// Gives the caller the root that `roll` finds.
///
/// Every other output is NULL after a failure, but `*newest` may be the caller's only pointer to
/// `current`. It may just as well be a stale copy, which the caller frees besides the original. So
/// it is left in place, and counted as one more owner.
fn replace_root(
    current: Option<&certshift_cert>,
    newest: Option<&mut MaybeUninit<*mut certshift_cert>>,
    roll: impl FnOnce(&Arc<Certificate>) -> Result<Warned<Arc<Certificate>>>,
) -> certshift_status {
    let Some(newest) = newest else { return guard(|| given(None, "the output")) };
    let mut made = ptr::null_mut();
    let status =
        create(Some(&mut made), || roll(certificate(current, "current")?).map(certshift_cert::warned));
    // SAFETY: the place is the caller's, whose bytes are only compared, as C would compare them.
    let is_current =
        |current: &&certshift_cert| ptr::eq(unsafe { newest.as_ptr().read_volatile() }, *current);
    match current.filter(|_| made.is_null()).filter(is_current) {
        Some(current) => current.add_owner(),
        None => _ = newest.write(made),
    }
    status
}

/// Checks that each certificate of a file is the committed successor of the one before, starting
/// from `current`, and gives the last, under the trust settings of `current`. Dates are not
/// checked. The caller frees `*newest`, and certshift_cert_warnings has any warnings about it.
///
/// Set `*newest` first, to NULL or to `current`. A failure leaves either in place, and `current`
/// then has to be freed once more, as if it had been the result. So this is right in both cases:
/// `old = root; certshift_rollover_verify(old, data, len, &root); certshift_cert_free(old);`
///
/// Statuses: ROLLOVER_*, MALFORMED, NOT_A_CA, KEY_USAGE, NOT_BUILT, and those of a signature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_rollover_verify(
    current: Option<&certshift_cert>,
    data: *const u8,
    len: size_t,
    newest: Option<&mut MaybeUninit<*mut certshift_cert>>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    replace_root(current, newest, |current| rollover::follow(current, unsafe { bytes(data, len, "data") }?))
}

/// As certshift_rollover_verify, but finds the newest root that follows from `current` among
/// certificates in any order. Well-formed ones that do not follow are passed over. `current` is
/// never changed: after a failure, go on with it.
///
/// Statuses: ROLLOVER_MISMATCH if none follows; otherwise as certshift_rollover_verify.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_rollover_advance(
    current: Option<&certshift_cert>,
    data: *const u8,
    len: size_t,
    newest: Option<&mut MaybeUninit<*mut certshift_cert>>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    replace_root(current, newest, |current| rollover::advance(current, unsafe { bytes(data, len, "data") }?))
}
