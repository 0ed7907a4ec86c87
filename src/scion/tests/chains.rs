//! An AS certificate and its CA certificate, under one TRC.

use super::*;

fn setup() -> (Store, Isd) {
    let isd = Isd::new();
    (store_of(&[&isd.base]), isd)
}

#[test]
fn a_chain_is_an_as_certificate_and_then_its_ca() {
    let (store, Isd { root, ca, leaf, .. }) = setup();
    verify_chain(&store, &[&leaf, &ca]).accepted();
    verify_chain(&store, &[&leaf]).breaks(Status::ScionChain, &["chain-length"]);
    verify_chain(&store, &[&leaf, &ca, &root]).breaks(Status::ScionChain, &["chain-length"]);
    verify_chain(&store, &[&ca, &leaf]).breaks(Status::ScionProfile, &["cert-type", "cert-type"]);
}

#[test]
fn the_ca_is_named_by_the_as_certificate_and_has_signed_it() {
    let (store, Isd { ca, leaf, .. }) = setup();
    let renamed = ca.but(|fields| fields.subject = name("Other", CORE));
    verify_chain(&store, &[&as_certificate(&renamed, LEAF), &renamed]).accepted();
    verify_chain(&store, &[&leaf, &renamed]).breaks(Status::ScionChain, &["chain-issuer"]);
    verify_chain(&store, &[&leaf.forged(), &ca]).breaks(Status::BadSignature, &["chain-signature"]);
}

#[test]
fn the_ca_outlasts_the_as_certificate() {
    let (store, Isd { ca, leaf, .. }) = setup();
    verify_chain(&store, &[&leaf, &ca.until(START + 3 * DAY)]).accepted();
    verify_chain(&store, &[&leaf, &ca.until(START + 3 * DAY - 1)])
        .breaks(Status::ScionChain, &["chain-validity"]);
}

#[test]
fn a_ca_certifies_only_its_own_isd() {
    let (store, Isd { ca, .. }) = setup();
    verify_chain(&store, &[&as_certificate(&ca, "1-1"), &ca]).accepted();
    verify_chain(&store, &[&as_certificate(&ca, "2-1"), &ca]).breaks(Status::ScionChain, &["chain-isd"]);
}

#[test]
fn no_certificate_has_an_unknown_critical_extension() {
    let (store, Isd { base, root, ca, leaf, .. }) = setup();
    for critical in [false, true] {
        let marked = |specimen: &Specimen| specimen.with(UNKNOWN_EXTENSION, critical, &unsigned(0));
        for verdict in [
            verify_chain(&store, &[&marked(&leaf), &ca]),
            verify_chain(&store, &[&leaf, &marked(&ca)]),
            verify_chain(&store_of(&[&base.replacing(Isd::ROOT, &marked(&root))]), &[&leaf, &ca]),
        ] {
            match critical {
                true => verdict.breaks(Status::UnknownCriticalExtension, &["chain-critical-extension"]),
                false => verdict.accepted(),
            }
        }
    }
}

#[test]
fn only_a_root_of_the_trc_is_a_trust_anchor() {
    let (store, isd) = setup();
    let under = |issuer: &Specimen| {
        let ca = ca(issuer);
        verify_chain(&store, &[&as_certificate(&ca, LEAF), &ca])
    };
    under(&isd.root).accepted();
    under(&root()).breaks(Status::NoPath, &["chain-root"]);
    under(&isd.regular).breaks(Status::NoPath, &["chain-root"]);
}

#[test]
fn validity_includes_its_first_and_last_second() {
    let (store, Isd { ca, leaf, .. }) = setup();
    let instant = leaf.until(NOW).but(|fields| fields.not_before = time(NOW));
    let verify = |seconds| verify_chain_for(&store, &[&instant, &ca], goal_at(seconds));
    verify(NOW).accepted();
    verify(NOW - 1).breaks(Status::NotYetValid, &["chain-time"]);
    verify(NOW + 1).breaks(Status::Expired, &["chain-time"]);
}

#[test]
fn the_as_certificate_has_the_expected_isd_as_and_purpose() {
    let (store, Isd { ca, leaf, .. }) = setup();
    let verify = |purpose, expected| {
        verify_chain_for(
            &store,
            &[&leaf, &ca],
            Goal { time: at(NOW), purpose, isd_as: Some(isd_as(expected)) },
        )
    };
    verify(Purpose::Server, LEAF).accepted();
    verify(Purpose::Client, LEAF).breaks(Status::Purpose, &["chain-purpose"]);
    verify(Purpose::Server, CORE).breaks(Status::ScionChain, &["chain-isd-as"]);
    verify(Purpose::Server, "1-0").breaks(Status::ScionChain, &["chain-isd-as"]);
}
