//! Making roots and proofs from wherever the hashes of perfect subtrees are kept.

use super::{Hash, empty_root, node_hash};
use crate::base::error::Result;
use crate::base::prelude::*;

/// Where a proof gets the hashes of perfect subtrees.
pub trait Nodes {
    /// The hash of the leaves from `index << level`, `1 << level` of them.
    fn node(&mut self, level: u32, index: u64) -> Result<Hash>;
}

/// The hash of the leaves from `start` to before `end`, which make up one node of a tree.
fn subtree(nodes: &mut impl Nodes, start: u64, mut end: u64) -> Result<Hash> {
    let mut hash = None;
    while end > start {
        let level = (end - start).trailing_zeros();
        end -= 1 << level;
        let left = nodes.node(level, end >> level)?;
        hash = Some(hash.map_or(left, |right| node_hash(&left, &right)));
    }
    Ok(hash.unwrap_or_else(empty_root))
}

pub fn root(nodes: &mut impl Nodes, size: u64) -> Result<Hash> {
    subtree(nodes, 0, size)
}

/// The siblings on the way from one node up to the root.
fn siblings(nodes: &mut impl Nodes, from_level: u32, leaf: u64, size: u64) -> Result<Vec<Hash>> {
    let starts = (from_level..u64::BITS).map(|level| ((leaf >> level ^ 1) << level, 1u64 << level));
    starts
        .filter(|(start, _)| *start < size)
        .map(|(start, width)| subtree(nodes, start, start.saturating_add(width).min(size)))
        .collect()
}

pub fn inclusion(nodes: &mut impl Nodes, index: u64, size: u64) -> Result<Vec<Hash>> {
    ensure!(index < size, InvalidArgument, "the index {index} is not below the size {size}");
    siblings(nodes, 0, index, size)
}

pub fn consistency(nodes: &mut impl Nodes, old_size: u64, new_size: u64) -> Result<Vec<Hash>> {
    ensure!(
        (1..=new_size).contains(&old_size),
        InvalidArgument,
        "there is no proof from size {old_size} to size {new_size}"
    );
    if old_size == new_size {
        return Ok(Vec::new());
    }
    let level = old_size.trailing_zeros();
    let mut proof = siblings(nodes, level, old_size - 1, new_size)?;
    if !old_size.is_power_of_two() {
        proof.insert(0, nodes.node(level, (old_size - 1) >> level)?);
    }
    Ok(proof)
}
