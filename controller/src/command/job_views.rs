//! `jobs` and `job`.

use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value as Json, json};
use tactus_bytecode::Line;
use tactus_loader::{Fates, Live, each_job};
use tactus_vm::plant::TagNames;
use tactus_vm::{CallView, Check, CheckAction, JobNo, JobView, Program, TimeoutAction, Value, Version};

use super::values::Reading;
use super::{Outcome, Reply, table, words};
use crate::controller::Controller;

#[derive(Serialize)]
struct Summary {
    job: u32,
    state: String,
    idents: [String; 2],
    /// Of the innermost call.
    sequence: String,
    version: u32,
    label: Option<String>,
    file: String,
    line: u32,
    waits_for: Option<String>,
    /// For each call that is on old code, why and for how long.
    old_code: Vec<String>,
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
    let waiting = asking.or(view.delay.map(|left| format!("{left} of delay left")));
    match (&view.held, waiting) {
        (Some(why), Some(waiting)) => Some(format!("{why}; {waiting}")),
        (Some(why), None) => Some(why.to_string()),
        (None, None) if view.polls() => Some(view.version(call).file(call.line).line(call.line.line).trim().to_owned()),
        (None, waiting) => waiting,
    }
}

fn summary(view: &JobView, prompt: &str, fates: &mut Fates<'_>) -> Summary {
    let (call, version) = (view.innermost(), view.version(view.innermost()));
    let mut old_code: Vec<String> = Vec::new();
    for call in &view.calls {
        let (name, generation) = (view.version(call).name(), view.version(call).generation);
        old_code.extend(fates.of(call).map(|fate| format!("version {generation} of {name} {fate}")));
        old_code.dedup();
    }
    Summary {
        job: view.number.0,
        state: view.state.to_string(),
        idents: view.idents.each_ref().map(|ident| ident.to_string()),
        sequence: version.name().to_owned(),
        version: version.generation.0,
        label: call.label.map(|label| version.label_name(label).to_owned()),
        file: version.file(call.line).name.clone(),
        line: call.line.line,
        waits_for: waits_for(view, prompt),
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

fn instances(call: &CallView, program: &Program) -> Vec<String> {
    let named = call.plists.iter().filter_map(|(plist, row)| {
        Some(format!("{plist}({})", program.table(plist)?.instances.get(row.index())?.instance))
    });
    named.collect()
}

fn describe_call(view: &JobView, call: &CallView, tags: &TagNames, lines: &mut Vec<String>) -> Json {
    let (version, plists) = (view.version(call), instances(call, &view.program));
    let label = call.label.map(|label| version.label_name(label));
    let name = format!("{} {}", version.name(), plists.join(", "));
    let past = label.map(|label| format!(", past {label}")).unwrap_or_default();
    lines.push(format!("  {}, version {}{past}", name.trim_end(), version.generation));
    lines.push(format!("    at {}", source_line(version, call.line)));
    let timeout = call.timeout.map(|(left, action)| match action {
        TimeoutAction::Goto(label) => format!("in {left}, to {}", version.label_name(label)),
        TimeoutAction::Hold => format!("in {left}, to hold the job"),
        TimeoutAction::Log => format!("in {left}, to log a message"),
    });
    lines.extend(timeout.iter().map(|timeout| format!("    timeout {timeout}")));
    let mut variables = Map::new();
    for (name, len, items) in &call.variables {
        let reading = Reading::of_items(items.clone(), len.is_some(), tags);
        let more = if len.is_some_and(|len| len as usize > items.len()) { ", ..." } else { "" };
        lines.push(format!("    {name} = {}{more}", reading.quoted()));
        variables.insert(name.clone(), reading.json);
    }
    let file = version.file(call.line);
    json!({
        "sequence": version.name(), "version": version.generation.0, "plists": plists, "label": label,
        "file": file.name, "line": call.line.line, "source": file.line(call.line.line).trim(),
        "timeout": timeout, "variables": variables,
    })
}

/// Its checks, its future hold and its breakpoints.
fn armed(view: &JobView, tags: &TagNames) -> Vec<String> {
    let checks = view.checks.iter().map(|Check { action, tags: checked }| {
        let checked = checked.iter().map(|&tag| tags.name(tag)).collect::<Vec<&str>>().join(", ");
        match action {
            CheckAction::Divert(label) => format!("check of {checked}, to divert it to {}", &**label),
            CheckAction::Continue(job) => format!("check of {checked}, to continue job {job}"),
        }
    });
    let future_hold = view.future_hold.iter().map(|label| format!("future hold at {}", &**label));
    checks.chain(future_hold).chain(view.breakpoints.iter().map(|at| format!("breakpoint at {at}"))).collect()
}

impl Controller {
    fn summaries(&self, views: &[JobView]) -> Vec<Summary> {
        let (journal, mut all) = (self.journal(), Vec::new());
        for views in views.chunk_by(|a, b| Arc::ptr_eq(&a.program, &b.program)) {
            let mut fates = Fates::new(&views[0].program);
            all.extend(views.iter().map(|view| summary(view, journal.prompt(view.number), &mut fates)));
        }
        all
    }

    pub(super) fn jobs(&self) -> Reply {
        let jobs = self.summaries(&each_job(&self.link, |machine, job| machine.view(job, false).ok()));
        let header = ["JOB", "IDENT", "STATE", "SEQUENCE", "LABEL", "AT", "WAITS FOR"];
        let text = if jobs.is_empty() { "every job is FREE".to_owned() } else { table(header, jobs.iter().map(row)) };
        Reply::new(text, json!({ "jobs": jobs }))
    }

    pub(super) fn job(&self, job: JobNo) -> Outcome {
        let (view, tags) = self.link.look(move |machine| (machine.view(job, true), Arc::clone(machine.plant.names())));
        let view = view.map_err(String::from)?;
        let summary = self.summaries(std::slice::from_ref(&view)).remove(0);
        let name = format!("job {job} {}", summary.idents.join(" ").trim());
        let waiting = summary.waits_for.as_ref().map(|what| format!(": {what}")).unwrap_or_default();
        let mut lines = vec![format!("{} is {}{waiting}", name.trim_end(), summary.state)];
        lines.extend(summary.old_code.iter().map(|old| format!("  OLD: {old}")));
        let calls: Vec<Json> = view.calls.iter().map(|call| describe_call(&view, call, &tags, &mut lines)).collect();

        let own = [view.tag, view.privilege, view.error].map(Value::Int);
        let registers = ["X1", "X2", "X3", "X4", "TAG", "PRIV", "ERROR"].into_iter().zip(view.x.iter().chain(&own));
        let registers: Vec<(&str, Reading)> =
            registers.map(|(name, value)| (name, Reading::of(value.clone(), &tags))).collect();
        lines.push(registers.iter().map(|(name, value)| format!("  {name} = {}", value.quoted())).collect());
        let armed = armed(&view, &tags);
        lines.extend(armed.iter().map(|what| format!("  {what}")));

        let mut json = json!(summary);
        let registers: Map<String, Json> =
            registers.into_iter().map(|(name, value)| (name.to_owned(), value.json)).collect();
        (json["calls"], json["registers"], json["armed"]) = (calls.into(), registers.into(), armed.into());
        Ok(Reply::new(lines.join("\n"), json))
    }
}
