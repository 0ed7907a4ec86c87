//! A Static CT log over the caller's storage.

use alloc::sync::Arc;
use core::ptr;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::base::time::Time;
use crate::ct_log::tiled::{Answer, Duplicate, Settings, Store, Submission, TiledLog};
use crate::ffi::boundary::{bytes, c_string, cleared, create, given, guard, output, string, terminated};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::context::{Context, certshift_release};
use crate::ffi::general::time_or_now;
use crate::ffi::signer::{self, certshift_signer};
use crate::platform::c::{c_char, c_void, size_t};

/// The size of a record that finds a duplicate. Its first half is the key, and its second the value.
pub const CERTSHIFT_CT_DUPLICATE_SIZE: usize = 32;
const _: () = assert!(CERTSHIFT_CT_DUPLICATE_SIZE == size_of::<Duplicate>());
/// A flag: start a log in empty storage. Without it empty storage is an error, since a second tree
/// under one key is a fork. With it, storage that has entries is an error.
pub const CERTSHIFT_CT_NEW_LOG: u32 = 1;

/// Lends a public file, such as "tile/0/007", until the next callback. If it is certain that there is
/// none, it leaves `*data` NULL and succeeds.
pub type certshift_ct_read_file = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        path: *const c_char,
        data: *mut *const u8,
        len: *mut size_t,
    ) -> bool,
>;

/// Stores or replaces a public file, whole or not at all, and succeeds only once it would survive a
/// power cut. Data tiles are gzipped, unless that is not built. If `data` is NULL, it removes the file.
pub type certshift_ct_write_file = Option<
    unsafe extern "C" fn(context: *mut c_void, path: *const c_char, data: *const u8, len: size_t) -> bool,
>;

/// Lends the state that was last swapped in, until the next callback. If it is certain that there is
/// none, it leaves `*state` NULL and succeeds.
pub type certshift_ct_load_state =
    Option<unsafe extern "C" fn(context: *mut c_void, state: *mut *const u8, len: *mut size_t) -> bool>;

/// Replaces the state, but only if the stored one's generation is one less; for generation 0, only if
/// there is none. This alone keeps the log from forking. In the same transaction it stores `count`
/// records of duplicates, in place of any with their keys. It succeeds only once all that would survive
/// a power cut. After a failure it may have happened or not.
pub type certshift_ct_swap_state = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        generation: u64,
        state: *const u8,
        len: size_t,
        duplicates: *const u8,
        count: size_t,
    ) -> bool,
>;

/// Fills in the value of each of `count` records whose key is stored, and leaves the others alone.
pub type certshift_ct_find_duplicates =
    Option<unsafe extern "C" fn(context: *mut c_void, duplicates: *mut u8, count: size_t) -> bool>;

/// The caller's storage.
struct Callbacks {
    read: certshift_ct_read_file,
    write: certshift_ct_write_file,
    load: certshift_ct_load_state,
    swap: certshift_ct_swap_state,
    find: certshift_ct_find_duplicates,
    context: Context,
}

/// A copy of what a callback lends.
fn borrowed(what: &str, lend: impl FnOnce(&mut *const u8, &mut size_t) -> bool) -> Result<Option<Vec<u8>>> {
    let (mut data, mut len) = (ptr::null(), 0);
    ensure!(
        lend(&mut data, &mut len) && (len == 0 || !data.is_null()),
        CallbackFailed,
        "storage failed to read {what}"
    );
    limits::DATA_TILE_BYTES.check(len)?;
    // SAFETY: the header's contract for these callbacks.
    (!data.is_null()).then(|| unsafe { bytes(data, len, what) }.map(Vec::from)).transpose()
}

impl Callbacks {
    fn put(&self, path: &str, content: Option<&[u8]>) -> Result<()> {
        let (data, len) = content.map_or((ptr::null(), 0), |content| (content.as_ptr(), content.len()));
        // SAFETY: the header's contract for callbacks; the path and the content outlive the call.
        let done =
            unsafe { given(self.write, "write")?(self.context.pointer, c_string(path).as_ptr(), data, len) };
        ensure!(done, CallbackFailed, "storage failed to write {path}");
        Ok(())
    }
}

