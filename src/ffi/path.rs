//! A path in a report.

use super::boundary::lend_text;
use super::results::{certshift_cert, certshift_path};
use crate::base::error::status_of;
use crate::base::status::{CERTSHIFT_INVALID_ARGUMENT, certshift_status};
use crate::platform::c::{c_char, size_t};

/// The signature in a certificate's standard fields.
pub const CERTSHIFT_SIGNATURE_CONVENTIONAL: u32 = 31;
/// The signature in its altSignatureValue.
pub const CERTSHIFT_SIGNATURE_ALTERNATIVE: u32 = 32;

/// The verdict on this path alone; INVALID_ARGUMENT for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_status(path: Option<&certshift_path>) -> certshift_status {
    path.map_or(CERTSHIFT_INVALID_ARGUMENT, |path| status_of(&path.path.result()) as certshift_status)
}

/// The number of certificates, with the anchor if the path reached one.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_length(path: Option<&certshift_path>) -> size_t {
    path.map_or(0, |path| path.certs.len())
}

/// A certificate, borrowed from the report.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_cert(
    path: Option<&certshift_path>,
    index: size_t,
) -> Option<&certshift_cert> {
    path?.certs.get(index)
}

/// The index of the certificate that failed; the path's length if none did.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_failed_index(path: Option<&certshift_path>) -> size_t {
    path.map_or(0, |path| path.path.failure.as_ref().map_or(path.certs.len(), |failure| failure.index))
}

/// The scheme, such as "p256" or "ml-dsa-65", of one of a certificate's signatures
/// (CERTSHIFT_SIGNATURE_*), borrowed from the report. NULL unless that signature was checked and
/// is valid.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_verified_algorithm(
    path: Option<&certshift_path>,
    index: size_t,
    signature: u32,
) -> *const c_char {
    lend_text(path.and_then(|path| match (path.schemes.get(index)?, signature) {
        ([scheme, _], CERTSHIFT_SIGNATURE_CONVENTIONAL) | ([_, scheme], CERTSHIFT_SIGNATURE_ALTERNATIVE) => {
            scheme.as_ref()
        }
        _ => None,
    }))
}

/// Whether a CRL or an OCSP response was consulted for a certificate, and vouched for it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_revocation_checked(path: Option<&certshift_path>, index: size_t) -> bool {
    path.and_then(|path| path.path.steps.get(index)).is_some_and(|step| step.not_revoked)
}

/// Whether the path is valid and every link has a verified ML-DSA, SLH-DSA or composite
/// signature. False for an anchor alone, which has no link.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_path_is_post_quantum(path: Option<&certshift_path>) -> bool {
    path.is_some_and(|path| path.path.is_post_quantum())
}
