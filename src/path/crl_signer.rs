//! Whether a CRL is authentic (RFC 5280 6.3.3 (f) and (g)).

use std::sync::Arc;

use super::crl_scope::Coverage;
use super::search::Search;
use super::{Goal, Path, PolicyInputs, Purpose, Revocation};
use crate::error::{Result, Status};
use crate::input::Kind;
use crate::limits;
use crate::x509::{Certificate, Crl, oids};

const UNDERSTOOD: [&[u8]; 4] =
    [oids::ISSUING_DISTRIBUTION_POINT, oids::DELTA_CRL_INDICATOR, oids::CRL_NUMBER, oids::AUTHORITY_KEY_ID];

/// The certificate whose status is wanted.
#[derive(Clone, Copy)]
pub(super) struct Question<'a, 'q> {
    /// From that certificate to the anchor, valid in all else.
    pub chain: &'q [&'a Arc<Certificate>],
    pub goal: Goal<'q>,
    /// Whether signers outside the chain are tried.
    pub separate_signers: bool,
    /// Whether the CRL is wanted as proof of a revocation. Then it is enough that its signer is not
    /// known to be revoked, as a missing CRL must not undo a revocation.
    pub to_revoke: bool,
}

/// Tells a CRL that is unusable from one that a limit kept us from reading. That one might have
/// revoked the certificate, so it ends the check.
pub(super) fn usable<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.status == Status::LimitExceeded => Err(error),
        other => Ok(other),
    }
}

impl<'a> Search<'a> {
    /// Whether a certificate from outside the chain is worth trying as the CRL's signer. Another
    /// certificate for a key of the chain is only if it has a new alternative key: one that merely
    /// lacks the old would let a stripped CRL vouch.
    fn is_separate(&self, signer: &Certificate, crl: &Crl, question: Question) -> bool {
        let mut same_in_chain = question.chain.iter().filter(|known| known.certifies_same(signer));
        signer.may_be_key(crl.authority_key_id.as_ref())
            && same_in_chain.all(|known| self.link_check.adds_key(signer, known))
    }

    pub(super) fn check_understood(&self, crl: &Crl) -> Result<()> {
        crl.signed
            .unknown_critical(|id| UNDERSTOOD.contains(&id) || self.link_check.understands(Kind::Crl, id))?;
        crl.check_entries()
    }

    pub(super) fn check_crl_link(&mut self, signer: &'a Certificate, crl: &'a Arc<Crl>) -> Result<()> {
        // A key that is not a CA's has to be certified for CRLs in so many words.
        let is_ca = signer.is_ca() || (signer.version == 1 && self.store.anchors.contains(signer));
        ensure!(
            signer.key_usage.map_or(is_ca, |usage| usage.crl_sign()),
            KeyUsage,
            "the keyUsage of {signer} lacks cRLSign"
        );
        self.link(signer, &**crl, |check| check.check_crl(signer, crl))?.result()
    }

    /// The certificate that may sign this CRL, did, and has a path to the anchor.
    pub(super) fn authenticate(
        &mut self,
        coverage: &Coverage<'a>,
        question: Question<'a, '_>,
    ) -> Result<&'a Certificate> {
        let crl = coverage.crl;
        self.check_understood(crl)?;
        // A certificate vouches for itself only where its issuer appointed it to.
        let in_chain = question.chain[usize::from(!coverage.delegated)..]
            .iter()
            .filter(|certificate| certificate.subject == crl.issuer);
        let mut candidates: Vec<_> = in_chain.map(|certificate| (*certificate, false)).collect();
        let others = self.store.anchors.named(&crl.issuer).iter().chain(self.untrusted(&crl.issuer));
        for other in others.filter(|_| question.separate_signers) {
            self.steps.spend(1)?;
            if self.is_separate(other, crl, question) {
                candidates.push((other, true));
            }
        }
        candidates.sort_by_key(|(signer, _)| !signer.may_be_key(crl.authority_key_id.as_ref()));

        let mut first_failure = None;
        for (signer, separate) in candidates {
            let trusted = if separate {
                self.check_separate_signer(signer, coverage.delegated, question)
            } else {
                Ok(())
            };
            match usable(trusted.and_then(|()| self.check_crl_link(signer, crl)))? {
                Ok(()) => return Ok(signer),
                Err(error) => first_failure = first_failure.or(Some(error)),
            }
        }
        Err(first_failure.unwrap_or_else(|| error!(RevocationUnknown, "its signer's certificate is missing")))
    }

    /// Whether the verifier itself knows a signer of the CRL with a valid path of any kind.
    pub(super) fn has_signer_elsewhere(
        &mut self,
        crl: &'a Arc<Crl>,
        question: Question<'a, '_>,
    ) -> Result<bool> {
        // Another root of the same name is another CA, with serial numbers of its own.
        let trusted = self.store.anchors.named(&crl.issuer).iter().filter(|anchor| !anchor.is_self_issued());
        for signer in trusted.chain(self.store.intermediates.named(&crl.issuer)) {
            if !self.is_separate(signer, crl, question) {
                continue;
            }
            let signed = self
                .check_understood(crl)
                .and_then(|()| self.signer_path(signer, question.goal, None, true))
                .and_then(|_| self.check_crl_link(signer, crl));
            if usable(signed)?.is_ok() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn signer_path(
        &mut self,
        signer: &'a Arc<Certificate>,
        goal: Goal,
        anchor: Option<&Certificate>,
        may_lack_crl: bool,
    ) -> Result<Path> {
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
        let path = self.find_to(signer, goal, anchor);
        self.crl_signers.pop();
        // Revocation is checked last, so a path that fails for want of a CRL is valid in all else.
        path.and_then(|path| match path.result() {
            Err(error) if !(may_lack_crl && error.status == Status::RevocationUnknown) => Err(error),
            _ => Ok(path),
        })
    }

    fn check_separate_signer(
        &mut self,
        signer: &'a Arc<Certificate>,
        delegated: bool,
        question: Question<'a, '_>,
    ) -> Result<()> {
        let (certificate, issuers) = (question.chain[0], &question.chain[1..]);
        // A CA's new certificate is held to no more than the one in the chain. If that is the anchor,
        // the new one is trusted too, or comes from the same issuer.
        let renewed = issuers.iter().position(|issuer| issuer.certifies_same(signer));
        let renews_anchor =
            renewed == Some(issuers.len() - 1) && issuers[issuers.len() - 1].issuer == signer.issuer;
        let is_trusted_copy = renewed.is_some() && self.store.anchors.contains(signer);
        let needs_no_crl =
            renews_anchor || (renewed.is_some() && question.goal.revocation == Revocation::Leaf);
        let any_anchor = is_trusted_copy || (renews_anchor && !signer.is_self_issued());
        let anchor = issuers.last().filter(|_| !any_anchor).map(|anchor| &***anchor);
        let path = self.signer_path(signer, question.goal, anchor, question.to_revoke || needs_no_crl)?;

        // Stricter than RFC 5280, under which any CA could appoint a signer in another's name.
        let in_line = |issuer: &Certificate| {
            let own_key = issuer.subject == signer.subject && !issuer.certifies_same(certificate);
            own_key || issuers.iter().any(|known| known.certifies_same(issuer))
        };
        let appointed = delegated || any_anchor || path.steps.iter().all(|step| in_line(&step.certificate));
        ensure!(appointed, RevocationUnknown, "{signer} was issued by a CA outside the path");
        Ok(())
    }
}
