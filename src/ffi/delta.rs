//! Paired certificates and CSRs.

use super::boundary::{bytes, choose, create, lend};
use super::buffer::certshift_buffer;
use super::builder::{self, certshift_verifier_builder};
use super::request::{self, certshift_request};
use super::results::{
    CERTSHIFT_PAIRED_BASE, CERTSHIFT_PAIRED_BOTH, CERTSHIFT_PAIRED_DELTA, CERTSHIFT_PAIRED_EITHER,
};
use crate::asn1::write;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::signature;
use crate::platform::c::size_t;
use crate::verifier::Paired;
use crate::{delta, x509};

/// Sets which of the leaf's pair needs a valid path: one of CERTSHIFT_PAIRED_*. The default is
/// the base. With DELTA or EITHER, OK may say nothing about the key of the certificate given: use
/// the key of certshift_report_accepted_cert.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_paired(
    builder: Option<&mut certshift_verifier_builder>,
    mode: u32,
) -> certshift_status {
    let modes = [
        (CERTSHIFT_PAIRED_BASE, Paired::Base),
        (CERTSHIFT_PAIRED_DELTA, Paired::Delta),
        (CERTSHIFT_PAIRED_BOTH, Paired::Both),
        (CERTSHIFT_PAIRED_EITHER, Paired::Either),
    ];
    builder::change(builder, |builder| builder.set_paired(choose(mode, &modes, "CERTSHIFT_PAIRED_")?))
}

/// Also trusts the Delta Certificate inside each anchor. Off by default: a descriptor is not a
/// statement of trust.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_trust_delta_anchors(
    builder: Option<&mut certshift_verifier_builder>,
    trusted: bool,
) -> certshift_status {
    builder::change(builder, |builder| builder.set_trust_delta_anchors(trusted))
}

/// Demands a valid base whatever the verifier's mode, so that DELTA acts as BOTH, and EITHER as
/// BASE. Set it whenever the peer has proved the base's key, as in a TLS handshake.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_require_base(
    request: Option<&mut certshift_request>,
    required: bool,
) -> certshift_status {
    request::change(request, |request| {
        request.require_base = required;
        Ok(())
    })
}

/// Turns the first certificate of a file, a Base Certificate, into the DER of its Delta
/// Certificate. No signature is checked, so the algorithms need not be known. The caller frees
/// `*delta`.
///
/// Statuses: MALFORMED, DELTA_ABSENT, DELTA_INVALID, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_delta_reconstruct(
    data: *const u8,
    len: size_t,
    delta: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(delta, || {
        // SAFETY: the header's contract for bytes.
        let base = x509::first_certificate(unsafe { bytes(data, len, "data") }?)?;
        delta::reconstruct(&base).map(certshift_buffer::new)
    })
}

/// What a verified paired CSR asks for its Delta Certificate, with the base's values where it
/// gives none. Immutable.
pub struct certshift_delta_csr {
    request: delta::Request,
    extensions: Option<Vec<u8>>,
}

/// Checks the signatures of the first CSR of a file: its own, the delta's and, if it has one, the
/// alternative signature. The caller frees `*csr`.
///
/// Statuses: DELTA_ABSENT, and those of certshift_signature_verify_self.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_delta_csr_verify(
    data: *const u8,
    len: size_t,
    csr: Option<&mut *mut certshift_delta_csr>,
) -> certshift_status {
    create(csr, || {
        // SAFETY: the header's contract for bytes.
        let request = signature::verify_paired_csr(unsafe { bytes(data, len, "data") }?)?;
        let listed: Vec<_> = request.extensions.iter().map(|item| &item.raw).collect();
        let extensions = (!listed.is_empty()).then(|| write::sequence(&listed));
        Ok(certshift_delta_csr { request, extensions })
    })
}

/// Frees a verified CSR.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_delta_csr_free(csr: Option<Box<certshift_delta_csr>>) {
    drop(csr);
}

/// The delta's key as a DER SubjectPublicKeyInfo, borrowed from the handle.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_delta_csr_public_key(
    csr: Option<&certshift_delta_csr>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(csr.map(|csr| &*csr.request.key), len)
}

/// The delta's subject as a DER Name, borrowed from the handle.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_delta_csr_subject_der(
    csr: Option<&certshift_delta_csr>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(csr.map(|csr| &*csr.request.subject.der), len)
}

/// All the extensions asked for the delta, as DER Extensions borrowed from the handle; NULL if
/// there are none.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_delta_csr_extensions_der(
    csr: Option<&certshift_delta_csr>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(csr.and_then(|csr| csr.extensions.as_deref()), len)
}
