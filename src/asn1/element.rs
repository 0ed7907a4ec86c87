//! An element of any type, as spans of its input.

use der::{Decode, ErrorKind, Length, Reader};

/// ASN.1's ANY. `der::AnyRef` would refuse a UniversalString, which names may hold, and forgets
/// the element's whole encoding.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub tag: u8,
    /// The content, after the tag and the length.
    pub value: &'a [u8],
    /// The whole encoding.
    pub raw: &'a [u8],
}

impl<'a> Decode<'a> for Element<'a> {
    type Error = der::Error;

    #[inline]
    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        let mut header = reader.clone();
        let tag = header.read_byte()?;
        // Zero ends a BER value, and no structure here has a tag number over 30.
        if tag == 0 || tag & 0x1f == 0x1f {
            return Err(ErrorKind::TagUnknown { byte: tag }.into());
        }
        // Most lengths have one byte, and a call to `der` would double the cost of their elements.
        let length = match header.peek_byte() {
            Some(..0x80) => header.read_byte()?.into(),
            _ => Length::decode(&mut header)?,
        };
        let header_length = (header.position() - reader.position())?;
        let raw = reader.read_slice((header_length + length)?)?;
        Ok(Self { tag, value: &raw[usize::try_from(header_length)?..], raw })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_universal_string_needs_this_type() {
        let letter = b"\x1c\x04\0\0\0A";
        assert!(der::AnyRef::from_der(letter).is_err());
        assert_eq!(Element::from_der(letter).unwrap().value, b"\0\0\0A");
    }

    #[test]
    fn only_definite_shortest_lengths_are_read() {
        for bytes in [
            &[0x30, 0x80, 0, 0][..],
            &[4, 0x81, 1, 0],
            &[4, 0x82, 0, 1, 0],
            &[4, 0x84, 255, 255, 255, 255],
            &[4, 0x85, 1, 0, 0, 0, 0],
            &[4, 2, 0],
            &[4],
            &[],
        ] {
            assert!(Element::from_der_partial(bytes).is_err(), "{bytes:x?}");
        }
    }
}
