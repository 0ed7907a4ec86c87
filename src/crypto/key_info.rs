//! A SubjectPublicKeyInfo, read without the cost of decoding its key.

use super::algorithm::RSA_PSS;
use super::scheme::Curve;
use super::{AlgorithmId, Scheme};
use crate::asn1::oid::{self, oid};
use crate::asn1::{Reader, Tlv, tag};
use crate::error::Result;
use crate::limits;

const RSA: &[u8] = oid!("1.2.840.113549.1.1.1");
const DSA: &[u8] = oid!("1.2.840.10040.4.1");
const EC: &[u8] = oid!("1.2.840.10045.2.1");

/// 112 bits of security (NIST SP 800-57).
const FEWEST_MODULUS_BITS: usize = 2048;
const FEWEST_COORDINATE_BYTES: usize = 224 / 8;

#[derive(Clone, Copy)]
pub struct KeyInfo<'a> {
    pub algorithm: AlgorithmId<'a>,
    pub key: &'a [u8],
}

impl<'a> KeyInfo<'a> {
    pub const EC_OID: &'static [u8] = EC;

    pub fn parse(der: &'a [u8]) -> Result<Self> {
        limits::CERTIFICATE_BYTES.check(der.len())?;
        let mut fields = Reader::open(der, "the public key")?;
        let algorithm = AlgorithmId::parse(fields.any("the key's algorithm")?.raw)?;
        let key = fields.expect(tag::BIT_STRING, "the key")?.bit_string_bytes()?;
        fields.finish().map(|()| Self { algorithm, key })
    }

    pub fn scheme(self) -> Result<Scheme> {
        let id = self.algorithm;
        match id.oid {
            RSA => id.require_null_or_absent().map(|()| Scheme::Rsa),
            RSA_PSS => Ok(Scheme::RsaPss),
            EC => {
                let Ok(named) = Tlv::whole(id.parameters, tag::OID, "the curve") else {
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

    /// By its identifier alone, so that a malformed key of such a kind counts too.
    pub fn is_post_quantum(self) -> bool {
        Scheme::from_shared_oid(self.algorithm.oid).is_some_and(Scheme::is_post_quantum)
    }

    /// Whether both hold one key, however it is labelled or its point is written.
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
            DSA => Reader::open(self.algorithm.parameters, "the DSA parameters")?
                .expect(tag::INTEGER, "p")?
                .magnitude()?,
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

/// An RSAPublicKey (RFC 8017 A.1.1).
pub(super) struct RsaNumbers<'a> {
    pub modulus: &'a [u8],
    #[cfg_attr(not(feature = "rsa"), expect(dead_code))]
    pub exponent: u64,
}

impl<'a> RsaNumbers<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "the RSA key")?;
        let modulus = fields.expect(tag::INTEGER, "the RSA modulus")?.magnitude()?;
        let exponent = fields.unsigned("the RSA exponent")?;
        fields.finish()?;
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
