//! Verdicts that join paths with hybrid and paired certificates.

use alloc::sync::Arc;

use super::{Paired, Request};
use crate::crypto::Signer;
use crate::error::Status::*;
use crate::error::status_of;
use crate::hybrid::AltMode;
use crate::issue::{self, Issued, Signers};
use crate::report::{Report, Role};
use crate::testing::{Party, ca, leaf, new_key, request, trusting, verdict};
use crate::x509::Certificate;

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
