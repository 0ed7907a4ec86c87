//! The certificates and CRLs in a PKCS#7 bundle (RFC 5652 5.1).

use super::Kind;
use crate::asn1::oid::oid;
use crate::asn1::{Reader, tag};
use crate::error::Result;

pub const SIGNED_DATA: &[u8] = oid!("1.2.840.113549.1.7.2");

/// Reads one constructed element. NSS and Java write these with BER's indefinite length.
fn inside<'a, T>(
    reader: &mut Reader<'a>,
    tag: u8,
    what: &'static str,
    read: impl FnOnce(&mut Reader<'a>) -> Result<T>,
) -> Result<T> {
    let Some(content) = reader.rest().strip_prefix(&[tag, 0x80]) else {
        let mut inner = reader.expect(tag, what)?.children();
        let value = read(&mut inner)?;
        return inner.finish().map(|()| value);
    };
    let mut inner = Reader::new(content, what);
    let value = read(&mut inner)?;
    let rest = inner.rest().strip_prefix(&[0, 0]);
    *reader = Reader::new(rest.ok_or_else(|| error!(Malformed, "{what} is cut off"))?, what);
    Ok(value)
}

fn elements<'a>(reader: &mut Reader<'a>) -> Result<Vec<&'a [u8]>> {
    let mut elements = Vec::new();
    while reader.peek().is_some_and(|tag| tag != 0) {
        elements.push(reader.any("an element")?.raw);
        crate::limits::INPUT_OBJECTS.check(elements.len())?;
    }
    Ok(elements)
}

pub fn members(der: &[u8]) -> Result<Vec<(Kind, &[u8])>> {
    let mut whole = Reader::new(der, "the bundle");
    let members = inside(&mut whole, tag::SEQUENCE, "ContentInfo", |info| {
        ensure!(info.oid("contentType")? == SIGNED_DATA, Malformed, "it is not SignedData");
        inside(info, tag::constructed(0), "content", |content| {
            inside(content, tag::SEQUENCE, "SignedData", signed_data_members)
        })
    })?;
    whole.finish().map(|()| members)
}

fn signed_data_members<'a>(data: &mut Reader<'a>) -> Result<Vec<(Kind, &'a [u8])>> {
    data.unsigned("version")?;
    inside(data, tag::SET, "digestAlgorithms", elements)?;
    inside(data, tag::SEQUENCE, "encapContentInfo", elements)?;
    let mut members = Vec::new();
    for (number, kind) in [(0, Kind::Certificate), (1, Kind::Crl)] {
        if data.peek() == Some(tag::constructed(number)) {
            let found = inside(data, tag::constructed(number), "the members", elements)?;
            members.extend(found.into_iter().map(|der| (kind, der)));
        }
    }
    inside(data, tag::SET, "signerInfos", elements)?;
    Ok(members)
}

/// Whether the SignedData carries a DER payload, as a TRC does and a bundle does not.
pub fn has_content(der: &[u8]) -> bool {
    let content = || {
        let mut info = Reader::open(der, "ContentInfo")?;
        info.oid("contentType")?;
        let mut data = info.any("content")?.children().sequence("SignedData")?;
        data.any("version")?;
        data.any("digestAlgorithms")?;
        let mut encapsulated = data.sequence("encapContentInfo")?;
        encapsulated.oid("eContentType")?;
        encapsulated.explicit(0, tag::OCTET_STRING, "eContent")
    };
    content().is_ok_and(|content| content.is_some_and(|content| content.value.starts_with(&[tag::SEQUENCE])))
}
