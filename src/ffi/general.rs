//! The version, features, statuses and times.

use super::boundary::{self, output, string};
use crate::base::error::{Result, Status};
use crate::base::features;
use crate::base::status::certshift_status;
use crate::base::time::Time;
use crate::platform::c::c_char;

/// Stands for the system clock wherever a function takes a time.
pub const CERTSHIFT_TIME_NOW: i64 = -9_223_372_036_854_775_807;

pub(super) fn optional_time(time: i64) -> Result<Option<Time>> {
    (time != CERTSHIFT_TIME_NOW).then(|| Time::from_seconds(time)).transpose()
}

pub(super) fn time_or_now(time: i64) -> Result<Time> {
    optional_time(time)?.map_or_else(Time::now, Ok)
}

/// The library's version, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Whether this build has a feature: "path", "hybrid", "delta", "rollover", "ct", "ct-log", "gzip",
/// "tlog", "cms", "scion", "scion-sign", "sign", "encrypted-keys", "files", "std", "tuned", "aws-lc", or one of the
/// algorithms "p256", "p384", "p521", "rsa", "ed25519", "pq", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87",
/// "slh-dsa" and "composite". False for NULL and for any other name. The adapters are libraries of
/// their own, so "openssl" is not one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_has_feature(name: *const c_char) -> bool {
    // SAFETY: the header's contract for strings.
    let name = unsafe { string(name, "name") };
    name.is_ok_and(|name| features::ALL.iter().any(|feature| feature.built && feature.name == name))
}

/// The name of a status without its prefix, such as "EXPIRED", or "UNKNOWN". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_status_name(status: certshift_status) -> *const c_char {
    Status::from_number(status).map_or("UNKNOWN\0", Status::terminated_name).as_ptr().cast()
}

/// What went wrong, and with which object, in this thread's last failed call; "" if none has
/// failed. It is one line of UTF-8 without control characters, valid until the thread's next
/// failed call. One of 2,048 bytes or more loses its middle; a report has it whole.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_last_error() -> *const c_char {
    boundary::last_error()
}

/// Turns RFC 3339 text, such as "2025-03-01T00:00:00Z", into a time. A fraction is dropped, and
/// a date alone is its midnight in UTC.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_time_parse(
    text: *const c_char,
    time: Option<&mut i64>,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    output(time, || Ok(Time::from_date_or_time(unsafe { string(text, "text") }?)?.seconds()))
}
