//! Whether a CRL is authentic (RFC 5280 6.3.3 (f) and (g)).
//!
//! Most CRLs are signed by a certificate of the path in question, which is valid already. Any
//! other signer is called separate here, and needs a path of its own.

use alloc::sync::Arc;

use super::crl_scope::Coverage;
use super::inquiry::{Inquiry, Revocation};
use crate::base::error::{Result, Status};
use crate::base::limits;
use crate::base::prelude::*;
use crate::context::{Chain, Context};
use crate::input::Kind;
use crate::x509::{Certificate, Crl, oids};

const UNDERSTOOD: [&[u8]; 4] =
    [oids::ISSUING_DISTRIBUTION_POINT, oids::DELTA_CRL_INDICATOR, oids::CRL_NUMBER, oids::AUTHORITY_KEY_ID];

/// The certificate whose status is wanted.
#[derive(Clone, Copy)]
pub(super) struct Question<'a, 'q> {
    /// From that certificate to the anchor, valid in all else.
    pub chain: &'q Chain<'a>,
    pub inquiry: Inquiry<'q>,
    /// Whether signers outside the chain are tried.
    pub separate_signers: bool,
    /// Whether the CRL is wanted as proof of a revocation. Then it is enough that its signer is not
    /// known to be revoked, as a missing CRL must not undo a revocation.
    pub to_revoke: bool,
}

/// Whether a certificate from outside the chain is worth trying as the CRL's signer. A second
/// certificate for a CA of the chain is tried only if it has a new alternative key. If it had none,
/// a CRL whose alternative signature was removed would pass under it.
fn is_separate(context: &Context, signer: &Certificate, crl: &Crl, question: Question) -> bool {
    let mut same_in_chain = question.chain.iter().filter(|known| known.certifies_same(signer));
    signer.may_be_key(crl.authority_key_id.as_ref())
        && same_in_chain.all(|known| context.link_check.adds_key(signer, known))
}

fn check_understood(context: &Context, crl: &Crl) -> Result<()> {
    crl.signed
        .unknown_critical(|id| UNDERSTOOD.contains(&id) || context.link_check.understands(Kind::Crl, id))?;
    crl.check_entries()
}

fn check_crl_link<'a>(context: &mut Context<'a>, signer: &'a Certificate, crl: &'a Arc<Crl>) -> Result<()> {
    // A CA without keyUsage may sign CRLs. Any other certificate needs keyUsage with cRLSign.
    let is_ca = signer.is_ca() || (signer.version == 1 && context.store.anchors.contains(signer));
    ensure!(
        signer.key_usage.map_or(is_ca, |usage| usage.crl_sign()),
        KeyUsage,
        "the keyUsage of {signer} lacks cRLSign"
    );
    context.crl_link(signer, crl)?.result()
}

/// What a separate signer is asked to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// Appointed by the CAs of the certificate's path.
    InLine,
    /// Named by the certificate as its cRLIssuer.
    Delegated,
    /// Valid under any anchor.
    Elsewhere,
}

/// Authenticates CRLs for one question. A CA may have thousands, and each signer's path is looked for once.
pub(super) struct Authenticator<'a, 'q> {
    pub question: Question<'a, 'q>,
    judged: Vec<(&'a Arc<Certificate>, Standing, Result<()>)>,
}

impl<'a, 'q> Authenticator<'a, 'q> {
    pub fn new(question: Question<'a, 'q>) -> Self {
        Self { question, judged: Vec::new() }
    }

    fn check_standing(
        &mut self,
        context: &mut Context<'a>,
        signer: &'a Arc<Certificate>,
        standing: Standing,
    ) -> Result<()> {
        let known =
            self.judged.iter().find(|(known, as_what, _)| Arc::ptr_eq(known, signer) && *as_what == standing);
        if let Some((_, _, outcome)) = known {
            return outcome.clone();
        }
        let outcome = match standing {
            Standing::Elsewhere => signer_path(context, signer, self.question.inquiry, None, true).map(drop),
            _ => check_separate_signer(context, signer, standing == Standing::Delegated, self.question),
        };
        self.judged.push((signer, standing, outcome.clone()));
        outcome
    }

    /// The certificate that may sign this CRL, did, and has a path to the anchor.
    pub fn authenticate(
        &mut self,
        context: &mut Context<'a>,
        coverage: &Coverage<'a>,
    ) -> Result<&'a Certificate> {
        let (crl, question) = (coverage.crl, self.question);
        check_understood(context, crl)?;
        // A certificate may sign the CRL that covers it only if it names itself as its cRLIssuer.
        let in_chain = |has_key_id: bool| {
            let fits = move |signer: &&&Arc<Certificate>| {
                signer.subject == crl.issuer && signer.may_be_key(crl.authority_key_id.as_ref()) == has_key_id
            };
            question.chain[usize::from(!coverage.delegated)..]
                .iter()
                .filter(fits)
                .map(|signer| (*signer, false))
        };
        let others = context.named(&crl.issuer).take_while(|_| question.separate_signers);
        let others = others.map(|(signer, _)| (signer, true));

