//! Proofs from the tiles of a Static CT log (C2SP tlog-tiles).

use super::Head;
use crate::error::{Result, Within};
use crate::features;
use crate::merkle::prove::{self, Nodes};
use crate::merkle::{Hash, Range, verify};
use crate::platform::HashMap;

const HEIGHT: u32 = 8;
const FULL_WIDTH: usize = 1 << HEIGHT;

/// Fills the buffer with the tile at a path, and says whether it could.
pub type Fetch<'a> = &'a mut dyn FnMut(&str, &mut [u8]) -> bool;

/// The tiles of one tree. Nothing from them is handed on until it has led to the head's root.
pub struct Tiles<'a> {
    head: &'a Head,
    fetch: Fetch<'a>,
    fetched: HashMap<(u32, u64), Vec<Hash>>,
}

fn path(level: u32, index: u64, width: usize) -> String {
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

impl<'a> Tiles<'a> {
    pub fn new(head: &'a Head, fetch: Fetch<'a>) -> Self {
        Self { head, fetch, fetched: HashMap::default() }
    }

    fn tile(&mut self, level: u32, index: u64) -> Result<&[Hash]> {
        if !self.fetched.contains_key(&(level, index)) {
            let tile = self.fetch_tile(level, index)?;
            self.fetched.insert((level, index), tile);
        }
        Ok(&self.fetched[&(level, index)])
    }

    fn fetch_tile(&mut self, level: u32, index: u64) -> Result<Vec<Hash>> {
        let width =
            ((self.head.size >> (level * HEIGHT)) - (index << HEIGHT)).min(FULL_WIDTH as u64) as usize;
        let mut fetch = |width| {
            let mut tile = vec![[0; 32]; width];
            (self.fetch)(&path(level, index, width), tile.as_flattened_mut()).then_some(tile)
        };
        // A log may delete a partial tile once the full one exists.
        let tile = fetch(width).or_else(|| (width < FULL_WIDTH).then(|| fetch(FULL_WIDTH))?);
        tile.ok_or_else(|| error!(CallbackFailed, "{} could not be fetched", path(level, index, width)))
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
        let mut below = Range::default();
        below.append(&tile[usize::from(first as u8)..][..count])?;
        below.root()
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
