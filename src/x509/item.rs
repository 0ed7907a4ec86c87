//! Extensions and CSR attributes, which are looked up and spliced in the same way.

use bytes::Bytes;
use der::DecodeValue;
use der::asn1::OctetStringRef;

use crate::asn1::{Element, Field, Named, Oid, SequenceOf, SetOf, decode, elements, oid, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{features, limits};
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

/// An extension's identifier, whether it is critical, and its value.
type ExtensionParts<'a> = (&'a [u8], bool, &'a [u8]);

fn any_extension<'a>(field: Field<'a, Extension<'a>>) -> Result<ExtensionParts<'a>> {
    let Extension { extn_id, critical, extn_value } = field.get("an extension")?;
    Ok((extn_id.0, critical, extn_value.as_bytes()))
}

/// The same in a quarter of the time, for an extension in strict DER. Firmware would rather be small.
fn usual_extension(raw: &[u8]) -> Option<ExtensionParts<'_>> {
    let whole = Element::usual(raw).filter(|whole| features::STD.built && whole.tag == tag::SEQUENCE)?;
    let id = Element::usual(whole.value).filter(|id| id.tag == tag::OID && oid::is_valid(id.value))?;
    let (critical, rest) = match &whole.value[id.raw.len()..] {
        [tag::BOOLEAN, 1, 0xff, rest @ ..] => (true, rest),
        rest => (false, rest),
    };
    let value = Element::usual(rest).filter(|value| value.tag == tag::OCTET_STRING)?;
    (value.raw.len() == rest.len() && whole.raw.len() == raw.len()).then_some((
        id.value,
        critical,
        value.value,
    ))
}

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
            let (id, critical, value) =
                usual_extension(field.raw).map_or_else(|| any_extension(field), Ok)?;
            Self::push(&mut items, owner, [id, value, field.raw], critical)?;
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
        items.iter().find(|item| oid::same(&item.oid, oid))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_reads_an_extension_as_der_does_or_not_at_all() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..50_000 {
            let value = vec![4; random.choice([0, 2, 127, 300]).unwrap()];
            let mut raw = Item::encode(Kind::Certificate, &[0x55, 0x1d, 0x13], random.bool(), &value);
            for _ in 0..random.usize(..3) {
                let place = random.usize(..raw.len().min(16));
                raw[place] = random.choice([raw[place] ^ 0x80, raw[place].wrapping_sub(1), 0, 1, 4]).unwrap();
            }
            if let Some(quickly) = usual_extension(&raw) {
                assert_eq!(Ok(quickly), any_extension(decode(&raw, "it").unwrap()), "{raw:x?}");
                taken += 1;
            }
        }
        assert!((10_000..40_000).contains(&taken));
    }
}
