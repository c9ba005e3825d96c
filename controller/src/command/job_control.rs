//! The commands that steer one job.

use std::collections::BTreeSet;

use serde_json::json;
use tactus_bytecode::{Diagnostic, Diagnostics, Line};
use tactus_loader::Live;
use tactus_vm::{Breakpoint, Fault, HoldReason, JobNo, JobView, Machine, Version};

use super::jobs::source_line;
use super::{Outcome, Reply, counted};
use crate::controller::Controller;

pub(super) fn standing(job: JobNo, view: Option<JobView>) -> Reply {
    let Some(view) = view else {
        return Reply::new(format!("job {job} is FREE"), json!({ "job": job.0, "state": "FREE" }));
    };
    let (call, state) = (view.innermost(), view.state.to_string());
    let until = if view.held == Some(HoldReason::Restart) { ", until `resume`," } else { "" };
    let text = format!("job {job} is {state}{until} at {}", source_line(view.version(call), call.line));
    Reply::new(text, json!({ "job": job.0, "state": state, "line": call.line.line }))
}

/// For the audit trail.
fn place(view: Option<&JobView>) -> String {
    view.map_or("FREE".to_owned(), |view| {
        let (call, version) = (view.innermost(), view.version(view.innermost()));
        format!("{} in {} at {}", view.state, version.name(), version.position(call.line))
    })
}

fn breakpoints(view: &JobView) -> String {
    let start = if view.breakpoints.is_empty() { "no breakpoints" } else { "breakpoints:" };
    view.breakpoints.iter().fold(start.to_owned(), |list, breakpoint| format!("{list} {breakpoint};"))
}

/// The breakpoint for a line, if the version has a statement or a label there.
fn breakpoint_in(version: &Version, file: Option<&str>, number: u32) -> Option<Breakpoint> {
    let here = |line: &Line| line.line == number && file.is_none_or(|file| version.file(*line).base_name() == file);
    let lines = &version.sequence.lines;
    let statement = lines.statements.iter().map(|(_, line)| line).find(|line| here(line));
    let statement =
        statement.map(|&line| Breakpoint::Line { file: version.file(line).base_name().to_owned(), line: number });
    statement.or_else(|| {
        Some(Breakpoint::Label(version.sequence.code.labels[lines.labels.iter().position(here)?].name.clone()))
    })
}

/// A bare number is a line of the file that the job is in, or else of one that it was called from, or else of any.
fn find_line(view: &JobView, typed: &str) -> Result<Breakpoint, Diagnostics> {
    let (file, number) =
        typed.rsplit_once(':').map_or((None, typed), |(file, number)| (file.rsplit('/').next(), number));
    let number: u32 = number.parse().map_err(|_| format!("`{typed}` is not a line's number, or FILE:LINE"))?;
    let own = || view.calls.iter().rev().map(|call| view.version(call));
    let versions = || own().chain(view.program.sequences.values().map(|&id| view.program.version(id)));
    let mut files: Vec<Option<&str>> = vec![file];
    if file.is_none() {
        files = view.calls.iter().rev().map(|call| Some(view.version(call).file(call.line).base_name())).collect();
        let mut seen = BTreeSet::new();
        files.retain(|file| seen.insert(*file));
        files.push(None);
    }
    let found = files.iter().find_map(|&file| versions().find_map(|version| breakpoint_in(version, file, number)));
    found.ok_or_else(|| {
        let error = Diagnostic::error(format!("no statement starts on line {number} of {}", files[0].unwrap_or("")));
        error
            .hint(format!("`job {}` shows where the job is, and `source MODULE` the text that is running", view.number))
            .into()
    })
}

impl Controller {
    pub(super) fn steer(
        &self,
        job: JobNo,
        act: impl FnOnce(&mut Machine, JobNo) -> Result<(), Fault> + Send + 'static,
    ) -> Outcome {
        let views = self.link.with(move |core| {
            let before = core.machine.view(job, false).ok();
            act(&mut core.machine, job).map(|()| [before, core.machine.view(job, false).ok()])
        });
        let [before, after] = views.map_err(String::from)?;
        let change = [place(before.as_ref()), place(after.as_ref())];
        Ok(standing(job, after).changing(change))
    }

    pub(super) fn set_breakpoint(&self, job: JobNo, label: Option<String>, line: Option<&str>) -> Outcome {
        let view = self.link.look(move |machine| machine.view(job, false)).map_err(String::from)?;
        let at = label.map_or_else(|| find_line(&view, line.unwrap_or("")), |label| Ok(Breakpoint::Label(label)))?;
        let text = format!("job {job} will be held at {at}");
        let after = self
            .link
            .with(move |core| core.machine.set_breakpoint(job, at).and_then(|()| core.machine.view(job, false)));
        Ok(Reply::done(text).changing([breakpoints(&view), breakpoints(&after.map_err(String::from)?)]))
    }

    /// With neither a label nor a line, all.
    pub(super) fn clear_breakpoints(&self, job: JobNo, label: Option<String>, line: Option<&str>) -> Outcome {
        let view = self.link.look(move |machine| machine.view(job, false)).map_err(String::from)?;
        // A load may have left a breakpoint on a line where no statement starts.
        let is_typed = |at: &&Breakpoint| matches!(at, Breakpoint::Line { .. }) && line == Some(&at.to_string());
        let on_line = line.map(|line| {
            view.breakpoints.iter().find(is_typed).map_or_else(|| find_line(&view, line), |at| Ok(at.clone()))
        });
        let only = on_line.transpose()?.or(label.map(Breakpoint::Label));
        if let Some(at) = only.as_ref().filter(|at| !view.breakpoints.contains(at)) {
            return Err(format!("job {job} has no breakpoint at {at}; `job {job}` lists them").into());
        }
        let cleared = self.link.with(move |core| {
            core.machine
                .clear_breakpoints(job, only.as_ref())
                .and_then(|count| Ok((count, core.machine.view(job, false)?)))
        });
        let (count, after) = cleared.map_err(String::from)?;
        let reply = Reply::done(format!("job {job}: {} removed", counted(count, "breakpoint")));
        Ok(reply.changing([breakpoints(&view), breakpoints(&after)]))
    }

    pub fn answer(&self, job: JobNo, text: String) -> Outcome {
        let change = [format!("asking {:?}", self.journal().prompt(job)), format!("answered {text:?}")];
        self.link.with(move |core| core.machine.answer(job, &text)).map_err(String::from)?;
        Ok(Reply::done(format!("job {job} has its answer")).changing(change))
    }
}
