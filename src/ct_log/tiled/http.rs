//! The calls that a Static CT log answers itself. The rest of its API is files.

use alloc::sync::Arc;

use serde_json::{Value, json};

use super::{Settings, Store, Submission, TiledLog};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::base64;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::ct::Sct;
use crate::ct_log::http::{Refusal, Reply, bad_request, no_such_call, parse_chain, require_method, worded};
use crate::ct_log::{Identity, broken};

/// The longest merge delay that browsers allow. Ours is in fact none.
const MERGE_DELAY_SECONDS: u32 = 60;

pub enum Answer {
    /// An HTTP status, and JSON.
    Now(u32, String),
    /// It is in the pool.
    Later(Arc<Submission>),
}

/// The members of an entry of `tiled_logs` in Chrome's log list.
pub(super) fn metadata(identity: &Identity, origin: &str, settings: &Settings) -> Value {
    let with_slash = |url: &str| format!("{}/", url.trim_end_matches('/'));
    let mut metadata = json!({
        "description": origin,
        "log_id": base64(&identity.log.id),
        "key": base64(&identity.signer.key),
        "mmd": MERGE_DELAY_SECONDS,
        "submission_url": with_slash(settings.submission_url),
        "monitoring_url": with_slash(settings.monitoring_url),
    });
    if let Some((start, end)) = settings.window {
        metadata["temporal_interval"] =
            json!({ "start_inclusive": start.to_string(), "end_exclusive": end.to_string() });
    }
    metadata
}

fn pool_is_full() -> Refusal {
    Refusal(503, error!(LimitExceeded, "too many submissions are waiting; send it again later"))
}

impl<S: Store> TiledLog<S> {
    pub fn answer(&self, method: &[u8], target: &[u8], body: &[u8]) -> Result<Answer> {
        features::CT_LOG.require()?;
        Ok(self.route(method, target, body).unwrap_or_else(|refusal| {
            let (status, json) = worded(Err(refusal));
            Answer::Now(status, json)
        }))
    }

    fn route(&self, method: &[u8], target: &[u8], body: &[u8]) -> Reply<Answer> {
        limits::LOG_TARGET_BYTES.check(target.len()).map_err(|error| Refusal(414, error))?;
        let path = target.strip_prefix(b"/").unwrap_or(target).split(|byte| *byte == b'?').next();
        let (wanted, call): (&str, &dyn Fn() -> Reply<Answer>) = match path.unwrap_or_default() {
            b"ct/v1/add-chain" => ("POST", &|| self.submit(body, false)),
            b"ct/v1/add-pre-chain" => ("POST", &|| self.submit(body, true)),
            b"ct/v1/get-roots" => ("GET", &|| Ok(Answer::Now(200, self.roots.to_json().to_string()))),
            b"log.v3.json" => ("GET", &|| Ok(Answer::Now(200, self.metadata.clone()))),
            other => return Err(no_such_call(other, "a Static CT log")),
        };
        require_method(method, wanted).and_then(|()| call())
    }

    fn check_window(&self, not_after: Time) -> Result<()> {
        let Some((start, end)) = self.window else { return Ok(()) };
        ensure!(
            (start..end).contains(&not_after),
            InvalidArgument,
            "the certificate expires at {not_after}, and this log takes those from {start} to before {end}"
        );
        Ok(())
    }

    fn submit(&self, body: &[u8], precertificate: bool) -> Reply<Answer> {
        limits::SUBMISSION_BYTES.check(body.len()).map_err(|error| Refusal(413, error))?;
        // First, so that an overloaded log spends nothing on what it will refuse.
        if self.pool.lock().map_err(broken)?.is_full() {
            return Err(pool_is_full());
        }
        let admitted = parse_chain(body).within("the request").and_then(|chain| {
            chain.iter().take(1).try_for_each(|first| self.check_window(first.validity.not_after))?;
            self.roots.admit(chain, precertificate)
        });
        let (entry, chain) = admitted.map_err(bad_request)?;
        let submission = Submission::new(self.identity.log.id, entry, &chain);
        let submission = Arc::new(submission.map_err(|error| Refusal(413, error))?);
        let is_pooled = self.pool.lock().map_err(broken)?.add(&submission);
        if is_pooled { Ok(Answer::Later(submission)) } else { Err(pool_is_full()) }
    }

    /// The answer to a submission that `sequence` has settled. Signing here keeps it off the sequencer.
    pub fn finish(&self, submission: &Submission) -> Result<(u32, String)> {
        features::CT_LOG.require()?;
        let log_id = self.identity.log.id;
        ensure!(submission.log_id == log_id, InvalidArgument, "the submission is another log's");
        let outcome = *submission.outcome.lock().map_err(broken)?;
        let place = outcome.ok_or_else(|| error!(CtPending, "the submission has not been sequenced"))?;
        let sct =
            place.ok_or_else(|| error!(CallbackFailed, "the log could not store it; send it again later"));
        let sct = sct.and_then(|place| {
            let signature = self.identity.sign(&submission.leaf(place)?)?;
            Ok(Sct { log_id, timestamp: place.timestamp, extensions: place.extensions(), signature })
        });
        Ok(worded(sct.map(|sct| sct.to_json()).map_err(Refusal::from)))
    }
}
