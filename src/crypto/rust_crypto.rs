//! Decodes a key of any scheme with the Rust crates, which every build has.

use super::verify::Verify;
use super::{Scheme, traditional};
use crate::base::error::Result;
use crate::base::prelude::*;

pub fn decode(scheme: Scheme, key: &[u8]) -> Result<Box<dyn Verify>> {
    scheme.require_built()?;
    #[cfg(feature = "pq")]
    if scheme.is_post_quantum() {
        let verifier = match scheme {
            Scheme::MlDsa(level) => super::ml_dsa::decode(level, key, Vec::new()),
            // The guards are constant, so the optimiser drops what is left out.
            Scheme::SlhDsa(index) if crate::base::features::SLH_DSA.built => {
                super::slh_dsa::decode(index, key)
            }
            Scheme::Composite(index) if crate::base::features::COMPOSITE.built => {
                super::composite::decode(index, key)?
            }
            _ => None,
        };
        return verifier.ok_or_else(|| super::verify::invalid(scheme));
    }
    traditional::decode(scheme, key)
}
