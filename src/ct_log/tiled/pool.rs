//! Submissions that have been admitted, and wait for their places.

use alloc::sync::Arc;

use bytes::Bytes;

use super::Duplicate;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{limits, wire};
use crate::crypto;
use crate::ct::entry::{self, Entry};
use crate::ct_log::broken;
use crate::merkle::Hash;
use crate::platform::Mutex;
use crate::x509::Certificate;

/// When and where an entry was logged.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub timestamp: u64,
    pub index: u64,
}

/// The first bytes of a `Duplicate`.
pub type Key = [u8; 16];

impl Place {
    /// The SCT's one extension: type 0, a length of 5, and the index.
    pub fn extensions(self) -> Vec<u8> {
        let mut extensions = vec![0, 0, 5];
        wire::put_number(&mut extensions, 5, self.index);
        extensions
    }

    pub fn under(self, key: &Key) -> Duplicate {
        let mut record = [0; 32];
        record[..16].copy_from_slice(key);
        record[16..24].copy_from_slice(&self.timestamp.to_be_bytes());
        record[24..].copy_from_slice(&self.index.to_be_bytes());
        record
    }

    pub fn of(record: &Duplicate) -> Self {
        let numbers = record.as_chunks().0;
        Self { timestamp: u64::from_be_bytes(numbers[2]), index: u64::from_be_bytes(numbers[3]) }
    }
}

/// A chain that the log has admitted.
pub struct Submission {
    pub(super) entry: Entry,
    pub(super) key: Key,
    /// The rest of its TileLeaf: the precertificate if it is one, and the issuers' fingerprints.
    unhashed: Vec<u8>,
    pub(super) issuers: Vec<(Hash, Bytes)>,
    pub(super) log_id: Hash,
    /// Empty while it waits. Then its place, unless it has to be sent again.
    pub(super) outcome: Mutex<Option<Option<Place>>>,
}

impl Submission {
    pub(super) fn new(log_id: Hash, entry: Entry, chain: &[Arc<Certificate>]) -> Result<Self> {
        let with_fingerprint = |der: &Bytes| (crypto::Hash::sha256(der), der.clone());
        let issuers: Vec<_> = chain[1..].iter().map(|issuer| with_fingerprint(issuer.der())).collect();
        let mut unhashed = Vec::new();
        if entry::is_precertificate(&chain[0]) {
            wire::put_vector(&mut unhashed, 3, chain[0].der())?;
        }
        let fingerprints: Vec<u8> = issuers.iter().flat_map(|(fingerprint, _)| *fingerprint).collect();
        wire::put_vector(&mut unhashed, 2, &fingerprints)?;
        let key = crypto::Hash::sha256(entry.as_bytes()).as_chunks().0[0];
        let submission = Self { entry, key, unhashed, issuers, log_id, outcome: Mutex::new(None) };
        limits::TILE_ENTRY_BYTES.check(submission.tile_leaf(Place::default())?.len()).map(|()| submission)
    }

    /// What the tree hashes, and the SCT signs.
    pub(super) fn leaf(&self, place: Place) -> Result<Vec<u8>> {
        self.entry.to_leaf(place.timestamp, &place.extensions())
    }

    /// What a data tile holds.
    pub(super) fn tile_leaf(&self, place: Place) -> Result<Vec<u8>> {
        Ok([&self.leaf(place)?[2..], &self.unhashed].concat())
    }

    fn bytes(&self) -> usize {
        let issuers: usize = self.issuers.iter().map(|(_, der)| der.len()).sum();
        self.entry.as_bytes().len() + self.unhashed.len() + issuers
    }

    pub(super) fn settle(&self, place: Option<Place>) -> Result<()> {
        *self.outcome.lock().map_err(broken)? = Some(place);
        Ok(())
    }
}

/// The next batch.
pub struct Pool {
    waiting: Vec<Arc<Submission>>,
    bytes: usize,
    room: usize,
}

impl Pool {
    pub fn new(room: usize) -> Self {
        Self { waiting: Vec::new(), bytes: 0, room }
    }

    pub fn is_full(&self) -> bool {
        self.waiting.len() >= self.room || self.bytes >= limits::LOG_POOL_BYTES.most
    }

    /// False if there is no room.
    pub fn add(&mut self, submission: &Arc<Submission>) -> bool {
        if self.is_full() {
            return false;
        }
        self.bytes += submission.bytes();
        self.waiting.push(Arc::clone(submission));
        true
    }

    pub fn take(&mut self) -> Vec<Arc<Submission>> {
        self.bytes = 0;
        core::mem::take(&mut self.waiting)
    }
}
