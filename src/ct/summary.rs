//! What a monitor wants to know of a logged certificate.
//!
//! Logs hold certificates that no verifier accepts, and a misissued one is the most likely to be
//! malformed. So this reads only as far as it has to, judges nothing, and keeps what it found before
//! a fault.

use alloc::borrow::Cow;

use bytes::Bytes;

use super::entry::Leaf;
use crate::asn1::{Element, tag};
use crate::base::prelude::*;
use crate::base::text::escape;
use crate::base::time::Time;
use crate::x509::{Name, NameAttribute, oids};

const DNS_NAME: u8 = tag::primitive(2);

/// The elements in some bytes. Unlike `der`, it takes a length that is longer than it need be.
struct Elements<'a>(&'a [u8]);

impl<'a> Elements<'a> {
    #[inline]
    fn take(&mut self) -> Option<Element<'a>> {
        let (&[tag, first], mut rest) = self.0.split_first_chunk()?;
        // A tag number over 30 takes more bytes, which would be misread as the length.
        (tag & 0x1f != 0x1f).then_some(())?;
        let length = match first {
            ..0x80 => first.into(),
            0x80 => return None,
            _ => (rest.split_off(..usize::from(first & 0x7f))?.iter())
                .try_fold(0, |length: usize, byte| Some(length.checked_mul(256)? | usize::from(*byte)))?,
        };
        let value = rest.split_off(..length)?;
        Some(Element { tag, value, raw: self.0.split_off(..self.0.len() - rest.len())? })
    }

    /// The inside of the next element.
    fn enter(&mut self, tag: u8) -> Option<Self> {
        self.take().filter(|element| element.tag == tag).map(|element| Self(element.value))
    }

    /// Visits every element, even after a visit fails. Returns `None` if one failed, or if the bytes are
    /// cut off.
    fn each(mut self, mut visit: impl FnMut(Element<'a>) -> Option<()>) -> Option<()> {
        let mut outcome = Some(());
        while !self.0.is_empty() {
            outcome = visit(self.take()?).and(outcome);
        }
        outcome
    }
}

/// The fields of a logged certificate, taken from the leaf, which the log's tree covers.
#[derive(Default)]
pub struct Summary<'a> {
    /// False if a part could not be read, so that the certificate may have more names than `names` lists.
    pub readable: bool,
    /// The subject's common names, then the dNSNames.
    pub names: Vec<Cow<'a, [u8]>>,
    pub serial: Option<&'a [u8]>,
    issuer: &'a [u8],
    validity: &'a [u8],
}

impl<'a> Summary<'a> {
    pub fn of(leaf: &Leaf<'a>) -> Self {
        let mut summary = Self::default();
        summary.readable = summary.read(leaf).is_some();
        summary
    }

    fn read(&mut self, leaf: &Leaf<'a>) -> Option<()> {
        let outer = Elements(leaf.der).enter(tag::SEQUENCE);
        let mut fields = if leaf.is_precertificate { outer? } else { outer?.enter(tag::SEQUENCE)? };
        if fields.0.first() == Some(&tag::constructed(0)) {
            fields.take()?;
        }
        self.serial = Some(fields.take()?.value);
        let _algorithm = fields.take()?;
        self.issuer = fields.take()?.raw;
        self.validity = fields.take()?.value;
        let subject = self.read_subject(fields.take()?);
        let _key = fields.take()?;
        let extensions = fields.each(|field| match field.tag == tag::constructed(3) {
            true => {
                Elements(field.value).each(|list| Elements(list.value).each(|one| self.read_extension(one)))
            }
            false => Some(()),
        });
        subject.and(extensions)
    }

    fn read_subject(&mut self, subject: Element<'a>) -> Option<()> {
        Elements(subject.value).each(|rdn| {
            Elements(rdn.value).each(|attribute| {
                let mut parts = Elements(attribute.value);
                if parts.take()?.value != oids::COMMON_NAME {
                    return Some(());
                }
                let value = parts.take()?;
                let text = NameAttribute { oid: oids::COMMON_NAME, value }.text();
                (text.is_some() || !matches!(value.tag, tag::BMP_STRING | tag::UNIVERSAL_STRING))
                    .then_some(())?;
                self.names.push(match text {
                    Some(Cow::Owned(decoded)) => decoded.into_bytes().into(),
                    _ => value.value.into(),
                });
                in_one_piece(value)
            })
        })
    }

