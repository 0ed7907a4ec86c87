//! The data tiles of a Static CT log (C2SP static-ct-api, "Log entries"). A tile is a run of these:
//!
//! ```text
//! struct {
//!     TimestampedEntry timestamped_entry;
//!     select (entry_type) {
//!         case x509_entry: Empty;
//!         case precert_entry: ASN.1Cert pre_certificate;
//!     };
//!     Fingerprint certificate_chain<0..2^16-1>;
//! } TileLeaf;
//! ```

use alloc::borrow::Cow;

use super::entry::Leaf;
use super::log_entry::{LogEntry, Unhashed};
use super::tiles::FULL_WIDTH;
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::wire::Reader;
use crate::base::{features, limits};
use crate::merkle;

/// The first bytes of gzip. An uncompressed tile cannot start so, as the top byte of its first timestamp
/// is zero.
const GZIP_START: &[u8] = &[0x1f, 0x8b];

#[cfg(all(feature = "gzip", not(bare_metal)))]
fn inflate(compressed: &[u8]) -> Result<Vec<u8>> {
    use std::io::Read;
    let mut plain = Vec::with_capacity(2 * compressed.len());
    flate2::bufread::MultiGzDecoder::new(compressed)
        .take(limits::DATA_TILE_BYTES.most as u64 + 1)
        .read_to_end(&mut plain)
        .map_err(|cause| error!(Malformed, "its gzip is damaged: {cause}"))?;
    limits::DATA_TILE_BYTES.check(plain.len()).map(|()| plain)
}

#[cfg(any(not(feature = "gzip"), bare_metal))]
fn inflate(_: &[u8]) -> Result<Vec<u8>> {
    features::GZIP.require().map(|()| Vec::new())
}

/// A tile as it is served, with or without gzip, as a run of entries.
pub fn inflated(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    limits::DATA_TILE_BYTES.check(bytes.len())?;
    Ok(if bytes.starts_with(GZIP_START) { inflate(bytes)?.into() } else { bytes.into() })
}

/// At the fastest level, since a log compresses its last tile again for each checkpoint.
#[cfg(all(feature = "gzip", not(bare_metal)))]
pub fn deflated(plain: &[u8]) -> Result<Vec<u8>> {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(plain).and_then(|()| encoder.finish()).map_err(|_| error!(Internal, "gzip failed"))
}

#[cfg(any(not(feature = "gzip"), bare_metal))]
pub fn deflated(plain: &[u8]) -> Result<Vec<u8>> {
    Ok(plain.into())
}

pub fn read_entry(reader: &mut Reader, index: u64) -> Result<LogEntry> {
    let start = reader.rest();
    let leaf = Leaf::read_timestamped(reader)?.ok_or_else(|| error!(Malformed, "its type is unknown"))?;
    let leaf_input = [&[0, 0], &start[..start.len() - reader.rest().len()]].concat();
    let precertificate = if leaf.is_precertificate { reader.vector(3)?.into() } else { Vec::new() };
    let issuers = merkle::as_hashes(reader.vector(2)?).within("its chain")?.into();
    Ok(LogEntry::new(index, leaf_input, Unhashed::Tiled { precertificate, issuers }))
}

/// The first `count` entries of tile `number`, which holds `width`.
pub fn parse(bytes: &[u8], number: u64, width: usize, count: usize) -> Result<Vec<LogEntry>> {
    features::CT.require()?;
    ensure!((1..=FULL_WIDTH).contains(&width), InvalidArgument, "a tile holds 1 to 256 entries, not {width}");
    let first = number
        .checked_mul(FULL_WIDTH as u64)
        .ok_or_else(|| error!(InvalidArgument, "no log has a tile {number}"))?;
    let plain = inflated(bytes)?;
    let mut reader = Reader::new(&plain, "the tile");
    let mut entries = Vec::with_capacity(width);
    for index in (0..width as u64).map(|place| first + place) {
        entries.push(read_entry(&mut reader, index).within(format_args!("entry {index}"))?);
    }
    entries.truncate(count);
    reader.finish().map(|()| entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::Status;
    use crate::base::wire::put_vector;

    /// A tile, and the leaves in it.
    fn random_tile(random: &mut fastrand::Rng) -> (Vec<u8>, Vec<Vec<u8>>) {
        let (mut tile, mut leaves) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(1..6) {
            let is_precertificate = random.bool();
            let mut bytes = |length| (0..length).map(|_| random.u8(..)).collect::<Vec<_>>();
            let mut entry = [&[0][..], &bytes(7), &[0, is_precertificate.into()]].concat();
            entry.extend(bytes(if is_precertificate { 32 } else { 0 }));
            put_vector(&mut entry, 3, &bytes(20)).unwrap();
            put_vector(&mut entry, 2, &bytes(8)).unwrap();
            tile.extend(&entry);
            if is_precertificate {
                put_vector(&mut tile, 3, &bytes(9)).unwrap();
            }
            put_vector(&mut tile, 2, &bytes(64)).unwrap();
            leaves.push([&[0, 0][..], &entry].concat());
        }
        (tile, leaves)
    }

    #[test]
    fn a_tile_gives_its_leaves_and_no_part_of_it_does() {
        let mut random = fastrand::Rng::with_seed(19);
        for _ in 0..50 {
            let (tile, leaves) = random_tile(&mut random);
            let read = |bytes: &[u8]| parse(bytes, 2, leaves.len(), leaves.len());
            let entries = read(&tile).unwrap();
            assert!(entries.iter().map(|entry| &entry.leaf_input).eq(&leaves) && entries[0].index == 512);
            let longer = [&tile[..], &[0]].concat();
            for damaged in (0..tile.len()).map(|length| &tile[..length]).chain([&longer[..]]) {
                assert_eq!(read(damaged).err().unwrap().status, Status::Malformed);
            }
        }
    }
}
