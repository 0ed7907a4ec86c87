//! The eight requests of RFC 6962 section 4. We build them, and the caller sends them over HTTP.

use alloc::sync::Arc;

use serde_json::{Value, json};

use super::entry::{self, Entry};
use super::json::base64;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::{features, text};
use crate::merkle::Hash;
use crate::x509::Certificate;

/// What is needed to read a call's reply.
#[derive(Clone)]
pub enum Awaited {
    Sct(Entry),
    Head,
    Consistency,
    ProofByHash,
    Entries { first: u64, last: u64 },
    Roots,
    EntryAndProof { index: u64 },
}

/// An HTTP request for the caller to make, and the reply that it should bring.
pub struct Call {
    /// Relative to the log's URL, with its query.
    pub path: String,
    /// A call with a body is a POST.
    pub body: Option<String>,
    pub awaited: Awaited,
}

impl Call {
    fn get(name: &str, awaited: Awaited) -> Result<Self> {
        features::CT.require()?;
        Ok(Self { path: format!("ct/v1/{name}"), body: None, awaited })
    }

    pub fn add_chain(chain: &[Arc<Certificate>], precertificate: bool) -> Result<Self> {
        let (first, issuers) =
            chain.split_first().ok_or_else(|| error!(InvalidArgument, "the chain is empty"))?;
        ensure!(
            entry::is_precertificate(first) == precertificate,
            InvalidArgument,
            "{first}: precertificates, and only they, go to add-pre-chain"
        );
        let name = if precertificate { "add-pre-chain" } else { "add-chain" };
        let body =
            json!({ "chain": chain.iter().map(|certificate| base64(certificate.der())).collect::<Value>() });
        Ok(Self {
            body: Some(body.to_string()),
            ..Self::get(name, Awaited::Sct(Entry::submitted(first, issuers)?))?
        })
    }

    pub fn get_sth() -> Result<Self> {
        Self::get("get-sth", Awaited::Head)
    }

    pub fn get_sth_consistency(first: u64, second: u64) -> Result<Self> {
        ensure!(
            (1..=second).contains(&first),
            InvalidArgument,
            "there is no proof from size {first} to size {second}"
        );
        Self::get(&format!("get-sth-consistency?first={first}&second={second}"), Awaited::Consistency)
    }

    pub fn get_proof_by_hash(leaf: &Hash, size: u64) -> Result<Self> {
        ensure!(size > 0, InvalidArgument, "an empty tree includes nothing");
        let hash = text::base64(leaf).replace('+', "%2B").replace('/', "%2F").replace('=', "%3D");
        Self::get(&format!("get-proof-by-hash?hash={hash}&tree_size={size}"), Awaited::ProofByHash)
    }

    pub fn get_entries(first: u64, last: u64) -> Result<Self> {
        ensure!(first <= last, InvalidArgument, "the first entry, {first}, is after the last, {last}");
        Self::get(&format!("get-entries?start={first}&end={last}"), Awaited::Entries { first, last })
    }

    pub fn get_roots() -> Result<Self> {
        Self::get("get-roots", Awaited::Roots)
    }

    pub fn get_entry_and_proof(index: u64, size: u64) -> Result<Self> {
        ensure!(index < size, InvalidArgument, "the index {index} is not below the size {size}");
        Self::get(
            &format!("get-entry-and-proof?leaf_index={index}&tree_size={size}"),
            Awaited::EntryAndProof { index },
        )
    }
}
