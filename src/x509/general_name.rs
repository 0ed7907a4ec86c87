//! The names of subjectAltName, name constraints and distribution points.

use core::fmt;
use core::net::Ipv6Addr;

use bytes::Bytes;
use der::DecodeValue;

use super::name::Name;
use crate::asn1::{Element, Oid, SequenceOf, decode, decode_implicit, oid};
use crate::base::error::Result;
use crate::base::features;
use crate::base::prelude::*;
use crate::base::text::{escape, hex};

/// A list of names, each of which `GeneralName::from_element` reads.
pub type GeneralNames<'a> = SequenceOf<'a, Element<'a>>;

/// A name whose syntax depends on its type (RFC 5280 section 4.2.1.6).
///
/// ```text
/// OtherName ::= SEQUENCE { type-id OBJECT IDENTIFIER, value [0] EXPLICIT ANY DEFINED BY type-id }
/// ```
///
/// x509-cert's type refuses a `type-id` made from a UUID.
#[derive(DecodeValue)]
struct OtherName<'a> {
    type_id: Oid<'a>,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT")]
    value: SequenceOf<'a, Element<'a>>,
}
impl<'a> der::Sequence<'a> for OtherName<'a> {}

/// A name of any kind (RFC 5280 section 4.2.1.6).
///
/// ```text
/// GeneralName ::= CHOICE {
///     otherName     [0] OtherName,     rfc822Name                [1] IA5String,
///     dNSName       [2] IA5String,     x400Address               [3] ORAddress,
///     directoryName [4] Name,          ediPartyName              [5] EDIPartyName,
///     uniformResourceIdentifier [6] IA5String,
///     iPAddress     [7] OCTET STRING,  registeredID              [8] OBJECT IDENTIFIER }
/// ```
///
/// x509-cert's type refuses the whole list for one name outside ASCII. Here text stays bytes, and such a
/// name just matches nothing.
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
    #[inline]
    pub fn from_element(name: Element<'a>) -> Result<Self> {
        Ok(match name.tag {
            0xa0 => {
                let OtherName { type_id, value } = decode_implicit(name.value, "an otherName")?;
                Self::Other { type_id: type_id.0, value: value.rest }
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

    /// The name's own bytes: text, an address of 4 or 16 bytes, or DER.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Email(bytes) | Self::Dns(bytes) | Self::Uri(bytes) | Self::Ip(bytes) => bytes,
            Self::Other { value, .. } | Self::Opaque { value, .. } => value,
            Self::Directory(name) => &name.der,
        }
    }

    /// The printed name without the prefix for its kind, such as "DNS:".
    pub fn to_text(&self) -> String {
        self.to_string().split_once(':').map_or_else(String::new, |(_, text)| text.into())
    }

    /// Reads `GeneralNames`. An empty list breaks RFC 5280, but is in use, and names nothing.
    pub fn parse_list(der: &'a [u8]) -> Result<Vec<Self>> {
        Self::map_list(der, |name| name)
    }

    /// Reads `GeneralNames`, and collects what `keep` returns for each name. That saves memory, since a
    /// parsed name can take twenty times the size of its encoding.
    pub fn map_list<T>(der: &'a [u8], keep: impl Fn(Self) -> T) -> Result<Vec<T>> {
        let names = decode::<GeneralNames>(der, "the list of names")?;
        names.read("a general name", |name| Self::from_element(name).map(&keep))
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
            Self::Ip([a, b, c, d]) => write!(f, "IP:{a}.{b}.{c}.{d}"),
            Self::Ip(bytes) => match <[u8; 16]>::try_from(*bytes) {
                Ok(address) if features::PATH.built || features::STD.built => {
                    write!(f, "IP:{}", Ipv6Addr::from(address))
                }
                // The smallest firmware has no room for the code that leaves zeros out.
                Ok(address) => address.chunks(2).enumerate().try_for_each(|(place, group)| {
                    write!(f, "{}:{}", if place == 0 { "IP" } else { "" }, hex(group))
                }),
                Err(_) => write!(f, "IP:#{}", hex(bytes)),
            },
            Self::Opaque { tag, value } => write!(f, "[{}]:#{}", tag & 0x1f, hex(value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use der::Decode;

    use super::*;

    #[test]
    fn a_name_outside_ascii_needs_this_type() {
        let names = b"\x30\x04\x82\x02\xc3\xa9";
        assert!(x509_cert::ext::pkix::SubjectAltName::from_der(names).is_err());
        assert_eq!(GeneralName::parse_list(names).unwrap()[0].to_string(), "DNS:\u{e9}");
    }
}
