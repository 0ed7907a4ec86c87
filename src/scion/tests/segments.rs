//! Path segments and beacons, from the AS `CORE` to the AS `LEAF`.

use super::*;
use crate::scion::segment::{Hop, Segment, SegmentKind};
use crate::scion::signing::encode_body;
use crate::scion::{Missing, segment_list};

/// An entry's body. Its hop field lives for 337.5 seconds.
fn body(own: &str, next: &str, ingress: u16, egress: u16) -> Vec<u8> {
    encode_body(isd_as(own), isd_as(next), Hop { ingress, egress, exp_time: 0, mac: [0; 6] }, [1400; 2])
        .unwrap()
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

#[test]
fn a_remembered_entry_spares_only_its_own_signature() {
    let network = Network::new();
    let (store, Isd { ca, leaf, .. }) = (&network.store, &network.isd);
    let genuine = network.whole(NOW);
    network.verify(&genuine).accepted();
    let two_entries = store.verified_entries.bytes();
    network.verify(&genuine).accepted();
    assert!(two_entries > 0 && store.verified_entries.bytes() == two_entries);

    network
        .verify(&network.ending_with(NOW, &impostor(leaf), body(LEAF, "0-0", 1, 0)))
        .breaks(Status::BadSignature, &[]);
    let moved = proto::PathSegment {
        segment_info: network.whole(NOW - 1).segment_info,
        as_entries: network.whole(NOW).as_entries,
    };
    network.verify(&moved).says(Status::BadSignature, "entry 0");
    assert_eq!(store.verified_entries.bytes(), two_entries);

    store.trust_trc(&network.isd.rolled_to(&root()).sign(), &mut Findings::default()).unwrap();
    network.verify(&genuine).says(Status::ScionKeyUnknown, &ca.certificate.to_string());
}

#[test]
fn an_expired_peer_entry_is_named() {
    let network = Network::new();
    let with_peer = |own_exp_time, peers_exp_time| {
        let hop =
            |exp_time| Some(proto::HopField { ingress: 1, egress: 0, exp_time, mac: vec![0; 6].into() });
        let peer = |exp_time| proto::PeerEntry {
            peer_isd_as: isd_as("2-5").0,
            hop_field: hop(exp_time),
            ..Default::default()
        };
        let body = proto::AsEntrySignedBody {
            isd_as: isd_as(LEAF).0,
            hop_entry: Some(proto::HopEntry { hop_field: hop(own_exp_time), ingress_mtu: 0 }),
            peer_entries: vec![peer(9), peer(peers_exp_time)],
            ..Default::default()
        };
        let first = Hop { ingress: 0, egress: 1, exp_time: 9, mac: [0; 6] };
        let first = encode_body(isd_as(CORE), isd_as(LEAF), first, [0; 2]).unwrap();
        network
            .verify(&segment(NOW - 400, &[(&network.core, first), (&network.isd.leaf, body.encode_to_vec())]))
    };
    with_peer(9, 1).accepted();
    with_peer(9, 0).says(Status::Expired, "entry 1: peer entry 1, for 2-5: its hop expired");
    with_peer(0, 0).says(Status::Expired, "entry 1: its hop expired");
}

#[test]
fn a_list_gives_each_segment_once_or_fails() {
    let wrap = |contents: Vec<Vec<u8>>| {
        proto::Envelopes { contents: contents.into_iter().map(Into::into).collect() }.encode_to_vec()
    };
    let of_type = |key, segments| proto::SegmentsOfType { key, value: wrap(segments).into() }.encode_to_vec();
    let read = |message: &[u8], kind| {
        let listed = segment_list::parse(message, kind).map_err(|error| error.status)?;
        Ok::<Vec<_>, _>(listed.iter().map(|listed| (listed.segment_type, listed.bytes.to_vec())).collect())
    };
    let good = wrap(vec![of_type(3, vec![vec![7], vec![]]), of_type(1, vec![vec![8; 200]])]);
    assert_eq!(read(&good, SegmentKind::Segment), Ok(vec![(3, vec![7]), (3, vec![]), (1, vec![8; 200])]));
    assert_eq!(read(&good, SegmentKind::Beacon), Err(Status::Malformed));
    assert_eq!(read(&wrap(vec![vec![9]]), SegmentKind::Beacon), Ok(vec![(0, vec![9])]));
    for entry in
        [of_type(0, vec![]), of_type(4, vec![]), of_type(257, vec![]), of_type(1, vec![vec![7]]).repeat(2)]
    {
        assert_eq!(read(&wrap(vec![entry]), SegmentKind::Segment), Err(Status::Malformed));
    }
    let flood = wrap(vec![of_type(1, vec![vec![]; 9000]); 2]);
    assert_eq!(read(&flood, SegmentKind::Segment), Err(Status::LimitExceeded));

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut changed = good[..random.usize(12..=good.len())].to_vec();
        changed[random.usize(..12)] = random.u8(..);
        let listed = read(&changed, SegmentKind::Segment).unwrap_or_default();
        assert!(listed.iter().map(|(_, bytes)| bytes.len() + 2).sum::<usize>() <= changed.len());
    }
}
