//! What a path is to be used for.

use crate::crypto::PublicKey;
use crate::error::Result;
use crate::x509::extensions::{self, TrustSettings};
use crate::x509::{Certificate, oids};

/// A use of the leaf's key, which every certificate of the path has to allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Any,
    Server,
    Client,
}

impl Purpose {
    /// Its key purpose, and that purpose's name.
    pub fn key_purpose(self) -> Option<(&'static [u8], &'static str)> {
        match self {
            Self::Any => None,
            Self::Server => Some((oids::SERVER_AUTH, "serverAuth")),
            Self::Client => Some((oids::CLIENT_AUTH, "clientAuth")),
        }
    }

    /// As everywhere in TLS, a CA's extKeyUsage limits the certificates below it.
    pub(super) fn check(self, certificate: &Certificate, is_issuer: bool) -> Result<()> {
        let Some((wanted, name)) = self.key_purpose() else {
            return Ok(());
        };
        // RFC 5280 4.2.1.12 lets anyExtendedKeyUsage be refused; OpenSSL and browsers do in a leaf.
        let serves = |purpose: &&[u8]| *purpose == wanted || (is_issuer && *purpose == oids::ANY_PURPOSE);
        ensure!(
            certificate.purposes()?.is_none_or(|purposes| purposes.iter().any(serves)),
            Purpose,
            "its extKeyUsage lacks {name}"
        );
        if is_issuer {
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
                usage.digital_signature() || (self == Self::Any && signs_otherwise),
                KeyUsage,
                "its {} key can only sign, and its keyUsage lacks digitalSignature",
                scheme.name()
            );
        }
        Ok(())
    }

    /// A rejection binds the key wherever it stands in a path; a list of trusted purposes only
    /// where the path ends at it.
    pub(super) fn check_trust(self, settings: &TrustSettings, is_anchor: bool) -> Result<()> {
        let (wanted, name) = self.key_purpose().unwrap_or((oids::ANY_PURPOSE, "any purpose"));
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
