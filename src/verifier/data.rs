//! Signatures over data of the caller's, such as a firmware image.

use super::links::LinkRules;
use super::paired::Paired;
use super::{Request, Verifier};
use crate::base::error::{Error, Result, Status, Within};
use crate::base::{features, limits};
use crate::crypto::{Algorithm, detached};
use crate::delta;
use crate::hybrid::{self, AltMode};
use crate::link::{Check, Link};
use crate::path::Purpose;
use crate::report::Report;
use crate::x509::{Certificate, oids};

/// A signature, with its algorithm if that is not the usual one for the key.
#[derive(Clone, Copy)]
pub struct Detached<'a> {
    pub algorithm: Option<Algorithm>,
    pub bytes: &'a [u8],
}

fn check_signature(rules: &LinkRules, key: &[u8], data: &[u8], signature: Detached) -> Check {
    let verdict = detached::algorithm(key, signature.algorithm, signature.bytes)
        .and_then(|algorithm| rules.verify(None, key, algorithm, data, signature.bytes));
    let explain = |error: Error| match detached::wrong_form(key, signature.bytes) {
        Some(form) if error.status == Status::BadSignature => error!(BadSignature, "the signature {form}"),
        _ => error,
    };
    verdict.map_err(explain).into()
}

fn check_alternative(
    rules: &LinkRules,
    signer: &Certificate,
    data: &[u8],
    signature: Detached,
) -> Result<Check> {
    let key = hybrid::alt_key(&signer.signed)?;
    let key = key.ok_or_else(|| error!(AltKeyMissing, "it has no alternative key"))?;
    ensure!(
        !signature.bytes.is_empty(),
        AltSignatureMissing,
        "it has an alternative key, but the data has no alternative signature"
    );
    Ok(match check_signature(rules, key, data, signature) {
        Check::Failed(error) => Check::Failed(
            error.recast(Status::BadSignature, Status::AltSignatureBad).within("the alternative signature"),
        ),
        other => other,
    })
}

fn check_may_sign(signer: &Certificate, data: &[u8]) -> Result<()> {
    features::PATH.require()?;
    limits::INPUT_BYTES.check(data.len())?;
    let may_sign = signer.key_usage.is_none_or(|usage| usage.digital_signature() || usage.non_repudiation());
    ensure!(may_sign, KeyUsage, "{signer}: its keyUsage lacks digitalSignature");
    Ok(())
}

/// With one key of a certificate, whose trust is the caller's matter.
pub fn verify_with(signer: &Certificate, by_alt_key: bool, data: &[u8], signature: Detached) -> Result<()> {
    check_may_sign(signer, data)?;
    let rules = LinkRules::default();
    let check = match by_alt_key {
        true => check_alternative(&rules, signer, data, signature).within(signer)?,
        false => check_signature(&rules, &signer.key, data, signature),
    };
    rules.conclude(check, Check::Skipped).result().within(signer)
}

/// The data is one more link below the signer, under the same rules as the others.
fn check_link(
    rules: &LinkRules,
    signer: &Certificate,
    data: &[u8],
    [signature, alt]: [Detached; 2],
) -> Result<Link> {
    let needs_alt = match rules.alt_mode {
        AltMode::Ignore => false,
        AltMode::Enforce => hybrid::has_alt_key(signer),
        AltMode::Require | AltMode::Only => true,
    };
    let conventional = match rules.alt_mode {
        AltMode::Only => Check::Skipped,
        _ => check_signature(rules, &signer.key, data, signature),
    };
    let alternative = match conventional {
        Check::Valid(_) | Check::Skipped if needs_alt => check_alternative(rules, signer, data, alt)?,
        _ => Check::Skipped,
    };
    Ok(rules.conclude(conventional, alternative))
}

impl Verifier {
    /// The request's chain, and then the data's two signatures under the certificate that is accepted.
    pub fn verify_data(
        &self,
        request: &Request,
        data: &[u8],
        signatures: [Detached; 2],
        mut report: Option<&mut Report>,
    ) -> Result<()> {
        let purpose = request.purpose.map_or_else(|| Purpose::from_oid(oids::CODE_SIGNING), Ok)?;
        let signer = self.run(request, purpose, None, report.as_deref_mut())?;
        let check = |signer: &Certificate, signatures| {
            check_may_sign(signer, data)?;
            let link = check_link(&self.links.rules, signer, data, signatures).within(signer)?;
            link.result().within(format_args!("the data under {signer}")).map(|()| link)
        };
        let link = if self.paired == Paired::Both {
            let (delta, none) =
                (delta::reconstruct_parsed(&signer)?, Detached { algorithm: None, bytes: &[] });
            ensure!(
                !signatures[1].bytes.is_empty(),
                AltSignatureMissing,
                "the data has no signature by the delta of {signer}"
            );
            let by_base = check(&signer, [signatures[0], none])?;
            let by_delta = check(&delta, [signatures[1], none])
                .map_err(|error| error.recast(Status::BadSignature, Status::AltSignatureBad))?;
            self.links.rules.conclude(by_base.conventional, by_delta.conventional)
        } else {
            check(&signer, signatures)?
        };
        if let Some(report) = report {
            report
                .paths
                .iter_mut()
                .for_each(|(_, path)| path.has_conventional_data = !link.is_post_quantum());
            report.summary = format!("the data is signed by {signer}, which is trusted");
            for (key, check) in
                [("data_signature", &link.conventional), ("data_alt_signature", &link.alternative)]
            {
                report.detail(key, if let Check::Valid(scheme) = check { Some(scheme.name()) } else { None });
            }
            if matches!(link.alternative, Check::Skipped) && !signatures[1].bytes.is_empty() {
                report.warn(
                    "alt-signature-unchecked",
                    "the data has an alternative signature that was not checked".into(),
                );
            }
        }
        Ok(())
    }
}
