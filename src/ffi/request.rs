//! One peer's certificates, and what is expected of them.

use super::boundary::{Poisonable, bytes, choose, given, lend, string};
use super::general::optional_time;
use crate::asn1::oid;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::path::Purpose;
use crate::platform::c::{c_char, size_t};
use crate::verifier::Request;
use crate::x509::oids;

/// Key purposes are not checked. The default without a host.
pub const CERTSHIFT_PURPOSE_ANY: u32 = 21;
/// A TLS server. The default with a host.
pub const CERTSHIFT_PURPOSE_SERVER: u32 = 22;
/// A TLS client.
pub const CERTSHIFT_PURPOSE_CLIENT: u32 = 23;
/// Signing code or firmware. The leaf's extKeyUsage has to list it.
pub const CERTSHIFT_PURPOSE_CODE_SIGNING: u32 = 24;

/// A chain, and what to check it for. Set up by one thread at a time; any number of
/// verifications may then read it at once. A failed call poisons it.
pub struct certshift_request(Poisonable<Request>);

pub(super) fn change(
    request: Option<&mut certshift_request>,
    change: impl FnOnce(&mut Request) -> Result<()>,
) -> certshift_status {
    Poisonable::set(request.map(|request| &mut request.0), change)
}

pub(super) fn read(request: Option<&certshift_request>) -> Result<&Request> {
    given(request, "request")?.0.get()
}

/// An empty request. Never NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_new() -> Box<certshift_request> {
    Box::new(certshift_request(Poisonable::default()))
}

/// Frees a request.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_free(request: Option<Box<certshift_request>>) {
    drop(request);
}

/// Adds every certificate of a file. The first one added is the leaf; the rest may be in any order.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_certs(
    request: Option<&mut certshift_request>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(request, |request| request.add_certificates(unsafe { bytes(data, len, "data") }?))
}

/// The DER of one of the certificates that were added, without repeats, borrowed from the request.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_cert_der(
    request: Option<&certshift_request>,
    index: size_t,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(
        read(request).ok().and_then(|request| request.certificates.get(index)).map(|cert| &**cert.der()),
        len,
    )
}

/// Sets the ASCII DNS name, or the IP address, that the leaf's subjectAltName has to match. It
/// replaces earlier hosts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_set_host(
    request: Option<&mut certshift_request>,
    host: *const c_char,
) -> certshift_status {
    change(request, |request| {
        request.hosts.clear();
        // SAFETY: the header's contract for strings.
        request.add_host(unsafe { string(host, "host") }?)
    })
}

/// Adds another acceptable host. The leaf has to match one of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_add_host(
    request: Option<&mut certshift_request>,
    host: *const c_char,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    change(request, |request| request.add_host(unsafe { string(host, "host") }?))
}

/// Sets what the chain is for: one of CERTSHIFT_PURPOSE_*.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_purpose(
    request: Option<&mut certshift_request>,
    purpose: u32,
) -> certshift_status {
    change(request, |request| {
        let purposes = [
            (CERTSHIFT_PURPOSE_ANY, Purpose::Any),
            (CERTSHIFT_PURPOSE_SERVER, Purpose::Server),
            (CERTSHIFT_PURPOSE_CLIENT, Purpose::Client),
            (CERTSHIFT_PURPOSE_CODE_SIGNING, Purpose::from_oid(oids::CODE_SIGNING)?),
        ];
        request.purpose = Some(choose(purpose, &purposes, "CERTSHIFT_PURPOSE_")?);
        Ok(())
    })
}

/// Sets any purpose, by its dotted identifier. Outside TLS, the leaf's extKeyUsage has to list it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_request_set_purpose_oid(
    request: Option<&mut certshift_request>,
    oid: *const c_char,
) -> certshift_status {
    change(request, |request| {
        // SAFETY: the header's contract for strings.
        request.purpose = Some(Purpose::from_oid(&oid::from_dotted(unsafe { string(oid, "oid") }?)?)?);
        Ok(())
    })
}

/// Sets the time of the check. The default is CERTSHIFT_TIME_NOW, read at each verification.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_time(
    request: Option<&mut certshift_request>,
    time: i64,
) -> certshift_status {
    change(request, |request| {
        request.time = optional_time(time)?;
        Ok(())
    })
}

/// Sets how many certificates may stand between the leaf and the anchor.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_max_depth(
    request: Option<&mut certshift_request>,
    intermediates: u32,
) -> certshift_status {
    change(request, |request| {
        request.most_intermediates = Some(intermediates as usize);
        Ok(())
    })
}
