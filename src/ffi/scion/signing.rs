//! An AS's own keys, and what it signs with them.

use super::store::{self, certshift_scion_store};
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::control_service;
use crate::ffi::boundary::{bytes, cleared, create, output};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::general::time_or_now;
use crate::ffi::report::reporting;
use crate::ffi::results::{certshift_cert, certshift_report};
use crate::ffi::signer::{self, certshift_signer};
use crate::platform::c::size_t;
use crate::scion::segment::Hop;
use crate::scion::{IsdAs, signing};

/// Gives the store one of an AS's own keys, with a file of a chain for it that is valid at a time.
/// The store keeps both until that chain expires, serves the chain, and picks the best key each
/// time it signs. The caller may free `signer`.
///
/// Statuses: SCION_CHAIN if the chain is for another key; UNSUPPORTED_ALGORITHM unless the signer
/// uses ECDSA with its curve's own hash; NOT_BUILT; those of certshift_scion_store_verify_chain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_add_signer(
    store: Option<&certshift_scion_store>,
    signer: Option<&certshift_signer>,
    chain: *const u8,
    chain_len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        crate::base::features::SCION_SIGN.require()?;
        // SAFETY: the header's contract for bytes.
        let chain = unsafe { bytes(chain, chain_len, "chain") }?;
        control_service::add_signer(
            store::read(store)?,
            signer::read(signer, "signer")?,
            chain,
            time_or_now(time)?,
            report,
        )
    })
}

/// For each of an AS's chains that is usable at a time, counted from 0: the last second at which it
/// will be, under the TRCs that the store has now. The chain that lasts longest comes first, so renew
/// well before the `*end` of index 0, and ask again after each TRC update. `cert` may be NULL;
/// otherwise the caller frees the AS certificate `*cert`.
///
/// Statuses: SCION_KEY_UNKNOWN after the last; NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_signer_end(
    store: Option<&certshift_scion_store>,
    isd_as: u64,
    index: size_t,
    time: i64,
    end: Option<&mut i64>,
    cert: Option<&mut *mut certshift_cert>,
) -> certshift_status {
    let cert = cleared(cert);
    output(end, || {
        let signers = store::read(store)?.signers(IsdAs(isd_as), time_or_now(time)?)?;
        let (end, certificate) = signers.get(index).ok_or_else(|| {
            error!(
                ScionKeyUnknown,
                "the store has {} usable chains with a key of {}",
                signers.len(),
                IsdAs(isd_as)
            )
        })?;
        if let Some(cert) = cert {
            *cert = Box::into_raw(Box::new(certshift_cert::new(certificate)));
        }
        Ok(end.seconds())
    })
}

/// Signs a body and its associated data as the AS `isd_as`, and gives the SignedMessage. The caller
/// frees `*message`.
///
/// Statuses: SCION_KEY_UNKNOWN if the AS has no key with a valid chain; SCION_TRC_NEEDED, EXPIRED
/// or NOT_YET_VALID if no TRC is in force; CALLBACK_FAILED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_sign_message(
    store: Option<&certshift_scion_store>,
    isd_as: u64,
    body: *const u8,
    body_len: size_t,
    associated: *const u8,
    associated_len: size_t,
    time: i64,
    message: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(message, || {
        // SAFETY: the header's contract for bytes.
        let (body, associated) =
            unsafe { (bytes(body, body_len, "body")?, bytes(associated, associated_len, "associated")?) };
        store::read(store)?
            .sign_message(IsdAs(isd_as), body, associated, time_or_now(time)?)
            .map(certshift_buffer::new)
    })
}

/// A beacon with no entry yet, for a core AS to extend. The caller frees `*beacon`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_beacon_new(
    timestamp: i64,
    segment_id: u16,
    beacon: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(beacon, || signing::new_beacon(time_or_now(timestamp)?, segment_id).map(certshift_buffer::new))
}

/// The largest exp_time, at most 255, that the AS's keys allow for a hop in a beacon with this
/// timestamp. A hop's MAC covers its exp_time, so ask first.
///
/// Statuses: EXPIRED if even the shortest hop would outlive the key; as
/// certshift_scion_store_sign_message.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_max_exp_time(
    store: Option<&certshift_scion_store>,
    isd_as: u64,
    timestamp: i64,
    time: i64,
    exp_time: Option<&mut u32>,
) -> certshift_status {
    output(exp_time, || {
        store::read(store)?
            .most_exp_time(IsdAs(isd_as), time_or_now(timestamp)?, time_or_now(time)?)
            .map(u32::from)
    })
}

/// Encodes an ASEntrySignedBody, for a caller with no protobuf library. The MAC has 6 bytes. To end
/// a segment, `next_isd_as` and `egress` are 0. Encoded peer entries and extensions may be appended
/// to it. The caller frees `*body`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_entry_encode(
    isd_as: u64,
    next_isd_as: u64,
    ingress: u16,
    egress: u16,
    exp_time: u32,
    mac: *const u8,
    mac_len: size_t,
    ingress_mtu: u32,
    mtu: u32,
    body: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(body, || {
        // SAFETY: the header's contract for bytes.
        let mac = unsafe { bytes(mac, mac_len, "mac") }?;
        let exp_time = exp_time.try_into().map_err(|_| error!(InvalidArgument, "exp_time is over 255"))?;
        let mac = mac.try_into().map_err(|_| error!(InvalidArgument, "a hop field's MAC has 6 bytes"))?;
        let hop = Hop { ingress, egress, exp_time, mac };
        signing::encode_body(IsdAs(isd_as), IsdAs(next_isd_as), hop, [ingress_mtu, mtu])
            .map(certshift_buffer::new)
    })
}

/// Signs an ASEntrySignedBody as the AS that it names, and appends it to a beacon, whose earlier
/// signatures are not checked here. The caller frees `*extended`.
///
/// Statuses: MALFORMED if the result would break a rule of form; EXPIRED if a hop has expired or
/// would outlive the key; as certshift_scion_store_sign_message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_extend_beacon(
    store: Option<&certshift_scion_store>,
    beacon: *const u8,
    beacon_len: size_t,
    body: *const u8,
    body_len: size_t,
    time: i64,
    extended: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(extended, || {
        // SAFETY: the header's contract for bytes.
        let (beacon, body) =
            unsafe { (bytes(beacon, beacon_len, "beacon")?, bytes(body, body_len, "body")?) };
        store::read(store)?.extend_beacon(beacon, body, time_or_now(time)?).map(certshift_buffer::new)
    })
}
