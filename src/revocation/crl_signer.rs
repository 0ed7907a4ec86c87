//! Whether a CRL is authentic (RFC 5280 6.3.3 (f) and (g)).
//!
//! Most CRLs are signed by a certificate of the path in question, which is valid already. Any
//! other signer is called separate here, and needs a path of its own.

use alloc::sync::Arc;

use super::crl_scope::Coverage;
use super::inquiry::{Inquiry, Revocation};
use crate::context::{Chain, Context};
use crate::error::{Result, Status};
use crate::input::Kind;
use crate::limits;
use crate::prelude::*;
use crate::sorting::sort_by_key;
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

/// Whether a certificate from outside the chain is worth trying as the CRL's signer. Another
/// certificate for a key of the chain is only if it has a new alternative key: one that merely
/// lacks the old would let a stripped CRL vouch.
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
    // A key that is not a CA's has to be certified for CRLs in so many words.
    let is_ca = signer.is_ca() || (signer.version == 1 && context.store.anchors.contains(signer));
    ensure!(
        signer.key_usage.map_or(is_ca, |usage| usage.crl_sign()),
        KeyUsage,
        "the keyUsage of {signer} lacks cRLSign"
    );
    context.crl_link(signer, crl)?.result()
}

/// The certificate that may sign this CRL, did, and has a path to the anchor.
pub(super) fn authenticate<'a>(
    context: &mut Context<'a>,
    coverage: &Coverage<'a>,
    question: Question<'a, '_>,
) -> Result<&'a Certificate> {
    let crl = coverage.crl;
    check_understood(context, crl)?;
    // A certificate vouches for itself only where its issuer appointed it to.
    let in_chain = question.chain[usize::from(!coverage.delegated)..]
        .iter()
        .filter(|certificate| certificate.subject == crl.issuer);
    let mut candidates: Vec<_> = in_chain.map(|certificate| (*certificate, false)).collect();
    let others = context.store.anchors.named(&crl.issuer).iter().chain(context.untrusted(&crl.issuer));
    for other in others.filter(|_| question.separate_signers) {
        context.steps.spend(1)?;
        if is_separate(context, other, crl, question) {
            candidates.push((other, true));
        }
    }
    sort_by_key(&mut candidates, |(signer, _)| !signer.may_be_key(crl.authority_key_id.as_ref()));

    let mut failure = None;
    for (signer, separate) in candidates {
        let trusted = if separate {
            check_separate_signer(context, signer, coverage.delegated, question)
        } else {
            Ok(())
        };
        match trusted.and_then(|()| check_crl_link(context, signer, crl)) {
            Ok(()) => return Ok(signer),
            Err(error) => failure = Some(error.unless_fatal()?.or_earlier(failure)),
        }
    }
    Err(failure.unwrap_or_else(|| error!(RevocationUnknown, "its signer's certificate is missing")))
}

/// Whether the verifier itself knows a signer of the CRL with a valid path of any kind.
pub(super) fn has_signer_elsewhere<'a>(
    context: &mut Context<'a>,
    crl: &'a Arc<Crl>,
    question: Question<'a, '_>,
) -> Result<bool> {
    // Another root of the same name is another CA, with serial numbers of its own.
    let trusted = context.store.anchors.named(&crl.issuer).iter().filter(|anchor| !anchor.is_self_issued());
    for signer in trusted.chain(context.store.intermediates.named(&crl.issuer)) {
        if !is_separate(context, signer, crl, question) {
            continue;
        }
        let signed = check_understood(context, crl)
            .and_then(|()| signer_path(context, signer, question.inquiry, None, true))
            .and_then(|_| check_crl_link(context, signer, crl));
        match signed {
            Ok(()) => return Ok(true),
            Err(error) => _ = error.unless_fatal()?,
        }
    }
    Ok(false)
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
    // A CA's new certificate is held to no more than the one in the chain. If that is the anchor,
    // the new one is trusted too, or comes from the same issuer.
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
