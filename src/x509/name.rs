//! Distinguished names, and how RFC 5280 7.1 compares them.

use alloc::borrow::Cow;
use core::fmt;

use bytes::Bytes;
use der::DecodeValue;

use super::{oids, unicode};
use crate::asn1::oid::{self, oid};
use crate::asn1::{Element, Named, Oid, SequenceOf, SetOf, decode, tag};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::sorting::sort;
use crate::base::text::{escape_with, hex};
use crate::base::{features, limits};

/// A distinguished name (RFC 5280 section 4.1.2.4).
///
/// ```text
/// RDNSequence ::= SEQUENCE OF RelativeDistinguishedName
/// RelativeDistinguishedName ::= SET SIZE (1..MAX) OF AttributeTypeAndValue
/// ```
///
/// x509-cert's types for a name and its parts refuse a UniversalString, which RFC 5280 allows.
pub type RdnSequence<'a> = SequenceOf<'a, SetOf<'a, AttributeTypeAndValue<'a>>>;

/// One attribute of a name (RFC 5280 section 4.1.2.4).
///
/// ```text
/// AttributeTypeAndValue ::= SEQUENCE { type AttributeType, value AttributeValue }
/// ```
#[derive(DecodeValue)]
pub struct AttributeTypeAndValue<'a> {
    attribute_type: Oid<'a>,
    value: Element<'a>,
}
impl<'a> der::Sequence<'a> for AttributeTypeAndValue<'a> {}

/// A distinguished name, with a normal form of it that serves as the key for comparisons and lookups.
#[derive(Clone)]
pub struct Name {
    pub der: Bytes,
    /// The normal form of each RDN, after its length. Equal names have equal keys, and a name lies in a
    /// subtree if the subtree's key is a prefix of its own.
    key: Vec<u8>,
    /// False if RFC 4518 cannot prepare one of its strings. That string then matches only itself.
    pub comparable: bool,
}

/// One attribute of a name, such as its common name.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub oid: &'a [u8],
    pub value: Element<'a>,
}

impl<'a> Attribute<'a> {
    fn new(AttributeTypeAndValue { attribute_type, value }: AttributeTypeAndValue<'a>) -> Result<Self> {
        // BER allows a string in several pieces. Other software would join them, and see a name that we
        // did not check.
        ensure!(
            !matches!(value.tag, 0x20..tag::SEQUENCE | 0x32..0x40),
            Malformed,
            "an attribute's value is in pieces"
        );
        Ok(Self { oid: attribute_type.0, value })
    }

    pub fn is_string(&self) -> bool {
        matches!(self.value.tag, tag::UTF8_STRING | tag::NUMERIC_STRING..=tag::IA5_STRING | tag::GRAPHIC_STRING..=tag::BMP_STRING)
    }

    /// The value, if it is a well-formed string.
    pub fn text(&self) -> Option<Cow<'a, str>> {
        let bytes = self.value.value;
        let wide = |width: usize| {
            let scalar =
                |unit: &[u8]| char::from_u32(unit.iter().fold(0, |n, byte| n << 8 | u32::from(*byte)));
            bytes.chunks(width).map(|unit| scalar(unit).filter(|_| unit.len() == width)).collect()
        };
        match self.value.tag {
            tag::BMP_STRING => wide(2),
            tag::UNIVERSAL_STRING => wide(4),
            // The standard says T.61, but in practice CAs write Latin-1.
            tag::TELETEX_STRING => wide(1),
            tag::UTF8_STRING => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            tag::NUMERIC_STRING | tag::PRINTABLE_STRING | tag::IA5_STRING | tag::VISIBLE_STRING
                if bytes.is_ascii() =>
            {
                str::from_utf8(bytes).ok().map(Cow::Borrowed)
            }
            _ => None,
        }
    }

    /// Appends the normal form, and says whether the value could be prepared.
    fn append_key(&self, key: &mut Vec<u8>) -> bool {
        with_length(key, |key| key.extend_from_slice(self.oid));
        let is_plain = matches!(self.value.tag, tag::UTF8_STRING | tag::PRINTABLE_STRING)
            && is_printable_ascii(self.value.value);
        if is_plain {
            with_length(key, |key| append_words(self.value.value, key));
            return true;
        }
        let text = self.text().and_then(prepare);
        with_length(key, |key| match &text {
            Some(text) => append_words(text.as_bytes(), key),
            None => key.extend_from_slice(self.value.raw),
        });
        text.is_some() || !self.is_string()
    }
}

