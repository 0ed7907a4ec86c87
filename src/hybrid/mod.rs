//! Alternative keys and signatures: draft-truskovsky-lamps-pq-hybrid-x509-00, under the identifiers of
//! ITU-T X.509 (2019). Section numbers here are that draft's.
//!
//! A hybrid issuer signs twice. First its alternative key signs the signed part without the `signature`
//! field. The result goes into the altSignatureValue extension. Then its conventional key signs the whole
//! signed part as usual.

mod extensions;
mod rule;

pub use extensions::{
    ALT_ALGORITHM, ALT_KEY, ALT_SIGNATURE, EXTENSIONS, alt_key, check_alt_key, has_alt_key, pre_tbs,
};
pub use rule::{AltMode, check};
