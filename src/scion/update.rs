//! Checks that a TRC is a valid update of a trusted predecessor (the draft, "TRC Updates").

use alloc::sync::Arc;
use core::fmt::Arguments;

use litemap::LiteMap;

use super::Trc;
use super::certificate_type::Type;
use super::trc::{Signatures, blame};
use crate::base::error::Status::TrcUpdateInvalid;
use crate::base::error::{Result, Within};
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::platform::HashSet;
use crate::x509::Certificate;

/// Which voters approved an update, and so how much it may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UpdateKind {
    Regular,
    Sensitive,
}

impl UpdateKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Regular => "regular",
            Self::Sensitive => "sensitive",
        }
    }
}

/// A TRC and its predecessor, while the one is checked against the other.
struct Update<'a> {
    old: &'a Trc,
    new: &'a Trc,
    findings: &'a mut Findings,
    signatures: Signatures<'a>,
}

pub fn verify(old: &Trc, new: &Trc, strict: bool, findings: &mut Findings) -> Result<UpdateKind> {
    verify_with(old, new, strict, findings, &mut |signer, _| new.envelope.check_signed_by(signer))
}

/// As `verify`, but `signatures` stands in for their check. A ceremony learns from it who has to sign.
pub(super) fn verify_with(
    old: &Trc,
    new: &Trc,
    strict: bool,
    findings: &mut Findings,
    signatures: Signatures,
) -> Result<UpdateKind> {
    old.check_fields(findings).within(old.payload.id)?;
    Update { old, new, findings, signatures }.verify(strict).within(new.payload.id)
}

fn by_subject(trc: &Trc, wanted: Type) -> LiteMap<Vec<u8>, &Arc<Certificate>> {
    let mut map = LiteMap::new();
    for certificate in trc.of_type(|found| found == wanted) {
        map.insert(certificate.subject.exact_key(), certificate);
    }
    map
}

impl<'a> Update<'a> {
    fn require(&mut self, holds: bool, rule: &'static str, message: Arguments) -> Result<()> {
        self.findings.require(holds, rule, TrcUpdateInvalid, message)
    }

    fn require_signatures(
        &mut self,
        rule: &'static str,
        signers: impl IntoIterator<Item = &'a Arc<Certificate>>,
    ) -> Result<()> {
        let signed = signers.into_iter().try_for_each(|signer| (self.signatures)(signer, rule));
        self.findings.step(rule, signed.map_err(blame(TrcUpdateInvalid)))
    }

    /// The votes are verified before the new certificates' self-signatures. A TRC that no voter has
    /// signed is thus refused before it can cost thousands of signature checks.
    fn verify(mut self, strict: bool) -> Result<UpdateKind> {
        let (old, new) = (&self.old.payload, &self.new.payload);
        self.require(
            new.id.predecessor() == Some(old.id),
            "update-id",
            format_args!("it does not follow {}", old.id),
        )?;
        self.new.check_fields(self.findings)?;
        self.require(
            new.no_trust_reset == old.no_trust_reset,
            "update-no-trust-reset",
            format_args!("it changes noTrustReset"),
        )?;
        let (kind, voters) = self.voters()?;
        self.require_signatures("update-vote-signatures", voters.iter().copied())?;
        if kind == UpdateKind::Regular {
            self.regular(&voters)?;
        }
        self.new.check_profiles(Some(self.old), strict, self.findings)?;
        let known = self.old.encodings();
        self.require_signatures(
            "update-proof-of-possession",
            self.new.of_type(Type::votes).filter(|voter| !known.contains(voter.der())),
        )?;
        Ok(kind)
    }

    fn voters(&mut self) -> Result<(UpdateKind, Vec<&'a Arc<Certificate>>)> {
        let (old, votes) = (self.old, &self.new.payload.votes);
        let quorum = old.payload.quorum;
        self.require(
            votes.len() >= quorum,
            "update-quorum",
            format_args!("it has {} votes, and the quorum is {quorum}", votes.len()),
        )?;
        let indexes = || votes.iter().map(|vote| usize::try_from(*vote).unwrap_or(usize::MAX));
        let all_are = |wanted| indexes().all(|index| old.types.get(index) == Some(&Some(wanted)));
        let regular = all_are(Type::RegularVoting);
        self.require(
            regular || all_are(Type::SensitiveVoting),
            "update-voters",
            format_args!(
                "its votes are not all by regular, or all by sensitive, voters of {}",
                old.payload.id
            ),
        )?;
        let kind = if regular { UpdateKind::Regular } else { UpdateKind::Sensitive };
        Ok((kind, indexes().map(|index| &old.payload.certificates[index]).collect()))
    }

    /// The limits on an update that only regular voters have approved (the draft, "Regular TRC Update").
    fn regular(&mut self, voters: &[&Arc<Certificate>]) -> Result<()> {
        let (old, new) = (&self.old.payload, &self.new.payload);
        let same_policy =
            (old.quorum, &old.core, &old.authoritative) == (new.quorum, &new.core, &new.authoritative);
        self.require(
            same_policy,
            "update-regular-policy",
            format_args!("regular votes cannot change the quorum, or the core or authoritative ASes"),
        )?;
        let replaced_sensitive = self.replaced(Type::SensitiveVoting)?;
        self.require(
            replaced_sensitive.is_empty(),
            "update-regular-sensitive",
            format_args!("regular votes cannot change a sensitive voting certificate"),
        )?;
        let voted: HashSet<_> = voters.iter().map(|voter| voter.der()).collect();
        for voter in self.replaced(Type::RegularVoting)? {
            self.require(
                voted.contains(voter.der()),
                "update-regular-voter",
                format_args!("{voter} is replaced, but has not voted"),
            )?;
        }
        let roots = self.replaced(Type::Root)?;
        self.require_signatures("update-root-acknowledgement", roots)
    }

    /// Returns the predecessor's certificates of this type that the update replaces under the same
    /// subject. Fails if the update adds or removes a subject.
    fn replaced(&mut self, wanted: Type) -> Result<Vec<&'a Arc<Certificate>>> {
        let (old, new) = (by_subject(self.old, wanted), by_subject(self.new, wanted));
        self.require(
            old.keys().eq(new.keys()),
            "update-regular-names",
            format_args!("regular votes cannot add, remove or rename a {} certificate", wanted.name()),
        )?;
        Ok(old
            .values()
            .zip(new.values())
            .filter(|(old, new)| old.der() != new.der())
            .map(|(old, _)| *old)
            .collect())
    }
}
