//! The data as one more link below its signer, under the same rules as the links of a chain.

use bytes::Bytes;

use crate::base::error::{Error, Result, Status, Within};
use crate::base::{features, limits};
use crate::crypto::pieces::{Message, Pieces};
use crate::crypto::{Algorithm, Scheme, detached};
use crate::hybrid::{self, AltMode};
use crate::link::{Check, Link};
use crate::verifier::links::LinkRules;
use crate::x509::Certificate;
use crate::x509::cms::SignedAttributes;

/// A signature over the data. It is absent if it has no bytes.
#[derive(Clone, Default)]
pub struct Detached {
    /// Needed only if it is not the usual one for the key.
    pub algorithm: Option<Algorithm>,
    pub bytes: Bytes,
    /// Whether it came out of a CMS signature, whose algorithm states the length of a PSS salt.
    pub is_from_cms: bool,
    /// If there are any, the signature is over them, and they hold the data's hash.
    pub attributes: Option<SignedAttributes>,
}

impl Detached {
    fn algorithm_for(&self, key: &[u8]) -> Result<Algorithm> {
        match self.algorithm {
            Some(stated) if self.is_from_cms => Ok(stated),
            named => detached::algorithm(key, named, &self.bytes),
        }
    }

    /// Says what `verify` will need of the data. A key or algorithm that cannot be used needs nothing.
    pub(super) fn plan(&self, key: &[u8], pieces: &mut Pieces) -> Result<()> {
        match (&self.attributes, self.algorithm_for(key)) {
            (Some(attributes), _) => pieces.want_digest(attributes.hash),
            (None, Ok(algorithm)) if crate::crypto::KeyInfo::parse(key).is_ok() => {
                pieces.want_to_verify(key, algorithm, &self.bytes)
            }
            (None, _) => Ok(()),
        }
    }

    fn verify(&self, key: &[u8], data: &dyn Message) -> Result<Scheme> {
        let algorithm = self.algorithm_for(key)?;
        let Some(attributes) = self.attributes.as_ref().filter(|_| features::CMS.built) else {
            return data.verify(key, algorithm, &self.bytes);
        };
        ensure!(
            data.digest(attributes.hash)? == attributes.digest,
            BadSignature,
            "the signature is for other data"
        );
        (&attributes.der[..]).verify(key, algorithm, &self.bytes)
    }

    fn check(&self, rules: &LinkRules, key: &[u8], data: &dyn Message) -> Check {
        let explain = |error: Error| match detached::wrong_form(key, &self.bytes) {
            Some(form) if error.status == Status::BadSignature => {
                error!(BadSignature, "the signature {form}")
            }
            _ => error,
        };
        self.verify(key, data).map_err(explain).and_then(|scheme| rules.check_allowed(scheme)).into()
    }
}

fn check_alternative(
    rules: &LinkRules,
    signer: &Certificate,
    data: &dyn Message,
    signature: &Detached,
) -> Result<Check> {
    let key = hybrid::alt_key(&signer.signed)?;
    let key = key.ok_or_else(|| error!(AltKeyMissing, "it has no alternative key"))?;
    ensure!(
        !signature.bytes.is_empty(),
        AltSignatureMissing,
        "it has an alternative key, but the data has no alternative signature"
    );
    Ok(match signature.check(rules, key, data) {
        Check::Failed(error) => Check::Failed(
            error.recast(Status::BadSignature, Status::AltSignatureBad).within("the alternative signature"),
        ),
        other => other,
    })
}

fn check_may_sign(signer: &Certificate) -> Result<()> {
    features::PATH.require()?;
    let may_sign = signer.key_usage.is_none_or(|usage| usage.digital_signature() || usage.non_repudiation());
    ensure!(may_sign, KeyUsage, "{signer}: its keyUsage lacks digitalSignature");
    Ok(())
}

/// With one key of a certificate, whose trust is the caller's matter.
pub fn verify_with(signer: &Certificate, by_alt_key: bool, data: &[u8], signature: &Detached) -> Result<()> {
    limits::INPUT_BYTES.check(data.len())?;
    check_may_sign(signer)?;
    let rules = LinkRules::default();
    let check = match by_alt_key {
        true => check_alternative(&rules, signer, &data, signature).within(signer)?,
        false => signature.check(&rules, &signer.key, &data),
    };
    rules.conclude(check, Check::Skipped).result().within(signer)
}

/// Gives the link only if it holds.
pub(super) fn check(
    rules: &LinkRules,
    signer: &Certificate,
    data: &dyn Message,
    [signature, alt]: [&Detached; 2],
) -> Result<Link> {
    check_may_sign(signer)?;
    let needs_alt = match rules.alt_mode {
        AltMode::Ignore => false,
        AltMode::Enforce => hybrid::has_alt_key(signer),
        AltMode::Require | AltMode::Only => true,
    };
    let conventional = match rules.alt_mode {
        AltMode::Only => Check::Skipped,
        _ => signature.check(rules, &signer.key, data),
    };
    let alternative = match conventional {
        Check::Valid(_) | Check::Skipped if needs_alt => {
            check_alternative(rules, signer, data, alt).within(signer)?
        }
        _ => Check::Skipped,
    };
    let link = rules.conclude(conventional, alternative);
    link.result().within(format_args!("the data under {signer}")).map(|()| link)
}
