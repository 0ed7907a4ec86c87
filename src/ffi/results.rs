//! The handles that make up a result. They are together because each can hold the others: a report
//! lends certificates, paths and SCTs, and a certificate can carry a report of warnings.

use alloc::ffi::CString;
use alloc::sync::Arc;
use core::sync::atomic::{AtomicUsize, Ordering};

use once_cell::race::OnceBox;

use super::boundary::c_string;
use crate::base::features;
use crate::base::findings::{Finding, Warned};
use crate::base::prelude::*;
use crate::ct::SignedSct;
use crate::ct::check::Judged;
use crate::link::Check;
use crate::merkle::Hash;
use crate::path::Path;
use crate::report::{Report, Role};
use crate::x509::Certificate;

/// The certificate as it was given. Any certificate that is not half of a pair is a base.
pub const CERTSHIFT_PAIRED_BASE: u32 = 41;
/// The Delta Certificate that the base describes.
pub const CERTSHIFT_PAIRED_DELTA: u32 = 42;
/// The base and the delta.
pub const CERTSHIFT_PAIRED_BOTH: u32 = 43;
/// The base or, failing that, the delta.
pub const CERTSHIFT_PAIRED_EITHER: u32 = 44;

/// What a certificate's accessors lend, made when the first is called.
pub(super) struct CertTexts {
    /// Each subjectAltName's kind, bytes and text.
    pub names: Vec<(u32, Vec<u8>, CString)>,
    /// Each attribute's type and text.
    pub attributes: Vec<(Vec<u8>, CString)>,
    pub key_algorithms: [Option<CString>; 2],
    pub purposes: Vec<CString>,
    /// Each address's kind and text.
    pub addresses: Vec<(u32, CString)>,
}

/// One parsed certificate. Immutable. Having one says nothing about trust.
pub struct certshift_cert {
    pub(super) certificate: Arc<Certificate>,
    pub(super) subject: CString,
    pub(super) issuer: CString,
    pub(super) warnings: Option<Box<certshift_report>>,
    pub(super) texts: OnceBox<CertTexts>,
    /// How many calls of `certshift_cert_free` come before the one that frees it.
    pub(super) further_owners: AtomicUsize,
}

impl certshift_cert {
    pub(super) fn new(certificate: &Arc<Certificate>) -> Self {
        let [subject, issuer] =
            [&certificate.subject, &certificate.issuer].map(|name| c_string(name.to_string()));
        Self {
            certificate: Arc::clone(certificate),
            subject,
            issuer,
            warnings: None,
            texts: OnceBox::new(),
            further_owners: AtomicUsize::new(0),
        }
    }

    pub(super) fn warned(made: Warned<Arc<Certificate>>) -> Self {
        Self { warnings: certshift_report::of_warnings(made.warnings), ..Self::new(&made.value) }
    }

    pub(super) fn add_owner(&self) {
        self.further_owners.fetch_add(1, Ordering::Relaxed);
    }
}

/// A valid path, or else the attempt that got furthest. Index 0 is the leaf. Immutable, and
/// borrowed from a report.
pub struct certshift_path {
    pub(super) path: Path,
    pub(super) certs: Vec<certshift_cert>,
    /// For each certificate, the schemes of its conventional and alternative signature.
    pub(super) schemes: Vec<[Option<CString>; 2]>,
}

impl certshift_path {
    pub(super) fn new(path: &Path) -> Self {
        let name = |check: &Check| match check {
            Check::Valid(scheme) => Some(c_string(scheme.name())),
            _ => None,
        };
        let links = path.steps.iter().map(|step| step.link.as_ref());
        Self {
            path: path.clone(),
            certs: path.steps.iter().map(|step| certshift_cert::new(&step.certificate)).collect(),
            schemes: links
                .map(|link| {
                    link.map_or([None, None], |link| [&link.conventional, &link.alternative].map(name))
                })
                .collect(),
        }
    }
}

/// What a check found. Immutable. All that its accessors return is borrowed from it.
pub struct certshift_report {
    pub(super) report: Report,
    pub(super) message: CString,
    pub(super) paths: Vec<(u32, certshift_path)>,
    pub(super) accepted: Option<(u32, certshift_cert)>,
    pub(super) violations: Vec<[CString; 2]>,
    pub(super) warnings: Vec<[CString; 2]>,
    pub(super) scts: Vec<certshift_ct_sct>,
    pub(super) evidence: Vec<CString>,
    /// A checkpoint's origin, and then its witnesses.
    pub(super) tlog_names: Vec<CString>,
    pub(super) json: OnceBox<CString>,
    pub(super) text: OnceBox<CString>,
}

fn role_constant(role: Role) -> u32 {
    match role {
        Role::Base => CERTSHIFT_PAIRED_BASE,
        Role::Delta => CERTSHIFT_PAIRED_DELTA,
        Role::Both => CERTSHIFT_PAIRED_BOTH,
    }
}

fn findings(findings: &[Finding]) -> Vec<[CString; 2]> {
    findings.iter().map(|finding| [finding.rule, &finding.message].map(c_string)).collect()
}

impl certshift_report {
    /// For a handle that carries warnings about how it was made.
    pub(super) fn of_warnings(warnings: Vec<Finding>) -> Option<Box<Self>> {
        (!warnings.is_empty()).then(|| {
            let mut report = Report::default();
            (report.summary, report.findings.warnings) = ("there are warnings".into(), warnings);
            Box::new(Self::new(report))
        })
    }

    pub(super) fn new(report: Report) -> Self {
        Self {
            message: c_string(report.message()),
            paths: report
                .paths
                .iter()
                .map(|(role, path)| (role_constant(*role), certshift_path::new(path)))
                .collect(),
            accepted: report
                .accepted()
                .map(|(role, certificate)| (role_constant(*role), certshift_cert::new(certificate))),
            violations: findings(&report.findings.violations),
            warnings: findings(&report.findings.warnings),
            scts: report
                .scts
                .iter()
                .filter(|_| features::CT.built)
                .cloned()
                .map(certshift_ct_sct::new)
                .collect(),
            evidence: report.evidence().iter().map(|statement| c_string(statement.to_string())).collect(),
            tlog_names: report.witnessed.as_ref().filter(|_| features::TLOG.built).map_or_else(
                Vec::new,
                |found| {
                    found
                        .origin
                        .iter()
                        .chain(found.cosigners.iter().map(|cosigner| &cosigner.name))
                        .map(c_string)
                        .collect()
                },
            ),
            json: OnceBox::new(),
            text: OnceBox::new(),
            report,
        }
    }
}

/// One SCT with its own result. Immutable, and borrowed from a report or a reply.
pub struct certshift_ct_sct {
    pub(super) judged: Judged,
    pub(super) encoded: Option<Vec<u8>>,
    pub(super) leaf_hash: Option<Hash>,
}

impl certshift_ct_sct {
    pub(super) fn new(judged: Judged) -> Self {
        Self {
            encoded: judged.sct.as_ref().and_then(|sct| sct.encode().ok()),
            leaf_hash: judged.signed.as_ref().map(SignedSct::leaf_hash),
            judged,
        }
    }
}
