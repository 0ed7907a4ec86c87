//! Composes path validation and the specifications into one verdict.
//!
//! A `Builder` makes a `Verifier`, which holds trust and options. A `Request` holds what one peer
//! sent. `run` finds the paths that the two call for, with `links` judging each signature.

mod augment;
mod builder;
pub mod control_service;
pub mod data;
mod fingerprint;
mod links;
mod paired;
mod request;
pub mod rollover;
mod run;
pub mod scion;
mod settings;
pub mod signature;
mod stray_crls;
#[cfg(all(test, feature = "hybrid", feature = "delta", feature = "pq", feature = "sign"))]
mod tests;
pub mod transparency;
mod trust_files;

pub use builder::Builder;
pub use paired::Paired;
pub use request::Request;
pub use settings::Verifier;
