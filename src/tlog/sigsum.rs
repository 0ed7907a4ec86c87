//! A Sigsum proof: a submitter has signed an artifact, and that signature is in a witnessed log.
//!
//! Values are in hex, and numbers in decimal. With a size of 1 the last block is absent.
//!
//! ```text
//! version=2
//! log=KEY-HASH
//! leaf=KEY-HASH SIGNATURE
//!
//! size=N
//! root_hash=HASH
//! signature=SIGNATURE
//! cosignature=KEY-HASH TIME SIGNATURE     any number
//!
//! leaf_index=N
//! node_hash=HASH                          one or more
//! ```

use core::iter::Peekable;
use core::str::SplitTerminator;

use super::{Policy, Witnessed};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::{base64, from_hex, hex, quote};
use crate::base::time::Time;
use crate::crypto;
use crate::merkle::{self, Hash, note};

type Signature = [u8; 64];

struct Proof {
    log: Hash,
    submitter: Hash,
    leaf_signature: Signature,
    size: u64,
    root: Hash,
    signature: Signature,
    /// Each witness's key hash, its time and its signature.
    cosignatures: Vec<(Hash, u64, Signature)>,
    index: u64,
    path: Vec<Hash>,
}

struct Lines<'a>(Peekable<SplitTerminator<'a, char>>);

impl<'a> Lines<'a> {
    /// The values of the next line, which has to have this key.
    fn take(&mut self, key: &str) -> Result<Vec<&'a str>> {
        let values = self.0.next().and_then(|line| line.strip_prefix(key)?.strip_prefix('='));
        Ok(values
            .ok_or_else(|| error!(Malformed, "the line {key}= is missing, or out of its place"))?
            .split(' ')
            .collect())
    }

    fn take_one(&mut self, key: &str) -> Result<&'a str> {
        let [only] = self.take(key)?[..] else { bail!(Malformed, "the line {key}= has more than one value") };
        Ok(only)
    }

    fn has_more_in_block(&mut self) -> bool {
        self.0.peek().is_some_and(|line| !line.is_empty())
    }

    fn end_block(&mut self) -> Result<()> {
        ensure!(self.0.next() == Some(""), Malformed, "an empty line is missing between its blocks");
        Ok(())
    }
}

fn bytes<const N: usize>(text: &str) -> Result<[u8; N]> {
    let bytes = from_hex(text).and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or_else(|| error!(Malformed, "{} is not {N} bytes in hex", quote(text)))
}

fn number(text: &str) -> Result<u64> {
    let number = note::parse_decimal(text).filter(|number| i64::try_from(*number).is_ok());
    number.ok_or_else(|| error!(Malformed, "{} is not a plain decimal number below 2^63", quote(text)))
}

impl Proof {
    fn parse(file: &[u8]) -> Result<Self> {
        let text = note::as_text(file)?;
        let mut lines = Lines(text.split_terminator('\n').peekable());
        let version = lines.take_one("version")?;
        ensure!(matches!(version, "1" | "2"), Malformed, "its version is {}, and not 1 or 2", quote(version));
        let log = bytes(lines.take_one("log")?)?;
        let (submitter, leaf_signature) = match (version, &lines.take("leaf")?[..]) {
            ("2", [submitter, signature]) => (bytes(submitter)?, bytes(signature)?),
            // The start of the checksum, which the signature covers anyway.
            ("1", [start, submitter, signature]) => {
                bytes::<2>(start).and_then(|_| Ok((bytes(submitter)?, bytes(signature)?)))?
            }
            _ => bail!(Malformed, "the line leaf= has the wrong number of values for its version"),
        };
        lines.end_block()?;

        let size = number(lines.take_one("size")?)?;
        ensure!(size > 0, Malformed, "its tree is empty");
        let (root, signature) = (bytes(lines.take_one("root_hash")?)?, bytes(lines.take_one("signature")?)?);
        let mut cosignatures: Vec<(Hash, _, _)> = Vec::new();
        while lines.has_more_in_block() {
            limits::CHECKPOINT_SIGNATURES.check(cosignatures.len() + 1)?;
            let [witness, time, signature] = lines.take("cosignature")?[..] else {
                bail!(Malformed, "a line cosignature= does not have three values");
            };
            let witness = bytes(witness)?;
            ensure!(
                cosignatures.iter().all(|known| known.0 != witness),
                Malformed,
                "it has two cosignatures by one key"
            );
            cosignatures.push((witness, number(time)?, bytes(signature)?));
        }

        let (mut index, mut path) = (0, Vec::new());
        if size > 1 {
            lines.end_block()?;
            index = number(lines.take_one("leaf_index")?)?;
            while path.is_empty() || lines.has_more_in_block() {
                path.push(bytes(lines.take_one("node_hash")?)?);
            }
        }
        ensure!(
            lines.0.next().is_none() && text.ends_with('\n'),
            Malformed,
            "it does not end with its last line's newline"
        );
        Ok(Self { log, submitter, leaf_signature, size, root, signature, cosignatures, index, path })
    }
}

impl Policy {
    /// `digest` is the artifact's SHA-256.
    pub fn verify_sigsum(
        &self,
        file: &[u8],
        digest: &Hash,
        now: Option<Time>,
        found: &mut Witnessed,
    ) -> Result<()> {
        self.require_form(true)?;
        ensure!(
            !self.submitters.is_empty(),
            InvalidArgument,
            "a Sigsum proof needs the key of its submitter"
        );
        let proof = Proof::parse(file).within("the proof")?;

        let origin = format!("sigsum.org/v1/tree/{}", hex(&proof.log));
        let is_wanted = self.origin.as_ref().is_none_or(|wanted| *wanted == origin);
        let Some(log) = self.logs.iter().find(|log| log.hash == proof.log && is_wanted) else {
            bail!(UnknownLog, "the proof's log, {origin}, is not one of the policy's");
        };
        let text = format!("{origin}\n{}\n{}\n", proof.size, base64(&proof.root));
        log.verify_ed25519(text.as_bytes(), &proof.signature).within("the log's signature")?;
        (found.origin, found.size, found.root) = (Some(origin), proof.size, proof.root);

        let mut verified = Vec::new();
        for (index, witness) in self.witnesses() {
            if let Some((_, time, signature)) =
                proof.cosignatures.iter().find(|known| known.0 == witness.hash)
            {
                let named = |error: crate::base::error::Error| {
                    error.within(format_args!("the cosignature of {}", quote(&self.members[index].name)))
                };
                witness.verify_cosignature(&text, *time, signature).map_err(named)?;
                verified.push((index, *time));
            }
        }
        self.count(&verified, now, found)?;

        let Some(submitter) = self.submitters.iter().find(|key| key.hash == proof.submitter) else {
            bail!(
                BadSignature,
                "the proof's submitter has none of the keys given; its key hash is {}",
                hex(&proof.submitter)
            );
        };
        let checksum = crypto::Hash::sha256(digest);
        submitter
            .verify_ed25519(&[&b"sigsum.org/v1/tree-leaf\0"[..], &checksum].concat(), &proof.leaf_signature)
            .within("the submitter's signature of the artifact")?;
        let leaf = [&checksum[..], &proof.leaf_signature, &proof.submitter].concat();
        found.check_inclusion(proof.index, &merkle::leaf_hash(&leaf), &proof.path)
    }
}