        let standing = if coverage.delegated { Standing::Delegated } else { Standing::InLine };
        let mut failure = None;
        for (signer, is_outside) in in_chain(true).chain(others).chain(in_chain(false)) {
            let mut trusted = Ok(());
            if is_outside {
                context.comparisons.spend_on_supplied(1)?;
                if !is_separate(context, signer, crl, question) {
                    continue;
                }
                trusted = self.check_standing(context, signer, standing);
            }
            match trusted.and_then(|()| check_crl_link(context, signer, crl)) {
                Ok(()) => return Ok(signer),
                Err(error) => failure = Some(error.unless_fatal()?.or_earlier(failure)),
            }
        }
        Err(failure.unwrap_or_else(|| error!(RevocationUnknown, "its signer's certificate is missing")))
    }

    /// Whether the verifier itself knows a signer of the CRL with a valid path of any kind.
    pub fn has_signer_elsewhere(&mut self, context: &mut Context<'a>, crl: &'a Arc<Crl>) -> Result<bool> {
        // Another root of the same name is another CA, with serial numbers of its own.
        let trusted =
            context.store.anchors.named(&crl.issuer).iter().filter(|anchor| !anchor.is_self_issued());
        for signer in trusted.chain(context.store.intermediates.named(&crl.issuer)) {
            if !is_separate(context, signer, crl, self.question) {
                continue;
            }
            let signed = check_understood(context, crl)
                .and_then(|()| self.check_standing(context, signer, Standing::Elsewhere))
                .and_then(|()| check_crl_link(context, signer, crl));
            match signed {
                Ok(()) => return Ok(true),
                Err(error) => _ = error.unless_fatal()?,
            }
        }
        Ok(false)
    }
}

/// The certificates of a valid path for a separate signer. With `may_lack_crl`, it is enough that
/// none of them is known to be revoked.
fn signer_path<'a>(
    context: &mut Context<'a>,
    signer: &'a Arc<Certificate>,
    inquiry: Inquiry,
    anchor: Option<&Certificate>,
    may_lack_crl: bool,
) -> Result<Vec<Arc<Certificate>>> {
    let circular = context.crl_signers.iter().any(|pending| pending.der() == signer.der());
    ensure!(!circular, RevocationUnknown, "the status of {signer} depends on itself");
    limits::CRL_SIGNER_DEPTH.check(context.crl_signers.len() + 1)?;
    context.crl_signers.push(signer);
    let path = inquiry.signer_paths.find(context, signer, anchor, inquiry);
    context.crl_signers.pop();
    let path = path?;
    match path.verdict {
        Err(error) if !(may_lack_crl && error.status == Status::RevocationUnknown) => Err(error),
        _ => Ok(path.certificates),
    }
}

/// A separate signer needs a valid path to the same anchor, and has to be appointed: named by the
/// certificate as its cRLIssuer, or certified by CAs of the certificate's own path.
fn check_separate_signer<'a>(
    context: &mut Context<'a>,
    signer: &'a Arc<Certificate>,
    delegated: bool,
    question: Question<'a, '_>,
) -> Result<()> {
    let (certificate, issuers) = (question.chain[0], &question.chain[1..]);
    // The signer may be a renewed certificate of a CA in the chain, with the same name and key. It then
    // needs a CRL only if the one in the chain does. If it renews the anchor, it cannot have a path to
    // that anchor, so it has to be an anchor itself, or have a valid path through the same issuer.
    let renewed = issuers.iter().position(|issuer| issuer.certifies_same(signer));
    let renews_anchor =
        renewed == Some(issuers.len() - 1) && issuers[issuers.len() - 1].issuer == signer.issuer;
    let is_trusted_copy = renewed.is_some() && context.store.anchors.contains(signer);
    let needs_no_crl = renews_anchor || (renewed.is_some() && question.inquiry.mode == Revocation::Leaf);
    let any_anchor = is_trusted_copy || (renews_anchor && !signer.is_self_issued());
    let anchor = issuers.last().filter(|_| !any_anchor).map(|anchor| &***anchor);
    let path = signer_path(context, signer, question.inquiry, anchor, question.to_revoke || needs_no_crl)?;

    // Stricter than RFC 5280, under which any CA could appoint a signer in another's name.
    let in_line = |issuer: &Certificate| {
        let own_key = issuer.subject == signer.subject && !issuer.certifies_same(certificate);
        own_key || issuers.iter().any(|known| known.certifies_same(issuer))
    };
    let appointed = delegated || any_anchor || path.iter().all(|step| in_line(step));
    ensure!(appointed, RevocationUnknown, "{signer} was issued by a CA outside the path");
    Ok(())
}
