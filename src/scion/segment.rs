//! Path segments and beacons, and the rules of their form (draft-dekater-scion-controlplane).

use core::net::SocketAddr;

use bytes::Bytes;

use super::message::Message;
use super::{IsdAs, proto};
use crate::base::error::{Error, Result, Within};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::crypto::Hash;

/// A hop lives for a multiple of 337.5 seconds, a 256th of a day.
pub const EXPIRY_UNIT_MILLIS: i64 = 337_500;
const MAC_BYTES: usize = 6;
const MTU_BOUND: u32 = 1 << 31;

/// What the caller expects a PathSegment to be. If entries are cut off the end of a segment, the
/// remaining signatures still verify and the result looks like a beacon, so we cannot tell for
/// ourselves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SegmentKind {
    /// A finished segment, whose last entry has no next AS and no egress interface.
    Segment,
    /// A segment that is still being built, whose last entry names the AS that receives it.
    Beacon,
}

/// An error, with the index of the entry that it is about.
pub struct SegmentError {
    pub entry: Option<usize>,
    pub error: Error,
}

impl SegmentError {
    pub fn at(entry: usize) -> impl Fn(Error) -> Self {
        move |error| Self { entry: Some(entry), error: error.within(format_args!("entry {entry}")) }
    }
}

impl From<Error> for SegmentError {
    fn from(error: Error) -> Self {
        Self { entry: None, error }
    }
}

/// A hop field whose numbers are in range.
#[derive(Clone, Copy)]
pub struct Hop {
    pub ingress: u16,
    pub egress: u16,
    pub exp_time: u8,
    pub mac: [u8; MAC_BYTES],
}

/// A peering link by which a path may also enter an AS.
pub struct Peer {
    pub isd_as: IsdAs,
    /// The peer's own number for the link.
    pub interface: u16,
    pub mtu: u32,
    pub hop: Hop,
}

/// What an AS says about itself in a segment.
pub struct Body {
    pub isd_as: IsdAs,
    pub next: IsdAs,
    pub hop: Hop,
    /// Of the link by which the beacon came.
    pub ingress_mtu: u32,
    /// Inside the AS.
    pub mtu: u32,
    pub peers: Vec<Peer>,
    epic_digest: Option<Bytes>,
}

/// One AS's signed message, with its body decoded.
pub struct Entry {
    pub message: Message,
    pub body: Body,
}

/// A PathSegment whose signatures have not been checked.
pub struct Segment {
    pub info: Bytes,
    /// Seconds since 1970, as the first AS gave them.
    pub timestamp: i64,
    pub id: u16,
    pub entries: Vec<Entry>,
}

fn in_range<T: TryFrom<u64>>(number: impl Into<u64>, what: &str) -> Result<T> {
    let number = number.into();
    number.try_into().map_err(|_| error!(Malformed, "{what} is out of range: {number}"))
}

impl Hop {
    fn new(field: Option<proto::HopField>) -> Result<Self> {
        let field = field.ok_or_else(|| error!(Malformed, "a hop field is missing"))?;
        let wrong_size = |_| error!(Malformed, "a hop field's MAC has {} bytes", field.mac.len());
        Ok(Self {
            mac: field.mac[..].try_into().map_err(wrong_size)?,
            ingress: in_range(field.ingress, "an ingress interface")?,
            egress: in_range(field.egress, "an egress interface")?,
            exp_time: in_range(field.exp_time, "exp_time")?,
        })
    }
}

/// Accepts what Go's `netip.ParseAddrPort` does. Unlike Rust, Go allows any text as an IPv6 zone.
fn is_address_and_port(text: &str) -> bool {
    let zoned = text.split_once('%').and_then(|(address, rest)| Some((address, rest.rsplit_once(']')?.1)));
    match zoned {
        Some((address, port)) => format!("{address}]{port}").parse::<SocketAddr>().is_ok(),
        None => text.parse::<SocketAddr>().is_ok(),
    }
}

