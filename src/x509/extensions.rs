//! The extensions that say what a key is and what it is for (RFC 5280 4.2.1).

use der::DecodeValue;
use der::asn1::OctetStringRef;
pub use x509_cert::ext::pkix::KeyUsage;

use super::general_name::{GeneralName, GeneralNames};
use crate::asn1::{Element, NamedBits, Oid, Remainder, SequenceOf, decode, elements, tag};
use crate::base::error::Result;
use crate::base::prelude::*;

/// The basicConstraints extension (RFC 5280 section 4.2.1.9).
///
/// ```text
/// BasicConstraints ::= SEQUENCE {
///     cA                BOOLEAN DEFAULT FALSE,
///     pathLenConstraint INTEGER (0..MAX) OPTIONAL }
/// ```
///
/// x509-cert's type refuses a path length over 255.
#[derive(Clone, Copy, DecodeValue)]
pub struct BasicConstraints {
    #[asn1(default = "Default::default")]
    pub ca: bool,
    pub path_length: Option<u64>,
}
impl der::Sequence<'_> for BasicConstraints {}

impl BasicConstraints {
    pub fn parse(der: &[u8]) -> Result<Self> {
        decode(der, "basicConstraints")
    }
}

/// Reads `KeyUsage ::= BIT STRING` (RFC 5280 section 4.2.1.3).
pub fn parse_key_usage(der: &[u8]) -> Result<KeyUsage> {
    decode(der, "keyUsage")
}

/// Reads `ExtKeyUsageSyntax ::= SEQUENCE SIZE (1..MAX) OF KeyPurposeId` (RFC 5280 section 4.2.1.12).
/// x509-cert's type refuses a purpose made from a UUID.
pub fn parse_purposes(der: &[u8]) -> Result<Vec<&[u8]>> {
    decode::<SequenceOf<Oid>>(der, "extKeyUsage")?.read_non_empty("extKeyUsage", |purpose| Ok(purpose.0))
}

pub fn parse_netscape_types(der: &[u8]) -> Result<u16> {
    Ok(decode::<NamedBits>(der, "nsCertType")?.0)
}

/// Reads `KeyIdentifier ::= OCTET STRING` (RFC 5280 section 4.2.1.2) with `der`'s own type, which borrows
/// the bytes.
pub fn parse_subject_key_id(der: &[u8]) -> Result<&[u8]> {
    Ok(decode::<&OctetStringRef>(der, "subjectKeyIdentifier")?.as_bytes())
}

/// The authorityKeyIdentifier extension (RFC 5280 section 4.2.1.1).
///
/// ```text
/// AuthorityKeyIdentifier ::= SEQUENCE {
///     keyIdentifier             [0] KeyIdentifier OPTIONAL,
///     authorityCertIssuer       [1] GeneralNames OPTIONAL,
///     authorityCertSerialNumber [2] CertificateSerialNumber OPTIONAL }
/// ```
///
/// Nothing uses the serial number, so it stays bytes. x509-cert's type refuses an issuer whose name has a
/// UniversalString.
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
pub struct AuthorityKeyId<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    key_identifier: Option<&'a OctetStringRef>,
    #[asn1(context_specific = "1", optional = "true")]
    authority_cert_issuer: Option<GeneralNames<'a>>,
    #[asn1(context_specific = "2", optional = "true")]
    authority_cert_serial_number: Option<&'a OctetStringRef>,
}
impl<'a> der::Sequence<'a> for AuthorityKeyId<'a> {}

impl<'a> AuthorityKeyId<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let id: Self = decode(der, "authorityKeyIdentifier")?;
        if let Some(names) = id.authority_cert_issuer.clone() {
            names.read("authorityCertIssuer", GeneralName::from_element)?;
        }
        Ok(id)
    }

    pub fn key_id(&self) -> Option<&'a [u8]> {
        self.key_identifier.map(OctetStringRef::as_bytes)
    }

    /// Whether it also gives an issuer or a serial number.
    pub fn names_certificate(&self) -> bool {
        self.authority_cert_issuer.is_some() || self.authority_cert_serial_number.is_some()
    }
}

