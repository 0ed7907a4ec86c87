//! Pure SLH-DSA (FIPS 205), with an empty context.

use slh_dsa::{ParameterSet, Signature, VerifyingKey};

use super::Algorithm;
use super::verify::Verify;
use crate::base::prelude::*;
use crate::platform::on_large_stack;

impl<P: ParameterSet> Verify for VerifyingKey<P>
where
    Self: Send + Sync,
{
    fn verify(&self, _: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        on_large_stack(|| match &Signature::<P>::try_from(signature) {
            Ok(signature) => self.try_verify_with_context(message, &[], signature).is_ok(),
            Err(_) => false,
        })
    }
}

macro_rules! parameter_sets {
    ($($index:literal => $set:ident,)*) => {
        pub fn decode(index: u8, key: &[u8]) -> Option<Box<dyn Verify>> {
            match index {
                $($index => Some(Box::new(VerifyingKey::<slh_dsa::$set>::try_from(key).ok()?)),)*
                _ => None,
            }
        }

        #[test]
        fn each_index_has_the_crates_name_and_identifier() {
            $(
                let scheme = super::Scheme::from_shared_oid(slh_dsa::$set::ALGORITHM_OID.as_bytes()).unwrap();
                assert!(scheme == super::Scheme::SlhDsa($index) && scheme.name() == slh_dsa::$set::NAME.to_lowercase());
            )*
        }
    };
}

parameter_sets! {
    0 => Sha2_128s, 1 => Sha2_128f, 2 => Sha2_192s, 3 => Sha2_192f, 4 => Sha2_256s, 5 => Sha2_256f,
    6 => Shake128s, 7 => Shake128f, 8 => Shake192s, 9 => Shake192f, 10 => Shake256s, 11 => Shake256f,
}

#[cfg(test)]
mod tests {
    use slh_dsa::SigningKey;
    use slh_dsa::signature::Keypair;

    use crate::asn1::{oid, tag, write};
    use crate::base::prelude::*;
    use crate::crypto::{Algorithm, PublicKey};

    fn check<P: slh_dsa::ParameterSet + slh_dsa::VerifyingKeyLen>(seed_size: usize) {
        let seed = vec![7; seed_size];
        let key = SigningKey::<P>::slh_keygen_internal(&seed, &seed, &seed);
        let signature = key.try_sign_with_context(b"message", &[], None).unwrap().to_bytes();
        let id = oid::from_dotted(&P::ALGORITHM_OID.to_string()).unwrap();
        let id = write::sequence(&[write::element(tag::OID, &[id])]);
        let spki = write::sequence(&[
            &id,
            &write::element(tag::BIT_STRING, &[vec![0], key.verifying_key().to_bytes().to_vec()]),
        ]);
        let (key, algorithm) = (PublicKey::parse(&spki).unwrap(), Algorithm::parse(&id).unwrap());
        assert_eq!(key.verify(algorithm, b"message", &signature).unwrap().name(), P::NAME.to_lowercase());
        assert!(key.verify(algorithm, b"massage", &signature).is_err());
        assert!(key.verify(algorithm, b"message", &signature[1..]).is_err());
    }

    /// One set for each hash; the second has the largest signature. Some others take up to 20 seconds to sign.
    #[test]
    fn a_signature_verifies_only_whole_and_for_its_message() {
        check::<slh_dsa::Shake128f>(16);
        check::<slh_dsa::Sha2_256f>(32);
    }
}
