//! CRLs (RFC 5280 5), indexed by serial number when they are parsed.

use core::fmt;

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::IntRef;
use x509_cert::Version;
use x509_cert::ext::pkix::{self, CrlReason};

use super::distribution_point::IssuingDistributionPoint;
use super::extensions::AuthorityKeyId;
use super::general_name::GeneralName;
use super::item::{Extensions, Item};
use super::name::{Name, RdnSequence};
use super::oids;
use super::signed::Signed;
use crate::asn1::{Field, Named, SequenceOf, decode, oid, read_whole};
use crate::base::error::{Error, Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::AlgorithmId;
use crate::input::Kind;

/// The signed part of a CRL (RFC 5280 section 5.1).
///
/// ```text
/// TBSCertList ::= SEQUENCE {
///     version             Version OPTIONAL,
///     signature           AlgorithmIdentifier,
///     issuer              Name,
///     thisUpdate          Time,
///     nextUpdate          Time OPTIONAL,
///     revokedCertificates SEQUENCE OF SEQUENCE { ... } OPTIONAL,
///     crlExtensions   [0] EXPLICIT Extensions OPTIONAL }
/// ```
///
/// x509-cert's type refuses a version 1 CRL, which has no `version`.
#[derive(DecodeValue)]
struct TbsCertList<'a> {
    version: Option<Field<'a, Version>>,
    signature: Field<'a, AlgorithmId<'a>>,
    issuer: Field<'a, RdnSequence<'a>>,
    this_update: Field<'a, Time>,
    next_update: Option<Field<'a, Time>>,
    revoked_certificates: Option<SequenceOf<'a, RevokedCertificate<'a>>>,
    #[asn1(context_specific = "0", optional = "true")]
    crl_extensions: Option<Field<'a, Extensions<'a>>>,
}
impl<'a> der::Sequence<'a> for TbsCertList<'a> {}

/// One entry of `revokedCertificates` (RFC 5280 section 5.1).
///
/// ```text
/// SEQUENCE {
///     userCertificate    CertificateSerialNumber,
///     revocationDate     Time,
///     crlEntryExtensions Extensions OPTIONAL }
/// ```
///
/// x509-cert's type refuses a serial number of 32 bytes.
#[derive(DecodeValue)]
struct RevokedCertificate<'a> {
    user_certificate: IntRef<'a>,
    revocation_date: Field<'a, Time>,
    crl_entry_extensions: Option<Extensions<'a>>,
}
impl<'a> der::Sequence<'a> for RevokedCertificate<'a> {}

/// `CRLNumber ::= INTEGER (0..MAX)` (RFC 5280 section 5.2.3), as x509-cert decodes it. The length comes
/// before the bytes, so that the derived order is the numeric one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct CrlNumber(usize, Vec<u8>);

impl CrlNumber {
    fn parse(der: &[u8]) -> Result<Self> {
        let pkix::CrlNumber(number) = decode(der, "a CRL number")?;
        Ok(Self(number.as_bytes().len(), number.as_bytes().to_vec()))
    }
}

/// When and why a certificate was revoked.
#[derive(Clone, Copy)]
pub struct Revoked {
    pub date: Time,
    pub reason: CrlReason,
}

impl Revoked {
    pub fn is_hold(self) -> bool {
        self.reason == CrlReason::CertificateHold
    }

    pub fn is_removal(self) -> bool {
        self.reason == CrlReason::RemoveFromCRL
    }

    pub fn is_permanent(self) -> bool {
        !self.is_hold() && !self.is_removal()
    }
}

/// An entry of the index. It points into the CRL, so a large one is not copied.
struct Entry {
    /// Where the serial number lies in the CRL.
    serial: core::ops::Range<u32>,
    /// An index into `Entries::issuers`.
    issuer: u32,
    revoked: Revoked,
}

/// The index of a CRL's entries.
struct Entries {
    /// Sorted by serial number.
    list: Vec<Entry>,
    /// The CRL's own issuer, then the directory names of each `certificateIssuer`.
    issuers: Vec<Vec<Name>>,
    /// Why the entries cannot be relied on (RFC 5280 5.3).
    fault: Option<Error>,
}

/// A well-formed CRL, whose signature has not been checked.
pub struct Crl {
    pub signed: Signed,
    pub issuer: Name,
    pub this_update: Time,
    pub next_update: Option<Time>,
    pub number: Option<CrlNumber>,
    /// In a delta CRL, the number of the oldest complete CRL that it updates.
    pub delta_base: Option<CrlNumber>,
    pub authority_key_id: Option<Bytes>,
    entries: Entries,
}

impl Crl {
    pub fn parse(der: Bytes) -> Result<Self> {
        let mut signed = Signed::open(Kind::Crl, &der)?;
        let signed_part = signed.tbs.clone();
        let tbs: TbsCertList = decode(&signed_part, "the signed part")?;
        let version = tbs.version.map(|version| version.get("the version")).transpose()?;
        ensure!(version.is_none_or(|version| version == Version::V2), Malformed, "the version is not 2");
        signed.check_inner_algorithm(tbs.signature)?;
        let issuer = Name::parse(der.slice_ref(tbs.issuer.raw)).within("the issuer")?;
        let this_update = tbs.this_update.get("thisUpdate")?;
        let next_update = tbs.next_update.map(|time| time.get("nextUpdate")).transpose()?;
        signed.items = Item::parse_optional_extensions(&der, tbs.crl_extensions)?;
        ensure!(version.is_some() || signed.items.is_empty(), Malformed, "a version 1 CRL has extensions");

        let authority = signed.parse_item(oids::AUTHORITY_KEY_ID, AuthorityKeyId::parse)?;
        let mut crl = Self {
            this_update,
            next_update,
            number: signed.parse_item(oids::CRL_NUMBER, CrlNumber::parse)?,
            delta_base: signed.parse_item(oids::DELTA_CRL_INDICATOR, CrlNumber::parse)?,
            authority_key_id: authority.and_then(|authority| authority.key_id()).map(|id| der.slice_ref(id)),
            entries: Entries { list: Vec::new(), issuers: vec![vec![issuer.clone()]], fault: None },
            issuer,
            signed,
        };
        let indirect = crl.scope()?.indirect;
        if let Some(list) = tbs.revoked_certificates {
            crl.entries.read(&der, list)?;
        }
        if crl.entries.issuers.len() > 1 && !indirect {
            crl.entries.fault =
                Some(error!(Malformed, "an entry names its issuer, but the CRL is not indirect"));
        }
        Ok(crl)
    }

