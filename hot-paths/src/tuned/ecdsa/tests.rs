//! Both ways of summing against the `ecdsa` crate's own verification, and against built cases.

use alloc::vec::Vec;

use ecdsa::elliptic_curve::group::{Curve as _, Group};
use ecdsa::elliptic_curve::hazmat::FieldArithmetic;
use ecdsa::elliptic_curve::ops::Reduce;
use ecdsa::elliptic_curve::point::{AffineCoordinates, DecompressPoint};
use ecdsa::elliptic_curve::{Field, FieldBytes, PrimeField};
use ecdsa::{EcdsaCurve, Signature};
use fastrand::Rng;

use super::equation::Affine;
use super::interleaved::{self, GENERATOR_WIDTH, KEY_WIDTH, OddMultiples};
use super::table::{Table, WINDOW_BITS};

trait Tested: EcdsaCurve + FieldArithmetic<AffinePoint: DecompressPoint<Self>> {}
impl<C: EcdsaCurve + FieldArithmetic<AffinePoint: DecompressPoint<C>>> Tested for C {}

fn reduce<C: Tested>(bytes: &FieldBytes<C>) -> C::Scalar {
    <C::Scalar as Reduce<FieldBytes<C>>>::reduce(bytes)
}

fn random_digest(rng: &mut Rng) -> Vec<u8> {
    (0..[32, 48, 64][rng.usize(..3)]).map(|_| rng.u8(..)).collect()
}

fn random_scalar<C: Tested>(rng: &mut Rng) -> C::Scalar {
    (0..10)
        .fold(C::Scalar::ONE, |scalar, _| scalar * C::Scalar::from(u64::MAX) + C::Scalar::from(rng.u64(..)))
}

/// A scalar whose digest has no more than 64 bytes, with that digest.
fn random_message<C: Tested>(rng: &mut Rng) -> (C::Scalar, Vec<u8>) {
    let digest: Vec<u8> = (0..32).map(|_| rng.u8(..)).collect();
    (
        digest
            .iter()
            .fold(C::Scalar::ZERO, |z, byte| z * C::Scalar::from(256) + C::Scalar::from(u64::from(*byte))),
        digest,
    )
}

fn generator<C: Tested>() -> Table<C> {
    Table::of(C::ProjectivePoint::generator().to_affine())
}

/// The verdict on which all three implementations agree.
fn verdict<C: Tested>(
    tables: &[Table<C>; 2],
    key: C::ProjectivePoint,
    digest: &[u8],
    r: C::Scalar,
    s: C::Scalar,
) -> bool {
    let signature = Signature::<C>::from_scalars(r.to_repr(), s.to_repr()).unwrap();
    let ours = tables[1].verify(&tables[0], digest, &signature);
    assert_eq!(ours, ecdsa::hazmat::verify_prehashed::<C>(&key, digest, &signature).is_ok());
    assert_eq!(ours, interleaved::verify(&OddMultiples::of_generator(), key, digest, &signature));
    ours
}

fn agrees_on_seeded_signatures<C: Tested>() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3 {
        let secret = ecdsa::elliptic_curve::NonZeroScalar::<C>::new(random_scalar::<C>(&mut rng)).unwrap();
        let key = C::ProjectivePoint::generator() * *secret;
        let tables: [Table<C>; 2] = [generator(), Table::of(key.to_affine())];
        for _ in 0..25 {
            let nonce = ecdsa::elliptic_curve::NonZeroScalar::<C>::new(random_scalar::<C>(&mut rng)).unwrap();
            let mut digest = random_digest(&mut rng);
            let (r, s) =
                ecdsa::hazmat::sign_prehashed::<C>(&secret, &nonce, &digest).unwrap().0.split_scalars();
            assert!(verdict(&tables, key, &digest, *r, *s) && verdict(&tables, key, &digest, *r, -*s));
            assert!(
                !verdict(&tables, key, &digest, *r + C::Scalar::ONE, *s)
                    && !verdict(&tables, key, &digest, *r, s.double())
            );
            digest[rng.usize(..32)] ^= 1 << rng.u8(..8);
            assert!(!verdict(&tables, key, &digest, *r, *s));
        }
    }
}

