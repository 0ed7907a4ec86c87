//! The control plane's protobuf messages, under the names of scionproto/scion's `proto` folder.
//! draft-dekater-scion-controlplane specifies them too. Each quotation has the fields that we read or
//! write, and any others are skipped.
//!
//! Whatever is signed is carried in a `bytes` field, and we never encode it again.

use bytes::Bytes;
use prost::encoding;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::prelude::*;

fn malformed(what: &str, cause: prost::DecodeError) -> Error {
    error!(Malformed, "{what} is not well-formed protobuf: {cause}")
}

/// Decodes a message without copying: its `bytes` fields are slices of the input.
pub fn decode<T: prost::Message + Default>(bytes: &Bytes, what: &str) -> Result<T> {
    T::decode(bytes.clone()).map_err(|cause| malformed(what, cause))
}

/// A copy of a caller's message, within the limit on its size.
pub fn copy(bytes: &[u8]) -> Result<Bytes> {
    limits::SCION_MESSAGE_BYTES.check(bytes.len()).map(|()| Bytes::copy_from_slice(bytes))
}

/// Counts how often a field occurs. Decoding allocates for each occurrence, so callers check their limit
/// on this count first.
pub fn count(mut message: &[u8], field: u32, what: &str) -> Result<usize> {
    let mut found = 0;
    while !message.is_empty() {
        let skipped = encoding::decode_key(&mut message).and_then(|(tag, wire_type)| {
            found += usize::from(tag == field);
            encoding::skip_field(wire_type, tag, &mut message, Default::default())
        });
        skipped.map_err(|cause| malformed(what, cause))?;
    }
    Ok(found)
}

/// The signature covers `header_and_body`, followed by the associated data.
///
/// ```text
/// message SignedMessage { bytes header_and_body = 1; bytes signature = 2; }
/// ```
#[derive(prost::Message)]
pub struct SignedMessage {
    #[prost(bytes = "bytes", tag = "1")]
    pub header_and_body: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub signature: Bytes,
}

/// An encoded `Header`, and what the message says.
///
/// ```text
/// message HeaderAndBody { bytes header = 1; bytes body = 2; }
/// ```
#[derive(prost::Message)]
pub struct HeaderAndBody {
    #[prost(bytes = "bytes", tag = "1")]
    pub header: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub body: Bytes,
}

/// Who signed, how and when.
///
/// ```text
/// message Header {
///     SignatureAlgorithm signature_algorithm = 1;
///     bytes verification_key_id = 2;
///     Timestamp timestamp = 3;
///     bytes metadata = 4;
///     int32 associated_data_length = 5;
/// }
/// ```
#[derive(prost::Message)]
pub struct Header {
    #[prost(int32, tag = "1")]
    pub signature_algorithm: i32,
    #[prost(bytes = "bytes", tag = "2")]
    pub verification_key_id: Bytes,
    #[prost(message, optional, tag = "3")]
    pub timestamp: Option<Timestamp>,
    #[prost(bytes = "bytes", tag = "4")]
    pub metadata: Bytes,
    #[prost(int32, tag = "5")]
    pub associated_data_length: i32,
}

/// google.protobuf.Timestamp.
///
/// ```text
/// message Timestamp { int64 seconds = 1; int32 nanos = 2; }
/// ```
#[derive(prost::Message)]
pub struct Timestamp {
    #[prost(int64, tag = "1")]
    pub seconds: i64,
    #[prost(int32, tag = "2")]
    pub nanos: i32,
}

/// The signer's key, and the newest TRC that it knew.
///
/// ```text
/// message VerificationKeyID {
///     uint64 isd_as = 1;
///     bytes subject_key_id = 2;
///     uint64 trc_base = 3;
///     uint64 trc_serial = 4;
/// }
/// ```
#[derive(prost::Message)]
pub struct VerificationKeyId {
    #[prost(uint64, tag = "1")]
    pub isd_as: u64,
    #[prost(bytes = "bytes", tag = "2")]
    pub subject_key_id: Bytes,
    #[prost(uint64, tag = "3")]
    pub trc_base: u64,
    #[prost(uint64, tag = "4")]
    pub trc_serial: u64,
}

/// A beacon, or a segment.
///
/// ```text
/// message PathSegment { bytes segment_info = 1; repeated ASEntry as_entries = 2; }
/// ```
#[derive(prost::Message)]
pub struct PathSegment {
    #[prost(bytes = "bytes", tag = "1")]
    pub segment_info: Bytes,
    #[prost(message, repeated, tag = "2")]
    pub as_entries: Vec<AsEntry>,
}

