//! The C ABI: pointers to values and back, with no rules of its own.
//!
//! A handle comes in as `Option<&T>`, `Option<&mut T>` or `Option<Box<T>>`, which have the layout
//! of a pointer, so that only byte ranges and strings need `unsafe`. The doc comments here become
//! include/certshift.h, whose first lines state the contract that the SAFETY comments cite.
#![allow(non_camel_case_types)]

mod boundary;
mod context;
#[cfg(test)]
mod header;

mod general;

mod results;

mod buffer;
mod cert;

mod cert_fields;

mod builder;
mod request;

mod revocation;

mod verify;

mod path;
mod report;

mod delta;
mod rollover;

mod merkle;
mod mtc;
mod tlog;

mod ct;

mod scion;

mod signer;

mod data;
mod stream;

mod issue;
