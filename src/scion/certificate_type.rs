//! The five types of SCION certificate, and how to tell which one a certificate is.

use crate::asn1::oid::oid;
use crate::x509::Certificate;

/// The key purposes id-kp-sensitive, id-kp-regular and id-kp-root, which stand in extKeyUsage.
pub(super) const SENSITIVE: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.1");
pub(super) const REGULAR: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.2");
pub(super) const ROOT: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.3");
pub(super) const TIME_STAMPING: &[u8] = oid!(rfc5280::ID_KP_TIME_STAMPING);

/// The role of a certificate in an ISD's PKI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Root,
    Ca,
    As,
    RegularVoting,
    SensitiveVoting,
}

impl Type {
    fn of_purpose(purpose: &[u8]) -> Option<Self> {
        match purpose {
            SENSITIVE => Some(Self::SensitiveVoting),
            REGULAR => Some(Self::RegularVoting),
            ROOT => Some(Self::Root),
            _ => None,
        }
    }

    /// A SCION key purpose marks a root or a voting certificate. Without one, keyCertSign marks a CA
    /// certificate, and failing that, digitalSignature marks an AS certificate.
    pub fn of(certificate: &Certificate) -> Option<Self> {
        let by_purpose = certificate.purposes().ok()?.into_iter().flatten().find_map(Self::of_purpose);
        by_purpose.or_else(|| match certificate.key_usage? {
            usage if usage.key_cert_sign() => Some(Self::Ca),
            usage => usage.digital_signature().then_some(Self::As),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Root => "cp-root",
            Self::Ca => "cp-ca",
            Self::As => "cp-as",
            Self::RegularVoting => "regular-voting",
            Self::SensitiveVoting => "sensitive-voting",
        }
    }

    pub fn votes(self) -> bool {
        matches!(self, Self::RegularVoting | Self::SensitiveVoting)
    }
}
