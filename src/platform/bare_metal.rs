//! The platform of a program without Rust's standard library: the hooks of include/certshift_host.h.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Ref, RefCell, RefMut};
use core::convert::Infallible;
use core::fmt::{self, Write};
use core::ops::{Deref, DerefMut};

/// There is no randomness to seed them with. The limits on counts bound what collisions can cost.
pub use hashbrown::{DefaultHashBuilder as RandomState, HashMap, HashSet};

use super::LAST_ERROR_BYTES;
use crate::base::error::Result;

/// The types of the C ABI.
pub mod c {
    pub use core::ffi::{c_char, c_void};
    #[allow(non_camel_case_types)]
    pub type size_t = usize;
}

/// There are no files. Every caller has been refused by the feature's `require` before.
pub mod files {
    use crate::base::error::Result;
    use crate::base::features::FILES;
    use crate::base::prelude::*;

    pub fn exists(_: &[u8]) -> Result<bool> {
        FILES.require().map(|()| false)
    }

    pub fn read(_: &[u8]) -> Result<Vec<u8>> {
        FILES.require().map(|()| Vec::new())
    }

    pub fn list(_: &[u8]) -> Result<Vec<Vec<u8>>> {
        FILES.require().map(|()| Vec::new())
    }

    pub fn setting(_: &str) -> Option<Vec<u8>> {
        None
    }
}

// SAFETY: these are the declarations of the header, whose contract the host keeps.
unsafe extern "C" {
    safe fn certshift_host_alloc(size: usize, alignment: usize) -> *mut u8;
    fn certshift_host_free(memory: *mut u8, size: usize);
    safe fn certshift_host_lock();
    fn certshift_host_unlock();
    safe fn certshift_host_time(seconds: &mut i64) -> bool;
    fn certshift_host_fatal(message: *const u8);
}

/// The host's heap.
struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: the header demands what this trait does.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        certshift_host_alloc(layout.size(), layout.align())
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the host gave this memory, with this size.
        unsafe { certshift_host_free(memory, layout.size()) }
    }
}

/// The start of a text, without allocating: the fault may be that memory has run out.
struct Cut<'a>(core::slice::IterMut<'a, u8>);

impl Write for Cut<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let printable = text.bytes().map(|byte| if byte.is_ascii_graphic() { byte } else { b' ' });
        printable.zip(&mut self.0).for_each(|(byte, slot)| *slot = byte);
        Ok(())
    }
}

#[panic_handler]
fn fatal(fault: &core::panic::PanicInfo) -> ! {
    let mut message = [0; 128];
    let _ = write!(Cut(message[..127].iter_mut()), "{}", fault.message());
    loop {
        // SAFETY: the last byte is still a NUL. If the hook returns, no verdict may follow.
        unsafe { certshift_host_fatal(message.as_ptr()) }
    }
}

/// A hosted target's prebuilt `alloc` names it, though nothing unwinds.
#[cfg(not(target_os = "none"))]
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

/// The host's one lock, which is recursive. It is held while this exists.
struct Held(());

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: it is made only after locking, and no guard leaves the call that made it.
        unsafe { certshift_host_unlock() }
    }
}

/// A borrow that ends before the lock is let go, as fields are dropped in order.
pub struct Guard<B> {
    borrow: B,
    _held: Held,
}

impl<B> Guard<B> {
    fn new(borrow: impl FnOnce() -> B) -> Self {
        certshift_host_lock();
        Self { borrow: borrow(), _held: Held(()) }
    }
}

impl<B: Deref> Deref for Guard<B> {
    type Target = B::Target;

    fn deref(&self) -> &B::Target {
        &self.borrow
    }
}

impl<B: DerefMut> DerefMut for Guard<B> {
    fn deref_mut(&mut self) -> &mut B::Target {
        &mut self.borrow
    }
}

/// The hosted platform's kinds of guard.
pub type RwLockReadGuard<'a, T> = Guard<Ref<'a, T>>;
/// As `RwLockReadGuard`.
pub type MutexGuard<'a, T> = Guard<RefMut<'a, T>>;

/// A value under the host's lock. There is no fork to be safe from.
#[derive(Default)]
pub struct ForkSafeLock<T>(RefCell<T>);

// SAFETY: the cell is touched only under the host's lock.
unsafe impl<T: Send> Sync for ForkSafeLock<T> {}

impl<T> ForkSafeLock<T> {
    pub fn read(&self) -> RwLockReadGuard<'_, T> {
        Guard::new(|| self.0.borrow())
    }

    pub fn write(&self) -> MutexGuard<'_, T> {
        Guard::new(|| self.0.borrow_mut())
    }
}

/// The same, with the methods of the standard library's locks. Nothing can poison it.
#[derive(Default)]
pub struct RwLock<T>(ForkSafeLock<T>);
/// As `RwLock`.
pub type Mutex<T> = RwLock<T>;

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self(ForkSafeLock(RefCell::new(value)))
    }

    pub fn read(&self) -> core::result::Result<RwLockReadGuard<'_, T>, Infallible> {
        Ok(self.0.read())
    }

    pub fn write(&self) -> core::result::Result<MutexGuard<'_, T>, Infallible> {
        Ok(self.0.write())
    }

    pub fn lock(&self) -> core::result::Result<MutexGuard<'_, T>, Infallible> {
        self.write()
    }
}

/// The same, for closures.
#[derive(Default)]
pub struct Shared<T>(ForkSafeLock<T>);

impl<T> Shared<T> {
    pub const fn new(value: T) -> Self {
        Self(ForkSafeLock(RefCell::new(value)))
    }

    pub fn read<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        read(&self.0.read())
    }

    pub fn write<R>(&self, write: impl FnOnce(&mut T) -> R) -> R {
        write(&mut self.0.write())
    }
}

/// Milliseconds since 1970, if the host has a clock.
pub fn clock_millis() -> Option<i64> {
    let mut seconds = 0;
    certshift_host_time(&mut seconds).then_some(seconds)?.checked_mul(1000)
}

pub fn fill_random(_: &mut [u8]) -> Result<()> {
    crate::base::features::STD.require()
}

/// The host sizes the stack.
#[cfg(feature = "pq")]
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// There is one for all threads. Its last byte is always a NUL, so a racing reader stays inside it.
pub fn with_last_error<R>(access: impl FnOnce(&mut [u8; LAST_ERROR_BYTES]) -> R) -> R {
    static LAST_ERROR: Shared<[u8; LAST_ERROR_BYTES]> = Shared::new([0; LAST_ERROR_BYTES]);
    LAST_ERROR.write(access)
}

/// A panic goes to the host's fatal hook, and never comes back here.
pub fn catch_panic(body: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    body()
}
