//! The messages that carry path segments. Nothing in them is signed but the segments' own entries.

use bytes::Bytes;

use super::proto;
use super::segment::SegmentKind;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{features, limits};

/// A PathSegment that has been neither decoded nor verified.
pub struct Listed {
    /// What the sender says that it is: 1 for up, 2 for down and 3 for core. A beacon has 0.
    pub segment_type: u8,
    pub bytes: Bytes,
}

/// The beacon of a BeaconRequest, or the segments of a SegmentsResponse or a SegmentsRegistrationRequest.
pub fn parse(message: &[u8], kind: SegmentKind) -> Result<Vec<Listed>> {
    features::SCION.require()?;
    let message = proto::copy(message)?;
    match kind {
        SegmentKind::Beacon => Ok(vec![beacon_of(&message)?]),
        SegmentKind::Segment => segments_of(&message),
    }
}

/// Every occurrence of the field 1, in the same limit as the segments.
fn first_field(message: &Bytes, what: &str) -> Result<Vec<Bytes>> {
    limits::LISTED_SEGMENTS.check(proto::count(message, 1, what)?)?;
    Ok(proto::decode::<proto::Envelopes>(message, what)?.contents)
}

fn beacon_of(message: &Bytes) -> Result<Listed> {
    match &first_field(message, "the BeaconRequest")?[..] {
        [only] => Ok(Listed { segment_type: 0, bytes: only.clone() }),
        others => bail!(Malformed, "the BeaconRequest has {} beacons, not one", others.len()),
    }
}

fn segments_of(message: &Bytes) -> Result<Vec<Listed>> {
    const WHAT: &str = "the list of segments";
    let mut listed = Vec::new();
    for entry in first_field(message, WHAT)? {
        // Protobuf would merge two values, and our decoder would keep the last.
        ensure!(proto::count(&entry, 2, WHAT)? <= 1, Malformed, "{WHAT} has two values for one type");
        let proto::SegmentsOfType { key, value } = proto::decode(&entry, WHAT)?;
        let Ok(segment_type @ 1..=3) = u8::try_from(key) else {
            bail!(Malformed, "{WHAT} has the type {key}, which is not up, down or core");
        };
        listed.extend(first_field(&value, WHAT)?.into_iter().map(|bytes| Listed { segment_type, bytes }));
        limits::LISTED_SEGMENTS.check(listed.len())?;
    }
    Ok(listed)
}
