//! Signed tree heads, and proofs from tiles.

use super::logs::{self, certshift_ct_log};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ct::Head;
use crate::ct::tiles::Tiles;
use crate::ffi::boundary::{bytes, c_string, create, given, given_for_ct, guard, lend, string};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::general::time_or_now;
use crate::ffi::merkle::proof_buffer;
use crate::merkle::Hash;
use crate::platform::c::{c_char, c_void, size_t};

/// A tree head whose signature has verified. Immutable.
pub struct certshift_ct_head(pub(super) Head);

/// Verifies a get-sth reply. Its age is not judged. The caller frees `*head`.
///
/// Statuses: MALFORMED, BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_head_verify(
    log: Option<&certshift_ct_log>,
    data: *const u8,
    len: size_t,
    head: Option<&mut *mut certshift_ct_head>,
) -> certshift_status {
    create(head, || {
        // SAFETY: the header's contract for bytes.
        Head::from_json(logs::one(log)?, unsafe { bytes(data, len, "data") }?).map(certshift_ct_head)
    })
}

/// Verifies a Static CT checkpoint. `origin` is the log's submission URL without its scheme and
/// final slash. The caller frees `*head`.
///
/// Statuses: MALFORMED, BAD_SIGNATURE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_head_verify_checkpoint(
    log: Option<&certshift_ct_log>,
    origin: *const c_char,
    data: *const u8,
    len: size_t,
    head: Option<&mut *mut certshift_ct_head>,
) -> certshift_status {
    create(head, || {
        // SAFETY: the header's contract for strings and bytes.
        let (origin, data) = unsafe { (string(origin, "origin")?, bytes(data, len, "data")?) };
        Head::from_checkpoint(logs::one(log)?, origin, data).map(certshift_ct_head)
    })
}

/// Frees a head that the caller owns; not a borrowed one.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_free(head: Option<Box<certshift_ct_head>>) {
    drop(head);
}

/// The number of entries in the tree.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_size(head: Option<&certshift_ct_head>) -> u64 {
    head.map_or(0, |head| head.0.size)
}

/// When the log signed it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_timestamp_ms(head: Option<&certshift_ct_head>) -> u64 {
    head.map_or(0, |head| head.0.timestamp)
}

/// The root hash, borrowed from the head.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_root_hash(head: Option<&certshift_ct_head>) -> *const u8 {
    lend(head.map(|head| &head.0.root[..]), None)
}

/// Checks that a head is at most `max_age_seconds` old, and not over five minutes ahead. Judge the
/// newest head that you know: a cache may serve an older one.
///
/// Statuses: EXPIRED, NOT_YET_VALID.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_check_age(
    head: Option<&certshift_ct_head>,
    time: i64,
    max_age_seconds: u64,
) -> certshift_status {
    guard(|| given_for_ct(head, "head")?.0.check_age(time_or_now(time)?, max_age_seconds))
}

/// The head as a get-sth reply, for gossip. The caller frees `*json`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_head_json(
    head: Option<&certshift_ct_head>,
    json: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(json, || Ok(certshift_buffer::new(given_for_ct(head, "head")?.0.to_json().to_string())))
}

/// Fetches `path`, such as "tile/0/x001/234.p/7", below the log's monitoring URL. If the tile has
/// exactly `len` bytes, it copies them to `tile` and returns true.
pub type certshift_ct_fetch_tile = Option<
    unsafe extern "C" fn(context: *mut c_void, path: *const c_char, tile: *mut u8, len: size_t) -> bool,
>;

/// # Safety
/// `fetch` keeps the header's contract for callbacks.
unsafe fn from_tiles(
    head: Option<&certshift_ct_head>,
    fetch: certshift_ct_fetch_tile,
    context: *mut c_void,
    prove: impl FnOnce(&mut Tiles) -> Result<Vec<Hash>>,
) -> Result<certshift_buffer> {
    let (head, fetch) = (given_for_ct(head, "head")?, given(fetch, "fetch")?);
    // SAFETY: the path and the tile outlive the call, and the caller vouches for the callback.
    let mut fetch = |path: &str, tile: &mut [u8]| unsafe {
        Ok(fetch(context, c_string(path).as_ptr(), tile.as_mut_ptr(), tile.len()))
    };
    prove(&mut Tiles::new(&head.0, &mut fetch, Default::default())).map(proof_buffer)
}

/// Computes the inclusion proof for entry `index` from a Static CT log's tiles, and checks the
/// tiles against the head. Whose entry that is remains to be checked. The caller frees `*proof`.
///
/// Statuses: CALLBACK_FAILED, PROOF_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_tiles_inclusion_proof(
    head: Option<&certshift_ct_head>,
    index: u64,
    fetch: certshift_ct_fetch_tile,
    context: *mut c_void,
    proof: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    // SAFETY: the header's contract for callbacks.
    create(proof, || unsafe { from_tiles(head, fetch, context, |tiles| tiles.inclusion(index)) })
}

/// As certshift_ct_tiles_inclusion_proof, for the consistency proof from `old_size` to the head.
///
/// Statuses: CALLBACK_FAILED, PROOF_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_tiles_consistency_proof(
    head: Option<&certshift_ct_head>,
    old_size: u64,
    fetch: certshift_ct_fetch_tile,
    context: *mut c_void,
    proof: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    // SAFETY: the header's contract for callbacks.
    create(proof, || unsafe { from_tiles(head, fetch, context, |tiles| tiles.consistency(old_size)) })
}
