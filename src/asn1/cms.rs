//! The outline of CMS SignedData (RFC 5652), which is both a PKCS#7 bundle and a signed envelope.
//!
//! NSS and Java write a bundle's outer layers with BER's indefinite length, so those layers are
//! [`Layer`]s. What lies inside them is DER.

use der::{Choice, Decode, DecodeValue, ErrorKind, Length, Reader, Tag, Tagged};

use super::cursor::read_whole;
use super::element::Element;
use super::field::{Field, decode, decode_implicit};
use super::oid::{Oid, oid};
use super::tag::{SEQUENCE, SET, constructed};
use crate::base::error::Result;

pub const SIGNED_DATA: &[u8] = oid!(rfc5911::ID_SIGNED_DATA);
/// ContentInfo, its content, SignedData, and one of its fields.
const MOST_INDEFINITE_LAYERS: u8 = 4;

/// The outermost structure of CMS (RFC 5652 section 3). x509-cert has no types for CMS.
///
/// ```text
/// ContentInfo ::= SEQUENCE {
///     contentType ContentType,
///     content [0] EXPLICIT ANY DEFINED BY contentType }
/// ```
#[derive(DecodeValue)]
struct ContentInfo<'a> {
    content_type: Field<'a, Oid<'a>>,
    content: Layer<'a, { constructed(0) }>,
}

/// Content with its signatures, certificates and CRLs (RFC 5652 section 5.1).
///
/// ```text
/// SignedData ::= SEQUENCE {
///     version          CMSVersion,
///     digestAlgorithms DigestAlgorithmIdentifiers,
///     encapContentInfo EncapsulatedContentInfo,
///     certificates [0] IMPLICIT CertificateSet OPTIONAL,
///     crls         [1] IMPLICIT RevocationInfoChoices OPTIONAL,
///     signerInfos      SignerInfos }
/// ```
#[derive(DecodeValue)]
pub struct SignedData<'a> {
    pub version: u64,
    pub digest_algorithms: Layer<'a, SET>,
    pub encap_content_info: Layer<'a, SEQUENCE>,
    pub certificates: Option<Layer<'a, { constructed(0) }>>,
    pub crls: Option<Layer<'a, { constructed(1) }>>,
    pub signer_infos: Layer<'a, SET>,
}

impl<'a> SignedData<'a> {
    /// Reads a whole ContentInfo. Also says whether every layer has a definite length.
    pub fn parse(bytes: &'a [u8]) -> Result<(Self, bool)> {
        let outer: Layer<SEQUENCE> = decode(bytes, "ContentInfo")?;
        let info: ContentInfo = decode_implicit(outer.content, "ContentInfo")?;
        ensure!(info.content_type.get("contentType")?.0 == SIGNED_DATA, Malformed, "it is not SignedData");
        let inner: Layer<SEQUENCE> = decode(info.content.content, "SignedData")?;
        let data: Self = decode_implicit(inner.content, "SignedData")?;
        let definite = [
            outer.is_definite,
            info.content.is_definite,
            inner.is_definite,
            data.digest_algorithms.is_definite,
            data.encap_content_info.is_definite,
            data.certificates.is_none_or(|layer| layer.is_definite),
            data.crls.is_none_or(|layer| layer.is_definite),
            data.signer_infos.is_definite,
        ];
        Ok((data, !definite.contains(&false)))
    }
}

/// A constructed element with the identifier octet `TAG`, whose length may be indefinite.
#[derive(Clone, Copy)]
pub struct Layer<'a, const TAG: u8> {
    pub content: &'a [u8],
    is_definite: bool,
}

fn next_two<'a>(reader: &impl Reader<'a>) -> der::Result<[u8; 2]> {
    let mut bytes = [0; 2];
    reader.peek_into(&mut bytes).map(|()| bytes)
}

/// Reads an element of indefinite length up to its two closing zeros, and gives its content.
fn read_indefinite<'a>(reader: &mut impl Reader<'a>, layers_left: u8) -> der::Result<&'a [u8]> {
    const TWO: Length = Length::new(2);
    let layers_left = layers_left.checked_sub(1).ok_or(ErrorKind::IndefiniteLength)?;
    reader.read_slice(TWO)?;
    let mut start = reader.clone();
    loop {
        match next_two(reader)? {
            [0, 0] => break,
            [_, 0x80] => _ = read_indefinite(reader, layers_left)?,
            _ => _ = Element::decode(reader)?,
        }
    }
    let content = start.read_slice((reader.position() - start.position())?)?;
    reader.read_slice(TWO).map(|_| content)
}

impl<'a, const TAG: u8> Decode<'a> for Layer<'a, TAG> {
    type Error = der::Error;

    fn decode<R: Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        Tag::peek(reader)?.assert_eq(read_whole(&[TAG])?)?;
        Ok(match next_two(reader)? {
            [_, 0x80] => {
                Self { content: read_indefinite(reader, MOST_INDEFINITE_LAYERS)?, is_definite: false }
            }
            _ => Self { content: Element::decode(reader)?.value, is_definite: true },
        })
    }
}

impl<'a, const TAG: u8> Choice<'a> for Layer<'a, TAG> {
    fn can_decode(tag: Tag) -> bool {
        read_whole(&[TAG]) == Ok(tag)
    }
}

impl<const TAG: u8> Tagged for Layer<'_, TAG> {
    fn tag(&self) -> Tag {
        read_whole(&[TAG]).unwrap_or(Tag::Null)
    }
}
