//! Certificate Transparency version 1 (RFC 6962, and Static CT), from the client's side.

pub mod auditor;
pub mod call;
pub mod check;
mod checkpoint;
pub mod data_tile;
pub mod domains;
pub mod entry;
mod head;
pub mod json;
mod listing;
mod log;
pub mod log_entry;
mod log_list;
mod logs;
pub mod monitor;
mod ocsp;
mod operators;
mod policy;
pub mod reader;
pub mod reply;
mod sct;
pub mod summary;
#[cfg(all(test, feature = "ct", feature = "sign"))]
mod tests;
pub mod tiles;

pub use head::Head;
pub use log::Log;
pub use logs::Logs;
pub use policy::Policy;
pub use sct::{Sct, SignedSct};
