//! CRLs (RFC 5280 5), indexed by serial number when they are parsed.

use std::fmt;

use bytes::Bytes;
use der::Decode;
use x509_cert::ext::pkix::CrlReason;

use super::distribution_point::IssuingDistributionPoint;
use super::extensions::AuthorityKeyId;
use super::{GeneralName, Item, Name, Signed, oids};
use crate::asn1::{Reader, Tlv, oid, tag};
use crate::error::{Error, Result, Within};
use crate::input::Kind;
use crate::limits;
use crate::time::Time;

/// A CRL number, which orders as a number.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct CrlNumber(usize, Vec<u8>);

impl CrlNumber {
    fn parse(der: &[u8]) -> Result<Self> {
        let digits = Tlv::whole(der, tag::INTEGER, "a CRL number")?.magnitude()?;
        Ok(Self(digits.len(), digits.to_vec()))
    }
}

#[derive(Clone, Copy)]
pub struct Revoked {
    pub date: Time,
    reason: CrlReason,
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

    pub fn reason(self) -> String {
        format!("{:?}", self.reason)
    }
}

struct Entry {
    /// Where the serial number lies in the CRL.
    serial: std::ops::Range<u32>,
    /// An index into `Entries::issuers`.
    issuer: u32,
    revoked: Revoked,
}

struct Entries {
    /// Sorted by serial number.
    list: Vec<Entry>,
    /// The CRL's own issuer, then the directory names of each `certificateIssuer`.
    issuers: Vec<Vec<Name>>,
    /// Why the entries cannot be relied on (RFC 5280 5.3).
    fault: Option<Error>,
}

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
        let (mut signed, mut fields) = Signed::open(Kind::Crl, &der)?;
        let version = fields.optional(tag::INTEGER, "the version")?;
        ensure!(version.is_none_or(|version| version.value == [1]), Malformed, "the version is not 2");
        signed.read_inner_algorithm(&mut fields)?;
        let issuer = Name::parse(der.slice_ref(fields.any("the issuer")?.raw)).within("the issuer")?;
        let this_update = fields.any("thisUpdate")?.time()?;
        let has_next_update = matches!(fields.peek(), Some(tag::UTC_TIME | tag::GENERALIZED_TIME));
        let next_update = has_next_update.then(|| fields.any("nextUpdate")?.time()).transpose()?;
        let list = fields.optional(tag::SEQUENCE, "the revoked certificates")?;
        signed.read_extensions(fields.explicit(0, tag::SEQUENCE, "the extensions")?)?;
        fields.finish()?;
        ensure!(version.is_some() || signed.items.is_empty(), Malformed, "a version 1 CRL has extensions");

        let authority = signed.parse_item(oids::AUTHORITY_KEY_ID, AuthorityKeyId::parse)?;
        let mut crl = Self {
            this_update,
            next_update,
            number: signed.parse_item(oids::CRL_NUMBER, CrlNumber::parse)?,
            delta_base: signed.parse_item(oids::DELTA_CRL_INDICATOR, CrlNumber::parse)?,
            authority_key_id: authority.and_then(|authority| authority.key_id).map(|id| der.slice_ref(id)),
            entries: Entries { list: Vec::new(), issuers: vec![vec![issuer.clone()]], fault: None },
            issuer,
            signed,
        };
        let indirect = crl.scope()?.indirect;
        if let Some(list) = list {
            crl.entries.read(&der, list.children())?;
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

    /// A binary search. Of several entries for one certificate, the gravest counts.
    pub fn find(&self, issuer: &Name, serial: &[u8]) -> Option<Revoked> {
        let Entries { list, issuers, .. } = &self.entries;
        let first = list.partition_point(|entry| entry.serial(&self.signed.der) < serial);
        let same_serial = list[first..].iter().take_while(|entry| entry.serial(&self.signed.der) == serial);
        let matching = same_serial.filter(|entry| issuers[entry.issuer as usize].contains(issuer));
        matching.map(|entry| entry.revoked).min_by_key(|revoked| (revoked.is_removal(), revoked.is_hold()))
    }
}

impl Entry {
    fn serial<'a>(&self, crl: &'a [u8]) -> &'a [u8] {
        &crl[self.serial.start as usize..self.serial.end as usize]
    }
}

impl Entries {
    fn read(&mut self, der: &Bytes, mut list: Reader) -> Result<()> {
        while !list.is_empty() {
            let number = self.list.len() + 1;
            limits::CRL_ENTRIES.check(number)?;
            let entry = self.read_entry(der, &mut list).within(format_args!("entry {number}"))?;
            self.list.push(entry);
        }
        self.list.shrink_to_fit();
        self.list.sort_unstable_by(|a, b| a.serial(der).cmp(b.serial(der)));
        Ok(())
    }

    fn read_entry(&mut self, der: &Bytes, list: &mut Reader) -> Result<Entry> {
        let mut fields = list.sequence("the entry")?;
        let serial = fields.expect(tag::INTEGER, "the serial number")?.integer()?;
        let mut revoked =
            Revoked { date: fields.any("the revocation date")?.time()?, reason: CrlReason::Unspecified };
        let extensions = fields.optional(tag::SEQUENCE, "the entry's extensions")?;
        fields.finish()?;
        for extension in
            extensions.map_or(Ok(Vec::new()), |list| Item::parse_extensions(der, list.children()))?
        {
            match &*extension.oid {
                oids::REASON_CODE => {
                    revoked.reason = CrlReason::from_der(&extension.value)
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

    /// RFC 5280 5.3.3: the issuer holds for this entry and those after it.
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