impl Store for Callbacks {
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let (read, name) = (given(self.read, "read")?, c_string(path));
        // SAFETY: the header's contract for callbacks.
        borrowed(path, |data, len| unsafe { read(self.context.pointer, name.as_ptr(), data, len) })
    }

    fn write(&self, path: &str, content: &[u8]) -> Result<()> {
        self.put(path, Some(content))
    }

    fn remove(&self, path: &str) -> Result<()> {
        self.put(path, None)
    }

    fn load(&self) -> Result<Option<Vec<u8>>> {
        let load = given(self.load, "load")?;
        // SAFETY: the header's contract for callbacks.
        borrowed("the log's state", |state, len| unsafe { load(self.context.pointer, state, len) })
    }

    fn swap(&self, generation: u64, state: &[u8], duplicates: &[Duplicate]) -> Result<()> {
        let (swap, records) = (given(self.swap, "swap")?, duplicates.as_ptr().cast());
        // SAFETY: the header's contract for callbacks; both arrays outlive the call.
        let swapped = unsafe {
            swap(self.context.pointer, generation, state.as_ptr(), state.len(), records, duplicates.len())
        };
        ensure!(swapped, CallbackFailed, "storage failed to replace the log's state");
        Ok(())
    }

    fn find(&self, duplicates: &mut [Duplicate]) -> Result<()> {
        let find = given(self.find, "find")?;
        // SAFETY: the header's contract for callbacks; there are that many records.
        let searched =
            unsafe { find(self.context.pointer, duplicates.as_mut_ptr().cast(), duplicates.len()) };
        ensure!(searched, CallbackFailed, "storage failed to look for duplicates");
        Ok(())
    }
}

/// A Static CT log, from its operator's side. It does its own locking: any number of threads may use
/// it. Only certshift_ct_static_log_sequence calls the storage callbacks, one at a time, and they must
/// not call the log.
pub struct certshift_ct_static_log(TiledLog<Callbacks>);

/// A submission that waits for its SCT.
pub struct certshift_ct_submission(Arc<Submission>);

/// Sets a log up, without touching storage. `signer` and `roots` are as for certshift_ct_server_new.
/// The log's origin is `submission_url` without its scheme, and can never change. It takes certificates
/// whose notAfter is at least `window_start` and before `window_end`; with both 0, any. At most
/// `pool_size` submissions wait for a round. Unless this fails, `release` (which may be NULL) is called
/// on `context` when the log is freed. The caller frees `*log`.
///
/// Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_static_log_new(
    signer: Option<&certshift_signer>,
    roots: *const u8,
    roots_len: size_t,
    submission_url: *const c_char,
    monitoring_url: *const c_char,
    window_start: i64,
    window_end: i64,
    pool_size: size_t,
    flags: u32,
    read: certshift_ct_read_file,
    write: certshift_ct_write_file,
    load: certshift_ct_load_state,
    swap: certshift_ct_swap_state,
    find: certshift_ct_find_duplicates,
    release: certshift_release,
    context: *mut c_void,
    log: Option<&mut *mut certshift_ct_static_log>,
) -> certshift_status {
    create(log, || {
        given(read.and(write).and(load).and(swap).and(find), "a storage callback")?;
        ensure!(flags & !CERTSHIFT_CT_NEW_LOG == 0, InvalidArgument, "{flags} has an unknown flag");
        let window = (Time::from_seconds(window_start)?, Time::from_seconds(window_end)?);
        // SAFETY: the header's contract for bytes and strings.
        let (roots, submission_url, monitoring_url) = unsafe {
            (
                bytes(roots, roots_len, "roots")?,
                string(submission_url, "submission_url")?,
                string(monitoring_url, "monitoring_url")?,
            )
        };
        let window = ((window_start, window_end) != (0, 0)).then_some(window);
        let settings = Settings { submission_url, monitoring_url, window, pool_size, is_new: flags != 0 };
        let store =
            Callbacks { read, write, load, swap, find, context: Context { pointer: context, release: None } };
        let mut made = TiledLog::new(Arc::clone(signer::read(signer, "signer")?), roots, &settings, store)?;
        made.store.context.release = release;
        Ok(certshift_ct_static_log(made))
    })
}

