//! The rules that one TRC has to keep by itself.

use super::*;
use crate::scion::Trc;

fn verify(plan: &TrcPlan) -> Verdict {
    Verdict::of(|findings| Trc::parse(&plan.der().into())?.verify_base(false, findings))
}

#[track_caller]
fn refused(plan: &TrcPlan, rule: &str) {
    verify(plan).breaks(Status::TrcInvalid, &[rule]);
}

#[test]
fn a_base_trc_has_no_votes_and_no_grace_period() {
    let base = Isd::new().base;
    verify(&base.but(|trc| (trc.base, trc.serial) = (2, 2))).accepted();
    refused(&base.but(|trc| trc.serial = 2), "trc-base");
    refused(&base.but(|trc| trc.votes = vec![0]), "trc-base");
    refused(&base.but(|trc| trc.grace_period = 1), "trc-base");
}

#[test]
fn every_voter_signs_a_base_trc_and_other_signatures_are_ignored() {
    let Isd { base, regular, root, .. } = Isd::new();
    verify(&base.also_signed_by(&regular).also_signed_by(&impostor(&root))).accepted();
    refused(&base.but(|trc| drop(trc.signers.pop())), "trc-base-signatures");
    refused(&base.also_signed_by(&impostor(&regular)), "trc-base-signatures");
}

#[test]
fn a_signature_holds_only_for_its_own_payload() {
    let base = Isd::new().base;
    let mut der = base.der();
    let verify = |der: &[u8]| Verdict::of(|findings| Trc::load(der)?.verify_base(false, findings));
    verify(&der).accepted();
    let description = der.windows(5).position(|text| text == b"ISD 1").unwrap();
    der[description] = b'i';
    verify(&der).breaks(Status::TrcInvalid, &["trc-base-signatures"]);
}

#[test]
fn the_validity_is_not_empty_and_has_an_end() {
    let base = Isd::new().base;
    verify(&base.but(|trc| trc.not_after = START + 1)).accepted();
    refused(&base.but(|trc| trc.not_after = START), "trc-validity");
    refused(&base.but(|trc| trc.not_after = Time::NEVER.seconds()), "trc-validity");
}

#[test]
fn there_is_a_quorum_of_each_kind_of_voter() {
    let (short, second) = (Isd::new().base.but(|trc| trc.quorum = 2), voter("Second", SENSITIVE));
    verify(&short.but(|trc| trc.certificates.push(second.clone())).also_signed_by(&second)).accepted();
    refused(&short, "trc-quorum");
    refused(&short.replacing(Isd::REGULAR, &second), "trc-quorum");
}

#[test]
fn ases_are_distinct_and_authoritative_ones_are_core() {
    let base = Isd::new().base;
    verify(&base.but(|trc| (trc.core, trc.authoritative) = (vec!["1", "2"], vec!["0:0:2"]))).accepted();
    refused(&base.but(|trc| trc.core.push("FF00:0:110")), "trc-ases");
    refused(&base.but(|trc| trc.authoritative.push("ff00:0:110")), "trc-ases");
    refused(&base.but(|trc| trc.authoritative.push("2")), "trc-authoritative");
}

#[test]
fn there_is_a_description() {
    let base = Isd::new().base;
    verify(&base.but(|trc| trc.description = "x")).accepted();
    refused(&base.but(|trc| trc.description = ""), "trc-description");
}

#[test]
fn the_certificates_are_roots_and_voters_of_the_isd_that_cover_the_trc() {
    let Isd { base, root, ca, .. } = Isd::new();
    let with_root = |root: Specimen| base.replacing(Isd::ROOT, &root);
    verify(&with_root(root.until(base.not_after))).accepted();
    refused(&with_root(root.until(base.not_after - 1)), "trc-certificate-validity");
    refused(&with_root(ca), "trc-certificate-type");
    refused(&with_root(root.but(|fields| fields.subject = name("Root", "2-1"))), "trc-certificate-isd");
    refused(&with_root(root.forged()), "cert-self-signed");
}

#[test]
fn no_certificate_repeats_a_serial_number_or_a_subject() {
    let isd = Isd::new();
    let adding = |specimen: Specimen| isd.base.but(|trc| trc.certificates.push(specimen));
    // A root may share its subject with a certificate of another type.
    let namesake = root().but(|fields| fields.subject = name("Regular", CORE));
    verify(&adding(namesake.clone())).accepted();
    let same_serial = namesake.but(|fields| fields.serial = isd.regular.fields.serial.clone());
    refused(&adding(same_serial), "trc-certificate-serial");
    refused(&adding(root()), "trc-certificate-subject");
}

#[test]
fn numbers_out_of_range_are_a_fault_of_syntax() {
    let Isd { base, root, .. } = Isd::new();
    verify(&base).accepted();
    verify(&base.but(|trc| trc.isd = 65537)).says(Status::TrcInvalid, "the ISD");
    verify(&base.but(|trc| trc.base = 2)).says(Status::TrcInvalid, "the base number");
    verify(&base.but(|trc| trc.quorum = 0)).says(Status::TrcInvalid, "votingQuorum");
    verify(&base.but(|trc| trc.core.push("0"))).says(Status::TrcInvalid, "not an AS number");
    let carrying = signed_data(&base.payload(), &[&root], &base.signers);
    Verdict::of(|_| Trc::load(&carrying)).says(Status::TrcInvalid, "carries certificates");
}
