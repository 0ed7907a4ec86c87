//! A store of TRCs and chains, and the checks against it.

use alloc::sync::Arc;

use super::cert::is_strict;
use super::message::certshift_scion_message;
use super::trc::{self, certshift_scion_trc, lend_id};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::scion;
use crate::ffi::boundary::{bytes, create, given, given_for_scion, guard, lend_number};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::general::time_or_now;
use crate::ffi::merkle::output_any_hash;
use crate::ffi::report::reporting;
use crate::ffi::request::{self, certshift_request};
use crate::ffi::results::certshift_report;
use crate::platform::c::size_t;
use crate::scion::{IsdAs, Store};

/// For the `flags` of certshift_scion_store_new: remember that the signature of a segment's entry
/// held, since beacons share their first entries. Entries get half of the cache, at about 400 bytes
/// each. Time and trust are still checked on every call. NOT_BUILT without the standard library.
pub const CERTSHIFT_SCION_REMEMBER_ENTRIES: u32 = 0x2000;

/// TRCs, roots and chains for any number of ISDs. It locks itself: all its functions take it as
/// const, and any threads may call them at once. A failed call changes nothing.
pub struct certshift_scion_store(Arc<Store>);

#[inline(always)]
pub(super) fn read(store: Option<&certshift_scion_store>) -> Result<&Store> {
    Ok(&given_for_scion(store, "store")?.0)
}

/// A store that trusts nothing yet, and keeps up to `chain_bytes` of chains, at about 11 KB each.
/// When it is full, the ISD that holds most loses the chain that expires first.
/// `cache_bytes` is as for certshift_verifier_builder_set_cache_size. The caller frees `*store`.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_new(
    chain_bytes: size_t,
    cache_bytes: size_t,
    flags: u32,
    store: Option<&mut *mut certshift_scion_store>,
) -> certshift_status {
    create(store, || {
        let strict = is_strict(flags & !CERTSHIFT_SCION_REMEMBER_ENTRIES)?;
        let remembers_entries = flags & CERTSHIFT_SCION_REMEMBER_ENTRIES != 0;
        let store = scion::new_store(strict, chain_bytes, cache_bytes, remembers_entries)?;
        Ok(certshift_scion_store(Arc::new(store)))
    })
}

/// Another handle to the same store, which sees its changes; NULL for NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_clone(
    store: Option<&certshift_scion_store>,
) -> Option<Box<certshift_scion_store>> {
    store.map(|store| Box::new(certshift_scion_store(Arc::clone(&store.0))))
}

/// Frees a handle, which no other thread may be using. The store goes with its last handle.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_free(store: Option<Box<certshift_scion_store>>) {
    drop(store);
}

/// Trusts a TRC from the operator as it is: its content is checked, and it needs no signature.
/// Never give it one from the network. This is also how a trust reset is installed.
///
/// Statuses: TRC_INVALID, TRC_CONFLICT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_trust_trc(
    store: Option<&certshift_scion_store>,
    trc: Option<&certshift_scion_trc>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| scion::trust_trc(read(store)?, trc::read(trc, "trc")?, report))
}

/// Trusts every CP root certificate of a file. They count only while their ISD has no TRC.
///
/// Statuses: MALFORMED, SCION_PROFILE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_trust_roots(
    store: Option<&certshift_scion_store>,
    data: *const u8,
    len: size_t,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    reporting(report, |report| scion::trust_roots(read(store)?, unsafe { bytes(data, len, "data") }?, report))
}

/// Takes a TRC from anywhere, if it is a valid update of one in the store. One that the store has
/// already is OK, even without its signatures: save it only if certshift_report_is_new.
///
/// Statuses: TRC_INVALID, TRC_UPDATE_INVALID, TRC_CONFLICT; SCION_TRC_NEEDED if its predecessor is
/// missing.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_update_trc(
    store: Option<&certshift_scion_store>,
    trc: Option<&certshift_scion_trc>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| scion::update_trc(read(store)?, trc::read(trc, "trc")?, report))
}

/// Whether the store has a TRC of an ISD. If so, the newest is `*base` and `*serial`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_latest_trc(
    store: Option<&certshift_scion_store>,
    isd: u16,
    base: Option<&mut u64>,
    serial: Option<&mut u64>,
) -> bool {
    lend_id(store.and_then(|store| store.0.latest_trc(isd)), base, serial)
}

/// The TRC of an ISD that is in force at a time, without its signatures. Path lookup starts at its
/// core ASes. The caller frees `*trc`.
///
/// Statuses: SCION_TRC_NEEDED if the store has no TRC of the ISD, or lacks one that may have begun;
/// EXPIRED, NOT_YET_VALID.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_trc_in_force(
    store: Option<&certshift_scion_store>,
    isd: u16,
    time: i64,
    trc: Option<&mut *mut certshift_scion_trc>,
) -> certshift_status {
    create(trc, || read(store)?.trc_in_force(isd, time_or_now(time)?).map(certshift_scion_trc::new))
}

