//! Fetching from one log, of either kind, through the caller's HTTP client.

use alloc::sync::Arc;

use super::call::Call;
use super::log_entry::LogEntry;
use super::reply::Reply;
use super::tiles::{self, FULL_WIDTH, Fetched, Tiles};
use super::{Head, Log, data_tile};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text;
use crate::crypto;
use crate::merkle::prove::Nodes;
use crate::merkle::{Hash, Range, verify};

/// An RFC 6962 log may give few entries in a reply, and each batch costs a further call for its proof.
const BATCH_ENTRIES: u64 = 1024;
const BATCH_REPLIES: usize = 8;

/// The caller's HTTP client.
pub trait Transport {
    /// The body at a path below the log's URL, if it could be fetched.
    fn get(&mut self, path: &str) -> Option<&[u8]>;
}

/// The result of a verified inclusion proof.
pub struct Inclusion {
    pub proof: Vec<Hash>,
    /// The leaves up to and including this one.
    pub through: Range,
}

/// Fetches tree heads, entries and proofs from one log.
pub struct LogReader {
    pub(super) log: Arc<Log>,
    /// The origin of the log's checkpoints. An RFC 6962 log has none.
    origin: Option<String>,
    transport: Box<dyn Transport>,
    /// Cached hash tiles that gave a valid proof, with the size and root of their tree.
    kept: Option<((u64, Hash), Fetched)>,
}

impl LogReader {
    pub fn new(log: Arc<Log>, origin: Option<String>, transport: Box<dyn Transport>) -> Self {
        Self { log, origin, transport, kept: None }
    }

