//! The one handler of the operator's commands.

mod alarms;
mod breakpoints;
mod changes;
mod compare;
mod io;
mod job;
mod job_control;
mod jobs;
mod loaded;
mod log;
mod name;
mod net;
mod probe;
mod resume;
mod scope;
mod start;
mod status;
mod step;
mod syntax;
mod tags;
mod trend;
mod values;
mod window;
pub(crate) mod words;

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use tactus_bytecode::Diagnostics;
use tactus_vm::{Generation, HoldReason, Machine, Step};

pub(crate) use compare::Expectation;
pub(crate) use loaded::{columns, heading};
pub(crate) use name::{find_field, find_instance, find_item, find_plist, part};
pub(crate) use probe::{Probe, Sample, Worth};
pub(crate) use step::Steps;
pub use syntax::{Command, Line};
pub(crate) use syntax::{Data, Load, Source};
pub(crate) use values::parse_value;
pub use words::line_of;

use crate::access::{Caller, Passwords, TokenCommand, UserCommand};
use crate::controller::Controller;
use crate::files::Files;
use crate::server::BACKUP;

/// What a command says, for people and for programs.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    pub text: String,
    /// Always an object.
    pub json: Json,
    /// For the audit trail: what it has changed, from and to; and its outcome, if that is not its last line.
    pub(crate) change: [String; 2],
    pub(crate) audited: Option<String>,
}

impl Reply {
    pub fn new(text: impl Into<String>, json: Json) -> Reply {
        Reply { text: text.into(), json, change: Default::default(), audited: None }
    }

    pub(crate) fn done(text: String) -> Reply {
        Reply::new(text.clone(), json!({ "message": text }))
    }

    pub(crate) fn changing(self, change: [String; 2]) -> Reply {
        Reply { change, ..self }
    }

