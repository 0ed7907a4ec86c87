use std::fmt;

use bytes::Bytes;

use super::{Item, Name, Signed, oids};
use crate::asn1::{Reader, tag};
use crate::crypto::KeyInfo;
use crate::error::{Result, Within};
use crate::input::Kind;
use crate::limits;

/// RFC 2986.
pub struct Csr {
    pub signed: Signed,
    pub subject: Name,
    pub key: Bytes,
    /// The content of `extensionRequest`.
    pub extensions: Vec<Item>,
}

impl Csr {
    pub fn parse(der: Bytes) -> Result<Self> {
        limits::CERTIFICATE_BYTES.check(der.len())?;
        let (mut signed, mut fields) = Signed::open(Kind::Csr, &der)?;
        ensure!(fields.unsigned("the version")? == 0, Malformed, "the version is not 1");
        let subject = Name::parse(der.slice_ref(fields.any("the subject")?.raw)).within("the subject")?;
        let key = der.slice_ref(fields.any("the public key")?.raw);
        KeyInfo::parse(&key)?;
        // The field is mandatory, but older tools leave it out when it is empty.
        if let Some(attributes) = fields.optional(tag::constructed(0), "the attributes")? {
            signed.items = Item::parse_attributes(&der, attributes.children())?;
        }
        fields.finish()?;
        let extensions = match signed
            .parse_item(oids::EXTENSION_REQUEST, |value| Reader::open(value, "extensionRequest"))?
        {
            Some(list) => Item::parse_extensions(&der, list)?,
            None => Vec::new(),
        };
        Ok(Self { signed, subject, key, extensions })
    }
}

impl fmt::Display for Csr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "request of \"{}\"", self.subject)
    }
}
