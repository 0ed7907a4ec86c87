//! The structures around a private key: PKCS#8 (RFC 5958), SEC1 (RFC 5915) and ML-DSA's (RFC 9881).
//!
//! The decoders' errors quote tags and lengths, and in a damaged key those may be bytes of the secret. So every
//! such error is replaced by the fixed message of `damaged`.

use der::asn1::OctetStringRef;
use der::{Decode, Encode};
use pkcs8::{AlgorithmIdentifierRef, PrivateKeyInfoRef};
use sec1::EcPrivateKey;
use zeroize::Zeroizing;

use super::{AlgorithmId, KeyInfo, Scheme};
use crate::asn1::{Element, elements, read_whole, tag, write};
use crate::base::error::{Error, Result};
use crate::base::prelude::*;

pub const SEED_SIZE: usize = 32;

pub type Secret = Zeroizing<Vec<u8>>;

/// What a key file says.
pub struct KeyParts {
    pub scheme: Scheme,
    /// For ECDSA the scalar, and otherwise the content of PKCS#8's privateKey.
    pub secret: Secret,
    /// Each copy of the public key that the file holds. PKCS#8 and the SEC1 structure inside it may both have one.
    pub public_keys: Vec<Vec<u8>>,
}

fn damaged() -> Error {
    error!(Malformed, "the private key is cut off or damaged")
}

fn decode<'a, T: Decode<'a, Error = der::Error>>(bytes: &'a [u8]) -> Result<T> {
    read_whole(bytes).map_err(|_| damaged())
}

/// The fields of a key's SEQUENCE after its version.
fn fields_of(der: &[u8]) -> Result<Vec<Element<'_>>> {
    const MOST_FIELDS: usize = 16;
    let Element { tag: tag::SEQUENCE, value, .. } = decode(der)? else { return Err(damaged()) };
    let fields: der::Result<Vec<_>> = elements(value).take(MOST_FIELDS + 1).collect();
    match fields.as_deref() {
        Ok([Element { tag: tag::INTEGER, .. }, rest @ ..]) if rest.len() < MOST_FIELDS => Ok(rest.into()),
        _ => Err(damaged()),
    }
}

/// Rebuilds a key's SEQUENCE with this version number. The crates refuse a version that does not fit the fields
/// present, but OpenSSL accepts it, so such keys are in use.
fn with_version(version: u8, fields: &[Element]) -> Secret {
    let version = [tag::INTEGER, 1, version];
    let parts: Vec<_> = [&version[..]].into_iter().chain(fields.iter().map(|field| field.raw)).collect();
    Zeroizing::new(write::sequence(&parts))
}

fn scheme_of(oid: &[u8], parameters: &[u8]) -> Result<Scheme> {
    KeyInfo { algorithm: AlgorithmId { oid, parameters }, key: &[] }.scheme()
}

/// An EC private key (RFC 5915 3). If it is inside PKCS#8, `known` is the scheme that PKCS#8 names.
///
/// ```text
/// ECPrivateKey ::= SEQUENCE {
///     version     INTEGER { ecPrivkeyVer1(1) },
///     privateKey  OCTET STRING,
///     parameters  [0] ECParameters {{ NamedCurve }} OPTIONAL,
///     publicKey   [1] BIT STRING OPTIONAL }
/// ```
fn read_sec1(der: &[u8], known: Option<Scheme>) -> Result<KeyParts> {
    let mut fields = fields_of(der)?;
    // `sec1` refuses parameters that are not a curve's name, even where they are not needed.
    let parameters =
        fields.get(1).is_some_and(|field| field.tag == tag::constructed(0)).then(|| fields.remove(1));
    let der = with_version(1, &fields);
    let key: EcPrivateKey = decode(&der)?;
    let scheme = match (known, parameters) {
        (Some(scheme), _) => scheme,
        (None, Some(parameters)) => scheme_of(KeyInfo::EC_OID, parameters.value)?,
        (None, None) => bail!(Malformed, "the private key does not name its curve"),
    };
    // Some writers treat the scalar as an INTEGER, with 00 before a high bit.
    let mut scalar = key.private_key;
    while let (Scheme::Ecdsa(curve), [0, rest @ ..]) = (scheme, scalar)
        && scalar.len() > curve.bytes()
    {
        scalar = rest;
    }
    let public_keys = key.public_key.map(Vec::from).into_iter().collect();
    Ok(KeyParts { scheme, secret: Zeroizing::new(scalar.into()), public_keys })
}

