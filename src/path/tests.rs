//! Search, validation and policies, on generated certificates.

use super::Purpose;
use crate::asn1::oid::{from_dotted, oid};
use crate::asn1::tag::{BIT_STRING, BOOLEAN, constructed, primitive};
use crate::asn1::write::{element, sequence, unsigned};
use crate::base::error::Status::{self, *};
use crate::base::prelude::*;
use crate::testing::{Party, Plan, ca, dotted, leaf, request, trusting, verdict};
use crate::verifier::Request;
use crate::x509::oids;

fn check(anchors: &[&Party], chain: &[&Party]) -> Status {
    verdict(&trusting(anchors), &request(chain))
}

/// A root, an intermediate and a leaf, as the plans make them.
fn three(root: &Plan, middle: &Plan, end: &Plan) -> Status {
    let root = root.self_signed();
    let middle = middle.under(&root);
    check(&[&root], &[&end.under(&middle), &middle])
}

fn dns(name: &str) -> Vec<u8> {
    element(primitive(2), &[name])
}

#[test]
fn issuers_are_found_in_any_order_and_only_if_given() {
    let root = ca("root").self_signed();
    let upper = ca("upper").under(&root);
    let lower = ca("lower").under(&upper);
    let end = leaf("end").under(&lower);
    assert_eq!(check(&[&root], &[&end, &upper, &root, &lower]), Ok);
    assert_eq!(check(&[&root], &[&end, &lower]), NoPath);
    assert_eq!(check(&[&ca("other").self_signed()], &[&end, &lower, &upper, &root]), NoPath);
}

#[test]
fn the_search_goes_on_after_an_expired_or_a_forged_issuer() {
    let (root, middle) = (ca("root").self_signed(), ca("middle"));
    let (expired, good) = (middle.clone().valid(2020, 2025).under(&root), middle.under(&root));
    let (impostor, end) = (ca("middle").under(&root), leaf("end").under(&good));
    assert_eq!(check(&[&root], &[&end, &impostor, &expired, &good]), Ok);
    assert_eq!(check(&[&root], &[&end, &impostor, &expired]), Expired);
    assert_eq!(check(&[&root], &[&end, &impostor]), BadSignature);
}

#[test]
fn a_mesh_of_cross_certificates_that_leads_nowhere_is_not_walked_in_every_order() {
    let cas: Vec<_> = (0..12).map(|number| ca(&format!("ca {number}")).self_signed()).collect();
    let mesh: Vec<_> = cas.iter().flat_map(|one| cas.iter().map(|other| one.plan.under(other))).collect();
    let end = leaf("end").under(&cas[0]);
    let chain: Vec<_> = [&end].into_iter().chain(&mesh).collect();
    let error =
        trusting(&[&ca("root").self_signed()]).build().unwrap().verify(&request(&chain), None).unwrap_err();
    assert!(!error.message.contains("in one verification"), "{}", error.message);
}

#[test]
fn a_spent_budget_ends_the_search_even_before_a_good_path() {
    let root = ca("root").self_signed();
    let good = ca("middle").under(&root);
    let end = leaf("end").under(&good);
    let impostors: Vec<_> = (0..70).map(|_| ca("middle").under(&root)).collect();
    let chain: Vec<_> = [&end].into_iter().chain(&impostors).chain([&good]).collect();
    assert_eq!(check(&[&root], &chain), LimitExceeded);
}

#[test]
fn each_stage_gives_its_own_status() {
    let (root, middle, end) = (ca("root"), ca("middle"), leaf("end"));
    let no_cas_below =
        root.clone().with(oids::BASIC_CONSTRAINTS, sequence(&[vec![BOOLEAN, 1, 0xff], unsigned(0)]));
    let signs_only = middle.clone().with(oids::KEY_USAGE, vec![BIT_STRING, 2, 7, 0x80]);
    assert_eq!(three(&root, &middle, &end), Ok);
    assert_eq!(three(&root, &leaf("middle"), &end), NotACa);
    assert_eq!(three(&root, &signs_only, &end), KeyUsage);
    assert_eq!(three(&no_cas_below, &middle, &end), PathTooLong);
    assert_eq!(
        three(&root, &middle, &end.clone().with(oid!("1.2.3.4"), vec![5, 0])),
        UnknownCriticalExtension
    );
    assert_eq!(three(&root.clone().valid(2020, 2029), &middle, &end), Expired);
    assert_eq!(three(&root, &middle, &end.valid(2031, 2040)), NotYetValid);
}

#[test]
fn an_anchors_name_constraints_bind_the_leaf() {
    let permitted = sequence(&[element(constructed(0), &[sequence(&[dns("example.com")])])]);
    let root = ca("root").with(oids::NAME_CONSTRAINTS, permitted);
    let named = |name| leaf("end").with(oids::SUBJECT_ALT_NAME, sequence(&[dns(name)]));
    assert_eq!(three(&root, &ca("middle"), &named("a.example.com")), Ok);
    assert_eq!(three(&root, &ca("middle"), &named("example.org")), NameConstraint);
}

#[test]
fn a_cas_purposes_limit_the_leaf() {
    let only_clients = sequence(&[crate::asn1::write::oid(oids::CLIENT_AUTH)]);
    let root = ca("root").with(oids::EXTENDED_KEY_USAGE, only_clients).self_signed();
    let end = leaf("end").under(&root);
    let with =
        |purpose| verdict(&trusting(&[&root]), &Request { purpose: Some(purpose), ..request(&[&end]) });
    assert_eq!([Purpose::Client, Purpose::Server].map(with), [Ok, Status::Purpose]);
}

#[test]
fn a_required_policy_has_to_run_through_the_path_or_be_mapped() {
    let asserting =
        |plan: Plan, policy| plan.with(oids::CERTIFICATE_POLICIES, sequence(&[sequence(&[dotted(policy)])]));
    let root = ca("root").self_signed();
    let check = |middle: &Plan, policy, inhibit: [bool; 2]| {
        let middle = middle.under(&root);
        let mut builder = trusting(&[&root]);
        (builder.policy.acceptable, builder.policy.explicit) = (vec![from_dotted("1.2.1").unwrap()], true);
        [builder.policy.inhibit_mapping, builder.policy.inhibit_any] = inhibit;
        verdict(&builder, &request(&[&asserting(leaf("end"), policy).under(&middle), &middle]))
    };
    let (plain, any) = (asserting(ca("middle"), "1.2.1"), asserting(ca("middle"), "2.5.29.32.0"));
    let mapping =
        plain.clone().with(oids::POLICY_MAPPINGS, sequence(&[sequence(&["1.2.1", "1.2.2"].map(dotted))]));
    for (middle, policy, inhibit, expected) in [
        (&plain, "1.2.1", [false, false], Ok),
        (&plain, "1.2.2", [false, false], Policy),
        (&ca("middle"), "1.2.1", [false, false], Policy),
        (&any, "1.2.1", [false, false], Ok),
        (&any, "1.2.2", [false, false], Policy),
        (&any, "1.2.1", [false, true], Policy),
        (&mapping, "1.2.2", [false, false], Ok),
        (&mapping, "1.2.1", [false, false], Policy),
        (&mapping, "1.2.2", [true, false], Policy),
    ] {
        assert_eq!(check(middle, policy, inhibit), expected, "{policy} {inhibit:?}");
    }
}
