use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Value, json};

use super::*;
use crate::asn1::NULL;
use crate::asn1::write::{oid, sequence};
use crate::base::error::{Status, status_of};
use crate::base::text::base64;
use crate::ct::entry::{Entry, POISON, PRECERTIFICATE_SIGNING, SCT_LIST};
use crate::testing::{NOW, Party, Plan, ca, leaf, new_key, year};
use crate::x509::oids;

#[derive(Default)]
struct Memory {
    records: Mutex<Vec<Vec<u8>>>,
    /// Makes `append` store its record and then report a failure.
    fails: AtomicBool,
}

impl Storage for Memory {
    fn count(&self) -> Result<u64> {
        Ok(self.records.lock().unwrap().len() as u64)
    }

    fn read(&self, number: u64) -> Result<Vec<u8>> {
        Ok(self.records.lock().unwrap()[number as usize].clone())
    }

    fn append(&self, number: u64, record: &[u8]) -> Result<()> {
        assert_eq!(number, self.count()?);
        self.records.lock().unwrap().push(record.into());
        ensure!(!self.fails.load(Relaxed), CallbackFailed, "the disk did not answer");
        Ok(())
    }
}

fn new_log() -> (Server<Memory>, Party) {
    let root = ca("Root").self_signed();
    (Server::open(new_key("p256"), root.der(), Memory::default()).unwrap(), root)
}

fn precertificate() -> Plan {
    leaf("a.test").with(POISON, NULL.into())
}

impl Server<Memory> {
    fn call(&self, method: &str, name: &str, body: &str, time: u16) -> (u32, Value) {
        let target = format!("/ct/v1/{name}");
        let (status, reply) =
            self.answer(method.as_bytes(), target.as_bytes(), body.as_bytes(), year(time)).unwrap();
        (status, serde_json::from_str(&reply).unwrap())
    }

    fn get(&self, name: &str) -> (u32, Value) {
        self.call("GET", name, "", NOW)
    }

    fn submit(&self, party: &Party, time: u16) -> (u32, Value) {
        self.call("POST", "add-chain", &json!({ "chain": [base64(party.der())] }).to_string(), time)
    }

    fn admits(&self, chain: &[&Party], precertificate: bool) -> Status {
        let chain = chain.iter().map(|party| Arc::clone(&party.certificate)).collect();
        status_of(&self.roots.admit(chain, precertificate))
    }
}

#[test]
fn a_chain_leads_in_order_to_an_accepted_root_which_may_be_left_out() {
    let (log, root) = new_log();
    let issuer = ca("CA").under(&root);
    let subject = leaf("a.test").under(&issuer);
    assert_eq!(log.admits(&[&subject, &issuer], false), Status::Ok);
    assert_eq!(log.admits(&[&subject, &issuer, &root], false), Status::Ok);
    assert_eq!(log.admits(&[&subject], false), Status::NoPath);
    assert_eq!(log.admits(&[&subject, &root], false), Status::NoPath);
    assert_eq!(log.admits(&[&issuer, &subject], false), Status::NoPath);
    assert_eq!(log.admits(&[], false), Status::Malformed);
}

#[test]
fn every_signature_is_checked_and_no_date() {
    let (log, root) = new_log();
    let (issuer, impostor) = (ca("CA").under(&root), ca("CA").under(&ca("Root").self_signed()));
    assert_eq!(log.admits(&[&leaf("a.test").valid(2001, 2002).under(&issuer), &issuer], false), Status::Ok);
    let forged = leaf("a.test").under(&impostor);
    assert_eq!(log.admits(&[&forged, &issuer], false), Status::BadSignature);
    assert_eq!(log.admits(&[&forged, &impostor], false), Status::BadSignature);
}

#[test]
fn an_issuer_is_a_ca_and_no_precertificate() {
    let (log, root) = new_log();
    for (plan, status) in [
        (ca("CA"), Status::Ok),
        (leaf("CA"), Status::NotACa),
        (ca("CA").with(POISON, NULL.into()), Status::NotACa),
    ] {
        let issuer = plan.under(&root);
        assert_eq!(log.admits(&[&leaf("a.test").under(&issuer), &issuer], false), status);
    }
}

#[test]
fn only_a_precertificate_without_scts_goes_to_add_pre_chain() {
    let (log, root) = new_log();
    assert_eq!(log.admits(&[&precertificate().under(&root)], true), Status::Ok);
    assert_eq!(log.admits(&[&precertificate().under(&root)], false), Status::Malformed);
    assert_eq!(log.admits(&[&leaf("a.test").under(&root)], true), Status::Malformed);
    assert_eq!(
        log.admits(&[&precertificate().with(SCT_LIST, vec![4, 0]).under(&root)], true),
        Status::Malformed
    );
}

