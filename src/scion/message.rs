//! Signed control-plane messages, which are protobuf.

use bytes::Bytes;

use super::{IsdAs, TrcId, proto};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{features, limits};
use crate::crypto::{Algorithm, Hash};

/// The algorithm for a header's `signature_algorithm`: 1, 2 and 3 are ECDSA with SHA-256, SHA-384 and
/// SHA-512.
pub fn algorithm(number: i64) -> Result<Algorithm> {
    let hash = usize::try_from(number - 1).ok().and_then(|index| Hash::ALL.get(index));
    hash.map(|hash| Algorithm::Ecdsa(*hash))
        .ok_or_else(|| error!(UnsupportedAlgorithm, "the SCION signature algorithm {number} is unknown"))
}

/// What a message claims. None of it is verified.
pub struct Message {
    pub header_and_body: Bytes,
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
        Self::new(proto::decode(&proto::copy(bytes)?, "the signed SCION message")?)
    }

    pub(super) fn new(
        proto::SignedMessage { header_and_body, signature }: proto::SignedMessage,
    ) -> Result<Self> {
        const WHAT: &str = "header_and_body";
        // When a protobuf field occurs twice, the last one wins. Nothing separates the message from its
        // associated data in the signed bytes, so a forger who chose that data could move its start into
        // the message, as a second header and body, and the signature would still verify.
        ensure!(
            proto::count(&header_and_body, 1, WHAT)? <= 1 && proto::count(&header_and_body, 2, WHAT)? <= 1,
            Malformed,
            "the message has two headers or two bodies"
        );
        let proto::HeaderAndBody { header, body } = proto::decode(&header_and_body, WHAT)?;
        let header: proto::Header = proto::decode(&header, "the header")?;
        let key: proto::VerificationKeyId = proto::decode(&header.verification_key_id, "the key id")?;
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

    /// Returns the bytes that the signature covers. Only the length in the header marks where the
    /// associated data begins, so the data has to have exactly that length.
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
