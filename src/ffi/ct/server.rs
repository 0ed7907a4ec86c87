//! A CT log over the caller's storage.

use alloc::sync::Arc;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::ct_log::{Server, Storage};
use crate::ffi::boundary::{bytes, cleared, create, given, guard, terminated};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::context::{Context, certshift_release};
use crate::ffi::general::time_or_now;
use crate::ffi::signer::{self, certshift_signer};
use crate::platform::c::{c_char, c_void, size_t};

/// Sets `*count` to one more than the highest record number in storage, or to 0 if there is none.
/// The log will rely on every record that is counted, so each has to survive a power cut: sync
/// first what a crash or a failed append may have left.
pub type certshift_ct_count_records =
    Option<unsafe extern "C" fn(context: *mut c_void, count: *mut u64) -> bool>;

/// Sets `*len` to the length of a record, and copies it to `record` if it fits into `room` bytes.
/// If it does not, the call is repeated with more room. A missing record is a failure.
pub type certshift_ct_read_record = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        number: u64,
        record: *mut u8,
        room: size_t,
        len: *mut size_t,
    ) -> bool,
>;

/// Stores a record, whole or not at all, and succeeds only once it would survive a power cut. It
/// fails if the number is taken. After a failure the record may be there or not.
pub type certshift_ct_append_record =
    Option<unsafe extern "C" fn(context: *mut c_void, number: u64, record: *const u8, len: size_t) -> bool>;

/// The caller's storage.
struct Callbacks {
    count: certshift_ct_count_records,
    read: certshift_ct_read_record,
    append: certshift_ct_append_record,
    context: Context,
}

/// Enough for most chains.
const FIRST_ROOM: usize = 8192;

impl Storage for Callbacks {
    fn count(&self) -> Result<u64> {
        let mut count = 0;
        // SAFETY: the header's contract for callbacks.
        let counted = unsafe { given(self.count, "count")?(self.context.pointer, &raw mut count) };
        ensure!(counted, CallbackFailed, "storage failed to count the log's records");
        Ok(count)
    }

    fn read(&self, number: u64) -> Result<Vec<u8>> {
        let mut record = vec![0; FIRST_ROOM];
        loop {
            let (room, mut len) = (record.len(), 0);
            // SAFETY: the header's contract for callbacks; `record` has `room` bytes.
            let read = unsafe {
                given(self.read, "read")?(
                    self.context.pointer,
                    number,
                    record.as_mut_ptr(),
                    room,
                    &raw mut len,
                )
            };
            ensure!(read && (len <= room || room == FIRST_ROOM), CallbackFailed, "storage failed to read it");
            limits::LOG_RECORD_BYTES.check(len)?;
            record.resize(len, 0);
            if len <= room {
                return Ok(record);
            }
        }
    }

    fn append(&self, number: u64, record: &[u8]) -> Result<()> {
        // SAFETY: the header's contract for callbacks; the record outlives the call.
        let stored = unsafe {
            given(self.append, "append")?(self.context.pointer, number, record.as_ptr(), record.len())
        };
        ensure!(stored, CallbackFailed, "storage failed to append the log's record {number}");
        Ok(())
    }
}

/// A CT log, from its operator's side (RFC 6962 sections 3 and 4). It does its own locking: any
/// number of threads may use it. Appends come one at a time, but reads come beside them and beside
/// each other. No callback may call the server.
pub struct certshift_ct_server(Server<Callbacks>);

/// Starts a log, or starts it again by reading and checking every record. `signer` has a P-256 or
/// RSA key and signs with SHA-256; the server shares it. `roots` is a file of the accepted roots.
/// Records are opaque bytes, numbered from 0, which every later release opens. Unless this fails,
/// `release` (which may be NULL) is called on `context` when the server is freed. The caller frees
/// `*server`.
///
/// Statuses: MALFORMED, for the roots or for a record that is damaged, misplaced or another log's;
/// CT_FORK or BAD_SIGNATURE if the records contradict each other; CALLBACK_FAILED,
/// UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_server_new(
    signer: Option<&certshift_signer>,
    roots: *const u8,
    roots_len: size_t,
    count: certshift_ct_count_records,
    read: certshift_ct_read_record,
    append: certshift_ct_append_record,
    release: certshift_release,
    context: *mut c_void,
    server: Option<&mut *mut certshift_ct_server>,
) -> certshift_status {
    create(server, || {
        given(count.and(read).and(append), "a storage callback")?;
        let storage = Callbacks { count, read, append, context: Context { pointer: context, release: None } };
        // SAFETY: the header's contract for bytes.
        let roots = unsafe { bytes(roots, roots_len, "roots") }?;
        let mut opened = Server::open(Arc::clone(signer::read(signer, "signer")?), roots, storage)?;
        opened.storage.context.release = release;
        Ok(certshift_ct_server(opened))
    })
}

/// Frees a server. Nothing is lost: pending entries are in storage already.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_server_free(server: Option<Box<certshift_ct_server>>) {
    drop(server);
}

/// Answers one HTTP request. `path` is what follows the log's URL, with its query still escaped,
/// such as "/ct/v1/get-entries?start=0&end=9". OK means that there is an answer to send: with a
/// `*http_status` of 200, or of 4xx for a bad request or 5xx for a failure of storage or the signer,
/// whose JSON has "status" and "error_message". The caller frees `*json`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_server_answer(
    server: Option<&certshift_ct_server>,
    method: *const c_char,
    path: *const c_char,
    body: *const u8,
    body_len: size_t,
    time: i64,
    http_status: Option<&mut u32>,
    json: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    let http_status = cleared(http_status);
    create(json, || {
        let http_status = given(http_status, "http_status")?;
        // SAFETY: the header's contract for strings and bytes.
        let (method, path, body) = unsafe {
            (terminated(method, "method")?, terminated(path, "path")?, bytes(body, body_len, "body")?)
        };
        let (status, json) = given(server, "server")?.0.answer(method, path, body, time_or_now(time)?)?;
        *http_status = status;
        Ok(certshift_buffer::new(json))
    })
}

/// Merges the pending entries, and signs and stores a tree head; with none pending, a fresh head
/// over the same tree. Call it well within the log's merge delay. Each call adds a record.
///
/// Statuses: CALLBACK_FAILED, or BAD_SIGNATURE from a faulty signer; the last head then stands.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_server_sequence(
    server: Option<&certshift_ct_server>,
    time: i64,
) -> certshift_status {
    guard(|| given(server, "server")?.0.sequence(time_or_now(time)?))
}

/// The number of entries that have an SCT but are under no tree head yet.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_server_pending(server: Option<&certshift_ct_server>) -> u64 {
    server.map_or(0, |server| server.0.pending())
}
