//! TRC updates and their votes.

use super::*;
use crate::scion::update;

#[track_caller]
fn accepted(old: &TrcPlan, new: &TrcPlan, kind: &str) {
    let outcome = update::verify(&old.sign(), &new.sign(), true, &mut Findings::default());
    assert_eq!(outcome.map(update::UpdateKind::name), Ok(kind));
}

fn verify(old: &TrcPlan, new: &TrcPlan) -> Verdict {
    Verdict::of(|findings| update::verify(&old.sign(), &new.sign(), false, findings))
}

#[track_caller]
fn refused(old: &TrcPlan, new: &TrcPlan, rule: &str) {
    verify(old, new).breaks(Status::TrcUpdateInvalid, &[rule]);
}

#[track_caller]
fn needs_sensitive_votes(base: &TrcPlan, rule: &str, change: impl Fn(&TrcPlan) -> TrcPlan) {
    accepted(base, &change(&base.update(&[Isd::SENSITIVE])), "sensitive");
    refused(base, &change(&base.update(&[Isd::REGULAR])), rule);
}

/// The base TRC with a second sensitive voter, and a quorum of two.
fn with_quorum_of_two(base: &TrcPlan) -> TrcPlan {
    base.but(|trc| {
        trc.certificates.push(voter("Second", SENSITIVE));
        trc.quorum = 2;
    })
}

#[test]
fn an_update_has_the_next_serial_number_of_the_same_isd_and_base() {
    let base = Isd::new().base;
    let next = base.update(&[Isd::REGULAR]);
    accepted(&base, &next, "regular");
    refused(&base, &next.but(|trc| trc.serial = 3), "update-id");
    refused(&base, &next.but(|trc| trc.base = 2), "update-id");
    refused(&base, &next.but(|trc| trc.isd = 2), "update-id");
}

#[test]
fn not_even_sensitive_votes_change_no_trust_reset() {
    let base = Isd::new().base;
    let next = base.update(&[Isd::SENSITIVE]);
    accepted(&base, &next, "sensitive");
    refused(&base, &next.but(|trc| trc.no_trust_reset = true), "update-no-trust-reset");
}

#[test]
fn the_quorum_is_that_of_the_predecessor() {
    let base = with_quorum_of_two(&Isd::new().base);
    accepted(&base, &base.update(&[Isd::SENSITIVE, 4]).but(|trc| trc.quorum = 1), "sensitive");
    refused(&base, &base.update(&[Isd::SENSITIVE]).but(|trc| trc.quorum = 1), "update-quorum");
}

#[test]
fn one_voter_cannot_make_a_quorum_by_voting_twice() {
    let base = with_quorum_of_two(&Isd::new().base);
    accepted(&base, &base.update(&[Isd::REGULAR, Isd::SECOND_REGULAR]), "regular");
    verify(&base, &base.update(&[Isd::REGULAR, Isd::REGULAR])).breaks(Status::TrcInvalid, &["trc-votes"]);
}

#[test]
fn all_votes_are_by_voters_of_one_kind() {
    let base = Isd::new().base;
    accepted(&base, &base.update(&[Isd::SECOND_REGULAR, Isd::REGULAR]), "regular");
    refused(&base, &base.update(&[Isd::SENSITIVE, Isd::REGULAR]), "update-voters");
    refused(&base, &base.update(&[Isd::ROOT]), "update-voters");
    refused(&base, &base.update(&[base.certificates.len()]), "update-voters");
}

#[test]
fn every_listed_voter_signs_even_beyond_the_quorum() {
    let Isd { base, regular, .. } = Isd::new();
    let next = base.update(&[Isd::SECOND_REGULAR, Isd::REGULAR]);
    accepted(&base, &next, "regular");
    refused(&base, &next.but(|trc| drop(trc.signers.pop())), "update-vote-signatures");
    refused(&base, &next.but(|trc| trc.signers[1] = impostor(&regular)), "update-vote-signatures");
}

#[test]
fn a_new_voter_proves_that_it_has_its_key() {
    let (base, new) = (Isd::new().base, voter("Regular", REGULAR));
    let next = base.update(&[Isd::REGULAR]).replacing(Isd::REGULAR, &new);
    accepted(&base, &next.also_signed_by(&new), "regular");
    refused(&base, &next, "update-proof-of-possession");
}

#[test]
fn only_sensitive_votes_change_the_policy() {
    let base =
        with_quorum_of_two(&Isd::new().base).but(|trc| (trc.quorum, trc.core) = (1, vec!["ff00:0:110", "1"]));
    needs_sensitive_votes(&base, "update-regular-policy", |next| next.but(|trc| trc.quorum = 2));
    needs_sensitive_votes(&base, "update-regular-policy", |next| next.but(|trc| trc.core.push("2")));
    needs_sensitive_votes(&base, "update-regular-policy", |next| next.but(|trc| trc.authoritative.push("1")));
}

#[test]
fn only_sensitive_votes_add_remove_or_rename_a_certificate() {
    let Isd { base, root, .. } = Isd::new();
    let renamed = root.but(|fields| fields.subject = name("ROOT", CORE));
    let rule = "update-regular-names";
    needs_sensitive_votes(&base, rule, |next| next.but(|trc| trc.certificates.push(renamed.clone())));
    needs_sensitive_votes(&base, rule, |next| {
        next.but(|trc| drop(trc.certificates.remove(Isd::SECOND_REGULAR)))
    });
    needs_sensitive_votes(&base, rule, |next| next.replacing(Isd::ROOT, &renamed).also_signed_by(&root));
}

#[test]
fn only_sensitive_votes_replace_a_sensitive_voter() {
    let new = voter("Sensitive", SENSITIVE);
    needs_sensitive_votes(&Isd::new().base, "update-regular-sensitive", |next| {
        next.replacing(Isd::SENSITIVE, &new).also_signed_by(&new)
    });
}

#[test]
fn a_regular_voter_is_replaced_only_with_its_own_vote() {
    let (base, new) = (Isd::new().base, voter("Regular", REGULAR));
    let voted_by = |index| base.update(&[index]).replacing(Isd::REGULAR, &new).also_signed_by(&new);
    accepted(&base, &voted_by(Isd::REGULAR), "regular");
    refused(&base, &voted_by(Isd::SECOND_REGULAR), "update-regular-voter");
}

#[test]
fn the_old_root_acknowledges_its_replacement() {
    let (isd, new) = (Isd::new(), root());
    accepted(&isd.base, &isd.rolled_to(&new), "regular");
    needs_sensitive_votes(&isd.base, "update-root-acknowledgement", |next| {
        next.replacing(Isd::ROOT, &new).also_signed_by(&new)
    });
    verify(&isd.base, &isd.rolled_to(&new.forged())).breaks(Status::TrcInvalid, &["cert-self-signed"]);
}