/// Frees a log. No entry that has an SCT is lost.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_static_log_free(log: Option<Box<certshift_ct_static_log>>) {
    drop(log);
}

/// Takes one HTTP request: "/ct/v1/add-chain", "/ct/v1/add-pre-chain", "/ct/v1/get-roots", or
/// "/log.v3.json" for the log's metadata. You serve the public files yourself. With OK there is either
/// an answer to send, as for certshift_ct_server_answer, or a `*submission`, which is answered after the
/// next round. Send Retry-After with any 503. The caller frees `*json` and `*submission`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_static_log_answer(
    log: Option<&certshift_ct_static_log>,
    method: *const c_char,
    path: *const c_char,
    body: *const u8,
    body_len: size_t,
    http_status: Option<&mut u32>,
    json: Option<&mut *mut certshift_buffer>,
    submission: Option<&mut *mut certshift_ct_submission>,
) -> certshift_status {
    let (http_status, json, submission) = (cleared(http_status), cleared(json), cleared(submission));
    guard(|| {
        let (http_status, json) = (given(http_status, "http_status")?, given(json, "json")?);
        let submission = given(submission, "submission")?;
        // SAFETY: the header's contract for strings and bytes.
        let (method, path, body) = unsafe {
            (terminated(method, "method")?, terminated(path, "path")?, bytes(body, body_len, "body")?)
        };
        match given(log, "log")?.0.answer(method, path, body)? {
            Answer::Now(status, text) => {
                (*http_status, *json) = (status, Box::into_raw(Box::new(certshift_buffer::new(text))));
            }
            Answer::Later(pooled) => *submission = Box::into_raw(Box::new(certshift_ct_submission(pooled))),
        }
        Ok(())
    })
}

/// One round: stores the waiting submissions, publishes a checkpoint over them, and sets `*size` to the
/// tree's size. Whatever the status, each of them can then be finished. The first round takes the log
/// over from any other instance. Call it at least once a second: an idle log signs anew every ten.
///
/// Statuses: CALLBACK_FAILED, or NOT_YET_VALID while the clock is behind the last checkpoint; after these
/// a later round may work. After any other, stop: CT_TAKEN_OVER;
/// CT_TREE_SHRANK or CT_FORK if storage is an old copy or disagrees with itself; BAD_SIGNATURE if it is
/// another log's; MALFORMED; INVALID_ARGUMENT if it does not fit CERTSHIFT_CT_NEW_LOG.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_static_log_sequence(
    log: Option<&certshift_ct_static_log>,
    time: i64,
    size: Option<&mut u64>,
) -> certshift_status {
    output(size, || given(log, "log")?.0.sequence(time_or_now(time)?))
}

/// The answer to a submission: 200 and its SCT, or 503 if the round failed. The caller frees `*json`.
///
/// Statuses: CT_PENDING until a round that began after the submission has ended.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_static_log_finish(
    log: Option<&certshift_ct_static_log>,
    submission: Option<&certshift_ct_submission>,
    http_status: Option<&mut u32>,
    json: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    let http_status = cleared(http_status);
    create(json, || {
        let http_status = given(http_status, "http_status")?;
        let (status, json) = given(log, "log")?.0.finish(&given(submission, "submission")?.0)?;
        *http_status = status;
        Ok(certshift_buffer::new(json))
    })
}

/// Frees a submission. If it is still waiting, it is logged all the same.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_submission_free(submission: Option<Box<certshift_ct_submission>>) {
    drop(submission);
}
