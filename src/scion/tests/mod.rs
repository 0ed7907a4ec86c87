//! Each test shows a refusal beside the nearest input that is accepted.

mod ceremonies;
mod chains;
mod messages;
mod profiles;
mod renewals;
mod segments;
mod trcs;
mod trust;
mod updates;

use alloc::sync::Arc;

use prost::Message as _;

use super::chain::Goal;
use super::{IsdAs, Store, Type, proto};
use crate::asn1::tag;
use crate::asn1::write::{element, sequence, unsigned};
use crate::base::error::{Result, Status};
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::checks::scion::new_store;
use crate::path::Purpose;
use crate::testing::isd::*;
use crate::testing::new_key;
use crate::testing::specimen::*;
use crate::x509::oids;

const UNKNOWN_EXTENSION: &[u8] = &[0x2a, 3];

/// What a check returned, and the names of the rules that it reported.
struct Verdict {
    status: Status,
    message: String,
    violations: Vec<&'static str>,
    warnings: Vec<&'static str>,
}

impl Verdict {
    fn of<T>(check: impl FnOnce(&mut Findings) -> Result<T>) -> Self {
        let mut findings = Findings::default();
        let error = check(&mut findings).err();
        let names = |list: &[Finding]| list.iter().map(|finding| finding.rule).collect();
        Self {
            status: error.as_ref().map_or(Status::Ok, |error| error.status),
            message: error.map(|error| error.message.to_string()).unwrap_or_default(),
            violations: names(&findings.violations),
            warnings: names(&findings.warnings),
        }
    }

    #[track_caller]
    fn accepted(&self) {
        self.warns(&[]);
    }

    #[track_caller]
    fn warns(&self, rules: &[&str]) {
        self.breaks(Status::Ok, &[]);
        assert_eq!(self.warnings, rules);
    }

    #[track_caller]
    fn breaks(&self, status: Status, rules: &[&str]) {
        assert_eq!((self.status, &self.violations[..]), (status, rules), "{}", self.message);
    }

    /// For a refusal whose rule has no name.
    #[track_caller]
    fn says(&self, status: Status, words: &str) {
        assert_eq!(self.status, status, "{}", self.message);
        assert!(self.message.contains(words), "{}", self.message);
    }
}

fn isd_as(text: &str) -> IsdAs {
    IsdAs::parse(text).unwrap()
}

fn empty_store(strict: bool) -> Store {
    new_store(strict, 1 << 20, 1 << 20, true).unwrap()
}

fn with_trcs(store: Store, trcs: &[&TrcPlan]) -> Store {
    for trc in trcs {
        store.trust_trc(&trc.sign(), &mut Findings::default()).unwrap();
    }
    store
}

fn store_of(trcs: &[&TrcPlan]) -> Store {
    with_trcs(empty_store(false), trcs)
}

fn goal_at(seconds: i64) -> Goal {
    Goal { time: at(seconds), purpose: Purpose::Any, isd_as: None }
}

fn verify_chain_for(store: &Store, chain: &[&Specimen], goal: Goal) -> Verdict {
    Verdict::of(|findings| store.anchor(&certificates(chain), goal.time, findings)?.check(goal, findings))
}

fn verify_chain(store: &Store, chain: &[&Specimen]) -> Verdict {
    verify_chain_for(store, chain, goal_at(NOW))
}

fn remember(store: &Store, chain: &[&Specimen]) {
    let anchored = store.anchor(&certificates(chain), at(NOW), &mut Findings::default()).unwrap();
    store.remember(Arc::new(anchored)).unwrap();
}

/// A message whose header names the signer's certificate, and the TRC of base 1 with this serial number.
fn signed(signer: &Specimen, trc_serial: u64, body: &[u8], associated: &[u8]) -> proto::SignedMessage {
    let key_id = proto::VerificationKeyId {
        isd_as: IsdAs::required_in(&signer.certificate.subject).unwrap().0,
        subject_key_id: signer.certificate.subject_key_id.clone().unwrap(),
        trc_base: 1,
        trc_serial,
    };
    let header = proto::Header {
        signature_algorithm: 1,
        verification_key_id: key_id.encode_to_vec().into(),
        associated_data_length: associated.len() as i32,
        ..Default::default()
    };
    let both = proto::HeaderAndBody { header: header.encode_to_vec().into(), body: body.to_vec().into() }
        .encode_to_vec();
    let signature = signer.fields.key.sign(&[&both, associated].concat()).unwrap();
    proto::SignedMessage { header_and_body: both.into(), signature: signature.into() }
}

/// Somebody who shows this certificate, but signs with another key.
fn impostor(of: &Specimen) -> Specimen {
    let mut impostor = of.clone();
    impostor.fields.key = new_key("p256");
    impostor
}
