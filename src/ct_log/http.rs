//! The eight calls of RFC 6962 4, from a request to an HTTP status and JSON.

use alloc::borrow::Cow;
use alloc::sync::Arc;

use serde_json::{Value, json};

use super::record::StoredEntry;
use super::{Server, Storage};
use crate::base::error::{Error, Result, Status, Within};
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::Time;
use crate::base::{features, limits, wire};
use crate::ct::Head;
use crate::ct::json::{self, base64, field, hashes};
use crate::merkle::Hash;
use crate::x509::Certificate;

/// An error with its HTTP status. By default it is a server error; `bad_request` marks one as the
/// client's.
pub(super) struct Refusal(pub u32, pub Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(if error.status == Status::CallbackFailed { 503 } else { 500 }, error)
    }
}

pub(super) fn bad_request(error: Error) -> Refusal {
    Refusal(400, error)
}

pub(super) fn no_such_call(path: &[u8], protocol: &str) -> Refusal {
    Refusal(
        404,
        error!(InvalidArgument, "{} is not a call of {protocol}", quote(&*String::from_utf8_lossy(path))),
    )
}

pub(super) fn require_method(method: &[u8], wanted: &str) -> Reply<()> {
    if method != wanted.as_bytes() {
        return Err(Refusal(405, error!(InvalidArgument, "this call needs the method {wanted}")));
    }
    Ok(())
}

/// The outcome of one request, before it is put in HTTP terms.
pub(super) type Reply<T = Value> = core::result::Result<T, Refusal>;

/// The HTTP status, and the JSON.
pub(super) fn worded(reply: Reply) -> (u32, String) {
    match reply {
        Ok(reply) => (200, reply.to_string()),
        Err(Refusal(status, error)) => {
            (status, json!({ "status": error.status.name(), "error_message": error.message }).to_string())
        }
    }
}

/// The parameters after a path's question mark.
struct Query<'a>(&'a [u8]);

impl Query<'_> {
    fn text(&self, name: &str) -> Reply<Cow<'_, str>> {
        let mut values = form_urlencoded::parse(self.0).filter(|(key, _)| key == name);
        match (values.next(), values.next()) {
            (Some((_, value)), None) => Ok(value),
            _ => Err(bad_request(error!(Malformed, "the query needs one \"{name}\""))),
        }
    }

    /// A number no larger than `most`.
    fn number(&self, name: &str, most: u64) -> Reply<u64> {
        let text = self.text(name)?;
        match text.parse() {
            Ok(number) if number <= most => Ok(number),
            Ok(number) => {
                Err(bad_request(error!(InvalidArgument, "\"{name}\" is {number}, but may be at most {most}")))
            }
            Err(_) => Err(bad_request(error!(Malformed, "\"{name}\" is not an unsigned 64-bit integer"))),
        }
    }

    /// An index into a tree of `size` entries.
    fn index(&self, name: &str, size: u64) -> Reply<u64> {
        self.number(
            name,
            size.checked_sub(1)
                .ok_or_else(|| bad_request(error!(InvalidArgument, "that tree has no entries")))?,
        )
    }

    fn hash(&self) -> Reply<Hash> {
        // A client that forgot to escape a plus has sent a space.
        let bytes = crate::base::text::from_base64(self.text("hash")?.replace(' ', "+"));
        bytes
            .and_then(|bytes| bytes.try_into().ok())
            .ok_or_else(|| bad_request(error!(Malformed, "\"hash\" is not 32 bytes in base64")))
    }
}

pub(super) fn parse_chain(body: &[u8]) -> Result<Vec<Arc<Certificate>>> {
    let encoded = field(&json::parse(body)?, "chain").list(json::JsonField::bytes)?;
    limits::PATH_CERTIFICATES.check(encoded.len())?;
    let parse = |(der, position): (Vec<u8>, usize)| {
        Certificate::parse(der.into()).map(Arc::new).within(format_args!("certificate {position}"))
    };
    encoded.into_iter().zip(1..).map(parse).collect()
}

fn extra_data(chain: &[Arc<Certificate>], precertificate: bool) -> Result<Vec<u8>> {
    let (mut extra_data, mut issuers) = (Vec::new(), Vec::new());
    if precertificate {
        wire::put_vector(&mut extra_data, 3, chain[0].der())?;
    }
    chain[1..].iter().try_for_each(|issuer| wire::put_vector(&mut issuers, 3, issuer.der()))?;
    wire::put_vector(&mut extra_data, 3, &issuers).map(|()| extra_data)
}

