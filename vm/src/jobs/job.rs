//! One job: its calls, its registers and what it is waiting for.

use std::fmt;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Arg, LabelRef, Pc, Type};

use crate::bound::Slot;
use crate::tasks::{Schedule, Tasking};
use crate::{Bound, Breakpoint, Generation, JobNo, Millis, Step, TagId, Text, Value, Version, VersionId};

/// The numbers are those that GETSEQ gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Free = 0,
    Active = 1,
    Delayed = 2,
    Held = 3,
    Waiting = 4,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["FREE", "ACTIVE", "DELAYED", "HELD", "WAITING"][*self as usize])
    }
}

/// No two starts or questions of a machine have the same one, so it tells a job from the next with its number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp(pub u64);

/// One call in progress.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    pub version: VersionId,
    pub pc: u32,
    /// Where its variables start and end in the job's words, and start in its texts.
    pub words: u32,
    pub end: u32,
    pub texts: u32,
    /// 1 more than the label that it passed last, or 0.
    pub label: u32,
}

impl Frame {
    pub fn pc(&self) -> Pc {
        Pc(self.pc)
    }

    pub fn last_label(&self) -> Option<LabelRef> {
        self.label.checked_sub(1).map(LabelRef)
    }
}

/// Times here are on the job's own clock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Wait {
    #[default]
    Nothing,
    Delay(Millis),
    Answer {
        to: Arg,
        key: bool,
    },
    /// Until the wall clock shows this.
    Clock(Millis),
    /// For what the instruction before the one where it stands says, and at most until this time.
    Other(Millis),
    /// A task between two activations. It stands at the start of the current version, and does not count as a call on it.
    Dormant,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum HoldReason {
    Itself,
    Job(JobNo),
    Operator,
    /// What went wrong.
    Fault(Text),
    FutureHold,
    Breakpoint,
    Step,
    Timeout,
    /// It is in code that a trial brought and that has been taken back.
    Rejected,
    /// It was running when the controller stopped, and goes on when the pause ends.
    Restart,
}

