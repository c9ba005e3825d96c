//! Looking at jobs from outside. A view is a copy, so the heartbeat need not wait while it is read.

use std::ops::Range;
use std::sync::Arc;

use tactus_bytecode::{Kind, LabelRef, Layout, Line, Op, Pc, Shape, Type, Variable};

use crate::jobs::job::{Job, Wait};
use crate::moves::{Armed, armed_labels};
use crate::run::operands::Items;
use crate::{
    Breakpoint, Check, ErrorCode, Fault, HoldReason, JobNo, Machine, Millis, Program, Row, Stamp, State, TagId, Text,
    TimeoutAction, Value, Version, VersionId,
};

/// The items of an array that a view shows.
const ITEMS_SHOWN: u32 = 32;

#[derive(Clone, Debug)]
pub struct JobView {
    pub number: JobNo,
    /// Of its start, and of its latest question.
    pub stamps: [Stamp; 2],
    pub state: State,
    pub held: Option<HoldReason>,
    /// What is left of its delay.
    pub delay: Option<Millis>,
    /// Only a task has one.
    pub urgency: Option<u32>,
    /// What else it waits for, in words, and what is left of its time for that.
    pub awaits: Option<(String, Option<Millis>)>,
    /// What is planned for a task, in words.
    pub schedules: Vec<String>,
    /// The type of answer that it waits for; `None` within is a single key.
    pub question: Option<Option<Type>>,
    /// Outermost first.
    pub calls: Vec<CallView>,
    pub idents: [Text; 2],
    pub x: [Value; 4],
    pub tag: i32,
    pub privilege: i32,
    pub error: i32,
    pub checks: Vec<Check>,
    pub future_hold: Option<Text>,
    pub breakpoints: Vec<Breakpoint>,
    pub program: Arc<Program>,
}

#[derive(Clone, Debug)]
pub struct CallView {
    pub version: VersionId,
    pub pc: Pc,
    /// The next statement; for a call that is waiting for another, its CALL; and for a task, one that may yet time out.
    pub line: Line,
    pub label: Option<LabelRef>,
    /// Each PLIST parameter's PLIST and row.
    pub plists: Vec<(String, Row)>,
    /// If they were asked for: those that have names.
    pub variables: Vec<VariableView>,
    /// What is left of its timeout.
    pub timeout: Option<(Millis, TimeoutAction)>,
    pub armed: Vec<(String, Armed)>,
}

/// A reference is shown as what it refers to.
#[derive(Clone, Debug)]
pub struct VariableView {
    pub name: String,
    pub shape: Shape,
    pub layout: Layout,
    /// The first.
    pub items: Vec<Value>,
}

impl JobView {
    pub fn innermost(&self) -> &CallView {
        &self.calls[self.calls.len() - 1]
    }

    pub fn version(&self, call: &CallView) -> &Version {
        self.program.version(call.version)
    }

    /// Whether it is ACTIVE only to test the plant again: in an OPENCK, a CLOSECK or an IFNOT.
    pub fn polls(&self) -> bool {
        let call = self.innermost();
        let version = self.version(call);
        let lines = &version.sequence.lines;
        let statement = (call.pc.0..version.code.ops.len() as u32).map(Pc);
        let mut statement = statement.take_while(|&pc| pc == call.pc || lines.starting_at(pc).is_none());
        statement.any(|pc| matches!(version.code.ops[pc.index()], Op::Confirm { .. } | Op::Await { .. }))
    }
}

/// What an operator can read and write in a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Register {
    Error,
    Tag,
    Priv,
    X(usize),
    /// A variable of the innermost call that has one with this name, and its subscripts.
    Variable(String, Vec<i64>),
}

impl Machine {
    /// The jobs in use above `after`, in order.
    pub fn jobs_after(&self, after: JobNo) -> impl Iterator<Item = JobNo> {
        self.jobs.in_use.iter_after(after)
    }

    /// The versions that a job's calls are on, outermost first.
    pub fn versions_of(&self, job: JobNo) -> impl Iterator<Item = VersionId> {
        self.jobs.get(job).into_iter().flat_map(Job::frames).map(|frame| frame.version)
    }

    pub fn idents(&self, job: JobNo) -> Option<&[Text; 2]> {
        self.jobs.get(job).map(|job| &job.idents)
    }

    /// Of a job's start, and of its latest question.
    pub fn stamps(&self, job: JobNo) -> Option<[Stamp; 2]> {
        self.jobs.get(job).map(|job| [job.started, job.asked])
    }

    pub fn breakpoints(&self, job: JobNo) -> &[Breakpoint] {
        self.jobs.get(job).and_then(|job| job.rare.as_ref()).map_or(&[], |rare| &rare.breakpoints)
    }

