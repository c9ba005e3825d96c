//! `--rehearse`: two copies of the live plant, one with the change, run side by side in virtual time.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::json;
use tactus_bytecode::Diagnostics;
use tactus_vm::plant::Plant;
use tactus_vm::{Happened, JobNo, MessageKind, Millis, Outbox, TagId, Value};

use super::{ATTEMPTS, Fate};
use crate::command::{Outcome, Reply, counted};
use crate::controller::Controller;
use crate::core::{Core, Gate, Moment};

/// Differences of each kind that are listed. Any more are counted.
const MOST_LISTED: usize = 40;

/// An output, from the first beat in which it differs.
#[derive(Serialize)]
struct OutputDifference {
    tag: String,
    first_beat: u64,
    without: String,
    with: String,
    /// In how many beats it differs.
    beats: u64,
}

/// Something that only one of the two says in some beat.
#[derive(Serialize)]
struct Saying {
    beat: u64,
    with_change: bool,
    text: String,
}

#[derive(Default, Serialize)]
struct Sayings {
    listed: Vec<Saying>,
    not_listed: u64,
}

#[derive(Default, Serialize)]
struct Report {
    beats: u64,
    /// The beat after which the load was made: 0 unless it waited.
    loaded_after: Option<u64>,
    refused: bool,
    outputs: Vec<OutputDifference>,
    faults: Sayings,
    messages: Sayings,
    #[serde(skip)]
    places: BTreeMap<TagId, usize>,
    #[serde(skip)]
    differing: BTreeSet<TagId>,
}

/// Lines move with every edit, so a message is the same wherever it says that it came from.
fn without_positions(text: &str) -> String {
    let is_position = |word: &str| {
        let parts = word.trim_end_matches(':').rsplit_once(':');
        parts.is_some_and(|(file, line)| file.contains('.') && line.parse::<u32>().is_ok())
    };
    text.split(' ').filter(|word| !is_position(word)).collect::<Vec<&str>>().join(" ")
}

/// Each with whether it is a fault.
fn sayings(outbox: &Outbox) -> Vec<(bool, String)> {
    let said = outbox.iter().filter_map(|(event, text)| {
        let job = event.job.map(|job: JobNo| format!("job {job}: ")).unwrap_or_default();
        match event.what {
            Happened::Message { kind, .. } => Some((matches!(kind, MessageKind::Fault { .. }), format!("{job}{text}"))),
            Happened::TagAlarm { .. } => Some((false, text.to_owned())),
            Happened::Output { .. } => Some((false, format!("{job}writes {text:?}"))),
            Happened::Question { .. } => Some((false, format!("{job}waits for an answer, which nobody gives here"))),
            Happened::Cursor { .. } | Happened::Moved { .. } => None,
        }
    });
    said.collect()
}

fn output(plant: &Plant, id: TagId) -> Option<String> {
    let tag = (id.index() < plant.names().specs.len()).then(|| plant.tag(id))?;
    let value = if tag.is_switch() { Value::bit(tag.output() != 0.0) } else { Value::Num(tag.output()) };
    Some(value.shown(plant.names()).to_string())
}

impl Report {
    fn compare(&mut self, without: &mut Core, with: &mut Core) {
        let (before, after) = (&without.machine.plant, &with.machine.plant);
        for &tag in before.outgoing().iter().chain(after.outgoing()) {
            let [without, with] = [before, after].map(|plant| output(plant, tag).unwrap_or("no such tag".to_owned()));
            if without == with {
                self.differing.remove(&tag);
            } else if self.differing.insert(tag) && !self.places.contains_key(&tag) {
                self.places.insert(tag, self.outputs.len());
                let tag = after.names().name(tag).to_owned();
                self.outputs.push(OutputDifference { tag, first_beat: self.beats, without, with, beats: 0 });
            }
        }
        self.differing.iter().for_each(|tag| self.outputs[self.places[tag]].beats += 1);

        let said = [&without.machine.outbox, &with.machine.outbox].map(sayings);
        for (with_change, own, other) in [(false, &said[0], &said[1]), (true, &said[1], &said[0])] {
            let mut matching: BTreeMap<String, usize> = BTreeMap::new();
            other.iter().for_each(|(_, text)| *matching.entry(without_positions(text)).or_default() += 1);
            for (is_fault, text) in own {
                let kind = if *is_fault { &mut self.faults } else { &mut self.messages };
                match matching.get_mut(&without_positions(text)) {
                    Some(count @ 1..) => *count -= 1,
                    _ if kind.listed.len() == MOST_LISTED => kind.not_listed += 1,
                    _ => kind.listed.push(Saying { beat: self.beats, with_change, text: text.clone() }),
                }
            }
        }
        without.machine.outbox.clear();
        with.machine.outbox.clear();
    }

