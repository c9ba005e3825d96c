//! `job`.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tactus_loader::Live;
use tactus_vm::plant::TagNames;
use tactus_vm::{Breakpoint, CallView, Check, CheckAction, JobNo, JobView, Program, TimeoutAction, Value};

use super::jobs::source_line;
use super::scope::{Reach, Scope};
use super::values::Reading;
use super::{Outcome, Reply};
use crate::controller::Controller;

/// With their names.
pub(super) fn registers(view: &JobView, tags: &TagNames) -> Vec<(&'static str, Reading)> {
    let values = view.x.iter().cloned().chain([view.tag, view.privilege, view.error].map(Value::Int));
    let names = ["X1", "X2", "X3", "X4", "TAG", "PRIV", "ERROR"].into_iter();
    names.zip(values.map(|value| Reading::of(value, tags))).collect()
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
        "labels": version.sequence.code.labels.iter().map(|label| &label.name).collect::<Vec<&String>>(),
        "old": version.old,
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
    pub(super) fn job(&self, job: JobNo) -> Outcome {
        let (view, tags) = self.link.look(move |machine| (machine.view(job, true), Arc::clone(machine.plant.names())));
        let view = view.map_err(String::from)?;
        let summary = self.summaries(std::slice::from_ref(&view)).remove(0);
        let name = format!("job {job} {}", summary.idents.join(" ").trim());
        let waiting = summary.waits_for.as_ref().map(|what| format!(": {what}")).unwrap_or_default();
        let mut lines = vec![format!("{} is {}{waiting}", name.trim_end(), summary.state)];
        lines.extend(summary.old_code.iter().map(|old| format!("  OLD: {old}")));
        let calls: Vec<Json> = view.calls.iter().map(|call| describe_call(&view, call, &tags, &mut lines)).collect();

        let registers = registers(&view, &tags);
        lines.push(registers.iter().map(|(name, value)| format!("  {name} = {}", value.quoted())).collect());
        let armed = armed(&view, &tags);
        lines.extend(armed.iter().map(|what| format!("  {what}")));

        let scope = Scope::of(&view, Reach::Calls);
        let seen = self.look_at(&scope).unwrap_or_default();
        lines.extend(seen.data.iter().map(|(name, reading)| format!("  {name} = {}", reading.quoted())));
        let breakpoints = view.breakpoints.iter().map(|at| match at {
            Breakpoint::Label(label) => json!({ "label": label }),
            Breakpoint::Line { file, line } => json!({ "file": file, "line": line }),
        });

        let mut json = json!(summary);
        json["generation"] = view.program.generation.0.into();
        json["delay_ms"] = view.delay.map(|left| left.0).into();
        json["breakpoints"] = breakpoints.collect();
        json["tags"] = seen.tags.iter().map(|tag| tag.spec().name.as_str()).collect();
        json["data"] = seen.data.into_iter().map(|(name, reading)| (name, reading.json)).collect();
        let registers: Map<String, Json> =
            registers.into_iter().map(|(name, value)| (name.to_owned(), value.json)).collect();
        (json["calls"], json["registers"], json["armed"]) = (calls.into(), registers.into(), armed.into());
        Ok(Reply::new(lines.join("\n"), json))
    }
}
