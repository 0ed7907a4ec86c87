//! Policies, quorums and proofs, with Ed25519 keys. tests/cli/test_tlog.py has the other kinds of key.

use alloc::sync::Arc;

use super::{Policy, Witnessed};
use crate::base::error::Status::{self, *};
use crate::base::error::status_of;
use crate::base::prelude::*;
use crate::base::text::{base64, hex};
use crate::base::time::Time;
use crate::crypto::{Hash, KeyInfo, Signer};
use crate::merkle::{leaf_hash, node_hash};
use crate::testing::new_key;

const SIGNED_AT: i64 = 1_000_000;

struct Party {
    name: &'static str,
    kind: u8,
    key: Arc<Signer>,
}

impl Party {
    fn typed_key(&self) -> Vec<u8> {
        [&[self.kind], KeyInfo::parse(&self.key.key).unwrap().key].concat()
    }

    fn id(&self) -> Vec<u8> {
        Hash::sha256(&[self.name.as_bytes(), b"\n", &self.typed_key()].concat())[..4].into()
    }

    fn vkey(&self) -> String {
        format!("{}+{}+{}", self.name, hex(&self.id()), base64(&self.typed_key()))
    }

    fn line(&self, text: &str) -> String {
        let (time, message) = match self.kind {
            1 => (Vec::new(), text.into()),
            _ => (SIGNED_AT.to_be_bytes().into(), format!("cosignature/v1\ntime {SIGNED_AT}\n{text}")),
        };
        let signature = self.key.sign(message.as_bytes()).unwrap();
        format!("\u{2014} {} {}\n", self.name, base64(&[self.id(), time, signature].concat()))
    }
}

/// A log with the entries "0" and "1", and the witnesses a, b, c and d.
struct World {
    log: Party,
    witnesses: [Party; 4],
}

impl World {
    fn new() -> Self {
        let party = |name, kind| Party { name, kind, key: new_key("ed25519") };
        Self { log: party("log.test", 1), witnesses: ["a", "b", "c", "d"].map(|name| party(name, 4)) }
    }

    fn keys(&self) -> String {
        let witnesses = self.witnesses.iter().map(|one| format!("witness {} {}\n", one.name, one.vkey()));
        format!("log {}\n{}", self.log.vkey(), witnesses.collect::<String>())
    }

    fn policy(&self, rules: &str) -> Policy {
        Policy::parse((self.keys() + rules).as_bytes()).unwrap()
    }

    /// Cosigned by the witnesses whose letters are given.
    fn note(&self, origin: &str, extensions: &str, letters: &str) -> String {
        let text =
            format!("{origin}\n2\n{}\n{extensions}", base64(&node_hash(&leaf_hash(b"0"), &leaf_hash(b"1"))));
        let signers =
            self.witnesses.iter().filter(|witness| letters.contains(witness.name)).chain([&self.log]);
        format!("{text}\n{}", signers.map(|signer| signer.line(&text)).collect::<String>())
    }

    fn checkpoint(&self, letters: &str) -> String {
        self.note("log.test", "", letters)
    }

    /// For the entry "1".
    fn proof(&self) -> String {
        format!("c2sp.org/tlog-proof@v1\nindex 1\n{}\n\n{}", base64(&leaf_hash(b"0")), self.checkpoint("ab"))
    }
}

fn verdict(policy: &Policy, note: &str) -> Status {
    status_of(&policy.verify_checkpoint(note.as_bytes(), None, &mut Witnessed::default()))
}

#[test]
fn nested_groups_decide_as_their_formula_does_for_every_set_of_witnesses() {
    let world = World::new();
    let policy = world.policy("group east all a b\ngroup enough 2 east c d\nquorum enough\n");
    for set in 0..16 {
        let [a, b, c, d] = [0, 1, 2, 3].map(|bit| set >> bit & 1 == 1);
        let letters: String =
            "abcd".chars().zip([a, b, c, d]).filter_map(|(letter, has)| has.then_some(letter)).collect();
        let is_enough = u8::from(a && b) + u8::from(c) + u8::from(d) >= 2;
        assert_eq!(
            verdict(&policy, &world.checkpoint(&letters)),
            if is_enough { Ok } else { Quorum },
            "{letters}"
        );
    }
}

#[test]
fn a_refusal_names_each_group_that_is_short() {
    let world = World::new();
    let policy =
        world.policy("group east all a b\ngroup west any c d\ngroup both all east west\nquorum both\n");
    let mut found = Witnessed::default();
    let error = policy.verify_checkpoint(world.checkpoint("ac").as_bytes(), None, &mut found).unwrap_err();
    let wanted =
        "the group \"both\" has 1 of the 2 that it needs; the group \"east\" has 1 of the 2 that it needs";
    assert!(error.message.ends_with(wanted), "{}", error.message);
    assert!(
        found.cosigners.iter().map(|one| (&*one.name, one.time)).eq([("a", SIGNED_AT), ("c", SIGNED_AT)])
    );
}

