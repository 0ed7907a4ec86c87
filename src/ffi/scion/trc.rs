//! One TRC and its fields.

use super::cert::is_strict;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::checks::scion;
use crate::ffi::boundary::{bytes, create, given_for_scion, lend, lend_number};
use crate::ffi::report::reporting;
use crate::ffi::results::{certshift_cert, certshift_report};
use crate::platform::c::size_t;
use crate::scion::{IsdAs, Trc, TrcId};

/// A parsed Trust Root Configuration. Immutable. Having one says nothing about its validity.
pub struct certshift_scion_trc {
    pub(super) trc: Trc,
    certs: Vec<certshift_cert>,
}

impl certshift_scion_trc {
    pub(super) fn new(trc: Trc) -> Self {
        Self { certs: trc.payload.certificates.iter().map(certshift_cert::new).collect(), trc }
    }
}

#[inline(always)]
pub(super) fn read<'a>(trc: Option<&'a certshift_scion_trc>, name: &str) -> Result<&'a Trc> {
    Ok(&given_for_scion(trc, name)?.trc)
}

pub(super) fn lend_id(id: Option<TrcId>, base: Option<&mut u64>, serial: Option<&mut u64>) -> bool {
    lend_number(id.map(|id| id.base), base);
    lend_number(id.map(|id| id.serial), serial)
}

/// Parses a file with one signed TRC. The caller frees `*trc`.
///
/// Statuses: MALFORMED, TRC_INVALID, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_trc_parse(
    data: *const u8,
    len: size_t,
    trc: Option<&mut *mut certshift_scion_trc>,
) -> certshift_status {
    create(trc, || {
        // SAFETY: the header's contract for bytes.
        Trc::load(unsafe { bytes(data, len, "data") }?).map(certshift_scion_trc::new)
    })
}

/// Frees a TRC. A store keeps what it needs.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_free(trc: Option<Box<certshift_scion_trc>>) {
    drop(trc);
}

/// The DER of the signed TRC, borrowed from it. NULL for one that comes from a store.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_der(
    trc: Option<&certshift_scion_trc>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(trc.map(|trc| trc.trc.der()).filter(|der| !der.is_empty()), len)
}

/// The TRC's ISD.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_isd(trc: Option<&certshift_scion_trc>) -> u16 {
    trc.map_or(0, |trc| trc.trc.payload.id.isd)
}

/// The TRC's base number.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_base(trc: Option<&certshift_scion_trc>) -> u64 {
    trc.map_or(0, |trc| trc.trc.payload.id.base)
}

/// The TRC's serial number, which in a base TRC equals the base number.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_serial(trc: Option<&certshift_scion_trc>) -> u64 {
    trc.map_or(0, |trc| trc.trc.payload.id.serial)
}

/// The first second of the TRC's validity.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_not_before(trc: Option<&certshift_scion_trc>) -> i64 {
    trc.map_or(0, |trc| trc.trc.payload.validity.not_before.seconds())
}

/// The last second of the TRC's validity.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_not_after(trc: Option<&certshift_scion_trc>) -> i64 {
    trc.map_or(0, |trc| trc.trc.payload.validity.not_after.seconds())
}

/// The ISD-AS of the core AS with this index, from 0; or 0 after the last.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_core_as(trc: Option<&certshift_scion_trc>, index: size_t) -> u64 {
    let core = |trc: &certshift_scion_trc| {
        Some(IsdAs::new(trc.trc.payload.id.isd, *trc.trc.payload.core.get(index)?))
    };
    trc.and_then(core).map_or(0, |isd_as| isd_as.0)
}

/// Whether the TRC lists an ISD-AS among its ISD's core ASes.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_is_core(trc: Option<&certshift_scion_trc>, isd_as: u64) -> bool {
    trc.is_some_and(|trc| trc.trc.lists(&trc.trc.payload.core, isd_as))
}

/// Whether the TRC lists an ISD-AS among the authoritative ones, which hold the newest TRCs.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_is_authoritative(
    trc: Option<&certshift_scion_trc>,
    isd_as: u64,
) -> bool {
    trc.is_some_and(|trc| trc.trc.lists(&trc.trc.payload.authoritative, isd_as))
}

/// The number of root and voting certificates.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_cert_count(trc: Option<&certshift_scion_trc>) -> size_t {
    trc.map_or(0, |trc| trc.certs.len())
}

/// A certificate, borrowed from the TRC.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_cert(
    trc: Option<&certshift_scion_trc>,
    index: size_t,
) -> Option<&certshift_cert> {
    trc?.certs.get(index)
}

/// Checks a base TRC: its content, and a signature by each of its voters. That shows it to be
/// whole, not authentic: anyone can make one. Dates are not compared with the clock.
///
/// Statuses: TRC_INVALID.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_verify_base(
    trc: Option<&certshift_scion_trc>,
    flags: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| scion::verify_base(read(trc, "trc")?, is_strict(flags)?, report))
}

/// Checks that `update` is a valid regular or sensitive update of a trusted TRC. Dates are not
/// compared with the clock.
///
/// Statuses: TRC_INVALID, TRC_UPDATE_INVALID.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_trc_verify_update(
    trusted: Option<&certshift_scion_trc>,
    update: Option<&certshift_scion_trc>,
    flags: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        scion::verify_update(read(trusted, "trusted")?, read(update, "update")?, is_strict(flags)?, report)
    })
}
