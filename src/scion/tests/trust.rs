//! Which TRC is in force, its grace period, and which TRCs a store accepts.

use super::*;

/// An ISD, a chain under a new root, and the update that installs that root.
fn rolled() -> (Isd, [Specimen; 2], TrcPlan) {
    let (isd, root) = (Isd::new(), root());
    let (ca, update) = (ca(&root), isd.rolled_to(&root));
    (isd, [as_certificate(&ca, LEAF), ca], update)
}

#[test]
fn the_old_root_counts_until_the_last_second_of_the_grace_period() {
    let (isd, new, update) = rolled();
    let store = store_of(&[&update.but(|trc| trc.grace_period = DAY), &isd.base]);
    let old = [&isd.leaf, &isd.ca];
    verify_chain(&store, &old).accepted();
    verify_chain_for(&store, &old, goal_at(NOW + 1)).breaks(Status::NoPath, &["chain-root"]);
    verify_chain_for(&store, &new.each_ref(), goal_at(NOW + 1)).accepted();
}

#[test]
fn the_grace_period_does_not_revive_an_expired_trc() {
    let (isd, _, update) = rolled();
    let verify = |end| {
        let trcs = [isd.base.but(|trc| trc.not_after = end), update.but(|trc| trc.grace_period = 2 * DAY)];
        verify_chain(&store_of(&trcs.each_ref()), &[&isd.leaf, &isd.ca])
    };
    verify(NOW).accepted();
    verify(NOW - 1).breaks(Status::NoPath, &["chain-root"]);
}

#[test]
fn an_update_counts_only_once_it_has_begun() {
    let (isd, new, update) = rolled();
    let update = update.but(|trc| trc.not_before = NOW + 1);
    let store = store_of(&[&isd.base, &update]);
    verify_chain(&store, &[&isd.leaf, &isd.ca]).accepted();
    verify_chain(&store, &new.each_ref()).breaks(Status::NoPath, &["chain-root"]);
    verify_chain_for(&store, &new.each_ref(), goal_at(NOW + 1)).accepted();
    verify_chain(&store_of(&[&update]), &new.each_ref()).breaks(Status::NotYetValid, &["chain-trc"]);
}

#[test]
fn an_expired_trc_never_gives_way_to_an_older_one() {
    let Isd { base, ca, leaf, .. } = Isd::new();
    let store = store_of(&[&base, &base.update(&[Isd::REGULAR]).but(|trc| trc.not_after = NOW)]);
    verify_chain(&store, &[&leaf, &ca]).accepted();
    verify_chain_for(&store, &[&leaf, &ca], goal_at(NOW + 1)).breaks(Status::Expired, &["chain-trc"]);
}

#[test]
fn a_root_without_a_trc_counts_only_until_the_isd_has_a_trc() {
    let (isd, _, update) = rolled();
    let (store, chain) = (empty_store(false), [&isd.leaf, &isd.ca]);
    verify_chain(&store, &chain).breaks(Status::NoPath, &["chain-trc"]);
    Verdict::of(|findings| store.trust_roots(&certificates(&[&isd.root]), findings)).accepted();
    verify_chain(&store, &chain).accepted();
    verify_chain(&with_trcs(store, &[&update]), &chain).breaks(Status::NoPath, &["chain-root"]);
}

#[test]
fn a_missing_trc_is_a_warning_and_strictly_a_refusal() {
    let Isd { base, ca, leaf, .. } = Isd::new();
    let second = base.update(&[Isd::REGULAR]).but(|trc| trc.not_before = NOW + 1);
    let third = second.update(&[Isd::REGULAR]);
    let verify =
        |strict, trcs: &[&TrcPlan]| verify_chain(&with_trcs(empty_store(strict), trcs), &[&leaf, &ca]);
    verify(true, &[&base, &second, &third]).accepted();
    verify(false, &[&base, &third]).warns(&["chain-trc-gap"]);
    verify(true, &[&base, &third]).breaks(Status::ScionTrcNeeded, &["chain-trc-gap"]);
}

#[test]
fn a_forbidden_trust_reset_is_a_warning_and_strictly_a_refusal() {
    let base = Isd::new().base;
    let reset = base.but(|trc| (trc.base, trc.serial) = (2, 2));
    let forbidding = base.but(|trc| trc.no_trust_reset = true);
    let add = |strict, first, second: &TrcPlan| {
        Verdict::of(|findings| with_trcs(empty_store(strict), &[first]).trust_trc(&second.sign(), findings))
    };
    add(true, &base, &reset).accepted();
    for (first, second) in [(&forbidding, &reset), (&reset, &forbidding)] {
        add(false, first, second).warns(&["trc-trust-reset"]);
        add(true, first, second).breaks(Status::TrcInvalid, &["trc-trust-reset"]);
    }
}

