//! Paired certificates (draft-bonnell-lamps-chameleon-certs). A Base Certificate has an extension, the
//! descriptor, from which a second certificate, the Delta Certificate, can be rebuilt. The draft's syntax
//! has had four versions, which we call forms A to D. We read all four, and write D. x509-cert has no
//! types for them.

mod descriptor;
mod form;
mod request;
mod write;

pub use descriptor::{DESCRIPTOR, Descriptor, reconstruct, reconstruct_parsed};
pub use request::{REQUEST, REQUEST_SIGNATURE, Request};
pub use write::{describe, describe_request};
