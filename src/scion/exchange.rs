//! The requests by which ASes fetch TRCs and chains from each other: making them, answering them, and
//! checking the replies.

use alloc::sync::Arc;

use prost::Message as _;

use super::chain::Goal;
use super::verification::WantedChain;
use super::{IsdAs, Store, Trc, TrcId, proto};
use crate::base::error::{Result, Within};
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::path::Purpose;
use crate::x509::{Certificate, Validity};

/// A base and serial number of 0 ask for the ISD's newest TRC.
pub fn trc_request(id: TrcId) -> Result<Vec<u8>> {
    features::SCION.require()?;
    ensure!(id.isd != 0 && (asks_for_newest(id) || id.is_possible()), InvalidArgument, "no TRC can be {id}");
    Ok(proto::TrcRequest { isd: id.isd.into(), base: id.base, serial: id.serial }.encode_to_vec())
}

fn asks_for_newest(id: TrcId) -> bool {
    id.base == 0 && id.serial == 0
}

fn read_trc_request(bytes: &[u8]) -> Result<TrcId> {
    let proto::TrcRequest { isd, base, serial } = proto::decode(&proto::copy(bytes)?, "the TRCRequest")?;
    let id = TrcId { isd: isd.try_into().unwrap_or(0), base, serial };
    ensure!(
        id.isd != 0 && (asks_for_newest(id) || id.is_possible()),
        Malformed,
        "the TRCRequest names no TRC"
    );
    Ok(id)
}

impl WantedChain {
    pub fn to_request(&self) -> Vec<u8> {
        let timestamp = |time: Time| {
            Some(proto::Timestamp {
                seconds: time.seconds(),
                nanos: time.millis().rem_euclid(1000) as i32 * 1_000_000,
            })
        };
        let request = proto::ChainsRequest {
            isd_as: self.isd_as.0,
            subject_key_id: self.key_id.clone(),
            at_least_valid_until: timestamp(self.span.not_after),
            at_least_valid_since: timestamp(self.span.not_before),
        };
        request.encode_to_vec()
    }

    /// Reads a ChainsRequest. If it gives only one end of the period, it asks for that instant; if it
    /// gives neither, for `now`.
    fn from_request(bytes: &[u8], now: Time) -> Result<Self> {
        let request: proto::ChainsRequest = proto::decode(&proto::copy(bytes)?, "the ChainsRequest")?;
        let isd_as = IsdAs(request.isd_as);
        ensure!(
            !isd_as.has_wildcard() && !request.subject_key_id.is_empty(),
            Malformed,
            "the ChainsRequest does not name one ISD-AS and one key"
        );
        let [since, until] = [request.at_least_valid_since, request.at_least_valid_until].map(|timestamp| {
            // The reference implementation sends Go's zero time, the start of year 1, for a time that is
            // not set.
            let proto::Timestamp { seconds, nanos } =
                timestamp.filter(|time| time.seconds != -62_135_596_800)?;
            Some(Time::nearest(seconds.saturating_mul(1000).saturating_add((nanos / 1_000_000).into())))
        });
        let span = Validity {
            not_before: since.or(until).unwrap_or(now),
            not_after: until.or(since).unwrap_or(now),
        };
        Ok(Self { isd_as, key_id: request.subject_key_id, span })
    }
}

impl Store {
    /// Answers a TRCRequest. A request for the newest TRC gets the newest of which the store has a
    /// signed file.
    pub fn answer_trc(&self, request: &[u8]) -> Result<Vec<u8>> {
        let wanted = read_trc_request(request)?;
        let trust = self.trust(wanted.isd).unwrap_or_default();
        let mut fitting =
            trust.records.iter().rev().filter(|(id, _)| **id == wanted || asks_for_newest(wanted));
        let copy = fitting.find_map(|(_, record)| record.signed.as_ref());
        let copy = copy.ok_or_else(|| error!(ScionTrcNeeded, "the store has no signed copy of {wanted}"))?;
        Ok(proto::TrcResponse { trc: copy.der.clone() }.encode_to_vec())
    }

