//! Ed25519 (RFC 8032).

use ed25519_dalek::{Signature, VerifyingKey};

use super::Algorithm;
use super::verify::Verify;
use crate::base::prelude::*;

impl Verify for VerifyingKey {
    fn verify(&self, _: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        // The strict check refuses small-order keys, under which one signature fits many messages.
        Signature::from_slice(signature)
            .is_ok_and(|signature| self.verify_strict(message, &signature).is_ok())
    }
}

pub fn decode(key: &[u8]) -> Option<Box<dyn Verify>> {
    Some(Box::new(VerifyingKey::try_from(key).ok()?))
}
