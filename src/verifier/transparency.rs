//! Certificate Transparency as part of a verdict.

use alloc::sync::Arc;

use serde_json::Value;

use super::request::{Part, Request};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::ct::{Logs, Policy, check};
use crate::report::Report;
use crate::x509::Certificate;

/// The age at which Chrome stops enforcing its policy.
const STALE_LIST_DAYS: i64 = 70;

/// `chain` is the certificate, then its issuers.
pub fn check(
    logs: &Logs,
    policy: Policy,
    chain: &[Arc<Certificate>],
    request: &Request,
    time: Time,
    report: Option<&mut Report>,
) -> Result<()> {
    let certificate = &chain[0];
    let issuers = if chain.len() == 1 && certificate.is_self_issued() { chain } else { &chain[1..] };
    let scts = check::judge_all(logs, certificate, issuers, &request.scts, time).within(certificate)?;
    let outcome = policy.check(logs, &scts, certificate.validity, time).within(certificate);
    if let Some(report) = report {
        let age = logs.list_age(time);
        let stale_days = |age: Option<i64>| age.map(|age| age / DAY).filter(|days| *days >= STALE_LIST_DAYS);
        if let Some(days) = stale_days(age) {
            report.warn("ct-list-stale", format!("the log list is {days} days old"));
        }
        if let Some(days) = stale_days(logs.undated_list_age(time)) {
            report.warn(
                "ct-list-stale",
                format!("a log list has no date, and its last change is {days} days old"),
            );
        }
        report.detail("ct_policy", policy.name());
        report.detail("valid", scts.iter().filter(|judged| judged.outcome.is_ok()).count());
        report.detail("log_list_age_seconds", age);
        report.detail("scts", scts.iter().map(check::Judged::describe).collect::<Value>());
        (report.scts, report.log_list_age) = (scts, age);
    }
    outcome
}

/// Judges SCTs only. The request's certificates are taken in their order, and not checked.
pub fn verify_scts(logs: &Logs, request: &Request, mut report: Option<&mut Report>) -> Result<()> {
    let leaf = request.leaf()?;
    if let Some(report) = &mut report {
        report.summary = format!("{leaf} has a valid SCT");
        report.warn_of_setup(&logs.warnings().collect::<Vec<_>>());
        request.warn_of_unused(|part| part != Part::Scts, report);
    }
    check(logs, Policy::One, &request.certificates, request, request.time()?, report)
}
