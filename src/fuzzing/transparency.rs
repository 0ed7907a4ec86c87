//! Targets for both sides of CT, and for stored state.

use std::sync::{Arc, Mutex};

use super::{files, judged, now, reported};
use crate::base::blob::Format;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::private_key;
use crate::ct::auditor::Auditor;
use crate::ct::call::Awaited;
use crate::ct::check::Source;
use crate::ct::domains::Domains;
use crate::ct::entry::Leaf;
use crate::ct::log_entry::{LogEntry, Unhashed};
use crate::ct::monitor::Monitor;
use crate::ct::reply::Reply;
use crate::ct::{Head, Log, Logs, data_tile};
use crate::ct_log::tiled::memory::Contents;
use crate::ct_log::tiled::{Answer, Settings, TiledLog};
use crate::ct_log::{Server, Storage};
use crate::merkle::{self, Range};
use crate::verifier::{Request, transparency};

fn log_of(key: &[u8]) -> Option<Arc<Log>> {
    judged(Log::from_keys(key, 1))?.pop().map(Arc::new)
}

/// A log's key, a chain, and a file that is tried as everything that a log or a peer sends.
pub fn ct_client(data: &[u8]) -> Option<()> {
    let ([key, chain, file], mut logs) = (files(data), Logs::default());
    let log = log_of(key)?;
    judged(logs.add_keys(key).and(logs.add_list(file)));
    judged(Head::from_checkpoint(&log, "log.test", file));
    judged(Leaf::parse(file));
    for awaited in [
        Awaited::Head,
        Awaited::Consistency,
        Awaited::ProofByHash,
        Awaited::Entries { first: 0, last: 9 },
        Awaited::Roots,
    ] {
        judged(Reply::parse(&log, &awaited, file));
    }
    let mut request = Request { time: Some(now()), ..Request::default() };
    judged(request.add_certificates(chain))?;
    judged(request.scts.add(Source::Tls, file).and(request.scts.add(Source::Ocsp, file)));
    reported(|report| transparency::verify_scts(&logs, &request, report))
}

/// The content is sealed here, since no mutation would get past the checksum.
fn sealed(tag: &'static [u8; 4], content: &[u8]) -> Vec<u8> {
    Format { tag, what: "state" }.seal(content)
}

/// A log's key, and the content of exported state. What opens can be exported, and can go on.
pub fn state(data: &[u8]) -> Option<()> {
    let ([key, content], leaves) = (files(data), [merkle::empty_root(); 3]);
    if let Some(mut range) = judged(Range::import(&sealed(b"CSMR", content))) {
        assert_eq!(range.export(), sealed(b"CSMR", content));
        judged(range.append(&leaves).and(range.root()));
    }
    let log = log_of(key)?;
    if let Some(auditor) = judged(Auditor::import(Arc::clone(&log), &sealed(b"CSCA", content))) {
        assert!(Auditor::import(Arc::clone(&log), &auditor.export().unwrap()).is_ok());
    }
    let second = Format { tag: b"CSCM", what: "state" }.seal_version(2, content);
    let import = |blob: &[u8]| judged(Monitor::import(Arc::clone(&log), blob));
    let mut monitor = import(&sealed(b"CSCM", content)).or_else(|| import(&second))?;
    let _ = (monitor.add_leaves(monitor.next_index(), &leaves), monitor.check_watched());
    assert!(import(&monitor.export().unwrap()).is_some());
    Some(())
}

/// A file that is tried as a data tile, a list of domains, and the two parts of an RFC 6962 entry.
pub fn data_tile(data: &[u8]) -> Option<()> {
    let ([file, list], mut domains) = (files(data), Domains::default());
    judged(domains.add_list(list));
    let tiles = (1..=4).filter_map(|width| judged(data_tile::parse(file, 0, width, width)));
    for entry in tiles.flatten().chain([LogEntry::new(0, file.into(), Unhashed::ExtraData(list.into()))]) {
        let _ = (domains.first_match(&entry.summary()), entry.precertificate(), entry.issuer_fingerprint(1));
        assert!(!entry.to_json().to_string().contains(char::is_control));
    }
    Some(())
}

impl Storage for &Mutex<Vec<Vec<u8>>> {
    fn count(&self) -> Result<u64> {
        Ok(self.lock().unwrap().len() as u64)
    }

    fn read(&self, number: u64) -> Result<Vec<u8>> {
        Ok(self.lock().unwrap()[number as usize].clone())
    }

    fn append(&self, _: u64, record: &[u8]) -> Result<()> {
        self.lock().unwrap().push(record.into());
        Ok(())
    }
}

/// A log's private key, roots, a submission, a query, and the content of a stored record. No
/// request gives a 5xx, and the log starts again on what it stored.
pub fn ct_server(data: &[u8]) -> Option<()> {
    let [key, roots, body, query, record] = files(data);
    let (signer, records) = (Arc::new(judged(private_key::load(key))?), Mutex::default());
    judged(Server::open(Arc::clone(&signer), roots, &Mutex::new(vec![sealed(b"CSLR", record)])));
    let server = judged(Server::open(Arc::clone(&signer), roots, &records))?;
    for (method, target) in [
        (&b"POST"[..], &b"ct/v1/add-chain"[..]),
        (b"POST", b"ct/v1/add-pre-chain"),
        (b"GET", b"ct/v1/get-sth"),
        (b"GET", query),
    ] {
        assert!(server.answer(method, target, body, now()).unwrap().0 < 500);
    }
    assert!(Server::open(signer, roots, &records).is_ok());
    Some(())
}

/// A log's private key, roots, a submission, and the content of a stored state with a checkpoint, a hash
/// tile and a data tile. What is admitted gets an SCT, and the log starts again on what it stored.
pub fn static_log(data: &[u8]) -> Option<()> {
    const URL: &str = "https://log.test/";
    let [key, roots, body, state, checkpoint, hashes, entries] = files(data);
    let signer = Arc::new(judged(private_key::load(key))?);
    let start = |is_new, storage| {
        let settings =
            Settings { submission_url: URL, monitoring_url: URL, window: None, pool_size: 9, is_new };
        let log = judged(TiledLog::new(Arc::clone(&signer), roots, &settings, storage))?;
        judged(log.sequence(now())).map(|_| log)
    };
    let tiles = [("checkpoint", checkpoint), ("tile/0/000", hashes), ("tile/data/000", entries)]
        .map(|(path, content)| (path.into(), content.into()));
    let stored =
        Contents { state: Some((0, sealed(b"CSLS", state))), files: tiles.into(), ..Contents::default() };
    let (stored, empty) = (Mutex::new(stored), Mutex::default());
    start(false, &stored);
    let log = start(true, &empty)?;
    for path in [&b"ct/v1/add-chain"[..], b"ct/v1/add-pre-chain"] {
        match log.answer(b"POST", path, body).unwrap() {
            Answer::Now(status, _) => assert!((400..500).contains(&status)),
            Answer::Later(waiting) => {
                assert_eq!(log.sequence(now()).and(log.finish(&waiting)).unwrap().0, 200)
            }
        }
    }
    assert!(start(false, &empty).is_some());
    Some(())
}
