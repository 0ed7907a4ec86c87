//! The envelope of a TRC or of a renewal message, which is a CMS SignedData (RFC 5652). Production TRCs
//! do not sort their SETs as DER demands, so we accept any order and verify the bytes as received.

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::{IntRef, OctetStringRef};

use crate::asn1::cms::{SIGNED_DATA, SignedData};
use crate::asn1::oid::oid;
use crate::asn1::{Element, Field, Oid, Remainder, SetOf, decode, decode_implicit, elements, tag, write};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::{Algorithm, AlgorithmId, Hash, KeyInfo, PublicKey, Signer};
use crate::input::Kind;
use crate::platform::HashMap;
use crate::x509::{Attribute, Certificate, Item, Name, RdnSequence};

const DATA: &[u8] = oid!(rfc5911::ID_DATA);
const CONTENT_TYPE: &[u8] = oid!(rfc5911::ID_CONTENT_TYPE);
const SIGNING_TIME: &[u8] = oid!(rfc5911::ID_SIGNING_TIME);
const MESSAGE_DIGEST: &[u8] = oid!(rfc5911::ID_MESSAGE_DIGEST);

/// The content that is signed (RFC 5652 5.2). SCION never detaches it, so we require `eContent`.
///
/// ```text
/// EncapsulatedContentInfo ::= SEQUENCE {
///     eContentType  ContentType,
///     eContent      [0] EXPLICIT OCTET STRING OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct EncapsulatedContentInfo<'a> {
    e_content_type: Oid<'a>,
    #[asn1(context_specific = "0")]
    e_content: &'a OctetStringRef,
}

/// One signature (RFC 5652 5.3). The fields after `sid` are decoded only if the rules require a
/// signature by that signer.
///
/// ```text
/// SignerInfo ::= SEQUENCE {
///     version             CMSVersion,
///     sid                 SignerIdentifier,
///     digestAlgorithm     DigestAlgorithmIdentifier,
///     signedAttrs         [0] IMPLICIT SignedAttributes OPTIONAL,
///     signatureAlgorithm  SignatureAlgorithmIdentifier,
///     signature           SignatureValue,
///     unsignedAttrs       [1] IMPLICIT UnsignedAttributes OPTIONAL }
///
/// SignerIdentifier ::= CHOICE {
///     issuerAndSerialNumber  IssuerAndSerialNumber,
///     subjectKeyIdentifier   [0] SubjectKeyIdentifier }
/// ```
#[derive(DecodeValue)]
struct SignerInfo<'a> {
    version: u64,
    /// SCION names signers by issuer and serial number. A SignerInfo with a key identifier is ignored.
    issuer_and_serial_number: Option<IssuerAndSerialNumber<'a>>,
    signature_fields: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for SignerInfo<'a> {}

/// The fields of a `SignerInfo` after `sid`. SCION requires `signedAttrs`.
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
struct SignatureFields<'a> {
    digest_algorithm: Field<'a, AlgorithmId<'a>>,
    #[asn1(context_specific = "0")]
    signed_attrs: SetOf<'a, Attribute<'a>>,
    signature_algorithm: Field<'a, AlgorithmId<'a>>,
    signature: Field<'a, &'a OctetStringRef>,
    #[asn1(context_specific = "1", optional = "true")]
    _unsigned_attrs: Option<SetOf<'a, Attribute<'a>>>,
}

/// Names the signer's certificate (RFC 5652 10.2.4).
///
/// ```text
/// IssuerAndSerialNumber ::= SEQUENCE { issuer Name, serialNumber CertificateSerialNumber }
/// ```
#[derive(DecodeValue)]
struct IssuerAndSerialNumber<'a> {
    issuer: Field<'a, RdnSequence<'a>>,
    serial_number: IntRef<'a>,
}
impl<'a> der::Sequence<'a> for IssuerAndSerialNumber<'a> {}

/// An issuer and a serial number.
pub type SignerId = (Vec<u8>, Bytes);

pub fn signer_id(certificate: &Certificate) -> SignerId {
    (certificate.issuer.exact_key(), certificate.serial.clone())
}

/// The signatures on a payload.
#[derive(Default)]
pub struct Envelope {
    /// The certificates that it carries, undecoded.
    pub certificates: Vec<Bytes>,
    /// The number of all SignerInfos, including those that are ignored for having a key identifier.
    pub signer_info_count: usize,
    /// The payload's hashes, in the order of `Hash::ALL`.
    digests: [Vec<u8>; 3],
    /// The SignerInfos, which are read only when their certificate has to sign.
    signers: HashMap<SignerId, Vec<Bytes>>,
}