/// Every digit in every window, runs of carries, and the largest scalars, which carry into the top.
fn edge_scalars<C: Tested>() -> impl Iterator<Item = C::Scalar> {
    let one = C::Scalar::ONE;
    let repeated = |digit: u64| {
        (1..Table::<C>::ROWS).fold(C::Scalar::ZERO, |scalar, _| {
            scalar * C::Scalar::from(1 << WINDOW_BITS) + C::Scalar::from(digit)
        })
    };
    let powers =
        core::iter::successors(Some(one), |power| Some(power.double())).take(C::Scalar::NUM_BITS as usize);
    let top_powers =
        powers.skip(C::Scalar::NUM_BITS as usize - 8).flat_map(move |power| [power, power - one]);
    (0..1 << WINDOW_BITS)
        .map(repeated)
        .chain(top_powers)
        .flat_map(|scalar| [scalar, -scalar])
        .chain([one, -one])
}

fn multiplies_like_the_crate<C: Tested>() {
    let table = generator::<C>();
    for scalar in edge_scalars::<C>() {
        let wanted = C::ProjectivePoint::generator() * scalar;
        let point = |[x, y]: Affine<C>| C::AffinePoint::from_coordinates(&x.to_repr(), &y.to_repr()).unwrap();
        assert!(
            table.terms(scalar).fold(C::ProjectivePoint::identity(), |sum, term| sum + point(term)) == wanted
        );
        let x = Table::<C>::x_of_sum(table.terms(scalar))
            .map(|[x, zz]| (x * Field::invert(&zz).unwrap()).to_repr());
        assert_eq!(x, (scalar != C::Scalar::ZERO).then(|| wanted.to_affine().x()));
    }
}

fn interleaves_like_the_crate<C: Tested>() {
    let (mut rng, g) = (Rng::with_seed(4), C::ProjectivePoint::generator());
    let key = g * random_scalar::<C>(&mut rng);
    let points = [OddMultiples::<C>::of(g, GENERATOR_WIDTH), OddMultiples::of(key, KEY_WIDTH)];
    let signed = |digit: i8| {
        let size = C::Scalar::from(u64::from(digit.unsigned_abs()));
        if digit < 0 { -size } else { size }
    };
    let mut previous = C::Scalar::ONE;
    for scalar in edge_scalars::<C>() {
        for digits in points.iter().map(|point| point.digits(scalar)) {
            assert!(
                digits.iter().rfold(C::Scalar::ZERO, |sum, digit| sum.double() + signed(*digit)) == scalar
            );
        }
        let x = OddMultiples::x_of_sum([(&points[0], previous), (&points[1], scalar)])
            .map(|[x, zz]| (x * Field::invert(&zz).unwrap()).to_repr());
        let wanted = g * previous + key * scalar;
        assert_eq!(x, (!bool::from(wanted.is_identity())).then(|| wanted.to_affine().x()));
        previous = scalar;
    }
}

/// With the key G or -G and one top digit in both scalars, the second term has the x of the first.
fn hands_on_a_term_that_meets_the_sum<C: Tested>() {
    let g = C::ProjectivePoint::generator();
    let (one, two) = (C::Scalar::from((1 << 40) + 1), C::Scalar::from((1 << 40) + 3));
    for key in [g, -g] {
        let points = [OddMultiples::<C>::of_generator(), OddMultiples::of(key, KEY_WIDTH)];
        assert!(OddMultiples::x_of_sum([(&points[0], one), (&points[1], two)]).is_none());
        let r = reduce::<C>(&(g * one + key * two).to_affine().x());
        let s = r * Field::invert(&two).unwrap();
        // P-521's scalars are longer than any digest.
        if let Some(digest) = Some((one * s).to_repr()).filter(|digest| digest.len() <= 64) {
            let tables = [generator(), Table::of(key.to_affine())];
            assert!(
                verdict::<C>(&tables, key, &digest, r, s) && !verdict::<C>(&tables, key, &digest, r + r, s)
            );
        }
    }
}

