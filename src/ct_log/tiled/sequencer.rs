//! One round of the log: swap the state, write the tiles, publish the checkpoint.
//!
//! The swap decides. Nothing is written or answered that the stored state does not contain, so the log
//! cannot fork; and the state holds the whole batch, so a crash after the swap loses nothing.

use alloc::collections::VecDeque;
use alloc::sync::Arc;

use super::edge::{Edge, File};
use super::pool::{Place, Submission};
use super::state::State;
use super::{Duplicate, Store, TiledLog};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::crypto;
use crate::ct::Head;
use crate::ct::tiles::{FULL_WIDTH, HEIGHT};
use crate::merkle::{self, Hash};
use crate::platform::{HashMap, HashSet};

const CHECKPOINT: &str = "checkpoint";
/// An idle log signs anew this often, well within the merge delay of a minute.
const IDLE_MS: u64 = 10_000;
/// A reader with a cached checkpoint still finds its partial tiles for this long.
const PARTIAL_TILE_MS: u64 = 10_000;
/// Timestamps never go back. With a clock that is further behind, SCTs would be from the future.
const MOST_CLOCK_LAG_MS: u64 = 5_000;
/// A busy instance may swap between our load and our swap.
const TAKEOVER_TRIES: usize = 20;
/// Bounds on a round's work besides its batch, since storage may be far away.
const MOST_TILES_READ: usize = 64;
const MOST_FILES_REMOVED: usize = 16;
/// Forgetting an issuer only makes the log write it again.
const MOST_ISSUERS_KNOWN: usize = 50_000;

/// A stored state, and the tree that it signs.
struct Tree {
    state: State,
    timestamp: u64,
    edge: Edge,
}

#[derive(Default)]
pub struct Sequencer {
    is_new: bool,
    /// Our mark in the state, once we have taken over.
    writer: Option<u64>,
    /// The largest size that we know was stored.
    stored_size: u64,
    /// Absent at the start and after any failure, when only storage knows.
    published: Option<Tree>,
    issuers: HashSet<Hash>,
    /// The partial tiles that we wrote: those still needed, and those replaced, each with the time.
    partial: Vec<String>,
    replaced: VecDeque<(u64, String)>,
}

fn issuer_path(der: &[u8]) -> String {
    format!("issuer/{}", hex(&crypto::Hash::sha256(der)))
}

impl<S: Store> TiledLog<S> {
    fn head_of(&self, checkpoint: &[u8]) -> Result<Head> {
        Head::from_checkpoint(&self.identity.log, &self.origin, checkpoint)
    }

    fn checkpoint(&self, edge: &Edge, timestamp: u64) -> Result<Vec<u8>> {
        let (log, root) = (&self.identity.log, edge.root()?);
        let signature = self.identity.sign(&Head::signed_bytes(timestamp, edge.size, &root))?;
        Ok(Head::checkpoint_of(log, &self.origin, timestamp, edge.size, &root, &signature).into())
    }

    fn load_state(&self) -> Result<Option<State>> {
        self.store.load()?.map(|blob| State::open(&blob)).transpose()
    }

    /// The stored tree and the tiles of its last batch, if the database and the files agree.
    fn load_tree(&self) -> Result<Option<(Tree, Vec<File>)>> {
        // In this order, since another instance may be moving both on.
        let served = self.store.read(CHECKPOINT)?.map(|bytes| self.head_of(&bytes));
        let served = served.transpose().within("the tiles are not those of this key and URL")?;
        let Some(state) = self.load_state()? else {
            ensure!(served.is_none(), CtTreeShrank, "the tiles have a checkpoint, but the database is empty");
            return Ok(None);
        };
        let head = self.head_of(&state.checkpoint).within("the database is not that of this key and URL")?;
        ensure!(served.is_some() || head.size == 0, CtTreeShrank, "the checkpoint is missing from the tiles");
        let served = served.unwrap_or_else(|| head.clone());
        ensure!(
            served.size <= head.size,
            CtTreeShrank,
            "the database is an old copy: it has {} entries, and the tiles have {}",
            head.size,
            served.size
        );
        let mut edge = Edge::read(&self.store, state.earlier_size)?;
        let files = edge.grow(&state.batch)?;
        ensure!(
            (edge.size, edge.root()?) == (head.size, head.root)
                && (served.size < head.size || served.root == head.root),
            CtFork,
            "the tiles and the database hold different trees"
        );
        Ok(Some((Tree { state, timestamp: head.timestamp.max(served.timestamp), edge }, files)))
    }
}

