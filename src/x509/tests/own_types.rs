//! For each structure that we declare again, the input that its comment gives as the reason.
//! If a release of `x509-cert` makes one of these fail, that structure may be able to go.

use der::Decode;
use x509_cert::ext::pkix;

use super::{algorithm, key, rdn, signed};
use crate::asn1::decode;
use crate::asn1::tag::{self, constructed, primitive};
use crate::asn1::write::{element, sequence, unsigned};
use crate::base::prelude::*;
use crate::testing::{dotted, encode_year};
use crate::x509::constraints::{NameConstraints, parse_policies, parse_policy_mappings};
use crate::x509::distribution_point::{DistributionPoint, IssuingDistributionPoint};
use crate::x509::extensions::{AuthorityKeyId, parse_authority_info_access, parse_purposes};
use crate::x509::{Attribute, Certificate, Crl, Csr, GeneralName, Name, Validity, item};

const USUAL_OID: &str = "1.2.3.4";
const UUID_OID: &str = "2.25.329800735698586629295641978511506172918";

/// Both decode what `build` makes of the first value. Only ours decodes what it makes of the second.
#[track_caller]
fn only_ours<Theirs: for<'a> Decode<'a>>(
    values: [Vec<u8>; 2],
    build: impl Fn(Vec<u8>) -> Vec<u8>,
    ours: impl Fn(&[u8]) -> bool,
) {
    let verdicts = values.map(build).map(|der| (ours(&der), Theirs::from_der(&der).is_ok()));
    assert_eq!(verdicts, [(true, true), (true, false)]);
}

fn identifiers() -> [Vec<u8>; 2] {
    [USUAL_OID, UUID_OID].map(dotted)
}

fn names() -> [Vec<u8>; 2] {
    [rdn(tag::UTF8_STRING, b"A"), rdn(tag::UNIVERSAL_STRING, b"\0\0\0A")].map(|rdn| sequence(&[rdn]))
}

fn uris() -> [Vec<u8>; 2] {
    ["http://a.test/e", "http://a.test/\u{e9}"].map(|uri| element(primitive(6), &[uri]))
}

fn name() -> Vec<u8> {
    names()[0].clone()
}

fn in_sequence(content: Vec<u8>) -> Vec<u8> {
    sequence(&[content])
}

#[test]
fn a_certificate_with_a_serial_number_of_32_bytes() {
    let validity = sequence(&[2020, 2040].map(encode_year));
    only_ours::<x509_cert::Certificate>(
        [20, 32].map(|size| element(tag::INTEGER, &[vec![1; size]])),
        |serial| signed(&[serial, algorithm(), name(), validity.clone(), name(), key(&[1])], &[1]),
        |der| Certificate::parse(der.to_vec().into()).is_ok(),
    );
}

#[test]
fn a_crl_of_version_1() {
    only_ours::<x509_cert::crl::CertificateList>(
        [unsigned(1), Vec::new()],
        |version| signed(&[version, algorithm(), name(), encode_year(2020)], &[1]),
        |der| Crl::parse(der.to_vec().into()).is_ok(),
    );
}

#[test]
fn a_crl_entry_with_a_serial_number_of_32_bytes() {
    let entry = |size| sequence(&[element(tag::INTEGER, &[vec![1; size]]), encode_year(2020)]);
    only_ours::<x509_cert::crl::CertificateList>(
        [20, 32].map(entry),
        |entry| signed(&[unsigned(1), algorithm(), name(), encode_year(2020), in_sequence(entry)], &[1]),
        |der| Crl::parse(der.to_vec().into()).is_ok(),
    );
}

#[test]
fn a_name_or_request_with_a_universal_string() {
    only_ours::<x509_cert::name::Name>(names(), |name| name, |der| Name::parse(der.to_vec().into()).is_ok());
    only_ours::<x509_cert::request::CertReq>(
        names(),
        |name| signed(&[unsigned(0), name, key(&[1]), vec![constructed(0), 0]], &[1]),
        |der| Csr::parse(der.to_vec().into()).is_ok(),
    );
}

#[test]
fn a_validity_that_starts_before_1970() {
    only_ours::<x509_cert::time::Validity>(
        ["700101000000Z", "691231235959Z"].map(|time| element(tag::UTC_TIME, &[time])),
        |start| sequence(&[start, encode_year(2050)]),
        |der| Validity::parse(der).is_ok(),
    );
}

#[test]
fn an_extension_or_attribute_whose_type_is_made_from_a_uuid() {
    only_ours::<x509_cert::ext::Extension>(
        identifiers(),
        |id| sequence(&[id, vec![tag::OCTET_STRING, 0]]),
        |der| decode::<item::Extension>(der, "it").is_ok(),
    );
    only_ours::<x509_cert::attr::Attribute>(
        identifiers(),
        |id| sequence(&[id, element(tag::SET, &[unsigned(1)])]),
        |der| decode::<Attribute>(der, "it").is_ok(),
    );
}

#[test]
fn a_policy_purpose_or_other_name_made_from_a_uuid() {
    let twice = |id| in_sequence(in_sequence(id));
    only_ours::<pkix::CertificatePolicies>(identifiers(), twice, |der| parse_policies(der).is_ok());
    let mapping = |id| twice([id, dotted(USUAL_OID)].concat());
    only_ours::<pkix::PolicyMappings>(identifiers(), mapping, |der| parse_policy_mappings(der).is_ok());
    only_ours::<pkix::ExtendedKeyUsage>(identifiers(), in_sequence, |der| parse_purposes(der).is_ok());
    let other_name =
        |id| in_sequence(element(constructed(0), &[id, element(constructed(0), &[unsigned(1)])]));
    only_ours::<pkix::SubjectAltName>(identifiers(), other_name, |der| GeneralName::parse_list(der).is_ok());
}

#[test]
fn a_constraint_or_key_identifier_whose_name_has_a_universal_string() {
    let directory = |name| element(constructed(4), &[name]);
    only_ours::<pkix::NameConstraints>(
        names(),
        |name| in_sequence(element(constructed(0), &[in_sequence(directory(name))])),
        |der| NameConstraints::parse(der).is_ok(),
    );
    only_ours::<pkix::AuthorityKeyIdentifier>(
        names(),
        |name| sequence(&[element(constructed(1), &[directory(name)]), vec![primitive(2), 1, 1]]),
        |der| AuthorityKeyId::parse(der).is_ok(),
    );
}

#[test]
fn a_uri_outside_ascii() {
    let point = |uri| in_sequence(element(constructed(0), &[element(constructed(0), &[uri])]));
    only_ours::<pkix::IssuingDistributionPoint>(uris(), point, |der| {
        IssuingDistributionPoint::parse(der).is_ok()
    });
    only_ours::<pkix::CrlDistributionPoints>(
        uris(),
        |uri| in_sequence(point(uri)),
        |der| DistributionPoint::parse_list(der).is_ok(),
    );
    only_ours::<pkix::AuthorityInfoAccessSyntax>(
        uris(),
        |uri| in_sequence(sequence(&[dotted("1.3.6.1.5.5.7.48.2"), uri])),
        |der| parse_authority_info_access(der).is_ok(),
    );
}
