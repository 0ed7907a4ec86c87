//! The control plane's protobuf messages, under the names of scionproto/scion's `proto` folder.
//! Whatever is signed travels as bytes, and is never encoded anew.

use bytes::Bytes;
use prost::encoding;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::prelude::*;

fn malformed(what: &str, cause: prost::DecodeError) -> Error {
    error!(Malformed, "{what} is not well-formed protobuf: {cause}")
}

/// The result's fields are slices of `bytes`.
pub fn decode<T: prost::Message + Default>(bytes: &Bytes, what: &str) -> Result<T> {
    T::decode(bytes.clone()).map_err(|cause| malformed(what, cause))
}

/// A copy of a caller's message, within the limit on its size.
pub fn copy(bytes: &[u8]) -> Result<Bytes> {
    limits::SCION_MESSAGE_BYTES.check(bytes.len()).map(|()| Bytes::copy_from_slice(bytes))
}

/// How often a field occurs. Decoding allocates for each, so a limit is checked with this first.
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
#[derive(prost::Message)]
pub struct SignedMessage {
    #[prost(bytes = "bytes", tag = "1")]
    pub header_and_body: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub signature: Bytes,
}

/// An encoded `Header`, and what the message says.
#[derive(prost::Message)]
pub struct HeaderAndBody {
    #[prost(bytes = "bytes", tag = "1")]
    pub header: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub body: Bytes,
}

/// Who signed, how and when.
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
#[derive(prost::Message)]
pub struct Timestamp {
    #[prost(int64, tag = "1")]
    pub seconds: i64,
    #[prost(int32, tag = "2")]
    pub nanos: i32,
}

/// The signer's key, and the newest TRC that it knew.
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
#[derive(prost::Message)]
pub struct PathSegment {
    #[prost(bytes = "bytes", tag = "1")]
    pub segment_info: Bytes,
    #[prost(message, repeated, tag = "2")]
    pub as_entries: Vec<AsEntry>,
}

/// What the first AS chose; each entry's signature covers it.
#[derive(prost::Message)]
pub struct SegmentInformation {
    #[prost(int64, tag = "1")]
    pub timestamp: i64,
    #[prost(uint32, tag = "2")]
    pub segment_id: u32,
}

/// One AS's part of a segment.
#[derive(prost::Message)]
pub struct AsEntry {
    #[prost(message, optional, tag = "1")]
    pub signed: Option<SignedMessage>,
    #[prost(message, optional, tag = "2")]
    pub unsigned: Option<UnsignedExtensions>,
}

/// The body of an entry's message.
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

/// The way through an AS.
#[derive(prost::Message)]
pub struct HopEntry {
    #[prost(message, optional, tag = "1")]
    pub hop_field: Option<HopField>,
    #[prost(uint32, tag = "2")]
    pub ingress_mtu: u32,
}

/// A way into an AS from a peer.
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

/// What a packet carries for one AS.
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

/// A message that only has to be well formed.
#[derive(prost::Message)]
pub struct Unread {}

/// The addresses of an AS's services.
#[derive(prost::Message)]
pub struct Discovery {
    #[prost(string, repeated, tag = "2")]
    pub control_service_addresses: Vec<String>,
    #[prost(string, repeated, tag = "3")]
    pub discovery_service_addresses: Vec<String>,
}

/// Hashes of the extensions that travel unsigned, so that they can be detached.
#[derive(prost::Message)]
pub struct Digests {
    #[prost(message, optional, tag = "1000")]
    pub epic: Option<Digest>,
}

/// One such hash.
#[derive(prost::Message)]
pub struct Digest {
    #[prost(bytes = "bytes", tag = "1")]
    pub digest: Bytes,
}

/// An entry's detachable extensions.
#[derive(prost::Message)]
pub struct UnsignedExtensions {
    #[prost(message, optional, tag = "1000")]
    pub epic: Option<Epic>,
}

/// The authenticators of the EPIC data plane.
#[derive(prost::Message)]
pub struct Epic {
    #[prost(bytes = "bytes", tag = "1")]
    pub auth_hop_entry: Bytes,
    #[prost(bytes = "bytes", repeated, tag = "2")]
    pub auth_peer_entries: Vec<Bytes>,
}

/// A base and serial number of 0 ask for the newest.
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
#[derive(prost::Message)]
pub struct TrcResponse {
    #[prost(bytes = "bytes", tag = "1")]
    pub trc: Bytes,
}

/// Asks for the chains of one key that cover a span.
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

/// The chains that fit; there may be none.
#[derive(prost::Message)]
pub struct ChainsResponse {
    #[prost(message, repeated, tag = "1")]
    pub chains: Vec<ChainMessage>,
}

/// Two certificates in DER.
#[derive(prost::Message)]
pub struct ChainMessage {
    #[prost(bytes = "bytes", tag = "1")]
    pub as_cert: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub ca_cert: Bytes,
}

/// ChainRenewalRequest and ChainRenewalResponse alike: the DER of a CMS ContentInfo.
#[derive(prost::Message)]
pub struct ChainRenewal {
    #[prost(bytes = "bytes", tag = "2")]
    pub cms_signed: Bytes,
}
