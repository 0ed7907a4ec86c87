//! ECDSA verification by the crates alone, for firmware and for builds without the feature `tuned`.

use ecdsa::elliptic_curve::CurveArithmetic;
use ecdsa::signature::hazmat::PrehashVerifier;
use ecdsa::{EcdsaCurve, VerifyingKey};

use crate::crypto::Algorithm;
use crate::crypto::verify::Verify;

pub struct Key<C: EcdsaCurve + CurveArithmetic>(pub VerifyingKey<C>);

macro_rules! verify_on {
    ($($module:ident::$curve:ident),*) => {$(
        impl Verify for Key<$module::$curve> {
            fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(_), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                self.0.verify_prehash(digest, &signature).is_ok()
            }
        }
    )*};
}

verify_on!(p256::NistP256, p384::NistP384, p521::NistP521);
