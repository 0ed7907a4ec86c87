//! What one list says of a log, and which list to believe where several name it.

use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::time::Time;

/// A log's state in a log list, from the most trusted to the least.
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
    /// The log's former operators, each with the time at which it handed the log on, earliest first.
    pub(super) previous_operators: Vec<(Time, String)>,
    pub directions: Directions,
}

/// What a monitor needs to find a log. No verdict depends on it, so a field that cannot be read is left
/// out.
#[derive(Clone, Default)]
pub struct Directions {
    /// The name of the log's state in the list.
    pub state: Option<&'static str>,
    /// The URL from which tree heads and entries are fetched.
    pub url: Option<String>,
    pub submission_url: Option<String>,
    /// The log takes certificates that expire from the first time to before the second.
    pub interval: Option<(Time, Time)>,
}

impl Listing {
    pub fn operator(&self) -> &str {
        &self.operator
    }

    /// The origin of a Static CT log, which is the first line of its checkpoints and the name of its key.
    pub fn origin(&self) -> Option<&str> {
        let url = self.directions.submission_url.as_ref().filter(|_| self.tiled)?;
        Some(url.split_once("://").map_or(url.as_str(), |(_, rest)| rest).trim_end_matches('/'))
    }

    /// Whether the log is qualified, usable or read-only at `time`, which the CT policies call current.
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

    pub(super) fn fingerprint(&self) -> Fingerprint {
        let period = |(time, operator): (&Time, &String)| {
            Fingerprint::new().with(time.millis().to_be_bytes()).with(operator)
        };
        period((&self.since, &self.operator))
            .with(self.published.unwrap_or(Time::FIRST).millis().to_be_bytes())
            .with([self.state as u8, self.tiled.into()])
            .with_set(self.previous_operators.iter().map(|(end, operator)| period((end, operator))))
    }

    /// Orders listings that are equally new, so that the strictest wins. The last fields only break ties.
    fn strictness(&self) -> impl Ord {
        let start = self.since.millis();
        let harshness = if self.state == State::Retired { -start } else { start };
        (self.state, harshness, self.tiled, &self.operator, &self.previous_operators)
    }
}

/// The index of the listing that counts, whatever their order: the strictest of those that no other
/// is known to be newer than.
pub fn newest(listings: &[&Listing]) -> Option<usize> {
    // A list is at least as new as a state that it gives, except that a retirement is announced ahead.
    let began = |listing: &&Listing| (listing.state != State::Retired).then_some(listing.since);
    let newest_state = listings.iter().filter_map(began).max();
    let newest_list = listings.iter().filter_map(|listing| listing.published.or(began(listing))).max();
    let is_outdated = |listing: &Listing| match listing.published {
        Some(published) => Some(published) < newest_list,
        None => Some(listing.since) < newest_state,
    };
    (0..listings.len()).max_by_key(|index| (!is_outdated(listings[*index]), listings[*index].strictness()))
}
