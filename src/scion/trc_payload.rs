//! The syntax of a TRC's payload.

use alloc::sync::Arc;
use core::fmt;

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::{PrintableStringRef, Utf8StringRef};

use super::isd_as;
use crate::asn1::{Element, Field, SequenceOf, decode, tag};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::Time;
use crate::x509::{Certificate, Validity, ValiditySyntax};

const MOST_CERTIFICATES: usize = 4095;
const MOST_VOTES: usize = 2047;

/// Names a TRC. Within an ISD, a greater id supersedes a lesser one: the base number decides, and then
/// the serial number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrcId {
    pub isd: u16,
    pub base: u64,
    pub serial: u64,
}

impl TrcId {
    /// A base TRC is an ISD's first, or the first after a trust reset. No earlier TRC vouches for it.
    pub fn is_base(self) -> bool {
        self.base == self.serial
    }

    /// Whether a TRC can have these numbers.
    pub fn is_possible(self) -> bool {
        (1..=self.serial).contains(&self.base)
    }

    pub fn predecessor(self) -> Option<Self> {
        (self.serial > self.base).then(|| Self { serial: self.serial - 1, ..self })
    }
}

impl fmt::Display for TrcId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "ISD{}-B{}-S{}", self.isd, self.base, self.serial)
    }
}

/// The signed content of a TRC (the draft, "TRC Fields" and "TRC in ASN.1 Syntax"). Tags are explicit,
/// and `Payload::parse` checks the ranges.
///
/// ```text
/// TRCPayload ::= SEQUENCE {
///     version                TRCFormatVersion,
///     iD                     TRCID,
///     validity               SEQUENCE { notBefore GeneralizedTime, notAfter GeneralizedTime },
///     gracePeriod            INTEGER,
///     noTrustReset           BOOLEAN,
///     votes                  SEQUENCE OF INTEGER,
///     votingQuorum           INTEGER,
///     coreASes               SEQUENCE OF ASN,
///     authoritativeASes      SEQUENCE OF ASN,
///     description            UTF8String OPTIONAL,
///     certificates           SEQUENCE OF Certificate,
///     localizedDescriptions  [0] SEQUENCE OF LocalizedText OPTIONAL,
///     descriptionLanguage    [1] PrintableString OPTIONAL }
///
/// TRCFormatVersion ::= INTEGER { v1(0) }
/// ASN ::= PrintableString
/// ```
#[derive(DecodeValue)]
struct TrcPayload<'a> {
    version: Field<'a, u64>,
    id: Field<'a, TrcIdSyntax>,
    validity: Field<'a, ValiditySyntax<'a>>,
    grace_period: Field<'a, u64>,
    no_trust_reset: Field<'a, bool>,
    votes: Field<'a, SequenceOf<'a, u64>>,
    voting_quorum: Field<'a, u64>,
    core_ases: Field<'a, SequenceOf<'a, PrintableStringRef<'a>>>,
    authoritative_ases: Field<'a, SequenceOf<'a, PrintableStringRef<'a>>>,
    description: Option<Field<'a, Utf8StringRef<'a>>>,
    certificates: Field<'a, SequenceOf<'a, Element<'a>>>,
    #[asn1(context_specific = "0", optional = "true")]
    localized_descriptions: Option<SequenceOf<'a, LocalizedText<'a>>>,
    #[asn1(context_specific = "1", optional = "true")]
    description_language: Option<Field<'a, PrintableStringRef<'a>>>,
}
impl<'a> der::Sequence<'a> for TrcPayload<'a> {}

/// The id of a TRC (the draft, "TRC Fields"). The serial number comes first here, although the text
/// form, such as ISD1-B1-S2, has the base number first.
///
/// ```text
/// TRCID ::= SEQUENCE {
///     iSD           INTEGER (1..65535),
///     serialNumber  INTEGER (1..MAX),
///     baseNumber    INTEGER (1..MAX) }
/// ```
#[derive(DecodeValue)]
struct TrcIdSyntax {
    isd: u64,
    serial_number: u64,
    base_number: u64,
}
impl der::Sequence<'_> for TrcIdSyntax {}

/// A description in one language (the draft, "TRC Fields").
///
/// ```text
/// LocalizedText ::= SEQUENCE { language PrintableString, content UTF8String }
/// ```
#[derive(DecodeValue)]
struct LocalizedText<'a> {
    _language: PrintableStringRef<'a>,
    content: Utf8StringRef<'a>,
}
impl<'a> der::Sequence<'a> for LocalizedText<'a> {}

