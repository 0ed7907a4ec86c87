//! Logs: their keys, and what a list says of them.

use std::sync::Arc;

use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::Sct;
use super::json::base64;
use super::log_list::{self, Listing};
use crate::crypto::{Algorithm, Curve, Hash, KeyCache, PublicKey, Scheme, Signer};
use crate::error::{Result, Within};
use crate::input::{self, Kind};
use crate::merkle;
use crate::time::Time;
use crate::wire::Reader;
use crate::{features, limits};

/// RFC 5246 7.4.1.4.1
const SHA256: u8 = 4;
const RSA: u8 = 1;
const ECDSA: u8 = 3;

#[derive(Clone)]
pub struct Log {
    pub id: merkle::Hash,
    /// A list may name a key that we cannot use; that fails only its own signatures.
    key: Result<(Bytes, Scheme)>,
    key_cache: Arc<KeyCache>,
    /// The maximum merge delay, in seconds.
    pub mmd: u64,
    /// Whether the caller named this key, and so trusts it whatever a list says.
    pub named: bool,
    pub listing: Option<Listing>,
}

/// RFC 6962 2.1.4: the algorithm of a log's key, and how a DigitallySigned names it.
fn algorithm_of(scheme: Scheme) -> Result<(Algorithm, [u8; 2])> {
    match scheme {
        Scheme::Ecdsa(Curve::P256) => Ok((Algorithm::Ecdsa(Hash::Sha256), [SHA256, ECDSA])),
        Scheme::Rsa => Ok((Algorithm::RsaPkcs1(Hash::Sha256), [SHA256, RSA])),
        other => bail!(UnsupportedAlgorithm, "a log's key is p256 or rsa, not {}", other.name()),
    }
}

impl Log {
    /// What every public log that has a delay promises.
    pub const USUAL_MMD: u64 = 86_400;

    pub(super) fn new(spki: &Bytes, mmd: u64, listing: Option<Listing>) -> Self {
        let key = PublicKey::parse(spki)
            .and_then(|key| algorithm_of(key.scheme()).map(|_| (spki.clone(), key.scheme())));
        Self {
            id: Sha256::digest(spki).into(),
            key: key.within("the log's key"),
            key_cache: Arc::new(KeyCache::new(0)),
            mmd,
            named: listing.is_none(),
            listing,
        }
    }

    /// One log for each public key of a file.
    pub fn from_keys(bytes: &[u8], mmd: u64) -> Result<Vec<Self>> {
        features::CT.require()?;
        let logs =
            input::read(bytes, &[Kind::PublicKey])?.into_iter().map(|key| Self::new(&key.der, mmd, None));
        logs.map(|log| log.key.clone().map(|_| log)).collect()
    }

    /// The log that a signer can speak for.
    pub fn of_signer(signer: &Signer) -> Result<Self> {
        let log = Self::new(&signer.key.clone().into(), Self::USUAL_MMD, None);
        let (algorithm, _) = algorithm_of(log.key.clone()?.1)?;
        ensure!(
            signer.algorithm == algorithm,
            UnsupportedAlgorithm,
            "a log with this key signs with {algorithm}, not {}",
            signer.algorithm
        );
        Ok(log)
    }

    /// How this log's DigitallySigned begins.
    pub fn signature_label(&self) -> Result<[u8; 2]> {
        Ok(algorithm_of(self.key.clone()?.1)?.1)
    }

    /// Checks a DigitallySigned (RFC 5246 4.7).
    pub(super) fn verify(&self, message: &[u8], digitally_signed: &[u8]) -> Result<()> {
        features::CT.require()?;
        let (key, scheme) = self.key.as_ref().map_err(Clone::clone)?;
        let (label, signature) = split_signature(digitally_signed)?;
        let (algorithm, expected) = algorithm_of(*scheme)?;
        ensure!(
            label == expected,
            BadSignature,
            "the signature is not labelled {algorithm}, which the log's key needs"
        );
        self.key_cache.verify(key, algorithm, message, signature).map(drop)
    }
}

pub(super) fn split_signature(digitally_signed: &[u8]) -> Result<([u8; 2], &[u8])> {
    let mut reader = Reader::new(digitally_signed, "the signature");
    let parts = (reader.array()?, reader.vector(2)?);
    reader.finish().map(|()| parts)
}

#[derive(Clone, Default)]
pub struct Logs {
    /// Sorted by id.
    logs: Vec<Arc<Log>>,
    /// When the oldest list was published, if it says.
    pub list_time: Option<Time>,
    pub has_list: bool,
}

impl Logs {
    pub fn add_keys(&mut self, bytes: &[u8]) -> Result<()> {
        Log::from_keys(bytes, Log::USUAL_MMD)?.into_iter().try_for_each(|log| self.add(log))
    }

    pub fn add_list(&mut self, bytes: &[u8]) -> Result<()> {
        features::CT.require()?;
        let (published, logs) = log_list::parse(bytes).within("the log list")?;
        self.has_list = true;
        self.list_time = self.list_time.into_iter().chain(published).min();
        logs.into_iter().try_for_each(|log| self.add(log))
    }

    /// Of two lists, the newer says what state a log is in.
    fn add(&mut self, log: Log) -> Result<()> {
        match self.logs.binary_search_by_key(&log.id, |known| known.id) {
            Err(position) => self.logs.insert(position, Arc::new(log)),
            Ok(position) => {
                let known = Arc::make_mut(&mut self.logs[position]);
                let published = |log: &Log| log.listing.as_ref().map(|listing| listing.published);
                known.named |= log.named;
                if published(&log) > published(known) {
                    *known = Log { named: known.named, ..log };
                }
            }
        }
        limits::CT_LOGS.check(self.logs.len())
    }

    pub fn with_key_cache(&self, cache: &Arc<KeyCache>) -> Self {
        let sharing = |log: &Arc<Log>| Arc::new(Log { key_cache: Arc::clone(cache), ..Log::clone(log) });
        Self { logs: self.logs.iter().map(sharing).collect(), ..*self }
    }

    pub fn of(&self, sct: &Sct) -> Result<&Arc<Log>> {
        self.find(&sct.log_id)
            .ok_or_else(|| error!(SctUnknownLog, "the SCT is from the unknown log {}", base64(&sct.log_id)))
    }

    pub fn find(&self, id: &merkle::Hash) -> Option<&Arc<Log>> {
        self.logs.binary_search_by_key(id, |known| known.id).ok().map(|position| &self.logs[position])
    }
}