impl Sequencer {
    pub fn new(is_new: bool) -> Self {
        Self { is_new, ..Self::default() }
    }

    /// Marks the state as ours, which stops any other instance at its next swap.
    fn take_over(&self, log: &TiledLog<impl Store>, now: u64) -> Result<u64> {
        // An instance that is set up wrongly must fail before it stops a good one.
        let Some((tree, _)) = log.load_tree()? else {
            ensure!(
                self.is_new,
                InvalidArgument,
                "there is no log in this storage, and no new one was asked for"
            );
            let first = State { checkpoint: log.checkpoint(&Edge::default(), now)?, ..State::default() };
            return log.store.swap(0, &first.seal()?, &[]).map(|()| 0);
        };
        ensure!(
            !self.is_new || tree.edge.size == 0,
            InvalidArgument,
            "a new log was asked for, but this storage has one, with {} entries",
            tree.edge.size
        );
        // Nor may one that cannot write. A root's file is right in any tree.
        log.roots.first().map(|root| log.store.write(&issuer_path(root), root)).transpose()?;
        let attempt = || {
            let state = log.load_state()?.ok_or_else(|| error!(CtTreeShrank, "the database is empty"))?;
            let generation = state.generation + 1;
            let ours = State { generation, writer: generation, ..state };
            log.store.swap(generation, &ours.seal()?, &[]).map(|()| generation)
        };
        (1..TAKEOVER_TRIES).fold(attempt(), |outcome, _| outcome.or_else(|_| attempt()))
    }

    /// Finds out what storage holds, and finishes publishing it.
    fn recover(&mut self, log: &TiledLog<impl Store>, now: u64) -> Result<Tree> {
        let has_failed = self.writer.is_some();
        if !has_failed {
            self.writer = Some(self.take_over(log, now)?);
        }
        let (mut tree, files) =
            log.load_tree()?.ok_or_else(|| error!(CtTreeShrank, "the database is empty"))?;
        ensure!(
            tree.edge.size >= self.stored_size,
            CtTreeShrank,
            "the database has gone back to an old copy"
        );
        ensure!(
            self.writer == Some(tree.state.writer),
            CtTakenOver,
            "another instance has taken the log over"
        );
        // What a failed swap has left may be visible and yet not durable, such as on a standby.
        if has_failed {
            tree.state.generation += 1;
            log.store.swap(tree.state.generation, &tree.state.seal()?, &[])?;
        }
        self.publish(&log.store, &tree, files, now).map(|()| tree)
    }

    fn publish(&mut self, store: &impl Store, tree: &Tree, files: Vec<File>, now: u64) -> Result<()> {
        self.stored_size = tree.edge.size;
        if self.issuers.len() > MOST_ISSUERS_KNOWN {
            self.issuers.clear();
        }
        for der in &tree.state.issuers {
            store.write(&issuer_path(der), der)?;
            self.issuers.insert(crypto::Hash::sha256(der));
        }
        files.iter().try_for_each(|(path, content)| store.write(path, content))?;
        store.write(CHECKPOINT, &tree.state.checkpoint)?;

        for (path, _) in files {
            if path.contains(".p/") {
                self.partial.retain(|known| *known != path);
                self.partial.push(path);
            } else {
                let folder = path + ".p/";
                let replaced = self.partial.iter().filter(|partial| partial.starts_with(&folder));
                self.replaced.extend(replaced.map(|partial| (now, partial.clone())));
                self.partial.retain(|partial| !partial.starts_with(&folder));
            }
        }
        Ok(())
    }

    /// A partial tile that stays only takes room, so a failure is no reason to refuse submissions.
    fn remove_replaced(&mut self, store: &impl Store, now: u64) {
        let is_due = |(since, _): &&(u64, String)| now.abs_diff(*since) >= PARTIAL_TILE_MS;
        let due = self.replaced.iter().take(MOST_FILES_REMOVED).take_while(is_due).count();
        _ = self.replaced.drain(..due).try_for_each(|(_, path)| store.remove(&path));
    }

