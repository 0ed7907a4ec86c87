//! What OCSP responses say about one certificate (RFC 6960 3.2 and 4.2.2).
//!
//! Less is asked of a response that revokes than of one that vouches. A forged `revoked` can only
//! lock someone out, so a conventional signature is enough for it even under a hybrid issuer.

use alloc::sync::Arc;

use super::crl_status;
use super::inquiry::Inquiry;
use crate::context::{Chain, Context, Origin};
use crate::crypto::same_key;
use crate::error::{Error, Result, Within};
use crate::input::Kind;
use crate::time::Time;
use crate::x509::{CertStatus, Certificate, OcspAnswer, OcspResponse, extensions, oids};

/// How far a responder's clock may be ahead of ours.
const SKEW_SECONDS: i64 = 300;
/// The TLS extensions by which a server staples: status_request and status_request_v2.
const STAPLING_EXTENSIONS: [u64; 2] = [5, 17];
const UNDERSTOOD_IN_DELEGATE: [&[u8]; 6] = [
    oids::BASIC_CONSTRAINTS,
    oids::KEY_USAGE,
    oids::EXTENDED_KEY_USAGE,
    oids::SUBJECT_ALT_NAME,
    oids::CERTIFICATE_POLICIES,
    oids::OCSP_NO_CHECK,
];

/// What an authentic response is good for.
enum Authority {
    Full,
    /// With the reason why it cannot vouch.
    OnlyToRevoke(Error),
}

/// The outcome for a certificate that no response revokes.
pub enum Word {
    Good,
    /// With the reason, if any response was about the certificate or could not be read.
    None(Option<Error>),
    /// A response calls it revoked, with an algorithm that cannot be checked here. Nothing can vouch for it.
    InDoubt(Error),
}

/// RFC 7633 4.2: a CA's promise binds what is below it. One that cannot be read counts as made.
pub fn promises_staple(chain: &Chain) -> bool {
    let mut promises = chain.iter().filter_map(|certificate| certificate.signed.item(oids::TLS_FEATURE));
    promises.any(|item| {
        extensions::parse_tls_features(&item.value)
            .map_or(true, |features| features.iter().any(|feature| STAPLING_EXTENSIONS.contains(feature)))
    })
}

fn says_revoked(answer: &Result<OcspAnswer>) -> bool {
    matches!(answer, Ok(OcspAnswer { status: CertStatus::Revoked(_), .. }))
}

/// Whether any response calls it revoked, authentic or not.
pub fn may_be_revoked(context: &Context, certificate: &Certificate) -> bool {
    let mut answers =
        context.ocsp.readable.iter().flat_map(|response| response.answers_for(certificate, None));
    answers.any(says_revoked)
}

fn check_current(answer: OcspAnswer, time: Time) -> Result<()> {
    let OcspAnswer { this_update, next_update, .. } = answer;
    ensure!(
        this_update.seconds() - time.seconds() <= SKEW_SECONDS,
        RevocationUnknown,
        "it is not valid before {this_update}"
    );
    // RFC 5019 4. Without it, an old response could be replayed for ever.
    let next_update = next_update.ok_or_else(|| error!(RevocationUnknown, "it has no nextUpdate"))?;
    ensure!(!time.is_past(next_update), RevocationUnknown, "it is out of date since {next_update}");
    Ok(())
}

/// RFC 6960 4.2.2.2. `issuers` runs from the CA in question to the anchor.
fn check_delegate<'a>(
    context: &mut Context<'a>,
    delegate: &'a Arc<Certificate>,
    issuers: &Chain<'a>,
    inquiry: Inquiry,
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
    let link = context.certificate_link(issuers[0], delegate, Origin::Unknown)?;
    if !link.proves_issuer() {
        link.result()?;
    }
    // It needs no status of its own, but a CRL that revokes it is believed, even with nocheck.
    if crl_status::may_be_listed(context, delegate)? {
        crl_status::check_listing(context, &[&[delegate], issuers].concat(), inquiry)?;
    }
    Ok(())
}

