//! Keys in software. Each wipes itself, and no message quotes one.
#![cfg_attr(not(feature = "pq"), allow(unused_imports))]

use der::DecodeValue;
use der::asn1::OctetStringRef;
use zeroize::Zeroizing;

use super::family::{Curve, MlDsa};
use super::signer::{Sign, Signer};
use super::{Algorithm, AlgorithmId, KeyInfo, Scheme, same_key};
use crate::asn1::{Element, Remainder, SetOf, WholeBytes, decode, elements, tag, write};
use crate::error::Result;
use crate::input::{self, Kind};
use crate::prelude::*;
use crate::{features, platform};

const SEED_SIZE: usize = 32;

/// PKCS#8, as RFC 5958 2 extends it.
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
struct OneAsymmetricKey<'a> {
    _version: u64,
    private_key_algorithm: AlgorithmId<'a>,
    private_key: &'a OctetStringRef,
    #[asn1(context_specific = "0", optional = "true")]
    _attributes: Option<SetOf<'a, Element<'a>>>,
    #[asn1(context_specific = "1", optional = "true")]
    public_key: Option<WholeBytes<'a>>,
    _later_fields: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for OneAsymmetricKey<'a> {}

/// RFC 5915 3.
#[derive(DecodeValue)]
struct EcPrivateKey<'a> {
    _version: u64,
    private_key: &'a OctetStringRef,
    #[asn1(context_specific = "0", optional = "true")]
    parameters: Option<Element<'a>>,
    #[asn1(context_specific = "1", optional = "true")]
    public_key: Option<WholeBytes<'a>>,
}
impl<'a> der::Sequence<'a> for EcPrivateKey<'a> {}

/// The choice `both` of an ML-DSA private key (RFC 9881 6).
#[cfg(feature = "pq")]
#[derive(DecodeValue)]
struct SeedAndExpandedKey<'a> {
    seed: &'a OctetStringRef,
    expanded_key: &'a OctetStringRef,
}
#[cfg(feature = "pq")]
impl<'a> der::Sequence<'a> for SeedAndExpandedKey<'a> {}

fn random(size: usize) -> Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(vec![0; size]);
    platform::fill_random(&mut bytes)?;
    Ok(bytes)
}

fn unusable(scheme: Scheme) -> crate::error::Error {
    error!(
        UnsupportedAlgorithm,
        "there are no software keys for {}; use a callback, or the OpenSSL adapter",
        scheme.name()
    )
}

fn key_algorithm(scheme: Scheme) -> Vec<u8> {
    match scheme {
        Scheme::Ecdsa(curve) => write::sequence(&[KeyInfo::EC_OID, curve.oid()].map(write::oid)),
        _ => Algorithm::Pure(scheme).to_der(),
    }
}

/// A new key as PKCS#8.
pub fn generate(scheme: Scheme) -> Result<Zeroizing<Vec<u8>>> {
    features::SIGN.require()?;
    let secret = |tag, parts: &[&[u8]]| Zeroizing::new(write::element(tag, parts));
    loop {
        let inner = match scheme {
            Scheme::Ecdsa(curve) => {
                let mut scalar = random(curve.bits().div_ceil(8))?;
                scalar[0] >>= (8 - curve.bits() % 8) % 8;
                let Some((point, _)) = ecdsa(curve, &scalar) else { continue };
                let point = write::element(tag::constructed(1), &[write::bit_string(&point)]);
                secret(
                    tag::SEQUENCE,
                    &[&[tag::INTEGER, 1, 1], &secret(tag::OCTET_STRING, &[&scalar]), &point],
                )
            }
            Scheme::Ed25519 => secret(tag::OCTET_STRING, &[&random(SEED_SIZE)?]),
            // RFC 9881 6: the seed alone.
            Scheme::MlDsa(_) => secret(tag::primitive(0), &[&random(SEED_SIZE)?]),
            _ => return Err(unusable(scheme)),
        };
        return Ok(secret(
            tag::SEQUENCE,
            &[&[tag::INTEGER, 1, 0], &key_algorithm(scheme), &secret(tag::OCTET_STRING, &[&inner])],
        ));
    }
}