/// The loop has no early exit, so that the compiler can check many bytes at a time.
fn is_printable_ascii(text: &[u8]) -> bool {
    text.iter().fold(true, |all, c| all & matches!(c, b' '..=b'~'))
}

/// Appends each word in lower case, after a zero byte, since spaces only separate words (RFC 4518 section
/// 2.6.1). No DER element starts with zero, so the result never equals a value that is kept as raw DER.
fn append_words(text: &[u8], key: &mut Vec<u8>) {
    let is_tidy = text.first().is_some_and(|first| *first != b' ')
        && text.last() != Some(&b' ')
        && !text.iter().zip(&text[1..]).fold(false, |any, pair| any | (pair == (&b' ', &b' ')));
    let mut append = |words: &[u8]| {
        key.push(0);
        key.extend(words.iter().map(|c| if *c == b' ' { 0 } else { c.to_ascii_lowercase() }));
    };
    // Nearly every value has single spaces, and so can go in one piece.
    match is_tidy {
        true => append(text),
        false => text.split(|c| *c == b' ').filter(|word| !word.is_empty()).for_each(append),
    }
}

fn with_length(key: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = key.len();
    key.extend([0; 4]);
    fill(key);
    let length = (key.len() - start) as u32;
    key[start..start + 4].copy_from_slice(&length.to_be_bytes());
}

/// Maps, normalises and checks a string as RFC 4518 sections 2.2 to 2.4 say. The caller folds ASCII case,
/// so that a plain ASCII name needs no copy.
fn prepare(text: Cow<str>) -> Option<Cow<str>> {
    // A SCION-only build is spared Unicode's tables; outside ASCII its names have to match exactly.
    if !features::PATH.built || is_printable_ascii(text.as_bytes()) {
        return Some(text);
    }
    unicode::prepare(&text).map(Cow::Owned)
}

impl Name {
    pub fn parse(der: Bytes) -> Result<Self> {
        limits::NAME_BYTES.check(der.len())?;
        let mut key = Vec::with_capacity(der.len() + 32);
        let mut comparable = true;
        for rdn in decode::<RdnSequence>(&der, "the name")? {
            let mut rdn = rdn.named("a part of the name")?;
            let first = rdn.next().ok_or_else(|| error!(Malformed, "a part of the name is empty"))?;
            let first = Attribute::new(first.named("an attribute of the name")?)?;
            let others = rdn.read("an attribute of the name", Attribute::new)?;
            with_length(&mut key, |key| {
                if others.is_empty() {
                    comparable &= first.append_key(key);
                    return;
                }
                let mut parts = vec![Vec::new(); others.len() + 1];
                for (attribute, part) in others.iter().chain([&first]).zip(&mut parts) {
                    comparable &= attribute.append_key(part);
                }
                sort(&mut parts);
                key.extend(parts.concat());
            });
        }
        Ok(Self { der, key, comparable })
    }

    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// A stricter key for comparing names: it ignores the ASN.1 string types, but not case or spacing.
    pub fn exact_key(&self) -> Vec<u8> {
        let mut key = Vec::with_capacity(self.der.len());
        for rdn in self.rdns() {
            let part = |attribute: Attribute| {
                let (mut part, text) = (Vec::new(), attribute.text());
                with_length(&mut part, |part| part.extend(attribute.oid));
                part.push(text.is_some().into());
                with_length(&mut part, |part| {
                    part.extend(text.as_ref().map_or(attribute.value.raw, |text| text.as_bytes()))
                });
                part
            };
            let mut parts: Vec<_> = rdn.map(part).collect();
            sort(&mut parts);
            with_length(&mut key, |key| key.extend(parts.concat()));
        }
        key
    }

    pub fn is_empty(&self) -> bool {
        self.key.is_empty()
    }

    /// RFC 5280 7.1: whether `base` is the start of this name.
    pub fn is_within(&self, base: &Self) -> bool {
        self.key.starts_with(&base.key)
    }