/// What a TRC's voters sign.
pub struct Payload {
    pub der: Bytes,
    pub id: TrcId,
    pub validity: Validity,
    /// For how many seconds after this TRC begins the roots of its predecessor are still trusted.
    pub grace_period: u64,
    pub no_trust_reset: bool,
    /// The voters who approved this TRC, as indexes into the certificates of its predecessor.
    pub votes: Vec<u64>,
    /// How many votes the next update needs.
    pub quorum: usize,
    pub core: Vec<u64>,
    pub authoritative: Vec<u64>,
    /// The plain description, or else the first localized one; empty if there is neither.
    pub description: String,
    pub certificates: Vec<Arc<Certificate>>,
}

impl Payload {
    /// The last second of the grace period, in which the predecessor's roots still count.
    pub fn grace_end(&self) -> Time {
        let seconds = self.validity.not_before.seconds().saturating_add_unsigned(self.grace_period);
        Time::nearest(seconds.saturating_mul(1000))
    }

    pub fn parse(der: Bytes) -> Result<Self> {
        let fields: TrcPayload = decode(&der, "the payload")?;
        ensure!(fields.version.get("the version")? == 0, Malformed, "the version is not 0");
        let id = read_id(fields.id.get("the id")?)?;
        let times = fields.validity.get("the validity")?;
        ensure!(
            [times.not_before, times.not_after]
                .iter()
                .all(|time| time.raw.starts_with(&[tag::GENERALIZED_TIME])),
            Malformed,
            "a time of the validity is not a GeneralizedTime"
        );
        let validity = Validity::parse(fields.validity.raw)?;
        let grace_period = fields.grace_period.get("gracePeriod")?;
        let no_trust_reset = fields.no_trust_reset.get("noTrustReset")?;
        let votes = fields.votes.get("the votes")?.read("a vote", Ok)?;
        ensure!(votes.len() <= MOST_VOTES, Malformed, "there are more than {MOST_VOTES} votes");
        let quorum = usize::try_from(fields.voting_quorum.get("votingQuorum")?)
            .ok()
            .filter(|quorum| (1..=MOST_VOTES).contains(quorum));
        let quorum =
            quorum.ok_or_else(|| error!(Malformed, "votingQuorum is not between 1 and {MOST_VOTES}"))?;
        let core = read_ases(fields.core_ases, "coreASes")?;
        let authoritative = read_ases(fields.authoritative_ases, "authoritativeASes")?;
        let description = fields.description.map(|text| text.get("the description")).transpose()?;
        let certificates = read_certificates(&der, fields.certificates.get("the certificates")?)?;
        let localized = match fields.localized_descriptions {
            Some(list) => list.read("localizedDescriptions", |text| Ok(text.content))?,
            None => Vec::new(),
        };
        fields.description_language.map(|language| language.get("descriptionLanguage")).transpose()?;
        let description = description
            .into_iter()
            .chain(localized)
            .map(|text| text.as_str())
            .find(|text| !text.is_empty())
            .unwrap_or_default()
            .into();
        Ok(Self {
            der,
            id,
            validity,
            grace_period,
            no_trust_reset,
            votes,
            quorum,
            core,
            authoritative,
            description,
            certificates,
        })
    }
}

fn read_id(id: TrcIdSyntax) -> Result<TrcId> {
    let isd = u16::try_from(id.isd).ok().filter(|isd| *isd != 0);
    let isd = isd.ok_or_else(|| error!(Malformed, "the ISD is not between 1 and 65535"))?;
    let id = TrcId { isd, base: id.base_number, serial: id.serial_number };
    ensure!(id.is_possible(), Malformed, "the base number is not between 1 and the serial number");
    Ok(id)
}

fn read_ases(list: Field<SequenceOf<PrintableStringRef>>, what: &str) -> Result<Vec<u64>> {
    list.get(what)?.read_non_empty(what, |text| {
        isd_as::parse_as(text.as_str())
            .filter(|number| *number != 0)
            .ok_or_else(|| error!(Malformed, "{} is not an AS number", quote(text.as_str())))
    })
}

fn read_certificates(der: &Bytes, list: SequenceOf<Element>) -> Result<Vec<Arc<Certificate>>> {
    let elements = list.read("a certificate", Ok)?;
    ensure!(
        elements.len() <= MOST_CERTIFICATES,
        Malformed,
        "there are more than {MOST_CERTIFICATES} certificates"
    );
    let parse = |(index, element): (usize, &Element)| {
        Certificate::parse(der.slice_ref(element.raw))
            .map(Arc::new)
            .within(format_args!("certificate {index}"))
    };
    elements.iter().enumerate().map(parse).collect()
}
