//! The signatures on one certificate, CRL or CSR, and nothing else.

use super::links::LinkRules;
use crate::error::{Result, Within};
use crate::hybrid::AltMode;
use crate::report::{self, Report};
use crate::x509::{self, Certificate, Object};

/// Without an issuer, the object's own keys are used.
pub fn verify(
    bytes: &[u8],
    issuer: Option<&Certificate>,
    alt_mode: AltMode,
    mut report: Option<&mut Report>,
) -> Result<()> {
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
        if objects.len() > 1 {
            report
                .warn("further-objects", format!("only the first of {} objects was checked", objects.len()));
        }
    }
    link.result().within(object)
}
