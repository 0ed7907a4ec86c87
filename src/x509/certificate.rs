//! Certificates (RFC 5280 4). The extensions that every path needs are decoded at once, and the
//! others when a check asks for them.

use alloc::sync::Arc;
use core::fmt;

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::{BitStringRef, IntRef};
use x509_cert::Version;

use super::distribution_point::{DistributionPoint, PointName};
use super::extensions::{self, AuthorityKeyId, BasicConstraints, KeyUsage, TrustSettings};
use super::general_name::GeneralName;
use super::item::{Extensions, Item};
use super::name::{Name, RdnSequence};
use super::oids;
use super::signed::Signed;
use super::validity::{Validity, ValiditySyntax};
use crate::asn1::{Field, decode, tag};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::{AlgorithmId, KeyInfo, same_key};
use crate::input::{Kind, pem};

/// The signed part of a certificate (RFC 5280 section 4.1).
///
/// ```text
/// TBSCertificate ::= SEQUENCE {
///     version          [0] EXPLICIT Version DEFAULT v1,
///     serialNumber         CertificateSerialNumber,
///     signature            AlgorithmIdentifier,
///     issuer               Name,
///     validity             Validity,
///     subject              Name,
///     subjectPublicKeyInfo SubjectPublicKeyInfo,
///     issuerUniqueID   [1] IMPLICIT UniqueIdentifier OPTIONAL,
///     subjectUniqueID  [2] IMPLICIT UniqueIdentifier OPTIONAL,
///     extensions       [3] EXPLICIT Extensions OPTIONAL }
/// ```
///
/// x509-cert's type refuses a serial number of 32 bytes, and whatever its names and times refuse.
#[derive(DecodeValue)]
struct TbsCertificate<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    version: Option<Field<'a, Version>>,
    serial_number: Field<'a, IntRef<'a>>,
    signature: Field<'a, AlgorithmId<'a>>,
    issuer: Field<'a, RdnSequence<'a>>,
    validity: Field<'a, ValiditySyntax<'a>>,
    subject: Field<'a, RdnSequence<'a>>,
    subject_public_key_info: Field<'a, KeyInfo<'a>>,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", optional = "true")]
    issuer_unique_id: Option<BitStringRef<'a>>,
    #[asn1(context_specific = "2", tag_mode = "IMPLICIT", optional = "true")]
    subject_unique_id: Option<BitStringRef<'a>>,
    #[asn1(context_specific = "3", optional = "true")]
    extensions: Option<Field<'a, Extensions<'a>>>,
}
impl<'a> der::Sequence<'a> for TbsCertificate<'a> {}

/// A well-formed certificate, whose fields are slices of its bytes. It says nothing about trust.
#[derive(Clone)]
pub struct Certificate {
    pub signed: Signed,
    /// 1, 2 or 3.
    pub version: u64,
    pub serial: Bytes,
    pub issuer: Name,
    pub validity: Validity,
    pub subject: Name,
    /// The whole SubjectPublicKeyInfo.
    pub key: Bytes,
    pub has_unique_ids: bool,
    pub basic_constraints: Option<BasicConstraints>,
    pub key_usage: Option<KeyUsage>,
    pub subject_key_id: Option<Bytes>,
    pub authority_key_id: Option<Bytes>,
    pub trust: TrustSettings,
}

impl Certificate {
    pub fn parse(der: Bytes) -> Result<Self> {
        limits::CERTIFICATE_BYTES.check(der.len())?;
        let mut signed = Signed::open(Kind::Certificate, &der)?;
        let tbs: TbsCertificate = decode(&signed.tbs, "the signed part")?;
        let version = tbs.version.map_or(Ok(Version::V1), |version| version.get("the version"))?;
        let serial = der.slice_ref(tbs.serial_number.get("the serial number")?.as_bytes());
        signed.check_inner_algorithm(tbs.signature)?;
        let issuer = Name::parse(der.slice_ref(tbs.issuer.raw)).within("the issuer")?;
        let validity = Validity::parse(tbs.validity.raw)?;
        let subject = match tbs.subject.raw == tbs.issuer.raw {
            // A root's subject equals its issuer. A trust file has over a hundred, so the name is parsed
            // once.
            true => issuer.clone(),
            false => Name::parse(der.slice_ref(tbs.subject.raw)).within("the subject")?,
        };
        let key = der.slice_ref(tbs.subject_public_key_info.raw);
        KeyInfo::parse(&key)?;
        let has_unique_ids = tbs.issuer_unique_id.or(tbs.subject_unique_id).is_some();
        signed.items = Item::parse_optional_extensions(&der, tbs.extensions)?;
        ensure!(
            version != Version::V1 || !has_unique_ids,
            Malformed,
            "a version 1 certificate has unique identifiers"
        );
        ensure!(
            version == Version::V3 || signed.items.is_empty(),
            Malformed,
            "a certificate before version 3 has extensions"
        );

        let authority = signed.parse_item(oids::AUTHORITY_KEY_ID, AuthorityKeyId::parse)?;
        let certificate = Self {
            version: version as u64 + 1,
            serial,
            issuer,
            validity,
            subject,
            key,
            has_unique_ids,
            basic_constraints: signed.parse_item(oids::BASIC_CONSTRAINTS, BasicConstraints::parse)?,
            key_usage: signed.parse_item(oids::KEY_USAGE, extensions::parse_key_usage)?,
            subject_key_id: signed
                .parse_item(oids::SUBJECT_KEY_ID, extensions::parse_subject_key_id)?
                .map(|id| der.slice_ref(id)),
            authority_key_id: authority.and_then(|authority| authority.key_id()).map(|id| der.slice_ref(id)),
            trust: TrustSettings::default(),
            signed,
        };
        certificate.map_alt_names(drop)?;
        certificate.purposes()?;
        Ok(certificate)
    }

