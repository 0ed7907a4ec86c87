use std::fmt;
use std::net::IpAddr;

use bytes::Bytes;

use super::Name;
use crate::asn1::{Reader, oid, tag};
use crate::error::Result;
use crate::text::{escape, hex};

/// RFC 5280 4.2.1.6.
#[derive(Clone, PartialEq)]
pub enum GeneralName<'a> {
    Other {
        type_id: &'a [u8],
        value: &'a [u8],
    },
    Email(&'a [u8]),
    Dns(&'a [u8]),
    Directory(Name),
    Uri(&'a [u8]),
    Ip(&'a [u8]),
    /// An X.400 address, an EDI party or a registered identifier.
    Opaque {
        tag: u8,
        value: &'a [u8],
    },
}

impl<'a> GeneralName<'a> {
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let name = reader.any("a general name")?;
        Ok(match name.tag {
            0xa0 => {
                let mut fields = name.children();
                let type_id = fields.oid("the type of an otherName")?;
                let value = fields.expect(tag::constructed(0), "the value of an otherName")?.value;
                fields.finish()?;
                Self::Other { type_id, value }
            }
            0x81 => Self::Email(name.value),
            0x82 => Self::Dns(name.value),
            0xa4 => Self::Directory(Name::parse(Bytes::copy_from_slice(name.value))?),
            0x86 => Self::Uri(name.value),
            0x87 => Self::Ip(name.value),
            0xa3 | 0xa5 | 0x88 => Self::Opaque { tag: name.tag, value: name.value },
            tag => bail!(Malformed, "a general name has the unknown tag {tag:#04x}"),
        })
    }

    /// Reads `GeneralNames`. An empty list breaks RFC 5280, but is in use, and names nothing.
    pub fn parse_list(der: &'a [u8]) -> Result<Vec<Self>> {
        Reader::open(der, "the list of names")?.list(Self::read)
    }
}

impl fmt::Display for GeneralName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Other { type_id, .. } => write!(f, "otherName:{}", oid::to_dotted(type_id)),
            Self::Email(text) => write!(f, "email:{}", escape(text)),
            Self::Dns(text) => write!(f, "DNS:{}", escape(text)),
            Self::Directory(name) => write!(f, "directory:{name}"),
            Self::Uri(text) => write!(f, "URI:{}", escape(text)),
            Self::Ip(bytes) => {
                let v4 = <[u8; 4]>::try_from(*bytes).map(IpAddr::from);
                match v4.or_else(|_| <[u8; 16]>::try_from(*bytes).map(IpAddr::from)) {
                    Ok(address) => write!(f, "IP:{address}"),
                    Err(_) => write!(f, "IP:#{}", hex(bytes)),
                }
            }
            Self::Opaque { tag, value } => write!(f, "[{}]:#{}", tag & 0x1f, hex(value)),
        }
    }
}
