//! Both decode the same generated certificates and CRLs to the same fields.

use der::{Decode, Encode};
use fastrand::Rng;
use x509_cert::ext::{Extension, pkix};

use super::{algorithm, key, rdn, signed};
use crate::asn1::tag::{self, constructed, primitive};
use crate::asn1::write::{element, sequence, unsigned};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::input::Kind;
use crate::testing::dotted;
use crate::x509::{Certificate, Crl, Item, Name, Signed, oids};

const ROUNDS: usize = 1000;

fn some<T>(random: &mut Rng, most: usize, make: impl Fn(&mut Rng) -> T) -> Vec<T> {
    (0..random.usize(1..=most)).map(|_| make(random)).collect()
}

fn maybe(random: &mut Rng, make: impl FnOnce(&mut Rng) -> Vec<u8>) -> Vec<u8> {
    if random.bool() { make(random) } else { Vec::new() }
}

fn bytes(random: &mut Rng) -> Vec<u8> {
    some(random, 300, |random| random.u8(..))
}

fn word(random: &mut Rng) -> Vec<u8> {
    some(random, 40, |random| random.alphanumeric() as u8)
}

fn name(random: &mut Rng) -> Vec<u8> {
    let tags = [tag::UTF8_STRING, tag::PRINTABLE_STRING, tag::IA5_STRING, tag::TELETEX_STRING];
    sequence(&some(random, 5, |random| rdn(tags[random.usize(..4)], &word(random))))
}

fn time(random: &mut Rng) -> Vec<u8> {
    let year = random.u16(1970..2110);
    let rest = [1..13, 1..29, 0..24, 0..60, 0..60].map(|range| format!("{:02}", random.u8(range))).concat();
    match year < 2050 && random.bool() {
        true => element(tag::UTC_TIME, &[format!("{:02}{rest}Z", year % 100)]),
        false => element(tag::GENERALIZED_TIME, &[format!("{year}{rest}Z")]),
    }
}

fn authority_key_id(random: &mut Rng) -> (&'static [u8], Vec<u8>) {
    (oids::AUTHORITY_KEY_ID, sequence(&[element(primitive(0), &[bytes(random)])]))
}

/// A list of one or more of these extensions, in any order.
fn extensions(random: &mut Rng, values: &mut [(&[u8], Vec<u8>)]) -> Vec<u8> {
    random.shuffle(values);
    let chosen = values[..random.usize(1..=values.len())].iter();
    sequence(
        &chosen
            .map(|(id, value)| Item::encode(Kind::Certificate, id, random.bool(), value))
            .collect::<Vec<_>>(),
    )
}

fn certificate(random: &mut Rng) -> Vec<u8> {
    let constraints =
        [maybe(random, |_| vec![tag::BOOLEAN, 1, 0xff]), maybe(random, |random| unsigned(random.u64(..256)))];
    let alt_name = |random: &mut Rng| element(primitive([1, 2, 6][random.usize(..3)]), &[word(random)]);
    let purpose = |random: &mut Rng| dotted(&format!("1.3.6.1.4.1.{}", random.u32(..1 << 28)));
    let mut values = [
        (oids::BASIC_CONSTRAINTS, sequence(&constraints)),
        (oids::KEY_USAGE, vec![tag::BIT_STRING, 2, 0, random.u8(..) | 1]),
        (oids::SUBJECT_KEY_ID, element(tag::OCTET_STRING, &[bytes(random)])),
        (oids::SUBJECT_ALT_NAME, sequence(&some(random, 9, alt_name))),
        (oids::EXTENDED_KEY_USAGE, sequence(&some(random, 4, purpose))),
        authority_key_id(random),
    ];
    let version = random.u64(..8).min(2);
    let only = |present: bool, field| if present { field } else { Vec::new() };
    let fields = [
        only(version > 0, element(constructed(0), &[unsigned(version)])),
        unsigned(random.u64(..) >> random.u32(..64)),
        algorithm(),
        name(random),
        sequence(&[time(random), time(random)]),
        name(random),
        key(&bytes(random)),
        only(version > 0, maybe(random, |_| vec![primitive(2), 2, 0, 1])),
        only(version == 2, element(constructed(3), &[extensions(random, &mut values)])),
    ];
    signed(&fields, &bytes(random))
}

fn crl(random: &mut Rng) -> Vec<u8> {
    let entry = |random: &mut Rng| {
        let reason = vec![tag::ENUMERATED, 1, [0, 1, 2, 3, 4, 5, 6, 8, 9, 10][random.usize(..10)]];
        let reason = maybe(random, |random| extensions(random, &mut [(oids::REASON_CODE, reason)]));
        sequence(&[unsigned(random.u64(..)), time(random), reason])
    };
    let mut values = [(oids::CRL_NUMBER, unsigned(random.u64(..))), authority_key_id(random)];
    let fields = [
        unsigned(1),
        algorithm(),
        name(random),
        time(random),
        maybe(random, time),
        maybe(random, |random| sequence(&some(random, 20, entry))),
        maybe(random, |random| element(constructed(0), &[extensions(random, &mut values)])),
    ];
    signed(&fields, &bytes(random))
}

fn to_time(time: x509_cert::time::Time) -> Time {
    Time::from_seconds(time.to_unix_duration().as_secs() as i64).unwrap()
}

