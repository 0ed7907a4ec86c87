//! The identifiers of RFC 5280 and PKCS#9 that this library acts on.

use crate::asn1::oid::oid;

pub const SUBJECT_KEY_ID: &[u8] = oid!(rfc5280::ID_CE_SUBJECT_KEY_IDENTIFIER);
pub const KEY_USAGE: &[u8] = oid!(rfc5280::ID_CE_KEY_USAGE);
pub const SUBJECT_ALT_NAME: &[u8] = oid!(rfc5280::ID_CE_SUBJECT_ALT_NAME);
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
pub const SERVER_AUTH: &[u8] = oid!(rfc5280::ID_KP_SERVER_AUTH);
pub const CLIENT_AUTH: &[u8] = oid!(rfc5280::ID_KP_CLIENT_AUTH);

pub const COMMON_NAME: &[u8] = oid!(rfc4519::COMMON_NAME);
pub const EMAIL_ADDRESS: &[u8] = oid!(rfc3280::EMAIL_ADDRESS);
pub const EXTENSION_REQUEST: &[u8] = oid!(rfc5912::ID_EXTENSION_REQ);
