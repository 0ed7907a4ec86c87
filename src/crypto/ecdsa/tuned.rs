//! ECDSA verification by our own arithmetic, and when a key is worth a table.

use ecdsa::elliptic_curve::CurveArithmetic;
use ecdsa::{EcdsaCurve, VerifyingKey};
use hot_paths::tuned::ecdsa::{Curve, Table};

use crate::base::prelude::*;
use crate::crypto::Algorithm;
use crate::crypto::verify::{Preparation, Verify};

/// Building a table takes about as long as the table saves over this many signatures.
const TABLE_REPAID_AFTER: u32 = 48;

/// A public key that has no table yet.
pub struct Key<C: EcdsaCurve + CurveArithmetic>(pub VerifyingKey<C>);

macro_rules! verify_on {
    ($($module:ident::$curve:ident),*) => {$(
        impl Verify for Key<$module::$curve> {
            fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(_), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                $module::$curve::verify(self.0.as_affine(), digest, &signature)
            }

            fn preparation(&self) -> Option<Preparation> {
                Some(Preparation { bytes: Table::<$module::$curve>::BYTES, repaid_after: TABLE_REPAID_AFTER })
            }

            fn prepare(&self) -> Option<Box<dyn Verify>> {
                Some(Box::new($module::$curve::table_of(self.0.as_affine())))
            }
        }

        impl Verify for Table<$module::$curve> {
            fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(_), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                $module::$curve::verify_by_table(self, digest, &signature)
            }
        }
    )*};
}

verify_on!(p256::NistP256, p384::NistP384, p521::NistP521);
