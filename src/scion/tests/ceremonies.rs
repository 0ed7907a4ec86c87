//! Issuing certificates, and the ceremony for a TRC.

use super::*;
use crate::crypto::Signer;
use crate::scion::ceremony::{self, Proposal};
use crate::scion::update::{self, UpdateKind};
use crate::scion::{Trc, issuing};
use crate::x509::{Certificate, Csr};

const BASE_PLAN: &str = "isd = 1\ndescription = One\ncore = 1-ff00:0:110, 5\nquorum = 1\n";

fn request(key: &Signer, own: &str) -> Csr {
    let subject = issuing::subject("C=CH, O=A\\, B, CN=Name", isd_as(own)).unwrap();
    Csr::parse(issuing::request(&subject, key).unwrap().into()).unwrap()
}

fn draft<'a>(plan: &str, new: &[&Specimen], old: Option<&'a Trc>) -> Result<Proposal<'a>> {
    ceremony::draft(plan.as_bytes(), &certificates(new), old, (at(NOW), false), &mut Findings::default())
}

fn signed_by(proposal: &Proposal, signers: &[&Specimen]) -> Vec<Trc> {
    let part = |signer: &&Specimen| proposal.sign(&signer.fields.key, at(NOW)).unwrap();
    signers.iter().map(|signer| Trc::parse(&part(signer).into()).unwrap()).collect()
}

fn needs(proposal: &Proposal, signers: &[&Specimen]) -> bool {
    proposal
        .needed
        .iter()
        .map(|needed| needed.certificate.der())
        .eq(signers.iter().map(|one| one.certificate.der()))
}

#[test]
fn each_type_keeps_even_the_strict_profile_on_each_curve() {
    for curve in ["p256", "p384", "p521"] {
        let issue = |kind, issuer: Option<&(Arc<Certificate>, Arc<Signer>)>| {
            let (key, findings) = (new_key(curve), &mut Findings::default());
            let signer = (issuer.map(|issuer| &issuer.0), &**issuer.map_or(&key, |issuer| &issuer.1));
            let made =
                issuing::issue(kind, &request(&key, CORE), signer, (at(NOW), Some(3600)), true, findings);
            (made.unwrap(), key)
        };
        for kind in [Type::RegularVoting, Type::SensitiveVoting] {
            assert_eq!(Type::of(&issue(kind, None).0), Some(kind));
        }
        let root = issue(Type::Root, None);
        let ca = issue(Type::Ca, Some(&root));
        let (leaf, store) = (issue(Type::As, Some(&ca)).0, empty_store(true));
        assert_eq!(leaf.subject.to_string(), "C=CH, O=A\\, B, CN=Name, ISD-AS=1-ff00:0:110");
        store.trust_roots(&[root.0], &mut Findings::default()).unwrap();
        Verdict::of(|findings| store.anchor(&[leaf, ca.0], at(NOW), findings)).accepted();
    }
}

#[test]
fn a_certificate_is_issued_only_by_the_right_issuer_and_within_its_validity() {
    let (Isd { root, ca, .. }, key) = (Isd::new(), new_key("p256"));
    let issue = |kind, own, issuer: &Specimen, signer: &Signer, start, lifetime| {
        let issuer = (Some(&issuer.certificate), signer);
        issuing::issue(
            kind,
            &request(&key, own),
            issuer,
            (at(start), lifetime),
            false,
            &mut Findings::default(),
        )
    };
    let end = ca.certificate.validity.not_after;
    let late = issue(Type::As, LEAF, &ca, &ca.fields.key, end.seconds() - 60, None).unwrap();
    assert_eq!(late.validity.not_after, end);
    let for_key = |key: &Signer| {
        let (issuer, validity) = ((Some(&ca.certificate), &*ca.fields.key), (at(end.seconds() - 60), None));
        Verdict::of(|findings| {
            issuing::issue(Type::As, &request(key, LEAF), issuer, validity, false, findings)
        })
    };
    for_key(&key).warns(&["lifetime-cut"]);
    for_key(&ca.fields.key).says(Status::InvalidArgument, "its issuer's own key");
    for (status, refused) in [
        (Status::Expired, issue(Type::As, LEAF, &ca, &ca.fields.key, end.seconds() - 60, Some(61))),
        (Status::Expired, issue(Type::As, LEAF, &ca, &ca.fields.key, end.seconds() + 1, None)),
        (Status::ScionChain, issue(Type::As, "2-1", &ca, &ca.fields.key, NOW, None)),
        (Status::ScionProfile, issue(Type::As, LEAF, &root, &root.fields.key, NOW, None)),
        (Status::ScionProfile, issue(Type::Ca, LEAF, &ca, &ca.fields.key, NOW, None)),
        (Status::InvalidArgument, issue(Type::As, LEAF, &ca, &root.fields.key, NOW, None)),
        (Status::InvalidArgument, issue(Type::Root, LEAF, &root, &root.fields.key, NOW, None)),
    ] {
        assert_eq!(refused.err().map(|error| error.status), Some(status));
    }
    for subject in ["", "CN=", "Name", "CN=a,", "XY=a", "ISD-AS=1-1", "CN=a\nb", "CN=a\\x41", "CN=a\\"] {
        assert!(issuing::subject(subject, isd_as(CORE)).is_err(), "{subject}");
    }
}

