//! A path that another stack has validated.

use super::{Hybrids, hybrid};
use crate::base::error::Status::{self, *};
use crate::base::error::status_of;
use crate::ct::check::Source;
use crate::hybrid::{ALT_KEY, AltMode};
use crate::path::Purpose;
use crate::report::Report;
use crate::testing::{Party, ca, leaf, new_key, request, trusting, year};
use crate::verifier::{Builder, Request};
use crate::x509::oids;

fn augmented(builder: &Builder, request: &Request) -> Status {
    status_of(&builder.build().unwrap().augment(request, None))
}

#[test]
fn the_verifiers_hybrid_root_stands_in_for_the_callers_plain_one() {
    let (plain_root, alt) = (ca("root").self_signed(), new_key("ml-dsa-44"));
    let verifier = trusting(&[&hybrid(&plain_root, &plain_root, &alt)]).build().unwrap();
    let stripped = leaf("end").under(&plain_root);
    let augmented = |end| status_of(&verifier.augment(&request(&[end, &plain_root]), None));
    assert_eq!(augmented(&stripped), AltSignatureMissing);
    assert_eq!(augmented(&hybrid(&stripped, &plain_root, &alt)), Ok);
}

#[test]
fn augmenting_checks_the_link_to_an_anchor_that_the_path_lacks() {
    let Hybrids { root, middle, end, stripped } = Hybrids::new();
    let forged = hybrid(&middle.plan.under(&root), &root, &new_key("ml-dsa-44"));
    // Whoever can forge the root's conventional signature can also give a CA the root's own name.
    let self_issued = ca("root").with(ALT_KEY, new_key("ml-dsa-44").key.clone()).under(&root);
    for mode in [AltMode::Enforce, AltMode::Require, AltMode::Only] {
        let mut builder = trusting(&[&root]);
        builder.set_alt_mode(mode).unwrap();
        let check = |chain: &[&Party]| augmented(&builder, &request(chain));
        assert_eq!(check(&[&end, &middle]), Ok);
        assert_eq!(check(&[&root]), Ok);
        assert_eq!(check(&[&stripped, &middle]), AltSignatureMissing);
        assert_eq!(check(&[&leaf("end").under(&root)]), AltSignatureMissing);
        assert_eq!(check(&[&leaf("end").under(&self_issued), &self_issued]), AltSignatureMissing);
        assert_eq!(check(&[&end, &forged]), AltSignatureBad);
        assert_eq!(check(&[&stripped]), if mode == AltMode::Enforce { Ok } else { NoPath });
    }
    let mut builder = trusting(&[&root]);
    builder.rules.require_post_quantum = true;
    assert_eq!(augmented(&builder, &request(&[&end])), NoPath);
}

#[test]
fn augmenting_refuses_certificates_that_do_not_follow_one_another() {
    let Hybrids { root, middle, stripped, .. } = Hybrids::new();
    let (other, namesake) = (ca("other").self_signed(), ca("root").self_signed());
    let check = |chain: &[&Party]| augmented(&trusting(&[&root]), &request(chain));
    assert_eq!(check(&[&root, &middle, &stripped]), NoPath);
    assert_eq!(check(&[&stripped, &other]), NoPath);
    assert_eq!(check(&[&stripped, &ca("middle").under(&other), &other]), BadSignature);
    assert_eq!(check(&[&leaf("end").under(&root), &namesake]), BadSignature);
    assert_eq!(check(&[&leaf("end").under(&namesake), &namesake]), Ok);
}

#[test]
fn augmenting_enforces_hosts_and_depth_and_warns_of_the_rest() {
    let Hybrids { root, middle, end, .. } = Hybrids::new();
    let (builder, plain) = (trusting(&[&root]), request(&[&end, &middle, &root]));
    let mut named = plain.clone();
    named.add_host("other.test").unwrap();
    assert_eq!(augmented(&builder, &named), HostMismatch);
    let depth = |most| augmented(&builder, &Request { most_intermediates: Some(most), ..plain.clone() });
    assert_eq!([depth(0), depth(1)], [PathTooLong, Ok]);

    let warning = |request: Request| {
        let mut report = Report::default();
        builder.build().unwrap().augment(&request, Some(&mut report)).unwrap();
        report.findings.warnings.first().map(|warning| warning.rule)
    };
    let code_signing = Purpose::from_oid(oids::CODE_SIGNING).ok();
    assert_eq!(warning(plain.clone()), None);
    assert_eq!(warning(Request { time: Some(year(2050)), ..plain.clone() }), Some("taken-on-trust"));
    assert_eq!(warning(Request { purpose: code_signing, ..plain.clone() }), Some("taken-on-trust"));
    let mut with_sct = plain.clone();
    with_sct.scts.add(Source::Tls, &[0]).unwrap();
    assert_eq!(warning(with_sct), Some("setting-unused"));
}
