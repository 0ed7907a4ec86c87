//! What CRLs say about one certificate (RFC 5280 6.3).

use alloc::sync::Arc;

use super::crl_scope::{self, Coverage};
use super::crl_signer::{Authenticator, Question};
use super::inquiry::{Inquiry, UNUSED};
use crate::base::error::{Error, Result};
use crate::base::features;
use crate::base::prelude::*;
use crate::base::sorting::{sort_by, sort_by_key};
use crate::base::time::Time;
use crate::context::{Chain, Context};
use crate::x509::distribution_point::ALL_REASONS;
use crate::x509::{Certificate, Crl, Revoked, oids};

/// The outcome for a certificate that no CRL revokes or puts in doubt.
pub enum Cover {
    Vouched,
    /// With what is missing. An OCSP response may make up for it.
    Lacking(Error),
}

/// What one usable complete CRL, with its delta, says about a certificate.
struct Statement<'a> {
    /// The delta, or else the complete CRL.
    newest: &'a Crl,
    signer: &'a Certificate,
    reasons: u16,
    /// The certificate's entry, if it is listed. A later CRL may lift it, if it is a hold.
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
    error!(Revoked, "it was revoked at {} ({:?}) by the {crl}", revoked.date, revoked.reason)
}

fn check_current(crl: &Crl, time: Time) -> Result<()> {
    ensure!(crl.this_update <= time, RevocationUnknown, "it was issued after the time of the check");
    // RFC 5280 5.1.2.5. Without it, an old CRL could be replayed for ever.
    let next_update = crl.next_update.ok_or_else(|| error!(RevocationUnknown, "it has no nextUpdate"))?;
    ensure!(!time.is_past(next_update), RevocationUnknown, "it is out of date since {next_update}");
    Ok(())
}

/// As `check_current`, without the cost of a message.
fn is_current(crl: &Crl, time: Time) -> bool {
    crl.this_update <= time && crl.next_update.is_some_and(|next_update| !time.is_past(next_update))
}

/// Firmware builds have no Unicode tables, so they cannot tell whether two names outside ASCII are equal.
/// A CRL that lists the serial number under such a name may be this CA's, and so the status is unknown.
fn check_no_other_spelling(context: &mut Context, certificate: &Certificate) -> Result<()> {
    if features::STD.built {
        return Ok(());
    }
    for crl in context.crls.iter() {
        context.comparisons.spend_on_supplied(1)?;
        let own = &certificate.issuer;
        ensure!(
            crl.issuers_listing(&certificate.serial)
                .all(|name| name == own || (name.comparable && own.comparable)),
            RevocationUnknown,
            "the {crl} has its serial number, under a name that this build cannot compare with its issuer's"
        );
    }
    Ok(())
}

/// Whether any CRL for the certificate has its serial number, authentic or not.
pub fn may_be_listed(context: &mut Context, certificate: &Certificate) -> Result<bool> {
    check_no_other_spelling(context, certificate)?;
    let lists = |crl: &Arc<Crl>| crl.find(&certificate.issuer, &certificate.serial).is_some();
    match crl_scope::covering(context, certificate) {
        Ok(covering) => Ok(covering.iter().any(|coverage| lists(coverage.crl))),
        // Its distribution points cannot be read. That matters only if some CRL may revoke it.
        Err(error) => Ok(error.unless_fatal().map(|_| context.crls.named(&certificate.issuer).any(lists))?),
    }
}

/// Fails if a CRL revokes the first certificate of `chain`. Unlike `consult`, it asks for none that vouches.
pub fn check_listing<'a>(context: &mut Context<'a>, chain: &Chain<'a>, inquiry: Inquiry) -> Result<()> {
    let crls = crl_scope::covering(context, chain[0])?;
    let question = Question { chain, inquiry, separate_signers: true, to_revoke: false };
    check_not_listed(context, &crls, question)?;
    weigh(context, &crls, question).map(drop)
}

/// `chain` runs from the certificate in question to the anchor.
pub fn consult<'a>(context: &mut Context<'a>, chain: &Chain<'a>, inquiry: Inquiry) -> Result<Cover> {
    let crls = crl_scope::covering(context, chain[0])?;
    let question = Question { chain, inquiry, separate_signers: true, to_revoke: false };
    check_not_listed(context, &crls, question)?;
    check_no_other_spelling(context, chain[0])?;
    // When the certificate is itself on a CRL signer's path, CRLs that its own CA signed are tried
    // first. Otherwise each of several signers would need the path of every other.
    if !context.crl_signers.is_empty()
        && let Cover::Vouched = weigh(context, &crls, Question { separate_signers: false, ..question })?
    {
        return Ok(Cover::Vouched);
    }
    weigh(context, &crls, question)
}

