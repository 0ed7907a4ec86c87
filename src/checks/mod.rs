//! The checks that need no `Verifier`: of one object's signatures, of a root rollover, and against a
//! SCION store. Each joins the rules of a specification with a report.

pub mod control_service;
pub mod rollover;
pub mod scion;
pub mod signature;
