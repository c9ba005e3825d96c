//! `jobs`.

use std::sync::Arc;

use serde::Serialize;
use serde_json::json;
use tactus_bytecode::Line;
use tactus_loader::{Fates, Live, each_job_by};
use tactus_vm::{HoldReason, JobNo, JobView, Machine, State, Version};

use super::syntax::choice;
use super::window::Window;
use super::{Reply, table, words};
use crate::controller::Controller;
use crate::journal::Journal;

/// In one gap between beats.
const SIFTED_AT_ONCE: usize = 512;
const VIEWED_AT_ONCE: usize = 32;
const STATES: [(&str, State); 4] =
    [("active", State::Active), ("delayed", State::Delayed), ("held", State::Held), ("waiting", State::Waiting)];

#[derive(Clone, Debug, clap::Args)]
pub struct JobFilter {
    /// Only the job with this number, and those with this in their idents or their sequence's name
    text: Option<String>,
    /// Only those in this state
    #[arg(long = "in", value_name = "STATE", value_parser = choice(&STATES))]
    in_state: Option<State>,
    /// Only those that are asking a question
    #[arg(long)]
    asking: bool,
    /// Only those that are on old code
    #[arg(long)]
    old: bool,
    #[command(flatten)]
    window: Window,
}

#[derive(Serialize)]
pub(super) struct Question {
    /// No other question has it.
    id: u64,
    prompt: String,
    /// The lines that lead up to it.
    preamble: String,
    /// The type of the answer, or `key`.
    wants: String,
}

#[derive(Serialize)]
pub(super) struct Summary {
    job: u32,
    /// No other job has it, whatever its number.
    id: u64,
    pub state: String,
    /// Only a task has one.
    urgency: Option<u32>,
    pub idents: [String; 2],
    /// Of the innermost call.
    sequence: String,
    version: u32,
    label: Option<String>,
    file: String,
    line: u32,
    pub waits_for: Option<String>,
    faulted: bool,
    question: Option<Question>,
    /// For each call that is on old code, why and for how long.
    pub old_code: Vec<String>,
}

/// As `main.casl:12  OPENCK 'XV1`.
pub(super) fn source_line(version: &Version, line: Line) -> String {
    format!("{}  {}", version.position(line), version.file(line).line(line.line).trim())
}

fn waits_for(view: &JobView, prompt: &str) -> Option<String> {
    let call = view.innermost();
    let asking = view.question.map(|ty| {
        let wanted = ty.map_or("a key".to_owned(), |ty| format!("an answer ({ty})"));
        if prompt.is_empty() { wanted } else { format!("{wanted} to {}", words::quote(prompt)) }
    });
    let other = view
        .awaits
        .as_ref()
        .map(|(what, left)| left.map_or(what.clone(), |left| format!("{what}, for {left} more at most")));
    let waiting = asking.or(other).or(view.delay.map(|left| format!("{left} of delay left")));
    match (&view.held, waiting) {
        (Some(why), Some(waiting)) => Some(format!("{why}; {waiting}")),
        (Some(why), None) => Some(why.to_string()),
        (None, None) if view.polls() => Some(view.version(call).file(call.line).line(call.line.line).trim().to_owned()),
        (None, waiting) => waiting,
    }
}

fn summary(view: &JobView, [id, question]: [u64; 2], journal: &Journal, fates: &mut Fates<'_>) -> Summary {
    let (call, version) = (view.innermost(), view.version(view.innermost()));
    let (prompt, mut old_code) = (journal.prompt(view.number), Vec::<String>::new());
    for call in &view.calls {
        let (name, generation) = (view.version(call).name(), view.version(call).generation);
        old_code.extend(fates.of(call).map(|fate| format!("version {generation} of {name} {fate}")));
        old_code.dedup();
    }
    Summary {
        job: view.number.0,
        id,
        state: view.state.to_string(),
        urgency: view.urgency,
        idents: view.idents.each_ref().map(|ident| ident.to_string()),
        sequence: version.name().to_owned(),
        version: version.generation.0,
        label: call.label.map(|label| version.label_name(label).to_owned()),
        file: version.file(call.line).name.clone(),
        line: call.line.line,
        waits_for: waits_for(view, prompt),
        faulted: matches!(view.held, Some(HoldReason::Fault(_))),
        question: view.question.map(|ty| Question {
            id: question,
            prompt: prompt.to_owned(),
            preamble: journal.preamble(view.number).to_owned(),
            wants: ty.map_or("key".to_owned(), |ty| ty.to_string()),
        }),
        old_code,
    }
}