/// RFC 5280 3.3: a revocation is for good, so a CRL proves it even when it is out of date.
fn check_not_listed<'a>(
    context: &mut Context<'a>,
    crls: &[Coverage<'a>],
    question: Question<'a, '_>,
) -> Result<()> {
    let (certificate, mut outcome) = (question.chain[0], Ok(()));
    let mut signers = Authenticator::new(Question { to_revoke: true, ..question });
    for coverage in crls {
        let crl = &**coverage.crl;
        let in_force = |revoked: &Revoked| revoked.date.min(crl.this_update) <= question.inquiry.time;
        let Some(revoked) = crl.find(&certificate.issuer, &certificate.serial).filter(in_force) else {
            continue;
        };
        // A hold counts only while its CRL is current. Later CRLs may lift it, so `weigh` decides.
        if revoked.is_removal() || (revoked.is_hold() && !is_current(crl, question.inquiry.time)) {
            continue;
        }
        if let Err(error) = signers.authenticate(context, coverage) {
            let error = error.unless_fatal()?;
            if error.is_unsupported() {
                outcome = Err(error!(
                    RevocationUnknown,
                    "the {crl} lists it, and cannot be checked: {}", error.message
                ));
            }
            let why = &error.message;
            context.warn(UNUSED, format!("the {crl} lists {certificate}, and was not used: {why}"));
            // The CRL is genuine, but its signer is not on this path. Ignoring it would let a
            // peer escape its revocation by sending a cross-certificate.
            if signers.has_signer_elsewhere(context, coverage.crl)? {
                outcome =
                    Err(error!(RevocationUnknown, "the {crl} lists it, and is signed under another path"));
            }
        } else if revoked.is_permanent() {
            return Err(revocation(revoked, crl));
        }
    }
    outcome
}

/// Whether current CRLs cover every reason for revocation. One that has the certificate on hold is an error.
fn weigh<'a>(context: &mut Context<'a>, crls: &[Coverage<'a>], question: Question<'a, '_>) -> Result<Cover> {
    let (certificate, time) = (question.chain[0], question.inquiry.time);
    let (mut deltas, mut complete): (Vec<&Coverage>, Vec<_>) =
        crls.iter().partition(|coverage| coverage.crl.delta_base.is_some());
    deltas.retain(|delta| is_current(delta.crl, time));
    sort_by(&mut deltas, |a, b| b.crl.number.cmp(&a.crl.number));
    // Those of a CA's other keys come last, as each costs a search for its signer.
    sort_by_key(&mut complete, |coverage| {
        !question.chain[1].may_be_key(coverage.crl.authority_key_id.as_ref())
    });
    // Without a hold to weigh, the first CRLs that cover all reasons settle it.
    let is_listed =
        crls.iter().any(|coverage| coverage.crl.find(&certificate.issuer, &certificate.serial).is_some());

    // A complete CRL from before every delta's base has no delta, which spares a search for one.
    let oldest_base = deltas.iter().map(|delta| &delta.crl.delta_base).min();

    let mut signers = Authenticator::new(question);
    let (mut statements, mut covered, mut unusable) = (Vec::new(), 0, None);
    for coverage in complete {
        let deltas =
            if oldest_base.is_some_and(|base| *base <= coverage.crl.number) { &deltas[..] } else { &[] };
        let is_hopeless = deltas.is_empty() && !is_current(coverage.crl, time);
        if (!is_listed && coverage.reasons & !covered == 0) || (is_hopeless && unusable.is_some()) {
            continue;
        }
        match read_crl(context, coverage, deltas, &mut signers) {
            Ok(statement) => {
                covered |= statement.reasons;
                statements.push(statement);
            }
            Err(error) => {
                let error = error.unless_fatal()?;
                unusable.get_or_insert_with(|| error.within(coverage.crl));
            }
        }
    }
    for statement in &statements {
        let is_lifted = || statements.iter().any(|later| later.held.is_none() && later.supersedes(statement));
        if let Some(held) = statement.held.filter(|_| !is_lifted()) {
            return Err(revocation(held, statement.newest));
        }
    }
    Ok(Cover::Lacking(match (covered, unusable) {
        (ALL_REASONS, _) => return Ok(Cover::Vouched),
        (_, Some(error)) => error!(RevocationUnknown, "no usable CRL covers it: {}", error.message),
        (0, None) => crl_scope::why_none_covers(context.crls, certificate),
        (_, None) => error!(RevocationUnknown, "its CRLs cover only some reasons for revocation"),
    }))
}

/// Reads one complete CRL, with the first usable one of `deltas`, which are current.
fn read_crl<'a>(
    context: &mut Context<'a>,
    coverage: &Coverage<'a>,
    deltas: &[&Coverage<'a>],
    signers: &mut Authenticator<'a, '_>,
) -> Result<Statement<'a>> {
    let (certificate, complete) = (signers.question.chain[0], &**coverage.crl);
    let mut deltas =
        deltas.iter().map(|delta| delta.crl).filter(|delta| crl_scope::updates(delta, complete)).peekable();

    // 6.3.3 (a)(1): a delta keeps an old CRL in use, where the CA has announced deltas.
    let announced = [&certificate.signed, &complete.signed]
        .iter()
        .any(|signed| signed.item(oids::FRESHEST_CRL).is_some());
    let current = check_current(complete, signers.question.inquiry.time);
    if !announced || deltas.peek().is_none() {
        current.clone()?;
    }
    let signer = signers.authenticate(context, coverage)?;
    let mut delta = None;
    for candidate in deltas {
        // 6.3.3 (h): the same key signs both, though its alternative key may have changed between them.
        match signers.authenticate(context, &Coverage { crl: candidate, ..*coverage }) {
            Ok(delta_signer) if delta_signer.certifies_same(signer) => {
                delta = Some(&**candidate);
                break;
            }
            Ok(_) => {}
            Err(error) => _ = error.unless_fatal()?,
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
