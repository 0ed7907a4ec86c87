//! The slice from which `der` reads. It decodes nothing itself.

use der::{Decode, EncodingRules, Error, ErrorKind, Length, Reader};

/// `der::SliceReader` checks its bounds three times for each byte, which costs time and flash. It also
/// limits nesting, and no structure here contains itself.
#[derive(Clone)]
pub struct Cursor<'a> {
    rest: &'a [u8],
    /// Where `rest` ends in the input. Every position is at most this, so it fits a `Length`.
    end: u32,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> der::Result<Self> {
        let end = bytes.len().try_into().map_err(|_| ErrorKind::Overflow)?;
        Ok(Self { rest: bytes, end })
    }

    #[cold]
    #[inline(never)]
    fn cut_off(&self, wanted: Length) -> Error {
        match self.position() + wanted {
            Ok(expected_len) => ErrorKind::Incomplete { expected_len, actual_len: self.input_len() }.into(),
            Err(overflow) => overflow,
        }
    }

    #[cold]
    #[inline(never)]
    fn unfinished(&self) -> Error {
        ErrorKind::TrailingData { decoded: self.position(), remaining: self.remaining_len() }.into()
    }
}

impl<'a> Reader<'a> for Cursor<'a> {
    const CAN_READ_SLICE: bool = true;

    fn encoding_rules(&self) -> EncodingRules {
        EncodingRules::Der
    }

    fn input_len(&self) -> Length {
        self.end.into()
    }

    fn position(&self) -> Length {
        (self.end - self.rest.len() as u32).into()
    }

    fn remaining_len(&self) -> Length {
        (self.rest.len() as u32).into()
    }

    #[cfg_attr(not(bare_metal), inline(always))]
    fn read_slice(&mut self, length: Length) -> der::Result<&'a [u8]> {
        let length_here = u32::from(length) as usize;
        if length_here > self.rest.len() {
            return Err(self.cut_off(length));
        }
        let slice = &self.rest[..length_here];
        self.rest = &self.rest[length_here..];
        Ok(slice)
    }

    #[cfg_attr(not(bare_metal), inline(always))]
    fn read_byte(&mut self) -> der::Result<u8> {
        let [byte, rest @ ..] = self.rest else { return Err(self.cut_off(Length::ONE)) };
        self.rest = rest;
        Ok(*byte)
    }

    fn peek_byte(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    #[inline]
    fn read_nested<T, F, E>(&mut self, length: Length, read: F) -> Result<T, E>
    where
        E: From<Error>,
        F: FnOnce(&mut Self) -> Result<T, E>,
    {
        let mut content = Self { rest: self.read_slice(length)?, end: self.position().into() };
        let value = read(&mut content)?;
        content.finish()?;
        Ok(value)
    }

    #[inline]
    fn finish(self) -> der::Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unfinished()) }
    }
}

/// The value at the start of `bytes`, and what follows it.
#[cfg_attr(not(bare_metal), inline(always))]
pub fn read_first<'a, T: Decode<'a, Error = Error>>(bytes: &'a [u8]) -> der::Result<(T, &'a [u8])> {
    let mut cursor = Cursor::new(bytes)?;
    Ok((T::decode(&mut cursor)?, cursor.rest))
}

/// The one value that `bytes` consists of.
#[inline]
pub fn read_whole<'a, T: Decode<'a, Error = Error>>(bytes: &'a [u8]) -> der::Result<T> {
    let mut cursor = Cursor::new(bytes)?;
    let value = T::decode(&mut cursor)?;
    cursor.finish().map(|()| value)
}

#[cfg(test)]
mod tests {
    use der::asn1::OctetStringRef;

    use super::*;

    #[derive(Debug, PartialEq, der::DecodeValue)]
    struct Inner<'a> {
        #[asn1(default = "Default::default")]
        flag: bool,
        bytes: &'a OctetStringRef,
    }
    impl<'a> der::Sequence<'a> for Inner<'a> {}

    #[derive(Debug, PartialEq, der::DecodeValue)]
    struct Outer<'a> {
        #[asn1(context_specific = "0", optional = "true")]
        explicit: Option<u64>,
        inner: Inner<'a>,
        #[asn1(context_specific = "1", tag_mode = "IMPLICIT", optional = "true")]
        implicit: Option<Inner<'a>>,
    }
    impl<'a> der::Sequence<'a> for Outer<'a> {}

    #[test]
    fn it_takes_and_refuses_what_the_crates_reader_does() {
        let good = b"\x30\x14\xa0\x03\x02\x01\x05\x30\x07\x01\x01\xff\x04\x02ab\xa1\x04\x04\x02cd";
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..50_000 {
            let mut bytes = good.to_vec();
            for _ in 0..random.usize(..3) {
                let place = random.usize(..bytes.len());
                match random.u8(..4) {
                    0 => bytes[place] = random.u8(..),
                    1 => bytes[place] = bytes[place].wrapping_add_signed(random.i8(-2..3)),
                    2 => bytes.insert(place + 1, random.u8(..)),
                    _ => _ = bytes.remove(place),
                }
            }
            assert_eq!(read_whole::<Outer>(&bytes).ok(), Outer::from_der(&bytes).ok(), "{bytes:x?}");
            assert_eq!(read_first::<Outer>(&bytes).ok(), Outer::from_der_partial(&bytes).ok(), "{bytes:x?}");
            taken += usize::from(bytes != good && read_whole::<Outer>(&bytes).is_ok());
        }
        assert!(taken > 1000);
    }
}
