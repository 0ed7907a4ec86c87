//! What a log signs and stores for a certificate (RFC 6962 3.1, 3.2 and 3.4).

use alloc::sync::Arc;

use crate::asn1::NULL;
use crate::asn1::oid::oid;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::wire::{self, Reader};
use crate::crypto::Hash;
use crate::x509::{Certificate, Splice, TbsField, oids};

pub const SCT_LIST: &[u8] = oid!(rfc6962::CT_PRECERT_SCTS);
pub const POISON: &[u8] = oid!(rfc6962::CT_PRECERT_POISON);
pub const PRECERTIFICATE_SIGNING: &[u8] = oid!(rfc6962::CT_PRECERT_SIGNING_CERT);

const X509_ENTRY: u64 = 0;
const PRECERT_ENTRY: u64 = 1;

/// The encoded fields of an SCT's signed data that identify the certificate (RFC 6962 section 3.2).
///
/// ```text
/// LogEntryType entry_type;
/// select (entry_type) { case x509_entry: ASN.1Cert; case precert_entry: PreCert; } signed_entry;
///
/// struct { opaque issuer_key_hash[32]; TBSCertificate tbs_certificate; } PreCert;
/// ```
#[derive(Clone, PartialEq)]
pub struct Entry(Vec<u8>);

pub fn is_precertificate(certificate: &Certificate) -> bool {
    certificate.signed.item(POISON).is_some()
}

fn is_precertificate_signer(certificate: &Certificate) -> Result<bool> {
    Ok(certificate.purposes()?.is_some_and(|purposes| purposes.contains(&PRECERTIFICATE_SIGNING)))
}

fn missing_issuer(what: &str) -> crate::base::error::Error {
    error!(NoPath, "{what} needs the issuer's certificate")
}

impl Entry {
    fn new(entry_type: u64, issuer_key_hash: &[u8], der: &[u8]) -> Result<Self> {
        let mut entry = Vec::with_capacity(der.len() + 37);
        wire::put_number(&mut entry, 2, entry_type);
        entry.extend_from_slice(issuer_key_hash);
        wire::put_vector(&mut entry, 3, der).map(|()| Self(entry))
    }

    pub fn precert(splice: &Splice, issuer_key: &[u8]) -> Result<Self> {
        Self::new(PRECERT_ENTRY, &Hash::Sha256.digest(issuer_key), &splice.to_tbs())
    }

    /// What the SCTs inside a certificate sign.
    pub fn embedded_in(certificate: &Certificate, issuer: Option<&Arc<Certificate>>) -> Result<Self> {
        let mut splice = Splice::new(&certificate.signed)?;
        splice.remove_item(SCT_LIST);
        Self::precert(&splice, &issuer.ok_or_else(|| missing_issuer("an embedded SCT"))?.key)
    }

    /// What a log signs when it is given a certificate or a precertificate.
    pub fn submitted(certificate: &Certificate, issuers: &[Arc<Certificate>]) -> Result<Self> {
        let Some(poison) = certificate.signed.item(POISON) else {
            return Self::new(X509_ENTRY, &[], certificate.der());
        };
        ensure!(
            poison.critical && poison.value == NULL,
            Malformed,
            "the poison extension is not a critical NULL"
        );
        let mut splice = Splice::new(&certificate.signed)?;
        splice.remove_item(POISON);
        let signer = issuers.first().ok_or_else(|| missing_issuer("a precertificate"))?;
        if !is_precertificate_signer(signer)? {
            return Self::precert(&splice, &signer.key);
        }
        splice.replace(TbsField::Issuer, &signer.issuer.der);
        // Only the extension's value changes: its criticality stays that of the final certificate.
        let replaced;
        if let Some(own) = certificate.signed.item(oids::AUTHORITY_KEY_ID) {
            let key_id = signer.signed.item(oids::AUTHORITY_KEY_ID).ok_or_else(|| {
                error!(Malformed, "the Precertificate Signing Certificate has no authorityKeyIdentifier")
            })?;
            replaced = own.with_value(&key_id.value)?;
            splice.put_item(oids::AUTHORITY_KEY_ID, &replaced);
        }
        Self::precert(
            &splice,
            &issuers.get(1).ok_or_else(|| missing_issuer("a Precertificate Signing Certificate"))?.key,
        )
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The MerkleTreeLeaf. In version 1 these are also the very bytes that the SCT signs.
    pub fn to_leaf(&self, timestamp: u64, extensions: &[u8]) -> Result<Vec<u8>> {
        let mut leaf = Vec::with_capacity(self.0.len() + extensions.len() + 12);
        leaf.extend([0, 0]);
        wire::put_number(&mut leaf, 8, timestamp);
        leaf.extend_from_slice(&self.0);
        wire::put_vector(&mut leaf, 2, extensions).map(|()| leaf)
    }
}

/// A leaf of a log's tree, of a known version and type (RFC 6962 section 3.4).
///
/// ```text
/// struct {
///     Version version;
///     MerkleLeafType leaf_type;
///     select (leaf_type) { case timestamped_entry: TimestampedEntry; }
/// } MerkleTreeLeaf;
/// struct {
///     uint64 timestamp;
///     LogEntryType entry_type;
///     select (entry_type) { case x509_entry: ASN.1Cert; case precert_entry: PreCert; } signed_entry;
///     CtExtensions extensions;
/// } TimestampedEntry;
/// ```
pub struct Leaf<'a> {
    pub timestamp: u64,
    pub is_precertificate: bool,
    /// The certificate, or a precertificate's TBSCertificate.
    pub der: &'a [u8],
    /// The extensions of the entry's SCT.
    pub extensions: &'a [u8],
}

impl<'a> Leaf<'a> {
    /// `None` for a version or type that a later protocol defines (RFC 6962 4.6).
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>> {
        let mut reader = Reader::new(bytes, "the leaf");
        if reader.array()? != [0, 0] {
            return Ok(None);
        }
        Self::read_timestamped(&mut reader)?.map(|leaf| reader.finish().map(|()| leaf)).transpose()
    }

    /// From a TimestampedEntry.
    pub fn read_timestamped(reader: &mut Reader<'a>) -> Result<Option<Self>> {
        let timestamp = reader.number(8)?;
        let is_precertificate = match reader.number(2)? {
            X509_ENTRY => false,
            PRECERT_ENTRY => reader.take(32).map(|_| true)?,
            _ => return Ok(None),
        };
        Ok(Some(Self { timestamp, is_precertificate, der: reader.vector(3)?, extensions: reader.vector(2)? }))
    }
}
