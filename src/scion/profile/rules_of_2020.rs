//! The rules that the certificate specification of 2020 sets for every type of certificate, mostly by
//! requiring RFC 5280. Production certificates break some of them, so only strict mode applies them.

use super::{Profile, check_critical_extensions};
use crate::asn1::oid::oid;
use crate::asn1::tag;
use crate::scion::isd_as;
use crate::x509::{Validity, oids};

/// The name attributes that have to be UTF8Strings: country, organization, unit, qualifier, state,
/// common name, serial number and ISD-AS. Any other keeps the string type that its own standard gives
/// it.
const UTF8_ATTRIBUTES: [&[u8]; 8] = [
    oid!(rfc4519::COUNTRY_NAME),
    oid!(rfc4519::ORGANIZATION_NAME),
    oid!(rfc4519::ORGANIZATIONAL_UNIT_NAME),
    oid!(rfc4519::DN_QUALIFIER),
    oid!(rfc4519::ST),
    oids::COMMON_NAME,
    oid!(rfc4519::SERIAL_NUMBER),
    isd_as::ATTRIBUTE,
];
/// RFC 5280 4.1.2.2 limits a serial number to 20 octets.
const MOST_SERIAL_BYTES: usize = 20;

impl Profile<'_> {
    pub(super) fn fields_of_2020(&mut self) {
        let certificate = self.certificate;
        let attributes = certificate.subject.attributes().chain(certificate.issuer.attributes());
        let utf8 = attributes.filter(|attribute| UTF8_ATTRIBUTES.contains(&attribute.oid)).all(|attribute| {
            attribute.value.tag == tag::UTF8_STRING && attribute.text().is_some_and(|text| !text.is_empty())
        });
        self.must(
            utf8,
            "cert-utf8-2020",
            format_args!("a standard attribute of its names is empty, or not a UTF8String"),
        );
        self.must(
            certificate.serial.len() <= MOST_SERIAL_BYTES,
            "cert-serial-2020",
            format_args!("its serial number has over {MOST_SERIAL_BYTES} octets"),
        );
        self.must(
            certificate.has_usual_time_forms(),
            "cert-time-form-2020",
            format_args!("a date before 2050 is not a UTCTime"),
        );
        let Validity { not_before, not_after } = certificate.validity;
        self.must(
            not_before <= not_after,
            "cert-validity-2020",
            format_args!("its validity ends before it begins"),
        );
        let has_empty_names = certificate.signed.item(oids::SUBJECT_ALT_NAME).is_some()
            && certificate.alt_names().is_ok_and(|names| names.is_empty());
        self.must(
            !has_empty_names && check_critical_extensions(certificate).is_ok(),
            "cert-extensions-2020",
            format_args!("it has an empty subjectAltName, or a critical extension that is not understood"),
        );
    }
}
