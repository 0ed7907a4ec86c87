//! The report as JSON. A released key never changes its meaning.

use serde_json::{Map, Value, json};

use super::{Report, Role};
use crate::base::error::status_of;
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::crypto::{Algorithm, KeyInfo};
use crate::link::{Check, Link};
use crate::path::{Path, Step};
use crate::x509::{Certificate, Signed};
use crate::{hybrid, mtc};

impl Report {
    /// A witnessed checkpoint becomes JSON only here, so that firmware which shows no report is without that code.
    pub(super) fn all_details(&self) -> Map<String, Value> {
        let mut details = self.details.clone();
        if let Some(found) = &self.witnessed {
            let cosigners = found.cosigners.iter().map(|cosigner| {
                json!({ "name": cosigner.name, "time": Time::from_seconds(cosigner.time).ok().map(|time| time.to_string()), "seconds": cosigner.time })
            });
            let fields: [(&str, Value); 6] = [
                ("origin", found.origin.clone().into()),
                ("size", found.size.into()),
                ("root", hex(&found.root).into()),
                ("index", found.index.into()),
                ("witnesses", found.cosigners.len().into()),
                ("cosignatures", cosigners.collect()),
            ];
            details.extend(fields.map(|(key, value)| (key.into(), value)));
        }
        details
    }

    pub fn to_json(&self) -> Value {
        let mut object = Map::new();
        object.insert("status".into(), self.status().name().into());
        object.insert("message".into(), self.message().into());
        if !self.paths.is_empty() {
            object.insert("accepted".into(), self.accepted().map(|(role, _)| role.name()).into());
            object.insert(
                "paths".into(),
                self.paths.iter().map(|(role, path)| describe_path(*role, path)).collect(),
            );
        }
        if let Some((_, certificate)) = self.accepted() {
            object.insert("accepted_certificate".into(), crate::base::text::base64(certificate.der()).into());
            object.insert("names".into(), describe_names(certificate));
        }
        object.extend(self.all_details());
        object.insert("violations".into(), describe_findings(&self.findings.violations));
        // Last, so that the command can add its own.
        object.insert("warnings".into(), describe_findings(&self.findings.warnings));
        object.into()
    }
}

fn describe_names(certificate: &Certificate) -> Value {
    certificate.alt_names().unwrap_or_default().iter().map(ToString::to_string).collect()
}

fn describe_findings(findings: &[Finding]) -> Value {
    findings.iter().map(|finding| json!({ "rule": finding.rule, "message": finding.message })).collect()
}

fn describe_path(role: Role, path: &Path) -> Value {
    json!({
        "role": role.name(),
        "status": status_of(&path.result()).name(),
        "message": path.failure.as_ref().map(|failure| &*failure.error.message),
        "failed_at": path.failure.as_ref().map(|failure| failure.index),
        "anchored": path.anchored,
        "post_quantum": path.is_post_quantum(),
        "certificates": path.steps.iter().map(describe_step).collect::<Value>(),
    })
}

fn describe_step(step: &Step) -> Value {
    let certificate = &step.certificate;
    let mut object = json!({
        "subject": certificate.subject.to_string(),
        "issuer": certificate.issuer.to_string(),
        "serial": hex(&certificate.serial),
        "not_before": certificate.validity.not_before.to_string(),
        "not_after": certificate.validity.not_after.to_string(),
        "key": KeyInfo::describe(&certificate.key),
        "alt_key": certificate.signed.item(hybrid::ALT_KEY).map(|item| KeyInfo::describe(&item.value)),
        "revocation_checked": step.not_revoked,
    "names": describe_names(certificate),
    });
    for (key, value) in describe_link(&certificate.signed, step.link.as_ref()) {
        object[key] = value;
    }
    for (key, value) in mtc::describe(certificate) {
        object[key] = value;
    }
    if let Some(names) = step.link.as_ref().and_then(Link::cosigners) {
        object["mtc"]["verified_cosigners"] = names.into();
    }
    object
}

/// The keys `signature` and `alt_signature`.
pub fn describe_link(object: &Signed, link: Option<&Link>) -> [(String, Value); 2] {
    let describe = |algorithm: Option<&[u8]>, check: Option<&Check>| {
        let (result, scheme) = match check {
            Some(Check::Valid(scheme)) => ("OK", Some(scheme.name())),
            Some(Check::Failed(error)) => (error.status.name(), None),
            Some(Check::Elsewhere) => ("CHECKED_BY_CALLER", None),
            _ if algorithm.is_none() => return Value::Null,
            _ => ("UNCHECKED", None),
        };
        json!({ "algorithm": algorithm.map(Algorithm::describe), "scheme": scheme, "result": result })
    };
    let alt_algorithm = object.item(hybrid::ALT_ALGORITHM).map(|item| &*item.value);
    [
        ("signature".into(), describe(Some(&object.algorithm), link.map(|link| &link.conventional))),
        ("alt_signature".into(), describe(alt_algorithm, link.map(|link| &link.alternative))),
    ]
}
