//! Signing new objects from templates.

use super::boundary::{bytes, create};
use super::buffer::certshift_buffer;
use super::ct::{certshift_ct_logs, read_logs};
use super::request::{self, certshift_request};
use super::results::certshift_cert;
use super::signer::{self, certshift_signer};
use crate::base::error::Result;
use crate::base::status::certshift_status;
use crate::issue::{self, Signers, paired, rekeyed, transparency};
use crate::platform::c::size_t;

fn signers<'a>(main: Option<&'a certshift_signer>, alt: Option<&'a certshift_signer>) -> Result<Signers<'a>> {
    Ok(Signers {
        main: signer::read(main, "signer")?,
        alt: signer::read(alt, "alt_signer").ok().map(|alt| &**alt),
    })
}

/// An input that is left out by a NULL pointer. An empty file is still an input, and an error.
///
/// # Safety
/// As `bytes`.
unsafe fn optional<'a>(data: *const u8, length: size_t, name: &str) -> Result<Option<&'a [u8]>> {
    // SAFETY: the caller vouches for it.
    unsafe { bytes(data, length, name) }.map(|bytes| (!data.is_null()).then_some(bytes))
}

/// Signs a template with both keys. A template is a file with one ordinary certificate, CRL or
/// CSR, whose own signature is discarded. `subject_alt_key` is a file with a public key or the
/// subject's own hybrid CSR, or else NULL; what signs itself and has no alternative key gets that of
/// `alt_signer`. As from every certshift_issue_* function, the result is DER, which the caller frees;
/// look at its certshift_buffer_warnings.
///
/// Statuses, for all of them: MALFORMED; BAD_SIGNATURE for a faulty signer, or one that is not the
/// template's own key where it has to be; CALLBACK_FAILED; SCION_PROFILE for a template with an
/// ISD-AS; DELTA_INVALID if the change would spoil a delta; ALT_KEY_MISSING for a hybrid template
/// without `alt_signer`; ALT_SIGNATURE_BAD; NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_hybrid(
    signer: Option<&certshift_signer>,
    alt_signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    subject_alt_key: *const u8,
    subject_alt_key_len: size_t,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let (template, key) = unsafe {
            (bytes(data, len, "data")?, optional(subject_alt_key, subject_alt_key_len, "subject_alt_key")?)
        };
        issue::hybrid(signers(signer, alt_signer)?, template, key).map(certshift_buffer::warned)
    })
}

/// Signs a certificate template as the Base Certificate of `delta`, a file with a certificate that
/// is already signed. `alt_signer` is NULL unless the pair is also hybrid.
///
/// Statuses: as certshift_issue_hybrid; DELTA_INVALID names the field that no descriptor can express.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_base_cert(
    signer: Option<&certshift_signer>,
    alt_signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    delta: *const u8,
    delta_len: size_t,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let (template, delta) = unsafe { (bytes(data, len, "data")?, bytes(delta, delta_len, "delta")?) };
        paired::base_certificate(signers(signer, alt_signer)?, template, delta).map(certshift_buffer::warned)
    })
}

/// Signs a CSR template so that it also asks for a Delta Certificate for the key of `delta_signer`.
/// `delta` is a CSR template with the delta's subject and extensions, or NULL for the base's.
///
/// Statuses: as certshift_issue_base_cert.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_paired_csr(
    signer: Option<&certshift_signer>,
    delta_signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    delta: *const u8,
    delta_len: size_t,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let (template, delta) = unsafe { (bytes(data, len, "data")?, optional(delta, delta_len, "delta")?) };
        paired::request(
            signer::read(signer, "signer")?,
            signer::read(delta_signer, "delta_signer")?,
            template,
            delta,
        )
        .map(certshift_buffer::warned)
    })
}

/// Signs a root template with the SHA-256 hash of `next_key`, a file with a public key.
/// `alt_signer` is NULL unless the root is also to be hybrid.
///
/// Statuses: as certshift_issue_hybrid; ROLLOVER_INVALID; those of an unusable next key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_committed_root(
    signer: Option<&certshift_signer>,
    alt_signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    next_key: *const u8,
    next_key_len: size_t,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let (template, next_key) =
            unsafe { (bytes(data, len, "data")?, bytes(next_key, next_key_len, "next_key")?) };
        issue::committed_root(signers(signer, alt_signer)?, template, next_key).map(certshift_buffer::warned)
    })
}

/// Signs a certificate template as a CT precertificate.
///
/// Statuses: as certshift_issue_hybrid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_precert(
    signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let template = unsafe { bytes(data, len, "data") }?;
        transparency::precertificate(signer::read(signer, "signer")?, template).map(certshift_buffer::warned)
    })
}

/// Signs the final certificate. The request holds the precertificate, or its template, and the
/// SCTs from certshift_request_add_scts. Each has to be one of these logs' for that certificate, and
/// has to count at the request's time.
///
/// Statuses: as certshift_issue_hybrid; SCT_ABSENT, SCT_UNKNOWN_LOG, SCT_BAD_SIGNATURE, SCT_FUTURE.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_issue_final_cert(
    signer: Option<&certshift_signer>,
    logs: Option<&certshift_ct_logs>,
    request: Option<&certshift_request>,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        transparency::final_certificate(
            signer::read(signer, "signer")?,
            read_logs(logs)?,
            request::read(request)?,
        )
        .map(certshift_buffer::warned)
    })
}

/// Signs a certificate template anew with another subject key and issuer, for keys that your CA
/// software does not know. It gets a new serial number and key identifiers, and a key that can only
/// sign loses the usages for encryption. `subject_key` is a file with a public key or a CSR; of a
/// paired CSR, the delta's key is taken. If it is NULL, the key stays. With a NULL `issuer` the
/// result is a root for the signer's key. `alt_signer` is NULL unless the issuer is hybrid.
///
/// Statuses: as certshift_issue_hybrid; NOT_A_CA, KEY_USAGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_issue_rekeyed(
    signer: Option<&certshift_signer>,
    alt_signer: Option<&certshift_signer>,
    data: *const u8,
    len: size_t,
    subject_key: *const u8,
    subject_key_len: size_t,
    issuer: Option<&certshift_cert>,
    issued: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(issued, || {
        // SAFETY: the header's contract for bytes.
        let (template, key) =
            unsafe { (bytes(data, len, "data")?, optional(subject_key, subject_key_len, "subject_key")?) };
        rekeyed::certificate(
            signers(signer, alt_signer)?,
            template,
            key,
            issuer.map(|issuer| &*issuer.certificate),
        )
        .map(certshift_buffer::warned)
    })
}