impl Envelope {
    /// Returns the envelope and the payload inside it. No signature is verified yet.
    pub fn parse(der: &Bytes) -> Result<(Self, Bytes)> {
        let (data, is_der) = SignedData::parse(der)?;
        ensure!(is_der, Malformed, "the SignedData has a length that is not DER");
        ensure!(data.version == 1, Malformed, "the SignedData is not version 1");
        ensure!(data.crls.is_none(), Malformed, "the SignedData carries CRLs");
        SetOf::<AlgorithmId>::over(data.digest_algorithms.content).read("digestAlgorithms", Ok)?;
        let content: EncapsulatedContentInfo =
            decode_implicit(data.encap_content_info.content, "encapContentInfo")?;
        ensure!(content.e_content_type.0 == DATA, Malformed, "the content is not id-data");
        let payload = content.e_content.as_bytes();
        let certificates = elements(data.certificates.map_or(&[], |list| list.content))
            .read("the certificates", |certificate: Element| Ok(der.slice_ref(certificate.raw)))?;

        let mut signers: HashMap<_, Vec<_>> = HashMap::default();
        let infos = SetOf::<Field<SignerInfo>>::over(data.signer_infos.content).read("signerInfos", Ok)?;
        for info in &infos {
            if let Some(id) = info.get("a SignerInfo")?.issuer_and_serial_number {
                let issuer = Name::parse(der.slice_ref(id.issuer.raw)).within("a signer's issuer")?;
                let serial = der.slice_ref(id.serial_number.as_bytes());
                signers.entry((issuer.exact_key(), serial)).or_default().push(der.slice_ref(info.raw));
            }
        }
        let digests = Hash::ALL.map(|hash| hash.digest(payload).to_vec());
        Ok((Self { certificates, signer_info_count: infos.len(), digests, signers }, der.slice_ref(payload)))
    }

    pub fn signature_count(&self) -> usize {
        self.signers.values().map(Vec::len).sum()
    }

    /// Checks that at least one SignerInfo names the certificate, and that each of those verifies.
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
        let info: SignerInfo = decode(info, "the SignerInfo")?;
        ensure!(info.version == 1, Malformed, "the SignerInfo is not version 1");
        let fields: SignatureFields = decode_implicit(info.signature_fields.0, "the SignerInfo")?;
        let hash = Hash::from_id(fields.digest_algorithm.get("digestAlgorithm")?)?;
        let signature = fields.signature.get("the signature")?.as_bytes();

        // Old TRCs have id-ecPublicKey here, in place of a signature algorithm.
        let fits = fields.signature_algorithm.get("signatureAlgorithm")?.oid == KeyInfo::EC_OID
            || Algorithm::parse(fields.signature_algorithm.raw)? == Algorithm::Ecdsa(hash);
        ensure!(fits, Malformed, "signatureAlgorithm is not ECDSA with {}", hash.name());
        let attributes = fields.signed_attrs.clone().read("a signed attribute", Ok)?;
        let content_type: Oid = decode(only_value(&attributes, CONTENT_TYPE)?, "contentType")?;
        ensure!(content_type.0 == DATA, Malformed, "the contentType attribute is not id-data");
        let digest: &OctetStringRef = decode(only_value(&attributes, MESSAGE_DIGEST)?, "messageDigest")?;
        ensure!(digest.as_bytes() == self.digests[hash as usize], BadSignature, "it is for another payload");
        // RFC 5652 5.4: the attributes are signed as a SET, not under their implicit tag.
        key.verify(Algorithm::Ecdsa(hash), &write::element(tag::SET, &[fields.signed_attrs.rest]), signature)
            .map(drop)
    }
}

/// Returns the encoded values of the attribute `wanted`, which has to occur exactly once (RFC 5652 11.1
/// and 11.2).
fn only_value<'a>(attributes: &[Attribute<'a>], wanted: &[u8]) -> Result<&'a [u8]> {
    let mut found = attributes.iter().filter(|attribute| attribute.attribute_type.0 == wanted);
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only.values.rest),
        _ => bail!(Malformed, "it does not have one contentType and one messageDigest"),
    }
}

/// Signs `payload`, and returns a ContentInfo that carries both certificates. `signer` is the key of the
/// first.
pub fn seal(
    payload: &[u8],
    certificates: [&Certificate; 2],
    signer: &Signer,
    hash: Hash,
    time: Time,
) -> Result<Vec<u8>> {
    let attribute = |id, value: Vec<u8>| Item::encode(Kind::Csr, id, false, &value);
    let mut attributes = [
        attribute(CONTENT_TYPE, write::oid(DATA)),
        attribute(SIGNING_TIME, write::time(time)?),
        attribute(MESSAGE_DIGEST, write::element(tag::OCTET_STRING, &[&*hash.digest(payload)])),
    ];
    attributes.sort();
    let signature = signer.sign(&write::element(tag::SET, &attributes))?;
    let (own, digest_algorithm) = (certificates[0], write::sequence(&[write::oid(hash.oid())]));
    let signer_info = write::sequence(&[
        write::unsigned(1),
        write::sequence(&[&*own.issuer.der, &write::element(tag::INTEGER, &[&own.serial])]),
        digest_algorithm.clone(),
        write::element(tag::constructed(0), &attributes),
        signer.algorithm.to_der(),
        write::element(tag::OCTET_STRING, &[signature]),
    ]);
    let content = write::element(tag::constructed(0), &[write::element(tag::OCTET_STRING, &[payload])]);
    let mut carried = certificates.map(Certificate::der);
    carried.sort();
    let data = write::sequence(&[
        write::unsigned(1),
        write::element(tag::SET, &[digest_algorithm]),
        write::sequence(&[write::oid(DATA), content]),
        write::element(tag::constructed(0), &carried),
        write::element(tag::SET, &[signer_info]),
    ]);
    Ok(write::sequence(&[write::oid(SIGNED_DATA), write::element(tag::constructed(0), &[data])]))
}
