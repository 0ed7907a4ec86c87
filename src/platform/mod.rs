//! All that the library needs from its host: memory, locks, the clock, randomness, hash seeds, a
//! place for the last error, and what to do about a panic.

#[cfg(bare_metal)]
#[allow(unsafe_code)]
mod bare_metal;
#[cfg(not(bare_metal))]
pub mod files;
#[cfg(not(bare_metal))]
mod fork_safe_lock;
#[cfg(not(bare_metal))]
mod hosted;
#[cfg(all(windows, not(bare_metal)))]
pub mod windows_store;

#[cfg(bare_metal)]
pub use bare_metal::*;
#[cfg(not(bare_metal))]
pub use {fork_safe_lock::ForkSafeLock, hosted::*};

/// With its NUL. Only a message that quotes very long names needs more.
pub const LAST_ERROR_BYTES: usize = 2048;
