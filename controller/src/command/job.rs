//! `job`.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tactus_bytecode::Layout;
use tactus_loader::Live;
use tactus_vm::plant::TagNames;
use tactus_vm::{CallView, Check, CheckAction, JobNo, JobView, Program, TimeoutAction, Value, VariableView};

use super::jobs::source_line;
use super::scope::{Reach, Scope};
use super::values::Reading;
use super::{Outcome, Reply, breakpoints};
use crate::controller::Controller;

/// With their names.
pub(super) fn registers(view: &JobView) -> impl Iterator<Item = (&'static str, Value)> {
    let values = view.x.iter().cloned().chain([view.tag, view.privilege, view.error].map(Value::Int));
    ["X1", "X2", "X3", "X4", "TAG", "PRIV", "ERROR"].into_iter().zip(values)
}

fn instances(call: &CallView, program: &Program) -> Vec<String> {
    let named = call.plists.iter().filter_map(|(plist, row)| {
        Some(format!("{plist}({})", program.table(plist)?.instances.get(row.index())?.instance))
    });
    named.collect()
}

/// What follows an array of which only these first items are shown. Its length goes into `lengths`.
fn note_cut(name: &str, len: Option<u32>, items: &[Value], lengths: &mut Map<String, Json>) -> String {
    let Some(len) = len.filter(|&len| len as usize > items.len()) else { return String::new() };
    lengths.insert(name.to_owned(), len.into());
    format!(", ... of {len}")
}

/// What follows the name of an array that is not simply numbered from 1. Its subscripts go into `bounds`.
fn note_bounds(name: &str, layout: &Layout, bounds: &mut Map<String, Json>) -> String {
    if layout.dimensions.is_empty() {
        return String::new();
    }
    bounds.insert(name.to_owned(), layout.dimensions.iter().map(|it| json!([it.low, it.high()])).collect());
    format!("({})", layout.dimensions.iter().map(ToString::to_string).collect::<Vec<String>>().join(", "))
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
    let (mut variables, mut lengths, mut bounds) = (Map::new(), Map::new(), Map::new());
    for VariableView { name, shape, layout, items } in &call.variables {
        let (reading, more) = (
            Reading::of_items(items.clone(), shape.len.is_some(), tags),
            note_cut(name, shape.len, items, &mut lengths),
        );
        lines.push(format!("    {name}{} = {}{more}", note_bounds(name, layout, &mut bounds), reading.quoted()));
        variables.insert(name.clone(), reading.json);
    }
    let file = version.file(call.line);
    json!({
        "sequence": version.name(), "version": version.generation.0, "plists": plists, "label": label,
        "file": file.name, "line": call.line.line, "source": file.line(call.line.line).trim(),
        "timeout": timeout, "variables": variables, "lengths": lengths, "bounds": bounds,
        "labels": version.sequence.code.labels.iter().map(|label| &label.name).collect::<Vec<&String>>(),
        "old": version.old,
    })
}

/// Its checks, its future hold, its breakpoints and its schedules.
fn armed(view: &JobView, tags: &TagNames) -> Vec<String> {
    let checks = view.checks.iter().map(|Check { action, tags: checked }| {
        let checked = checked.iter().map(|&tag| tags.name(tag)).collect::<Vec<&str>>().join(", ");
        match action {
            CheckAction::Divert(label) => format!("check of {checked}, to divert it to {}", &**label),
            CheckAction::Continue(job) => format!("check of {checked}, to continue job {job}"),
        }
    });
    let future_hold = view.future_hold.iter().map(|label| format!("future hold at {}", &**label));
    let breakpoints = view.breakpoints.iter().map(|at| format!("breakpoint at {}", breakpoints::describe(at, view)));
    let schedules = view.schedules.iter().filter(|it| view.awaits.as_ref().is_none_or(|(what, _)| what != *it));
    checks.chain(future_hold).chain(breakpoints).chain(schedules.cloned()).collect()
}

impl Controller {
    pub(super) fn job(&self, job: JobNo) -> Outcome {
        let (view, tags) = self.link.look(move |machine| (machine.view(job, true), Arc::clone(machine.plant.names())));
        let view = view.map_err(String::from)?;
        let summary = self.summaries(std::slice::from_ref(&view)).remove(0);
        let name = format!("job {job} {}", summary.idents.join(" ").trim());
        let waiting = summary.waits_for.as_ref().map(|what| format!(": {what}")).unwrap_or_default();
        let mut lines = vec![format!("{} is {}{waiting}", name.trim_end(), summary.state)];
        lines.extend(summary.old_code.iter().map(|old| format!("  OLD: {old}")));
        let calls: Vec<Json> = view.calls.iter().map(|call| describe_call(&view, call, &tags, &mut lines)).collect();

        let registers: Vec<_> = registers(&view).map(|(name, value)| (name, Reading::of(value, &tags))).collect();
        lines.push(match view.urgency {
            Some(urgency) => format!("  urgency {urgency}"),
            None => registers.iter().map(|(name, value)| format!("  {name} = {}", value.quoted())).collect(),
        });
        let armed = armed(&view, &tags);
        lines.extend(armed.iter().map(|what| format!("  {what}")));

        let scope = Scope::of(&view, Reach::Calls);
        let seen = self.look_at(&scope).unwrap_or_default();
        let (mut data, mut lengths, mut bounds) = (Map::new(), Map::new(), Map::new());
        for VariableView { name, shape, layout, items } in seen.data {
            let more = note_cut(&name, shape.len, &items, &mut lengths);
            let reading = Reading::of_items(items, shape.len.is_some(), &tags);
            lines.push(format!("  {name}{} = {}{more}", note_bounds(&name, &layout, &mut bounds), reading.quoted()));
            data.insert(name, reading.json);
        }
        let changed = self.changed_by_step(&view);
        lines.extend(changed.iter().filter(|it| !it.is_empty()).map(|it| format!("changed by the step:{}", it.text())));

        let mut json = json!(summary);
        json["generation"] = view.program.generation.0.into();
        json["delay_ms"] = view.delay.map(|left| left.0).into();
        json["breakpoints"] = view.breakpoints.iter().flat_map(|at| breakpoints::as_json(at, &view)).collect();
        json["tags"] = seen.tags.iter().map(|tag| tag.spec().name.as_str()).collect();
        (json["data"], json["lengths"], json["bounds"]) = (data.into(), lengths.into(), bounds.into());
        json["changed"] = changed.map_or(Json::Null, |changed| changed.json());
        let registers: Map<String, Json> =
            registers.into_iter().map(|(name, value)| (name.to_owned(), value.json)).collect();
        (json["calls"], json["registers"], json["armed"]) = (calls.into(), registers.into(), armed.into());
        Ok(Reply::new(lines.join("\n"), json))
    }
}
