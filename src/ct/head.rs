//! Signed tree heads (RFC 6962 3.5).

use serde_json::{Value, json};

use super::Log;
use super::json::{self, base64, field};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::wire::{self, Reader};
use crate::merkle::{self, Hash};

/// A signed tree head whose signature has been verified (RFC 6962 section 3.5).
///
/// ```text
/// digitally-signed struct {
///     Version version;
///     SignatureType signature_type = tree_hash;
///     uint64 timestamp;
///     uint64 tree_size;
///     opaque sha256_root_hash[32];
/// } TreeHeadSignature;
/// ```
#[derive(Clone, PartialEq)]
pub struct Head {
    pub log_id: Hash,
    pub timestamp: u64,
    pub size: u64,
    pub root: Hash,
    /// A DigitallySigned.
    signature: Vec<u8>,
}

impl Head {
    pub fn signed_bytes(timestamp: u64, size: u64, root: &Hash) -> Vec<u8> {
        [&[0, 1][..], &timestamp.to_be_bytes(), &size.to_be_bytes(), root].concat()
    }

    pub fn verify(log: &Log, timestamp: u64, size: u64, root: Hash, signature: &[u8]) -> Result<Self> {
        let head = Self::verify_signature(log, timestamp, size, root, signature)?;
        ensure!(
            size > 0 || root == merkle::empty_root(),
            Malformed,
            "its size is 0, and its root is not the empty tree's"
        );
        Ok(head)
    }

    fn verify_signature(log: &Log, timestamp: u64, size: u64, root: Hash, signature: &[u8]) -> Result<Self> {
        log.verify(&Self::signed_bytes(timestamp, size, &root), signature)?;
        Ok(Self { log_id: log.id, timestamp, size, root, signature: signature.into() })
    }

    /// From a `get-sth` reply.
    pub fn from_json(log: &Log, bytes: &[u8]) -> Result<Self> {
        let read = |reply: Value| {
            let (timestamp, size) =
                (field(&reply, "timestamp").number()?, field(&reply, "tree_size").number()?);
            Self::verify(
                log,
                timestamp,
                size,
                field(&reply, "sha256_root_hash").hash()?,
                &field(&reply, "tree_head_signature").bytes()?,
            )
        };
        json::parse(bytes).and_then(read).within("the tree head")
    }

    /// A log signs a fresh head even when it is idle (RFC 6962 3.5), so an old one may hide entries.
    pub fn check_age(&self, time: Time, most_seconds: u64) -> Result<()> {
        /// How far in the future a tree head may be dated. Without a bound, a postdated one would stay
        /// fresh for too long.
        const CLOCK_SKEW_MS: i128 = 5 * 60 * 1000;
        let age_ms = i128::from(time.millis()) - i128::from(self.timestamp);
        let signed = Time::nearest(self.timestamp.try_into().unwrap_or(i64::MAX));
        ensure!(
            age_ms >= -CLOCK_SKEW_MS,
            NotYetValid,
            "the tree head is dated {signed}, which is in the future"
        );
        ensure!(
            age_ms <= i128::from(most_seconds) * 1000,
            Expired,
            "the tree head is from {signed}, over {most_seconds} seconds ago"
        );
        Ok(())
    }

    pub fn json_of(timestamp: u64, size: u64, root: &Hash, signature: &[u8]) -> Value {
        json!({
            "tree_size": size,
            "timestamp": timestamp,
            "sha256_root_hash": base64(root),
            "tree_head_signature": base64(signature),
        })
    }

    pub fn to_json(&self) -> Value {
        Self::json_of(self.timestamp, self.size, &self.root, &self.signature)
    }

    pub(super) fn write(head: Option<&Self>, out: &mut Vec<u8>) -> Result<()> {
        let parts = head.map(|head| {
            [&head.timestamp.to_be_bytes()[..], &head.size.to_be_bytes(), &head.root, &head.signature]
                .concat()
        });
        wire::put_vector(out, 2, &parts.unwrap_or_default())
    }

    /// Checks the signature again: stored state is input like any other.
    pub(super) fn read(log: &Log, reader: &mut Reader) -> Result<Option<Self>> {
        let mut head = Reader::new(reader.vector(2)?, "the stored tree head");
        (!head.is_empty())
            .then(|| {
                Self::verify_signature(log, head.number(8)?, head.number(8)?, head.array()?, head.take_rest())
                    .within("the stored tree head")
            })
            .transpose()
    }
}
