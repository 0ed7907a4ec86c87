//! PKCS#1 v1.5 for the keys that nearly every CA has: the exponent 65537, and a usual size. Numbers of a
//! fixed size and a short chain of squarings take half the time of the `rsa` crate's general code.

use crypto_bigint::Uint;
use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};

use crate::prelude::*;

pub const EXPONENT: u64 = 65537;

/// A modulus that fills its limbs, ready for multiplying.
pub struct Modulus<const LIMBS: usize>(FixedMontyParams<LIMBS>);

impl<const LIMBS: usize> Modulus<LIMBS> {
    const BYTES: usize = Uint::<LIMBS>::BYTES;

    /// `None` for another size, or an even number.
    pub fn new(big_endian: &[u8]) -> Option<Self> {
        let number = (big_endian.len() == Self::BYTES && big_endian[0] != 0)
            .then(|| Uint::from_be_slice(big_endian))?;
        number.to_odd().into_option().map(|odd| Self(FixedMontyParams::new_vartime(odd)))
    }

    /// RFC 8017 8.2.2, steps 1 and 2.
    fn raise(&self, signature: &[u8]) -> Option<Uint<LIMBS>> {
        let number = (signature.len() == Self::BYTES).then(|| Uint::from_be_slice(signature))?;
        let base = (number < *self.0.modulus().as_ref()).then(|| FixedMontyForm::new(&number, &self.0))?;
        let power = (0..16).fold(base, |power, _| power.square());
        // A factor that is not in Montgomery form takes the product out of that form.
        Some((power * FixedMontyForm::from_montgomery(number, &self.0)).to_montgomery())
    }

    /// Compares the whole encoded block, so no padding is parsed. `prefix` is the start of the DigestInfo.
    pub fn verify(&self, prefix: &[u8], digest: &[u8], signature: &[u8]) -> bool {
        let padding = vec![0xff; Self::BYTES - 3 - prefix.len() - digest.len()];
        let block: Vec<u8> = [&[0, 1], &padding[..], &[0], prefix, digest].concat();
        self.raise(signature) == Some(Uint::from_be_slice(&block))
    }
}

#[cfg(test)]
mod tests {
    use crypto_bigint::{U2048, U3072, U4096};
    use rsa::{BoxedUint, PublicKey};

    use super::*;

    fn agrees_with_the_crate<const LIMBS: usize>() {
        let (mut random, size) = (fastrand::Rng::with_seed(21), Modulus::<LIMBS>::BYTES);
        for top in [1, 0x7f, 0x80, 0xff] {
            let mut bytes =
                |top| [vec![top], (2..size).map(|_| random.u8(..)).collect(), vec![0xff]].concat();
            let (modulus, below) = (bytes(top), bytes(top - 1));
            let ours = Modulus::<LIMBS>::new(&modulus).unwrap();
            let theirs = PublicKey::new(BoxedUint::from_be_slice_vartime(&modulus), EXPONENT.into()).unwrap();
            let last = [&modulus[..size - 1], &[0xfe]].concat();
            for signature in [below, last, vec![0; size]] {
                let number = BoxedUint::from_be_slice(&signature, 8 * size as u32).unwrap();
                let expected = rsa::hazmat::rsa_encrypt(&theirs, &number).unwrap().to_be_bytes();
                assert_eq!(ours.raise(&signature), Some(Uint::from_be_slice(&expected)));
            }
            assert!(
                [&modulus[..], &modulus[1..], &vec![0; size + 1]].iter().all(|bad| ours.raise(bad).is_none())
            );
        }
    }

    #[test]
    fn each_size_agrees_with_the_crate() {
        agrees_with_the_crate::<{ U2048::LIMBS }>();
        agrees_with_the_crate::<{ U3072::LIMBS }>();
        agrees_with_the_crate::<{ U4096::LIMBS }>();
    }
}
