//! The SCION control-plane PKI (draft-dekater-scion-pki). docs/scion-rules.md lists the rules by name.
//!
//! SCION groups autonomous systems (ASes) into isolation domains (ISDs). Each ISD publishes a Trust Root
//! Configuration (TRC), which lists its root certificates and the voters who may update it. A root signs
//! a CA certificate, and the CA signs an AS certificate. Those last two are a "chain". With the key of
//! its chain, an AS signs control-plane messages, such as the entries of a path segment.
//!
//! A `Store` holds TRCs and chains. `verification`, `signing`, `exchange`, `renewal` and `stored` each
//! add the methods for one job to it. `issuing` and `ceremony` make an ISD's certificates and TRCs.
//!
//! In these comments, "the draft" is the one named above, and "the reference implementation" is
//! scionproto/scion, in Go. Strict mode is `CERTSHIFT_SCION_STRICT`.

pub mod ceremony;
mod certificate_type;
pub mod chain;
mod chain_cache;
mod cms;
pub mod exchange;
mod isd_as;
pub mod issuing;
pub mod message;
pub mod profile;
mod proto;
pub mod renewal;
pub mod segment;
pub mod segment_list;
pub mod signing;
mod store;
mod stored;
#[cfg(all(test, feature = "path", feature = "sign", feature = "scion-sign", feature = "ed25519"))]
mod tests;
mod trc;
mod trc_payload;
mod trust;
pub mod update;
mod verification;
mod withdrawal;

pub use certificate_type::Type;
pub use isd_as::IsdAs;
pub use store::{Store, Taken};
pub use trc::Trc;
pub use trc_payload::TrcId;
pub use trust::MissingTrcs;
pub use verification::{Missing, WantedChain};
