//! Extensions and CSR attributes, which are looked up and spliced in the same way.

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::OctetStringRef;

use crate::asn1::{Element, Field, Named, Oid, SequenceOf, SetOf, decode, elements, oid, tag, write};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::input::Kind;

/// RFC 5280 4.1. DER omits a `critical` that is false, but deployed CAs write it.
#[derive(DecodeValue)]
pub struct Extension<'a> {
    extn_id: Oid<'a>,
    #[asn1(default = "Default::default")]
    critical: bool,
    extn_value: &'a OctetStringRef,
}
impl<'a> der::Sequence<'a> for Extension<'a> {}

/// RFC 5280 forbids an empty list, but deployed tools write one, and it means the same as none.
pub type Extensions<'a> = SequenceOf<'a, Field<'a, Extension<'a>>>;

/// RFC 2986 4.1, and RFC 5652 5.3.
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
    /// The list's bytes lie inside `owner`.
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
        // RFC 5280 4.2. Two readers could otherwise each believe a different one.
        ensure!(
            Self::find(items, &oid).is_none(),
            Malformed,
            "the extension or attribute {} appears twice",
            oid::to_dotted(&oid)
        );
        items.push(Self { oid, critical, value, raw });
        limits::EXTENSIONS.check(items.len())
    }

    /// An attribute for a CSR, and otherwise an extension.
    pub fn encode(kind: Kind, oid: &[u8], critical: bool, value: &[u8]) -> Vec<u8> {
        let flag = if critical { vec![tag::BOOLEAN, 1, 0xff] } else { Vec::new() };
        let wrapper = if kind == Kind::Csr { tag::SET } else { tag::OCTET_STRING };
        write::sequence(&[write::oid(oid), flag, write::element(wrapper, &[value])])
    }

    /// This extension with another value, and all else byte for byte.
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
