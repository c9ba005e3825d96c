//! The one handler of the operator's commands.

mod compare;
mod io;
mod job_control;
mod job_views;
mod name;
mod records;
mod start;
mod status;
mod syntax;
mod tags;
mod values;
pub(crate) mod words;

use serde_json::{Value as Json, json};
use tactus_bytecode::Diagnostics;
use tactus_vm::{HoldReason, Machine, Step};

pub(crate) use compare::Expectation;
pub(crate) use name::{find_field, find_instance, find_item, find_plist, part};
pub use syntax::{Command, Line};
pub(crate) use syntax::{Data, Load};
pub(crate) use values::parse_value;
pub use words::line_of;

use crate::controller::Controller;
use crate::files::Files;
use crate::journal::Kind;

/// What a command says, for people and for programs.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    pub text: String,
    /// Always an object.
    pub json: Json,
}

impl Reply {
    pub(crate) fn new(text: impl Into<String>, json: Json) -> Reply {
        Reply { text: text.into(), json }
    }

    pub(crate) fn done(text: String) -> Reply {
        Reply { json: json!({ "message": text }), text }
    }
}

/// A refusal has changed nothing.
pub(crate) type Outcome = Result<Reply, Diagnostics>;

/// Where a command has come from.
pub(crate) struct Origin<'a> {
    pub who: &'a str,
    pub files: &'a dyn Files,
    /// The command as it was typed.
    pub line: &'a str,
}

impl Command {
    /// Whether it belongs in the audit trail.
    fn changes_something(&self) -> bool {
        use Command::*;
        match self {
            Status | Jobs | Job(_) | Get { .. } | Watch { .. } | Tags { .. } | Alarms | Log { .. } | History => false,
            Io { .. } | Diff { .. } | Source { .. } | Data(syntax::Data::Export { .. }) => false,
            Load(load) => !load.dry_run.dry_run && load.rehearse.is_none(),
            Rollback(plan) | Unload { dry_run: plan, .. } | Data(syntax::Data::Import { dry_run: plan, .. }) => {
                !plan.dry_run
            }
            _ => true,
        }
    }
}

/// Names are looked up in upper case. Where a refusal quotes one, it is spelt as it was typed.
fn as_typed(mut refusal: Diagnostics, line: &str) -> Diagnostics {
    let typed = || line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    for error in refusal.0.iter_mut().filter(|error| error.place.is_none()) {
        let parts =
            error.message.split('`').enumerate().map(|(at, part)| {
                typed().rfind(|word| at % 2 == 1 && word.to_ascii_uppercase() == part).unwrap_or(part)
            });
        error.message = parts.collect::<Vec<&str>>().join("`");
    }
    refusal
}

impl Controller {
    pub fn execute(&self, command: &Command, origin: &Origin<'_>) -> Outcome {
        let reply = self.dispatch(command, origin).map_err(|refusal| as_typed(refusal, origin.line))?;
        if command.changes_something() {
            let outcome = reply.text.lines().last().unwrap_or("");
            self.say(Kind::Command, &format!("{}: {}: {outcome}", origin.who, origin.line.trim()));
        }
        Ok(reply)
    }

    fn dispatch(&self, command: &Command, origin: &Origin<'_>) -> Outcome {
        match command.clone() {
            Command::Status => Ok(self.status()),
            Command::Jobs => Ok(self.jobs()),
            Command::Job(job) => self.job(job.number),
            Command::Start { call } => self.start(&call.join(" ")),
            Command::Hold(job) => self.steer(job.number, |machine, job| machine.hold(job, HoldReason::Operator)),
            Command::Continue(job) => self.steer(job.number, Machine::resume),
            Command::Kill(job) => self.steer(job.number, Machine::kill),
            Command::Divert(to) => self.steer(to.job.number, move |machine, job| machine.divert(job, &to.label)),
            Command::Stepon(to) => self.steer(to.job.number, move |machine, job| machine.step_on(job, &to.label)),
            Command::Step { job, line } => self.step(job.number, if line { Step::Line } else { Step::Phase }),
            Command::Break { job, label, line } => self.set_breakpoint(job.number, label, line.as_deref()),
            Command::Unbreak(job) => self.clear_breakpoints(job.number),
            Command::Answer { job, text } => self.answer(job.number, text.join(" ")),
            Command::Get { name } => self.get(&name),
            Command::Set(to) => self.set(&to.name, to.value.join(" ")),
            Command::Force(to) => self.force(&to.name, Some(to.value.join(" "))),
            Command::Release { name } => self.force(&name, None),
            Command::Watch { names } => self.get_several(&names),
            Command::Tags { part, forced } => Ok(self.tags(part.as_deref(), forced)),
            Command::Io { device, trace } => self.io(device.as_deref(), trace),
            Command::Inject { tag, fault } => self.inject(&tag, fault),
            Command::Alarms => Ok(self.alarms()),
            Command::Ack { alarms } => self.acknowledge(&alarms),
            Command::Log { last } => Ok(self.log(last)),
            Command::Load(load) => self.load(&load, origin),
            Command::Rollback(plan) => self.rollback(plan.dry_run, origin),
            Command::Confirm => self.confirm(origin),
            Command::Cancel => self.cancel(),
            Command::Unload { module, dry_run } => self.unload(&module, dry_run.dry_run, origin),
            Command::History => Ok(self.history()),
            Command::Diff { file, module } => self.diff(&file, module.as_deref(), origin.files),
            Command::Source { module } => self.source(&module),
            Command::Data(Data::Export { plist }) => self.export(&plist),
            Command::Data(Data::Import { plist, file, when, dry_run }) => {
                self.import(&plist, &file, when, dry_run.dry_run, origin)
            }
        }
    }
}

/// Rows under a header, in columns. Each cell stays on one line.
pub(crate) fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    const WIDEST: usize = 72;
    let rows: Vec<[String; N]> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count().min(WIDEST)).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{:width$}  ", cell.replace(['\n', '\t'], " ")));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<String>>().join("\n")
}

/// As `1 job` or `2 jobs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
