//! The names of extensions, and their values as short pieces of text.

use der::asn1::OctetStringRef;
use serde_json::{Value, json};
use x509_cert::ext::pkix::CrlNumber;

use crate::asn1::{decode, oid};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::{Algorithm, KeyInfo};
use crate::ct::Sct;
use crate::ct::entry::{POISON, SCT_LIST};
use crate::x509::constraints::{self, NameConstraints, PolicyConstraints};
use crate::x509::distribution_point::{DistributionPoint, IssuingDistributionPoint, PointName};
use crate::x509::extensions::{self, AuthorityKeyId, BasicConstraints};
use crate::x509::oids::{self, PurposeName};
use crate::x509::{GeneralName, Item};
use crate::{delta, hybrid, mtc, rollover};

/// Of an unknown value, only the start is shown.
const MOST_SHOWN_BYTES: usize = 64;
const KEY_USAGES: [&str; 9] = [
    "digitalSignature",
    "nonRepudiation",
    "keyEncipherment",
    "dataEncipherment",
    "keyAgreement",
    "keyCertSign",
    "cRLSign",
    "encipherOnly",
    "decipherOnly",
];

/// RFC 5280's, and those that the CA/Browser Forum reserves.
const POLICY_NAMES: [(&str, &str); 8] = [
    ("2.5.29.32.0", "anyPolicy"),
    ("2.23.140.1.1", "extended validation"),
    ("2.23.140.1.2.1", "domain validated"),
    ("2.23.140.1.2.2", "organization validated"),
    ("2.23.140.1.2.3", "individual validated"),
    ("2.23.140.1.3", "code signing, extended validation"),
    ("2.23.140.1.4.1", "code signing"),
    ("2.23.140.1.4.2", "time stamping"),
];

fn policy_name(policy: &[u8]) -> String {
    let dotted = oid::to_dotted(policy);
    match POLICY_NAMES.iter().find(|(known, _)| *known == dotted) {
        Some((_, name)) => format!("{dotted} ({name})"),
        None => dotted,
    }
}

/// Turns an extension's DER value into text.
type Describe = fn(&[u8]) -> Result<Vec<String>>;

const KNOWN: [(&[u8], &str, Describe); 28] = [
    (oids::SUBJECT_KEY_ID, "subjectKeyIdentifier", |der| {
        Ok(vec![hex(extensions::parse_subject_key_id(der)?)])
    }),
    (oids::AUTHORITY_KEY_ID, "authorityKeyIdentifier", |der| {
        Ok(each(AuthorityKeyId::parse(der)?.key_id().map(hex)))
    }),
    (oids::KEY_USAGE, "keyUsage", key_usage),
    (oids::EXTENDED_KEY_USAGE, "extKeyUsage", |der| {
        Ok(each(extensions::parse_purposes(der)?.into_iter().map(PurposeName)))
    }),
    (oids::SUBJECT_ALT_NAME, "subjectAltName", |der| GeneralName::parse_list(der).map(each)),
    (oids::ISSUER_ALT_NAME, "issuerAltName", |der| GeneralName::parse_list(der).map(each)),
    (oids::BASIC_CONSTRAINTS, "basicConstraints", basic_constraints),
    (oids::NAME_CONSTRAINTS, "nameConstraints", name_constraints),
    (oids::CERTIFICATE_POLICIES, "certificatePolicies", |der| {
        Ok(each(constraints::parse_policies(der)?.into_iter().map(policy_name)))
    }),
    (oids::POLICY_MAPPINGS, "policyMappings", policy_mappings),
    (oids::POLICY_CONSTRAINTS, "policyConstraints", policy_constraints),
    (oids::INHIBIT_ANY_POLICY, "inhibitAnyPolicy", |der| {
        Ok(each([constraints::parse_inhibit_any_policy(der)?]))
    }),
    (oids::CRL_DISTRIBUTION_POINTS, "cRLDistributionPoints", distribution_points),
    (oids::FRESHEST_CRL, "freshestCRL", distribution_points),
    (oids::ISSUING_DISTRIBUTION_POINT, "issuingDistributionPoint", crl_scope),
    (oids::CRL_NUMBER, "cRLNumber", crl_number),
    (oids::DELTA_CRL_INDICATOR, "deltaCRLIndicator", crl_number),
    (oids::AUTHORITY_INFO_ACCESS, "authorityInfoAccess", authority_info_access),
    (oids::OCSP_NO_CHECK, "ocspNoCheck", |_| Ok(Vec::new())),
    (oids::TLS_FEATURE, "tlsFeature", tls_features),
    (SCT_LIST, "signedCertificateTimestamps", |der| {
        let list = Sct::parse_list(decode::<&OctetStringRef>(der, "the SCT extension")?.as_bytes())?;
        Ok(vec![format!("{} SCTs", list.len())])
    }),
    (POISON, "precertificatePoison", |_| Ok(Vec::new())),
    (hybrid::ALT_KEY, "subjectAltPublicKeyInfo", |der| Ok(vec![KeyInfo::describe(der)])),
    (hybrid::ALT_ALGORITHM, "altSignatureAlgorithm", |der| Ok(vec![Algorithm::describe(der)])),
    (hybrid::ALT_SIGNATURE, "altSignatureValue", size),
    (delta::DESCRIPTOR, "deltaCertificateDescriptor", size),
    (rollover::HASH_OF_ROOT_KEY, "hashOfRootKey", raw),
    (mtc::AUTHORITY_EXTENSION, "mtcCertificationAuthority", size),
];

