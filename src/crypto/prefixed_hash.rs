//! SHA-256 of a prefix byte followed by a message, as for a Merkle leaf or node (RFC 6962 2.1). A tree needs
//! millions of these, so nothing here allocates.

use sha2::{Digest, Sha256};

use super::Hash;

/// FIPS 180-4 5.3.3.
const INITIAL_STATE: [u32; 8] =
    [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/// Without SHA instructions, AWS-LC's assembly is faster than the `sha2` crate.
fn prefers_aws_lc() -> bool {
    #[cfg(all(feature = "aws-lc", target_arch = "x86_64"))]
    return !std::arch::is_x86_feature_detected!("sha");
    #[cfg(not(all(feature = "aws-lc", target_arch = "x86_64")))]
    false
}

/// Copies both parts into one buffer, because AWS-LC allocates when it hashes in several steps.
fn from_a_copy<const ROOM: usize>(first: u8, message: &[u8]) -> [u8; 32] {
    let mut room = [first; ROOM];
    room[1..=message.len()].copy_from_slice(message);
    Hash::sha256(&room[..=message.len()])
}

/// Pads the message (FIPS 180-4 5.1.1), and calls the crate's compression function directly.
///
/// This is kept for speed. With SHA instructions, `Sha256::digest` takes 125 ns for a node and this takes 92 ns.
/// The hashing that makes up the benchmark `merkle-inclusion` would take 35% longer, and that of `merkle-root` 47%.
#[inline(always)]
fn in_blocks<const BLOCKS: usize>(first: u8, message: &[u8]) -> [u8; 32] {
    let (mut blocks, mut state, length) = ([[0; 64]; BLOCKS], INITIAL_STATE, 1 + message.len());
    let bytes = blocks.as_flattened_mut();
    (bytes[0], bytes[length]) = (first, 0x80);
    bytes[1..length].copy_from_slice(message);
    bytes[64 * BLOCKS - 8..].copy_from_slice(&(8 * length as u64).to_be_bytes());
    sha2::block_api::compress256(&mut state, &blocks);
    let mut hash = [0; 32];
    hash.copy_from_slice(state.map(u32::to_be_bytes).as_flattened());
    hash
}

#[inline(always)]
pub fn sha256_after(first: u8, message: &[u8]) -> [u8; 32] {
    // A block has 64 bytes. The prefix takes one, and the padding at least nine.
    match message.len() {
        ..128 if prefers_aws_lc() => from_a_copy::<128>(first, message),
        128..4096 if prefers_aws_lc() => from_a_copy::<4096>(first, message),
        ..55 => in_blocks::<1>(first, message),
        55..119 => in_blocks::<2>(first, message),
        _ => Sha256::new().chain_update([first]).chain_update(message).finalize().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::prelude::*;

    #[test]
    fn it_agrees_with_the_crate_at_every_length() {
        let whole: Vec<_> = (1..=4096).map(|place| (place % 251) as u8).collect();
        for end in (1..200).chain([4096]) {
            let expected: [u8; 32] = Sha256::digest(&whole[..end]).into();
            assert_eq!(sha256_after(1, &whole[1..end]), expected);
            assert_eq!(from_a_copy::<4096>(1, &whole[1..end]), expected);
        }
    }
}
