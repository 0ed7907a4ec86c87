//! Small parts that every other module may use. None of them knows of certificates or keys.

#[macro_use]
pub mod error;

pub mod blob;
pub mod cache;
pub mod features;
pub mod findings;
pub mod fingerprint;
pub mod limits;
pub mod prelude;
pub mod sorting;
pub mod status;
pub mod text;
pub mod time;
pub mod wire;
