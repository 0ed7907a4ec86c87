//! A Trust Root Configuration, and the rules that it keeps by itself.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;
use serde_json::{Value, json};

use super::certificate_type::Type;
use super::cms::{self, Envelope};
use super::profile::Profile;
use super::trc_payload::Payload;
use super::{IsdAs, isd_as};
use crate::base::error::Status::{self, TrcInvalid};
use crate::base::error::{Error, Result, Within};
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::base::text::escape;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::input::{self, Kind};
use crate::platform::HashSet;
use crate::x509::Certificate;

/// A TRC that has been parsed. Parsing checks neither its rules nor its signatures.
pub struct Trc {
    pub payload: Payload,
    /// The whole signed file. It is empty in a store, which keeps the file as a `SignedCopy`.
    pub(super) der: Bytes,
    pub(super) envelope: Envelope,
    /// The type of each certificate.
    pub(super) types: Vec<Option<Type>>,
    /// Whether the certificates have passed their profiles, in the default mode and in strict mode.
    profiles_passed: [AtomicBool; 2],
}

/// Called for each certificate that has to sign, with the rule that says so.
pub(super) type Signatures<'a> = &'a mut dyn FnMut(&Arc<Certificate>, &'static str) -> Result<()>;

/// Gives any error the status `status`, so that a caller sees one status for a bad TRC whatever the
/// cause. An exceeded limit keeps its own status.
pub(super) fn blame(status: Status) -> impl Fn(Error) -> Error {
    move |error| {
        if error.status == Status::LimitExceeded {
            error
        } else {
            Error::new(status, format_args!("{}", error.message))
        }
    }
}

fn all_differ<T: Eq + core::hash::Hash>(items: impl ExactSizeIterator<Item = T>) -> bool {
    items.len() == items.collect::<HashSet<_>>().len()
}

impl Trc {
    /// Parses a DER or PEM file that holds one TRC.
    pub fn load(bytes: &[u8]) -> Result<Self> {
        match input::read(bytes, &[Kind::Trc])?.as_slice() {
            [only] => Self::parse(&only.der),
            several => bail!(Malformed, "the input holds {} TRCs; give them one at a time", several.len()),
        }
    }

    pub fn parse(der: &Bytes) -> Result<Self> {
        features::SCION.require()?;
        limits::TRC_BYTES.check(der.len())?;
        let parts = Envelope::parse(der).and_then(|(envelope, payload)| {
            ensure!(envelope.certificates.is_empty(), Malformed, "the SignedData carries certificates");
            Ok((envelope, Payload::parse(payload)?))
        });
        let (envelope, payload) = parts.map_err(blame(TrcInvalid)).within("the TRC")?;
        Ok(Self { der: der.clone(), envelope, ..Self::unsigned(payload) })
    }

    pub(super) fn unsigned(payload: Payload) -> Self {
        let types = payload.certificates.iter().map(|certificate| Type::of(certificate)).collect();
        Self {
            payload,
            der: Bytes::new(),
            envelope: Envelope::default(),
            types,
            profiles_passed: Default::default(),
        }
    }

    /// A copy without the CMS signatures, for a store to keep. Anyone can add signatures to a valid TRC,
    /// so keeping them would let a stranger fill the store's memory.
    pub(super) fn without_envelope(&self) -> Result<Self> {
        Ok(Self {
            payload: Payload::parse(Bytes::copy_from_slice(&self.payload.der))?,
            der: Bytes::new(),
            envelope: Envelope::default(),
            types: self.types.clone(),
            profiles_passed: self
                .profiles_passed
                .each_ref()
                .map(|passed| passed.load(Ordering::Relaxed).into()),
        })
    }

    pub(super) fn of_type(&self, wanted: impl Fn(Type) -> bool) -> impl Iterator<Item = &Arc<Certificate>> {
        let typed = self.payload.certificates.iter().zip(&self.types);
        typed.filter(move |(_, found)| found.is_some_and(&wanted)).map(|(certificate, _)| certificate)
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = &Arc<Certificate>> {
        self.of_type(|found| found == Type::Root)
    }

    /// The signed file. It is empty for a payload alone.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// Whether one of the TRC's lists of AS numbers has this ISD-AS.
    pub fn lists(&self, ases: &[u64], isd_as: u64) -> bool {
        IsdAs(isd_as).isd() == self.payload.id.isd && ases.contains(&IsdAs(isd_as).as_number())
    }

    /// Checks every rule but the CMS signatures. This is all that is asked of a TRC that the operator
    /// has chosen to trust.
    pub fn check_content(&self, strict: bool, findings: &mut Findings) -> Result<()> {
        self.check_fields(findings)
            .and_then(|()| self.check_profiles(None, strict, findings))
            .within(self.payload.id)
    }

    pub fn verify_base(&self, strict: bool, findings: &mut Findings) -> Result<()> {
        self.verify_base_with(strict, findings, &mut |voter, _| self.envelope.check_signed_by(voter))
    }

    /// As `verify_base`, but `signatures` stands in for their check.
    pub(super) fn verify_base_with(
        &self,
        strict: bool,
        findings: &mut Findings,
        signatures: Signatures,
    ) -> Result<()> {
        const RULE: &str = "trc-base-signatures";
        let id = self.payload.id;
        findings.require(
            id.is_base(),
            "trc-base",
            TrcInvalid,
            format_args!("{id} is an update, not a base TRC"),
        )?;
        self.check_content(strict, findings)?;
        let signed = self.of_type(Type::votes).try_for_each(|voter| signatures(voter, RULE));
        findings.step(RULE, signed.map_err(blame(TrcInvalid))).within(id)
    }

    /// The rules that need no signature check.
    pub(super) fn check_fields(&self, findings: &mut Findings) -> Result<()> {
        let Payload { id, validity, votes, quorum, core, authoritative, certificates, .. } = &self.payload;
        let mut require =
            |holds, rule, message: core::fmt::Arguments| findings.require(holds, rule, TrcInvalid, message);
        require(
            validity.not_before < validity.not_after && validity.not_after != Time::NEVER,
            "trc-validity",
            format_args!("its validity is empty or has no end"),
        )?;
        require(
            !id.is_base() || (votes.is_empty() && self.payload.grace_period == 0),
            "trc-base",
            format_args!("a base TRC has no votes and no grace period"),
        )?;
        require(all_differ(votes.iter()), "trc-votes", format_args!("a vote is listed twice"))?;
        require(
            all_differ(core.iter()) && all_differ(authoritative.iter()),
            "trc-ases",
            format_args!("an AS is listed twice"),
        )?;
        let core: HashSet<_> = core.iter().collect();
        require(
            authoritative.iter().all(|number| core.contains(number)),
            "trc-authoritative",
            format_args!("an authoritative AS is not a core AS"),
        )?;
        require(
            !self.payload.description.is_empty(),
            "trc-description",
            format_args!("it has no description"),
        )?;

        for (certificate, found) in certificates.iter().zip(&self.types) {
            require(
                found.is_some_and(|found| found == Type::Root || found.votes()),
                "trc-certificate-type",
                format_args!("{certificate} is not a root or voting certificate"),
            )?;
            require(
                certificate.validity.covers(*validity),
                "trc-certificate-validity",
                format_args!("{certificate} does not cover the TRC's validity"),
            )?;
            let elsewhere = IsdAs::in_name(&certificate.subject)
                .is_ok_and(|subject| subject.is_some_and(|subject| subject.isd() != id.isd));
            require(!elsewhere, "trc-certificate-isd", format_args!("{certificate} is in another ISD"))?;
        }
        require(
            all_differ(certificates.iter().map(|certificate| cms::signer_id(certificate))),
            "trc-certificate-serial",
            format_args!("two certificates have one issuer and serial number"),
        )?;
        let subjects = certificates.iter().map(|certificate| certificate.subject.exact_key());
        require(
            all_differ(self.types.iter().zip(subjects)),
            "trc-certificate-subject",
            format_args!("two certificates of one type have one subject"),
        )?;
        let enough = [Type::RegularVoting, Type::SensitiveVoting]
            .iter()
            .all(|kind| self.of_type(|found| found == *kind).count() >= *quorum);
        require(
            enough,
            "trc-quorum",
            format_args!("it has fewer voters of one kind than its quorum of {quorum}"),
        )
    }

    pub(super) fn encodings(&self) -> HashSet<&Bytes> {
        self.payload.certificates.iter().map(|certificate| certificate.der()).collect()
    }

    /// Checks each certificate against its profile. One that also stands, byte for byte, in a
    /// predecessor that has passed this check is skipped.
    pub(super) fn check_profiles(
        &self,
        predecessor: Option<&Self>,
        strict: bool,
        findings: &mut Findings,
    ) -> Result<()> {
        let passed = |trc: &&Self| trc.profiles_passed[usize::from(strict)].load(Ordering::Relaxed);
        let known = predecessor.filter(passed).map(Self::encodings).unwrap_or_default();
        for certificate in
            self.payload.certificates.iter().filter(|certificate| !known.contains(certificate.der()))
        {
            Profile::new(certificate, strict, findings).check(None).map_err(blame(TrcInvalid))?;
        }
        self.profiles_passed[usize::from(strict)].store(true, Ordering::Relaxed);
        Ok(())
    }

    pub fn describe(&self) -> Value {
        let payload = &self.payload;
        let ases = |numbers: &[u64]| numbers.iter().copied().map(isd_as::format_as).collect::<Value>();
        let certificate = |(index, (certificate, found)): (usize, (&Arc<Certificate>, &Option<Type>))| json!({ "index": index, "type": found.map(Type::name), "subject": certificate.subject.to_string(), "not_after": certificate.validity.not_after.to_string() });
        json!({
            "type": "trc",
            "id": payload.id.to_string(),
            "description": escape(&payload.description),
            "not_before": payload.validity.not_before.to_string(),
            "not_after": payload.validity.not_after.to_string(),
            "grace_period_seconds": payload.grace_period,
            "no_trust_reset": payload.no_trust_reset,
            "votes": payload.votes,
            "voting_quorum": payload.quorum,
            "core_ases": ases(&payload.core),
            "authoritative_ases": ases(&payload.authoritative),
            "signatures": self.envelope.signature_count(),
            "certificates": payload.certificates.iter().zip(&self.types).enumerate().map(certificate).collect::<Value>(),
        })
    }
}
