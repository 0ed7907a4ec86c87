//! What OCSP responses say, and who may sign them.

use super::{Case, Pki};
use crate::asn1::oid::oid;
use crate::asn1::tag::BIT_STRING;
use crate::asn1::write::{self, sequence, unsigned};
use crate::base::error::Status::*;
use crate::base::prelude::*;
use crate::revocation::Revocation::{self, All};
use crate::testing::crl::{COMPROMISE, HOLD, STALE, crl};
use crate::testing::ocsp::{Answer, answer, responder};
use crate::testing::{ca, leaf};
use crate::x509::oids;

impl Pki {
    fn good(&self) -> Answer {
        answer(&self.end, &self.middle)
    }

    /// The CA's own responses.
    fn saying(&self, answers: &[Answer]) -> Case {
        self.case().responses(&answers.iter().map(|answer| answer.by(&self.middle)).collect::<Vec<_>>())
    }
}

fn warnings(case: &Case) -> Vec<&'static str> {
    let report = case.report();
    assert_eq!(report.status(), Ok, "{}", report.message());
    report.findings.warnings.iter().map(|warning| warning.rule).collect()
}

#[test]
fn the_issuer_and_its_delegate_may_sign() {
    let pki = Pki::new();
    for signer in [&pki.middle, &responder().under(&pki.middle)] {
        assert_eq!(pki.case().responses(&[pki.good().by(signer)]).status(), Ok);
        let revoked = pki.good().revoked(COMPROMISE).by(signer);
        assert_eq!(pki.saying(&[pki.good()]).responses(&[revoked]).status(), Revoked);
    }
}

#[test]
fn nobody_else_vouches_or_revokes() {
    let pki = Pki::new();
    let any_purpose = sequence(&[write::oid(oids::ANY_PURPOSE)]);
    for stranger in [
        pki.root.clone(),
        responder().under(&pki.root),
        responder().under(&ca("middle").under(&pki.root)),
        leaf("responder").under(&pki.middle),
        responder().with(oids::EXTENDED_KEY_USAGE, any_purpose).under(&pki.middle),
        responder().with(oids::KEY_USAGE, vec![BIT_STRING, 2, 5, 0x20]).under(&pki.middle),
        responder().with(oid!("1.2.3.4"), vec![5, 0]).under(&pki.middle),
        responder().valid(2020, 2029).under(&pki.middle),
    ] {
        assert_eq!(pki.case().responses(&[pki.good().by(&stranger)]).status(), RevocationUnknown);
        let revoked = pki.good().revoked(COMPROMISE).by(&stranger);
        assert_eq!(warnings(&pki.saying(&[pki.good()]).responses(&[revoked])), ["revocation-unused"]);
    }
}

#[test]
fn no_certificate_vouches_for_itself() {
    let pki = Pki::new();
    let pki = Pki { end: responder().under(&pki.middle), ..pki };
    pki.case().responses(&[pki.good().by(&pki.end)]).is_unknown_because("itself");
}

#[test]
fn a_delegate_may_come_apart_from_its_response() {
    let pki = Pki::new();
    let (delegate, stranger) =
        (responder().under(&pki.middle), responder().under(&ca("middle").self_signed()));
    for (expected, answer) in [(Ok, pki.good()), (Revoked, pki.good().revoked(COMPROMISE))] {
        let case = |signer| pki.case().responses(&[answer.by_absent(signer)]);
        assert_eq!(case(&delegate).known(&delegate).status(), expected);
        assert_eq!(case(&delegate).sent(&[&delegate]).status(), expected);
        case(&delegate).is_unknown_because("nor enclosed");
        assert_eq!(case(&stranger).known(&stranger).status(), RevocationUnknown);
    }
}

#[test]
fn a_crl_revokes_a_delegate_even_with_nocheck() {
    let pki = Pki::new();
    let delegate = responder().with(oids::OCSP_NO_CHECK, vec![5, 0]).under(&pki.middle);
    let case = pki.case().crls(&[crl(&pki.middle).dated(&STALE).listing(&delegate, COMPROMISE)]);
    case.responses(&[pki.good().by(&delegate)]).is_unknown_because("revoked");
}

#[test]
fn the_issuers_own_response_revokes_a_delegate_without_nocheck() {
    let pki = Pki::new();
    let [delegate, other, unchecked] =
        [responder(), responder(), responder().with(oids::OCSP_NO_CHECK, vec![5, 0])]
            .map(|plan| plan.under(&pki.middle));
    let accused = |signer, accuser| {
        pki.case()
            .responses(&[pki.good().by(signer), answer(signer, &pki.middle).revoked(COMPROMISE).by(accuser)])
    };
    accused(&delegate, &pki.middle).is_unknown_because("revoked");
    for case in [accused(&unchecked, &pki.middle), accused(&delegate, &other), accused(&delegate, &pki.root)]
    {
        assert_eq!(warnings(&case), ["revocation-unused"]);
    }
}

