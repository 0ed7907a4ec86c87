//! The signature schemes, under the names that options and reports use.

use super::composite_table::COMPOSITES;
use super::family::{Curve, MlDsa};
use crate::asn1::oid::oid;
use crate::base::error::Result;
use crate::base::features;
use crate::base::text::quote;

/// A kind of key, with the kind of signature that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Ecdsa(Curve),
    Rsa,
    RsaPss,
    Ed25519,
    MlDsa(MlDsa),
    /// An index into `SLH_DSA_NAMES`.
    SlhDsa(u8),
    /// An index into `COMPOSITES`.
    Composite(u8),
}

/// In the order of their identifiers.
const SLH_DSA_NAMES: [&str; 12] = [
    "slh-dsa-sha2-128s",
    "slh-dsa-sha2-128f",
    "slh-dsa-sha2-192s",
    "slh-dsa-sha2-192f",
    "slh-dsa-sha2-256s",
    "slh-dsa-sha2-256f",
    "slh-dsa-shake-128s",
    "slh-dsa-shake-128f",
    "slh-dsa-shake-192s",
    "slh-dsa-shake-192f",
    "slh-dsa-shake-256s",
    "slh-dsa-shake-256f",
];

const ED25519: &[u8] = oid!(rfc8410::ID_ED_25519);
const NIST_SIGNATURES: &[u8] = oid!(fips204::SIG_ALGS);
const PKIX_ALGORITHMS: &[u8] = oid!(rfc7299::ID_ALG);

impl Scheme {
    fn all() -> impl Iterator<Item = Self> {
        (Curve::ALL.map(Self::Ecdsa).into_iter())
            .chain([Self::Rsa, Self::RsaPss, Self::Ed25519])
            .chain([MlDsa::L44, MlDsa::L65, MlDsa::L87].map(Self::MlDsa))
            .chain((0..).take(SLH_DSA_NAMES.len()).map(Self::SlhDsa))
            .chain((0..).take(COMPOSITES.len()).map(Self::Composite))
    }

    /// The OID of a scheme that uses the same one for its keys and its signatures, as a prefix and a last arc.
    /// `None` for ECDSA and RSA.
    pub(super) fn shared_oid(self) -> Option<(&'static [u8], u8)> {
        match self {
            Self::Ecdsa(_) | Self::Rsa | Self::RsaPss => None,
            Self::Ed25519 => Some((&ED25519[..2], ED25519[2])),
            Self::MlDsa(level) => Some((NIST_SIGNATURES, 17 + level as u8)),
            Self::SlhDsa(index) => Some((NIST_SIGNATURES, 20 + index)),
            Self::Composite(index) => Some((PKIX_ALGORITHMS, COMPOSITES[usize::from(index)].arc)),
        }
    }

    pub(super) fn from_shared_oid(oid: &[u8]) -> Option<Self> {
        let (arc, prefix) = oid.split_last()?;
        // Return early for the OIDs of ECDSA and RSA, which are the most common.
        [&ED25519[..2], NIST_SIGNATURES, PKIX_ALGORITHMS].contains(&prefix).then_some(())?;
        Self::all().find(|scheme| scheme.shared_oid() == Some((prefix, *arc)))
    }

    pub fn from_name(name: &str) -> Result<Self> {
        let scheme = Self::all().find(|scheme| scheme.name().eq_ignore_ascii_case(name));
        scheme.ok_or_else(|| {
            error!(
                InvalidArgument,
                "{} is not the name of an algorithm, such as p256 or ml-dsa-65",
                quote(name)
            )
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ecdsa(Curve::P256) => "p256",
            Self::Ecdsa(Curve::P384) => "p384",
            Self::Ecdsa(Curve::P521) => "p521",
            Self::Rsa => "rsa",
            Self::RsaPss => "rsa-pss",
            Self::Ed25519 => "ed25519",
            Self::MlDsa(MlDsa::L44) => "ml-dsa-44",
            Self::MlDsa(MlDsa::L65) => "ml-dsa-65",
            Self::MlDsa(MlDsa::L87) => "ml-dsa-87",
            Self::SlhDsa(index) => SLH_DSA_NAMES[usize::from(index)],
            Self::Composite(index) => COMPOSITES[usize::from(index)].name,
        }
    }

    /// Whether its keys can neither encrypt nor agree on a secret.
    pub fn only_signs(self) -> bool {
        !matches!(self, Self::Rsa | Self::Ecdsa(_))
    }

    /// Post-quantum, and in this build with all of its parts.
    pub fn is_checkable_post_quantum(self) -> bool {
        let has_all_halves =
            !matches!(self, Self::Composite(_)) || (features::RSA.built && features::ED25519.built);
        self.is_post_quantum() && self.require_built().is_ok() && has_all_halves
    }

    /// Fails if the scheme is one that a build can leave out by itself, and this build does.
    pub(super) fn require_built(self) -> Result<()> {
        let feature = match self {
            Self::Ecdsa(Curve::P256) => features::P256,
            Self::Ecdsa(Curve::P384) => features::P384,
            Self::Ecdsa(Curve::P521) => features::P521,
            Self::MlDsa(MlDsa::L44) => features::ML_DSA_44,
            Self::MlDsa(MlDsa::L65) => features::ML_DSA_65,
            Self::MlDsa(MlDsa::L87) => features::ML_DSA_87,
            Self::SlhDsa(_) => features::SLH_DSA,
            Self::Composite(_) => features::COMPOSITE,
            Self::Rsa | Self::RsaPss | Self::Ed25519 => return Ok(()),
        };
        ensure!(feature.built, UnsupportedAlgorithm, "this build leaves out {}", self.name());
        Ok(())
    }

    pub fn is_post_quantum(self) -> bool {
        matches!(self, Self::MlDsa(_) | Self::SlhDsa(_) | Self::Composite(_))
    }
}
