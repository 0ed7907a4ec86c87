//! A run of leaves, kept as the hashes of its largest perfect subtrees.

use super::{Hash, empty_root, node_hash};
use crate::base::blob::Format;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire::{self, Reader};

const FORMAT: Format = Format { tag: b"CSMR", what: "the state of a Merkle range" };

/// A run of leaves, as the fewest perfect subtrees that cover it: at most 126 hashes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Range {
    start: u64,
    end: u64,
    /// From left to right, each with its level.
    nodes: Vec<(u32, Hash)>,
}

impl Range {
    pub fn starting_at(start: u64) -> Self {
        Self { start, end: start, nodes: Vec::new() }
    }

    /// The leaves from 0 to `index`, both included, out of a verified inclusion proof for that leaf: its
    /// siblings on the left are the subtrees before it.
    pub fn through(index: u64, size: u64, leaf: &Hash, proof: &[Hash]) -> Self {
        let levels = (0..u64::BITS).filter(|level| (index >> level ^ 1) << level < size);
        let mut nodes: Vec<_> = levels.zip(proof.iter().copied()).collect();
        nodes.retain(|(level, _)| index >> level & 1 == 1);
        nodes.reverse();
        let mut range = Self { start: 0, end: index, nodes };
        range.push(0, *leaf);
        range
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    /// The caller has seen that the subtree is aligned with the end, and that the new end fits.
    fn push(&mut self, mut level: u32, mut node: Hash) {
        let first_leaf = self.end;
        self.end += 1 << level;
        while first_leaf >> level & 1 == 1
            && let Some((_, left)) = self.nodes.pop_if(|(left_level, _)| *left_level == level)
        {
            node = node_hash(&left, &node);
            level += 1;
        }
        self.nodes.push((level, node));
    }

    pub fn append(&mut self, leaves: &[Hash]) -> Result<()> {
        ensure!(
            self.end.checked_add(leaves.len() as u64).is_some(),
            LimitExceeded,
            "a tree has at most 2^64-1 leaves"
        );
        leaves.iter().for_each(|leaf| self.push(0, *leaf));
        Ok(())
    }

    pub fn merge(&mut self, next: &Self) -> Result<()> {
        ensure!(
            self.end == next.start,
            InvalidArgument,
            "a range that ends before {} does not adjoin one that starts at {}",
            self.end,
            next.start
        );
        next.nodes.iter().for_each(|(level, node)| self.push(*level, *node));
        Ok(())
    }

    pub fn root(&self) -> Result<Hash> {
        ensure!(self.start == 0, InvalidArgument, "only a range that starts at 0 has a root");
        let from_right = self.nodes.iter().rev().map(|(_, node)| *node);
        Ok(from_right.reduce(|right, left| node_hash(&left, &right)).unwrap_or_else(empty_root))
    }

    /// The root of a tree over these nodes alone.
    pub fn root_of(nodes: &[Hash]) -> Result<Hash> {
        let mut range = Self::default();
        range.append(nodes).and_then(|()| range.root())
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        wire::put_number(out, 8, self.start);
        wire::put_number(out, 8, self.end);
        out.extend(self.nodes.iter().flat_map(|(_, node)| node));
    }

    /// The bounds decide how many hashes follow, and their levels.
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let mut range = Self::starting_at(reader.number(8)?);
        let end = reader.number(8)?;
        ensure!(range.start <= end, Malformed, "the range ends before it starts");
        while range.end < end {
            range.push(range.end.trailing_zeros().min((end - range.end).ilog2()), reader.array()?);
        }
        Ok(range)
    }

    pub fn export(&self) -> Vec<u8> {
        let mut content = Vec::new();
        self.write(&mut content);
        FORMAT.seal(&content)
    }

    pub fn import(blob: &[u8]) -> Result<Self> {
        let mut reader = FORMAT.open(blob)?;
        let range = Self::read(&mut reader)?;
        reader.finish().map(|()| range)
    }
}
