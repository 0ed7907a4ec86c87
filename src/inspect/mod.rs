//! Describes what a file holds, and judges none of it.

mod extensions;
mod ocsp;

use serde_json::{Value, json};

use crate::asn1::oid;
use crate::base::error::{Result, Within, or_fault};
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::{Algorithm, Hash, KeyInfo};
use crate::input::{self, Kind};
use crate::report::Report;
use crate::scion::Trc;
use crate::x509::{Certificate, Crl, Csr, GeneralName, Item, Object, Signed, oids};
use crate::{delta, hybrid, mtc, rollover};

pub fn inspect(bytes: &[u8], report: &mut Report) -> Result<()> {
    crate::base::features::PATH.require()?;
    let objects = input::read(
        bytes,
        &[Kind::Certificate, Kind::Crl, Kind::Csr, Kind::PublicKey, Kind::Trc, Kind::Ocsp],
    )?;
    report.summary = match objects.as_slice() {
        [only] => format!("the input holds {}", only.kind.description()),
        _ => format!("the input holds {} objects", objects.len()),
    };
    report.detail("objects", objects.iter().map(describe).collect::<Result<Value>>()?);
    Ok(())
}

fn describe(object: &input::Object) -> Result<Value> {
    let mut description = match object.kind {
        Kind::PublicKey => {
            object.place.locate(KeyInfo::parse(&object.der))?;
            json!({ "type": "public-key", "key": KeyInfo::describe(&object.der) })
        }
        Kind::Trc => object.place.locate(Trc::parse(&object.der))?.describe(),
        Kind::Ocsp => object.place.locate(ocsp::describe(&object.der))?,
        _ => describe_signed(&Object::parse(object)?)?,
    };
    description["sha256"] = hex(&Hash::Sha256.digest(&object.der)).into();
    Ok(description)
}

fn describe_signed(object: &Object) -> Result<Value> {
    let mut description = match object {
        Object::Certificate(certificate) => describe_certificate(certificate)?,
        Object::Crl(crl) => describe_crl(crl),
        Object::Csr(csr) => describe_csr(csr)?,
    };
    if let Object::Certificate(certificate) = object {
        mtc::describe(certificate).into_iter().for_each(|(key, value)| description[key] = value);
    }
    let signed = object.signed();
    description["signature_algorithm"] = Algorithm::describe(&signed.algorithm).into();
    description["alt_signature_algorithm"] =
        signed.item(hybrid::ALT_ALGORITHM).map(|item| Algorithm::describe(&item.value)).into();
    Ok(description)
}

fn describe_certificate(certificate: &Certificate) -> Result<Value> {
    Ok(json!({
        "type": "certificate",
        "subject": certificate.subject.to_string(),
        "issuer": certificate.issuer.to_string(),
        "serial": hex(&certificate.serial),
        "not_before": certificate.validity.not_before.to_string(),
        "not_after": certificate.validity.not_after.to_string(),
        "key": KeyInfo::describe(&certificate.key),
        "alt_key": describe_alt_key(&certificate.signed),
        "ca": certificate.is_ca(),
        "path_length": certificate.basic_constraints.and_then(|constraints| constraints.path_length),
        "names": describe_names(&certificate.alt_names()?),
        "purposes": certificate.purposes()?.map(|purposes| purposes.into_iter().map(oid::to_dotted).collect::<Value>()),
        "delta": certificate.signed.item(delta::DESCRIPTOR).map(|_| or_fault(describe_descriptor(certificate))),
        "next_key_hash": certificate.signed.item(rollover::HASH_OF_ROOT_KEY).map(|_| or_fault(describe_commitment(certificate))),
        "extensions": identifiers(certificate.signed.items.iter()),
        "critical_extensions": identifiers(certificate.signed.items.iter().filter(|item| item.critical)),
        "extension_details": extensions::describe(&certificate.signed.items),
    }))
}

fn describe_descriptor(base: &Certificate) -> Result<Value> {
    let descriptor = delta::Descriptor::of(base)?;
    Ok(json!({
        "form": format!("{:?}", descriptor.form()),
        "differing_fields": descriptor.differing_fields()?,
        "differing_extensions": descriptor.differing_extensions().map(oid::to_dotted).collect::<Value>(),
        "certificate": or_fault(delta::reconstruct_parsed(base).and_then(|delta| describe_signed(&Object::Certificate(delta)))),
    }))
}

pub fn describe_delta_request(request: &delta::Request) -> Value {
    json!({
        "form": format!("{:?}", request.form),
        "subject": request.subject.to_string(),
        "key": KeyInfo::describe(&request.key),
        "signature_algorithm": Algorithm::describe(&request.algorithm),
        "extensions": identifiers(request.extensions.iter()),
        "extension_details": extensions::describe(&request.extensions),
    })
}

fn describe_commitment(root: &Certificate) -> Result<Value> {
    let commitment = rollover::Commitment::of(root)?;
    Ok(json!({ "algorithm": commitment.hash.name(), "hash": hex(commitment.value) }))
}

fn describe_crl(crl: &Crl) -> Value {
    json!({
        "type": "crl",
        "issuer": crl.issuer.to_string(),
        "this_update": crl.this_update.to_string(),
        "next_update": crl.next_update.map(|time| time.to_string()),
        "delta_crl": crl.delta_base.is_some(),
        "entries": crl.entry_count(),
        "extensions": identifiers(crl.signed.items.iter()),
        "critical_extensions": identifiers(crl.signed.items.iter().filter(|item| item.critical)),
        "extension_details": extensions::describe(&crl.signed.items),
    })
}

fn describe_csr(csr: &Csr) -> Result<Value> {
    let names =
        Item::find(&csr.extensions, oids::SUBJECT_ALT_NAME).map(|item| GeneralName::parse_list(&item.value));
    Ok(json!({
        "type": "csr",
        "subject": csr.subject.to_string(),
        "key": KeyInfo::describe(&csr.key),
        "alt_key": describe_alt_key(&csr.signed),
        "names": describe_names(&names.transpose().within("subjectAltName")?.unwrap_or_default()),
        "extensions": identifiers(csr.extensions.iter()),
        "extension_details": extensions::describe(&csr.extensions),
        "delta_request": or_fault(delta::Request::of(csr).map(|request| request.as_ref().map(describe_delta_request).into())),
        "attributes": identifiers(csr.signed.items.iter()),
    }))
}

fn describe_alt_key(signed: &Signed) -> Value {
    signed.item(hybrid::ALT_KEY).map(|item| KeyInfo::describe(&item.value)).into()
}

fn describe_names(names: &[GeneralName]) -> Value {
    names.iter().map(GeneralName::to_string).collect()
}

fn identifiers<'a>(items: impl Iterator<Item = &'a Item>) -> Value {
    items.map(|item| oid::to_dotted(&item.oid)).collect()
}
