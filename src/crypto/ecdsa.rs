use ecdsa::signature::hazmat::PrehashVerifier;

use super::scheme::Curve;
use super::{Algorithm, Verify};

macro_rules! verify_on {
    ($($curve:ident),*) => {$(
        impl Verify for $curve::ecdsa::VerifyingKey {
            fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
                let (Algorithm::Ecdsa(hash), Ok(signature)) = (algorithm, $curve::ecdsa::Signature::from_der(signature)) else {
                    return false;
                };
                self.verify_prehash(&hash.digest(message), &signature).is_ok()
            }
        }
    )*};
}

verify_on!(p256, p384, p521);

pub fn decode(curve: Curve, point: &[u8]) -> Option<Box<dyn Verify>> {
    // RFC 5480 2.2 has only the compressed and the uncompressed form.
    let [2..=4, ..] = point else { return None };
    Some(match curve {
        Curve::P256 => Box::new(p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?),
        Curve::P384 => Box::new(p384::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?),
        Curve::P521 => Box::new(p521::ecdsa::VerifyingKey::from_sec1_bytes(point).ok()?),
    })
}
