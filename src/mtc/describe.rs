//! What a certificate says of its place in a log, as JSON.

use serde_json::{Value, json};

use super::authority::id_in;
use super::entry::Serial;
use super::proof::Proof;
use super::{Authority, has_proof, id, is_authority};
use crate::base::error::{Result, or_fault};
use crate::base::features;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::Algorithm;
use crate::x509::Certificate;

fn describe_proof(certificate: &Certificate) -> Result<Value> {
    let (serial, proof) = (Serial::of(certificate)?, Proof::parse(&certificate.signed.signature)?);
    let names = proof.cosignatures.iter().map(|one| id::to_name(one.id).unwrap_or_else(|| hex(one.id)));
    Ok(json!({
        "ca": id::to_dotted(id_in(&certificate.issuer)?),
        "log": serial.log(),
        "index": serial.index(),
        "start": proof.start,
        "end": proof.end,
        "cosigners": names.collect::<Value>(),
    }))
}

fn describe_authority(certificate: &Certificate) -> Result<Value> {
    let Authority { id, algorithm, serials } = Authority::of(certificate)?;
    Ok(json!({
        "id": id::to_dotted(id),
        "algorithm": Algorithm::describe(algorithm),
        "first_serial": format!("{:#x}", serials.start()),
        "last_serial": format!("{:#x}", serials.end()),
    }))
}

/// The key `mtc` if it has a proof, and `mtc_ca` if it is such a CA. Nothing in them is verified.
pub fn describe(certificate: &Certificate) -> Vec<(&'static str, Value)> {
    let mut keys = Vec::new();
    if features::MTC.built {
        keys.extend(has_proof(&certificate.signed).then(|| ("mtc", or_fault(describe_proof(certificate)))));
        keys.extend(
            is_authority(&certificate.signed).then(|| ("mtc_ca", or_fault(describe_authority(certificate)))),
        );
    }
    keys
}
