//! Durations and clock times as people write them.

use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp};
use tactus_vm::Millis;

/// Reads `250ms`, `1.5s`, `10m`, `1h 30m` or `90d`.
pub(crate) fn parse_duration(text: &str) -> Result<Millis, String> {
    let plain = if text.trim() == "0" { "0s".to_owned() } else { text.trim().to_lowercase() };
    let with_days = |_| plain.parse::<Span>()?.to_duration(SpanRelativeTo::days_are_24_hours());
    let duration = plain.parse::<SignedDuration>().or_else(with_days);
    match duration {
        Ok(duration) if duration.is_negative() => Err(format!("`{text}` is negative")),
        Ok(duration) if duration.subsec_nanos() % 1_000_000 != 0 => {
            Err(format!("`{text}` is not a whole number of milliseconds"))
        }
        Ok(duration) => Ok(Millis(duration.as_millis().try_into().unwrap_or(i64::MAX))),
        Err(_) => Err(format!("`{text}` is not a time with its unit, such as 250ms, 1.5s, 10m or 2h")),
    }
}

/// What a wall clock shows, as the machine counts it.
pub(crate) fn wall_clock(shown: DateTime) -> Millis {
    Millis(shown.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_millis() as i64)
}

pub(crate) fn wall_clock_now(zone: &TimeZone) -> Millis {
    let now = Timestamp::now();
    Millis(now.as_millisecond() + i64::from(zone.to_offset(now).seconds()) * 1_000)
}

/// As `2000-01-01 08:30:00.250`.
pub(crate) fn show_wall_clock(local: Millis) -> String {
    let at = Timestamp::from_millisecond(local.0).unwrap_or(Timestamp::MAX);
    Offset::UTC.to_datetime(at).strftime("%Y-%m-%d %H:%M:%S%.3f").to_string()
}

pub(crate) fn show_system_time(time: std::time::SystemTime) -> String {
    show_utc(Millis(Timestamp::try_from(time).unwrap_or_default().as_millisecond()))
}

/// As the wall clock showed it.
pub(crate) fn show_utc(time: Millis) -> String {
    let at = Timestamp::from_millisecond(time.0).unwrap_or(Timestamp::MAX);
    show_wall_clock(wall_clock(TimeZone::system().to_datetime(at)))
}
