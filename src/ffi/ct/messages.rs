//! Requests to a CT log, and its replies.

use alloc::ffi::CString;

use super::entry::certshift_ct_entry;
use super::head::certshift_ct_head;
use super::logs::{self, certshift_ct_log};
use crate::base::prelude::*;
use crate::ct::call::Call;
use crate::ct::check::{Judged, Source};
use crate::platform::c::{c_char, size_t};

use crate::base::error::Result;
use crate::base::status::certshift_status;
use crate::ct::data_tile;
use crate::ct::log_entry::LogEntry;
use crate::ct::reply::Reply;
use crate::ffi::boundary::{bytes, c_string, create, given, lend, lend_text};
use crate::ffi::merkle::hash;
use crate::ffi::results::certshift_ct_sct;
use crate::merkle::Hash;
use crate::x509;

/// An HTTP request to a log (RFC 6962 section 4), for the caller to send. Immutable. The
/// functions that make one may return NOT_BUILT, and the caller frees `*call`.
pub struct certshift_ct_call {
    call: Call,
    path: CString,
}

fn make_call(
    out: Option<&mut *mut certshift_ct_call>,
    make: impl FnOnce() -> Result<Call>,
) -> certshift_status {
    create(out, || make().map(|call| certshift_ct_call { path: c_string(call.path.as_str()), call }))
}

/// add-chain, for a file with a certificate and its issuers, in order.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_call_add_chain(
    data: *const u8,
    len: size_t,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    make_call(call, || {
        // SAFETY: the header's contract for bytes.
        Call::add_chain(&x509::load_certificates(unsafe { bytes(data, len, "data") }?)?, false)
    })
}

/// add-pre-chain, for a file with a precertificate and its issuers, in order, up to at least the
/// CA of the final certificate.
///
/// Statuses: MALFORMED, NO_PATH if that CA is missing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_call_add_pre_chain(
    data: *const u8,
    len: size_t,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    make_call(call, || Call::add_chain(&x509::load_certificates(unsafe { bytes(data, len, "data") }?)?, true))
}

/// get-sth.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_get_sth(call: Option<&mut *mut certshift_ct_call>) -> certshift_status {
    make_call(call, Call::get_sth)
}

/// get-sth-consistency. `old_size` is not 0.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_get_sth_consistency(
    old_size: u64,
    new_size: u64,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    make_call(call, || Call::get_sth_consistency(old_size, new_size))
}

/// get-proof-by-hash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_call_get_proof_by_hash(
    leaf_hash: *const u8,
    size: u64,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    make_call(call, || Call::get_proof_by_hash(&unsafe { hash(leaf_hash) }?, size))
}

/// get-entries, from `first` to `last`, both included. The log may send fewer.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_get_entries(
    first: u64,
    last: u64,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    make_call(call, || Call::get_entries(first, last))
}

/// get-roots.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_get_roots(call: Option<&mut *mut certshift_ct_call>) -> certshift_status {
    make_call(call, Call::get_roots)
}

/// get-entry-and-proof.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_get_entry_and_proof(
    index: u64,
    size: u64,
    call: Option<&mut *mut certshift_ct_call>,
) -> certshift_status {
    make_call(call, || Call::get_entry_and_proof(index, size))
}

/// Frees a call.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_free(call: Option<Box<certshift_ct_call>>) {
    drop(call);
}

/// "GET" or "POST". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_method(call: Option<&certshift_ct_call>) -> *const c_char {
    call.map_or(core::ptr::null(), |call| if call.call.body.is_some() { c"POST" } else { c"GET" }.as_ptr())
}

/// The path and query that follow the final slash of the log's URL, such as "ct/v1/get-sth",
/// borrowed from the call.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_path(call: Option<&certshift_ct_call>) -> *const c_char {
    lend_text(call.map(|call| &call.path))
}

/// The JSON body of a POST, borrowed from the call; NULL for a GET.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_call_body(
    call: Option<&certshift_ct_call>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(call.and_then(|call| call.call.body.as_ref()).map(String::as_bytes), len)
}

/// A log's answer to a call. Immutable. All that its accessors return is borrowed from it, and
/// is NULL or 0 if the call has no such part.
pub struct certshift_ct_reply {
    sct: Option<certshift_ct_sct>,
    head: Option<certshift_ct_head>,
    proof: Option<Vec<Hash>>,
    pub(super) index: u64,
    pub(super) entries: Vec<certshift_ct_entry>,
    roots: Vec<Vec<u8>>,
}