/// One item of authorityInfoAccess (RFC 5280 section 4.2.2.1).
///
/// ```text
/// AccessDescription ::= SEQUENCE { accessMethod OBJECT IDENTIFIER, accessLocation GeneralName }
/// ```
///
/// x509-cert's type refuses a URI outside ASCII.
#[derive(DecodeValue)]
struct AccessDescription<'a> {
    access_method: Oid<'a>,
    access_location: Element<'a>,
}
impl<'a> der::Sequence<'a> for AccessDescription<'a> {}

/// Each method with its location.
pub fn parse_authority_info_access(der: &[u8]) -> Result<Vec<(&[u8], GeneralName<'_>)>> {
    const WHAT: &str = "authorityInfoAccess";
    decode::<SequenceOf<AccessDescription>>(der, WHAT)?
        .read(WHAT, |access| Ok((access.access_method.0, GeneralName::from_element(access.access_location)?)))
}

/// Reads `Features ::= SEQUENCE OF INTEGER` (RFC 7633), the numbers of the TLS extensions that a server
/// promises to use.
pub fn parse_tls_features(der: &[u8]) -> Result<Vec<u64>> {
    decode::<SequenceOf<u64>>(der, "tlsFeature")?.read("tlsFeature", Ok)
}

/// OpenSSL's trust settings. No standard defines them; this follows `crypto/x509/x_x509a.c`.
///
/// ```text
/// X509_CERT_AUX ::= SEQUENCE {
///     trust      SEQUENCE OF OBJECT IDENTIFIER OPTIONAL,
///     reject [0] IMPLICIT SEQUENCE OF OBJECT IDENTIFIER OPTIONAL,
///     alias      UTF8String OPTIONAL,
///     keyid      OCTET STRING OPTIONAL,
///     other  [1] IMPLICIT SEQUENCE OF AlgorithmIdentifier OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct CertAux<'a> {
    trust: Option<SequenceOf<'a, Oid<'a>>>,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", optional = "true")]
    reject: Option<SequenceOf<'a, Oid<'a>>>,
    /// An alias, which need not be valid UTF-8, a key id and other settings, each optional.
    unused: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for CertAux<'a> {}

/// The trusted and rejected purposes that OpenSSL appends to a TRUSTED CERTIFICATE. They apply only to
/// trust anchors.
#[derive(Clone, Default, PartialEq)]
pub struct TrustSettings {
    pub trusted: Option<Vec<Vec<u8>>>,
    pub rejected: Vec<Vec<u8>>,
    /// Empty if there are no settings.
    pub der: Vec<u8>,
}

impl TrustSettings {
    pub fn parse(der: &[u8]) -> Result<Self> {
        if der.is_empty() {
            return Ok(Self::default());
        }
        const WHAT: &str = "the trust settings";
        let CertAux { trust, reject, unused } = decode(der, WHAT)?;
        // The unused fields are checked, or a misplaced list of rejected purposes would be ignored with
        // them.
        let mut allowed = [tag::UTF8_STRING, tag::OCTET_STRING, tag::constructed(1)].into_iter();
        let in_order = |field: Element| allowed.any(|tag| tag == field.tag);
        ensure!(
            elements(unused.0).read(WHAT, Ok)?.into_iter().all(in_order),
            Malformed,
            "{WHAT} have an unexpected field"
        );
        let [trusted, rejected] = [trust, reject]
            .map(|list| list.map(|list| list.read(WHAT, |purpose| Ok(purpose.0.to_vec()))).transpose());
        Ok(Self { trusted: trusted?, rejected: rejected?.unwrap_or_default(), der: der.into() })
    }

    /// Whether they reject some purpose, or trust none.
    pub fn distrusts(&self) -> bool {
        !self.rejected.is_empty() || self.trusted.as_ref().is_some_and(Vec::is_empty)
    }
}

#[cfg(test)]
mod tests {
    use der::Decode;

    use super::*;

    #[test]
    fn a_path_length_of_256_needs_this_type() {
        let der = [0x30, 7, 1, 1, 0xff, 2, 2, 1, 0];
        assert!(x509_cert::ext::pkix::BasicConstraints::from_der(&der).is_err());
        assert_eq!(BasicConstraints::parse(&der).unwrap().path_length, Some(256));
    }

    #[test]
    fn a_false_flag_may_be_written_out() {
        assert!(!BasicConstraints::parse(&[0x30, 3, 1, 1, 0]).unwrap().ca);
    }
}
