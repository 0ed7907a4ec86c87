//! A TRC's envelope: CMS SignedData (RFC 5652), read as received. Real files are out of DER order.

use std::collections::HashMap;

use bytes::Bytes;

use crate::asn1::oid::oid;
use crate::asn1::{Reader, Tlv, tag, write};
use crate::crypto::{Algorithm, AlgorithmId, Hash, KeyInfo, PublicKey};
use crate::error::{Result, Within};
use crate::input::SIGNED_DATA;
use crate::limits;
use crate::x509::{Certificate, Name};

const DATA: &[u8] = oid!("1.2.840.113549.1.7.1");
const CONTENT_TYPE: &[u8] = oid!("1.2.840.113549.1.9.3");
const MESSAGE_DIGEST: &[u8] = oid!("1.2.840.113549.1.9.4");

/// An issuer and a serial number.
pub type SignerId = (Vec<u8>, Bytes);

pub fn signer_id(certificate: &Certificate) -> SignerId {
    (certificate.issuer.exact_key(), certificate.serial.clone())
}

#[derive(Default)]
pub struct Envelope {
    /// The payload's hashes, in the order of `Hash::ALL`.
    digests: [Vec<u8>; 3],
    /// The SignerInfos, which are read only when their certificate has to sign.
    signers: HashMap<SignerId, Vec<Bytes>>,
}

impl Envelope {
    /// Also gives the payload.
    pub fn parse(der: &Bytes) -> Result<(Self, Bytes)> {
        let mut info = Reader::open(der, "ContentInfo")?;
        ensure!(info.oid("contentType")? == SIGNED_DATA, Malformed, "it is not SignedData");
        let mut data = Reader::open(info.expect(tag::constructed(0), "the content")?.value, "SignedData")?;
        info.finish()?;
        ensure!(data.unsigned("the version")? == 1, Malformed, "the SignedData is not version 1");
        data.expect(tag::SET, "digestAlgorithms")?
            .children()
            .list(|list| AlgorithmId::parse(list.any("a digest algorithm")?.raw))?;
        let mut content = data.sequence("encapContentInfo")?;
        ensure!(content.oid("eContentType")? == DATA, Malformed, "the content is not id-data");
        let payload = Tlv::whole(
            content.expect(tag::constructed(0), "eContent")?.value,
            tag::OCTET_STRING,
            "eContent",
        )?
        .value;
        content.finish()?;
        let certificates = data.optional(tag::constructed(0), "the certificates")?;
        ensure!(
            certificates.is_none_or(|list| list.value.is_empty()),
            Malformed,
            "the SignedData carries certificates"
        );
        let infos = data
            .expect(tag::SET, "signerInfos")?
            .children()
            .list(|list| list.expect(tag::SEQUENCE, "a SignerInfo"))?;
        data.finish()?;

        let mut signers: HashMap<_, Vec<_>> = HashMap::new();
        for info in infos {
            let mut fields = info.children();
            fields.unsigned("a SignerInfo's version")?;
            if let Some(id) = fields.optional(tag::SEQUENCE, "issuerAndSerialNumber")? {
                let mut id = id.children();
                let issuer = Name::parse(der.slice_ref(id.any("a signer's issuer")?.raw))?;
                let serial = der.slice_ref(id.expect(tag::INTEGER, "a signer's serial number")?.integer()?);
                id.finish()?;
                signers.entry((issuer.exact_key(), serial)).or_default().push(der.slice_ref(info.raw));
            }
        }
        Ok((
            Self { digests: Hash::ALL.map(|hash| hash.digest(payload).to_vec()), signers },
            der.slice_ref(payload),
        ))
    }

    pub fn signature_count(&self) -> usize {
        self.signers.values().map(Vec::len).sum()
    }

    /// The certificate has signed, and every SignerInfo that names it verifies.
    pub fn check_signed_by(&self, certificate: &Certificate) -> Result<()> {
        let infos = self
            .signers
            .get(&signer_id(certificate))
            .ok_or_else(|| error!(BadSignature, "{certificate} has not signed"))?;
        limits::TRC_SIGNATURES.check(infos.len())?;
        let key = PublicKey::parse(&certificate.key)?;
        infos
            .iter()
            .try_for_each(|info| self.verify(info, &key))
            .within(format_args!("the signature of {certificate}"))
    }

    fn verify(&self, info: &[u8], key: &PublicKey) -> Result<()> {
        let mut fields = Reader::open(info, "the SignerInfo")?;
        ensure!(fields.unsigned("the version")? == 1, Malformed, "the SignerInfo is not version 1");
        fields.any("the signer")?;
        let hash = Hash::from_id(AlgorithmId::parse(fields.any("digestAlgorithm")?.raw)?)?;
        let attributes = fields.expect(tag::constructed(0), "signedAttrs")?;
        let algorithm = fields.any("signatureAlgorithm")?.raw;
        let signature = fields.octets("the signature")?;
        fields.optional(tag::constructed(1), "unsignedAttrs")?;
        fields.finish()?;

        // Old files name the key's algorithm here.
        let fits = AlgorithmId::parse(algorithm)?.oid == KeyInfo::EC_OID
            || Algorithm::parse(algorithm)? == Algorithm::Ecdsa(hash);
        ensure!(fits, Malformed, "signatureAlgorithm is not ECDSA with {}", hash.name());
        ensure!(
            only_value(attributes, CONTENT_TYPE, tag::OID)? == DATA,
            Malformed,
            "the contentType attribute is not id-data"
        );
        ensure!(
            only_value(attributes, MESSAGE_DIGEST, tag::OCTET_STRING)? == self.digests[hash as usize],
            BadSignature,
            "it is for another payload"
        );
        key.verify(Algorithm::Ecdsa(hash), &write::element(tag::SET, &[attributes.value]), signature)
            .map(drop)
    }
}

/// RFC 5652 11.1 and 11.2: one such attribute, with one value.
fn only_value<'a>(attributes: Tlv<'a>, wanted: &[u8], tag: u8) -> Result<&'a [u8]> {
    let all = attributes.children().list(|list| {
        let mut fields = list.sequence("a signed attribute")?;
        let attribute =
            (fields.oid("an attribute's type")?, fields.expect(tag::SET, "an attribute's values")?.value);
        fields.finish().map(|()| attribute)
    })?;
    match all.iter().filter(|(id, _)| *id == wanted).collect::<Vec<_>>()[..] {
        [(_, values)] => Ok(Tlv::whole(values, tag, "an attribute's value")?.value),
        _ => bail!(Malformed, "it does not have one contentType and one messageDigest"),
    }
}
