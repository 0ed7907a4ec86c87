//! certshift: checks for hybrid and paired certificates, root rollover, Certificate Transparency
//! and the SCION PKI. Only the C ABI is public; docs/architecture.md describes the layers.

#![no_std]

#[macro_use]
extern crate alloc;
#[cfg(not(bare_metal))]
extern crate std;

#[macro_use]
mod error;

mod asn1;
mod blob;
mod cache;
mod context;
mod crypto;
mod ct;
mod ct_log;
mod delta;
mod features;
#[allow(unsafe_code)]
mod ffi;
mod findings;
mod fingerprint;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod hybrid;
mod input;
mod inspect;
mod issue;
mod limits;
mod merkle;
mod path;
mod platform;
mod prelude;
mod report;
mod revocation;
mod rollover;
mod scion;
mod sorting;
mod status;
#[cfg(all(test, feature = "path", feature = "sign"))]
mod testing;
mod text;
mod time;
mod verifier;
mod wire;
mod x509;
