//! Checking proofs. Nothing here allocates, so the messages are constants.

use super::{Hash, node_hash};
use crate::base::error::Result;

/// As `ensure!`, without allocating.
macro_rules! require {
    ($condition:expr, $status:ident, $message:literal) => {
        $condition.then_some(()).ok_or(constant_error!($status, $message))?
    };
}

/// Hashes `node`, number `index` of a level whose last is `last`, up to the root, and tells
/// `on_left` of each sibling to its left.
fn climb(
    mut node: Hash,
    index: u64,
    last: u64,
    path: &[Hash],
    mut on_left: impl FnMut(&Hash),
) -> Result<Hash> {
    // Below the level where it meets the last node's path, every node has a sibling. Above, on
    // the tree's right edge, only right children do.
    let inner = u64::BITS - (index ^ last).leading_zeros();
    let edge = index.checked_shr(inner).unwrap_or(0).count_ones();
    require!(
        path.len() == (inner + edge) as usize,
        ProofInvalid,
        "the proof has the wrong number of hashes for these sizes"
    );
    for (level, sibling) in (0..).zip(path) {
        node = if level < inner && index >> level & 1 == 0 {
            node_hash(&node, sibling)
        } else {
            on_left(sibling);
            node_hash(sibling, &node)
        };
    }
    Ok(node)
}

/// The root of the only tree of this size in which the proof holds.
pub fn proven_root(index: u64, size: u64, leaf: &Hash, path: &[Hash]) -> Result<Hash> {
    require!(index < size, ProofInvalid, "the index is not below the tree's size");
    climb(*leaf, index, size - 1, path, |_| {})
}

pub fn inclusion(index: u64, size: u64, leaf: &Hash, root: &Hash, path: &[Hash]) -> Result<()> {
    require!(
        proven_root(index, size, leaf, path)? == *root,
        ProofInvalid,
        "the proof does not lead from the leaf to the root"
    );
    Ok(())
}

/// The root that the proof shows the new tree to have had at `old_size`. If the old tree is
/// perfect, the proof leaves its root out, and `old_root` stands in.
pub fn proven_old_root(
    old_size: u64,
    new_size: u64,
    old_root: &Hash,
    new_root: &Hash,
    proof: &[Hash],
) -> Result<Hash> {
    require!(old_size > 0, ProofInvalid, "no proof starts from an empty tree");
    require!(old_size <= new_size, ProofInvalid, "the old tree is larger than the new");
    if old_size == new_size {
        require!(proof.is_empty(), ProofInvalid, "a proof between equal sizes is empty");
        return Ok(*new_root);
    }
    // The start is the last perfect subtree of the old tree.
    let level = old_size.trailing_zeros();
    let start = if old_size.is_power_of_two() { Some((old_root, proof)) } else { proof.split_first() };
    let (start, path) = start.ok_or(constant_error!(ProofInvalid, "the proof is empty"))?;
    let mut old = *start;
    let new = climb(*start, (old_size - 1) >> level, (new_size - 1) >> level, path, |left| {
        old = node_hash(left, &old)
    })?;
    require!(new == *new_root, ProofInvalid, "the proof does not lead to the new root");
    Ok(old)
}

pub fn consistency(
    old_size: u64,
    new_size: u64,
    old_root: &Hash,
    new_root: &Hash,
    proof: &[Hash],
) -> Result<()> {
    require!(
        proven_old_root(old_size, new_size, old_root, new_root, proof)? == *old_root,
        ProofInvalid,
        "the new tree does not extend the old one"
    );
    Ok(())
}
