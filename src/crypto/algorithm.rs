//! Signature algorithms, from their identifiers.

use core::fmt;

use der::DecodeValue;

use super::{AlgorithmId, Hash, Scheme};
use crate::asn1::oid::{self, oid};
use crate::asn1::{NULL, decode, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::quote;

/// The parameters of an RSA-PSS signature or key (RFC 4055 3.1).
///
/// ```text
/// RSASSA-PSS-params ::= SEQUENCE {
///     hashAlgorithm     [0] HashAlgorithm DEFAULT sha1Identifier,
///     maskGenAlgorithm  [1] MaskGenAlgorithm DEFAULT mgf1SHA1Identifier,
///     saltLength        [2] INTEGER DEFAULT 20,
///     trailerField      [3] INTEGER DEFAULT 1 }
/// ```
#[derive(DecodeValue)]
struct PssParameters<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    hash_algorithm: Option<AlgorithmId<'a>>,
    #[asn1(context_specific = "1", optional = "true")]
    mask_gen_algorithm: Option<AlgorithmId<'a>>,
    #[asn1(context_specific = "2", optional = "true")]
    salt_length: Option<u64>,
    #[asn1(context_specific = "3", optional = "true")]
    trailer_field: Option<u64>,
}
impl<'a> der::Sequence<'a> for PssParameters<'a> {}

/// A signature algorithm that is supported, with its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Ecdsa(Hash),
    RsaPkcs1(Hash),
    RsaPss {
        hash: Hash,
        salt: usize,
    },
    /// Ed25519 and the post-quantum schemes, which leave no hash or padding to choose.
    Pure(Scheme),
}

const ECDSA_WITH_SHA2: &[u8] = oid!("1.2.840.10045.4.3");
const PKCS1: &[u8] = oid!(rfc5912::PKCS_1);
pub(super) const RSA_PSS: &[u8] = oid!(rfc5912::ID_RSASSA_PSS);
const MGF1: &[u8] = oid!(rfc5912::ID_MGF_1);

const WEAK: [(&[u8], &str); 8] = [
    (oid!(rfc5912::MD_2_WITH_RSA_ENCRYPTION), "rsa-md2"),
    (oid!("1.2.840.113549.1.1.3"), "rsa-md4"),
    (oid!(rfc5912::MD_5_WITH_RSA_ENCRYPTION), "rsa-md5"),
    (oid!(rfc5912::SHA_1_WITH_RSA_ENCRYPTION), "rsa-sha1"),
    (oid!("1.3.14.3.2.3"), "rsa-md5"),
    (oid!("1.3.14.3.2.29"), "rsa-sha1"),
    (oid!("1.2.840.10045.4.1"), "ecdsa-sha1"),
    (oid!(rfc5912::DSA_WITH_SHA_1), "dsa-sha1"),
];

fn weak_name(oid: &[u8]) -> Option<&'static str> {
    WEAK.iter().find(|(weak, _)| *weak == oid).map(|(_, name)| *name)
}

