//! What a successor needs in order to be a trust anchor, and the warnings about it.

use super::{advance, follow};
use crate::asn1::tag;
use crate::base::error::{Result, Status};
use crate::base::findings::Warned;
use crate::base::prelude::*;
use crate::crypto::Hash::Sha256;
use crate::rollover::HASH_OF_ROOT_KEY;
use crate::testing::roots::{commitment_to, committed, generations, hashed_root_key};
use crate::testing::specimen::{DIGITAL_SIGNATURE, START, Specimen, key_usage};
use crate::x509::oids;

const UNKNOWN: &[u8] = &[0x2a, 3];

/// The names of the warnings, or the refusal. `follow` and `advance` have to agree on it.
#[track_caller]
fn outcome(current: &Specimen, successors: &[&Specimen]) -> core::result::Result<Vec<&'static str>, Status> {
    let file: Vec<u8> = successors.iter().flat_map(|root| root.certificate.to_pem()).collect();
    let [followed, advanced] = [follow, advance].map(|roll| {
        let rolled: Result<Warned<_>> = roll(&current.certificate, &file);
        let warnings = rolled.map_err(|error| error.status)?.warnings;
        Ok(warnings.iter().map(|warning| warning.rule).collect())
    });
    assert_eq!(followed, advanced);
    followed
}

#[test]
fn a_successor_is_a_ca_that_may_sign_certificates() {
    let [g1, g2] = generations();
    assert_eq!(outcome(&g1, &[&g2.without(oids::KEY_USAGE)]), Ok(vec![]));
    assert_eq!(outcome(&g1, &[&g2.without(oids::BASIC_CONSTRAINTS)]), Err(Status::NotACa));
    let signs_messages = g2.with(oids::KEY_USAGE, true, &key_usage(DIGITAL_SIGNATURE));
    assert_eq!(outcome(&g1, &[&signs_messages]), Err(Status::KeyUsage));
}

#[test]
fn a_successor_may_have_expired_but_not_end_before_it_begins() {
    let [g1, g2] = generations();
    assert_eq!(outcome(&g1, &[&g2.until(START)]), Ok(vec![]));
    assert_eq!(outcome(&g1, &[&g2.until(START - 1)]), Err(Status::Malformed));
}

#[test]
fn a_successor_has_no_extension_that_would_fail_every_path() {
    let [g1, g2] = generations();
    let with = |id, critical, value: &[u8]| outcome(&g1, &[&g2.with(id, critical, value)]);
    let empty = [tag::SEQUENCE, 0];
    assert_eq!(with(UNKNOWN, false, &empty), Ok(vec![]));
    assert_eq!(with(UNKNOWN, true, &empty), Err(Status::UnknownCriticalExtension));
    assert_eq!(with(oids::NAME_CONSTRAINTS, false, &empty), Err(Status::Malformed));
    assert_eq!(with(HASH_OF_ROOT_KEY, true, &commitment_to(&g1, Sha256)), Err(Status::RolloverInvalid));
}

#[test]
fn a_successor_that_no_root_can_follow_is_accepted_with_a_warning() {
    let [g1, g2, _] = generations();
    assert_eq!(outcome(&g1, &[&g2]), Ok(vec![]));
    let unknown_hash = g2.with(HASH_OF_ROOT_KEY, false, &hashed_root_key(UNKNOWN, &[0; 32]));
    for dead_end in [unknown_hash, committed(&g2, &g2, Sha256)] {
        assert_eq!(outcome(&g1, &[&dead_end]), Ok(vec!["rollover-commitment-unusable"]));
    }
}

#[test]
#[cfg(all(feature = "pq", feature = "hybrid"))]
fn losing_the_post_quantum_key_is_a_warning() {
    let [g1, g2] = generations();
    let hybrid = |root: &Specimen, scheme| {
        root.with(crate::hybrid::ALT_KEY, false, &crate::testing::new_key(scheme).key)
    };
    let (current, warned) = (hybrid(&g1, "ml-dsa-44"), Ok(vec!["rollover-drops-alt-key"]));
    assert_eq!(outcome(&current, &[&hybrid(&g2, "ml-dsa-44")]), Ok(vec![]));
    assert_eq!(outcome(&current, &[&hybrid(&g2, "p256")]), warned);
    assert_eq!(outcome(&current, &[&g2]), warned);
}
