//! u1·G + u2·Q for a key that is used often. G and Q each have a fixed-base table, so the sum takes no doubling,
//! and one addition for each 7-bit window of each scalar.
//!
//! # Carries and exceptional points
//!
//! A window plus the carry from below is between 0 and 128. A value v above 64 becomes the digit v - 128, and
//! carries 1 into the next window. The top window holds at most 6 bits of the scalar, so its value is at most 64
//! and nothing is carried out of it. A digit 0 adds no term, so no term is infinity.
//!
//! Addition fails only if both points have the same x, and then it gives zz = 0. Each step multiplies the old zz
//! into the new one, so zz stays 0, and `x_of_sum` sees that at the end.

use alloc::vec::Vec;

use ecdsa::elliptic_curve::group::Group;
use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::elliptic_curve::{Field, PrimeField};
use ecdsa::{EcdsaCurve, Signature};

use super::equation::{self, Affine, Fraction, progression, window};

pub(super) const WINDOW_BITS: usize = 7;
/// Digits run from -63 to 64, and a negative one subtracts.
const ROW: usize = 1 << (WINDOW_BITS - 1);

/// Multiples of one point, from which any other multiple is a short sum.
pub struct Table<C: FieldArithmetic> {
    point: C::ProjectivePoint,
    /// Row `i` holds 1 to 64 times 2^(7i) times the point. The order is prime, so none is infinity.
    rows: Vec<Affine<C>>,
}

impl<C: EcdsaCurve + FieldArithmetic> Table<C> {
    /// With a bit to spare, so that no carry leaves the top window.
    pub(super) const ROWS: usize = (C::Scalar::NUM_BITS as usize + 1).div_ceil(WINDOW_BITS);
    pub const BYTES: usize = Self::ROWS * ROW * size_of::<Affine<C>>();

    pub(super) fn of(point: C::AffinePoint) -> Self {
        let (mut base, mut rows) = (C::ProjectivePoint::from(point), Vec::with_capacity(Self::ROWS * ROW));
        for _ in 0..Self::ROWS {
            rows.extend(progression::<C>(base, base, ROW));
            base = (0..WINDOW_BITS).fold(base, |multiple, _| multiple.double());
        }
        Self { point: point.into(), rows }
    }

    /// Points whose sum is `scalar` times the table's.
    pub(super) fn terms(&self, scalar: C::Scalar) -> impl Iterator<Item = Affine<C>> {
        let (big_endian, mut carry) = (scalar.to_repr(), 0);
        self.rows.chunks(ROW).zip((0..).step_by(WINDOW_BITS)).filter_map(move |(row, bit)| {
            let window = window(&big_endian, bit, WINDOW_BITS) + carry;
            carry = usize::from(window > ROW);
            match window % (2 * ROW) {
                0 => None,
                digit @ ..=ROW => Some(row[digit - 1]),
                digit => Some(row[2 * ROW - digit - 1]).map(|[x, y]| [x, -y]),
            }
        })
    }

    /// The x of a sum, as x over zz. The sum runs in XYZZ coordinates, which stand for
    /// (x / zz, y / zzz). Each step is the mixed addition "madd-2008-s" of the Explicit-Formulas
    /// Database (Bernstein and Lange), whose P and R are `run` and `rise` here.
    ///
    /// `None` if an addition met two points with the same x, or there is no term.
    pub(super) fn x_of_sum(mut terms: impl Iterator<Item = Affine<C>>) -> Option<Fraction<C>> {
        let ([mut x, mut y], mut zz, mut zzz) = (terms.next()?, C::FieldElement::ONE, C::FieldElement::ONE);
        terms.for_each(|[term_x, term_y]| {
            let (run, rise) = (term_x * zz - x, term_y * zzz - y);
            let run_squared = run.square();
            let (run_cubed, scaled_x) = (run * run_squared, x * run_squared);
            x = rise.square() - run_cubed - scaled_x.double();
            y = rise * (scaled_x - x) - y * run_cubed;
            (zz, zzz) = (zz * run_squared, zzz * run_cubed);
        });
        (!bool::from(zz.is_zero())).then_some([x, zz])
    }

    pub(super) fn verify(&self, generator: &Self, digest: &[u8], signature: &Signature<C>) -> bool {
        equation::verify(&self.point, digest, signature, |u1, u2| {
            Self::x_of_sum(generator.terms(u1).chain(self.terms(u2)))
        })
    }
}