/// Tries one signer: the issuer itself, or else a delegate. `chain` starts at the certificate in question.
fn authority_of<'a>(
    context: &mut Context<'a>,
    signer: &'a Arc<Certificate>,
    response: &'a OcspResponse,
    chain: &Chain<'a>,
    inquiry: Inquiry,
) -> Result<Authority> {
    let (certificate, issuer) = (chain[0], chain[1]);
    let is_delegate = !Arc::ptr_eq(signer, issuer);
    let mut appointment = Ok(());
    if is_delegate {
        check_delegate(context, signer, &chain[1..], inquiry).within(format_args!("its signer, {signer}"))?;
        appointment = context.certificate_link(issuer, signer, Origin::Unknown)?.result();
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
fn authenticate<'a>(
    context: &mut Context<'a>,
    response: &'a OcspResponse,
    chain: &Chain<'a>,
    inquiry: Inquiry,
) -> Result<Authority> {
    let (issuer, mut best, mut failure) = (chain[1], None, None);
    // A copy of the issuer's certificate is no delegate, whatever its purposes.
    let enclosed = response.certificates.iter().filter(|other| !other.certifies_same(issuer));
    for signer in [issuer].into_iter().chain(enclosed).filter(|signer| response.names_as_signer(signer)) {
        context.steps.spend(1)?;
        match authority_of(context, signer, response, chain, inquiry) {
            Ok(Authority::Full) => return Ok(Authority::Full),
            Ok(limited) => best = best.or(Some(limited)),
            Err(error) => failure = Some(error.unless_fatal()?.or_earlier(failure)),
        }
    }
    best.ok_or_else(|| {
        failure.unwrap_or_else(|| error!(RevocationUnknown, "its signer is neither the issuer nor enclosed"))
    })
}

/// `Err` if an authentic response revokes the first certificate of `chain`, whatever others say.
pub fn consult<'a>(context: &mut Context<'a>, chain: &Chain<'a>, inquiry: Inquiry) -> Result<Word> {
    let (responses, time) = (context.ocsp, inquiry.time);
    let (mut is_vouched_for, mut unusable, mut doubt) = (false, None, None);
    for response in &responses.readable {
        context.comparisons.spend(response.entry_count())?;
        for answer in response.answers_for(chain[0], Some(chain[1])) {
            let judged = answer
                .clone()
                .and_then(|answer| Ok((answer, authenticate(context, response, chain, inquiry)?)));
            let vouches = match judged {
                Err(error) if error.is_unsupported() && says_revoked(answer) => {
                    let why = &error.message;
                    doubt = Some(error!(
                        RevocationUnknown,
                        "an OCSP response calls it revoked, and cannot be checked: {why}"
                    ));
                    Err(error)
                }
                Err(error) => Err(error.unless_fatal()?),
                Ok((answer, authority)) => match (answer.status, authority) {
                    (CertStatus::Good, Authority::Full) => check_current(answer, time),
                    (CertStatus::Good, Authority::OnlyToRevoke(why)) => Err(why),
                    (CertStatus::Unknown, _) => {
                        Err(error!(RevocationUnknown, "the responder does not know it"))
                    }
                    (CertStatus::Revoked(revoked), _) => {
                        // As with CRLs, a revocation is for good, and a hold only while it is current.
                        let current = check_current(answer, time);
                        let has_begun = revoked.date.min(answer.this_update) <= time;
                        ensure!(
                            current.is_err() && (revoked.is_hold() || !has_begun),
                            Revoked,
                            "it was revoked at {} ({:?}), says an OCSP response",
                            revoked.date,
                            revoked.reason
                        );
                        current
                    }
                },
            };
            is_vouched_for |= vouches.is_ok();
            unusable = unusable.or(vouches.err());
        }
    }
    Ok(match doubt {
        Some(doubt) => Word::InDoubt(doubt),
        None if is_vouched_for => Word::Good,
        None => Word::None(unusable.or_else(|| responses.unreadable.clone())),
    })
}
