//! Text encodings, and the marks that editors and C strings add.

use bytes::Bytes;
use zeroize::Zeroizing;

use super::kind::Kind;
use crate::base::error::Result;
use crate::base::prelude::*;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Text in UTF-8 or an ASCII superset. A copy is wiped, as it may hold a private key.
pub enum Text<'a> {
    Borrowed(&'a [u8]),
    Converted(Zeroizing<Vec<u8>>),
}

impl core::ops::Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        let mut text = match self {
            Self::Borrowed(text) => text,
            Self::Converted(text) => text.as_slice(),
        };
        // The end of a C string, or of a DOS file.
        while let [rest @ .., 0x00 | 0x1a] = text {
            text = rest;
        }
        text.strip_prefix(UTF8_MARK).unwrap_or(text)
    }
}

/// Converts UTF-16, known by its mark or by the zero half of its first two characters.
pub fn decode(bytes: &[u8]) -> Result<Text<'_>> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            bail!(Malformed, "the input is UTF-32 text; save it as UTF-8")
        }
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => u16::from_be_bytes,
        _ => return Ok(Text::Borrowed(bytes)),
    };
    let (units, odd) = bytes.as_chunks::<2>();
    ensure!(matches!(odd, [] | [0]), Malformed, "the UTF-16 text is cut off");
    let mut text = Zeroizing::new(Vec::with_capacity(units.len() * 3));
    for c in char::decode_utf16(units.iter().copied().map(unit)) {
        let c = c.map_err(|_| error!(Malformed, "the UTF-16 text has half a character"))?;
        text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
    }
    Ok(Text::Converted(text))
}

/// An owned copy, which wipes itself if it is a private key.
pub fn copy(der: &[u8], kind: Kind) -> Bytes {
    match kind {
        Kind::PrivateKey => Bytes::from_owner(Zeroizing::new(der.to_vec())),
        _ => Bytes::copy_from_slice(der),
    }
}
