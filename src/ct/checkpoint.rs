//! Static CT checkpoints: a tree head as a signed note (C2SP static-ct-api, "Checkpoints", and
//! signed-note).
//!
//! The note has three lines of text (origin, tree size, root hash), an empty line, and signature lines.
//! The log's signature is a key ID of four bytes, and then:
//!
//! ```text
//! struct { uint64 timestamp; TreeHeadSignature signature; } RFC6962NoteSignature;
//! ```

use super::{Head, Log};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::wire::Reader;
use crate::crypto::Hash;

const RFC6962_SIGNATURE: u8 = 5;

impl Head {
    pub fn from_checkpoint(log: &Log, origin: &str, bytes: &[u8]) -> Result<Self> {
        verify(log, origin, bytes).within("the checkpoint")
    }
}

fn verify(log: &Log, origin: &str, bytes: &[u8]) -> Result<Head> {
    limits::CHECKPOINT_BYTES.check(bytes.len())?;
    let note = str::from_utf8(bytes).map_err(|_| error!(Malformed, "it is not UTF-8"))?;
    ensure!(
        !note.starts_with('\u{feff}'),
        Malformed,
        "it starts with a byte-order mark; keep the log's own bytes"
    );
    ensure!(
        !note.contains(|c: char| c < ' ' && c != '\n'),
        Malformed,
        "it has a control character, such as the CR of a CRLF; keep the log's own bytes"
    );
    let parts = note.strip_suffix('\n').and_then(|note| note.split_once("\n\n"));
    let (text, signatures) = parts.ok_or_else(|| {
        error!(Malformed, "it is not text, an empty line and signature lines, each with its newline")
    })?;

    // The signature covers the tree head and not the text, so nothing else may be in the text.
    let [named, size, root] = text.splitn(4, '\n').collect::<Vec<_>>()[..] else {
        bail!(Malformed, "its text is not exactly an origin, a size and a root");
    };
    ensure!(named == origin, BadSignature, "its origin is {}, not {}", quote(named), quote(origin));
    let size = size.parse::<u64>().ok().filter(|number| number.to_string() == size);
    let size = size.ok_or_else(|| error!(Malformed, "its size is not a plain decimal number"))?;
    let root = crate::base::text::from_base64(root).and_then(|root| root.try_into().ok());
    let root = root.ok_or_else(|| error!(Malformed, "its root is not 32 bytes in base64"))?;

    let key_hash = Hash::Sha256.digest(&[origin.as_bytes(), &[b'\n', RFC6962_SIGNATURE], &log.id].concat());
    let (mut head, mut signers) = (None, Vec::new());
    for (number, line) in (1..).zip(signatures.split('\n')) {
        limits::CHECKPOINT_SIGNATURES.check(number)?;
        let (name, signature) =
            split_line(line).ok_or_else(|| error!(Malformed, "its signature line {number} is malformed"))?;
        let (key_id, signature) = signature.split_at(4);
        let signer = (name, key_id.to_vec());
        ensure!(
            !signers.contains(&signer),
            Malformed,
            "it has two signatures under the name {} and one key id",
            quote(name)
        );
        signers.push(signer);
        if name == origin && *key_id == key_hash[..4] {
            let mut reader = Reader::new(signature, "its signature");
            head = Some(Head::verify(log, reader.number(8)?, size, root, reader.take_rest())?);
        }
    }
    head.ok_or_else(|| error!(BadSignature, "none of its signatures has the log's name and key id"))
}

fn split_line(line: &str) -> Option<(&str, Vec<u8>)> {
    let (name, signature) = line.strip_prefix("\u{2014} ")?.split_once(' ')?;
    let signature = crate::base::text::from_base64(signature).filter(|signature| signature.len() > 4)?;
    (!name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c == '+')).then_some((name, signature))
}
