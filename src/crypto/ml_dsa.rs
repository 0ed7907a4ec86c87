//! Pure ML-DSA (FIPS 204).

use hot_paths::ml_dsa::Level;
pub use hot_paths::ml_dsa::Mu;
use ml_dsa::common::typenum::Unsigned;
use ml_dsa::{MlDsa44, MlDsa65, MlDsa87, VerifyingKey};

use super::Algorithm;
use super::family::MlDsa;
use super::verify::{Preparation, Verify};
use crate::base::features;
use crate::base::prelude::*;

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
        P::mu(&self.key, message, &self.context)
            .is_some_and(|mu| self.verify_digest(algorithm, &mu, signature))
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
