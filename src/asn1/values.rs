//! Values that need a rule on top of `der`'s, or a wider range.

use der::asn1::BitStringRef;
use der::{Choice, Decode, DecodeValue, ErrorKind, FixedTag, Header, Reader, Tag, Tagged};

use super::element::Element;
use super::tag;
use crate::base::time::Time;

/// A BIT STRING of whole bytes, as every key and signature is.
#[derive(Clone, Copy)]
pub struct WholeBytes<'a>(pub &'a [u8]);

impl<'a> DecodeValue<'a> for WholeBytes<'a> {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        let bytes = BitStringRef::decode_value(reader, header)?.as_bytes();
        bytes.map(Self).ok_or_else(|| Self::TAG.value_error().into())
    }
}

impl FixedTag for WholeBytes<'_> {
    const TAG: Tag = Tag::BitString;
}

/// The first 16 named bits of a BIT STRING; bit `n` of the string is `1 << n`. The crates' flag
/// sets refuse a string that is longer than the flags they know.
#[derive(Clone, Copy)]
pub struct NamedBits(pub u16);

impl<'a> DecodeValue<'a> for NamedBits {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        let bits = BitStringRef::decode_value(reader, header)?.bits();
        Ok(Self(bits.zip(0..16).fold(0, |set, (bit, n)| set | u16::from(bit) << n)))
    }
}

impl FixedTag for NamedBits {
    const TAG: Tag = Tag::BitString;
}

/// Whatever is left of a structure, undecoded: an ANY OPTIONAL, or what follows an extension marker.
#[derive(Clone, Copy)]
pub struct Remainder<'a>(pub &'a [u8]);

impl<'a> Decode<'a> for Remainder<'a> {
    type Error = der::Error;

    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        reader.read_slice(reader.remaining_len()).map(Self)
    }
}

/// Reads `Time ::= CHOICE { utcTime UTCTime, generalTime GeneralizedTime }` (RFC 5280 section 4.1.2.5).
/// x509-cert's `Time` starts in 1970, and certificates may start in 1950.
impl<'a> Decode<'a> for Time {
    type Error = der::Error;

    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        let element = Element::decode(reader)?;
        let time = match (element.tag, element.value) {
            (tag::GENERALIZED_TIME, [digits @ .., b'Z']) => Self::from_digits(digits),
            (tag::UTC_TIME, [digits @ .., b'Z']) if digits.len() == 12 => {
                let mut full = [0; 14];
                full[..2].copy_from_slice(if digits[0] < b'5' { b"20" } else { b"19" });
                full[2..].copy_from_slice(digits);
                Self::from_digits(&full)
            }
            _ => None,
        };
        time.ok_or_else(|| ErrorKind::DateTime.into())
    }
}

impl Choice<'_> for Time {
    fn can_decode(tag: Tag) -> bool {
        matches!(tag, Tag::UtcTime | Tag::GeneralizedTime)
    }
}

impl Tagged for Time {
    fn tag(&self) -> Tag {
        Tag::GeneralizedTime
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::prelude::*;

    #[test]
    fn two_digit_years_turn_at_1950() {
        let (first, last) = (b"\x17\x0d500101000000Z", b"\x17\x0d491231235959Z");
        assert!(x509_cert::time::Time::from_der(first).is_err());
        assert_eq!(Time::from_der(first).unwrap().to_string(), "1950-01-01T00:00:00Z");
        assert_eq!(Time::from_der(last).unwrap().to_string(), "2049-12-31T23:59:59Z");
    }

    #[test]
    fn named_bits_may_run_on_past_those_that_are_known() {
        let long = [3, 4, 0, 0x40, 0, 1];
        assert!(x509_cert::ext::pkix::crl::dp::ReasonFlags::from_der(&long).is_err());
        assert_eq!(NamedBits::from_der(&long).unwrap().0, 1 << 1);
    }
}
