//! The v3 log list.

use std::collections::HashSet;

use serde_json::Value;

use super::Log;
use super::json::{self, Field, field};
use crate::error::{Result, Within};
use crate::limits;
use crate::text::{escape, quote};
use crate::time::Time;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Pending, rejected, or none that we know.
    Untrusted,
    /// Before this time, it was pending.
    Qualified(Time),
    /// Usable or read-only, and so at least qualified before that.
    Established,
    Retired(Time),
}

#[derive(Clone)]
pub struct Listing {
    pub published: Option<Time>,
    pub description: String,
    /// A Static CT log.
    pub tiled: bool,
    state: State,
    operator: String,
    /// Each with the end of its time, earliest first.
    previous_operators: Vec<(Time, String)>,
}

impl Listing {
    pub fn is_current(&self, time: Time) -> bool {
        match self.state {
            State::Untrusted => false,
            State::Qualified(since) => since <= time,
            State::Established => true,
            State::Retired(since) => time < since,
        }
    }

    pub fn retired_after(&self, timestamp: u64) -> bool {
        matches!(self.state, State::Retired(since) if i128::from(timestamp) < since.millis().into())
    }

    pub fn operator_at(&self, timestamp: u64) -> &str {
        let then =
            self.previous_operators.iter().find(|(end, _)| i128::from(timestamp) < end.millis().into());
        then.map_or(&self.operator, |(_, name)| name)
    }
}

pub fn parse(bytes: &[u8]) -> Result<(Option<Time>, Vec<Log>)> {
    let list = json::parse(bytes)?;
    let published = field(&list, "log_list_timestamp").optional(Field::time)?;
    let (mut logs, mut ids) = (Vec::new(), HashSet::new());
    for operator in field(&list, "operators").list(Field::object)? {
        let name = field(operator, "name").text()?;
        for (key, tiled) in [("logs", false), ("tiled_logs", true)] {
            for (number, entry) in (1..).zip(field(operator, key).list_or_empty(Field::object)?) {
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
    let listing = Listing {
        published,
        description: escape(field(entry, "description").optional(Field::text)?.unwrap_or_default()),
        tiled,
        state: field(entry, "state").optional(parse_state)?.unwrap_or(State::Untrusted),
        operator: escape(operator),
        previous_operators,
    };
    let mmd = field(entry, "mmd").optional(Field::number)?.unwrap_or(Log::USUAL_MMD);
    let log = Log::new(&field(entry, "key").bytes()?.into(), mmd, Some(listing));
    ensure!(field(entry, "log_id").hash()? == log.id, Malformed, "its log_id is not the hash of its key");
    Ok(log)
}

fn parse_state(state: Field) -> Result<State> {
    let state = state.object()?;
    let mut named = ["pending", "qualified", "usable", "readonly", "retired", "rejected"]
        .into_iter()
        .filter(|name| state.get(name).is_some());
    let Some(name) = named.next() else {
        return Ok(State::Untrusted);
    };
    ensure!(named.next().is_none(), Malformed, "it has two states");
    let since = field(field(state, name).object()?, "timestamp").time()?;
    Ok(match name {
        "qualified" => State::Qualified(since),
        "usable" | "readonly" => State::Established,
        "retired" => State::Retired(since),
        _ => State::Untrusted,
    })
}
