//! RFC 7468, read laxly and written strictly.

use base64ct::{Base64, Base64Unpadded, Encoding};
use bytes::Bytes;
use zeroize::Zeroizing;

use super::encoding::UTF8_MARK;
use super::kind::{Kind, is_pkcs8, leading_kinds};
use super::place::Place;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::{self, quote};
use crate::base::{features, limits};

pub(super) const BEGIN: &[u8] = b"-----BEGIN ";
const END: &[u8] = b"-----END ";
const DASHES: &[u8] = b"-----";

/// One BEGIN line, its END line, and the text between them.
pub(super) struct Block<'a> {
    label: &'a [u8],
    body: &'a [u8],
    pub place: Place,
}

impl Block<'_> {
    /// `None` for a label that belongs to other software.
    pub fn kind(&self) -> Option<Kind> {
        Some(match self.label {
            b"CERTIFICATE" | b"TRUSTED CERTIFICATE" | b"X509 CERTIFICATE" | b"X.509 CERTIFICATE" => {
                match self.holds_bundle() {
                    true => Kind::Bundle,
                    false => Kind::Certificate,
                }
            }
            b"X509 CRL" | b"CRL" => Kind::Crl,
            b"CERTIFICATE REQUEST" | b"NEW CERTIFICATE REQUEST" => Kind::Csr,
            b"PKCS7" | b"CMS" | b"PKCS #7 SIGNED DATA" => Kind::Bundle,
            b"PKCS12" => Kind::Pkcs12,
            b"OCSP RESPONSE" => Kind::Ocsp,
            b"TRC" => Kind::Trc,
            b"TRC PAYLOAD" => Kind::TrcPayload,
            b"PUBLIC KEY" => Kind::PublicKey,
            b"ENCRYPTED PRIVATE KEY" => Kind::EncryptedKey,
            label if label.ends_with(b"PRIVATE KEY") && find(self.body, b"Proc-Type").is_some() => {
                Kind::OldEncryptedKey
            }
            b"PRIVATE KEY" | b"EC PRIVATE KEY" | b"RSA PRIVATE KEY" => Kind::PrivateKey,
            label if label.ends_with(b" KEY") || label.ends_with(b" PARAMETERS") => Kind::OtherKey,
            _ => return None,
        })
    }

    pub fn quoted_label(&self) -> String {
        quote(self.label)
    }

    /// What the objects in the body look like, whatever the label says.
    pub fn content_kinds(&self) -> Vec<Kind> {
        let Ok(bytes) = self.decode() else { return Vec::new() };
        Kind::of_container(&bytes).into_iter().chain(leading_kinds(&bytes)).collect()
    }

    /// Windows certificate services label a PKCS#7 bundle CERTIFICATE.
    fn holds_bundle(&self) -> bool {
        // The first digits spell 30 82, two bytes of length, and 30: a certificate, and no bundle.
        if features::STD.built
            && let [b'M', b'I', b'I', b'+'..=b'z', b'+'..=b'z', b'D' | b'T' | b'j' | b'z', b'C', ..] =
                self.body.trim_ascii_start()
        {
            return false;
        }
        let mut rest = self.body;
        let digits: [u8; 8] = core::array::from_fn(|_| {
            rest = skip_blanks(rest);
            rest.split_off_first().copied().unwrap_or(0)
        });
        matches!(
            decode_base64(&digits).unwrap_or_default()[..],
            [0x30, 0x80, 0x06, ..] | [0x30, 0x82, _, _, 0x06, _] | [0x30, 0x83, _, _, _, 0x06]
        )
    }

    pub fn has_trust_settings(&self) -> bool {
        self.label == b"TRUSTED CERTIFICATE"
    }

    /// What may be a private key wipes itself.
    pub fn decode(&self) -> Result<Bytes> {
        let is_public = matches!(self.label, b"CERTIFICATE" | b"TRUSTED CERTIFICATE" | b"X509 CRL");
        let quickly = is_public.then(|| decode_public(self.body)).flatten().map(Bytes::from);
        let decoded = quickly.or_else(|| decode_base64(self.body).map(Bytes::from_owner));
        decoded.ok_or_else(|| error!(Malformed, "its base64 is damaged"))
    }
}

/// Padded base64 in lines of one width. Only private keys need constant time, which is several times slower.
fn decode_public(text: &[u8]) -> Option<Vec<u8>> {
    // Firmware would rather have one decoder.
    features::STD.require().ok()?;
    let (mut joined, mut rest) = (Vec::with_capacity(text.len()), text.trim_ascii());
    // RFC 7468's own form, whose lines are quick to copy since their length is constant.
    while let Some(([line @ .., b'\n'], after)) = rest.split_first_chunk::<65>() {
        joined.extend_from_slice(line);
        rest = after;
    }
    let width = memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len());
    while let Some(line) = rest.split_off(..width).filter(|line| !line.is_empty()) {
        joined.extend_from_slice(line);
        rest = rest.trim_ascii_start();
    }
    joined.extend_from_slice(rest);
    text::from_base64(joined)
}

/// Base64 with any white space, and with or without padding.
pub(super) fn decode_base64(text: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
    let mut buffer = Zeroizing::new(Vec::with_capacity(text.len()));
    let mut rest = skip_blanks(text);
    while let [c, tail @ ..] = rest {
        buffer.push(*c);
        rest = skip_blanks(tail);
    }
    let length = match buffer.last() {
        Some(b'=') => Base64::decode_in_place(&mut buffer).ok()?.len(),
        _ => Base64Unpadded::decode_in_place(&mut buffer).ok()?.len(),
    };
    buffer.truncate(length);
    Some(buffer)
}

