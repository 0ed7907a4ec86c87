//! The steps of ECDSA verification before and after the sum of points, and what both ways of summing share.

use alloc::vec;
use alloc::vec::Vec;

use ecdsa::elliptic_curve::group::Curve as _;
use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::elliptic_curve::ops::{Invert, Reduce};
use ecdsa::elliptic_curve::point::AffineCoordinates;
use ecdsa::elliptic_curve::{Field, FieldBytes, PrimeField};
use ecdsa::{EcdsaCurve, Signature};

/// The x and y of a point.
pub type Affine<C> = [<C as FieldArithmetic>::FieldElement; 2];
/// The x of a point, as a numerator and a denominator that is not 0.
pub type Fraction<C> = [<C as FieldArithmetic>::FieldElement; 2];

/// The first `count` of `start`, `start + step` and so on. None of them may be infinity.
pub fn progression<C: FieldArithmetic>(
    start: C::ProjectivePoint,
    step: C::ProjectivePoint,
    count: usize,
) -> Vec<Affine<C>> {
    let points: Vec<_> =
        core::iter::successors(Some(start), |point| Some(*point + step)).take(count).collect();
    let mut affine = vec![C::AffinePoint::default(); count];
    C::ProjectivePoint::batch_normalize(&points, &mut affine);
    let element = |bytes| C::FieldElement::from_repr(bytes).expect("a coordinate is in the field");
    affine.iter().map(|point| [point.x(), point.y()].map(element)).collect()
}

/// Up to 9 bits of a number, from bit `lowest` up. Those past its end are 0.
pub fn window(big_endian: &[u8], lowest: usize, width: usize) -> usize {
    let byte = |index: usize| big_endian.iter().nth_back(index).map_or(0, |byte| usize::from(*byte));
    ((byte(lowest / 8) | byte(lowest / 8 + 1) << 8) >> (lowest % 8)) % (1 << width)
}

/// SEC 1 4.1.4. The type `Signature` guarantees that r and s are between 1 and n - 1.
///
/// `x_of_sum` takes u1 and u2, and gives the x of u1 times the generator plus u2 times the key. If it
/// meets a case that its formulas do not cover, it gives `None`, and the `ecdsa` crate decides.
pub fn verify<C: EcdsaCurve + FieldArithmetic>(
    key: &C::ProjectivePoint,
    digest: &[u8],
    signature: &Signature<C>,
    x_of_sum: impl FnOnce(C::Scalar, C::Scalar) -> Option<Fraction<C>>,
) -> bool {
    // The standard takes as many leading bits of the digest as n has. Whole bytes will do: the orders of P-256
    // and P-384 fill whole bytes, and no supported hash is as long as the order of P-521.
    let mut leftmost = FieldBytes::<C>::default();
    let used = digest.len().min(leftmost.len());
    let start = leftmost.len() - used;
    leftmost[start..].copy_from_slice(&digest[..used]);

    let reduce = <C::Scalar as Reduce<FieldBytes<C>>>::reduce;
    let (r, s) = signature.split_scalars();
    let s_inverse = *s.invert_vartime();
    let Some([x, zz]) = x_of_sum(reduce(&leftmost) * s_inverse, *r * s_inverse) else {
        return ecdsa::hazmat::verify_prehashed::<C>(key, digest, signature).is_ok();
    };
    // The signature is valid if (x / zz) mod n is r. As r < n < p, r·zz = x proves that without a division.
    // Otherwise x / zz may still be r + n, so the second test divides and reduces as the standard says.
    let is_r = C::FieldElement::from_repr(r.to_repr())
        .into_option()
        .is_some_and(|r| bool::from((r * zz - x).is_zero()));
    is_r || Field::invert(&zz).into_option().is_some_and(|inverse| reduce(&(x * inverse).to_repr()) == *r)
}
