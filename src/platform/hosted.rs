//! The platform of a program with Rust's standard library.

use std::cell::RefCell;
/// Their hashes are seeded at random, so that a peer cannot choose names that collide.
pub use std::collections::{HashMap, HashSet};
pub use std::hash::RandomState;
use std::panic::{self, AssertUnwindSafe};
use std::sync::PoisonError;
pub use std::sync::{Mutex, MutexGuard, RwLock, RwLockReadGuard};
use std::time::{SystemTime, UNIX_EPOCH};

use super::LAST_ERROR_BYTES;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::escape;

/// The types of the C ABI.
pub mod c {
    pub use libc::{c_char, c_void, size_t};
}

/// A value that threads share, whose every change is complete before anything can panic.
#[derive(Default)]
pub struct Shared<T>(RwLock<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(RwLock::new(value))
    }

    pub fn read<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        read(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn write<R>(&self, write: impl FnOnce(&mut T) -> R) -> R {
        write(&mut self.0.write().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Milliseconds since 1970, if the clock is set.
pub fn clock_millis() -> Option<i64> {
    SystemTime::now().duration_since(UNIX_EPOCH).ok()?.as_millis().try_into().ok()
}

pub fn fill_random(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes).map_err(|cause| error!(Internal, "the system gives no random numbers: {cause}"))
}

/// For what would overflow a 128 KiB stack: the crates keep whole SLH-DSA signatures and ML-DSA
/// private keys there. It is the same thread, on memory that is mapped for the call.
#[cfg(feature = "pq")]
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(2 << 20, work)
}

/// The calling thread's room for its last error, which stays at one address.
pub fn with_last_error<R>(access: impl FnOnce(&mut [u8; LAST_ERROR_BYTES]) -> R) -> R {
    std::thread_local! {
        /// It has no destructor, so it still works in atexit handlers and while the thread ends.
        static LAST_ERROR: RefCell<[u8; LAST_ERROR_BYTES]> = const { RefCell::new([0; LAST_ERROR_BYTES]) };
    }
    LAST_ERROR.with_borrow_mut(access)
}

/// Runs `body`, and turns a panic into INTERNAL.
#[inline(never)]
pub fn catch_panic(body: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    // The library has a standard library of its own, so this silences nobody else's panics. Where a panic
    // ends the program, its message is all that is left, and so is printed.
    #[cfg(all(not(test), panic = "unwind"))]
    {
        use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
        // Not a `Once`, on which a forked child could wait for ever.
        static SILENCED: AtomicBool = AtomicBool::new(false);
        if !SILENCED.load(Relaxed) && !SILENCED.swap(true, Relaxed) {
            panic::set_hook(Box::new(|_| {}));
        }
    }
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let cause = payload
            .downcast_ref::<&str>()
            .copied()
            .or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Err(error!(Internal, "a fault in certshift: {}", escape(cause.unwrap_or("no details"))))
    })
}
