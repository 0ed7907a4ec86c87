//! Fetching TRCs and chains, and serving them. The caller carries the messages.

use super::store::{self, certshift_scion_store};
use crate::base::status::certshift_status;
use crate::checks::scion;
use crate::ffi::boundary::{bytes, create, given, lend, lend_number};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::general::time_or_now;
use crate::ffi::report::reporting;
use crate::ffi::results::certshift_report;
use crate::platform::c::size_t;
use crate::scion::{Store, TrcId, exchange};

/// After SCION_TRC_NEEDED or SCION_KEY_UNKNOWN: the ISD-AS whose chain is missing, for an index
/// from 0; 0 past the last. Its certificate has to be for the key `*key_id`, borrowed from the
/// report, and to cover `*since` to `*until`. Any of the outputs may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_missing_chain(
    report: Option<&certshift_report>,
    index: size_t,
    key_id: Option<&mut *const u8>,
    key_id_len: Option<&mut size_t>,
    since: Option<&mut i64>,
    until: Option<&mut i64>,
) -> u64 {
    let wanted = report.and_then(|report| report.report.missing.chains.get(index));
    lend_number(Some(lend(wanted.map(|wanted| &*wanted.key_id), key_id_len)), key_id);
    lend_number(wanted.map(|wanted| wanted.span.not_before.seconds()), since);
    // A hop may end half-way through a second.
    lend_number(wanted.map(|wanted| (wanted.span.not_after.millis() + 999).div_euclid(1000)), until);
    wanted.map_or(0, |wanted| wanted.isd_as.0)
}

/// The ChainsRequest for the missing chain with that index. The caller frees `*request`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_chains_request(
    report: Option<&certshift_report>,
    index: size_t,
    request: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(request, || {
        let wanted = given(report, "report")?.report.missing.chains.get(index);
        Ok(certshift_buffer::new(
            wanted.ok_or_else(|| error!(InvalidArgument, "no chain {index} is missing"))?.to_request(),
        ))
    })
}

/// A TRCRequest. A base and serial number of 0 ask for the ISD's newest TRC. The caller frees
/// `*request`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_request(
    isd: u16,
    base: u64,
    serial: u64,
    request: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(request, || exchange::trc_request(TrcId { isd, base, serial }).map(certshift_buffer::new))
}

/// Answers a neighbour's TRCRequest with a TRCResponse. The caller frees `*response`.
///
/// Statuses: MALFORMED; SCION_TRC_NEEDED if the store has no signed copy of that TRC.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_answer_trc(
    store: Option<&certshift_scion_store>,
    request: *const u8,
    request_len: size_t,
    response: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(response, || {
        // SAFETY: the header's contract for bytes.
        let request = unsafe { bytes(request, request_len, "request") }?;
        store::read(store)?.answer_trc(request).map(certshift_buffer::new)
    })
}

/// Answers a ChainsRequest with a ChainsResponse: the kept chains that fit it and are valid at a
/// time. With none, it has no bytes. The caller frees `*response`.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_answer_chains(
    store: Option<&certshift_scion_store>,
    request: *const u8,
    request_len: size_t,
    time: i64,
    response: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(response, || {
        // SAFETY: the header's contract for bytes.
        let request = unsafe { bytes(request, request_len, "request") }?;
        store::read(store)?.answer_chains(request, time_or_now(time)?).map(certshift_buffer::new)
    })
}

/// Checks that a TRCResponse has the TRC that its request asked for, and goes on as
/// certshift_scion_store_update_trc.
///
/// Statuses: MALFORMED, and those of certshift_scion_store_update_trc.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_take_trc(
    store: Option<&certshift_scion_store>,
    request: *const u8,
    request_len: size_t,
    response: *const u8,
    response_len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        let (request, response) =
            unsafe { (bytes(request, request_len, "request")?, bytes(response, response_len, "response")?) };
        scion::update_trc(store::read(store)?, &Store::read_trc_reply(request, response)?, report)
    })
}

/// Keeps each chain of a ChainsResponse that its request asked for and that is valid at a time. The
/// others are passed over with a warning, but there has to be one.
///
/// Statuses: MALFORMED; SCION_KEY_UNKNOWN if it has no chain; those of
/// certshift_scion_store_add_chain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_take_chains(
    store: Option<&certshift_scion_store>,
    request: *const u8,
    request_len: size_t,
    response: *const u8,
    response_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |mut report| {
        // SAFETY: the header's contract for bytes.
        let (request, response) =
            unsafe { (bytes(request, request_len, "request")?, bytes(response, response_len, "response")?) };
        let (store, time) = (store::read(store)?, time_or_now(time)?);
        scion::changing(&mut report, |findings| store.take_chains(request, response, time, findings))
    })
}
