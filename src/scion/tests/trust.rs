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
