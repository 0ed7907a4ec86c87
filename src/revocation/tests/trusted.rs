//! Revocation of a certificate that is itself a trust anchor.

use super::{Case, Pki};
use crate::base::error::Status::*;
use crate::revocation::Revocation::Leaf;
use crate::testing::crl::{COMPROMISE, HOLD, STALE, crl};
use crate::testing::ocsp::answer;
use crate::testing::{ca, leaf};

#[test]
fn a_trusted_intermediate_needs_no_crl_but_can_be_revoked() {
    let Pki { root, middle, end } = Pki::new();
    let alone = || Case::new(&[&middle], &[&end]);
    for (expected, crls) in [
        (Ok, vec![]),
        (Ok, vec![crl(&ca("root").self_signed()).listing(&middle, COMPROMISE)]),
        (Revoked, vec![crl(&root).listing(&middle, COMPROMISE)]),
        (Revoked, vec![crl(&root).dated(&STALE).listing(&middle, COMPROMISE)]),
        (Revoked, vec![crl(&root).listing(&middle, HOLD)]),
        (Ok, vec![crl(&root).listing(&middle, HOLD), crl(&root).number(2)]),
    ] {
        for case in [Case::new(&[&root, &middle], &[&end]), alone().known(&root), alone().sent(&[&root])] {
            assert_eq!(case.crls(&[crl(&middle)]).crls(&crls).status(), expected);
        }
    }
}

#[test]
fn an_ocsp_response_revokes_it_too() {
    let Pki { root, middle, end } = Pki::new();
    let case = || Case::new(&[&root, &middle], &[&end]).crls(&[crl(&middle)]);
    let revoked = answer(&middle, &root).revoked(COMPROMISE);
    assert_eq!(case().responses(&[revoked.by(&root)]).status(), Revoked);
    assert_eq!(case().responses(&[revoked.by(&middle)]).status(), Ok);
}

#[test]
fn another_root_of_the_same_name_revokes_nothing() {
    let (Pki { root, middle, end }, other) = (Pki::new(), ca("root").self_signed());
    let crls = [crl(&middle), crl(&other).listing(&middle, COMPROMISE)];
    assert_eq!(Case::new(&[&other, &root, &middle], &[&end]).crls(&crls).status(), Ok);
}

#[test]
fn a_pinned_leaf_and_a_root_can_be_revoked() {
    let Pki { root, middle, end } = Pki::new();
    let pinned = Case::new(&[&end, &middle], &[&end]).mode(Leaf);
    assert_eq!(pinned.crls(&[crl(&middle).listing(&end, COMPROMISE)]).status(), Revoked);
    assert_eq!(
        Case::new(&[&root], &[&middle]).crls(&[crl(&root).listing(&root, COMPROMISE)]).status(),
        Revoked
    );
}

#[test]
fn a_revoked_issuer_above_it_counts_unless_that_has_another_certificate() {
    let Pki { root, middle, .. } = Pki::new();
    let lower = ca("lower").under(&middle);
    let (end, crls) = (leaf("end").under(&lower), [crl(&lower), crl(&root).listing(&middle, COMPROMISE)]);
    let case = || Case::new(&[&root, &middle, &lower], &[&end]).crls(&crls);
    let foreign = middle.plan.under(&ca("stranger").self_signed());
    assert_eq!(case().status(), Revoked);
    assert_eq!(case().known(&middle.plan.under(&root)).status(), Ok);
    assert_eq!(case().known(&middle.plan.clone().valid(2020, 2021).under(&root)).status(), Revoked);
    assert_eq!(case().known(&foreign).status(), Revoked);
    assert_eq!(case().sent(&[&foreign]).status(), Revoked);
}
