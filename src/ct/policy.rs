//! How many SCTs, from which logs, a certificate needs.

use alloc::collections::{BTreeMap, BTreeSet};

use super::check::{Judged, Source};
use super::listing::Listing;
use super::{Logs, Sct};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::merkle::Hash;
use crate::x509::Validity;

/// How many SCTs a certificate needs, and from which logs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    #[default]
    One,
    Chrome,
    Apple,
}

/// A valid SCT from a listed log that is current, or retired after it issued the SCT.
struct Vote<'a> {
    sct: &'a Sct,
    source: Source,
    listing: &'a Listing,
    /// The log's operator when it issued the SCT, as `Operators::identify` names it.
    operator: String,
    current: bool,
}

/// A set of SCTs in which each log counts once.
struct Tally<'a> {
    logs: BTreeSet<Hash>,
    logs_by_operator: BTreeMap<&'a str, usize>,
    has_current: bool,
}

impl<'a> Tally<'a> {
    fn of(votes: &'a [Vote], counts: impl Fn(&Vote) -> bool) -> Self {
        let mut tally = Self { logs: BTreeSet::new(), logs_by_operator: BTreeMap::new(), has_current: false };
        for vote in votes.iter().filter(|vote| counts(vote)) {
            if tally.logs.insert(vote.sct.log_id) {
                *tally.logs_by_operator.entry(&vote.operator).or_default() += 1;
                tally.has_current |= vote.current;
            }
        }
        tally
    }
}

impl Policy {
    pub fn name(self) -> &'static str {
        match self {
            Self::One => "one",
            Self::Chrome => "chrome",
            Self::Apple => "apple",
        }
    }

    pub fn check(self, logs: &Logs, scts: &[Judged], validity: Validity, time: Time) -> Result<()> {
        let lifetime = validity.not_after.seconds() - validity.not_before.seconds();
        let votes = || scts.iter().filter_map(|judged| vote(logs, judged, time)).collect::<Vec<_>>();
        match self {
            Self::One => one(scts),
            Self::Chrome => chrome(&votes(), lifetime),
            Self::Apple => apple(&votes(), lifetime),
        }
    }
}

fn vote<'a>(logs: &Logs, judged: &'a Judged, time: Time) -> Option<Vote<'a>> {
    let (sct, listing) = (judged.sct.as_ref()?, judged.log.as_ref()?.listing.as_ref()?);
    let current = listing.is_current(time);
    (judged.outcome.is_ok() && (current || listing.retired_after(sct.timestamp))).then_some(Vote {
        sct,
        source: judged.source,
        listing,
        operator: logs.operators.identify(listing.operator_at(sct.timestamp)),
        current,
    })
}

/// Needs one valid SCT. If there is none, the error is that of the SCT that passed the most checks.
fn one(scts: &[Judged]) -> Result<()> {
    let closeness = |judged: &&Judged| {
        (judged.outcome.is_ok(), judged.signed.is_some(), judged.log.is_some(), judged.sct.is_some())
    };
    let closest =
        scts.iter().rev().max_by_key(closeness).ok_or_else(|| error!(SctAbsent, "it has no SCT"))?;
    closest.outcome.clone().map_err(|error| error.within("it has no valid SCT"))
}

fn chrome(votes: &[Vote], lifetime: i64) -> Result<()> {
    let indexed = |vote: &Vote| !vote.listing.tiled || vote.sct.leaf_index().is_some();
    let embedded = Tally::of(votes, |vote| indexed(vote) && vote.source == Source::Embedded);
    let by_tls = Tally::of(votes, |vote| indexed(vote) && vote.source == Source::Tls && vote.current);
    let needed = if lifetime > 180 * DAY { 3 } else { 2 };
    let (logs, operators, tls_operators) =
        (embedded.logs.len(), embedded.logs_by_operator.len(), by_tls.logs_by_operator.len());
    ensure!(
        (logs >= needed && operators >= 2 && embedded.has_current) || tls_operators >= 2,
        CtPolicy,
        "Chrome's policy needs embedded SCTs from {needed} logs of 2 operators, one log current, or SCTs by TLS from 2 operators; \
         it has embedded ones from {logs} logs of {operators}, and by TLS from {tls_operators}"
    );
    Ok(())
}

fn apple(votes: &[Vote], lifetime: i64) -> Result<()> {
    // Apple includes both ends of the validity period, and rounds up to whole days.
    let days = lifetime / DAY + 1;
    let (needed, most_per_operator) = if days > 180 { (3, 2) } else { (2, 1) };
    let embedded = Tally::of(votes, |vote| vote.source == Source::Embedded);
    let counted: usize = embedded.logs_by_operator.values().map(|logs| most_per_operator.min(*logs)).sum();
    let current = Tally::of(votes, |vote| vote.current).logs.len();
    let has_delivered = votes.iter().any(|vote| vote.current && vote.source != Source::Embedded);
    ensure!(
        (days <= 398 && counted >= needed && embedded.has_current) || (current >= 2 && has_delivered),
        CtPolicy,
        "Apple's policy needs embedded SCTs from {needed} logs, at most {most_per_operator} of an operator and one current, for up to 398 days, \
         or SCTs from 2 current logs, one by TLS or OCSP; it is valid for {days} days, and {counted} embedded ones count"
    );
    let counts = |vote: &&Vote| vote.current || vote.source == Source::Embedded;
    ensure!(
        votes.iter().filter(counts).any(|vote| !vote.listing.tiled),
        CtPolicy,
        "Apple's policy needs an SCT from an RFC 6962 log"
    );
    Ok(())
}