impl Algorithm {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let id = AlgorithmId::parse(der)?;
        if let Some(scheme) = Scheme::from_shared_oid(id.oid) {
            return id.require_absent().map(|()| Self::Pure(scheme));
        }
        let algorithm = match id.oid.split_last() {
            Some((2, ECDSA_WITH_SHA2)) => Self::Ecdsa(Hash::Sha256),
            Some((3, ECDSA_WITH_SHA2)) => Self::Ecdsa(Hash::Sha384),
            Some((4, ECDSA_WITH_SHA2)) => Self::Ecdsa(Hash::Sha512),
            Some((11, PKCS1)) => Self::RsaPkcs1(Hash::Sha256),
            Some((12, PKCS1)) => Self::RsaPkcs1(Hash::Sha384),
            Some((13, PKCS1)) => Self::RsaPkcs1(Hash::Sha512),
            _ if id.oid == RSA_PSS => return Self::from_pss_parameters(id.parameters),
            _ => match weak_name(id.oid) {
                Some(name) => bail!(WeakAlgorithm, "the algorithm {name} is too weak"),
                None => {
                    bail!(UnsupportedAlgorithm, "the algorithm {} is not supported", oid::to_dotted(id.oid))
                }
            },
        };
        // RFC 5758 3.2 forbids NULL parameters for ECDSA, but Java has written them for years.
        id.require_null_or_absent().map(|()| algorithm)
    }

    /// RFC 4055 3.1.
    pub(super) fn from_pss_parameters(der: &[u8]) -> Result<Self> {
        let parameters: PssParameters = decode(der, "the PSS parameters")?;
        let (Some(hash), Some(mask)) = (parameters.hash_algorithm, parameters.mask_gen_algorithm) else {
            bail!(WeakAlgorithm, "PSS with SHA-1 is too weak");
        };
        let hash = Hash::from_id(hash)?;
        let usual_mask = mask.oid == MGF1 && Hash::from_id(AlgorithmId::parse(mask.parameters)?)? == hash;
        ensure!(usual_mask, UnsupportedAlgorithm, "PSS is supported only with MGF1 on the message's hash");
        ensure!(parameters.trailer_field.unwrap_or(1) == 1, Malformed, "the PSS trailer is not 1");
        let salt = parameters.salt_length.unwrap_or(20);
        let salt =
            u16::try_from(salt).map_err(|_| error!(Malformed, "the PSS salt is longer than any key"))?;
        Ok(Self::RsaPss { hash, salt: salt.into() })
    }

    /// From the name that `Display` gives it, such as "ecdsa-sha256". PSS gets a salt as long as its hash.
    pub fn from_name(name: &str) -> Result<Self> {
        let hashing = Hash::ALL.into_iter().flat_map(|hash| {
            [Self::Ecdsa(hash), Self::RsaPkcs1(hash), Self::RsaPss { hash, salt: hash.size() }]
        });
        let pure =
            Scheme::from_name(name).ok().filter(|scheme| scheme.shared_oid().is_some()).map(Self::Pure);
        let known = hashing.into_iter().find(|algorithm| algorithm.to_string() == name).or(pure);
        known.ok_or_else(|| {
            error!(
                UnsupportedAlgorithm,
                "{} is not a signature algorithm, such as ecdsa-sha256 or ml-dsa-65",
                quote(name)
            )
        })
    }

    /// The hash of the message that is signed in its place, if there is one.
    pub fn hash(self) -> Option<Hash> {
        match self {
            Self::Ecdsa(hash) | Self::RsaPkcs1(hash) | Self::RsaPss { hash, .. } => Some(hash),
            Self::Pure(Scheme::Composite(index)) if Scheme::Composite(index).name().ends_with("SHA256") => {
                Some(Hash::Sha256)
            }
            Self::Pure(Scheme::Composite(_)) => Some(Hash::Sha512),
            Self::Pure(_) => None,
        }
    }

    pub fn to_der(self) -> Vec<u8> {
        let id = |prefix: &[u8], arc: u8, parameters: &[u8]| {
            write::sequence(&[&write::element(tag::OID, &[prefix, &[arc]])[..], parameters])
        };
        match self {
            Self::Ecdsa(hash) => id(ECDSA_WITH_SHA2, 2 + hash as u8, &[]),
            Self::RsaPkcs1(hash) => id(PKCS1, 11 + hash as u8, NULL),
            Self::RsaPss { hash, salt } => {
                let hash = write::sequence(&[&write::oid(hash.oid())[..], NULL]);
                let mask = write::sequence(&[&write::oid(MGF1), &hash]);
                let salt = write::unsigned(salt as u64);
                let parameters: Vec<_> = (0..)
                    .zip([hash, mask, salt])
                    .map(|(number, field)| write::element(tag::constructed(number), &[field]))
                    .collect();
                write::sequence(&[write::oid(RSA_PSS), write::sequence(&parameters)])
            }
            Self::Pure(scheme) => {
                scheme.shared_oid().map_or_else(Vec::new, |(prefix, arc)| id(prefix, arc, &[]))
            }
        }
    }

    /// A name for any identifier, for reports.
    pub fn describe(der: &[u8]) -> String {
        match (Self::parse(der), AlgorithmId::parse(der)) {
            (Ok(algorithm), _) => algorithm.to_string(),
            (_, Ok(id)) => weak_name(id.oid).map_or_else(|| oid::to_dotted(id.oid), String::from),
            _ => "malformed".into(),
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Ecdsa(hash) => write!(f, "ecdsa-{}", hash.name()),
            Self::RsaPkcs1(hash) => write!(f, "rsa-{}", hash.name()),
            Self::RsaPss { hash, .. } => write!(f, "rsa-pss-{}", hash.name()),
            Self::Pure(scheme) => f.write_str(scheme.name()),
        }
    }
}
