//! Decoding under a name. An error of `der` has only a kind and an offset.

use core::marker::PhantomData;

use der::{Choice, Decode, DecodeValue, ErrorKind, Header, Reader, Tag, Tagged};

use super::cursor::{Cursor, read_first, read_whole};
use super::element::Element;
use crate::base::error::{Error, Result};

/// Decodes the one value that `bytes` consists of. `what` names it in an error.
#[inline]
pub fn decode<'a, T: Decode<'a, Error = der::Error>>(bytes: &'a [u8], what: &str) -> Result<T> {
    ensure!(!bytes.is_empty(), Malformed, "{what} is missing");
    read_whole(bytes).named(what)
}

/// Decodes a structure from its content alone, where the caller has dealt with its tag and length.
pub fn decode_implicit<'a, T: DecodeValue<'a, Error = der::Error>>(
    content: &'a [u8],
    what: &str,
) -> Result<T> {
    let read = || {
        let mut reader = Cursor::new(content)?;
        let fields = T::decode_value(&mut reader, Header::new(Tag::Sequence, content.len().try_into()?))?;
        reader.finish().map(|()| fields)
    };
    read().named(what)
}

/// Turns an error of `der` into one of ours.
pub trait Named<T> {
    fn named(self, what: &str) -> Result<T>;
}

impl<T> Named<T> for der::Result<T> {
    #[inline]
    fn named(self, what: &str) -> Result<T> {
        self.map_err(|cause| malformed(what, cause.kind()))
    }
}

#[cold]
fn malformed(what: &str, cause: ErrorKind) -> Error {
    match cause {
        ErrorKind::Incomplete { expected_len, actual_len } => {
            error!(Malformed, "{what} is cut off: it needs {expected_len} bytes and has {actual_len}")
        }
        ErrorKind::TrailingData { remaining, .. } => {
            error!(Malformed, "{what} has {remaining} unexpected bytes at its end")
        }
        ErrorKind::IndefiniteLength | ErrorKind::Overlength | ErrorKind::Overflow => {
            error!(Malformed, "{what} has a length that is not DER")
        }
        ErrorKind::OidMalformed => error!(Malformed, "{what} has an object identifier that is not valid"),
        ErrorKind::DateTime => error!(Malformed, "{what} is not a valid time"),
        other => error!(Malformed, "{what} is malformed: {other}"),
    }
}

/// A field of type `T` in a structure, whose bytes are kept until `get` decodes them.
///
/// Nothing about the field is checked before that, not even that it is there: one that is missing
/// or cut off takes all that is left of the structure, so that the error has the field's name.
/// A decoder therefore calls `get` on each field that it relies on.
pub struct Field<'a, T> {
    /// The whole encoding.
    pub raw: &'a [u8],
    decodes_to: PhantomData<T>,
}

impl<T> Clone for Field<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Field<'_, T> {}

impl<'a, T: Decode<'a, Error = der::Error>> Field<'a, T> {
    #[inline]
    pub fn get(self, what: &str) -> Result<T> {
        decode(self.raw, what)
    }
}

fn next_span<'a>(reader: &mut impl Reader<'a>) -> der::Result<&'a [u8]> {
    let start = reader.clone();
    Element::decode(reader).map(|element| element.raw).or_else(|_| {
        *reader = start;
        reader.read_slice(reader.remaining_len())
    })
}

impl<'a, T: 'a> Decode<'a> for Field<'a, T> {
    type Error = der::Error;

    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        next_span(reader).map(|raw| Self { raw, decodes_to: PhantomData })
    }
}

/// Lets a field be OPTIONAL.
impl<'a, T: Choice<'a>> Choice<'a> for Field<'a, T> {
    fn can_decode(tag: Tag) -> bool {
        T::can_decode(tag)
    }
}

impl<T> Tagged for Field<'_, T> {
    fn tag(&self) -> Tag {
        read_first(self.raw).map_or(Tag::Null, |(tag, _)| tag)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(der::DecodeValue)]
    struct Pair<'a> {
        first: Field<'a, u64>,
        second: Field<'a, bool>,
    }
    impl<'a> der::Sequence<'a> for Pair<'a> {}

    fn read(bytes: &[u8]) -> Result<(u64, bool)> {
        let pair: Pair = decode(bytes, "the pair")?;
        Ok((pair.first.get("first")?, pair.second.get("second")?))
    }

    #[test]
    fn an_error_names_the_field_that_is_wrong() {
        assert_eq!(read(b"\x30\x07\x02\x02\0\x80\x01\x01\xff"), Ok((128, true)));
        for (bytes, start) in [
            (&b"\x30\x07\x02\x02\0\x01\x01\x01\xff"[..], "first is malformed"),
            (b"\x30\x06\x02\x01\x80\x01\x01\xff", "first is malformed"),
            (b"\x30\x06\x02\x09\x01\x01\x01\xff", "first is cut off"),
            (b"\x30\x06\x02\x01\x01\x01\x01\x01", "second is malformed"),
            (b"\x30\x03\x02\x01\x01", "second is missing"),
            (b"\x30\x08\x02\x01\x01\x01\x01\xff\x05\0", "the pair has 2 unexpected bytes"),
        ] {
            let message = read(bytes).unwrap_err().message.clone();
            assert!(message.starts_with(start), "{message}");
        }
    }
}
