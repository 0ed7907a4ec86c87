//! Bytes from outside, made safe to print.

use crate::base::prelude::*;
use core::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use base64ct::{Base64, Encoding};

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

pub fn from_hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = text.as_bytes().as_chunks::<2>() else { return None };
    let digit = |c: u8| char::from(c).to_digit(16);
    pairs.iter().map(|[high, low]| Some((digit(*high)? << 4 | digit(*low)?) as u8)).collect()
}

pub fn base64(bytes: &[u8]) -> String {
    // Firmware needs `base64ct` for PEM anyway, and saves flash by encoding with it too.
    if crate::base::features::STD.built {
        BASE64_STANDARD.encode(bytes)
    } else {
        Base64::encode_string(bytes)
    }
}

/// Decodes public data only: it does not run in constant time. Private keys go through `base64ct`.
///
/// The second crate, `base64`, is kept for speed. It decodes a system's bundle of roots in 15 µs, and `base64ct` in
/// 280 µs, which would add about half to the 520 µs of the benchmark `web-start`.
pub fn from_base64(text: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    #[cfg(all(not(bare_metal), any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        use base64::engine::{Simd, general_purpose::PAD};
        static VECTORISED: once_cell::race::OnceBox<Simd> = once_cell::race::OnceBox::new();
        VECTORISED.get_or_init(|| Box::new(Simd::standard(PAD))).decode(text).ok()
    }
    #[cfg(not(all(not(bare_metal), any(target_arch = "x86_64", target_arch = "aarch64"))))]
    BASE64_STANDARD.decode(text).ok()
}

/// Characters that steer a terminal, reorder or break a line, or cannot be seen.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{e0000}'..='\u{e007f}')
}

/// Text with a backslash before each of `special`, and escapes for all that is not printable.
pub fn escape_with(bytes: &[u8], special: &[char]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            let _ = match c {
                _ if c == '\\' || special.contains(&c) => write!(text, "\\{c}"),
                _ if c.is_ascii_control() => write!(text, "\\x{:02x}", u32::from(c)),
                _ if is_unprintable(c) => write!(text, "\\u{{{:x}}}", u32::from(c)),
                _ => text.write_char(c),
            };
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

pub fn escape(bytes: impl AsRef<[u8]>) -> String {
    escape_with(bytes.as_ref(), &[])
}

/// The start of a value that may be long, escaped and in quotes, for a message.
pub fn quote(bytes: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 256;
    let bytes = bytes.as_ref();
    let more = if bytes.len() > LONGEST { "..." } else { "" };
    format!("\"{}{more}\"", escape_with(&bytes[..bytes.len().min(LONGEST)], &['"']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_reaches_the_terminal_unescaped() {
        assert_eq!(escape(b"a\0b\x1b[2J\xff\\"), r"a\x00b\x1b[2J\xff\\");
        assert_eq!(escape("Zürich\u{202e}\u{9b}"), r"Zürich\u{202e}\u{9b}");
    }
}
