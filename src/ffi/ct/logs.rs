//! CT logs, from keys and from log lists.

use alloc::ffi::CString;
use alloc::sync::Arc;

use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ct::{Log, Logs, Policy};
use crate::ffi::boundary::{Poisonable, bytes, c_string, choose, create, given, lend_number, lend_text};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::builder::{self, certshift_verifier_builder};
use crate::ffi::merkle::hash;
use crate::platform::c::{c_char, size_t};

/// The default: one valid SCT.
pub const CERTSHIFT_CT_POLICY_ONE: u32 = 51;
/// Chrome's rules on logs and operators. It needs a log list.
pub const CERTSHIFT_CT_POLICY_CHROME: u32 = 52;
/// Apple's published rules. It needs a log list.
pub const CERTSHIFT_CT_POLICY_APPLE: u32 = 53;

/// A log's name in its list.
pub const CERTSHIFT_CT_LOG_DESCRIPTION: u32 = 141;
/// Its operator's name.
pub const CERTSHIFT_CT_LOG_OPERATOR: u32 = 142;
/// "pending", "qualified", "usable", "readonly", "retired" or "rejected".
pub const CERTSHIFT_CT_LOG_STATE: u32 = 143;
/// The URL to read from.
pub const CERTSHIFT_CT_LOG_URL: u32 = 144;
/// The URL to submit to.
pub const CERTSHIFT_CT_LOG_SUBMISSION_URL: u32 = 145;
/// The origin of its checkpoints. Only a Static CT log has one.
pub const CERTSHIFT_CT_LOG_ORIGIN: u32 = 146;

/// The CT logs that the caller trusts. A failed call poisons it.
pub struct certshift_ct_logs(Poisonable<Logs>);

pub(in crate::ffi) fn read(logs: Option<&certshift_ct_logs>) -> Result<&Logs> {
    features::CT.require()?;
    given(logs, "logs")?.0.get()
}

/// An empty set of logs. Never NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_logs_new() -> Box<certshift_ct_logs> {
    Box::new(certshift_ct_logs(Poisonable::default()))
}

/// Frees a set of logs.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_logs_free(logs: Option<Box<certshift_ct_logs>>) {
    drop(logs);
}

/// Adds a log for each public key of a file, with a merge delay of 24 hours. Its SCTs count for
/// CERTSHIFT_CT_POLICY_ONE whatever a list says.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_logs_add_keys(
    logs: Option<&mut certshift_ct_logs>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    Poisonable::set(logs.map(|logs| &mut logs.0), |logs| logs.add_keys(unsafe { bytes(data, len, "data") }?))
}

/// Adds the logs of a v3 log list, in JSON. Lists add up; where two name a log, the newer
/// counts, in whichever order they come. Google's mimic logs are left out.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_logs_add_list(
    logs: Option<&mut certshift_ct_logs>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    Poisonable::set(logs.map(|logs| &mut logs.0), |logs| logs.add_list(unsafe { bytes(data, len, "data") }?))
}

/// Switches CT on: the accepted certificate has to meet one of CERTSHIFT_CT_POLICY_* with SCTs of
/// these logs. If both of a pair are accepted that is the base, which holds the delta. The builder
/// takes a copy of the logs.
///
/// Statuses: that of the logs' first failed call; NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_ct(
    builder: Option<&mut certshift_verifier_builder>,
    logs: Option<&certshift_ct_logs>,
    policy: u32,
) -> certshift_status {
    let policies = [
        (CERTSHIFT_CT_POLICY_ONE, Policy::One),
        (CERTSHIFT_CT_POLICY_CHROME, Policy::Chrome),
        (CERTSHIFT_CT_POLICY_APPLE, Policy::Apple),
    ];
    builder::change(builder, |builder| {
        builder.set_ct(read(logs)?, choose(policy, &policies, "CERTSHIFT_CT_POLICY_")?)
    })
}

/// One log, as its clients know it: a key and a maximum merge delay. Immutable.
pub struct certshift_ct_log {
    log: Arc<Log>,
    /// By their CERTSHIFT_CT_LOG_*.
    texts: Vec<(u32, CString)>,
}

