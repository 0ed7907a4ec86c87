//! ECDSA on the NIST curves. The crates do the arithmetic of the fields. Sums of points are formed here,
//! in one way for a new key and in another for a key that repeats, and any special case goes back to the crates.

mod equation;
mod interleaved;
mod table;
#[cfg(test)]
mod tests;

use ecdsa::signature::hazmat::PrehashVerifier;
use once_cell::race::OnceBox;

use self::interleaved::OddMultiples;
use self::table::Table;
use super::Algorithm;
use super::family::Curve;
use super::verify::{Preparation, Verify};
use crate::base::features;
use crate::base::prelude::*;

/// Building a table costs about as much as it saves over this many signatures.
const TABLE_REPAID_AFTER: u32 = 48;
/// Firmware has no room for tables or their code, and the generator's would never be freed.
const HAS_TABLES: bool = features::STD.built;

macro_rules! verify_on {
    ($($module:ident::$curve:ident),*) => {$(
        impl Verify for $module::ecdsa::VerifyingKey {
            fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(hash), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                if !HAS_TABLES {
                    return self.verify_prehash(&hash.digest(message), &signature).is_ok();
                }
                // One for the process. Threads race to make it, since a forked child could wait for ever on a lock.
                static GENERATOR: OnceBox<OddMultiples<$module::$curve>> = OnceBox::new();
                let generator = GENERATOR.get_or_init(|| Box::new(OddMultiples::of_generator()));
                interleaved::verify(generator, self.as_affine().into(), &hash.digest(message), &signature)
            }

            fn preparation(&self) -> Option<Preparation> {
                HAS_TABLES.then_some(Preparation { bytes: Table::<$module::$curve>::BYTES, repaid_after: TABLE_REPAID_AFTER })
            }

            fn prepare(&self) -> Option<Box<dyn Verify>> {
                HAS_TABLES.then(|| Box::new(Table::<$module::$curve>::of(*self.as_affine())) as _)
            }
        }

        impl Verify for Table<$module::$curve> {
            fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
                // As above, and made only when the first key of the curve is prepared.
                static GENERATOR: OnceBox<Table<$module::$curve>> = OnceBox::new();
                let (Algorithm::Ecdsa(hash), Ok(signature)) = (algorithm, $module::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                let generator = GENERATOR.get_or_init(|| Box::new(Table::of($module::AffinePoint::GENERATOR)));
                self.verify(generator, &hash.digest(message), &signature)
            }
        }
    )*};
}

verify_on!(p256::NistP256, p384::NistP384, p521::NistP521);

pub fn decode(curve: Curve, point: &[u8]) -> Option<Box<dyn Verify>> {
    // RFC 5480 2.2 has only the compressed and the uncompressed form.
    let [2..=4, ..] = point else { return None };
    Some(match curve {
        Curve::P256 if features::P256.built => {
            Box::new(p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?)
        }
        Curve::P384 if features::P384.built => {
            Box::new(p384::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?)
        }
        Curve::P521 if features::P521.built => {
            Box::new(p521::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?)
        }
        _ => return None,
    })
}
