//! A SubjectPublicKeyInfo, read without the cost of decoding its key.

use der::asn1::UintRef;
use der::{DecodeValue, Header, Reader};

use super::algorithm::RSA_PSS;
use super::{Algorithm, AlgorithmId, Curve, Hash, Scheme};
use crate::asn1::oid::{self, oid};
use crate::asn1::{Element, Field, Remainder, WholeBytes, decode, tag};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;

const RSA: &[u8] = oid!(rfc5912::RSA_ENCRYPTION);
const DSA: &[u8] = oid!(rfc5912::ID_DSA);
const EC: &[u8] = oid!(rfc5912::ID_EC_PUBLIC_KEY);

/// The smallest sizes that give 112 bits of security (NIST SP 800-57).
const FEWEST_MODULUS_BITS: usize = 2048;
const FEWEST_COORDINATE_BYTES: usize = 224 / 8;

/// A public key with its algorithm (RFC 5280 4.1). `spki`'s type would bring its own AlgorithmIdentifier, which
/// refuses an OID made from a UUID.
///
/// ```text
/// SubjectPublicKeyInfo ::= SEQUENCE {
///     algorithm         AlgorithmIdentifier,
///     subjectPublicKey  BIT STRING }
/// ```
#[derive(DecodeValue)]
struct SubjectPublicKeyInfo<'a> {
    algorithm: AlgorithmId<'a>,
    subject_public_key: WholeBytes<'a>,
}

/// The content of an RSA key's subjectPublicKey (RFC 8017 A.1.1).
///
/// ```text
/// RSAPublicKey ::= SEQUENCE { modulus INTEGER, publicExponent INTEGER }
/// ```
#[derive(DecodeValue)]
struct RsaPublicKey<'a> {
    modulus: Field<'a, UintRef<'a>>,
    public_exponent: Field<'a, u64>,
}
impl<'a> der::Sequence<'a> for RsaPublicKey<'a> {}

/// The parameters of a DSA key (RFC 3279 2.3.2). Only the size of `p` is read, to refuse a short key.
///
/// ```text
/// Dss-Parms ::= SEQUENCE { p INTEGER, q INTEGER, g INTEGER }
/// ```
#[derive(DecodeValue)]
struct DsaParameters<'a> {
    p: UintRef<'a>,
    _q_and_g: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for DsaParameters<'a> {}

/// A public key's algorithm and bits.
#[derive(Clone, Copy)]
pub struct KeyInfo<'a> {
    pub algorithm: AlgorithmId<'a>,
    pub key: &'a [u8],
}

impl<'a> DecodeValue<'a> for KeyInfo<'a> {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        let SubjectPublicKeyInfo { algorithm, subject_public_key } =
            DecodeValue::decode_value(reader, header)?;
        Ok(Self { algorithm, key: subject_public_key.0 })
    }
}
impl<'a> der::Sequence<'a> for KeyInfo<'a> {}

impl<'a> KeyInfo<'a> {
    pub const EC_OID: &'static [u8] = EC;

    pub fn parse(der: &'a [u8]) -> Result<Self> {
        limits::CERTIFICATE_BYTES.check(der.len())?;
        decode(der, "the public key")
    }

    pub fn scheme(self) -> Result<Scheme> {
        let id = self.algorithm;
        match id.oid {
            RSA => id.require_null_or_absent().map(|()| Scheme::Rsa),
            RSA_PSS => Ok(Scheme::RsaPss),
            // RFC 5480 2.1.1: ECParameters ::= CHOICE { namedCurve OBJECT IDENTIFIER }
            EC => {
                let Ok(named @ Element { tag: tag::OID, .. }) = decode(id.parameters, "the curve") else {
                    bail!(UnsupportedAlgorithm, "the key's curve has no name");
                };
                let curve = Curve::ALL.into_iter().find(|curve| curve.oid() == named.value);
                curve.map(Scheme::Ecdsa).ok_or_else(|| {
                    error!(UnsupportedAlgorithm, "the curve {} is not supported", oid::to_dotted(named.value))
                })
            }
            other => match Scheme::from_shared_oid(other) {
                Some(scheme) => id.require_absent().map(|()| scheme),
                None => bail!(
                    UnsupportedAlgorithm,
                    "the key algorithm {} is not supported",
                    oid::to_dotted(other)
                ),
            },
        }
    }

