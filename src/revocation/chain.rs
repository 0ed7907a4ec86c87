//! The revocation status of a whole path, including the trust anchor at its end.

use alloc::sync::Arc;

use super::crl_status::{self, Cover};
use super::inquiry::{Inquiry, Revocation, UNUSED};
use super::ocsp_status::{self, Word};
use crate::base::error::{Result, Status, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::sorting::sort_by_key;
use crate::context::{At, Chain, Checked, Context, Failure, Source};
use crate::link::Origin;
use crate::store::Stapling;
use crate::x509::{Certificate, Crl};

/// `chain` runs from the leaf to the anchor, and is valid in all else. `vouched` is told the index
/// of each certificate that is known not to be revoked. An error comes with its certificate's index,
/// and a revocation anywhere is reported before an unknown status.
pub fn check_chain<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    inquiry: Inquiry,
    mut vouched: impl FnMut(usize),
) -> Checked {
    let covered = match inquiry.mode {
        Revocation::None => 0,
        Revocation::Leaf => 1,
        Revocation::All => usize::MAX,
    };
    let (anchor, mut outcome) = (chain.len() - 1, Ok(()));
    // A staple is about the peer's own certificate, and not about a CRL's signer.
    let stapling = if context.crl_signers.is_empty() { context.stapling } else { Stapling::NotAsked };
    let needs_staple = stapling == Stapling::Required
        || (stapling == Stapling::Asked && ocsp_status::promises_staple(chain));
    let asked = covered.max(usize::from(stapling != Stapling::NotAsked));
    for index in 0..asked.min(anchor) {
        let needs_staple = needs_staple && index == 0;
        match check_one(context, &chain[index..], inquiry, needs_staple, index < covered) {
            Ok(true) => vouched(index),
            Ok(false) => {}
            Err(error) if error.status == Status::RevocationUnknown => {
                outcome = Err(Failure { index, error })
            }
            Err(error) => return Err(Failure { index, error }),
        }
    }
    for index in covered.min(anchor)..anchor {
        warn_if_revoked(context, &chain[index..], index >= asked);
    }
    if anchor < asked {
        check_trusted(context, &mut vec![chain[anchor]], inquiry).at(anchor)?;
    }
    if anchor == 0 && needs_staple {
        check_staple_of_trusted(context, chain[0], inquiry).at(0)?;
    }
    outcome
}

/// Warns if the first certificate of `chain` is called revoked, although the revocation mode leaves it
/// unchecked. Whether that statement is authentic is not checked.
fn warn_if_revoked(context: &mut Context, chain: &Chain, by_responses_too: bool) {
    let (certificate, issuer) = (chain[0], chain[1]);
    let revokes = |crl: &Arc<Crl>| {
        issuer.may_be_key(crl.authority_key_id.as_ref())
            && crl.find(&certificate.issuer, &certificate.serial).is_some_and(|entry| !entry.is_removal())
    };
    if context.crls.named(&certificate.issuer).any(revokes)
        || (by_responses_too && ocsp_status::may_be_revoked(context, certificate, Some(issuer)))
    {
        let message = format!(
            "a CRL or an OCSP response calls {certificate} revoked, but the revocation mode does not cover it"
        );
        context.warn(UNUSED, message);
    }
}

/// A leaf that is itself a trust anchor has no issuer in its path. If it needs a stapled OCSP response,
/// the issuer is looked up here, since the response's signature can be checked only with it.
fn check_staple_of_trusted<'a>(
    context: &mut Context<'a>,
    leaf: &'a Arc<Certificate>,
    inquiry: Inquiry,
) -> Result<()> {
    let mut outcome =
        Err(error!(RevocationUnknown, "it needs a stapled OCSP response, and its issuer is not known"));
    for issuer in issuers_of_trusted(context, leaf, false)? {
        if outcome.is_err() && context.certificate_link(issuer, leaf, Origin::Unknown)?.proves_issuer() {
            outcome = check_one(context, &[leaf, issuer], inquiry, true, false).map(drop);
        }
    }
    outcome
}

