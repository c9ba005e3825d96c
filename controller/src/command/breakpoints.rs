//! `break` and `unbreak`, and where a job's breakpoints are in the texts that are running.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};
use tactus_bytecode::{Diagnostic, Diagnostics, Line};
use tactus_loader::{Live, each_job_by, job_ranges};
use tactus_vm::{Breakpoint, JobNo, JobView, Program, Statement, Version, VersionId};

use super::job_control::Meant;
use super::{Outcome, Reply, counted};
use crate::controller::Controller;

/// In one gap between beats.
const SIFTED_AT_ONCE: usize = 1_024;

/// Where a statement is in the current version of its sequence, and then in each old one that is still loaded.
fn places<'a>(statement: &Statement, program: &'a Program) -> Vec<(&'a Version, Line)> {
    let mut all: Vec<_> = program.live_versions().filter_map(|(_, it)| Some((it, statement.line_in(it)?))).collect();
    all.sort_by_key(|(version, _)| version.old);
    all
}

/// Whether a job that has it can still get there: in the current code, or in a call that it is in.
fn is_reachable(statement: &Statement, program: &Program, calls: impl Iterator<Item = VersionId>) -> bool {
    let ids = calls.chain(program.sequences.get(&statement.sequence).copied());
    ids.filter_map(|id| program.versions.get(id.index())?.as_ref()).any(|it| statement.line_in(it).is_some())
}

fn is_lost(statement: &Statement, view: &JobView) -> bool {
    !is_reachable(statement, &view.program, view.calls.iter().map(|call| call.version))
}

/// To follow "at".
pub(super) fn describe(at: &Breakpoint, view: &JobView) -> String {
    let statement = match at {
        Breakpoint::Label(label) => return format!("label {label}"),
        Breakpoint::Statement(statement) => statement,
    };
    match places(statement, &view.program).first().filter(|_| !is_lost(statement, view)) {
        Some(&(version, line)) => {
            let old = if version.old { format!(" of version {}", version.generation) } else { String::new() };
            format!("{}:{}{old}", version.file(line).base_name(), line.line)
        }
        None => format!("`{}`, which is LOST: a load has changed it in {}", statement.text, statement.sequence),
    }
}

/// One for each text that it is in.
pub(super) fn as_json(at: &Breakpoint, view: &JobView) -> Vec<Json> {
    let place = |(version, line): (&Version, Line)| {
        let mut json = json!({ "file": version.file(line).base_name(), "line": line.line });
        version.old.then(|| json["version"] = version.generation.0.into());
        json
    };
    match at {
        Breakpoint::Label(label) => vec![json!({ "label": label })],
        Breakpoint::Statement(statement) if is_lost(statement, view) => vec![json!({ "lost": statement.text })],
        Breakpoint::Statement(statement) => places(statement, &view.program).into_iter().map(place).collect(),
    }
}

/// For the audit trail.
fn listed(view: &JobView) -> String {
    let start = if view.breakpoints.is_empty() { "no breakpoints" } else { "breakpoints:" };
    view.breakpoints.iter().fold(start.to_owned(), |list, at| format!("{list} {};", describe(at, view)))
}

/// The breakpoint for a line, if the version has a statement or a label there. It is the job's own if it has one.
fn breakpoint_in(view: &JobView, version: &Version, file: Option<&str>, number: u32) -> Option<Breakpoint> {
    let here = |line: &Line| line.line == number && file.is_none_or(|file| version.file(*line).base_name() == file);
    let is_here = |at: &&Breakpoint| matches!(at, Breakpoint::Statement(it) if it.line_in(version).iter().any(here));
    let own = view.breakpoints.iter().find(is_here).cloned();
    own.or_else(|| Statement::find(version, here).map(Breakpoint::Statement)).or_else(|| {
        let label = version.sequence.lines.labels.iter().position(here)?;
        Some(Breakpoint::Label(version.sequence.code.labels[label].name.clone()))
    })
}

/// The job's own first. With `wanted`, only the current ones if that is the generation, or else the old ones of it.
fn versions(view: &JobView, wanted: Option<u32>) -> Vec<&Version> {
    let (program, own) = (&view.program, view.calls.iter().rev().map(|call| view.version(call)));
    let all = own.chain(program.sequences.values().map(|&id| program.version(id)));
    match wanted {
        None => all.collect(),
        Some(now) if now == program.generation.0 => all.filter(|version| !version.old).collect(),
        Some(old) => all.filter(|version| version.old && version.generation.0 == old).collect(),
    }
}

