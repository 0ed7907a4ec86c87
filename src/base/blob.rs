//! The envelope of exported state: a tag, a version, the content, and a SHA-256 of all that.
//! docs/formats.md describes each content.

use sha2::{Digest, Sha256};

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire::Reader;

/// One kind of stored state: its tag, and its name in messages.
pub struct Format {
    pub tag: &'static [u8; 4],
    pub what: &'static str,
}

impl Format {
    /// In version 1.
    pub fn seal(&self, content: &[u8]) -> Vec<u8> {
        self.seal_version(1, content)
    }

    pub fn seal_version(&self, version: u8, content: &[u8]) -> Vec<u8> {
        let mut blob = [self.tag, &[version][..], content].concat();
        blob.extend_from_slice(&Sha256::digest(&blob));
        blob
    }

    /// In version 1.
    pub fn open<'a>(&self, blob: &'a [u8]) -> Result<Reader<'a>> {
        self.open_up_to(1, blob).map(|(_, reader)| reader)
    }

    /// The version, and the content.
    pub fn open_up_to<'a>(&self, newest: u8, blob: &'a [u8]) -> Result<(u8, Reader<'a>)> {
        let Some(([version, content @ ..], checksum)) =
            blob.strip_prefix(self.tag).and_then(<[u8]>::split_last_chunk::<32>)
        else {
            bail!(Malformed, "this is not {}", self.what);
        };
        ensure!(
            *Sha256::digest(&blob[..blob.len() - 32]) == *checksum,
            Malformed,
            "{} is damaged",
            self.what
        );
        ensure!(
            (1..=newest).contains(version),
            Malformed,
            "{} has version {version}, which needs a later release",
            self.what
        );
        Ok((*version, Reader::new(content, self.what)))
    }
}