    /// Answers a ChainsRequest with the matching chains that are valid at `time`.
    pub fn answer_chains(&self, request: &[u8], time: Time) -> Result<Vec<u8>> {
        let wanted = WantedChain::from_request(request, time)?;
        let roots = self.trust(wanted.isd_as.isd()).and_then(|trust| trust.roots(time).ok());
        let mut chains = self.chains_of(wanted.isd_as, &wanted.key_id);
        chains.retain(|known| {
            known.chain.leaf.validity.covers(wanted.span)
                && roots.as_ref().is_some_and(|roots| {
                    self.check_again(known, roots, time, &mut Findings::default()).is_ok()
                })
        });
        let chains = chains.iter().rev().take(limits::REPLY_CHAINS.most).map(|known| proto::ChainMessage {
            as_cert: known.chain.leaf.der().clone(),
            ca_cert: known.chain.ca.der().clone(),
        });
        Ok(proto::ChainsResponse { chains: chains.collect() }.encode_to_vec())
    }

    /// Returns the TRC in a reply, if it is the one that was asked for. The caller still has to verify
    /// it with `update_trc`.
    pub fn read_trc_reply(request: &[u8], reply: &[u8]) -> Result<Trc> {
        let wanted = read_trc_request(request)?;
        let proto::TrcResponse { trc } = proto::decode(&proto::copy(reply)?, "the TRCResponse")?;
        // We copy the TRC out of the reply. A slice would keep the whole reply in memory, with any
        // padding, for as long as the store keeps the TRC.
        let trc = Trc::parse(&trc.to_vec().into())?;
        let id = trc.payload.id;
        let fits = id == wanted || (asks_for_newest(wanted) && id.isd == wanted.isd);
        ensure!(fits, TrcUpdateInvalid, "the reply has {id}, which was not asked for");
        Ok(trc)
    }

    /// Caches each chain of a reply that is valid and was asked for, and fails if there is none. Other
    /// chains only cause a warning, since a neighbour may still serve one whose root has been withdrawn.
    /// Says whether any chain was new.
    pub fn take_chains(
        &self,
        request: &[u8],
        reply: &[u8],
        time: Time,
        findings: &mut Findings,
    ) -> Result<bool> {
        const WHAT: &str = "the ChainsResponse";
        let (wanted, reply) = (WantedChain::from_request(request, time)?, proto::copy(reply)?);
        limits::REPLY_CHAINS.check(proto::count(&reply, 1, WHAT)?)?;
        let mut outcome = Err(error!(ScionKeyUnknown, "the reply has no chain"));
        for (number, chain) in (1..).zip(proto::decode::<proto::ChainsResponse>(&reply, WHAT)?.chains) {
            match self.take_chain(&chain, &wanted, time).within(format_args!("chain {number} of the reply")) {
                Ok(is_new) => outcome = Ok(is_new || outcome == Ok(true)),
                Err(error) => {
                    findings.warnings.push(Finding::new("unusable-chain", error.message.to_string()));
                    outcome = outcome.or(Err(error));
                }
            }
        }
        outcome
    }

    fn take_chain(&self, chain: &proto::ChainMessage, wanted: &WantedChain, time: Time) -> Result<bool> {
        let [leaf, ca] = [&chain.as_cert, &chain.ca_cert].map(|der| Certificate::parse(der.to_vec().into()));
        let (certificates, findings) = ([leaf?, ca?].map(Arc::new), &mut Findings::default());
        let leaf = &certificates[0];
        ensure!(
            leaf.subject_key_id.as_ref() == Some(&wanted.key_id) && leaf.validity.covers(wanted.span),
            ScionChain,
            "{leaf} is not for the key and the span that were asked for"
        );
        let anchored = self.anchor(&certificates, time, findings)?;
        anchored.check(Goal { time, purpose: Purpose::Any, isd_as: Some(wanted.isd_as) }, findings)?;
        self.remember(Arc::new(anchored))
    }
}
