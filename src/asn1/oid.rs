//! Object identifiers, as the content bytes of their encoding.

use der::{DecodeValue, ErrorKind, FixedTag, Header, Reader, Tag};

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::{hex, quote};

/// The content bytes of an identifier, as a constant that patterns can match. It is named as in
/// const-oid's database or, if that lacks it, given in dotted form.
macro_rules! oid {
    ($dotted:literal) => {{
        const PARSED: &const_oid::ObjectIdentifier = &const_oid::ObjectIdentifier::new_unwrap($dotted);
        const BYTES: &[u8] = PARSED.as_bytes();
        BYTES
    }};
    ($specification:ident::$name:ident) => {{
        const KNOWN: &const_oid::ObjectIdentifier = &const_oid::db::$specification::$name;
        const BYTES: &[u8] = KNOWN.as_bytes();
        BYTES
    }};
}
pub(crate) use oid;

/// An OBJECT IDENTIFIER in an input. The crates' type refuses an arc made from a UUID (X.667),
/// which private policies, purposes and algorithms have.
#[derive(Clone, Copy)]
pub struct Oid<'a>(pub &'a [u8]);

impl<'a> DecodeValue<'a> for Oid<'a> {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        let content = reader.read_slice(header.length())?;
        if is_valid(content) { Ok(Self(content)) } else { Err(ErrorKind::OidMalformed.into()) }
    }
}

impl FixedTag for Oid<'_> {
    const TAG: Tag = Tag::ObjectIdentifier;
}

/// Longer than any in use, and short enough that comparing two takes constant work.
const LONGEST: usize = 128;

fn arcs(oid: &[u8]) -> impl Iterator<Item = &[u8]> {
    oid.split_inclusive(|byte| *byte < 0x80)
}

/// Padded arcs are refused, so that no identifier has a second spelling.
pub fn is_valid(oid: &[u8]) -> bool {
    let mut starts_arc = true;
    for byte in oid {
        if starts_arc && *byte == 0x80 {
            return false;
        }
        starts_arc = *byte < 0x80;
    }
    starts_arc && (1..=LONGEST).contains(&oid.len())
}

/// As `==`, but quicker for a search: the identifiers of one family differ in their last byte.
#[inline(always)]
pub fn same(one: &[u8], other: &[u8]) -> bool {
    one.last() == other.last() && one == other
}

pub fn to_dotted(oid: &[u8]) -> String {
    let number = |arc: &[u8]| {
        arc.iter().try_fold(0u128, |n, byte| Some(n.checked_mul(128)? | u128::from(byte & 0x7f)))
    };
    let numbers: Option<Vec<u128>> = arcs(oid).map(number).collect();
    let Some([first, rest @ ..]) = numbers.as_deref() else {
        return format!("#{}", hex(oid));
    };
    let root = (first / 40).min(2);
    rest.iter().fold(format!("{root}.{}", first - root * 40), |text, arc| format!("{text}.{arc}"))
}

pub fn from_dotted(text: &str) -> Result<Vec<u8>> {
    let number = |arc: &str| arc.parse::<u128>().ok().filter(|n| n.to_string() == arc);
    let numbers: Option<Vec<u128>> = text.split('.').map(number).collect();
    let (first, rest) = match numbers.as_deref() {
        Some([root @ (0 | 1), second @ ..40, rest @ ..]) => (root * 40 + second, rest),
        Some([2, second, rest @ ..]) if *second < u128::MAX - 80 => (80 + second, rest),
        _ => bail!(InvalidArgument, "{} is not a dotted object identifier", quote(text)),
    };
    let mut bytes = Vec::new();
    for arc in [first].iter().chain(rest) {
        let groups = arc.checked_ilog2().unwrap_or(0) / 7;
        bytes
            .extend((0..=groups).rev().map(|n| (arc >> (7 * n)) as u8 & 0x7f | if n > 0 { 0x80 } else { 0 }));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dotted_text_round_trips() {
        assert_eq!(from_dotted("1.2.840.10045.0").unwrap(), oid!("1.2.840.10045.0"));
        for text in ["2.999.1", "0.9.2342", "2.25.329800735698586629295641978511506172918"] {
            assert_eq!(to_dotted(&from_dotted(text).unwrap()), text);
        }
        for text in ["", "1", "1.40", "3.1", "1.2.", "1.+2", "1.02"] {
            assert!(from_dotted(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_arc_made_from_a_uuid_needs_this_type() {
        use der::Decode;
        let content = from_dotted("2.25.329800735698586629295641978511506172918").unwrap();
        let encoded = crate::asn1::write::oid(&content);
        assert!(<const_oid::ObjectIdentifier>::from_der(&encoded).is_err());
        assert_eq!(Oid::from_der(&encoded).unwrap().0, content);
    }

    #[test]
    fn padded_and_cut_arcs_are_invalid() {
        assert!(is_valid(&[0x55, 0x1d, 0x13]));
        assert!(!is_valid(&[0x55, 0x1d, 0x80, 0x13]) && !is_valid(&[0x55, 0x9d]) && !is_valid(&[]));
    }
}