    fn read_extension(&mut self, extension: Element<'a>) -> Option<()> {
        let mut parts = Elements(extension.value);
        if parts.take()?.value != oids::SUBJECT_ALT_NAME {
            return Some(());
        }
        parts.each(|part| match part.tag {
            tag::BOOLEAN => Some(()),
            _ => Elements(part.value)
                .each(|list| Elements(list.value).each(|name| self.read_alt_name(name)))
                .and(in_one_piece(part)),
        })
    }

    fn read_alt_name(&mut self, name: Element<'a>) -> Option<()> {
        if name.tag & !CONSTRUCTED != DNS_NAME {
            return Some(());
        }
        in_one_piece(name).map(|()| self.names.push(name.value.into()))
    }

    /// The names, escaped for printing and without duplicates.
    pub fn printable_names(&self) -> Vec<String> {
        let mut seen = alloc::collections::BTreeSet::new();
        self.names.iter().filter(|name| seen.insert(*name)).map(escape).collect()
    }

    pub fn issuer(&self) -> Option<String> {
        Name::parse(Bytes::copy_from_slice(self.issuer)).ok().map(|name| name.to_string())
    }

    /// notBefore and notAfter.
    pub fn validity(&self) -> [Option<Time>; 2] {
        let mut times = Elements(self.validity);
        [(); 2].map(|()| {
            let digits = times.take()?.value.strip_suffix(b"Z")?;
            // RFC 5280 4.1.2.5.1: a UTCTime's year is from 1950 to 2049.
            let century: &[u8] = match digits {
                [b'5'..=b'9', ..] if digits.len() == 12 => b"19",
                _ if digits.len() == 12 => b"20",
                _ => b"",
            };
            Time::from_digits(&[century, digits].concat())
        })
    }
}

const CONSTRUCTED: u8 = 0x20;

/// BER may cut a string into pieces. Other readers would join them to a name that we do not see.
fn in_one_piece(string: Element) -> Option<()> {
    (string.tag & CONSTRUCTED == 0).then_some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn element(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
        let content = parts.concat();
        // Longer than DER allows.
        [&[tag, 0x82][..], &(content.len() as u16).to_be_bytes(), &content].concat()
    }

    fn tbs(common_name: &[u8], alt_names: &[&[u8]]) -> Vec<u8> {
        let sequence = |parts: &[&[u8]]| element(tag::SEQUENCE, parts);
        let attribute = sequence(&[&element(tag::OID, &[oids::COMMON_NAME]), common_name]);
        let subject = sequence(&[&element(tag::SET, &[&attribute])]);
        let value = element(tag::OCTET_STRING, &[&sequence(alt_names)]);
        let extension = sequence(&[&element(tag::OID, &[oids::SUBJECT_ALT_NAME]), &value]);
        let extensions = element(tag::constructed(3), &[&sequence(&[&extension])]);
        let (empty, validity) = (sequence(&[]), sequence(&[b"\x17\x0d500101000000Z", b"\x18\x01x"]));
        sequence(&[b"\x02\x00", &empty, &empty, &validity, &subject, &empty, &extensions])
    }

    fn summary(der: &[u8]) -> Summary<'_> {
        Summary::of(&Leaf { timestamp: 0, is_precertificate: true, der, extensions: &[] })
    }

    #[test]
    fn names_are_found_in_what_no_verifier_takes() {
        let der = tbs(b"\x1e\x04\0a\0b", &[b"\x82\x02ab", b"\x86\x01u", b"\x82\x02c\n"]);
        let found = summary(&der);
        assert!(found.readable && found.printable_names() == ["ab", r"c\x0a"]);
        assert_eq!(found.validity().map(|time| time.map(Time::seconds)), [Some(-631_152_000), None]);
    }

    #[test]
    fn a_name_that_may_be_hidden_makes_it_unreadable_and_the_others_stay() {
        for hidden in [&b"\xa2\x03\x16\x01x"[..], b"\x82\x05x", b"\x82\x80x\0\0", b"\x9f\x02\x01x"] {
            let der = tbs(b"\x0c\x01a", &[b"\x82\x01b", hidden]);
            let found = summary(&der);
            assert!(!found.readable && found.printable_names() == ["a", "b"]);
        }
    }

    #[test]
    fn a_cut_one_is_unreadable_and_a_changed_one_prints_safely() {
        let (der, mut random) = (tbs(b"\x0c\x01a", &[b"\x82\x01b"]), fastrand::Rng::with_seed(19));
        assert!((0..der.len()).all(|length| !summary(&der[..length]).readable));
        for _ in 0..5000 {
            let mut changed = der.clone();
            changed[random.usize(..der.len())] = random.u8(..);
            assert!(summary(&changed).printable_names().iter().all(|name| !name.contains(char::is_control)));
        }
    }
}
