//! Checkpoints: a log's tree head as a signed note (C2SP tlog-checkpoint and signed-note). This reads
//! one, and checks no signature.
//!
//! ```text
//! origin
//! size, in decimal
//! root hash, in base64
//! extension lines, if any
//!
//! — name base64(key id[4] || signature)
//! ```

use super::{Hash, empty_root};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::{from_base64, quote};

/// One signature of a note.
pub struct SignatureLine<'a> {
    pub name: &'a str,
    pub key_id: [u8; 4],
    pub signature: Vec<u8>,
}

/// The text of a checkpoint, and what it says.
pub struct Checkpoint<'a> {
    /// With its final newline, as it is signed.
    pub text: &'a str,
    pub origin: &'a str,
    pub size: u64,
    pub root: Hash,
    pub has_extensions: bool,
}

/// A number with no sign and no leading zero, which has only this one spelling.
pub fn parse_decimal(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| !text.starts_with('+') && (text == "0" || !text.starts_with('0')))
}

pub fn parse_base64_hash(text: &str) -> Option<Hash> {
    from_base64(text)?.try_into().ok()
}

/// The name of a key: not empty, with no plus sign and no white space.
pub fn is_key_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c == '+')
}

/// UTF-8 with no control character but the newline. Signatures cover the very bytes, so none is mended.
pub fn as_text(bytes: &[u8]) -> Result<&str> {
    limits::CHECKPOINT_BYTES.check(bytes.len())?;
    let text = str::from_utf8(bytes).map_err(|_| error!(Malformed, "it is not UTF-8"))?;
    ensure!(
        !text.starts_with('\u{feff}'),
        Malformed,
        "it starts with a byte-order mark; keep the log's own bytes"
    );
    ensure!(
        !bytes.iter().any(|byte| *byte < b' ' && *byte != b'\n'),
        Malformed,
        "it has a control character, such as the CR of a CRLF; keep the log's own bytes"
    );
    Ok(text)
}

impl<'a> SignatureLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (name, encoded) = line.strip_prefix("\u{2014} ")?.split_once(' ')?;
        let bytes = from_base64(encoded)?;
        let (key_id, signature) = bytes.split_first_chunk()?;
        (is_key_name(name) && !signature.is_empty()).then(|| Self {
            name,
            key_id: *key_id,
            signature: signature.into(),
        })
    }
}

impl<'a> Checkpoint<'a> {
    /// Reads a whole note, which `as_text` has passed.
    pub fn parse(note: &'a str) -> Result<(Self, Vec<SignatureLine<'a>>)> {
        let mut lines = note.split_terminator('\n');
        let text: Vec<_> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let mut signatures: Vec<SignatureLine> = Vec::new();
        for (number, line) in (1..).zip(lines) {
            limits::CHECKPOINT_SIGNATURES.check(number)?;
            let line = SignatureLine::parse(line)
                .ok_or_else(|| error!(Malformed, "its signature line {number} is malformed"))?;
            ensure!(
                signatures.iter().all(|known| (known.name, known.key_id) != (line.name, line.key_id)),
                Malformed,
                "it has two signatures under the name {} and one key id",
                quote(line.name)
            );
            signatures.push(line);
        }
        ensure!(
            note.ends_with('\n') && !signatures.is_empty(),
            Malformed,
            "it is not text, an empty line and signature lines, each with its newline"
        );

        let [origin, size, root, ref extensions @ ..] = text[..] else {
            bail!(Malformed, "its text does not start with an origin, a size and a root");
        };
        let size =
            parse_decimal(size).ok_or_else(|| error!(Malformed, "its size is not a plain decimal number"))?;
        let root =
            parse_base64_hash(root).ok_or_else(|| error!(Malformed, "its root is not 32 bytes in base64"))?;
        ensure!(
            size > 0 || root == empty_root(),
            Malformed,
            "its size is 0, and its root is not the empty tree's"
        );
        let text = &note[..text.iter().map(|line| line.len() + 1).sum()];
        Ok((Self { text, origin, size, root, has_extensions: !extensions.is_empty() }, signatures))
    }
}
