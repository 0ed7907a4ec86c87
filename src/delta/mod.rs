//! Paired certificates (draft-bonnell-lamps-chameleon-certs), in all four of its forms.

mod descriptor;
mod form;
mod request;

pub use descriptor::{DESCRIPTOR, Descriptor, reconstruct, reconstruct_parsed};
pub use request::Request;
