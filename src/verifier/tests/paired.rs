//! Which of a pair is accepted.

use super::reissued;
use crate::base::error::Status::*;
use crate::base::prelude::*;
use crate::issue::{self, Signers};
use crate::report::{Report, Role};
use crate::testing::crl::{COMPROMISE, crl};
use crate::testing::{Party, ca, leaf, request, trusting, verdict};
use crate::verifier::{Paired, Request};

/// A Base Certificate under `issuer` that describes `delta`.
fn base_of(delta: &Party, issuer: &Party) -> Party {
    let (template, signers) = (leaf("end").under(issuer), Signers { main: issuer.key(), alt: None });
    reissued(&template, issue::paired::base_certificate(signers, template.der(), delta.der()).unwrap())
}

#[test]
fn each_paired_mode_accepts_the_certificate_that_it_names() {
    use Role::{Base, Both, Delta};
    let (old, new) = (ca("old").self_signed(), ca("new").self_signed());
    let base = base_of(&leaf("end").under(&new), &old);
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

#[test]
fn a_delta_is_revoked_apart_from_its_base() {
    let (old, new) = (ca("old").self_signed(), ca("new").self_signed());
    let delta = leaf("end").under(&new);
    let base = base_of(&delta, &old);
    let verdicts = [Paired::Base, Paired::Either, Paired::Delta, Paired::Both].map(|mode| {
        let mut builder = trusting(&[&old, &new]);
        builder.set_paired(mode).unwrap();
        builder.add_crls(&[crl(&old).der(), crl(&new).listing(&delta, COMPROMISE).der()].concat()).unwrap();
        verdict(&builder, &request(&[&base]))
    });
    assert_eq!(verdicts, [Ok, Ok, Revoked, Revoked]);
}

#[test]
fn a_limit_on_the_bases_path_is_not_made_up_for_by_the_delta() {
    let (old, new) = (ca("old").self_signed(), ca("new").self_signed());
    let base = base_of(&leaf("end").under(&new), &ca("middle").under(&old));
    let decoys: Vec<_> = (0..70).map(|_| ca("middle").under(&old)).collect();
    let mut builder = trusting(&[&old, &new]);
    builder.set_paired(Paired::Either).unwrap();
    let with =
        |count| verdict(&builder, &request(&[&base].into_iter().chain(&decoys[..count]).collect::<Vec<_>>()));
    assert_eq!([with(2), with(70)], [Ok, LimitExceeded]);
}