    fn get<'a>(transport: &'a mut dyn Transport, path: &str) -> Result<&'a [u8]> {
        transport.get(path).ok_or_else(|| error!(CallbackFailed, "{path} could not be fetched"))
    }

    fn ask(&mut self, call: Call) -> Result<Reply> {
        Reply::parse(&self.log, &call.awaited, Self::get(&mut *self.transport, &call.path)?)
            .within(&call.path)
    }

    /// After a failure no tile is kept, since any of them may be the damaged one.
    fn with_tiles<T>(
        &mut self,
        head: &Head,
        next: u64,
        prove: impl FnOnce(&mut Tiles) -> Result<T>,
    ) -> Result<T> {
        let tree = (head.size, head.root);
        let kept = self.kept.take().filter(|(of, _)| *of == tree).map(|(_, kept)| kept);
        let mut fetch = |path: &str, tile: &mut [u8]| {
            let Some(body) = self.transport.get(path) else { return Ok(false) };
            ensure!(body.len() == tile.len(), Malformed, "it has {} bytes, not {}", body.len(), tile.len());
            tile.copy_from_slice(body);
            Ok(true)
        };
        let mut tiles = Tiles::new(head, &mut fetch, kept.unwrap_or_default());
        let proved = prove(&mut tiles)?;
        self.kept = Some((tree, tiles.needed_from(next)));
        Ok(proved)
    }

    pub fn head(&mut self) -> Result<Head> {
        match &self.origin {
            Some(origin) => {
                Head::from_checkpoint(&self.log, origin, Self::get(&mut *self.transport, "checkpoint")?)
            }
            None => Head::from_json(&self.log, Self::get(&mut *self.transport, &Call::get_sth()?.path)?),
        }
    }

    /// The proof from the smaller head to the larger; empty if they need none.
    pub(super) fn consistency(&mut self, one: &Head, other: &Head) -> Result<Vec<Hash>> {
        let (small, large) = if one.size < other.size { (one, other) } else { (other, one) };
        if small.size == 0 || small.size == large.size {
            return Ok(Vec::new());
        }
        if self.origin.is_some() {
            return self.with_tiles(large, small.size, |tiles| tiles.consistency(small.size));
        }
        let proof = self.ask(Call::get_sth_consistency(small.size, large.size)?)?.proof.unwrap_or_default();
        ensure!(!proof.is_empty(), ProofInvalid, "the log's consistency proof is empty");
        Ok(proof)
    }

    fn ask_entries(&mut self, first: u64, last: u64) -> Result<Vec<LogEntry>> {
        let entries = self.ask(Call::get_entries(first, last)?)?.entries;
        ensure!(!entries.is_empty(), Malformed, "the log gives no entries from {first} on");
        Ok(entries)
    }

    /// At least one entry, from `first` on and below the head's size. They are not yet proved.
    pub(super) fn entries(&mut self, head: &Head, first: u64) -> Result<Vec<LogEntry>> {
        if self.origin.is_some() {
            let (number, skipped) = (first / FULL_WIDTH as u64, first as usize % FULL_WIDTH);
            let count = (head.size - number * FULL_WIDTH as u64).min(FULL_WIDTH as u64) as usize;
            let mut entries = tiles::fetch_tile("data", number, head.size, |path, width| {
                self.transport.get(path).map(|body| data_tile::parse(body, number, width, count)).transpose()
            })?;
            entries.drain(..skipped);
            return Ok(entries);
        }
        // Logs cut a reply at a multiple of their page size.
        let last = (first | (BATCH_ENTRIES - 1)).min(head.size - 1);
        let mut entries = Vec::new();
        for _ in 0..BATCH_REPLIES {
            entries.extend(self.ask_entries(first + entries.len() as u64, last)?);
            if entries.len() as u64 > last - first {
                break;
            }
        }
        Ok(entries)
    }

    /// Whether the log serves tiles. If so, a monitor fetches a proof even for the last batch of entries.
    /// The root hash alone would verify that batch, but other clients rely on the hash tiles, so they are
    /// checked too.
    pub(super) fn has_tiles(&self) -> bool {
        self.origin.is_some()
    }

    /// Fetches and verifies the inclusion proof for `index`. Passing the leaf hash saves a request, but
    /// the caller still has to check that the proved leaf is that one.
    pub(super) fn inclusion(&mut self, head: &Head, index: u64, leaf: Option<Hash>) -> Result<Inclusion> {
        let (leaf, proof) = if self.origin.is_some() {
            self.with_tiles(head, index + 1, |tiles| {
                tiles.inclusion(index).and_then(|proof| Ok((tiles.node(0, index)?, proof)))
            })?
        } else {
            let leaf =
                leaf.map_or_else(|| self.ask_entries(index, index).map(|entries| entries[0].leaf_hash), Ok)?;
            let mut reply = self.ask(Call::get_proof_by_hash(&leaf, head.size)?)?;
            // A log may hold the same leaf twice, so a lookup by hash may find another index. Asking by
            // index is only the fallback, as not all logs offer it.
            if reply.index != index {
                reply = self.ask(Call::get_entry_and_proof(index, head.size)?)?;
            }
            let proof = reply.proof.unwrap_or_default();
            verify::inclusion(index, head.size, &leaf, &head.root, &proof)
                .within(format_args!("entry {index}"))?;
            (leaf, proof)
        };
        Ok(Inclusion { through: Range::through(index, head.size, &leaf, &proof), proof })
    }

    /// Returns a certificate of the entry's chain, where 0 is the direct issuer.
    pub fn issuer(&mut self, entry: &LogEntry, index: usize) -> Result<Vec<u8>> {
        if let Some(der) = entry.issuer(index) {
            return Ok(der.into());
        }
        let fingerprint = entry
            .issuer_fingerprint(index)
            .ok_or_else(|| error!(InvalidArgument, "entry {} has no issuer {index}", entry.index))?;
        let path = format!("issuer/{}", text::hex(&fingerprint));
        let der = Self::get(&mut *self.transport, &path)?;
        ensure!(
            *crypto::Hash::Sha256.digest(der) == fingerprint,
            ProofInvalid,
            "{path} has another fingerprint"
        );
        Ok(der.into())
    }
}