fn handles_built_sums<C: Tested>() {
    let (mut rng, g) = (Rng::with_seed(2), C::ProjectivePoint::generator());
    let check = |secret: C::Scalar, digest: &[u8], r, s| {
        verdict::<C>(&[generator(), Table::of((g * secret).to_affine())], g * secret, digest, r, s)
    };
    let (z, digest) = random_message::<C>(&mut rng);
    let nonce = random_scalar::<C>(&mut rng);
    let (r, over) =
        (reduce::<C>(&(g * nonce).to_affine().x()), |scalar: C::Scalar| Field::invert(&scalar).unwrap());

    // The two halves are opposite, and sum to infinity; then they are equal.
    assert!(!check(-z * over(r), &digest, r, nonce));
    assert!(check(z * over(r), &digest, r, z.double() * over(nonce)));
    // With the key G or -G, the running sum meets the very entry that is added, or its opposite.
    for secret in [C::Scalar::ONE, -C::Scalar::ONE] {
        assert!(check(secret, &digest, r, (z + r * secret) * over(nonce)));
        let (own, other) = (generator::<C>(), Table::<C>::of((g * secret).to_affine()));
        assert!(
            Table::<C>::x_of_sum(
                own.terms(C::Scalar::from(5)).chain(other.terms(C::Scalar::from(5 + (1 << WINDOW_BITS))))
            )
            .is_none()
        );
        // A whole signature that runs into it: its two scalars are 5, and 5 with a 1 in the next window.
        let (one, two) = (C::Scalar::from(5), C::Scalar::from(5 + (1 << WINDOW_BITS)));
        let r = reduce::<C>(&(g * (one + secret * two)).to_affine().x());
        let s = r * over(two);
        if let Some(digest) = Some((one * s).to_repr()).filter(|digest| digest.len() <= 64) {
            assert!(check(secret, &digest, r, s) && !check(secret, &digest, r + r, s));
        }
    }
    // A digest of zero leaves only the key's half.
    assert!(check(nonce, &[0; 32], r, r));
}

/// A point whose x is above n, so that r is x - n; the key is then solved for.
fn reduces_an_x_above_the_order<C: Tested>() {
    let (z, digest) = random_message::<C>(&mut Rng::with_seed(3));
    let above = (2..100).find_map(|step| {
        let mut x = (-C::Scalar::ONE).to_repr();
        *x.last_mut()? += step;
        Option::from(C::AffinePoint::decompress(&x, 0.into()))
            .map(|point: C::AffinePoint| (point, C::Scalar::from(u64::from(step) - 1)))
    });
    let (point, r) = above.unwrap();
    let key =
        (C::ProjectivePoint::from(point) - C::ProjectivePoint::generator() * z) * Field::invert(&r).unwrap();
    assert!(verdict::<C>(&[generator(), Table::of(key.to_affine())], key, &digest, r, C::Scalar::ONE));
}

macro_rules! on_each_curve {
    ($($test:ident),*) => {$(
        #[test]
        fn $test() {
            super::$test::<p256::NistP256>();
            super::$test::<p384::NistP384>();
            super::$test::<p521::NistP521>();
        }
    )*};
}

mod each_curve {
    on_each_curve!(
        agrees_on_seeded_signatures,
        multiplies_like_the_crate,
        interleaves_like_the_crate,
        hands_on_a_term_that_meets_the_sum,
        handles_built_sums,
        reduces_an_x_above_the_order
    );
}
