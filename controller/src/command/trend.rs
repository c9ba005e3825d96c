//! `trend`.

use serde_json::{Value as Json, json};
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_loader::Live;
use tactus_vm::plant::TagKind;
use tactus_vm::{Millis, Value};

use super::name::find_tag;
use super::tags::has_output;
use super::values::Reading;
use super::{Outcome, Reply, table};
use crate::controller::Controller;
use crate::time::show_wall_clock;
use crate::trends::{SECONDS_KEPT, Sample, second_of};

const MOST_TAGS: usize = 8;
/// A long time is cut into this many parts, and only the extremes of each are given.
const PARTS: u32 = 300;

/// With the last second of each still time, so that straight lines between them are true.
fn with_corners(samples: Vec<Sample>, now: u32) -> Vec<Sample> {
    let ends = samples.iter().skip(1).map(|next| next.second - 1).chain([now]);
    let held = |(sample, end): (&Sample, u32)| {
        [Some(*sample), (end > sample.second).then_some(Sample { second: end, ..*sample })]
    };
    samples.iter().zip(ends).flat_map(held).flatten().collect()
}

/// No peak and no gap is lost.
fn thinned(samples: &[Sample], seconds_in_a_part: u32) -> Vec<Sample> {
    let extremes = |part: &[Sample]| {
        let mut kept = vec![part[0], part[part.len() - 1]];
        kept.extend(part.iter().find(|sample| sample.values[0].is_nan()));
        for which in 0..2 {
            let known = || part.iter().filter(|sample| !sample.values[which].is_nan());
            let order = |a: &&Sample, b: &&Sample| a.values[which].total_cmp(&b.values[which]);
            kept.extend(known().min_by(order).into_iter().chain(known().max_by(order)));
        }
        kept.sort_by_key(|sample| sample.second);
        kept.dedup_by_key(|sample| sample.second);
        kept
    };
    samples.chunk_by(|a, b| a.second / seconds_in_a_part == b.second / seconds_in_a_part).flat_map(extremes).collect()
}

impl Controller {
    pub(super) fn trend(&self, typed: &[String], last: Millis) -> Outcome {
        if self.keeper.is_none() {
            return Err("this is for a live controller: a simulation keeps no trends".into());
        } else if typed.len() > MOST_TAGS || !(1..=SECONDS_KEPT.into()).contains(&(last.0 / 1_000)) {
            let error = Diagnostic::error(format!("a trend is of at most {MOST_TAGS} tags, over 1s to 24h"));
            return Err(error.into());
        }
        let (names, seconds) = (self.names(), (last.0 / 1_000) as u32);
        let ids = typed.iter().map(|name| find_tag(&names, name)).collect::<Result<Vec<_>, Diagnostics>>()?;
        let (latest, series) = {
            let trends = self.trends.lock();
            let first = second_of(trends.latest).saturating_sub(seconds);
            (trends.latest, ids.iter().map(|&id| trends.since(id, first)).collect::<Vec<_>>())
        };
        let (now, mut rows, mut tags) = (second_of(latest), Vec::new(), Vec::new());
        for (id, samples) in ids.into_iter().zip(series) {
            let tag = self.link.look(move |machine| machine.plant.tag(id).clone());
            let (spec, samples) = (tag.spec(), thinned(&with_corners(samples, now), seconds.div_ceil(PARTS)));
            let has = [true, has_output(&tag), spec.kind == TagKind::Loop];
            let reading = |sample: &Sample, which: usize| Reading::of(Value::Num(sample.values[which]), &names.tags);
            rows.extend(samples.iter().map(|sample| {
                let [value, output, setpoint] = std::array::from_fn(|which| match has[which] {
                    true if sample.values[which].is_nan() => "BAD".to_owned(),
                    true => reading(sample, which).shown,
                    false => String::new(),
                });
                let time = show_wall_clock(latest.local - Millis(i64::from(now - sample.second) * 1_000));
                [spec.name.clone(), time[..time.len() - 4].to_owned(), value, output, setpoint]
            }));
            let [values, outputs, setpoints]: [Option<Json>; 3] = std::array::from_fn(|which| {
                has[which].then(|| samples.iter().map(|it| reading(it, which).json).collect())
            });
            let ages: Vec<u32> = samples.iter().map(|sample| now - sample.second).collect();
            tags.push(json!({ "name": spec.name, "ages_s": ages, "values": values, "outputs": outputs, "setpoints": setpoints }));
        }
        let loads: Vec<Json> = self.loads.lock().made_since(latest.local - last);
        let json = json!({ "time": show_wall_clock(latest.local), "tags": tags, "loads": loads });
        Ok(Reply::new(table(["TAG", "TIME", "VALUE", "OUTPUT", "SETPOINT"], rows.into_iter()), json))
    }
}
