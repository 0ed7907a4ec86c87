//! RSA's public operation by `crypto-bigint`, for builds without the feature `tuned`.

use rsa::BoxedUint;

use crate::base::limits;
use crate::base::prelude::*;

/// An odd modulus.
pub struct Modulus {
    /// Big-endian.
    pub bytes: Vec<u8>,
}

impl Modulus {
    /// `None` if it is even, or over the limit on RSA keys.
    pub fn new(big_endian: &[u8]) -> Option<Self> {
        limits::RSA_BITS.check(8 * big_endian.len()).ok()?;
        (big_endian.last()? % 2 == 1).then(|| Self { bytes: big_endian.into() })
    }

    /// RSAVP1 of RFC 8017 5.2.2. `None` unless the signature has the modulus's length and is below it.
    pub fn raise(&self, signature: &[u8], exponent: u64) -> Option<Vec<u8>> {
        if signature.len() != self.bytes.len() || *signature >= *self.bytes {
            return None;
        }
        let n = BoxedUint::from_be_slice_vartime(&self.bytes).to_odd().into_option()?;
        let base = BoxedUint::from_be_slice(signature, n.bits_precision()).ok()?;
        let power = base.pow_mod(&exponent.into(), &n).to_be_bytes();
        Some(power[power.len() - self.bytes.len()..].into())
    }
}
