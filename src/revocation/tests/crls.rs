//! What a CA's own CRLs say.

use super::{Case, Pki};
use crate::asn1::oid::oid;
use crate::asn1::tag::{BIT_STRING, constructed, primitive};
use crate::asn1::write::{element, sequence};
use crate::base::error::Status::*;
use crate::base::prelude::*;
use crate::revocation::Revocation::{self, All};
use crate::testing::crl::{COMPROMISE, CrlPlan, HOLD, REMOVAL, STALE, crl};
use crate::testing::{ca, leaf};
use crate::x509::oids;

fn point(uri: &str) -> Vec<u8> {
    element(constructed(0), &[element(constructed(0), &[element(primitive(6), &[uri])])])
}

#[test]
fn the_mode_says_who_needs_a_current_crl() {
    let pki = Pki::new();
    let crls = [crl(&pki.middle), crl(&pki.root)];
    assert_eq!(pki.case().mode(All).crls(&crls).status(), Ok);
    assert_eq!(pki.case().crls(&crls[..1]).status(), Ok);
    pki.case().mode(All).crls(&crls[..1]).is_unknown_because("no CRL of \"CN=root\"");
    let revoking = [crl(&pki.middle).listing(&pki.end, COMPROMISE)];
    assert_eq!(pki.case().mode(Revocation::None).crls(&revoking).status(), Ok);
}

#[test]
fn a_revocation_is_reported_before_a_missing_crl() {
    let pki = Pki::new();
    assert_eq!(
        pki.case().mode(All).crls(&[crl(&pki.root).listing(&pki.middle, COMPROMISE)]).status(),
        Revoked
    );
}

#[test]
fn an_unusable_crl_does_not_vouch() {
    let pki = Pki::new();
    let (own, unknown) = (|| crl(&pki.middle), oid!("1.2.3.4"));
    for (cause, unusable) in [
        ("out of date", own().dated(&STALE)),
        ("issued after", own().dated(&[2031, 2032])),
        ("no nextUpdate", own().dated(&[2029])),
        ("1.2.3.4", own().with(unknown, &[5, 0])),
        ("1.2.3.4", own().listing_with(&pki.root, unknown, &[5, 0])),
        ("needs its complete CRL", own().delta_of(1)),
    ] {
        pki.case().crls(&[unusable]).is_unknown_because(cause);
    }
}

#[test]
fn a_ca_needs_crl_sign() {
    let pki = Pki::new();
    let unfit = pki.middle.plan.clone().with(oids::KEY_USAGE, vec![BIT_STRING, 2, 2, 0x04]).under(&pki.root);
    let case = Case::new(&[&pki.root], &[&pki.end, &unfit]);
    case.crls(&[crl(&pki.root), crl(&unfit)]).is_unknown_because("cRLSign");
}

#[test]
fn a_forged_crl_neither_revokes_nor_vouches() {
    let (pki, forger) = (Pki::new(), ca("middle").self_signed());
    assert_eq!(pki.case().sent(&[&forger]).crls(&[crl(&forger)]).status(), RevocationUnknown);
    let crls = [crl(&forger).listing(&pki.end, COMPROMISE), crl(&pki.middle)];
    assert_eq!(pki.case().sent(&[&forger]).crls(&crls).status(), Ok);
}

#[test]
fn a_revocation_outlasts_its_crl_and_a_hold_does_not() {
    let pki = Pki::new();
    let beside_current = |old: CrlPlan| pki.case().crls(&[crl(&pki.middle), old]).status();
    for years in [&STALE[..], &STALE[..1]] {
        let old = || crl(&pki.middle).number(2).dated(years);
        assert_eq!(beside_current(old().listing(&pki.end, COMPROMISE)), Revoked);
        assert_eq!(beside_current(old().delta_of(1).listing(&pki.end, COMPROMISE)), Revoked);
        assert_eq!(beside_current(old().listing(&pki.end, HOLD)), Ok);
    }
}

#[test]
fn a_later_crl_lifts_a_hold_and_nothing_else() {
    let pki = Pki::new();
    let with = |reason, number| {
        let listing = crl(&pki.middle).number(number).listing(&pki.end, reason);
        pki.case().crls(&[crl(&pki.middle).number(2), listing]).status()
    };
    assert_eq!(
        [with(HOLD, 1), with(HOLD, 2), with(HOLD, 3), with(COMPROMISE, 1)],
        [Ok, Revoked, Revoked, Revoked]
    );
}

#[test]
fn holds_do_not_lift_one_another() {
    let pki = Pki::new();
    let holding =
        |number, since| crl(&pki.middle).number(number).dated(&[since, 2031]).listing(&pki.end, HOLD);
    let circle = [holding(Some(2), 2026), holding(None, 2027), holding(Some(1), 2028)];
    assert_eq!(pki.case().crls(&circle).status(), Revoked);
}

#[test]
fn a_delta_crl_revokes_or_lifts_a_hold() {
    let pki = Pki::new();
    let complete = |reason| crl(&pki.middle).listing(&pki.end, reason);
    let delta = |reason| complete(reason).delta_of(1);
    let forged = crl(&ca("middle").self_signed()).delta_of(1).listing(&pki.end, REMOVAL);
    for (expected, crls) in [
        (Revoked, vec![crl(&pki.middle), delta(COMPROMISE)]),
        (Ok, vec![complete(HOLD), delta(REMOVAL)]),
        (Revoked, vec![complete(COMPROMISE), delta(REMOVAL)]),
        (Revoked, vec![complete(HOLD), complete(REMOVAL).delta_of(2)]),
        (Revoked, vec![complete(HOLD), forged]),
        (Revoked, vec![complete(HOLD), delta(REMOVAL), delta(HOLD).number(3)]),
    ] {
        assert_eq!(pki.case().crls(&crls).status(), expected);
    }
}

#[test]
fn a_crl_covers_only_its_distribution_point() {
    let pki = Pki::new();
    let points = sequence(&[sequence(&[point("http://crl.test/1")])]);
    let end = leaf("end").with(oids::CRL_DISTRIBUTION_POINTS, points).under(&pki.middle);
    let under = |end, uri| Case::new(&[&pki.middle], &[end]).crls(&[crl(&pki.middle).scope(&point(uri))]);
    assert_eq!(under(&end, "http://crl.test/1").status(), Ok);
    under(&end, "http://crl.test/2").is_unknown_because(
        "another distribution point, URI:http://crl.test/2, and the certificate names URI:http://crl.test/1",
    );
    under(&pki.end, "http://crl.test/1").is_unknown_because("the certificate names none");
}

#[test]
fn a_crl_covers_only_its_kind_of_certificate() {
    let pki = Pki::new();
    let only = |field| pki.case().crls(&[crl(&pki.middle).scope(&[primitive(field), 1, 0xff])]);
    let (end_entities, cas, attribute_certificates) = (1, 2, 5);
    assert_eq!(only(end_entities).status(), Ok);
    only(cas).is_unknown_because("another kind of certificate");
    only(attribute_certificates).is_unknown_because("another kind of certificate");
}

#[test]
fn the_reasons_have_to_add_up() {
    let pki = Pki::new();
    let parts = [&[primitive(3), 2, 4, 0x70][..], &[primitive(3), 3, 7, 0x0f, 0x80]];
    let crls = parts.map(|reasons| crl(&pki.middle).scope(reasons));
    pki.case().crls(&crls[..1]).is_unknown_because("some reasons");
    assert_eq!(pki.case().crls(&crls).status(), Ok);
}
