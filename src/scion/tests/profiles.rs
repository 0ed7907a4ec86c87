//! The profiles of the five certificate types.

use super::*;
use crate::scion::profile::Profile;
use crate::x509::fresh;

fn check(specimen: &Specimen, strict: bool) -> Verdict {
    Verdict::of(|findings| Profile::new(&specimen.certificate, strict, findings).check(None))
}

#[track_caller]
fn accepted(specimen: &Specimen) {
    check(specimen, true).accepted();
}

#[track_caller]
fn refused(specimen: &Specimen, rule: &str) {
    check(specimen, false).breaks(Status::ScionProfile, &[rule]);
}

#[track_caller]
fn warned_or_strictly_refused(specimen: &Specimen, rule: &str) {
    check(specimen, false).warns(&[rule]);
    check(specimen, true).breaks(Status::ScionProfile, &[rule]);
}

#[track_caller]
fn only_strictly_refused(specimen: &Specimen, rule: &str) {
    check(specimen, false).accepted();
    check(specimen, true).breaks(Status::ScionProfile, &[rule]);
}

fn named(specimen: &Specimen, subject: Vec<u8>) -> Specimen {
    specimen.but(|fields| fields.subject = subject)
}

fn serving(specimen: &Specimen, ids: &[&[u8]]) -> Specimen {
    specimen.with(oids::EXTENDED_KEY_USAGE, false, &purposes(ids))
}

#[test]
fn each_type_passes_as_itself_and_as_no_other() {
    let Isd { sensitive, regular, root, ca, leaf, .. } = Isd::new();
    let types = [Type::SensitiveVoting, Type::RegularVoting, Type::Root, Type::Ca, Type::As];
    for (specimen, own) in [&sensitive, &regular, &root, &ca, &leaf].into_iter().zip(types) {
        for expected in types {
            let verdict = Verdict::of(|findings| {
                Profile::new(&specimen.certificate, true, findings).check(Some(expected))
            });
            if expected == own {
                verdict.accepted()
            } else {
                verdict.breaks(Status::ScionProfile, &["cert-type"])
            }
        }
    }
    refused(&leaf.without(oids::KEY_USAGE), "cert-type");
}

#[test]
fn the_version_is_3() {
    // Only version 3 can have extensions, so the two that are compared have none.
    let bare = root().but(|fields| fields.extensions.clear());
    check(&bare, false).breaks(Status::ScionProfile, &["cert-type", "cert-subject-key-id"]);
    check(&bare.but(|fields| fields.version = 2), false)
        .breaks(Status::ScionProfile, &["cert-type", "cert-version", "cert-subject-key-id"]);
}

#[test]
fn the_serial_number_is_positive_and_strictly_at_most_20_octets() {
    let numbered = |content: &[u8]| root().but(|fields| fields.serial = element(tag::INTEGER, &[content]));
    accepted(&numbered(&[1]));
    refused(&numbered(&[0]), "cert-serial");
    refused(&numbered(&[0xff]), "cert-serial");
    accepted(&numbered(&[1; 20]));
    only_strictly_refused(&numbered(&[1; 21]), "cert-serial-2020");
}

#[test]
fn there_is_no_unique_identifier() {
    let root = root();
    accepted(&root);
    for issuer_or_subject in [0x81, 0x82] {
        refused(&root.but(|fields| fields.unique_ids = vec![issuer_or_subject, 2, 0, 7]), "cert-unique-id");
    }
}

#[test]
fn neither_name_is_empty() {
    let Isd { regular, leaf, .. } = Isd::new();
    let empty = vec![tag::SEQUENCE, 0];
    accepted(&named(&regular, sequence(&[attribute(oids::COMMON_NAME, tag::UTF8_STRING, "V")])));
    refused(&named(&regular, empty.clone()), "cert-name");
    let no_issuer = leaf.but(|fields| fields.issuer.as_mut().unwrap().0 = empty.clone());
    for specimen in [no_issuer, named(&leaf, empty)] {
        check(&specimen, false).breaks(Status::ScionProfile, &["cert-name", "cert-isd-as-missing"]);
    }
}

#[test]
fn a_certificate_has_to_expire() {
    check(&root().until(Time::NEVER.seconds() - 1), false).warns(&["cert-lifetime"]);
    refused(&root().until(Time::NEVER.seconds()), "cert-expiry");
}

