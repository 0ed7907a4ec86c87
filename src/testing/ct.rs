//! A CT log's key for unit tests, with what it signs and how a log list describes it.

use alloc::sync::Arc;

use serde_json::{Value, json};

use super::new_key;
use crate::asn1::tag;
use crate::asn1::write::{bit_string, element, sequence};
use crate::base::prelude::*;
use crate::base::text::base64;
use crate::base::wire::put_vector;
use crate::crypto::Signer;
use crate::ct::entry::{Entry, SCT_LIST};
use crate::ct::{Log, Logs, Sct};
use crate::input::Kind;
use crate::x509::{Certificate, Item, Splice};

/// A log that is usable since 2020, until `listed` says otherwise.
#[derive(Clone)]
pub struct TestLog {
    key: Arc<Signer>,
    operator: &'static str,
    tiled: bool,
    listing: Value,
}

impl TestLog {
    pub fn new(operator: &'static str) -> Self {
        let key = new_key("p256");
        let id = Log::of_signer(&key).unwrap().id;
        let listing = json!({ "key": base64(&key.key), "log_id": base64(&id) });
        Self { key, operator, tiled: false, listing }.in_state("usable", 2020)
    }

    pub fn tiled(self) -> Self {
        Self { tiled: true, ..self }
    }

    /// Sets a field of the log's entry in the log list.
    pub fn listed(mut self, field: &str, value: Value) -> Self {
        self.listing[field] = value;
        self
    }

    pub fn in_state(self, state: &str, since: u16) -> Self {
        self.listed("state", json!({ state: { "timestamp": format!("{since}-01-01T00:00:00Z") } }))
    }

    pub fn log(&self) -> Log {
        Log::of_signer(&self.key).unwrap()
    }

    /// Returns a DigitallySigned with SHA-256 and ECDSA.
    pub fn sign(&self, message: &[u8]) -> Vec<u8> {
        let mut signed = vec![4, 3];
        put_vector(&mut signed, 2, &self.key.sign(message).unwrap()).unwrap();
        signed
    }

    /// The SCT of a tiled log has the leaf index 7.
    pub fn sct(&self, entry: &Entry, timestamp: u64) -> Sct {
        let extensions = if self.tiled { vec![0, 0, 5, 0, 0, 0, 0, 7] } else { Vec::new() };
        let signature = self.sign(&entry.to_leaf(timestamp, &extensions).unwrap());
        Sct { log_id: self.log().id, timestamp, extensions, signature }
    }
}

/// Trusts each log through a log list of its own.
pub fn listing(logs: &[&TestLog]) -> Logs {
    let mut trusted = Logs::default();
    for log in logs {
        let kind = if log.tiled { "tiled_logs" } else { "logs" };
        let list = json!({ "operators": [{ "name": log.operator, kind: [log.listing] }] });
        trusted.add_list(list.to_string().as_bytes()).unwrap();
    }
    trusted
}

/// Adds an extension. The certificate's own signature is then wrong, which checks of SCTs do not notice.
pub fn extended(certificate: &Certificate, id: &[u8], critical: bool, value: &[u8]) -> Certificate {
    let (signed, extension) = (&certificate.signed, Item::encode(Kind::Certificate, id, critical, value));
    let mut splice = Splice::new(signed).unwrap();
    splice.put_item(id, &extension);
    let der = sequence(&[splice.to_tbs(), signed.algorithm.to_vec(), bit_string(&signed.signature)]);
    Certificate::parse(der.into()).unwrap()
}

pub fn embedding(certificate: &Certificate, scts: &[Sct]) -> Certificate {
    match scts {
        [] => certificate.clone(),
        _ => extended(
            certificate,
            SCT_LIST,
            false,
            &element(tag::OCTET_STRING, &[Sct::encode_list(scts).unwrap()]),
        ),
    }
}
