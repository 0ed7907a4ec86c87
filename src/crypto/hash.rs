//! The SHA-2 hashes that signatures and commitments may use.

use super::AlgorithmId;
use crate::asn1::oid::{self, oid};
use crate::base::error::Result;

/// A hash algorithm that is strong enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hash {
    Sha256,
    Sha384,
    Sha512,
}

/// A hash value of any of those sizes, without an allocation.
pub struct Digest {
    bytes: [u8; 64],
    length: usize,
}

impl core::ops::Deref for Digest {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

impl Hash {
    pub const SHA1_OID: &[u8] = oid!(rfc5912::ID_SHA_1);
    /// In the order of the variants.
    pub const ALL: [Self; 3] = [Self::Sha256, Self::Sha384, Self::Sha512];

    /// RFC 5754 2: the parameters are absent or NULL.
    pub fn from_id(id: AlgorithmId) -> Result<Self> {
        const MD5: &[u8] = oid!(rfc5912::ID_MD_5);
        ensure!(id.oid != Self::SHA1_OID, WeakAlgorithm, "SHA-1 is too weak");
        ensure!(id.oid != MD5, WeakAlgorithm, "MD5 is too weak");
        let Some(hash) = Self::ALL.into_iter().find(|hash| hash.oid() == id.oid) else {
            bail!(UnsupportedAlgorithm, "the hash {} is not supported", oid::to_dotted(id.oid));
        };
        id.require_null_or_absent().map(|()| hash)
    }

    pub fn oid(self) -> &'static [u8] {
        match self {
            Self::Sha256 => oid!(rfc5912::ID_SHA_256),
            Self::Sha384 => oid!(rfc5912::ID_SHA_384),
            Self::Sha512 => oid!(rfc5912::ID_SHA_512),
        }
    }

    pub fn c_name(self) -> &'static core::ffi::CStr {
        match self {
            Self::Sha256 => c"sha256",
            Self::Sha384 => c"sha384",
            Self::Sha512 => c"sha512",
        }
    }

    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub fn size(self) -> usize {
        match self {
            Self::Sha256 => 32,
            Self::Sha384 => 48,
            Self::Sha512 => 64,
        }
    }

    #[inline]
    pub fn sha256(message: &[u8]) -> [u8; 32] {
        let mut hash = [0; 32];
        Self::Sha256.digest_into(message, &mut hash);
        hash
    }

    pub fn digest(self, message: &[u8]) -> Digest {
        let mut digest = Digest { bytes: [0; 64], length: self.size() };
        self.digest_into(message, &mut digest.bytes[..self.size()]);
        digest
    }

    #[cfg(not(feature = "aws-lc"))]
    #[inline]
    fn digest_into(self, message: &[u8], out: &mut [u8]) {
        use sha2::{Digest as _, Sha256, Sha384, Sha512};
        match self {
            Self::Sha256 => out.copy_from_slice(&Sha256::digest(message)),
            Self::Sha384 => out.copy_from_slice(&Sha384::digest(message)),
            Self::Sha512 => out.copy_from_slice(&Sha512::digest(message)),
        }
    }

    /// On a processor without SHA instructions, AWS-LC's assembly is the faster.
    #[cfg(feature = "aws-lc")]
    #[inline]
    fn digest_into(self, message: &[u8], out: &mut [u8]) {
        use aws_lc_rs::digest::{SHA256, SHA384, SHA512, digest};
        let algorithm = match self {
            Self::Sha256 => &SHA256,
            Self::Sha384 => &SHA384,
            Self::Sha512 => &SHA512,
        };
        out.copy_from_slice(digest(algorithm, message).as_ref());
    }
}
