//! Public keys, and which signature algorithms fit them.

use super::rust_crypto::decode;
use super::verify::{Preparation, Verify, invalid};
use super::{Algorithm, KeyInfo, Scheme};
use crate::base::error::{Result, Status};
use crate::base::prelude::*;

/// A key that is decoded, checked, and ready to verify.
pub struct PublicKey {
    scheme: Scheme,
    /// The hash and the minimum salt length, if this is an RSASSA-PSS key that states them.
    restriction: Option<Algorithm>,
    verifier: Box<dyn Verify>,
}

impl PublicKey {
    pub fn parse(spki: &[u8]) -> Result<Self> {
        let info = KeyInfo::parse(spki)?;
        info.check_strength()?;
        let scheme = info.scheme()?;
        let restricted = scheme == Scheme::RsaPss && !info.algorithm.parameters.is_empty();
        let restriction =
            restricted.then(|| Algorithm::from_pss_parameters(info.algorithm.parameters)).transpose()?;
        #[cfg(feature = "aws-lc")]
        if scheme.require_built().is_ok()
            && let Some(verifier) = super::aws_lc::decode(scheme, info.key)?
        {
            return Ok(Self { scheme, restriction, verifier });
        }
        Ok(Self { scheme, restriction, verifier: decode(scheme, info.key)? })
    }

    pub(super) fn preparation(&self) -> Option<Preparation> {
        self.verifier.preparation()
    }

    pub(super) fn prepare(self) -> Self {
        Self { verifier: self.verifier.prepare().unwrap_or(self.verifier), ..self }
    }

    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Checks that a key which verifies nothing here, such as a leaf's, is well formed and not short. Gives
    /// its scheme, or `None` for a kind of key that is unknown, which may still be certified.
    pub fn check_usable(spki: &[u8]) -> Result<Option<Scheme>> {
        let info = KeyInfo::parse(spki)?;
        info.check_strength()?;
        let check = |scheme| match scheme {
            Scheme::Rsa | Scheme::RsaPss => Ok(()),
            // Any bytes of the right length are a key, and decoding them is costly.
            Scheme::MlDsa(level) if info.key.len() == level.sizes().0 => Ok(()),
            Scheme::MlDsa(_) => Err(invalid(scheme)),
            _ => decode(scheme, info.key).map(drop),
        };
        match info.scheme().and_then(|scheme| check(scheme).map(|()| scheme)) {
            Err(error) if error.status == Status::UnsupportedAlgorithm => Ok(None),
            checked => checked.map(Some),
        }
    }

    /// Checks a signature, and says which scheme it has.
    pub fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> Result<Scheme> {
        self.conclude(algorithm, &|| self.verifier.verify(algorithm, message, signature))
    }

    /// As `verify`, from the message's hash, or from its mu for ML-DSA.
    pub(super) fn verify_digest(
        &self,
        algorithm: Algorithm,
        digest: &[u8],
        signature: &[u8],
    ) -> Result<Scheme> {
        self.conclude(algorithm, &|| self.verifier.verify_digest(algorithm, digest, signature))
    }

    /// `verifies` is called only if the algorithm fits the key.
    pub(super) fn conclude(&self, algorithm: Algorithm, verifies: &dyn Fn() -> bool) -> Result<Scheme> {
        let Some(scheme) = self.scheme_with(algorithm) else {
            bail!(
                BadSignature,
                "the algorithm {algorithm} does not fit the signer's {} key",
                self.scheme.name()
            );
        };
        ensure!(verifies(), BadSignature, "the {algorithm} signature does not verify");
        Ok(scheme)
    }

    pub(super) fn scheme_with(&self, algorithm: Algorithm) -> Option<Scheme> {
        match (self.scheme, algorithm) {
            (Scheme::Ecdsa(_), Algorithm::Ecdsa(_)) | (Scheme::Rsa, Algorithm::RsaPkcs1(_)) => {
                Some(self.scheme)
            }
            (Scheme::Rsa | Scheme::RsaPss, Algorithm::RsaPss { hash, salt }) => match self.restriction {
                // RFC 4055 3.3: the signature must have the key's hash, and a salt at least as long as the key's.
                Some(Algorithm::RsaPss { hash: only, salt: least }) if hash != only || salt < least => None,
                _ => Some(Scheme::RsaPss),
            },
            (scheme, Algorithm::Pure(named)) if scheme == named => Some(scheme),
            _ => None,
        }
    }
}
