use alloc::collections::BTreeMap;

use serde_json::{Value, json};

use super::edge::Edge;
use super::memory::Contents;
use super::pool::Place;
use super::state::State;
use super::*;
use crate::base::error::{Status, status_of};
use crate::base::text::{base64, from_base64};
use crate::ct::tiles::{Tiles, path};
use crate::ct::{Head, data_tile};
use crate::merkle::{self, Range};
use crate::testing::{NOW, Party, ca, leaf, new_key, year};

const URL: &str = "https://log.test/a/";
type Log<'a> = TiledLog<&'a Mutex<Contents>>;

struct Site {
    key: Arc<Signer>,
    root: Party,
    storage: Mutex<Contents>,
}

fn after(seconds: i64) -> Time {
    Time::from_seconds(year(NOW).seconds() + seconds).unwrap()
}

fn settings(is_new: bool) -> Settings<'static> {
    Settings { submission_url: URL, monitoring_url: URL, window: None, pool_size: 1000, is_new }
}

impl Site {
    fn new() -> Self {
        Self { key: new_key("p256"), root: ca("Root").self_signed(), storage: Mutex::default() }
    }

    fn with(&self, settings: &Settings) -> Result<Log<'_>> {
        TiledLog::new(Arc::clone(&self.key), self.root.der(), settings, &self.storage)
    }

    fn start(&self, is_new: bool) -> Result<Log<'_>> {
        let log = self.with(&settings(is_new))?;
        log.sequence(after(0)).map(|_| log)
    }

    fn leaves(&self, count: usize) -> Vec<Party> {
        (0..count).map(|number| leaf(&format!("{number}.test")).under(&self.root)).collect()
    }

    fn contents(&self) -> Contents {
        self.storage.lock().unwrap().clone()
    }

    fn change(&self, change: impl FnOnce(&mut Contents)) {
        change(&mut self.storage.lock().unwrap());
    }

    /// Every published leaf, read as a monitor would.
    fn published(&self, log: &Log) -> Vec<Vec<u8>> {
        let files = self.contents().files;
        let head = Head::from_checkpoint(&log.identity.log, "log.test/a", &files["checkpoint"]).unwrap();
        let (mut leaves, mut range) = (Vec::new(), Range::default());
        for number in 0..head.size.div_ceil(256) {
            let width = (head.size - number * 256).min(256) as usize;
            for entry in data_tile::parse(&files[&path("data", number, width)], number, width, width).unwrap()
            {
                let issuer = crate::base::text::hex(&entry.issuer_fingerprint(0).unwrap());
                assert_eq!(files[&format!("issuer/{issuer}")], self.root.der());
                range.append(&[entry.leaf_hash]).unwrap();
                leaves.push(entry.leaf_input);
            }
        }
        assert_eq!(range.root().unwrap(), head.root);
        leaves
    }

    /// Each SCT is for a leaf that is published at its index.
    fn assert_kept(&self, log: &Log, scts: &[Value]) {
        let leaves = self.published(log);
        for sct in scts {
            let bytes = |name: &str| from_base64(sct[name].as_str().unwrap()).unwrap();
            let index =
                bytes("extensions")[3..].iter().fold(0, |index, byte| index << 8 | usize::from(*byte));
            assert_eq!(log.identity.sign(&leaves[index]).unwrap(), bytes("signature"));
        }
    }
}

impl Log<'_> {
    fn post(&self, party: &Party) -> Answer {
        let body = json!({ "chain": [base64(party.der())] }).to_string();
        self.answer(b"POST", b"/ct/v1/add-chain", body.as_bytes()).unwrap()
    }

    /// One round's status, and its SCTs.
    fn take(&self, parties: &[Party], seconds: i64) -> (Status, Vec<Value>) {
        let pooled: Vec<_> = parties.iter().map(|party| self.post(party)).collect();
        let status = status_of(&self.sequence(after(seconds)));
        let scts = pooled.iter().filter_map(|answer| {
            let Answer::Later(submission) = answer else { panic!("it was refused") };
            let (code, json) = self.finish(submission).unwrap();
            assert_eq!(code, if status == Status::Ok { 200 } else { 503 });
            (code == 200).then(|| serde_json::from_str(&json).unwrap())
        });
        (status, scts.collect())
    }
}

