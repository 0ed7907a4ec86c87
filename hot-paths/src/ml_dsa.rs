//! The `ml-dsa` crate's verification, at each level.
//!
//! Decoding and verifying each take up to 75 KB of stack, so they must not share a frame either.

use ml_dsa::{MlDsa44, MlDsa65, MlDsa87, MlDsaParams, Signature, VerifyingKey};
use shake::{ExtendableOutput, Shake256, Update};

/// Computes mu, the digest that ML-DSA signs, for a key and the empty context string (FIPS 204, algorithms 2 and 7).
pub struct Mu(Shake256);

impl Mu {
    #[inline(never)]
    pub fn new(key: &[u8]) -> Self {
        let key_hash = Self(Shake256::default().chain(key)).finish();
        Self(Shake256::default().chain(key_hash).chain([0, 0]))
    }

    #[inline(never)]
    pub fn update(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    #[inline(never)]
    pub fn finish(self) -> [u8; 64] {
        let mut mu = [0; 64];
        self.0.finalize_xof_into(&mut mu);
        mu
    }
}

pub trait Level: MlDsaParams {
    /// `None` if the key has the wrong length.
    fn decode(key: &[u8]) -> Option<VerifyingKey<Self>>;
    /// `None` if the context string is too long.
    fn mu(key: &VerifyingKey<Self>, message: &[u8], context: &[u8]) -> Option<[u8; 64]>;
    fn verify_mu(key: &VerifyingKey<Self>, mu: &[u8], signature: &[u8]) -> bool;
}

macro_rules! levels {
    ($($level:ident),*) => {$(
        impl Level for $level {
            #[inline(never)]
            fn decode(key: &[u8]) -> Option<VerifyingKey<Self>> {
                Some(VerifyingKey::decode(key.try_into().ok()?))
            }

            #[inline(never)]
            fn mu(key: &VerifyingKey<Self>, message: &[u8], context: &[u8]) -> Option<[u8; 64]> {
                let absorb = |shake: &mut Shake256| {
                    shake.update(message);
                    Ok(())
                };
                key.compute_mu(absorb, context).ok().map(Into::into)
            }

            #[inline(never)]
            fn verify_mu(key: &VerifyingKey<Self>, mu: &[u8], signature: &[u8]) -> bool {
                match (mu.try_into(), &Signature::<Self>::try_from(signature)) {
                    (Ok(mu), Ok(signature)) => key.verify_mu(mu, signature),
                    _ => false,
                }
            }
        }
    )*};
}

levels!(MlDsa44, MlDsa65, MlDsa87);
