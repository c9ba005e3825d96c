//! Time, as the machine is told it.

use std::fmt;
use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

/// A length of time, or a time since the start, in milliseconds. It saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Millis(pub i64);

impl Millis {
    pub const ZERO: Millis = Millis(0);
    pub(crate) const DAY: Millis = Millis(86_400_000);
    pub(crate) const NEVER: Millis = Millis(i64::MAX);

    /// To the nearest millisecond, and never below zero. `None` for NaN.
    pub fn from_seconds(seconds: f64) -> Option<Millis> {
        (!seconds.is_nan()).then(|| Millis(((seconds * 1e3 + 0.5) as i64).max(0)))
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e3
    }
}

impl Add for Millis {
    type Output = Millis;

    fn add(self, other: Millis) -> Millis {
        Millis(self.0.saturating_add(other.0))
    }
}

impl Sub for Millis {
    type Output = Millis;

    fn sub(self, other: Millis) -> Millis {
        Millis(self.0.saturating_sub(other.0))
    }
}

/// As people say it: `250ms`, `1.5s`, `2m 5s`, `3h 20m`.
impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.0 / 1_000;
        match (self.0, seconds / 3_600, seconds / 60 % 60, seconds % 60) {
            (1..1_000, ..) => write!(f, "{}ms", self.0),
            (..60_000, ..) => write!(f, "{}s", self.seconds()),
            (_, 0, minutes, 0) => write!(f, "{minutes}m"),
            (_, 0, minutes, seconds) => write!(f, "{minutes}m {seconds}s"),
            (_, hours, 0, _) => write!(f, "{hours}h"),
            (_, hours, minutes, _) => write!(f, "{hours}h {minutes}m"),
        }
    }
}

/// The time of a beat, on both clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Now {
    /// Since beat 1, by the monotonic clock. Every interval is measured on this.
    pub elapsed: Millis,
    /// What a clock on the plant's wall shows, since 1970-01-01T00:00 there. It may jump.
    pub local: Millis,
}

impl Now {
    /// As HHMM.
    pub(crate) fn time_of_day(self) -> i32 {
        let minutes = self.local.0.div_euclid(60_000).rem_euclid(24 * 60) as i32;
        minutes / 60 * 100 + minutes % 60
    }
}
