//! RFC 5280 6.3. A CRL that fails a check is unusable: it neither revokes nor vouches.

use std::sync::Arc;

use super::crl_scope::{self, Coverage};
use super::search::{Chain, Search};
use super::validate::Checked;
use super::{Goal, Path, PolicyInputs, Purpose, Revocation};
use crate::error::{Error, Result, Status, Within};
use crate::limits;
use crate::time::Time;
use crate::x509::distribution_point::ALL_REASONS;
use crate::x509::{Certificate, Crl, Revoked, oids};

const UNDERSTOOD: [&[u8]; 4] =
    [oids::ISSUING_DISTRIBUTION_POINT, oids::DELTA_CRL_INDICATOR, oids::CRL_NUMBER, oids::AUTHORITY_KEY_ID];

/// What one usable complete CRL, with its delta, says about a certificate.
struct Statement<'a> {
    /// The delta, or else the complete CRL.
    newest: &'a Crl,
    signer: &'a Certificate,
    reasons: u16,
    revoked: Option<Revoked>,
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
        let mut outcome = Ok(());
        for index in 0..checked.min(chain.len() - 1) {
            match self.check_not_revoked(&chain[index..], goal) {
                Ok(()) => path.steps[index].not_revoked = true,
                Err(error) if error.status == Status::RevocationUnknown => outcome = Err((index, error)),
                Err(error) => return Err((index, error)),
            }
        }
        outcome
    }

    /// `chain` runs from the certificate in question to the anchor.
    fn check_not_revoked(&mut self, chain: &[&'a Arc<Certificate>], goal: Goal) -> Result<()> {
        let mut statements = Vec::new();
        let mut unusable: Option<Error> = None;
        for coverage in
            crl_scope::covering(&self.store.crls, chain[0], &mut self.steps, &mut self.comparisons)?
        {
            match self.consult(&coverage, chain, goal).within(coverage.crl) {
                Ok(statement) => statements.push(statement),
                // A CRL that a limit kept us from reading might have revoked the certificate.
                Err(error) if error.status == Status::LimitExceeded => return Err(error),
                Err(error) => unusable = unusable.or(Some(error)),
            }
        }
        for statement in &statements {
            // Only a hold can be undone by a later CRL.
            let lifted = |revoked: &Revoked| {
                revoked.is_hold() && statements.iter().any(|later| later.supersedes(statement))
            };
            if let Some(revoked) = statement.revoked.filter(|revoked| !lifted(revoked)) {
                bail!(
                    Revoked,
                    "it was revoked at {} ({}) by the {}",
                    revoked.date,
                    revoked.reason(),
                    statement.newest
                );
            }
        }
        match (statements.iter().fold(0, |reasons, statement| reasons | statement.reasons), unusable) {
            (ALL_REASONS, _) => Ok(()),
            (_, Some(error)) => bail!(RevocationUnknown, "no usable CRL covers it: {}", error.message),
            (0, None) => bail!(RevocationUnknown, "no CRL of \"{}\" covers it", chain[0].issuer),
            (_, None) => bail!(RevocationUnknown, "its CRLs cover only some reasons for revocation"),
        }
    }

    fn consult(
        &mut self,
        coverage: &Coverage<'a>,
        chain: &[&'a Arc<Certificate>],
        goal: Goal,
    ) -> Result<Statement<'a>> {
        let (certificate, complete) = (chain[0], &**coverage.crl);
        self.check_understood(complete)?;
        let deltas = self.store.crls.named(&complete.issuer).iter();
        let mut deltas: Vec<_> = deltas
            .filter(|delta| crl_scope::updates(delta, complete) && check_current(delta, goal.time).is_ok())
            .collect();
        deltas.sort_by(|a, b| b.number.cmp(&a.number));

        // 6.3.3 (a)(1): a delta keeps an old CRL in use, where the CA has announced deltas.
        let announced = [&certificate.signed, &complete.signed]
            .iter()
            .any(|signed| signed.item(oids::FRESHEST_CRL).is_some());
        let current = check_current(complete, goal.time);
        if deltas.is_empty() || !announced {
            current.clone()?;
        }
        let signer = self.find_signer(coverage, chain, goal)?;
        let mut delta = None;
        for candidate in deltas {
            // 6.3.3 (h): the same key signs both.
            if self.check_understood(candidate).is_ok() && self.crl_link(signer, candidate)?.is_ok() {
                delta = Some(&**candidate);
                break;
            }
        }
        if delta.is_none() {
            current?;
        }
        let listed = |crl: &Crl| crl.find(&certificate.issuer, &certificate.serial);
        let revoked = match (listed(complete), delta.and_then(listed)) {
            // 5.3.1: removeFromCRL releases a hold, and means nothing outside a delta.
            (earlier, Some(change)) if change.is_removal() => earlier.filter(|earlier| !earlier.is_hold()),
            (Some(earlier), _) if !earlier.is_hold() => Some(earlier),
            (earlier, change) => change.or(earlier),
        };
        Ok(Statement { newest: delta.unwrap_or(complete), signer, reasons: coverage.reasons, revoked })
    }

    fn check_understood(&self, crl: &Crl) -> Result<()> {
        crl.signed.unknown_critical(|id| UNDERSTOOD.contains(&id) || self.link_check.understands(id))?;
        crl.check_entries()
    }

    /// The outer result is about the budget, and the inner about the link.
    fn crl_link(&mut self, signer: &'a Certificate, crl: &'a Crl) -> Result<Result<()>> {
        Ok(self.link(signer, crl, |check| check.check_crl(signer, &crl.signed))?.result())
    }

    /// 6.3.3 (f) and (g): a certificate that may sign this CRL, did, and has a path to the anchor.
    fn find_signer(
        &mut self,
        coverage: &Coverage<'a>,
        chain: &[&'a Arc<Certificate>],
        goal: Goal,
    ) -> Result<&'a Certificate> {
        let crl = &**coverage.crl;
        // A certificate vouches for itself only where its issuer appointed it to.
        let in_path = &chain[usize::from(!coverage.delegated)..];
        let mut candidates: Vec<_> = in_path
            .iter()
            .filter(|certificate| certificate.subject == crl.issuer)
            .map(|certificate| (*certificate, true))
            .collect();
        for other in self.untrusted(&crl.issuer) {
            self.steps.spend(1)?;
            // The issuer's own key is held to the issuer's own certificate: another one for that
            // key may lack its alternative key.
            let known_key = chain
                .iter()
                .any(|certificate| certificate.subject == other.subject && certificate.key == other.key);
            if !known_key && other.may_be_key(crl.authority_key_id.as_ref()) {
                candidates.push((other, false));
            }
        }
        candidates.sort_by_key(|(signer, _)| !signer.may_be_key(crl.authority_key_id.as_ref()));

        let mut first_failure = None;
        for (signer, validated) in candidates {
            match self.check_signer(signer, validated, crl, chain[chain.len() - 1], goal) {
                Ok(()) => return Ok(signer),
                Err(error) if error.status == Status::LimitExceeded => return Err(error),
                Err(error) => first_failure = first_failure.or(Some(error)),
            }
        }
        Err(first_failure.unwrap_or_else(|| error!(RevocationUnknown, "its signer's certificate is missing")))
    }

    fn check_signer(
        &mut self,
        signer: &'a Arc<Certificate>,
        validated: bool,
        crl: &'a Crl,
        anchor: &Certificate,
        goal: Goal,
    ) -> Result<()> {
        // A key that is not a CA's has to be certified for CRLs in so many words.
        let may_sign = signer
            .key_usage
            .map_or(signer.is_ca() || signer.version == 1 && validated, |usage| usage.crl_sign());
        ensure!(may_sign, KeyUsage, "the keyUsage of {signer} lacks cRLSign");
        if !validated {
            let circular = self.crl_signers.iter().any(|pending| pending.der() == signer.der());
            ensure!(!circular, RevocationUnknown, "the status of {signer} depends on itself");
            limits::CRL_SIGNER_DEPTH.check(self.crl_signers.len() + 1)?;
            let goal = Goal {
                purpose: Purpose::Any,
                hosts: &[],
                policy: &PolicyInputs::default(),
                most_intermediates: usize::MAX,
                ..goal
            };
            self.crl_signers.push(signer);
            let path = self.find_to(signer, goal, Some(anchor));
            self.crl_signers.pop();
            path?.result()?;
        }
        self.crl_link(signer, crl)?
    }
}