#[test]
fn a_base_trc_is_finished_only_with_every_voters_signature_on_one_payload() {
    let Isd { sensitive, regular, root, .. } = Isd::new();
    let founders = [&sensitive, &regular, &root];
    let proposal = draft(BASE_PLAN, &founders, None).unwrap();
    assert!(needs(&proposal, &founders[..2]) && proposal.sign(&root.fields.key, at(NOW)).is_err());
    let combine = |parts: &[Trc]| {
        Verdict::of(|findings| proposal.combine(parts, findings)?.verify_base(true, findings))
    };
    combine(&signed_by(&proposal, &[&regular, &sensitive, &regular])).accepted();
    combine(&signed_by(&proposal, &[&regular])).breaks(Status::TrcInvalid, &["trc-base-signatures"]);

    let mut parts = signed_by(&proposal, &[&regular, &sensitive]);
    let forged = signed_data(&proposal.trc.payload.der, &[], &[impostor(&regular)]);
    parts.push(Trc::parse(&forged.into()).unwrap());
    combine(&parts).says(Status::BadSignature, "part 4");
    let other = draft(&BASE_PLAN.replace("One", "Two"), &founders, None).unwrap();
    parts[2] = signed_by(&other, &[&regular]).remove(0);
    combine(&parts).says(Status::TrcConflict, "part 4");
}

#[test]
fn an_update_is_regular_where_it_can_be_and_needs_exactly_what_a_verifier_asks_for() {
    let Isd { base, sensitive, regular, root: old_root, .. } = Isd::new();
    let (old, second) = (base.sign(), &base.certificates[Isd::SECOND_REGULAR]);
    let (new_root, new_second, third) = (root(), voter("Second", REGULAR), voter("Third", REGULAR));
    let cases: [(&str, &[&Specimen], UpdateKind, &[&Specimen]); 8] = [
        ("", &[], UpdateKind::Regular, &[&regular]),
        ("votes = 1 2", &[], UpdateKind::Regular, &[&regular, second]),
        ("", &[&new_root], UpdateKind::Regular, &[&regular, &old_root]),
        ("", &[&new_second], UpdateKind::Regular, &[second, &new_second]),
        ("votes = sensitive", &[&new_root], UpdateKind::Sensitive, &[&sensitive]),
        ("", &[&third], UpdateKind::Sensitive, &[&sensitive, &third]),
        ("remove = 2", &[], UpdateKind::Sensitive, &[&sensitive]),
        ("core = ff00:0:110 7", &[], UpdateKind::Sensitive, &[&sensitive]),
    ];
    for (line, new, kind, signers) in cases {
        let proposal = draft(&format!("grace-period = 1h\n{line}"), new, Some(&old)).unwrap();
        assert!(proposal.kind == Some(kind) && needs(&proposal, signers), "{line}");
        assert_eq!(
            proposal.changes().len(),
            2 + proposal.trc.payload.certificates.len() + usize::from(line.starts_with(['r', 'c'])),
            "{line}"
        );
        let (mut parts, findings) = (signed_by(&proposal, signers), &mut Findings::default());
        let whole = proposal.combine(&parts, findings).unwrap();
        assert!(
            update::verify(&old, &whole, true, findings) == Ok(kind) && whole.payload.grace_period == 3600
        );
        parts.pop();
        assert!(proposal.combine(&parts, findings).is_err());
    }
}

#[test]
fn a_late_start_and_a_part_that_is_not_needed_are_warned_of() {
    let Isd { base, regular, sensitive, .. } = Isd::new();
    let old = base.sign();
    let start = |seconds: i64| {
        let plan = format!("grace-period = 0s\nvalidity = 1h\nnot-before = {}", at(seconds));
        Verdict::of(|findings| ceremony::draft(plan.as_bytes(), &[], Some(&old), (at(NOW), true), findings))
    };
    let end = old.payload.validity.not_after.seconds();
    start(end).accepted();
    start(end + 1).warns(&["trc-start"]);

    let proposal = draft("grace-period = 1h", &[], Some(&old)).unwrap();
    let mut parts = signed_by(&proposal, &[&regular]);
    parts.push(Trc::parse(&signed_data(&proposal.trc.payload.der, &[], &[sensitive]).into()).unwrap());
    Verdict::of(|findings| proposal.combine(&parts, findings)).warns(&["trc-part-unused"]);
}

