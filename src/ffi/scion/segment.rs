//! Path segments and beacons.

use super::store::{self, certshift_scion_store};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::control_service;
use crate::ffi::boundary::{bytes, choose, cleared, create, lend, lend_number};
use crate::ffi::general::time_or_now;
use crate::ffi::report::reporting;
use crate::ffi::results::certshift_report;
use crate::platform::c::size_t;
use crate::scion::segment::{Entry, Segment, SegmentKind};
use crate::scion::segment_list::{self, Listed};

/// A PathSegment whose last entry leads nowhere.
pub const CERTSHIFT_SCION_KIND_SEGMENT: u32 = 101;
/// A PathSegment whose last entry leads to the AS that receives it.
pub const CERTSHIFT_SCION_KIND_BEACON: u32 = 102;

/// A segment from an AS up to a core AS, by its number in the protocol.
pub const CERTSHIFT_SCION_SEGMENT_UP: u32 = 1;
/// A segment from a core AS down to another AS.
pub const CERTSHIFT_SCION_SEGMENT_DOWN: u32 = 2;
/// A segment between two core ASes.
pub const CERTSHIFT_SCION_SEGMENT_CORE: u32 = 3;

/// The segments of one message, none of them verified. Immutable.
pub struct certshift_scion_segments(Vec<Listed>);

/// A segment or beacon that a store has verified. Immutable. Its entries count from 0.
pub struct certshift_scion_segment(Segment);

fn kind_of(constant: u32) -> Result<SegmentKind> {
    let kinds = [
        (CERTSHIFT_SCION_KIND_SEGMENT, SegmentKind::Segment),
        (CERTSHIFT_SCION_KIND_BEACON, SegmentKind::Beacon),
    ];
    choose(constant, &kinds, "CERTSHIFT_SCION_KIND_")
}

fn entry(segment: Option<&certshift_scion_segment>, index: size_t) -> Option<&Entry> {
    segment?.0.entries.get(index)
}

/// Checks the protobuf of a whole PathSegment, of a CERTSHIFT_SCION_KIND_*: its form, that no hop
/// has expired at a time, and each entry's signature under a kept chain that covers its hop.
/// `segment` may be NULL; otherwise the caller frees `*segment`. A TRC update can end a verdict, so
/// verify again at the time of use.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, EXPIRED, NOT_YET_VALID, SCION_CHAIN. After SCION_TRC_NEEDED
/// or SCION_KEY_UNKNOWN, fetch certshift_report_missing_trcs, then certshift_report_missing_chain,
/// and try once more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_verify_segment(
    store: Option<&certshift_scion_store>,
    data: *const u8,
    len: size_t,
    kind: u32,
    time: i64,
    segment: Option<&mut *mut certshift_scion_segment>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    let segment = cleared(segment);
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        let kind = kind_of(kind)?;
        let verified =
            control_service::verify_segment(store::read(store)?, data, kind, time_or_now(time)?, report)?;
        if let Some(segment) = segment {
            *segment = Box::into_raw(Box::new(certshift_scion_segment(verified)));
        }
        Ok(())
    })
}

/// Whether a segment's rejection is about one entry. If so, its index is `*index`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_failed_entry(
    report: Option<&certshift_report>,
    index: Option<&mut size_t>,
) -> bool {
    lend_number(report.and_then(|report| report.report.failed_entry), index)
}

/// Frees a segment.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_free(segment: Option<Box<certshift_scion_segment>>) {
    drop(segment);
}

/// The segment's timestamp, at which the life of each hop starts.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_time(segment: Option<&certshift_scion_segment>) -> i64 {
    segment.map_or(0, |segment| segment.0.timestamp)
}

/// The segment's id, which goes into the MACs of its hops.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_id(segment: Option<&certshift_scion_segment>) -> u16 {
    segment.map_or(0, |segment| segment.0.id)
}

/// The number of entries.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_entry_count(segment: Option<&certshift_scion_segment>) -> size_t {
    segment.map_or(0, |segment| segment.0.entries.len())
}

/// The AS that signed an entry.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_isd_as(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
) -> u64 {
    entry(segment, index).map_or(0, |entry| entry.body.isd_as.0)
}

/// The AS to which an entry leads; 0 at the end of a segment. In a beacon's last entry, check that
/// it is your own.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_next_isd_as(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
) -> u64 {
    entry(segment, index).map_or(0, |entry| entry.body.next.0)
}

