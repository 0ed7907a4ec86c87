//! Verifiers, and the checks of a chain or of one object.

use alloc::sync::Arc;

use once_cell::race::OnceBox;

use super::boundary::{bytes, create, given, string};
use super::builder::{self, certshift_verifier_builder};
use super::cert::certificate;
use super::merkle::output_any_hash;
use super::report::reporting;
use super::request::{self, certshift_request};
use super::results::{certshift_cert, certshift_report};
use crate::asn1::oid;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::signature;
use crate::inspect;
use crate::platform::c::{c_char, size_t};
use crate::verifier::Verifier;

/// Trust and options. Immutable, so any number of threads may use it at once.
pub struct certshift_verifier(pub(super) Arc<Verifier>, OnceBox<Option<Box<certshift_report>>>);

impl certshift_verifier {
    pub(super) fn new(verifier: Verifier) -> Self {
        Self(Arc::new(verifier), OnceBox::new())
    }
}

/// Makes a verifier of what the builder holds now. The builder stays usable. The caller frees
/// `*verifier`.
///
/// Statuses: that of the builder's first failed call.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_build(
    builder: Option<&certshift_verifier_builder>,
    verifier: Option<&mut *mut certshift_verifier>,
) -> certshift_status {
    create(verifier, || given(builder, "builder")?.0.get()?.build().map(certshift_verifier::new))
}

/// Another handle to the same verifier, at the cost of a counter; NULL for NULL. The caller frees
/// it. To replace a verifier that others are using, give each user a clone.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_clone(
    verifier: Option<&certshift_verifier>,
) -> Option<Box<certshift_verifier>> {
    verifier.map(|verifier| Box::new(certshift_verifier(Arc::clone(&verifier.0), OnceBox::new())))
}

/// Frees a handle. The verifier goes with its last handle.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_free(verifier: Option<Box<certshift_verifier>>) {
    drop(verifier);
}

/// A report that holds the warnings about the verifier's set-up, such as an anchor that was passed
/// over, borrowed from the handle. NULL if there are none. Log them once, after building.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_warnings(
    verifier: Option<&certshift_verifier>,
) -> Option<&certshift_report> {
    let certshift_verifier(verifier, report) = verifier?;
    report.get_or_init(|| Box::new(certshift_report::of_warnings(verifier.warnings().to_vec()))).as_deref()
}

/// A hash of the verifier's trust and options, in whichever order they were added. Verifiers with the
/// same one give the same verdicts, so it can key a cache of verdicts or of sessions. It may change
/// with a release of the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_fingerprint(
    verifier: Option<&certshift_verifier>,
    hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe {
        output_any_hash(hash, || {
            crate::base::features::PATH
                .require()
                .and_then(|()| Ok(given(verifier, "verifier")?.0.fingerprint()))
        })
    }
}

/// The bytes that the verifier's cache holds now, for choosing its size.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_cache_used(verifier: Option<&certshift_verifier>) -> size_t {
    verifier.map_or(0, |verifier| verifier.0.cached_bytes())
}

/// Builds and checks a path from the request's leaf to an anchor, with all that the verifier and
/// the request ask for.
///
/// Statuses: that of the request's first failed call; any about algorithms, signatures, paths,
/// alternative signatures, deltas or SCTs. Of several failed paths, it is that of the one that
/// got furthest.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verify(
    verifier: Option<&certshift_verifier>,
    request: Option<&certshift_request>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        let request = request::read(request)?;
        given(verifier, "verifier")?.0.verify(request, report)
    })
}

/// For a TLS stack that has validated a path itself: the request's certificates are that path, from
/// the leaf to the anchor. Any other order is NO_PATH. This adds the verifier's checks of alternative
/// signatures, algorithms, policies, revocation, deltas and SCTs, and the request's hosts and depth. It
/// takes constraints, dates and the purpose on trust, and warns if the last two would fail.
///
/// The path ends at the first issuer whose name and key the verifier has an anchor for, even if that
/// is the one above the last certificate. That anchor's alternative key, dates and constraints count.
/// If there is none, the caller's anchor is trusted. A valid delta never stands in for the base.
/// Never use it on a chain that nobody has validated.
///
/// Statuses: as certshift_verify.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_augment(
    verifier: Option<&certshift_verifier>,
    request: Option<&certshift_request>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| given(verifier, "verifier")?.0.augment(request::read(request)?, report))
}

/// Whether the verifier looks at alternative signatures ("hybrid"), wants a delta's path ("delta"),
/// or has a CT policy ("ct").
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_checks(
    verifier: Option<&certshift_verifier>,
    feature: *const c_char,
) -> bool {
    // SAFETY: the header's contract for strings.
    let feature = unsafe { string(feature, "feature") };
    verifier.zip(feature.ok()).is_some_and(|(verifier, feature)| verifier.0.checks(feature))
}

/// Whether certshift_augment sees to a certificate extension, by its dotted identifier, so that the
/// caller's own stack need not refuse it for being critical.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_handles_extension(
    verifier: Option<&certshift_verifier>,
    extension: *const c_char,
) -> bool {
    // SAFETY: the header's contract for strings.
    let extension = unsafe { string(extension, "extension") }.and_then(oid::from_dotted);
    verifier.zip(extension.ok()).is_some_and(|(verifier, extension)| verifier.0.handles_extension(&extension))
}

/// Checks the signatures on the first certificate or CRL of a file with an issuer's keys, under
/// one of CERTSHIFT_ALT_*. It checks nothing else: no name, date or trust.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, ALT_*, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signature_verify(
    issuer: Option<&certshift_cert>,
    data: *const u8,
    len: size_t,
    alt_mode: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        signature::verify(data, Some(certificate(issuer, "issuer")?), builder::alt_mode(alt_mode)?, report)
    })
}

/// As certshift_signature_verify, for a CSR or a self-signed certificate, with its own keys. The
/// delta signature of a paired CSR is checked too.
///
/// Statuses: as certshift_signature_verify, and DELTA_INVALID, DELTA_SIGNATURE_BAD.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signature_verify_self(
    data: *const u8,
    len: size_t,
    alt_mode: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        signature::verify(unsafe { bytes(data, len, "data") }?, None, builder::alt_mode(alt_mode)?, report)
    })
}

/// Describes the certificates, CRLs, CSRs, OCSP responses, public keys and TRCs of a file, in the
/// report's JSON and text. OK means only that they could be read.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_inspect(
    data: *const u8,
    len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        inspect::inspect(unsafe { bytes(data, len, "data") }?, given(report, "report")?)
    })
}