    pub(crate) fn audited_as(self, outcome: String) -> Reply {
        Reply { audited: Some(outcome), ..self }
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
    /// Only over HTTP.
    pub caller: Option<&'a Caller>,
    pub passwords: Passwords,
    /// A load is refused unless the plant is on this one.
    pub generation: Option<Generation>,
    /// A command to a job is refused unless the job has this one; an answer, unless the question has.
    pub id: Option<u64>,
}

impl<'a> Origin<'a> {
    pub fn local(who: &'a str, files: &'a dyn Files, line: &'a str) -> Origin<'a> {
        Origin { who, files, line, caller: None, passwords: Passwords::default(), generation: None, id: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    None,
    Change,
    /// It audits itself, under the load lock.
    Load,
}

impl Command {
    pub(crate) fn changes_nothing(&self) -> bool {
        self.effect() == Effect::None
    }

    /// Whether it can be bound to a generation.
    pub(crate) fn makes_or_keeps_a_generation(&self) -> bool {
        self.effect() == Effect::Load && !matches!(self, Command::Cancel)
    }

    /// Whether it can be bound to one job, or to one question.
    pub(crate) fn steers_a_job(&self) -> bool {
        use Command::*;
        matches!(self, Hold(_) | Continue(_) | Kill(_) | Divert(_) | Stepon(_) | Step { .. } | Answer { .. })
            || matches!(self, Break { .. } | Unbreak { .. })
    }

    fn effect(&self) -> Effect {
        use Command::*;
        let unless = |only_plans: bool, effect: Effect| if only_plans { Effect::None } else { effect };
        match self {
            Status | Jobs(_) | Job(_) | Get { .. } | Watch { .. } | Alarms { .. } | Log(_) | History => Effect::None,
            Tags(_) | Tag { .. } | Trend { .. } | Sequences { .. } | Plists | Plist { .. } => Effect::None,
            Nets | Net(_) => Effect::None,
            Io { .. } | Diff { .. } | Source(_) | Data(syntax::Data::Export { .. }) | Backup { .. } => Effect::None,
            User(UserCommand::List) | Token(TokenCommand::List) => Effect::None,
            Load(load) => unless(load.dry_run.dry_run || load.rehearse.is_some(), Effect::Load),
            Rollback(plan) | Unload { dry_run: plan, .. } | Data(syntax::Data::Import { dry_run: plan, .. }) => {
                unless(plan.dry_run, Effect::Load)
            }
            Confirm | Cancel => Effect::Load,
            Resume(plan) => unless(plan.dry_run, Effect::Change),
            _ => Effect::Change,
        }
    }
}

/// Names are looked up in upper case. Where a refusal quotes one, it is spelt as it was typed.
fn as_typed(mut refusal: Diagnostics, line: &str) -> Diagnostics {
    let words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let typed: BTreeMap<String, &str> = words.map(|word| (word.to_ascii_uppercase(), word)).collect();
    for error in refusal.0.iter_mut().filter(|error| error.place.is_none()) {
        let parts = error.message.split('`').enumerate();
        let parts = parts.map(|(at, part)| typed.get(part).filter(|_| at % 2 == 1).map_or(part, |word| *word));
        error.message = parts.collect::<Vec<&str>>().join("`");
    }
    refusal
}

impl Controller {
    /// What it changes is audited, and stored before it returns. If the disk fails, the reply says so.
    pub fn execute(&self, command: &Command, origin: &Origin<'_>) -> Outcome {
        let effect = command.effect();
        let stepped = if let Command::Step { job, .. } = command {
            Some((job.number, self.before_step(job.number)))
        } else {
            None
        };
        let unbroken = (effect == Effect::Change).then(|| self.changing.read());
        let mut reply = self.dispatch(command, origin).map_err(|refusal| as_typed(refusal, origin.line))?;
        unbroken.into_iter().for_each(|_guard| self.audit(origin, &reply));
        if let Some((job, before)) = stepped {
            reply = self.follow_step(job, before);
        }
        if effect != Effect::None && self.keeper.is_some() {
            let stored = self.make_durable(0);
            reply.json["stored"] = stored.is_ok().into();
            reply.text.extend(
                stored
                    .err()
                    .map(|why| format!("\nwarning: this is done but NOT STORED, and a restart would undo it: {why}")),
            );
        }
        Ok(reply)
    }

    fn dispatch(&self, command: &Command, origin: &Origin<'_>) -> Outcome {
        let meant = |job: syntax::Job| self.meant(job.number, origin.id);
        match command.clone() {
            Command::Status => Ok(self.status()),
            Command::Jobs(filter) => Ok(self.jobs(&filter)),
            Command::Job(job) => self.job(job.number),
            Command::Start { call } => self.start(&call.join(" ")),
            Command::Hold(job) => self.steer(meant(job), |machine, job| machine.hold(job, HoldReason::Operator)),
            Command::Continue(job) => self.steer(meant(job), Machine::resume),
            Command::Kill(job) => self.steer(meant(job), Machine::kill),
            Command::Divert(to) => self.steer(meant(to.job), move |machine, job| machine.divert(job, &to.label)),
            Command::Stepon(to) => self.steer(meant(to.job), move |machine, job| machine.step_on(job, &to.label)),
            Command::Step { job, line } => self
                .steer(meant(job), move |machine, job| machine.step(job, if line { Step::Line } else { Step::Phase })),
            Command::Break { job, label, line, version } => {
                self.set_breakpoint(meant(job), label, line.as_deref(), version)
            }
            Command::Unbreak { job, label, line, version } => {
                self.clear_breakpoints(meant(job), label, line.as_deref(), version)
            }
            Command::Answer { job, text } => self.answer_question(meant(job), text.join(" ")),
            Command::Get { name } => self.get(&name),
            Command::Set(to) => self.set(&to.name, to.value.join(" ")),
            Command::Force(to) => self.force(&to.name, Some(to.value.join(" "))),
            Command::Release { name } => self.force(&name, None),
            Command::Watch { names } => self.get_several(&names),
            Command::Tags(filter) => Ok(self.tags(&filter)),
            Command::Tag { tags } => self.named_tags(&tags),
            Command::Trend { tags, last } => self.trend(&tags, last),
            Command::Sequences { text, window } => Ok(self.sequences(text.as_deref(), window)),
            Command::Nets => Ok(self.nets()),
            Command::Net(filter) => self.net(&filter),
            Command::Plists => Ok(self.plists()),
            Command::Plist { plist, window } => self.plist(&plist, window),
            Command::Io { device, trace } => self.io(device.as_deref(), trace),
            Command::Inject { tag, fault } => self.inject(&tag, fault),
            Command::Alarms { shelved, window } => Ok(self.alarms(shelved, window)),
            Command::Shelve { alarms, length, reason } => self.shelve(&alarms, length, &reason, origin.who),
            Command::Unshelve { alarms } => self.unshelve(&alarms),
            Command::Ack { alarms } => self.acknowledge(&alarms),
            Command::Log(filter) => self.log(&filter),
            Command::Resume(plan) => self.resume(plan.dry_run),
            Command::Load(load) => self.load(&load, origin),
            Command::Rollback(plan) => self.rollback(plan.dry_run, origin),
            Command::Confirm => self.confirm(origin),
            Command::Cancel => self.cancel(origin),
            Command::Unload { module, dry_run } => self.unload(&module, dry_run.dry_run, origin),
            Command::History => Ok(self.history()),
            Command::Diff { file, module } => self.diff(&file, module.as_deref(), origin.files),
            Command::Source(which) => self.source(&which),
            Command::Backup { .. } => {
                self.require_store()?;
                Err(format!("the controller writes no file for a client: POST {BACKUP} gives the copy").into())
            }
            Command::User(command) => self.manage_users(command, origin),
            Command::Token(command) => self.manage_tokens(command),
            Command::Link => self.print_link(origin),
            Command::Password => self.change_own_password(origin),
            Command::Logout => self.log_out(origin),
            Command::Data(Data::Export { plist }) => self.export(&plist),
            Command::Data(Data::Import { plist, file, when, dry_run }) => {
                self.import(&plist, &file, when, dry_run.dry_run, origin)
            }
        }
    }
}

/// Rows under a header, in columns. Each cell stays on one line.
pub(crate) fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    table_of([header.map(str::to_owned)].into_iter().chain(rows).map(Vec::from).collect())
}

/// The first row is the header, and all are as long.
fn table_of(rows: Vec<Vec<String>>) -> String {
    const WIDEST: usize = 72;
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count().min(WIDEST)).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{:width$}  ", cell.replace(['\n', '\t'], " ")));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<String>>().join("\n")
}

/// As `1 job` or `2 jobs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
