use std::sync::Arc;

use super::Verifier;
use super::links::{LinkRules, Links};
use super::paired::{self, Paired};
use crate::ct::{Logs, Policy};
use crate::error::{Result, Within};
use crate::features;
use crate::hybrid::AltMode;
use crate::path::{PolicyInputs, Pool, Revocation, Store};
use crate::x509;

/// Some seventy P-256 tables.
pub const DEFAULT_CACHE_BYTES: usize = 8 << 20;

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
}

fn add_certificates(pool: &mut Pool, bytes: &[u8]) -> Result<()> {
    x509::load_certificates(bytes)?.iter().try_for_each(|certificate| pool.add(certificate))
}

impl Builder {
    pub fn add_anchors(&mut self, bytes: &[u8]) -> Result<()> {
        add_certificates(&mut self.store.anchors, bytes).within("anchors")
    }

    pub fn add_anchor(&mut self, anchor: &Arc<x509::Certificate>) -> Result<()> {
        self.store.anchors.add(anchor)
    }

    pub fn add_intermediates(&mut self, bytes: &[u8]) -> Result<()> {
        add_certificates(&mut self.store.intermediates, bytes).within("intermediates")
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
            logs.has_list || policy == Policy::One,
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
        Ok(Verifier {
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
