//! Signing messages and beacon entries. Of an AS's keys, we use the one whose chain stays valid longest.

use alloc::sync::Arc;

use bytes::Bytes;
use prost::Message as _;

use super::chain::{Anchored, Goal};
use super::profile::curve_of;
use super::segment::{Body, EXPIRY_UNIT_MILLIS, Hop, Segment, SegmentKind};
use super::store::OwnChain;
use super::trust::Roots;
use super::withdrawal::EarlyEnd;
use super::{IsdAs, Store, TrcId, proto};
use crate::base::error::Result;
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::base::sorting::sort_by_key;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::crypto::{Algorithm, Hash, Signer, same_key};
use crate::path::Purpose;
use crate::x509::Certificate;

/// The key and chain that were chosen to sign with.
pub struct Choice {
    pub own: OwnChain,
    /// The TRC in force. A message names it even if the chain's root is only in its predecessor.
    trc: TrcId,
    is_under_predecessor: bool,
    /// The last second at which others will accept the chain: when the AS certificate expires or its
    /// root stops being trusted, whichever comes first.
    end: Time,
}

/// Returns the signer's hash. Fails unless it uses ECDSA with the hash that goes with its curve.
pub(super) fn hash_of(signer: &Signer) -> Result<Hash> {
    let hash = curve_of(&signer.key).map(|curve| curve.usual_hash());
    hash.filter(|hash| signer.algorithm == Algorithm::Ecdsa(*hash))
        .ok_or_else(|| error!(UnsupportedAlgorithm, "a SCION key signs with ECDSA and its curve's own hash"))
}

/// A beacon with no entry yet.
pub fn new_beacon(timestamp: Time, id: u16) -> Result<Vec<u8>> {
    features::SCION_SIGN.require()?;
    let info = proto::SegmentInformation { timestamp: timestamp.seconds(), segment_id: id.into() };
    Ok(proto::PathSegment { segment_info: info.encode_to_vec().into(), as_entries: Vec::new() }
        .encode_to_vec())
}

/// An ASEntrySignedBody without peers or extensions.
pub fn encode_body(isd_as: IsdAs, next: IsdAs, hop: Hop, mtus: [u32; 2]) -> Result<Vec<u8>> {
    features::SCION_SIGN.require()?;
    let hop_field = Some(proto::HopField {
        ingress: hop.ingress.into(),
        egress: hop.egress.into(),
        exp_time: hop.exp_time.into(),
        mac: Bytes::copy_from_slice(&hop.mac),
    });
    let [ingress_mtu, mtu] = mtus;
    let hop_entry = Some(proto::HopEntry { hop_field, ingress_mtu });
    let body = proto::AsEntrySignedBody {
        isd_as: isd_as.0,
        next_isd_as: next.0,
        hop_entry,
        mtu,
        ..Default::default()
    };
    Ok(body.encode_to_vec())
}

impl Choice {
    fn sign(&self, body: &[u8], associated: &[u8], time: Time) -> Result<proto::SignedMessage> {
        limits::SCION_MESSAGE_BYTES.check(body.len().max(associated.len()))?;
        let chain = &self.own.anchored.chain;
        let key_id = proto::VerificationKeyId {
            isd_as: chain.isd_as.0,
            subject_key_id: chain.leaf.subject_key_id.clone().unwrap_or_default(),
            trc_base: self.trc.base,
            trc_serial: self.trc.serial,
        };
        let header = proto::Header {
            signature_algorithm: hash_of(&self.own.signer)? as i32 + 1,
            verification_key_id: key_id.encode_to_vec().into(),
            timestamp: Some(proto::Timestamp { seconds: time.seconds(), nanos: 0 }),
            metadata: Bytes::new(),
            associated_data_length: associated.len() as i32,
        };
        let both = proto::HeaderAndBody {
            header: header.encode_to_vec().into(),
            body: Bytes::copy_from_slice(body),
        };
        let header_and_body = both.encode_to_vec();
        let signature = self.own.signer.sign(&[&header_and_body, associated].concat())?;
        Ok(proto::SignedMessage { header_and_body: header_and_body.into(), signature: signature.into() })
    }

    /// The largest `exp_time` with which a hop that starts then does not outlive the signer.
    fn most_exp_time(&self, start: Time) -> Result<u8> {
        let units = (self.end.millis() - start.millis()).div_euclid(EXPIRY_UNIT_MILLIS);
        ensure!(units > 0, Expired, "the AS's key ends at {}, before the shortest hop would", self.end);
        Ok(u8::try_from(units - 1).unwrap_or(u8::MAX))
    }
}