#[test]
fn batches_of_any_size_give_the_tiles_of_the_whole_tree() {
    let (mut random, storage) = (fastrand::Rng::with_seed(31), Mutex::<Contents>::default());
    let (mut edge, mut range, identity) =
        (Edge::default(), Range::default(), Identity::new(new_key("p256")).unwrap());
    for end in [1, 2, 255, 256, 257, 512, 1000, 65_535, 65_536, 65_537, 65_792, 66_000] {
        let mut batch = Vec::new();
        for _ in edge.size..end {
            let entry = [&[0; 10][..], &[0, 0, 4], &random.u32(..).to_be_bytes(), &[0, 0]].concat();
            range.append(&[merkle::leaf_hash(&[&[0, 0], &entry[..]].concat())]).unwrap();
            batch.extend([&entry[..], &[0, 0]].concat());
        }
        edge.grow(&batch).unwrap().iter().for_each(|(path, tile)| (&storage).write(path, tile).unwrap());
        edge = Edge::read(&&storage, end).unwrap();
        assert_eq!(edge.root().unwrap(), range.root().unwrap());

        let root = range.root().unwrap();
        let signature = identity.sign(&Head::signed_bytes(0, end, &root)).unwrap();
        let head = Head::verify(&identity.log, 0, end, root, &signature).unwrap();
        let mut fetch = |path: &str, tile: &mut [u8]| {
            (&storage).read(path).map(|found| tile.copy_from_slice(&found.unwrap())).map(|()| true)
        };
        let mut tiles = Tiles::new(&head, &mut fetch, Default::default());
        for index in [0, random.u64(..end), end - 1] {
            tiles.inclusion(index).unwrap();
        }
    }
}

#[test]
fn a_duplicate_gets_the_same_sct_in_a_batch_in_a_full_tile_and_after_a_restart() {
    let site = Site::new();
    let (log, leaves) = (site.start(true).unwrap(), site.leaves(260));
    let twice = log.take(&[leaves[0].clone(), leaves[0].clone()], 1).1;
    let all = log.take(&leaves, 2).1;
    assert!(twice[0] == twice[1] && twice[0] == all[0] && site.published(&log).len() == 260);
    assert_eq!(site.start(false).unwrap().take(&leaves, 3).1, all);
    site.assert_kept(&log, &all);
}

#[test]
fn a_wrong_record_of_a_duplicate_gets_no_sct_for_what_is_not_in_the_tree() {
    let site = Site::new();
    let (log, leaves) = (site.start(true).unwrap(), site.leaves(2));
    let mut scts = log.take(&leaves, 1).1;
    let timestamp = after(1).millis() as u64;
    for wrong in [(timestamp, 1), (timestamp + 1, 0), (timestamp, 99), (timestamp, u64::MAX)] {
        let place = Place { timestamp: wrong.0, index: wrong.1 };
        site.change(|contents| {
            contents.duplicates.values_mut().for_each(|record| *record = place.under(&[0; 16]))
        });
        scts.extend(log.take(&leaves[..1], 2).1);
    }
    site.assert_kept(&log, &scts);
    assert_eq!(site.published(&log).len(), 6);
}

#[test]
fn whichever_call_fails_no_sct_is_lost_and_no_file_changes() {
    let site = Site::new();
    let (leaves, first) = (site.leaves(262), site.start(true).unwrap());
    let early = first.take(&leaves[..250], 1).1;
    let before = site.contents();
    for calls in 0..11 {
        for (takes_effect, restarts) in [(false, false), (false, true), (true, false), (true, true)] {
            site.change(|contents| *contents = before.clone());
            let mut log = site.start(false).unwrap();
            site.change(|contents| contents.failure = Some((calls, takes_effect)));
            let (status, mut scts) = log.take(&leaves[249..260], 2);
            assert_eq!(status == Status::Ok, calls >= 9, "{calls}");
            site.change(|contents| contents.failure = None);
            if restarts {
                log = site.start(false).unwrap();
            }
            scts.extend(log.take(&leaves[255..], 3).1.into_iter().chain(early[245..].iter().cloned()));
            assert!(scts.len() >= 12 && site.published(&log).len() <= 262);
            site.assert_kept(&log, &scts);
        }
    }
}

