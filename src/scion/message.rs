//! Signed control-plane messages, which are protobuf.

use bytes::Bytes;
use prost::{Message as _, encoding};

use super::{IsdAs, TrcId};
use crate::crypto::{Algorithm, Hash};
use crate::error::Result;
use crate::{features, limits};

#[derive(prost::Message)]
struct SignedMessage {
    #[prost(bytes = "bytes", tag = "1")]
    header_and_body: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    signature: Bytes,
}

#[derive(prost::Message)]
struct HeaderAndBody {
    #[prost(bytes = "bytes", tag = "1")]
    header: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    body: Bytes,
}

#[derive(prost::Message)]
struct Header {
    #[prost(int32, tag = "1")]
    signature_algorithm: i32,
    #[prost(bytes = "bytes", tag = "2")]
    verification_key_id: Bytes,
    #[prost(message, optional, tag = "3")]
    timestamp: Option<Timestamp>,
    #[prost(bytes = "bytes", tag = "4")]
    metadata: Bytes,
    #[prost(int32, tag = "5")]
    associated_data_length: i32,
}

#[derive(prost::Message)]
struct Timestamp {
    #[prost(int64, tag = "1")]
    seconds: i64,
}

#[derive(prost::Message)]
struct VerificationKeyId {
    #[prost(uint64, tag = "1")]
    isd_as: u64,
    #[prost(bytes = "bytes", tag = "2")]
    subject_key_id: Bytes,
    #[prost(uint64, tag = "3")]
    trc_base: u64,
    #[prost(uint64, tag = "4")]
    trc_serial: u64,
}

/// In protobuf the last of a repeated field wins. A forger could then move the start of the
/// associated data, which it may have chosen, into the message as a second header and body.
fn repeats_a_field(mut header_and_body: &[u8]) -> std::result::Result<bool, prost::DecodeError> {
    let mut seen = [false; 2];
    while !header_and_body.is_empty() {
        let (tag, wire_type) = encoding::decode_key(&mut header_and_body)?;
        encoding::skip_field(wire_type, tag, &mut header_and_body, Default::default())?;
        if seen.get_mut(tag as usize - 1).is_some_and(|seen| std::mem::replace(seen, true)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// By its number in a message's header.
pub fn algorithm(number: i64) -> Result<Algorithm> {
    let hash = usize::try_from(number - 1).ok().and_then(|index| Hash::ALL.get(index));
    hash.map(|hash| Algorithm::Ecdsa(*hash))
        .ok_or_else(|| error!(UnsupportedAlgorithm, "the SCION signature algorithm {number} is unknown"))
}

/// What a message claims. None of it is verified.
pub struct Message {
    header_and_body: Bytes,
    pub signature: Bytes,
    pub algorithm: Algorithm,
    pub isd_as: IsdAs,
    pub key_id: Bytes,
    /// The newest TRC that the signer knew.
    pub trc: TrcId,
    pub timestamp: Option<i64>,
    pub metadata: Bytes,
    pub body: Bytes,
    associated_length: i32,
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        features::SCION.require()?;
        limits::SCION_MESSAGE_BYTES.check(bytes.len())?;
        let malformed = |cause| error!(Malformed, "the input is not a signed SCION message: {cause}");
        let SignedMessage { header_and_body, signature } = SignedMessage::decode(bytes).map_err(malformed)?;
        ensure!(
            !repeats_a_field(&header_and_body).map_err(malformed)?,
            Malformed,
            "the message has two headers or two bodies"
        );
        let HeaderAndBody { header, body } =
            HeaderAndBody::decode(header_and_body.clone()).map_err(malformed)?;
        let header = Header::decode(header).map_err(malformed)?;
        let key = VerificationKeyId::decode(header.verification_key_id).map_err(malformed)?;
        let isd_as = IsdAs(key.isd_as);
        ensure!(
            !isd_as.has_wildcard() && !key.subject_key_id.is_empty(),
            Malformed,
            "the message does not name its signer's ISD-AS and key"
        );
        let trc = TrcId { isd: isd_as.isd(), base: key.trc_base, serial: key.trc_serial };
        ensure!(trc.is_possible(), Malformed, "the message names {trc}, which no TRC can be");
        Ok(Self {
            header_and_body,
            signature,
            algorithm: algorithm(header.signature_algorithm.into())?,
            isd_as,
            key_id: key.subject_key_id,
            trc,
            timestamp: header.timestamp.map(|timestamp| timestamp.seconds),
            metadata: header.metadata,
            body,
            associated_length: header.associated_data_length,
        })
    }

    /// The signed length is all that separates the message from its associated data.
    pub fn signed_bytes(&self, associated: &[u8]) -> Result<Vec<u8>> {
        limits::SCION_MESSAGE_BYTES.check(associated.len())?;
        let (signed, given) = (self.associated_length, associated.len());
        ensure!(
            usize::try_from(signed) == Ok(given),
            BadSignature,
            "it was signed with {signed} bytes of associated data, not {given}"
        );
        Ok([&self.header_and_body, associated].concat())
    }
}
