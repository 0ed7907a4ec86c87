//! Revocation data that comes with a request, not with the verifier.

use std::sync::Arc;

use libc::size_t;

use super::boundary::{bytes, create, given};
use super::builder;
use super::request::{self, certshift_request};
use crate::features;
use crate::status::certshift_status;
use crate::x509::{self, Crl};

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

/// Sets which certificates need a CRL, for this request: one of CERTSHIFT_REVOCATION_*, with the same
/// defaults. If the verifier's mode is stricter, that one counts.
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
