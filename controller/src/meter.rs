//! Which job takes the most of the heartbeat.
//!
//! Reading the clock takes longer than a short phase does, so one short phase in [`SAMPLE`] is timed and
//! counts for that many. A phase that turns out to be long is always timed, from then on.

use std::time::{Duration, Instant};

use serde::Serialize;
use tactus_bytecode::limits;
use tactus_vm::{JobNo, Meter, Millis};

const SAMPLE: u32 = 32;
/// The busiest job is that of the last whole period of at least this length.
const PERIOD: Millis = Millis(10_000);

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Share {
    pub job: u32,
    pub microseconds: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Busiest {
    /// In an average beat.
    pub lately: Option<Share>,
    /// Since the start.
    pub longest_phase: Option<Share>,
}

pub(crate) struct JobMeter {
    /// By job: the period that it last ran in, and its nanoseconds in that. Untouched pages cost nothing.
    spent: Vec<(u64, u64)>,
    period: u64,
    period_began: Millis,
    beats: u32,
    /// In this period so far.
    leader: Option<(u64, JobNo)>,
    /// Since when the phase has been timed, and for how many it counts.
    timing: Option<(Instant, u32)>,
    busiest: Busiest,
}

impl JobMeter {
    pub fn new() -> JobMeter {
        let spent = vec![(0, 0); limits::JOBS as usize + 1];
        JobMeter {
            spent,
            period: 0,
            period_began: Millis::ZERO,
            beats: 0,
            leader: None,
            timing: None,
            busiest: Busiest::default(),
        }
    }

    #[inline(never)]
    fn count(&mut self, job: JobNo, time: Duration, weight: u32) {
        let (period, nanos) = &mut self.spent[job.index()];
        *nanos = if *period == self.period { *nanos } else { 0 } + time.as_nanos() as u64 * u64::from(weight);
        (*period, self.leader) = (self.period, self.leader.max(Some((*nanos, job))));
        let microseconds = time.as_nanos() as f64 / 1e3;
        if self.busiest.longest_phase.is_none_or(|longest| longest.microseconds < microseconds) {
            self.busiest.longest_phase = Some(Share { job: job.0, microseconds });
        }
    }

    /// After each beat.
    pub fn busiest(&mut self, now: Millis) -> Busiest {
        self.beats += 1;
        let is_over = now - self.period_began >= PERIOD && self.beats.is_multiple_of(SAMPLE);
        if is_over || self.period == 0 {
            let each_beat = |nanos: u64| (nanos / u64::from(self.beats)) as f64 / 1e3;
            self.busiest.lately = self.leader.map(|(nanos, job)| Share { job: job.0, microseconds: each_beat(nanos) });
        }
        if is_over {
            (self.period, self.period_began, self.beats, self.leader) = (self.period + 1, now, 0, None);
        }
        self.busiest
    }
}

impl Meter for JobMeter {
    #[inline(always)]
    fn begin(&mut self, job: JobNo) {
        if (job.0 + self.beats).is_multiple_of(SAMPLE) {
            self.timing = Some((Instant::now(), SAMPLE));
        }
    }

    fn is_long(&mut self, job: JobNo) {
        if !matches!(self.timing, Some((_, 1))) {
            self.end(job);
            self.timing = Some((Instant::now(), 1));
        }
    }

    #[inline(always)]
    fn end(&mut self, job: JobNo) {
        if let Some((since, weight)) = self.timing {
            self.timing = None;
            self.count(job, since.elapsed(), weight);
        }
    }
}