impl Body {
    pub fn parse(bytes: &Bytes) -> Result<Self> {
        limits::SEGMENT_PEERS.check(proto::count(bytes, 4, "its body")?)?;
        let body: proto::AsEntrySignedBody = proto::decode(bytes, "its body")?;
        let isd_as = IsdAs(body.isd_as);
        ensure!(!isd_as.has_wildcard(), Malformed, "its ISD-AS is the wildcard {isd_as}");
        let hop_entry = body.hop_entry.ok_or_else(|| error!(Malformed, "it has no hop entry"))?;
        let mut mtus =
            body.peer_entries.iter().map(|peer| peer.peer_mtu).chain([body.mtu, hop_entry.ingress_mtu]);
        ensure!(mtus.all(|mtu| mtu < MTU_BOUND), Malformed, "an MTU is out of range");
        let hop = Hop::new(hop_entry.hop_field)?;

        let peer = |peer: proto::PeerEntry| {
            let neighbour = IsdAs(peer.peer_isd_as);
            ensure!(!neighbour.has_wildcard(), Malformed, "a peer is the wildcard {neighbour}");
            let interface = in_range(peer.peer_interface, "a peer's interface")?;
            let peer_hop = Hop::new(peer.hop_field)?;
            ensure!(peer_hop.egress == hop.egress, Malformed, "a peer entry has another egress than its hop");
            Ok(Peer { isd_as: neighbour, interface, mtu: peer.peer_mtu, hop: peer_hop })
        };
        let peers = body.peer_entries.into_iter().map(peer).collect::<Result<_>>()?;

        let extensions = body.extensions.unwrap_or_default();
        if let Some(discovery) = &extensions.discovery {
            let is_usable =
                |list: &[String]| list.is_empty() || list.iter().any(|text| is_address_and_port(text));
            ensure!(
                is_usable(&discovery.control_service_addresses)
                    && is_usable(&discovery.discovery_service_addresses),
                Malformed,
                "its discovery extension has a list with no readable address"
            );
        }
        let epic_digest = extensions.digests.and_then(|digests| digests.epic).map(|epic| epic.digest);
        let (next, ingress_mtu, mtu) = (IsdAs(body.next_isd_as), hop_entry.ingress_mtu, body.mtu);
        Ok(Self { isd_as, next, hop, ingress_mtu, mtu, peers, epic_digest })
    }
}

