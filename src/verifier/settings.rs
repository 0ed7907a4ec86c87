//! A verifier: trust and options that never change, with the caches that go with them.

use once_cell::race::OnceBox;

use super::links::Links;
use super::paired::Paired;
use crate::context::{LinkCheck, Store};
use crate::ct::{Logs, Policy};
use crate::findings::Finding;
use crate::hybrid::AltMode;
use crate::input::Kind;
use crate::path::PolicyInputs;
use crate::prelude::*;
use crate::revocation::Revocation;
use crate::x509::Name;

/// Immutable, so threads share it.
pub struct Verifier {
    pub(super) store: Store,
    /// As `store`, with the deltas of the intermediates. Empty if no delta path is wanted.
    pub(super) delta_store: Store,
    pub(super) policy: PolicyInputs,
    pub(super) revocation: Revocation,
    pub(super) paired: Paired,
    pub(super) trust_delta_anchors: bool,
    pub(super) ct: Option<(Logs, Policy)>,
    pub(super) links: Links,
    /// The subjects of the anchors that could not be parsed.
    pub(super) passed_over: Vec<Name>,
    /// About its set-up.
    pub warnings: Vec<Finding>,
    /// Worked out when it is first asked for.
    pub(super) fingerprint: OnceBox<[u8; 32]>,
}

impl Verifier {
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
