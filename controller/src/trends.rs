//! The recent past of every tag, in memory. A tag is sampled each second, and a sample is kept if it differs.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tactus_loader::Live;
use tactus_vm::plant::Tag;
use tactus_vm::{Now, TagId};

use crate::controller::Controller;
use crate::realtime;

pub(crate) const SECONDS_KEPT: u32 = 24 * 3_600;
/// Of 16 bytes each. Past this, the tags that have the most lose their oldest.
const MOST_SAMPLES: usize = 4_000_000;
const TAGS_AT_ONCE: usize = 1_024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// Of the machine's elapsed time.
    pub second: u32,
    /// The measurement, which is NaN while it is bad; the output; and the setpoint.
    pub values: [f32; 3],
}

#[derive(Default)]
pub(crate) struct Trends {
    /// By tag, oldest first.
    series: Vec<VecDeque<Sample>>,
    /// When they were last sampled.
    pub latest: Now,
}

pub(crate) fn second_of(now: Now) -> u32 {
    (now.elapsed.0 / 1_000) as u32
}

fn values_of(tag: &Tag) -> [f32; 3] {
    [if tag.is_bad() { f32::NAN } else { tag.measured() }, tag.output(), tag.settings().setpoint]
}

impl Trends {
    fn add(&mut self, now: Now, all: Vec<[f32; 3]>) {
        let second = second_of(now);
        self.latest = now;
        self.series.resize_with(all.len(), VecDeque::new);
        for (series, values) in self.series.iter_mut().zip(all) {
            series.pop_back_if(|last| last.second == second);
            if series.back().is_none_or(|last| last.values.map(f32::to_bits) != values.map(f32::to_bits)) {
                series.push_back(Sample { second, values });
            }
            while series.get(1).is_some_and(|next| next.second + SECONDS_KEPT < second) {
                series.pop_front();
            }
        }
        if self.series.iter().map(VecDeque::len).sum::<usize>() > MOST_SAMPLES {
            let most = (self.series.iter().map(VecDeque::len).max().unwrap_or(0) * 7 / 8).max(1);
            for series in self.series.iter_mut().filter(|series| series.len() > most) {
                series.drain(..series.len() - most);
                series.shrink_to(most + most / 4);
            }
        }
    }

    /// From a second on, with the sample that was in force then.
    pub fn since(&self, tag: TagId, second: u32) -> Vec<Sample> {
        let Some(series) = self.series.get(tag.index()) else { return Vec::new() };
        let first = series.partition_point(|sample| sample.second <= second).saturating_sub(1);
        series.range(first..).map(|sample| Sample { second: sample.second.max(second), ..*sample }).collect()
    }
}

/// The work of a thread, until it is `stopped`.
pub(crate) fn record(controller: &Controller, stopped: &AtomicBool) {
    realtime::give_way();
    let mut due = Instant::now();
    while !stopped.load(Ordering::Acquire) {
        if Instant::now() < due {
            std::thread::sleep(Duration::from_millis(50));
            continue;
        }
        due = (due + Duration::from_secs(1)).max(Instant::now());
        let count = controller.link.look(|machine| machine.plant.names().specs.len());
        let all = (0..count).step_by(TAGS_AT_ONCE).flat_map(|first| {
            let (ids, mut some) = (first..count.min(first + TAGS_AT_ONCE), Vec::with_capacity(TAGS_AT_ONCE));
            controller.link.look(move |machine| {
                some.extend(ids.map(|id| values_of(machine.plant.tag(TagId(id as u32)))));
                some
            })
        });
        let (all, now) = (all.collect(), controller.now());
        controller.trends.lock().add(now, all);
    }
}
