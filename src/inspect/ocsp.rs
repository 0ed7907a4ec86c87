//! Describes an OCSP response.

use bytes::Bytes;
use serde_json::{Value, json};

use super::or_fault;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::Algorithm;
use crate::x509::ocsp::BasicResponse;
use crate::x509::{CertStatus, OcspAnswer, OcspResponse, ResponderId};

pub fn describe(der: &Bytes) -> Result<Value> {
    if let Err(refusal) = BasicResponse::parse(der)? {
        return Ok(json!({ "type": "ocsp-response", "response_status": refusal }));
    }
    let response = OcspResponse::parse(der.clone())?;
    let (name, key_hash) = match &response.responder {
        ResponderId::Name(name) => (Some(name.to_string()), None),
        ResponderId::Key(hash) => (None, Some(hex(hash))),
    };
    let answers = response.answers().map(|(serial, answer)| {
        let mut description = or_fault(answer.clone().map(describe_answer));
        description["serial"] = serial.ok().map(hex).into();
        description
    });
    Ok(json!({
        "type": "ocsp-response",
        "response_status": "successful",
        "responder": name,
        "responder_key_hash": key_hash,
        "signature_algorithm": Algorithm::describe(&response.algorithm),
        "certificates": response.certificates.iter().map(|enclosed| enclosed.subject.to_string()).collect::<Value>(),
        "answers": answers.collect::<Value>(),
    }))
}

fn describe_answer(answer: OcspAnswer) -> Value {
    let (status, revoked) = match answer.status {
        CertStatus::Good => ("good", None),
        CertStatus::Revoked(revoked) => ("revoked", Some(revoked)),
        CertStatus::Unknown => ("unknown", None),
    };
    json!({
        "cert_status": status,
        "revoked_at": revoked.map(|revoked| revoked.date.to_string()),
        "reason": revoked.map(|revoked| format!("{:?}", revoked.reason)),
        "this_update": answer.this_update.to_string(),
        "next_update": answer.next_update.map(|time| time.to_string()),
    })
}
