//! Certificate Transparency version 1 (RFC 6962, and Static CT), from the client's side.

pub mod auditor;
pub mod call;
pub mod check;
mod checkpoint;
pub mod entry;
mod head;
pub mod json;
mod listing;
mod log;
mod log_list;
mod logs;
pub mod monitor;
mod ocsp;
mod operators;
mod policy;
pub mod reply;
mod sct;
pub mod tiles;

pub use head::Head;
pub use log::Log;
pub use logs::Logs;
pub use policy::Policy;
pub use sct::{Sct, SignedSct};
