//! What one list says of a log, and which list to believe where several name it.

use crate::time::Time;

/// In the order of how little a log's SCTs count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// Usable or read-only, and so at least qualified before that.
    Established,
    Qualified,
    Retired,
    Pending,
    Rejected,
}

/// One list's entry for a log.
#[derive(Clone)]
pub struct Listing {
    /// The list's own date. Apple's has none.
    pub published: Option<Time>,
    pub description: String,
    /// A Static CT log.
    pub tiled: bool,
    pub(super) state: State,
    /// When the state began, or will begin.
    pub(super) since: Time,
    pub(super) operator: String,
    /// Each with the end of its time, earliest first.
    pub(super) previous_operators: Vec<(Time, String)>,
}

impl Listing {
    pub fn is_current(&self, time: Time) -> bool {
        match self.state {
            State::Pending | State::Rejected => false,
            State::Qualified => self.since <= time,
            State::Established => true,
            State::Retired => time < self.since,
        }
    }

    pub fn retired_after(&self, timestamp: u64) -> bool {
        self.state == State::Retired && i128::from(timestamp) < self.since.millis().into()
    }

    pub fn operator_at(&self, timestamp: u64) -> &str {
        let then =
            self.previous_operators.iter().find(|(end, _)| i128::from(timestamp) < end.millis().into());
        then.map_or(&self.operator, |(_, name)| name)
    }

    /// Of two listings that are equally new, the greater counts. The tail only makes the order total.
    fn strictness(&self) -> impl Ord {
        let start = self.since.millis();
        let harshness = if self.state == State::Retired { -start } else { start };
        (self.state, harshness, self.tiled, &self.operator, &self.previous_operators)
    }
}

/// The index of the listing that counts, whatever their order: the newest, or in doubt the stricter.
pub fn newest(listings: &[&Listing]) -> Option<usize> {
    let indexed = || listings.iter().enumerate();
    let dated = indexed().filter(|(_, listing)| listing.published.is_some());
    let dated = dated.max_by_key(|(_, listing)| (listing.published, listing.strictness()));

    // An undated list is at least as new as the state that it gives, except that a retirement is
    // announced ahead. So the date of a retirement cannot show that a rejection is outdated.
    let has_rejection = listings.iter().any(|listing| listing.state == State::Rejected);
    let undated = indexed()
        .filter(|(_, listing)| {
            listing.published.is_none() && !(has_rejection && listing.state == State::Retired)
        })
        .max_by_key(|(_, listing)| (listing.since, listing.strictness()));

    match (dated, undated) {
        (Some((_, dated)), Some((index, undated)))
            if Some(undated.since) > dated.published
                || (undated.state > dated.state
                    && (undated.since >= dated.since || dated.state == State::Retired)) =>
        {
            Some(index)
        }
        _ => dated.or(undated).map(|(index, _)| index),
    }
}
