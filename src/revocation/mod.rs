//! What revokes a certificate, and what vouches for it.
//!
//! Each certificate that the mode covers is asked about twice: first whether anything authentic
//! revokes it, and only then whether something current vouches for it. With neither, its status is
//! unknown, which is a rejection too. A CRL or response that is not authentic does neither.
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
