//! The signatures of a CMS SignedData (RFC 5652), for SCION's envelopes and for detached signatures on
//! data. Real signers do not always sort their SETs as DER demands, so any order is accepted, and the
//! bytes are verified as they came.

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::{IntRef, OctetStringRef};

use super::{Attribute, Certificate, Name, RdnSequence};
use crate::asn1::cms::SignedData;
use crate::asn1::oid::oid;
use crate::asn1::{Element, Field, Oid, Remainder, SetOf, decode, decode_implicit, elements, tag, write};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::crypto::{Algorithm, AlgorithmId, Hash, KeyInfo};

pub const DATA: &[u8] = oid!(rfc5911::ID_DATA);
pub const CONTENT_TYPE: &[u8] = oid!(rfc5911::ID_CONTENT_TYPE);
pub const MESSAGE_DIGEST: &[u8] = oid!(rfc5911::ID_MESSAGE_DIGEST);
const RSA_ENCRYPTION: &[u8] = oid!(rfc5912::RSA_ENCRYPTION);

/// The content that is signed (RFC 5652 5.2). A detached signature has no `eContent`.
///
/// ```text
/// EncapsulatedContentInfo ::= SEQUENCE {
///     eContentType  ContentType,
///     eContent      [0] EXPLICIT OCTET STRING OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct EncapsulatedContentInfo<'a> {
    e_content_type: Oid<'a>,
    #[asn1(context_specific = "0", optional = "true")]
    e_content: Option<&'a OctetStringRef>,
}

/// One signature (RFC 5652 5.3). The fields after `sid` are decoded only if that signer counts.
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
struct SignerInfoSyntax<'a> {
    version: u64,
    sid: Element<'a>,
    signature_fields: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for SignerInfoSyntax<'a> {}

/// The fields of a SignerInfo after `sid`.
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
struct SignatureFields<'a> {
    digest_algorithm: Field<'a, AlgorithmId<'a>>,
    #[asn1(context_specific = "0", optional = "true")]
    signed_attrs: Option<SetOf<'a, Attribute<'a>>>,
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

/// How a SignerInfo names its signer.
pub enum SignerId {
    IssuerAndSerial(Name, Bytes),
    /// A subjectKeyIdentifier.
    Key(Bytes),
}

pub struct SignerInfo {
    pub id: SignerId,
    version: u64,
    /// All that follows `sid`, undecoded.
    pub fields: Bytes,
}

/// Signed attributes, which are signed in place of the content.
#[derive(Clone)]
pub struct SignedAttributes {
    /// RFC 5652 5.4: they are signed as a SET, and not under their implicit tag.
    pub der: Vec<u8>,
    pub hash: Hash,
    /// What they say that the content's hash is.
    pub digest: Bytes,
}

/// A SignerInfo's signature, which has not been verified.
pub struct Signature {
    pub algorithm: Algorithm,
    pub bytes: Bytes,
    pub attributes: Option<SignedAttributes>,
}

/// The parts of a SignedData whose content is id-data.
pub struct Parts {
    pub content: Option<Bytes>,
    /// Undecoded.
    pub certificates: Vec<Bytes>,
    pub signers: Vec<SignerInfo>,
}

impl Parts {
    /// `data` was parsed from `der`.
    pub fn of(der: &Bytes, data: &SignedData) -> Result<Self> {
        SetOf::<AlgorithmId>::over(data.digest_algorithms.content).read("digestAlgorithms", Ok)?;
        let content: EncapsulatedContentInfo =
            decode_implicit(data.encap_content_info.content, "encapContentInfo")?;
        ensure!(content.e_content_type.0 == DATA, Malformed, "the content is not id-data");
        let certificates = elements(data.certificates.map_or(&[], |list| list.content))
            .read("the certificates", |certificate: Element| Ok(der.slice_ref(certificate.raw)))?;
        let signers =
            SetOf::<SignerInfoSyntax>::over(data.signer_infos.content).read("a SignerInfo", |info| {
                let id = match info.sid.tag {
                    tag::SEQUENCE => {
                        let id: IssuerAndSerialNumber = decode_implicit(info.sid.value, "a SignerInfo")?;
                        let issuer = Name::parse(der.slice_ref(id.issuer.raw)).within("a signer's issuer")?;
                        SignerId::IssuerAndSerial(issuer, der.slice_ref(id.serial_number.as_bytes()))
                    }
                    0x80 => SignerId::Key(der.slice_ref(info.sid.value)),
                    _ => bail!(
                        Malformed,
                        "a SignerInfo names its signer neither by issuer nor by key identifier"
                    ),
                };
                Ok(SignerInfo { id, version: info.version, fields: der.slice_ref(info.signature_fields.0) })
            })?;
        Ok(Self {
            content: content.e_content.map(|content| der.slice_ref(content.as_bytes())),
            certificates,
            signers,
        })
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

impl SignatureFields<'_> {
    fn hash(&self) -> Result<Hash> {
        Hash::from_id(self.digest_algorithm.get("digestAlgorithm")?)
    }

    fn algorithm(&self) -> Result<Algorithm> {
        // RFC 3370 3.2 lets the key's algorithm stand here for RSA. Old TRCs do the same for ECDSA.
        let algorithm = match self.signature_algorithm.get("signatureAlgorithm")?.oid {
            RSA_ENCRYPTION => Algorithm::RsaPkcs1(self.hash()?),
            KeyInfo::EC_OID => Algorithm::Ecdsa(self.hash()?),
            _ => Algorithm::parse(self.signature_algorithm.raw)?,
        };
        // RFC 9882 3.3: a pure algorithm has no hash of its own for digestAlgorithm to agree with.
        if !matches!(algorithm, Algorithm::Pure(_)) {
            let hash = self.hash()?;
            ensure!(
                algorithm.hash() == Some(hash),
                Malformed,
                "signatureAlgorithm is {algorithm}, and digestAlgorithm {}",
                hash.name()
            );
        }
        Ok(algorithm)
    }
}

impl SignerInfo {
    pub fn names(&self, certificate: &Certificate) -> bool {
        match &self.id {
            SignerId::IssuerAndSerial(issuer, serial) => {
                *issuer == certificate.issuer && *serial == certificate.serial
            }
            SignerId::Key(id) => certificate.subject_key_id.as_ref() == Some(id),
        }
    }

    pub fn signature(&self) -> Result<Signature> {
        let version = if let SignerId::Key(_) = self.id { 3 } else { 1 };
        ensure!(self.version == version, Malformed, "the SignerInfo is not version {version}");
        let fields: SignatureFields = decode_implicit(&self.fields, "the SignerInfo")?;
        let read = |set: &SetOf<Attribute>| {
            let (hash, attributes) = (fields.hash()?, set.clone().read("a signed attribute", Ok)?);
            let content_type: Oid = decode(only_value(&attributes, CONTENT_TYPE)?, "contentType")?;
            ensure!(content_type.0 == DATA, Malformed, "the contentType attribute is not id-data");
            let digest: &OctetStringRef = decode(only_value(&attributes, MESSAGE_DIGEST)?, "messageDigest")?;
            let (der, digest) =
                (write::element(tag::SET, &[set.rest]), self.fields.slice_ref(digest.as_bytes()));
            Ok(SignedAttributes { der, hash, digest })
        };
        Ok(Signature {
            attributes: fields.signed_attrs.as_ref().map(read).transpose()?,
            algorithm: fields.algorithm()?,
            bytes: self.fields.slice_ref(fields.signature.get("the signature")?.as_bytes()),
        })
    }
}
