//! What the log stores: a record for each entry and for each tree head. See docs/formats.md.

use crate::base::blob::Format;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire;
use crate::ct::entry::Leaf;
use crate::ct::{Head, Log};
use crate::merkle::Hash;

const FORMAT: Format = Format { tag: b"CSLR", what: "a CT log's record" };
const ENTRY: u64 = 0;
const HEAD: u64 = 1;

/// A submission that the log has accepted.
pub struct StoredEntry {
    /// The MerkleTreeLeaf.
    pub leaf: Vec<u8>,
    /// The whole chain, as `get-entries` gives it.
    pub extra_data: Vec<u8>,
    /// The SCT's signature. It is stored so that a repeated submission gets the same SCT, as signing again
    /// may give other bytes.
    pub signature: Vec<u8>,
}

impl StoredEntry {
    pub fn timestamp(&self) -> Result<u64> {
        Leaf::parse(&self.leaf)?
            .map(|leaf| leaf.timestamp)
            .ok_or_else(|| error!(Malformed, "the leaf has an unknown type"))
    }
}

/// A tree head that the log has signed.
#[derive(Clone)]
pub struct StoredHead {
    pub timestamp: u64,
    pub size: u64,
    pub root: Hash,
    pub signature: Vec<u8>,
}

impl StoredHead {
    pub fn verify(&self, log: &Log) -> Result<Head> {
        Head::verify(log, self.timestamp, self.size, self.root, &self.signature)
    }
}

/// What one record holds.
pub enum Content {
    Entry(StoredEntry),
    Head(StoredHead),
}

pub fn seal(log: &Log, number: u64, content: &Content) -> Result<Vec<u8>> {
    let mut out = log.id.to_vec();
    wire::put_number(&mut out, 8, number);
    let signature = match content {
        Content::Entry(entry) => {
            wire::put_number(&mut out, 1, ENTRY);
            wire::put_vector(&mut out, 4, &entry.leaf)?;
            wire::put_vector(&mut out, 4, &entry.extra_data)?;
            &entry.signature
        }
        Content::Head(head) => {
            wire::put_number(&mut out, 1, HEAD);
            wire::put_number(&mut out, 8, head.timestamp);
            wire::put_number(&mut out, 8, head.size);
            out.extend_from_slice(&head.root);
            &head.signature
        }
    };
    out.extend_from_slice(signature);
    Ok(FORMAT.seal(&out))
}

pub fn open(log: &Log, number: u64, bytes: &[u8]) -> Result<Content> {
    let mut reader = FORMAT.open(bytes)?;
    ensure!(reader.array()? == log.id, Malformed, "it belongs to a log with another key");
    let own_number = reader.number(8)?;
    ensure!(own_number == number, Malformed, "storage gave record {own_number} in its place");
    match reader.number(1)? {
        ENTRY => Ok(Content::Entry(StoredEntry {
            leaf: reader.vector(4)?.into(),
            extra_data: reader.vector(4)?.into(),
            signature: reader.take_rest().into(),
        })),
        HEAD => Ok(Content::Head(StoredHead {
            timestamp: reader.number(8)?,
            size: reader.number(8)?,
            root: reader.array()?,
            signature: reader.take_rest().into(),
        })),
        other => bail!(Malformed, "it has the unknown type {other}"),
    }
}