impl Store {
    /// Checks that a chain is valid and certifies `key`. The CA's clock may be ahead of ours, so a chain
    /// that starts within the next 337.5 seconds is checked at its start time.
    pub(super) fn check_own_chain(
        &self,
        certificates: &[Arc<Certificate>],
        key: &[u8],
        time: Time,
        findings: &mut Findings,
    ) -> Result<Anchored> {
        let start = certificates.first().map_or(time, |leaf| leaf.validity.not_before);
        let time = if start.millis() - time.millis() <= EXPIRY_UNIT_MILLIS { time.max(start) } else { time };
        let anchored = self.anchor(certificates, time, findings)?;
        anchored.check(Goal { time, purpose: Purpose::Any, isd_as: None }, findings)?;
        ensure!(
            same_key(&anchored.chain.leaf.key, key),
            ScionChain,
            "{} is for another key",
            anchored.chain.leaf
        );
        let early_end =
            self.trust(anchored.chain.isd_as.isd()).and_then(|trust| trust.early_end(&anchored, time));
        findings.warnings.extend(early_end.map(|EarlyEnd { last_second, cause }| {
            let leaf = &anchored.chain.leaf;
            let message = format!(
                "{leaf} lasts until {}, but is accepted only until {last_second}: {cause}",
                leaf.validity.not_after
            );
            Finding::new("chain-cut-short", message)
        }));
        Ok(anchored)
    }

    /// The last second at which a chain that is valid at `time` will be accepted, unless another TRC comes.
    pub fn usable_until(&self, anchored: &Anchored, time: Time) -> Time {
        let early_end =
            self.trust(anchored.chain.isd_as.isd()).and_then(|trust| trust.early_end(anchored, time));
        early_end.map_or(anchored.chain.leaf.validity.not_after, |end| end.last_second)
    }

    /// The AS certificate of each of the AS's own chains that is still usable, with `usable_until`. The one that
    /// lasts longest comes first.
    pub fn signers(&self, isd_as: IsdAs, time: Time) -> Result<Vec<(Time, Arc<Certificate>)>> {
        features::SCION_SIGN.require()?;
        let trust = self.trust(isd_as.isd()).unwrap_or_default();
        let usable = |OwnChain { anchored, .. }: &OwnChain| {
            let time = time.max(anchored.chain.leaf.validity.not_before);
            let anchored =
                self.check_again(anchored, &trust.roots(time).ok()?, time, &mut Findings::default()).ok()?;
            Some((self.usable_until(&anchored, time), Arc::clone(&anchored.chain.leaf)))
        };
        let own = self.own.read(Vec::clone);
        let mut signers: Vec<_> =
            own.iter().filter(|own| own.anchored.chain.isd_as == isd_as).filter_map(usable).collect();
        sort_by_key(&mut signers, |(end, _)| -end.seconds());
        Ok(signers)
    }

    pub fn add_signer(
        &self,
        signer: &Arc<Signer>,
        certificates: &[Arc<Certificate>],
        time: Time,
        findings: &mut Findings,
    ) -> Result<Arc<Anchored>> {
        features::SCION_SIGN.require()?;
        hash_of(signer)?;
        let anchored = Arc::new(self.check_own_chain(certificates, &signer.key, time, findings)?);
        // The replaced chains are dropped after the lock is released, because freeing a signer calls the
        // application's callback.
        let (_replaced, outcome) = self.own.write(|own| {
            let is_outdated = |old: &mut OwnChain| {
                old.anchored.chain.is_same(&anchored.chain)
                    || time.is_past(old.anchored.chain.leaf.validity.not_after)
            };
            let replaced: Vec<_> = own.extract_if(.., is_outdated).collect();
            let added = OwnChain { anchored: Arc::clone(&anchored), signer: Arc::clone(signer) };
            (replaced, limits::OWN_CHAINS.check(own.len() + 1).map(|()| own.push(added)))
        });
        outcome.map(|()| anchored)
    }

