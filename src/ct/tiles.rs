//! Proofs from the tiles of a Static CT log (C2SP tlog-tiles).

use core::fmt::Display;

use super::Head;
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::merkle::prove::{self, Nodes};
use crate::merkle::{Hash, Range, verify};
use crate::platform::HashMap;

pub const HEIGHT: u32 = 8;
pub const FULL_WIDTH: usize = 1 << HEIGHT;

/// Fills the buffer with the tile at a path, and says whether it could be fetched.
pub type Fetch<'a> = &'a mut dyn FnMut(&str, &mut [u8]) -> Result<bool>;

/// Tiles by their level and index.
pub type Fetched = HashMap<(u32, u64), Vec<Hash>>;

/// The hash tiles of one tree. A proof built from them is returned only after it has been verified against
/// the tree head's root.
pub struct Tiles<'a> {
    head: &'a Head,
    fetch: Fetch<'a>,
    fetched: Fetched,
}

pub fn path(level: impl Display, index: u64, width: usize) -> String {
    let mut groups = format!("{:03}", index % 1000);
    let mut rest = index / 1000;
    while rest > 0 {
        groups = format!("x{:03}/{groups}", rest % 1000);
        rest /= 1000;
    }
    match width {
        FULL_WIDTH => format!("tile/{level}/{groups}"),
        _ => format!("tile/{level}/{groups}.p/{width}"),
    }
}

/// Fetches tile `index` of a level that has `count` items. `fetch` gets a path, and that tile's width.
pub(super) fn fetch_tile<T>(
    level: impl Display,
    index: u64,
    count: u64,
    mut fetch: impl FnMut(&str, usize) -> Result<Option<T>>,
) -> Result<T> {
    let width = (count - (index << HEIGHT)).min(FULL_WIDTH as u64) as usize;
    // A log may delete a partial tile once the full one exists.
    for width in [Some(width), (width < FULL_WIDTH).then_some(FULL_WIDTH)].into_iter().flatten() {
        let path = path(&level, index, width);
        if let Some(tile) = fetch(&path, width).within(&path)? {
            return Ok(tile);
        }
    }
    bail!(CallbackFailed, "{} could not be fetched", path(level, index, width))
}

impl<'a> Tiles<'a> {
    /// `fetched` holds tiles from earlier calls, which must have been for the same tree head.
    pub fn new(head: &'a Head, fetch: Fetch<'a>, fetched: Fetched) -> Self {
        Self { head, fetch, fetched }
    }

    /// The tiles that proofs for the entries from `index` on will need again.
    pub(super) fn needed_from(mut self, index: u64) -> Fetched {
        self.fetched.retain(|(level, tile), _| *tile >= index >> (level * HEIGHT) >> HEIGHT);
        self.fetched
    }

    fn tile(&mut self, level: u32, index: u64) -> Result<&[Hash]> {
        if !self.fetched.contains_key(&(level, index)) {
            let tile = fetch_tile(level, index, self.head.size >> (level * HEIGHT), |path, width| {
                let mut tile = vec![[0; 32]; width];
                Ok((self.fetch)(path, tile.as_flattened_mut())?.then_some(tile))
            })?;
            self.fetched.insert((level, index), tile);
        }
        Ok(&self.fetched[&(level, index)])
    }

    pub fn inclusion(&mut self, index: u64) -> Result<Vec<Hash>> {
        features::CT.require()?;
        let Head { size, root, .. } = *self.head;
        let proof = prove::inclusion(self, index, size)?;
        verify::inclusion(index, size, &self.node(0, index)?, &root, &proof)
            .within("the tiles are not the head's")
            .map(|()| proof)
    }

    pub fn consistency(&mut self, old_size: u64) -> Result<Vec<Hash>> {
        features::CT.require()?;
        let Head { size, root, .. } = *self.head;
        let proof = prove::consistency(self, old_size, size)?;
        verify::consistency(old_size, size, &prove::root(self, old_size)?, &root, &proof)
            .within("the tiles are not the head's")
            .map(|()| proof)
    }
}

impl Nodes for Tiles<'_> {
    fn node(&mut self, level: u32, index: u64) -> Result<Hash> {
        let (first, count) = (index << (level % HEIGHT), 1 << (level % HEIGHT));
        let tile = self.tile(level / HEIGHT, first >> HEIGHT)?;
        Range::root_of(&tile[usize::from(first as u8)..][..count])
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_index_is_written_in_groups_of_three_digits() {
        assert_eq!(super::path(0, 7, 256), "tile/0/007");
        assert_eq!(super::path(2, 1_034_000, 9), "tile/2/x001/x034/000.p/9");
    }
}
