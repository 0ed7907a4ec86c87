//! What is asked of each link's signatures.

use super::{Hybrids, hybrid};
use crate::base::error::Status::*;
use crate::base::error::status_of;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::Scheme;
use crate::hybrid::AltMode;
use crate::issue::{self, Signers};
use crate::revocation::Revocation;
use crate::testing::crl::{COMPROMISE, crl};
use crate::testing::ocsp::answer;
use crate::testing::{ca, leaf, new_key, request, trusting, verdict};
use crate::verifier::Builder;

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
fn the_search_goes_on_past_a_stripped_ca() {
    let Hybrids { root, middle, end, .. } = Hybrids::new();
    let (builder, stripped) = (trusting(&[&root]), middle.plan.under(&root));
    assert_eq!(verdict(&builder, &request(&[&end, &stripped])), AltSignatureMissing);
    assert_eq!(verdict(&builder, &request(&[&end, &stripped, &middle])), Ok);
}

#[test]
fn require_post_quantum_binds_every_link() {
    let (Hybrids { root, middle, end, .. }, plain) = (Hybrids::new(), ca("plain").self_signed());
    let mut builder = trusting(&[&root, &plain]);
    builder.rules.require_post_quantum = true;
    assert_eq!(verdict(&builder, &request(&[&end, &middle])), Ok);
    assert_eq!(verdict(&builder, &request(&[&end, &middle.plan.under(&plain)])), NotPostQuantum);
}

#[test]
fn a_list_of_algorithms_binds_both_signatures() {
    let Hybrids { root, middle, end, .. } = Hybrids::new();
    let allowing = |names: &[&str]| {
        let mut builder = trusting(&[&root]);
        builder.rules.allowed = names.iter().map(|name| Scheme::from_name(name).unwrap()).collect();
        verdict(&builder, &request(&[&end, &middle]))
    };
    assert_eq!(allowing(&["p256", "ml-dsa-44"]), Ok);
    assert_eq!([allowing(&["p256"]), allowing(&["ml-dsa-44"])], [AlgorithmNotAllowed; 2]);
}

#[test]
fn a_stripped_crl_neither_revokes_nor_vouches() {
    let (plain, alt) = (ca("root").self_signed(), new_key("ml-dsa-44"));
    let (root, end) = (hybrid(&plain, &plain, &alt), hybrid(&leaf("end").under(&plain), &plain, &alt));
    let signed_twice =
        |crl: &[u8]| issue::hybrid(Signers { main: root.key(), alt: Some(&alt) }, crl, None).unwrap().value;
    let with = |crls: &[&[u8]]| {
        let mut builder = trusting(&[&root]);
        builder.add_crls(&crls.concat()).unwrap();
        verdict(&builder, &request(&[&end]))
    };
    let (clean, listing) = (crl(&root).der(), crl(&root).listing(&end, COMPROMISE).der());
    assert_eq!(with(&[&clean]), RevocationUnknown);
    assert_eq!(with(&[&signed_twice(&clean), &listing]), Ok);
    assert_eq!(with(&[&signed_twice(&listing)]), Revoked);
}

#[test]
fn a_hybrid_issuers_own_ocsp_response_revokes_and_does_not_vouch() {
    let Hybrids { root, middle, end, .. } = Hybrids::new();
    let with = |response: Vec<u8>| {
        let mut request = request(&[&end, &middle]);
        request.add_ocsp_response(&response).unwrap();
        verdict(&trusting(&[&root]), &request)
    };
    assert_eq!(with(answer(&end, &middle).by(&middle)), RevocationUnknown);
    assert_eq!(with(answer(&end, &middle).revoked(COMPROMISE).by(&middle)), Revoked);
}

#[test]
fn a_remembered_link_is_not_taken_for_a_stripped_one() {
    let Hybrids { root, middle, end, stripped } = Hybrids::new();
    let (verifier, stripped_ca) = (trusting(&[&root]).build().unwrap(), middle.plan.under(&root));
    for _ in 0..3 {
        let verdicts = [[&end, &middle], [&stripped, &middle], [&end, &stripped_ca]]
            .map(|chain| status_of(&verifier.verify(&request(&chain), None)));
        assert_eq!(verdicts, [Ok, AltSignatureMissing, AltSignatureMissing]);
    }
}

#[test]
fn the_fingerprint_changes_with_each_option_and_not_with_the_order_of_anchors() {
    let (one, other) = (ca("one").self_signed(), ca("other").self_signed());
    let after = |change: &dyn Fn(&mut Builder)| {
        let mut builder = trusting(&[&one, &other]);
        change(&mut builder);
        builder.build().unwrap().fingerprint()
    };
    let all = [
        after(&|_| ()),
        after(&|builder| builder.revocation = Some(Revocation::Leaf)),
        after(&|builder| builder.greatest_ocsp_age = Some(1)),
        after(&|builder| builder.rules.alt_mode = AltMode::Require),
        after(&|builder| builder.rules.require_post_quantum = true),
        after(&|builder| builder.rules.handled_by_caller.push(vec![42])),
        after(&|builder| builder.policy.explicit = true),
        after(&|builder| builder.add_intermediates(one.der()).unwrap()),
    ];
    assert!((1..all.len()).all(|index| !all[..index].contains(&all[index])));
    assert_eq!(trusting(&[&other, &one]).build().unwrap().fingerprint(), all[0]);
}

#[test]
fn a_remembered_leaf_spares_only_its_own_signatures() {
    let Hybrids { root, middle, end, stripped } = Hybrids::new();
    let mut builder = trusting(&[&root]);
    builder.remembers_leaves = true;
    let (remembering, plain) = (builder.build().unwrap(), trusting(&[&root]).build().unwrap());
    let namesake = ca("middle").under(&root);
    for _ in 0..3 {
        let mut too_late = request(&[&end, &middle]);
        too_late.time = Some(Time::NEVER);
        let requests = [
            request(&[&end, &middle]),
            request(&[&stripped, &middle]),
            request(&[&end, &namesake]),
            too_late,
        ];
        for (request, is_valid) in requests.iter().zip([true, false, false, false]) {
            let verdict = status_of(&remembering.verify(request, None));
            assert_eq!((verdict, verdict == Ok), (status_of(&plain.verify(request, None)), is_valid));
        }
    }
}

#[test]
fn a_flood_of_leaves_keeps_to_its_half_of_the_cache() {
    let root = ca("root").self_signed();
    let middle = ca("middle").under(&root);
    let used_after_flood = |remembers_leaves| {
        let mut builder = trusting(&[&root]);
        (builder.remembers_leaves, builder.cache_bytes) = (remembers_leaves, Some(20_000));
        let verifier = builder.build().unwrap();
        (0..40)
            .for_each(|_| verifier.verify(&request(&[&leaf("end").under(&middle), &middle]), None).unwrap());
        verifier.links.cached_bytes()
    };
    let leaves = used_after_flood(true) - used_after_flood(false);
    assert!((7000..=10_000).contains(&leaves), "{leaves}");
}
