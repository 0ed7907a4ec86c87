//! Lists that borrow their input, and decode one item at a time.

use core::marker::PhantomData;

use der::{Decode, DecodeValue, FixedTag, Header, Reader, Tag};

use super::cursor::read_first;
use super::element::Element;
use super::field::Named;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;

/// An iterator over the items of a list, which ends after its first error. `der`'s `Vec` and `SetOfVec`
/// decode every item before the caller can apply a limit, and `SetOfVec` sorts them, which loses the order
/// that was signed.
pub struct List<'a, T, const IS_SET: bool> {
    /// The items that have not been read yet.
    pub rest: &'a [u8],
    item: PhantomData<T>,
}

/// SEQUENCE OF `T`.
pub type SequenceOf<'a, T> = List<'a, T, false>;
/// SET OF `T`, in any order.
pub type SetOf<'a, T> = List<'a, T, true>;

/// The elements that stand one after another in `bytes`.
pub fn elements(bytes: &[u8]) -> SequenceOf<'_, Element<'_>> {
    List::over(bytes)
}

impl<T, const IS_SET: bool> Clone for List<'_, T, IS_SET> {
    fn clone(&self) -> Self {
        Self { rest: self.rest, item: PhantomData }
    }
}

impl<'a, T: Decode<'a, Error = der::Error>, const IS_SET: bool> List<'a, T, IS_SET> {
    /// The list with this content.
    pub fn over(content: &'a [u8]) -> Self {
        Self { rest: content, item: PhantomData }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Converts every item, within the limit on their number. `what` names the list.
    pub fn read<U>(self, what: &str, mut convert: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
        let mut items = Vec::new();
        for item in self {
            items.push(convert(item.named(what)?)?);
            limits::LIST_ITEMS.check(items.len())?;
        }
        Ok(items)
    }

    /// As `read`, for SIZE (1..MAX).
    pub fn read_non_empty<U>(self, what: &str, convert: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
        ensure!(!self.is_empty(), Malformed, "{what} is empty");
        self.read(what, convert)
    }
}

impl<'a, T: Decode<'a, Error = der::Error>, const IS_SET: bool> Iterator for List<'a, T, IS_SET> {
    type Item = der::Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let bytes = core::mem::take(&mut self.rest);
        (!bytes.is_empty()).then(|| {
            let (item, rest) = read_first(bytes)?;
            self.rest = rest;
            Ok(item)
        })
    }
}

impl<'a, T, const IS_SET: bool> DecodeValue<'a> for List<'a, T, IS_SET> {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        Ok(Self { rest: reader.read_slice(header.length())?, item: PhantomData })
    }
}

impl<T, const IS_SET: bool> FixedTag for List<'_, T, IS_SET> {
    const TAG: Tag = if IS_SET { Tag::Set } else { Tag::Sequence };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_a_set_needs_this_type() {
        let set = [0x31, 6, 2, 1, 9, 2, 1, 8];
        assert_eq!(der::asn1::SetOfVec::<u8>::from_der(&set).unwrap().as_slice(), [8, 9]);
        assert_eq!(SetOf::<u8>::from_der(&set).unwrap().read("the set", Ok), Ok(vec![9, 8]));
    }
}
