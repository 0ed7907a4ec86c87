//! RSA's public operation, by Montgomery multiplication (Handbook of Applied Cryptography, 14.32).
//! All inputs are public, so time may vary.
//!
//! A number is a list of 27-bit limbs, lowest first. Products of such limbs add up in 64 bits without a
//! carry, which lets the compiler use vectors. With AVX2 that is twice as fast as `crypto-bigint`.
//!
//! # Why it is correct
//!
//! Let n be the modulus, L the number of limbs, and R = 2^(27L). `limb_count` chooses L so that R > 4n.
//! A column is the 64-bit sum of all the products of limbs that have the same weight.
//!
//! - **No column overflows.** A limb is below 2^27, so a product of two is below 2^54. A column receives at most L
//!   products from the multiplication (a doubled one in a square counts as two), and at most L from the reduction.
//!   The carry into it is a 64-bit number shifted down by 27 bits, so it is below 2^37. The total is below
//!   (2L + 1)·2^54, which fits if 2L < 1024. L is 304 for 8192 bits, and the compiler checks this bound.
//! - **No factor is cut short.** `product` keeps 32 bits of each factor. The largest is a doubled limb, below 2^28.
//! - **The division by R is exact.** For each of the lowest L columns, `reduce` adds the multiple of n that makes
//!   the column's low 27 bits zero. There is one because n is odd. In all it adds m·n, for some m < R.
//! - **Results stay below 2n.** For a, b < 2n, (a·b + m·n) / R < (4n² + R·n) / R < 2n. The first factors, the
//!   signature and R² mod n, are below n. Since 2n < R, no carry leaves the top limb. One conditional subtraction
//!   at the end brings the result below n.
//! - **The factors R cancel.** The running power is s^k·R mod n, where s is the signature. The exponent is odd and
//!   at least 3 (`RsaNumbers::parse` refuses others), so the last step is a multiplication. That step multiplies by
//!   s in place of s·R, which leaves s^e mod n.

use alloc::vec;
use alloc::vec::Vec;

use rsa::BoxedUint;

/// The size of the largest modulus.
pub const MOST_BITS: usize = 8192;
const LIMB_BITS: usize = 27;
const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
/// A strip is this many adjacent limbs of one factor, which are multiplied by the other factor in one pass.
const STRIP: usize = 4;

/// L: enough limbs for two bits more than the modulus has, so that R > 4n, in whole strips.
const fn limb_count(modulus_bytes: usize) -> usize {
    (8 * modulus_bytes + 2).div_ceil(LIMB_BITS).next_multiple_of(STRIP)
}

// No column overflows, even for the largest key that is allowed.
const _: () = assert!(2 * limb_count(MOST_BITS / 8) < 1 << (64 - 2 * LIMB_BITS));

/// Cuts a stream of `from`-bit digits into `to`-bit ones, lowest first. Zeros follow without end.
fn regroup(mut digits: impl Iterator<Item = u64>, from: usize, to: usize) -> impl Iterator<Item = u64> {
    let (mut held, mut bits) = (0, 0);
    core::iter::repeat_with(move || {
        while bits < to {
            (held, bits) = (held | digits.next().unwrap_or(0) << bits, bits + from);
        }
        let digit = held & ((1 << to) - 1);
        (held, bits) = (held >> to, bits - to);
        digit
    })
}

fn limbs_of(big_endian: &[u8], count: usize) -> Vec<u64> {
    regroup(big_endian.iter().rev().map(|byte| u64::from(*byte)), 8, LIMB_BITS).take(count).collect()
}

/// The casts lose nothing. They tell the compiler that a 32-bit multiplication will do.
#[inline(always)]
fn product(one: u64, other: u64) -> u64 {
    u64::from(one as u32) * u64::from(other as u32)
}

/// Adds `strip[0]·limbs[i + 3] + strip[1]·limbs[i + 2] + strip[2]·limbs[i + 1] + strip[3]·limbs[i]` to column i.
#[inline(always)]
fn add_products(columns: &mut [u64], strip: [u64; STRIP], limbs: &[u64]) {
    let limbs = &limbs[..columns.len() + STRIP - 1];
    for (place, column) in columns.iter_mut().enumerate() {
        *column += (0..STRIP).map(|row| product(strip[row], limbs[place + STRIP - 1 - row])).sum::<u64>();
    }
}

