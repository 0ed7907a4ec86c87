//! An entry's inclusion proof, with the checkpoint that it leads to (C2SP tlog-proof).
//!
//! ```text
//! c2sp.org/tlog-proof@v1
//! extra BASE64          optional, and not authenticated
//! index DECIMAL
//! BASE64 OF A HASH      any number, the leaf's sibling first
//!
//! the checkpoint, with its signatures
//! ```

use super::{Policy, Witnessed};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::from_base64;
use crate::base::time::Time;
use crate::merkle::{Hash, note, verify};

/// The index, the hashes, and the checkpoint.
fn parse(bytes: &[u8]) -> Result<(u64, Vec<Hash>, &str)> {
    let text = note::as_text(bytes)?;
    let mut lines = text.split('\n');
    ensure!(
        lines.next() == Some("c2sp.org/tlog-proof@v1"),
        Malformed,
        "its first line is not c2sp.org/tlog-proof@v1"
    );
    let mut line = lines.next().unwrap_or_default();
    if let Some(extra) = line.strip_prefix("extra ") {
        ensure!(from_base64(extra).is_some(), Malformed, "its extra data is not base64");
        line = lines.next().unwrap_or_default();
    }
    let index = line.strip_prefix("index ").and_then(note::parse_decimal);
    let index = index.ok_or_else(|| error!(Malformed, "it has no index that is a plain decimal number"))?;
    let hashes = lines.by_ref().take_while(|line| !line.is_empty()).map(note::parse_base64_hash);
    let path =
        hashes.collect::<Option<_>>().ok_or_else(|| error!(Malformed, "a hash is not 32 bytes in base64"))?;
    let checkpoint_bytes: usize = lines.map(|line| line.len() + 1).sum();
    ensure!(checkpoint_bytes > 1, Malformed, "it has no checkpoint after an empty line");
    Ok((index, path, &text[text.len() + 1 - checkpoint_bytes..]))
}

impl Witnessed {
    pub(super) fn check_inclusion(&mut self, index: u64, leaf: &Hash, path: &[Hash]) -> Result<()> {
        verify::inclusion(index, self.size, leaf, &self.root, path)?;
        self.index = Some(index);
        Ok(())
    }
}

impl Policy {
    /// `leaf` is the entry's leaf hash.
    pub fn verify_proof(
        &self,
        bytes: &[u8],
        leaf: &Hash,
        now: Option<Time>,
        found: &mut Witnessed,
    ) -> Result<()> {
        self.require_form(false)?;
        let (index, path, checkpoint) = parse(bytes).within("the proof")?;
        self.verify_note(checkpoint, now, found).within("the proof's checkpoint")?;
        found.check_inclusion(index, leaf, &path)
    }
}
