//! Private keys, in software or behind a callback.

use alloc::sync::Arc;

use super::boundary::{bytes, create, given, lend, string};
use super::buffer::certshift_buffer;
use super::context::{Context, certshift_release};
use crate::crypto::{Algorithm, Scheme, Signer, private_key};
use crate::error::Result;
use crate::features;
use crate::input::{self, Kind};
use crate::platform::c::{c_char, c_void, size_t};
use crate::prelude::*;
use crate::status::certshift_status;

/// The largest signature, of SLH-DSA, has 49,856 bytes.
const SIGNATURE_ROOM: usize = 65_536;

/// Signs a whole message, not its hash, as a certificate would hold the signature: DER for ECDSA.
/// `*signature_len` is the room at `signature` on entry, and the length on return. It is called
/// from whichever threads use the signer.
pub type certshift_sign = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        message: *const u8,
        message_len: size_t,
        signature: *mut u8,
        signature_len: *mut size_t,
    ) -> bool,
>;

/// A private key, in software or behind a callback. Immutable. Each of its signatures is verified
/// before it is used.
pub struct certshift_signer(Arc<Signer>);

pub(super) fn read<'a>(signer: Option<&'a certshift_signer>, name: &str) -> Result<&'a Arc<Signer>> {
    Ok(&given(signer, name)?.0)
}

/// A signer whose private key never enters the library. `algorithm` is a name such as
/// "ecdsa-sha256", "rsa-sha256", "rsa-pss-sha384" (with a salt as long as the hash), "ed25519" or
/// "ml-dsa-65". `public_key` is a file. Unless this fails, `release` (which may be NULL) is called
/// on `context` when the signer is no longer needed. The caller frees `*signer`.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signer_new(
    algorithm: *const c_char,
    public_key: *const u8,
    public_key_len: size_t,
    sign: certshift_sign,
    release: certshift_release,
    context: *mut c_void,
    signer: Option<&mut *mut certshift_signer>,
) -> certshift_status {
    create(signer, || {
        if !features::SCION_SIGN.built {
            features::PATH.require()?;
        }
        // SAFETY: the header's contract for strings and bytes.
        let (algorithm, key) =
            unsafe { (string(algorithm, "algorithm")?, bytes(public_key, public_key_len, "public_key")?) };
        let sign = given(sign, "sign")?;
        let call = move |context: &Context, message: &[u8]| {
            let (mut signature, mut length) = (vec![0; SIGNATURE_ROOM], SIGNATURE_ROOM);
            // SAFETY: the header's contract for callbacks; both buffers outlive the call.
            let signed = unsafe {
                sign(
                    context.pointer,
                    message.as_ptr(),
                    message.len(),
                    signature.as_mut_ptr(),
                    &raw mut length,
                )
            };
            ensure!(signed && length <= SIGNATURE_ROOM, CallbackFailed, "the signer's callback failed");
            signature.truncate(length);
            Ok(signature)
        };
        let made = Signer::new(
            Algorithm::from_name(algorithm)?,
            input::first(key, &[Kind::PublicKey])?.der.into(),
            || {
                let context = Context { pointer: context, release };
                Box::new(move |message| call(&context, message))
            },
        );
        Ok(certshift_signer(Arc::new(made?)))
    })
}

/// A signer from the first private key of a file: ECDSA, Ed25519 or ML-DSA, unencrypted, as PKCS#8
/// or in OpenSSL's traditional form. The caller frees `*signer`, which wipes the key.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signer_parse(
    data: *const u8,
    len: size_t,
    signer: Option<&mut *mut certshift_signer>,
) -> certshift_status {
    create(signer, || {
        // SAFETY: the header's contract for bytes.
        Ok(certshift_signer(Arc::new(private_key::load(unsafe { bytes(data, len, "data") }?)?)))
    })
}

/// Frees a signer.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_signer_free(signer: Option<Box<certshift_signer>>) {
    drop(signer);
}

/// The signer's DER SubjectPublicKeyInfo, borrowed from it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_signer_public_key(
    signer: Option<&certshift_signer>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(signer.map(|signer| &signer.0.key[..]), len)
}

/// A new private key as DER PKCS#8, from the system's random numbers: "p256", "p384", "p521",
/// "ed25519", "ml-dsa-44", "ml-dsa-65" or "ml-dsa-87". The caller frees `*key`.
///
/// Statuses: UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_private_key_generate(
    algorithm: *const c_char,
    key: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(key, || {
        // SAFETY: the header's contract for strings.
        let scheme = Scheme::from_name(unsafe { string(algorithm, "algorithm") }?)?;
        Ok(certshift_buffer::secret(private_key::generate(scheme)?.as_slice()))
    })
}
