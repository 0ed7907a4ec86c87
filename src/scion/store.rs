//! Trust for many ISDs, which threads update and use at once.
//!
//! No lock is held while a signature is checked: readers take a snapshot of one ISD's trust.

use alloc::sync::Arc;

use bytes::Bytes;
use litemap::LiteMap;

use super::chain::{Anchored, AsChain, Goal};
use super::chain_cache::ChainCache;
use super::profile::{Profile, Type};
use super::trust::{Record, Roots, SignedCopy, Trust};
use super::update::{self, UpdateKind};
use super::{IsdAs, MissingTrcs, Trc, TrcId};
use crate::base::error::Result;
use crate::base::features;
use crate::base::findings::{Finding, Findings};
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::{KeyCache, Signer};
use crate::link::LinkCheck;
use crate::path::Purpose;
use crate::platform::Shared;
use crate::x509::Certificate;

/// A chain whose private key the caller has.
#[derive(Clone)]
pub struct OwnChain {
    pub anchored: Arc<Anchored>,
    pub signer: Arc<Signer>,
}

/// What became of a TRC that was offered as an update.
pub enum Taken {
    Update(UpdateKind),
    /// The store had the TRC, but not its signatures.
    Signatures,
    Nothing,
}

/// TRCs and roots by ISD, and the chains that have been verified under them.
pub struct Store {
    pub(super) strict: bool,
    links: Box<dyn LinkCheck + Send + Sync>,
    pub(super) keys: Arc<KeyCache>,
    pub(super) trust: Shared<LiteMap<u16, Arc<Trust>>>,
    pub(super) chains: Shared<ChainCache>,
    /// Apart from `chains`, so that no flood of other chains can push them out.
    pub(super) own: Shared<Vec<OwnChain>>,
}

