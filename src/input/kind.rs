//! What an object is, from its outline.

use crate::asn1::Reader;
use crate::asn1::tag::{
    BIT_STRING, ENUMERATED, GENERALIZED_TIME, INTEGER, OCTET_STRING, OID, SEQUENCE, UTC_TIME,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Certificate,
    Crl,
    Csr,
    PublicKey,
    PrivateKey,
    EncryptedKey,
    OtherKey,
    Bundle,
    Pkcs12,
    Ocsp,
    Trc,
    TrcPayload,
    /// A PEM block of other software.
    Foreign,
}

impl Kind {
    pub fn description(self) -> &'static str {
        match self {
            Self::Certificate => "a certificate",
            Self::Crl => "a CRL",
            Self::Csr => "a certificate request (CSR)",
            Self::PublicKey => "a public key",
            Self::PrivateKey => "a private key",
            Self::EncryptedKey => "an encrypted private key",
            Self::OtherKey => "key parameters, or a key in a format other than X.509's",
            Self::Bundle => "an empty PKCS#7 bundle",
            Self::Pkcs12 => "a PKCS#12 file (convert it with `openssl pkcs12 -nokeys`)",
            Self::Ocsp => "an OCSP response",
            Self::Trc => "a TRC",
            Self::TrcPayload => "an unsigned TRC payload",
            Self::Foreign => "a PEM block with an unknown label",
        }
    }

    pub fn is_key_material(self) -> bool {
        matches!(self, Self::PublicKey | Self::PrivateKey | Self::EncryptedKey | Self::OtherKey)
    }

    /// PKCS#7 and PKCS#12, which some tools write with BER's indefinite lengths.
    pub(super) fn of_container(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [SEQUENCE, 0x80, OID, ..] => Some(Self::Bundle),
            [SEQUENCE, 0x80, INTEGER, 1, 3, ..] => Some(Self::Pkcs12),
            _ => Self::of(bytes).filter(|kind| matches!(kind, Self::Bundle | Self::Trc)),
        }
    }

    pub(super) fn of(der: &[u8]) -> Option<Self> {
        let mut outer = Reader::open(der, "object").ok()?;
        Some(match first_tags(outer.clone()) {
            [SEQUENCE, SEQUENCE, BIT_STRING, ..] => match first_tags(outer.sequence("content").ok()?) {
                [0xa0, ..] | [INTEGER, SEQUENCE, SEQUENCE, SEQUENCE] => Self::Certificate,
                [_, _, UTC_TIME | GENERALIZED_TIME, _] | [.., UTC_TIME | GENERALIZED_TIME] => Self::Crl,
                [INTEGER, SEQUENCE, SEQUENCE, 0xa0 | 0] => Self::Csr,
                _ => return None,
            },
            [SEQUENCE, BIT_STRING, 0, _] => Self::PublicKey,
            [SEQUENCE, OCTET_STRING, 0, _] => Self::EncryptedKey,
            [INTEGER, SEQUENCE, ..] if outer.rest().starts_with(&[INTEGER, 1, 3]) => Self::Pkcs12,
            [INTEGER, SEQUENCE, SEQUENCE, INTEGER] => Self::TrcPayload,
            [INTEGER, SEQUENCE, OCTET_STRING, _]
            | [INTEGER, OCTET_STRING, ..]
            | [INTEGER, INTEGER, INTEGER, _] => Self::PrivateKey,
            [INTEGER, INTEGER, 0, _] => Self::OtherKey,
            [OID, 0xa0, 0, _] if super::pkcs7::has_content(der) => Self::Trc,
            [OID, 0xa0, 0, _] => Self::Bundle,
            [ENUMERATED, ..] => Self::Ocsp,
            _ => return None,
        })
    }
}

/// The tags of the first four elements; 0 where there is none.
fn first_tags(mut reader: Reader) -> [u8; 4] {
    std::array::from_fn(|_| match reader.is_empty() {
        true => 0,
        false => reader.any("element").map_or(0xff, |element| element.tag),
    })
}
