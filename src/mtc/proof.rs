//! What a Merkle Tree Certificate has in place of a signature.
//!
//! ```text
//! len[2] extensions || start[6] || end[6] || len[2] path || len[3] { len[1] id || len[2] signature }*
//! ```

use crate::asn1::oid;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::wire::Reader;
use crate::merkle::{self, Hash};
use crate::x509::Signed;

/// The AlgorithmIdentifier 1.3.6.1.5.5.7.6.67, which has no parameters.
const ALGORITHM: &[u8] = &[0x30, 10, 6, 8, 0x2b, 6, 1, 5, 5, 7, 6, 67];

pub fn has_proof(certificate: &Signed) -> bool {
    certificate.algorithm == ALGORITHM
}

pub struct Cosignature<'a> {
    pub id: &'a [u8],
    pub signature: &'a [u8],
}

/// Well formed, and not yet verified.
pub struct Proof<'a> {
    /// Of the log's entry. They are only hashed.
    pub extensions: &'a [u8],
    pub start: u64,
    pub end: u64,
    pub path: &'a [Hash],
    /// No two have one id.
    pub cosignatures: Vec<Cosignature<'a>>,
}

fn check_extensions(extensions: &[u8]) -> Result<()> {
    let (mut reader, mut last) = (Reader::new(extensions, "the proof's extensions"), None);
    while !reader.is_empty() {
        let kind = Some(reader.number(2)?);
        ensure!(last < kind, Malformed, "the types of the proof's extensions do not rise");
        reader.vector(2)?;
        last = kind;
    }
    Ok(())
}

fn read_cosignatures(list: &[u8]) -> Result<Vec<Cosignature<'_>>> {
    let (mut reader, mut found) = (Reader::new(list, "the proof's cosignatures"), Vec::<Cosignature>::new());
    while !reader.is_empty() {
        limits::MTC_COSIGNATURES.check(found.len() + 1)?;
        let (id, signature) = (reader.vector(1)?, reader.vector(2)?);
        ensure!(oid::is_valid(id), Malformed, "a cosigner's id is malformed");
        let rises = found.last().is_none_or(|last| (last.id.len(), last.id) < (id.len(), id));
        ensure!(rises, Malformed, "the ids of the cosigners do not rise");
        found.push(Cosignature { id, signature });
    }
    Ok(found)
}

impl<'a> Proof<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes, "the proof");
        let (extensions, start, end) = (reader.vector(2)?, reader.number(6)?, reader.number(6)?);
        let (path, cosignatures) = (reader.vector(2)?, reader.vector(3)?);
        reader.finish()?;
        check_extensions(extensions)?;
        let path = merkle::as_hashes(path).map_err(|_| error!(Malformed, "the proof has part of a hash"))?;
        Ok(Self { extensions, start, end, path, cosignatures: read_cosignatures(cosignatures)? })
    }

    pub fn signature_of(&self, id: &[u8]) -> Option<&'a [u8]> {
        self.cosignatures.iter().find(|one| one.id == id).map(|one| one.signature)
    }
}
