//! Revocation data that comes with a request, not with the verifier.

use alloc::sync::Arc;

use super::boundary::{bytes, create, given};
use super::buffer::certshift_buffer;
use super::builder;
use super::cert::certificate;
use super::request::{self, certshift_request};
use super::results::certshift_cert;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::platform::c::size_t;
use crate::x509::{self, Crl, ocsp};

/// The CRLs of one file, parsed and indexed once for any number of requests. Immutable.
pub struct certshift_crls(Vec<Arc<Crl>>);

/// Parses every CRL of a file. The caller frees `*crls`.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_crls_parse(
    data: *const u8,
    len: size_t,
    crls: Option<&mut *mut certshift_crls>,
) -> certshift_status {
    create(crls, || {
        features::PATH.require()?;
        // SAFETY: the header's contract for bytes.
        Ok(certshift_crls(
            x509::load_crls(unsafe { bytes(data, len, "data") }?)?.into_iter().map(Arc::new).collect(),
        ))
    })
}

/// Frees the handle. Requests that have its CRLs keep them.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_crls_free(crls: Option<Box<certshift_crls>>) {
    drop(crls);
}

/// Adds CRLs that count for this request, besides the verifier's and under the same rules. They are
/// shared, not copied, and a verifier checks the signatures of each only once.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_add_crls(
    request: Option<&mut certshift_request>,
    crls: Option<&certshift_crls>,
) -> certshift_status {
    request::change(request, |request| {
        features::PATH.require()?;
        given(crls, "crls")?.0.iter().try_for_each(|crl| request.crls.add(crl))
    })
}

/// Sets which certificates need a CRL or an OCSP response, for this request: one of
/// CERTSHIFT_REVOCATION_*. If the verifier's mode is stricter, that one counts.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_revocation(
    request: Option<&mut certshift_request>,
    mode: u32,
) -> certshift_status {
    request::change(request, |request| {
        request.revocation = Some(builder::revocation(mode)?);
        Ok(())
    })
}

/// Adds a file with one OCSP response, for the status of any certificate of the path. Unless
/// certshift_request_set_revocation says otherwise, the leaf then needs a response or a CRL that
/// vouches for it. A response that is malformed or not authentic vouches for nobody, and is no
/// error.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_ocsp_response(
    request: Option<&mut certshift_request>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    request::change(request, |request| {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        request.add_ocsp_response(data)
    })
}

/// For a TLS client that asked for a stapled OCSP response: adds what the server sent, with a `len`
/// of 0 for nothing. It can revoke the leaf whatever the revocation mode. It has to vouch for the
/// leaf if `required`, or if the chain promises a staple (RFC 7633).
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_staple(
    request: Option<&mut certshift_request>,
    data: *const u8,
    len: size_t,
    required: bool,
) -> certshift_status {
    request::change(request, |request| {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        request.add_staple(data, required)
    })
}

/// The DER of an OCSP request for a certificate. POST it to a CERTSHIFT_ADDRESS_OCSP of the
/// certificate, as application/ocsp-request. The caller frees `*request`.
///
/// Statuses: NO_PATH if `issuer` is not its issuer; NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ocsp_request(
    cert: Option<&certshift_cert>,
    issuer: Option<&certshift_cert>,
    request: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(request, || {
        ocsp::request_for(certificate(cert, "cert")?, certificate(issuer, "issuer")?)
            .map(certshift_buffer::new)
    })
}
