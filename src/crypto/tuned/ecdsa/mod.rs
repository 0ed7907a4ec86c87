//! ECDSA verification on the NIST curves, with our own computation of u1·G + u2·Q, where G is the generator and Q
//! the public key. The crates do the arithmetic on field elements and scalars, and precompute the multiples.
//!
//! `interleaved` computes the sum for a key that is new, and `table` for a key that has been used often.
//! `equation` is the rest of the verification, which both share.
//!
//! # Why it is correct
//!
//! The crates add points by complete formulas, which hold for any two points. Ours are cheaper, but do not hold for
//! the point at infinity, or for two points with the same x (P + P and P - P). An attacker can choose a key and a
//! signature that lead to these exceptional cases, so they are detected, and never assumed to be rare:
//!
//! 1. The crate has checked that Q is on the curve and is not infinity. Each curve has prime order n, so k·Q and
//!    k·G are infinity only if n divides k. No precomputed multiple has such a k.
//! 2. A sum starts from its first term, and not from infinity.
//! 3. Adding two points with the same x makes the sum's denominator 0, and every later step keeps it 0. So if the
//!    final denominator is not 0, every step was one for which its formula holds.
//! 4. If it is 0, the result is discarded, and the `ecdsa` crate verifies the signature from the start.

mod equation;
mod interleaved;
mod table;
#[cfg(test)]
mod tests;

use ecdsa::elliptic_curve::CurveArithmetic;
use ecdsa::{EcdsaCurve, VerifyingKey};
use once_cell::race::OnceBox;

use self::interleaved::OddMultiples;
use self::table::Table;
use crate::base::prelude::*;
use crate::crypto::Algorithm;
use crate::crypto::verify::{Preparation, Verify};

/// Building a table takes about as long as the table saves over this many signatures.
const TABLE_REPAID_AFTER: u32 = 48;

/// A public key that has no table yet.
pub struct Key<C: EcdsaCurve + CurveArithmetic>(pub VerifyingKey<C>);

macro_rules! verify_on {
    ($($module:ident::$curve:ident),*) => {$(
        impl Verify for Key<$module::$curve> {
            fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(_), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                // The whole process shares the generator's multiples. Several threads may compute them at once, and
                // one result is kept. With a lock instead, the child of a `fork` could wait for ever.
                static GENERATOR: OnceBox<OddMultiples<$module::$curve>> = OnceBox::new();
                let generator = GENERATOR.get_or_init(|| Box::new(OddMultiples::of_generator()));
                interleaved::verify(generator, self.0.as_affine().into(), digest, &signature)
            }

            fn preparation(&self) -> Option<Preparation> {
                Some(Preparation { bytes: Table::<$module::$curve>::BYTES, repaid_after: TABLE_REPAID_AFTER })
            }

            fn prepare(&self) -> Option<Box<dyn Verify>> {
                Some(Box::new(Table::<$module::$curve>::of(*self.0.as_affine())))
            }
        }

        impl Verify for Table<$module::$curve> {
            fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
                // Shared in the same way, and built only once some key on this curve has a table.
                static GENERATOR: OnceBox<Table<$module::$curve>> = OnceBox::new();
                let (Algorithm::Ecdsa(_), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                let generator = GENERATOR.get_or_init(|| Box::new(Table::of($module::AffinePoint::GENERATOR)));
                self.verify(generator, digest, &signature)
            }
        }
    )*};
}

verify_on!(p256::NistP256, p384::NistP384, p521::NistP521);
