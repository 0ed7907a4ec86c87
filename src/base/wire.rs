//! Big-endian numbers and length-prefixed bytes, as TLS writes them (RFC 5246 4).

use crate::base::error::{Error, Result};
use crate::base::prelude::*;

/// A cursor over such bytes. `what` names them in messages.
pub struct Reader<'a> {
    rest: &'a [u8],
    what: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], what: &'static str) -> Self {
        Self { rest: bytes, what }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| self.cut_off())
    }

    #[cold]
    #[inline(never)]
    fn cut_off(&self) -> Error {
        error!(Malformed, "{} is cut off", self.what)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn take_rest(&mut self) -> &'a [u8] {
        core::mem::take(&mut self.rest)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    /// A number of `width` bytes, at most 8.
    #[inline]
    pub fn number(&mut self, width: usize) -> Result<u64> {
        Ok(self.take(width)?.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    /// Bytes after a length of `width` bytes, at most 4.
    #[inline]
    pub fn vector(&mut self, width: usize) -> Result<&'a [u8]> {
        let length = self.number(width)?;
        self.take(length as usize)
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
}

pub fn put_number(out: &mut Vec<u8>, width: usize, number: u64) {
    out.extend_from_slice(&number.to_be_bytes()[8 - width..]);
}

pub fn put_vector(out: &mut Vec<u8>, width: usize, bytes: &[u8]) -> Result<()> {
    let length = bytes.len() as u64;
    ensure!(length >> (8 * width) == 0, LimitExceeded, "{length} bytes do not fit a {width}-byte length");
    put_number(out, width, length);
    out.extend_from_slice(bytes);
    Ok(())
}
