//! Setting up an ISD: its certificates, and the ceremony for its TRCs.

use super::cert::{certificate_type, is_strict};
use super::trc::certshift_scion_trc;
use crate::base::error::Result;
use crate::base::status::certshift_status;
use crate::checks::ceremony::{self, Setting};
use crate::ffi::boundary::{bytes, create, string};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::general::time_or_now;
use crate::ffi::report::{making, reporting};
use crate::ffi::results::{certshift_cert, certshift_report};
use crate::ffi::signer::{self, certshift_signer};
use crate::platform::c::{c_char, size_t};
use crate::scion::{IsdAs, issuing};

#[inline(always)]
fn setting(predecessor: Option<&certshift_scion_trc>, flags: u32) -> Result<Setting<'_>> {
    issuing::require_built()?;
    Ok(Setting { predecessor: predecessor.map(|predecessor| &predecessor.trc), strict: is_strict(flags)? })
}

/// The DER of a CSR for a key. `subject` is like "C=CH, O=Example, CN=Root", with a backslash before
/// a comma in a value; the ISD-AS is added to it. The caller frees `*csr`.
///
/// Statuses: UNSUPPORTED_ALGORITHM unless the key signs with ECDSA and its curve's own hash;
/// NOT_BUILT, as for the rest of this section, in firmware.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_csr(
    key: Option<&certshift_signer>,
    subject: *const c_char,
    isd_as: u64,
    csr: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(csr, || {
        issuing::require_built()?;
        // SAFETY: the header's contract for strings.
        let subject = issuing::subject(unsafe { string(subject, "subject") }?, IsdAs(isd_as))?;
        issuing::request(&subject, signer::read(key, "key")?).map(certshift_buffer::new)
    })
}

/// The DER of a certificate of a CERTSHIFT_SCION_TYPE_*, for the subject and the key of the file
/// `csr`. `key` signs it: that of `issuer` for a CA or an AS; for the other types the CSR's own, and
/// `issuer` is NULL. It lasts `lifetime_seconds` from the time. With 0 it lasts 3 days for an AS,
/// 11 for a CA and otherwise 5 years, but no longer than its issuer. The caller frees `*cert`.
///
/// Nothing shows that the CSR comes from the AS that it names: you have to know that.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, SCION_PROFILE, SCION_CHAIN; EXPIRED or NOT_YET_VALID if the
/// issuer does not cover the new certificate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_issue(
    key: Option<&certshift_signer>,
    issuer: Option<&certshift_cert>,
    cert_type: u32,
    csr: *const u8,
    csr_len: size_t,
    lifetime_seconds: u32,
    time: i64,
    flags: u32,
    cert: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(cert, report, |report| {
        issuing::require_built()?;
        let kind = certificate_type(cert_type)?
            .ok_or_else(|| error!(InvalidArgument, "a new certificate needs a type"))?;
        // SAFETY: the header's contract for bytes.
        let csr = unsafe { bytes(csr, csr_len, "csr") }?;
        let issuer = (issuer.map(|issuer| &issuer.certificate), &**signer::read(key, "key")?);
        let validity = (time_or_now(time)?, Some(lifetime_seconds).filter(|seconds| *seconds > 0));
        ceremony::issue(kind, csr, issuer, validity, is_strict(flags)?, report).map(certshift_buffer::new)
    })
}

/// The DER of a TRC's payload, from a plan (docs/scion-isd.md has its lines) and a file of new
/// certificates, which may be empty. `predecessor` is the trusted TRC that it updates, or NULL for a
/// base TRC. It begins at the time, unless the plan says otherwise. The report is that of
/// certshift_scion_trc_review. The caller frees `*payload`.
///
/// Statuses: MALFORMED for the plan; TRC_INVALID, TRC_UPDATE_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_trc_draft(
    plan: *const u8,
    plan_len: size_t,
    certs: *const u8,
    certs_len: size_t,
    predecessor: Option<&certshift_scion_trc>,
    time: i64,
    flags: u32,
    payload: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(payload, report, |report| {
        let setting = setting(predecessor, flags)?;
        // SAFETY: the header's contract for bytes.
        let (plan, certs) = unsafe { (bytes(plan, plan_len, "plan")?, bytes(certs, certs_len, "certs")?) };
        ceremony::draft(plan, certs, setting, time_or_now(time)?, report).map(certshift_buffer::new)
    })
}

/// Checks a file with a payload, or with a TRC that lacks signatures, by every rule except those on
/// signatures. So OK does not mean that it can be trusted. The report's JSON and text list its
/// "changes", and the "signers" that it needs.
///
/// Statuses: MALFORMED, TRC_INVALID, TRC_UPDATE_INVALID; SCION_TRC_NEEDED for an update without its
/// `predecessor`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_trc_review(
    data: *const u8,
    len: size_t,
    predecessor: Option<&certshift_scion_trc>,
    flags: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        let setting = setting(predecessor, flags)?;
        ensure!(!data.is_null(), InvalidArgument, "data is NULL");
        // SAFETY: the header's contract for bytes.
        ceremony::review(unsafe { bytes(data, len, "data") }?, setting, report)
    })
}

/// Reviews a payload, and gives the DER of a TRC that has this key's signature alone. The time goes
/// into the signature. The caller frees `*part`.
///
/// Statuses: those of certshift_scion_trc_review; INVALID_ARGUMENT if the TRC needs no signature by
/// this key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_trc_sign(
    key: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    predecessor: Option<&certshift_scion_trc>,
    time: i64,
    flags: u32,
    part: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(part, report, |report| {
        let setting = setting(predecessor, flags)?;
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        ceremony::sign(data, setting, signer::read(key, "key")?, time_or_now(time)?, report)
            .map(certshift_buffer::new)
    })
}

/// From a file with all the signed parts, one after another, gives the DER of the finished TRC if it
/// verifies. The caller frees `*trc`.
///
/// Statuses: those of certshift_scion_trc_review, also for a signature that is missing;
/// BAD_SIGNATURE; TRC_CONFLICT if the parts have different payloads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_trc_combine(
    parts: *const u8,
    parts_len: size_t,
    predecessor: Option<&certshift_scion_trc>,
    flags: u32,
    trc: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(trc, report, |report| {
        let setting = setting(predecessor, flags)?;
        // SAFETY: the header's contract for bytes.
        ceremony::combine(unsafe { bytes(parts, parts_len, "parts") }?, setting, report)
            .map(certshift_buffer::new)
    })
}
