//! Verdicts that join paths with hybrid and paired certificates.

use alloc::sync::Arc;

use super::{Builder, Paired, Request};
use crate::base::error::Status::*;
use crate::base::error::Status::{self};
use crate::base::error::status_of;
use crate::crypto::Signer;
use crate::ct::check::Source;
use crate::hybrid::{ALT_KEY, AltMode};
use crate::issue::{self, Issued, Signers};
use crate::path::Purpose;
use crate::report::{Report, Role};
use crate::testing::{Party, ca, leaf, new_key, request, trusting, verdict, year};
use crate::x509::{Certificate, oids};

fn reissued(party: &Party, issued: Issued) -> Party {
    Party { certificate: Arc::new(Certificate::parse(issued.value.into()).unwrap()), ..party.clone() }
}

fn hybrid(party: &Party, issuer: &Party, alt: &Signer) -> Party {
    reissued(party, issue::hybrid(Signers { main: issuer.key(), alt: Some(alt) }, party.der(), None).unwrap())
}

#[test]
fn a_hybrid_issuer_is_held_to_its_alternative_key_in_every_mode_but_ignore() {
    let (plain_root, alt) = (ca("root").self_signed(), new_key("ml-dsa-44"));
    let (root, stripped) = (hybrid(&plain_root, &plain_root, &alt), leaf("end").under(&plain_root));
    let (good, forged) = (hybrid(&stripped, &root, &alt), hybrid(&stripped, &root, &new_key("ml-dsa-44")));
    for (mode, expected) in [
        (AltMode::Ignore, [Ok, Ok, Ok, Ok]),
        (AltMode::Enforce, [Ok, AltSignatureMissing, AltSignatureBad, Ok]),
        (AltMode::Require, [Ok, AltSignatureMissing, AltSignatureBad, AltKeyMissing]),
    ] {
        let cases = [(&root, &good), (&root, &stripped), (&root, &forged), (&plain_root, &good)];
        let verdicts = cases.map(|(anchor, end)| {
            let mut builder = trusting(&[anchor]);
            builder.set_alt_mode(mode).unwrap();
            verdict(&builder, &request(&[end]))
        });
        assert_eq!(verdicts, expected, "{mode:?}");
    }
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

/// A hybrid root, a hybrid CA under it, and a leaf of that CA with and without its alternative signature.
struct Hybrids {
    root: Party,
    middle: Party,
    end: Party,
    stripped: Party,
}

impl Hybrids {
    fn new() -> Self {
        let (root_alt, middle_alt) = (new_key("ml-dsa-44"), new_key("ml-dsa-44"));
        let root = ca("root").self_signed();
        let root = hybrid(&root, &root, &root_alt);
        let middle =
            hybrid(&ca("middle").with(ALT_KEY, middle_alt.key.clone()).under(&root), &root, &root_alt);
        let stripped = leaf("end").under(&middle);
        Self { end: hybrid(&stripped, &middle, &middle_alt), root, middle, stripped }
    }
}

fn augmented(builder: &Builder, request: &Request) -> Status {
    status_of(&builder.build().unwrap().augment(request, None))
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

#[test]
fn each_paired_mode_accepts_the_certificate_that_it_names() {
    use Role::{Base, Both, Delta};
    let (old, new) = (ca("old").self_signed(), ca("new").self_signed());
    let (template, delta) = (leaf("end").under(&old), leaf("end").under(&new));
    let signers = Signers { main: old.key(), alt: None };
    let base =
        reissued(&template, issue::paired::base_certificate(signers, template.der(), delta.der()).unwrap());
    for (mode, require_base, expected) in [
        (Paired::Base, false, [Some(Base), None, Some(Base)]),
        (Paired::Delta, false, [None, Some(Delta), Some(Delta)]),
        (Paired::Both, false, [None, None, Some(Both)]),
        (Paired::Either, false, [Some(Base), Some(Delta), Some(Base)]),
        (Paired::Delta, true, [None, None, Some(Both)]),
        (Paired::Either, true, [Some(Base), None, Some(Base)]),
    ] {
        let accepted = [&[&old][..], &[&new], &[&old, &new]].map(|anchors| {
            let (mut builder, mut report) = (trusting(anchors), Report::default());
            builder.set_paired(mode).unwrap();
            let (verifier, request) =
                (builder.build().unwrap(), Request { require_base, ..request(&[&base]) });
            report.outcome = verifier.verify(&request, Some(&mut report));
            assert_eq!(verifier.verify(&request, None), report.outcome, "a report changes nothing");
            report.accepted().map(|(role, _)| *role)
        });
        assert_eq!(accepted, expected, "{mode:?} {require_base}");
    }
}