    /// The published size, and each submission's place. One without a place has to be sent again.
    pub fn round(
        &mut self,
        log: &TiledLog<impl Store>,
        batch: &[Arc<Submission>],
        now: u64,
    ) -> Result<(u64, Vec<Option<Place>>)> {
        let is_fresh = |tree: &Tree| now.abs_diff(tree.timestamp) < IDLE_MS;
        let mut tree = match self.published.take() {
            Some(tree) if batch.is_empty() && is_fresh(&tree) => tree,
            // Otherwise the files have been replaced, or another instance writes them.
            Some(tree) if log.store.read(CHECKPOINT)?.as_ref() == Some(&tree.state.checkpoint) => tree,
            _ => self.recover(log, now)?,
        };
        if tree.timestamp > now + MOST_CLOCK_LAG_MS {
            let signed = Time::nearest(self.published.insert(tree).timestamp.try_into().unwrap_or(i64::MAX));
            bail!(NotYetValid, "the clock is behind the last checkpoint, which is dated {signed}");
        }
        let timestamp = now.max(tree.timestamp.saturating_add(1));
        let mut next = State {
            generation: tree.state.generation + 1,
            writer: tree.state.writer,
            earlier_size: tree.edge.size,
            ..State::default()
        };
        let (places, added) = self.place(&log.store, &tree.edge, batch, timestamp, &mut next)?;
        if !added.is_empty() || !is_fresh(&tree) {
            let files = tree.edge.grow(&next.batch)?;
            next.checkpoint = log.checkpoint(&tree.edge, timestamp)?;
            log.store.swap(next.generation, &next.seal()?, &added)?;
            tree = Tree { state: next, timestamp, edge: tree.edge };
            self.publish(&log.store, &tree, files, now)?;
        }
        self.remove_replaced(&log.store, now);
        // Only a recovery needs these, and it loads them.
        (tree.state.batch, tree.state.issuers) = Default::default();
        Ok((self.published.insert(tree).edge.size, places))
    }

    /// Gives a duplicate its old place, and puts the others into `next`. Also returns the records of those.
    fn place(
        &self,
        store: &impl Store,
        edge: &Edge,
        batch: &[Arc<Submission>],
        timestamp: u64,
        next: &mut State,
    ) -> Result<(Vec<Option<Place>>, Vec<Duplicate>)> {
        let mut found: Vec<_> = batch.iter().map(|one| Place::default().under(&one.key)).collect();
        if !found.is_empty() {
            store.find(&mut found)?;
        }
        let (mut places, mut added) = (Vec::new(), Vec::new());
        let (mut tiles, mut in_batch, mut issuers) = (HashMap::new(), HashMap::new(), HashSet::new());
        for (submission, old) in batch.iter().zip(found.iter().map(Place::of)) {
            // The database only hints. An SCT is signed for a place at which the tree has this very leaf.
            if old.timestamp > 0 && old.index < edge.size {
                let tile = old.index >> HEIGHT;
                if !tiles.contains_key(&tile) && tiles.len() < MOST_TILES_READ {
                    tiles.insert(tile, edge.leaves_around(store, old.index)?);
                }
                let leaf = tiles.get(&tile).map(|leaves| leaves[old.index as usize % FULL_WIDTH]);
                if leaf.is_none() || leaf == Some(merkle::leaf_hash(&submission.leaf(old)?)) {
                    places.push(leaf.map(|_| old));
                    continue;
                }
            }
            let new = Place { timestamp, index: edge.size + added.len() as u64 };
            let place = *in_batch.entry(submission.entry.as_bytes()).or_insert(new);
            places.push(Some(place));
            if place.index == new.index {
                next.batch.extend(submission.tile_leaf(place)?);
                added.push(place.under(&submission.key));
                for (fingerprint, der) in &submission.issuers {
                    if !self.issuers.contains(fingerprint) && issuers.insert(fingerprint) {
                        next.issuers.push(der.to_vec());
                    }
                }
            }
        }
        Ok((places, added))
    }
}
