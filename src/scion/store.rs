//! The TRCs, roots and chains of many ISDs, which several threads may update and use at once.
//!
//! No lock is held while a signature is checked: readers take a snapshot of one ISD's trust.

use alloc::sync::Arc;

use bytes::Bytes;
use litemap::LiteMap;

use super::certificate_type::Type;
use super::chain::{Anchored, AsChain, Goal};
use super::chain_cache::ChainCache;
use super::profile::Profile;
use super::trust::{Record, Roots, SignedCopy, Trust};
use super::update::{self, UpdateKind};
use super::{IsdAs, MissingTrcs, Trc, TrcId};
use crate::base::cache::Cache;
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
    /// The store already had the payload, and has now gained a file with verified signatures.
    Signatures,
    Nothing,
}

/// TRCs and roots by ISD, and the chains that have been verified under them.
pub struct Store {
    pub(super) strict: bool,
    links: Box<dyn LinkCheck + Send + Sync>,
    pub(super) keys: Arc<KeyCache>,
    /// For each segment entry whose signature held: a hash of the key, the signature and all that it covers.
    pub(super) verified_entries: Cache<[u8; 32], ()>,
    pub(super) trust: Shared<LiteMap<u16, Arc<Trust>>>,
    pub(super) chains: Shared<ChainCache>,
    /// The chains of our own keys. They are kept apart from `chains`, so that other ASes' chains can
    /// never evict them.
    pub(super) own: Shared<Vec<OwnChain>>,
}

/// Returns the signed file to keep, unless it is far larger than its payload. Anyone can pad a valid TRC
/// with signatures that no rule requires, and by not keeping such a file we can still take an unpadded
/// one later.
fn copy_of(trc: &Trc, is_checked: bool) -> Option<SignedCopy> {
    const ROOM_FOR_OUTGOING_VOTERS: usize = 64 << 10;
    (trc.der.len() <= 3 * trc.payload.der.len() + ROOM_FOR_OUTGOING_VOTERS)
        .then(|| SignedCopy { der: trc.der.clone(), is_checked })
}

impl Store {
    pub fn new(
        strict: bool,
        [chain_bytes, entry_bytes]: [usize; 2],
        links: Box<dyn LinkCheck + Send + Sync>,
        keys: Arc<KeyCache>,
    ) -> Result<Self> {
        features::SCION.require()?;
        Ok(Self {
            strict,
            links,
            keys,
            verified_entries: Cache::new(entry_bytes),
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

    /// The TRC whose roots and core ASes count at `time`, without its signatures.
    pub fn trc_in_force(&self, isd: u16, time: Time) -> Result<Trc> {
        let trust = self.trust(isd).unwrap_or_default();
        trust.roots(time)?;
        let trc =
            trust.in_force(time).ok_or_else(|| error!(ScionTrcNeeded, "no TRC of ISD {isd} is trusted"))?;
        match trust.missing(trc.payload.id, time).first() {
            Some(missing) => {
                bail!(ScionTrcNeeded, "{missing} is missing, and may have replaced {}", trc.payload.id)
            }
            None => trc.without_envelope(),
        }
    }

    /// A hash that changes whenever a TRC or a root is added. Cached chains do not affect it.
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

    /// Warns of a trust reset that `noTrustReset` forbids. In strict mode it refuses the reset.
    pub(super) fn check_reset(&self, trust: &Trust, trc: &Trc, findings: &mut Findings) -> Result<()> {
        let Some([old, new]) = trust.forbidden_reset(trc) else { return Ok(()) };
        let breach = error!(TrcInvalid, "{new} follows a trust reset, which {old} forbids");
        if self.strict {
            return Err(findings.stop("trc-trust-reset", breach));
        }
        findings.warnings.push(Finding::new("trc-trust-reset", breach.message.to_string()));
        Ok(())
    }

    /// Returns the signed file to serve to other ASes, or `None` if its signatures are wrong. Without
    /// the predecessor they cannot be checked, and the file is marked as unverified.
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

    /// Trusts a TRC because the operator says so, whatever its signatures. Says whether the store
    /// changed.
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
            // The hash on record shows that we accepted this payload before, so a payload that was
            // dropped can be restored without its predecessor.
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

    /// Verifies a chain's signatures up to a root that is trusted at `time`. The caller still has to
    /// call `Anchored::check`.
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
        // An operator may trust TRCs that are not consecutive, so a gap is only a warning outside strict
        // mode. If the store itself dropped the missing TRC, we refuse: it was trusted once, and may
        // have withdrawn this root.
        if let Some((gap, was_dropped)) = trust.gap(time, &chain.leaf) {
            if self.strict || was_dropped {
                return Err(findings.stop("chain-trc-gap", gap));
            }
            findings.warnings.push(Finding::new("chain-trc-gap", gap.message.to_string()));
        }
        let no_root = || trust.no_root_for(&certificates[1], &*self.links, time);
        chain.anchor((&roots, &no_root), &*self.links, time, self.strict, findings)
    }

    /// Caches a verified chain, and says whether it was new.
    pub fn remember(&self, anchored: Arc<Anchored>) -> Result<bool> {
        self.chains.write(|chains| chains.insert(anchored))
    }

    /// Every chain that the store has for a key, valid or not. Cached chains come in order of expiry,
    /// followed by our own.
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
        // The chains are dropped after the lock is released, because freeing a signer calls the
        // application's callback.
        let has_expired = |own: &mut OwnChain| time.is_past(own.anchored.chain.leaf.validity.not_after);
        drop(self.own.write(|own| own.extract_if(.., has_expired).collect::<Vec<_>>()));
    }

    /// Checks a cached chain against the current roots. Its signatures are verified again only if its
    /// root has expired or is no longer among them.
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

    /// The TRCs to fetch after `SCION_TRC_NEEDED`, for a message whose header names the TRC `named`.
    pub fn missing_trcs(&self, named: TrcId, time: Time) -> Vec<MissingTrcs> {
        self.trust(named.isd)
            .map_or_else(|| vec![MissingTrcs::up_to(named, None)], |trust| trust.missing(named, time))
    }

    /// The TRCs to fetch before this update can be checked.
    pub fn missing_before(&self, update: TrcId) -> Option<MissingTrcs> {
        let known = self.trust(update.isd).and_then(|trust| trust.latest_before(update));
        Some(MissingTrcs::up_to(update.predecessor()?, known))
    }
}