/// Values of thisUpdate and nextUpdate, each with whether a response is current under them.
const TIMES: [(&[i64], bool); 4] =
    [(&[300, 400], true), (&[301, 400], false), (&[-9, 0], true), (&[-9, -1], false)];

#[test]
fn good_vouches_only_while_it_is_current() {
    let pki = Pki::new();
    for (times, is_current) in TIMES {
        assert_eq!(
            pki.saying(&[pki.good().dated(times)]).status(),
            if is_current { Ok } else { RevocationUnknown }
        );
    }
    pki.saying(&[pki.good().dated(&[-9])]).is_unknown_because("no nextUpdate");
    pki.saying(&[pki.good().unknown()]).is_unknown_because("does not know it");
}

#[test]
fn a_revocation_always_counts_and_a_hold_while_it_is_current() {
    let pki = Pki::new();
    for (times, is_current) in TIMES {
        let beside_good =
            |reason| pki.saying(&[pki.good(), pki.good().revoked(reason).dated(times)]).status();
        assert_eq!(
            [beside_good(COMPROMISE), beside_good(HOLD)],
            [Revoked, if is_current { Revoked } else { Ok }]
        );
    }
}

#[test]
fn a_hold_without_next_update_lasts_until_a_later_good() {
    let pki = Pki::new();
    let hold = || pki.saying(&[pki.good().revoked(HOLD).dated(&[-10])]);
    let then_good = |since, signer| hold().responses(&[pki.good().dated(&[since, 9]).by(signer)]).status();
    assert_eq!([-11, -10, -9].map(|since| then_good(since, &pki.middle)), [Revoked, Revoked, Ok]);
    assert_eq!(then_good(-9, &pki.root), Revoked);
    assert_eq!(hold().crls(&[crl(&pki.middle)]).status(), Revoked);
}

#[test]
fn a_greatest_age_binds_good_and_not_a_hold() {
    let pki = Pki::new();
    let within_100 = |answers: &[Answer]| {
        let mut case = pki.saying(answers);
        case.builder.greatest_ocsp_age = Some(100);
        case.status()
    };
    assert_eq!(within_100(&[pki.good().dated(&[-100])]), Ok);
    for times in [&[-101][..], &[-101, 9], &[-9, -1]] {
        assert_eq!(within_100(&[pki.good().dated(times)]), RevocationUnknown);
    }
    assert_eq!(within_100(&[pki.good().dated(&[0]), pki.good().revoked(HOLD).dated(&[-101, 0])]), Revoked);
}

#[test]
fn an_answer_is_for_one_serial_number_under_one_issuer() {
    let pki = Pki::new();
    for other in [answer(&pki.root, &pki.middle), answer(&pki.end, &ca("middle").self_signed())] {
        pki.saying(core::slice::from_ref(&other)).is_unknown_because("none is about it");
        assert!(warnings(&pki.saying(&[pki.good(), other.revoked(COMPROMISE)])).is_empty());
    }
}

#[test]
fn crls_and_responses_fill_in_for_each_other() {
    let pki = Pki::new();
    let good = || pki.saying(&[pki.good()]).mode(All);
    assert_eq!(good().status(), RevocationUnknown);
    assert_eq!(good().crls(&[crl(&pki.root)]).status(), Ok);
    assert_eq!(
        good().crls(&[crl(&pki.root), crl(&pki.middle).listing(&pki.end, COMPROMISE)]).status(),
        Revoked
    );
    let for_the_ca = pki.case().mode(All).responses(&[answer(&pki.middle, &pki.root).by(&pki.root)]);
    assert_eq!(for_the_ca.crls(&[crl(&pki.middle)]).status(), Ok);
}

#[test]
fn a_staple_revokes_in_every_mode_and_is_needed_only_where_promised_or_required() {
    let pki = Pki::new();
    let promising = leaf("end").with(oids::TLS_FEATURE, sequence(&[unsigned(5)])).under(&pki.middle);
    let stapled = |end, staple: &[u8], required| {
        let mut case = Case::new(&[&pki.middle], &[end]).mode(Revocation::None);
        case.builder.rules.handled_by_caller.push(oids::TLS_FEATURE.into());
        case.request.add_staple(staple, required).unwrap();
        case.status()
    };
    assert_eq!(stapled(&pki.end, &[], false), Ok);
    assert_eq!(stapled(&pki.end, &pki.good().revoked(COMPROMISE).by(&pki.middle), false), Revoked);
    assert_eq!(stapled(&pki.end, &[], true), RevocationUnknown);
    assert_eq!(stapled(&promising, &[], false), RevocationUnknown);
    assert_eq!(stapled(&promising, &answer(&promising, &pki.middle).by(&pki.middle), false), Ok);
}