/// Serves for each message that only wraps others, which it leaves undecoded.
///
/// ```text
/// message BeaconRequest { PathSegment segment = 1; }
/// message SegmentsResponse {
///     message Segments { repeated PathSegment segments = 1; }
///     map<int32, Segments> segments = 1;
/// }
/// ```
#[derive(prost::Message)]
pub struct Envelopes {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    pub contents: Vec<Bytes>,
}

/// One entry of that map, as protobuf encodes it.
#[derive(prost::Message)]
pub struct SegmentsOfType {
    #[prost(int32, tag = "1")]
    pub key: i32,
    #[prost(bytes = "bytes", tag = "2")]
    pub value: Bytes,
}

/// The timestamp and id that the first AS gave the segment. Every entry's signature covers them.
///
/// ```text
/// message SegmentInformation { int64 timestamp = 1; uint32 segment_id = 2; }
/// ```
#[derive(prost::Message)]
pub struct SegmentInformation {
    #[prost(int64, tag = "1")]
    pub timestamp: i64,
    #[prost(uint32, tag = "2")]
    pub segment_id: u32,
}

/// One AS's part of a segment.
///
/// ```text
/// message ASEntry { SignedMessage signed = 1; PathSegmentUnsignedExtensions unsigned = 2; }
/// ```
#[derive(prost::Message)]
pub struct AsEntry {
    #[prost(message, optional, tag = "1")]
    pub signed: Option<SignedMessage>,
    #[prost(message, optional, tag = "2")]
    pub unsigned: Option<UnsignedExtensions>,
}

/// The body of an entry's message.
///
/// ```text
/// message ASEntrySignedBody {
///     uint64 isd_as = 1;
///     uint64 next_isd_as = 2;
///     HopEntry hop_entry = 3;
///     repeated PeerEntry peer_entries = 4;
///     uint32 mtu = 5;
///     PathSegmentExtensions extensions = 6;
/// }
/// ```
#[derive(prost::Message)]
pub struct AsEntrySignedBody {
    #[prost(uint64, tag = "1")]
    pub isd_as: u64,
    #[prost(uint64, tag = "2")]
    pub next_isd_as: u64,
    #[prost(message, optional, tag = "3")]
    pub hop_entry: Option<HopEntry>,
    #[prost(message, repeated, tag = "4")]
    pub peer_entries: Vec<PeerEntry>,
    #[prost(uint32, tag = "5")]
    pub mtu: u32,
    #[prost(message, optional, tag = "6")]
    pub extensions: Option<Extensions>,
}

/// The interfaces by which a path enters and leaves an AS, and the MTU of the incoming link.
///
/// ```text
/// message HopEntry { HopField hop_field = 1; uint32 ingress_mtu = 2; }
/// ```
#[derive(prost::Message)]
pub struct HopEntry {
    #[prost(message, optional, tag = "1")]
    pub hop_field: Option<HopField>,
    #[prost(uint32, tag = "2")]
    pub ingress_mtu: u32,
}

/// A peering link by which a path may also enter the AS.
///
/// ```text
/// message PeerEntry {
///     uint64 peer_isd_as = 1;
///     uint64 peer_interface = 2;
///     uint32 peer_mtu = 3;
///     HopField hop_field = 4;
/// }
/// ```
#[derive(prost::Message)]
pub struct PeerEntry {
    #[prost(uint64, tag = "1")]
    pub peer_isd_as: u64,
    #[prost(uint64, tag = "2")]
    pub peer_interface: u64,
    #[prost(uint32, tag = "3")]
    pub peer_mtu: u32,
    #[prost(message, optional, tag = "4")]
    pub hop_field: Option<HopField>,
}

/// The forwarding instruction that a packet carries for one AS.
///
/// ```text
/// message HopField { uint64 ingress = 1; uint64 egress = 2; uint32 exp_time = 3; bytes mac = 4; }
/// ```
#[derive(prost::Message)]
pub struct HopField {
    #[prost(uint64, tag = "1")]
    pub ingress: u64,
    #[prost(uint64, tag = "2")]
    pub egress: u64,
    #[prost(uint32, tag = "3")]
    pub exp_time: u32,
    #[prost(bytes = "bytes", tag = "4")]
    pub mac: Bytes,
}

/// An entry's signed extensions.
///
/// ```text
/// message PathSegmentExtensions {
///     StaticInfoExtension static_info = 1;
///     HiddenPathExtension hidden_path = 2;
///     DiscoveryExtension discovery = 3;
///     DigestExtension digests = 1000;
/// }
/// ```
#[derive(prost::Message)]
pub struct Extensions {
    #[prost(message, optional, tag = "1")]
    pub static_info: Option<Unread>,
    #[prost(message, optional, tag = "2")]
    pub hidden_path: Option<Unread>,
    #[prost(message, optional, tag = "3")]
    pub discovery: Option<Discovery>,
    #[prost(message, optional, tag = "1000")]
    pub digests: Option<Digests>,
}

