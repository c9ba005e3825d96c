//! How well the heartbeat keeps time.

use std::time::Duration;

use hdrhistogram::Histogram;
use serde::Serialize;

use crate::meter::Busiest;

/// A minute, in nanoseconds. Anything longer counts as this.
const LONGEST: u64 = 60_000_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    pub missed_beats: u64,
    /// Events that were thrown away because nothing was taking them.
    pub lost_events: u64,
    pub busiest: Busiest,
    pub beat: Durations,
    pub lateness: Durations,
    /// The switch of each load, and each other piece of work between two beats.
    pub switch: Durations,
    pub errand: Durations,
    /// The heartbeat thread's part of each checkpoint.
    pub checkpoint: Durations,
}

/// It has all its memory from the start.
#[derive(Clone, Debug)]
pub(crate) struct Durations(Histogram<u64>);

impl Default for Durations {
    fn default() -> Durations {
        Durations(Histogram::new_with_max(LONGEST, 2).expect("these bounds are valid"))
    }
}

/// In microseconds.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Percentiles {
    pub p50: f64,
    pub p99: f64,
    pub max: f64,
}

impl Durations {
    pub fn record(&mut self, duration: Duration) {
        self.0.saturating_record(duration.as_nanos().min(LONGEST.into()) as u64);
    }

    pub fn percentiles(&self) -> Option<Percentiles> {
        let micros = |nanos: u64| (nanos as f64 / 100.0).round() / 10.0;
        let at = |quantile: f64| micros(self.0.value_at_quantile(quantile));
        (!self.0.is_empty()).then(|| Percentiles { p50: at(0.5), p99: at(0.99), max: micros(self.0.max()) })
    }
}

impl std::fmt::Display for Percentiles {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [p50, p99, max] = [self.p50, self.p99, self.max].map(show_microseconds);
        write!(f, "median {p50}, 99% within {p99}, longest {max}")
    }
}

pub(crate) fn show_microseconds(micros: f64) -> String {
    match micros {
        ..10.0 => format!("{micros:.1} us"),
        ..1_000.0 => format!("{micros:.0} us"),
        _ => format!("{:.1} ms", micros / 1e3),
    }
}