/// Runs `work` with the widest vectors that this processor has. Only what is inlined into it gains.
#[inline(always)]
fn with_wide_vectors(work: impl FnOnce()) {
    #[cfg(not(any(target_os = "none", bare_metal)))]
    pulp::Arch::new().dispatch(work);
    // A kernel may not save the vector registers, so only what the target promises is used.
    #[cfg(any(target_os = "none", bare_metal))]
    work();
}

/// An odd modulus, ready for multiplying.
pub struct Modulus {
    pub bytes: Vec<u8>,
    /// The limbs of n, and then one strip of zeros.
    limbs: Vec<u64>,
    /// -1/n, modulo 2^27.
    negated_inverse: u64,
    /// R², modulo n.
    r_squared: Vec<u64>,
}

/// The number that is being raised, and the room in which its products are formed.
struct Power<'a> {
    modulus: &'a Modulus,
    limbs: Vec<u64>,
    /// A copy of the limbs, with zeros on both sides.
    padded: Vec<u64>,
    /// The sums of products for each place, with no carries taken. All zero between steps.
    columns: Vec<u64>,
}

impl Power<'_> {
    /// Replaces the number a by a·factor / R mod n.
    #[inline(always)]
    fn multiply(&mut self, factor: &[u64]) {
        let count = self.limbs.len();
        self.padded[STRIP - 1..][..count].copy_from_slice(&self.limbs);
        for (strip, first) in factor.as_chunks().0.iter().zip((0..).step_by(STRIP)) {
            add_products(&mut self.columns[first..][..count + STRIP], *strip, &self.padded);
        }
        self.reduce();
    }

    /// Replaces the number a by a² / R mod n. The product of two different limbs is formed once, and doubled.
    #[inline(always)]
    fn square(&mut self) {
        let count = self.limbs.len();
        self.padded[STRIP - 1..][..count].copy_from_slice(&self.limbs);
        for (strip, first) in self.limbs.as_chunks::<STRIP>().0.iter().zip((0..).step_by(STRIP)) {
            let (doubled, own) = (strip.map(|limb| 2 * limb), &mut self.columns[2 * first..][..2 * STRIP]);
            for row in 0..STRIP {
                own[2 * row] += strip[row] * strip[row];
                (row + 1..STRIP).for_each(|higher| own[row + higher] += doubled[row] * strip[higher]);
            }
            // That leaves the strip's products with the limbs above it.
            self.padded[STRIP - 1 + first..][..STRIP].fill(0);
            let columns = &mut self.columns[2 * first + STRIP..first + count + STRIP];
            add_products(columns, doubled, &self.padded[first + STRIP..]);
        }
        self.reduce();
    }

    /// Adds the multiple of n that makes the lower half of the columns zero, and keeps the upper half.
    #[inline(always)]
    fn reduce(&mut self) {
        let (count, mut carry) = (self.limbs.len(), 0u64);
        let n = &self.modulus.limbs[..count + STRIP];
        for first in (0..count).step_by(STRIP) {
            let (lowest, above) = self.columns[first..][..STRIP + count].split_at_mut(STRIP);
            let mut multiple = [0; STRIP];
            for place in 0..STRIP {
                carry += lowest[place] + (0..place).map(|row| multiple[row] * n[place - row]).sum::<u64>();
                multiple[place] = carry.wrapping_mul(self.modulus.negated_inverse) & LIMB_MASK;
                carry = (carry + multiple[place] * n[0]) >> LIMB_BITS;
            }
            add_products(above, multiple, &n[1..]);
        }
        for (limb, column) in self.limbs.iter_mut().zip(&self.columns[count..]) {
            carry += column;
            (*limb, carry) = (carry & LIMB_MASK, carry >> LIMB_BITS);
        }
        self.columns.fill(0);
    }

    /// The number in big-endian bytes, after subtracting n if it is n or more.
    fn to_bytes(&self) -> Vec<u8> {
        let mut borrow = 0;
        let subtract = |(limb, n): (&u64, &u64)| {
            let difference = limb.wrapping_sub(n + borrow);
            borrow = difference >> 63;
            difference & LIMB_MASK
        };
        let less_n: Vec<_> = self.limbs.iter().zip(&self.modulus.limbs).map(subtract).collect();
        let limbs = if borrow == 0 { &less_n } else { &self.limbs };
        let mut bytes = vec![0; self.modulus.bytes.len()];
        let digits = regroup(limbs.iter().copied(), LIMB_BITS, 8);
        bytes.iter_mut().rev().zip(digits).for_each(|(byte, digit)| *byte = digit as u8);
        bytes
    }
}

