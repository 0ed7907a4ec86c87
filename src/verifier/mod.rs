//! Composes path validation and the specifications into one verdict.
//!
//! A `Builder` makes a `Verifier`, which holds trust and options. A `Request` holds what one peer
//! sent. `run` finds the paths that the two call for, with `links` judging each signature.

mod augment;
mod builder;
pub mod data;
mod fingerprint;
pub mod links;
mod paired;
mod request;
mod run;
mod stray_crls;
#[cfg(all(test, feature = "hybrid", feature = "delta", feature = "pq", feature = "sign"))]
mod tests;
pub mod transparency;
mod trust_files;
mod warnings;

use alloc::sync::Arc;

pub use builder::Builder;
use links::Links;
use once_cell::race::OnceBox;
pub use paired::Paired;
pub use request::{Part, Request};

use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::ct::{Logs, Policy};
use crate::hybrid::AltMode;
use crate::input::Kind;
use crate::link::LinkCheck;
use crate::path::PolicyInputs;
use crate::revocation::Revocation;
use crate::store::Store;
use crate::x509::{Anchor, Name};

/// Trust and options that never change, with the caches that go with them. Threads share it.
pub struct Verifier {
    store: Store,
    /// As `store`, with the deltas of the intermediates. Empty if no delta path is wanted.
    delta_store: Store,
    policy: PolicyInputs,
    revocation: Revocation,
    greatest_ocsp_age: Option<u32>,
    paired: Paired,
    trust_delta_anchors: bool,
    ct: Option<(Logs, Policy)>,
    links: Links,
    /// The anchors from trust files. They are parsed on first use, so some may turn out to be unusable.
    unproven_anchors: Vec<Arc<Anchor>>,
    /// About files of a directory that were passed over.
    file_warnings: Vec<Finding>,
    /// These two need every anchor parsed, so they are worked out when first asked for.
    warnings: OnceBox<Vec<Finding>>,
    fingerprint: OnceBox<[u8; 32]>,
}

impl Verifier {
    /// Whether a trust file had a certificate with this subject that does not parse.
    fn passed_over(&self, subject: &Name) -> bool {
        self.unproven_anchors
            .iter()
            .any(|anchor| anchor.subject.as_ref() == Some(subject) && anchor.refusal().is_some())
    }

    pub fn checks(&self, feature: &str) -> bool {
        match feature {
            "hybrid" => self.links.rules.alt_mode != AltMode::Ignore,
            "delta" => self.paired != Paired::Base,
            "ct" => self.ct.is_some(),
            _ => false,
        }
    }

    pub fn cached_bytes(&self) -> usize {
        self.links.cached_bytes()
    }

    pub fn handles_extension(&self, oid: &[u8]) -> bool {
        self.links.understands(Kind::Certificate, oid)
    }
}
