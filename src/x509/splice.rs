//! The one way in which signed structures are changed: raw fields are dropped or replaced, and
//! only the lengths around them are written anew.

use super::signed::Signed;
use crate::asn1::{Element, Named, decode, elements, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::input::Kind;

/// A field of a signed part, other than its extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TbsField {
    Version,
    Serial,
    Algorithm,
    Issuer,
    Validity,
    Subject,
    Key,
    /// Unique identifiers, and a CRL's dates and entries.
    Other,
}

/// A signed part, taken apart into the encodings of its fields and extensions.
#[derive(Clone)]
pub struct Splice<'a> {
    kind: Kind,
    fields: Vec<(TbsField, &'a [u8])>,
    /// Each extension or attribute: its identifier, and its whole encoding.
    items: Vec<(&'a [u8], &'a [u8])>,
    /// The tag of the field that holds the items.
    items_tag: u8,
}

impl<'a> Splice<'a> {
    pub fn new(signed: &'a Signed) -> Result<Self> {
        use TbsField::{Algorithm, Issuer, Key, Other, Serial, Subject, Validity, Version};
        let (version_tag, order, items_number): (_, &[TbsField], _) = match signed.kind {
            Kind::Certificate => {
                (tag::constructed(0), &[Serial, Algorithm, Issuer, Validity, Subject, Key], 3)
            }
            Kind::Crl => (tag::INTEGER, &[Algorithm, Issuer], 0),
            _ => (tag::INTEGER, &[Subject, Key], 0),
        };
        let items_tag = tag::constructed(items_number);
        let (mut fields, mut names) = (Vec::with_capacity(9), order.iter().copied());
        for field in elements(decode::<Element>(&signed.tbs, "the signed part")?.value) {
            match field.named("a field")? {
                field if field.tag == items_tag && !fields.is_empty() => break,
                field if field.tag == version_tag && fields.is_empty() => fields.push((Version, field.raw)),
                field => fields.push((names.next().unwrap_or(Other), field.raw)),
            }
        }
        let items = signed.items.iter().map(|item| (&*item.oid, &*item.raw)).collect();
        Ok(Self { kind: signed.kind, fields, items, items_tag })
    }

    /// The field's whole encoding; empty if the structure has no such field.
    pub fn get(&self, field: TbsField) -> &'a [u8] {
        self.all(field).next().unwrap_or_default()
    }

    pub fn all(&self, field: TbsField) -> impl Iterator<Item = &'a [u8]> {
        self.fields.iter().filter(move |(name, _)| *name == field).map(|(_, raw)| *raw)
    }

    /// Prepares a new object for signing: sets the version that extensions need or, in a CSR, sorts the
    /// attributes into DER order.
    pub fn normalise(&mut self) {
        let version: &[u8] = match self.kind {
            Kind::Certificate => &[0xa0, 3, tag::INTEGER, 1, 2],
            Kind::Crl => &[tag::INTEGER, 1, 1],
            _ => return self.items.sort_by_key(|(_, raw)| *raw),
        };
        self.remove(TbsField::Version);
        self.fields.insert(0, (TbsField::Version, version));
    }

    pub fn replace(&mut self, field: TbsField, der: &'a [u8]) {
        self.fields.iter_mut().filter(|(name, _)| *name == field).for_each(|(_, raw)| *raw = der);
    }

    /// Replaces the item of this type where it stands, or else adds it at the end.
    pub fn put_item(&mut self, oid: &'a [u8], der: &'a [u8]) {
        match self.items.iter_mut().find(|(id, _)| *id == oid) {
            Some((_, raw)) => *raw = der,
            None => self.items.push((oid, der)),
        }
    }

    pub fn remove(&mut self, field: TbsField) {
        self.fields.retain(|(name, _)| *name != field);
    }

    pub fn remove_item(&mut self, oid: &[u8]) {
        self.items.retain(|(id, _)| *id != oid);
    }

    /// The TBSCertificate, TBSCertList or CertificationRequestInfo as it now stands.
    pub fn to_tbs(&self) -> Vec<u8> {
        let items: Vec<_> = self.items.iter().map(|(_, raw)| *raw).collect();
        let items = match self.kind {
            Kind::Csr => write::element(self.items_tag, &items),
            _ if items.is_empty() => Vec::new(),
            _ => write::element(self.items_tag, &[write::sequence(&items)]),
        };
        let fields = self.fields.iter().map(|(_, raw)| *raw);
        write::sequence(&fields.chain([items.as_slice()]).collect::<Vec<_>>())
    }
}