impl fmt::Display for HoldReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            HoldReason::Itself => f.write_str("held by its own HOLD"),
            HoldReason::Job(job) => write!(f, "held by job {job}"),
            HoldReason::Operator => f.write_str("held by the operator"),
            HoldReason::Fault(why) => write!(f, "fault: {}", &**why),
            HoldReason::FutureHold => f.write_str("held by FUTHOLD"),
            HoldReason::Breakpoint => f.write_str("held at a breakpoint"),
            HoldReason::Step => f.write_str("held after a step"),
            HoldReason::Timeout => f.write_str("held by a timeout"),
            HoldReason::Rejected => f.write_str("held in code that was rolled back"),
            HoldReason::Restart => f.write_str("held by the restart, until `resume`"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeoutAction {
    Goto(LabelRef),
    Hold,
    Log,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Timeout {
    /// How many calls are outside the one that set it.
    pub level: usize,
    pub due: Millis,
    pub length: Millis,
    pub action: TimeoutAction,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum CheckAction {
    /// To this label of the base sequence.
    Divert(Text),
    Continue(JobNo),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub action: CheckAction,
    pub tags: Vec<TagId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FutureHold {
    pub label: Text,
    pub sequence: Option<Text>,
}

/// What few jobs have.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Rare {
    pub checks: Vec<Check>,
    pub future_hold: Option<FutureHold>,
    pub breakpoints: Vec<Breakpoint>,
    pub step: Option<Step>,
    /// It was stopped just before the statement where it stands, so a breakpoint there is for next time.
    pub arrived: bool,
    /// It has been said that it cannot move to the code of this generation.
    pub stuck_at: Option<Generation>,
    pub tasking: Tasking,
}

/// What a phase uses comes first, to share a cache line.
#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Job {
    pub top: Frame,
    /// Whether it must be run one instruction at a time: see [`Job::rewatch`].
    pub watched: bool,
    /// Whether its thread of code has stored in an X register since the last checkpoint.
    pub x_written: bool,
    /// Those past the end of `top` are room for calls.
    pub words: Vec<u64>,
    /// Outermost first.
    pub callers: Vec<Frame>,
    pub texts: Vec<Text>,
    /// Outermost first, and at most one for a level.
    pub timeouts: Vec<Timeout>,
    pub wait: Wait,
    /// Since when, and why.
    pub held: Option<(Millis, HoldReason)>,
    /// How long it has been held in all. Its own clock is the machine's less this.
    pub stood: Millis,
    pub x: [Value; 4],
    pub tag: i32,
    pub privilege: i32,
    pub error: i32,
    pub input: i32,
    pub output: i32,
    pub idents: [Text; 2],
    pub rare: Option<Box<Rare>>,
    /// Of its start, and of its latest question. They are not saved.
    pub started: Stamp,
    pub asked: Stamp,
}

impl Job {
    pub fn state(&self) -> State {
        match self.wait {
            _ if self.held.is_some() => State::Held,
            Wait::Nothing if !self.is_suspended() => State::Active,
            Wait::Nothing | Wait::Dormant if self.schedules().iter().any(Schedule::is_timed) => State::Delayed,
            Wait::Nothing | Wait::Dormant => State::Waiting,
            Wait::Delay(_) | Wait::Clock(_) => State::Delayed,
            Wait::Answer { .. } | Wait::Other(_) => State::Waiting,
        }
    }

    pub fn clock(&self, now: Millis) -> Millis {
        self.held.as_ref().map_or(now, |(since, _)| *since) - self.stood
    }

    /// When, on the machine's clock, its delay or a timeout is due.
    pub fn due(&self) -> Option<Millis> {
        let delay = match self.wait {
            Wait::Delay(until) => Some(until),
            Wait::Other(until) if until != Millis::NEVER => Some(until),
            _ => None,
        };
        let scheduled = self.schedules().iter().filter_map(Schedule::due_on_own_clock);
        let first = self.timeouts.iter().map(|timeout| timeout.due).chain(delay).chain(scheduled).min();
        first.filter(|_| self.held.is_none()).map(|due| due + self.stood)
    }

    /// Outermost first.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> {
        self.callers.iter().chain([&self.top])
    }

    pub fn frame(&self, level: usize) -> &Frame {
        self.callers.get(level).unwrap_or(&self.top)
    }

    pub fn checks(&self) -> &[Check] {
        self.rare.as_ref().map_or(&[], |rare| &rare.checks)
    }

    /// Only a task has one.
    pub fn urgency(&self) -> Option<u32> {
        self.rare.as_ref()?.tasking.urgency
    }

    pub fn is_suspended(&self) -> bool {
        self.rare.as_ref().is_some_and(|rare| rare.tasking.suspended)
    }

    pub fn schedules(&self) -> &[Schedule] {
        self.rare.as_ref().map_or(&[], |rare| &rare.tasking.schedules)
    }

    /// The frames that count as calls on their versions.
    pub fn calls(&self) -> impl Iterator<Item = &Frame> {
        self.frames().filter(|_| self.wait != Wait::Dormant)
    }

    pub fn tasking(&mut self) -> &mut Tasking {
        &mut self.rare.get_or_insert_default().tasking
    }

    /// Changes what is armed on it.
    pub fn with_rare<T>(&mut self, change: impl FnOnce(&mut Rare) -> T) -> T {
        let result = change(self.rare.get_or_insert_default());
        self.rewatch();
        result
    }

    /// Only a job that may be stopped part way through a phase pays for looking at each instruction.
    fn rewatch(&mut self) {
        self.watched = self.rare.as_ref().is_some_and(|rare| {
            rare.future_hold.is_some() || !rare.breakpoints.is_empty() || rare.step.is_some() || rare.arrived
        });
    }

    /// Puts a fresh frame's variables after those that it has, and gives the frame.
    pub fn new_frame(&mut self, version: VersionId, code: &Bound) -> Frame {
        let (words, end) = (self.top.end, self.top.end + code.words.len() as u32);
        let frame = Frame { version, pc: 0, words, end, texts: self.texts.len() as u32, label: 0 };
        self.words.resize(self.words.len().max(end as usize), 0);
        self.words[words as usize..end as usize].copy_from_slice(&code.words);
        self.texts.extend_from_slice(&code.texts);
        frame
    }

    /// Makes a fresh frame the innermost, and gives its parameters these items.
    pub fn enter(&mut self, id: VersionId, version: &Version, mut items: impl Iterator<Item = Value>) {
        self.top = self.new_frame(id, &version.code);
        for &slot in &version.code.slots[..version.sequence.code.parameters as usize] {
            (0..slot.len).zip(&mut items).for_each(|(index, item)| self.set(self.top, slot, index, item));
        }
    }

    pub fn drop_variables(&mut self, frame: Frame) {
        self.texts.truncate(frame.texts as usize);
    }

    /// An item of a variable of one of its frames. `index` is from 0, and within the variable.
    #[inline]
    pub fn get(&self, frame: &Frame, slot: Slot, index: u32) -> Value {
        match slot.ty {
            Type::Text => Value::Text(self.texts[(frame.texts + slot.offset + index) as usize].clone()),
            ty => Value::from_word(ty, self.words[(frame.words + slot.offset + index) as usize]),
        }
    }

    /// The value has the variable's type.
    #[inline]
    pub fn set(&mut self, frame: Frame, slot: Slot, index: u32, value: Value) {
        match slot.ty {
            Type::Text => self.texts[(frame.texts + slot.offset + index) as usize] = value.into_text(),
            ty => self.words[(frame.words + slot.offset + index) as usize] = value.word(ty),
        }
    }

    pub fn without_lists(&self) -> Job {
        let (held, x, idents, rare) = (self.held.clone(), self.x.clone(), self.idents.clone(), self.rare.clone());
        let (words, callers, texts, timeouts) = Default::default();
        Job { words, callers, texts, timeouts, held, x, idents, rare, ..*self }
    }

    /// Makes it as a job that has never run, but for its memory.
    pub fn clear(&mut self) {
        fn emptied<T>(list: &mut Vec<T>) -> Vec<T> {
            const MOST_KEPT: usize = 1_024;
            list.clear();
            list.shrink_to(MOST_KEPT);
            std::mem::take(list)
        }
        let (words, callers) = (emptied(&mut self.words), emptied(&mut self.callers));
        let (texts, timeouts) = (emptied(&mut self.texts), emptied(&mut self.timeouts));
        let mut rare = self.rare.take();
        rare.iter_mut().for_each(|rare| **rare = Rare { tasking: rare.tasking.emptied(), ..Rare::default() });
        *self = Job { words, callers, texts, timeouts, rare, ..Job::default() };
    }
}
