//! Revocation checking with CRLs and OCSP.
//!
//! A CRL *vouches* for a certificate if it is current, covers it and does not list it. An OCSP response
//! vouches if it is current and says `good`. Either counts only if it is *authentic*: validly signed
//! by someone whom the certificate's CA has authorised.
//!
//! For each certificate that the revocation mode covers, we first look for anything authentic that
//! revokes it, and only then for something that vouches for it. With neither, its status is unknown,
//! which is a rejection too.
//!
//! A CRL may be signed by a certificate from outside the path, which needs a valid path of its own.
//! That is asked of `SignerPaths`, so this module does not depend on path building.

mod chain;
mod crl_scope;
mod crl_signer;
mod crl_status;
mod inquiry;
mod ocsp_signer;
mod ocsp_status;
#[cfg(all(test, feature = "path", feature = "sign"))]
mod tests;

pub use chain::check_chain;
pub use inquiry::{Inquiry, Revocation, SignerPath, SignerPaths};
