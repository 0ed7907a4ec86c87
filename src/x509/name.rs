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
        let text = self.text().and_then(prepare);
        with_length(key, |key| match &text {
            Some(text) => append_words(text.as_bytes(), key),
            None => key.extend_from_slice(self.value.raw),
        });
        text.is_some() || !self.is_string()
    }
}

/// Appends each word in lower case, after a zero byte, since spaces only separate words (RFC 4518 section
/// 2.6.1). No DER element starts with zero, so the result never equals a value that is kept as raw DER.
fn append_words(text: &[u8], key: &mut Vec<u8>) {
    for word in text.split(|c| *c == b' ').filter(|word| !word.is_empty()) {
        key.push(0);
        key.extend(word.iter().map(u8::to_ascii_lowercase));
    }
}

/// Appends the normal form of an RDN, and says whether all its values could be prepared.
fn append_rdn(rdn: SetOf<AttributeTypeAndValue>, key: &mut Vec<u8>) -> Result<bool> {
    ensure!(!rdn.is_empty(), Malformed, "a part of the name is empty");
    let mut comparable = true;
    let mut parts = rdn.read("an attribute of the name", |attribute| {
        let mut part = Vec::new();
        comparable &= Attribute::new(attribute)?.append_key(&mut part);
        Ok(part)
    })?;
    sort(&mut parts);
    with_length(key, |key| key.extend(parts.concat()));
    Ok(comparable)
}

/// `append_rdn` for the form that nearly every RDN has: one attribute of X.520, whose value is short, printable
/// ASCII with single spaces between its words. A trust file has hundreds, and this way is six times as quick.
///
/// Returns what follows the RDN. For any other form it appends nothing, and returns `None`.
fn append_usual_rdn<'a>(rdns: &'a [u8], key: &mut Vec<u8>) -> Option<&'a [u8]> {
    use tag::{OID, PRINTABLE_STRING, SEQUENCE, SET, UTF8_STRING};
    let (&head, rest) = rdns.split_first_chunk().filter(|_| features::STD.built)?;
    let [
        SET,
        set @ ..=127,
        SEQUENCE,
        sequence,
        OID,
        3,
        0x55,
        4,
        kind @ ..=127,
        UTF8_STRING | PRINTABLE_STRING,
        length @ ..=118,
    ] = head
    else {
        return None;
    };
    let (text, rest) =
        rest.split_at_checked(length.into()).filter(|_| [set, sequence] == [length + 9, length + 7])?;
    let start = key.len();
    key.extend_from_slice(&[0, 0, 0, length + 16, 0, 0, 0, 7, 0x55, 4, kind, 0, 0, 0, length + 5, 0]);
    key.extend_from_slice(text);
    let mut previous = 0;
    let is_usual = key[start + 16..].iter_mut().all(|c| {
        *c = FOLDED[usize::from(*c)];
        let fits = *c != NOT_PRINTABLE && *c | previous != 0;
        previous = *c;
        fits
    });
    if is_usual && previous != 0 {
        return Some(rest);
    }
    key.truncate(start);
    None
}

const NOT_PRINTABLE: u8 = 0xff;
/// Each character as `append_words` writes it.
static FOLDED: [u8; 256] = {
    let (mut table, mut c) = ([NOT_PRINTABLE; 256], b' ');
    while c <= b'~' {
        table[c as usize] = if c == b' ' { 0 } else { c.to_ascii_lowercase() };
        c += 1;
    }
    table
};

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
    if !features::PATH.built || text.bytes().all(|c| matches!(c, b' '..=b'~')) {
        return Some(text);
    }
    unicode::prepare(&text).map(Cow::Owned)
}

impl Name {
    pub fn parse(der: Bytes) -> Result<Self> {
        limits::NAME_BYTES.check(der.len())?;
        let mut key = Vec::with_capacity(der.len() + 32);
        let mut comparable = true;
        let mut rdns = decode::<RdnSequence>(&der, "the name")?;
        loop {
            while let Some(rest) = append_usual_rdn(rdns.rest, &mut key) {
                rdns.rest = rest;
            }
            let Some(rdn) = rdns.next() else { break };
            comparable &= append_rdn(rdn.named("a part of the name")?, &mut key)?;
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
    (oids::DOMAIN_COMPONENT, "DC"),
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
    fn the_quick_way_gives_the_same_key_or_nothing() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..50_000 {
            let mut text = vec![b'x'; random.choice([0, 0, 0, 115]).unwrap()];
            text.extend((0..random.usize(..6)).map(|_| random.choice(*b"  aAZ@[~!\x7f\0\xe9").unwrap()));
            let value = element(random.choice([tag::UTF8_STRING, tag::PRINTABLE_STRING]).unwrap(), &[text]);
            let mut rdns = element(tag::SET, &[sequence(&[element(tag::OID, &[oids::COMMON_NAME]), value])]);
            rdns.push(0);
            if random.bool() {
                let place = random.usize(..11);
                rdns[place] ^= 1 << random.u8(..8);
            }
            let (mut quickly, mut expected) = (vec![1], vec![1]);
            if let Some(rest) = append_usual_rdn(&rdns, &mut quickly) {
                let mut list = RdnSequence::over(&rdns);
                assert_eq!(append_rdn(list.next().unwrap().unwrap(), &mut expected), Ok(true));
                assert_eq!(rest, list.rest);
                taken += 1;
            }
            assert_eq!(quickly, expected, "{rdns:x?}");
        }
        assert!(taken > 1000);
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
