//! Certificate Transparency.

mod logs;
mod sct;

mod entry;
mod head;
mod messages;

mod audit;
mod reader;

mod server;
mod tiled_server;

pub(super) use logs::{certshift_ct_logs, read as read_logs};
