//! The panic guard, the last error, and the pointer helpers that every export uses.

use alloc::ffi::CString;
use core::ffi::CStr;

use core::ptr;

use crate::base::error::{self, Error, Result};
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::platform::c::{c_char, size_t};
use crate::platform::{LAST_ERROR_BYTES, catch_panic, with_last_error};

/// A message starts with its object and ends with the cause, so a long one loses its middle.
fn set_last_error(message: &str) {
    const GAP: &str = " ... ";
    const KEPT: usize = (LAST_ERROR_BYTES - GAP.len() - 1) / 2;
    let parts = if message.len() < LAST_ERROR_BYTES {
        [message, "", "", "\0"]
    } else {
        let start = (0..=KEPT).rev().find_map(|end| message.get(..end));
        let end = (message.len() - KEPT..message.len()).find_map(|start| message.get(start..));
        [start.unwrap_or_default(), GAP, end.unwrap_or_default(), "\0"]
    };
    with_last_error(|room| {
        room.iter_mut().zip(parts.iter().flat_map(|part| part.bytes())).for_each(|(slot, byte)| *slot = byte)
    });
}

pub(super) fn last_error() -> *const c_char {
    with_last_error(|room| room.as_ptr().cast())
}

/// Messages escape what they quote, so there is no NUL to lose.
pub(super) fn c_string(text: impl Into<String>) -> CString {
    CString::new(text.into().replace('\0', "\\x00")).unwrap_or_default()
}

/// Lets a closure that may run only once pass as a `dyn FnMut`.
pub(super) fn once<T>(slot: &mut Option<T>) -> Result<T> {
    slot.take().ok_or(constant_error!(Internal, "a call ran twice"))
}

/// Runs `body`, and turns a panic into INTERNAL.
pub(super) fn catch<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut body, mut value) = (Some(body), None);
    catch_panic(&mut || once(&mut body)?().map(|made| value = Some(made)))?;
    once(&mut value)
}

/// The body of every fallible export.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> certshift_status {
    let mut body = Some(body);
    guard_any(&mut || once(&mut body)?())
}

/// Not generic, like the others that end in `_any`: a copy for each export would fill a firmware image.
#[inline(never)]
fn guard_any(body: &mut dyn FnMut() -> Result<()>) -> certshift_status {
    let outcome = catch_panic(body);
    if let Err(error) = &outcome {
        set_last_error(&error.message);
    }
    error::status_of(&outcome) as certshift_status
}

/// Runs `make`, and stores its value. After a failure the value is zero.
pub(super) fn output<T: Default>(out: Option<&mut T>, make: impl FnOnce() -> Result<T>) -> certshift_status {
    guard(|| {
        let out = given(out, "the output")?;
        *out = T::default();
        *out = make()?;
        Ok(())
    })
}

/// Zeroes one of several outputs before anything can fail.
pub(super) fn cleared<T: Default>(mut out: Option<&mut T>) -> Option<&mut T> {
    if let Some(out) = &mut out {
        **out = T::default();
    }
    out
}

/// Runs `make`, and hands the new handle to the caller. After a failure it is NULL.
pub(super) fn create<T>(out: Option<&mut *mut T>, make: impl FnOnce() -> Result<T>) -> certshift_status {
    output(out, || Ok(Box::into_raw(Box::new(make()?))))
}

pub(super) fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| error!(InvalidArgument, "{name} is NULL"))
}

/// Without the feature no such handle exists, and the code that uses one is dropped.
#[inline(always)]
pub(super) fn given_for_ct<T>(handle: Option<T>, name: &str) -> Result<T> {
    crate::base::features::CT.require().and_then(|()| given(handle, name))
}

/// The same for SCION.
#[inline(always)]
pub(super) fn given_for_scion<T>(handle: Option<T>, name: &str) -> Result<T> {
    crate::base::features::SCION.require().and_then(|()| given(handle, name))
}

/// Lends bytes to the caller; NULL with a length of 0 if there are none.
pub(super) fn lend(bytes: Option<&[u8]>, length: Option<&mut size_t>) -> *const u8 {
    if let Some(length) = length {
        *length = bytes.map_or(0, <[u8]>::len);
    }
    bytes.map_or(ptr::null(), <[u8]>::as_ptr)
}

/// Stores a number that may be absent, and says whether it was there.
pub(super) fn lend_number<T: Default>(number: Option<T>, out: Option<&mut T>) -> bool {
    let present = number.is_some();
    if let Some(out) = out {
        *out = number.unwrap_or_default();
    }
    present
}

