//! One certificate and its fields.

use alloc::sync::Arc;
use core::sync::atomic::Ordering;

use super::boundary::{bytes, create, given, guard, lend, lend_text, string};
use super::buffer::certshift_buffer;
use super::results::{certshift_cert, certshift_report};
use crate::base::error::Within;
use crate::base::findings::{Finding, Warned};
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::signature;
use crate::hybrid;
use crate::path::Host;
use crate::platform::c::{c_char, size_t};
use crate::x509::{self, Certificate};

pub(super) fn certificate<'a>(
    cert: Option<&'a certshift_cert>,
    name: &str,
) -> crate::base::error::Result<&'a Arc<Certificate>> {
    Ok(&given(cert, name)?.certificate)
}

/// Parses the first certificate of a file. Its algorithms need not be known. If there are more,
/// certshift_cert_warnings says so. The caller frees `*cert`.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_parse(
    data: *const u8,
    len: size_t,
    cert: Option<&mut *mut certshift_cert>,
) -> certshift_status {
    create(cert, || {
        // SAFETY: the header's contract for bytes.
        let mut all = x509::load_certificates(unsafe { bytes(data, len, "data") }?)?;
        let warnings = Finding::further_objects("the file", all.len()).into_iter().collect();
        Ok(certshift_cert::warned(Warned { value: all.swap_remove(0), warnings }))
    })
}

/// Picks the issuer of `cert` out of a file, such as a chain or a bundle, by its name and signature.
/// This says nothing about trust. The caller frees `*issuer`.
///
/// Statuses: MALFORMED; NO_PATH if it is not there; NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_find_issuer(
    cert: Option<&certshift_cert>,
    data: *const u8,
    len: size_t,
    issuer: Option<&mut *mut certshift_cert>,
) -> certshift_status {
    create(issuer, || {
        // SAFETY: the header's contract for bytes.
        let file = unsafe { bytes(data, len, "data") }?;
        Ok(certshift_cert::new(&signature::find_issuer(certificate(cert, "cert")?, file)?))
    })
}

/// Frees a certificate that the caller owns; not one borrowed from a report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_free(cert: *mut certshift_cert) {
    // SAFETY: the header's contract for handles.
    let Some(owners) = (unsafe { cert.as_ref() }).map(|cert| &cert.further_owners) else { return };
    if owners.fetch_update(Ordering::AcqRel, Ordering::Acquire, |count| count.checked_sub(1)).is_err() {
        // SAFETY: the handle came from a Box, and this was its last owner.
        drop(unsafe { Box::from_raw(cert) });
    }
}

/// A report that holds the warnings of the call that gave this certificate, borrowed from the
/// certificate. NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_warnings(cert: Option<&certshift_cert>) -> Option<&certshift_report> {
    cert?.warnings.as_deref()
}

/// The certificate's DER, borrowed from it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_der(cert: Option<&certshift_cert>, len: Option<&mut size_t>) -> *const u8 {
    lend(cert.map(|cert| &**cert.certificate.der()), len)
}

/// The certificate as PEM, with its trust settings if it has any: the form in which to store a
/// root. The caller frees `*pem`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_pem(
    cert: Option<&certshift_cert>,
    pem: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(pem, || Ok(certshift_buffer::new(certificate(cert, "cert")?.to_pem())))
}

/// The subject as escaped text, borrowed from the certificate. It is for display, not comparison.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_subject(cert: Option<&certshift_cert>) -> *const c_char {
    lend_text(cert.map(|cert| &cert.subject))
}

/// The issuer as escaped text, borrowed from the certificate.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_issuer(cert: Option<&certshift_cert>) -> *const c_char {
    lend_text(cert.map(|cert| &cert.issuer))
}

/// The issuer as a DER Name, borrowed from the certificate, for looking up CRLs.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_issuer_der(
    cert: Option<&certshift_cert>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(cert.map(|cert| &*cert.certificate.issuer.der), len)
}

/// The first second of the certificate's validity.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_not_before(cert: Option<&certshift_cert>) -> i64 {
    cert.map_or(0, |cert| cert.certificate.validity.not_before.seconds())
}

/// The last second of the certificate's validity.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_not_after(cert: Option<&certshift_cert>) -> i64 {
    cert.map_or(0, |cert| cert.certificate.validity.not_after.seconds())
}

/// The conventional key as a DER SubjectPublicKeyInfo, borrowed from the certificate.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_public_key(
    cert: Option<&certshift_cert>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(cert.map(|cert| &*cert.certificate.key), len)
}

/// The alternative key as a DER SubjectPublicKeyInfo, borrowed from the certificate. NULL if
/// there is none, or if it is malformed.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_alt_public_key(
    cert: Option<&certshift_cert>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(cert.and_then(|cert| hybrid::alt_key(&cert.certificate.signed).ok()?), len)
}

/// The bytes that an alternative signature covers: the TBSCertificate without its signature
/// field and its altSignatureValue. The caller frees `*pre_tbs`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_pre_tbs(
    cert: Option<&certshift_cert>,
    pre_tbs: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(pre_tbs, || hybrid::pre_tbs(&certificate(cert, "cert")?.signed).map(certshift_buffer::new))
}

/// Whether the certificate names a host, by the rules of certshift_request_set_host.
///
/// Statuses: HOST_MISMATCH; INVALID_ARGUMENT if `host` is neither a DNS name nor an address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_check_host(
    cert: Option<&certshift_cert>,
    host: *const c_char,
) -> certshift_status {
    guard(|| {
        let certificate = certificate(cert, "cert")?;
        // SAFETY: the header's contract for strings.
        let host = Host::parse(unsafe { string(host, "host") }?)?;
        Host::check_any(&[host], certificate).within(certificate)
    })
}
