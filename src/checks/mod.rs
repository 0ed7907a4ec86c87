//! The checks that need no `Verifier`: of one object's signatures, of a root rollover, and against a
//! SCION store. Each runs the rules of one specification, and describes the result for the caller.

pub mod ceremony;
pub mod control_service;
pub mod rollover;
pub mod scion;
pub mod signature;
