//! RSA with PKCS#1 v1.5 and PSS padding (RFC 8017).

#[cfg(not(feature = "tuned"))]
mod plain;

#[cfg(feature = "tuned")]
use hot_paths::tuned::modulus::{MOST_BITS, Modulus};
use once_cell::race::OnceBox;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss, PublicKey};
use sha2::{Sha256, Sha384, Sha512};

#[cfg(not(feature = "tuned"))]
use self::plain::Modulus;
use super::key_info::RsaNumbers;
use super::verify::{Preparation, Verify};
use super::{Algorithm, Hash};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;

#[cfg(feature = "tuned")]
const _: () = assert!(limits::RSA_BITS.most == MOST_BITS);

struct Key {
    modulus: Modulus,
    exponent: u64,
    /// The key as the `rsa` crate needs it to verify PSS. Few keys sign with PSS, so it is made on first use.
    for_pss: OnceBox<Option<PublicKey>>,
}

impl Key {
    /// RFC 8017 8.2.2. We build the block that a valid signature must give and compare all of it, so no padding
    /// is parsed. The block ends in this structure (9.2), which the crate's `prefix` encodes up to the digest:
    ///
    /// DigestInfo ::= SEQUENCE { digestAlgorithm AlgorithmIdentifier, digest OCTET STRING }
    fn verify_pkcs1(&self, hash: Hash, digest: &[u8], signature: &[u8]) -> bool {
        let Pkcs1v15Sign { prefix, .. } = match hash {
            Hash::Sha256 => Pkcs1v15Sign::new::<Sha256>(),
            Hash::Sha384 => Pkcs1v15Sign::new::<Sha384>(),
            Hash::Sha512 => Pkcs1v15Sign::new::<Sha512>(),
        };
        let room = self.modulus.bytes.len().checked_sub(3 + prefix.len() + digest.len());
        let Some(padding) = room.filter(|room| *room >= 8).map(|room| vec![0xff; room]) else { return false };
        let block = [&[0, 1], &padding[..], &[0], &prefix, digest].concat();
        self.modulus.raise(signature, self.exponent) == Some(block)
    }

    fn verify_pss(&self, hash: Hash, salt: usize, digest: &[u8], signature: &[u8]) -> bool {
        let decode =
            || PublicKey::new(BoxedUint::from_be_slice_vartime(&self.modulus.bytes), self.exponent.into());
        let Some(key) = self.for_pss.get_or_init(|| Box::new(decode().ok())) else { return false };
        let verdict = match hash {
            Hash::Sha256 => key.verify(Pss::<Sha256>::new_with_salt(salt), digest, signature),
            Hash::Sha384 => key.verify(Pss::<Sha384>::new_with_salt(salt), digest, signature),
            Hash::Sha512 => key.verify(Pss::<Sha512>::new_with_salt(salt), digest, signature),
        };
        verdict.is_ok()
    }
}

impl Verify for Key {
    fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
        match algorithm {
            Algorithm::RsaPkcs1(hash) => self.verify_pkcs1(hash, digest, signature),
            Algorithm::RsaPss { hash, salt } => self.verify_pss(hash, salt, digest, signature),
            _ => false,
        }
    }

    /// The size includes `for_pss`, which may be filled in later.
    fn preparation(&self) -> Option<Preparation> {
        Preparation::keep(14 * self.modulus.bytes.len())
    }
}

/// The length of the salt that a PSS signature seems to have (RFC 8017 9.1.2, steps 5 to 10). It proves nothing:
/// the signature is then verified with that length.
pub fn apparent_salt_length(key: &[u8], hash: Hash, signature: &[u8]) -> Option<usize> {
    let numbers = RsaNumbers::parse(key).ok()?;
    limits::RSA_BITS.check(numbers.bits()).ok()?;
    let block = Modulus::new(numbers.modulus)?.raise(signature, numbers.exponent)?;
    let bits = numbers.bits() - 1;
    let encoded = &block[block.len() - bits.div_ceil(8)..];
    let (masked, rest) = encoded.split_at(encoded.len().checked_sub(hash.size() + 1)?);
    let mask = (0_u32..)
        .flat_map(|counter| hash.digest(&[&rest[..hash.size()], &counter.to_be_bytes()].concat()).to_vec());
    let mut data: Vec<_> = masked.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect();
    *data.first_mut()? &= 0xff >> (8 * encoded.len() - bits);
    let separator = data.iter().position(|byte| *byte != 0).filter(|place| data[*place] == 1)?;
    Some(data.len() - separator - 1)
}

pub fn decode(key: &[u8]) -> Result<Option<Box<dyn Verify>>> {
    let numbers = RsaNumbers::parse(key)?;
    limits::RSA_BITS.check(numbers.bits())?;
    let key = |modulus| Key { modulus, exponent: numbers.exponent, for_pss: OnceBox::new() };
    Ok(Modulus::new(numbers.modulus).map(|modulus| Box::new(key(modulus)) as _))
}

/// These hold with and without the feature `tuned`.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_of_n_itself_is_brought_down() {
        assert_eq!(Modulus::new(&[27]).unwrap().raise(&[3], 3), Some(vec![0]));
    }

    #[test]
    fn numbers_out_of_range_are_refused() {
        let modulus = Modulus::new(&[0x81; 256]).unwrap();
        for bad in [&[0x81; 256][..], &[0x82; 256], &[1; 255], &[0; 257]] {
            assert_eq!(modulus.raise(bad, 65537), None);
        }
        assert!(Modulus::new(&[0x82; 256]).is_none() && Modulus::new(&[0x81; 1025]).is_none());
    }
}
