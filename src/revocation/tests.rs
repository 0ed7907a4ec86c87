//! Revocation, on generated certificates and CRLs.

use super::Revocation::{self, All, Leaf};
use crate::asn1::tag::BIT_STRING;
use crate::base::error::Status::*;
use crate::base::error::Status::{self};
use crate::base::prelude::*;
use crate::testing::{Party, ca, leaf, request, trusting, verdict};
use crate::x509::oids;

const CURRENT: [u16; 2] = [2029, 2031];
const STALE: [u16; 2] = [2021, 2022];
const COMPROMISE: u8 = 1;
const HOLD: u8 = 6;

struct Pki {
    root: Party,
    middle: Party,
    end: Party,
}

impl Pki {
    fn new() -> Self {
        let root = ca("root").self_signed();
        let middle = ca("middle").under(&root);
        Self { end: leaf("end").under(&middle), middle, root }
    }

    fn check(&self, mode: Revocation, crls: &[Vec<u8>], others: &[&Party]) -> Status {
        let mut builder = trusting(&[&self.root]);
        builder.revocation = Some(mode);
        crls.iter().for_each(|crl| builder.add_crls(crl).unwrap());
        verdict(&builder, &request(&[&[&self.end, &self.middle], others].concat()))
    }
}

#[test]
fn the_mode_says_who_needs_a_current_crl() {
    let pki = Pki::new();
    let crls = [pki.middle.crl(CURRENT, &[]), pki.root.crl(CURRENT, &[])];
    assert_eq!(pki.check(All, &crls, &[]), Ok);
    assert_eq!(pki.check(Leaf, &crls[..1], &[]), Ok);
    assert_eq!(pki.check(All, &crls[..1], &[]), RevocationUnknown);
    assert_eq!(pki.check(Leaf, &[pki.middle.crl(STALE, &[])], &[]), RevocationUnknown);
}

#[test]
fn a_revocation_outlasts_its_crl_and_a_hold_does_not() {
    let pki = Pki::new();
    let after = |reason| [pki.middle.crl(STALE, &[(&pki.end, reason)]), pki.middle.crl(CURRENT, &[])];
    assert_eq!(pki.check(Leaf, &after(COMPROMISE), &[]), Revoked);
    assert_eq!(pki.check(Leaf, &after(HOLD), &[]), Ok);
    assert_eq!(pki.check(Leaf, &[pki.middle.crl(CURRENT, &[(&pki.end, HOLD)])], &[]), Revoked);
}

#[test]
fn a_revocation_is_reported_before_a_missing_crl() {
    let pki = Pki::new();
    assert_eq!(pki.check(All, &[pki.root.crl(CURRENT, &[(&pki.middle, COMPROMISE)])], &[]), Revoked);
}

#[test]
fn a_forged_crl_neither_revokes_nor_vouches() {
    let (pki, forger) = (Pki::new(), ca("middle").self_signed());
    assert_eq!(pki.check(Leaf, &[forger.crl(CURRENT, &[])], &[&forger]), RevocationUnknown);
    let crls = [forger.crl(CURRENT, &[(&pki.end, COMPROMISE)]), pki.middle.crl(CURRENT, &[])];
    assert_eq!(pki.check(Leaf, &crls, &[&forger]), Ok);
}

#[test]
fn a_separate_signer_needs_crl_sign_and_a_path_of_its_own() {
    let pki = Pki::new();
    let signer = leaf("middle").with(oids::KEY_USAGE, vec![BIT_STRING, 2, 1, 0x02]).under(&pki.root);
    let with = |signer: &Party, revoked: &[_]| {
        pki.check(All, &[signer.crl(CURRENT, &[]), pki.root.crl(CURRENT, revoked)], &[signer])
    };
    assert_eq!(with(&signer, &[]), Ok);
    assert_eq!(with(&signer, &[(&signer, COMPROMISE)]), RevocationUnknown);
    assert_eq!(with(&leaf("middle").under(&pki.root), &[]), RevocationUnknown);
}

#[test]
fn a_trusted_intermediate_needs_no_crl_but_can_be_revoked() {
    let pki = Pki::new();
    let mut builder = trusting(&[&pki.root, &pki.middle]);
    builder.add_crls(&pki.middle.crl(CURRENT, &[])).unwrap();
    assert_eq!(verdict(&builder, &request(&[&pki.end])), Ok);
    builder.add_crls(&pki.root.crl(CURRENT, &[(&pki.middle, COMPROMISE)])).unwrap();
    assert_eq!(verdict(&builder, &request(&[&pki.end])), Revoked);
}
