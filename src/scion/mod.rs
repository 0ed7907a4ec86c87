//! The SCION control-plane PKI (draft-dekater-scion-pki). docs/scion-rules.md lists the rules by name.
//!
//! TRCs give an ISD's roots, roots anchor chains, and chains vouch for messages and segments. A
//! `Store` holds all three; `verification`, `signing`, `exchange`, `renewal` and `stored` each add
//! one job to it.

pub mod chain;
mod chain_cache;
mod cms;
pub mod exchange;
mod isd_as;
pub mod message;
pub mod profile;
mod proto;
mod renewal;
pub mod segment;
pub mod signing;
mod store;
mod stored;
mod trc;
mod trc_payload;
mod trust;
pub mod update;
mod verification;

pub use isd_as::IsdAs;
pub use store::{Store, Taken};
pub use trc::Trc;
pub use trc_payload::TrcId;
pub use trust::MissingTrcs;
pub use verification::{Missing, WantedChain};
