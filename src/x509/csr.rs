//! Certificate requests (RFC 2986).

use core::fmt;

use bytes::Bytes;
use der::DecodeValue;
use x509_cert::request::Version;

use super::item::{Attribute, Item};
use super::name::{Name, RdnSequence};
use super::oids;
use super::signed::Signed;
use crate::asn1::{Field, SetOf, decode};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::crypto::KeyInfo;
use crate::input::Kind;

/// The signed part of a CSR (RFC 2986 section 4.1).
///
/// ```text
/// CertificationRequestInfo ::= SEQUENCE {
///     version        INTEGER { v1(0) },
///     subject        Name,
///     subjectPKInfo  SubjectPublicKeyInfo,
///     attributes [0] Attributes }
/// ```
///
/// Older tools leave `attributes` out when it is empty, so it is optional here. x509-cert's type refuses a
/// subject with a UniversalString.
#[derive(DecodeValue)]
struct CertificationRequestInfo<'a> {
    version: Field<'a, Version>,
    subject: Field<'a, RdnSequence<'a>>,
    subject_pk_info: Field<'a, KeyInfo<'a>>,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", optional = "true")]
    attributes: Option<SetOf<'a, Field<'a, Attribute<'a>>>>,
}
impl<'a> der::Sequence<'a> for CertificationRequestInfo<'a> {}

/// A well-formed request, whose signature has not been checked.
pub struct Csr {
    pub signed: Signed,
    pub subject: Name,
    pub key: Bytes,
    /// The content of `extensionRequest`.
    pub extensions: Vec<Item>,
}

impl Csr {
    pub fn parse(der: Bytes) -> Result<Self> {
        limits::CERTIFICATE_BYTES.check(der.len())?;
        let mut signed = Signed::open(Kind::Csr, &der)?;
        let info: CertificationRequestInfo = decode(&signed.tbs, "the signed part")?;
        info.version.get("the version")?;
        let subject = Name::parse(der.slice_ref(info.subject.raw)).within("the subject")?;
        let key = der.slice_ref(info.subject_pk_info.raw);
        KeyInfo::parse(&key)?;
        signed.items = info.attributes.map_or(Ok(Vec::new()), |list| Item::parse_attributes(&der, list))?;
        let parse_request = |value| Item::parse_extensions(&der, decode(value, "extensionRequest")?);
        let extensions = signed.parse_item(oids::EXTENSION_REQUEST, parse_request)?.unwrap_or_default();
        Ok(Self { signed, subject, key, extensions })
    }
}

impl fmt::Display for Csr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "request of \"{}\"", self.subject)
    }
}
