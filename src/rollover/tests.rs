//! Commitments, and the succession of roots. Each refusal stands beside an input that is accepted.

use super::{HASH_OF_ROOT_KEY, advance, follow};
use crate::asn1::oid::oid;
use crate::base::error::{Status, status_of};
use crate::base::limits;
use crate::checks::rollover::check_root;
use crate::crypto::Hash::{self, Sha256, Sha384};
use crate::testing::roots::{commitment_to, committed, generations, hashed_root_key, last_root};
use crate::testing::specimen::{START, Specimen, certificates, time};

fn follows(current: &Specimen, successors: &[&Specimen]) -> Status {
    status_of(&follow(&current.certificate, &certificates(successors), check_root))
}

/// The index of the candidate that `advance` ends at.
fn newest(current: &Specimen, candidates: &[&Specimen]) -> Result<usize, Status> {
    let candidates = certificates(candidates);
    let successors = advance(&current.certificate, &candidates, check_root).map_err(|error| error.status)?;
    Ok(candidates.iter().position(|root| root.der() == successors.last().unwrap().der()).unwrap())
}

#[test]
fn no_generation_can_be_skipped() {
    let [g1, g2, g3] = generations();
    assert_eq!(follows(&g1, &[&g2, &g3]), Status::Ok);
    assert_eq!(follows(&g1, &[&g3]), Status::RolloverMismatch);
    assert_eq!(follows(&g1, &[&g2, &g3, &g1]), Status::RolloverAbsent);
}

#[test]
fn a_commitment_is_a_whole_sha2_hash_and_is_not_critical() {
    let [g1, g2] = generations();
    let with = |critical, value: &[u8]| follows(&g1.with(HASH_OF_ROOT_KEY, critical, value), &[&g2]);
    for hash in Hash::ALL {
        assert_eq!(with(false, &commitment_to(&g2, hash)), Status::Ok);
    }
    assert_eq!(with(true, &commitment_to(&g2, Sha256)), Status::RolloverInvalid);
    let shortened = hashed_root_key(Sha256.oid(), &Hash::sha256(&g2.certificate.key)[..31]);
    assert_eq!(with(false, &shortened), Status::RolloverInvalid);
    assert_eq!(with(false, &hashed_root_key(oid!("1.3.14.3.2.26"), &[0; 20])), Status::WeakAlgorithm);
}

#[test]
fn a_successor_is_self_signed_with_a_new_key() {
    let [g1, g2] = generations();
    assert_eq!(follows(&g1, &[&g2]), Status::Ok);
    assert_eq!(follows(&g1, &[&g2.forged()]), Status::BadSignature);
    let other_issuer = g2.but(|fields| fields.issuer = Some((g1.fields.subject.clone(), fields.key.clone())));
    assert_eq!(follows(&g1, &[&other_issuer]), Status::RolloverInvalid);
    assert_eq!(follows(&committed(&g1, &g1, Sha256), &[&g1]), Status::RolloverInvalid);
}

#[test]
fn advance_takes_any_order_and_stops_at_a_gap() {
    let [g1, g2, g3, g4] = generations();
    for (order, last) in [([&g2, &g3, &g4], 2), ([&g4, &g3, &g2], 0), ([&g3, &g4, &g2], 1)] {
        assert_eq!(newest(&g1, &order), Ok(last));
    }
    assert_eq!(newest(&g1, &[&g4, &g2]), Ok(1));
    assert_eq!(newest(&g1, &[&g4, &g3]), Err(Status::RolloverMismatch));
}

#[test]
fn advance_prefers_the_latest_certificate_for_a_key_and_ignores_forgeries() {
    let [g1, g2] = generations();
    let renewed = g2.but(|fields| fields.not_before = time(START + 1));
    assert_eq!(newest(&g1, &[&renewed, &g2]), Ok(0));
    assert_eq!(newest(&g1, &[&g2, &renewed]), Ok(1));
    assert_eq!(newest(&g1, &[&renewed.forged(), &g2]), Ok(1));
    assert_eq!(newest(&g1, &[&renewed.forged()]), Err(Status::BadSignature));
}

#[test]
fn advance_never_returns_to_an_earlier_key() {
    let [g1, g2, g3] = generations();
    assert_eq!(newest(&g1, &[&g1, &g2, &committed(&g3, &g1, Sha256)]), Ok(2));
    assert_eq!(newest(&g1, &[&g1, &g2, &committed(&g3, &g2, Sha256)]), Ok(2));
}

#[test]
fn a_key_that_commits_to_two_successors_is_refused_even_without_them() {
    let ([g1, g2, g3], rival) = (generations(), last_root("Rival"));
    let fork = committed(&g2, &rival, Sha256);
    assert_eq!(newest(&g1, &[&g2, &fork, &g3, &rival]), Err(Status::RolloverInvalid));
    assert_eq!(newest(&g1, &[&g2, &fork]), Err(Status::RolloverInvalid));
    assert_eq!(newest(&g1, &[&committed(&g1, &rival, Sha256), &g2]), Err(Status::RolloverInvalid));
    assert_eq!(newest(&g1, &[&g2, &fork.forged(), &g3, &rival]), Ok(2));
}

#[test]
fn commitments_with_different_hashes_are_compared_through_the_successor() {
    let [g1, g2, g3] = generations();
    assert_eq!(newest(&g1, &[&g2, &committed(&g2, &g3, Sha384), &g3]), Ok(2));
    let fork = committed(&g2, &last_root("Rival"), Sha384);
    assert_eq!(newest(&g1, &[&g2, &fork, &g3]), Err(Status::RolloverInvalid));
}

#[test]
fn the_number_of_candidates_is_limited() {
    let ([g1, g2], most) = (generations(), limits::ROLLOVER_ROOTS.most);
    assert_eq!(newest(&g1, &vec![&g2; most]), Ok(0));
    assert_eq!(newest(&g1, &vec![&g2; most + 1]), Err(Status::LimitExceeded));
}
