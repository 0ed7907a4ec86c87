//! Targets for SCION.

use alloc::sync::Arc;

use super::{files, judged, now, reported};
use crate::base::blob::Format;
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::checks::{ceremony, control_service as service, scion as checks};
use crate::crypto::private_key;
use crate::scion::message::Message;
use crate::scion::segment::SegmentKind;
use crate::scion::{IsdAs, Store, Trc, issuing, segment_list, signing};
use crate::verifier::Request;

/// A TRC, its update, a chain and a signed message.
pub fn scion(data: &[u8]) -> Option<()> {
    let [base, update, chain, message] = files(data);
    let (strict, mut request) =
        (data.len().is_multiple_of(2), Request { time: Some(now()), ..Request::default() });
    let store = judged(checks::new_store(strict, 1 << 20, 0, false))?;
    if let Some(base) = judged(Trc::load(base)) {
        reported(|report| checks::trust_trc(&store, &base, report));
        if let Some(update) = judged(Trc::load(update)) {
            reported(|report| checks::verify_update(&base, &update, strict, report));
        }
    }
    if judged(request.add_certificates(chain)).is_some() {
        reported(|report| checks::verify_certificate(&request.certificates[0], None, strict, report));
        if let Some(anchored) = reported(|report| checks::verify_chain(&store, &request, report)) {
            judged(store.remember(anchored.into()));
        }
    }
    let (message, anyone) = (judged(Message::parse(message))?, IsdAs::parse("0-0").ok()?);
    reported(|report| checks::verify_message(&store, &message, b"segment", anyone, now(), report))
}

/// A TRC, a chain with its private key, and a file that is tried as all that a neighbour sends, and
/// as an export's content. What the store takes, it can export, and what it signs, it can verify.
pub fn control_service(data: &[u8]) -> Option<()> {
    let [trc, chain, key, file] = files(data);
    let (store, findings) = (judged(checks::new_store(false, 1 << 20, 0, false))?, &mut Findings::default());
    judged(store.trust_trc(&judged(Trc::load(trc))?, findings))?;
    let signer = Arc::new(judged(private_key::load(key))?);
    judged(service::add_signer(&store, &signer, chain, now(), None))?;
    let own = IsdAs::parse("1-ff00:0:110").ok()?;

    reported(|report| service::verify_segment(&store, file, SegmentKind::Segment, now(), report));
    judged(segment_list::parse(file, SegmentKind::Segment));
    reported(|report| service::check_renewal(&store, 1, file, now(), report));
    reported(|report| service::check_renewed(&store, own, &signer.key, file, now(), report));
    judged(store.answer_trc(file));
    judged(store.answer_chains(file, now()));
    judged(store.take_chains(b"\x08\x81\x80\x80\x80\x80\x80\x40\x12\x01k", file, now(), findings));
    judged(Store::read_trc_reply(b"\x08\x01", file));
    if let Some(beacon) = judged(store.extend_beacon(&judged(signing::new_beacon(now(), 1))?, file, now())) {
        assert!(service::verify_segment(&store, &beacon, SegmentKind::Beacon, now(), None).is_ok());
    }
    judged(store.import(&Format { tag: b"CSSS", what: "state" }.seal(file), now(), findings))?;
    assert!(store.import(&store.export().unwrap(), now(), findings).is_ok());
    Some(())
}

/// A predecessor, which may be missing; a plan; and certificates. What is drafted passes its review.
pub fn trc_ceremony(data: &[u8]) -> Option<()> {
    let [predecessor, plan, certificates] = files(data);
    let old = judged(Trc::load(predecessor));
    let setting = ceremony::Setting { predecessor: old.as_ref(), strict: false };
    judged(issuing::subject(&String::from_utf8_lossy(plan), IsdAs::parse("1-1").ok()?));
    reported(|report| ceremony::combine(certificates, setting, report));
    let payload = reported(|report| ceremony::draft(plan, certificates, setting, now(), report))?;
    assert!(reported(|report| ceremony::review(&payload, setting, report)).is_some());
    Some(())
}
