//! The arithmetic of verifying a signature. It is a crate of its own so that it is compiled for speed, while
//! the rest of the library is compiled for size (see cmake/Cargo.cmake).
//!
//! Generic and inlined code is compiled with its caller. So each way in is for one curve or level, and is
//! never inlined.

#![no_std]

extern crate alloc;

#[cfg(feature = "pq")]
pub mod ml_dsa;
#[cfg(feature = "tuned")]
pub mod tuned;
