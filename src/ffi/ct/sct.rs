//! SCTs in a request, and each one's result in a report.

use super::logs::{self, certshift_ct_logs};
use crate::base::error::{Result, status_of};
use crate::base::status::{CERTSHIFT_INVALID_ARGUMENT, certshift_status};
use crate::ct::SignedSct;
use crate::ct::check::Source;
use crate::ffi::boundary::{bytes, given, lend, lend_number};
use crate::ffi::report::reporting;
use crate::ffi::request::{self, certshift_request};
use crate::ffi::results::{certshift_ct_sct, certshift_report};
use crate::platform::c::size_t;
use crate::verifier::transparency;

/// The SCT was in the certificate.
pub const CERTSHIFT_SCT_SOURCE_EMBEDDED: u32 = 61;
/// The SCT came by the TLS extension, or straight from a log.
pub const CERTSHIFT_SCT_SOURCE_TLS: u32 = 62;
/// The SCT was in an OCSP response.
pub const CERTSHIFT_SCT_SOURCE_OCSP: u32 = 63;

/// Adds SCTs from outside the certificate: the content of the TLS extension, one TLS-encoded SCT,
/// or an add-chain reply. If they are malformed, the report says so; they spoil no other SCT.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_scts(
    request: Option<&mut certshift_request>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    request::change(request, |request| request.scts.add(Source::Tls, unsafe { bytes(data, len, "data") }?))
}

/// Adds the SCTs that an OCSP response holds for the leaf. Nothing else in it is looked at: not
/// its signature, and not whether it says that the leaf is revoked.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_ocsp_scts(
    request: Option<&mut certshift_request>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    request::change(request, |request| request.scts.add(Source::Ocsp, unsafe { bytes(data, len, "data") }?))
}

/// Checks that the request's first certificate, or precertificate, has a valid SCT, and nothing
/// else: no path and no host. The second certificate is its issuer, which embedded SCTs and
/// precertificates need. After a Precertificate Signing Certificate comes the real CA.
///
/// Statuses: SCT_*, MALFORMED, NO_PATH if the issuer is missing, NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_verify_scts(
    logs: Option<&certshift_ct_logs>,
    request: Option<&certshift_request>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| transparency::verify_scts(logs::read(logs)?, request::read(request)?, report))
}

pub(super) fn promise(sct: Option<&certshift_ct_sct>) -> Result<&SignedSct> {
    given(sct, "sct")?
        .judged
        .signed
        .as_ref()
        .ok_or_else(|| error!(InvalidArgument, "the SCT's signature has not verified"))
}

/// The number of SCTs that were found, valid or not.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_sct_count(report: Option<&certshift_report>) -> size_t {
    report.map_or(0, |report| report.scts.len())
}

/// An SCT, borrowed from the report.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_sct(
    report: Option<&certshift_report>,
    index: size_t,
) -> Option<&certshift_ct_sct> {
    report?.scts.get(index)
}

/// Whether a dated log list was used. If so, `*seconds` is its age at the time of the check; of
/// several, the oldest's. The age never changes a verdict.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_log_list_age(
    report: Option<&certshift_report>,
    seconds: Option<&mut i64>,
) -> bool {
    lend_number(report.and_then(|report| report.report.log_list_age), seconds)
}

/// The SCT's own result; INVALID_ARGUMENT for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_status(sct: Option<&certshift_ct_sct>) -> certshift_status {
    sct.map_or(CERTSHIFT_INVALID_ARGUMENT, |sct| status_of(&sct.judged.outcome) as certshift_status)
}

/// One of CERTSHIFT_SCT_SOURCE_*.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_source(sct: Option<&certshift_ct_sct>) -> u32 {
    sct.map_or(0, |sct| match sct.judged.source {
        Source::Embedded => CERTSHIFT_SCT_SOURCE_EMBEDDED,
        Source::Tls => CERTSHIFT_SCT_SOURCE_TLS,
        Source::Ocsp => CERTSHIFT_SCT_SOURCE_OCSP,
    })
}

/// The id of the SCT's log, borrowed; NULL if the SCT is malformed.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_log_id(sct: Option<&certshift_ct_sct>) -> *const u8 {
    lend(sct.and_then(|sct| sct.judged.sct.as_ref()).map(|sct| &sct.log_id[..]), None)
}

/// When the log says that it saw the certificate; 0 if the SCT is malformed.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_timestamp_ms(sct: Option<&certshift_ct_sct>) -> u64 {
    sct.and_then(|sct| sct.judged.sct.as_ref()).map_or(0, |sct| sct.timestamp)
}

/// The hash of the leaf that the log promised, borrowed; NULL unless the signature verified.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_leaf_hash(sct: Option<&certshift_ct_sct>) -> *const u8 {
    lend(sct.and_then(|sct| sct.leaf_hash.as_ref()).map(|hash| &hash[..]), None)
}

/// Whether the SCT gives its leaf's index, as those of Static CT logs do. If so, it is `*index`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_leaf_index(
    sct: Option<&certshift_ct_sct>,
    index: Option<&mut u64>,
) -> bool {
    lend_number(sct.and_then(|sct| sct.judged.sct.as_ref()?.leaf_index()), index)
}

/// The SCT in its TLS encoding, borrowed; NULL if it is malformed.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_sct_encoded(
    sct: Option<&certshift_ct_sct>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(sct.and_then(|sct| sct.encoded.as_deref()), len)
}
