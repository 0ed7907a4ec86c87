//! Ed25519 (RFC 8032).

use ed25519_dalek::{Signature, StreamVerifier, VerifyingKey};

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

/// For a message in pieces. It refuses what the strict check does: a key or an R of small order.
pub fn start(key: &[u8], signature: &[u8]) -> Option<StreamVerifier> {
    let (key, signature) = (VerifyingKey::try_from(key).ok()?, Signature::from_slice(signature).ok()?);
    let is_weak = key.is_weak() || VerifyingKey::from_bytes(signature.r_bytes()).ok()?.is_weak();
    key.verify_stream(&signature).ok().filter(|_| !is_weak)
}

pub fn decode(key: &[u8]) -> Option<Box<dyn Verify>> {
    Some(Box::new(VerifyingKey::try_from(key).ok()?))
}
