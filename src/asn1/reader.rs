use der::asn1::BitStringRef;

use super::{oid, tag};
use crate::error::{Error, Result};
use crate::limits;
use crate::time::Time;

/// One element: its tag, its content, and all of its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Tlv<'a> {
    pub tag: u8,
    pub value: &'a [u8],
    pub raw: &'a [u8],
    /// What the element is, for messages.
    what: &'static str,
}

/// A cursor over the elements of one SEQUENCE or SET. It never recurses, so depth costs nothing.
#[derive(Clone)]
pub struct Reader<'a> {
    rest: &'a [u8],
    what: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], what: &'static str) -> Self {
        Self { rest: bytes, what }
    }

    /// The elements of the SEQUENCE that `bytes` consists of.
    #[inline]
    pub fn open(bytes: &'a [u8], what: &'static str) -> Result<Self> {
        Ok(Tlv::whole(bytes, tag::SEQUENCE, what)?.children())
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    /// Inlined, with its errors kept apart: this is most of the cost of parsing.
    #[inline]
    pub fn any(&mut self, what: &'static str) -> Result<Tlv<'a>> {
        let Some((value, rest)) = split_element(self.rest) else {
            return Err(why_no_element(self.rest, what));
        };
        let raw = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        Ok(Tlv { tag: raw[0], value, raw, what })
    }

    #[inline]
    pub fn expect(&mut self, tag: u8, what: &'static str) -> Result<Tlv<'a>> {
        let found = self.any(what)?;
        if found.tag != tag {
            return Err(wrong_tag(what, found.tag, tag));
        }
        Ok(found)
    }

    #[inline]
    pub fn optional(&mut self, tag: u8, what: &'static str) -> Result<Option<Tlv<'a>>> {
        (self.peek() == Some(tag)).then(|| self.any(what)).transpose()
    }

    /// The element inside an optional `[number] EXPLICIT`.
    pub fn explicit(&mut self, number: u8, tag: u8, what: &'static str) -> Result<Option<Tlv<'a>>> {
        let outer = self.optional(tag::constructed(number), what)?;
        outer.map(|outer| Tlv::whole(outer.value, tag, what)).transpose()
    }

    #[inline]
    pub fn sequence(&mut self, what: &'static str) -> Result<Reader<'a>> {
        Ok(self.expect(tag::SEQUENCE, what)?.children())
    }

    #[inline]
    pub fn oid(&mut self, what: &'static str) -> Result<&'a [u8]> {
        self.expect(tag::OID, what)?.oid()
    }

    pub fn octets(&mut self, what: &'static str) -> Result<&'a [u8]> {
        Ok(self.expect(tag::OCTET_STRING, what)?.value)
    }

    pub fn unsigned(&mut self, what: &'static str) -> Result<u64> {
        self.expect(tag::INTEGER, what)?.unsigned()
    }

    /// A BOOLEAN DEFAULT FALSE. DER omits a false one, but deployed CAs write it.
    pub fn flag(&mut self, tag: u8, what: &'static str) -> Result<bool> {
        self.optional(tag, what)?.map_or(Ok(false), Tlv::boolean)
    }

    pub fn finish(&self) -> Result<()> {
        ensure!(
            self.is_empty(),
            Malformed,
            "{} has {} unexpected bytes at its end",
            self.what,
            self.rest.len()
        );
        Ok(())
    }

    /// Reads items until nothing is left.
    pub fn list<T>(mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(&mut self)?);
            limits::LIST_ITEMS.check(items.len())?;
        }
        Ok(items)
    }

    /// As `list`, for SIZE (1..MAX).
    pub fn non_empty_list<T>(self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        ensure!(!self.is_empty(), Malformed, "{} is empty", self.what);
        self.list(item)
    }
}

fn is_usable(tag: u8) -> bool {
    tag & 0x1f != 0x1f && tag != 0
}

/// X.690 10.1: a definite length in the fewest bytes. None of ours needs more than four.
#[inline]
fn read_length(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (length, rest) = match *bytes {
        [a @ 0..=0x7f, ref rest @ ..] | [0x81, a @ 0x80..=0xff, ref rest @ ..] => ([0, 0, 0, a], rest),
        [0x82, a @ 1..=0xff, b, ref rest @ ..] => ([0, 0, a, b], rest),
        [0x83, a @ 1..=0xff, b, c, ref rest @ ..] => ([0, a, b, c], rest),
        [0x84, a @ 1..=0xff, b, c, d, ref rest @ ..] => ([a, b, c, d], rest),
        _ => return None,
    };
    Some((u32::from_be_bytes(length).try_into().ok()?, rest))
}

/// The first element's content, and what follows it.
#[inline]
fn split_element(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (_, after_tag) = bytes.split_first().filter(|(tag, _)| is_usable(**tag))?;
    let (length, content) = read_length(after_tag)?;
    content.split_at_checked(length)
}

#[cold]
fn why_no_element(bytes: &[u8], what: &str) -> Error {
    match bytes.split_first().map(|(tag, rest)| (*tag, read_length(rest))) {
        None => error!(Malformed, "{what} is missing"),
        Some((tag, _)) if !is_usable(tag) => error!(Malformed, "{what} has the unusable tag {tag:#04x}"),
        Some((_, None)) => error!(Malformed, "{what} has a length that is cut off or not DER"),
        Some((_, Some((length, content)))) => {
            error!(Malformed, "{what} is cut off: it claims {length} bytes and {} remain", content.len())
        }
    }
}

#[cold]
fn wrong_tag(what: &str, found: u8, wanted: u8) -> Error {
    error!(Malformed, "{what} has the tag {found:#04x}, not {wanted:#04x}")
}

impl<'a> Tlv<'a> {
    /// The one element that `bytes` consists of.
    #[inline]
    pub fn whole(bytes: &'a [u8], tag: u8, what: &'static str) -> Result<Self> {
        let mut reader = Reader::new(bytes, what);
        let element = reader.expect(tag, what)?;
        reader.finish()?;
        Ok(element)
    }

    pub fn children(self) -> Reader<'a> {
        Reader::new(self.value, self.what)
    }

    pub fn oid(self) -> Result<&'a [u8]> {
        ensure!(oid::is_valid(self.value), Malformed, "{} is not a valid object identifier", self.what);
        Ok(self.value)
    }

    pub fn boolean(self) -> Result<bool> {
        match self.value {
            [0x00] => Ok(false),
            [0xff] => Ok(true),
            _ => bail!(Malformed, "{} is not a DER BOOLEAN", self.what),
        }
    }

    /// The content of an INTEGER in its shortest form, so that equal numbers have equal bytes.
    pub fn integer(self) -> Result<&'a [u8]> {
        let shortest = !matches!(self.value, [] | [0x00, 0x00..=0x7f, ..] | [0xff, 0x80..=0xff, ..]);
        ensure!(shortest, Malformed, "{} is not a DER INTEGER", self.what);
        Ok(self.value)
    }

    /// A non-negative INTEGER without its sign byte.
    pub fn magnitude(self) -> Result<&'a [u8]> {
        let bytes = self.integer()?;
        ensure!(bytes[0] < 0x80, Malformed, "{} is negative", self.what);
        Ok(bytes.strip_prefix(&[0]).unwrap_or(bytes))
    }

    pub fn unsigned(self) -> Result<u64> {
        let bytes = self.magnitude()?;
        ensure!(bytes.len() <= 8, Malformed, "{} is too large", self.what);
        Ok(bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    /// The content of a BIT STRING that holds whole bytes.
    pub fn bit_string_bytes(self) -> Result<&'a [u8]> {
        match self.value {
            [0, bytes @ ..] => Ok(bytes),
            _ => bail!(Malformed, "{} is not a BIT STRING of whole bytes", self.what),
        }
    }

    /// The first 16 named bits of a BIT STRING; bit `n` of the string is `1 << n`.
    pub fn named_bits(self) -> Result<u16> {
        let bits =
            self.value.split_first().and_then(|(unused, bytes)| BitStringRef::new(*unused, bytes).ok());
        let bits = bits.ok_or_else(|| error!(Malformed, "{} is not a BIT STRING", self.what))?;
        Ok(bits.bits().zip(0..16).fold(0, |set, (bit, n)| set | u16::from(bit) << n))
    }

    /// RFC 5280 4.1.2.5.
    pub fn time(self) -> Result<Time> {
        let time = match (self.tag, self.value) {
            (tag::GENERALIZED_TIME, [digits @ .., b'Z']) => Time::from_digits(digits),
            (tag::UTC_TIME, [digits @ .., b'Z']) if digits.len() == 12 => {
                let mut full = [0; 14];
                full[..2].copy_from_slice(if digits[0] < b'5' { b"20" } else { b"19" });
                full[2..].copy_from_slice(digits);
                Time::from_digits(&full)
            }
            _ => None,
        };
        time.ok_or_else(|| error!(Malformed, "{} is not a valid time", self.what))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn element(bytes: &[u8]) -> Result<Tlv<'_>> {
        Reader::new(bytes, "test").any("test")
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
            assert!(element(bytes).is_err(), "{bytes:x?}");
        }
    }

    #[test]
    fn lengths_are_read_as_the_der_crate_reads_them() {
        use der::{Decode, Length, SliceReader};
        let edges = [0, 1, 0x7f, 0x80, 0xff];
        for first in 0..=0xff {
            for mix in 0..625 {
                let bytes =
                    [first, edges[mix % 5], edges[mix / 5 % 5], edges[mix / 25 % 5], edges[mix / 125]];
                let theirs = Length::decode(&mut SliceReader::new(&bytes).unwrap()).ok();
                assert_eq!(
                    read_length(&bytes).map(|(length, _)| length as u32),
                    theirs.map(u32::from),
                    "{bytes:x?}"
                );
            }
        }
    }

    #[test]
    fn integers_have_one_encoding() {
        for bytes in [&[2, 0][..], &[2, 2, 0, 1], &[2, 2, 0xff, 0x80]] {
            assert!(element(bytes).unwrap().integer().is_err(), "{bytes:x?}");
        }
        assert_eq!(element(&[2, 2, 0, 0x80]).unwrap().unsigned(), Ok(128));
        assert_eq!(element(&[2, 1, 0]).unwrap().unsigned(), Ok(0));
        assert!(element(&[2, 1, 0x80]).unwrap().unsigned().is_err());
    }

    #[test]
    fn two_digit_years_turn_at_1950() {
        let year = |text: &[u8]| element(text).unwrap().time().unwrap().to_string();
        assert_eq!(year(b"\x17\x0d500101000000Z"), "1950-01-01T00:00:00Z");
        assert_eq!(year(b"\x17\x0d491231235959Z"), "2049-12-31T23:59:59Z");
    }
}