    pub fn scope(&self) -> Result<IssuingDistributionPoint<'_>> {
        let scope =
            self.signed.parse_item(oids::ISSUING_DISTRIBUTION_POINT, IssuingDistributionPoint::parse)?;
        Ok(scope.unwrap_or(IssuingDistributionPoint::UNLIMITED))
    }

    pub fn entry_count(&self) -> usize {
        self.entries.list.len()
    }

    pub fn check_entries(&self) -> Result<()> {
        self.entries.fault.clone().map_or(Ok(()), Err)
    }

    /// Finds the entries with this serial number by binary search, each with the names of its issuer.
    fn entries_for(&self, serial: &[u8]) -> impl Iterator<Item = (&Entry, &[Name])> {
        let Entries { list, issuers, .. } = &self.entries;
        let first = list.partition_point(|entry| entry.serial(&self.signed.der) < serial);
        let same_serial =
            list[first..].iter().take_while(move |entry| entry.serial(&self.signed.der) == serial);
        same_serial.map(|entry| (entry, &*issuers[entry.issuer as usize]))
    }

    /// Finds a certificate's entry. If there are several, a permanent revocation wins over a hold, and a
    /// hold over removeFromCRL.
    pub fn find(&self, issuer: &Name, serial: &[u8]) -> Option<Revoked> {
        let matching = self.entries_for(serial).filter(|(_, issuers)| issuers.contains(issuer));
        matching
            .map(|(entry, _)| entry.revoked)
            .min_by_key(|revoked| (revoked.is_removal(), revoked.is_hold()))
    }

    /// The issuers for which this CRL lists the serial number. An indirect CRL may have several.
    pub fn issuers_listing(&self, serial: &[u8]) -> impl Iterator<Item = &Name> {
        self.entries_for(serial).flat_map(|(_, issuers)| issuers)
    }
}

impl Entry {
    fn serial<'a>(&self, crl: &'a [u8]) -> &'a [u8] {
        &crl[self.serial.start as usize..self.serial.end as usize]
    }
}

impl Entries {
    fn read(&mut self, der: &Bytes, list: SequenceOf<RevokedCertificate>) -> Result<()> {
        for (number, entry) in (1..).zip(list) {
            limits::CRL_ENTRIES.check(number)?;
            let entry = entry.named("the entry").and_then(|entry| self.index_entry(der, entry));
            let entry = entry.within(format_args!("entry {number}"))?;
            self.list.push(entry);
        }
        self.list.shrink_to_fit();
        self.list.sort_unstable_by(|a, b| a.serial(der).cmp(b.serial(der)));
        Ok(())
    }

    fn index_entry(&mut self, der: &Bytes, entry: RevokedCertificate) -> Result<Entry> {
        let serial = entry.user_certificate.as_bytes();
        let mut revoked = Revoked {
            date: entry.revocation_date.get("the revocation date")?,
            reason: CrlReason::Unspecified,
        };
        for extension in
            entry.crl_entry_extensions.map_or(Ok(Vec::new()), |list| Item::parse_extensions(der, list))?
        {
            match &*extension.oid {
                oids::REASON_CODE => {
                    revoked.reason = read_whole::<CrlReason>(&extension.value)
                        .map_err(|_| error!(Malformed, "the reason is unknown"))?
                }
                oids::CERTIFICATE_ISSUER => self.change_issuer(&extension.value)?,
                oids::INVALIDITY_DATE => {}
                other if extension.critical => {
                    self.fault.get_or_insert_with(|| {
                        error!(
                            UnknownCriticalExtension,
                            "an entry's critical extension {} is not understood",
                            oid::to_dotted(other)
                        )
                    });
                }
                _ => {}
            }
        }
        // The limit on input size keeps offsets and counts within 32 bits.
        let start = (serial.as_ptr().addr() - der.as_ptr().addr()) as u32;
        Ok(Entry {
            serial: start..start + serial.len() as u32,
            issuer: self.issuers.len() as u32 - 1,
            revoked,
        })
    }

    /// Reads a certificateIssuer extension, which applies to this entry and those after it (RFC 5280
    /// section 5.3.3).
    fn change_issuer(&mut self, names: &[u8]) -> Result<()> {
        let directory = |name| match name {
            GeneralName::Directory(name) => Some(name),
            _ => None,
        };
        let names: Vec<_> = GeneralName::parse_list(names)
            .within("certificateIssuer")?
            .into_iter()
            .filter_map(directory)
            .collect();
        ensure!(!names.is_empty(), Malformed, "certificateIssuer has no distinguished name");
        self.issuers.push(names);
        Ok(())
    }
}

impl fmt::Display for Crl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let delta = if self.delta_base.is_some() { "delta " } else { "" };
        write!(f, "{delta}CRL of \"{}\" from {}", self.issuer, self.this_update)
    }
}
