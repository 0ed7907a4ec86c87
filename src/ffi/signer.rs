//! Private keys, in software or behind a callback.

use alloc::sync::Arc;

use super::boundary::{bytes, create, given, lend, string};
use super::buffer::certshift_buffer;
use super::context::{Context, certshift_release};
use super::results::certshift_report;
use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::crypto::{Algorithm, Scheme, Signer, private_key};
use crate::input::key_file;
use crate::platform::c::{c_char, c_void, size_t};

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
pub struct certshift_signer {
    shared: Arc<Signer>,
    warnings: Option<Box<certshift_report>>,
}

impl certshift_signer {
    fn new(signer: Signer) -> Self {
        Self { warnings: certshift_report::of_warnings(signer.warnings.clone()), shared: Arc::new(signer) }
    }
}

pub(super) fn read<'a>(signer: Option<&'a certshift_signer>, name: &str) -> Result<&'a Arc<Signer>> {
    Ok(&given(signer, name)?.shared)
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
        let algorithm = Algorithm::from_name(algorithm)?;
        let key = key_file::public_key(key)?;
        let made = Signer::new(algorithm, key.value.der.into(), || {
            let context = Context { pointer: context, release };
            Box::new(move |message| call(&context, message))
        });
        Ok(certshift_signer::new(made?.with_warnings(key.warnings)))
    })
}

/// A signer from the first unencrypted private key of a file: ECDSA, Ed25519 or ML-DSA, as PKCS#8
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
        private_key::load(unsafe { bytes(data, len, "data") }?).map(certshift_signer::new)
    })
}

/// As certshift_signer_parse, for the first private key of a file, which may be encrypted PKCS#8:
/// PBES2 with PBKDF2 or scrypt, and AES or triple DES. A wrong passphrase is MALFORMED.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_signer_parse_encrypted(
    data: *const u8,
    len: size_t,
    passphrase: *const u8,
    passphrase_len: size_t,
    signer: Option<&mut *mut certshift_signer>,
) -> certshift_status {
    create(signer, || {
        // SAFETY: the header's contract for bytes.
        let (file, passphrase) =
            unsafe { (bytes(data, len, "data")?, bytes(passphrase, passphrase_len, "passphrase")?) };
        private_key::open(file, Some(passphrase)).map(certshift_signer::new)
    })
}

/// A report that holds the warnings about the file that the signer was made from, such as that it
/// has further keys. It is borrowed from the signer, and NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_signer_warnings(signer: Option<&certshift_signer>) -> Option<&certshift_report> {
    signer?.warnings.as_deref()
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
    lend(signer.map(|signer| &signer.shared.key[..]), len)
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
