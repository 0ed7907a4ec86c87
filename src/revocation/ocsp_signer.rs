//! Whether an OCSP response is authentic (RFC 6960 4.2.2.2).
//!
//! Less is asked of a response that revokes than of one that vouches. A forged `revoked` can only
//! lock someone out, so a conventional signature is enough for it even under a hybrid issuer.

use alloc::sync::Arc;

use super::crl_status;
use super::inquiry::Inquiry;
use crate::base::error::{Error, Result, Within};
use crate::context::{Chain, Context};
use crate::crypto::same_key;
use crate::input::Kind;
use crate::x509::{Certificate, OcspResponse, oids};

const UNDERSTOOD_IN_DELEGATE: [&[u8]; 6] = [
    oids::BASIC_CONSTRAINTS,
    oids::KEY_USAGE,
    oids::EXTENDED_KEY_USAGE,
    oids::SUBJECT_ALT_NAME,
    oids::CERTIFICATE_POLICIES,
    oids::OCSP_NO_CHECK,
];

/// Who may sign a response. A delegate is an OCSP responder that the issuer has certified for OCSPSigning.
#[derive(Clone, Copy)]
pub(super) enum Responders {
    /// For a delegate's own status, which would otherwise depend on itself.
    IssuerOnly,
    WithDelegates(NotRevoked),
}

/// Checks that no response revokes the first certificate of a chain.
type NotRevoked = for<'a> fn(&mut Context<'a>, &Chain<'a>, Inquiry) -> Result<()>;

/// What an authentic response is good for.
#[derive(Clone)]
pub(super) enum Authority {
    Full,
    /// With the reason why it cannot vouch.
    OnlyToRevoke(Error),
}

/// `issuers` runs from the CA in question to the anchor.
fn check_delegate<'a>(
    context: &mut Context<'a>,
    delegate: &'a Arc<Certificate>,
    issuers: &Chain<'a>,
    inquiry: Inquiry,
    check_not_revoked: NotRevoked,
) -> Result<()> {
    ensure!(delegate.issuer == issuers[0].subject, RevocationUnknown, "it was not issued by {}", issuers[0]);
    let is_appointed = delegate.purposes()?.is_some_and(|purposes| purposes.contains(&oids::OCSP_SIGNING));
    ensure!(is_appointed, Purpose, "its extKeyUsage lacks OCSPSigning");
    let may_sign =
        delegate.key_usage.is_none_or(|usage| usage.digital_signature() || usage.non_repudiation());
    ensure!(may_sign, KeyUsage, "its keyUsage lacks digitalSignature");
    delegate.validity.check(inquiry.time)?;
    delegate.signed.unknown_critical(|id| {
        UNDERSTOOD_IN_DELEGATE.contains(&id) || context.link_check.understands(Kind::Certificate, id)
    })?;
    let link = context.delegate_link(issuers[0], delegate)?;
    if !link.proves_issuer() {
        link.result()?;
    }
    // It needs no status of its own, but a CRL that revokes it is believed, even with nocheck.
    let chain = [&[delegate], issuers].concat();
    if crl_status::may_be_listed(context, delegate)? {
        crl_status::check_listing(context, &chain, inquiry)?;
    }
    check_not_revoked(context, &chain, inquiry)
}

/// Tries one signer: the issuer itself, or else a delegate. `chain` starts at the certificate in question.
fn authority_of<'a>(
    context: &mut Context<'a>,
    signer: &'a Arc<Certificate>,
    response: &'a OcspResponse,
    chain: &Chain<'a>,
    inquiry: Inquiry,
    responders: Responders,
) -> Result<Authority> {
    let (certificate, issuer) = (chain[0], chain[1]);
    let is_delegate = !Arc::ptr_eq(signer, issuer);
    let mut appointment = Ok(());
    if let (true, Responders::WithDelegates(not_revoked)) = (is_delegate, responders) {
        check_delegate(context, signer, &chain[1..], inquiry, not_revoked)
            .within(format_args!("its signer, {signer}"))?;
        appointment = context.delegate_link(issuer, signer)?.result();
    }
    let signature = context.response_link(signer, response)?;
    if !signature.proves_issuer() {
        signature.result()?;
    }

    let may_vouch = || {
        appointment.within(format_args!("its signer, {signer}"))?;
        signature.result()?;
        let mut own_keys =
            [Some(&certificate.key[..]), certificate.signed.item(oids::ALT_KEY).map(|item| &item.value[..])]
                .into_iter()
                .flatten();
        ensure!(
            !is_delegate || !own_keys.any(|key| same_key(&signer.key, key)),
            RevocationUnknown,
            "no certificate vouches for itself"
        );
        // OCSP has no alternative signature, so whoever can forge a conventional one could answer `good`.
        ensure!(
            !context.link_check.signs_twice(issuer) || (is_delegate && signature.is_post_quantum()),
            NotPostQuantum,
            "under a hybrid issuer, only a delegate with a post-quantum key can vouch"
        );
        Ok(())
    };
    Ok(may_vouch().map_or_else(Authority::OnlyToRevoke, |()| Authority::Full))
}

/// The best that any signer named by the response gives it.
pub(super) fn authenticate<'a>(
    context: &mut Context<'a>,
    response: &'a OcspResponse,
    chain: &Chain<'a>,
    inquiry: Inquiry,
    responders: Responders,
) -> Result<Authority> {
    let (issuer, store, mut best, mut failure) = (chain[1], context.store, None, None);
    // RFC 6960 4.2.1: a responder need not enclose its certificate.
    let supplied = context.offered.iter().chain(store.intermediates.iter()).chain(store.anchors.iter());
    let others = matches!(responders, Responders::WithDelegates(_))
        .then(|| response.certificates.iter().chain(supplied));
    for (index, signer) in [issuer].into_iter().chain(others.into_iter().flatten()).enumerate() {
        context.comparisons.spend_on_supplied(1)?;
        let is_enclosed = index <= response.certificates.len();
        let may_be_appointed =
            || signer.issuer == issuer.subject && signer.signed.item(oids::EXTENDED_KEY_USAGE).is_some();
        // A copy of the issuer's certificate is no delegate, whatever its purposes.
        let is_candidate =
            index == 0 || ((is_enclosed || may_be_appointed()) && !signer.certifies_same(issuer));
        if !is_candidate || !response.names_as_signer(signer) {
            continue;
        }
        context.steps.spend(1)?;
        match authority_of(context, signer, response, chain, inquiry, responders) {
            Ok(Authority::Full) => return Ok(Authority::Full),
            Ok(limited) => best = best.or(Some(limited)),
            Err(error) => failure = Some(error.unless_fatal()?.or_earlier(failure)),
        }
    }
    best.ok_or_else(|| {
        failure.unwrap_or_else(|| {
            error!(
                RevocationUnknown,
                "its signer is not the issuer, nor enclosed, nor among the certificates given"
            )
        })
    })
}