    /// Among the AS's chains that are valid from `since` to `time`, chooses the one that stays valid
    /// longest. If one key has a chain under the TRC in force, its chains under the predecessor are not
    /// used.
    pub(super) fn choose_signer(&self, isd_as: IsdAs, since: Time, time: Time) -> Result<Choice> {
        features::SCION_SIGN.require()?;
        let trust = self.trust(isd_as.isd()).unwrap_or_default();
        trust.roots(time)?;
        let Some(trc) = trust.in_force(time) else {
            bail!(ScionTrcNeeded, "signing as {isd_as} needs a TRC of its ISD");
        };
        let (id, validity) = (trc.payload.id, trc.payload.validity);
        let newest = Roots { certificates: trc.roots().cloned().collect(), trc: Some(id) };
        let grace_end = trc.payload.grace_end();
        let predecessor_end =
            id.predecessor().and_then(|old| trust.get(old)).map(|old| old.payload.validity.not_after);

        let mut own = self.own.read(Vec::clone);
        own.retain(|own| {
            own.anchored.chain.isd_as == isd_as && own.anchored.chain.leaf.validity.not_before <= since
        });
        // The chain that was added last is the one that the operator expects to work.
        let mut refusal = String::new();
        let judge = |own: OwnChain| {
            let checked = self.check_again(&own.anchored, &newest, time, &mut Findings::default());
            let root = &checked.inspect_err(|error| refusal = format!(": {}", error.message)).ok()?.root;
            let is_under_predecessor = !newest.certificates.iter().any(|known| known.der() == root.der());
            let trust_end =
                if is_under_predecessor { grace_end.min(predecessor_end?) } else { validity.not_after };
            let end = own.anchored.chain.leaf.validity.not_after.min(trust_end);
            Some(Choice { own, trc: id, is_under_predecessor, end })
        };
        let choices: Vec<_> = own.into_iter().filter_map(judge).collect();
        let moved_on: Vec<_> = choices
            .iter()
            .filter(|choice| !choice.is_under_predecessor)
            .map(|choice| choice.own.signer.key.clone())
            .collect();
        let fit = choices
            .into_iter()
            .filter(|choice| !choice.is_under_predecessor || !moved_on.contains(&choice.own.signer.key));
        fit.max_by_key(|choice| (choice.end, !choice.is_under_predecessor)).ok_or_else(|| {
            error!(
                ScionKeyUnknown,
                "the store has no key of {isd_as} whose chain is valid from {since} to {time}{refusal}"
            )
        })
    }

    pub fn sign_message(&self, isd_as: IsdAs, body: &[u8], associated: &[u8], time: Time) -> Result<Vec<u8>> {
        Ok(self.choose_signer(isd_as, time, time)?.sign(body, associated, time)?.encode_to_vec())
    }

    pub fn most_exp_time(&self, isd_as: IsdAs, timestamp: Time, time: Time) -> Result<u8> {
        self.choose_signer(isd_as, timestamp.min(time), time)?.most_exp_time(timestamp)
    }

    /// Signs a new entry, and returns the beacon's bytes unchanged with that entry appended.
    pub fn extend_beacon(&self, beacon: &[u8], body_bytes: &[u8], time: Time) -> Result<Vec<u8>> {
        features::SCION_SIGN.require()?;
        let segment = Segment::decode(beacon).map_err(|failure| failure.error)?;
        let body = Body::parse(&proto::copy(body_bytes)?)?;
        let Hop { ingress, egress, .. } = body.hop;
        ensure!(
            (ingress == 0) == segment.entries.is_empty() && (ingress, egress) != (0, 0),
            Malformed,
            "only the first hop has no ingress interface, and it has an egress interface"
        );
        let [start, _] = segment.life_of(body.hop);
        let choice = self.choose_signer(body.isd_as, start.min(time), time)?;
        let most = choice.most_exp_time(start)?;
        ensure!(
            body.peers.iter().map(|peer| &peer.hop).chain([&body.hop]).all(|hop| hop.exp_time <= most),
            Expired,
            "a hop would outlive the AS's key; exp_time can be at most {most}"
        );

        let signed = choice.sign(body_bytes, &segment.associated_data(segment.entries.len()), time)?;
        let as_entries = vec![proto::AsEntry { signed: Some(signed), unsigned: None }];
        let extended =
            [beacon, &proto::PathSegment { segment_info: Bytes::new(), as_entries }.encode_to_vec()].concat();
        let kind = if body.next.0 == 0 { SegmentKind::Segment } else { SegmentKind::Beacon };
        let checked =
            Segment::decode(&extended).and_then(|whole| whole.check_form(kind).and(whole.check_time(time)));
        checked.map(|()| extended).map_err(|failure| failure.error)
    }
}
