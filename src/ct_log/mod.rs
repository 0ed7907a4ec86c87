//! The log's side of Certificate Transparency (RFC 6962 3 and 4).

mod admission;
pub mod http;
mod ledger;
mod record;
#[cfg(all(test, feature = "ct-log", feature = "sign"))]
mod tests;
pub mod tiled;

use alloc::sync::Arc;

use admission::Roots;
use ledger::Ledger;
use record::{Content, StoredEntry};

use crate::base::error::{Error, Result, Within};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, wire};
use crate::crypto::Signer;
use crate::ct::{self, Head, Log, Sct};
use crate::merkle;
use crate::platform::{Mutex, MutexGuard, RwLock, RwLockReadGuard};

/// A journal of numbered records, which only grows.
pub trait Storage: Send + Sync {
    fn count(&self) -> Result<u64>;
    fn read(&self, number: u64) -> Result<Vec<u8>>;
    /// After a failure the record may or may not be there.
    fn append(&self, number: u64, record: &[u8]) -> Result<()>;
}

/// A log's key pair.
struct Identity {
    log: Log,
    signer: Arc<Signer>,
}

impl Identity {
    fn new(signer: Arc<Signer>) -> Result<Self> {
        Ok(Self { log: Log::of_signer(&signer)?, signer })
    }

    /// Signs a message, and encodes the signature as TLS's DigitallySigned.
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>> {
        let mut signature = self.log.signature_label()?.to_vec();
        wire::put_vector(&mut signature, 2, &self.signer.sign(message)?).map(|()| signature)
    }
}

/// An RFC 6962 log, over storage that the caller provides.
pub struct Server<S> {
    identity: Identity,
    roots: Roots,
    pub storage: S,
    /// This lock is held from choosing a timestamp until its record is stored. Its value is true after a
    /// failed append, when storage may hold a record that the ledger lacks.
    writer: Mutex<bool>,
    ledger: RwLock<Ledger>,
}

fn broken<T>(_: T) -> Error {
    error!(Internal, "an earlier fault has left the log unusable; start it again")
}

fn milliseconds(time: Time) -> Result<u64> {
    time.millis().try_into().map_err(|_| error!(InvalidArgument, "a log's clock cannot be before 1970"))
}

impl<S: Storage> Server<S> {
    pub fn open(signer: Arc<Signer>, roots: &[u8], storage: S) -> Result<Self> {
        features::CT_LOG.require()?;
        let server = Self {
            identity: Identity::new(signer)?,
            roots: Roots::load(roots).within("the accepted roots")?,
            storage,
            writer: Mutex::new(false),
            ledger: RwLock::default(),
        };
        server.catch_up().map(|()| server)
    }

    fn ledger(&self) -> Result<RwLockReadGuard<'_, Ledger>> {
        self.ledger.read().map_err(broken)
    }

    fn read(&self, number: u64) -> Result<Content> {
        let content =
            self.storage.read(number).and_then(|bytes| record::open(&self.identity.log, number, &bytes));
        content.within(format_args!("the log's record {number}"))
    }

    /// Takes in the records that storage has and the ledger lacks.
    fn catch_up(&self) -> Result<()> {
        let (known, stored) = (self.ledger()?.records(), self.storage.count()?);
        ensure!(stored >= known, CtTreeShrank, "storage has {stored} of the log's {known} records");
        for number in known..stored {
            let content = self.read(number)?;
            let taken = self.ledger.write().map_err(broken)?.take(&content);
            taken.within(format_args!("the log's record {number}"))?;
        }
        let head = self.ledger()?.head().cloned();
        head.map_or(Ok(()), |head| head.verify(&self.identity.log).map(drop))
            .within("the log's last tree head")
    }

    fn lock_writer(&self) -> Result<MutexGuard<'_, bool>> {
        let mut in_doubt = self.writer.lock().map_err(broken)?;
        if *in_doubt {
            self.catch_up()?;
            *in_doubt = false;
        }
        Ok(in_doubt)
    }

    /// Stores a record and only then adds it to the ledger, so that no client sees what a crash could
    /// lose.
    fn commit(&self, in_doubt: &mut bool, content: &Content) -> Result<()> {
        let number = self.ledger()?.records();
        let record = record::seal(&self.identity.log, number, content)?;
        *in_doubt = true;
        self.storage.append(number, &record)?;
        self.ledger.write().map_err(broken)?.take(content)?;
        *in_doubt = false;
        Ok(())
    }

    fn entry(&self, index: u64) -> Result<StoredEntry> {
        let (number, leaf_hash) = self.ledger()?.locate(index)?;
        match self.read(number)? {
            Content::Entry(entry) if merkle::leaf_hash(&entry.leaf) == leaf_hash => Ok(entry),
            _ => bail!(CtFork, "the log's record {number} has changed since it was stored"),
        }
    }

    fn add(&self, entry: &ct::entry::Entry, extra_data: Vec<u8>, time: Time) -> Result<Sct> {
        let sct = |stored: &StoredEntry| {
            let (timestamp, signature) = (stored.timestamp()?, stored.signature.clone());
            Ok(Sct { log_id: self.identity.log.id, timestamp, extensions: Vec::new(), signature })
        };
        let mut in_doubt = self.lock_writer()?;
        let timestamp = self.ledger()?.next_entry_timestamp(milliseconds(time)?);
        let leaf = entry.to_leaf(timestamp, &[])?;
        let known = self.ledger()?.find_submission(&leaf)?;
        if let Some(index) = known {
            drop(in_doubt);
            return sct(&self.entry(index)?);
        }
        let stored = StoredEntry { signature: self.identity.sign(&leaf)?, leaf, extra_data };
        let sct = sct(&stored)?;
        self.commit(&mut in_doubt, &Content::Entry(stored)).map(|()| sct)
    }

    /// Signs and stores a head over every entry.
    pub fn sequence(&self, time: Time) -> Result<()> {
        features::CT_LOG.require()?;
        let mut in_doubt = self.lock_writer()?;
        let mut head = self.ledger()?.next_head(milliseconds(time)?)?;
        head.signature = self.identity.sign(&Head::signed_bytes(head.timestamp, head.size, &head.root))?;
        self.commit(&mut in_doubt, &Content::Head(head))
    }

    pub fn pending(&self) -> u64 {
        self.ledger().map_or(0, |ledger| ledger.tree().size() - ledger.published_size())
    }
}
