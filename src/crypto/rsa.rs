//! RSA with PKCS#1 v1.5 and PSS padding (RFC 8017).

use rsa::traits::PublicKeyParts;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss, PublicKey};
use sha2::digest::const_oid::AssociatedOid;
use sha2::digest::{Digest, FixedOutputReset};
use sha2::{Sha256, Sha384, Sha512};

use super::key_info::RsaNumbers;
use super::verify::{Preparation, Verify};
use super::{Algorithm, Hash};
use crate::error::Result;
use crate::limits;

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

pub fn decode(key: &[u8]) -> Result<Option<Box<dyn Verify>>> {
    let numbers = RsaNumbers::parse(key)?;
    limits::RSA_BITS.check(numbers.bits())?;
    let key = PublicKey::new(BoxedUint::from_be_slice_vartime(numbers.modulus), numbers.exponent.into());
    Ok(key.ok().map(|key| Box::new(key) as _))
}
