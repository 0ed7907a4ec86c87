//! Pure ML-DSA (FIPS 204).
//!
//! Decoding and verifying each take up to 75 KB of stack, so they are never inlined into one frame.

use ml_dsa::common::typenum::Unsigned;
use ml_dsa::{MlDsa44, MlDsa65, MlDsa87, MlDsaParams, Signature, VerifyingKey};

use super::Algorithm;
use super::family::MlDsa;
use super::verify::{Preparation, Verify};
use crate::base::features;
use crate::base::prelude::*;

/// A decoded key, with the context string that its signatures have.
struct Key<P: MlDsaParams> {
    key: VerifyingKey<P>,
    context: Vec<u8>,
}

impl<P: MlDsaParams> Verify for Key<P>
where
    VerifyingKey<P>: Send + Sync,
{
    #[inline(never)]
    fn verify(&self, _: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        Signature::<P>::try_from(signature)
            .is_ok_and(|signature| self.key.verify_with_context(message, &self.context, &signature))
    }

    /// A k by l matrix and two vectors of k polynomials, each of 1 KiB.
    fn preparation(&self) -> Option<Preparation> {
        Preparation::keep(P::K::USIZE * (P::L::USIZE + 2) * 1024 + 512)
    }
}

#[inline(never)]
fn decode_as<P: MlDsaParams + 'static>(key: &[u8], context: Vec<u8>) -> Option<Box<dyn Verify>>
where
    VerifyingKey<P>: Send + Sync,
{
    Some(Box::new(Key { key: VerifyingKey::<P>::decode(key.try_into().ok()?), context }))
}

pub fn decode(level: MlDsa, key: &[u8], context: Vec<u8>) -> Option<Box<dyn Verify>> {
    match level {
        MlDsa::L44 if features::ML_DSA_44.built => decode_as::<MlDsa44>(key, context),
        MlDsa::L65 if features::ML_DSA_65.built => decode_as::<MlDsa65>(key, context),
        MlDsa::L87 if features::ML_DSA_87.built => decode_as::<MlDsa87>(key, context),
        _ => None,
    }
}
