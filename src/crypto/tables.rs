//! ECDSA verification from fixed-base tables of both the generator and the key: no doublings, and
//! one addition for each signed window of each scalar. All inputs are public, so time may vary.
//!
//! The addition here is only for two points with different x. Any other sum is handed to the
//! `ecdsa` crate, so no special case is decided here.

use crate::prelude::*;
use ecdsa::elliptic_curve::group::{Curve as _, Group};
use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::elliptic_curve::ops::{Invert, Reduce};
use ecdsa::elliptic_curve::point::AffineCoordinates;
use ecdsa::elliptic_curve::{Field, FieldBytes, PrimeField};
use ecdsa::{EcdsaCurve, Signature};

const WINDOW_BITS: usize = 7;
/// Digits run from -63 to 64, and a negative one subtracts.
const ROW: usize = 1 << (WINDOW_BITS - 1);

/// The x and y of a point.
type Affine<C> = [<C as FieldArithmetic>::FieldElement; 2];

/// Multiples of one point, from which any other multiple is a short sum.
pub struct Table<C: FieldArithmetic> {
    point: C::ProjectivePoint,
    /// Row `i` holds 1 to 64 times 2^(7i) times the point. The order is prime, so none is infinity.
    rows: Vec<Affine<C>>,
}

impl<C: EcdsaCurve + FieldArithmetic> Table<C> {
    /// With a bit to spare, so that no carry leaves the top window.
    const ROWS: usize = (C::Scalar::NUM_BITS as usize + 1).div_ceil(WINDOW_BITS);
    pub const BYTES: usize = Self::ROWS * ROW * size_of::<Affine<C>>();

    pub fn of(point: C::AffinePoint) -> Self {
        let (mut base, mut rows) = (C::ProjectivePoint::from(point), Vec::with_capacity(Self::ROWS * ROW));
        let mut row = vec![C::AffinePoint::default(); ROW];
        let element = |bytes| C::FieldElement::from_repr(bytes).expect("a coordinate is in the field");
        for _ in 0..Self::ROWS {
            let multiples: Vec<_> =
                core::iter::successors(Some(base), |multiple| Some(*multiple + base)).take(ROW).collect();
            C::ProjectivePoint::batch_normalize(&multiples, &mut row);
            rows.extend(row.iter().map(|multiple| [multiple.x(), multiple.y()].map(element)));
            base = multiples[ROW - 1].double();
        }
        Self { point: point.into(), rows }
    }

    /// Points whose sum is `scalar` times the table's.
    fn terms(&self, scalar: C::Scalar) -> impl Iterator<Item = Affine<C>> {
        let (big_endian, mut carry) = (scalar.to_repr(), 0);
        self.rows.chunks(ROW).zip((0..).step_by(WINDOW_BITS)).filter_map(move |(row, bit)| {
            let byte = |index: usize| big_endian.iter().nth_back(index).map_or(0, |byte| usize::from(*byte));
            let window = ((byte(bit / 8) | byte(bit / 8 + 1) << 8) >> (bit % 8)) % (2 * ROW) + carry;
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
    /// `None` if a term ever has the x of the sum before it: then `run` is 0, and so is `zz` from there on.
    fn x_of_sum(mut terms: impl Iterator<Item = Affine<C>>) -> Option<[C::FieldElement; 2]> {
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

    /// SEC 1 4.1.4. `Signature` has seen to it that r and s are between 1 and n - 1.
    pub fn verify(&self, generator: &Self, digest: &[u8], signature: &Signature<C>) -> bool {
        // No hash here is longer than P-521's order, and the other two orders are whole bytes.
        let mut leftmost = FieldBytes::<C>::default();
        let used = digest.len().min(leftmost.len());
        let start = leftmost.len() - used;
        leftmost[start..].copy_from_slice(&digest[..used]);

        let reduce = <C::Scalar as Reduce<FieldBytes<C>>>::reduce;
        let (r, s) = signature.split_scalars();
        let s_inverse = *s.invert_vartime();
        let terms = generator.terms(reduce(&leftmost) * s_inverse).chain(self.terms(*r * s_inverse));
        let Some([x, zz]) = Self::x_of_sum(terms) else {
            return ecdsa::hazmat::verify_prehashed::<C>(&self.point, digest, signature).is_ok();
        };
        // Nearly every x is below n, and then it is r itself, which takes no division to see.
        let is_r = C::FieldElement::from_repr(r.to_repr())
            .into_option()
            .is_some_and(|r| bool::from((r * zz - x).is_zero()));
        is_r || Field::invert(&zz).into_option().is_some_and(|inverse| reduce(&(x * inverse).to_repr()) == *r)
    }
}

#[cfg(test)]
mod tests;
