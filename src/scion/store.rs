//! Trust for many ISDs, which threads update and use at once.
//!
//! No lock is held while a signature is checked: readers take a snapshot of one ISD's trust.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::chain::{Anchored, Chain, Goal};
use super::chain_cache::ChainCache;
use super::message::Message;
use super::profile::{Profile, Type};
use super::trust::{Roots, Trust};
use super::update::{self, UpdateKind};
use super::{IsdAs, MissingTrcs, Trc, TrcId};
use crate::context::LinkCheck;
use crate::crypto::KeyCache;
use crate::error::{Result, Status};
use crate::features;
use crate::findings::{Finding, Findings};
use crate::fingerprint::Fingerprint;
use crate::path::Purpose;
use crate::platform::Shared;
use crate::text::hex;
use crate::time::Time;
use crate::x509::Certificate;

/// TRCs and roots by ISD, and the chains that have been verified under them.
pub struct Store {
    strict: bool,
    links: Box<dyn LinkCheck + Send + Sync>,
    keys: Arc<KeyCache>,
    trust: Shared<BTreeMap<u16, Arc<Trust>>>,
    chains: Shared<ChainCache>,
}

impl Store {
    pub fn new(
        strict: bool,
        chain_bytes: usize,
        links: Box<dyn LinkCheck + Send + Sync>,
        keys: Arc<KeyCache>,
    ) -> Result<Self> {
        features::SCION.require()?;
        Ok(Self {
            strict,
            links,
            keys,
            trust: Shared::default(),
            chains: Shared::new(ChainCache::new(chain_bytes)),
        })
    }

    fn trust(&self, isd: u16) -> Option<Arc<Trust>> {
        self.trust.read(|trust| trust.get(&isd).cloned())
    }

    pub fn latest_trc(&self, isd: u16) -> Option<TrcId> {
        self.trust(isd)?.latest()
    }

    /// Changes whenever the trust does. The chains that are kept do not count.
    pub fn fingerprint(&self) -> [u8; 32] {
        let isds: Vec<_> = self.trust.read(|trust| trust.values().cloned().collect());
        isds.iter()
            .fold(Fingerprint::new().with([u8::from(self.strict)]), |all, isd| all.with(isd.fingerprint()))
            .finish()
    }

    /// Applies all of the changes, or none.
    fn change_trust<T>(
        &self,
        changes: &[(u16, T)],
        apply: impl Fn(&mut Trust, &T) -> Result<()>,
    ) -> Result<()> {
        self.trust.write(|trust| {
            let mut changed = BTreeMap::new();
            for (isd, change) in changes {
                apply(
                    Arc::make_mut(
                        changed.entry(*isd).or_insert_with(|| trust.get(isd).cloned().unwrap_or_default()),
                    ),
                    change,
                )?;
            }
            trust.extend(changed);
            Ok(())
        })
    }

    fn add_trc(&self, trc: &Trc, from_operator: bool) -> Result<()> {
        self.change_trust(&[(trc.payload.id.isd, Arc::new(trc.without_envelope()?))], |trust, trc| {
            trust.add_trc(trc, from_operator)
        })
    }

    pub fn trust_trc(&self, trc: &Trc, findings: &mut Findings) -> Result<()> {
        trc.check_content(self.strict, findings)?;
        self.add_trc(trc, true)
    }

    pub fn trust_roots(&self, roots: &[Arc<Certificate>], findings: &mut Findings) -> Result<()> {
        let checked = roots.iter().map(|root| {
            Profile::new(root, self.strict, findings).check(Some(Type::Root))?;
            Ok((IsdAs::required_in(&root.subject)?.isd(), root))
        });
        self.change_trust(&checked.collect::<Result<Vec<_>>>()?, |trust, root| trust.add_root(root))
    }

    /// `None` if the store had it already.
    pub fn update_trc(&self, trc: &Trc, findings: &mut Findings) -> Result<Option<UpdateKind>> {
        let id = trc.payload.id;
        let trust = self.trust(id.isd).unwrap_or_default();
        if trust.knows(trc)? {
            return Ok(None);
        }
        let Some(wanted) = id.predecessor() else {
            return Err(findings.stop(
                "update-id",
                error!(TrcUpdateInvalid, "{id} is a base TRC, which only the operator can choose to trust"),
            ));
        };
        let predecessor = trust
            .get(wanted)
            .ok_or_else(|| error!(ScionTrcNeeded, "{id} needs its predecessor, {wanted}"))?;
        let kind = update::verify(predecessor, trc, self.strict, findings)?;
        self.add_trc(trc, false).map(|()| Some(kind))
    }

