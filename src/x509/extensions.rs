//! The extensions that say what a key is and what it is for (RFC 5280 4.2.1).

use der::Decode;
pub use x509_cert::ext::pkix::KeyUsage;

use super::GeneralName;
use crate::asn1::{Reader, Tlv, tag};
use crate::error::Result;

#[derive(Clone, Copy)]
pub struct BasicConstraints {
    pub ca: bool,
    pub path_length: Option<u64>,
}

impl BasicConstraints {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "basicConstraints")?;
        let ca = fields.flag(tag::BOOLEAN, "cA")?;
        let path_length =
            fields.optional(tag::INTEGER, "pathLenConstraint")?.map(Tlv::unsigned).transpose()?;
        fields.finish().map(|()| Self { ca, path_length })
    }
}

pub fn parse_key_usage(der: &[u8]) -> Result<KeyUsage> {
    KeyUsage::from_der(der).map_err(|cause| error!(Malformed, "keyUsage is malformed: {cause}"))
}

pub fn parse_purposes(der: &[u8]) -> Result<Vec<&[u8]>> {
    Reader::open(der, "extKeyUsage")?.non_empty_list(|list| list.oid("a key purpose"))
}

pub fn parse_netscape_types(der: &[u8]) -> Result<u16> {
    Tlv::whole(der, tag::BIT_STRING, "nsCertType")?.named_bits()
}

pub fn parse_subject_key_id(der: &[u8]) -> Result<&[u8]> {
    Ok(Tlv::whole(der, tag::OCTET_STRING, "subjectKeyIdentifier")?.value)
}

pub struct AuthorityKeyId<'a> {
    pub key_id: Option<&'a [u8]>,
    /// Whether it also gives an issuer or a serial number.
    pub names_certificate: bool,
}

impl<'a> AuthorityKeyId<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "authorityKeyIdentifier")?;
        let key_id = fields.optional(tag::primitive(0), "keyIdentifier")?.map(|id| id.value);
        let issuer = fields.optional(tag::constructed(1), "authorityCertIssuer")?;
        issuer.map(|names| names.children().list(GeneralName::read)).transpose()?;
        let serial = fields.optional(tag::primitive(2), "authorityCertSerialNumber")?;
        fields.finish().map(|()| Self { key_id, names_certificate: issuer.or(serial).is_some() })
    }
}

/// What OpenSSL appends to a TRUSTED CERTIFICATE. It counts only among the anchors.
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
        let mut fields = Reader::open(der, "the trust settings")?;
        let mut purposes = |tag| {
            let list = fields.optional(tag, "a list of purposes")?;
            list.map(|list| list.children().list(|list| Ok(list.oid("a purpose")?.to_vec()))).transpose()
        };
        let (trusted, rejected) =
            (purposes(tag::SEQUENCE)?, purposes(tag::constructed(0))?.unwrap_or_default());
        fields.optional(tag::UTF8_STRING, "the alias")?;
        fields.optional(tag::OCTET_STRING, "the key id")?;
        fields.optional(tag::constructed(1), "the other settings")?;
        fields.finish().map(|()| Self { trusted, rejected, der: der.into() })
    }

    /// Whether they reject some purpose, or trust none.
    pub fn distrusts(&self) -> bool {
        !self.rejected.is_empty() || self.trusted.as_ref().is_some_and(Vec::is_empty)
    }
}
