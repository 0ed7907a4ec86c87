//! Decodes the keys that are not post-quantum, alone or as half of a composite.

use super::verify::{Verify, invalid};
use super::{Scheme, ecdsa};
use crate::base::error::Result;
use crate::base::prelude::*;

pub fn decode(scheme: Scheme, key: &[u8]) -> Result<Box<dyn Verify>> {
    let verifier = match scheme {
        Scheme::Ecdsa(curve) => ecdsa::decode(curve, key),
        #[cfg(feature = "rsa")]
        Scheme::Rsa | Scheme::RsaPss => super::rsa::decode(key)?,
        #[cfg(feature = "ed25519")]
        Scheme::Ed25519 => super::ed25519::decode(key),
        _ => bail!(UnsupportedAlgorithm, "this build leaves out the algorithm {}", scheme.name()),
    };
    verifier.ok_or_else(|| invalid(scheme))
}
