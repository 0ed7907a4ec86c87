//! What certificates, CRLs and CSRs have in common.

use bytes::Bytes;

use crate::asn1::{Reader, Tlv, oid, tag, write};
use crate::crypto::{Algorithm, AlgorithmId, PublicKey, Scheme};
use crate::error::Result;
use crate::input::Kind;
use crate::limits;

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
    /// Reads `Extensions`, whose bytes lie inside `owner`. RFC 5280 forbids an empty list, but
    /// deployed tools write one, and it means the same as none.
    pub fn parse_extensions(owner: &Bytes, list: Reader) -> Result<Vec<Self>> {
        Self::parse_list(owner, list, |fields| {
            Ok((
                fields.flag(tag::BOOLEAN, "an extension's criticality")?,
                fields.octets("an extension's value")?,
            ))
        })
    }

    pub(super) fn parse_attributes(owner: &Bytes, list: Reader) -> Result<Vec<Self>> {
        Self::parse_list(owner, list, |fields| {
            Ok((false, fields.expect(tag::SET, "an attribute's values")?.value))
        })
    }

    fn parse_list<'a>(
        owner: &Bytes,
        mut list: Reader<'a>,
        rest: impl Fn(&mut Reader<'a>) -> Result<(bool, &'a [u8])>,
    ) -> Result<Vec<Self>> {
        let mut items = Vec::with_capacity(10);
        while !list.is_empty() {
            let item = list.expect(tag::SEQUENCE, "an extension or attribute")?;
            let mut fields = item.children();
            let id = fields.oid("the type of an extension or attribute")?;
            let (critical, value) = rest(&mut fields)?;
            fields.finish()?;
            // RFC 5280 4.2. Two readers could otherwise each believe a different one.
            ensure!(
                Self::find(&items, id).is_none(),
                Malformed,
                "the extension or attribute {} appears twice",
                oid::to_dotted(id)
            );
            items.push(Self {
                oid: owner.slice_ref(id),
                critical,
                value: owner.slice_ref(value),
                raw: owner.slice_ref(item.raw),
            });
            limits::EXTENSIONS.check(items.len())?;
        }
        Ok(items)
    }

    /// An attribute for a CSR, and otherwise an extension.
    pub fn encode(kind: Kind, oid: &[u8], critical: bool, value: &[u8]) -> Vec<u8> {
        let flag = if critical { vec![tag::BOOLEAN, 1, 0xff] } else { Vec::new() };
        let wrapper = if kind == Kind::Csr { tag::SET } else { tag::OCTET_STRING };
        write::sequence(&[write::oid(oid), flag, write::element(wrapper, &[value])])
    }

    /// This extension with another value, and all else byte for byte.
    pub fn with_value(&self, value: &[u8]) -> Result<Vec<u8>> {
        let mut fields = Reader::open(&self.raw, "the extension")?;
        let (oid, critical) =
            (fields.any("its type")?.raw, fields.optional(tag::BOOLEAN, "its criticality")?);
        Ok(write::sequence(&[
            oid,
            critical.map_or(&[], |flag| flag.raw),
            &write::element(tag::OCTET_STRING, &[value]),
        ]))
    }

    pub fn find<'a>(items: &'a [Self], oid: &[u8]) -> Option<&'a Self> {
        items.iter().find(|item| item.oid == oid)
    }
}

#[derive(Clone)]
pub struct Signed {
    pub kind: Kind,
    pub der: Bytes,
    pub tbs: Bytes,
    pub algorithm: Bytes,
    pub signature: Bytes,
    /// The extensions or, in a CSR, the attributes.
    pub items: Vec<Item>,
}

impl Signed {
    /// Reads the envelope, and gives the fields of the signed part for the caller to go on with.
    pub(super) fn open(kind: Kind, der: &Bytes) -> Result<(Self, Reader<'_>)> {
        let mut outer = Reader::open(der, "the object")?;
        let tbs = outer.expect(tag::SEQUENCE, "the signed part")?;
        let algorithm = outer.any("the signature algorithm")?.raw;
        AlgorithmId::parse(algorithm)?;
        let signature = outer.expect(tag::BIT_STRING, "the signature")?.bit_string_bytes()?;
        outer.finish()?;
        let [tbs_bytes, algorithm, signature] =
            [tbs.raw, algorithm, signature].map(|span| der.slice_ref(span));
        Ok((
            Self { kind, der: der.clone(), tbs: tbs_bytes, algorithm, signature, items: Vec::new() },
            tbs.children(),
        ))
    }

    /// RFC 5280 4.1.1.2 and 5.1.1.2.
    pub(super) fn read_inner_algorithm(&self, fields: &mut Reader) -> Result<()> {
        let inner = fields.any("the inner signature algorithm")?;
        ensure!(inner.raw == self.algorithm, Malformed, "the inner and outer signature algorithms differ");
        Ok(())
    }

    pub(super) fn read_extensions(&mut self, list: Option<Tlv>) -> Result<()> {
        if let Some(list) = list {
            self.items = Item::parse_extensions(&self.der, list.children())?;
        }
        Ok(())
    }

    pub fn item(&self, oid: &[u8]) -> Option<&Item> {
        Item::find(&self.items, oid)
    }

    /// Parses the value of an extension or attribute, if it is there.
    pub fn parse_item<'a, T>(
        &'a self,
        oid: &[u8],
        parse: impl FnOnce(&'a [u8]) -> Result<T>,
    ) -> Result<Option<T>> {
        self.item(oid).map(|item| parse(&item.value)).transpose()
    }

    pub fn unknown_critical(&self, known: impl Fn(&[u8]) -> bool) -> Result<()> {
        match self.items.iter().find(|item| item.critical && !known(&item.oid)) {
            Some(item) => bail!(
                UnknownCriticalExtension,
                "the critical extension {} is not understood",
                oid::to_dotted(&item.oid)
            ),
            None => Ok(()),
        }
    }

    /// Checks the conventional signature with a SubjectPublicKeyInfo.
    pub fn verify_with(&self, key: &[u8]) -> Result<Scheme> {
        let algorithm = Algorithm::parse(&self.algorithm)?;
        PublicKey::parse(key)?.verify(algorithm, &self.tbs, &self.signature)
    }
}
