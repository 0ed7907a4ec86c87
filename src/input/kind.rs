//! What an object is, from the tags of its first few fields. Nothing is decoded, so a damaged
//! object still reaches its own decoder, which says what is wrong with it.

use crate::asn1::tag::{
    BIT_STRING, ENUMERATED, GENERALIZED_TIME, INTEGER, OCTET_STRING, OID, SEQUENCE, UTC_TIME, constructed,
};
use crate::asn1::{Element, elements, read_whole};

/// The kinds of object that users' files hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Certificate,
    Crl,
    Csr,
    PublicKey,
    PrivateKey,
    EncryptedKey,
    /// PEM with a `Proc-Type` header, which OpenSSL wrote before PKCS#8.
    OldEncryptedKey,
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
    /// What else people keep in a directory of certificates.
    pub const BESIDE_CERTIFICATES: [Self; 5] =
        [Self::Crl, Self::Csr, Self::PublicKey, Self::PrivateKey, Self::Ocsp];

    pub fn description(self) -> &'static str {
        match self {
            Self::Certificate => "a certificate",
            Self::Crl => "a CRL",
            Self::Csr => "a certificate request (CSR)",
            Self::PublicKey => "a public key",
            Self::PrivateKey => "a private key",
            Self::EncryptedKey => "an encrypted private key",
            Self::OldEncryptedKey => "an encrypted private key that is not PKCS#8",
            Self::OtherKey => "key parameters, or a key in a format other than X.509's",
            Self::Bundle => "an empty PKCS#7 bundle",
            Self::Pkcs12 => "a PKCS#12 file",
            Self::Ocsp => "an OCSP response",
            Self::Trc => "a TRC",
            Self::TrcPayload => "an unsigned TRC payload",
            Self::Foreign => "a PEM block with an unknown label",
        }
    }

    pub fn is_key_material(self) -> bool {
        matches!(
            self,
            Self::PublicKey | Self::PrivateKey | Self::EncryptedKey | Self::OldEncryptedKey | Self::OtherKey
        )
    }

    /// Whether devices store it in a space of fixed size. Messages of a protocol have their exact length.
    pub(super) fn may_have_filler(self) -> bool {
        self.is_key_material() || matches!(self, Self::Certificate | Self::Crl | Self::Csr | Self::Bundle)
    }

    /// PKCS#7 and PKCS#12, which some tools write with BER's indefinite lengths.
    pub(super) fn of_container(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [SEQUENCE, 0x80, OID, ..] => Some(Self::Bundle),
            [SEQUENCE, 0x80, INTEGER, 1, 3, ..] => Some(Self::Pkcs12),
            _ => Self::of(bytes).filter(|kind| matches!(kind, Self::Bundle | Self::Trc)),
        }
    }

    pub fn of(der: &[u8]) -> Option<Self> {
        let outer = read_whole::<Element>(der).ok().filter(|outer| outer.tag == SEQUENCE)?;
        Some(match first_tags(outer) {
            [SEQUENCE, SEQUENCE, BIT_STRING, ..] => match first_tags(child(outer, 0, SEQUENCE)?) {
                [0xa0, ..] | [INTEGER, SEQUENCE, SEQUENCE, SEQUENCE] => Self::Certificate,
                [_, _, UTC_TIME | GENERALIZED_TIME, _] | [.., UTC_TIME | GENERALIZED_TIME] => Self::Crl,
                [INTEGER, SEQUENCE, SEQUENCE, 0xa0 | 0] => Self::Csr,
                _ => return None,
            },
            [SEQUENCE, BIT_STRING, 0, _] => Self::PublicKey,
            [SEQUENCE, OCTET_STRING, 0, _] => Self::EncryptedKey,
            [INTEGER, SEQUENCE, ..] if outer.value.starts_with(&[INTEGER, 1, 3]) => Self::Pkcs12,
            [INTEGER, SEQUENCE, SEQUENCE, INTEGER] => Self::TrcPayload,
            [INTEGER, SEQUENCE, OCTET_STRING, _]
            | [INTEGER, OCTET_STRING, ..]
            | [INTEGER, INTEGER, INTEGER, _] => Self::PrivateKey,
            [INTEGER, INTEGER, 0, _] => Self::OtherKey,
            [OID, 0xa0, 0, _] if has_der_content(outer) => Self::Trc,
            [OID, 0xa0, 0, _] => Self::Bundle,
            [ENUMERATED, ..] => Self::Ocsp,
            _ => return None,
        })
    }
}

/// The tags of the first four fields; 0 where there is none, and 0xff from a damaged one on.
fn first_tags(parent: Element) -> [u8; 4] {
    let mut tags = [0; 4];
    for (index, field) in elements(parent.value).take(4).enumerate() {
        match field {
            Ok(field) => tags[index] = field.tag,
            Err(_) => tags[index..].fill(0xff),
        }
    }
    tags
}

fn child(parent: Element<'_>, index: usize, tag: u8) -> Option<Element<'_>> {
    elements(parent.value).nth(index)?.ok().filter(|child| child.tag == tag)
}

/// Whether a SignedData carries a DER payload, as a TRC does and a bundle does not.
fn has_der_content(content_info: Element) -> bool {
    const WAY_TO_CONTENT: [(usize, u8); 5] =
        [(1, constructed(0)), (0, SEQUENCE), (2, SEQUENCE), (1, constructed(0)), (0, OCTET_STRING)];
    let content =
        WAY_TO_CONTENT.iter().try_fold(content_info, |parent, (index, tag)| child(parent, *index, *tag));
    content.is_some_and(|content| content.value.starts_with(&[SEQUENCE]))
}

/// The kinds of the objects at the start of `bytes`, as far as they can be told.
pub(super) fn leading_kinds(bytes: &[u8]) -> impl Iterator<Item = Kind> {
    elements(bytes).flatten().filter_map(|element| Kind::of(element.raw))
}

/// Whether a private key is PKCS#8, with an algorithm after its version.
pub(super) fn is_pkcs8(key: &[u8]) -> bool {
    read_whole::<Element>(key).is_ok_and(|key| first_tags(key)[1] == SEQUENCE)
}
