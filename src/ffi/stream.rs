//! Data that comes in pieces.

use super::boundary::{Poisonable, bytes, create, given, guard};
use super::buffer::certshift_buffer;
use super::data::detached;
use super::merkle::output_any_hash;
use super::report::reporting;
use super::request::{self, certshift_request};
use super::results::certshift_report;
use super::signer::{self, certshift_signer};
use super::verify::certshift_verifier;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::status::certshift_status;
use crate::crypto::Hash;
use crate::crypto::pieces::{Digests, Message, Pieces};
use crate::platform::c::{c_char, size_t};
use crate::verifier::data::DataCheck;

#[derive(Default)]
struct Stream {
    pieces: Pieces,
    /// Set when the data ends, which is when a result is first asked for.
    digests: Option<Digests>,
    /// Or why the signature could not even be read.
    check: Option<Result<DataCheck>>,
}

impl Stream {
    fn open(&mut self) -> Result<&mut Pieces> {
        ensure!(self.digests.is_none(), InvalidArgument, "the data has ended, as a result was asked for");
        Ok(&mut self.pieces)
    }

    fn end(&mut self) -> &Digests {
        self.digests.get_or_insert_with(|| core::mem::take(&mut self.pieces).finish())
    }
}

/// Data of any size, in constant memory. First say what is wanted of it: a verdict, signatures, or its
/// SHA-256. Then give it in pieces, and ask for the results. A failed call poisons it.
pub struct certshift_stream(Poisonable<Stream>);

fn change(
    stream: Option<&mut certshift_stream>,
    change: impl FnOnce(&mut Stream) -> Result<()>,
) -> certshift_status {
    Poisonable::set(stream.map(|stream| &mut stream.0), change)
}

/// A stream with no data yet. Never NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_new() -> Box<certshift_stream> {
    Box::new(certshift_stream(Poisonable::default()))
}

/// Frees a stream.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_free(stream: Option<Box<certshift_stream>>) {
    drop(stream);
}

/// Starts certshift_verify_data, with the same arguments. It checks the signer's chain now, and keeps
/// nothing of the verifier or the request. OK says nothing about the data. After any other status you
/// need not give the data: certshift_stream_verdict has the report.
///
/// Statuses: those of certshift_verify.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_stream_want_verdict(
    stream: Option<&mut certshift_stream>,
    verifier: Option<&certshift_verifier>,
    request: Option<&certshift_request>,
    algorithm: *const c_char,
    signature: *const u8,
    signature_len: size_t,
    alt_algorithm: *const c_char,
    alt_signature: *const u8,
    alt_signature_len: size_t,
) -> certshift_status {
    let mut has_signer = Ok(());
    let status = change(stream, |stream| {
        ensure!(stream.check.is_none(), InvalidArgument, "a stream has only one verdict");
        // SAFETY: the header's contract for bytes and strings.
        let signatures = unsafe {
            [
                detached(algorithm, signature, signature_len)?,
                detached(alt_algorithm, alt_signature, alt_signature_len)?,
            ]
        };
        let check = given(verifier, "verifier")?.0.prepare_data(request::read(request)?, signatures, true);
        if let Ok(check) = &check {
            check.plan(stream.open()?)?;
        }
        has_signer = check.as_ref().map_err(Clone::clone).and_then(DataCheck::check_has_signer);
        stream.check = Some(check);
        Ok(())
    });
    // An untrusted signer does not poison the stream, which keeps the report.
    if has_signer.is_err() { guard(|| has_signer) } else { status }
}

/// Prepares for a signature by this signer. Call it once for each key of a hybrid signer. A callback and
/// an Ed25519 key need all of the data at once, so for them the stream keeps it, up to 256 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_want_signature(
    stream: Option<&mut certshift_stream>,
    signer: Option<&certshift_signer>,
) -> certshift_status {
    change(stream, |stream| stream.open()?.want_to_sign(signer::read(signer, "signer")?))
}

/// Prepares for certshift_stream_sha256.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_want_sha256(stream: Option<&mut certshift_stream>) -> certshift_status {
    change(stream, |stream| stream.open()?.want_digest(Hash::Sha256))
}

/// Gives the next piece of the data, of any length.
///
/// Statuses: LIMIT_EXCEEDED past 256 MiB, if an algorithm needs all of the data at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_stream_update(
    stream: Option<&mut certshift_stream>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(stream, |stream| stream.open()?.update(unsafe { bytes(data, len, "data") }?))
}

/// Ends the data, and gives the verdict on it. Call it once, and use none of the data before it is OK.
///
/// Statuses: as certshift_verify_data.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_verdict(
    stream: Option<&mut certshift_stream>,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        let stream = given(stream, "stream")?.0.get_mut()?;
        let check = stream.check.take();
        check
            .ok_or_else(|| error!(InvalidArgument, "no verdict was wanted, or it has been given"))??
            .conclude(stream.end(), report)
    })
}

/// Ends the data, and signs it as certshift_signer_sign does. The caller frees `*signature`.
///
/// Statuses: as certshift_signer_sign.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_stream_signature(
    stream: Option<&mut certshift_stream>,
    signer: Option<&certshift_signer>,
    signature: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(signature, || {
        let signer = signer::read(signer, "signer")?;
        given(stream, "stream")?.0.get_mut()?.end().sign(signer).map(certshift_buffer::new)
    })
}

/// Ends the data, and writes the 32 bytes of its SHA-256.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_stream_sha256(
    stream: Option<&mut certshift_stream>,
    hash: *mut u8,
) -> certshift_status {
    let digest = || {
        let digest = given(stream, "stream")?.0.get_mut()?.end().digest(Hash::Sha256)?;
        Ok(crate::merkle::as_hashes(&digest)?[0])
    };
    // SAFETY: the header's contract for hashes.
    unsafe { output_any_hash(hash, digest) }
}