/// Passes white space, no-break spaces, and the byte-order mark of a second file joined on.
fn skip_blanks(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        match text.strip_prefix(UTF8_MARK).or_else(|| text.strip_prefix("\u{a0}".as_bytes())) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// Firmware would rather be small than fast.
fn positions(byte: u8, text: &[u8]) -> impl Iterator<Item = usize> {
    let mut start = 0;
    core::iter::from_fn(move || {
        start += 1 + match features::STD.built {
            true => memchr::memchr(byte, &text[start..])?,
            false => text[start..].iter().position(|found| *found == byte)?,
        };
        Some(start - 1)
    })
}

pub(super) fn find(text: &[u8], pattern: &[u8]) -> Option<usize> {
    // The search is for a byte that PEM blocks lack, if the pattern has one.
    let rare = pattern.iter().position(|c| matches!(c, b'[' | b':')).unwrap_or(0);
    positions(pattern[rare], text.get(rare..)?).find(|start| text[*start..].starts_with(pattern))
}

fn count_lines(text: &[u8]) -> usize {
    let feeds = match features::STD.built {
        true => memchr::memchr_iter(b'\n', text).count(),
        false => positions(b'\n', text).count(),
    };
    feeds + positions(b'\r', text).filter(|place| text.get(place + 1) != Some(&b'\n')).count()
}

/// Every block of the text. What looks like part of a block and is not one is an error.
pub(super) fn blocks(text: &[u8]) -> Result<Vec<Block<'_>>> {
    let mut blocks = Vec::new();
    let (mut rest, mut counted, mut line) = (skip_blanks(text), 0, 1);
    while !rest.is_empty() {
        let offset = text.len() - rest.len();
        line += count_lines(&text[counted..offset]);
        counted = offset;
        let place = Place::Block { number: blocks.len() + 1, line };
        if let Some(after_begin) = rest.strip_prefix(BEGIN) {
            let (label, body, after_end) = place.locate(split_block(after_begin))?;
            blocks.push(Block { label, body, place });
            limits::INPUT_OBJECTS.check(blocks.len())?;
            rest = after_end;
        } else {
            let (prose, after) =
                rest.split_at(rest.iter().position(|c| matches!(c, b'\r' | b'\n')).unwrap_or(rest.len()));
            if is_broken_marker(prose) {
                return place.locate(Err(error!(Malformed, "its BEGIN line is damaged or missing")));
            }
            rest = after;
        }
        rest = skip_blanks(rest);
    }
    Ok(blocks)
}

/// A comment may hold a whole block, which is how people switch a root off.
fn is_broken_marker(line: &[u8]) -> bool {
    let cut_begin = line.len() > DASHES.len() && BEGIN.starts_with(line);
    let stray_end = find(line, END).is_some() && line.trim_ascii_end().ends_with(DASHES);
    let dashed = |dash: &&str| line.starts_with(dash.as_bytes());
    let mangled = ["-", "\u{2013}", "\u{2014}"].iter().any(dashed)
        && [&b"BEGIN CERT"[..], b"BEGIN X509", b"BEGIN TR"].iter().any(|word| find(line, word).is_some());
    !line.starts_with(b"#") && (cut_begin || stray_end || mangled)
}

/// The label, the body, and what follows the END line.
fn split_block(text: &[u8]) -> Result<(&[u8], &[u8], &[u8])> {
    let cut_off = || error!(Malformed, "it is cut off before its END line");
    let (label, rest) = text.split_at(find(text, DASHES).ok_or_else(cut_off)?);
    let rest = &rest[DASHES.len()..];
    let (body, rest) = rest.split_at(find(rest, DASHES).ok_or_else(cut_off)?);
    let end = rest.strip_prefix(END).ok_or_else(cut_off)?;
    let after = end.strip_prefix(label).and_then(|end| end.strip_prefix(DASHES));
    let after = after.ok_or_else(|| error!(Malformed, "its END line is cut off or has another label"))?;
    Ok((label, body, after))
}

pub fn label_of(der: &[u8]) -> Result<&'static str> {
    Ok(match Kind::of(der) {
        Some(Kind::Certificate) => "CERTIFICATE",
        Some(Kind::Crl) => "X509 CRL",
        Some(Kind::Csr) => "CERTIFICATE REQUEST",
        Some(Kind::Trc) => "TRC",
        Some(Kind::TrcPayload) => "TRC PAYLOAD",
        Some(Kind::PublicKey) => "PUBLIC KEY",
        Some(Kind::PrivateKey) if is_pkcs8(der) => "PRIVATE KEY",
        _ => bail!(Malformed, "the input is not the DER of an object that has a PEM label"),
    })
}

/// The strict form: 64 columns and LF.
pub fn encode(label: &str, der: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(der.len() / 48 * 65 + 2 * label.len() + 100);
    text.extend([BEGIN, label.as_bytes(), DASHES, b"\n"].concat());
    for line in der.chunks(48) {
        text.extend(Zeroizing::new(Base64::encode_string(line)).as_bytes());
        text.push(b'\n');
    }
    text.extend([END, label.as_bytes(), DASHES, b"\n"].concat());
    text
}