#[test]
fn a_voter_is_warned_of_what_would_cut_ases_off_or_weaken_the_quorum() {
    let Isd { base, regular, .. } = Isd::new();
    let warnings = |line: &str, new: &[&Specimen], old: &Trc| {
        let (plan, new) = (format!("grace-period = 1h\n{line}"), certificates(new));
        Verdict::of(|findings| ceremony::draft(plan.as_bytes(), &new, Some(old), (at(NOW), false), findings))
    };
    let old = base.sign();
    warnings("remove = 3", &[], &old).warns(&["trc-no-root"]);
    let mut twin = voter("Twin", REGULAR).fields;
    twin.key = Arc::clone(&regular.fields.key);
    warnings("", &[&twin.sign()], &old).warns(&["trc-shared-key"]);

    warnings("votes = regular", &[&impostor(&regular).fields.sign()], &old)
        .says(Status::TrcUpdateInvalid, "share its issuer");

    let second = draft("grace-period = 1h", &[], Some(&old)).unwrap().trc;
    warnings(&format!("not-before = {}", at(NOW + 3599)), &[], &second).warns(&["trc-ends-grace"]);
    warnings(&format!("not-before = {}", at(NOW + 3600)), &[], &second).accepted();
}

#[test]
fn a_plan_is_refused_for_any_line_that_cannot_be_honoured() {
    let Isd { base, sensitive, regular, root, .. } = Isd::new();
    for (line, status, words) in [
        ("quorom = 1", Status::Malformed, "line 5"),
        ("quorum = 2", Status::Malformed, "set twice"),
        ("votes = 0", Status::Malformed, "a base TRC cannot set votes"),
        ("authoritative = 2-5", Status::Malformed, "not an AS of ISD 1"),
        ("validity = 1\0d", Status::Malformed, "control character"),
        ("validity = 12", Status::Malformed, "not a duration"),
        ("authoritative = 6", Status::TrcInvalid, "not a core AS"),
        ("validity = 365d", Status::TrcInvalid, "does not cover"),
    ] {
        Verdict::of(|_| draft(&format!("{BASE_PLAN}{line}"), &[&sensitive, &regular, &root], None))
            .says(status, words);
    }
    let old = base.sign();
    Verdict::of(|_| draft("", &[], Some(&old))).says(Status::Malformed, "grace-period");
    for (line, status, words) in [
        ("base = 2", Status::Malformed, "an update cannot set base"),
        ("remove = 4", Status::Malformed, "no certificate 4"),
        ("remove = 0", Status::TrcInvalid, "fewer voters"),
        ("isd = 2", Status::TrcUpdateInvalid, "does not follow"),
        ("votes = 0 1", Status::TrcUpdateInvalid, "not all by regular"),
        ("votes = regular\ncore = ff00:0:110 7", Status::TrcUpdateInvalid, "regular votes cannot"),
    ] {
        Verdict::of(|_| draft(&format!("grace-period = 0s\n{line}"), &[], Some(&old))).says(status, words);
    }
}

#[test]
fn whatever_a_changed_plan_yields_can_be_signed_and_verifies() {
    let (Isd { base, sensitive, regular, .. }, mut random) = (Isd::new(), fastrand::Rng::with_seed(1));
    let (old, mut drafted) = (base.sign(), 0);
    let plan = "grace-period = 10m\r\nnot-before = 2026-01-03\nvalidity = 19d\nquorum = 1\n#\ncore = ff00:0:110\nremove = 2";
    for _ in 0..1500 {
        let mut changed = plan.as_bytes().to_vec();
        changed[random.usize(..plan.len())] = random.choice(*b"0123456789=#\n ,-:dhms\0").unwrap();
        let Ok(proposal) = draft(str::from_utf8(&changed).unwrap(), &[], Some(&old)) else { continue };
        let voter = if proposal.kind == Some(UpdateKind::Regular) { &regular } else { &sensitive };
        let whole = proposal.combine(&signed_by(&proposal, &[voter]), &mut Findings::default()).unwrap();
        Verdict::of(|findings| update::verify(&old, &whole, false, findings)).accepted();
        drafted += 1;
    }
    assert!(drafted > 50);
}
