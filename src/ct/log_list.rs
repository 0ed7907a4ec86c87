//! The v3 log list.

use serde_json::Value;

use super::Log;
use super::json::{self, JsonField, field};
use super::listing::{Directions, Listing, State};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::{escape, quote};
use crate::base::time::Time;
use crate::platform::HashSet;

pub fn parse(bytes: &[u8]) -> Result<(Option<Time>, Vec<Log>)> {
    let list = json::parse(bytes)?;
    let published = field(&list, "log_list_timestamp").optional(JsonField::time)?;
    let (mut logs, mut ids) = (Vec::new(), HashSet::<_>::default());
    for operator in field(&list, "operators").list(JsonField::object)? {
        let name = field(operator, "name").text()?;
        for (key, tiled) in [("logs", false), ("tiled_logs", true)] {
            for (number, entry) in (1..).zip(field(operator, key).list_or_empty(JsonField::object)?) {
                limits::CT_LOGS.check(logs.len() + 1)?;
                let log = parse_log(entry, name, tiled, published).and_then(|log| match ids.insert(log.id) {
                    true => Ok(log),
                    false => bail!(Malformed, "its key is listed twice"),
                });
                logs.push(log.within(format_args!("entry {number} of the {key} of {}", quote(name)))?);
            }
        }
    }
    Ok((published, logs))
}

fn parse_log(entry: &Value, operator: &str, tiled: bool, published: Option<Time>) -> Result<Log> {
    let mut previous_operators = field(entry, "previous_operators").list_or_empty(|previous| {
        let previous = previous.object()?;
        Ok((field(previous, "end_time").time()?, escape(field(previous, "name").text()?)))
    })?;
    previous_operators.sort();
    let state = field(entry, "state").optional(parse_state)?.flatten();
    let address = |name| field(entry, if tiled { name } else { "url" }).text().ok().map(escape);
    let interval = |name| field(field(entry, "temporal_interval").object().ok()?, name).time().ok();
    let directions = Directions {
        state: state.map(|(name, ..)| name),
        url: address("monitoring_url"),
        submission_url: address("submission_url"),
        interval: interval("start_inclusive").zip(interval("end_exclusive")),
    };
    let (state, since) = state.map_or((State::Pending, Time::FIRST), |(_, state, since)| (state, since));
    let listing = Listing {
        published,
        description: escape(field(entry, "description").optional(JsonField::text)?.unwrap_or_default()),
        tiled,
        state,
        since,
        operator: escape(operator),
        previous_operators,
        directions,
    };
    let mmd = field(entry, "mmd").optional(JsonField::number)?.unwrap_or(Log::USUAL_MMD);
    let log = Log::new(&field(entry, "key").bytes()?.into(), mmd, Some(listing));
    ensure!(field(entry, "log_id").hash()? == log.id, Malformed, "its log_id is not the hash of its key");
    Ok(log)
}

/// The state's name, its meaning, and since when the log is in it.
/// One that we do not know counts as little as pending.
fn parse_state(state: JsonField) -> Result<Option<(&'static str, State, Time)>> {
    const STATES: [(&str, State); 6] = [
        ("pending", State::Pending),
        ("qualified", State::Qualified),
        ("usable", State::Established),
        ("readonly", State::Established),
        ("retired", State::Retired),
        ("rejected", State::Rejected),
    ];
    let state = state.object()?;
    let mut named = STATES.into_iter().filter(|(name, _)| state.get(name).is_some());
    let Some((name, known)) = named.next() else {
        return Ok(None);
    };
    ensure!(named.next().is_none(), Malformed, "it has two states");
    Ok(Some((name, known, field(field(state, name).object()?, "timestamp").time()?)))
}
