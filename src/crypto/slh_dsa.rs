//! Pure SLH-DSA (FIPS 205), with an empty context.

use slh_dsa::{ParameterSet, Signature, VerifyingKey};

use super::{Algorithm, Verify};

impl<P: ParameterSet> Verify for VerifyingKey<P>
where
    Self: Send + Sync,
{
    #[inline(never)]
    fn verify(&self, _: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        match &Signature::<P>::try_from(signature) {
            Ok(signature) => self.try_verify_with_context(message, &[], signature).is_ok(),
            Err(_) => false,
        }
    }
}

pub fn decode(index: u8, key: &[u8]) -> Option<Box<dyn Verify>> {
    macro_rules! by_index {
        ($($index:literal => $set:ident,)*) => {
            match index {
                $($index => Some(Box::new(VerifyingKey::<slh_dsa::$set>::try_from(key).ok()?)),)*
                _ => None,
            }
        };
    }
    by_index! {
        0 => Sha2_128s, 1 => Sha2_128f, 2 => Sha2_192s, 3 => Sha2_192f, 4 => Sha2_256s, 5 => Sha2_256f,
        6 => Shake128s, 7 => Shake128f, 8 => Shake192s, 9 => Shake192f, 10 => Shake256s, 11 => Shake256f,
    }
}
