//! A TRC ceremony: one party drafts the payload, each voter reviews and signs it, and one party combines the
//! signatures (the draft, "TRC Signing Ceremony").
//!
//! Every step applies the same rules as a verifier does, so nobody signs a TRC that would be refused.

mod advice;
mod changes;
mod draft;
mod plan;

use alloc::sync::Arc;

pub use self::draft::draft;
use super::signing::hash_of;
use super::trc::{Signatures, blame};
use super::trc_payload::Payload;
use super::update::{self, UpdateKind};
use super::{Trc, cms};
use crate::base::error::Status::TrcInvalid;
use crate::base::error::{Result, Within};
use crate::base::findings::{Finding, Findings};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::{Signer, same_key};
use crate::input::{self, Kind};
use crate::platform::HashMap;
use crate::x509::Certificate;

/// A certificate whose key has to sign, and the rule that asks for it.
pub struct Needed {
    pub certificate: Arc<Certificate>,
    pub rule: &'static str,
}

/// A TRC that keeps every rule, except that it may lack signatures.
pub struct Proposal<'a> {
    pub trc: Trc,
    pub predecessor: Option<&'a Trc>,
    strict: bool,
    /// `None` for a base TRC.
    pub kind: Option<UpdateKind>,
    pub needed: Vec<Needed>,
}

/// The payloads and the signed TRCs of a file.
pub fn load(file: &[u8]) -> Result<Vec<Trc>> {
    let parse = |object: &input::Object| match object.kind {
        Kind::Trc => Trc::parse(&object.der),
        _ => {
            limits::TRC_BYTES.check(object.der.len())?;
            Payload::parse(object.der.clone())
                .map(Trc::unsigned)
                .map_err(blame(TrcInvalid))
                .within("the payload")
        }
    };
    let objects = input::read(file, &[Kind::TrcPayload, Kind::Trc])?;
    objects.iter().map(|object| object.place.locate(parse(object))).collect()
}

/// Applies the rules of a base TRC, or those of an update of `predecessor`.
fn check(
    trc: &Trc,
    predecessor: Option<&Trc>,
    strict: bool,
    findings: &mut Findings,
    signatures: Signatures,
) -> Result<Option<UpdateKind>> {
    let id = trc.payload.id;
    match (predecessor, id.predecessor()) {
        (Some(old), _) => update::verify_with(old, trc, strict, findings, signatures).map(Some),
        (None, None) => trc.verify_base_with(strict, findings, signatures).map(|()| None),
        (None, Some(wanted)) => {
            bail!(ScionTrcNeeded, "{id} is an update, and needs its predecessor, {wanted}")
        }
    }
}

impl<'a> Proposal<'a> {
    pub fn new(
        trc: Trc,
        predecessor: Option<&'a Trc>,
        strict: bool,
        findings: &mut Findings,
    ) -> Result<Self> {
        let mut needed = Vec::new();
        let kind = check(&trc, predecessor, strict, findings, &mut |certificate, rule| {
            needed.push(Needed { certificate: Arc::clone(certificate), rule });
            Ok(())
        })?;
        let mut keys = HashMap::new();
        for Needed { certificate, .. } in &needed {
            ensure!(
                same_key(
                    keys.entry(cms::signer_id(certificate)).or_insert(certificate.key.clone()),
                    &certificate.key
                ),
                TrcUpdateInvalid,
                "{certificate}: two keys that have to sign share its issuer and serial number"
            );
        }
        findings.warnings.extend(advice::about(&trc, predecessor));
        Ok(Self { trc, predecessor, strict, kind, needed })
    }

    /// What a voter agrees to, one sentence each. For a base TRC that is all of it.
    pub fn changes(&self) -> Vec<String> {
        changes::between(self.predecessor, &self.trc)
    }

    /// Whether the proposal itself, or another part with its payload, has a valid signature by the certificate.
    pub fn is_signed_by(&self, certificate: &Certificate, others: &[Trc]) -> bool {
        let mut parts =
            others.iter().filter(|part| part.payload.der == self.trc.payload.der).chain([&self.trc]);
        parts.any(|part| part.envelope.check_signed_by(certificate).is_ok())
    }

    /// The TRC with this key's signatures alone. A key that has an old and a new certificate signs for both.
    pub fn sign(&self, signer: &Signer, time: Time) -> Result<Vec<u8>> {
        let (payload, hash) = (&self.trc.payload, hash_of(signer)?);
        let own = self.needed.iter().filter(|needed| same_key(&needed.certificate.key, &signer.key));
        let infos = own
            .map(|needed| cms::signer_info(&payload.der, &needed.certificate, signer, hash, time))
            .collect::<Result<Vec<_>>>()?;
        ensure!(
            !infos.is_empty(),
            InvalidArgument,
            "{} needs no signature by this key; a review lists those that it needs",
            payload.id
        );
        Ok(cms::assemble(&payload.der, &[], infos))
    }

    /// The finished TRC, with one signature by each certificate that has to sign, out of the proposal's own
    /// and those of `others`.
    pub fn combine(&self, others: &[Trc], findings: &mut Findings) -> Result<Trc> {
        let (payload, parts) = (&self.trc.payload, || [&self.trc].into_iter().chain(others));
        for (number, part) in (1..).zip(parts()) {
            ensure!(
                part.payload.der == payload.der,
                TrcConflict,
                "part {number} has another payload than part 1"
            );
            let is_needed = self.needed.iter().any(|needed| part.envelope.names(&needed.certificate));
            if !is_needed && part.envelope.signer_info_count > 0 {
                let message = format!("part {number} has no signature that {} needs", payload.id);
                findings.warnings.push(Finding::new("trc-part-unused", message));
            }
        }
        let mut infos = Vec::new();
        for Needed { certificate, .. } in &self.needed {
            let signed = (1..).zip(parts()).filter(|(_, part)| part.envelope.names(certificate));
            let verified = signed.map(|(number, part)| {
                part.envelope.verified_info(certificate).within(format_args!("part {number}"))
            });
            infos.extend(verified.collect::<Result<Vec<_>>>()?.into_iter().next());
        }
        let whole = Trc::parse(&cms::assemble(&payload.der, &[], infos).into())?;
        // The proposal has given the warnings already.
        let mut last_check = Findings::default();
        let verdict = check(&whole, self.predecessor, self.strict, &mut last_check, &mut |signer, _| {
            whole.envelope.check_signed_by(signer)
        });
        findings.violations.extend(last_check.violations);
        verdict.map(|_| whole)
    }
}
