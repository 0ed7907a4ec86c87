//! Verifies the signatures on one certificate, CRL or CSR, without building a path.

use alloc::sync::Arc;

use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::Finding;
use crate::hybrid::AltMode;
use crate::report::{self, Report};
use crate::verifier::links::{LinkRules, conventional_link};
use crate::x509::{self, Certificate, Csr, Object};
use crate::{delta, inspect};

/// Verifies the first object in `bytes` with the keys of `issuer`, or with its own keys if no issuer is
/// given.
pub fn verify(
    bytes: &[u8],
    issuer: Option<&Certificate>,
    alt_mode: AltMode,
    mut report: Option<&mut Report>,
) -> Result<()> {
    features::PATH.require()?;
    let objects = x509::load_objects(bytes)?;
    let object = &objects[0];
    let (key, signer) = match (issuer, object) {
        (Some(_), Object::Csr(_)) => {
            bail!(InvalidArgument, "{object}: a request is signed by its own keys; give no issuer")
        }
        (Some(issuer), _) => (&issuer.key, &issuer.signed),
        (None, Object::Certificate(certificate)) => (&certificate.key, &certificate.signed),
        (None, Object::Csr(csr)) => (&csr.key, &csr.signed),
        (None, Object::Crl(_)) => {
            bail!(InvalidArgument, "{object}: a CRL has no key of its own; give its issuer")
        }
    };
    let link = LinkRules { alt_mode, ..LinkRules::default() }.check(key, signer, object.signed());
    if let Some(report) = &mut report {
        report.summary = format!("{object}: the signatures verify");
        report.details.extend(report::describe_link(object.signed(), Some(&link)));
        report.warn_of_unchecked_signature(object, object.signed(), &link);
        report.findings.warnings.extend(Finding::further_objects("the file", objects.len()));
    }
    link.result().within(object)?;
    if let Object::Csr(csr) = object
        && let Some(request) = verify_delta_request(csr).within(object)?
        && let Some(report) = report
    {
        report.detail("delta_request", inspect::describe_delta_request(&request));
    }
    Ok(())
}

/// Finds the certificate's issuer in a file. If this build cannot check the signature, a matching name
/// and key identifier are enough.
pub fn find_issuer(certificate: &Certificate, file: &[u8]) -> Result<Arc<Certificate>> {
    features::PATH.require()?;
    let fits = |issuer: &Arc<Certificate>| {
        issuer.subject == certificate.issuer
            && issuer.may_be_key(certificate.authority_key_id.as_ref())
            && !conventional_link(issuer, certificate).disproves_issuer()
    };
    let found = x509::load_certificates(file)?.into_iter().find(fits);
    found.ok_or_else(|| error!(NoPath, "{certificate} was not issued by any certificate of the file"))
}

fn verify_delta_request(csr: &Csr) -> Result<Option<delta::Request>> {
    delta::Request::of(csr)?.map(|request| request.verify(csr).map(|_| request)).transpose()
}

pub fn verify_paired_csr(bytes: &[u8]) -> Result<delta::Request> {
    features::DELTA.require()?;
    let csr = x509::first_csr(bytes)?;
    LinkRules::default().check(&csr.key, &csr.signed, &csr.signed).result().within(&csr)?;
    verify_delta_request(&csr)
        .within(&csr)?
        .ok_or_else(|| error!(DeltaAbsent, "{csr}: it asks for no delta certificate"))
}
