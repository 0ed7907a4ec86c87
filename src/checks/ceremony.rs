//! Setting up a SCION ISD: certificates, and the steps of a TRC ceremony. Each fills in the caller's report.

use alloc::sync::Arc;

use serde_json::Value;

use super::scion::finding;
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::crypto::{Hash, Signer};
use crate::input::{self, Kind};
use crate::report::{Report, Role, object};
use crate::scion::ceremony::{self, Needed, Proposal};
use crate::scion::update::UpdateKind;
use crate::scion::{Trc, Type, issuing};
use crate::x509::{self, Certificate, Csr};

/// The TRC that a new one follows, if it is an update, and whether strict mode is on.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub predecessor: Option<&'a Trc>,
    pub strict: bool,
}

pub fn issue(
    kind: Type,
    csr: &[u8],
    issuer: (Option<&Arc<Certificate>>, &Signer),
    validity: (Time, Option<u32>),
    strict: bool,
    mut report: Option<&mut Report>,
) -> Result<Vec<u8>> {
    let certificate = finding(&mut report, |findings| {
        let csr = input::first_of("the request", csr, &[Kind::Csr], &mut findings.warnings)?;
        issuing::issue(kind, &Csr::parse(csr.der).within("the request")?, issuer, validity, strict, findings)
    })?;
    if let Some(report) = report {
        report.accept(Role::Base, &certificate);
        report.summary = format!("the {} {certificate} is issued", kind.name());
        report.detail("type", kind.name());
        report.detail("serial", hex(&certificate.serial));
        report.detail("not_after", certificate.validity.not_after.to_string());
        report.detail("sha256", hex(&Hash::sha256(certificate.der())));
    }
    Ok(certificate.der().to_vec())
}

fn reason(rule: &str) -> &'static str {
    match rule {
        "update-vote-signatures" => "it votes",
        "update-root-acknowledgement" => "it is the root that is replaced",
        _ => "it is new, and has to prove its key",
    }
}

fn describe(report: Option<&mut Report>, proposal: &Proposal, other_parts: &[Trc]) {
    let Some(report) = report else { return };
    let signed: Vec<_> = proposal
        .needed
        .iter()
        .map(|needed| proposal.is_signed_by(&needed.certificate, other_parts))
        .collect();
    let signer = |(Needed { certificate, rule }, signed): (&Needed, &bool)| {
        object([
            ("type", Type::of(certificate).map(Type::name).into()),
            ("subject", certificate.subject.to_string().into()),
            ("sha256", hex(&Hash::sha256(certificate.der())).into()),
            ("reason", reason(rule).into()),
            ("signed", (*signed).into()),
        ])
    };
    let (payload, kind) = (&proposal.trc.payload, proposal.kind.map(UpdateKind::name));
    report.summary = format!(
        "{} keeps the rules of a {}, and has {} of the {} signatures that it needs",
        payload.id,
        kind.map_or("base TRC".into(), |kind| format!("{kind} update")),
        signed.iter().filter(|signed| **signed).count(),
        signed.len()
    );
    report.detail("trc", payload.id.to_string());
    report.detail("update", kind);
    report.detail("payload_sha256", hex(&Hash::sha256(&payload.der)));
    let predecessor = proposal.predecessor.map(|old| hex(&Hash::sha256(&old.payload.der)));
    report.detail("predecessor_sha256", predecessor);
    report.detail("changes", proposal.changes());
    report.detail("signers", proposal.needed.iter().zip(&signed).map(signer).collect::<Value>());
}

/// The first payload or TRC of a file, checked, and the others.
fn propose<'a>(
    file: &[u8],
    setting: Setting<'a>,
    report: &mut Option<&mut Report>,
) -> Result<(Proposal<'a>, Vec<Trc>)> {
    let mut parts = ceremony::load(file)?;
    let first = parts.remove(0);
    finding(report, |findings| Proposal::new(first, setting.predecessor, setting.strict, findings))
        .map(|first| (first, parts))
}

fn propose_one<'a>(
    file: &[u8],
    setting: Setting<'a>,
    report: &mut Option<&mut Report>,
) -> Result<Proposal<'a>> {
    let (proposal, others) = propose(file, setting, report)?;
    ensure!(
        others.is_empty(),
        Malformed,
        "the input holds {} TRCs; give them one at a time",
        1 + others.len()
    );
    Ok(proposal)
}

fn expiry_of(proposal: &Proposal, time: Time) -> Option<Finding> {
    let (id, end) = (proposal.trc.payload.id, proposal.trc.payload.validity.not_after);
    time.is_past(end).then(|| Finding::new("trc-expired", format!("{id} expired at {end}")))
}

pub fn draft(
    plan: &[u8],
    certificates: &[u8],
    setting: Setting,
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<Vec<u8>> {
    let certificates = match certificates {
        [] => Vec::new(),
        file => x509::load_certificates(file).within("the certificates")?,
    };
    let proposal = finding(&mut report, |findings| {
        let proposal =
            ceremony::draft(plan, &certificates, setting.predecessor, (time, setting.strict), findings)?;
        findings.warnings.extend(expiry_of(&proposal, time));
        Ok(proposal)
    })?;
    describe(report, &proposal, &[]);
    Ok(proposal.trc.payload.der.to_vec())
}

pub fn review(file: &[u8], setting: Setting, mut report: Option<&mut Report>) -> Result<()> {
    let proposal = propose_one(file, setting, &mut report)?;
    describe(report, &proposal, &[]);
    Ok(())
}

pub fn sign(
    file: &[u8],
    setting: Setting,
    signer: &Signer,
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<Vec<u8>> {
    let mut proposal = propose_one(file, setting, &mut report)?;
    let part = finding(&mut report, |findings| {
        findings.warnings.extend(expiry_of(&proposal, time));
        proposal.sign(signer, time)
    })?;
    proposal.trc = Trc::parse(&part.clone().into())?;
    describe(report, &proposal, &[]);
    Ok(part)
}

/// The report says who has signed even if that is not enough.
pub fn combine(file: &[u8], setting: Setting, mut report: Option<&mut Report>) -> Result<Vec<u8>> {
    let (proposal, others) = propose(file, setting, &mut report)?;
    let whole = finding(&mut report, |findings| proposal.combine(&others, findings));
    describe(report, &proposal, &others);
    Ok(whole?.der().to_vec())
}
