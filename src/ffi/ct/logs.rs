//! CT logs, from keys and from log lists.

use std::sync::Arc;

use libc::size_t;

use crate::ct::{Log, Logs, Policy};
use crate::error::Result;
use crate::features;
use crate::ffi::boundary::{Poisonable, bytes, choose, create, given};
use crate::ffi::builder::{self, certshift_verifier_builder};
use crate::ffi::merkle::hash;
use crate::status::certshift_status;

/// The default: one valid SCT.
pub const CERTSHIFT_CT_POLICY_ONE: u32 = 51;
/// Chrome's rules on logs and operators. It needs a log list.
pub const CERTSHIFT_CT_POLICY_CHROME: u32 = 52;
/// Apple's published rules. It needs a log list.
pub const CERTSHIFT_CT_POLICY_APPLE: u32 = 53;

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
pub struct certshift_ct_log(Arc<Log>);

pub(super) fn one(log: Option<&certshift_ct_log>) -> Result<&Arc<Log>> {
    features::CT.require()?;
    Ok(&given(log, "log")?.0)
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
        Ok(certshift_ct_log(Arc::new(logs.swap_remove(0))))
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
        found.cloned().map(certshift_ct_log).ok_or_else(|| error!(SctUnknownLog, "no log has this id"))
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
    log.map_or(std::ptr::null(), |log| log.0.id.as_ptr())
}
