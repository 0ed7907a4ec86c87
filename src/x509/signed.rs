//! What certificates, CRLs and CSRs have in common.

use bytes::Bytes;
use der::DecodeValue;

use super::item::Item;
use crate::asn1::{Element, Field, SequenceOf, WholeBytes, decode, oid};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::{Algorithm, AlgorithmId, PublicKey, Scheme};
use crate::input::Kind;

/// The outer structure of a certificate, CRL or CSR (RFC 5280 sections 4.1 and 5.1, RFC 2986 section 4.2).
/// The three differ only in their first field.
///
/// ```text
/// Certificate ::= SEQUENCE {
///     tbsCertificate     TBSCertificate,
///     signatureAlgorithm AlgorithmIdentifier,
///     signatureValue     BIT STRING }
/// ```
///
/// x509-cert's types refuse what their signed parts refuse, and do not keep the bytes that were signed.
#[derive(DecodeValue)]
struct Envelope<'a> {
    to_be_signed: Field<'a, SequenceOf<'a, Element<'a>>>,
    algorithm: Field<'a, AlgorithmId<'a>>,
    signature: Field<'a, WholeBytes<'a>>,
}
impl<'a> der::Sequence<'a> for Envelope<'a> {}

/// The bytes of a signed object, and the slices of them that a signature check needs.
#[derive(Clone)]
pub struct Signed {
    pub kind: Kind,
    pub der: Bytes,
    pub tbs: Bytes,
    pub algorithm: Bytes,
    pub signature: Bytes,
    /// The extensions or, in a CSR, the attributes.
    pub items: Vec<Item>,
}

impl Signed {
    /// Reads the envelope. The caller decodes `tbs`, and sets `items`.
    pub(super) fn open(kind: Kind, der: &Bytes) -> Result<Self> {
        let envelope: Envelope = decode(der, "the object")?;
        envelope.to_be_signed.get("the signed part")?;
        envelope.algorithm.get("the signature algorithm")?;
        let signature = envelope.signature.get("the signature")?.0;
        let [tbs, algorithm, signature] =
            [envelope.to_be_signed.raw, envelope.algorithm.raw, signature].map(|span| der.slice_ref(span));
        Ok(Self { kind, der: der.clone(), tbs, algorithm, signature, items: Vec::new() })
    }

    /// The algorithm inside the signed part must equal the one outside (RFC 5280 sections 4.1.1.2 and
    /// 5.1.1.2).
    pub(super) fn check_inner_algorithm(&self, inner: Field<AlgorithmId>) -> Result<()> {
        ensure!(inner.raw == self.algorithm, Malformed, "the inner and outer signature algorithms differ");
        Ok(())
    }

    pub fn item(&self, oid: &[u8]) -> Option<&Item> {
        Item::find(&self.items, oid)
    }

    /// Parses the value of an extension or attribute, if it is there.
    pub fn parse_item<'a, T>(
        &'a self,
        oid: &[u8],
        parse: impl FnOnce(&'a [u8]) -> Result<T>,
    ) -> Result<Option<T>> {
        self.item(oid).map(|item| parse(&item.value)).transpose()
    }

    pub fn unknown_critical(&self, known: impl Fn(&[u8]) -> bool) -> Result<()> {
        match self.items.iter().find(|item| item.critical && !known(&item.oid)) {
            Some(item) => bail!(
                UnknownCriticalExtension,
                "the critical extension {} is not understood",
                oid::to_dotted(&item.oid)
            ),
            None => Ok(()),
        }
    }

    /// Checks the conventional signature with a SubjectPublicKeyInfo.
    pub fn verify_with(&self, key: &[u8]) -> Result<Scheme> {
        let algorithm = Algorithm::parse(&self.algorithm)?;
        PublicKey::parse(key)?.verify(algorithm, &self.tbs, &self.signature)
    }
}
