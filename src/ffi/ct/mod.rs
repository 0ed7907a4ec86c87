mod logs;
mod sct;

mod head;
mod messages;

mod audit;

pub(super) use sct::certshift_ct_sct;
