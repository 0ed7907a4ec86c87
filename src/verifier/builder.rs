//! Collects trust and options, and warns of what is amiss in them.

use alloc::sync::Arc;

use super::Verifier;
use super::links::{LinkRules, Links};
use super::paired::{self, Paired};
use super::stray_crls::StrayCrls;
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::base::{features, limits};
use crate::ct::{Logs, Policy};
use crate::hybrid::AltMode;
use crate::path::PolicyInputs;
use crate::revocation::Revocation;
use crate::store::Store;
use crate::{mtc, x509};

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
    /// In seconds.
    pub greatest_ocsp_age: Option<u32>,
    pub rules: LinkRules,
    pub cache_bytes: Option<usize>,
    /// If so, half of the cache is set aside for leaves.
    pub remembers_leaves: bool,
    pub mtc: mtc::Settings,
    paired: Paired,
    trust_delta_anchors: bool,
    ct: Option<(Logs, Policy)>,
    /// The anchors from trust files. They are parsed on first use, so some may turn out to be unusable.
    unproven_anchors: Vec<Arc<x509::Anchor>>,
    /// About files of a directory that were passed over.
    pub(super) warnings: Vec<Finding>,
    pub(super) stray_crls: StrayCrls,
}

impl Builder {
    pub fn add_anchors(&mut self, bytes: &[u8]) -> Result<()> {
        let file = x509::load_anchors(bytes).within("anchors")?;
        if file.has_crls {
            self.stray_crls.note("a trust file", bytes);
        }
        self.add_loaded_anchors(file.anchors)
    }

    pub(super) fn add_loaded_anchors(&mut self, anchors: Vec<x509::Anchor>) -> Result<()> {
        for anchor in anchors.into_iter().map(Arc::new) {
            if self.store.anchors.add_from_file(&anchor)? || anchor.refusal().is_some() {
                self.unproven_anchors.push(anchor);
            }
        }
        limits::VERIFIER_OBJECTS.check(self.unproven_anchors.len())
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
        let (rules, cache_bytes) = (self.rules.clone(), self.cache_bytes.unwrap_or(DEFAULT_CACHE_BYTES));
        let leaf_bytes = if self.remembers_leaves { cache_bytes / 2 } else { 0 };
        let links = match features::MTC.built && self.mtc.is_on()? {
            true => Links::with_mtc(rules, self.mtc.clone(), cache_bytes - leaf_bytes, leaf_bytes),
            false => Links::new(rules, cache_bytes - leaf_bytes, leaf_bytes),
        };
        for anchor in self.unproven_anchors.iter().filter(|anchor| anchor.trust.trusted.is_some()) {
            // An anchor that cannot be parsed may distrust a key that another anchor trusts, so refuse to build.
            let has_copy =
                anchor.subject.as_ref().is_some_and(|subject| !store.anchors.named(subject).is_empty());
            if let Some(error) = anchor.refusal().filter(|_| has_copy) {
                return Err(error.clone().within("anchors: its trust settings cannot be applied"));
            }
        }
        // The filter keeps the code that copies logs out of a build without CT.
        let ct = self.ct.as_ref().filter(|_| features::CT.built);
        let mut file_warnings = self.warnings.clone();
        file_warnings.extend(self.stray_crls.warnings(&self.store.crls));
        Ok(Verifier {
            file_warnings,
            unproven_anchors: self.unproven_anchors.clone(),
            warnings: Default::default(),
            fingerprint: Default::default(),
            store,
            delta_store,
            paired: self.paired,
            trust_delta_anchors: self.trust_delta_anchors,
            ct: ct.map(|(logs, policy)| (logs.with_key_cache(&links.keys), *policy)),
            policy: self.policy.clone(),
            revocation: self.revocation.unwrap_or(implied),
            greatest_ocsp_age: self.greatest_ocsp_age,
            links,
        })
    }
}