impl certshift_ct_log {
    fn new(log: Arc<Log>) -> Self {
        let texts = log.listing.iter().flat_map(|listing| {
            let directions = &listing.directions;
            [
                (CERTSHIFT_CT_LOG_DESCRIPTION, Some(listing.description.as_str())),
                (CERTSHIFT_CT_LOG_OPERATOR, Some(listing.operator())),
                (CERTSHIFT_CT_LOG_STATE, directions.state),
                (CERTSHIFT_CT_LOG_URL, directions.url.as_deref()),
                (CERTSHIFT_CT_LOG_SUBMISSION_URL, directions.submission_url.as_deref()),
                (CERTSHIFT_CT_LOG_ORIGIN, listing.origin()),
            ]
        });
        Self { texts: texts.filter_map(|(field, text)| Some((field, c_string(text?)))).collect(), log }
    }
}

pub(super) fn one(log: Option<&certshift_ct_log>) -> Result<&Arc<Log>> {
    features::CT.require()?;
    Ok(&given(log, "log")?.log)
}

/// A log from the first public key of a file. The caller frees `*log`.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_log_new(
    key: *const u8,
    key_len: size_t,
    mmd_seconds: u32,
    log: Option<&mut *mut certshift_ct_log>,
) -> certshift_status {
    create(log, || {
        // SAFETY: the header's contract for bytes.
        let mut logs = Log::from_keys(unsafe { bytes(key, key_len, "key") }?, mmd_seconds.into())?;
        Ok(certshift_ct_log::new(Arc::new(logs.swap_remove(0))))
    })
}

/// The log with this id, such as an SCT's, whatever its state. The caller frees `*log`.
///
/// Statuses: SCT_UNKNOWN_LOG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_logs_find(
    logs: Option<&certshift_ct_logs>,
    log_id: *const u8,
    log: Option<&mut *mut certshift_ct_log>,
) -> certshift_status {
    create(log, || {
        // SAFETY: the header's contract for hashes.
        let found = read(logs)?.find(&unsafe { hash(log_id) }?);
        found.cloned().map(certshift_ct_log::new).ok_or_else(|| error!(SctUnknownLog, "no log has this id"))
    })
}

/// The number of logs, whatever their state; 0 after a failed call.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_logs_count(logs: Option<&certshift_ct_logs>) -> size_t {
    read(logs).map_or(0, |logs| logs.all().len())
}

/// One of the logs, in the order of their ids. The caller frees `*log`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_logs_get(
    logs: Option<&certshift_ct_logs>,
    index: size_t,
    log: Option<&mut *mut certshift_ct_log>,
) -> certshift_status {
    create(log, || {
        read(logs)?
            .all()
            .nth(index)
            .cloned()
            .map(certshift_ct_log::new)
            .ok_or_else(|| error!(InvalidArgument, "there is no log {index}"))
    })
}

/// Frees a log.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_free(log: Option<Box<certshift_ct_log>>) {
    drop(log);
}

/// The log's id, the hash of its key, borrowed from the log.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_id(log: Option<&certshift_ct_log>) -> *const u8 {
    log.map_or(core::ptr::null(), |log| log.log.id.as_ptr())
}

/// What its list says of a log, escaped and borrowed from the log; NULL if it does not say. `field`
/// is one of CERTSHIFT_CT_LOG_*.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_text(log: Option<&certshift_ct_log>, field: u32) -> *const c_char {
    lend_text(log.and_then(|log| log.texts.iter().find(|(known, _)| *known == field)).map(|(_, text)| text))
}

/// The maximum merge delay, in seconds.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_mmd(log: Option<&certshift_ct_log>) -> u64 {
    log.map_or(0, |log| log.log.mmd)
}

/// Whether the log takes only certificates that expire in an interval. If so, that is from `*start`
/// to before `*end`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_interval(
    log: Option<&certshift_ct_log>,
    start: Option<&mut i64>,
    end: Option<&mut i64>,
) -> bool {
    let interval = log.and_then(|log| log.log.listing.as_ref()?.directions.interval);
    lend_number(interval.map(|(start, _)| start.seconds()), start);
    lend_number(interval.map(|(_, end)| end.seconds()), end)
}

/// The log as a JSON object, with "log_id", "description", "operator", "kind", "state", "url",
/// "submission_url", "origin", "mmd" and "temporal_interval". The caller frees `*json`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_log_json(
    log: Option<&certshift_ct_log>,
    json: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(json, || Ok(certshift_buffer::new(one(log)?.to_json().to_string())))
}
