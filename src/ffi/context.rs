//! The context of callbacks that a handle keeps.

use crate::platform::c::c_void;

/// Frees a callback's context.
pub type certshift_release = Option<unsafe extern "C" fn(context: *mut c_void)>;

/// A caller's context, which is released when it is dropped.
pub(super) struct Context {
    pub pointer: *mut c_void,
    pub release: certshift_release,
}

// SAFETY: the header makes the caller answer for its context on every thread that uses the handle.
unsafe impl Send for Context {}
// SAFETY: as for Send.
unsafe impl Sync for Context {}

impl Drop for Context {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the header's contract for callbacks; this is the context's last use.
            unsafe { release(self.pointer) };
        }
    }
}