    /// The signatures of a chain, up to a root that counts at the time. `Anchored::check` remains.
    pub fn anchor(
        &self,
        certificates: &[Arc<Certificate>],
        time: Time,
        findings: &mut Findings,
    ) -> Result<Anchored> {
        let chain = Chain::check(certificates, self.strict, findings)?;
        let isd = chain.isd_as.isd();
        let trust = self
            .trust(isd)
            .ok_or_else(|| error!(NoPath, "{}: no TRC or root of ISD {isd} is trusted", chain.leaf));
        let trust = findings.step("chain-trc", trust)?;
        let roots = findings.step("chain-trc", trust.roots(time))?;
        // An operator may give any TRCs, so a gap among them rejects a chain only under strict.
        if let Some(missing) = roots.trc.and_then(|in_force| trust.missing(in_force, time).first().copied()) {
            let gap = error!(
                ScionTrcNeeded,
                "{missing} is missing, and may have withdrawn the root of {}", chain.leaf
            );
            if self.strict {
                return Err(findings.stop("chain-trc-gap", gap));
            }
            findings.warnings.push(Finding::new("chain-trc-gap", gap.message.into()));
        }
        chain.anchor(&roots, &*self.links, time, self.strict, findings)
    }

    pub fn remember(&self, anchored: Arc<Anchored>) -> Result<()> {
        self.chains.write(|chains| chains.insert(anchored))
    }

    pub fn chain_count(&self) -> usize {
        self.chains.read(ChainCache::len)
    }

    pub fn drop_expired(&self, time: Time) {
        self.chains.write(|chains| chains.drop_expired(time));
    }

    /// A remembered chain, against today's trust. Its signatures stand as long as its root does.
    fn check_again(
        &self,
        known: &Arc<Anchored>,
        roots: &Roots,
        time: Time,
        findings: &mut Findings,
    ) -> Result<Arc<Anchored>> {
        let root_stands = known.root.validity.check(time).is_ok()
            && roots.certificates.iter().any(|root| root.der() == known.root.der());
        let anchored = match root_stands {
            true => Arc::clone(known),
            false => Arc::new(self.anchor(
                &[&known.chain.leaf, &known.chain.ca].map(Arc::clone),
                time,
                findings,
            )?),
        };
        anchored.check(Goal { time, purpose: Purpose::Any, isd_as: None }, findings).map(|()| anchored)
    }

    /// What to fetch after SCION_TRC_NEEDED, for a signer that knew `named`.
    pub fn missing_trcs(&self, named: TrcId, time: Time) -> Vec<MissingTrcs> {
        self.trust(named.isd)
            .map_or_else(|| vec![MissingTrcs::up_to(named, None)], |trust| trust.missing(named, time))
    }

    /// What to fetch before an update can be checked.
    pub fn missing_before(&self, update: TrcId) -> Option<MissingTrcs> {
        let known = self.trust(update.isd).and_then(|trust| trust.latest_before(update));
        Some(MissingTrcs::up_to(update.predecessor()?, known))
    }

    /// Gives the chain of the key that signed.
    pub fn verify_message(
        &self,
        message: &Message,
        associated: &[u8],
        expected: IsdAs,
        time: Time,
        findings: &mut Findings,
    ) -> Result<Arc<Anchored>> {
        let (signer, named_trc) = (message.isd_as, message.trc);
        ensure!(signer == expected, ScionChain, "it names {signer} as its signer, not {expected}");
        let signed = message.signed_bytes(associated)?;
        let trust = self.trust(signer.isd()).ok_or_else(|| {
            error!(ScionTrcNeeded, "no TRC of ISD {} is trusted; its signer knew {named_trc}", signer.isd())
        })?;

        let needs_trc = trust.missing(named_trc, time).first().map(|missing| {
            error!(
                ScionTrcNeeded,
                "its signer knew {named_trc}, and its root may have been withdrawn; fetch {missing}"
            )
        });
        let roots = findings.step("chain-trc", trust.roots(time)).map_err(|error| match needs_trc {
            Some(_) => error.recast(Status::Expired, Status::ScionTrcNeeded),
            None => error,
        })?;

        let mut failure = None;
        let candidates: Vec<_> =
            self.chains.read(|chains| chains.find(signer, &message.key_id).cloned().collect());
        let signer_chain = candidates.iter().rev().find_map(|known| {
            let mut attempt = Findings::default();
            let verdict = self.check_again(known, &roots, time, &mut attempt).and_then(|anchored| {
                self.keys
                    .verify(&anchored.chain.leaf.key, message.algorithm, &signed, &message.signature)
                    .map(|_| anchored)
            });
            verdict
                .map_err(|error| {
                    failure = failure
                        .take()
                        .filter(|_| error.status != Status::BadSignature)
                        .or(Some((error, attempt)))
                })
                .ok()
        });
        // A forgery under a known key must not send the caller fetching.
        if let (None, Some((error, _))) = (&signer_chain, &failure)
            && error.status == Status::BadSignature
        {
            return Err(error.clone());
        }
        needs_trc.map_or(Ok(()), Err)?;
        signer_chain.ok_or_else(|| {
            let wanted = format!(
                "the chain of {signer} for the key {}",
                hex(&message.key_id[..message.key_id.len().min(64)])
            );
            match failure {
                Some((error, attempt)) => {
                    findings.violations.extend(attempt.violations);
                    error!(ScionKeyUnknown, "fetch {wanted} anew: {}", error.message)
                }
                None => error!(ScionKeyUnknown, "fetch {wanted}"),
            }
        })
    }
}
