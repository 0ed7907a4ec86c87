//! Root key rollover by a committed hash (RFC 8649).
//!
//! A root carries the hash of the key that will follow it. A self-signed certificate for that key
//! is then trusted in its place, wherever it came from. Section numbers here are that RFC's.

mod commitment;
mod succession;
#[cfg(all(test, feature = "rollover", feature = "sign"))]
mod tests;

pub use commitment::{Commitment, HASH_OF_ROOT_KEY};
pub use succession::{advance, follow};
