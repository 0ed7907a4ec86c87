//! Base Certificates and paired CSRs.

use super::draft::Draft;
use super::{Issued, Signers, load_template};
use crate::asn1::write;
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::crypto::Signer;
use crate::delta::{self, DESCRIPTOR, REQUEST, REQUEST_SIGNATURE};
use crate::input::{self, Kind};
use crate::x509::{self, Certificate, Object};

pub fn base_certificate(signers: Signers, template: &[u8], delta: &[u8]) -> Result<Issued> {
    features::DELTA.require()?;
    let template = load_template(template, &[Kind::Certificate])?;
    let given = x509::load_certificates(delta).within("the delta")?;
    let delta = &given[0];
    let mut draft = Draft::new(&template, signers)?;
    draft.warnings.extend(Finding::further_objects("the delta", given.len()));
    draft.remove(DESCRIPTOR);
    draft.reserve_alt_signature();
    let base = Certificate::parse(draft.preview()?.signed().der.clone())?;
    draft.put_with(DESCRIPTOR, false, &delta::describe(&base, delta).within("the pair cannot be expressed")?);
    let issued = draft.sign().within(&template)?;
    ensure!(
        delta::reconstruct(&Certificate::parse(issued.value.clone().into())?)? == *delta.der(),
        Internal,
        "the new base does not give its delta back"
    );
    Ok(issued)
}

/// `delta_template` is a CSR with the delta's subject and extensions, where they are to differ.
pub fn request(
    signer: &Signer,
    delta_signer: &Signer,
    template: &[u8],
    delta_template: Option<&[u8]>,
) -> Result<Issued> {
    features::DELTA.require()?;
    let template = load_template(template, &[Kind::Csr])?;
    let Object::Csr(base) = &template else { bail!(Internal, "the template is not a request") };
    ensure!(
        crate::hybrid::EXTENSIONS.iter().all(|id| base.signed.item(id).is_none()),
        DeltaInvalid,
        "{base} is hybrid; each of the two extra signatures would have to cover the other"
    );
    let mut warnings = Vec::new();
    let mut load = |file| {
        const WHAT: &str = "the delta's template";
        x509::first_csr(&input::first_of(WHAT, file, &[Kind::Csr], &mut warnings)?.der).within(WHAT)
    };
    let wanted = delta_template.map(&mut load).transpose()?;
    let algorithm = (delta_signer.algorithm != signer.algorithm).then(|| delta_signer.algorithm.to_der());

    let mut draft = Draft::new(&template, Signers { main: signer, alt: None })?;
    draft.put(
        REQUEST,
        &delta::describe_request(
            base,
            wanted.as_ref().unwrap_or(base),
            &delta_signer.key,
            algorithm.as_deref(),
        )?,
    );
    draft.warnings.extend(warnings);
    draft.remove(REQUEST_SIGNATURE);
    let proof = delta_signer.sign(&draft.splice()?.to_tbs())?;
    draft.put(REQUEST_SIGNATURE, &write::bit_string(&proof));
    draft.sign().within(&template)
}
