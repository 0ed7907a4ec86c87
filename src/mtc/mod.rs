//! Merkle Tree Certificates (draft-ietf-plants-merkle-tree-certs, -07 and -08).
//!
//! Such a CA signs no certificate. It appends each to a log, and the certificate's signature field holds a
//! `Proof` that it is in a *subtree*: an aligned run of the log's entries. The subtree is believed because
//! the caller trusts it already (*landmark-relative*), or because the CA and other *cosigners* have signed
//! it (*standalone*).

mod authority;
mod checker;
mod describe;
mod entry;
mod id;
mod proof;
mod settings;
#[cfg(all(test, feature = "mtc"))]
mod tests;

pub use authority::{AUTHORITY_EXTENSION, Authority, bypasses_log, is_authority};
pub use checker::Checker;
pub use describe::describe;
pub use proof::has_proof;
pub use settings::{Settings, Subtree};
