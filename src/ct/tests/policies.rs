//! Each check gives the verdicts of Chrome's policy and of Apple's, in that order.

use serde_json::json;

use crate::base::error::Status;
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::ct::Policy;
use crate::ct::check::{Delivered, Judged, Source, judge_all};
use crate::ct::entry::Entry;
use crate::testing::ct::{TestLog, embedding, listing};
use crate::testing::{NOW, ca, leaf, year};
use crate::x509::Validity;

const ISSUED: u16 = 2025;
const BOTH: [bool; 2] = [true, true];
const CHROME: [bool; 2] = [true, false];
const APPLE: [bool; 2] = [false, true];
const NEITHER: [bool; 2] = [false, false];

/// `change` may alter the judged SCTs before the policies see them.
fn verdicts(
    embedded: &[&TestLog],
    by_tls: &[&TestLog],
    lifetime: i64,
    change: impl Fn(&mut Judged),
) -> [bool; 2] {
    let (issuer, issued) = (ca("CA").self_signed(), year(ISSUED));
    let (template, timestamp) = (leaf("a.test").under(&issuer).certificate, issued.millis() as u64);
    let entry = Entry::embedded_in(&template, Some(&issuer.certificate)).unwrap();
    let scts: Vec<_> = embedded.iter().map(|log| log.sct(&entry, timestamp)).collect();
    let certificate = embedding(&template, &scts);
    let (entry, mut delivered) = (Entry::submitted(&certificate, &[]).unwrap(), Delivered::default());
    for log in by_tls {
        delivered.add(Source::Tls, &log.sct(&entry, timestamp).encode().unwrap()).unwrap();
    }
    let logs = listing(&[embedded, by_tls].concat());
    let mut judged = judge_all(&logs, &certificate, &[issuer.certificate], &delivered, year(NOW)).unwrap();
    judged.iter_mut().for_each(change);
    let not_after = Time::from_seconds(issued.seconds() + lifetime).unwrap();
    [Policy::Chrome, Policy::Apple].map(|policy| {
        let verdict = policy.check(&logs, &judged, Validity { not_before: issued, not_after }, year(NOW));
        verdict.inspect_err(|error| assert_eq!(error.status, Status::CtPolicy)).is_ok()
    })
}

fn lasting(lifetime: i64, logs: &[&TestLog]) -> [bool; 2] {
    verdicts(logs, &[], lifetime, |_| ())
}

fn embedded(logs: &[&TestLog]) -> [bool; 2] {
    lasting(90 * DAY, logs)
}

fn delivered(embedded: &[&TestLog], by_tls: &[&TestLog]) -> [bool; 2] {
    verdicts(embedded, by_tls, 90 * DAY, |_| ())
}

#[test]
fn embedded_scts_need_two_logs_of_two_operators() {
    let [a1, a2, b] = ["A", "A", "B"].map(TestLog::new);
    assert_eq!(embedded(&[&a1, &b]), BOTH);
    assert_eq!(embedded(&[&a1, &a2]), NEITHER);
    assert_eq!(embedded(&[&a1]), NEITHER);
}

#[test]
fn a_log_counts_once() {
    let [a1, a2, b] = ["A", "A", "B"].map(TestLog::new);
    assert_eq!(lasting(200 * DAY, &[&a1, &a2, &b]), BOTH);
    assert_eq!(lasting(200 * DAY, &[&a1, &a1, &b]), NEITHER);
    assert_eq!(lasting(200 * DAY, &[&a1, &a2, &TestLog::new("A")]), NEITHER);
}

#[test]
fn an_invalid_sct_does_not_count() {
    let [a, b] = ["A", "B"].map(TestLog::new);
    let spoil = |judged: &mut Judged| {
        if judged.sct.as_ref().unwrap().log_id == b.log().id {
            judged.outcome = Err(error!(SctBadSignature, "spoilt"));
        }
    };
    assert_eq!(verdicts(&[&a, &b], &[], DAY, spoil), NEITHER);
    assert_eq!(verdicts(&[&a, &b, &TestLog::new("C")], &[], DAY, spoil), BOTH);
}

#[test]
fn a_third_log_is_needed_after_180_days_which_apple_counts_inclusively() {
    let [a, b] = ["A", "B"].map(TestLog::new);
    assert_eq!(lasting(180 * DAY - 1, &[&a, &b]), BOTH);
    assert_eq!(lasting(180 * DAY, &[&a, &b]), CHROME);
    assert_eq!(lasting(180 * DAY + 1, &[&a, &b]), NEITHER);
}

#[test]
fn apple_takes_embedded_scts_for_398_days() {
    let [a1, a2, b] = ["A", "A", "B"].map(TestLog::new);
    assert_eq!(lasting(398 * DAY - 1, &[&a1, &a2, &b]), BOTH);
    assert_eq!(lasting(398 * DAY, &[&a1, &a2, &b]), CHROME);
    assert_eq!(verdicts(&[], &[&a1, &b], 500 * DAY, |_| ()), BOTH);
}

#[test]
fn only_chrome_needs_two_operators_by_tls() {
    let [a1, a2, b] = ["A", "A", "B"].map(TestLog::new);
    assert_eq!(delivered(&[], &[&a1, &b]), BOTH);
    assert_eq!(delivered(&[], &[&a1, &a2]), APPLE);
    assert_eq!(delivered(&[], &[&a1]), NEITHER);
}

#[test]
fn only_apple_takes_ocsp_or_a_mix_of_routes() {
    let [a, b] = ["A", "B"].map(TestLog::new);
    assert_eq!(delivered(&[&a], &[&b]), APPLE);
    assert_eq!(delivered(&[&a], &[&a]), NEITHER);
    assert_eq!(verdicts(&[], &[&a, &b], DAY, |judged| judged.source = Source::Ocsp), APPLE);
}

#[test]
fn a_retired_log_counts_for_earlier_embedded_scts_beside_a_current_log() {
    let (retired, current) = (TestLog::new("A").in_state("retired", ISSUED + 1), TestLog::new("B"));
    assert_eq!(embedded(&[&retired, &current]), BOTH);
    assert_eq!(embedded(&[&retired.clone().in_state("retired", ISSUED), &current]), NEITHER);
    assert_eq!(delivered(&[], &[&retired, &current]), NEITHER);
    assert_eq!(embedded(&[&retired, &current.in_state("retired", ISSUED + 1)]), NEITHER);
}

#[test]
fn the_operator_at_the_time_of_the_sct_counts() {
    let sold =
        |end| TestLog::new("B").listed("previous_operators", json!([{ "name": "A", "end_time": end }]));
    assert_eq!(embedded(&[&TestLog::new("A"), &sold("2024-12-31T23:59:59Z")]), BOTH);
    assert_eq!(embedded(&[&TestLog::new("A"), &sold("2025-01-01T00:00:01Z")]), NEITHER);
}

#[test]
fn apple_needs_one_log_that_is_not_tiled() {
    let tiled = TestLog::new("A").tiled();
    assert_eq!(embedded(&[&tiled, &TestLog::new("B")]), BOTH);
    assert_eq!(embedded(&[&tiled, &TestLog::new("B").tiled()]), CHROME);
}

#[test]
fn chrome_needs_the_leaf_index_from_a_tiled_log() {
    let logs = [&TestLog::new("A").tiled(), &TestLog::new("B")];
    assert_eq!(embedded(&logs), BOTH);
    assert_eq!(verdicts(&logs, &[], DAY, |judged| judged.sct.as_mut().unwrap().extensions.clear()), APPLE);
}
