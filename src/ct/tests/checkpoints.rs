use crate::base::error::{Status, status_of};
use crate::base::prelude::*;
use crate::base::text::base64;
use crate::base::time::Time;
use crate::crypto::Hash;
use crate::ct::Head;
use crate::merkle;
use crate::testing::ct::TestLog;

const ROOT: merkle::Hash = [7; 32];

fn signature_line(log: &TestLog, name: &str, size: u64, root: &merkle::Hash) -> String {
    let key_hash = Hash::Sha256.digest(&[name.as_bytes(), b"\n\x05", &log.log().id].concat());
    let signature = log.sign(&Head::signed_bytes(9, size, root));
    format!("\u{2014} {name} {}\n", base64(&[&key_hash[..4], &9u64.to_be_bytes(), &signature].concat()))
}

fn note(log: &TestLog, size: u64, root: &merkle::Hash) -> String {
    format!("log.test\n{size}\n{}\n\n{}", base64(root), signature_line(log, "log.test", size, root))
}

fn check(log: &TestLog, note: &str) -> Status {
    status_of(&Head::from_checkpoint(&log.log(), "log.test", note.as_bytes()))
}

#[test]
fn the_origin_size_root_and_key_are_checked() {
    let log = TestLog::new("A");
    let good = note(&log, 7, &ROOT);
    let head = Head::from_checkpoint(&log.log(), "log.test", good.as_bytes()).unwrap();
    assert_eq!((head.timestamp, head.size, head.root), (9, 7, ROOT));
    for (from, to) in [("log.test\n", "bad.test\n"), ("\n7\n", "\n8\n"), (&base64(&ROOT), &base64(&[8; 32]))]
    {
        assert_eq!(check(&log, &good.replace(from, to)), Status::BadSignature, "{to}");
    }
    assert_eq!(check(&TestLog::new("B"), &good), Status::BadSignature);
}

#[test]
fn the_text_has_one_spelling() {
    let log = TestLog::new("A");
    let good = note(&log, 7, &ROOT);
    assert_eq!(check(&log, &good), Status::Ok);
    let changes = [
        ("\n\n", "\nextension\n\n"),
        ("\n7\n", "\n+7\n"),
        ("\n7\n", "\n07\n"),
        ("\n", "\r\n"),
        ("\u{2014}", "-"),
    ];
    for (from, to) in changes {
        assert_eq!(check(&log, &good.replace(from, to)), Status::Malformed, "{to:?}");
    }
    assert_eq!(check(&log, good.trim_end()), Status::Malformed);
    assert_eq!(check(&log, &format!("\u{feff}{good}")), Status::Malformed);
}

#[test]
fn other_signatures_are_ignored_unless_a_name_and_key_id_repeat() {
    let [log, stranger] = ["A", "B"].map(TestLog::new);
    let (good, line) = (note(&log, 7, &ROOT), |name: &str| signature_line(&stranger, name, 7, &ROOT));
    let witnesses: String = (0..20).map(|number| line(&format!("witness{number}"))).collect();
    for (lines, status) in [
        (witnesses, Status::Ok),
        (line("log.test") + &line("odd\x7f"), Status::Ok),
        (line("log.test").repeat(2), Status::Malformed),
        (signature_line(&log, "log.test", 6, &ROOT), Status::Malformed),
        (line("a+b"), Status::Malformed),
    ] {
        assert_eq!(check(&log, &format!("{good}{lines}")), status, "{lines}");
    }
}

#[test]
fn an_empty_tree_has_the_empty_root() {
    let log = TestLog::new("A");
    assert_eq!(check(&log, &note(&log, 0, &merkle::empty_root())), Status::Ok);
    assert_eq!(check(&log, &note(&log, 0, &ROOT)), Status::Malformed);
}

#[test]
fn a_tree_head_is_fresh_from_five_minutes_ahead_until_the_age_given() {
    let (log, signed) = (TestLog::new("A"), 1_000_000);
    let signature = log.sign(&Head::signed_bytes(signed, 1, &ROOT));
    let head = Head::verify(&log.log(), signed, 1, ROOT, &signature).unwrap();
    let after = |age| status_of(&head.check_age(Time::nearest(signed as i64 + age), 60));
    assert_eq!(
        [-300_001, -300_000, 60_000, 60_001].map(after),
        [Status::NotYetValid, Status::Ok, Status::Ok, Status::Expired]
    );
}