    pub fn der(&self) -> &Bytes {
        &self.signed.der
    }

    /// Returns a copy of this certificate with the trust settings of `other`.
    pub fn trusted_like(&self, other: &Self) -> Self {
        Self { trust: other.trust.clone(), ..self.clone() }
    }

    /// Removes the trust settings, which a peer must not be able to supply with its certificate.
    pub fn without_trust(mut self: Arc<Self>) -> Arc<Self> {
        if !self.trust.der.is_empty() {
            Arc::make_mut(&mut self).trust = TrustSettings::default();
        }
        self
    }

    pub fn to_pem(&self) -> Vec<u8> {
        let label = if self.trust.der.is_empty() { "CERTIFICATE" } else { "TRUSTED CERTIFICATE" };
        pem::encode(label, &[self.der(), &self.trust.der[..]].concat())
    }

    pub fn is_ca(&self) -> bool {
        self.basic_constraints.is_some_and(|constraints| constraints.ca)
    }

    pub fn is_self_issued(&self) -> bool {
        self.subject == self.issuer
    }

    /// Whether each date before 2050 is a UTCTime, as RFC 5280 section 4.1.2.5 requires.
    pub fn has_usual_time_forms(&self) -> bool {
        let tbs = decode::<TbsCertificate>(&self.signed.tbs, "the signed part");
        tbs.and_then(|tbs| tbs.validity.get("the validity")).is_ok_and(|times| {
            [times.not_before.raw, times.not_after.raw]
                .iter()
                .all(|time| time[0] == tag::UTC_TIME || time[2..] >= b"2050"[..])
        })
    }

    /// Whether both are certificates of one subject for one key.
    pub fn certifies_same(&self, other: &Self) -> bool {
        self.subject == other.subject && same_key(&self.key, &other.key)
    }

    /// Whether the subject key identifier fits an authority key identifier. If either is absent it does,
    /// because they are only hints for finding an issuer.
    pub fn may_be_key(&self, key_id: Option<&Bytes>) -> bool {
        self.subject_key_id.as_ref().zip(key_id).is_none_or(|(own, wanted)| own == wanted)
    }

    pub fn alt_names(&self) -> Result<Vec<GeneralName<'_>>> {
        self.map_alt_names(|name| name)
    }

    pub fn map_alt_names<'a, T>(&'a self, keep: impl Fn(GeneralName<'a>) -> T) -> Result<Vec<T>> {
        let names = self.signed.parse_item(oids::SUBJECT_ALT_NAME, |der| GeneralName::map_list(der, keep));
        Ok(names.within("subjectAltName")?.unwrap_or_default())
    }

    /// The URIs that authorityInfoAccess gives for one access method, such as OCSP or caIssuers.
    pub fn access_addresses(&self, method: &[u8]) -> Result<Vec<GeneralName<'_>>> {
        let all =
            self.signed.parse_item(oids::AUTHORITY_INFO_ACCESS, extensions::parse_authority_info_access)?;
        let fitting = all
            .into_iter()
            .flatten()
            .filter(|(own, name)| *own == method && matches!(name, GeneralName::Uri(_)));
        Ok(fitting.map(|(_, name)| name).collect())
    }

    /// The URIs of cRLDistributionPoints.
    pub fn crl_addresses(&self) -> Result<Vec<GeneralName<'_>>> {
        let points = self.signed.parse_item(oids::CRL_DISTRIBUTION_POINTS, DistributionPoint::parse_list)?;
        let names = points.into_iter().flatten().flat_map(|point| match point.name {
            Some(PointName::Full(names)) => names,
            _ => Vec::new(),
        });
        Ok(names.filter(|name| matches!(name, GeneralName::Uri(_))).collect())
    }

    /// The extended key usage; `None` if the certificate does not limit it.
    pub fn purposes(&self) -> Result<Option<Vec<&[u8]>>> {
        self.signed.parse_item(oids::EXTENDED_KEY_USAGE, extensions::parse_purposes)
    }
}

/// How messages name a certificate.
impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.subject.is_empty() {
            return write!(f, "certificate \"{}\"", self.subject);
        }
        match self.alt_names().unwrap_or_default().first() {
            Some(name) => write!(f, "certificate for {name}"),
            None => write!(f, "certificate with serial number {}", hex(&self.serial)),
        }
    }
}
