//! Runs the checks of SCION certificates, TRCs, chains and messages, and fills in the caller's report.

use crate::base::error::{Result, Status, Within, status_of};
use crate::base::features;
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::base::time::Time;
use crate::context::Failure;
use crate::crypto::{Algorithm, PublicKey};
use crate::hybrid::AltMode;
use crate::report::{Report, Role, object};
use crate::revocation::Revocation;
use crate::scion::chain::{Anchored, Goal};
use crate::scion::message::Message;
use crate::scion::profile::Profile;
use crate::scion::update::{self, UpdateKind};
use crate::scion::{IsdAs, MissingTrcs, Store, Taken, Trc, Type, WantedChain};
use crate::store::Stapling;
use crate::verifier::links::{LinkRules, Links};
use crate::verifier::{Part, Request};
use crate::x509::{self, Certificate, Validity};

/// Runs a check, and hands its findings to the report whatever its result.
pub(super) fn finding<T>(
    report: &mut Option<&mut Report>,
    check: impl FnOnce(&mut Findings) -> Result<T>,
) -> Result<T> {
    match report {
        Some(report) => check(&mut report.findings),
        None => check(&mut Findings::default()),
    }
}

/// Runs a change to a store as `finding` runs a check, and records in the report whether it added
/// anything.
pub fn changing(
    report: &mut Option<&mut Report>,
    change: impl FnOnce(&mut Findings) -> Result<bool>,
) -> Result<()> {
    let is_new = finding(report, change)?;
    if let Some(report) = report {
        report.set_new(is_new);
    }
    Ok(())
}

/// If the store `remembers_entries`, half of the cache is set aside for them.
pub fn new_store(
    strict: bool,
    chain_bytes: usize,
    cache_bytes: usize,
    remembers_entries: bool,
) -> Result<Store> {
    let entry_bytes = if remembers_entries { features::STD.require().map(|()| cache_bytes / 2)? } else { 0 };
    // SCION has no alternative signatures.
    let rules = LinkRules { alt_mode: AltMode::Ignore, ..LinkRules::default() };
    let links = Links::new(rules, cache_bytes - entry_bytes, 0);
    let keys = links.keys.clone();
    Store::new(strict, [chain_bytes, entry_bytes], Box::new(links), keys)
}

pub fn verify_certificate(
    certificate: &Certificate,
    expected: Option<Type>,
    strict: bool,
    mut report: Option<&mut Report>,
) -> Result<()> {
    if let Some(report) = &mut report {
        let name = Type::of(certificate).map(Type::name);
        report.summary = format!("{certificate} keeps the {} profile", name.unwrap_or_default());
        report.detail("type", name);
        report.detail(
            "isd_as",
            IsdAs::in_name(&certificate.subject).ok().flatten().map(|isd_as| isd_as.to_string()),
        );
    }
    finding(&mut report, |findings| Profile::new(certificate, strict, findings).check(expected))
}

fn describe_trc(report: Option<&mut Report>, trc: &Trc, verdict: &str, kind: Option<UpdateKind>) {
    if let Some(report) = report {
        report.summary = format!("{} {verdict}", trc.payload.id);
        report.detail("trc", trc.payload.id.to_string());
        report.detail("update", kind.map(UpdateKind::name));
    }
}

pub fn verify_base(trc: &Trc, strict: bool, mut report: Option<&mut Report>) -> Result<()> {
    finding(&mut report, |findings| trc.verify_base(strict, findings))
        .map(|()| describe_trc(report, trc, "is a valid base TRC", None))
}

pub fn verify_update(old: &Trc, new: &Trc, strict: bool, mut report: Option<&mut Report>) -> Result<()> {
    finding(&mut report, |findings| update::verify(old, new, strict, findings))
        .map(|kind| describe_trc(report, new, "is a valid update", Some(kind)))
}

pub fn trust_trc(store: &Store, trc: &Trc, mut report: Option<&mut Report>) -> Result<()> {
    changing(&mut report, |findings| store.trust_trc(trc, findings))
        .map(|()| describe_trc(report, trc, "is trusted as it is", None))
}

pub fn update_trc(store: &Store, trc: &Trc, mut report: Option<&mut Report>) -> Result<()> {
    let outcome = finding(&mut report, |findings| store.update_trc(trc, findings));
    if let (Some(report), Status::ScionTrcNeeded) = (&mut report, status_of(&outcome)) {
        report.missing.trcs.extend(store.missing_before(trc.payload.id));
    }
    let (verdict, kind, is_new) = match outcome? {
        Taken::Update(kind) => ("is a valid update", Some(kind), true),
        Taken::Signatures => ("is already known, and now its signatures are too", None, true),
        Taken::Nothing => ("is already known", None, false),
    };
    describe_trc(report.as_deref_mut(), trc, verdict, kind);
    changing(&mut report, |_| Ok(is_new))
}