    /// The RDNs, each as its attributes. `parse` has seen that every read succeeds.
    fn rdns(&self) -> impl Iterator<Item = impl Iterator<Item = Attribute<'_>>> {
        let rdns = decode::<RdnSequence>(&self.der, "the name").into_iter().flatten().flatten();
        rdns.map(|rdn| rdn.flatten().flat_map(Attribute::new))
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.rdns().flatten()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

const SHORT_NAMES: [(&[u8], &str); 11] = [
    (oids::COMMON_NAME, "CN"),
    (oid!(rfc4519::SERIAL_NUMBER), "serialNumber"),
    (oid!(rfc4519::COUNTRY_NAME), "C"),
    (oid!(rfc4519::LOCALITY_NAME), "L"),
    (oid!(rfc4519::ST), "ST"),
    (oid!(rfc4519::ORGANIZATION_NAME), "O"),
    (oid!(rfc4519::ORGANIZATIONAL_UNIT_NAME), "OU"),
    (oid!(rfc4519::USER_ID), "UID"),
    (oid!(rfc4519::DOMAIN_COMPONENT), "DC"),
    (oids::EMAIL_ADDRESS, "emailAddress"),
    (oid!("1.3.6.1.4.1.55324.1.2.1"), "ISD-AS"),
];

/// An attribute's type, from its short name as a name prints it, or from dotted text.
pub fn attribute_type(text: &str) -> Result<Vec<u8>> {
    let known = SHORT_NAMES.iter().find(|(_, short)| short.eq_ignore_ascii_case(text));
    known.map_or_else(|| oid::from_dotted(text), |(id, _)| Ok(id.to_vec()))
}

/// In the certificate's own order, escaped so that no value can pose as another attribute.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut separator = "";
        for rdn in self.rdns() {
            for attribute in rdn {
                match SHORT_NAMES.iter().find(|(id, _)| *id == attribute.oid) {
                    Some((_, short)) => write!(f, "{separator}{short}=")?,
                    None => write!(f, "{separator}{}=", oid::to_dotted(attribute.oid))?,
                }
                match attribute.text() {
                    Some(text) => f.write_str(&escape_with(text.as_bytes(), &[',', '+', '"', '#']))?,
                    None => write!(f, "#{}", hex(attribute.value.raw))?,
                }
                separator = "+";
            }
            separator = ", ";
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asn1::write::{element, sequence};

    /// A name of common names; each inner slice is one RDN.
    fn name(rdns: &[&[(u8, &[u8])]]) -> Name {
        let attribute = |(tag, value): &(u8, &[u8])| {
            sequence(&[element(tag::OID, &[oids::COMMON_NAME]), element(*tag, &[value])])
        };
        let rdn = |rdn: &&[(u8, &[u8])]| element(tag::SET, &rdn.iter().map(attribute).collect::<Vec<_>>());
        Name::parse(sequence(&rdns.iter().map(rdn).collect::<Vec<_>>()).into()).unwrap()
    }

    fn utf8(text: &str) -> Name {
        name(&[&[(tag::UTF8_STRING, text.as_bytes())]])
    }

    #[test]
    fn case_spacing_normal_form_and_string_type_do_not_count() {
        assert!(utf8("Good  CA ") == name(&[&[(tag::PRINTABLE_STRING, b" good ca")]]));
        assert!(utf8("STRASSE\u{a0}E\u{301}") == utf8("stra\u{ad}ße é"));
        assert!(utf8("É") == name(&[&[(tag::BMP_STRING, b"\0\xe9")]]));
        assert!(utf8("É") == name(&[&[(tag::UNIVERSAL_STRING, b"\0\0\0\xe9")]]));
        assert!(utf8("É") == name(&[&[(tag::TELETEX_STRING, b"\xe9")]]));
        assert!(utf8("good ca") != utf8("goodca") && utf8("e") != utf8("é"));
    }

    #[test]
    fn order_counts_between_rdns_but_not_inside_one() {
        let (a, b) = ((tag::UTF8_STRING, &b"a"[..]), (tag::UTF8_STRING, &b"b"[..]));
        assert!(name(&[&[a, b]]) == name(&[&[b, a]]));
        assert!(name(&[&[a], &[b]]) != name(&[&[b], &[a]]));
        assert!(name(&[&[a], &[b]]).is_within(&name(&[&[a]])));
        assert!(!name(&[&[a, b]]).is_within(&name(&[&[a]])));
        assert!(!utf8("ab").is_within(&utf8("a")));
    }

    #[test]
    fn a_string_that_cannot_be_prepared_matches_only_itself() {
        let private = utf8("A\u{e000}");
        assert!(!private.comparable && private == utf8("A\u{e000}") && private != utf8("a\u{e000}"));
    }

    #[test]
    fn a_value_cannot_pose_as_another_attribute() {
        assert_eq!(utf8("a, O=Bank\0.x").to_string(), r"CN=a\, O=Bank\x00.x");
    }
}
