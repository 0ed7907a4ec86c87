//! Bytes that the library hands over, and conversions between forms of files.

use crate::base::prelude::*;
use crate::platform::c::size_t;
use bytes::Bytes;
use zeroize::{Zeroize, Zeroizing};

use super::boundary::{bytes, catch, create, lend};
use super::results::certshift_report;
use crate::base::findings::Warned;
use crate::base::limits;
use crate::base::status::certshift_status;
use crate::crypto::private_key;
use crate::input::{self, pem};

/// Bytes that the library made. Immutable. One that may hold a private key is wiped when freed.
pub struct certshift_buffer {
    terminated: Vec<u8>,
    secret: bool,
    warnings: Option<Box<certshift_report>>,
}

impl certshift_buffer {
    pub(super) fn new(content: impl Into<Vec<u8>>) -> Self {
        let mut terminated = content.into();
        terminated.reserve_exact(1);
        terminated.push(0);
        Self { terminated, secret: false, warnings: None }
    }

    pub(super) fn warned(made: Warned<Vec<u8>>) -> Self {
        let mut buffer = Self::new(made.value);
        buffer.warnings = certshift_report::of_warnings(made.warnings);
        buffer
    }

    pub(super) fn secret(content: &[u8]) -> Self {
        Self { terminated: [content, &[0]].concat(), secret: true, warnings: None }
    }

    fn private_key(der: Warned<Bytes>) -> Self {
        let mut buffer = Self::secret(&der.value);
        buffer.warnings = certshift_report::of_warnings(der.warnings);
        buffer
    }
}

impl Drop for certshift_buffer {
    fn drop(&mut self) {
        if self.secret {
            self.terminated.zeroize();
        }
    }
}

/// The bytes, borrowed from the buffer. A NUL follows them, outside `*len`, so text can be used
/// as a C string.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_buffer_data(
    buffer: Option<&certshift_buffer>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(buffer.map(|buffer| &buffer.terminated[..buffer.terminated.len() - 1]), len)
}

/// A report that holds the warnings of the certshift_issue_* or certshift_private_key_* call that
/// made the buffer, borrowed from it. NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_buffer_warnings(buffer: Option<&certshift_buffer>) -> Option<&certshift_report> {
    buffer?.warnings.as_deref()
}

/// Frees a buffer.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_buffer_free(buffer: Option<Box<certshift_buffer>>) {
    drop(buffer);
}

/// Writes one DER certificate, CRL, CSR, TRC, public key or PKCS#8 private key as PEM, with 64
/// columns and LF. The caller frees `*pem`.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_pem_encode(
    der: *const u8,
    len: size_t,
    pem: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(pem, || {
        // SAFETY: the header's contract for bytes.
        let der = unsafe { bytes(der, len, "der") }?;
        limits::INPUT_BYTES.check(der.len())?;
        Ok(certshift_buffer::secret(&Zeroizing::new(pem::encode(pem::label_of(der)?, der))))
    })
}

/// The DER of a file's first unencrypted private key, of any algorithm, to hand to another library.
/// The caller frees `*der`.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_private_key_der(
    data: *const u8,
    len: size_t,
    der: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(der, || {
        // SAFETY: the header's contract for bytes.
        private_key::der_of(unsafe { bytes(data, len, "data") }?, None).map(certshift_buffer::private_key)
    })
}

/// As certshift_private_key_der, for a key that may be encrypted as for
/// certshift_signer_parse_encrypted.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_private_key_decrypt(
    data: *const u8,
    len: size_t,
    passphrase: *const u8,
    passphrase_len: size_t,
    der: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(der, || {
        // SAFETY: the header's contract for bytes.
        let (file, passphrase) =
            unsafe { (bytes(data, len, "data")?, bytes(passphrase, passphrase_len, "passphrase")?) };
        private_key::der_of(file, Some(passphrase)).map(certshift_buffer::private_key)
    })
}

/// Whether a file holds, or seems to hold, a private key of any kind, encrypted or not. For a
/// program that must not overwrite or publish one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_private_key_present(data: *const u8, len: size_t) -> bool {
    // SAFETY: the header's contract for bytes.
    let data = unsafe { bytes(data, len, "data") };
    data.is_ok_and(|data| catch(|| Ok(input::holds_private_key(data))).unwrap_or(true))
}
