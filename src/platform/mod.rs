//! All that the library needs from its host besides memory: locks, the clock, randomness, hash
//! seeds, a place for each thread's last error, and a way to survive a panic.

pub mod files;
mod fork_safe_lock;
mod hosted;

pub use fork_safe_lock::ForkSafeLock;
pub use hosted::*;