pub(super) fn lend_text(text: Option<&CString>) -> *const c_char {
    text.map_or(ptr::null(), |text| text.as_ptr())
}

/// # Safety
/// Unless it is NULL, `data` points to `length` bytes that do not change during `'a`.
pub(super) unsafe fn bytes<'a>(data: *const u8, length: size_t, name: &str) -> Result<&'a [u8]> {
    if length == 0 {
        return Ok(&[]);
    }
    ensure!(!data.is_null(), InvalidArgument, "{name} is NULL, but its length is {length}");
    ensure!(isize::try_from(length).is_ok(), InvalidArgument, "the length of {name} is negative");
    // SAFETY: the pointer is not NULL, the length fits, and the caller vouches for the rest.
    Ok(unsafe { core::slice::from_raw_parts(data, length) })
}

/// # Safety
/// Unless it is NULL, `text` points to a terminated string that does not change during `'a`.
pub(super) unsafe fn terminated<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    ensure!(!text.is_null(), InvalidArgument, "{name} is NULL");
    // SAFETY: the pointer is not NULL, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// # Safety
/// As for `terminated`.
pub(super) unsafe fn string<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the caller vouches for it.
    str::from_utf8(unsafe { terminated(text, name) }?)
        .map_err(|_| error!(InvalidArgument, "{name} is not UTF-8"))
}

/// The value that a constant from C stands for.
pub(super) fn choose<T: Copy>(number: u32, choices: &[(u32, T)], prefix: &str) -> Result<T> {
    let choice = choices.iter().find(|(constant, _)| *constant == number);
    choice
        .map(|(_, value)| *value)
        .ok_or_else(|| error!(InvalidArgument, "{number} is not one of the {prefix}* constants"))
}

/// A value that remembers its first failed setter, so that an unchecked return value cannot
/// silently drop a host name or a CRL.
#[derive(Clone, Default)]
pub(super) struct Poisonable<T> {
    value: T,
    poison: Option<Error>,
}

impl<T> Poisonable<T> {
    pub fn new(value: T) -> Self {
        Self { value, poison: None }
    }

    pub fn get(&self) -> Result<&T> {
        match &self.poison {
            Some(error) => Err(error.clone().within("an earlier call on this handle failed")),
            None => Ok(&self.value),
        }
    }

    pub fn get_mut(&mut self) -> Result<&mut T> {
        self.get()?;
        Ok(&mut self.value)
    }

    pub fn set(this: Option<&mut Self>, change: impl FnOnce(&mut T) -> Result<()>) -> certshift_status {
        let mut change = Some(change);
        Self::set_any(this, &mut |value| once(&mut change)?(value))
    }

    #[inline(never)]
    fn set_any(this: Option<&mut Self>, change: &mut dyn FnMut(&mut T) -> Result<()>) -> certshift_status {
        guard(|| {
            let this = given(this, "the handle")?;
            this.get()?;
            catch(|| change(&mut this.value)).inspect_err(|error| this.poison = Some(error.clone()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::status::CERTSHIFT_INTERNAL;

    fn message() -> String {
        with_last_error(|room| CStr::from_bytes_until_nul(room).unwrap().to_str().unwrap().into())
    }

    #[test]
    fn a_panics_text_becomes_one_safe_line() {
        guard(|| panic!("left: 1\n\x1b[2Jright: \0"));
        assert_eq!(message(), r"a fault in certshift: left: 1\x0a\x1b[2Jright: \x00");
    }

    #[test]
    fn a_long_message_keeps_both_ends_and_whole_characters() {
        for padding in ["", "x", "xx"] {
            set_last_error(&format!("object {padding}{} cause{padding}", "\u{20ac}".repeat(1000)));
            assert!(message().starts_with("object ") && message().ends_with(&format!(" cause{padding}")));
        }
    }

    #[test]
    fn a_panic_comes_back_as_internal_and_poisons_its_handle() {
        let mut handle = Poisonable::<u8>::default();
        assert_eq!(Poisonable::set(Some(&mut handle), |_| panic!("forced")), CERTSHIFT_INTERNAL);
        assert_eq!(message(), "a fault in certshift: forced");
        assert_eq!(Poisonable::set(Some(&mut handle), |_| Ok(())), CERTSHIFT_INTERNAL);

        let mut out = ptr::dangling_mut::<u8>();
        assert_eq!(create(Some(&mut out), || panic!("forced {}", 2)), CERTSHIFT_INTERNAL);
        assert!(out.is_null());
    }
}
