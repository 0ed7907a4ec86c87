//! A whole tree in memory, which can give any proof.

use super::prove::{self, Nodes};
use super::{Hash, node_hash};
use crate::base::error::Result;
use crate::base::prelude::*;

/// Every perfect subtree of a growing tree: 64 bytes a leaf.
#[derive(Default)]
pub struct Tree {
    levels: Vec<Vec<Hash>>,
}

impl Tree {
    pub fn size(&self) -> u64 {
        self.levels.first().map_or(0, |leaves| leaves.len() as u64)
    }

    pub fn append(&mut self, leaf: Hash) -> Result<()> {
        // Room first, so that running out of memory leaves the tree whole.
        let height = self.size().trailing_ones() as usize + 1;
        self.levels.resize_with(height.max(self.levels.len()), Vec::new);
        let room = self.levels[..height].iter_mut().try_for_each(|level| level.try_reserve(1));
        room.map_err(|_| error!(LimitExceeded, "there is no memory for a larger tree"))?;

        let mut node = leaf;
        for level in &mut self.levels[..height] {
            level.push(node);
            if let (0, [.., left, right]) = (level.len() % 2, level.as_slice()) {
                node = node_hash(left, right);
            }
        }
        Ok(())
    }

    fn require_size(&self, size: u64) -> Result<()> {
        ensure!(size <= self.size(), InvalidArgument, "the tree has {} leaves, not {size}", self.size());
        Ok(())
    }

    pub fn root(mut self: &Self, size: u64) -> Result<Hash> {
        self.require_size(size)?;
        prove::root(&mut self, size)
    }

    pub fn inclusion(mut self: &Self, index: u64, size: u64) -> Result<Vec<Hash>> {
        self.require_size(size)?;
        prove::inclusion(&mut self, index, size)
    }

    pub fn consistency(mut self: &Self, old_size: u64, new_size: u64) -> Result<Vec<Hash>> {
        self.require_size(new_size)?;
        prove::consistency(&mut self, old_size, new_size)
    }
}

impl Nodes for &Tree {
    fn node(&mut self, level: u32, index: u64) -> Result<Hash> {
        let node = self.levels.get(level as usize).and_then(|nodes| nodes.get(usize::try_from(index).ok()?));
        node.copied().ok_or_else(|| error!(Internal, "the tree has no node {index} on level {level}"))
    }
}
