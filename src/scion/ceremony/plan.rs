//! The text file from which a TRC is drafted: lines of `name = value`. docs/scion-isd.md lists the names.

use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::DAY;
use crate::input;

const NAMES: [&str; 13] = [
    "isd",
    "base",
    "description",
    "core",
    "authoritative",
    "quorum",
    "no-trust-reset",
    "not-before",
    "not-after",
    "validity",
    "grace-period",
    "votes",
    "remove",
];

/// The settings of a plan that have not been taken yet, each with its line number.
pub struct Plan(Vec<(usize, &'static str, String)>);

impl Plan {
    pub fn parse(file: &[u8]) -> Result<Self> {
        limits::TRC_PLAN_BYTES.check(file.len())?;
        let text = input::decode_text(file)?;
        let text = str::from_utf8(&text).map_err(|_| error!(Malformed, "it is not UTF-8 text"))?;
        let mut settings = Vec::new();
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r']).map(str::trim)) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let Some((name, value)) = line.split_once('=').filter(|(_, value)| !value.trim().is_empty())
            else {
                bail!(Malformed, "line {number} is not like name = value");
            };
            let Some(name) = NAMES.into_iter().find(|known| *known == name.trim()) else {
                bail!(Malformed, "line {number}: {} is none of {}", quote(name.trim()), NAMES.join(", "));
            };
            ensure!(
                settings.iter().all(|(_, known, _)| *known != name),
                Malformed,
                "line {number}: {name} is set twice"
            );
            ensure!(
                !value.contains(|c: char| c.is_control() && c != '\t'),
                Malformed,
                "line {number} has a control character"
            );
            settings.push((number, name, value.trim().into()));
        }
        Ok(Self(settings))
    }

    pub fn take<T>(&mut self, name: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        let Some(place) = self.0.iter().position(|(_, known, _)| *known == name) else { return Ok(None) };
        let (number, _, value) = self.0.remove(place);
        read(&value).within(format_args!("line {number}: {name}")).map(Some)
    }

    /// Fails if a setting has not been taken, since it would have no effect on this kind of TRC.
    pub fn finish(self, kind: &str) -> Result<()> {
        match self.0.first() {
            Some((number, name, _)) => bail!(Malformed, "line {number}: {kind} cannot set {name}"),
            None => Ok(()),
        }
    }
}

pub fn number(text: &str) -> Result<u64> {
    let digits = text.parse().ok().filter(|_| !text.starts_with('+'));
    digits.ok_or_else(|| error!(Malformed, "{} is not a number", quote(text)))
}

pub fn boolean(text: &str) -> Result<bool> {
    text.parse().map_err(|_| error!(Malformed, "{} is neither true nor false", quote(text)))
}

/// Such as 90s, 30m, 12h or 365d.
pub fn seconds(text: &str) -> Result<u32> {
    let in_unit =
        |(unit, length): (char, i64)| number(text.strip_suffix(unit)?).ok()?.checked_mul(length as u64);
    let seconds = [('s', 1), ('m', 60), ('h', 3600), ('d', DAY)].into_iter().find_map(in_unit);
    seconds
        .and_then(|seconds| seconds.try_into().ok())
        .ok_or_else(|| error!(Malformed, "{} is not a duration like 12h or 365d", quote(text)))
}

/// Items between spaces or commas.
pub fn list<T>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    text.split([' ', '\t', ',']).filter(|item| !item.is_empty()).map(read).collect()
}