/// From PKCS#8 (RFC 5958), or OpenSSL's traditional form of an EC key (RFC 5915).
pub fn load(bytes: &[u8]) -> Result<Signer> {
    features::SIGN.require()?;
    let der = input::first(bytes, &[Kind::PrivateKey])?.der;
    // Either structure may repeat the public key, which then has to be the right one.
    let mut stated = Vec::new();
    let second_field = elements(decode::<Element>(&der, "the private key")?.value).flatten().nth(1);
    let (algorithm, inner) = match second_field.map(|field| field.tag) {
        Some(tag::SEQUENCE) => {
            let key: OneAsymmetricKey = decode(&der, "the private key")?;
            stated.extend(key.public_key);
            (key.private_key_algorithm, key.private_key.as_bytes())
        }
        Some(tag::INTEGER) => return Err(unusable(Scheme::Rsa)),
        _ => {
            let curve = decode::<EcPrivateKey>(&der, "ECPrivateKey")?.parameters;
            let curve = curve.ok_or_else(|| error!(Malformed, "the private key does not name its curve"))?;
            (AlgorithmId { oid: KeyInfo::EC_OID, parameters: curve.raw }, &*der)
        }
    };
    let scheme = KeyInfo { algorithm, key: &[] }.scheme()?;
    let (algorithm, pair) = match scheme {
        Scheme::Ecdsa(curve) => {
            let key: EcPrivateKey = decode(inner, "ECPrivateKey")?;
            stated.extend(key.public_key);
            (Algorithm::Ecdsa(curve.usual_hash()), ecdsa(curve, key.private_key.as_bytes()))
        }
        #[cfg(feature = "ed25519")]
        Scheme::Ed25519 => {
            (Algorithm::Pure(scheme), ed25519(decode::<&OctetStringRef>(inner, "the seed")?.as_bytes()))
        }
        #[cfg(feature = "pq")]
        Scheme::MlDsa(level) => (Algorithm::Pure(scheme), ml_dsa(level, inner)?),
        _ => return Err(unusable(scheme)),
    };
    let (public, sign) =
        pair.ok_or_else(|| error!(Malformed, "the {} private key is not valid", scheme.name()))?;
    let key_info = |bits: &[u8]| write::sequence(&[key_algorithm(scheme), write::bit_string(bits)]);
    let public = key_info(&public);
    ensure!(
        stated.into_iter().all(|bits| same_key(&key_info(bits.0), &public)),
        Malformed,
        "the private key and the public key in its file disagree"
    );
    Signer::new(algorithm, public, || sign)
}

/// A public key's bits, and its private half.
type Pair = (Vec<u8>, Sign);

/// Deterministic (RFC 6979), with the curve's usual hash.
fn ecdsa(curve: Curve, scalar: &[u8]) -> Option<Pair> {
    use ecdsa::signature::Signer as _;
    macro_rules! on {
        ($curve:ident) => {{
            let key = Box::new($curve::ecdsa::SigningKey::from_slice(scalar).ok()?);
            let point = key.verifying_key().to_sec1_point(false).as_bytes().to_vec();
            let sign = move |message: &[u8]| {
                let signature: $curve::ecdsa::DerSignature =
                    key.try_sign(message).map_err(|_| error!(Internal, "ECDSA signing failed"))?;
                Ok(signature.as_bytes().to_vec())
            };
            Some((point, Box::new(sign) as Sign))
        }};
    }
    match curve {
        Curve::P256 => on!(p256),
        Curve::P384 => on!(p384),
        Curve::P521 => on!(p521),
    }
}

