//! Alternative keys and signatures: draft-truskovsky-lamps-pq-hybrid-x509-00, under the
//! identifiers of ITU-T X.509 (2019).
//!
//! A hybrid issuer signs twice. Its alternative key signs the object without the conventional
//! algorithm and without that signature's own value; then its conventional key signs the whole.
//! Section numbers here are that draft's.

mod extensions;
mod rule;

pub use extensions::{
    ALT_ALGORITHM, ALT_KEY, ALT_SIGNATURE, EXTENSIONS, alt_key, check_alt_key, has_alt_key, pre_tbs,
};
pub use rule::{AltMode, check};
