//! All of the library's own cryptographic arithmetic. It is here because it verifies faster than the crates do.
//!
//! It handles only public values, so it need not run in constant time. Each file argues why it is correct, and is
//! tested against the crates. Without the cargo feature `tuned` none of it is compiled, and the verdicts are the same.

// Firmware has no room for tables of points or their code, and the generator's table would never be freed.
#[cfg(not(any(target_os = "none", bare_metal)))]
pub mod ecdsa;
#[cfg(feature = "rsa")]
pub mod modulus;
