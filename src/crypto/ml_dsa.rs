//! Pure ML-DSA (FIPS 204).

use hot_paths::ml_dsa::Level;
use ml_dsa::common::typenum::Unsigned;
use ml_dsa::{MlDsa44, MlDsa65, MlDsa87, VerifyingKey};
use shake::{ExtendableOutput, Shake256, Update};

use super::Algorithm;
use super::family::MlDsa;
use super::verify::{Preparation, Verify};
use crate::base::features;
use crate::base::prelude::*;

/// Computes mu, the digest that ML-DSA signs, for a key and the empty context string (FIPS 204, algorithms 2 and 7).
pub struct Mu(Shake256);

impl Mu {
    pub fn new(key: &[u8]) -> Self {
        let key_hash = Self(Shake256::default().chain(key)).finish();
        Self(Shake256::default().chain(key_hash).chain([0, 0]))
    }

    pub fn update(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    pub fn finish(self) -> [u8; 64] {
        let mut mu = [0; 64];
        self.0.finalize_xof_into(&mut mu);
        mu
    }
}

/// A decoded key, with the context string that its signatures have.
struct Key<P: Level> {
    key: VerifyingKey<P>,
    context: Vec<u8>,
}

impl<P: Level> Verify for Key<P>
where
    VerifyingKey<P>: Send + Sync,
{
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let absorb = |shake: &mut Shake256| {
            shake.update(message);
            Ok(())
        };
        self.key
            .compute_mu(absorb, &self.context)
            .is_ok_and(|mu| self.verify_digest(algorithm, &mu, signature))
    }

    fn verify_digest(&self, _: Algorithm, mu: &[u8], signature: &[u8]) -> bool {
        P::verify_mu(&self.key, mu, signature)
    }

    /// A k by l matrix and two vectors of k polynomials, each of 1 KiB.
    fn preparation(&self) -> Option<Preparation> {
        Preparation::keep(P::K::USIZE * (P::L::USIZE + 2) * 1024 + 512)
    }
}

#[inline(never)]
fn decode_as<P: Level + 'static>(key: &[u8], context: Vec<u8>) -> Option<Box<dyn Verify>>
where
    VerifyingKey<P>: Send + Sync,
{
    Some(Box::new(Key { key: P::decode(key)?, context }))
}

pub fn decode(level: MlDsa, key: &[u8], context: Vec<u8>) -> Option<Box<dyn Verify>> {
    match level {
        MlDsa::L44 if features::ML_DSA_44.built => decode_as::<MlDsa44>(key, context),
        MlDsa::L65 if features::ML_DSA_65.built => decode_as::<MlDsa65>(key, context),
        MlDsa::L87 if features::ML_DSA_87.built => decode_as::<MlDsa87>(key, context),
        _ => None,
    }
}
