//! The identifiers of RFC 5280 and PKCS#9 that this library acts on.

use core::fmt;

use crate::asn1::oid::{self, oid};

pub const SUBJECT_KEY_ID: &[u8] = oid!(rfc5280::ID_CE_SUBJECT_KEY_IDENTIFIER);
pub const KEY_USAGE: &[u8] = oid!(rfc5280::ID_CE_KEY_USAGE);
pub const SUBJECT_ALT_NAME: &[u8] = oid!(rfc5280::ID_CE_SUBJECT_ALT_NAME);
pub const ALT_KEY: &[u8] = oid!("2.5.29.72");
pub const ISSUER_ALT_NAME: &[u8] = oid!(rfc5280::ID_CE_ISSUER_ALT_NAME);
pub const BASIC_CONSTRAINTS: &[u8] = oid!(rfc5280::ID_CE_BASIC_CONSTRAINTS);
pub const CRL_NUMBER: &[u8] = oid!(rfc5280::ID_CE_CRL_NUMBER);
pub const REASON_CODE: &[u8] = oid!(rfc5280::ID_CE_CRL_REASONS);
pub const INVALIDITY_DATE: &[u8] = oid!(rfc5280::ID_CE_INVALIDITY_DATE);
pub const DELTA_CRL_INDICATOR: &[u8] = oid!(rfc5280::ID_CE_DELTA_CRL_INDICATOR);
pub const ISSUING_DISTRIBUTION_POINT: &[u8] = oid!(rfc5280::ID_CE_ISSUING_DISTRIBUTION_POINT);
pub const CERTIFICATE_ISSUER: &[u8] = oid!(rfc5280::ID_CE_CERTIFICATE_ISSUER);
pub const NAME_CONSTRAINTS: &[u8] = oid!(rfc5280::ID_CE_NAME_CONSTRAINTS);
pub const CRL_DISTRIBUTION_POINTS: &[u8] = oid!(rfc5280::ID_CE_CRL_DISTRIBUTION_POINTS);
pub const CERTIFICATE_POLICIES: &[u8] = oid!(rfc5280::ID_CE_CERTIFICATE_POLICIES);
pub const ANY_POLICY: &[u8] = oid!(rfc5280::ANY_POLICY);
pub const POLICY_MAPPINGS: &[u8] = oid!(rfc5280::ID_CE_POLICY_MAPPINGS);
pub const AUTHORITY_KEY_ID: &[u8] = oid!(rfc5280::ID_CE_AUTHORITY_KEY_IDENTIFIER);
pub const POLICY_CONSTRAINTS: &[u8] = oid!(rfc5280::ID_CE_POLICY_CONSTRAINTS);
pub const EXTENDED_KEY_USAGE: &[u8] = oid!(rfc5280::ID_CE_EXT_KEY_USAGE);
pub const FRESHEST_CRL: &[u8] = oid!(rfc5280::ID_CE_FRESHEST_CRL);
pub const INHIBIT_ANY_POLICY: &[u8] = oid!(rfc5280::ID_CE_INHIBIT_ANY_POLICY);
pub const PROXY_CERT_INFO: &[u8] = oid!("1.3.6.1.5.5.7.1.14");
pub const NETSCAPE_CERT_TYPE: &[u8] = oid!("2.16.840.1.113730.1.1");

pub const ANY_PURPOSE: &[u8] = oid!(rfc5280::ANY_EXTENDED_KEY_USAGE);
pub const CODE_SIGNING: &[u8] = oid!(rfc5280::ID_KP_CODE_SIGNING);
pub const OCSP_SIGNING: &[u8] = oid!(rfc5280::ID_KP_OCSP_SIGNING);
pub const SERVER_AUTH: &[u8] = oid!(rfc5280::ID_KP_SERVER_AUTH);
pub const CLIENT_AUTH: &[u8] = oid!(rfc5280::ID_KP_CLIENT_AUTH);

pub const COMMON_NAME: &[u8] = oid!(rfc4519::COMMON_NAME);
pub const EMAIL_ADDRESS: &[u8] = oid!(rfc3280::EMAIL_ADDRESS);
pub const EXTENSION_REQUEST: &[u8] = oid!(rfc5912::ID_EXTENSION_REQ);

pub const AUTHORITY_INFO_ACCESS: &[u8] = oid!(rfc5280::ID_PE_AUTHORITY_INFO_ACCESS);
pub const OCSP_ADDRESS: &[u8] = oid!(rfc5280::ID_AD_OCSP);
pub const ISSUER_ADDRESS: &[u8] = oid!(rfc5280::ID_AD_CA_ISSUERS);
pub const OCSP_NO_CHECK: &[u8] = oid!(rfc6960::ID_PKIX_OCSP_NOCHECK);
pub const TLS_FEATURE: &[u8] = oid!("1.3.6.1.5.5.7.1.24");

const PURPOSE_NAMES: [(&[u8], &str); 11] = [
    (ANY_PURPOSE, "anyExtendedKeyUsage"),
    (SERVER_AUTH, "serverAuth"),
    (CLIENT_AUTH, "clientAuth"),
    (CODE_SIGNING, "codeSigning"),
    (oid!(rfc5280::ID_KP_EMAIL_PROTECTION), "emailProtection"),
    (oid!(rfc5280::ID_KP_TIME_STAMPING), "timeStamping"),
    (OCSP_SIGNING, "OCSPSigning"),
    (oid!(rfc6962::CT_PRECERT_SIGNING_CERT), "precertificateSigning"),
    (oid!("1.3.6.1.4.1.55324.1.3.1"), "scionSensitiveVoting"),
    (oid!("1.3.6.1.4.1.55324.1.3.2"), "scionRegularVoting"),
    (oid!("1.3.6.1.4.1.55324.1.3.3"), "scionRoot"),
];

/// Prints a key purpose by its name or, failing that, in dotted form.
#[derive(Clone, Copy)]
pub struct PurposeName<'a>(pub &'a [u8]);

impl fmt::Display for PurposeName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match PURPOSE_NAMES.iter().find(|(known, _)| *known == self.0) {
            Some((_, name)) => f.write_str(name),
            None => f.write_str(&oid::to_dotted(self.0)),
        }
    }
}
pub const DOMAIN_COMPONENT: &[u8] = oid!(rfc4519::DOMAIN_COMPONENT);
