use alloc::sync::Arc;

use crate::asn1::NULL;
use crate::asn1::write::{oid, sequence};
use crate::base::error::{Status, status_of};
use crate::base::prelude::*;
use crate::ct::check::{Delivered, Source, judge_all};
use crate::ct::entry::{Entry, POISON, PRECERTIFICATE_SIGNING};
use crate::ct::sct::leaf_index;
use crate::ct::{Policy, Sct};
use crate::testing::ct::{TestLog, embedding, extended, listing};
use crate::testing::{NOW, ca, leaf, year};
use crate::x509::{Certificate, oids};

/// The verdict of the policy that needs one SCT, for those that `make` gives and a server sends by TLS.
fn by_tls(log: &TestLog, make: impl Fn(&Entry) -> Vec<Sct>) -> Status {
    let (certificate, logs) = (leaf("a.test").self_signed().certificate, listing(&[log]));
    let mut delivered = Delivered::default();
    for sct in make(&Entry::submitted(&certificate, &[]).unwrap()) {
        delivered.add(Source::Tls, &sct.encode().unwrap()).unwrap();
    }
    let judged = judge_all(&logs, &certificate, &[], &delivered, year(NOW)).unwrap();
    status_of(&Policy::One.check(&logs, &judged, certificate.validity, year(NOW)))
}

#[test]
fn the_signature_covers_the_timestamp_and_extensions_and_has_the_right_label() {
    let log = TestLog::new("A");
    assert_eq!(by_tls(&log, |entry| vec![log.sct(entry, 1)]), Status::Ok);
    let changes: [fn(&mut Sct); 3] =
        [|sct| sct.timestamp += 1, |sct| sct.extensions.push(0), |sct| sct.signature[0] = 5];
    for change in changes {
        let changed = |entry: &Entry| {
            let mut sct = log.sct(entry, 1);
            change(&mut sct);
            vec![sct]
        };
        assert_eq!(by_tls(&log, changed), Status::SctBadSignature);
    }
}

#[test]
fn an_sct_may_be_from_this_millisecond_but_no_later() {
    let (log, now) = (TestLog::new("A"), year(NOW).millis() as u64);
    for (timestamp, status) in
        [(now, Status::Ok), (now + 1, Status::SctFuture), (u64::MAX, Status::SctFuture)]
    {
        assert_eq!(by_tls(&log, |entry| vec![log.sct(entry, timestamp)]), status);
    }
}

#[test]
fn one_valid_sct_is_enough_and_otherwise_the_closest_gives_the_error() {
    let [log, unknown] = ["A", "B"].map(TestLog::new);
    assert_eq!(by_tls(&log, |_| Vec::new()), Status::SctAbsent);
    assert_eq!(by_tls(&log, |entry| vec![unknown.sct(entry, 1)]), Status::SctUnknownLog);
    assert_eq!(
        by_tls(&log, |entry| vec![unknown.sct(entry, 1), log.sct(entry, u64::MAX)]),
        Status::SctFuture
    );
    assert_eq!(by_tls(&log, |entry| vec![unknown.sct(entry, 1), log.sct(entry, 1)]), Status::Ok);
}

#[test]
fn a_listed_log_counts_only_in_a_good_state() {
    let good = [("readonly", 2020), ("retired", NOW + 1), ("qualified", NOW)];
    let bad =
        [("retired", NOW), ("qualified", NOW + 1), ("pending", 2020), ("rejected", 2020), ("new", 2020)];
    for (states, status) in [(&good[..], Status::Ok), (&bad, Status::SctUnknownLog)] {
        for (state, since) in states {
            let log = TestLog::new("A").in_state(state, *since);
            assert_eq!(by_tls(&log, |entry| vec![log.sct(entry, 1)]), status, "{state} {since}");
        }
    }
    let stateless = TestLog::new("A").listed("state", serde_json::Value::Null);
    assert_eq!(by_tls(&stateless, |entry| vec![stateless.sct(entry, 1)]), Status::SctUnknownLog);
}

#[test]
fn an_embedded_sct_binds_the_issuers_key() {
    let (log, issuer) = (TestLog::new("A"), ca("CA").self_signed());
    let template = leaf("a.test").under(&issuer).certificate;
    let entry = Entry::embedded_in(&template, Some(&issuer.certificate)).unwrap();
    let certificate = embedding(&template, &[log.sct(&entry, 1)]);
    let under = |issuers: &[Arc<Certificate>]| {
        let judged = judge_all(&listing(&[&log]), &certificate, issuers, &Delivered::default(), year(NOW));
        status_of(&judged.unwrap()[0].outcome)
    };
    assert_eq!(under(&[issuer.certificate]), Status::Ok);
    assert_eq!(under(&[ca("CA").self_signed().certificate]), Status::SctBadSignature);
    assert_eq!(under(&[]), Status::NoPath);
}

#[test]
fn the_poison_is_a_critical_null_and_is_not_signed() {
    let issuer = ca("CA").self_signed();
    let (template, issuers) = (leaf("a.test").under(&issuer).certificate, [issuer.certificate]);
    let entry = |critical, value| Entry::submitted(&extended(&template, POISON, critical, value), &issuers);
    assert!(entry(true, NULL).unwrap() == Entry::embedded_in(&template, issuers.first()).unwrap());
    assert_eq!(status_of(&entry(false, NULL)), Status::Malformed);
    assert_eq!(status_of(&entry(true, &[1, 1, 0])), Status::Malformed);
}

#[test]
fn a_precertificate_signing_certificate_needs_its_ca() {
    let issuer = ca("CA").self_signed();
    let purposes = sequence(&[oid(PRECERTIFICATE_SIGNING)]);
    let signer = ca("Signer").with(oids::EXTENDED_KEY_USAGE, purposes).under(&issuer);
    let precertificate = leaf("a.test").with(POISON, NULL.into()).under(&signer).certificate;
    let issuers = [signer.certificate, issuer.certificate];
    assert_eq!(status_of(&Entry::submitted(&precertificate, &issuers)), Status::Ok);
    assert_eq!(status_of(&Entry::submitted(&precertificate, &issuers[..1])), Status::NoPath);
}

#[test]
fn a_list_keeps_the_scts_beside_one_of_a_later_version() {
    let sct = Sct { log_id: [1; 32], timestamp: 1, extensions: Vec::new(), signature: vec![4, 3, 0, 0] };
    let mut list = Sct::encode_list(&[sct.clone(), sct]).unwrap();
    let readable = |list: &[u8]| Sct::parse_list(list).map(|scts| scts.iter().map(Result::is_ok).collect());
    assert_eq!(readable(&list), Ok(vec![true, true]));
    list[4] = 1;
    assert_eq!(readable(&list), Ok(vec![false, true]));
    list.push(0);
    assert!(readable(&list).is_err() && readable(&[0, 0]).is_err());
}

#[test]
fn the_leaf_index_has_five_bytes_and_stands_once() {
    let index = [0, 0, 5, 0, 0, 0, 1, 2];
    assert_eq!(leaf_index(&[&[9, 0, 1, 0][..], &index].concat()), Some(258));
    assert_eq!(leaf_index(&[index, index].concat()), None);
    assert_eq!(leaf_index(&[0, 0, 6, 0, 0, 0, 0, 1, 2]), None);
    assert_eq!(leaf_index(&[&index[..], &[9]].concat()), None);
}
