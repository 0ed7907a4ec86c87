//! What a SCION control service does: it verifies segments, adds its own keys and renews certificates.
//! Each function runs the rules of `crate::scion` and fills in the caller's report.

use alloc::sync::Arc;

use serde_json::Value;

use super::scion::{describe_chain, finding};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::crypto::Signer;
use crate::input::{self, Kind};
use crate::report::{Report, object};
use crate::scion::chain::Anchored;
use crate::scion::segment::{Entry, Peer, Segment, SegmentError, SegmentKind};
use crate::scion::{IsdAs, Missing, Store};
use crate::x509::{self, Certificate, Validity};

fn describe_missing(missing: &Missing) -> Value {
    let trcs = missing.trcs.iter().map(|run| {
        object([("first", run.first.to_string().into()), ("last", run.last().to_string().into())])
    });
    let chains = missing.chains.iter().map(|chain| {
        object([
            ("isd_as", chain.isd_as.to_string().into()),
            ("subject_key_id", hex(&chain.key_id).into()),
            ("since", chain.span.not_before.to_string().into()),
            ("until", Time::nearest(chain.span.not_after.millis() + 999).to_string().into()),
        ])
    });
    object([("trcs", trcs.collect()), ("chains", chains.collect())])
}

fn describe_segment(report: &mut Report, segment: &Segment) {
    let ases: Vec<_> = segment.entries.iter().map(|entry| entry.body.isd_as.to_string()).collect();
    report.summary = format!("each AS has signed its entry: {}", ases.join(", "));
    let peer = |(index, peer): (usize, &Peer)| {
        object([
            ("index", index.into()),
            ("isd_as", peer.isd_as.to_string().into()),
            ("peer_interface", peer.interface.into()),
            ("ingress", peer.hop.ingress.into()),
            ("mac", hex(&peer.hop.mac).into()),
            ("mtu", peer.mtu.into()),
            ("expiry", segment.life_of(peer.hop)[1].to_string().into()),
        ])
    };
    let describe = |(index, Entry { body, .. }): (usize, &Entry)| {
        object([
            ("index", index.into()),
            ("isd_as", body.isd_as.to_string().into()),
            ("ingress", body.hop.ingress.into()),
            ("egress", body.hop.egress.into()),
            ("expiry", segment.life_of(body.hop)[1].to_string().into()),
            ("mac", hex(&body.hop.mac).into()),
            ("ingress_mtu", body.ingress_mtu.into()),
            ("mtu", body.mtu.into()),
            // Firmware has no room to describe them, and has the accessors.
            (
                "peers",
                features::STD
                    .built
                    .then(|| body.peers.iter().enumerate().map(peer).collect::<Value>())
                    .into(),
            ),
        ])
    };
    report.detail("segment_id", segment.id);
    report.detail("hops", segment.entries.iter().enumerate().map(describe).collect::<Value>());
}

pub fn verify_segment(
    store: &Store,
    bytes: &[u8],
    kind: SegmentKind,
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<Segment> {
    let (mut missing, mut failed_entry) = (Missing::default(), None);
    let outcome = finding(&mut report, |findings| {
        let checked = Segment::decode(bytes).and_then(|segment| {
            segment.check_form(kind)?;
            store.verify_segment(&segment, time, &mut missing, findings).map(|()| segment)
        });
        checked.map_err(|SegmentError { entry, error }| {
            failed_entry = entry;
            error.within(if kind == SegmentKind::Beacon { "the beacon" } else { "the segment" })
        })
    });
    if let Some(report) = report {
        if let Ok(segment) = &outcome {
            describe_segment(report, segment);
        }
        report.detail("failed_entry", failed_entry);
        report.detail("fetch", (!missing.chains.is_empty()).then(|| describe_missing(&missing)));
        (report.missing, report.failed_entry) = (missing, failed_entry);
    }
    outcome
}

fn accept(store: &Store, report: Option<&mut Report>, anchored: &Anchored, time: Time, verdict: &str) {
    if let Some(report) = report {
        let time = time.max(anchored.chain.leaf.validity.not_before);
        describe_chain(report, anchored, &Ok(()), time);
        report.detail("serial", hex(&anchored.chain.leaf.serial));
        report.detail("usable_until", store.usable_until(anchored, time).to_string());
        report.summary = format!("{} {verdict}", anchored.chain.isd_as);
    }
}

pub fn add_signer(
    store: &Store,
    signer: &Arc<Signer>,
    chain: &[u8],
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<()> {
    let certificates = x509::load_certificates(chain).within("the chain")?;
    let anchored = finding(&mut report, |findings| store.add_signer(signer, &certificates, time, findings))?;
    accept(store, report, &anchored, time, "can sign with this key");
    Ok(())
}

pub fn check_renewal(
    store: &Store,
    isd: u16,
    request: &[u8],
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<()> {
    let renewal = finding(&mut report, |findings| store.check_renewal(request, isd, time, findings))?;
    accept(store, report, &renewal.current, time, "asks for a new chain, and may have one");
    Ok(())
}

pub fn issue_renewal(
    store: &Store,
    ca: (&Arc<Certificate>, &Signer),
    request: &[u8],
    validity: Validity,
    mut report: Option<&mut Report>,
) -> Result<Vec<u8>> {
    let (isd, time) = (IsdAs::required_in(&ca.0.subject).within(ca.0)?.isd(), validity.not_before);
    let renewal = finding(&mut report, |findings| store.check_renewal(request, isd, time, findings))?;
    let (issued, response) =
        finding(&mut report, |findings| store.issue_renewal(&renewal, ca, validity, findings))?;
    accept(store, report.as_deref_mut(), &issued, time, "has been given a new chain");
    if let Some(report) = report {
        report.detail("previous_serial", hex(&renewal.current.chain.leaf.serial));
    }
    Ok(response)
}

/// Verifies a renewal response, and returns the new chain as PEM. `new_key` is a file with the public
/// key.
pub fn check_renewed(
    store: &Store,
    isd_as: IsdAs,
    new_key: &[u8],
    response: &[u8],
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<Vec<u8>> {
    let key = input::first(new_key, &[Kind::PublicKey]).within("the new key")?.der;
    let anchored =
        finding(&mut report, |findings| store.check_renewed(response, isd_as, &key, time, findings))?;
    accept(store, report, &anchored, time, "has a valid new chain");
    Ok([anchored.chain.leaf.to_pem(), anchored.chain.ca.to_pem()].concat())
}
