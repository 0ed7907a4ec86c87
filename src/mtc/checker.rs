//! Judges the link from a Merkle Tree CA to one of its certificates.

use super::entry::{self, Serial};
use super::proof::Proof;
use super::{Authority, Settings, Subtree, id};
use crate::base::cache::Cache;
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::crypto::{Algorithm, KeyCache, KeyInfo, PublicKey, Scheme};
use crate::merkle::{Hash, verify};
use crate::tlog::{self, Policy};
use crate::x509::Certificate;

/// Why a certificate is believed to be in its CA's log.
pub struct Proven {
    pub authority_scheme: Scheme,
    /// The same, unless the quorum needed a key that is not post-quantum: then that key's.
    pub weakest_scheme: Scheme,
    /// The names of those whose cosignatures verified. A trusted subtree needs none.
    pub cosigners: Vec<String>,
}

/// A signature that has verified. All of it is compared, so that the cache changes no verdict.
struct Verified {
    key: Box<[u8]>,
    algorithm: Algorithm,
    signature: Box<[u8]>,
}

pub struct Checker {
    pub settings: Settings,
    /// For each witness of the policy, in its order: the id, if its name is one.
    witness_ids: Vec<Option<Vec<u8>>>,
    /// By the message. The certificates of one subtree carry the same cosignatures.
    verified: Cache<Box<[u8]>, Verified>,
}

/// The cosignatures of one proof, and what they are to be signatures of.
struct Cosigned<'a> {
    proof: &'a Proof<'a>,
    origin: String,
    hash: Hash,
    /// `None` while anyone may have made the CA: nothing is remembered then.
    keys: Option<&'a KeyCache>,
}

impl Cosigned<'_> {
    fn message(&self, cosigner: &str) -> Result<Vec<u8>> {
        tlog::subtree_message(cosigner, 0, &self.origin, self.proof.start..self.proof.end, &self.hash)
    }
}

impl Checker {
    pub fn new(settings: Settings, cache_bytes: usize) -> Self {
        let witnesses = settings.cosigners.iter().flat_map(Policy::witnesses);
        let witness_ids = witnesses.map(|(_, key)| id::from_name(&key.name));
        Self { witness_ids: witness_ids.collect(), settings, verified: Cache::new(cache_bytes) }
    }

    pub fn cached_bytes(&self) -> usize {
        self.verified.bytes()
    }

    /// A witness whose scheme `is_allowed` refuses does not count.
    pub fn check(
        &self,
        issuer: &Certificate,
        subject: &Certificate,
        keys: Option<&KeyCache>,
        is_allowed: &dyn Fn(Scheme) -> bool,
    ) -> Result<Proven> {
        let authority = Authority::of(issuer).within("its issuer")?;
        let (serial, proof) = (Serial::of(subject)?, Proof::parse(&subject.signed.signature)?);
        ensure!(
            authority.serials.contains(&serial.0),
            ProofInvalid,
            "its serial number is not in its CA's range"
        );
        let subtree = Subtree { log: serial.log(), start: proof.start, end: proof.end };
        let is_inside = subtree.is_valid() && (proof.start..proof.end).contains(&serial.index());
        ensure!(is_inside, ProofInvalid, "its proof is not for a subtree that has its index");
        let leaf = entry::hash(subject, proof.extensions)?;
        let hash =
            verify::proven_root(serial.index() - proof.start, proof.end - proof.start, &leaf, proof.path)?;

        let known = self.settings.known.get(authority.id);
        let scheme = KeyInfo::parse(&issuer.key)?.scheme()?;
        let mut proven = Proven { authority_scheme: scheme, weakest_scheme: scheme, cosigners: Vec::new() };
        match known.and_then(|known| known.subtrees.get(&subtree)) {
            Some(trusted) => {
                ensure!(
                    *trusted == hash,
                    ProofInvalid,
                    "its proof does not lead to the trusted subtree's hash"
                );
            }
            None => {
                let name =
                    id::to_name(authority.id).ok_or_else(|| error!(Malformed, "its CA's id is too large"))?;
                let cosigned =
                    Cosigned { proof: &proof, origin: format!("{name}.0.{}", subtree.log), hash, keys };
                self.check_authority(&cosigned, &authority, &name, &issuer.key)?;
                proven.cosigners.push(name);
                self.check_quorum(&cosigned, &mut proven, is_allowed)?;
            }
        }
        let is_revoked =
            known.is_some_and(|known| known.revoked.iter().any(|range| range.contains(&serial.0)));
        ensure!(!is_revoked, Revoked, "its serial number is in a revoked range");
        Ok(proven)
    }

