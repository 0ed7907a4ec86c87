//! The SCION control-plane PKI (draft-dekater-scion-pki). docs/scion.md lists the rules by name.

pub mod chain;
mod chain_cache;
mod cms;
mod isd_as;
pub mod message;
pub mod profile;
mod store;
mod trc;
mod trc_payload;
mod trust;
pub mod update;

pub use isd_as::IsdAs;
pub use store::Store;
pub use trc::Trc;
pub use trc_payload::TrcId;
pub use trust::MissingTrcs;
