//! What is trusted for one ISD, and which of its roots count at a given time.

use alloc::sync::Arc;
use core::fmt;

use bytes::Bytes;
use litemap::LiteMap;
use once_cell::race::OnceBox;

use super::{Trc, TrcId};
use crate::base::error::{Error, Result};
use crate::base::fingerprint::Fingerprint;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::Hash;
use crate::x509::Certificate;

/// How many of the newest updates keep their payload. The operator's own TRCs always keep theirs.
const WHOLE_UPDATES: usize = 64;
/// How many TRCs keep at least the hash of their payload, by which we notice a different TRC with the
/// same id. This is enough for a daily update for 27 years.
const HASHED_TRCS: usize = 10_000;

/// How many bytes of signed TRC files an ISD may keep to serve to other ASes. That is over a thousand
/// TRCs of a real size.
const SIGNED_BYTES: usize = 16 << 20;

/// A TRC's file, to hand on to those who ask.
#[derive(Clone)]
pub struct SignedCopy {
    pub der: Bytes,
    /// Whether the signatures were verified. They cannot be if the operator gives an update without its
    /// predecessor.
    pub is_checked: bool,
}

/// What the store remembers of a TRC, even after it has dropped the payload.
#[derive(Clone)]
pub struct Record {
    pub payload_hash: [u8; 32],
    pub signed: Option<SignedCopy>,
}

impl Record {
    pub fn of(trc: &Trc, signed: Option<SignedCopy>) -> Self {
        Self { payload_hash: Hash::sha256(&trc.payload.der), signed }
    }
}

/// A TRC whose payload is kept.
#[derive(Clone)]
struct Whole {
    trc: Arc<Trc>,
    from_operator: bool,
}

/// The TRCs of one ISD, and any root certificates that the operator has trusted without a TRC.
#[derive(Clone, Default)]
pub struct Trust {
    trcs: LiteMap<TrcId, Whole>,
    pub records: LiteMap<TrcId, Record>,
    /// Roots trusted without a TRC. They are ignored once the ISD has a TRC, since otherwise no TRC
    /// could withdraw them.
    pub bare_roots: Vec<Arc<Certificate>>,
    /// A cache for `fingerprint`, which is cleared at each change.
    fingerprint: OnceBox<[u8; 32]>,
}

/// The root certificates that are trust anchors at one time.
pub struct Roots {
    pub certificates: Vec<Arc<Certificate>>,
    /// The TRC in force, or `None` if the roots were trusted without a TRC.
    pub trc: Option<TrcId>,
}

/// A run of consecutive TRCs, with one base number, that the caller has to fetch in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissingTrcs {
    pub first: TrcId,
    pub last_serial: u64,
}

impl MissingTrcs {
    /// The run that ends at `last`. It starts after `known` if that has the same base number, and
    /// otherwise at the base TRC.
    pub fn up_to(last: TrcId, known: Option<TrcId>) -> Self {
        let known = known.filter(|known| known.base == last.base);
        let serial = known.map_or(last.base, |known| known.serial.saturating_add(1));
        Self { first: TrcId { serial, ..last }, last_serial: last.serial }
    }

    pub fn last(self) -> TrcId {
        TrcId { serial: self.last_serial, ..self.first }
    }
}

impl fmt::Display for MissingTrcs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.first == self.last() {
            self.first.fmt(f)
        } else {
            write!(f, "{} to {}", self.first, self.last())
        }
    }
}

impl Trust {
    /// The TRCs whose payload is kept, oldest first.
    pub fn trcs(&self) -> impl DoubleEndedIterator<Item = &Arc<Trc>> {
        self.trcs.values().map(|whole| &whole.trc)
    }

    pub fn latest(&self) -> Option<TrcId> {
        self.trcs.last().map(|(id, _)| *id)
    }

    pub fn latest_before(&self, id: TrcId) -> Option<TrcId> {
        self.trcs.keys().copied().rfind(|known| *known < id)
    }