    /// The signature algorithm to use with this key when the caller names none.
    pub fn usual_algorithm(self) -> Result<Algorithm> {
        Ok(match self.scheme()? {
            Scheme::Ecdsa(curve) => Algorithm::Ecdsa(curve.usual_hash()),
            Scheme::Rsa => Algorithm::RsaPkcs1(Hash::Sha256),
            Scheme::RsaPss => match self.algorithm.parameters {
                [] => Algorithm::RsaPss { hash: Hash::Sha256, salt: Hash::Sha256.size() },
                restriction => Algorithm::from_pss_parameters(restriction)?,
            },
            scheme => Algorithm::Pure(scheme),
        })
    }

    /// Looks only at the algorithm's OID, so a malformed post-quantum key counts too.
    pub fn is_post_quantum(self) -> bool {
        Scheme::from_shared_oid(self.algorithm.oid).is_some_and(Scheme::is_post_quantum)
    }

    /// Whether both are the same key, even if their algorithm identifiers differ or only one EC point is compressed.
    pub fn is_same_key(self, other: Self) -> bool {
        let compresses = |short: &[u8], long: &[u8]| match (short, long) {
            ([form @ (2 | 3), x @ ..], [4, xy @ .., last]) => {
                xy.len() + 1 == 2 * x.len() && xy.starts_with(x) && form & 1 == last & 1
            }
            _ => false,
        };
        self.key == other.key || compresses(self.key, other.key) || compresses(other.key, self.key)
    }

    /// Refuses a key that is known to be short. An unknown algorithm passes.
    pub fn check_strength(self) -> Result<()> {
        let modulus = match self.algorithm.oid {
            RSA | RSA_PSS => RsaNumbers::parse(self.key)?.modulus,
            DSA => decode::<DsaParameters>(self.algorithm.parameters, "the DSA parameters")?.p.as_bytes(),
            EC => {
                let named = self.algorithm.parameters.starts_with(&[tag::OID]);
                ensure!(named, UnsupportedAlgorithm, "the key's curve has no name");
                let coordinates = if self.key.starts_with(&[4]) { 2 } else { 1 };
                ensure!(
                    self.key.len() > coordinates * FEWEST_COORDINATE_BYTES,
                    WeakAlgorithm,
                    "a curve of under 224 bits is too weak"
                );
                return Ok(());
            }
            _ => return Ok(()),
        };
        let bits = bit_length(modulus);
        ensure!(bits >= FEWEST_MODULUS_BITS, WeakAlgorithm, "a {bits}-bit key is too short");
        Ok(())
    }

    /// A name for any key, for reports.
    pub fn describe(der: &[u8]) -> String {
        let Ok(info) = KeyInfo::parse(der) else {
            return "malformed".into();
        };
        match (info.scheme(), RsaNumbers::parse(info.key)) {
            (Ok(scheme @ (Scheme::Rsa | Scheme::RsaPss)), Ok(numbers)) => {
                format!("{}-{}", scheme.name(), numbers.bits())
            }
            (Ok(scheme), _) => scheme.name().into(),
            _ => oid::to_dotted(info.algorithm.oid),
        }
    }
}

/// `KeyInfo::is_same_key` for two encodings. One that is malformed equals only itself.
pub fn same_key(a: &[u8], b: &[u8]) -> bool {
    a == b || KeyInfo::parse(a).is_ok_and(|a| KeyInfo::parse(b).is_ok_and(|b| a.is_same_key(b)))
}

/// The numbers of an RSA key that is well formed.
pub(super) struct RsaNumbers<'a> {
    pub modulus: &'a [u8],
    #[cfg_attr(not(feature = "rsa"), expect(dead_code))]
    pub exponent: u64,
}

impl<'a> RsaNumbers<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let key: RsaPublicKey = decode(der, "the RSA key")?;
        let modulus = key.modulus.get("the RSA modulus")?.as_bytes();
        let exponent = key.public_exponent.get("the RSA exponent")?;
        ensure!(
            (3..1 << 33).contains(&exponent) && exponent % 2 == 1,
            Malformed,
            "the RSA exponent {exponent} is not usable"
        );
        ensure!(modulus.last().is_some_and(|last| last % 2 == 1), Malformed, "the RSA modulus is even");
        Ok(Self { modulus, exponent })
    }

    pub fn bits(&self) -> usize {
        bit_length(self.modulus)
    }
}

fn bit_length(magnitude: &[u8]) -> usize {
    magnitude.first().map_or(0, |top| magnitude.len() * 8 - top.leading_zeros() as usize)
}