/// The interface by which the beacon entered an entry's AS; 0 in the first.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_ingress(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
) -> u16 {
    entry(segment, index).map_or(0, |entry| entry.body.hop.ingress)
}

/// The interface by which it left; 0 at the end of a segment.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_egress(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
) -> u16 {
    entry(segment, index).map_or(0, |entry| entry.body.hop.egress)
}

/// The last whole second of the life of an entry's hop.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_expiry(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
) -> i64 {
    segment
        .zip(entry(segment, index))
        .map_or(0, |(segment, entry)| segment.0.life_of(entry.body.hop)[1].seconds())
}

/// The 6 bytes of the MAC of an entry's hop field, borrowed from the segment; NULL after the last
/// entry. `*ingress_mtu` is that of the link by which the beacon came, and `*mtu` the AS's own.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_hop(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
    exp_time: Option<&mut u32>,
    ingress_mtu: Option<&mut u32>,
    mtu: Option<&mut u32>,
) -> *const u8 {
    let body = entry(segment, index).map(|entry| &entry.body);
    lend_number(body.map(|body| body.hop.exp_time.into()), exp_time);
    lend_number(body.map(|body| body.ingress_mtu), ingress_mtu);
    lend_number(body.map(|body| body.mtu), mtu);
    lend(body.map(|body| &body.hop.mac[..]), None)
}

/// The same for one of an entry's peer entries, which count from 0; NULL after the last. The link
/// has the number `*peer_interface` at the AS `*peer_isd_as`, and `*ingress` at the entry's own. The
/// hop field's egress is that of the entry.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_peer(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
    peer_index: size_t,
    peer_isd_as: Option<&mut u64>,
    peer_interface: Option<&mut u16>,
    ingress: Option<&mut u16>,
    exp_time: Option<&mut u32>,
    mtu: Option<&mut u32>,
) -> *const u8 {
    let peer = entry(segment, index).and_then(|entry| entry.body.peers.get(peer_index));
    lend_number(peer.map(|peer| peer.isd_as.0), peer_isd_as);
    lend_number(peer.map(|peer| peer.interface), peer_interface);
    lend_number(peer.map(|peer| peer.hop.ingress), ingress);
    lend_number(peer.map(|peer| peer.hop.exp_time.into()), exp_time);
    lend_number(peer.map(|peer| peer.mtu), mtu);
    lend(peer.map(|peer| &peer.hop.mac[..]), None)
}

/// An entry's signed ASEntrySignedBody, borrowed from the segment, for its extensions.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segment_body(
    segment: Option<&certshift_scion_segment>,
    index: size_t,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(entry(segment, index).map(|entry| &*entry.message.body), len)
}

/// Takes the segments out of a SegmentsResponse or a SegmentsRegistrationRequest or, if `kind` is
/// CERTSHIFT_SCION_KIND_BEACON, the beacon out of a BeaconRequest. Give each to
/// certshift_scion_store_verify_segment: a bad one spoils no other. The caller frees `*segments`.
///
/// Statuses: MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_segments_parse(
    data: *const u8,
    len: size_t,
    kind: u32,
    segments: Option<&mut *mut certshift_scion_segments>,
) -> certshift_status {
    create(segments, || {
        // SAFETY: the header's contract for bytes.
        segment_list::parse(unsafe { bytes(data, len, "data") }?, kind_of(kind)?)
            .map(certshift_scion_segments)
    })
}

/// The PathSegment with this index, from 0, borrowed from the list; NULL after the last.
/// `*segment_type` is a CERTSHIFT_SCION_SEGMENT_*, or 0 for a beacon. No signature covers it, so
/// check the segment's ASes against the core ASes yourself.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segments_get(
    segments: Option<&certshift_scion_segments>,
    index: size_t,
    segment_type: Option<&mut u32>,
    len: Option<&mut size_t>,
) -> *const u8 {
    let listed = segments.and_then(|segments| segments.0.get(index));
    let types = [0, CERTSHIFT_SCION_SEGMENT_UP, CERTSHIFT_SCION_SEGMENT_DOWN, CERTSHIFT_SCION_SEGMENT_CORE];
    lend_number(listed.map(|listed| types[usize::from(listed.segment_type)]), segment_type);
    lend(listed.map(|listed| &*listed.bytes), len)
}

/// Frees a list of segments.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_segments_free(segments: Option<Box<certshift_scion_segments>>) {
    drop(segments);
}
