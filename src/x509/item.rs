//! Extensions and CSR attributes, which are looked up and spliced in the same way.

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::OctetStringRef;

use crate::asn1::{Element, Field, Named, Oid, SequenceOf, SetOf, decode, elements, oid, tag, write};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::input::Kind;

/// An extension of a certificate, CRL or OCSP response (RFC 5280 section 4.1).
///
/// ```text
/// Extension ::= SEQUENCE {
///     extnID    OBJECT IDENTIFIER,
///     critical  BOOLEAN DEFAULT FALSE,
///     extnValue OCTET STRING }
/// ```
///
/// DER omits a `critical` that is false, but deployed CAs write it, so it is accepted. x509-cert's type
/// refuses an identifier made from a UUID.
#[derive(DecodeValue)]
pub struct Extension<'a> {
    extn_id: Oid<'a>,
    #[asn1(default = "Default::default")]
    critical: bool,
    extn_value: &'a OctetStringRef,
}
impl<'a> der::Sequence<'a> for Extension<'a> {}

/// `Extensions ::= SEQUENCE SIZE (1..MAX) OF Extension` (RFC 5280 section 4.1). Deployed tools write an
/// empty list, so that is accepted, and means no extensions.
pub type Extensions<'a> = SequenceOf<'a, Field<'a, Extension<'a>>>;

/// An attribute of a CSR (RFC 2986 section 4.1) or of a CMS signer (RFC 5652 section 5.3).
///
/// ```text
/// Attribute ::= SEQUENCE { attrType OBJECT IDENTIFIER, attrValues SET OF AttributeValue }
/// ```
///
/// x509-cert's type refuses an identifier made from a UUID.
#[derive(DecodeValue)]
pub struct Attribute<'a> {
    pub attribute_type: Oid<'a>,
    pub values: SetOf<'a, Element<'a>>,
}
impl<'a> der::Sequence<'a> for Attribute<'a> {}

/// An extension, or an attribute of a CSR.
#[derive(Clone)]
pub struct Item {
    pub oid: Bytes,
    pub critical: bool,
    /// The content of `extnValue`, or all of an attribute's values.
    pub value: Bytes,
    pub raw: Bytes,
}

impl Item {
    /// Parses a list of extensions. `list` must be a slice of `owner`, whose buffer the items then share.
    pub fn parse_extensions(owner: &Bytes, list: Extensions) -> Result<Vec<Self>> {
        let mut items = Vec::with_capacity(10);
        for field in list {
            let field = field.named("an extension")?;
            let Extension { extn_id, critical, extn_value } = field.get("an extension")?;
            Self::push(&mut items, owner, [extn_id.0, extn_value.as_bytes(), field.raw], critical)?;
        }
        Ok(items)
    }

    pub fn parse_optional_extensions(owner: &Bytes, field: Option<Field<Extensions>>) -> Result<Vec<Self>> {
        field.map_or(Ok(Vec::new()), |field| Self::parse_extensions(owner, field.get("the extensions")?))
    }

    pub(super) fn parse_attributes(owner: &Bytes, list: SetOf<Field<Attribute>>) -> Result<Vec<Self>> {
        let mut items = Vec::new();
        for field in list {
            let field = field.named("an attribute")?;
            let Attribute { attribute_type, values } = field.get("an attribute")?;
            Self::push(&mut items, owner, [attribute_type.0, values.rest, field.raw], false)?;
        }
        Ok(items)
    }

    fn push(items: &mut Vec<Self>, owner: &Bytes, spans: [&[u8]; 3], critical: bool) -> Result<()> {
        let [oid, value, raw] = spans.map(|span| owner.slice_ref(span));
        // RFC 5280 section 4.2 forbids duplicates: two verifiers might each act on a different one.
        ensure!(
            Self::find(items, &oid).is_none(),
            Malformed,
            "the extension or attribute {} appears twice",
            oid::to_dotted(&oid)
        );
        items.push(Self { oid, critical, value, raw });
        limits::EXTENSIONS.check(items.len())
    }

    /// Encodes an attribute if `kind` is a CSR, and otherwise an extension.
    pub fn encode(kind: Kind, oid: &[u8], critical: bool, value: &[u8]) -> Vec<u8> {
        let flag = if critical { vec![tag::BOOLEAN, 1, 0xff] } else { Vec::new() };
        let wrapper = if kind == Kind::Csr { tag::SET } else { tag::OCTET_STRING };
        write::sequence(&[write::oid(oid), flag, write::element(wrapper, &[value])])
    }

    /// Encodes this extension with another value. Its identifier and criticality keep their exact bytes.
    pub fn with_value(&self, value: &[u8]) -> Result<Vec<u8>> {
        let content = decode::<Element>(&self.raw, "the extension")?.value;
        let kept = elements(content).flatten().take_while(|field| field.tag != tag::OCTET_STRING);
        let value = write::element(tag::OCTET_STRING, &[value]);
        Ok(write::sequence(&kept.map(|field| field.raw).chain([&*value]).collect::<Vec<_>>()))
    }

    pub fn find<'a>(items: &'a [Self], oid: &[u8]) -> Option<&'a Self> {
        items.iter().find(|item| item.oid == oid)
    }
}