/// Weighs OCSP responses and CRLs for the first certificate of `chain`. Says whether one vouches
/// for it, which has to be so if the mode covers it.
fn check_one<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    inquiry: Inquiry,
    needs_staple: bool,
    is_covered: bool,
) -> Result<bool> {
    let word = ocsp_status::consult(context, chain, inquiry)?;
    let has_only_responses = context.crls.is_empty() && !context.ocsp.is_empty();
    let by_crls = if is_covered && !has_only_responses {
        Some(crl_status::consult(context, chain, inquiry)?)
    } else {
        None
    };
    let why = match word {
        Word::Good => return Ok(true),
        Word::InDoubt(doubt) => return Err(doubt),
        Word::None(why) => why.map_or_else(|| "none is about it".into(), |why| why.message.clone()),
    };
    ensure!(!needs_staple, RevocationUnknown, "it needs a stapled OCSP response that vouches for it: {why}");
    match by_crls {
        Some(Cover::Vouched) => Ok(true),
        Some(Cover::Lacking(lack)) if context.ocsp.is_empty() => Err(lack),
        Some(Cover::Lacking(lack)) => {
            bail!(RevocationUnknown, "{}; and no OCSP response vouches for it: {why}", lack.message)
        }
        None if is_covered => bail!(RevocationUnknown, "no OCSP response vouches for it: {why}"),
        None => Ok(false),
    }
}

/// A trusted certificate needs nothing to vouch for it. But an operator may trust an intermediate
/// that its CA has since revoked, so a revocation still counts, by these cases:
///
/// 1. A CRL or an OCSP response of its issuer revokes it.
/// 2. Its issuer is revoked in the same way, and so on upwards. That does not count if the issuer
///    has another certificate which is current, not revoked, and leads to one that is trusted.
///
/// `line` runs from the anchor up to the certificate in question. Says whether that certificate is
/// trusted, or leads to one that is.
fn check_trusted<'a>(
    context: &mut Context<'a>,
    line: &mut Vec<&'a Arc<Certificate>>,
    inquiry: Inquiry,
) -> Result<bool> {
    let certificate = line[line.len() - 1];
    let is_listed = crl_status::may_be_listed(context, certificate)?
        || ocsp_status::may_be_revoked(context, certificate, None);
    let is_trusted = context.store.anchors.contains(certificate);
    let is_root =
        certificate.is_self_issued() && certificate.may_be_key(certificate.authority_key_id.as_ref());
    if is_root && !is_listed {
        return Ok(is_trusted);
    }

    let issuers = issuers_of_trusted(context, certificate, is_listed)?;
    for issuer in issuers.iter().filter(|_| is_listed) {
        let word = ocsp_status::consult(context, &[certificate, issuer], inquiry)?;
        crl_status::check_listing(context, &[certificate, issuer], inquiry)?;
        if let Word::InDoubt(doubt) = word {
            return Err(doubt);
        }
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
        let above = check_trusted(context, line, inquiry).within(format_args!("its issuer, {issuer}"));
        line.pop();
        match above {
            Ok(true) if issuer.validity.check(inquiry.time).is_ok() => return Ok(true),
            Ok(_) => {}
            Err(revoked) => outcome = Err(revoked.unless_fatal()?),
        }
    }
    outcome
}

/// The certificates whose key signed this one, or may have if its signature is too old to check.
/// Certificates from the peer count only if the verifier has none. Otherwise a peer could send another
/// certificate for the issuer's key, and so hide that the known one is revoked.
/// If something calls the certificate revoked (`is_listed`), every CA of the issuer's name is tried,
/// even those whose key identifier does not match.
fn issuers_of_trusted<'a>(
    context: &mut Context<'a>,
    certificate: &'a Certificate,
    is_listed: bool,
) -> Result<Vec<&'a Arc<Certificate>>> {
    let has_key_id = |issuer: &Certificate| issuer.may_be_key(certificate.authority_key_id.as_ref());
    let mut candidates: Vec<_> = context.named(&certificate.issuer).collect();
    sort_by_key(&mut candidates, |(issuer, source)| (*source == Source::Offered, !has_key_id(issuer)));
    let (mut issuers, mut proven, mut knows_one) = (Vec::new(), None::<&Certificate>, false);
    for (issuer, source) in candidates {
        if source == Source::Offered && knows_one {
            break;
        }
        context.look_at(source)?;
        // Only one key made the signature.
        if !has_key_id(issuer) && proven.is_some_and(|proven| !proven.certifies_same(issuer)) {
            continue;
        }
        if !has_key_id(issuer)
            && !is_listed
            && !context.signed_despite_key_id((issuer, source), certificate)?
        {
            continue;
        }
        let origin = if source == Source::Anchor { Origin::Anchored } else { Origin::Unknown };
        let link = context.certificate_link(issuer, certificate, origin)?;
        proven = proven.or(link.proves_issuer().then_some(issuer));
        if link.proves_issuer() || (!link.disproves_issuer() && has_key_id(issuer)) {
            issuers.push(issuer);
            knows_one |= source != Source::Offered;
        }
    }
    Ok(issuers)
}
