//! Following a log through the caller's HTTP client.

use super::audit::{certshift_ct_auditor, certshift_ct_monitor, step, with_head};
use super::entry::certshift_ct_entry;
use super::head::certshift_ct_head;
use super::logs::{self, certshift_ct_log};
use super::messages::certshift_ct_reply;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ct::auditor::Auditor;
use crate::ct::monitor::Monitor;
use crate::ct::reader::{LogReader, Transport};
use crate::ffi::boundary::{bytes, c_string, choose, cleared, create, given, given_for_ct, string};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::results::certshift_report;
use crate::platform::c::{c_char, c_void, size_t};

/// In place of an index: after the last entry that the head has.
pub const CERTSHIFT_CT_END: u64 = u64::MAX;

/// A proved entry that is newer than its head, or has a wrong leaf_index, fails its batch.
pub const CERTSHIFT_CT_READ_STRICT: u32 = 131;
/// Such an entry is given like any other: the way on once the evidence has been kept.
pub const CERTSHIFT_CT_READ_ANYWAY: u32 = 132;

/// Gets `path`, such as "checkpoint" or "ct/v1/get-sth", below the log's URL. If the log answers
/// with 200 it stores the body, which has to stay valid until the next fetch, and returns true. It
/// may wait and try again. It must not call the reader, or the monitor that is reading.
pub type certshift_ct_fetch = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        path: *const c_char,
        body: *mut *const u8,
        len: *mut size_t,
    ) -> bool,
>;

/// The caller's callback, with its context.
struct Callback(certshift_ct_fetch, *mut c_void);

impl Transport for Callback {
    fn get(&mut self, path: &str) -> Option<&[u8]> {
        let (mut body, mut len) = (core::ptr::null(), 0);
        // SAFETY: the path outlives the call. The caller vouches for the callback, and for the body
        // until the next fetch, which cannot come while `self` is borrowed.
        unsafe {
            (self.0?)(self.1, c_string(path).as_ptr(), &mut body, &mut len)
                .then(|| bytes(body, len, "body").ok())?
        }
    }
}

/// Fetches from one log, of either kind. Every call that takes one may return CALLBACK_FAILED,
/// MALFORMED, LIMIT_EXCEEDED and PROOF_INVALID. Without evidence in the report that may be damage on
/// the way, so try again.
pub struct certshift_ct_reader(LogReader);

/// A reader of a Static CT log with this `origin`; or, if that is NULL, of an RFC 6962 log.
/// `context` has to outlive it. The caller frees `*reader`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_reader_new(
    log: Option<&certshift_ct_log>,
    origin: *const c_char,
    fetch: certshift_ct_fetch,
    context: *mut c_void,
    reader: Option<&mut *mut certshift_ct_reader>,
) -> certshift_status {
    create(reader, || {
        let (log, fetch) = (logs::one(log)?.clone(), Some(given(fetch, "fetch")?));
        // SAFETY: the header's contract for strings.
        let origin = (!origin.is_null()).then(|| unsafe { string(origin, "origin") }).transpose()?;
        ensure!(origin != Some(""), InvalidArgument, "the origin is empty");
        Ok(certshift_ct_reader(LogReader::new(
            log,
            origin.map(String::from),
            Box::new(Callback(fetch, context)),
        )))
    })
}

/// Frees a reader.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reader_free(reader: Option<Box<certshift_ct_reader>>) {
    drop(reader);
}

/// Fetches the log's head, and verifies its signature. The caller frees `*head`.
///
/// Statuses: BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reader_head(
    reader: Option<&mut certshift_ct_reader>,
    head: Option<&mut *mut certshift_ct_head>,
) -> certshift_status {
    create(head, || given_for_ct(reader, "reader")?.0.head().map(certshift_ct_head))
}

/// The DER of an entry's issuer, counted from the nearest; INVALID_ARGUMENT past the last. From a
/// Static CT log it is fetched, and its fingerprint checked. The tree does not cover the chain. The
/// caller frees `*cert`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reader_chain_cert(
    reader: Option<&mut certshift_ct_reader>,
    entry: Option<&certshift_ct_entry>,
    index: size_t,
    cert: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(cert, || {
        given_for_ct(reader, "reader")?
            .0
            .issuer(&given(entry, "entry")?.entry, index)
            .map(certshift_buffer::new)
    })
}

/// As certshift_ct_auditor_update, with the proof fetched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_auditor_follow(
    auditor: *mut certshift_ct_auditor,
    reader: Option<&mut certshift_ct_reader>,
    head: *const certshift_ct_head,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for handles.
        let (auditor, head) = unsafe { with_head(auditor, "auditor", head) }?;
        let reader = &mut given(reader, "reader")?.0;
        auditor.0.advance(Auditor::head, |auditor| auditor.follow(reader, &head))
    })
}

/// Gives a new monitor its first head, and has it skip the entries before `index`, which is at most
/// the head's size, or CERTSHIFT_CT_END. It takes a few fetches, however large the log.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_start_at(
    monitor: *mut certshift_ct_monitor,
    reader: Option<&mut certshift_ct_reader>,
    head: *const certshift_ct_head,
    index: u64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for handles.
        let (monitor, head) = unsafe { with_head(monitor, "monitor", head) }?;
        let reader = &mut given(reader, "reader")?.0;
        let index = (index != CERTSHIFT_CT_END).then_some(index);
        monitor.0.advance(Monitor::head, |monitor| monitor.start_at(reader, &head, index))
    })
}

/// As certshift_ct_monitor_update, with the proof fetched. A newer head is taken also while entries
/// are wanted. An older one, as a cache may give, is checked and not kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_monitor_follow(
    monitor: *mut certshift_ct_monitor,
    reader: Option<&mut certshift_ct_reader>,
    head: *const certshift_ct_head,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    step(report, || {
        // SAFETY: the header's contract for handles.
        let (monitor, head) = unsafe { with_head(monitor, "monitor", head) }?;
        let reader = &mut given(reader, "reader")?.0;
        monitor.0.advance(Monitor::head, |monitor| monitor.follow(reader, &head))
    })
}

/// Fetches the next entries that are wanted, proves them against the head, and moves past them. The
/// reply has none if none is wanted. Deal with them before you save the monitor's state, and none
/// is lost. `mode` is one of CERTSHIFT_CT_READ_*. The caller frees `*entries`.
///
/// Statuses: PROOF_INVALID, with the head and an entry as evidence.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_monitor_read(
    monitor: Option<&mut certshift_ct_monitor>,
    reader: Option<&mut certshift_ct_reader>,
    mode: u32,
    entries: Option<&mut *mut certshift_ct_reply>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    let entries = cleared(entries);
    step(report, || {
        let (monitor, reader, entries) =
            (given(monitor, "monitor")?, given(reader, "reader")?, given(entries, "the output")?);
        let strict = choose(
            mode,
            &[(CERTSHIFT_CT_READ_STRICT, true), (CERTSHIFT_CT_READ_ANYWAY, false)],
            "CERTSHIFT_CT_READ_",
        )?;
        let read = monitor.0.advance(Monitor::head, |monitor| monitor.read(&mut reader.0, strict))?;
        let first = read.first().map_or(monitor.0.state.next_index(), |entry| entry.index);
        *entries = Box::into_raw(Box::new(certshift_ct_reply::of_entries(first, read)));
        Ok(())
    })
}
