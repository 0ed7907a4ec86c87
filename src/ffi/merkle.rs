//! Merkle trees and proofs.

use super::boundary::{bytes, create, given, given_for_ct, guard, string};
use super::buffer::certshift_buffer;
use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::merkle::{self, Hash, Range, Tree, verify};
use crate::platform::c::{c_char, size_t};

/// The size of a Merkle hash, a log id and a fingerprint. A parameter named for one points to this many
/// bytes. A proof is its hashes one after another, and its length counts bytes.
pub const CERTSHIFT_HASH_SIZE: usize = 32;

/// # Safety
/// Unless it is NULL, `pointer` points to 32 bytes.
pub(super) unsafe fn hash(pointer: *const u8) -> Result<Hash> {
    ensure!(!pointer.is_null(), InvalidArgument, "a hash is NULL");
    // SAFETY: it is not NULL, a byte array needs no alignment, and the caller vouches for the rest.
    Ok(unsafe { pointer.cast::<Hash>().read() })
}

/// # Safety
/// As `bytes`.
pub(super) unsafe fn hashes<'a>(data: *const u8, length: size_t) -> Result<&'a [Hash]> {
    // SAFETY: the caller vouches for it.
    merkle::as_hashes(unsafe { bytes(data, length, "the run of hashes") }?)
}

/// Stores the hash that `make` gives, or zeros. It writes last, so `out` may be one of the inputs.
///
/// # Safety
/// Unless it is NULL, `out` points to 32 writable bytes.
pub(super) unsafe fn output_any_hash(out: *mut u8, make: impl FnOnce() -> Result<Hash>) -> certshift_status {
    guard(|| {
        ensure!(!out.is_null(), InvalidArgument, "the output is NULL");
        let made = make();
        // SAFETY: it is not NULL, a byte array needs no alignment, and the caller vouches for the rest.
        unsafe { out.cast::<Hash>().write(*made.as_ref().unwrap_or(&[0; CERTSHIFT_HASH_SIZE])) };
        made.map(drop)
    })
}

/// # Safety
/// As `output_any_hash`.
unsafe fn output_hash(out: *mut u8, make: impl FnOnce() -> Result<Hash>) -> certshift_status {
    // SAFETY: the caller vouches for it.
    unsafe { output_any_hash(out, || features::CT.require().and_then(|()| make())) }
}

pub(super) fn proof_buffer(proof: Vec<Hash>) -> certshift_buffer {
    certshift_buffer::new(proof.into_flattened())
}

/// Reads a hash from hex or base64.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_hash_parse(text: *const c_char, hash: *mut u8) -> certshift_status {
    // SAFETY: the header's contract for strings and hashes.
    unsafe { output_hash(hash, || merkle::parse_hash(string(text, "text")?)) }
}

/// The hash of a leaf (RFC 6962 section 2.1). It does not allocate.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_leaf_hash(
    data: *const u8,
    len: size_t,
    hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for bytes and hashes.
    unsafe { output_hash(hash, || bytes(data, len, "data").map(merkle::leaf_hash)) }
}

/// The hash of a node. `node_hash` may be one of the inputs. It does not allocate.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_node_hash(
    left_hash: *const u8,
    right_hash: *const u8,
    node_hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe { output_hash(node_hash, || Ok(merkle::node_hash(&hash(left_hash)?, &hash(right_hash)?))) }
}

/// Checks that a leaf is number `index`, from 0, of a tree. Take the size and the root from one
/// signed tree head: a proof does not bind the size. It does not allocate.
///
/// Statuses: PROOF_INVALID, MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_verify_inclusion(
    index: u64,
    size: u64,
    leaf_hash: *const u8,
    root_hash: *const u8,
    proof: *const u8,
    proof_len: size_t,
) -> certshift_status {
    guard(|| {
        features::CT.require()?;
        // SAFETY: the header's contract for bytes and hashes.
        unsafe {
            verify::inclusion(index, size, &hash(leaf_hash)?, &hash(root_hash)?, hashes(proof, proof_len)?)
        }
    })
}

/// Checks that a tree extends an older one, which is not empty. It does not allocate.
///
/// Statuses: PROOF_INVALID, MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_verify_consistency(
    old_size: u64,
    new_size: u64,
    old_root_hash: *const u8,
    new_root_hash: *const u8,
    proof: *const u8,
    proof_len: size_t,
) -> certshift_status {
    guard(|| {
        features::CT.require()?;
        // SAFETY: the header's contract for bytes and hashes.
        unsafe {
            verify::consistency(
                old_size,
                new_size,
                &hash(old_root_hash)?,
                &hash(new_root_hash)?,
                hashes(proof, proof_len)?,
            )
        }
    })
}

