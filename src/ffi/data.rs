//! Signatures over any data.

use bytes::Bytes;

use super::boundary::{bytes, choose, create, given, guard, string};
use super::buffer::certshift_buffer;
use super::cert::certificate;
use super::path::{CERTSHIFT_SIGNATURE_ALTERNATIVE, CERTSHIFT_SIGNATURE_CONVENTIONAL};
use super::report::reporting;
use super::request::{self, certshift_request};
use super::results::{certshift_cert, certshift_report};
use super::signer::{self, certshift_signer};
use super::verify::certshift_verifier;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::status::certshift_status;
use crate::crypto::Algorithm;
use crate::platform::c::{c_char, size_t};
use crate::verifier::data::{self, Detached};

/// # Safety
/// As `string`, and as `bytes`.
pub(super) unsafe fn detached(
    algorithm: *const c_char,
    signature: *const u8,
    length: size_t,
) -> Result<Detached> {
    // SAFETY: the caller vouches for both.
    let (name, bytes) = unsafe {
        (
            (!algorithm.is_null()).then(|| string(algorithm, "algorithm")).transpose()?,
            bytes(signature, length, "a signature")?,
        )
    };
    limits::INPUT_BYTES.check(bytes.len())?;
    let (algorithm, bytes) = (name.map(Algorithm::from_name).transpose()?, Bytes::copy_from_slice(bytes));
    Ok(Detached { algorithm, bytes, ..Detached::default() })
}

/// Checks a request's chain, and then both signatures over some data, such as a firmware image,
/// with the keys of the accepted certificate. The verifier's rules bind these as they do a link, so
/// a signer with an alternative key has to have used it; `alt_signature_len` is 0 if there is none.
/// Unless the request has a purpose, it is code signing. Each algorithm is a name as for
/// certshift_signer_new, or NULL for the key's usual one. An ECDSA signature is DER, and a PSS salt
/// may have any length.
///
/// `signature` may also be a CMS signature in DER or PEM. It names its signers, of whom one trusted is
/// enough, and the request then needs only the certificates that it does not enclose.
///
/// Statuses: those of certshift_verify.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verify_data(
    verifier: Option<&certshift_verifier>,
    request: Option<&certshift_request>,
    data: *const u8,
    len: size_t,
    algorithm: *const c_char,
    signature: *const u8,
    signature_len: size_t,
    alt_algorithm: *const c_char,
    alt_signature: *const u8,
    alt_signature_len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes and strings.
        let (data, signatures) = unsafe {
            (
                bytes(data, len, "data")?,
                [
                    detached(algorithm, signature, signature_len)?,
                    detached(alt_algorithm, alt_signature, alt_signature_len)?,
                ],
            )
        };
        given(verifier, "verifier")?.0.verify_data(request::read(request)?, data, signatures, report)
    })
}

/// Checks one signature over some data with one key of a certificate:
/// CERTSHIFT_SIGNATURE_CONVENTIONAL or _ALTERNATIVE. It does not ask whether the certificate is
/// trusted. `algorithm` is as for certshift_verify_data.
///
/// Statuses: BAD_SIGNATURE, ALT_SIGNATURE_BAD, ALT_SIGNATURE_MISSING, ALT_KEY_MISSING, KEY_USAGE,
/// UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_verify_data(
    cert: Option<&certshift_cert>,
    which: u32,
    data: *const u8,
    len: size_t,
    algorithm: *const c_char,
    signature: *const u8,
    signature_len: size_t,
) -> certshift_status {
    guard(|| {
        let keys = [(CERTSHIFT_SIGNATURE_CONVENTIONAL, false), (CERTSHIFT_SIGNATURE_ALTERNATIVE, true)];
        // SAFETY: the header's contract for bytes and strings.
        let (data, signature) =
            unsafe { (bytes(data, len, "data")?, detached(algorithm, signature, signature_len)?) };
        data::verify_with(
            certificate(cert, "cert")?,
            choose(which, &keys, "CERTSHIFT_SIGNATURE_")?,
            data,
            &signature,
        )
    })
}

/// Signs any data. Use a key that signs nothing else: data can be a certificate in disguise. The
/// caller frees `*signature`.
///
/// Statuses: CALLBACK_FAILED, BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signer_sign(
    signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    signature: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(signature, || {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        limits::INPUT_BYTES.check(data.len())?;
        signer::read(signer, "signer")?.sign(data).map(certshift_buffer::new)
    })
}
