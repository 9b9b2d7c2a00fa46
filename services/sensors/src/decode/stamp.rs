//! Times: the calendar, and the stamps by which a recording is paced.

use super::HOUR;
use super::fields::Fields;
use super::frame::Frame;

const DAY: f64 = 24.0 * HOUR;

/// When a line was sent. The date is left out, since many sentences have none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub(crate) by: Timekeeper,
    time_of_day: f64,
}

/// Whose clock a stamp is from. Two clocks in one log may be hours apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timekeeper {
    Logger,
    Talker([u8; 2]),
}

impl Stamp {
    pub(super) fn of(frame: &Frame<'_>) -> Option<Self> {
        let logged = from_tags(frame.tags)
            .or_else(|| from_prefix(frame.prefix))
            .or_else(|| from_suffix(frame.suffix))
            .or_else(|| from_shore_network(&frame.fields));
        match logged {
            Some(seconds) => Some(Self { by: Timekeeper::Logger, time_of_day: seconds % DAY }),
            None => Self::of_receiver(&frame.fields),
        }
    }

    /// A receiver's clock runs on through a void fix, so the status does not matter here.
    fn of_receiver(fields: &Fields<'_>) -> Option<Self> {
        let number = match fields.kind() {
            "RMC" | "GGA" | "GNS" | "ZDA" => 1,
            "GLL" => 5,
            _ => return None,
        };
        let by = Timekeeper::Talker(fields.talker()?.as_bytes().try_into().ok()?);
        Some(Self { by, time_of_day: fields.time_of_day(number).ok()?? })
    }

    /// Seconds after `earlier`, by the shorter way round midnight.
    pub(crate) fn since(self, earlier: Self) -> f64 {
        (self.time_of_day - earlier.time_of_day + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0
    }
}

fn from_tags(tags: &[u8]) -> Option<f64> {
    str::from_utf8(tags).ok()?.split(',').find_map(|tag| unix_time(tag.strip_prefix("c:")?))
}

/// A Unix time, or `hh:mm:ss` as in an ISO 8601 date.
fn from_prefix(prefix: &[u8]) -> Option<f64> {
    let mut words = str::from_utf8(prefix).ok()?.split(|c| !matches!(c, '0'..='9' | '.' | ':'));
    words.find_map(|word| unix_time(word.trim_end_matches(':')).or_else(|| clock_time(word)))
}

/// Shore stations add fields after the checksum, of which the last is a Unix time.
fn from_suffix(suffix: &[u8]) -> Option<f64> {
    unix_time(str::from_utf8(suffix).ok()?.rsplit([',', ';', ' ', '\t']).next()?)
}

/// `$PGHP,1,year,month,day,hour,minute,second,millisecond` dates the sentence after it.
fn from_shore_network(fields: &Fields<'_>) -> Option<f64> {
    if fields.kind() != "PGHP" || fields.text(1) != "1" {
        return None;
    }
    let part = |number| fields.text(number).parse::<u32>().ok();
    seconds_of_day(part(5)?, part(6)?, f64::from(part(7)?) + f64::from(part(8)?) / 1000.0)
}

/// In seconds or milliseconds, which the number of digits tells apart.
fn unix_time(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok()?;
    [value, value / 1000.0].into_iter().find(|seconds| (1e9..1e10).contains(seconds))
}

fn clock_time(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    seconds_of_day(parts.next()?.parse().ok()?, parts.next()?.parse().ok()?, parts.next()?.parse().ok()?)
}

/// A leap second is allowed.
pub(super) fn seconds_of_day(hour: u32, minute: u32, second: f64) -> Option<f64> {
    let exists = hour < 24 && minute < 60 && (0.0..61.0).contains(&second);
    exists.then(|| super::tidy(f64::from(hour * 3600 + minute * 60) + second))
}

/// Seconds from 1970 to the start of a day in 1980 to 2099. A year of two digits is 1980 to 2079.
pub(super) fn midnight_of(year: u32, month: u32, day: u32) -> Option<f64> {
    let year = match year {
        0..80 => year + 2000,
        80..100 => year + 1900,
        1980..2100 => year,
        _ => return None,
    };
    // In this span every fourth year is a leap year.
    let february = if year.is_multiple_of(4) { 29 } else { 28 };
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (past, rest) = months.split_at_checked(month.checked_sub(1)? as usize)?;
    if !(1..=*rest.first()?).contains(&day) {
        return None;
    }
    let days = (year - 1970) * 365 + (year - 1969) / 4 + past.iter().sum::<u32>() + day - 1;
    Some(f64::from(days) * DAY)
}
