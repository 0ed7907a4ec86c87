//! Making a report, and reading it.

use core::ptr;

use super::boundary::{c_string, catch, cleared, given, guard, lend_text, once};
use crate::base::prelude::*;
use crate::platform::c::{c_char, size_t};

use super::results::{certshift_cert, certshift_path, certshift_report};
use crate::base::error::Result;
use crate::base::status::{CERTSHIFT_INVALID_ARGUMENT, certshift_status};
use crate::report::Report;

/// The body of every export that can give a report. `check` gets none if the caller wants none.
pub(super) fn reporting(
    out: Option<&mut *mut certshift_report>,
    check: impl FnOnce(Option<&mut Report>) -> Result<()>,
) -> certshift_status {
    let mut check = Some(check);
    reporting_any(out, &mut |report| once(&mut check)?(report))
}

/// As `reporting`, for a check that also makes a handle. After a failure that is NULL.
pub(super) fn making<T>(
    made: Option<&mut *mut T>,
    report: Option<&mut *mut certshift_report>,
    make: impl FnOnce(Option<&mut Report>) -> Result<T>,
) -> certshift_status {
    let made = cleared(made);
    reporting(report, |report| {
        let made = given(made, "the output")?;
        make(report).map(|value| *made = Box::into_raw(Box::new(value)))
    })
}

#[inline(never)]
fn reporting_any(
    out: Option<&mut *mut certshift_report>,
    check: &mut dyn FnMut(Option<&mut Report>) -> Result<()>,
) -> certshift_status {
    guard(|| {
        let Some(out) = out else {
            return check(None);
        };
        *out = ptr::null_mut();
        let mut report = Report::default();
        let outcome = catch(|| check(Some(&mut report)));
        report.outcome = outcome.clone();
        *out = Box::into_raw(Box::new(certshift_report::new(report)));
        outcome
    })
}

/// Frees a report, and all that was borrowed from it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_free(report: Option<Box<certshift_report>>) {
    drop(report);
}

/// The status that the check returned; INVALID_ARGUMENT for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_status(report: Option<&certshift_report>) -> certshift_status {
    report.map_or(CERTSHIFT_INVALID_ARGUMENT, |report| report.report.status() as certshift_status)
}

/// The verdict in one line.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_message(report: Option<&certshift_report>) -> *const c_char {
    lend_text(report.map(|report| &report.message))
}

/// The whole report as one JSON object, whose keys keep their meaning in later releases.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_json(report: Option<&certshift_report>) -> *const c_char {
    lend_text(report.and_then(|this| {
        catch(|| Ok(this.json.get_or_init(|| Box::new(c_string(this.report.to_json().to_string()))))).ok()
    }))
}

/// The whole report as lines for a person, safe for a terminal. Its layout may change.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_text(report: Option<&certshift_report>) -> *const c_char {
    lend_text(report.and_then(|this| {
        catch(|| Ok(this.text.get_or_init(|| Box::new(c_string(this.report.to_string()))))).ok()
    }))
}

/// The path of CERTSHIFT_PAIRED_BASE or CERTSHIFT_PAIRED_DELTA; NULL if none was looked for.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_path(
    report: Option<&certshift_report>,
    which: u32,
) -> Option<&certshift_path> {
    report?.paths.iter().find(|(role, _)| *role == which).map(|(_, path)| path)
}

/// Which of the pair was accepted: CERTSHIFT_PAIRED_BASE, _DELTA or _BOTH; 0 after a rejection.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_accepted(report: Option<&certshift_report>) -> u32 {
    report.and_then(|report| report.accepted.as_ref()).map_or(0, |(role, _)| *role)
}

/// The certificate that was accepted, whose key is the one to use; NULL after a rejection. If
/// both of a pair were, it is the base.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_accepted_cert(
    report: Option<&certshift_report>,
) -> Option<&certshift_cert> {
    report?.accepted.as_ref().map(|(_, cert)| cert)
}

/// The number of broken rules that have names, as SCION's do.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_violation_count(report: Option<&certshift_report>) -> size_t {
    report.map_or(0, |report| report.violations.len())
}

/// The stable name of a broken rule, such as "cert-path-length".
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_violation_rule(
    report: Option<&certshift_report>,
    index: size_t,
) -> *const c_char {
    lend_text(report.and_then(|report| report.violations.get(index)).map(|[rule, _]| rule))
}

/// How a rule was broken, in one line.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_violation_message(
    report: Option<&certshift_report>,
    index: size_t,
) -> *const c_char {
    lend_text(report.and_then(|report| report.violations.get(index)).map(|[_, message]| message))
}

/// The number of warnings. A warning never changes the verdict.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_warning_count(report: Option<&certshift_report>) -> size_t {
    report.map_or(0, |report| report.warnings.len())
}

/// The stable name of a warning, such as "alt-signature-unchecked".
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_warning_rule(
    report: Option<&certshift_report>,
    index: size_t,
) -> *const c_char {
    lend_text(report.and_then(|report| report.warnings.get(index)).map(|[rule, _]| rule))
}

/// A warning in one line.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_warning_message(
    report: Option<&certshift_report>,
    index: size_t,
) -> *const c_char {
    lend_text(report.and_then(|report| report.warnings.get(index)).map(|[_, message]| message))
}
