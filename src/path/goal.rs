//! What a path has to satisfy.

use super::{Host, PolicyInputs, Purpose};
use crate::base::time::Time;
use crate::revocation::Revocation;

/// The inputs of RFC 5280 6.1.1, and what the caller wants the path for.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub time: Time,
    pub purpose: Purpose,
    /// The leaf has to name one of them, if there are any.
    pub hosts: &'a [Host],
    pub policy: &'a PolicyInputs,
    pub revocation: Revocation,
    pub greatest_ocsp_age: Option<u32>,
    pub most_intermediates: usize,
}