pub fn trust_roots(store: &Store, bytes: &[u8], mut report: Option<&mut Report>) -> Result<()> {
    let roots = x509::load_certificates(bytes)?;
    if let Some(report) = &mut report {
        report.summary = "the roots are trusted".into();
    }
    changing(&mut report, |findings| store.trust_roots(&roots, findings))
}

pub(super) fn describe_chain(report: &mut Report, anchored: &Anchored, outcome: &Result<()>, time: Time) {
    let mut path = anchored.to_path();
    let index =
        path.steps.iter().position(|step| step.certificate.validity.check(time).is_err()).unwrap_or(0);
    path.failure = outcome.clone().err().map(|error| Failure { index, error });
    report.accept(Role::Base, &anchored.chain.leaf);
    report.add_path(Role::Base, path);
    report.detail("isd_as", anchored.chain.isd_as.to_string());
}

pub fn verify_chain(store: &Store, request: &Request, mut report: Option<&mut Report>) -> Result<Anchored> {
    request.leaf()?;
    ensure!(
        request.hosts.is_empty(),
        InvalidArgument,
        "a SCION chain is checked for an ISD-AS, not for a host"
    );
    ensure!(
        request.revocation() == Revocation::None && request.stapling == Stapling::NotAsked,
        InvalidArgument,
        "SCION has no CRLs, and no OCSP"
    );
    ensure!(
        request.most_intermediates != Some(0),
        PathTooLong,
        "the request allows no intermediate, and a SCION chain has one"
    );
    if let Some(report) = &mut report {
        request.warn_of_unused(|part| matches!(part, Part::Scts | Part::Status), report);
    }
    let goal = Goal { time: request.time()?, purpose: request.purpose(), isd_as: request.isd_as };
    let anchored = finding(&mut report, |findings| {
        let distinct = request.certificates_given == request.certificates.len();
        findings.require(
            distinct,
            "chain-length",
            Status::ScionChain,
            format_args!("a certificate stands twice in the chain"),
        )?;
        store.anchor(&request.certificates, goal.time, findings)
    })?;
    let outcome = finding(&mut report, |findings| anchored.check(goal, findings));
    if let Some(report) = report {
        describe_chain(report, &anchored, &outcome, goal.time);
        report.detail("trc", anchored.trc.map(|id| id.to_string()));
        // Firmware that only verifies has no room to look ahead.
        if features::STD.built && features::SCION_SIGN.built && outcome.is_ok() {
            report.detail("usable_until", store.usable_until(&anchored, goal.time).to_string());
        }
    }
    outcome.map(|()| anchored)
}

pub fn verify_message(
    store: &Store,
    message: &Message,
    associated: &[u8],
    expected: IsdAs,
    time: Time,
    mut report: Option<&mut Report>,
) -> Result<()> {
    let outcome = finding(&mut report, |findings| {
        store.verify_message(message, associated, expected, None, time, findings)
    })
    .within("the message");
    if let Some(report) = report {
        if let Ok(anchored) = &outcome {
            describe_chain(report, anchored, &Ok(()), time);
        }
        report.summary = format!("the message is from {}", message.isd_as);
        if status_of(&outcome) == Status::ScionTrcNeeded {
            report.missing.trcs = store.missing_trcs(message.trc, time);
        }
        if matches!(status_of(&outcome), Status::ScionTrcNeeded | Status::ScionKeyUnknown) {
            let span = Validity { not_before: time, not_after: time };
            report.missing.chains =
                vec![WantedChain { isd_as: message.isd_as, key_id: message.key_id.clone(), span }];
        }
        let after =
            |missing: &MissingTrcs| missing.first.predecessor().or(store.latest_trc(missing.first.isd));
        let fetch = match (report.missing.trcs.first(), status_of(&outcome)) {
            (Some(missing), _) => Some(object([
                ("trc", missing.last().to_string().into()),
                ("after", after(missing).map(|id| id.to_string()).into()),
            ])),
            (_, Status::ScionKeyUnknown) => Some(object([
                ("isd_as", message.isd_as.to_string().into()),
                ("subject_key_id", hex(&message.key_id).into()),
            ])),
            _ => None,
        };
        report.detail("fetch", fetch);
    }
    outcome.map(drop)
}

/// Verifies a signature on plain bytes with the key of an AS certificate. The caller has to validate the
/// certificate's chain.
pub fn verify_bytes(
    certificate: &Certificate,
    algorithm: Algorithm,
    data: &[u8],
    signature: &[u8],
) -> Result<()> {
    features::SCION.require()?;
    ensure!(Type::of(certificate) == Some(Type::As), ScionProfile, "{certificate} is not an AS certificate");
    PublicKey::parse(&certificate.key)?.verify(algorithm, data, signature).map(drop)
}
