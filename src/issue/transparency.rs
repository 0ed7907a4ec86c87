//! Precertificates, and final certificates with their SCTs (RFC 6962 3.1 and 3.3).

use super::draft::Draft;
use super::{Issued, Signers, load_template};
use crate::asn1::{NULL, tag, write};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::crypto::Signer;
use crate::ct::check::{Source, check_standing};
use crate::ct::entry::{Entry, POISON, SCT_LIST};
use crate::ct::{Logs, Sct};
use crate::hybrid;
use crate::input::Kind;
use crate::verifier::Request;
use crate::x509::Object;

fn draft<'a>(signer: &'a Signer, template: &'a Object) -> Result<Draft<'a>> {
    features::CT.require()?;
    let is_hybrid = template.signed().item(hybrid::ALT_SIGNATURE).is_some();
    ensure!(
        !is_hybrid,
        InvalidArgument,
        "{template} is hybrid: its alternative signature and embedded SCTs would each have to cover the other; send SCTs by TLS"
    );
    Draft::new(template, Signers { main: signer, alt: None })
}

pub fn precertificate(signer: &Signer, template: &[u8]) -> Result<Issued> {
    let template = load_template(template, &[Kind::Certificate])?;
    let mut draft = draft(signer, &template)?;
    draft.put_with(POISON, true, NULL);
    draft.sign().within(&template)
}

/// The request has the precertificate or its template, and the SCTs. Each has to verify for the
/// very certificate that is about to be signed, and to count at the request's time.
pub fn final_certificate(signer: &Signer, logs: &Logs, request: &Request) -> Result<Issued> {
    let template = Object::Certificate(request.leaf()?.clone());
    let mut draft = draft(signer, &template)?;
    draft.remove(POISON);
    let entry = Entry::precert(&draft.splice()?, &signer.key)?;
    let scts = request.scts.parse_all()?;
    ensure!(!scts.is_empty(), SctAbsent, "the request has no SCT");
    let time = request.time()?;
    for (number, sct) in (1..).zip(&scts) {
        let counts =
            |log| sct.verify(log, &entry).and_then(|_| check_standing(sct, Source::Embedded, log, time));
        logs.of(sct).and_then(|log| counts(log)).within(format_args!("SCT {number}"))?;
    }
    draft.warnings.extend(logs.warnings());
    draft.put_with(SCT_LIST, false, &write::element(tag::OCTET_STRING, &[Sct::encode_list(&scts)?]));
    draft.sign().within(&template)
}
