//! Against the recursive definitions of RFC 6962 2.1, written out here as they stand there.

use fastrand::Rng;

use super::prove::Nodes;
use sha2::{Digest, Sha256};

use super::*;
use crate::base::prelude::*;

const LARGEST: usize = 130;

fn split(count: usize) -> usize {
    1 << (count - 1).ilog2()
}

fn mth(leaves: &[Hash]) -> Hash {
    match leaves {
        [] => Sha256::digest(b"").into(),
        [only] => *only,
        _ => {
            let (left, right) = leaves.split_at(split(leaves.len()));
            Sha256::digest([&[1][..], &mth(left), &mth(right)].concat()).into()
        }
    }
}

fn path(m: usize, leaves: &[Hash]) -> Vec<Hash> {
    if leaves.len() == 1 {
        return Vec::new();
    }
    let (left, right) = leaves.split_at(split(leaves.len()));
    match m.checked_sub(left.len()) {
        None => [path(m, left), vec![mth(right)]].concat(),
        Some(m) => [path(m, right), vec![mth(left)]].concat(),
    }
}

fn subproof(m: usize, leaves: &[Hash], known: bool) -> Vec<Hash> {
    if m == leaves.len() {
        return if known { Vec::new() } else { vec![mth(leaves)] };
    }
    let (left, right) = leaves.split_at(split(leaves.len()));
    match m <= left.len() {
        true => [subproof(m, left, known), vec![mth(right)]].concat(),
        false => [subproof(m - left.len(), right, false), vec![mth(left)]].concat(),
    }
}

fn leaves_and_tree() -> (Vec<Hash>, Tree) {
    let leaves: Vec<_> = (0..LARGEST as u8).map(|n| leaf_hash(&[n])).collect();
    let mut tree = Tree::default();
    leaves.iter().for_each(|leaf| tree.append(*leaf).unwrap());
    (leaves, tree)
}

/// `check` passes on `hashes`, and fails with a bit changed in any one, one more, or one fewer.
/// Each hash gets a seeded bit, or every bit if `thorough`.
fn assert_only_these_pass(
    hashes: &[Hash],
    thorough: bool,
    rng: &mut Rng,
    check: impl Fn(&[Hash]) -> Result<()>,
) {
    check(hashes).unwrap();
    for index in 0..hashes.len() {
        let bit = rng.usize(..256);
        for bit in if thorough { 0..256 } else { bit..bit + 1 } {
            let mut changed = hashes.to_vec();
            changed[index][bit / 8] ^= 1 << (bit % 8);
            assert!(check(&changed).is_err());
        }
    }
    assert!(check(&[hashes, &hashes[..1]].concat()).is_err());
    assert!(hashes.len() == 2 || check(&hashes[..hashes.len() - 1]).is_err());
}

#[test]
fn every_inclusion_proof_is_the_specifications() {
    let ((leaves, tree), mut rng) = (leaves_and_tree(), Rng::with_seed(1));
    assert_eq!(leaves[7], <Hash>::from(Sha256::digest([0, 7])));
    for size in 1..=LARGEST {
        let root = mth(&leaves[..size]);
        assert_eq!(tree.root(size as u64), Ok(root));
        for index in 0..size {
            let (m, n, proof) = (index as u64, size as u64, path(index, &leaves[..size]));
            assert_eq!(tree.inclusion(m, n).unwrap(), proof);
            let hashes = [&[leaves[index], root], &proof[..]].concat();
            assert_only_these_pass(&hashes, size <= 9 || size == LARGEST && index % 16 == 1, &mut rng, |h| {
                verify::inclusion(m, n, &h[0], &h[1], &h[2..])
            });
            assert!(
                (0..64).all(|bit| verify::inclusion(m ^ 1 << bit, n, &leaves[index], &root, &proof).is_err())
            );
        }
    }
}

#[test]
fn every_consistency_proof_is_the_specifications() {
    let ((leaves, tree), mut rng) = (leaves_and_tree(), Rng::with_seed(2));
    let roots: Vec<_> = (0..=LARGEST).map(|size| mth(&leaves[..size])).collect();
    for new in 1..=LARGEST {
        assert!(verify::consistency(0, new as u64, &roots[0], &roots[new], &[]).is_err());
        for old in 1..=new {
            let (m, n, proof) = (old as u64, new as u64, subproof(old, &leaves[..new], true));
            assert_eq!(tree.consistency(m, n).unwrap(), proof);
            let hashes = [&[roots[old], roots[new]], &proof[..]].concat();
            assert_only_these_pass(&hashes, new <= 9 || new == LARGEST && old % 16 == 1, &mut rng, |h| {
                verify::consistency(m, n, &h[0], &h[1], &h[2..])
            });
        }
    }
}

#[test]
fn shards_merge_to_the_root_wherever_they_are_cut() {
    let ((leaves, _), mut rng) = (leaves_and_tree(), Rng::with_seed(3));
    let shard = |start: usize, end: usize| {
        let mut range = Range::starting_at(start as u64);
        range.append(&leaves[start..end]).unwrap();
        Range::import(&range.export()).inspect(|copy| assert_eq!(*copy, range)).unwrap()
    };
    for size in 0..=LARGEST {
        for first_cut in 0..=size {
            let second_cut = rng.usize(first_cut..=size);
            let (mut left, mut middle) = (shard(0, first_cut), shard(first_cut, second_cut));
            middle.merge(&shard(second_cut, size)).unwrap();
            left.merge(&middle).unwrap();
            assert_eq!(left.root(), Ok(mth(&leaves[..size])));
        }
    }
}

/// A tree of any size whose leaves are all alike.
struct Uniform;

impl Nodes for Uniform {
    fn node(&mut self, level: u32, _: u64) -> Result<Hash> {
        Ok((0..level).fold([7; 32], |node, _| node_hash(&node, &node)))
    }
}

#[test]
fn sizes_up_to_the_largest_work() {
    let sizes =
        [1, 3, u64::from(u32::MAX), 1 << 32, (1 << 63) - 1, 1 << 63, (1 << 63) + 1, u64::MAX - 1, u64::MAX];
    let root = |size| prove::root(&mut Uniform, size).unwrap();
    for (position, new) in sizes.into_iter().enumerate() {
        for old in sizes.into_iter().take(position + 1) {
            verify::inclusion(
                old - 1,
                new,
                &[7; 32],
                &root(new),
                &prove::inclusion(&mut Uniform, old - 1, new).unwrap(),
            )
            .unwrap();
            verify::consistency(
                old,
                new,
                &root(old),
                &root(new),
                &prove::consistency(&mut Uniform, old, new).unwrap(),
            )
            .unwrap();
        }
    }
    let mut last = Range::starting_at(u64::MAX - 1);
    assert!(last.append(&[[7; 32]]).is_ok() && last.append(&[[7; 32]]).is_err());
}
