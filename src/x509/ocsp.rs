//! The syntax of OCSP requests and responses (RFC 6960 section 4), for which x509-cert has no types. The
//! `revocation` module validates responses, and `ct` takes SCTs from them.

use der::DecodeValue;
use der::asn1::{IntRef, OctetStringRef};
use sha1::{Digest, Sha1};

use super::certificate::Certificate;
use super::item::Extensions;
use crate::asn1::oid::oid;
use crate::asn1::{Element, Field, NULL, Oid, SequenceOf, WholeBytes, decode, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::{AlgorithmId, Hash, KeyInfo};

const BASIC_RESPONSE: &[u8] = oid!(rfc6960::ID_PKIX_OCSP_BASIC);

/// The outermost structure, which is not signed (RFC 6960 section 4.2.1).
///
/// ```text
/// OCSPResponse ::= SEQUENCE {
///     responseStatus    OCSPResponseStatus,
///     responseBytes [0] EXPLICIT ResponseBytes OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct OcspResponse<'a> {
    response_status: Element<'a>,
    #[asn1(context_specific = "0", optional = "true")]
    response_bytes: Option<Field<'a, ResponseBytes<'a>>>,
}
impl<'a> der::Sequence<'a> for OcspResponse<'a> {}

/// A response with its type, of which only the basic one is in use (RFC 6960 section 4.2.1).
///
/// ```text
/// ResponseBytes ::= SEQUENCE { responseType OBJECT IDENTIFIER, response OCTET STRING }
/// ```
#[derive(DecodeValue)]
struct ResponseBytes<'a> {
    response_type: Oid<'a>,
    response: &'a OctetStringRef,
}
impl<'a> der::Sequence<'a> for ResponseBytes<'a> {}

/// The signed part of a response, with its signature (RFC 6960 section 4.2.1).
///
/// ```text
/// BasicOCSPResponse ::= SEQUENCE {
///     tbsResponseData    ResponseData,
///     signatureAlgorithm AlgorithmIdentifier,
///     signature          BIT STRING,
///     certs          [0] EXPLICIT SEQUENCE OF Certificate OPTIONAL }
/// ```
#[derive(DecodeValue)]
pub struct BasicResponse<'a> {
    pub tbs_response_data: Field<'a, ResponseData<'a>>,
    pub signature_algorithm: Field<'a, AlgorithmId<'a>>,
    pub signature: Field<'a, WholeBytes<'a>>,
    #[asn1(context_specific = "0", optional = "true")]
    pub certs: Option<Field<'a, SequenceOf<'a, Element<'a>>>>,
}
impl<'a> der::Sequence<'a> for BasicResponse<'a> {}

impl<'a> BasicResponse<'a> {
    /// Reads an OCSPResponse. If it is well formed but has no body, the inner error is the name of its
    /// responseStatus, such as "tryLater".
    pub fn parse(der: &'a [u8]) -> Result<core::result::Result<Self, &'static str>> {
        let OcspResponse { response_status, response_bytes } = decode(der, "the OCSP response")?;
        let body = match (response_status.raw, response_bytes) {
            ([tag::ENUMERATED, 1, 0], Some(body)) => body,
            ([tag::ENUMERATED, 1, 0], None) => return Ok(Err("successful")),
            ([tag::ENUMERATED, 1, 1], _) => return Ok(Err("malformedRequest")),
            ([tag::ENUMERATED, 1, 2], _) => return Ok(Err("internalError")),
            ([tag::ENUMERATED, 1, 3], _) => return Ok(Err("tryLater")),
            ([tag::ENUMERATED, 1, 5], _) => return Ok(Err("sigRequired")),
            ([tag::ENUMERATED, 1, 6], _) => return Ok(Err("unauthorized")),
            _ => return Ok(Err("an unknown error")),
        };
        let ResponseBytes { response_type, response } = body.get("responseBytes")?;
        ensure!(response_type.0 == BASIC_RESPONSE, Malformed, "the OCSP response is not a basic one");
        decode(response.as_bytes(), "BasicOCSPResponse").map(Ok)
    }
}

/// What an OCSP responder signs (RFC 6960 section 4.2.1).
///
/// ```text
/// ResponseData ::= SEQUENCE {
///     version            [0] EXPLICIT Version DEFAULT v1,
///     responderID            ResponderID,
///     producedAt             GeneralizedTime,
///     responses              SEQUENCE OF SingleResponse,
///     responseExtensions [1] EXPLICIT Extensions OPTIONAL }
/// ```
///
/// Times are left undecoded here, because responders write fractions of a second, which `Time` refuses.
#[derive(DecodeValue)]
pub struct ResponseData<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    pub version: Option<Field<'a, u64>>,
    pub responder_id: Element<'a>,
    _produced_at: Element<'a>,
    pub responses: SequenceOf<'a, SingleResponse<'a>>,
    #[asn1(context_specific = "1", optional = "true")]
    pub response_extensions: Option<Field<'a, Extensions<'a>>>,
}
impl<'a> der::Sequence<'a> for ResponseData<'a> {}