    /// A hash of the TRCs whose payload is kept, and of the roots that are trusted without a TRC.
    pub fn fingerprint(&self) -> [u8; 32] {
        *self.fingerprint.get_or_init(|| {
            let trcs = self.trcs().map(|trc| &trc.payload.der);
            let parts = trcs.chain(self.bare_roots.iter().map(|root| root.der()));
            Box::new(Fingerprint::new().with_set(parts.map(|der| Fingerprint::new().with(der))).finish())
        })
    }

    pub fn get(&self, id: TrcId) -> Option<&Arc<Trc>> {
        self.trcs.get(&id).map(|whole| &whole.trc)
    }

    pub fn is_from_operator(&self, id: TrcId) -> bool {
        self.trcs.get(&id).is_some_and(|whole| whole.from_operator)
    }

    /// Says whether this TRC is on record, and fails if a different one has its id. Only the payloads
    /// are compared (the draft, "TRC Equality").
    pub fn knows(&self, id: TrcId, record: &Record) -> Result<bool> {
        let known = self.records.get(&id).map(|known| known.payload_hash);
        ensure!(
            known.is_none_or(|hash| hash == record.payload_hash),
            TrcConflict,
            "a different TRC is already known as {id}"
        );
        Ok(known.is_some())
    }

    /// Records a TRC. Returns true if it was new, or if it improves on the signed file that was kept: a
    /// verified file is better than an unverified one, and that is better than none.
    pub fn add_record(&mut self, id: TrcId, record: Record) -> Result<bool> {
        let worth = |record: &Record| record.signed.as_ref().map(|copy| copy.is_checked);
        if self.knows(id, &record)? && worth(&record) <= worth(&self.records[&id]) {
            return Ok(false);
        }
        self.records.insert(id, record);
        let mut room = SIGNED_BYTES;
        for (_, record) in self.records.iter_mut().rev() {
            let size = record.signed.as_ref().map_or(0, |copy| copy.der.len());
            match room.checked_sub(size) {
                Some(left) => room = left,
                None => record.signed = None,
            }
        }
        if self.records.len() > HASHED_TRCS {
            let oldest = self.records.keys().copied().find(|id| !self.trcs.contains_key(id));
            if let Some(oldest) = oldest {
                self.records.remove(&oldest);
            }
        }
        Ok(true)
    }

    /// Records a TRC as `add_record` does, and also keeps its payload, so that its roots can be used.
    pub fn add_trc(
        &mut self,
        trc: &Arc<Trc>,
        signed: Option<SignedCopy>,
        from_operator: bool,
    ) -> Result<bool> {
        let id = trc.payload.id;
        let record = Record::of(trc, signed);
        self.knows(id, &record)?;
        let is_new = if from_operator { !self.is_from_operator(id) } else { !self.trcs.contains_key(&id) };
        if is_new {
            self.fingerprint = OnceBox::new();
            self.trcs.insert(id, Whole { trc: Arc::clone(trc), from_operator });
        }
        // The oldest update is dropped first, so updates under a base from before a trust reset can
        // never push out those under the new base. A TRC that was dropped and is offered again gets
        // extra room, because a verification has asked for it and would otherwise never get it.
        let room = if self.records.contains_key(&id) { 2 * WHOLE_UPDATES } else { WHOLE_UPDATES };
        let updates = || self.trcs.iter().filter(|(_, whole)| !whole.from_operator).map(|(id, _)| *id);
        let oldest = updates().next().filter(|_| updates().count() > room);
        if let Some(oldest) = oldest {
            self.trcs.remove(&oldest);
        }
        Ok(self.add_record(id, record)? || is_new)
    }

    /// Looks for a trust reset that `noTrustReset` forbids, between `trc` and a known TRC. Returns the
    /// id of the TRC that forbids it, and then the id of the one with the later base.
    pub fn forbidden_reset(&self, trc: &Trc) -> Option<[TrcId; 2]> {
        let pairs = self.trcs().rev().flat_map(|known| [[&**known, trc], [trc, &**known]]);
        let mut pairs = pairs.map(|pair| pair.map(|trc| &trc.payload));
        pairs
            .find(|[old, new]| old.no_trust_reset && old.id.base < new.id.base)
            .map(|pair| pair.map(|trc| trc.id))
    }

