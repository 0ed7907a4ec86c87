//! What OCSP responses say about one certificate (RFC 6960 3.2 and 4.2.2.1).

use super::inquiry::{Inquiry, UNUSED};
use super::ocsp_signer::{Authority, Responders, authenticate};
use crate::base::error::{Error, Result};
use crate::base::time::Time;
use crate::context::{Chain, Context};
use crate::x509::{CertStatus, Certificate, OcspAnswer, Revoked, extensions, oids};

/// How far a responder's clock may be ahead of ours.
const SKEW_SECONDS: i64 = 300;
/// The TLS extensions by which a server staples: status_request and status_request_v2.
const STAPLING_EXTENSIONS: [u64; 2] = [5, 17];

/// The outcome for a certificate that no response revokes.
pub enum Word {
    Good,
    /// With the reason, if any response was about the certificate or could not be read.
    None(Option<Error>),
    /// A response calls it revoked, with an algorithm that cannot be checked here. Nothing can vouch for it.
    InDoubt(Error),
}

/// Whether the chain has OCSP must-staple (RFC 7633 4.2). In a CA, the extension binds the certificates
/// below it. One that cannot be parsed counts as must-staple.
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
pub fn may_be_revoked(context: &Context, certificate: &Certificate, issuer: Option<&Certificate>) -> bool {
    let mut answers =
        context.ocsp.readable.iter().flat_map(|response| response.answers_for(certificate, issuer));
    answers.any(says_revoked)
}

fn check_begun(answer: OcspAnswer, time: Time) -> Result<()> {
    let this_update = answer.this_update;
    ensure!(
        this_update.seconds() - time.seconds() <= SKEW_SECONDS,
        RevocationUnknown,
        "it is not valid before {this_update}"
    );
    Ok(())
}

fn check_not_over(answer: OcspAnswer, time: Time) -> Result<()> {
    match answer.next_update.filter(|next_update| time.is_past(*next_update)) {
        Some(next_update) => bail!(RevocationUnknown, "it is out of date since {next_update}"),
        None => Ok(()),
    }
}

/// Whether a `good` whose thisUpdate has come is still fresh enough.
fn check_still_vouches(answer: OcspAnswer, inquiry: Inquiry) -> Result<()> {
    let age = inquiry.time.seconds() - answer.this_update.seconds();
    match inquiry.greatest_ocsp_age {
        Some(most) => {
            ensure!(age <= most.into(), RevocationUnknown, "it is {age} seconds old, and {most} are allowed")
        }
        // RFC 5019 4. Without it, an old response could be replayed for ever.
        None => ensure!(answer.next_update.is_some(), RevocationUnknown, "it has no nextUpdate"),
    }
    check_not_over(answer, inquiry.time)
}

fn revocation(revoked: Revoked) -> Error {
    error!(Revoked, "it was revoked at {} ({:?}), says an OCSP response", revoked.date, revoked.reason)
}

/// What the authentic answers about one certificate add up to.
#[derive(Default)]
struct Tally {
    revoked: Option<Revoked>,
    /// The latest hold without a nextUpdate, with its thisUpdate. Only a later `good` ends it.
    open_hold: Option<(Time, Revoked)>,
    latest_good: Option<Time>,
    is_vouched_for: bool,
}

