//! Signing with a key in software, or through a callback.

use super::{Algorithm, KeyCache, PublicKey};
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::prelude::*;

pub(super) const FAULTY: &str = "the signer is faulty, or has another key";

/// Turns a message into its signature.
pub type Sign = Box<dyn Fn(&[u8]) -> Result<Vec<u8>> + Send + Sync>;

/// A private key, wherever it is kept.
pub struct Signer {
    pub algorithm: Algorithm,
    /// The SubjectPublicKeyInfo.
    pub key: Vec<u8>,
    /// Warnings about the file that the key came from.
    pub warnings: Vec<Finding>,
    /// Speeds up the check of each new signature for a signer that signs often, such as a CT log's.
    prepared: KeyCache,
    sign: Sign,
    /// Signs the message's hash, or its mu for ML-DSA. Only keys in software can.
    pub(super) sign_digest: Option<Sign>,
}

impl Signer {
    pub fn new(algorithm: Algorithm, key: Vec<u8>, sign: impl FnOnce() -> Sign) -> Result<Self> {
        let public = PublicKey::parse(&key)?;
        ensure!(
            public.scheme_with(algorithm).is_some(),
            InvalidArgument,
            "the algorithm {algorithm} does not fit a {} key",
            public.scheme().name()
        );
        Ok(Self {
            algorithm,
            key,
            warnings: Vec::new(),
            prepared: KeyCache::new(1 << 20),
            sign: sign(),
            sign_digest: None,
        })
    }

    pub fn with_warnings(self, warnings: Vec<Finding>) -> Self {
        Self { warnings, ..self }
    }

    /// Verifies each signature before returning it: with some algorithms a faulty one would reveal the key.
    pub fn sign(&self, message: &[u8]) -> Result<Vec<u8>> {
        let signature = (self.sign)(message)?;
        self.prepared.verify(&self.key, self.algorithm, message, &signature).within(FAULTY)?;
        Ok(signature)
    }
}
