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

impl<'a> Element<'a> {
    /// Zero ends a BER value, and no structure here has a tag number over 30.
    fn is_tag(byte: u8) -> bool {
        byte != 0 && byte & 0x1f != 0x1f
    }

    /// The element at the start of `bytes`, if it is whole and shorter than 64 KiB. That is nearly every
    /// element, and `der` takes five times as long over its length.
    #[inline(always)]
    pub fn usual(bytes: &'a [u8]) -> Option<Self> {
        let (tag, header, length) = match *bytes {
            [tag, length @ 0..=0x7f, ..] => (tag, 2, usize::from(length)),
            [tag, 0x81, length @ 0x80..=0xff, ..] => (tag, 3, usize::from(length)),
            [tag, 0x82, high @ 1..=0xff, low, ..] => (tag, 4, usize::from(high) << 8 | usize::from(low)),
            _ => return None,
        };
        let raw = bytes.get(..header + length).filter(|_| Self::is_tag(tag))?;
        Some(Self { tag, value: &raw[header..], raw })
    }

    /// Any element, or `der`'s account of what is wrong with it.
    #[cold]
    fn unusual(reader: &mut impl Reader<'a>) -> der::Result<Self> {
        let mut header = reader.clone();
        let tag = header.read_byte()?;
        if !Self::is_tag(tag) {
            return Err(ErrorKind::TagUnknown { byte: tag }.into());
        }
        let length = Length::decode(&mut header)?;
        let header_length = (header.position() - reader.position())?;
        let raw = reader.read_slice((header_length + length)?)?;
        Ok(Self { tag, value: &raw[usize::try_from(header_length)?..], raw })
    }
}

impl<'a> Decode<'a> for Element<'a> {
    type Error = der::Error;

    #[cfg_attr(not(bare_metal), inline(always))]
    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        match Self::usual(reader.clone().read_slice(reader.remaining_len())?) {
            Some(element) => reader.read_slice(Length::new(element.raw.len() as u32)).map(|_| element),
            None => Self::unusual(reader),
        }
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
    fn the_short_way_reads_what_der_reads() {
        let mut bytes = vec![0; 0x1_0004];
        for start in 0..1 << 18 {
            let [_, form, high, low] = u32::to_be_bytes(start);
            bytes[..4].copy_from_slice(&[low ^ high, 0x7f + form, high, low]);
            for input in [&bytes[..], &bytes[..usize::from(low) + 3]] {
                let by_der = Element::unusual(&mut der::SliceReader::new(input).unwrap()).ok();
                let lengths = |element: Element| (element.tag, element.value.len(), element.raw.len());
                assert_eq!(Element::usual(input).map(lengths), by_der.map(lengths), "{start:x}");
            }
        }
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
