//! Collects trust and options, and warns of what is amiss in them.

use alloc::sync::Arc;

use super::Verifier;
use super::links::{LinkRules, Links};
use super::paired::{self, Paired};
use crate::context::{Pool, Store};
use crate::ct::{Logs, Policy};
use crate::error::{Result, Within};
use crate::findings::Finding;
use crate::hybrid::{AltMode, has_alt_key};
use crate::path::PolicyInputs;
use crate::prelude::*;
use crate::revocation::Revocation;
use crate::x509;
use crate::{features, limits};

/// What a verifier may spend on caches. A quarter remembers checked links between CAs. The rest
/// keeps issuers' keys in the form that verifies fastest, which is room for about seventy on P-256.
pub const DEFAULT_CACHE_BYTES: usize = 8 << 20;

/// What a verifier is made from. It can make several.
#[derive(Default)]
pub struct Builder {
    store: Store,
    pub policy: PolicyInputs,
    /// Unless set, it follows from whether there are CRLs.
    pub revocation: Option<Revocation>,
    pub rules: LinkRules,
    pub cache_bytes: Option<usize>,
    paired: Paired,
    trust_delta_anchors: bool,
    ct: Option<(Logs, Policy)>,
    refused_anchors: Vec<x509::RefusedAnchor>,
    /// About files of a directory that were passed over.
    pub(super) warnings: Vec<Finding>,
}

/// Whoever can forge the conventional signature picks the copy that asks for no other.
fn plain_copy_warnings(anchors: &Pool) -> impl Iterator<Item = Finding> {
    let has_plain_copy = |anchor: &&Arc<x509::Certificate>| {
        has_alt_key(anchor) && anchors.copies_of(anchor).any(|copy| !has_alt_key(copy))
    };
    anchors.iter().filter(has_plain_copy).map(|anchor| {
        let message = format!(
            "{anchor} is trusted both with and without its alternative key, so a stripped certificate can pass; remove the old copy"
        );
        Finding::new("anchor-has-plain-copy", message)
    })
}

impl Builder {
    pub fn add_anchors(&mut self, bytes: &[u8]) -> Result<()> {
        self.add_loaded_anchors(x509::load_anchors(bytes).within("anchors")?)
    }

    pub(super) fn add_loaded_anchors(&mut self, anchors: x509::Anchors) -> Result<()> {
        self.refused_anchors.extend(anchors.refused);
        limits::VERIFIER_OBJECTS.check(self.refused_anchors.len())?;
        anchors.usable.iter().try_for_each(|anchor| self.add_anchor(anchor))
    }

    pub fn add_anchor(&mut self, anchor: &Arc<x509::Certificate>) -> Result<()> {
        self.store.anchors.add(anchor)
    }

    pub fn add_intermediates(&mut self, bytes: &[u8]) -> Result<()> {
        let certificates = x509::load_certificates(bytes).within("intermediates")?;
        certificates.iter().try_for_each(|certificate| self.store.intermediates.add(certificate))
    }

    pub fn add_crls(&mut self, bytes: &[u8]) -> Result<()> {
        x509::load_crls(bytes)
            .within("CRLs")?
            .into_iter()
            .try_for_each(|crl| self.store.crls.add(&Arc::new(crl)))
    }

    pub fn set_alt_mode(&mut self, mode: AltMode) -> Result<()> {
        if matches!(mode, AltMode::Require | AltMode::Only) {
            features::HYBRID.require()?;
        }
        self.rules.alt_mode = mode;
        Ok(())
    }

    pub fn set_paired(&mut self, paired: Paired) -> Result<()> {
        if paired != Paired::Base {
            features::DELTA.require()?;
        }
        self.paired = paired;
        Ok(())
    }

    pub fn set_trust_delta_anchors(&mut self, trusted: bool) -> Result<()> {
        if trusted {
            features::DELTA.require()?;
        }
        self.trust_delta_anchors = trusted;
        Ok(())
    }

    pub fn set_ct(&mut self, logs: &Logs, policy: Policy) -> Result<()> {
        features::CT.require()?;
        ensure!(
            logs.has_list() || policy == Policy::One,
            InvalidArgument,
            "the policy {} needs a log list",
            policy.name()
        );
        self.ct = Some((logs.clone(), policy));
        Ok(())
    }

    pub fn build(&self) -> Result<Verifier> {
        features::PATH.require()?;
        let implied = if self.store.crls.is_empty() { Revocation::None } else { Revocation::All };
        let mut store = self.store.clone();
        if self.trust_delta_anchors {
            store.anchors = paired::with_deltas(&store.anchors)?;
        }
        let delta_store = match self.paired {
            Paired::Base => Store::default(),
            _ => Store { intermediates: paired::with_deltas(&store.intermediates)?, ..store.clone() },
        };
        let links = Links::new(self.rules.clone(), self.cache_bytes.unwrap_or(DEFAULT_CACHE_BYTES));
        let mut warnings = self.warnings.clone();
        if self.rules.alt_mode != AltMode::Ignore {
            warnings.extend(plain_copy_warnings(&store.anchors));
        }
        warnings.extend(self.ct.iter().flat_map(|(logs, _)| logs.warnings()));
        for refused in &self.refused_anchors {
            // Its settings would have bound the other copies of its key.
            let has_copy =
                refused.subject.as_ref().is_some_and(|subject| !store.anchors.named(subject).is_empty());
            if refused.limits_purposes && has_copy {
                return Err(refused.error.clone().within("anchors: its trust settings cannot be applied"));
            }
            warnings
                .push(Finding::new("anchor-passed-over", format!("not trusted: {}", refused.error.message)));
        }
        Ok(Verifier {
            warnings,
            passed_over: self.refused_anchors.iter().filter_map(|refused| refused.subject.clone()).collect(),
            fingerprint: Default::default(),
            store,
            delta_store,
            paired: self.paired,
            trust_delta_anchors: self.trust_delta_anchors,
            ct: self.ct.as_ref().map(|(logs, policy)| (logs.with_key_cache(&links.keys), *policy)),
            policy: self.policy.clone(),
            revocation: self.revocation.unwrap_or(implied),
            links,
        })
    }
}