/// A bare number is a line of the file that the job is in, or else of one that it was called from, or else of any.
fn find_line(view: &JobView, typed: &str, version: Option<u32>) -> Result<Breakpoint, Diagnostics> {
    let (file, number) =
        typed.rsplit_once(':').map_or((None, typed), |(file, number)| (file.rsplit('/').next(), number));
    let number: u32 = number.parse().map_err(|_| format!("`{typed}` is not a line's number, or FILE:LINE"))?;
    let (mut files, versions): (Vec<Option<&str>>, _) = (vec![file], versions(view, version));
    if file.is_none() {
        files = view.calls.iter().rev().map(|call| Some(view.version(call).file(call.line).base_name())).collect();
        let mut seen = BTreeSet::new();
        files.retain(|file| seen.insert(*file));
        files.push(None);
    }
    let found = files.iter().find_map(|&file| versions.iter().find_map(|it| breakpoint_in(view, it, file, number)));
    found.ok_or_else(|| {
        let (job, file) = (view.number, files[0].unwrap_or(""));
        let of = version.map(|it| format!(", in the code of version {it} that job {job} can run")).unwrap_or_default();
        let hint = match view.calls.iter().any(|call| view.version(call).code.label(&number.to_string()).is_some()) {
            true => format!("--line counts the lines of the file; for the label {number}, leave it out"),
            false => format!("`job {job}` shows where the job is, and `source MODULE` the text that is running"),
        };
        Diagnostic::error(format!("no statement starts on line {number} of {file}{of}")).hint(hint).into()
    })
}

impl Controller {
    /// The job as it is, and what holds the rest of a command to that job.
    fn view_of(&self, meant: Meant) -> Result<(JobView, Meant), String> {
        let view = self.link.look(move |machine| {
            meant.require_job(machine)?;
            Ok::<_, String>(machine.view(meant.job, false)?)
        })?;
        let stamp = Some(view.stamps[0]);
        Ok((view, Meant { stamp, ..meant }))
    }

    pub(super) fn set_breakpoint(
        &self,
        meant: Meant,
        label: Option<String>,
        line: Option<&str>,
        version: Option<u32>,
    ) -> Outcome {
        let (view, meant @ Meant { job, .. }) = self.view_of(meant)?;
        let at = label.map_or_else(|| find_line(&view, line.unwrap_or(""), version), |it| Ok(Breakpoint::Label(it)))?;
        let text = format!("job {job} will be held at {}", describe(&at, &view));
        let after = self.link.with(move |core| {
            meant.require_job(&core.machine)?;
            core.machine.set_breakpoint(job, at)?;
            Ok::<_, String>(core.machine.view(job, false)?)
        })?;
        Ok(Reply::done(text).changing([listed(&view), listed(&after)]))
    }

    /// With neither a label nor a line, all.
    pub(super) fn clear_breakpoints(
        &self,
        meant: Meant,
        label: Option<String>,
        line: Option<&str>,
        version: Option<u32>,
    ) -> Outcome {
        let (view, meant @ Meant { job, .. }) = self.view_of(meant)?;
        let only = line.map(|line| find_line(&view, line, version)).transpose()?.or(label.map(Breakpoint::Label));
        if let Some(at) = only.as_ref().filter(|at| !view.breakpoints.contains(at)) {
            return Err(
                format!("job {job} has no breakpoint at {}; `job {job}` lists them", describe(at, &view)).into()
            );
        }
        let (count, after) = self.link.with(move |core| {
            meant.require_job(&core.machine)?;
            let count = core.machine.clear_breakpoints(job, only.as_ref())?;
            Ok::<_, String>((count, core.machine.view(job, false)?))
        })?;
        let reply = Reply::done(format!("job {job}: {} removed", counted(count, "breakpoint")));
        Ok(reply.changing([listed(&view), listed(&after)]))
    }

    /// A warning for each statement with a breakpoint that the current code has, and that of `next` has not.
    pub(crate) fn breakpoints_lost(&self, now: &Program, next: &Program) -> Vec<String> {
        let all = each_job_by(SIFTED_AT_ONCE, &self.link, |machine, job| {
            Some(machine.breakpoints(job)).filter(|all| !all.is_empty()).map(|all| (job, all.to_vec()))
        });
        let mut lost = BTreeMap::<(String, String), Vec<JobNo>>::new();
        for (job, at) in all.into_iter().flat_map(|(job, all)| all.into_iter().map(move |at| (job, at))) {
            let has = |program: &Program, it: &Statement| is_reachable(it, program, std::iter::empty());
            if let Breakpoint::Statement(it) = at
                && has(now, &it)
                && !has(next, &it)
            {
                lost.entry((it.sequence, it.text)).or_default().push(job);
            }
        }
        let warning = |((sequence, text), jobs): ((String, String), Vec<JobNo>)| {
            let jobs = job_ranges(jobs);
            format!("the breakpoint of {jobs} at `{text}` has no sure place in the new {sequence}: set it again there")
        };
        lost.into_iter().map(warning).collect()
    }
}