/// Cuts the bytes to length `N` or pads them with zeros, as the reference implementation does.
fn fitted<const N: usize>(bytes: &[u8]) -> [u8; N] {
    core::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

/// The EPIC extension is not signed, so its hash has to match the digest in the entry's signed body.
fn check_epic(epic: &proto::Epic, digest: Option<&Bytes>) -> Result<()> {
    const AUTHENTICATOR_BYTES: usize = 10;
    const DIGEST_BYTES: usize = 16;
    limits::SEGMENT_PEERS.check(epic.auth_peer_entries.len())?;
    let mut hashed = (epic.auth_peer_entries.len() as u16 + 1).to_be_bytes().to_vec();
    for authenticator in [&epic.auth_hop_entry].into_iter().chain(&epic.auth_peer_entries) {
        hashed.extend(fitted::<AUTHENTICATOR_BYTES>(authenticator));
    }
    ensure!(
        digest
            .is_some_and(|digest| Hash::Sha256.digest(&hashed).starts_with(&fitted::<DIGEST_BYTES>(digest))),
        Malformed,
        "no signed digest covers its unsigned EPIC extension"
    );
    Ok(())
}

impl Entry {
    fn new(entry: proto::AsEntry) -> Result<Self> {
        let message =
            Message::new(entry.signed.ok_or_else(|| error!(Malformed, "it has no signed message"))?)?;
        ensure!(message.metadata.is_empty(), Malformed, "its header has metadata");
        let body = Body::parse(&message.body)?;
        if let Some(epic) = entry.unsigned.and_then(|unsigned| unsigned.epic) {
            check_epic(&epic, body.epic_digest.as_ref())?;
        }
        Ok(Self { message, body })
    }
}

impl Segment {
    /// Decodes a segment and checks each entry by itself. The caller still has to call `check_form`.
    pub fn decode(bytes: &[u8]) -> core::result::Result<Self, SegmentError> {
        const WHAT: &str = "the PathSegment";
        features::SCION.require()?;
        limits::SEGMENT_BYTES.check(bytes.len())?;
        limits::SEGMENT_ENTRIES.check(proto::count(bytes, 2, WHAT)?)?;
        let proto::PathSegment { segment_info: info, as_entries } =
            proto::decode(&proto::copy(bytes)?, WHAT)?;
        let proto::SegmentInformation { timestamp, segment_id } = proto::decode(&info, "segment_info")?;
        let mut segment =
            Self { info, timestamp, id: in_range(segment_id, "segment_id")?, entries: Vec::new() };
        for (index, entry) in as_entries.into_iter().enumerate() {
            segment.entries.push(Entry::new(entry).map_err(SegmentError::at(index))?);
        }
        Ok(segment)
    }

    /// Checks that each entry names the AS of the next, and that the last is right for a `kind`.
    pub fn check_form(&self, kind: SegmentKind) -> core::result::Result<(), SegmentError> {
        if self.entries.is_empty() {
            return Err(error!(Malformed, "it has no entry").into());
        }
        (0..self.entries.len())
            .try_for_each(|index| self.check_place(index, kind).map_err(SegmentError::at(index)))
    }

    fn check_place(&self, index: usize, kind: SegmentKind) -> Result<()> {
        let Body { next, hop, .. } = self.entries[index].body;
        ensure!(index > 0 || hop.ingress == 0, Malformed, "the first hop has an ingress interface");
        match (self.entries.get(index + 1).map(|following| following.body.isd_as), kind) {
            (Some(following), _) => {
                ensure!(next == following, Malformed, "it leads to {next}, but {following} follows")
            }
            (None, SegmentKind::Segment) => {
                ensure!(
                    next.0 == 0 && hop.egress == 0,
                    Malformed,
                    "it leads on, so this is a beacon or was cut off"
                )
            }
            (None, SegmentKind::Beacon) => {
                ensure!(
                    !next.has_wildcard() && hop.egress != 0,
                    Malformed,
                    "a beacon's last entry has to lead to an AS"
                )
            }
        }
        Ok(())
    }

    /// The start and end of a hop field's validity. It starts at the segment's timestamp.
    pub fn life_of(&self, hop: Hop) -> [Time; 2] {
        let start = self.timestamp.saturating_mul(1000);
        [start, start.saturating_add((i64::from(hop.exp_time) + 1) * EXPIRY_UNIT_MILLIS)].map(Time::nearest)
    }

    /// Checks that no hop field has expired. The timestamp may be up to 337.5 seconds in the future, in
    /// case the first AS's clock is ahead.
    pub fn check_time(&self, time: Time) -> core::result::Result<(), SegmentError> {
        let start = Time::nearest(self.timestamp.saturating_mul(1000));
        if start.millis() - time.millis() > EXPIRY_UNIT_MILLIS {
            return Err(error!(NotYetValid, "its timestamp is {start}, and the time is {time}").into());
        }
        let check = |hop: Hop| {
            let [_, end] = self.life_of(hop);
            ensure!(time <= end, Expired, "its hop expired at {end}, and the time is {time}");
            Ok(())
        };
        for (index, Entry { body, .. }) in self.entries.iter().enumerate() {
            check(body.hop).map_err(SegmentError::at(index))?;
            for (number, peer) in body.peers.iter().enumerate() {
                let checked =
                    check(peer.hop).within(format_args!("peer entry {number}, for {}", peer.isd_as));
                checked.map_err(SegmentError::at(index))?;
            }
        }
        Ok(())
    }

    /// The associated data of the entry at `index`: the segment's info, and then each earlier entry with
    /// its signature.
    pub fn associated_data(&self, index: usize) -> Vec<u8> {
        let mut parts = vec![&*self.info];
        for Entry { message, .. } in &self.entries[..index] {
            parts.extend([&*message.header_and_body, &*message.signature]);
        }
        parts.concat()
    }
}