#[test]
fn a_store_takes_updates_in_order_and_never_a_new_base_or_a_rival() {
    let base = Isd::new().base;
    let (store, second) = (store_of(&[&base]), base.update(&[Isd::REGULAR]));
    let third = second.update(&[Isd::REGULAR]);
    let offer = |trc: &TrcPlan| Verdict::of(|findings| store.update_trc(&trc.sign(), findings));
    offer(&third).says(Status::ScionTrcNeeded, "ISD1-B1-S2");
    for trc in [&second, &third, &second] {
        offer(trc).accepted();
    }
    offer(&second.but(|trc| trc.description = "Rival")).says(Status::TrcConflict, "ISD1-B1-S2");
    offer(&base.but(|trc| (trc.base, trc.serial) = (4, 4))).breaks(Status::TrcUpdateInvalid, &["update-id"]);
    assert_eq!(store.latest_trc(1).unwrap().to_string(), "ISD1-B1-S3");
}

#[test]
fn a_chain_under_a_root_that_does_not_count_is_told_which_trc_decides() {
    let (isd, new_root) = (Isd::new(), root());
    let second = isd.rolled_to(&new_root).but(|trc| trc.not_before = NOW);
    let third = second.update(&[Isd::REGULAR]).but(|trc| trc.not_before = NOW + 5);
    let (store, old) = (store_of(&[&isd.base, &second, &third]), [&isd.leaf, &isd.ca]);
    verify_chain_for(&store, &old, goal_at(NOW)).accepted();
    verify_chain_for(&store, &old, goal_at(NOW + 9)).says(Status::NoPath, "ISD1-B1-S2 withdrew its root");
    let new_ca = ca(&new_root);
    verify_chain_for(&store, &[&as_certificate(&new_ca, LEAF), &new_ca], goal_at(NOW - 1))
        .says(Status::NoPath, "comes with ISD1-B1-S2, which begins at");
    let stranger = ca(&root());
    verify_chain(&store, &[&as_certificate(&stranger, LEAF), &stranger])
        .says(Status::NoPath, "a newer TRC is missing");

    store.add_signer(&isd.leaf.fields.key, &certificates(&old), at(NOW), &mut Findings::default()).unwrap();
    Verdict::of(|_| store.sign_message(isd_as(LEAF), b"", b"", at(NOW + 9)))
        .says(Status::ScionKeyUnknown, "ISD1-B1-S2 withdrew its root");
}

#[test]
fn a_chain_is_usable_until_the_last_second_at_which_it_verifies() {
    let (isd, mut random) = (Isd::new(), fastrand::Rng::with_seed(1));
    let (chain, other_root) = ([&isd.leaf, &isd.ca], root());
    let mut moment = || NOW + random.i64(0..6) * DAY / 2;
    let mut cut_short = 0;
    for round in 0..60 {
        let base = isd.base.but(|trc| trc.not_after = moment() + DAY / 2);
        let mut next = |old: &TrcPlan, root: &Specimen| {
            let (start, grace) = (moment() + 1, moment() - NOW);
            old.update(&[Isd::REGULAR]).replacing(Isd::ROOT, root).but(|trc| {
                (trc.not_before, trc.grace_period, trc.not_after) = (start, grace, START + 30 * DAY);
            })
        };
        let second = next(&base, if round % 2 == 0 { &other_root } else { &isd.root });
        let store = store_of(&[&base, &second, &next(&second, &other_root)][..1 + round % 3]);
        let findings = &mut Findings::default();
        store.add_signer(&isd.leaf.fields.key, &certificates(&chain), at(NOW), findings).unwrap();
        let end = store.signers(isd_as(LEAF), at(NOW)).unwrap()[0].0.seconds();
        let verifies = |time| verify_chain_for(&store, &chain, goal_at(time)).status == Status::Ok;
        assert!(
            (NOW..end).step_by(DAY as usize / 4).chain([end]).all(verifies) && !verifies(end + 1),
            "{round}"
        );
        let warning = findings.warnings.iter().find(|warning| warning.rule == "chain-cut-short");
        assert_eq!(warning.is_some(), end < START + 3 * DAY);
        assert!(warning.is_none_or(|warning| warning.message.contains(&format!("only until {}", at(end)))));
        cut_short += usize::from(warning.is_some());
    }
    assert!((10..50).contains(&cut_short), "{cut_short}");
}

#[test]
fn the_trc_in_force_has_begun_has_not_expired_and_lacks_no_successor() {
    let Isd { base, .. } = Isd::new();
    let second = base.update(&[Isd::REGULAR]).but(|trc| trc.not_before = NOW + 1);
    let third = second.update(&[Isd::REGULAR]);
    let serial = |trcs: &[&TrcPlan], time| {
        store_of(trcs)
            .trc_in_force(1, at(time))
            .map(|trc| trc.payload.id.serial)
            .map_err(|error| error.status)
    };
    assert_eq!([serial(&[&base, &second], NOW), serial(&[&base, &second], NOW + 1)], [Ok(1), Ok(2)]);
    assert_eq!([serial(&[], NOW), serial(&[&base, &third], NOW)], [Err(Status::ScionTrcNeeded); 2]);
    assert_eq!(serial(&[&base], START - 1), Err(Status::NotYetValid));
    assert_eq!(serial(&[&base], base.not_after + 1), Err(Status::Expired));
}