impl Modulus {
    /// `None` if it is even, or has more than `MOST_BITS`.
    #[inline(never)]
    pub fn new(big_endian: &[u8]) -> Option<Self> {
        if big_endian.len() > MOST_BITS / 8 {
            return None;
        }
        let count = limb_count(big_endian.len());
        let n = BoxedUint::from_be_slice_vartime(big_endian).to_odd().into_option()?;
        // R² is a whole number of bytes, as the limbs come in fours.
        let mut r_squared = vec![0; 1 + 2 * count * LIMB_BITS / 8];
        r_squared[0] = 1;
        let r_squared = BoxedUint::from_be_slice_vartime(&r_squared).rem_vartime(n.as_nz_ref());

        let limbs = limbs_of(big_endian, count + STRIP);
        // An odd number is its own inverse to 3 bits, and each of Newton's steps doubles those.
        let step = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(limbs[0].wrapping_mul(inverse)));
        Some(Self {
            bytes: big_endian.into(),
            negated_inverse: (0..4).fold(limbs[0], step).wrapping_neg(),
            limbs,
            r_squared: limbs_of(&r_squared.to_be_bytes(), count),
        })
    }

    /// RSAVP1 of RFC 8017 5.2.2, for an odd exponent of 3 or more. `None` unless the signature has the
    /// modulus's length and is below it.
    #[inline(never)]
    pub fn raise(&self, signature: &[u8], exponent: u64) -> Option<Vec<u8>> {
        if signature.len() != self.bytes.len() || *signature >= *self.bytes {
            return None;
        }
        let count = self.r_squared.len();
        let (base, padded) = (limbs_of(signature, count), vec![0; count + 2 * STRIP]);
        let mut power = Power { modulus: self, limbs: base.clone(), padded, columns: vec![0; 2 * count] };
        with_wide_vectors(
            #[inline(always)]
            || {
                power.multiply(&self.r_squared);
                let base_times_r = power.limbs.clone();
                for bit in (0..exponent.ilog2()).rev() {
                    power.square();
                    // The last multiplication is by s and not s·R, which takes the result out of Montgomery form.
                    if exponent >> bit & 1 == 1 {
                        power.multiply(if bit == 0 { &base } else { &base_times_r });
                    }
                }
            },
        );
        Some(power.to_bytes())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn by_the_crate(modulus: &[u8], signature: &[u8], exponent: u64) -> Vec<u8> {
        let n = BoxedUint::from_be_slice_vartime(modulus);
        let number = BoxedUint::from_be_slice(signature, n.bits_precision()).unwrap();
        let power = number.pow_mod(&exponent.into(), &n.to_odd().unwrap()).to_be_bytes();
        power[power.len() - modulus.len()..].to_vec()
    }

    /// Long runs of set or clear bits bring out lost carries, and the largest columns.
    fn number(random: &mut Rng, size: usize, top: u8) -> Vec<u8> {
        let style = random.u8(..4);
        let mut byte = || match style {
            0 => 0xff,
            1 => 0,
            2 => [0, 0xff][random.usize(..2)],
            _ => random.u8(..),
        };
        [vec![top], (1..size).map(|_| byte()).collect()].concat()
    }

    #[test]
    fn it_agrees_with_the_crate() {
        let mut random = Rng::with_seed(1);
        // 27 sizes in a row meet every way in which bytes end within a strip.
        for size in (64..91).chain([256, 257, 384, 512, 1024]) {
            for (top, exponent) in [(1, 3), (0x7f, (1 << 33) - 1), (0x80, 65537), (0xff, 65537), (0xff, 1235)]
            {
                let mut modulus = number(&mut random, size, top);
                modulus[size - 1] |= 1;
                let mut last = modulus.clone();
                last[size - 1] -= 1;
                let ours = Modulus::new(&modulus).unwrap();
                for signature in [number(&mut random, size, top - 1), last, vec![0; size]] {
                    let expected = by_the_crate(&modulus, &signature, exponent);
                    assert_eq!(ours.raise(&signature, exponent), Some(expected), "{size} {top}");
                }
            }
        }
    }
}
