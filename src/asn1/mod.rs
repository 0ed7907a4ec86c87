//! DER, read as spans of the original bytes.
//!
//! `der` decodes lengths and primitive values. Tags and object identifiers stay raw, because its
//! types refuse some that real certificates hold: UniversalString, and arcs made from UUIDs.

pub mod oid;
mod reader;
pub mod write;

pub use reader::{Reader, Tlv};

pub mod tag {
    pub const BOOLEAN: u8 = 0x01;
    pub const INTEGER: u8 = 0x02;
    pub const BIT_STRING: u8 = 0x03;
    pub const OCTET_STRING: u8 = 0x04;
    pub const OID: u8 = 0x06;
    pub const ENUMERATED: u8 = 0x0a;
    pub const UTF8_STRING: u8 = 0x0c;
    pub const NUMERIC_STRING: u8 = 0x12;
    pub const PRINTABLE_STRING: u8 = 0x13;
    pub const TELETEX_STRING: u8 = 0x14;
    pub const IA5_STRING: u8 = 0x16;
    pub const UTC_TIME: u8 = 0x17;
    pub const GENERALIZED_TIME: u8 = 0x18;
    pub const GRAPHIC_STRING: u8 = 0x19;
    pub const VISIBLE_STRING: u8 = 0x1a;
    pub const UNIVERSAL_STRING: u8 = 0x1c;
    pub const BMP_STRING: u8 = 0x1e;
    pub const SEQUENCE: u8 = 0x30;
    pub const SET: u8 = 0x31;

    /// `[number]` around a primitive value.
    pub const fn primitive(number: u8) -> u8 {
        0x80 | number
    }

    /// `[number]` around other elements.
    pub const fn constructed(number: u8) -> u8 {
        0xa0 | number
    }
}

/// The whole encoding of NULL.
pub const NULL: &[u8] = &[0x05, 0x00];