#[cfg(feature = "ed25519")]
fn ed25519(seed: &[u8]) -> Option<Pair> {
    use ed25519_dalek::Signer as _;
    let key = Box::new(ed25519_dalek::SigningKey::try_from(seed).ok()?);
    Some((
        key.verifying_key().to_bytes().into(),
        Box::new(move |message| Ok(key.sign(message).to_bytes().into())),
    ))
}

/// RFC 9881 6: the seed, and the expanded key if it follows.
#[cfg(feature = "pq")]
fn ml_dsa_parts(inner: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let choice: Element = decode(inner, "the ML-DSA key")?;
    match choice.tag {
        0x80 => Ok((choice.value, None)),
        tag::SEQUENCE => {
            let both: SeedAndExpandedKey = decode(inner, "the ML-DSA key")?;
            Ok((both.seed.as_bytes(), Some(both.expanded_key.as_bytes())))
        }
        tag::OCTET_STRING => {
            bail!(UnsupportedAlgorithm, "the ML-DSA key has no seed; use a callback, or the OpenSSL adapter")
        }
        other => bail!(Malformed, "the ML-DSA key has the unknown tag {other:#04x}"),
    }
}

/// Hedged, with an empty context.
#[cfg(feature = "pq")]
fn ml_dsa(level: MlDsa, inner: &[u8]) -> Result<Option<Pair>> {
    #[inline(never)]
    fn at<P: ml_dsa::MlDsaParams + 'static>(seed: &[u8], expanded: Option<&[u8]>) -> Result<Option<Pair>>
    where
        ml_dsa::ExpandedSigningKey<P>: Send + Sync,
    {
        let Ok(seed) = seed.try_into() else { return Ok(None) };
        let key = Box::new(ml_dsa::ExpandedSigningKey::<P>::from_seed(seed));
        // RFC 9881 8.2: other software may sign with the expanded half, and so with another key.
        #[expect(deprecated, reason = "the expanded form is only compared")]
        let agrees = |expanded: &[u8]| Zeroizing::new(key.to_expanded()).as_slice() == expanded;
        ensure!(expanded.is_none_or(agrees), Malformed, "the ML-DSA key's seed and expanded key disagree");
        let public = key.verifying_key().encode().to_vec();
        let sign = move |message: &[u8]| {
            let noise = random(SEED_SIZE)?;
            let noise =
                noise.as_slice().try_into().map_err(|_| error!(Internal, "the noise has the wrong size"))?;
            Ok(platform::on_large_stack(|| key.sign_internal(&[&[0, 0], message], noise).encode().to_vec()))
        };
        Ok(Some((public, Box::new(sign))))
    }
    let (seed, expanded) = ml_dsa_parts(inner)?;
    platform::on_large_stack(|| match level {
        MlDsa::L44 => at::<ml_dsa::MlDsa44>(seed, expanded),
        MlDsa::L65 => at::<ml_dsa::MlDsa65>(seed, expanded),
        MlDsa::L87 => at::<ml_dsa::MlDsa87>(seed, expanded),
    })
}

#[cfg(all(test, feature = "sign", feature = "pq"))]
mod tests {
    use super::*;

    #[test]
    #[expect(deprecated, reason = "OpenSSL writes the expanded form")]
    fn an_ml_dsa_key_with_both_forms_loads_only_if_they_agree() {
        let seed = [7; SEED_SIZE];
        let mut expanded =
            ml_dsa::ExpandedSigningKey::<ml_dsa::MlDsa44>::from_seed(&seed.into()).to_expanded().to_vec();
        let file = |expanded: &[u8]| {
            let both = write::sequence(
                &[&seed[..], expanded].map(|part| write::element(tag::OCTET_STRING, &[part])),
            );
            write::sequence(&[
                write::unsigned(0),
                key_algorithm(Scheme::MlDsa(MlDsa::L44)),
                write::element(tag::OCTET_STRING, &[both]),
            ])
        };
        assert!(load(&file(&expanded)).is_ok());
        expanded[2000] ^= 1;
        assert!(load(&file(&expanded)).is_err_and(|error| error.message.contains("disagree")));
    }
}
