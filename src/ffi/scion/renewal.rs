//! The three steps of renewing an AS's chain.

use super::store::{self, certshift_scion_store};
use crate::base::status::certshift_status;
use crate::base::time::Time;
use crate::checks::control_service;
use crate::ffi::boundary::{bytes, create};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::cert::certificate;
use crate::ffi::general::time_or_now;
use crate::ffi::report::{making, reporting};
use crate::ffi::results::{certshift_cert, certshift_report};
use crate::ffi::signer::{self, certshift_signer};
use crate::platform::c::size_t;
use crate::scion::{IsdAs, Type, renewal};
use crate::x509::Validity;

/// For an AS: a ChainRenewalRequest for `new_key`, signed with a current key that the store has.
/// The caller frees `*request`.
///
/// Statuses: as certshift_scion_store_sign_message. An expired chain cannot be renewed.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_renewal_request(
    store: Option<&certshift_scion_store>,
    isd_as: u64,
    new_key: Option<&certshift_signer>,
    time: i64,
    request: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(request, || {
        store::read(store)?
            .request_renewal(IsdAs(isd_as), signer::read(new_key, "new_key")?, time_or_now(time)?)
            .map(certshift_buffer::new)
    })
}

/// The DER of the CMS inside a ChainRenewalRequest, which is what a CA's HTTP interface takes. The
/// caller frees `*cms`.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_renewal_cms(
    request: *const u8,
    request_len: size_t,
    cms: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(cms, || {
        // SAFETY: the header's contract for bytes.
        renewal::bare_request(unsafe { bytes(request, request_len, "request") }?).map(certshift_buffer::new)
    })
}

/// For a CA in the ISD `isd`: checks a ChainRenewalRequest or its bare CMS, and issues nothing. The report's
/// accepted certificate is the current one of the AS that asks, so that the CA can apply its own
/// policy.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, SCION_CHAIN, NOT_BUILT; those of
/// certshift_scion_store_verify_chain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_renewal_verify(
    store: Option<&certshift_scion_store>,
    isd: u16,
    request: *const u8,
    request_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        let request = unsafe { bytes(request, request_len, "request") }?;
        control_service::check_renewal(store::read(store)?, isd, request, time_or_now(time)?, report)
    })
}

/// For a CA: checks a request as certshift_scion_renewal_verify does, and gives the
/// ChainRenewalResponse. The new certificate lasts `lifetime_seconds` from the time; 0 means three
/// days. The response is signed with the AS key of the CA's own AS, which the store has to have.
/// The report's accepted certificate is the new one. It warns with "chain-cut-short" if the chain's
/// root stops counting before that expires. The caller frees `*response`.
///
/// Statuses: EXPIRED if `ca` does not cover the new certificate; those of
/// certshift_scion_renewal_verify and certshift_scion_store_sign_message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_renewal_issue(
    store: Option<&certshift_scion_store>,
    ca: Option<&certshift_cert>,
    ca_key: Option<&certshift_signer>,
    request: *const u8,
    request_len: size_t,
    lifetime_seconds: u32,
    time: i64,
    response: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(response, report, |report| {
        crate::base::features::SCION_SIGN.require()?;
        // SAFETY: the header's contract for bytes.
        let request = unsafe { bytes(request, request_len, "request") }?;
        let lifetime =
            if lifetime_seconds == 0 { Type::As.usual_lifetime() } else { lifetime_seconds.into() };
        let start = time_or_now(time)?.seconds();
        let validity = Validity {
            not_before: Time::from_seconds(start)?,
            not_after: Time::from_seconds(start + lifetime)?,
        };
        let ca = (certificate(ca, "ca")?, &**signer::read(ca_key, "ca_key")?);
        control_service::issue_renewal(store::read(store)?, ca, request, validity, report)
            .map(certshift_buffer::new)
    })
}

/// For the AS: checks that a ChainRenewalResponse, or a file of two certificates, has a valid chain
/// for `isd_as` and for the file `new_public_key`, and gives it as PEM. The report may warn with
/// "chain-cut-short". Nothing is replaced: save it, then call
/// certshift_scion_store_add_signer. The caller frees `*chain`.
///
/// Statuses: MALFORMED, SCION_CHAIN, NOT_BUILT; those of certshift_scion_store_verify_chain. After
/// NO_PATH, fetch the ISD's newest TRC and try again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_renewal_accept(
    store: Option<&certshift_scion_store>,
    isd_as: u64,
    new_public_key: *const u8,
    new_public_key_len: size_t,
    response: *const u8,
    response_len: size_t,
    time: i64,
    chain: Option<&mut *mut certshift_buffer>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    making(chain, report, |report| {
        crate::base::features::SCION_SIGN.require()?;
        // SAFETY: the header's contract for bytes.
        let (new_public_key, response) = unsafe {
            (
                bytes(new_public_key, new_public_key_len, "new_public_key")?,
                bytes(response, response_len, "response")?,
            )
        };
        control_service::check_renewed(
            store::read(store)?,
            IsdAs(isd_as),
            new_public_key,
            response,
            time_or_now(time)?,
            report,
        )
        .map(certshift_buffer::new)
    })
}
