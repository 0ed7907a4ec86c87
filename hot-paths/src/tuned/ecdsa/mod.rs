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

use alloc::boxed::Box;

use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::{EcdsaCurve, Signature};
use once_cell::race::OnceBox;

use self::interleaved::OddMultiples;
pub use self::table::Table;

pub trait Curve: EcdsaCurve + FieldArithmetic {
    fn verify(key: &Self::AffinePoint, digest: &[u8], signature: &Signature<Self>) -> bool;
    fn table_of(key: &Self::AffinePoint) -> Table<Self>;
    fn verify_by_table(key: &Table<Self>, digest: &[u8], signature: &Signature<Self>) -> bool;
}

macro_rules! curves {
    ($($module:ident::$curve:ident),*) => {$(
        impl Curve for $module::$curve {
            #[inline(never)]
            fn verify(key: &Self::AffinePoint, digest: &[u8], signature: &Signature<Self>) -> bool {
                // The whole process shares the generator's multiples. Several threads may compute them at once, and
                // one result is kept. With a lock instead, the child of a `fork` could wait for ever.
                static GENERATOR: OnceBox<OddMultiples<$module::$curve>> = OnceBox::new();
                let generator = GENERATOR.get_or_init(|| Box::new(OddMultiples::of_generator()));
                interleaved::verify(generator, key.into(), digest, signature)
            }

            #[inline(never)]
            fn table_of(key: &Self::AffinePoint) -> Table<Self> {
                Table::of(*key)
            }

            #[inline(never)]
            fn verify_by_table(key: &Table<Self>, digest: &[u8], signature: &Signature<Self>) -> bool {
                // Shared in the same way, and built only once some key on this curve has a table.
                static GENERATOR: OnceBox<Table<$module::$curve>> = OnceBox::new();
                let generator = GENERATOR.get_or_init(|| Box::new(Self::table_of(&$module::AffinePoint::GENERATOR)));
                key.verify(generator, digest, signature)
            }
        }
    )*};
}

curves!(p256::NistP256, p384::NistP384, p521::NistP521);