/// Stands for any message whose fields we do not read. It only has to be well-formed.
#[derive(prost::Message)]
pub struct Unread {}

/// The addresses of an AS's services.
///
/// ```text
/// message DiscoveryExtension {
///     repeated string control_service_addresses = 2;
///     repeated string discovery_service_addresses = 3;
/// }
/// ```
#[derive(prost::Message)]
pub struct Discovery {
    #[prost(string, repeated, tag = "2")]
    pub control_service_addresses: Vec<String>,
    #[prost(string, repeated, tag = "3")]
    pub discovery_service_addresses: Vec<String>,
}

/// Hashes of the extensions that travel unsigned, so that they can be detached.
///
/// ```text
/// message DigestExtension { Digest epic = 1000; }
/// ```
#[derive(prost::Message)]
pub struct Digests {
    #[prost(message, optional, tag = "1000")]
    pub epic: Option<Digest>,
}

/// The hash of one unsigned extension.
///
/// ```text
/// message Digest { bytes digest = 1; }
/// ```
#[derive(prost::Message)]
pub struct Digest {
    #[prost(bytes = "bytes", tag = "1")]
    pub digest: Bytes,
}

/// An entry's detachable extensions.
///
/// ```text
/// message PathSegmentUnsignedExtensions { EPICDetachedExtension epic = 1000; }
/// ```
#[derive(prost::Message)]
pub struct UnsignedExtensions {
    #[prost(message, optional, tag = "1000")]
    pub epic: Option<Epic>,
}

/// The authenticators of the EPIC data plane.
///
/// ```text
/// message EPICDetachedExtension { bytes auth_hop_entry = 1; repeated bytes auth_peer_entries = 2; }
/// ```
#[derive(prost::Message)]
pub struct Epic {
    #[prost(bytes = "bytes", tag = "1")]
    pub auth_hop_entry: Bytes,
    #[prost(bytes = "bytes", repeated, tag = "2")]
    pub auth_peer_entries: Vec<Bytes>,
}

/// Asks for a TRC. A base and serial number of 0 ask for the ISD's newest.
///
/// ```text
/// message TRCRequest { uint32 isd = 1; uint64 base = 2; uint64 serial = 3; }
/// ```
#[derive(prost::Message)]
pub struct TrcRequest {
    #[prost(uint32, tag = "1")]
    pub isd: u32,
    #[prost(uint64, tag = "2")]
    pub base: u64,
    #[prost(uint64, tag = "3")]
    pub serial: u64,
}

/// The DER of a signed TRC.
///
/// ```text
/// message TRCResponse { bytes trc = 1; }
/// ```
#[derive(prost::Message)]
pub struct TrcResponse {
    #[prost(bytes = "bytes", tag = "1")]
    pub trc: Bytes,
}

/// Asks for the chains of one key that are valid throughout a period.
///
/// ```text
/// message ChainsRequest {
///     uint64 isd_as = 1;
///     bytes subject_key_id = 2;
///     Timestamp at_least_valid_until = 3;
///     Timestamp at_least_valid_since = 4;
/// }
/// ```
#[derive(prost::Message)]
pub struct ChainsRequest {
    #[prost(uint64, tag = "1")]
    pub isd_as: u64,
    #[prost(bytes = "bytes", tag = "2")]
    pub subject_key_id: Bytes,
    #[prost(message, optional, tag = "3")]
    pub at_least_valid_until: Option<Timestamp>,
    #[prost(message, optional, tag = "4")]
    pub at_least_valid_since: Option<Timestamp>,
}

/// The chains that match a ChainsRequest. There may be none.
///
/// ```text
/// message ChainsResponse { repeated Chain chains = 1; }
/// ```
#[derive(prost::Message)]
pub struct ChainsResponse {
    #[prost(message, repeated, tag = "1")]
    pub chains: Vec<ChainMessage>,
}

/// An AS certificate and its CA certificate, in DER.
///
/// ```text
/// message Chain { bytes as_cert = 1; bytes ca_cert = 2; }
/// ```
#[derive(prost::Message)]
pub struct ChainMessage {
    #[prost(bytes = "bytes", tag = "1")]
    pub as_cert: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub ca_cert: Bytes,
}

/// Serves as both ChainRenewalRequest and ChainRenewalResponse, which each hold a CMS ContentInfo in
/// DER.
///
/// ```text
/// message ChainRenewalRequest { bytes cms_signed_request = 2; }
/// message ChainRenewalResponse { bytes cms_signed_response = 2; }
/// ```
#[derive(prost::Message)]
pub struct ChainRenewal {
    #[prost(bytes = "bytes", tag = "2")]
    pub cms_signed: Bytes,
}