fn entry_json(entry: &StoredEntry) -> Value {
    json!({ "leaf_input": base64(&entry.leaf), "extra_data": base64(&entry.extra_data) })
}

impl<S: Storage> Server<S> {
    pub fn answer(&self, method: &[u8], target: &[u8], body: &[u8], time: Time) -> Result<(u32, String)> {
        features::CT_LOG.require()?;
        super::milliseconds(time)?;
        Ok(worded(self.route(method, target, body, time)))
    }

    fn route(&self, method: &[u8], target: &[u8], body: &[u8], time: Time) -> Reply {
        limits::LOG_TARGET_BYTES.check(target.len()).map_err(|error| Refusal(414, error))?;
        let mut parts = target.strip_prefix(b"/").unwrap_or(target).splitn(2, |byte| *byte == b'?');
        let (path, query) = (parts.next().unwrap_or_default(), Query(parts.next().unwrap_or_default()));
        let (wanted, call): (&str, &dyn Fn() -> Reply) = match path {
            b"ct/v1/add-chain" => ("POST", &|| self.add_chain(body, false, time)),
            b"ct/v1/add-pre-chain" => ("POST", &|| self.add_chain(body, true, time)),
            b"ct/v1/get-sth" => ("GET", &|| self.get_sth(time)),
            b"ct/v1/get-sth-consistency" => ("GET", &|| self.get_sth_consistency(&query)),
            b"ct/v1/get-proof-by-hash" => ("GET", &|| self.get_proof_by_hash(&query)),
            b"ct/v1/get-entries" => ("GET", &|| self.get_entries(&query)),
            b"ct/v1/get-roots" => ("GET", &|| Ok(self.roots.to_json())),
            b"ct/v1/get-entry-and-proof" => ("GET", &|| self.get_entry_and_proof(&query)),
            _ => return Err(no_such_call(path, "RFC 6962")),
        };
        require_method(method, wanted).and_then(|()| call())
    }

    fn add_chain(&self, body: &[u8], precertificate: bool, time: Time) -> Reply {
        limits::SUBMISSION_BYTES.check(body.len()).map_err(|error| Refusal(413, error))?;
        let admitted =
            parse_chain(body).within("the request").and_then(|chain| self.roots.admit(chain, precertificate));
        let (entry, chain) = admitted.map_err(bad_request)?;
        Ok(self.add(&entry, extra_data(&chain, precertificate)?, time)?.to_json())
    }

    fn get_sth(&self, time: Time) -> Reply {
        loop {
            if let Some(head) = self.ledger()?.head() {
                return Ok(Head::json_of(head.timestamp, head.size, &head.root, &head.signature));
            }
            self.sequence(time)?;
        }
    }

    fn get_sth_consistency(&self, query: &Query) -> Reply {
        let ledger = self.ledger()?;
        let second = query.number("second", ledger.published_size())?;
        let proof = match query.number("first", second)? {
            0 => Vec::new(),
            first => ledger.tree().consistency(first, second)?,
        };
        Ok(json!({ "consistency": hashes(&proof) }))
    }

    fn get_proof_by_hash(&self, query: &Query) -> Reply {
        let ledger = self.ledger()?;
        let size = query.number("tree_size", ledger.published_size())?;
        let index = ledger.find_leaf(&query.hash()?).filter(|index| *index < size);
        let index = index.ok_or_else(|| {
            Refusal(404, error!(InvalidArgument, "the tree of size {size} has no such leaf"))
        })?;
        Ok(json!({ "leaf_index": index, "audit_path": hashes(&ledger.tree().inclusion(index, size)?) }))
    }

    fn get_entries(&self, query: &Query) -> Reply {
        let size = self.ledger()?.published_size();
        let end = query.number("end", u64::MAX)?;
        let start = query.index("start", size.min(end.saturating_add(1)))?;
        let (mut entries, mut bytes) = (Vec::new(), 0);
        for index in (start..=end.min(size - 1)).take(limits::REPLY_ENTRIES.most) {
            let entry = self.entry(index)?;
            entries.push(entry_json(&entry));
            bytes += entry.leaf.len() + entry.extra_data.len();
            if bytes >= limits::REPLY_ENTRY_BYTES.most {
                break;
            }
        }
        Ok(json!({ "entries": entries }))
    }

    fn get_entry_and_proof(&self, query: &Query) -> Reply {
        let size = query.number("tree_size", self.ledger()?.published_size())?;
        let index = query.index("leaf_index", size)?;
        let mut reply = entry_json(&self.entry(index)?);
        reply["audit_path"] = hashes(&self.ledger()?.tree().inclusion(index, size)?);
        Ok(reply)
    }
}
