//! RFC 5280 6.3. A CRL that fails a check is unusable: it neither revokes nor vouches.

use std::sync::Arc;

use super::crl_scope::{self, Coverage};
use super::crl_signer::{Question, usable};
use super::search::{Chain, Search};
use super::validate::Checked;
use super::{Goal, Origin, Path, Revocation};
use crate::error::{Error, Result, Status, Within};
use crate::limits;
use crate::time::Time;
use crate::x509::distribution_point::ALL_REASONS;
use crate::x509::{Certificate, Crl, Revoked, oids};

/// What one usable complete CRL, with its delta, says about a certificate.
struct Statement<'a> {
    /// The delta, or else the complete CRL.
    newest: &'a Crl,
    signer: &'a Certificate,
    reasons: u16,
    /// An entry that a later CRL may take back.
    held: Option<Revoked>,
}

impl Statement<'_> {
    fn supersedes(&self, other: &Self) -> bool {
        let later = match (&self.newest.number, &other.newest.number) {
            (Some(own), Some(other)) => own > other,
            _ => self.newest.this_update > other.newest.this_update,
        };
        later && self.signer.key == other.signer.key && crl_scope::same_series(self.newest, other.newest)
    }
}

fn revocation(revoked: Revoked, crl: &Crl) -> Error {
    error!(Revoked, "it was revoked at {} ({}) by the {crl}", revoked.date, revoked.reason())
}

fn check_current(crl: &Crl, time: Time) -> Result<()> {
    ensure!(crl.this_update <= time, RevocationUnknown, "it was issued after the time of the check");
    // RFC 5280 5.1.2.5. Without it, an old CRL could be replayed for ever.
    let next_update = crl.next_update.ok_or_else(|| error!(RevocationUnknown, "it has no nextUpdate"))?;
    ensure!(!time.is_past(next_update), RevocationUnknown, "it is out of date since {next_update}");
    Ok(())
}

impl<'a> Search<'a> {
    /// A revocation anywhere in the chain is reported before a missing CRL.
    pub(super) fn check_revocation(&mut self, chain: &Chain<'a>, goal: Goal, path: &mut Path) -> Checked {
        let checked = match goal.revocation {
            Revocation::None => 0,
            Revocation::Leaf => 1,
            Revocation::All => usize::MAX,
        };
        let (anchor, mut outcome) = (chain.len() - 1, Ok(()));
        for index in 0..checked.min(anchor) {
            match self.check_not_revoked(&chain[index..], goal) {
                Ok(()) => path.steps[index].not_revoked = true,
                Err(error) if error.status == Status::RevocationUnknown => outcome = Err((index, error)),
                Err(error) => return Err((index, error)),
            }
        }
        if anchor < checked {
            self.check_trusted_not_revoked(&mut vec![chain[anchor]], goal)
                .map_err(|error| (anchor, error))?;
        }
        outcome
    }

    /// A trusted certificate needs no CRL to vouch for it, but a revocation counts: its own, or its
    /// issuer's, unless that issuer has another certificate in good standing. `line` runs from the
    /// anchor up to the one in question. Says whether that one is trusted, or leads to one that is.
    fn check_trusted_not_revoked(&mut self, line: &mut Chain<'a>, goal: Goal) -> Result<bool> {
        let certificate = line[line.len() - 1];
        let (is_listed, is_trusted) =
            (self.may_be_listed(certificate)?, self.store.anchors.contains(certificate));
        let is_root =
            certificate.is_self_issued() && certificate.may_be_key(certificate.authority_key_id.as_ref());
        if is_root && !is_listed {
            return Ok(is_trusted);
        }
        let issuers = self.issuers_of_trusted(certificate)?;
        for issuer in issuers.iter().filter(|_| is_listed) {
            self.check_listing(&[certificate, issuer], goal)?;
        }
        if is_root || limits::PATH_CERTIFICATES.check(line.len() + 1).is_err() {
            return Ok(is_trusted);
        }
        let mut outcome = Ok(is_trusted);
        for issuer in issuers {
            if line.iter().any(|seen| seen.certifies_same(issuer)) {
                continue;
            }
            line.push(issuer);
            let above =
                self.check_trusted_not_revoked(line, goal).within(format_args!("its issuer, {issuer}"));
            line.pop();
            match usable(above)? {
                Ok(true) if issuer.validity.check(goal.time).is_ok() => return Ok(true),
                Ok(_) => {}
                Err(revoked) => outcome = Err(revoked),
            }
        }
        outcome
    }

