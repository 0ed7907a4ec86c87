use std::sync::Arc;

use libc::{c_char, size_t};

use super::boundary::{bytes, cleared, create, given, guard, lend};
use super::cert::{certificate, certshift_cert};
use crate::error::{Result, Within};
use crate::rollover::{self, Commitment, SelfSignatureCheck};
use crate::status::certshift_status;
use crate::verifier::signature::check_root_signatures;
use crate::x509::{self, Certificate};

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

type Search = for<'a> fn(
    &'a Arc<Certificate>,
    &'a [Arc<Certificate>],
    SelfSignatureCheck,
) -> Result<&'a Arc<Certificate>>;

fn roll(search: Search, current: Option<&certshift_cert>, data: &[u8]) -> Result<certshift_cert> {
    crate::features::ROLLOVER.require()?;
    let (current, others) = (certificate(current, "current")?, x509::load_certificates(data)?);
    Ok(certshift_cert::new(&Arc::new(search(current, &others, check_root_signatures)?.trusted_like(current))))
}

/// Checks that each certificate of a file is the committed successor of the one before, starting
/// from `current`, and gives the last, under the trust settings of `current`. Dates are not
/// checked. The caller frees `*newest`.
///
/// Statuses: ROLLOVER_*, MALFORMED, NOT_A_CA, KEY_USAGE, NOT_BUILT, and those of a signature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_rollover_verify(
    current: Option<&certshift_cert>,
    data: *const u8,
    len: size_t,
    newest: Option<&mut *mut certshift_cert>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    create(newest, || roll(rollover::follow, current, unsafe { bytes(data, len, "data") }?))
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
    newest: Option<&mut *mut certshift_cert>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    create(newest, || roll(rollover::advance, current, unsafe { bytes(data, len, "data") }?))
}
