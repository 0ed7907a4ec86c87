//! A file with one CMS signature, in DER or PEM.

use bytes::Bytes;

use super::{Kind, encoding, mentions, pem};
use crate::asn1::cms::SIGNED_DATA;
use crate::base::error::Result;
use crate::base::{features, limits};

/// Whether a ContentInfo for SignedData starts here. A bare ECDSA signature is a SEQUENCE too, but of INTEGERs.
fn is_der(bytes: &[u8]) -> bool {
    let [0x30, length, rest @ ..] = bytes else { return false };
    let content = rest.get(usize::from(length.saturating_sub(0x80))..);
    matches!(content, Some([0x06, 9, identifier @ ..]) if identifier.starts_with(SIGNED_DATA))
}

/// Tells a CMS signature from a bare one.
pub fn is_cms(bytes: &[u8]) -> bool {
    let is_text = || {
        [&b"-----BEGIN CMS"[..], b"-----BEGIN PKCS", b"pkcs7-signature"]
            .iter()
            .any(|words| mentions(bytes, words))
    };
    is_der(bytes) || (features::CMS.built && is_text())
}

/// The DER, or BER, of a file for which `is_cms` holds.
pub fn cms(bytes: &Bytes) -> Result<Bytes> {
    limits::INPUT_BYTES.check(bytes.len())?;
    if is_der(bytes) {
        return Ok(bytes.clone());
    }
    let text = encoding::decode(bytes)?;
    let blocks = pem::blocks(&text)?;
    let mut signatures = blocks.iter().filter(|block| block.kind() == Some(Kind::Bundle));
    match (signatures.next(), signatures.next()) {
        (Some(only), None) => only.decode(),
        (Some(_), Some(_)) => bail!(Malformed, "the file has more than one"),
        (None, _) => bail!(
            Malformed,
            "it is not DER or PEM; if it is S/MIME, convert it with openssl cms -cmsout -outform DER"
        ),
    }
}
