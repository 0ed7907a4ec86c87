//! Logs: their keys, and what a list says of them.

use alloc::sync::Arc;

use bytes::Bytes;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::listing::Listing;
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text;
use crate::crypto::{Algorithm, Curve, Hash, KeyCache, PublicKey, Scheme, Signer, same_key};
use crate::input::{self, Kind};
use crate::merkle;

use crate::base::features;
use crate::base::time::Time;
use crate::base::wire::Reader;

/// TLS's numbers for hash and signature algorithms (RFC 5246 section 7.4.1.4.1).
const SHA256: u8 = 4;
const RSA: u8 = 1;
const ECDSA: u8 = 3;

/// A log's key, and what log lists say about it.
#[derive(Clone)]
pub struct Log {
    pub id: merkle::Hash,
    /// A list may name a key that we cannot use; that fails only its own signatures.
    key: Result<(Bytes, Scheme)>,
    pub(super) key_cache: Arc<KeyCache>,
    /// The maximum merge delay, in seconds.
    pub mmd: u64,
    /// Whether the caller named this key, and so trusts it whatever a list says.
    pub named: bool,
    pub listing: Option<Listing>,
}

/// RFC 6962 2.1.4: the algorithm of a log's key, and how a DigitallySigned names it.
fn algorithm_of(scheme: Scheme) -> Result<(Algorithm, [u8; 2])> {
    match scheme {
        Scheme::Ecdsa(Curve::P256) => Ok((Algorithm::Ecdsa(Hash::Sha256), [SHA256, ECDSA])),
        Scheme::Rsa => Ok((Algorithm::RsaPkcs1(Hash::Sha256), [SHA256, RSA])),
        other => bail!(UnsupportedAlgorithm, "a log's key is p256 or rsa, not {}", other.name()),
    }
}

impl Log {
    /// The maximum merge delay of public RFC 6962 logs, in seconds.
    pub const USUAL_MMD: u64 = 86_400;

    pub(super) fn new(spki: &Bytes, mmd: u64, listing: Option<Listing>) -> Self {
        let key = PublicKey::parse(spki)
            .and_then(|key| algorithm_of(key.scheme()).map(|_| (spki.clone(), key.scheme())));
        Self {
            id: Sha256::digest(spki).into(),
            key: key.within("the log's key"),
            key_cache: Arc::new(KeyCache::new(0)),
            mmd,
            named: listing.is_none(),
            listing,
        }
    }

    /// One log for each public key of a file.
    pub fn from_keys(bytes: &[u8], mmd: u64) -> Result<Vec<Self>> {
        features::CT.require()?;
        let logs =
            input::read(bytes, &[Kind::PublicKey])?.into_iter().map(|key| Self::new(&key.der, mmd, None));
        logs.map(|log| log.key.clone().map(|_| log)).collect()
    }

    /// The log whose private key the signer holds.
    pub fn of_signer(signer: &Signer) -> Result<Self> {
        let log = Self::new(&signer.key.clone().into(), Self::USUAL_MMD, None);
        let (algorithm, _) = algorithm_of(log.key.clone()?.1)?;
        ensure!(
            signer.algorithm == algorithm,
            UnsupportedAlgorithm,
            "a log with this key signs with {algorithm}, not {}",
            signer.algorithm
        );
        Ok(log)
    }

    /// Google lists two "mimic" logs for libraries, and has published their private keys.
    pub(super) fn is_mimic(&self) -> bool {
        const KEYS: [&str; 2] = [
            "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEdO/+dnH/NZSBSLmmN9u2h4HNTnCOLeU+oMBiRynIvQ8zt2ft0IMyO90e5nwSaCdYvA4JVGzCMarfs9DcNxFY1g==",
            "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEB/VtcL7BSbGP4QY7UjaaXOd4gQ80R1PxLZtfYifk+ZER+mCVJVVjl66uVWUzu5lMbWMb1MWKxjkvtd2MyQSKsA==",
        ];
        let mut published = KEYS.iter().filter_map(text::from_base64);
        self.key.as_ref().is_ok_and(|(own, _)| published.any(|key| same_key(own, &key)))
    }

    pub fn to_json(&self) -> Value {
        let listing = self.listing.as_ref();
        let directions = listing.map(|listing| listing.directions.clone()).unwrap_or_default();
        let interval = |(start, end): (Time, Time)| json!({ "start_inclusive": start.to_string(), "end_exclusive": end.to_string() });
        json!({
            "log_id": text::base64(&self.id),
            "description": listing.map(|listing| &listing.description),
            "operator": listing.map(Listing::operator),
            "kind": listing.map(|listing| if listing.tiled { "static" } else { "rfc6962" }),
            "state": directions.state,
            "url": directions.url,
            "submission_url": directions.submission_url,
            "origin": listing.and_then(Listing::origin),
            "mmd": self.mmd,
            "temporal_interval": directions.interval.map(interval),
        })
    }

    /// The two bytes that name the hash and signature algorithms in this log's signatures.
    pub fn signature_label(&self) -> Result<[u8; 2]> {
        Ok(algorithm_of(self.key.clone()?.1)?.1)
    }

    /// Checks a DigitallySigned (RFC 5246 4.7).
    pub(super) fn verify(&self, message: &[u8], digitally_signed: &[u8]) -> Result<()> {
        features::CT.require()?;
        let (key, scheme) = self.key.as_ref().map_err(Clone::clone)?;
        let (label, signature) = split_signature(digitally_signed)?;
        let (algorithm, expected) = algorithm_of(*scheme)?;
        ensure!(
            label == expected,
            BadSignature,
            "the signature is not labelled {algorithm}, which the log's key needs"
        );
        self.key_cache.verify(key, algorithm, message, signature).map(drop)
    }
}

/// Splits a signature into its algorithm and its value (RFC 5246 section 4.7).
///
/// ```text
/// struct { SignatureAndHashAlgorithm algorithm; opaque signature<0..2^16-1>; } DigitallySigned;
/// ```
pub(super) fn split_signature(digitally_signed: &[u8]) -> Result<([u8; 2], &[u8])> {
    let mut reader = Reader::new(digitally_signed, "the signature");
    let parts = (reader.array()?, reader.vector(2)?);
    reader.finish().map(|()| parts)
}