    /// Whether any CRL for it has its serial number, authentic or not.
    fn may_be_listed(&mut self, certificate: &Certificate) -> Result<bool> {
        let lists = |crl: &Arc<Crl>| crl.find(&certificate.issuer, &certificate.serial).is_some();
        let crls = self.crls;
        Ok(match usable(crl_scope::covering(crls, certificate, &mut self.steps, &mut self.comparisons))? {
            Ok(covering) => covering.iter().any(|coverage| lists(coverage.crl)),
            // An odd extension in a trusted certificate matters only if there is something to hide.
            Err(_) => crls.named(&certificate.issuer).any(lists),
        })
    }

    /// Those that signed it, or may have if its own signature is too old to check. A peer's
    /// certificates count only where the verifier knows none, so that they cannot hide a revoked one.
    fn issuers_of_trusted(&mut self, certificate: &'a Certificate) -> Result<Chain<'a>> {
        let (store, name) = (self.store, &certificate.issuer);
        let anchors = store.anchors.named(name).iter().map(|anchor| (anchor, Origin::Anchored));
        let own = anchors.chain(store.intermediates.named(name).iter().map(|known| (known, Origin::Unknown)));
        let offered = self.offered.iter().filter(|offered| offered.subject == *name);
        let mut issuers = Vec::new();
        for candidates in
            [own.collect::<Vec<_>>(), offered.map(|offered| (offered, Origin::Unknown)).collect()]
        {
            for (issuer, origin) in candidates {
                self.steps.spend(1)?;
                let link = self.certificate_link(issuer, certificate, origin)?;
                let may_be =
                    !link.disproves_issuer() && issuer.may_be_key(certificate.authority_key_id.as_ref());
                if link.proves_issuer() || may_be {
                    issuers.push(issuer);
                }
            }
            if !issuers.is_empty() {
                break;
            }
        }
        Ok(issuers)
    }

    /// As `check_not_revoked`, but the lack of a CRL is no fault.
    fn check_listing(&mut self, chain: &[&'a Arc<Certificate>], goal: Goal) -> Result<()> {
        let crls = crl_scope::covering(self.crls, chain[0], &mut self.steps, &mut self.comparisons)?;
        let question = Question { chain, goal, separate_signers: true, to_revoke: false };
        self.check_not_listed(&crls, question)?;
        match self.check_vouched(&crls, question) {
            Err(error) if error.status == Status::RevocationUnknown => Ok(()),
            decided => decided,
        }
    }

    /// `chain` runs from the certificate in question to the anchor.
    fn check_not_revoked(&mut self, chain: &[&'a Arc<Certificate>], goal: Goal) -> Result<()> {
        let crls = crl_scope::covering(self.crls, chain[0], &mut self.steps, &mut self.comparisons)?;
        let question = Question { chain, goal, separate_signers: true, to_revoke: false };
        self.check_not_listed(&crls, question)?;
        // For a CRL signer, its CA's own word is enough; or every signer would ask every other.
        if !self.crl_signers.is_empty() {
            match self.check_vouched(&crls, Question { separate_signers: false, ..question }) {
                Err(error) if error.status == Status::RevocationUnknown => {}
                decided => return decided,
            }
        }
        self.check_vouched(&crls, question)
    }

    /// RFC 5280 3.3: a revocation is for good, so a CRL proves it even when it is out of date.
    fn check_not_listed(&mut self, crls: &[Coverage<'a>], question: Question<'a, '_>) -> Result<()> {
        let (certificate, mut outcome) = (question.chain[0], Ok(()));
        let question = Question { to_revoke: true, ..question };
        for coverage in crls {
            let crl = &**coverage.crl;
            let in_force = |revoked: &Revoked| revoked.date.min(crl.this_update) <= question.goal.time;
            let Some(revoked) = crl.find(&certificate.issuer, &certificate.serial).filter(in_force) else {
                continue;
            };
            if !revoked.is_permanent()
                && (revoked.is_removal() || check_current(crl, question.goal.time).is_err())
            {
                continue;
            }
            match usable(self.authenticate(coverage, question))? {
                Ok(_) if revoked.is_permanent() => return Err(revocation(revoked, crl)),
                // Or a peer could escape its revocation by sending a cross-certificate.
                Err(_) if self.has_signer_elsewhere(coverage.crl, question)? => {
                    outcome = Err(error!(
                        RevocationUnknown,
                        "the {crl} lists it, and is signed under another path"
                    ));
                }
                _ => {}
            }
        }
        outcome
    }

    fn check_vouched(&mut self, crls: &[Coverage<'a>], question: Question<'a, '_>) -> Result<()> {
        let certificate = question.chain[0];
        let mut statements = Vec::new();
        let mut unusable: Option<Error> = None;
        for coverage in crls.iter().filter(|coverage| coverage.crl.delta_base.is_none()) {
            match usable(self.consult(coverage, question).within(coverage.crl))? {
                Ok(statement) => statements.push(statement),
                Err(error) => unusable = unusable.or(Some(error)),
            }
        }
        for statement in &statements {
            let lifted = statements.iter().any(|later| later.held.is_none() && later.supersedes(statement));
            if let Some(held) = statement.held.filter(|_| !lifted) {
                return Err(revocation(held, statement.newest));
            }
        }
        match (statements.iter().fold(0, |reasons, statement| reasons | statement.reasons), unusable) {
            (ALL_REASONS, _) => Ok(()),
            (_, Some(error)) => bail!(RevocationUnknown, "no usable CRL covers it: {}", error.message),
            (0, None) => Err(crl_scope::why_none_covers(self.crls, certificate)),
            (_, None) => bail!(RevocationUnknown, "its CRLs cover only some reasons for revocation"),
        }
    }

    fn consult(&mut self, coverage: &Coverage<'a>, question: Question<'a, '_>) -> Result<Statement<'a>> {
        let (certificate, complete, time) = (question.chain[0], &**coverage.crl, question.goal.time);
        let deltas = self.crls.named(&complete.issuer);
        let mut deltas: Vec<_> = deltas
            .filter(|delta| crl_scope::updates(delta, complete) && check_current(delta, time).is_ok())
            .collect();
        deltas.sort_by(|a, b| b.number.cmp(&a.number));

        // 6.3.3 (a)(1): a delta keeps an old CRL in use, where the CA has announced deltas.
        let announced = [&certificate.signed, &complete.signed]
            .iter()
            .any(|signed| signed.item(oids::FRESHEST_CRL).is_some());
        let current = check_current(complete, time);
        if deltas.is_empty() || !announced {
            current.clone()?;
        }
        let signer = self.authenticate(coverage, question)?;
        let mut delta = None;
        for candidate in deltas {
            // 6.3.3 (h): the same key signs both, though its alternative key may have changed between them.
            let delta_signer =
                usable(self.authenticate(&Coverage { crl: candidate, ..*coverage }, question))?;
            if delta_signer.is_ok_and(|delta_signer| delta_signer.certifies_same(signer)) {
                delta = Some(&**candidate);
                break;
            }
        }
        if delta.is_none() {
            current?;
        }
        let listed = |crl: &Crl| crl.find(&certificate.issuer, &certificate.serial);
        let held = match (listed(complete), delta.and_then(listed)) {
            // 5.3.1: removeFromCRL releases a hold, and means nothing outside a delta.
            (earlier, Some(change)) if change.is_removal() => earlier.filter(|earlier| !earlier.is_hold()),
            (earlier, change) => change.or(earlier),
        };
        Ok(Statement { newest: delta.unwrap_or(complete), signer, reasons: coverage.reasons, held })
    }
}