/// A PKCS#8 private key (RFC 5958 2), from its fields after the version.
///
/// ```text
/// OneAsymmetricKey ::= SEQUENCE {
///     version              Version,
///     privateKeyAlgorithm  PrivateKeyAlgorithmIdentifier,
///     privateKey           PrivateKey,
///     attributes           [0] Attributes OPTIONAL,
///     ...,
///     [[2: publicKey       [1] PublicKey OPTIONAL ]],
///     ... }
/// ```
fn read_pkcs8(mut fields: Vec<Element>) -> Result<KeyParts> {
    // Keep the algorithm, the key, and the optional fields above. Ignore any that a later version adds.
    let mut known = 2;
    for optional in [tag::constructed(0), tag::primitive(1), tag::constructed(1)] {
        known += usize::from(fields.get(known).is_some_and(|field| field.tag == optional));
    }
    fields.truncate(known);
    let has_public_key = fields.iter().any(|field| field.tag == tag::primitive(1));
    let der = with_version(has_public_key.into(), &fields);
    let key: PrivateKeyInfoRef = decode(&der)?;
    let parameters = key.algorithm.parameters.to_der().map_err(|_| damaged())?;
    let scheme = scheme_of(key.algorithm.oid.as_bytes(), &parameters)?;
    let inner = key.private_key.as_bytes();
    let mut parts = match scheme {
        Scheme::Ecdsa(_) => read_sec1(inner, Some(scheme))?,
        _ => KeyParts { scheme, secret: Zeroizing::new(inner.into()), public_keys: Vec::new() },
    };
    if let Some(bits) = key.public_key {
        parts.public_keys.push(bits.as_bytes().ok_or_else(damaged)?.into());
    }
    Ok(parts)
}

/// PKCS#8, or one of OpenSSL's traditional forms. Of an RSA key in that form only the scheme is read.
pub fn read(der: &[u8]) -> Result<KeyParts> {
    let fields = fields_of(der)?;
    match fields.first().map(|field| field.tag) {
        Some(tag::SEQUENCE) => read_pkcs8(fields),
        Some(tag::INTEGER) => {
            Ok(KeyParts { scheme: Scheme::Rsa, secret: Secret::default(), public_keys: Vec::new() })
        }
        _ => read_sec1(der, None),
    }
}

/// The seed in an Ed25519 key's privateKey (RFC 8410 7).
///
/// ```text
/// CurvePrivateKey ::= OCTET STRING
/// ```
#[cfg(feature = "ed25519")]
pub fn ed25519_seed(secret: &[u8]) -> Result<&[u8]> {
    decode::<&OctetStringRef>(secret).map(OctetStringRef::as_bytes)
}

/// The seed in an ML-DSA key's privateKey, and the expanded key if it follows (RFC 9881 6). Before that RFC,
/// software wrote the seed bare or in a plain OCTET STRING. Lengths tell all of these apart. The other two
/// parameter sets differ from this one only in the size of the expanded key.
///
/// ```text
/// ML-DSA-44-PrivateKey ::= CHOICE {
///     seed         [0] OCTET STRING (SIZE (32)),
///     expandedKey  OCTET STRING (SIZE (2560)),
///     both         SEQUENCE {
///         seed         OCTET STRING (SIZE (32)),
///         expandedKey  OCTET STRING (SIZE (2560)) } }
/// ```
#[cfg(feature = "pq")]
pub fn ml_dsa_seed(secret: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    /// The choice `both`.
    #[derive(der::DecodeValue)]
    struct Both<'a> {
        seed: &'a OctetStringRef,
        expanded_key: &'a OctetStringRef,
    }
    impl<'a> der::Sequence<'a> for Both<'a> {}
    /// The size of ML-DSA-44's expanded key.
    const SHORTEST_EXPANDED_KEY: usize = 2560;

    match secret {
        seed if seed.len() == SEED_SIZE => Ok((seed, None)),
        [0x80 | tag::OCTET_STRING, 32, seed @ ..] if seed.len() == SEED_SIZE => Ok((seed, None)),
        _ if secret.len() < SHORTEST_EXPANDED_KEY => Err(damaged()),
        _ => match decode(secret) {
            Ok(Both { seed, expanded_key }) => Ok((seed.as_bytes(), Some(expanded_key.as_bytes()))),
            Err(_) => bail!(
                UnsupportedAlgorithm,
                "the ML-DSA key has no seed; use a callback, or the OpenSSL adapter"
            ),
        },
    }
}

fn encoded(write: impl FnOnce() -> der::Result<Vec<u8>>) -> Result<Secret> {
    write().map(Zeroizing::new).map_err(|_| error!(Internal, "the private key cannot be encoded"))
}

/// `algorithm` is a DER AlgorithmIdentifier.
pub fn write_pkcs8(algorithm: &[u8], secret: &[u8]) -> Result<Secret> {
    encoded(|| {
        PrivateKeyInfoRef::new(AlgorithmIdentifierRef::from_der(algorithm)?, OctetStringRef::new(secret)?)
            .to_der()
    })
}

/// An ECPrivateKey without its parameters, since the PKCS#8 structure around it names the curve.
pub fn write_sec1(scalar: &[u8], point: &[u8]) -> Result<Secret> {
    encoded(|| EcPrivateKey { private_key: scalar, parameters: None, public_key: Some(point) }.to_der())
}
