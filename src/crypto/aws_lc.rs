//! AWS-LC, for what it does faster. It sees only keys that have passed our own checks, and
//! whatever it has no algorithm for goes to the Rust code, so both builds give the same verdicts.

use aws_lc_rs::signature::{self as lc, ParsedPublicKey, VerificationAlgorithm};
use once_cell::race::OnceBox;

use super::Hash::{Sha256, Sha384, Sha512};
use super::family::{Curve, MlDsa};
use super::key_info::RsaNumbers;
use super::verify::{Preparation, Verify};
use super::{Algorithm, Scheme, rust_crypto};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{features, limits};

/// Room for the key's bits and for what AWS-LC parses from them.
const KEPT_BYTES: usize = 16 * 1024;

/// A key that AWS-LC parses when it is first used.
struct Key {
    scheme: Scheme,
    bits: Vec<u8>,
    /// An ECDSA key as the crates decoded it when they checked it. If it is used often, a `tuned` table is faster still.
    point: Option<Box<dyn Verify>>,
    /// The key as AWS-LC parsed it for the first algorithm asked for, as a key nearly always has just one.
    parsed: OnceBox<(Algorithm, Option<ParsedPublicKey>)>,
}

fn counterpart(scheme: Scheme, algorithm: Algorithm) -> Option<&'static dyn VerificationAlgorithm> {
    Some(match (scheme, algorithm) {
        (Scheme::Ecdsa(Curve::P256), Algorithm::Ecdsa(Sha256)) => &lc::ECDSA_P256_SHA256_ASN1,
        (Scheme::Ecdsa(Curve::P256), Algorithm::Ecdsa(Sha384)) => &lc::ECDSA_P256_SHA384_ASN1,
        (Scheme::Ecdsa(Curve::P256), Algorithm::Ecdsa(Sha512)) => &lc::ECDSA_P256_SHA512_ASN1,
        (Scheme::Ecdsa(Curve::P384), Algorithm::Ecdsa(Sha256)) => &lc::ECDSA_P384_SHA256_ASN1,
        (Scheme::Ecdsa(Curve::P384), Algorithm::Ecdsa(Sha384)) => &lc::ECDSA_P384_SHA384_ASN1,
        (Scheme::Ecdsa(Curve::P384), Algorithm::Ecdsa(Sha512)) => &lc::ECDSA_P384_SHA512_ASN1,
        (Scheme::Ecdsa(Curve::P521), Algorithm::Ecdsa(Sha512)) => &lc::ECDSA_P521_SHA512_ASN1,
        (_, Algorithm::RsaPkcs1(Sha256)) => &lc::RSA_PKCS1_2048_8192_SHA256,
        (_, Algorithm::RsaPkcs1(Sha384)) => &lc::RSA_PKCS1_2048_8192_SHA384,
        (_, Algorithm::RsaPkcs1(Sha512)) => &lc::RSA_PKCS1_2048_8192_SHA512,
        (_, Algorithm::RsaPss { hash: Sha256, salt: 32 }) => &lc::RSA_PSS_2048_8192_SHA256,
        (_, Algorithm::RsaPss { hash: Sha384, salt: 48 }) => &lc::RSA_PSS_2048_8192_SHA384,
        (_, Algorithm::RsaPss { hash: Sha512, salt: 64 }) => &lc::RSA_PSS_2048_8192_SHA512,
        (Scheme::MlDsa(MlDsa::L44), _) => &lc::ML_DSA_44,
        (Scheme::MlDsa(MlDsa::L65), _) => &lc::ML_DSA_65,
        (Scheme::MlDsa(MlDsa::L87), _) => &lc::ML_DSA_87,
        _ => return None,
    })
}

impl Verify for Key {
    fn verify(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let parse = || ParsedPublicKey::new(counterpart(self.scheme, algorithm)?, &self.bits).ok();
        let check = |parsed: Option<&ParsedPublicKey>| match parsed {
            Some(parsed) => parsed.verify_sig(message, signature).is_ok(),
            None => rust_crypto::decode(self.scheme, &self.bits)
                .is_ok_and(|key| key.verify(algorithm, message, signature)),
        };
        match self.parsed.get_or_init(|| Box::new((algorithm, parse()))) {
            (first, parsed) if *first == algorithm => check(parsed.as_ref()),
            _ => check(parse().as_ref()),
        }
    }

    fn verify_digest(&self, algorithm: Algorithm, digest: &[u8], signature: &[u8]) -> bool {
        rust_crypto::decode(self.scheme, &self.bits)
            .is_ok_and(|key| key.verify_digest(algorithm, digest, signature))
    }

    fn preparation(&self) -> Option<Preparation> {
        match &self.point {
            // AWS-LC is faster than the crates, so a table takes more signatures to pay for itself.
            Some(point) => {
                point.preparation().map(|plan| Preparation { repaid_after: 8 * plan.repaid_after, ..plan })
            }
            None => Preparation::keep(KEPT_BYTES),
        }
    }

    fn prepare(&self) -> Option<Box<dyn Verify>> {
        self.point.as_ref()?.prepare()
    }
}

/// `None` means that the Rust code is to decode the key, and to report any error in it.
pub fn decode(scheme: Scheme, bits: &[u8]) -> Result<Option<Box<dyn Verify>>> {
    let point = if let Scheme::Ecdsa(curve) = scheme { super::ecdsa::decode(curve, bits) } else { None };
    // AWS-LC would also take a whole SubjectPublicKeyInfo in place of the bits.
    let fits = match scheme {
        Scheme::Ecdsa(_) => point.is_some(),
        Scheme::Rsa | Scheme::RsaPss => {
            features::RSA.built && limits::RSA_BITS.check(RsaNumbers::parse(bits)?.bits()).is_ok()
        }
        Scheme::MlDsa(level) => features::PQ.built && bits.len() == level.sizes().0,
        _ => false,
    };
    Ok(fits.then(|| Box::new(Key { scheme, bits: bits.into(), point, parsed: OnceBox::new() }) as _))
}