    pub fn add_root(&mut self, root: &Arc<Certificate>) -> Result<bool> {
        let is_new = !self.bare_roots.iter().any(|known| known.der() == root.der());
        if is_new {
            limits::ISD_ROOTS.check(self.bare_roots.len() + 1)?;
            self.fingerprint = OnceBox::new();
            self.bare_roots.push(Arc::clone(root));
        }
        Ok(is_new)
    }

    /// The TRC in force is the newest whose validity has begun, even if it has expired.
    pub fn in_force(&self, time: Time) -> Option<&Arc<Trc>> {
        self.trcs().rev().find(|trc| trc.payload.validity.not_before <= time)
    }

    /// If a TRC is missing after the one in force, returns an error that names it, and whether the store
    /// once had that TRC and dropped it.
    pub fn gap(&self, time: Time, leaf: &Certificate) -> Option<(Error, bool)> {
        let in_force = self.in_force(time)?.payload.id;
        let missing = *self.missing(in_force, time).first()?;
        let next = TrcId { serial: in_force.serial.saturating_add(1), ..in_force };
        let error = error!(ScionTrcNeeded, "{missing} is missing, and may have withdrawn the root of {leaf}");
        Some((error, self.records.contains_key(&next)))
    }

    /// The TRCs that have to exist after the one in force, but that the store lacks. Any of them may
    /// already have begun, and have withdrawn a root. `named` is the TRC that a message's header names.
    pub fn missing(&self, named: TrcId, time: Time) -> Vec<MissingTrcs> {
        let Some(in_force) = self.in_force(time).map(|trc| &trc.payload) else { return Vec::new() };
        // After an expired TRC there has to be another, whether or not anyone has named it.
        let after_expiry = TrcId { serial: in_force.id.serial.saturating_add(1), ..in_force.id };
        let has_expired = time.is_past(in_force.validity.not_after)
            && self.latest() == Some(in_force.id)
            && named <= in_force.id;
        let mut newer: Vec<_> = self.trcs.keys().copied().filter(|id| *id > in_force.id).collect();
        for id in [named].into_iter().chain(has_expired.then_some(after_expiry)) {
            if let Err(place) = newer.binary_search(&id) {
                newer.insert(place, id);
            }
        }

        let (mut missing, mut previous) = (Vec::<MissingTrcs>::new(), in_force.id);
        for id in newer.into_iter().filter(|id| *id > in_force.id) {
            let last = if self.trcs.contains_key(&id) { id.predecessor() } else { Some(id) };
            missing.extend(
                last.filter(|last| *last > previous).map(|last| MissingTrcs::up_to(last, Some(previous))),
            );
            previous = id;
        }
        missing
    }

    /// The roots of the TRC in force, and during its grace period also those of its predecessor (the
    /// draft, "TRC Selection For Trust Anchor Pool").
    pub fn roots(&self, time: Time) -> Result<Roots> {
        let Some(latest) = self.latest() else {
            return Ok(Roots { certificates: self.bare_roots.clone(), trc: None });
        };
        let chosen = self
            .in_force(time)
            .ok_or_else(|| error!(NotYetValid, "no TRC up to {latest} is valid yet at {time}"))?;
        let (id, validity) = (chosen.payload.id, chosen.payload.validity);
        // An older TRC may list roots that have since been withdrawn, so we never fall back to one.
        ensure!(
            !time.is_past(validity.not_after),
            Expired,
            "{id} expired at {}; a newer TRC may be missing",
            validity.not_after
        );
        let in_grace = time.seconds().abs_diff(validity.not_before.seconds()) <= chosen.payload.grace_period;
        let predecessor = id
            .predecessor()
            .and_then(|id| self.get(id))
            .filter(|old| in_grace && old.payload.validity.check(time).is_ok());
        let active = [chosen].into_iter().chain(predecessor);
        Ok(Roots { certificates: active.flat_map(|trc| trc.roots()).cloned().collect(), trc: Some(id) })
    }
}
