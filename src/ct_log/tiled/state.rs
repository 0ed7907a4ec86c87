//! The one value that a log changes by compare-and-swap. docs/formats.md has its bytes.

use crate::base::blob::Format;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{limits, wire};

const FORMAT: Format = Format { tag: b"CSLS", what: "the log's state" };

/// The latest checkpoint, with all that is new under it. So whoever loads it can finish publishing it.
#[derive(Default)]
pub struct State {
    /// One more with each swap.
    pub generation: u64,
    /// The generation with which the present instance took over.
    pub writer: u64,
    /// The size before the batch. That tree's tiles are all stored.
    pub earlier_size: u64,
    pub checkpoint: Vec<u8>,
    /// A run of TileLeafs.
    pub batch: Vec<u8>,
    /// The batch's issuers that may not be stored yet.
    pub issuers: Vec<Vec<u8>>,
}

impl State {
    pub fn seal(&self) -> Result<Vec<u8>> {
        let mut content = Vec::with_capacity(self.batch.len() + 1024);
        for number in [self.generation, self.writer, self.earlier_size] {
            wire::put_number(&mut content, 8, number);
        }
        for part in [&self.checkpoint, &self.batch].into_iter().chain(&self.issuers) {
            wire::put_vector(&mut content, 4, part)?;
        }
        Ok(FORMAT.seal(&content))
    }

    pub fn open(blob: &[u8]) -> Result<Self> {
        limits::DATA_TILE_BYTES.check(blob.len())?;
        let mut reader = FORMAT.open(blob)?;
        let mut state = Self {
            generation: reader.number(8)?,
            writer: reader.number(8)?,
            earlier_size: reader.number(8)?,
            checkpoint: reader.vector(4)?.into(),
            batch: reader.vector(4)?.into(),
            issuers: Vec::new(),
        };
        ensure!(state.generation < 1 << 62, Malformed, "the log's state has an impossible generation");
        while !reader.is_empty() {
            let issuer = reader.vector(4)?;
            ensure!(issuer.len() >= 64, Malformed, "an issuer in the log's state is no certificate");
            state.issuers.push(issuer.into());
        }
        Ok(state)
    }
}
