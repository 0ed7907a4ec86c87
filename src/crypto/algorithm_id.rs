//! The identifier of any algorithm: of a key, a signature or a hash.

use der::{DecodeValue, Header, Reader};

use crate::asn1::{Element, NULL, Oid, Remainder, decode, oid, read_whole};
use crate::base::error::Result;

/// RFC 5280 4.1.1.2. `spki`'s type cannot hold an OID made from a UUID, so it would refuse a certificate whose
/// algorithm is merely unknown.
///
/// ```text
/// AlgorithmIdentifier ::= SEQUENCE {
///     algorithm   OBJECT IDENTIFIER,
///     parameters  ANY DEFINED BY algorithm OPTIONAL }
/// ```
#[derive(DecodeValue)]
struct AlgorithmIdentifier<'a> {
    algorithm: Oid<'a>,
    parameters: Remainder<'a>,
}

/// An AlgorithmIdentifier, known or not.
#[derive(Clone, Copy)]
pub struct AlgorithmId<'a> {
    pub oid: &'a [u8],
    /// The whole encoding of the parameters; empty if they are absent.
    pub parameters: &'a [u8],
}

impl<'a> DecodeValue<'a> for AlgorithmId<'a> {
    type Error = der::Error;

    fn decode_value<R: Reader<'a>>(reader: &mut R, header: Header) -> der::Result<Self> {
        let AlgorithmIdentifier { algorithm, parameters } = DecodeValue::decode_value(reader, header)?;
        if !parameters.0.is_empty() {
            read_whole::<Element>(parameters.0)?;
        }
        Ok(Self { oid: algorithm.0, parameters: parameters.0 })
    }
}
impl<'a> der::Sequence<'a> for AlgorithmId<'a> {}

impl<'a> AlgorithmId<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        decode(der, "the algorithm identifier")
    }

    pub(super) fn require_absent(self) -> Result<()> {
        ensure!(
            self.parameters.is_empty(),
            Malformed,
            "the algorithm {} takes no parameters",
            oid::to_dotted(self.oid)
        );
        Ok(())
    }

    pub(super) fn require_null_or_absent(self) -> Result<()> {
        match self.parameters {
            NULL => Ok(()),
            _ => self.require_absent(),
        }
    }
}