    /// Some items of a variable of the call at `level`, for an array that is longer than a view shows.
    pub fn items(&self, job: JobNo, level: usize, name: &str, which: Range<u32>) -> Option<Vec<Value>> {
        let job = self.jobs.get(job)?;
        let (_, _, items) = self
            .variables(job, Some(level).filter(|&it| it <= job.callers.len())?)
            .find(|(it, ..)| it.shown_name() == Some(name))?;
        Some(self.some_items(job, items, which))
    }

    /// Each that people know by a name, with its shape and its items. An instance has none.
    fn variables<'a>(
        &'a self,
        job: &'a Job,
        level: usize,
    ) -> impl Iterator<Item = (&'a Variable, Option<Shape>, Items)> {
        let (frame, version) = (job.frame(level), self.program.version(job.frame(level).version));
        let named =
            version.sequence.code.variables.iter().zip(&version.code.slots).filter(|(it, _)| it.shown_name().is_some());
        named.map(move |(variable, &slot)| {
            let items = Items::of_variable(slot, frame, job);
            let referred = slot.refers.map(|ty| Shape { ty, len: Some(items.len()).filter(|&len| len != 1) });
            (variable, referred.or(variable.kind.shape()), items)
        })
    }

    fn some_items(&self, job: &Job, items: Items, which: Range<u32>) -> Vec<Value> {
        let code = &self.program.version(job.top.version).code;
        (which.start..which.end.min(items.len())).filter_map(|index| items.get(index, self, code, job).ok()).collect()
    }

    /// The label that a call has passed last. In a numbered sequence that is the line that it is in or is about to run.
    pub(crate) fn last_label(&self, job: &Job, level: usize) -> Option<LabelRef> {
        let (frame, is_past) = (job.frame(level), level < job.callers.len() || job.wait != Wait::Nothing);
        let line = self.program.version(frame.version).code.label_over(Pc(frame.pc.saturating_sub(is_past.into())));
        line.or(frame.last_label())
    }

    /// The stream from which a job waits for an answer, held or not.
    pub fn asks(&self, job: JobNo) -> Option<i32> {
        self.jobs.get(job).filter(|job| matches!(job.wait, Wait::Answer { .. })).map(|job| job.input)
    }

    /// One of these tags that a job holds in a variable, a register or a check.
    pub fn tag_held_by(&self, number: JobNo, tags: &[TagId]) -> Option<TagId> {
        let job = self.jobs.get(number)?;
        let variables = job.frames().flat_map(|frame| {
            let slots = self.program.version(frame.version).code.slots.iter();
            let named = slots.zip(&self.program.version(frame.version).sequence.code.variables);
            let slots = named.filter(|(slot, variable)| slot.ty == Type::Tag && variable.name.is_some());
            slots.flat_map(move |(&slot, _)| (0..slot.len).map(move |index| job.get(frame, slot, index)))
        });
        let held =
            variables.chain(job.x.clone()).filter_map(|value| if let Value::Tag(tag) = value { tag } else { None });
        held.chain(job.checks().iter().flat_map(|check| check.tags.iter().copied())).find(|tag| tags.contains(tag))
    }

    /// Whether a job is about to pass a label of its innermost call, or passed it last.
    pub fn stands_at(&self, job: JobNo, label: &str) -> bool {
        let Some(job) = self.jobs.get(job) else { return false };
        let version = self.program.version(job.top.version);
        version.code.label(label).is_some_and(|(label, pc)| {
            let about_to = job.top.pc() <= pc && version.past_glue(job.top.pc()) == version.past_glue(pc);
            self.last_label(job, job.callers.len()) == Some(label) || about_to
        })
    }

    pub fn view(&self, number: JobNo, with_variables: bool) -> Result<JobView, Fault> {
        let job = self.job(number)?;
        let (clock, rare) = (job.clock(self.now.elapsed), job.rare.as_deref());
        Ok(JobView {
            number,
            stamps: [job.started, job.asked],
            state: job.state(),
            held: job.held.as_ref().map(|(_, why)| why.clone()),
            delay: match job.wait {
                Wait::Delay(until) => Some((until - clock).max(Millis::ZERO)),
                Wait::Clock(due) => Some((due - self.now.local).max(Millis::ZERO)),
                _ => None,
            },
            urgency: job.urgency(),
            awaits: self.awaited_in_words(number).map(|what| match job.wait {
                Wait::Other(until) if until != Millis::NEVER => (what, Some((until - clock).max(Millis::ZERO))),
                _ => (what, None),
            }),
            schedules: self.schedules_in_words(number),
            question: match job.wait {
                Wait::Answer { to, key } => Some((!key).then(|| self.answer_type(number, to))),
                _ => None,
            },
            calls: (0..=job.callers.len()).map(|level| self.call_view(job, level, with_variables)).collect(),
            idents: job.idents.clone(),
            x: job.x.clone(),
            tag: job.tag,
            privilege: job.privilege,
            error: job.error,
            checks: job.checks().to_vec(),
            future_hold: rare.and_then(|rare| Some(rare.future_hold.as_ref()?.label.clone())),
            breakpoints: rare.map(|rare| rare.breakpoints.clone()).unwrap_or_default(),
            program: Arc::clone(&self.program),
        })
    }

    fn call_view(&self, job: &Job, level: usize, with_variables: bool) -> CallView {
        let (frame, clock) = (job.frame(level), job.clock(self.now.elapsed));
        let version = self.program.version(frame.version);
        let variables =
            self.variables(job, level).take_while(|_| with_variables).filter_map(|(variable, shape, items)| {
                let (name, layout, items) =
                    (variable.name.clone()?, variable.layout.clone(), self.some_items(job, items, 0..ITEMS_SHOWN));
                Some(VariableView { name, shape: shape?, layout, items })
            });
        let timeout = job.timeouts.iter().find(|timeout| timeout.level == level);
        CallView {
            version: frame.version,
            pc: frame.pc(),
            line: match level < job.callers.len() || matches!(job.wait, Wait::Other(_)) {
                true => version.sequence.lines.containing(Pc(frame.pc.saturating_sub(1))).1,
                false => version.next_line(frame.pc()),
            },
            label: self.last_label(job, level),
            plists: self.plist_arguments(job, level).map(|(plist, row)| (plist.to_owned(), row)).collect(),
            variables: variables.collect(),
            timeout: timeout.map(|timeout| ((timeout.due - clock).max(Millis::ZERO), timeout.action)),
            armed: armed_labels(job, level, version).map(|(label, armed)| (label.to_owned(), armed)).collect(),
        }
    }

    /// The items of the variable that an operator means, and the place of one among them.
    fn find_variable(&self, number: JobNo, name: &str, subscripts: &[i64]) -> Result<(Items, u32, Type), Fault> {
        let job = self.job(number)?;
        let levels = (0..=job.callers.len()).rev();
        let has_it = |level: &usize| self.variables(job, *level).any(|(it, ..)| it.shown_name() == Some(name));
        for level in levels {
            if let Some(found) = self.find_associated(job, level, name, subscripts) {
                return found;
            } else if has_it(&level) {
                break;
            }
        }
        let mut all = (0..=job.callers.len()).rev().flat_map(|level| self.variables(job, level));
        if let Some((Variable { kind, layout, .. }, shape, items)) = all.find(|(it, ..)| it.shown_name() == Some(name))
        {
            let problem = match (shape, kind) {
                (Some(shape), _) if let Some(place) = layout.item(shape, subscripts) => {
                    return Ok((items, place, shape.ty));
                }
                (Some(shape @ Shape { len: Some(_), .. }), _) => {
                    format!("{name} is an array of {}: give a subscript from {}", shape.ty, layout.bounds(shape))
                }
                (_, Kind::Instance(plist)) => format!("{name} stands for an instance of {plist}: name that"),
                _ => format!("{name} is a single {}, and takes no subscript", items.ty(self, job)),
            };
            return Err(Fault::new(ErrorCode::Subscript, problem));
        }
        Err(Fault::new(ErrorCode::Value, format!("job {number} has no variable `{name}`")))
    }

    /// Looking at ERROR does not clear it.
    pub fn register(&self, number: JobNo, register: &Register) -> Result<Value, Fault> {
        let job = self.job(number)?;
        Ok(match register {
            Register::Error => Value::Int(job.error),
            Register::Tag => Value::Int(job.tag),
            Register::Priv => Value::Int(job.privilege),
            Register::X(n) => job.x[*n].clone(),
            Register::Variable(name, subscripts) => {
                let (items, index, ty) = self.find_variable(number, name, subscripts)?;
                items.get(index, self, &self.program.version(job.top.version).code, job)?.overlaid_by(ty)
            }
        })
    }

    /// An X register takes a value of any type, and the others one of their own.
    pub fn set_register(&mut self, number: JobNo, register: &Register, value: Value) -> Result<(), Fault> {
        let own = self.register(number, register)?.ty();
        let value = if let Register::X(_) = register { value } else { value.converted(own)? };
        match (register, value) {
            (Register::X(n), value) => self.jobs[number].x[*n] = value,
            (Register::Error, Value::Int(value)) => self.jobs[number].error = value,
            (Register::Tag, Value::Int(value)) => self.jobs[number].tag = value,
            (Register::Priv, Value::Int(value)) => self.jobs[number].privilege = value,
            (Register::Variable(name, subscripts), value) => {
                let (items, index, _) = self.find_variable(number, name, subscripts)?;
                let job = &self.jobs[number];
                let all = || (0..=job.callers.len()).rev().flat_map(|level| self.variables(job, level));
                let found = all().find(|(it, ..)| it.shown_name() == Some(name));
                let value = match found {
                    Some((it, ..)) => value.within(&it.layout).map_err(|why| Fault::new(ErrorCode::Value, why))?,
                    None => value,
                };
                items.set(index, value.overlaid_by(items.ty(self, &self.jobs[number])), self, number)?;
            }
            (_, other) => return Err(other.mismatch("INT")),
        }
        Ok(())
    }
}
