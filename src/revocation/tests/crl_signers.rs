//! CRLs that are signed by a certificate from outside the path.

use super::{Case, Pki};
use crate::asn1::tag::{BIT_STRING, constructed, primitive};
use crate::asn1::write::{element, sequence};
use crate::base::error::Status::*;
use crate::base::prelude::*;
use crate::revocation::Revocation::All;
use crate::testing::crl::{COMPROMISE, CrlPlan, crl};
use crate::testing::{Party, Plan, ca, leaf};
use crate::x509::oids;

const ONLY_CAS: &[u8] = &[primitive(2), 1, 0xff];
const INDIRECT: &[u8] = &[primitive(4), 1, 0xff];

/// It has the intermediate's name and a key of its own, which may only sign CRLs.
fn signer() -> Plan {
    leaf("middle").identified().with(oids::KEY_USAGE, vec![BIT_STRING, 2, 1, 0x02])
}

fn with(pki: &Pki, others: &[&Party], crls: &[CrlPlan]) -> Case {
    pki.case().mode(All).sent(others).crls(&[crl(&pki.root)]).crls(crls)
}

#[test]
fn a_separate_signer_vouches_and_revokes() {
    let pki = Pki::new();
    let signer = signer().under(&pki.root);
    assert_eq!(with(&pki, &[&signer], &[crl(&signer)]).status(), Ok);
    assert_eq!(with(&pki, &[&signer], &[crl(&signer).listing(&pki.end, COMPROMISE)]).status(), Revoked);
    assert_eq!(with(&pki, &[], &[crl(&signer)]).status(), RevocationUnknown);
}

#[test]
fn it_needs_crl_sign_and_a_valid_path_to_the_same_anchor() {
    let (pki, other) = (Pki::new(), ca("other").self_signed());
    let (revoked, foreign) = (signer().under(&pki.root), signer().under(&other));
    for unfit in
        [&leaf("middle").under(&pki.root), &signer().valid(2020, 2021).under(&pki.root), &revoked, &foreign]
    {
        let crls = [crl(unfit), crl(&other), crl(&pki.root).listing(&revoked, COMPROMISE)];
        let mut case = with(&pki, &[unfit], &crls);
        case.builder.add_anchor(&other.certificate).unwrap();
        assert_eq!(case.status(), RevocationUnknown);
    }
}

#[test]
fn an_indirect_crl_lists_certificates_by_issuer() {
    let pki = Pki::new();
    let signer = ca("signer").under(&pki.root);
    let directory = |party: &Party| element(constructed(4), &[&party.certificate.subject.der]);
    let points = sequence(&[sequence(&[element(constructed(2), &[directory(&signer)])])]);
    let pki = Pki { end: leaf("end").with(oids::CRL_DISTRIBUTION_POINTS, points).under(&pki.middle), ..pki };
    let names_the_ca = |crl: CrlPlan| {
        crl.listing_with(&pki.root, oids::CERTIFICATE_ISSUER, &sequence(&[directory(&pki.middle)]))
    };
    let (indirect, check) = (crl(&signer).scope(INDIRECT), |crl| with(&pki, &[&signer], &[crl]).status());
    assert_eq!(check(names_the_ca(indirect.clone()).listing(&pki.end, COMPROMISE)), Revoked);
    assert_eq!(check(names_the_ca(indirect.listing(&pki.end, COMPROMISE))), Ok);
    assert_eq!(check(crl(&signer)), RevocationUnknown);
}

#[test]
fn an_indirect_crl_counts_only_where_the_certificate_names_its_issuer() {
    let pki = Pki::new();
    let signer = ca("signer").under(&pki.root);
    assert_eq!(with(&pki, &[&signer], &[crl(&signer).scope(INDIRECT)]).status(), RevocationUnknown);
}

#[test]
fn a_sibling_ca_cannot_appoint_a_signer() {
    let pki = Pki::new();
    let sibling = ca("sibling").under(&pki.root);
    let signer = signer().under(&sibling);
    let others = [&sibling, &signer];
    with(&pki, &others, &[crl(&sibling), crl(&signer)]).is_unknown_because("outside the path");
    let crls = [crl(&pki.middle), crl(&sibling), crl(&signer).listing(&pki.end, COMPROMISE)];
    assert_eq!(with(&pki, &others, &crls).status(), Ok);
}

#[test]
fn many_signers_of_one_ca_do_not_need_each_others_paths() {
    let pki = Pki::new();
    let signers: Vec<_> = (0..8).map(|_| ca("middle").identified().under(&pki.middle)).collect();
    let (others, crls): (Vec<_>, Vec<_>) = signers.iter().map(|signer| (signer, crl(signer))).unzip();
    assert_eq!(with(&pki, &others, &crls).crls(&[crl(&pki.middle)]).status(), Ok);
    assert_eq!(with(&pki, &others, &crls[..1]).status(), RevocationUnknown);
}

#[test]
fn a_cross_certificate_does_not_hide_a_separate_signers_crl() {
    let (pki, other) = (Pki::new(), ca("other").self_signed());
    let (signer, crossed) = (signer().under(&pki.root), pki.middle.plan.under(&other));
    let crls = [crl(&pki.root), crl(&other), crl(&pki.middle), crl(&signer).listing(&pki.end, COMPROMISE)];
    let case = || Case::new(&[&pki.root, &other], &[&pki.end, &crossed]).known(&signer).crls(&crls);
    assert_eq!(case().sent(&[&pki.middle]).status(), Revoked);
    case().is_unknown_because("signed under another path");
}

#[test]
fn a_signer_that_another_revoked_does_not_vouch() {
    let root = ca("root").self_signed();
    let [first, second, end] = [ca("root"), ca("root"), leaf("end")].map(|plan| plan.under(&root));
    let case =
        || Case::new(&[&root], &[&end, &first, &second]).crls(&[crl(&root).scope(ONLY_CAS), crl(&first)]);
    assert_eq!(case().status(), Ok);
    assert_eq!(
        case().crls(&[crl(&second).scope(ONLY_CAS).listing(&first, COMPROMISE)]).status(),
        RevocationUnknown
    );
}

#[test]
fn a_ca_cannot_appoint_its_own_judge() {
    let Pki { root, middle, .. } = Pki::new();
    let judge = ca("root").under(&middle);
    let case = Case::new(&[&root], &[&middle, &judge]).crls(&[crl(&middle), crl(&judge)]);
    assert_eq!(case.status(), RevocationUnknown);
}
