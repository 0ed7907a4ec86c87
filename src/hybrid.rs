//! Alternative keys and signatures: draft-truskovsky-lamps-pq-hybrid-x509-00, under the
//! identifiers of ITU-T X.509 (2019).
//!
//! A hybrid issuer signs twice. Its alternative key signs the object without the conventional
//! algorithm and without that signature's own value; then its conventional key signs the whole.
//! Section numbers here are that draft's.

use crate::asn1::oid::oid;
use crate::asn1::{WholeBytes, decode};
use crate::crypto::{Algorithm, AlgorithmId, KeyInfo, PublicKey, Scheme};
use crate::error::{Result, Status, Within};
use crate::features;
use crate::input::Kind;
use crate::prelude::*;
use crate::x509::{Certificate, Field, Signed, Splice};

pub const ALT_KEY: &[u8] = crate::x509::oids::ALT_KEY;
pub const ALT_ALGORITHM: &[u8] = oid!("2.5.29.73");
pub const ALT_SIGNATURE: &[u8] = oid!("2.5.29.74");
pub const EXTENSIONS: [&[u8]; 3] = [ALT_KEY, ALT_ALGORITHM, ALT_SIGNATURE];

/// How much a verifier asks of alternative signatures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AltMode {
    /// As if the extensions were unknown.
    Ignore,
    /// What an issuer with an alternative key signed needs an alternative signature.
    #[default]
    Enforce,
    /// Every link needs an alternative signature.
    Require,
    /// As `Require`, and conventional signatures are not checked.
    Only,
}

/// The alternative SubjectPublicKeyInfo of a certificate or CSR.
pub fn alt_key(signed: &Signed) -> Result<Option<&[u8]>> {
    signed.parse_item(ALT_KEY, |der| KeyInfo::parse(der).map(|_| der)).within("subjectAltPublicKeyInfo")
}

/// Also true for one that is malformed, which must not switch the rule off.
pub fn has_alt_key(certificate: &Certificate) -> bool {
    certificate.signed.item(ALT_KEY).is_some()
}

/// A certified alternative key is held to the same rules as a conventional one.
pub fn check_alt_key(signed: &Signed) -> Result<()> {
    alt_key(signed)?.map(PublicKey::check_usable).transpose().map(drop).within("its alternative key")
}

/// The bytes that the alternative signature covers (sections 3.2, 4.2 and 5.2).
pub fn pre_tbs(signed: &Signed) -> Result<Vec<u8>> {
    features::HYBRID.require()?;
    let mut splice = Splice::new(signed)?;
    splice.remove(Field::Algorithm);
    splice.remove_item(ALT_SIGNATURE);
    Ok(splice.to_tbs())
}

/// The AlgorithmIdentifier and the bits of an alternative signature.
struct AltSignature<'a> {
    algorithm: &'a [u8],
    value: &'a [u8],
}

fn alt_signature(signed: &Signed) -> Result<Option<AltSignature<'_>>> {
    let [key, algorithm, value] = EXTENSIONS.map(|id| signed.item(id));
    // Section 2.2
    ensure!(
        signed.kind != Kind::Csr
            || (key.is_some() == value.is_some() && key.is_some() == algorithm.is_some()),
        AltIncomplete,
        "it has only some of the three alternative attributes"
    );
    ensure!(signed.kind != Kind::Crl || key.is_none(), Malformed, "a CRL has no alternative key of its own");
    alt_key(signed)?;
    // Section 4.2
    match (algorithm, value) {
        (None, None) => Ok(None),
        (Some(_), None) => bail!(AltIncomplete, "it has altSignatureAlgorithm but no altSignatureValue"),
        (None, Some(_)) => bail!(AltIncomplete, "it has altSignatureValue but no altSignatureAlgorithm"),
        (Some(algorithm), Some(value)) => {
            AlgorithmId::parse(&algorithm.value).within("altSignatureAlgorithm")?;
            let value = decode::<WholeBytes>(&value.value, "altSignatureValue")?.0;
            Ok(Some(AltSignature { algorithm: &algorithm.value, value }))
        }
    }
}

/// Applies the mode to one link, and gives the scheme of the signature if one was checked.
/// `verify` takes a key, an algorithm, a message and a signature.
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
    // Sections 4.2 and 8.1: whoever can forge the conventional signature can also strip this one.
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
