//! The SCION control-plane PKI.

mod cert;

mod trc;

mod message;

mod store;

mod segment;

mod exchange;

mod signing;

mod renewal;

mod ceremony;
