//! When an object needs an alternative signature, and the check of it.

use super::extensions::{alt_key, alt_signature, pre_tbs};
use crate::base::error::{Result, Status, Within};
use crate::base::features;
use crate::crypto::{Algorithm, KeyInfo, Scheme};
use crate::x509::Signed;

/// How much a verifier asks of alternative signatures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AltMode {
    /// The three extensions are treated as unknown ones.
    Ignore,
    /// If the issuer has an alternative key, the object needs an alternative signature.
    #[default]
    Enforce,
    /// Every issuer needs an alternative key, and every object an alternative signature.
    Require,
    /// As `Require`, and conventional signatures are not checked.
    Only,
}

/// Checks the alternative signature of `object` as far as the mode demands, and returns its scheme if one
/// was verified. `verify` takes a key, an algorithm, a message and a signature.
pub fn check(
    mode: AltMode,
    issuer: &Signed,
    object: &Signed,
    verify: impl FnOnce(&[u8], Algorithm, &[u8], &[u8]) -> Result<Scheme>,
) -> Result<Option<Scheme>> {
    if mode == AltMode::Ignore {
        return Ok(None);
    }
    features::PATH.require()?;
    let signature = alt_signature(object)?;
    let Some(key) = alt_key(issuer).within("its issuer")? else {
        ensure!(
            mode == AltMode::Enforce,
            AltKeyMissing,
            "an alternative signature is required, and its issuer has no alternative key"
        );
        return Ok(None);
    };
    // A missing signature is an error, since an attacker who can forge the conventional signature could
    // otherwise just remove the alternative one (sections 4.2 and 8.1).
    let Some(signature) = signature else {
        bail!(
            AltSignatureMissing,
            "its issuer has an alternative key ({}), but it has no alternative signature",
            KeyInfo::describe(key)
        );
    };
    let message = pre_tbs(object)?;
    let verdict = Algorithm::parse(signature.algorithm)
        .and_then(|algorithm| verify(key, algorithm, &message, signature.value));
    verdict.map(Some).map_err(|error| {
        error.recast(Status::BadSignature, Status::AltSignatureBad).within("its alternative signature")
    })
}
