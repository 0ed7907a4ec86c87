//! The partial tiles at the right of the tree, which are all that appending needs.

use super::Store;
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::wire::Reader;
use crate::ct::data_tile;
use crate::ct::tiles::{FULL_WIDTH, HEIGHT, path};
use crate::merkle::{self, Hash, Range};

/// An index has 40 bits, so the tiles of level 5 never fill.
const LEVELS: usize = 6;
const MOST_ENTRIES: u64 = 1 << 40;

/// A path, and what is served there.
pub type File = (String, Vec<u8>);

#[derive(Default)]
pub struct Edge {
    pub size: u64,
    levels: [Vec<Hash>; LEVELS],
    data: Vec<u8>,
}

/// The tile, or the full one that has replaced it.
fn read_tile(store: &impl Store, level: &str, index: u64, width: usize) -> Result<Vec<u8>> {
    for width in [width, FULL_WIDTH] {
        if let Some(tile) = store.read(&path(level, index, width))? {
            return Ok(tile);
        }
    }
    bail!(
        CtTreeShrank,
        "{} is missing, so the tiles are an old copy, or not this log's",
        path(level, index, width)
    )
}

fn read_hashes(store: &impl Store, level: usize, index: u64, width: usize) -> Result<Vec<Hash>> {
    let tile = read_tile(store, &level.to_string(), index, width)?;
    let hashes = tile.as_chunks().0.get(..width).filter(|_| tile.len() % 32 == 0);
    hashes.map(Vec::from).ok_or_else(|| error!(Malformed, "{} is cut short", path(level, index, width)))
}

impl Edge {
    /// The number of hashes at a level, in all its tiles.
    fn count(&self, level: usize) -> u64 {
        self.size >> (level as u32 * HEIGHT)
    }

    /// The caller compares the root with a signed one, which vouches for all of it.
    pub fn read(store: &impl Store, size: u64) -> Result<Self> {
        ensure!(size <= MOST_ENTRIES, Malformed, "no log has {size} entries");
        let mut edge = Self { size, ..Self::default() };
        for level in 0..LEVELS {
            let (index, width) = (edge.count(level) >> HEIGHT, edge.count(level) as usize % FULL_WIDTH);
            if width > 0 {
                edge.levels[level] = read_hashes(store, level, index, width)?;
            }
        }
        let (index, width) = (size >> HEIGHT, edge.levels[0].len());
        if width > 0 {
            let tile = read_tile(store, "data", index, width)?;
            edge.data = edge.own_entries(&tile).within(path("data", index, width))?;
        }
        Ok(edge)
    }

    fn own_entries(&self, tile: &[u8]) -> Result<Vec<u8>> {
        let plain = data_tile::inflated(tile)?;
        let mut reader = Reader::new(&plain, "the tile");
        for hash in &self.levels[0] {
            let entry = data_tile::read_entry(&mut reader, 0)?;
            ensure!(entry.leaf_hash == *hash, CtFork, "its entries are not those of the tree");
        }
        Ok(plain[..plain.len() - reader.rest().len()].into())
    }

    pub fn root(&self) -> Result<Hash> {
        // What the lower levels hold is one more node at the right of each level.
        let mut lower = None;
        for level in self.levels.iter().filter(|level| !level.is_empty()) {
            lower = Some(Range::root_of(&[level, lower.as_slice()].concat())?);
        }
        Ok(lower.unwrap_or_else(merkle::empty_root))
    }

    /// The leaf hashes of the tile that holds an entry of this tree.
    pub fn leaves_around(&self, store: &impl Store, index: u64) -> Result<Vec<Hash>> {
        if index >> HEIGHT == self.size >> HEIGHT {
            return Ok(self.levels[0].clone());
        }
        read_hashes(store, 0, index >> HEIGHT, FULL_WIDTH)
    }

    /// The tiles that end in the last hash of a level.
    fn add_files(&self, level: usize, files: &mut Vec<File>) -> Result<()> {
        let (index, hashes) = ((self.count(level) - 1) >> HEIGHT, &self.levels[level]);
        if level == 0 {
            files.push((path("data", index, hashes.len()), data_tile::deflated(&self.data)?));
        }
        files.push((path(level, index, hashes.len()), hashes.as_flattened().into()));
        Ok(())
    }

    /// Appends a run of TileLeafs, and returns the tiles that the larger tree adds.
    pub fn grow(&mut self, batch: &[u8]) -> Result<Vec<File>> {
        let before: [u64; LEVELS] = core::array::from_fn(|level| self.count(level));
        let (mut reader, mut files) = (Reader::new(batch, "the batch"), Vec::new());
        while !reader.is_empty() {
            ensure!(self.size < MOST_ENTRIES, LimitExceeded, "the log is full");
            let start = reader.rest();
            let mut node = data_tile::read_entry(&mut reader, self.size)?.leaf_hash;
            self.data.extend_from_slice(&start[..start.len() - reader.rest().len()]);
            self.size += 1;
            for level in 0..LEVELS {
                self.levels[level].push(node);
                if self.levels[level].len() < FULL_WIDTH {
                    break;
                }
                self.add_files(level, &mut files)?;
                node = Range::root_of(&core::mem::take(&mut self.levels[level]))?;
                self.data = Vec::new();
            }
        }
        for (level, count) in before.into_iter().enumerate() {
            if self.count(level) > count && !self.levels[level].is_empty() {
                self.add_files(level, &mut files)?;
            }
        }
        Ok(files)
    }
}
