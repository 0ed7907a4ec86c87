//! ECDSA verification from fixed-base tables of both the generator and the key: no doublings, and
//! one addition for each signed window of each scalar. All inputs are public, so time may vary.
//!
//! The additions are the curve crates' complete ones, so no sum is a special case.

use ecdsa::elliptic_curve::group::{Curve as _, Group};
use ecdsa::elliptic_curve::ops::{Invert, Reduce};
use ecdsa::elliptic_curve::point::AffineCoordinates;
use ecdsa::elliptic_curve::{CurveArithmetic, FieldBytes, PrimeField};
use ecdsa::{EcdsaCurve, Signature};

const WINDOW_BITS: usize = 6;
/// Digits run from -31 to 32, and a negative one subtracts.
const ROW: usize = 1 << (WINDOW_BITS - 1);

/// Row `i` holds 1 to 32 times 2^(6i) times the point.
pub struct Table<C: CurveArithmetic>(Vec<C::AffinePoint>);

impl<C: EcdsaCurve + CurveArithmetic> Table<C> {
    /// With a bit to spare, so that no carry leaves the top window.
    const ROWS: usize = (C::Scalar::NUM_BITS as usize + 1).div_ceil(WINDOW_BITS);
    pub const BYTES: usize = Self::ROWS * ROW * size_of::<C::AffinePoint>();

    pub fn of(point: C::AffinePoint) -> Self {
        let mut base = C::ProjectivePoint::from(point);
        let mut table = vec![C::AffinePoint::default(); Self::ROWS * ROW];
        for row in table.chunks_mut(ROW) {
            let multiples: Vec<_> =
                std::iter::successors(Some(base), |multiple| Some(*multiple + base)).take(ROW).collect();
            C::ProjectivePoint::batch_normalize(&multiples, row);
            base = multiples[ROW - 1].double();
        }
        Self(table)
    }

    /// Adds `scalar` times the table's point to `sum`.
    fn add_multiple(&self, sum: &mut C::ProjectivePoint, scalar: &C::Scalar) {
        let big_endian = scalar.to_repr();
        let byte = |index: usize| big_endian.iter().nth_back(index).map_or(0, |byte| usize::from(*byte));
        let mut carry = 0;
        for (row, bit) in self.0.chunks(ROW).zip((0..).step_by(WINDOW_BITS)) {
            let window = ((byte(bit / 8) | byte(bit / 8 + 1) << 8) >> (bit % 8)) % (2 * ROW) + carry;
            carry = usize::from(window > ROW);
            match window % (2 * ROW) {
                0 => {}
                digit @ ..=ROW => *sum += row[digit - 1],
                digit => *sum -= row[2 * ROW - digit - 1],
            }
        }
    }

    /// SEC 1 4.1.4. `Signature` has seen to it that r and s are between 1 and n - 1.
    pub fn verify(&self, generator: &Self, digest: &[u8], signature: &Signature<C>) -> bool {
        // No hash here is longer than P-521's order, and the other two orders are whole bytes.
        let mut leftmost = FieldBytes::<C>::default();
        let used = digest.len().min(leftmost.len());
        let start = leftmost.len() - used;
        leftmost[start..].copy_from_slice(&digest[..used]);

        let (r, s) = signature.split_scalars();
        let s_inverse = *s.invert_vartime();
        let mut sum = C::ProjectivePoint::identity();
        generator
            .add_multiple(&mut sum, &(<C::Scalar as Reduce<FieldBytes<C>>>::reduce(&leftmost) * s_inverse));
        self.add_multiple(&mut sum, &(*r * s_inverse));
        !bool::from(sum.is_identity())
            && <C::Scalar as Reduce<FieldBytes<C>>>::reduce(&sum.to_affine().x()) == *r
    }
}

#[cfg(test)]
mod tests;