#[test]
fn a_precertificate_signing_certificate_cannot_certify_another() {
    let (log, root) = new_log();
    let signer = |name| ca(name).with(oids::EXTENDED_KEY_USAGE, sequence(&[oid(PRECERTIFICATE_SIGNING)]));
    let first = signer("First").under(&root);
    let second = signer("Second").under(&first);
    assert_eq!(log.admits(&[&precertificate().under(&first), &first], true), Status::Ok);
    assert_eq!(log.admits(&[&precertificate().under(&second), &second, &first], true), Status::NotACa);
}

#[test]
fn a_repeated_submission_gets_the_same_valid_sct() {
    let (log, root) = new_log();
    let subject = leaf("a.test").under(&root);
    let reply = log.submit(&subject, NOW);
    let sct = Sct::from_json(&reply.1).unwrap().unwrap();
    assert!(sct.verify(&log.identity.log, &Entry::submitted(&subject.certificate, &[]).unwrap()).is_ok());
    assert_eq!((log.submit(&subject, NOW + 1), log.pending()), (reply, 1));
}

#[test]
fn an_entry_is_served_once_a_tree_head_covers_it() {
    let (log, root) = new_log();
    log.submit(&leaf("a.test").under(&root), NOW);
    assert_eq!(log.get("get-entries?start=0&end=9").0, 400);
    log.sequence(year(NOW)).unwrap();
    assert_eq!(log.get("get-entries?start=0&end=9").1["entries"].as_array().unwrap().len(), 1);
    assert_eq!(
        Head::from_json(&log.identity.log, log.get("get-sth").1.to_string().as_bytes()).unwrap().size,
        1
    );
}

#[test]
fn a_query_stays_within_the_published_tree() {
    let (log, root) = new_log();
    log.submit(&leaf("a.test").under(&root), NOW);
    log.sequence(year(NOW)).unwrap();
    log.submit(&leaf("b.test").under(&root), NOW);
    for (target, status) in [
        ("get-sth-consistency?first=1&second=1", 200),
        ("get-sth-consistency?first=1&second=2", 400),
        ("get-sth-consistency?first=1&second=0", 400),
        ("get-sth-consistency?first=1&first=1&second=1", 400),
        ("get-entry-and-proof?leaf_index=0&tree_size=1", 200),
        ("get-entry-and-proof?leaf_index=1&tree_size=1", 400),
        ("get-entries?start=0&end=18446744073709551615", 200),
        ("get-entries?start=1&end=1", 400),
        ("get-nothing", 404),
        ("add-chain", 405),
    ] {
        assert_eq!(log.get(target).0, status, "{target}");
    }
}

#[test]
fn timestamps_go_on_when_the_clock_goes_back() {
    let (log, root) = new_log();
    log.sequence(year(NOW)).unwrap();
    let timestamp = |time| log.submit(&leaf("a.test").under(&root), time).1["timestamp"].clone();
    assert_eq!(timestamp(NOW - 1), year(NOW).millis() + 1);
    assert_eq!(timestamp(NOW + 1), year(NOW + 1).millis());
}

#[test]
fn a_record_that_was_stored_despite_an_error_is_not_written_twice() {
    let (log, root) = new_log();
    let subject = leaf("a.test").under(&root);
    log.storage.fails.store(true, Relaxed);
    assert_eq!((log.submit(&subject, NOW).0, log.pending()), (503, 0));
    log.storage.fails.store(false, Relaxed);
    assert_eq!((log.submit(&subject, NOW).0, log.storage.count()), (200, Ok(1)));
}

#[test]
fn a_log_opens_only_its_own_records_in_their_order() {
    let (log, root) = new_log();
    log.submit(&leaf("a.test").under(&root), NOW);
    log.sequence(year(NOW)).unwrap();
    let reopen = |key: &Arc<Signer>, records| {
        let storage = Memory { records: Mutex::new(records), ..Memory::default() };
        status_of(&Server::open(Arc::clone(key), root.der(), storage))
    };
    let [entry, head] = [0, 1].map(|number| log.storage.read(number).unwrap());
    assert_eq!(reopen(&log.identity.signer, vec![entry.clone(), head.clone()]), Status::Ok);
    assert_eq!(reopen(&log.identity.signer, vec![head.clone(), entry.clone()]), Status::Malformed);
    assert_eq!(reopen(&new_key("p256"), vec![entry.clone(), head]), Status::Malformed);
    let renumbered = |from, to| record::seal(&log.identity.log, to, &log.read(from).unwrap()).unwrap();
    assert_eq!(reopen(&log.identity.signer, vec![renumbered(1, 0)]), Status::CtFork);
    assert_eq!(reopen(&log.identity.signer, vec![entry, renumbered(0, 1)]), Status::CtFork);
}
