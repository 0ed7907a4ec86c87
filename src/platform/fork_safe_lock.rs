//! A lock around a cache, which a forked child can still use.
//!
//! `fork` copies a lock as it stands, but not the thread that holds it, so the child would wait for
//! ever. Whoever would have to wait therefore looks first whether the lock was made in this
//! process. If not, it is left behind, and an empty cache under a new lock takes its place.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};

use once_cell::race::OnceBox;

use crate::base::prelude::*;

/// A reader-writer lock whose content may be lost in a child process.
pub struct ForkSafeLock<T: Default> {
    lock: RwLock<T>,
    /// The process that made the lock.
    process: u32,
    successor: OnceBox<Self>,
}

impl<T: Default> Default for ForkSafeLock<T> {
    fn default() -> Self {
        Self { lock: RwLock::default(), process: std::process::id(), successor: OnceBox::new() }
    }
}

impl<T: Default> ForkSafeLock<T> {
    pub fn read(&self) -> RwLockReadGuard<'_, T> {
        self.acquire(RwLock::try_read, |lock| lock.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, T> {
        self.acquire(RwLock::try_write, |lock| lock.write().unwrap_or_else(PoisonError::into_inner))
    }

    fn acquire<'a, Guard>(
        &'a self,
        attempt: impl Fn(&'a RwLock<T>) -> TryLockResult<Guard>,
        wait: impl Fn(&'a RwLock<T>) -> Guard,
    ) -> Guard {
        let mut current = self;
        loop {
            if let Some(successor) = current.successor.get() {
                current = successor;
                continue;
            }
            match attempt(&current.lock) {
                Ok(guard) => return guard,
                Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
                Err(TryLockError::WouldBlock) if current.process == std::process::id() => {
                    return wait(&current.lock);
                }
                Err(TryLockError::WouldBlock) => current = current.successor.get_or_init(Box::default),
            }
        }
    }
}

impl<T: Default> Drop for ForkSafeLock<T> {
    /// A writer that stayed behind in the parent may have left the content half changed, so it is
    /// not safe to free.
    fn drop(&mut self) {
        if matches!(self.lock.try_read(), Err(TryLockError::WouldBlock)) {
            std::mem::forget(std::mem::take(&mut self.lock));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As a child finds it: made by another process, and held by a thread that is gone.
    fn inherited() -> ForkSafeLock<Vec<u8>> {
        let mut lock = ForkSafeLock::<Vec<u8>>::default();
        lock.process += 1;
        lock.write().push(1);
        lock
    }

    #[test]
    fn a_child_keeps_the_content_of_a_lock_that_was_free() {
        assert_eq!(*inherited().read(), [1]);
    }

    #[test]
    fn a_child_starts_afresh_if_a_reader_or_a_writer_held_the_lock() {
        let (read, written) = (inherited(), inherited());
        std::mem::forget((read.read(), written.write()));
        for lock in [read, written] {
            lock.write().push(2);
            assert_eq!(*lock.read(), [2]);
        }
    }
}
