//! Decodes a key of any scheme with the Rust crates, which every build has.

use super::verify::Verify;
use super::{Scheme, traditional};
use crate::error::Result;

pub fn decode(scheme: Scheme, key: &[u8]) -> Result<Box<dyn Verify>> {
    #[cfg(feature = "pq")]
    if scheme.is_post_quantum() {
        let verifier = match scheme {
            Scheme::MlDsa(level) => super::ml_dsa::decode(level, key, Vec::new()),
            Scheme::SlhDsa(index) => super::slh_dsa::decode(index, key),
            Scheme::Composite(index) => super::composite::decode(index, key)?,
            _ => None,
        };
        return verifier.ok_or_else(|| super::verify::invalid(scheme));
    }
    traditional::decode(scheme, key)
}
