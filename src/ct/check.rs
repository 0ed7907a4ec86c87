//! Gathers a certificate's SCTs from the certificate itself, the TLS extension and OCSP responses, and
//! verifies each on its own.

use alloc::sync::Arc;
use core::cell::LazyCell;

use der::asn1::OctetStringRef;
use serde_json::{Value, json};

use super::entry::{self, Entry};
use super::json::base64;
use super::{Log, Logs, Sct, SignedSct, ocsp};
use crate::asn1::decode;
use crate::base::error::{Result, Status, status_of};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::x509::{Certificate, Item};

/// How an SCT reached us (RFC 6962 3.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Embedded,
    Tls,
    Ocsp,
}

/// The SCTs and OCSP responses that were delivered with a certificate. They are parsed only when they are
/// verified, so that a malformed one does not affect the others.
#[derive(Clone, Default)]
pub struct Delivered {
    inputs: Vec<(Source, Vec<u8>)>,
}

impl Delivered {
    pub fn add(&mut self, source: Source, bytes: &[u8]) -> Result<()> {
        features::CT.require()?;
        limits::SCT_INPUT_BYTES.check(bytes.len())?;
        self.inputs.push((source, bytes.to_vec()));
        limits::SCTS.check(self.inputs.len())
    }

    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }

    /// Parses the SCTs that a CA wants to embed. Here a single malformed SCT is an error.
    pub fn parse_all(&self) -> Result<Vec<Sct>> {
        let mut scts = Vec::new();
        for (source, bytes) in &self.inputs {
            ensure!(
                *source == Source::Tls,
                InvalidArgument,
                "the SCTs of an OCSP response cannot be embedded"
            );
            scts.extend(Sct::parse_any(bytes)?);
            limits::SCTS.check(scts.len())?;
        }
        scts.into_iter().collect()
    }
}

/// One SCT with its own verdict.
#[derive(Clone)]
pub struct Judged {
    pub source: Source,
    /// `None` if it could not be read.
    pub sct: Option<Sct>,
    pub log: Option<Arc<Log>>,
    /// Set if its signature verified, even where it does not count.
    pub signed: Option<SignedSct>,
    pub outcome: Result<()>,
}

/// Reads the SCT extension of a certificate or OCSP response, whose value is
/// `SignedCertificateTimestampList ::= OCTET STRING` (RFC 6962 section 3.3).
fn in_extension(extension: &Item) -> Result<Vec<Result<Sct>>> {
    Sct::parse_list(decode::<&OctetStringRef>(&extension.value, "the SCT extension")?.as_bytes())
}

fn gather(
    certificate: &Certificate,
    issuer: Option<&Certificate>,
    delivered: &Delivered,
) -> Result<Vec<(Source, Result<Sct>)>> {
    let mut found = Vec::new();
    let mut add = |source, list: Result<Vec<Result<Sct>>>| {
        match list {
            Err(error) if error.status == Status::LimitExceeded => return Err(error),
            Err(error) => found.push((source, Err(error))),
            Ok(scts) => found.extend(scts.into_iter().map(|sct| (source, sct))),
        }
        limits::SCTS.check(found.len())
    };
    if let Some(extension) = certificate.signed.item(entry::SCT_LIST) {
        add(Source::Embedded, in_extension(extension))?;
    }
    for (source, bytes) in &delivered.inputs {
        match (*source == Source::Ocsp).then(|| ocsp::sct_extensions(bytes, certificate, issuer)) {
            None => add(*source, Sct::parse_any(bytes))?,
            Some(Ok(extensions)) => {
                extensions.iter().try_for_each(|extension| add(*source, in_extension(extension)))?
            }
            Some(Err(error)) => add(*source, Err(error))?,
        }
    }
    Ok(found)
}

/// Gives each SCT of the certificate its own verdict. `issuers` starts with the certificate's issuer, and
/// goes on towards the root.
pub fn judge_all(
    logs: &Logs,
    certificate: &Certificate,
    issuers: &[Arc<Certificate>],
    delivered: &Delivered,
    time: Time,
) -> Result<Vec<Judged>> {
    features::CT.require()?;
    let embedded_entry = LazyCell::new(|| Entry::embedded_in(certificate, issuers.first()));
    let submitted_entry = LazyCell::new(|| Entry::submitted(certificate, issuers));
    let judge = |(source, sct): (Source, Result<Sct>)| {
        let log = sct.as_ref().ok().and_then(|sct| logs.find(&sct.log_id));
        let mut signed = None;
        let outcome = sct.as_ref().map_err(Clone::clone).and_then(|sct| {
            let log = logs.of(sct)?;
            let entry = if source == Source::Embedded { &*embedded_entry } else { &*submitted_entry };
            signed = Some(sct.verify(log, entry.as_ref().map_err(Clone::clone)?)?);
            check_standing(sct, source, log, time)
        });
        Judged { source, sct: sct.ok(), log: log.cloned(), signed, outcome }
    };
    Ok(gather(certificate, issuers.first().map(|issuer| &**issuer), delivered)?
        .into_iter()
        .map(judge)
        .collect())
}

/// Checks that an SCT with a valid signature counts at `time`: it is not from the future, and its log is
/// in an accepted state.
pub fn check_standing(sct: &Sct, source: Source, log: &Log, time: Time) -> Result<()> {
    // RFC 6962 5.2
    ensure!(
        i128::from(sct.timestamp) <= time.millis().into(),
        SctFuture,
        "the SCT's timestamp, {} ms, is after {time}",
        sct.timestamp
    );
    if let Some(listing) = log.listing.as_ref().filter(|_| !log.named) {
        // After a log retires, only its earlier embedded SCTs count: a certificate cannot change, but a
        // server can fetch new SCTs.
        let counts =
            listing.is_current(time) || (source == Source::Embedded && listing.retired_after(sct.timestamp));
        ensure!(
            counts,
            SctUnknownLog,
            "the SCT's log, \"{}\", is not in a state in which it counts",
            listing.description
        );
    }
    Ok(())
}

impl Judged {
    pub fn describe(&self) -> Value {
        let listing = self.log.as_ref().and_then(|log| log.listing.as_ref());
        json!({
            "status": status_of(&self.outcome).name(),
            "message": self.outcome.as_ref().err().map(|error| &*error.message),
            "source": format!("{:?}", self.source).to_lowercase(),
            "log_id": self.sct.as_ref().map(|sct| base64(&sct.log_id)),
            "log": listing.map(|listing| &listing.description),
            "operator": listing.zip(self.sct.as_ref()).map(|(listing, sct)| listing.operator_at(sct.timestamp)),
            "timestamp_ms": self.sct.as_ref().map(|sct| sct.timestamp),
            "leaf_index": self.sct.as_ref().and_then(Sct::leaf_index),
            "leaf_hash": self.signed.as_ref().map(|signed| base64(&signed.leaf_hash())),
        })
    }
}