fn each(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn size(der: &[u8]) -> Result<Vec<String>> {
    Ok(vec![format!("{} bytes", der.len())])
}

fn raw(der: &[u8]) -> Result<Vec<String>> {
    let more = if der.len() > MOST_SHOWN_BYTES { "..." } else { "" };
    Ok(vec![format!("#{}{more}", hex(&der[..der.len().min(MOST_SHOWN_BYTES)]))])
}

fn key_usage(der: &[u8]) -> Result<Vec<String>> {
    let bits = extensions::parse_key_usage(der)?.0.bits();
    Ok(each((0..).zip(KEY_USAGES).filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, name)| name)))
}

fn basic_constraints(der: &[u8]) -> Result<Vec<String>> {
    let BasicConstraints { ca, path_length } = BasicConstraints::parse(der)?;
    let mut parts = each([if ca { "CA" } else { "not a CA" }]);
    parts.extend(path_length.map(|most| format!("path length {most}")));
    Ok(parts)
}

fn name_constraints(der: &[u8]) -> Result<Vec<String>> {
    let NameConstraints { permitted, excluded } = NameConstraints::parse(der)?;
    let permits = permitted.iter().map(|base| format!("permits {base}"));
    Ok(permits.chain(excluded.iter().map(|base| format!("excludes {base}"))).collect())
}

fn policy_mappings(der: &[u8]) -> Result<Vec<String>> {
    let pairs = constraints::parse_policy_mappings(der)?
        .into_iter()
        .map(|pair| [pair.issuer_policy.0, pair.subject_policy.0]);
    Ok(pairs.map(|pair| pair.map(oid::to_dotted).join(" to ")).collect())
}

fn policy_constraints(der: &[u8]) -> Result<Vec<String>> {
    let found = PolicyConstraints::parse(der)?;
    let counts = [
        ("requireExplicitPolicy", found.require_explicit_policy),
        ("inhibitPolicyMapping", found.inhibit_policy_mapping),
    ];
    Ok(counts.iter().filter_map(|(name, count)| Some(format!("{name} {}", (*count)?))).collect())
}

fn point_names(name: Option<PointName>) -> Vec<String> {
    match name {
        Some(PointName::Full(names)) => each(names),
        Some(PointName::Relative(_)) => each(["a name below the CRL's issuer"]),
        None => Vec::new(),
    }
}

fn distribution_points(der: &[u8]) -> Result<Vec<String>> {
    Ok(DistributionPoint::parse_list(der)?.into_iter().flat_map(|point| point_names(point.name)).collect())
}

fn crl_scope(der: &[u8]) -> Result<Vec<String>> {
    let scope = IssuingDistributionPoint::parse(der)?;
    let flags = [
        (scope.only_end_entities, "only leaves"),
        (scope.only_cas, "only CAs"),
        (scope.indirect, "indirect"),
    ];
    Ok([point_names(scope.name), each(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, name)| name))]
        .concat())
}

fn crl_number(der: &[u8]) -> Result<Vec<String>> {
    let CrlNumber(number) = decode(der, "a CRL number")?;
    Ok(vec![
        decode::<u64>(der, "it")
            .map_or_else(|_| format!("0x{}", hex(number.as_bytes())), |small| small.to_string()),
    ])
}

fn authority_info_access(der: &[u8]) -> Result<Vec<String>> {
    let describe = |(method, location): (&[u8], GeneralName)| match method {
        oids::OCSP_ADDRESS => format!("OCSP {location}"),
        oids::ISSUER_ADDRESS => format!("caIssuers {location}"),
        _ => format!("{} {location}", oid::to_dotted(method)),
    };
    Ok(extensions::parse_authority_info_access(der)?.into_iter().map(describe).collect())
}

fn tls_features(der: &[u8]) -> Result<Vec<String>> {
    let name = |feature| match feature {
        5 => "status_request (must-staple)".into(),
        other => format!("TLS extension {other}"),
    };
    Ok(extensions::parse_tls_features(der)?.into_iter().map(name).collect())
}

/// A value that is malformed is described by what is wrong with it.
pub fn describe(items: &[Item]) -> Value {
    let describe_one = |item: &Item| {
        let known = KNOWN.iter().find(|(id, ..)| item.oid == *id);
        let name = known.map(|(_, name, _)| *name);
        let values = known.map_or(raw as Describe, |(.., describe)| *describe)(&item.value);
        json!({
            "oid": oid::to_dotted(&item.oid),
            "name": name,
            "critical": item.critical,
            "values": values.unwrap_or_else(|error| vec![error.message.to_string()]),
        })
    };
    items.iter().map(describe_one).collect()
}
