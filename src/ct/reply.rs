//! The replies of RFC 6962 4. What is signed is verified here; the rest is checked against a head.

use serde_json::Value;

use super::call::Awaited;
use super::json::{self, JsonField, field};
use super::log_entry::LogEntry;
use super::{Head, Log, Sct, SignedSct};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::merkle::Hash;

/// A log's parsed reply. Only the fields that belong to the request are set.
#[derive(Default)]
pub struct Reply {
    pub sct: Option<SignedSct>,
    pub head: Option<Head>,
    pub proof: Option<Vec<Hash>>,
    /// The index of the leaf that the proof is for, or of the first entry.
    pub index: u64,
    pub entries: Vec<LogEntry>,
    pub roots: Vec<Vec<u8>>,
}

impl Reply {
    pub fn parse(log: &Log, awaited: &Awaited, bytes: &[u8]) -> Result<Self> {
        match awaited {
            Awaited::Head => Ok(Self { head: Some(Head::from_json(log, bytes)?), ..Self::default() }),
            _ => json::parse(bytes)
                .and_then(|body| Self::from_json(log, awaited, &body))
                .within("the log's reply"),
        }
    }

    fn from_json(log: &Log, awaited: &Awaited, body: &Value) -> Result<Self> {
        // An empty list may be null, but an error page must not pass for one.
        let present = |name| {
            body.get(name)
                .map(|_| field(body, name))
                .ok_or_else(|| error!(Malformed, "\"{name}\" is missing"))
        };
        let proof = |name| present(name)?.list_or_empty(JsonField::hash).map(Some);
        let mut reply = Self::default();
        match awaited {
            Awaited::Sct(entry) => {
                reply.sct = Sct::from_json(body)?.map(|sct| sct.verify(log, entry)).transpose()?
            }
            Awaited::Head => {}
            Awaited::Consistency => reply.proof = proof("consistency")?,
            Awaited::ProofByHash => {
                (reply.index, reply.proof) = (field(body, "leaf_index").number()?, proof("audit_path")?)
            }
            Awaited::Entries { first, last } => {
                let entries = present("entries")?.list_or_empty(JsonField::object)?;
                ensure!(
                    (entries.len() as u64).saturating_sub(1) <= last - first,
                    Malformed,
                    "it has more entries than were asked for"
                );
                let entries =
                    (*first..=*last).zip(entries).map(|(index, entry)| LogEntry::from_json(index, entry));
                (reply.index, reply.entries) = (*first, entries.collect::<Result<_>>()?);
            }
            Awaited::Roots => reply.roots = present("certificates")?.list_or_empty(JsonField::bytes)?,
            Awaited::EntryAndProof { index } => {
                (reply.index, reply.entries, reply.proof) =
                    (*index, vec![LogEntry::from_json(*index, body)?], proof("audit_path")?)
            }
        }
        Ok(reply)
    }
}