    fn verify_once(
        &self,
        cosigned: &Cosigned,
        cosigner: &str,
        (key, algorithm, signature): (&[u8], Algorithm, &[u8]),
        verify: impl FnOnce(&[u8]) -> Result<Scheme>,
    ) -> Result<()> {
        let message = cosigned.message(cosigner)?;
        let is_same = |seen: &Verified| {
            *seen.key == *key && seen.algorithm == algorithm && *seen.signature == *signature
        };
        if self.verified.get(&message[..], is_same) != Some(true) {
            verify(&message)?;
            if cosigned.keys.is_some() {
                let bytes = message.len() + key.len() + signature.len();
                let verified = Verified { key: key.into(), algorithm, signature: signature.into() };
                self.verified.insert(message.into(), verified, bytes);
            }
        }
        Ok(())
    }

    fn check_authority(
        &self,
        cosigned: &Cosigned,
        authority: &Authority,
        name: &str,
        key: &[u8],
    ) -> Result<()> {
        let Some(signature) = cosigned.proof.signature_of(authority.id) else {
            let Proof { start, end, .. } = cosigned.proof;
            bail!(
                ProofInvalid,
                "it lacks its CA's cosignature, and the subtree from {start} to {end} is not trusted"
            );
        };
        let algorithm = Algorithm::parse(authority.algorithm)?;
        let verify = |message: &[u8]| match cosigned.keys {
            Some(keys) => keys.verify(key, algorithm, message, signature),
            None => PublicKey::parse(key)?.verify(algorithm, message, signature),
        };
        self.verify_once(cosigned, name, (key, algorithm, signature), verify).within("its CA's cosignature")
    }

    /// A cosignature that does not verify does not count, like one by a stranger.
    fn check_quorum(
        &self,
        cosigned: &Cosigned,
        proven: &mut Proven,
        is_allowed: &dyn Fn(Scheme) -> bool,
    ) -> Result<()> {
        let Some(policy) = &self.settings.cosigners else { return Ok(()) };
        let (mut counted, mut refused) = (Vec::new(), 0);
        for ((index, key), id) in policy.witnesses().zip(&self.witness_ids) {
            let Some(signature) = id.as_ref().and_then(|id| cosigned.proof.signature_of(id)) else {
                continue;
            };
            let (scheme, algorithm) = (key.public.scheme(), Algorithm::Pure(key.public.scheme()));
            let verify = |message: &[u8]| key.public.verify(algorithm, message, signature);
            if is_allowed(scheme)
                && self.verify_once(cosigned, &key.name, (&key.bytes, algorithm, signature), verify).is_ok()
            {
                counted.push((index, scheme));
                proven.cosigners.extend((!proven.cosigners.contains(&key.name)).then(|| key.name.clone()));
            } else {
                refused += 1;
            }
        }
        let quorum_of = |counts: fn(Scheme) -> bool| {
            policy.check_quorum(&|index| counted.iter().any(|(own, scheme)| *own == index && counts(*scheme)))
        };
        match quorum_of(|_| true) {
            Err(short) if refused > 0 => {
                bail!(
                    Quorum,
                    "{}; {refused} more do not verify, or have an algorithm that is not allowed",
                    short.message
                )
            }
            outcome => outcome?,
        }
        if proven.authority_scheme.is_post_quantum() && quorum_of(Scheme::is_post_quantum).is_err() {
            // The only other kind of key that a witness may have.
            proven.weakest_scheme = Scheme::Ed25519;
        }
        Ok(())
    }
}
