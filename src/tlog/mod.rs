//! Witnessed Merkle proofs: is an entry in a public log, and have independent witnesses seen the same log?
//!
//! A *witness* cosigns a log's checkpoint once it has checked that the log only grew. A `Policy` names the
//! logs and the witnesses that the caller trusts, and the *quorum*: which witnesses have to have cosigned.
//! The formats are C2SP's (tlog-cosignature, tlog-policy, tlog-proof) and Sigsum's. All checks are offline.

mod cosigned;
mod key;
mod policy;
mod proof;
mod sigsum;
mod submitters;
#[cfg(all(test, feature = "tlog", feature = "sign", feature = "pq"))]
mod tests;

pub use cosigned::Witnessed;
pub use key::subtree_message;
pub use policy::Policy;