    fn lines(&self, period: Millis, moment: Option<&Moment>) -> Vec<String> {
        let time = |beat: u64| format!("beat {beat} (+{})", Millis(period.0.saturating_mul(beat as i64)));
        let mut lines =
            vec![format!("Rehearsal of {} against the simulated plant", counted(self.beats as usize, "beat"))];
        lines.extend(moment.map(|moment| match self.loaded_after {
            Some(beat) if self.refused => format!("  the load would be REFUSED after {}, when {moment}", time(beat)),
            Some(beat) => format!("  the load is made after {}, when {moment}", time(beat)),
            None => format!("  the load is NOT made: in none of these beats does it happen that {moment}"),
        }));
        let nothing_differs = lines.len();
        for (title, Sayings { listed, not_listed }) in [("Faults", &self.faults), ("Messages", &self.messages)] {
            lines.extend((!listed.is_empty()).then(|| format!("  {title} that differ")));
            lines.extend(listed.iter().map(|Saying { beat, with_change, text }| {
                format!(
                    "    {}, only {} the change: {text}",
                    time(*beat),
                    if *with_change { "with" } else { "without" }
                )
            }));
            lines.extend((*not_listed > 0).then(|| format!("    and {not_listed} more")));
        }
        lines.extend((!self.outputs.is_empty()).then(|| "  Outputs that differ".to_owned()));
        lines.extend(self.outputs.iter().take(MOST_LISTED).map(
            |OutputDifference { tag, first_beat, without, with, beats }| {
                let beats = counted(*beats as usize, "beat");
                format!(
                    "    {tag}: at {} it is {with} with the change and {without} without; {beats} in all",
                    time(*first_beat)
                )
            },
        ));
        lines.extend(self.outputs.len().checked_sub(MOST_LISTED + 1).map(|more| format!("    and {} more", more + 1)));
        lines.extend((lines.len() == nothing_differs).then(|| "  no output, message or fault differs".to_owned()));
        lines
    }
}

impl Controller {
    /// `plan` gives the dry run.
    pub(super) fn rehearse(
        &self,
        beats: u64,
        moment: Option<Moment>,
        plan: impl Fn() -> Result<(Reply, Fate), Diagnostics>,
    ) -> Outcome {
        for _ in 0..ATTEMPTS {
            let (mut reply, Fate::Ready(mut swap)) = plan()? else { return Ok(plan()?.0) };
            // With the folder held, no write is half done.
            let (mut folders, mut without) = {
                let folder = self.folder.lock();
                ([folder.pretending(), folder.pretending()], self.link.with(|core| core.clone()))
            };
            let calls_c = without.natives.take().is_some_and(|natives| !natives.0.is_empty());
            (without.gate, without.timing, without.bus) = (Gate::Empty, None, None);
            without.simulation.stand_in_for_devices(&without.machine.plant);
            // What is rehearsed after a restart is the plant as it will be resumed.
            without.machine.end_pause();
            without.machine.outbox.clear();
            let (mut with, mut report) = (without.clone(), Report::default());
            if swap.change.program.serial != with.machine.program().serial + 1 {
                continue;
            }
            with.gate = match moment.clone() {
                Some(moment) => Gate::Waiting(moment, swap),
                None => Gate::Passed(with.apply(&mut swap), swap),
            };
            with.try_gate();
            loop {
                if let (Gate::Passed(outcome, _), None) = (&with.gate, report.loaded_after) {
                    (report.loaded_after, report.refused) = (Some(report.beats), outcome.is_err());
                }
                if report.beats == beats {
                    break;
                }
                report.beats += 1;
                for (core, folder) in [&mut without, &mut with].into_iter().zip(&mut folders) {
                    folder.serve(&mut core.machine);
                    core.beat_after(self.settings.heartbeat);
                }
                report.compare(&mut without, &mut with);
            }
            if report.refused && moment.is_none() {
                continue;
            }
            let mut lines = report.lines(self.settings.heartbeat, moment.as_ref());
            lines
                .extend(calls_c.then(|| {
                    "  procedures in C libraries were not called: they left X1 to X4 as they were".to_owned()
                }));
            let (plan, outcome) = reply.text.rsplit_once('\n').unwrap_or(("", &reply.text));
            reply.json["rehearsal"] = json!(report);
            return Ok(Reply::new(format!("{plan}\n{}\n{outcome}", lines.join("\n")), reply.json));
        }
        Err("the plant kept changing while the rehearsal was prepared; try again".into())
    }
}
