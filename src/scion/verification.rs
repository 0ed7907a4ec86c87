//! Verifies signed messages and whole segments against a store, and works out what the store lacks.

use alloc::sync::Arc;

use bytes::Bytes;

use super::chain::Anchored;
use super::message::Message;
use super::segment::{Entry, Segment, SegmentError};
use super::{IsdAs, MissingTrcs, Store};
use crate::base::error::{Result, Status};
use crate::base::features;
use crate::base::findings::Findings;
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::x509::Validity;

/// Describes a chain to fetch: its AS, its key, and the period that its AS certificate has to cover.
#[derive(Clone, PartialEq)]
pub struct WantedChain {
    pub isd_as: IsdAs,
    pub key_id: Bytes,
    pub span: Validity,
}

/// All that has to be fetched before a verdict can be given.
#[derive(Default)]
pub struct Missing {
    pub trcs: Vec<MissingTrcs>,
    pub chains: Vec<WantedChain>,
}

impl Missing {
    /// Adds a run of TRCs. Of two runs that start at the same TRC, only the longer is kept.
    fn add_trcs(&mut self, run: MissingTrcs) {
        match self.trcs.iter_mut().find(|known| known.first == run.first) {
            Some(known) => known.last_serial = known.last_serial.max(run.last_serial),
            None => self.trcs.push(run),
        }
    }
}

impl Store {
    /// Verifies a message, and returns the chain of the key that signed it. If `span` is given, the AS
    /// certificate has to be valid throughout it.
    pub fn verify_message(
        &self,
        message: &Message,
        associated: &[u8],
        expected: IsdAs,
        span: Option<Validity>,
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
        let mut candidates = self.chains_of(signer, &message.key_id);
        candidates.retain(|known| span.is_none_or(|span| known.chain.leaf.validity.covers(span)));
        let signer_chain = candidates.iter().rev().find_map(|known| {
            let mut attempt = Findings::default();
            let verdict = self.check_again(known, &roots, time, &mut attempt).and_then(|anchored| {
                self.check_signature(&anchored.chain.leaf.key, message, &signed, span.is_some())
                    .map(|()| anchored)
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
        // A bad signature under a known key is final. Otherwise anyone could make the caller fetch TRCs
        // and chains by sending forged messages.
        if let (None, Some((error, _))) = (&signer_chain, &failure)
            && error.status == Status::BadSignature
        {
            return Err(error.clone());
        }
        needs_trc.map_or(Ok(()), Err)?;
        signer_chain.ok_or_else(|| {
            let key = hex(&message.key_id[..message.key_id.len().min(64)]);
            let cover = span.map(|span| format!(" that covers {} to {}", span.not_before, span.not_after));
            let wanted = format!("the chain of {signer} for the key {key}{}", cover.unwrap_or_default());
            match failure {
                Some((error, attempt)) => {
                    findings.violations.extend(attempt.violations);
                    error!(ScionKeyUnknown, "fetch {wanted} anew: {}", error.message)
                }
                None => error!(ScionKeyUnknown, "fetch {wanted}"),
            }
        })
    }

    /// Beacons share their first entries, so those are remembered if the store has room for them. Other
    /// messages do not repeat.
    fn check_signature(&self, key: &[u8], message: &Message, signed: &[u8], is_entry: bool) -> Result<()> {
        let verify = || self.keys.verify(key, message.algorithm, signed, &message.signature).map(drop);
        if !(features::STD.built && is_entry && self.verified_entries.could_hold(0)) {
            return verify();
        }
        // The algorithm is named in what is signed.
        let hash = Fingerprint::new().with(key).with(&message.signature).with(signed).finish();
        match self.verified_entries.get(&hash, |()| ()) {
            Some(()) => Ok(()),
            None => verify().map(|()| self.verified_entries.insert(hash, (), 0)),
        }
    }

    /// Verifies each entry of a segment that has passed `check_form`. If an entry lacks only a TRC or a
    /// chain, the check goes on, so that `missing` lists all that has to be fetched. Any other failure
    /// is final, and leaves `missing` untouched.
    pub fn verify_segment(
        &self,
        segment: &Segment,
        time: Time,
        missing: &mut Missing,
        findings: &mut Findings,
    ) -> core::result::Result<(), SegmentError> {
        segment.check_time(time)?;
        let (mut wanted, mut undecided) = (Missing::default(), None::<SegmentError>);
        for (index, Entry { message, body }) in segment.entries.iter().enumerate() {
            let [not_before, not_after] = segment.life_of(body.hop);
            let span = Validity { not_before, not_after };
            let verdict = self.check_base_number(message, time).and_then(|()| {
                self.verify_message(
                    message,
                    &segment.associated_data(index),
                    body.isd_as,
                    Some(span),
                    time,
                    findings,
                )
            });
            let Err(failure) = verdict.map_err(SegmentError::at(index)) else { continue };
            match failure.error.status {
                Status::ScionTrcNeeded => {
                    self.missing_trcs(message.trc, time).into_iter().for_each(|run| wanted.add_trcs(run))
                }
                Status::ScionKeyUnknown => {}
                _ => return Err(failure),
            }
            // The chain is asked for even if only a TRC is missing, since that TRC may withdraw the root
            // of the chain that we have.
            let chain = WantedChain { isd_as: body.isd_as, key_id: message.key_id.clone(), span };
            if !wanted.chains.contains(&chain) {
                wanted.chains.push(chain);
            }
            // TRCs have to be fetched first, so their status comes first.
            let rank = |failure: &SegmentError| failure.error.status == Status::ScionTrcNeeded;
            if undecided.as_ref().is_none_or(|first| rank(&failure) && !rank(first)) {
                undecided = Some(failure);
            }
        }
        *missing = wanted;
        undecided.map_or(Ok(()), Err)
    }

    /// Refuses a message whose signer names a TRC from before the ISD's latest trust reset.
    fn check_base_number(&self, message: &Message, time: Time) -> Result<()> {
        let in_force = self.trust(message.trc.isd).and_then(|trust| Some(trust.in_force(time)?.payload.id));
        match in_force.filter(|in_force| in_force.base > message.trc.base) {
            Some(reset) => {
                bail!(ScionChain, "its signer knew {}, from before the trust reset of {reset}", message.trc)
            }
            None => Ok(()),
        }
    }
}
