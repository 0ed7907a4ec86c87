//! The syntax of a TRC's payload.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use der::asn1::PrintableStringRef;

use super::isd_as;
use crate::asn1::{Reader, Tlv, tag};
use crate::error::{Result, Within};
use crate::text::quote;
use crate::x509::{Certificate, Validity};

const MOST_CERTIFICATES: usize = 4095;
const MOST_VOTES: usize = 2047;

/// Ordered as TRCs supersede one another: by base number, then by serial number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrcId {
    pub isd: u16,
    pub base: u64,
    pub serial: u64,
}

impl TrcId {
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

pub struct Payload {
    pub der: Bytes,
    pub id: TrcId,
    pub validity: Validity,
    /// In seconds.
    pub grace_period: u64,
    pub no_trust_reset: bool,
    pub votes: Vec<u64>,
    pub quorum: usize,
    pub core: Vec<u64>,
    pub authoritative: Vec<u64>,
    /// The plain description, or else the first localized one; empty if there is neither.
    pub description: String,
    pub certificates: Vec<Arc<Certificate>>,
}

impl Payload {
    pub fn parse(der: Bytes) -> Result<Self> {
        let mut fields = Reader::open(&der, "the payload")?;
        ensure!(fields.unsigned("the version")? == 0, Malformed, "the version is not 0");
        let id = read_id(fields.sequence("the id")?)?;
        let validity = fields.expect(tag::SEQUENCE, "the validity")?;
        validity.children().list(|times| times.expect(tag::GENERALIZED_TIME, "a time of the validity"))?;
        let validity = Validity::parse(validity.raw)?;
        let grace_period = fields.unsigned("gracePeriod")?;
        let no_trust_reset = fields.expect(tag::BOOLEAN, "noTrustReset")?.boolean()?;
        let votes = fields.sequence("the votes")?.list(|votes| votes.unsigned("a vote"))?;
        ensure!(votes.len() <= MOST_VOTES, Malformed, "there are more than {MOST_VOTES} votes");
        let quorum = usize::try_from(fields.unsigned("votingQuorum")?)
            .ok()
            .filter(|quorum| (1..=MOST_VOTES).contains(quorum));
        let quorum =
            quorum.ok_or_else(|| error!(Malformed, "votingQuorum is not between 1 and {MOST_VOTES}"))?;
        let core = fields.sequence("coreASes")?.non_empty_list(read_as)?;
        let authoritative = fields.sequence("authoritativeASes")?.non_empty_list(read_as)?;
        let description = fields.optional(tag::UTF8_STRING, "the description")?.map(text).transpose()?;
        let certificates = read_certificates(&der, fields.sequence("the certificates")?)?;
        let localized = fields.explicit(0, tag::SEQUENCE, "localizedDescriptions")?;
        let localized = localized.map_or(Ok(Vec::new()), |list| list.children().list(read_localized))?;
        fields.explicit(1, tag::PRINTABLE_STRING, "descriptionLanguage")?.map(check_language).transpose()?;
        fields.finish()?;
        let description =
            description.into_iter().chain(localized).find(|text| !text.is_empty()).unwrap_or_default().into();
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

fn text(string: Tlv<'_>) -> Result<&str> {
    str::from_utf8(string.value).map_err(|_| error!(Malformed, "a string is not UTF-8"))
}

fn check_language(string: Tlv) -> Result<()> {
    PrintableStringRef::new(string.value)
        .map(drop)
        .map_err(|_| error!(Malformed, "a language is not a PrintableString"))
}

fn read_id(mut fields: Reader) -> Result<TrcId> {
    let isd = u16::try_from(fields.unsigned("the ISD")?).ok().filter(|isd| *isd != 0);
    let isd = isd.ok_or_else(|| error!(Malformed, "the ISD is not between 1 and 65535"))?;
    let (serial, base) = (fields.unsigned("the serial number")?, fields.unsigned("the base number")?);
    ensure!(
        (1..=serial).contains(&base),
        Malformed,
        "the base number is not between 1 and the serial number"
    );
    fields.finish().map(|()| TrcId { isd, base, serial })
}

fn read_as(list: &mut Reader) -> Result<u64> {
    let text = text(list.expect(tag::PRINTABLE_STRING, "an AS number")?)?;
    isd_as::parse_as(text)
        .filter(|number| *number != 0)
        .ok_or_else(|| error!(Malformed, "{} is not an AS number", quote(text)))
}

fn read_localized<'a>(list: &mut Reader<'a>) -> Result<&'a str> {
    let mut fields = list.sequence("a localized description")?;
    check_language(fields.expect(tag::PRINTABLE_STRING, "a language")?)?;
    let description = text(fields.expect(tag::UTF8_STRING, "a description")?)?;
    fields.finish().map(|()| description)
}

fn read_certificates(der: &Bytes, list: Reader) -> Result<Vec<Arc<Certificate>>> {
    let elements = list.list(|list| list.any("a certificate"))?;
    ensure!(
        elements.len() <= MOST_CERTIFICATES,
        Malformed,
        "there are more than {MOST_CERTIFICATES} certificates"
    );
    let parse = |(index, element): (usize, &Tlv)| {
        Certificate::parse(der.slice_ref(element.raw))
            .map(Arc::new)
            .within(format_args!("certificate {index}"))
    };
    elements.iter().enumerate().map(parse).collect()
}
