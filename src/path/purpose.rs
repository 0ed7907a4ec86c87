//! What a path is to be used for.

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::crypto::PublicKey;
use crate::x509::Certificate;
use crate::x509::extensions::{self, TrustSettings};
use crate::x509::oids::{self, PurposeName};

/// A use of the leaf's key, which every certificate of the path has to allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Any,
    Server,
    Client,
    /// Any purpose outside TLS, such as signing code.
    Other(PurposeId),
}

/// The content of a purpose's identifier, kept inline so that a `Purpose` can be copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PurposeId {
    bytes: [u8; 47],
    length: u8,
}

impl Purpose {
    pub fn from_oid(oid: &[u8]) -> Result<Self> {
        match oid {
            oids::SERVER_AUTH => Ok(Self::Server),
            oids::CLIENT_AUTH => Ok(Self::Client),
            _ => {
                let mut id = PurposeId { bytes: [0; 47], length: oid.len() as u8 };
                let room = id.bytes.get_mut(..oid.len());
                room.ok_or_else(|| error!(InvalidArgument, "the purpose's identifier is too long"))?
                    .copy_from_slice(oid);
                Ok(Self::Other(id))
            }
        }
    }

    /// Its key purpose, and that purpose's name.
    pub fn key_purpose(&self) -> Option<(&[u8], PurposeName<'_>)> {
        let oid = match self {
            Self::Any => return None,
            Self::Server => oids::SERVER_AUTH,
            Self::Client => oids::CLIENT_AUTH,
            Self::Other(id) => &id.bytes[..id.length.into()],
        };
        Some((oid, PurposeName(oid)))
    }

    /// As everywhere in TLS, a CA's extKeyUsage limits the certificates below it.
    pub(super) fn check(self, certificate: &Certificate, is_issuer: bool) -> Result<()> {
        let Some((wanted, name)) = self.key_purpose() else {
            return Ok(());
        };
        // RFC 5280 4.2.1.12 lets anyExtendedKeyUsage be refused; OpenSSL and browsers do in a leaf.
        let serves = |purpose: &&[u8]| *purpose == wanted || (is_issuer && *purpose == oids::ANY_PURPOSE);
        // Outside TLS the leaf has to name the purpose, or any certificate without extKeyUsage could sign code.
        let may_be_silent = is_issuer || !matches!(self, Self::Other(_));
        ensure!(
            certificate.purposes()?.map_or(may_be_silent, |purposes| purposes.iter().any(serves)),
            Purpose,
            "its extKeyUsage lacks {name}"
        );
        if is_issuer {
            return Ok(());
        }
        if let Self::Other(_) = self {
            let may_sign = certificate.key_usage.is_none_or(|usage| usage.digital_signature());
            ensure!(may_sign || wanted != oids::CODE_SIGNING, KeyUsage, "its keyUsage does not allow {name}");
            return Ok(());
        }
        let fits = certificate.key_usage.is_none_or(|usage| {
            usage.digital_signature()
                || usage.key_agreement()
                || (self == Self::Server && usage.key_encipherment())
        });
        ensure!(fits, KeyUsage, "its keyUsage does not allow {name}");

        let types =
            certificate.signed.parse_item(oids::NETSCAPE_CERT_TYPE, extensions::parse_netscape_types)?;
        let bit = if self == Self::Client { 1 << 0 } else { 1 << 1 };
        ensure!(
            types.is_none_or(|types| types & bit != 0),
            Purpose,
            "its Netscape certificate type does not allow {name}"
        );
        Ok(())
    }

    /// The leaf's key is sound, and its keyUsage leaves it a use. A key that can only sign needs a
    /// signing bit (RFC 9881 5, RFC 8410 5), and in TLS that bit is digitalSignature.
    pub(super) fn check_leaf_key(self, leaf: &Certificate) -> Result<()> {
        let scheme = PublicKey::check_usable(&leaf.key)?;
        if let (Some(scheme), Some(usage)) = (scheme.filter(|scheme| scheme.only_signs()), leaf.key_usage) {
            let signs_otherwise = usage.non_repudiation() || usage.key_cert_sign() || usage.crl_sign();
            ensure!(
                usage.digital_signature()
                    || (!matches!(self, Self::Server | Self::Client) && signs_otherwise),
                KeyUsage,
                "its {} key can only sign, and its keyUsage lacks digitalSignature",
                scheme.name()
            );
        }
        Ok(())
    }

    /// Applies OpenSSL's trust settings. A rejected purpose counts wherever the key stands in the path.
    /// The list of trusted purposes counts only if the key is the path's anchor.
    pub(super) fn check_trust(self, settings: &TrustSettings, is_anchor: bool) -> Result<()> {
        let (wanted, name) =
            self.key_purpose().unwrap_or((oids::ANY_PURPOSE, PurposeName(oids::ANY_PURPOSE)));
        let covers = |purposes: &[Vec<u8>]| {
            purposes.iter().any(|purpose| purpose == wanted || purpose == oids::ANY_PURPOSE)
        };
        ensure!(!covers(&settings.rejected), Purpose, "its trust settings reject {name}");
        let trusted = match (&settings.trusted, self) {
            (None, _) => true,
            (Some(purposes), Self::Any) => !purposes.is_empty(),
            (Some(purposes), _) => covers(purposes),
        };
        ensure!(trusted || !is_anchor, Purpose, "its trust settings do not include {name}");
        Ok(())
    }
}
