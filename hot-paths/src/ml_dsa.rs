//! The `ml-dsa` crate's verification, at each level.
//!
//! Decoding and verifying each take up to 75 KB of stack, so they must not share a frame either.

use ml_dsa::{MlDsa44, MlDsa65, MlDsa87, MlDsaParams, Signature, VerifyingKey};

pub trait Level: MlDsaParams {
    /// `None` if the key has the wrong length.
    fn decode(key: &[u8]) -> Option<VerifyingKey<Self>>;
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