#[test]
fn what_a_failed_swap_left_is_published_only_after_a_swap_that_succeeds() {
    let site = Site::new();
    let (log, leaves) = (site.start(true).unwrap(), site.leaves(1));
    for _ in 0..2 {
        // The third call is the swap, in a round and in a recovery alike.
        site.change(|contents| contents.failure = Some((2, true)));
        assert_eq!((log.take(&leaves, 1).0, site.published(&log).len()), (Status::CallbackFailed, 0));
    }
    site.assert_kept(&log, &log.take(&leaves, 1).1[..1]);
}

#[test]
fn a_second_instance_stops_the_first_unless_it_is_set_up_wrongly() {
    let site = Site::new();
    let (first, leaves) = (site.start(true).unwrap(), site.leaves(4));
    let mut scts = first.take(&leaves[..1], 1).1;
    let renamed = site.with(&Settings { submission_url: "https://log.test/b", ..settings(false) }).unwrap();
    let rekeyed = TiledLog::new(new_key("p256"), site.root.der(), &settings(false), &site.storage).unwrap();
    assert!([renamed, rekeyed].iter().all(|log| status_of(&log.sequence(after(1))) == Status::BadSignature));
    assert_eq!(status_of(&site.start(true)), Status::InvalidArgument);
    // Its first write fails, after it has read the checkpoint and the state.
    site.change(|contents| contents.failure = Some((2, false)));
    assert_eq!(status_of(&site.start(false)), Status::CallbackFailed);
    scts.extend(first.take(&leaves[1..2], 2).1);

    let second = site.start(false).unwrap();
    assert_eq!(first.take(&leaves[2..3], 3).0, Status::CallbackFailed);
    assert_eq!(first.take(&leaves[2..3], 3).0, Status::CtTakenOver);
    scts.extend(second.take(&leaves[3..], 4).1);
    assert!(scts.len() == 3 && status_of(&first.sequence(after(60))) == Status::CtTakenOver);
    site.assert_kept(&second, &scts);
}

#[test]
fn storage_that_is_empty_old_or_damaged_stops_the_log_and_stays_as_it_is() {
    let site = Site::new();
    assert_eq!(status_of(&site.start(false)), Status::InvalidArgument);
    let (log, leaves) = (site.start(true).unwrap(), site.leaves(5));
    log.take(&leaves[..1], 1);
    let old = site.contents();
    (2..5).for_each(|end| _ = log.take(&leaves[..end], 2));
    let good = site.contents();
    let with_file = |path: &str, content: &[u8]| {
        let files = good.files.clone().into_iter().chain([(path.into(), content.into())]).collect();
        Contents { files, ..good.clone() }
    };
    for (status, broken) in [
        (Status::CtTreeShrank, Contents { files: old.files.clone(), ..good.clone() }),
        (Status::CtTreeShrank, Contents { files: BTreeMap::new(), ..good.clone() }),
        (Status::CtTreeShrank, Contents { state: old.state.clone(), ..good.clone() }),
        (Status::CtTreeShrank, Contents { state: None, ..good.clone() }),
        (Status::CtTreeShrank, Contents { files: good.files.clone().split_off("d"), ..good.clone() }),
        (Status::CtFork, with_file("tile/0/000.p/3", &[7; 96])),
        (Status::Malformed, with_file("tile/0/000.p/3", &[7; 64])),
        (Status::Malformed, with_file("tile/data/000.p/3", &good.files["tile/data/000.p/2"])),
    ] {
        site.change(|contents| *contents = broken.clone());
        assert_eq!((status_of(&site.start(false)), status_of(&site.start(true))), (status, status));
        assert!(site.contents().files == broken.files && site.contents().state == broken.state);
    }
    // A log that is running knows better even if both go back together.
    site.change(|contents| *contents = old);
    assert_eq!(log.take(&leaves[4..], 3).0, Status::CtTreeShrank);
}

