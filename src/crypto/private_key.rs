//! Private keys in software. Each is zeroed when it is dropped, and no message quotes one.

use alloc::sync::Arc;

use bytes::Bytes;
use zeroize::Zeroizing;

#[cfg(feature = "pq")]
use super::family::MlDsa;
use super::key_syntax::{self, KeyParts, SEED_SIZE, Secret};
use super::signer::{Sign, Signer};
use super::{Algorithm, Curve, KeyInfo, Scheme, same_key};
use crate::asn1::{tag, write};
use crate::base::error::Result;
use crate::base::features;
use crate::base::findings::Warned;
use crate::base::prelude::*;
use crate::input::key_file;
use crate::platform;

fn random(size: usize) -> Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(vec![0; size]);
    platform::fill_random(&mut bytes)?;
    Ok(bytes)
}

fn unusable(scheme: Scheme) -> crate::base::error::Error {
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
pub fn generate(scheme: Scheme) -> Result<Secret> {
    features::SIGN.require()?;
    let seed_under = |tag| random(SEED_SIZE).map(|seed| Zeroizing::new(write::element(tag, &[&*seed])));
    let secret = match scheme {
        Scheme::Ecdsa(curve) => loop {
            let mut scalar = random(curve.bytes())?;
            scalar[0] >>= (8 - curve.bits() % 8) % 8;
            if let Some((point, ..)) = ecdsa(curve, &scalar) {
                break key_syntax::write_sec1(&scalar, &point)?;
            }
        },
        Scheme::Ed25519 => seed_under(tag::OCTET_STRING)?,
        // RFC 9881 6: the seed alone.
        Scheme::MlDsa(_) => seed_under(tag::primitive(0))?,
        _ => return Err(unusable(scheme)),
    };
    key_syntax::write_pkcs8(&key_algorithm(scheme), &secret)
}

/// The DER of a file's private key, of any algorithm. A key that is not encrypted needs no passphrase.
pub fn der_of(file: &[u8], passphrase: Option<&[u8]>) -> Result<Warned<Bytes>> {
    if passphrase.is_some() {
        features::ENCRYPTED_KEYS.require()?;
    }
    let Warned { value: key, warnings } = key_file::private_key(file, passphrase.is_some())?;
    #[cfg(feature = "encrypted-keys")]
    if let (crate::input::Kind::EncryptedKey, Some(passphrase)) = (key.kind, passphrase) {
        return Ok(Warned { value: super::encrypted_key::decrypt(&key.der, passphrase)?, warnings });
    }
    Ok(Warned { value: key.der, warnings })
}

/// From PKCS#8, or OpenSSL's traditional form of an EC key.
pub fn load(file: &[u8]) -> Result<Signer> {
    open(file, None)
}

/// As `load`, for a key that may be encrypted.
pub fn open(file: &[u8], passphrase: Option<&[u8]>) -> Result<Signer> {
    features::SIGN.require()?;
    let Warned { value: der, warnings } = der_of(file, passphrase)?;
    let KeyParts { scheme, secret, public_keys } = key_syntax::read(&der)?;
    let (algorithm, pair) = match scheme {
        Scheme::Ecdsa(curve) => (Algorithm::Ecdsa(curve.usual_hash()), ecdsa(curve, &secret)),
        #[cfg(feature = "ed25519")]
        Scheme::Ed25519 => (Algorithm::Pure(scheme), ed25519(key_syntax::ed25519_seed(&secret)?)),
        #[cfg(feature = "pq")]
        Scheme::MlDsa(level) => (Algorithm::Pure(scheme), ml_dsa(level, &secret)?),
        _ => return Err(unusable(scheme)),
    };
    let (public, sign, sign_digest) =
        pair.ok_or_else(|| error!(Malformed, "the {} private key is not valid", scheme.name()))?;
    let key_info = |bits: &[u8]| write::sequence(&[key_algorithm(scheme), write::bit_string(bits)]);
    let public = key_info(&public);
    ensure!(
        public_keys.iter().all(|bits| same_key(&key_info(bits), &public)),
        Malformed,
        "the private key and the public key in its file disagree"
    );
    let mut signer = Signer::new(algorithm, public, || sign)?.with_warnings(warnings);
    signer.sign_digest = sign_digest;
    Ok(signer)
}

/// A public key's bits, and the functions that sign a message and its digest with the private key.
type Pair = (Vec<u8>, Sign, Option<Sign>);

/// For an algorithm that signs a digest, which `digest` computes from a whole message.
fn by_digest(
    public: Vec<u8>,
    digest: impl Fn(&[u8]) -> Vec<u8> + Send + Sync + 'static,
    sign_digest: impl Fn(&[u8]) -> Result<Vec<u8>> + Send + Sync + 'static,
) -> Pair {
    let shared = Arc::new(sign_digest);
    let own = Arc::clone(&shared);
    (public, Box::new(move |message| own(&digest(message))), Some(Box::new(move |digest| shared(digest))))
}

/// Deterministic (RFC 6979), with the curve's usual hash.
fn ecdsa(curve: Curve, scalar: &[u8]) -> Option<Pair> {
    use ecdsa::signature::hazmat::PrehashSigner as _;
    macro_rules! on {
        ($curve:ident) => {{
            let key = Box::new($curve::ecdsa::SigningKey::from_slice(scalar).ok()?);
            let point = key.verifying_key().to_sec1_point(false).as_bytes().to_vec();
            let sign = move |digest: &[u8]| {
                let signature: $curve::ecdsa::DerSignature =
                    key.sign_prehash(digest).map_err(|_| error!(Internal, "ECDSA signing failed"))?;
                Ok(signature.as_bytes().to_vec())
            };
            Some(by_digest(point, move |message| curve.usual_hash().digest(message).to_vec(), sign))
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
        None,
    ))
}

/// Hands the `ml-dsa` crate random bytes that were drawn beforehand, so that a failure to get them has our message.
#[cfg(feature = "pq")]
struct Noise(Zeroizing<Vec<u8>>);

#[cfg(feature = "pq")]
impl ml_dsa::signature::rand_core::TryRng for Noise {
    type Error = core::fmt::Error;

    fn try_next_u32(&mut self) -> core::result::Result<u32, Self::Error> {
        Err(core::fmt::Error)
    }

    fn try_next_u64(&mut self) -> core::result::Result<u64, Self::Error> {
        Err(core::fmt::Error)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> core::result::Result<(), Self::Error> {
        let left = self.0.len().checked_sub(out.len()).ok_or(core::fmt::Error)?;
        out.copy_from_slice(&self.0[left..]);
        self.0.truncate(left);
        Ok(())
    }
}

#[cfg(feature = "pq")]
impl ml_dsa::signature::rand_core::TryCryptoRng for Noise {}

/// Signs with fresh randomness (the hedged variant of FIPS 204), and an empty context string.
#[cfg(feature = "pq")]
fn ml_dsa(level: MlDsa, secret: &[u8]) -> Result<Option<Pair>> {
    #[inline(never)]
    fn at<P: ml_dsa::MlDsaParams + 'static>(seed: &[u8], expanded: Option<&[u8]>) -> Result<Option<Pair>>
    where
        ml_dsa::ExpandedSigningKey<P>: Send + Sync,
    {
        let Ok(seed) = seed.try_into() else { return Ok(None) };
        let key = Box::new(ml_dsa::ExpandedSigningKey::<P>::from_seed(seed));
        // RFC 9881 8.2: the expanded key must match the seed, or software that uses it would sign with another key.
        #[expect(deprecated, reason = "the expanded form is only compared")]
        let agrees = |expanded: &[u8]| Zeroizing::new(key.to_expanded()).as_slice() == expanded;
        ensure!(expanded.is_none_or(agrees), Malformed, "the ML-DSA key's seed and expanded key disagree");
        let public = key.verifying_key().encode().to_vec();
        let sign = move |mu: &[u8]| {
            let mu = mu.try_into().map_err(|_| error!(Internal, "mu has the wrong size"))?;
            let mut noise = Noise(random(SEED_SIZE)?);
            platform::on_large_stack(|| {
                key.sign_mu_randomized(mu, &mut noise).map(|signature| signature.encode().to_vec())
            })
            .map_err(|_| error!(Internal, "ML-DSA signing failed"))
        };
        let bits = public.clone();
        let mu = move |message: &[u8]| {
            let mut mu = super::ml_dsa::Mu::new(&bits);
            mu.update(message);
            mu.finish().into()
        };
        Ok(Some(by_digest(public, mu, sign)))
    }
    let (seed, expanded) = key_syntax::ml_dsa_seed(secret)?;
    platform::on_large_stack(|| match level {
        MlDsa::L44 => at::<ml_dsa::MlDsa44>(seed, expanded),
        MlDsa::L65 => at::<ml_dsa::MlDsa65>(seed, expanded),
        MlDsa::L87 => at::<ml_dsa::MlDsa87>(seed, expanded),
    })
}

#[cfg(all(test, feature = "sign", feature = "pq"))]
mod tests;
