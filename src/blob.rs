//! The envelope of exported state: a tag, a version, the content, and a SHA-256 of all that.
//! docs/formats.md describes each content.

use crate::crypto::Hash;
use crate::error::Result;
use crate::wire::Reader;

/// One kind of stored state: its tag, and its name in messages.
pub struct Format {
    pub tag: &'static [u8; 4],
    pub what: &'static str,
}

const VERSION: u8 = 1;

impl Format {
    pub fn seal(&self, content: &[u8]) -> Vec<u8> {
        let mut blob = [self.tag, &[VERSION][..], content].concat();
        blob.extend_from_slice(&Hash::Sha256.digest(&blob));
        blob
    }

    pub fn open<'a>(&self, blob: &'a [u8]) -> Result<Reader<'a>> {
        let Some(([version, content @ ..], checksum)) =
            blob.strip_prefix(self.tag).and_then(<[u8]>::split_last_chunk::<32>)
        else {
            bail!(Malformed, "this is not {}", self.what);
        };
        ensure!(
            *Hash::Sha256.digest(&blob[..blob.len() - 32]) == *checksum,
            Malformed,
            "{} is damaged",
            self.what
        );
        ensure!(
            *version == VERSION,
            Malformed,
            "{} has version {version}, which needs a later release",
            self.what
        );
        Ok(Reader::new(content, self.what))
    }
}
