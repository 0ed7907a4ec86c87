//! ECDSA on the NIST curves. The crates decode and check the key. They verify too, unless the build has `tuned`.
//!
//! The `ecdsa` crate decodes a signature (RFC 3279 2.2.3):
//!
//! ```text
//! Ecdsa-Sig-Value ::= SEQUENCE { r INTEGER, s INTEGER }
//! ```

#[cfg(not(all(feature = "tuned", not(bare_metal))))]
mod plain;
#[cfg(test)]
mod tests;
#[cfg(all(feature = "tuned", not(bare_metal)))]
mod tuned;

#[cfg(not(all(feature = "tuned", not(bare_metal))))]
use self::plain::Key;
#[cfg(all(feature = "tuned", not(bare_metal)))]
use self::tuned::Key;
use super::family::Curve;
use super::verify::Verify;
use crate::base::features;
use crate::base::prelude::*;

pub fn decode(curve: Curve, point: &[u8]) -> Option<Box<dyn Verify>> {
    // RFC 5480 2.2 allows only a compressed point (first byte 2 or 3) or an uncompressed one (4).
    let [2..=4, ..] = point else { return None };
    Some(match curve {
        Curve::P256 if features::P256.built => {
            Box::new(Key(p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?))
        }
        Curve::P384 if features::P384.built => {
            Box::new(Key(p384::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?))
        }
        Curve::P521 if features::P521.built => {
            Box::new(Key(p521::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?))
        }
        _ => return None,
    })
}
