//! Descriptors and requests in today's form, D, with only what differs.

use super::DESCRIPTOR;
use super::descriptor::{self, FIELDS};
use super::form::{Form, Layout, Part};
use super::request;
use crate::asn1::{oid, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::KeyInfo;
use crate::x509::{Certificate, Csr, Item, Splice, TbsField};

fn encode<'a>(layout: Layout, part: impl Fn(Part) -> Option<&'a [u8]>) -> Vec<u8> {
    let field = |(name, number): &(Part, Option<u8>)| {
        part(*name)
            .map(|der| number.map_or(der.to_vec(), |number| write::element(tag::constructed(number), &[der])))
    };
    layout.iter().filter_map(field).flatten().collect()
}

fn check_keys_differ(base: &[u8], delta: &[u8]) -> Result<()> {
    ensure!(
        !KeyInfo::parse(base)?.is_same_key(KeyInfo::parse(delta)?),
        DeltaInvalid,
        "subjectPublicKeyInfo is the same in both"
    );
    Ok(())
}

/// The delta's extensions that differ. A descriptor cannot add, drop or move one.
fn differing_extensions(base: &[Item], delta: &[Item]) -> Result<Option<Vec<u8>>> {
    for (items, others, side) in [(base, delta, "base"), (delta, base, "delta")] {
        if let Some(alone) = items.iter().find(|item| Item::find(others, &item.oid).is_none()) {
            bail!(DeltaInvalid, "only the {side} has the extension {}", oid::to_dotted(&alone.oid));
        }
    }
    if let Some((moved, _)) = base.iter().zip(delta).find(|(base, delta)| base.oid != delta.oid) {
        bail!(DeltaInvalid, "the extensions are in another order, from {} on", oid::to_dotted(&moved.oid));
    }
    let changed: Vec<_> = base
        .iter()
        .zip(delta)
        .filter(|(base, delta)| base.raw != delta.raw)
        .map(|(_, delta)| &delta.raw)
        .collect();
    Ok((!changed.is_empty()).then(|| write::sequence(&changed)))
}

/// The descriptor's value. `base` is as it will be signed, but without a descriptor.
pub fn describe(base: &Certificate, delta: &Certificate) -> Result<Vec<u8>> {
    ensure!(delta.signed.item(DESCRIPTOR).is_none(), DeltaInvalid, "the delta has a descriptor of its own");
    ensure!(delta.version == 3, DeltaInvalid, "the delta's version is not 3");
    let (own, other) = (Splice::new(&base.signed)?, Splice::new(&delta.signed)?);
    ensure!(other.to_tbs() == delta.signed.tbs, DeltaInvalid, "the delta has an empty list of extensions");
    ensure!(
        own.all(TbsField::Other).eq(other.all(TbsField::Other)),
        DeltaInvalid,
        "issuerUniqueID or subjectUniqueID differs"
    );
    ensure!(
        base.issuer != delta.issuer || base.serial != delta.serial,
        DeltaInvalid,
        "serialNumber is the same in both, under one issuer"
    );
    check_keys_differ(&base.key, &delta.key)?;
    let extensions = differing_extensions(&base.signed.items, &delta.signed.items)?;
    let fields =
        encode(descriptor::layout(Form::D), |part| match FIELDS.iter().find(|(known, ..)| *known == part) {
            Some((_, field, _)) => Some(other.get(*field)).filter(|der| *der != own.get(*field)),
            None => extensions.as_deref(),
        });
    Ok(write::sequence(&[other.get(TbsField::Serial), &fields, &write::bit_string(&delta.signed.signature)]))
}

/// The request attribute's value. `wanted` gives the delta's subject and extensions.
pub fn describe_request(base: &Csr, wanted: &Csr, key: &[u8], algorithm: Option<&[u8]>) -> Result<Vec<u8>> {
    check_keys_differ(&base.key, key)?;
    let extensions = differing_extensions(&base.extensions, &wanted.extensions)?;
    let fields = encode(request::layout(Form::D), |part| match part {
        Part::Subject => Some(&*wanted.subject.der).filter(|der| *der != base.subject.der),
        Part::Key => Some(key),
        Part::Extensions => extensions.as_deref(),
        _ => algorithm,
    });
    Ok(write::sequence(&[fields]))
}
