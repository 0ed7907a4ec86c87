use std::fmt;
use std::sync::Arc;

use bytes::Bytes;

use super::extensions::{self, AuthorityKeyId, BasicConstraints, KeyUsage, TrustSettings};
use super::{Field, GeneralName, Name, Signed, Splice, oids};
use crate::asn1::{Reader, Tlv, tag};
use crate::crypto::{KeyInfo, same_key};
use crate::error::{Result, Within};
use crate::input::{Kind, pem};
use crate::limits;
use crate::text::hex;
use crate::time::Time;

#[derive(Clone, Copy, PartialEq)]
pub struct Validity {
    pub not_before: Time,
    pub not_after: Time,
}

impl Validity {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "the validity")?;
        let validity =
            Self { not_before: fields.any("notBefore")?.time()?, not_after: fields.any("notAfter")?.time()? };
        fields.finish().map(|()| validity)
    }

    pub fn covers(self, other: Self) -> bool {
        self.not_before <= other.not_before && other.not_after <= self.not_after
    }

    /// RFC 5280 4.1.2.5: both ends are included.
    pub fn check(self, time: Time) -> Result<()> {
        ensure!(
            time >= self.not_before,
            NotYetValid,
            "it is not valid before {}, and the time is {time}",
            self.not_before
        );
        ensure!(
            !time.is_past(self.not_after),
            Expired,
            "it expired at {}, and the time is {time}",
            self.not_after
        );
        Ok(())
    }
}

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
        let (mut signed, mut fields) = Signed::open(Kind::Certificate, &der)?;
        let version = fields.explicit(0, tag::INTEGER, "the version")?.map_or(Ok(0), Tlv::unsigned)?;
        ensure!(version <= 2, Malformed, "the version is not 1, 2 or 3");
        let serial = der.slice_ref(fields.expect(tag::INTEGER, "the serial number")?.integer()?);
        signed.read_inner_algorithm(&mut fields)?;
        let issuer = Name::parse(der.slice_ref(fields.any("the issuer")?.raw)).within("the issuer")?;
        let validity = Validity::parse(fields.any("the validity")?.raw)?;
        let subject = Name::parse(der.slice_ref(fields.any("the subject")?.raw)).within("the subject")?;
        let key = der.slice_ref(fields.any("the public key")?.raw);
        KeyInfo::parse(&key)?;
        let unique_ids = [
            fields.optional(tag::primitive(1), "issuerUniqueID")?,
            fields.optional(tag::primitive(2), "subjectUniqueID")?,
        ];
        let has_unique_ids = unique_ids.iter().any(Option::is_some);
        signed.read_extensions(fields.explicit(3, tag::SEQUENCE, "the extensions")?)?;
        fields.finish()?;
        ensure!(version > 0 || !has_unique_ids, Malformed, "a version 1 certificate has unique identifiers");
        ensure!(
            version == 2 || signed.items.is_empty(),
            Malformed,
            "a certificate before version 3 has extensions"
        );

        let authority = signed.parse_item(oids::AUTHORITY_KEY_ID, AuthorityKeyId::parse)?;
        let certificate = Self {
            version: version + 1,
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
            authority_key_id: authority.and_then(|authority| authority.key_id).map(|id| der.slice_ref(id)),
            trust: TrustSettings::default(),
            signed,
        };
        certificate.alt_names()?;
        certificate.purposes()?;
        Ok(certificate)
    }

    pub fn der(&self) -> &Bytes {
        &self.signed.der
    }

    /// The same certificate under the trust settings of another.
    pub fn trusted_like(&self, other: &Self) -> Self {
        Self { trust: other.trust.clone(), ..self.clone() }
    }

    /// Trust settings from a peer mean nothing, and should not be kept.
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

    /// RFC 5280 4.1.2.5: UTCTime through 2049.
    pub fn has_usual_time_forms(&self) -> bool {
        let times = Splice::new(&self.signed).and_then(|fields| {
            Reader::open(fields.get(Field::Validity), "the validity")?.list(|times| times.any("a time"))
        });
        times.is_ok_and(|times| {
            times.iter().all(|time| time.tag == tag::UTC_TIME || time.value >= &b"2050"[..])
        })
    }

    /// Whether both are certificates of one subject for one key.
    pub fn certifies_same(&self, other: &Self) -> bool {
        self.subject == other.subject && same_key(&self.key, &other.key)
    }

    /// False only if the key identifiers are both there and differ. They are a hint, not a rule.
    pub fn may_be_key(&self, key_id: Option<&Bytes>) -> bool {
        self.subject_key_id.as_ref().zip(key_id).is_none_or(|(own, wanted)| own == wanted)
    }

    pub fn alt_names(&self) -> Result<Vec<GeneralName<'_>>> {
        let names = self.signed.parse_item(oids::SUBJECT_ALT_NAME, GeneralName::parse_list);
        Ok(names.within("subjectAltName")?.unwrap_or_default())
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