impl Tally {
    /// Fails with the reason why the answer neither vouches nor revokes.
    fn add(&mut self, answer: OcspAnswer, authority: Authority, inquiry: Inquiry) -> Result<()> {
        let time = inquiry.time;
        match (answer.status, authority) {
            (CertStatus::Unknown, _) => bail!(RevocationUnknown, "the responder does not know it"),
            (CertStatus::Good, Authority::OnlyToRevoke(why)) => return Err(why),
            (CertStatus::Good, Authority::Full) => {
                check_begun(answer, time)?;
                self.latest_good = self.latest_good.max(Some(answer.this_update));
                check_still_vouches(answer, inquiry)?;
                self.is_vouched_for = true;
            }
            (CertStatus::Revoked(hold), _) if hold.is_hold() && answer.next_update.is_none() => {
                check_begun(answer, time)?;
                if self.open_hold.is_none_or(|(known, _)| known < answer.this_update) {
                    self.open_hold = Some((answer.this_update, hold));
                }
            }
            (CertStatus::Revoked(revoked), _) => {
                // As with CRLs, a revocation is for good, and a hold only while it is current.
                if revoked.is_hold() || time < revoked.date {
                    check_begun(answer, time)?;
                }
                if revoked.is_hold() {
                    check_not_over(answer, time)?;
                }
                self.revoked.get_or_insert(revoked);
            }
        }
        Ok(())
    }
}

/// Goes through every answer about the first certificate of `chain`. `Err` if one revokes it.
fn hear<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    inquiry: Inquiry,
    responders: Responders,
) -> Result<Word> {
    let (responses, certificate) = (context.ocsp, chain[0]);
    let (mut tally, mut unusable, mut doubt) = (Tally::default(), None, None);
    for response in &responses.readable {
        context.comparisons.spend_on_supplied(response.entry_count())?;
        // Once for the response, as a peer may repeat an entry thousands of times.
        let mut authority = None;
        for answer in response.answers_for(certificate, Some(chain[1])) {
            let added = answer.clone().and_then(|answer| {
                let authority = authority
                    .get_or_insert_with(|| authenticate(context, response, chain, inquiry, responders));
                tally.add(answer, authority.clone()?, inquiry)
            });
            if let Some(revoked) = tally.revoked {
                return Err(revocation(revoked));
            }
            let Err(error) = added else { continue };
            let error = error.unless_fatal()?;
            let why = &error.message;
            if answer.is_err() {
                context.warn(
                    "ocsp-unreadable",
                    format!("an OCSP response about {certificate} cannot be read: {why}"),
                );
            } else if says_revoked(answer) && error.is_unsupported() {
                doubt = Some(error!(
                    RevocationUnknown,
                    "an OCSP response calls it revoked, and cannot be checked: {why}"
                ));
            } else if says_revoked(answer) {
                context.warn(
                    UNUSED,
                    format!("an OCSP response calls {certificate} revoked, and was not used: {why}"),
                );
            }
            unusable.get_or_insert(error);
        }
    }
    if let Some((since, hold)) = tally.open_hold {
        if tally.latest_good <= Some(since) {
            return Err(revocation(hold));
        }
        context.warn(
            UNUSED,
            format!("an OCSP response has {certificate} on hold, and a later one calls it good"),
        );
    }
    Ok(match doubt {
        Some(doubt) => Word::InDoubt(doubt),
        None if tally.is_vouched_for => Word::Good,
        None => Word::None(unusable.or_else(|| responses.unreadable.first().cloned())),
    })
}

/// `Err` if an authentic response revokes the first certificate of `chain`, whatever others say.
pub fn consult<'a>(context: &mut Context<'a>, chain: &Chain<'a>, inquiry: Inquiry) -> Result<Word> {
    hear(context, chain, inquiry, Responders::WithDelegates(check_delegate_not_revoked))
}

/// RFC 6960 4.2.2.2.1. `chain` starts at the delegate, which needs nothing to vouch for it.
fn check_delegate_not_revoked<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    inquiry: Inquiry,
) -> Result<()> {
    let delegate = chain[0];
    if delegate.signed.item(oids::OCSP_NO_CHECK).is_none() {
        if let Word::InDoubt(doubt) = hear(context, chain, inquiry, Responders::IssuerOnly)? {
            return Err(doubt);
        }
    } else if may_be_revoked(context, delegate, Some(chain[1])) {
        context.warn(
            UNUSED,
            format!("an OCSP response calls {delegate} revoked, but that responder has nocheck"),
        );
    }
    Ok(())
}