fn find<'a, T: Decode<'a, Error = der::Error> + const_oid::AssociatedOid>(
    list: &'a [Extension],
) -> Option<T> {
    list.iter().find(|one| one.extn_id == T::OID).map(|one| T::from_der(one.extn_value.as_bytes()).unwrap())
}

fn assert_same_name(ours: &Name, theirs: &x509_cert::name::Name) {
    assert_eq!(ours.der, theirs.to_der().unwrap());
    let attributes = theirs.iter().map(|one| (one.oid.as_bytes(), one.value.value()));
    assert!(ours.attributes().map(|one| (one.oid, one.value.value)).eq(attributes));
}

fn assert_same_extensions(ours: &Signed, authority: Option<&[u8]>, theirs: &[Extension]) {
    let fields = theirs.iter().map(|one| (one.extn_id.as_bytes(), one.critical, one.extn_value.as_bytes()));
    assert!(ours.items.iter().map(|item| (&*item.oid, item.critical, &*item.value)).eq(fields));
    let id = find::<pkix::AuthorityKeyIdentifier>(theirs).and_then(|id| id.key_identifier);
    assert_eq!(authority, id.as_ref().map(|id| id.as_bytes()));
}

fn assert_same_extension_values(ours: &Certificate, theirs: &[Extension]) {
    assert_eq!(
        ours.basic_constraints.map(|one| (one.ca, one.path_length)),
        find::<pkix::BasicConstraints>(theirs).map(|one| (one.ca, one.path_len_constraint.map(u64::from)))
    );
    assert_eq!(ours.key_usage, find(theirs));
    let id = find::<pkix::SubjectKeyIdentifier>(theirs);
    assert_eq!(ours.subject_key_id.as_deref(), id.as_ref().map(|id| id.0.as_bytes()));
    let purposes = find::<pkix::ExtendedKeyUsage>(theirs);
    assert_eq!(
        ours.purposes().unwrap(),
        purposes.as_ref().map(|all| all.0.iter().map(|id| id.as_bytes()).collect())
    );
    let names =
        find::<pkix::SubjectAltName>(theirs).into_iter().flat_map(|names| names.0).map(|name| match name {
            pkix::name::GeneralName::Rfc822Name(text) => format!("email:{text}"),
            pkix::name::GeneralName::DnsName(text) => format!("DNS:{text}"),
            pkix::name::GeneralName::UniformResourceIdentifier(text) => format!("URI:{text}"),
            other => panic!("{other:?} was not generated"),
        });
    assert_eq!(ours.map_alt_names(|name| name.to_string()).unwrap(), names.collect::<Vec<_>>());
}

#[test]
fn certificates_have_the_same_fields() {
    let mut random = Rng::with_seed(1);
    for _ in 0..ROUNDS {
        let der = certificate(&mut random);
        let theirs = x509_cert::Certificate::from_der(&der).unwrap();
        let (ours, tbs) = (Certificate::parse(der.into()).unwrap(), theirs.tbs_certificate());
        assert_eq!((ours.version, &*ours.serial), (tbs.version() as u64 + 1, tbs.serial_number().as_bytes()));
        assert_eq!(ours.signed.algorithm, theirs.signature_algorithm().to_der().unwrap());
        assert_eq!(ours.signed.signature, theirs.signature().raw_bytes());
        assert_same_name(&ours.issuer, tbs.issuer());
        assert_same_name(&ours.subject, tbs.subject());
        assert!(ours.validity.not_before == to_time(tbs.validity().not_before));
        assert!(ours.validity.not_after == to_time(tbs.validity().not_after));
        assert_eq!(ours.key, tbs.subject_public_key_info().to_der().unwrap());
        assert_eq!(ours.has_unique_ids, tbs.subject_unique_id().is_some());
        let extensions = tbs.extensions().cloned().unwrap_or_default();
        assert_same_extensions(&ours.signed, ours.authority_key_id.as_deref(), &extensions);
        assert_same_extension_values(&ours, &extensions);
    }
}

#[test]
fn crls_have_the_same_fields_and_entries() {
    let mut random = Rng::with_seed(2);
    for _ in 0..ROUNDS {
        let der = crl(&mut random);
        let theirs = <x509_cert::crl::CertificateList>::from_der(&der).unwrap();
        let (ours, tbs) = (Crl::parse(der.into()).unwrap(), theirs.tbs_cert_list);
        assert_eq!(ours.signed.signature, theirs.signature.raw_bytes());
        assert_same_name(&ours.issuer, &tbs.issuer);
        assert!(
            ours.this_update == to_time(tbs.this_update) && ours.next_update == tbs.next_update.map(to_time)
        );
        assert_same_extensions(
            &ours.signed,
            ours.authority_key_id.as_deref(),
            &tbs.crl_extensions.unwrap_or_default(),
        );
        let entries = tbs.revoked_certificates.unwrap_or_default();
        assert_eq!(ours.entry_count(), entries.len());
        for entry in entries {
            let revoked = ours.find(&ours.issuer, entry.serial_number.as_bytes()).unwrap();
            let reason = find(&entry.crl_entry_extensions.unwrap_or_default());
            assert_eq!(revoked.reason, reason.unwrap_or(pkix::CrlReason::Unspecified));
            assert!(revoked.date == to_time(entry.revocation_date));
        }
    }
}
