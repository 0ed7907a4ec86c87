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
use crate::base::prelude::*;
use crate::base::text::{base64, quote};
use crate::base::wire::Reader;
use crate::crypto::Hash;
use crate::merkle::note::{self, Checkpoint};

const RFC6962_SIGNATURE: u8 = 5;

impl Head {
    pub fn from_checkpoint(log: &Log, origin: &str, bytes: &[u8]) -> Result<Self> {
        verify(log, origin, bytes).within("the checkpoint")
    }

    pub fn checkpoint_of(
        log: &Log,
        origin: &str,
        timestamp: u64,
        size: u64,
        root: &[u8],
        signature: &[u8],
    ) -> String {
        let line = [&key_id(&log.id, origin)[..], &timestamp.to_be_bytes(), signature].concat();
        format!("{origin}\n{size}\n{}\n\n\u{2014} {origin} {}\n", base64(root), base64(&line))
    }
}

fn key_id(log_id: &[u8], origin: &str) -> [u8; 4] {
    Hash::sha256(&[origin.as_bytes(), &[b'\n', RFC6962_SIGNATURE], log_id].concat()).as_chunks().0[0]
}

fn verify(log: &Log, origin: &str, bytes: &[u8]) -> Result<Head> {
    let (Checkpoint { origin: named, size, root, has_extensions, .. }, lines) =
        Checkpoint::parse(note::as_text(bytes)?)?;
    // The signature covers the tree head and not the text, so nothing else may be in the text.
    ensure!(!has_extensions, Malformed, "its text is not exactly an origin, a size and a root");
    ensure!(named == origin, BadSignature, "its origin is {}, not {}", quote(named), quote(origin));

    let key_id = key_id(&log.id, origin);
    let Some(line) = lines.iter().find(|line| line.name == origin && line.key_id == key_id) else {
        bail!(BadSignature, "none of its signatures has the log's name and key id");
    };
    let mut reader = Reader::new(&line.signature, "its signature");
    Head::verify(log, reader.number(8)?, size, root, reader.take_rest())
}
