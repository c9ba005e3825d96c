//! `resume`: the end of the pause after a warm restart.

use serde_json::{Value as Json, json};
use tactus_bytecode::Diagnostic;
use tactus_loader::job_ranges;
use tactus_vm::plant::{Tag, TagNames};
use tactus_vm::{JobNo, Value};

use super::{Outcome, Reply, counted};
use crate::controller::Controller;

/// An output that will move: its name, what it is if that is known, and what it will be.
type Move = (String, Option<String>, String);

pub(super) fn move_of(tag: &Tag, names: &TagNames) -> Option<Move> {
    let shown = |number: f32| {
        if tag.is_switch() { Value::bit(number != 0.0) } else { Value::Num(number) }.shown(names).to_string()
    };
    let found = tag.withheld_at()?;
    Some((tag.spec().name.clone(), (!found.is_nan()).then(|| shown(found)), shown(tag.output())))
}

impl Controller {
    /// What to add to the reply of a command that has to wait for it.
    pub(super) fn when_resumed(&self) -> &'static str {
        if self.link.with(|core| core.paused.is_some()) {
            "; no job runs and no output moves until `resume`"
        } else {
            ""
        }
    }

    pub fn resume(&self, dry_run: bool) -> Outcome {
        let resumed = self.link.with(move |core| {
            let were_running = core.paused?.jobs;
            let plant = &core.machine.plant;
            let moves = plant.names().iter().filter_map(|(id, _)| move_of(plant.tag(id), plant.names()));
            let (moves, jobs): (Vec<Move>, Vec<JobNo>) = (moves.collect(), core.machine.paused_jobs());
            if !dry_run {
                core.paused = None;
                core.machine.end_pause();
            }
            Some((moves, jobs, were_running))
        });
        let refusal = || {
            Diagnostic::error("there is nothing to resume: the plant is running")
                .hint("`continue N` lets a held job go on")
        };
        let (moves, jobs, were_running) = resumed.ok_or_else(refusal)?;

        let found = |found: &Option<String>| found.clone().unwrap_or("(not read)".to_owned());
        let mut lines: Vec<String> =
            moves.iter().map(|(name, old, new)| format!("  {name}  {} -> {new}", found(old))).collect();
        lines.splice(..0, (!moves.is_empty()).then(|| "Outputs".to_owned()));
        if jobs.len() < were_running && moves.iter().any(|(.., new)| new.parse() != Ok(0.0)) {
            let stopped = counted(were_running - jobs.len(), "job");
            lines.push(format!(
                "Take care\n  {stopped} that ran will not go on, so an output may be on with nothing in control of it"
            ));
        }
        let (outputs, who) = (
            counted(moves.len(), "output"),
            if jobs.is_empty() { "no job".to_owned() } else { job_ranges(jobs.clone()) },
        );
        lines.push(match dry_run {
            true => format!("not resumed: that would put back {outputs}, and continue {who}"),
            false => format!("resumed: the next beat puts back {outputs}, and continues {who}"),
        });
        let listed = |state: &str, value: &dyn Fn(&Move) -> String| {
            state.to_owned() + &moves.iter().map(|each| format!("; {} = {}", each.0, value(each))).collect::<String>()
        };
        let change = [listed("paused", &|each| found(&each.1)), listed("running", &|each| each.2.clone())];
        let moves: Vec<Json> =
            moves.iter().map(|(tag, old, new)| json!({ "tag": tag, "old": old, "new": new })).collect();
        let json = json!({ "resumed": !dry_run, "outputs": moves, "jobs": jobs });
        Ok(Reply::new(lines.join("\n"), json).changing(change))
    }
}