#[test]
fn an_idle_log_signs_anew_and_time_never_goes_back() {
    let site = Site::new();
    let log = site.start(true).unwrap();
    let signed_at = |seconds| {
        log.sequence(after(seconds)).unwrap();
        let checkpoint = &site.contents().files["checkpoint"];
        Head::from_checkpoint(&log.identity.log, "log.test/a", checkpoint).unwrap().timestamp as i64
            - after(0).millis()
    };
    assert_eq!([9, 10, 11].map(signed_at), [0, 10_000, 10_000]);
    let leaves = site.leaves(1);
    assert_eq!(log.take(&leaves, 4).0, Status::NotYetValid);
    assert_eq!(log.take(&leaves, 5).1[0]["timestamp"], after(10).millis() + 1);
}

#[test]
fn partial_tiles_go_soon_after_the_full_one_has_come() {
    let site = Site::new();
    let (log, leaves) = (site.start(true).unwrap(), site.leaves(257));
    [1, 2, 257].into_iter().for_each(|end| _ = log.take(&leaves[..end], 0));
    let partial = |seconds| {
        log.sequence(after(seconds)).unwrap();
        site.contents().files.into_keys().filter(|path| path.contains(".p/")).collect::<Vec<_>>()
    };
    assert_eq!(partial(9).len(), 7);
    assert_eq!(partial(10), ["tile/0/001.p/1", "tile/1/000.p/1", "tile/data/001.p/1"]);
}

#[test]
fn a_full_pool_and_a_date_outside_the_window_are_refused() {
    let site = Site::new();
    let leaves = site.leaves(2);
    let code = |answer| if let Answer::Now(code, _) = answer { code } else { 0 };
    let small = site.with(&Settings { pool_size: 1, ..settings(true) }).unwrap();
    let Answer::Later(waiting) = small.post(&leaves[0]) else { panic!("it was refused") };
    assert_eq!((code(small.post(&leaves[1])), status_of(&small.finish(&waiting))), (503, Status::CtPending));
    assert_eq!((small.sequence(after(0)).unwrap(), code(small.post(&leaves[1]))), (1, 0));

    let expiry = leaves[0].certificate.validity.not_after.seconds();
    for (start, end, wanted) in [(0, 1, 0), (1, 2, 400), (-1, 0, 400)] {
        let at = |seconds| Time::from_seconds(expiry + seconds).unwrap();
        let log = site.with(&Settings { window: Some((at(start), at(end))), ..settings(true) }).unwrap();
        assert_eq!(code(log.post(&leaves[0])), wanted);
    }
    for url in
        ["log.test", "https://", "https://a b", "https://a+b", "https://a//b", "https://a/?b", "https://a\n"]
    {
        assert!(site.with(&Settings { submission_url: url, ..settings(true) }).is_err(), "{url}");
    }
}

#[test]
fn a_changed_state_opens_only_if_the_tree_is_the_same() {
    let (site, mut random) = (Site::new(), fastrand::Rng::with_seed(5));
    let log = site.start(true).unwrap();
    log.take(&site.leaves(2), 1);
    let (good, leaves) = (site.contents(), site.published(&log));
    let (generation, blob) = good.state.clone().unwrap();
    assert_eq!(State::open(&blob).unwrap().seal().unwrap(), blob);
    for _ in 0..400 {
        let mut content = blob[5..blob.len() - 32].to_vec();
        let position = random.usize(..content.len());
        content[position] ^= 1 << random.u8(..8);
        let changed = crate::base::blob::Format { tag: b"CSLS", what: "" }.seal(&content);
        site.change(|contents| *contents = Contents { state: Some((generation, changed)), ..good.clone() });
        assert!(site.start(false).is_err() || site.published(&log) == leaves);
    }
}
