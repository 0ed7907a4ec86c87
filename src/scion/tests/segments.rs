//! Path segments and beacons, from the AS `CORE` to the AS `LEAF`.

use super::*;
use crate::scion::Missing;
use crate::scion::segment::{Hop, Segment, SegmentKind};
use crate::scion::signing::encode_body;

/// An entry's body. Its hop field lives for 337.5 seconds.
fn body(own: &str, next: &str, ingress: u16, egress: u16) -> Vec<u8> {
    encode_body(isd_as(own), isd_as(next), Hop { ingress, egress, exp_time: 0 }, &[0; 6], [1400; 2]).unwrap()
}

fn segment(timestamp: i64, entries: &[(&Specimen, Vec<u8>)]) -> proto::PathSegment {
    let info = proto::SegmentInformation { timestamp, segment_id: 1 }.encode_to_vec();
    let (mut associated, mut as_entries) = (info.clone(), Vec::new());
    for (signer, body) in entries {
        let message = signed(signer, 1, body, &associated);
        associated.extend(message.header_and_body.iter().chain(&message.signature));
        as_entries.push(proto::AsEntry { signed: Some(message), unsigned: None });
    }
    proto::PathSegment { segment_info: info.into(), as_entries }
}

/// The two ASes, and a store that has their chains.
struct Network {
    store: Store,
    isd: Isd,
    core: Specimen,
}

impl Network {
    fn new() -> Self {
        let isd = Isd::new();
        let (store, core) = (store_of(&[&isd.base]), as_certificate(&isd.ca, CORE));
        remember(&store, &[&core, &isd.ca]);
        remember(&store, &[&isd.leaf, &isd.ca]);
        Self { store, isd, core }
    }

    fn ending_with(&self, timestamp: i64, signer: &Specimen, last: Vec<u8>) -> proto::PathSegment {
        segment(timestamp, &[(&self.core, body(CORE, LEAF, 0, 1)), (signer, last)])
    }

    fn whole(&self, timestamp: i64) -> proto::PathSegment {
        self.ending_with(timestamp, &self.isd.leaf, body(LEAF, "0-0", 1, 0))
    }

    fn verify_as(&self, segment: &proto::PathSegment, kind: SegmentKind) -> Verdict {
        Verdict::of(|findings| {
            let checked = Segment::decode(&segment.encode_to_vec()).and_then(|segment| {
                segment.check_form(kind)?;
                self.store.verify_segment(&segment, at(NOW), &mut Missing::default(), findings)
            });
            checked.map_err(|failure| failure.error)
        })
    }

    fn verify(&self, segment: &proto::PathSegment) -> Verdict {
        self.verify_as(segment, SegmentKind::Segment)
    }
}

#[test]
fn a_segment_that_was_cut_off_passes_only_as_a_beacon() {
    let network = Network::new();
    let mut segment = network.whole(NOW);
    network.verify(&segment).accepted();
    network.verify_as(&segment, SegmentKind::Beacon).says(Status::Malformed, "has to lead to an AS");
    segment.as_entries.pop();
    network.verify(&segment).says(Status::Malformed, "cut off");
    network.verify_as(&segment, SegmentKind::Beacon).accepted();
    segment.as_entries.pop();
    network.verify_as(&segment, SegmentKind::Beacon).says(Status::Malformed, "no entry");
}

#[test]
fn the_first_entry_has_no_ingress_and_each_leads_to_the_next() {
    let network = Network::new();
    let starting_with = |first| {
        network.verify(&segment(NOW, &[(&network.core, first), (&network.isd.leaf, body(LEAF, "0-0", 1, 0))]))
    };
    starting_with(body(CORE, LEAF, 0, 1)).accepted();
    starting_with(body(CORE, LEAF, 2, 1)).says(Status::Malformed, "the first hop has an ingress");
    starting_with(body(CORE, "1-5", 0, 1)).says(Status::Malformed, "it leads to 1-5");
}

#[test]
fn an_entry_is_bound_to_the_entries_before_it() {
    let network = Network::new();
    let mut spliced = network.whole(NOW);
    network.verify(&spliced).accepted();
    spliced.as_entries[0] = segment(NOW, &[(&network.core, body(CORE, LEAF, 0, 2))]).as_entries.remove(0);
    network.verify(&spliced).says(Status::BadSignature, "entry 1");
}

#[test]
fn an_as_signs_only_its_own_entry() {
    let network = Network::new();
    let signed_by = |signer| network.verify(&network.ending_with(NOW, signer, body(LEAF, "0-0", 1, 0)));
    signed_by(&network.isd.leaf).accepted();
    signed_by(&network.core).says(Status::ScionChain, "as its signer");
}

#[test]
fn a_hop_has_not_expired_and_its_timestamp_is_not_far_ahead() {
    let network = Network::new();
    network.verify(&network.whole(NOW - 337)).accepted();
    network.verify(&network.whole(NOW - 338)).says(Status::Expired, "its hop expired");
    network.verify(&network.whole(NOW + 337)).accepted();
    network.verify(&network.whole(NOW + 338)).says(Status::NotYetValid, "its timestamp");
}

#[test]
fn the_as_certificate_outlasts_its_hop() {
    let network = Network::new();
    let verify = |end| {
        let signer = as_certificate(&network.isd.ca, LEAF).until(end);
        remember(&network.store, &[&signer, &network.isd.ca]);
        network.verify(&network.ending_with(NOW, &signer, body(LEAF, "0-0", 1, 0)))
    };
    verify(NOW + 338).accepted();
    verify(NOW + 337).says(Status::ScionKeyUnknown, "that covers");
}
