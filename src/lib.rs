//! certshift: checks for hybrid and paired certificates, root rollover, Certificate Transparency
//! and the SCION PKI. Only the C ABI is public; docs/architecture.md describes the layers.

#![no_std]

#[macro_use]
extern crate alloc;
#[cfg(not(bare_metal))]
extern crate std;

#[macro_use]
mod base;

mod asn1;
mod checks;
mod context;
mod crypto;
mod ct;
mod ct_log;
mod delta;
#[allow(unsafe_code)]
mod ffi;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod hybrid;
mod input;
mod inspect;
mod issue;
mod link;
mod merkle;
mod mtc;
mod path;
mod platform;
mod report;
mod revocation;
mod rollover;
mod scion;
mod store;
#[cfg(all(test, feature = "path", feature = "sign"))]
mod testing;
mod tlog;
mod verifier;
mod x509;
