//! ISD-AS numbers, and their attribute in names.

use core::fmt;

use crate::asn1::oid::oid;
use crate::asn1::tag;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::x509::Name;

pub(super) const ATTRIBUTE: &[u8] = oid!("1.3.6.1.4.1.55324.1.2.1");
const AS_BITS: u32 = 48;

/// The address of an AS, with the ISD number in the top 16 bits and the AS number in the other 48.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IsdAs(pub u64);

fn number(text: &str, radix: u32, bits: u32) -> Option<u64> {
    u64::from_str_radix(text, radix).ok().filter(|number| number >> bits == 0 && !text.starts_with('+'))
}

/// Parses an AS number, which is either decimal and below 2^32, or three groups of hex such as
/// ff00:0:110.
pub(super) fn parse_as(text: &str) -> Option<u64> {
    match text.splitn(4, ':').collect::<Vec<_>>()[..] {
        [decimal] => number(decimal, 10, 32),
        [high, middle, low] => {
            [high, middle, low].iter().try_fold(0, |all, group| Some(all << 16 | number(group, 16, 16)?))
        }
        _ => None,
    }
}

pub(super) fn format_as(number: u64) -> String {
    match number >> 32 {
        0 => number.to_string(),
        high => format!("{high:x}:{:x}:{:x}", number >> 16 & 0xffff, number & 0xffff),
    }
}

impl IsdAs {
    pub fn new(isd: u16, as_number: u64) -> Self {
        Self(u64::from(isd) << AS_BITS | as_number)
    }

    /// Parses text such as 1-ff00:0:110. It also accepts spellings that are not canonical: upper case,
    /// leading zeros, and hex for a small AS number.
    pub fn parse(text: &str) -> Result<Self> {
        let parsed = text
            .split_once('-')
            .and_then(|(isd, rest)| Some(number(isd, 10, 16)? << AS_BITS | parse_as(rest)?));
        parsed
            .map(Self)
            .ok_or_else(|| error!(Malformed, "{} is not an ISD-AS like 64-559 or 71-2:0:35", quote(text)))
    }

    pub fn isd(self) -> u16 {
        (self.0 >> AS_BITS) as u16
    }

    pub fn as_number(self) -> u64 {
        self.0 & ((1 << AS_BITS) - 1)
    }

    pub fn has_wildcard(self) -> bool {
        self.isd() == 0 || self.as_number() == 0
    }

    /// Whether `other` matches this pattern, in which an ISD or AS number of 0 is a wildcard.
    pub fn matches(self, other: Self) -> bool {
        [0, other.isd()].contains(&self.isd()) && [0, other.as_number()].contains(&self.as_number())
    }

    /// Reads the ISD-AS attribute (id-at-ia) of a name. Fails if there are two, if the text is not
    /// canonical, or if it has a wildcard.
    pub fn in_name(name: &Name) -> Result<Option<Self>> {
        let mut attributes = name.attributes().filter(|attribute| attribute.oid == ATTRIBUTE);
        let Some(attribute) = attributes.next() else { return Ok(None) };
        ensure!(attributes.next().is_none(), ScionProfile, "it has two ISD-AS attributes");
        let text = attribute
            .text()
            .filter(|_| matches!(attribute.value.tag, tag::UTF8_STRING | tag::PRINTABLE_STRING));
        let text =
            text.ok_or_else(|| error!(ScionProfile, "its ISD-AS is not a UTF8String or PrintableString"))?;
        let canonical =
            Self::parse(&text).ok().filter(|parsed| !parsed.has_wildcard() && parsed.to_string() == text);
        canonical.map(Some).ok_or_else(|| {
            error!(ScionProfile, "its ISD-AS {} is not canonical, or is a wildcard", quote(&*text))
        })
    }

    pub fn required_in(name: &Name) -> Result<Self> {
        Self::in_name(name)?.ok_or_else(|| error!(ScionProfile, "it has no ISD-AS"))
    }
}

impl fmt::Display for IsdAs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-{}", self.isd(), format_as(self.as_number()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_round_trips() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let number = IsdAs(rng.u64(..) & !(rng.u64(..2) * (0xffff << 32)));
            assert_eq!(IsdAs::parse(&number.to_string()), Ok(number));
        }
    }

    #[test]
    fn other_spellings_print_canonically() {
        for (text, canonical) in
            [("064-0:0:22F", "64-559"), ("1-FF00:00:0110", "1-ff00:0:110"), ("1-1:0:0", "1-1:0:0")]
        {
            assert_eq!(IsdAs::parse(text).unwrap().to_string(), canonical);
        }
        for text in [
            "",
            "1",
            "1-",
            "65536-1",
            "1-4294967296",
            "1-1::1",
            "1-1:1",
            "1-1:1:1:1",
            "+1-1",
            "1-+1",
            "1--1",
            "1-1 ",
            "1-10000:0:0",
        ] {
            assert!(IsdAs::parse(text).is_err(), "{text}");
        }
    }
}