#[test]
fn a_policy_that_could_count_a_witness_twice_or_is_unclear_is_refused() {
    let world = World::new();
    let renamed = Party { name: "e", kind: 4, key: Arc::clone(&world.witnesses[0].key) };
    let stranger = Party { name: "e", kind: 1, key: new_key("ed25519") };
    let parses = |rules: &str| status_of(&Policy::parse((world.keys() + rules).as_bytes()));
    for good in ["quorum none", "# note\r\n\tquorum  a\r\n", "group g 2 a b\nquorum g\ngroup h any c\n"] {
        assert_eq!(parses(good), Ok, "{good}");
    }
    assert_eq!(parses(""), Malformed);
    for bad in [
        "group g any a a",
        "group g any a\ngroup h any a",
        "group g 0 a",
        "group g 2 a",
        "group g 01 a",
        "group g all",
        "group g any g",
        "group a any b",
        "group none any b",
        "group g any none",
        "quorum b",
        "group g any a # note",
        "logs x",
        &format!("witness e {}", renamed.vkey()),
        &format!("witness e {}", stranger.vkey()),
        &format!("log {}", world.log.vkey()),
        &format!("log {}", renamed.vkey()),
        &format!("log {} #note", stranger.vkey()),
        &format!("log f{}", stranger.vkey()),
        &format!("log {}", hex(&stranger.typed_key()[1..])),
    ] {
        assert_eq!(parses(&format!("{bad}\nquorum a\n")), Malformed, "{bad}");
    }
}

#[test]
fn the_log_has_to_sign_under_its_own_origin() {
    let (world, other) = (World::new(), World::new());
    let (mut policy, elsewhere) = (world.policy("quorum none"), world.note("another tree", "", ""));
    assert_eq!([verdict(&policy, &other.checkpoint("")), verdict(&policy, &elsewhere)], [UnknownLog; 2]);
    policy.origin = Some("another tree".into());
    assert_eq!([verdict(&policy, &elsewhere), verdict(&policy, &world.checkpoint(""))], [Ok, UnknownLog]);
}

#[test]
fn a_strangers_line_is_skipped_and_a_known_keys_has_to_verify() {
    let (world, other) = (World::new(), World::new());
    let (policy, note) = (world.policy("quorum a"), world.checkpoint("a"));
    assert_eq!(verdict(&policy, &(note.clone() + &other.witnesses[1].line("other text\n"))), Ok);
    assert_eq!(verdict(&policy, &(note.clone() + &world.witnesses[1].line("other text\n"))), BadSignature);
    assert_eq!(verdict(&policy, &(note + &world.witnesses[0].line("other text\n"))), Malformed);
}

#[test]
fn extension_lines_are_signed_too() {
    let world = World::new();
    let (policy, note) = (world.policy("quorum a"), world.note("log.test", "more\n", "a"));
    assert_eq!(
        [verdict(&policy, &note), verdict(&policy, &note.replace("\nmore\n", "\n"))],
        [Ok, BadSignature]
    );
}

#[test]
fn a_greatest_age_drops_cosignatures_before_they_are_counted() {
    let world = World::new();
    let (mut policy, note) = (world.policy("quorum a"), world.checkpoint("a"));
    policy.greatest_age = Some(60);
    let verdicts = [60, 61, -300, -301].map(|age| {
        let now = Time::from_seconds(SIGNED_AT + age).ok();
        status_of(&policy.verify_checkpoint(note.as_bytes(), now, &mut Witnessed::default()))
    });
    assert_eq!(verdicts, [Ok, Quorum, Ok, Quorum]);
}

#[test]
fn no_changed_byte_makes_a_proof_hold_for_another_entry_or_place() {
    let world = World::new();
    let (policy, proof) = (world.policy("group g all a b\nquorum g"), world.proof().into_bytes());
    let check = |proof: &[u8], entry: &[u8]| {
        let mut found = Witnessed::default();
        policy.verify_proof(proof, &leaf_hash(entry), None, &mut found).map(|()| (found.index, found.size))
    };
    assert_eq!(check(&proof, b"1"), Result::Ok((Some(1), 2)));
    assert_eq!(status_of(&check(&proof, b"0")), ProofInvalid);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let (mut changed, place) = (proof.clone(), random.usize(..proof.len()));
        match random.u8(..3) {
            0 => changed[place] ^= 1 << random.u8(..8),
            1 => _ = changed.remove(place),
            _ => changed.truncate(place),
        }
        assert!(!matches!(status_of(&check(&changed, b"1")), Ok | Internal), "at byte {place}");
    }
}

#[test]
fn a_damaged_policy_never_lets_a_stranger_in() {
    let (world, stranger) = (World::new(), World::new().checkpoint("abcd"));
    let (file, mut random) =
        ((world.keys() + "group g 2 a b c\nquorum g\n").into_bytes(), fastrand::Rng::with_seed(2));
    for _ in 0..1000 {
        let mut changed = file.clone();
        changed[random.usize(..file.len())] = *random.choice(b" \n#+0a\0\xff").unwrap();
        assert!(Policy::parse(&changed).map_or(true, |policy| verdict(&policy, &stranger) == UnknownLog));
    }
}