fn row(job: &Summary) -> [String; 7] {
    let notes: Vec<String> =
        job.waits_for.iter().cloned().chain(job.old_code.iter().map(|old| format!("OLD: {old}"))).collect();
    [
        job.job.to_string(),
        job.idents.join(" ").trim().to_owned(),
        job.state.clone(),
        job.sequence.clone(),
        job.label.clone().unwrap_or_default(),
        format!("{}:{}", job.file.rsplit('/').next().unwrap_or(""), job.line),
        notes.join("; "),
    ]
}

impl Controller {
    pub(super) fn summaries(&self, views: &[JobView]) -> Vec<Summary> {
        let (journal, mut all) = (self.journal(), Vec::new());
        for views in views.chunk_by(|a, b| Arc::ptr_eq(&a.program, &b.program)) {
            let mut fates = Fates::new(&views[0].program);
            all.extend(
                views.iter().map(|view| summary(view, view.stamps.map(|it| self.id_of(it)), &journal, &mut fates)),
            );
        }
        all
    }

    fn sift(&self, &JobFilter { ref text, in_state, asking, old, .. }: &JobFilter) -> Vec<JobNo> {
        let passes = move |machine: &Machine, job: JobNo| {
            in_state.is_none_or(|state| machine.state(job) == state)
                && (!asking || machine.asks(job).is_some())
                && (!old || machine.versions_of(job).any(|id| machine.program().version(id).old))
        };
        let Some(text) = text.as_ref().map(|text| text.trim().to_lowercase()) else {
            return each_job_by(SIFTED_AT_ONCE, &self.link, move |machine, job| passes(machine, job).then_some(job));
        };
        let named = each_job_by(SIFTED_AT_ONCE, &self.link, move |machine, job| {
            let innermost = machine.versions_of(job).last().filter(|_| passes(machine, job))?;
            Some((job, machine.idents(job)?.clone(), Arc::clone(&machine.program().version(innermost).sequence)))
        });
        let number = text.parse().ok().map(JobNo);
        let found = named.into_iter().filter(|(job, [first, second], sequence)| {
            let mut names = [&**first, &**second, &sequence.name].into_iter();
            number == Some(*job) || names.any(|name| name.to_lowercase().contains(&text))
        });
        found.map(|(job, ..)| job).collect()
    }

    pub(super) fn jobs(&self, filter: &JobFilter) -> Reply {
        let all = self.sift(filter);
        let views = filter.window.of(&all).chunks(VIEWED_AT_ONCE).map(<[_]>::to_vec).flat_map(|some| {
            self.link.look(move |machine| some.into_iter().flat_map(|job| machine.view(job, false)).collect::<Vec<_>>())
        });
        let jobs = self.summaries(&views.collect::<Vec<JobView>>());
        let header = ["JOB", "IDENT", "STATE", "SEQUENCE", "LABEL", "AT", "WAITS FOR"];
        let text = match all.is_empty() {
            true if self.link.look(Machine::jobs_in_use) == 0 => "every job is FREE".to_owned(),
            true => "no such jobs".to_owned(),
            false => table(header, jobs.iter().map(row)) + &filter.window.note(&all),
        };
        Reply::new(text, json!({ "jobs": jobs, "total": all.len() }))
    }
}