#[test]
fn keys_and_signatures_are_ecdsa_on_a_nist_curve() {
    let leaf = Isd::new().leaf;
    let keyed = |scheme| leaf.but(|fields| fields.key = new_key(scheme));
    let signed_with = |scheme| leaf.but(|fields| fields.issuer.as_mut().unwrap().1 = new_key(scheme));
    for curve in ["p384", "p521"] {
        accepted(&keyed(curve));
        accepted(&signed_with(curve));
    }
    refused(&keyed("ed25519"), "cert-key");
    refused(&signed_with("ed25519"), "cert-signature-algorithm");
}

#[test]
fn the_hash_should_go_with_the_signers_curve() {
    let Isd { ca, leaf, .. } = Isd::new();
    let under = |ca: &Specimen, strict| {
        Verdict::of(|findings| Profile::new(&leaf.certificate, strict, findings).check_hash(&ca.certificate))
    };
    let larger = ca.but(|fields| fields.key = new_key("p384"));
    under(&ca, true).accepted();
    under(&larger, false).warns(&["cert-hash"]);
    under(&larger, true).breaks(Status::ScionProfile, &["cert-hash"]);
}

#[test]
fn a_name_has_one_canonical_isd_as() {
    let leaf = Isd::new().leaf;
    accepted(&named(&leaf, name("AS", "1-1")));
    for text in ["1-FF00:0:111", "1-0:0:1", "1-0", "0-1"] {
        refused(&named(&leaf, name("AS", text)), "cert-isd-as");
    }
    let once = attribute(ISD_AS, tag::UTF8_STRING, LEAF);
    refused(&named(&leaf, sequence(&[&once, &once])), "cert-isd-as");
    let none = sequence(&[attribute(oids::COMMON_NAME, tag::UTF8_STRING, "AS")]);
    refused(&named(&leaf, none), "cert-isd-as-missing");
}

#[test]
fn key_identifiers_are_present_plain_and_not_critical() {
    let Isd { root, leaf, .. } = Isd::new();
    let (subject, issuer) = (fresh::subject_key_id(b"id").unwrap(), fresh::authority_key_id(b"id").unwrap());
    accepted(&leaf.with(oids::SUBJECT_KEY_ID, false, &subject));
    refused(&leaf.with(oids::SUBJECT_KEY_ID, true, &subject), "cert-subject-key-id");
    refused(&leaf.without(oids::SUBJECT_KEY_ID), "cert-subject-key-id");

    accepted(&leaf.with(oids::AUTHORITY_KEY_ID, false, &issuer));
    refused(&leaf.with(oids::AUTHORITY_KEY_ID, true, &issuer), "cert-authority-key-id");
    refused(&leaf.without(oids::AUTHORITY_KEY_ID), "cert-authority-key-id");
    let with_serial = sequence(&[element(0x80, &[b"id"]), element(0x82, &[[1]])]);
    refused(&leaf.with(oids::AUTHORITY_KEY_ID, false, &with_serial), "cert-authority-key-id");

    let foreign = root.with(oids::AUTHORITY_KEY_ID, false, &issuer);
    refused(&foreign, "cert-authority-key-id");
    accepted(&foreign.with(oids::SUBJECT_KEY_ID, false, &subject));
}

#[test]
fn only_roots_and_voting_certificates_are_self_signed() {
    let Isd { regular, root, ca, leaf, .. } = Isd::new();
    for specimen in [regular, root] {
        accepted(&specimen);
        refused(&specimen.forged(), "cert-self-signed");
    }
    for specimen in [&ca, &leaf] {
        refused(&specimen.but(|fields| fields.issuer = None), "cert-not-self-signed");
    }
    accepted(&named(&ca, name("Root", CORE)));
}

#[test]
fn key_usage_fits_the_type() {
    const CRL_SIGN: u8 = 0x02;
    let Isd { regular, ca, leaf, .. } = Isd::new();
    let using = |specimen: &Specimen, bits| specimen.with(oids::KEY_USAGE, true, &key_usage(bits));
    accepted(&using(&ca, KEY_CERT_SIGN | CRL_SIGN));
    refused(&using(&ca, KEY_CERT_SIGN | DIGITAL_SIGNATURE), "cert-digital-signature");
    refused(&using(&regular, KEY_CERT_SIGN), "cert-key-cert-sign");
    refused(&root().without(oids::KEY_USAGE), "cert-key-cert-sign");
    let not_critical = leaf.with(oids::KEY_USAGE, false, &key_usage(DIGITAL_SIGNATURE));
    warned_or_strictly_refused(&not_critical, "cert-key-usage-critical");
}

