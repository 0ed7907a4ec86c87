//! The few ASN.1 types of our own, from which structures are put together with `der`'s derives.
//!
//! `der` decodes every length, tag and primitive value that it can. What is here fills two gaps:
//!
//! - Signed bytes are never encoded anew, and a message names its field. [`Field`] keeps a field's
//!   bytes and decodes them under a name, and [`SequenceOf`] walks a list without copying it.
//! - Real certificates hold values that the crates refuse: a UniversalString, an identifier made
//!   from a UUID, a date before 1970. Each such type has that input as its test.

pub mod cms;
mod cursor;
mod element;
mod field;
mod list;
pub mod oid;
mod values;
pub mod write;

pub use cursor::{read_first, read_whole};
pub use element::Element;
pub use field::{Field, Named, decode, decode_implicit};
pub use list::{SequenceOf, SetOf, elements};
pub use oid::Oid;
pub use values::{NamedBits, Remainder, WholeBytes};

/// Identifier octets, for raw elements and for writing.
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