/// A run of leaves, hashed as they stream by, in at most 126 hashes. A failed call leaves it as
/// it was.
pub struct certshift_merkle_range(Range);

/// An empty range whose first leaf will be number `start`. The caller frees `*range`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_range_new(
    start: u64,
    range: Option<&mut *mut certshift_merkle_range>,
) -> certshift_status {
    create(range, || features::CT.require().map(|()| certshift_merkle_range(Range::starting_at(start))))
}

/// Frees a range.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_range_free(range: Option<Box<certshift_merkle_range>>) {
    drop(range);
}

/// Adds any number of leaf hashes, given one after another.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_range_append(
    range: Option<&mut certshift_merkle_range>,
    leaf_hashes: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    guard(|| given_for_ct(range, "range")?.0.append(unsafe { hashes(leaf_hashes, len) }?))
}

/// Adds the leaves of `next`, another range, which starts where this one ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_range_merge(
    range: *mut certshift_merkle_range,
    next: *const certshift_merkle_range,
) -> certshift_status {
    guard(|| {
        ensure!(!core::ptr::eq(range, next), InvalidArgument, "two different ranges are needed");
        // SAFETY: the header's contract for handles, and the two do not alias.
        let (range, next) = unsafe { (range.as_mut(), next.as_ref()) };
        given_for_ct(range, "range")?.0.merge(&given(next, "next")?.0)
    })
}

/// The number of the range's first leaf.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_range_start(range: Option<&certshift_merkle_range>) -> u64 {
    range.map_or(0, |range| range.0.start())
}

/// The number of the leaf that comes next.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_range_end(range: Option<&certshift_merkle_range>) -> u64 {
    range.map_or(0, |range| range.0.end())
}

/// The root of a range that starts at 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_range_root(
    range: Option<&certshift_merkle_range>,
    root_hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe { output_hash(root_hash, || given_for_ct(range, "range")?.0.root()) }
}

/// The range as bytes, to store or to send to another machine. The caller frees `*state`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_range_export(
    range: Option<&certshift_merkle_range>,
    state: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(state, || Ok(certshift_buffer::new(given_for_ct(range, "range")?.0.export())))
}

/// A range from exported bytes. The caller frees `*range`.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_range_import(
    data: *const u8,
    len: size_t,
    range: Option<&mut *mut certshift_merkle_range>,
) -> certshift_status {
    create(range, || {
        features::CT.require()?;
        // SAFETY: the header's contract for bytes.
        Range::import(unsafe { bytes(data, len, "data") }?).map(certshift_merkle_range)
    })
}

/// A tree in memory, at 64 bytes a leaf, that gives roots and proofs for any of its sizes.
pub struct certshift_merkle_tree(Tree);

/// An empty tree. The caller frees `*tree`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_tree_new(
    tree: Option<&mut *mut certshift_merkle_tree>,
) -> certshift_status {
    create(tree, || features::CT.require().map(|()| certshift_merkle_tree(Tree::default())))
}

/// Frees a tree.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_tree_free(tree: Option<Box<certshift_merkle_tree>>) {
    drop(tree);
}

/// Adds any number of leaf hashes, given one after another. If memory runs out, the tree keeps
/// those that fitted.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_tree_append(
    tree: Option<&mut certshift_merkle_tree>,
    leaf_hashes: *const u8,
    len: size_t,
) -> certshift_status {
    guard(|| {
        let tree = given_for_ct(tree, "tree")?;
        // SAFETY: the header's contract for bytes.
        unsafe { hashes(leaf_hashes, len) }?.iter().try_for_each(|leaf| tree.0.append(*leaf))
    })
}

/// The number of leaves.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_tree_size(tree: Option<&certshift_merkle_tree>) -> u64 {
    tree.map_or(0, |tree| tree.0.size())
}

/// The root of the tree's first `size` leaves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_merkle_tree_root(
    tree: Option<&certshift_merkle_tree>,
    size: u64,
    root_hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe { output_hash(root_hash, || given_for_ct(tree, "tree")?.0.root(size)) }
}

/// The proof for leaf `index` among the first `size`. The caller frees `*proof`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_tree_inclusion_proof(
    tree: Option<&certshift_merkle_tree>,
    index: u64,
    size: u64,
    proof: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(proof, || given_for_ct(tree, "tree")?.0.inclusion(index, size).map(proof_buffer))
}

/// The proof from `old_size`, which is not 0, to `new_size`. The caller frees `*proof`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_merkle_tree_consistency_proof(
    tree: Option<&certshift_merkle_tree>,
    old_size: u64,
    new_size: u64,
    proof: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(proof, || given_for_ct(tree, "tree")?.0.consistency(old_size, new_size).map(proof_buffer))
}

#[cfg(all(test, feature = "ct"))]
mod tests;
