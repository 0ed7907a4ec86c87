//! Paired certificates (draft-bonnell-lamps-chameleon-certs), in all four of its forms.

mod descriptor;
mod form;
mod request;
mod write;

pub use descriptor::{DESCRIPTOR, Descriptor, reconstruct, reconstruct_parsed};
pub use request::{REQUEST, REQUEST_SIGNATURE, Request};
pub use write::{describe, describe_request};
