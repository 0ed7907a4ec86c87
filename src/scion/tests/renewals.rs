//! The renewal of an AS certificate: the request, the CA's check of it, and the response.

use super::*;
use crate::crypto::Signer;
use crate::x509::Validity;

fn csr(isd_as: &str, key: &Signer, signer: &Signer) -> Vec<u8> {
    let no_attributes = vec![tag::constructed(0), 0];
    signed_by(signer, sequence(&[unsigned(0), name("AS", isd_as), key.key.clone(), no_attributes]))
}

fn plain_csr(isd_as: &str, scheme: &str) -> Vec<u8> {
    let key = new_key(scheme);
    csr(isd_as, &key, &key)
}

fn request(csr: &[u8], carried: &[&Specimen], signers: &[&Specimen]) -> Vec<u8> {
    let signers: Vec<_> = signers.iter().copied().cloned().collect();
    proto::ChainRenewal { cms_signed: signed_data(csr, carried, &signers).into() }.encode_to_vec()
}

fn check(trcs: &[&TrcPlan], request: &[u8]) -> Verdict {
    Verdict::of(|findings| store_of(trcs).check_renewal(request, 1, at(NOW), findings))
}

#[test]
fn the_csr_is_for_the_same_as_and_proves_a_usable_key() {
    let Isd { base, ca, leaf, .. } = Isd::new();
    let asking = |csr: Vec<u8>| check(&[&base], &request(&csr, &[&leaf, &ca], &[&leaf]));
    asking(plain_csr(LEAF, "p384")).accepted();
    asking(plain_csr(CORE, "p384")).says(Status::ScionChain, "asks for a certificate of");
    asking(plain_csr(LEAF, "ed25519")).says(Status::ScionProfile, "its key");
    asking(csr(LEAF, &new_key("p256"), &leaf.fields.key)).breaks(Status::BadSignature, &[]);
}

#[test]
fn the_current_as_key_alone_signs_the_request() {
    let (Isd { base, ca, leaf, .. }, csr) = (Isd::new(), plain_csr(LEAF, "p256"));
    let signed_by = |signers: &[&Specimen]| check(&[&base], &request(&csr, &[&ca, &leaf], signers));
    signed_by(&[&leaf]).accepted();
    signed_by(&[&ca]).says(Status::BadSignature, "has not signed");
    signed_by(&[&impostor(&leaf)]).says(Status::BadSignature, "the signature of");
    signed_by(&[&leaf, &leaf]).says(Status::Malformed, "exactly one SignerInfo");
}

#[test]
fn the_current_chain_is_valid_in_the_cas_isd_and_no_trc_is_missing() {
    let (Isd { base, root, ca, leaf, .. }, csr) = (Isd::new(), plain_csr(LEAF, "p256"));
    let from = |leaf: &Specimen| request(&csr, &[leaf, &ca], &[leaf]);
    check(&[&base], &from(&leaf.until(NOW))).accepted();
    check(&[&base], &from(&leaf.until(NOW - 1))).breaks(Status::Expired, &["chain-time"]);
    check(&[&base], &request(&csr, &[&leaf, &ca, &root], &[&leaf]))
        .says(Status::ScionChain, "3 certificates");
    let third = base.update(&[Isd::REGULAR]).but(|trc| (trc.serial, trc.not_before) = (3, NOW + 1));
    check(&[&base, &third], &from(&leaf)).breaks(Status::ScionTrcNeeded, &["chain-trc-gap"]);
    Verdict::of(|findings| store_of(&[&base]).check_renewal(&from(&leaf), 2, at(NOW), findings))
        .says(Status::ScionChain, "the CA's own ISD");
}

#[test]
fn the_new_chain_is_within_the_cas_validity_and_for_the_key_and_as_that_asked() {
    let (Isd { base, ca, leaf, .. }, key, now) = (Isd::new(), new_key("p384"), at(NOW));
    let (store, findings) = (store_of(&[&base]), &mut Findings::default());
    for own in [&leaf, &as_certificate(&ca, CORE)] {
        store.add_signer(&own.fields.key, &certificates(&[own, &ca]), now, findings).unwrap();
    }
    let request = store.request_renewal(isd_as(LEAF), &key, now).unwrap();
    let renewal = store.check_renewal(&request, 1, now, findings).unwrap();
    let issue = |end, findings: &mut Findings| {
        let validity = Validity { not_before: now, not_after: at(end) };
        store.issue_renewal(&renewal, (&ca.certificate, &ca.fields.key), validity, findings)
    };
    Verdict::of(|findings| issue(START + 7 * DAY, findings)).warns(&["cert-lifetime"]);
    Verdict::of(|findings| issue(START + 7 * DAY + 1, findings)).says(Status::Expired, "renew it first");

    let response = issue(NOW + DAY, findings).unwrap().1;
    let accept = |own, key: &Signer| {
        Verdict::of(|findings| store.check_renewed(&response, isd_as(own), &key.key, now, findings))
    };
    accept(LEAF, &key).accepted();
    accept(LEAF, &leaf.fields.key).says(Status::ScionChain, "another key");
    accept(CORE, &key).says(Status::ScionChain, "the new chain is for");
}
