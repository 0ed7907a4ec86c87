//! The identifiers of RFC 5280 and PKCS#9 that this library acts on.

use crate::asn1::oid::oid;

pub const SUBJECT_KEY_ID: &[u8] = oid!("2.5.29.14");
pub const KEY_USAGE: &[u8] = oid!("2.5.29.15");
pub const SUBJECT_ALT_NAME: &[u8] = oid!("2.5.29.17");
pub const ISSUER_ALT_NAME: &[u8] = oid!("2.5.29.18");
pub const BASIC_CONSTRAINTS: &[u8] = oid!("2.5.29.19");
pub const CRL_NUMBER: &[u8] = oid!("2.5.29.20");
pub const REASON_CODE: &[u8] = oid!("2.5.29.21");
pub const INVALIDITY_DATE: &[u8] = oid!("2.5.29.24");
pub const DELTA_CRL_INDICATOR: &[u8] = oid!("2.5.29.27");
pub const ISSUING_DISTRIBUTION_POINT: &[u8] = oid!("2.5.29.28");
pub const CERTIFICATE_ISSUER: &[u8] = oid!("2.5.29.29");
pub const NAME_CONSTRAINTS: &[u8] = oid!("2.5.29.30");
pub const CRL_DISTRIBUTION_POINTS: &[u8] = oid!("2.5.29.31");
pub const CERTIFICATE_POLICIES: &[u8] = oid!("2.5.29.32");
pub const ANY_POLICY: &[u8] = oid!("2.5.29.32.0");
pub const POLICY_MAPPINGS: &[u8] = oid!("2.5.29.33");
pub const AUTHORITY_KEY_ID: &[u8] = oid!("2.5.29.35");
pub const POLICY_CONSTRAINTS: &[u8] = oid!("2.5.29.36");
pub const EXTENDED_KEY_USAGE: &[u8] = oid!("2.5.29.37");
pub const FRESHEST_CRL: &[u8] = oid!("2.5.29.46");
pub const INHIBIT_ANY_POLICY: &[u8] = oid!("2.5.29.54");
pub const PROXY_CERT_INFO: &[u8] = oid!("1.3.6.1.5.5.7.1.14");
pub const NETSCAPE_CERT_TYPE: &[u8] = oid!("2.16.840.1.113730.1.1");

pub const ANY_PURPOSE: &[u8] = oid!("2.5.29.37.0");
pub const SERVER_AUTH: &[u8] = oid!("1.3.6.1.5.5.7.3.1");
pub const CLIENT_AUTH: &[u8] = oid!("1.3.6.1.5.5.7.3.2");

pub const COMMON_NAME: &[u8] = oid!("2.5.4.3");
pub const EMAIL_ADDRESS: &[u8] = oid!("1.2.840.113549.1.9.1");
pub const EXTENSION_REQUEST: &[u8] = oid!("1.2.840.113549.1.9.14");
