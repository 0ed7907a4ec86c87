//! Signing and verifying a message that comes in pieces.
//!
//! First the caller says which signatures it will check or make. `Pieces` then computes only what those
//! need of the message, each thing once, and the resulting `Digests` stand in for the message.

use sha2::{Digest, Sha256, Sha384, Sha512};

use super::signer::FAULTY;
use super::{Algorithm, Hash, KeyInfo, PublicKey, Scheme, Signer};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;

/// A message, whole or as its `Digests`.
pub trait Message {
    fn digest(&self, hash: Hash) -> Result<Vec<u8>>;

    /// Checks a signature under a SubjectPublicKeyInfo, and says which scheme it has.
    fn verify(&self, key: &[u8], algorithm: Algorithm, signature: &[u8]) -> Result<Scheme>;
}

impl Message for &[u8] {
    fn digest(&self, hash: Hash) -> Result<Vec<u8>> {
        Ok(hash.digest(self).to_vec())
    }

    fn verify(&self, key: &[u8], algorithm: Algorithm, signature: &[u8]) -> Result<Scheme> {
        PublicKey::parse(key)?.verify(algorithm, self, signature)
    }
}

/// What one signature needs of the message.
#[derive(PartialEq)]
enum Need {
    Hash(Hash),
    /// ML-DSA's digest, for the bits of this key.
    Mu(Vec<u8>),
    /// Whether this signature verifies under the bits of this key. Ed25519 hashes both before the message.
    Ed25519(Vec<u8>, Vec<u8>),
    Whole,
}

impl Need {
    fn to_verify(key: &[u8], algorithm: Algorithm, signature: &[u8]) -> Result<Self> {
        let bits = KeyInfo::parse(key)?.key;
        Ok(match (algorithm.hash(), algorithm) {
            (Some(hash), _) => Self::Hash(hash),
            (_, Algorithm::Pure(Scheme::MlDsa(_))) => Self::Mu(bits.into()),
            (_, Algorithm::Pure(Scheme::Ed25519)) => Self::Ed25519(bits.into(), signature.into()),
            _ => Self::Whole,
        })
    }

    fn to_sign(signer: &Signer) -> Result<Self> {
        if signer.sign_digest.is_some() {
            Self::to_verify(&signer.key, signer.algorithm, &[])
        } else {
            Ok(Self::Whole)
        }
    }
}

/// The computation of one `Need`.
enum Sink {
    Sha256(Sha256),
    Sha384(Sha384),
    Sha512(Sha512),
    #[cfg(feature = "pq")]
    Mu(Box<super::ml_dsa::Mu>),
    #[cfg(feature = "ed25519")]
    Ed25519(Box<ed25519_dalek::StreamVerifier>),
    /// With the reason why nothing less will do.
    Whole(Vec<u8>, String),
    /// The signature cannot verify, whatever the message is.
    Nothing,
}

/// A message while its pieces come in.
#[derive(Default)]
pub struct Pieces {
    sinks: Vec<(Need, Sink)>,
    has_begun: bool,
}

impl Pieces {
    /// `user` says what would need the whole message.
    fn add(&mut self, need: Need, user: &dyn core::fmt::Display) -> Result<()> {
        ensure!(!self.has_begun, InvalidArgument, "the data has begun, so its start would be left out");
        let sink = match &need {
            _ if self.sinks.iter().any(|(known, _)| *known == need) => return Ok(()),
            Need::Hash(Hash::Sha256) => Sink::Sha256(Sha256::new()),
            Need::Hash(Hash::Sha384) => Sink::Sha384(Sha384::new()),
            Need::Hash(Hash::Sha512) => Sink::Sha512(Sha512::new()),
            #[cfg(feature = "pq")]
            Need::Mu(key) => Sink::Mu(Box::new(super::ml_dsa::Mu::new(key))),
            #[cfg(feature = "ed25519")]
            Need::Ed25519(key, signature) => super::ed25519::start(key, signature)
                .map_or(Sink::Nothing, |verifier| Sink::Ed25519(Box::new(verifier))),
            Need::Whole => Sink::Whole(Vec::new(), format!("{user} needs all of the data at once")),
            #[allow(unreachable_patterns, reason = "it is reached where a build leaves an algorithm out")]
            _ => Sink::Nothing,
        };
        self.sinks.push((need, sink));
        Ok(())
    }

