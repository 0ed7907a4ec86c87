//! Instants, as certificates, logs and callers give them.

use core::fmt;
use core::time::Duration;

use der::DateTime;

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::quote;

pub const DAY: i64 = 86_400;

/// `DateTime` starts in 1970. The calendar repeats every 400 years, so earlier dates are shifted.
const SHIFT_YEARS: u16 = 2000;
const SHIFT_SECONDS: i64 = 5 * 146_097 * DAY;

/// Milliseconds since 1970, within the years 0 to 9999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(i64);

impl Time {
    pub const FIRST: Self = Self(-62_167_219_200_000);
    /// 99991231235959Z, which RFC 5280 4.1.2.5 reads as "never expires".
    pub const NEVER: Self = Self(253_402_300_799_000);

    pub fn now() -> Result<Self> {
        crate::platform::clock_millis()
            .filter(|millis| (0..=Self::NEVER.0).contains(millis))
            .map(Self)
            .ok_or_else(|| error!(InvalidArgument, "there is no clock, or it is not set; give the time"))
    }

    pub fn from_seconds(seconds: i64) -> Result<Self> {
        let range = Self::FIRST.seconds()..=Self::NEVER.seconds();
        ensure!(
            range.contains(&seconds),
            InvalidArgument,
            "the time {seconds} is not in the years 0 to 9999; it counts seconds"
        );
        Ok(Self(seconds * 1000))
    }

    /// The first or the last time for one that is out of range.
    pub fn nearest(millis: i64) -> Self {
        Self(millis.clamp(Self::FIRST.0, Self::NEVER.0))
    }

    pub fn millis(self) -> i64 {
        self.0
    }

    pub fn seconds(self) -> i64 {
        self.0.div_euclid(1000)
    }

    /// Whether the second `last` is over. X.509 periods include their last second.
    pub fn is_past(self, last: Self) -> bool {
        self.seconds() > last.seconds()
    }

    /// 366 if a 29 February comes before the same date next year, and otherwise 365.
    pub fn days_to_next_year(self) -> i64 {
        let month_and_day = |time: Self| time.date().map(|(date, _)| (date.month(), date.day()));
        if month_and_day(self) == month_and_day(Self(self.0 + 365 * DAY * 1000)) { 365 } else { 366 }
    }

    /// The date, and the years by which it is shifted.
    fn date(self) -> Option<(DateTime, u16)> {
        let (seconds, shift) = match self.seconds() {
            early @ ..0 => (early + SHIFT_SECONDS, SHIFT_YEARS),
            seconds => (seconds, 0),
        };
        Some((DateTime::from_unix_duration(Duration::from_secs(seconds.unsigned_abs())).ok()?, shift))
    }

    /// From the digits `YYYYMMDDHHMMSS`.
    pub fn from_digits(digits: &[u8]) -> Option<Self> {
        let (&[century, year, month, day, hour, minute, second], []) = digits.as_chunks::<2>() else {
            return None;
        };
        let year = u16::from(two_digits(century)?) * 100 + u16::from(two_digits(year)?);
        let (year, shift) = match year {
            ..1970 => (year + SHIFT_YEARS, SHIFT_SECONDS),
            _ => (year, 0),
        };
        let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(two_digits);
        let date = DateTime::new(year, month?, day?, hour?, minute?, second?).ok()?;
        Some(Self((i64::try_from(date.unix_duration().as_secs()).ok()? - shift) * 1000))
    }

    /// As `from_rfc3339`, or a date for its midnight in UTC.
    pub fn from_date_or_time(text: &str) -> Result<Self> {
        Self::from_rfc3339(&format!("{text}T00:00:00Z")).or_else(|_| Self::from_rfc3339(text))
    }

    pub fn from_rfc3339(text: &str) -> Result<Self> {
        parse_rfc3339(text.as_bytes())
            .filter(|time| (Self::FIRST..=Self::NEVER).contains(time))
            .ok_or_else(|| error!(Malformed, "{} is not a time like 2025-03-01T00:00:00Z", quote(text)))
    }
}

fn two_digits([tens, ones]: [u8; 2]) -> Option<u8> {
    (tens.is_ascii_digit() && ones.is_ascii_digit()).then(|| (tens - b'0') * 10 + ones - b'0')
}

fn parse_rfc3339(text: &[u8]) -> Option<Time> {
    let (date, mut rest) = text.split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b't' | b' ', _, _, b':', _, _, b':', _, _] = date else {
        return None;
    };
    let digits: Vec<u8> = date.iter().copied().filter(u8::is_ascii_digit).collect();
    let mut millis = Time::from_digits(&digits)?.0;
    if let [b'.', fraction @ ..] = rest {
        let count = fraction.iter().take_while(|c| c.is_ascii_digit()).count();
        let places = fraction[..count].iter().zip([100, 10, 1]);
        millis += places.map(|(digit, unit)| i64::from(digit - b'0') * unit).sum::<i64>();
        rest = fraction.get(count..).filter(|_| count > 0)?;
    }
    let offset_minutes = match *rest {
        [b'Z' | b'z'] => 0,
        [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] => {
            let hours = two_digits([h1, h2]).filter(|hours| *hours < 24)?;
            let minutes = two_digits([m1, m2]).filter(|minutes| *minutes < 60)?;
            (i64::from(hours) * 60 + i64::from(minutes)) * if sign == b'-' { -1 } else { 1 }
        }
        _ => return None,
    };
    Some(Time(millis - offset_minutes * 60_000))
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some((date, shift)) = self.date() else {
            return write!(f, "{} seconds after 1970", self.seconds());
        };
        let (year, month, day) = (date.year() - shift, date.month(), date.day());
        let (hour, minute, second) = (date.hour(), date.minutes(), date.seconds());
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_on_both_sides_of_1970_round_trip() {
        for (text, seconds) in [
            ("0000-01-01T00:00:00Z", -62_167_219_200),
            ("1950-01-01T00:00:00Z", -631_152_000),
            ("1969-12-31T23:59:59Z", -1),
            ("2024-02-29T12:00:00Z", 1_709_208_000),
            ("9999-12-31T23:59:59Z", 253_402_300_799),
        ] {
            let time = Time::from_rfc3339(text).unwrap();
            assert_eq!((time.seconds(), time.to_string().as_str()), (seconds, text));
        }
    }

    #[test]
    fn offsets_and_fractions_count() {
        assert_eq!(Time::from_rfc3339("1970-01-01T01:30:00.25+01:30"), Ok(Time(250)));
        assert_eq!(Time::from_rfc3339("1969-12-31t23:00:01-01:00"), Ok(Time(1000)));
    }

    #[test]
    fn impossible_times_are_refused() {
        for text in [
            "2023-02-29T00:00:00Z",
            "2023-01-01T24:00:00Z",
            "2023-01-01T00:00:00",
            "2023-01-01",
            "2023-01-01T00:00:00.Z",
            "+023-01-01T00:00:00Z",
        ] {
            assert!(Time::from_rfc3339(text).is_err(), "{text}");
        }
    }
}
