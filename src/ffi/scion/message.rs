//! What a signed SCION message claims.

use super::trc::lend_id;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ffi::boundary::{bytes, create, lend, lend_number};
use crate::platform::c::size_t;
use crate::scion::message::Message;

/// A parsed SignedMessage. Immutable. All that its accessors return is borrowed from it, and is
/// only a claim until a store has verified the message.
pub struct certshift_scion_message(pub(super) Message);

/// Parses the protobuf of a SignedMessage. The caller frees `*message`.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_message_parse(
    data: *const u8,
    len: size_t,
    message: Option<&mut *mut certshift_scion_message>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    create(message, || Message::parse(unsafe { bytes(data, len, "data") }?).map(certshift_scion_message))
}

/// Frees a message.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_free(message: Option<Box<certshift_scion_message>>) {
    drop(message);
}

/// The signer's ISD-AS. With the key id, it names the chain to fetch after SCION_KEY_UNKNOWN.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_isd_as(message: Option<&certshift_scion_message>) -> u64 {
    message.map_or(0, |message| message.0.isd_as.0)
}

/// The subject key identifier of the signer's certificate.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_key_id(
    message: Option<&certshift_scion_message>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(message.map(|message| &*message.0.key_id), len)
}

/// The newest TRC that the signer knew. False for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_trc(
    message: Option<&certshift_scion_message>,
    base: Option<&mut u64>,
    serial: Option<&mut u64>,
) -> bool {
    lend_id(message.map(|message| message.0.trc), base, serial)
}

/// Whether the header has a time of signing. If so, it is `*time`. Verification does not judge it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_time(
    message: Option<&certshift_scion_message>,
    time: Option<&mut i64>,
) -> bool {
    lend_number(message.and_then(|message| message.0.timestamp), time)
}

/// The header's metadata.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_metadata(
    message: Option<&certshift_scion_message>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(message.map(|message| &*message.0.metadata), len)
}

/// The body.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_message_body(
    message: Option<&certshift_scion_message>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(message.map(|message| &*message.0.body), len)
}