#[test]
fn key_purposes_fit_the_type() {
    const ANY: &[u8] = &[0x55, 0x1d, 0x25, 0];
    let Isd { regular, ca, leaf, .. } = Isd::new();
    accepted(&serving(&regular, &[REGULAR, ANY, TIME_STAMPING]));
    refused(&serving(&regular, &[REGULAR, SENSITIVE, TIME_STAMPING]), "cert-scion-purpose");
    accepted(&serving(&leaf, &[TIME_STAMPING]));
    refused(&serving(&leaf, &[ANY]), "cert-time-stamping");
    accepted(&serving(&ca, &[ANY]));
    refused(&serving(&ca, &[oids::CLIENT_AUTH]), "cert-tls-purpose");
    refused(&serving(&root(), &[ROOT, TIME_STAMPING, oids::SERVER_AUTH]), "cert-tls-purpose");
}

#[test]
fn basic_constraints_fit_the_type() {
    let Isd { root, ca, leaf, .. } = Isd::new();
    accepted(&ca.with(oids::BASIC_CONSTRAINTS, true, &authority(0)));
    refused(&ca.with(oids::BASIC_CONSTRAINTS, false, &authority(0)), "cert-ca");
    refused(&ca.with(oids::BASIC_CONSTRAINTS, true, &authority(1)), "cert-path-length");
    refused(&root.with(oids::BASIC_CONSTRAINTS, true, &authority(0)), "cert-path-length");
    refused(&leaf.with(oids::BASIC_CONSTRAINTS, true, &authority(0)), "cert-not-ca");
    let empty = leaf.with(oids::BASIC_CONSTRAINTS, true, &[tag::SEQUENCE, 0]);
    warned_or_strictly_refused(&empty, "cert-basic-constraints");
}

#[test]
fn lifetimes_are_limited_to_the_second() {
    let Isd { root, ca, leaf, .. } = Isd::new();
    accepted(&leaf.until(START + 3 * DAY));
    warned_or_strictly_refused(&leaf.until(START + 3 * DAY + 1), "cert-lifetime");
    accepted(&ca.until(START + 7 * DAY));
    only_strictly_refused(&ca.until(START + 7 * DAY + 1), "cert-lifetime-2020");
    only_strictly_refused(&root.until(START + 365 * DAY + 1), "cert-lifetime-2020");
    let leap_year = START + 730 * DAY;
    accepted(&root.until(leap_year + 366 * DAY).but(|fields| fields.not_before = time(leap_year)));
}

#[test]
fn the_2020_rules_on_encoding_apply_only_in_strict_mode() {
    const EMAIL: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 9, 1];
    let leaf = Isd::new().leaf;
    let email = attribute(EMAIL, tag::IA5_STRING, "a@a.test");
    accepted(&named(&leaf, sequence(&[attribute(ISD_AS, tag::UTF8_STRING, LEAF), email])));
    let printable = sequence(&[attribute(ISD_AS, tag::PRINTABLE_STRING, LEAF)]);
    only_strictly_refused(&named(&leaf, printable), "cert-utf8-2020");
    only_strictly_refused(
        &leaf.but(|fields| fields.not_before = generalized_time(START)),
        "cert-time-form-2020",
    );
}

#[test]
fn the_2020_rules_on_content_apply_only_in_strict_mode() {
    let Isd { ca, leaf, .. } = Isd::new();
    accepted(&leaf.until(START));
    only_strictly_refused(&leaf.until(START - 1), "cert-validity-2020");
    accepted(&leaf.with(UNKNOWN_EXTENSION, false, &unsigned(0)));
    only_strictly_refused(&leaf.with(UNKNOWN_EXTENSION, true, &unsigned(0)), "cert-extensions-2020");
    only_strictly_refused(
        &leaf.with(oids::SUBJECT_ALT_NAME, false, &[tag::SEQUENCE, 0]),
        "cert-extensions-2020",
    );
    only_strictly_refused(&named(&ca, name("CA", LEAF)), "cert-same-as-2020");
}
