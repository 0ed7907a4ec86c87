//! A root's commitment to the key of the next root.

use der::DecodeValue;
use der::asn1::OctetStringRef;

use crate::asn1::oid::oid;
use crate::asn1::{Field, decode};
use crate::base::error::{Result, Status};
use crate::base::features;
use crate::crypto::{AlgorithmId, Hash};
use crate::x509::Certificate;

pub const HASH_OF_ROOT_KEY: &[u8] = oid!("1.3.6.1.4.1.51483.2.1");

/// The value of the Hash Of Root Key extension (RFC 8649 section 3).
///
/// ```text
/// HashedRootKey ::= SEQUENCE {
///     hashAlg    HashAlgorithm,  -- Hash algorithm used
///     hashValue  OCTET STRING }  -- Hash of DER-encoded SubjectPublicKeyInfo
/// ```
#[derive(DecodeValue)]
struct HashedRootKey<'a> {
    hash_alg: Field<'a, AlgorithmId<'a>>,
    hash_value: Field<'a, &'a OctetStringRef>,
}
impl<'a> der::Sequence<'a> for HashedRootKey<'a> {}

/// The hash of the next root's SubjectPublicKeyInfo.
pub struct Commitment<'a> {
    pub hash: Hash,
    pub value: &'a [u8],
}

impl<'a> Commitment<'a> {
    pub fn of(root: &'a Certificate) -> Result<Self> {
        features::ROLLOVER.require()?;
        let Some(extension) = root.signed.item(HASH_OF_ROOT_KEY) else {
            bail!(RolloverAbsent, "it commits to no next key");
        };
        // RFC 8649 section 3 forbids marking the extension critical.
        ensure!(!extension.critical, RolloverInvalid, "its commitment is critical");
        Self::parse(&extension.value).map_err(|error| {
            error.recast(Status::Malformed, Status::RolloverInvalid).within("its commitment")
        })
    }

    fn parse(der: &'a [u8]) -> Result<Self> {
        let HashedRootKey { hash_alg, hash_value } = decode(der, "HashedRootKey")?;
        let (algorithm, value) = (hash_alg.get("hashAlg")?, hash_value.get("hashValue")?.as_bytes());
        let hash = Hash::from_id(algorithm)?;
        ensure!(
            value.len() == hash.size(),
            Malformed,
            "{} bytes are not a {} hash",
            value.len(),
            hash.name()
        );
        Ok(Self { hash, value })
    }

    pub fn is_to_key(&self, key: &[u8]) -> bool {
        *self.hash.digest(key) == *self.value
    }

    pub(super) fn is_to(&self, certificate: &Certificate) -> bool {
        self.is_to_key(&certificate.key)
    }
}