impl certshift_ct_reply {
    pub(super) fn of_entries(index: u64, entries: Vec<LogEntry>) -> Self {
        let entries = entries.into_iter().map(certshift_ct_entry::new).collect();
        Self { sct: None, head: None, proof: None, index, entries, roots: Vec::new() }
    }
}

/// Reads the body of a successful reply. An SCT or a tree head in it is verified with the log's
/// key; proofs and entries are not signed, and remain to be checked. The caller frees `*reply`.
///
/// Statuses: MALFORMED, BAD_SIGNATURE, SCT_BAD_SIGNATURE, SCT_UNKNOWN_LOG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_reply_parse(
    log: Option<&certshift_ct_log>,
    call: Option<&certshift_ct_call>,
    data: *const u8,
    len: size_t,
    reply: Option<&mut *mut certshift_ct_reply>,
) -> certshift_status {
    create(reply, || {
        let (log, call) = (logs::one(log)?, given(call, "call")?);
        // SAFETY: the header's contract for bytes.
        let Reply { sct, head, proof, index, entries, roots } =
            Reply::parse(log, &call.call.awaited, unsafe { bytes(data, len, "data") }?)?;
        let judged = sct.map(|signed| Judged {
            source: Source::Tls,
            sct: Some(signed.sct.clone()),
            log: None,
            signed: Some(signed),
            outcome: Ok(()),
        });
        Ok(certshift_ct_reply {
            sct: judged.map(certshift_ct_sct::new),
            head: head.map(certshift_ct_head),
            proof,
            roots,
            ..certshift_ct_reply::of_entries(index, entries)
        })
    })
}

/// Reads a Static CT log's data tile, plain or gzip, as a reply with entries. `number` is the
/// tile's, and `width` how many entries it holds: 256, or what its path ends in. They remain to be
/// checked. The caller frees `*reply`.
///
/// Statuses: MALFORMED, LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_reply_parse_data_tile(
    number: u64,
    width: size_t,
    data: *const u8,
    len: size_t,
    reply: Option<&mut *mut certshift_ct_reply>,
) -> certshift_status {
    create(reply, || {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        data_tile::parse(data, number, width, width)
            .map(|entries| certshift_ct_reply::of_entries(entries[0].index, entries))
    })
}

/// Frees a reply, and all that was borrowed from it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_free(reply: Option<Box<certshift_ct_reply>>) {
    drop(reply);
}

/// The SCT of add-chain or add-pre-chain; NULL if it is of a later version. Its timestamp has
/// not been compared with the clock.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_sct(reply: Option<&certshift_ct_reply>) -> Option<&certshift_ct_sct> {
    reply?.sct.as_ref()
}

/// The head of get-sth.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_head(reply: Option<&certshift_ct_reply>) -> Option<&certshift_ct_head> {
    reply?.head.as_ref()
}

/// The proof of get-sth-consistency, get-proof-by-hash or get-entry-and-proof.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_proof(
    reply: Option<&certshift_ct_reply>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(reply.and_then(|reply| reply.proof.as_deref()).map(<[Hash]>::as_flattened), len)
}

/// The index in the log of the proven leaf, or of the first entry.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_leaf_index(reply: Option<&certshift_ct_reply>) -> u64 {
    reply.map_or(0, |reply| reply.index)
}

/// The number of entries of get-entries, get-entry-and-proof or a data tile.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_entry_count(reply: Option<&certshift_ct_reply>) -> size_t {
    reply.map_or(0, |reply| reply.entries.len())
}

/// An entry, counted from the reply's first.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_entry(
    reply: Option<&certshift_ct_reply>,
    index: size_t,
) -> Option<&certshift_ct_entry> {
    reply?.entries.get(index)
}

/// The number of roots of get-roots.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_root_count(reply: Option<&certshift_ct_reply>) -> size_t {
    reply.map_or(0, |reply| reply.roots.len())
}

/// A root's DER, as the log sent it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_reply_root(
    reply: Option<&certshift_ct_reply>,
    index: size_t,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(reply.and_then(|reply| reply.roots.get(index)).map(Vec::as_slice), len)
}
