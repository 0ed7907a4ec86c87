//! The one key that is taken from a file. No message here depends on a private key's secret bytes.

use super::{Found, Kind, Object, mentions};
use crate::base::error::{Error, Result, Status};
use crate::base::findings::{Finding, Warned};

const PRIVATE_KINDS: [Kind; 3] = [Kind::PrivateKey, Kind::EncryptedKey, Kind::OldEncryptedKey];

fn first_of(found: Found, has_other_key: bool) -> Result<Warned<Object>> {
    let mut keys = found.into_objects()?;
    let drops_a_key = has_other_key || keys.iter().any(|key| key.der != keys[0].der);
    let warning =
        || Finding::new("further-objects", "the file has several keys, and only one is used".into());
    Ok(Warned { value: keys.swap_remove(0), warnings: drops_a_key.then(warning).into_iter().collect() })
}

/// The first public key, with a warning if there are others.
pub fn public_key(bytes: &[u8]) -> Result<Warned<Object>> {
    first_of(Found::search(bytes, &[Kind::PublicKey])?, false)
}

/// The file may be a bare seed, and what is wrong with that as DER or as text would tell of its first bytes.
fn without_detail(error: Error, bytes: &[u8]) -> Error {
    if error.status != Status::Malformed || bytes.trim_ascii().is_empty() || mentions(bytes, b"-----BEGIN") {
        return error;
    }
    error!(
        Malformed,
        "the input is cut off or damaged, or is not DER, PEM or base64; a bare key has to be put into PKCS#8"
    )
}

/// The first private key that can be opened, with a warning if there are others.
pub fn private_key(bytes: &[u8], has_passphrase: bool) -> Result<Warned<Object>> {
    let wanted = &PRIVATE_KINDS[..if has_passphrase { 2 } else { 1 }];
    let found = Found::search(bytes, wanted).map_err(|error| without_detail(error, bytes))?;
    let advice = [
        (Kind::EncryptedKey, "which needs its passphrase"),
        (Kind::OldEncryptedKey, "which `openssl pkcs8 -topk8` converts"),
        (Kind::Pkcs12, "whose key `openssl pkcs12 -nocerts` takes out"),
    ];
    if found.objects.is_empty()
        && let Some((kind, advice)) = advice.iter().find(|(kind, _)| found.passed_over(*kind))
    {
        bail!(Malformed, "expected a private key, but found {}, {advice}", kind.description());
    }
    let has_other_key = PRIVATE_KINDS.iter().any(|kind| found.passed_over(*kind));
    first_of(found, has_other_key)
}