/// What a response says about one certificate (RFC 6960 section 4.2.1).
///
/// ```text
/// SingleResponse ::= SEQUENCE {
///     certID               CertID,
///     certStatus           CertStatus,
///     thisUpdate           GeneralizedTime,
///     nextUpdate       [0] EXPLICIT GeneralizedTime OPTIONAL,
///     singleExtensions [1] EXPLICIT Extensions OPTIONAL }
/// ```
#[derive(DecodeValue)]
pub struct SingleResponse<'a> {
    pub cert_id: Field<'a, CertId<'a>>,
    pub cert_status: Element<'a>,
    pub this_update: Element<'a>,
    #[asn1(context_specific = "0", optional = "true")]
    pub next_update: Option<Element<'a>>,
    #[asn1(context_specific = "1", optional = "true")]
    pub single_extensions: Option<Field<'a, Extensions<'a>>>,
}
impl<'a> der::Sequence<'a> for SingleResponse<'a> {}

/// How OCSP identifies a certificate (RFC 6960 section 4.1.1).
///
/// ```text
/// CertID ::= SEQUENCE {
///     hashAlgorithm  AlgorithmIdentifier,
///     issuerNameHash OCTET STRING,
///     issuerKeyHash  OCTET STRING,
///     serialNumber   CertificateSerialNumber }
/// ```
#[derive(DecodeValue)]
pub struct CertId<'a> {
    hash_algorithm: AlgorithmId<'a>,
    issuer_name_hash: &'a OctetStringRef,
    issuer_key_hash: &'a OctetStringRef,
    serial_number: IntRef<'a>,
}
impl<'a> der::Sequence<'a> for CertId<'a> {}

impl<'a> CertId<'a> {
    pub fn serial(&self) -> &'a [u8] {
        self.serial_number.as_bytes()
    }

    pub fn has_known_hash(&self) -> bool {
        self.hash_algorithm.oid == Hash::SHA1_OID || Hash::from_id(self.hash_algorithm).is_ok()
    }

    /// Whether this identifies the certificate. If `issuer` is `None`, issuerKeyHash is not compared.
    pub fn names(&self, certificate: &Certificate, issuer: Option<&Certificate>) -> Result<bool> {
        let hashes_to = |bytes: &[u8], hash: &OctetStringRef| match self.hash_algorithm.oid {
            Hash::SHA1_OID => *Sha1::digest(bytes) == *hash.as_bytes(),
            _ => {
                Hash::from_id(self.hash_algorithm).is_ok_and(|known| *known.digest(bytes) == *hash.as_bytes())
            }
        };
        let issuer_key = issuer.map(|issuer| KeyInfo::parse(&issuer.key)).transpose()?;
        Ok(self.serial_number.as_bytes() == certificate.serial
            && hashes_to(&certificate.issuer.der, self.issuer_name_hash)
            && issuer_key.is_none_or(|info| hashes_to(info.key, self.issuer_key_hash)))
    }
}

/// An OCSPRequest for one certificate, as RFC 5019 2.1 has it: hashed with SHA-1, which every
/// responder takes, and without a nonce, so that a cache can answer.
pub fn request_for(certificate: &Certificate, issuer: &Certificate) -> Result<Vec<u8>> {
    crate::base::features::PATH.require()?;
    ensure!(
        certificate.issuer == issuer.subject && issuer.may_be_key(certificate.authority_key_id.as_ref()),
        NoPath,
        "{certificate} was not issued by {issuer}"
    );
    let hashed = |bytes: &[u8]| write::element(tag::OCTET_STRING, &[Sha1::digest(bytes)]);
    let cert_id = write::sequence(&[
        write::sequence(&[&write::oid(Hash::SHA1_OID)[..], NULL]),
        hashed(&certificate.issuer.der),
        hashed(KeyInfo::parse(&issuer.key)?.key),
        write::element(tag::INTEGER, &[&certificate.serial]),
    ]);
    // Request, requestList, TBSRequest and OCSPRequest each have this one field.
    Ok((0..4).fold(cert_id, |inner, _| write::sequence(&[inner])))
}
