//! u1·G + u2·Q for a key without a table, by interleaving width-w non-adjacent forms (wNAF). This is
//! algorithm 3.51 of Hankerson, Menezes and Vanstone's Guide to Elliptic Curve Cryptography.
//!
//! The crates do the same with complete formulas, which cost more than those here.
//!
//! # Exceptional points
//!
//! Doubling fails only for infinity and for a point with y = 0. The latter would have order 2, and the curves have
//! odd order. Addition fails only if both points have the same x, and then it gives z = 0. Both formulas multiply
//! the old z into the new one, so z stays 0, and `x_of_sum` sees that at the end.

use alloc::vec;
use alloc::vec::Vec;

use ecdsa::elliptic_curve::group::Group;
use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::elliptic_curve::{Field, PrimeField};
use ecdsa::{EcdsaCurve, Signature};

use super::equation::{self, Affine, Fraction, progression, window};

/// The generator's multiples are computed once for the process, so its window can be wider than a key's.
pub(super) const GENERATOR_WIDTH: usize = 7;
pub(super) const KEY_WIDTH: usize = 5;

/// (x / z², y / z³), on a curve whose `a` is -3, as it is on all of NIST's. The formulas are from the
/// Explicit-Formulas Database (Bernstein and Lange). Once z is 0, it stays 0.
#[derive(Clone, Copy)]
struct Jacobian<F> {
    x: F,
    y: F,
    z: F,
}

impl<F: Field> Jacobian<F> {
    /// "dbl-2001-b", with the factors of its beta and gamma gathered.
    fn double(self) -> Self {
        let Self { x, y, z } = self;
        let (delta, two_gamma) = (z.square(), y.square().double());
        let (third_of_alpha, four_gamma) = ((x - delta) * (x + delta), two_gamma.double());
        let (alpha, four_beta) = (third_of_alpha.double() + third_of_alpha, x * four_gamma);
        let x = alpha.square() - four_beta.double();
        Self { x, y: alpha * (four_beta - x) - two_gamma * four_gamma, z: (y * z).double() }
    }

    /// "madd-2004-hmv". It is only for points with different x: otherwise `run` is 0, and so is z.
    fn add(self, [term_x, term_y]: [F; 2]) -> Self {
        let Self { x, y, z } = self;
        let zz = z.square();
        let (run, rise) = (term_x * zz - x, term_y * (zz * z) - y);
        let run_squared = run.square();
        let (run_cubed, scaled_x) = (run * run_squared, x * run_squared);
        let x = rise.square() - run_cubed - scaled_x.double();
        Self { x, y: rise * (scaled_x - x) - y * run_cubed, z: z * run }
    }
}

/// 1, 3, 5 and so on times a point, below 2^(width - 1). The order is prime, so none is infinity.
pub struct OddMultiples<C: FieldArithmetic> {
    width: usize,
    multiples: Vec<Affine<C>>,
}

impl<C: EcdsaCurve + FieldArithmetic> OddMultiples<C> {
    /// One more than a scalar has bits, for a carry.
    const PLACES: usize = C::Scalar::NUM_BITS as usize + 1;

    pub(super) fn of(point: C::ProjectivePoint, width: usize) -> Self {
        Self { width, multiples: progression::<C>(point, point.double(), 1 << (width - 2)) }
    }

    pub fn of_generator() -> Self {
        Self::of(C::ProjectivePoint::generator(), GENERATOR_WIDTH)
    }

    /// The non-adjacent form of this width, lowest first: each digit is 0, or odd and in the table.
    ///
    /// A digit is made negative by subtracting 2^width, and the carry adds that back `width` places higher. This
    /// happens only if the window's top bit is set, so the carry lands at most one place above the scalar's top bit.
    pub(super) fn digits(&self, scalar: C::Scalar) -> Vec<i8> {
        let (big_endian, mut digits) = (scalar.to_repr(), vec![0; Self::PLACES]);
        let (mut place, mut carry) = (0, 0);
        while place < Self::PLACES {
            let value = window(&big_endian, place, self.width) + carry;
            if value.is_multiple_of(2) {
                place += 1;
                continue;
            }
            carry = value >> (self.width - 1);
            digits[place] = (value as isize - (carry << self.width) as isize) as i8;
            place += self.width;
        }
        digits
    }

    fn times(&self, digit: i8) -> Affine<C> {
        let [x, y] = self.multiples[usize::from(digit.unsigned_abs() / 2)];
        [x, if digit < 0 { -y } else { y }]
    }

    /// The x of the sum of both products. `None` if an addition met two points with the same x, or there is no term.
    pub(super) fn x_of_sum(products: [(&Self, C::Scalar); 2]) -> Option<Fraction<C>> {
        let products = products.map(|(point, scalar)| (point, point.digits(scalar)));
        let mut sum: Option<Jacobian<C::FieldElement>> = None;
        for place in (0..Self::PLACES).rev() {
            sum = sum.map(Jacobian::double);
            for (point, digits) in products.iter().filter(|(_, digits)| digits[place] != 0) {
                let [x, y] = point.times(digits[place]);
                sum = Some(sum.map_or(Jacobian { x, y, z: Field::ONE }, |sum| sum.add([x, y])));
            }
        }
        sum.filter(|sum| !bool::from(sum.z.is_zero())).map(|sum| [sum.x, sum.z.square()])
    }
}

pub fn verify<C: EcdsaCurve + FieldArithmetic>(
    generator: &OddMultiples<C>,
    key: C::ProjectivePoint,
    digest: &[u8],
    signature: &Signature<C>,
) -> bool {
    equation::verify(&key, digest, signature, |u1, u2| {
        OddMultiples::x_of_sum([(generator, u1), (&OddMultiples::of(key, KEY_WIDTH), u2)])
    })
}