/// As certshift_verifier_fingerprint, for the TRCs and roots that the store has now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_fingerprint(
    store: Option<&certshift_scion_store>,
    hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe { output_any_hash(hash, || Ok(read(store)?.fingerprint())) }
}

/// Checks a request's AS and CA certificate, for its time, purpose and ISD-AS. The request has no
/// host. The chain is not kept.
///
/// Statuses: SCION_PROFILE, SCION_CHAIN, NO_PATH, BAD_SIGNATURE, EXPIRED, NOT_YET_VALID, PURPOSE,
/// UNKNOWN_CRITICAL_EXTENSION, PATH_TOO_LONG.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_verify_chain(
    store: Option<&certshift_scion_store>,
    request: Option<&certshift_request>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| scion::verify_chain(read(store)?, request::read(request)?, report).map(drop))
}

/// As certshift_scion_store_verify_chain, and keeps a valid chain for verifying messages.
///
/// Statuses: as certshift_scion_store_verify_chain.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_add_chain(
    store: Option<&certshift_scion_store>,
    request: Option<&certshift_request>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |mut report| {
        let store = read(store)?;
        let anchored = scion::verify_chain(store, request::read(request)?, report.as_deref_mut())?;
        scion::changing(&mut report, |_| store.remember(Arc::new(anchored)))
    })
}

/// The number of chains kept.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_chain_count(store: Option<&certshift_scion_store>) -> size_t {
    store.map_or(0, |store| store.0.chain_count())
}

/// Drops the chains that have expired at a time.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_drop_expired(
    store: Option<&certshift_scion_store>,
    time: i64,
) -> certshift_status {
    guard(|| {
        read(store)?.drop_expired(time_or_now(time)?);
        Ok(())
    })
}

/// Checks that a message, with its associated data in one piece, is signed by the AS `isd_as`,
/// under a kept chain that is valid at a time. To accept whichever AS the message names, pass
/// certshift_scion_message_isd_as. The report's accepted certificate is the signer's.
///
/// Statuses: BAD_SIGNATURE; SCION_CHAIN if it names another AS; SCION_TRC_NEEDED if its signer
/// knew a newer TRC, or the store's has expired, or an update is missing; SCION_KEY_UNKNOWN if no
/// valid chain for its key is kept. After those two, fetch certshift_report_missing_trcs or the
/// chain that the message names, and try again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_verify_message(
    store: Option<&certshift_scion_store>,
    message: Option<&certshift_scion_message>,
    associated: *const u8,
    associated_len: size_t,
    isd_as: u64,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        // SAFETY: the header's contract for bytes.
        let associated = unsafe { bytes(associated, associated_len, "associated") }?;
        scion::verify_message(
            read(store)?,
            &given(message, "message")?.0,
            associated,
            IsdAs(isd_as),
            time_or_now(time)?,
            report,
        )
    })
}

/// After SCION_TRC_NEEDED: whether there is a run of missing TRCs with this index, from 0. If so,
/// fetch the serial numbers `*first_serial` to `*last_serial` in order. A peer chooses the last, so
/// stop at the first that cannot be had. A run that starts at its base number needs the operator.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_missing_trcs(
    report: Option<&certshift_report>,
    index: size_t,
    isd: Option<&mut u16>,
    base: Option<&mut u64>,
    first_serial: Option<&mut u64>,
    last_serial: Option<&mut u64>,
) -> bool {
    let missing = report.and_then(|report| report.report.missing.trcs.get(index));
    lend_number(missing.map(|missing| missing.first.isd), isd);
    lend_number(missing.map(|missing| missing.last_serial), last_serial);
    lend_id(missing.map(|missing| missing.first), base, first_serial)
}

/// Whether an accepted call gave a SCION store a TRC, a TRC's signatures, a root or a chain that it
/// lacked. If so, its export is out of date.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_report_is_new(report: Option<&certshift_report>) -> bool {
    report.is_some_and(|report| report.report.is_new)
}

/// The store's TRCs, roots and chains, but none of its signers. Keep it where only the operator can
/// write: whatever it holds is trusted when it is imported. The caller frees `*state`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_store_export(
    store: Option<&certshift_scion_store>,
    state: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(state, || read(store)?.export().map(certshift_buffer::new))
}

/// Adds an export's TRCs and roots to the store, with those of its chains that are valid at a time.
///
/// Statuses: MALFORMED if it is cut off or damaged; TRC_CONFLICT, TRC_INVALID, SCION_PROFILE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_store_import(
    store: Option<&certshift_scion_store>,
    data: *const u8,
    len: size_t,
    time: i64,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |mut report| {
        // SAFETY: the header's contract for bytes.
        let (store, data, time) = (read(store)?, unsafe { bytes(data, len, "data") }?, time_or_now(time)?);
        scion::changing(&mut report, |findings| store.import(data, time, findings))
    })
}
