//! What the library needs from its host.

mod fork_safe_lock;

pub use fork_safe_lock::ForkSafeLock;
