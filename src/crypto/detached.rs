//! Signatures that come in a file of their own, with no AlgorithmIdentifier and in whatever form their tool wrote.

use super::{Algorithm, KeyInfo, Scheme};
use crate::asn1::{Element, read_whole, tag};
use crate::base::error::Result;
use crate::base::features;
use crate::input;

/// The algorithm to verify with: `named`, or else the key's usual one. A detached signature does not state the
/// length of its PSS salt, and signers differ, so the length is read from the signature. If the key's parameters
/// set a minimum, verification still enforces it.
#[cfg_attr(not(feature = "rsa"), expect(unused_variables))]
pub fn algorithm(key: &[u8], named: Option<Algorithm>, signature: &[u8]) -> Result<Algorithm> {
    let key = KeyInfo::parse(key)?;
    match named.map_or_else(|| key.usual_algorithm(), Ok)? {
        #[cfg(feature = "rsa")]
        Algorithm::RsaPss { hash, salt } => {
            let salt = super::rsa::apparent_salt_length(key.key, hash, signature).unwrap_or(salt);
            Ok(Algorithm::RsaPss { hash, salt })
        }
        other => Ok(other),
    }
}

fn is_text(signature: &[u8]) -> bool {
    let is_ascii_text = |text: &[u8]| {
        !text.is_empty() && text.iter().all(|c| c.is_ascii_graphic() || c.is_ascii_whitespace())
    };
    input::decode_text(signature).is_ok_and(|text| is_ascii_text(&text))
}

/// Explains a failed signature whose encoding or length is wrong for the key, whatever data was signed.
pub fn wrong_form(key: &[u8], signature: &[u8]) -> Option<&'static str> {
    const ED25519_BYTES: usize = 64;
    // Firmware leaves these hints out, to save flash.
    features::STD.require().ok()?;
    let key = KeyInfo::parse(key).ok()?;
    let is_der = || read_whole::<Element>(signature).is_ok_and(|outer| outer.tag == tag::SEQUENCE);
    let length = match key.scheme().ok()? {
        _ if signature.is_empty() => return Some("is empty"),
        _ if is_text(signature) => return Some("is text, such as base64 or hex; decode it first"),
        Scheme::Ecdsa(_) if is_der() => return None,
        Scheme::Ecdsa(curve) if signature.len() == 2 * curve.bytes() => {
            return Some("is not DER, and has the length of raw r and s; put them into a DER SEQUENCE");
        }
        Scheme::Ecdsa(_) => return Some("is not DER, is cut off, or has further bytes at its end"),
        #[cfg(feature = "rsa")]
        Scheme::Rsa | Scheme::RsaPss => super::key_info::RsaNumbers::parse(key.key).ok()?.modulus.len(),
        Scheme::Ed25519 => ED25519_BYTES,
        Scheme::MlDsa(level) => level.sizes().1,
        _ => return None,
    };
    (signature.len() != length).then_some("has the wrong length for the signer's key")
}
