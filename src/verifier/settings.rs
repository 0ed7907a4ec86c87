//! A verifier: trust and options that never change, with the caches that go with them.

use alloc::sync::Arc;

use once_cell::race::OnceBox;

use super::links::Links;
use super::paired::Paired;
use crate::context::{LinkCheck, Pool, Store};
use crate::ct::{Logs, Policy};
use crate::findings::Finding;
use crate::hybrid::{AltMode, has_alt_key};
use crate::input::Kind;
use crate::path::PolicyInputs;
use crate::prelude::*;
use crate::revocation::Revocation;
use crate::x509::{Anchor, Certificate, Name};

/// Immutable, so threads share it.
pub struct Verifier {
    pub(super) store: Store,
    /// As `store`, with the deltas of the intermediates. Empty if no delta path is wanted.
    pub(super) delta_store: Store,
    pub(super) policy: PolicyInputs,
    pub(super) revocation: Revocation,
    pub(super) greatest_ocsp_age: Option<u32>,
    pub(super) paired: Paired,
    pub(super) trust_delta_anchors: bool,
    pub(super) ct: Option<(Logs, Policy)>,
    pub(super) links: Links,
    /// Those from trust files that may not parse, in order.
    pub(super) unproven_anchors: Vec<Arc<Anchor>>,
    /// About files of a directory that were passed over.
    pub(super) file_warnings: Vec<Finding>,
    /// These two need every anchor parsed, so they are worked out when first asked for.
    pub(super) warnings: OnceBox<Vec<Finding>>,
    pub(super) fingerprint: OnceBox<[u8; 32]>,
}

/// Whoever can forge the conventional signature picks the copy that asks for no other.
fn plain_copy_warnings(anchors: &Pool) -> impl Iterator<Item = Finding> {
    let has_plain_copy = |anchor: &&Arc<Certificate>| {
        has_alt_key(anchor) && anchors.copies_of(anchor).any(|copy| !has_alt_key(copy))
    };
    anchors.iter().filter(has_plain_copy).map(|anchor| {
        let message = format!(
            "{anchor} is trusted both with and without its alternative key, so a stripped certificate can pass; remove the old copy"
        );
        Finding::new("anchor-has-plain-copy", message)
    })
}

impl Verifier {
    /// About its set-up.
    pub fn warnings(&self) -> &[Finding] {
        self.warnings.get_or_init(|| {
            let mut warnings = self.file_warnings.clone();
            if self.links.rules.alt_mode != AltMode::Ignore {
                warnings.extend(plain_copy_warnings(&self.store.anchors));
            }
            if self.revocation == Revocation::None && !self.store.crls.is_empty() {
                let message = "the verifier has CRLs, but its revocation mode is none";
                warnings.push(Finding::new("setting-unused", message.into()));
            }
            if !self.policy.acceptable.is_empty() && !self.policy.explicit {
                let message = "no explicit policy is required, so the acceptable ones bind only where a CA requires one";
                warnings.push(Finding::new("setting-unused", message.into()));
            }
            warnings.extend(self.ct.iter().flat_map(|(logs, _)| logs.warnings()));
            let refusals = self.unproven_anchors.iter().filter_map(|anchor| anchor.refusal());
            warnings.extend(
                refusals.map(|error| {
                    Finding::new("anchor-passed-over", format!("not trusted: {}", error.message))
                }),
            );
            Box::new(warnings)
        })
    }

    /// Whether a trust file had a certificate with this subject that does not parse.
    pub(super) fn passed_over(&self, subject: &Name) -> bool {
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