    pub fn want_digest(&mut self, hash: Hash) -> Result<()> {
        self.add(Need::Hash(hash), &"")
    }

    pub fn want_to_verify(&mut self, key: &[u8], algorithm: Algorithm, signature: &[u8]) -> Result<()> {
        self.add(Need::to_verify(key, algorithm, signature)?, &algorithm)
    }

    pub fn want_to_sign(&mut self, signer: &Signer) -> Result<()> {
        self.add(Need::to_sign(signer)?, &format_args!("signing with this {} key", signer.algorithm))
    }

    pub fn update(&mut self, piece: &[u8]) -> Result<()> {
        self.has_begun = true;
        for (_, sink) in &mut self.sinks {
            match sink {
                Sink::Sha256(state) => state.update(piece),
                Sink::Sha384(state) => state.update(piece),
                Sink::Sha512(state) => state.update(piece),
                #[cfg(feature = "pq")]
                Sink::Mu(state) => state.update(piece),
                #[cfg(feature = "ed25519")]
                Sink::Ed25519(state) => state.update(piece),
                Sink::Whole(kept, reason) => {
                    limits::INPUT_BYTES.check(kept.len().saturating_add(piece.len())).within(&reason)?;
                    ensure!(
                        kept.try_reserve(piece.len()).is_ok(),
                        LimitExceeded,
                        "{reason}: there is no memory for it"
                    );
                    kept.extend_from_slice(piece);
                }
                Sink::Nothing => {}
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Digests {
        let result = |sink| match sink {
            Sink::Sha256(state) => state.finalize().to_vec(),
            Sink::Sha384(state) => state.finalize().to_vec(),
            Sink::Sha512(state) => state.finalize().to_vec(),
            #[cfg(feature = "pq")]
            Sink::Mu(state) => state.finish().into(),
            #[cfg(feature = "ed25519")]
            Sink::Ed25519(state) => state.finalize_and_verify().map_or(Vec::new(), |()| VERIFIED.into()),
            Sink::Whole(kept, _) => kept,
            Sink::Nothing => Vec::new(),
        };
        Digests(self.sinks.into_iter().map(|(need, sink)| (need, result(sink))).collect())
    }
}

/// The result for a `Need::Ed25519` whose signature verified.
const VERIFIED: &[u8] = &[1];

/// What was computed of a message that has ended.
pub struct Digests(Vec<(Need, Vec<u8>)>);

impl Digests {
    fn get(&self, need: &Need) -> Result<&[u8]> {
        let found = self.0.iter().find(|(known, _)| known == need);
        Ok(&found.ok_or_else(|| error!(InvalidArgument, "that was not asked for before the data began"))?.1)
    }

    /// As `Signer::sign`, it verifies the signature before it returns it.
    pub fn sign(&self, signer: &Signer) -> Result<Vec<u8>> {
        let kept = self.get(&Need::to_sign(signer)?)?;
        let Some(sign_digest) = &signer.sign_digest else { return signer.sign(kept) };
        let signature = sign_digest(kept)?;
        self.verify(&signer.key, signer.algorithm, &signature).within(FAULTY)?;
        Ok(signature)
    }
}

impl Message for Digests {
    fn digest(&self, hash: Hash) -> Result<Vec<u8>> {
        self.get(&Need::Hash(hash)).map(Vec::from)
    }

    fn verify(&self, key: &[u8], algorithm: Algorithm, signature: &[u8]) -> Result<Scheme> {
        let (public, need) = (PublicKey::parse(key)?, Need::to_verify(key, algorithm, signature)?);
        let kept = self.get(&need)?;
        match need {
            Need::Hash(_) | Need::Mu(_) => public.verify_digest(algorithm, kept, signature),
            Need::Ed25519(..) => public.conclude(algorithm, &|| kept == VERIFIED),
            Need::Whole => public.verify(algorithm, kept, signature),
        }
    }
}
