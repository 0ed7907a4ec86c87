//! RSA with PKCS#1 v1.5 and PSS padding (RFC 8017).

use crypto_bigint::{U2048, U3072, U4096};
use once_cell::race::OnceBox;
use rsa::traits::PublicKeyParts;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss, PublicKey};
use sha2::digest::const_oid::AssociatedOid;
use sha2::digest::{Digest, FixedOutputReset};
use sha2::{Sha256, Sha384, Sha512};

use super::key_info::RsaNumbers;
use super::rsa_fixed::{self, Modulus};
use super::verify::{Preparation, Verify};
use super::{Algorithm, Hash};
use crate::error::Result;
use crate::limits;
use crate::prelude::*;

impl Verify for PublicKey {
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let (hash, salt) = match algorithm {
            Algorithm::RsaPkcs1(hash) => (hash, None),
            Algorithm::RsaPss { hash, salt } => (hash, Some(salt)),
            _ => return false,
        };
        let verify = match hash {
            Hash::Sha256 => verify_with::<Sha256>,
            Hash::Sha384 => verify_with::<Sha384>,
            Hash::Sha512 => verify_with::<Sha512>,
        };
        verify(self, salt, &hash.digest(message), signature)
    }

    fn preparation(&self) -> Option<Preparation> {
        Preparation::keep(8 * self.size())
    }
}

fn verify_with<D: Digest + FixedOutputReset + AssociatedOid>(
    key: &PublicKey,
    salt: Option<usize>,
    digest: &[u8],
    signature: &[u8],
) -> bool {
    match salt {
        None => key.verify(Pkcs1v15Sign::new::<D>(), digest, signature).is_ok(),
        Some(salt) => key.verify(Pss::<D>::new_with_salt(salt), digest, signature).is_ok(),
    }
}

/// A key with a faster way for PKCS#1 v1.5.
struct Usual<const LIMBS: usize> {
    fixed: Modulus<LIMBS>,
    modulus: Vec<u8>,
    /// For PSS, which few keys are used with.
    general: OnceBox<Option<PublicKey>>,
}

impl<const LIMBS: usize> Usual<LIMBS> {
    fn decode(numbers: &RsaNumbers) -> Option<Box<dyn Verify>> {
        let fixed = (numbers.exponent == rsa_fixed::EXPONENT).then(|| Modulus::new(numbers.modulus))??;
        Some(Box::new(Self { fixed, modulus: numbers.modulus.into(), general: OnceBox::new() }))
    }
}

impl<const LIMBS: usize> Verify for Usual<LIMBS> {
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let Algorithm::RsaPkcs1(hash) = algorithm else {
            let key = self.general.get_or_init(|| Box::new(general(&self.modulus, rsa_fixed::EXPONENT)));
            return key.as_ref().is_some_and(|key| Verify::verify(key, algorithm, message, signature));
        };
        let padding = match hash {
            Hash::Sha256 => Pkcs1v15Sign::new::<Sha256>(),
            Hash::Sha384 => Pkcs1v15Sign::new::<Sha384>(),
            Hash::Sha512 => Pkcs1v15Sign::new::<Sha512>(),
        };
        self.fixed.verify(&padding.prefix, &hash.digest(message), signature)
    }

    fn preparation(&self) -> Option<Preparation> {
        Preparation::keep(12 * self.modulus.len())
    }
}

fn general(modulus: &[u8], exponent: u64) -> Option<PublicKey> {
    PublicKey::new(BoxedUint::from_be_slice_vartime(modulus), exponent.into()).ok()
}

pub fn decode(key: &[u8]) -> Result<Option<Box<dyn Verify>>> {
    let numbers = RsaNumbers::parse(key)?;
    limits::RSA_BITS.check(numbers.bits())?;
    Ok(Usual::<{ U2048::LIMBS }>::decode(&numbers)
        .or_else(|| Usual::<{ U3072::LIMBS }>::decode(&numbers))
        .or_else(|| Usual::<{ U4096::LIMBS }>::decode(&numbers))
        .or_else(|| general(numbers.modulus, numbers.exponent).map(|key| Box::new(key) as _)))
}