/// Anyone can pad a valid TRC with signatures that nothing requires. Such a file is not kept, which
/// leaves the place for a plain one.
fn copy_of(trc: &Trc, is_checked: bool) -> Option<SignedCopy> {
    const ROOM_FOR_OUTGOING_VOTERS: usize = 64 << 10;
    (trc.der.len() <= 3 * trc.payload.der.len() + ROOM_FOR_OUTGOING_VOTERS)
        .then(|| SignedCopy { der: trc.der.clone(), is_checked })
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
            own: Shared::default(),
            chains: Shared::new(ChainCache::new(chain_bytes)),
        })
    }

    pub(super) fn trust(&self, isd: u16) -> Option<Arc<Trust>> {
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

    /// Applies all of the changes, or none. Says whether any of them brought something new.
    pub(super) fn change_trust<T>(
        &self,
        changes: &[(u16, T)],
        mut apply: impl FnMut(&mut Trust, &T) -> Result<bool>,
    ) -> Result<bool> {
        self.trust.write(|trust| {
            let (mut changed, mut is_new) = (LiteMap::<u16, Arc<Trust>>::new(), false);
            for (isd, change) in changes {
                let own = changed.entry(*isd).or_insert_with(|| trust.get(isd).cloned().unwrap_or_default());
                is_new |= apply(Arc::make_mut(own), change)?;
            }
            changed.into_iter().for_each(|(isd, own)| _ = trust.insert(isd, own));
            Ok(is_new)
        })
    }

    /// A warning, and a rejection under strict.
    pub(super) fn check_reset(&self, trust: &Trust, trc: &Trc, findings: &mut Findings) -> Result<()> {
        let Some([old, new]) = trust.forbidden_reset(trc) else { return Ok(()) };
        let breach = error!(TrcInvalid, "{new} follows a trust reset, which {old} forbids");
        if self.strict {
            return Err(findings.stop("trc-trust-reset", breach));
        }
        findings.warnings.push(Finding::new("trc-trust-reset", breach.message.to_string()));
        Ok(())
    }

    /// The TRC's file, unless its signatures are seen to be wrong.
    fn signed_copy(&self, trc: &Trc) -> Option<SignedCopy> {
        let (id, unheard) = (trc.payload.id, &mut Findings::default());
        let trust = self.trust(id.isd).unwrap_or_default();
        match id.predecessor().map(|wanted| trust.get(wanted)) {
            None => trc.verify_base(self.strict, unheard).ok().and_then(|()| copy_of(trc, true)),
            Some(Some(old)) => {
                update::verify(old, trc, self.strict, unheard).ok().and_then(|_| copy_of(trc, true))
            }
            Some(None) => copy_of(trc, false).filter(|_| trc.envelope.signature_count() > 0),
        }
    }

    /// Says whether anything was new.
    pub fn trust_trc(&self, trc: &Trc, findings: &mut Findings) -> Result<bool> {
        trc.check_content(self.strict, findings)?;
        let signed = self.signed_copy(trc);
        self.change_trust(&[(trc.payload.id.isd, Arc::new(trc.without_envelope()?))], |trust, trc| {
            self.check_reset(trust, trc, findings)?;
            trust.add_trc(trc, signed.clone(), true)
        })
    }

    pub fn trust_roots(&self, roots: &[Arc<Certificate>], findings: &mut Findings) -> Result<bool> {
        let checked = roots.iter().map(|root| {
            Profile::new(root, self.strict, findings).check(Some(Type::Root))?;
            Ok((IsdAs::required_in(&root.subject)?.isd(), root))
        });
        self.change_trust(&checked.collect::<Result<Vec<_>>>()?, |trust, root| trust.add_root(root))
    }

    pub fn update_trc(&self, trc: &Trc, findings: &mut Findings) -> Result<Taken> {
        let id = trc.payload.id;
        let trust = self.trust(id.isd).unwrap_or_default();
        if trust.knows(id, &Record::of(trc, None))? {
            let has_good_copy = trust.records[&id].signed.as_ref().is_some_and(|copy| copy.is_checked);
            let better =
                (!has_good_copy).then(|| self.signed_copy(trc)).flatten().filter(|copy| copy.is_checked);
            // Its hash is on record, so a payload that was dropped can come back without its predecessor.
            let add = |trust: &mut Trust, kept: &Arc<Trc>| trust.add_trc(kept, better.clone(), false);
            let is_wanted = better.is_some() || trust.get(id).is_none();
            let is_new = is_wanted
                && self.change_trust(&[(id.isd, Arc::new(trc.without_envelope()?))], add)?
                && better.is_some();
            return Ok(if is_new { Taken::Signatures } else { Taken::Nothing });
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
        let add = |trust: &mut Trust, kept: &Arc<Trc>| trust.add_trc(kept, copy_of(trc, true), false);
        let is_new = self.change_trust(&[(id.isd, Arc::new(trc.without_envelope()?))], add)?;
        Ok(if is_new { Taken::Update(kind) } else { Taken::Nothing })
    }

    /// The signatures of a chain, up to a root that counts at the time. `Anchored::check` remains.
    pub fn anchor(
        &self,
        certificates: &[Arc<Certificate>],
        time: Time,
        findings: &mut Findings,
    ) -> Result<Anchored> {
        let chain = AsChain::check(certificates, self.strict, findings)?;
        let isd = chain.isd_as.isd();
        let trust = self
            .trust(isd)
            .ok_or_else(|| error!(NoPath, "{}: no TRC or root of ISD {isd} is trusted", chain.leaf));
        let trust = findings.step("chain-trc", trust)?;
        let roots = findings.step("chain-trc", trust.roots(time))?;
        // An operator may give any TRCs, so a gap among them rejects a chain only under strict. A TRC
        // that the store has dropped is another matter.
        if let Some((gap, was_dropped)) = trust.gap(time, &chain.leaf) {
            if self.strict || was_dropped {
                return Err(findings.stop("chain-trc-gap", gap));
            }
            findings.warnings.push(Finding::new("chain-trc-gap", gap.message.to_string()));
        }
        chain.anchor(&roots, &*self.links, time, self.strict, findings)
    }

    /// Says whether the chain was new.
    pub fn remember(&self, anchored: Arc<Anchored>) -> Result<bool> {
        self.chains.write(|chains| chains.insert(anchored))
    }

    /// Every kept chain of a key, valid or not; the likeliest to be valid last.
    pub(super) fn chains_of(&self, isd_as: IsdAs, key_id: &Bytes) -> Vec<Arc<Anchored>> {
        let mut found: Vec<_> = self.chains.read(|chains| chains.find(isd_as, key_id).to_vec());
        self.own.read(|own| {
            for OwnChain { anchored, .. } in own {
                let AsChain { leaf, isd_as: own_isd_as, .. } = &anchored.chain;
                let fits = *own_isd_as == isd_as && leaf.subject_key_id.as_ref() == Some(key_id);
                if fits && !found.iter().any(|known| known.chain.is_same(&anchored.chain)) {
                    found.push(Arc::clone(anchored));
                }
            }
        });
        found
    }

    pub fn chain_count(&self) -> usize {
        self.chains.read(ChainCache::len)
    }

    pub fn drop_expired(&self, time: Time) {
        self.chains.write(|chains| chains.drop_expired(time));
        // Outside the lock, as freeing a signer calls back into the caller.
        let has_expired = |own: &mut OwnChain| time.is_past(own.anchored.chain.leaf.validity.not_after);
        drop(self.own.write(|own| own.extract_if(.., has_expired).collect::<Vec<_>>()));
    }

    /// A remembered chain, against today's trust. Its signatures stand as long as its root does.
    pub(super) fn check_again(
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
}
