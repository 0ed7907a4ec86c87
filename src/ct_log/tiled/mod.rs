//! A Static CT log (C2SP static-ct-api). Submissions wait in a pool, and one sequencer at a time gives
//! them their places and stores them together. Only the tree's right edge is in memory.

mod edge;
mod http;
#[cfg(any(all(test, feature = "ct-log", feature = "sign"), feature = "fuzzing"))]
pub mod memory;
mod pool;
mod sequencer;
mod state;
#[cfg(all(test, feature = "ct-log", feature = "sign"))]
mod tests;

use alloc::sync::Arc;

pub use http::Answer;
use pool::Pool;
pub use pool::Submission;
use sequencer::Sequencer;

use super::admission::Roots;
use super::{Identity, broken, milliseconds};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::Time;
use crate::crypto::Signer;
use crate::merkle::note;
use crate::platform::Mutex;

/// What finds a duplicate: a key of 16 bytes, then the entry's timestamp and its index.
pub type Duplicate = [u8; 32];

/// The public files, and a database. After a failure a change may have been made or not.
pub trait Store: Send + Sync {
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>>;
    fn write(&self, path: &str, content: &[u8]) -> Result<()>;
    fn remove(&self, path: &str) -> Result<()>;
    fn load(&self) -> Result<Option<Vec<u8>>>;
    /// In one transaction, and only if the stored state's generation is the one before.
    fn swap(&self, generation: u64, state: &[u8], duplicates: &[Duplicate]) -> Result<()>;
    /// Completes each record whose key is known.
    fn find(&self, duplicates: &mut [Duplicate]) -> Result<()>;
}

/// What the operator chooses.
pub struct Settings<'a> {
    pub submission_url: &'a str,
    pub monitoring_url: &'a str,
    /// The first notAfter that is taken, and the first that is too late.
    pub window: Option<(Time, Time)>,
    pub pool_size: usize,
    pub is_new: bool,
}

pub struct TiledLog<S> {
    identity: Identity,
    origin: String,
    roots: Roots,
    window: Option<(Time, Time)>,
    metadata: String,
    pool: Mutex<Pool>,
    sequencer: Mutex<Sequencer>,
    pub store: S,
}

/// A URL without its scheme and its final slash.
fn origin_of(url: &str) -> Result<&str> {
    let rest = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://")).unwrap_or_default();
    let origin = rest.strip_suffix('/').unwrap_or(rest);
    let is_plain = origin.bytes().all(|byte| byte.is_ascii_graphic() && !b"?#@%".contains(&byte));
    ensure!(
        note::is_key_name(origin) && is_plain && origin.len() <= 255 && !origin.split('/').any(str::is_empty),
        InvalidArgument,
        "{} is not a URL such as https://log.example.com/2027h1/",
        quote(url)
    );
    Ok(origin)
}

impl<S: Store> TiledLog<S> {
    /// Storage is first used by `sequence`.
    pub fn new(signer: Arc<Signer>, roots: &[u8], settings: &Settings, store: S) -> Result<Self> {
        features::CT_LOG.require()?;
        ensure!(settings.pool_size > 0, InvalidArgument, "the pool needs room for a submission");
        ensure!(
            settings.window.is_none_or(|(start, end)| start < end),
            InvalidArgument,
            "the window for notAfter has to end after it starts"
        );
        let (identity, origin) = (Identity::new(signer)?, origin_of(settings.submission_url)?);
        origin_of(settings.monitoring_url)?;
        Ok(Self {
            metadata: http::metadata(&identity, origin, settings).to_string(),
            identity,
            origin: origin.into(),
            roots: Roots::load(roots).within("the accepted roots")?,
            window: settings.window,
            pool: Mutex::new(Pool::new(settings.pool_size)),
            sequencer: Mutex::new(Sequencer::new(settings.is_new)),
            store,
        })
    }

    /// Settles every submission in the pool, with a place or with a failure. Returns the published size.
    pub fn sequence(&self, time: Time) -> Result<u64> {
        features::CT_LOG.require()?;
        let now = milliseconds(time)?;
        let mut sequencer = self.sequencer.lock().map_err(broken)?;
        let batch = self.pool.lock().map_err(broken)?.take();
        let outcome = sequencer.round(self, &batch, now);
        for (position, submission) in batch.iter().enumerate() {
            let place = outcome.as_ref().ok().and_then(|(_, places)| places[position]);
            submission.settle(place)?;
        }
        outcome.map(|(size, _)| size)
    }
}
