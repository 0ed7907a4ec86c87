//! Reads a whole Static CT log with Cloudflare's crates, and panics at anything that they refuse.
//! Its arguments are the log's monitoring URL, its origin, and a file with its public key in DER.

use std::process::Command;

use p256::ecdsa::VerifyingKey;
use p256::pkcs8::DecodePublicKey;
use sha2::{Digest, Sha256};
use signed_note::{Note, VerifierList};
use static_ct_api::{RFC6962Verifier, TILE_HEIGHT, TileIterator, tile_path};
use tlog_tiles::{Checkpoint, Error, Hash, HashReader, Tile};

/// The tree's hashes, as that library computes and numbers them.
struct Stored(Vec<Hash>);

impl HashReader for Stored {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Hash>, Error> {
        Ok(indexes.iter().map(|index| self.0[*index as usize]).collect())
    }
}

fn main() {
    let [_, url, origin, key] = &std::env::args().collect::<Vec<_>>()[..] else { panic!("three arguments") };
    let fetch = |path: &str| {
        let done =
            Command::new("curl").args(["-sf", "--compressed", &format!("{url}{path}")]).output().unwrap();
        assert!(done.status.success(), "{path}");
        done.stdout
    };
    let key = VerifyingKey::from_public_key_der(&std::fs::read(key).unwrap()).unwrap();
    let note = Note::from_bytes(&fetch("checkpoint")).unwrap();
    note.verify(&VerifierList::new(vec![Box::new(RFC6962Verifier::new(origin, &key).unwrap())])).unwrap();
    let checkpoint = Checkpoint::from_bytes(note.text()).unwrap();
    assert!(checkpoint.origin() == origin && checkpoint.extension().is_empty());

    let tiles = Tile::new_tiles(TILE_HEIGHT, 0, checkpoint.size());
    let (mut stored, mut size, mut precertificates) = (Stored(Vec::new()), 0, 0);
    let mut issuers = std::collections::HashSet::new();
    for tile in tiles.iter().filter(|tile| tile.level() == 0) {
        let data = Tile::new(TILE_HEIGHT, 0, tile.level_index(), tile.width(), true);
        for entry in TileIterator::new(fetch(&tile_path(&data)), tile.width() as usize) {
            let entry = entry.unwrap();
            assert_eq!(entry.leaf_index, size);
            stored.0.extend(tlog_tiles::stored_hashes(size, &entry.merkle_tree_leaf(), &stored).unwrap());
            issuers.extend(entry.chain_fingerprints);
            (size, precertificates) = (size + 1, precertificates + u32::from(entry.is_precert));
        }
    }
    assert_eq!(tlog_tiles::tree_hash(checkpoint.size(), &stored).unwrap(), *checkpoint.hash());
    for tile in &tiles {
        assert_eq!(fetch(&tile_path(tile)), tile.read_data(&stored).unwrap());
    }
    for fingerprint in issuers {
        let name: String = fingerprint.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(Sha256::digest(fetch(&format!("issuer/{name}")))[..], fingerprint);
    }
    println!("{size} entries, {precertificates} precertificates");
}
