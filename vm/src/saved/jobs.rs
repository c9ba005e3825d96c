//! A job as a checkpoint holds it, and its way back into a machine.

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Kind, Op, Type, limits};

use crate::bound::Slot;
use crate::jobs::job::{Frame, Job, Rare, Timeout, Wait};
use crate::plant::TagNames;
use crate::run::operands::Items;
use crate::{HoldReason, JobNo, Machine, Millis, Program, Text, TimeoutAction, Value, Version, VersionId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SavedJob {
    /// Outermost first.
    pub calls: Vec<SavedCall>,
    /// Of all its calls, in the order of their variables.
    texts: Vec<Text>,
    timeouts: Vec<Timeout>,
    wait: SavedWait,
    held: Option<(Millis, HoldReason)>,
    stood: Millis,
    pub x: [Value; 4],
    /// TAG, PRIV, ERROR, DEVIN and DEVOUT.
    numbers: [i32; 5],
    idents: [Text; 2],
    rare: Option<Box<Rare>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SavedCall {
    version: VersionId,
    pc: u32,
    /// 1 more than the label that it passed last, or 0.
    label: u32,
    /// As [`Bound`](crate::Bound) lays them out, less the zeros at the end.
    words: Vec<u64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum SavedWait {
    Nothing,
    Delay(Millis),
    /// To the instruction before the one where it stands.
    Answer,
    Clock(Millis),
    Other(Millis),
    Dormant,
}

impl SavedCall {
    pub fn of(Frame { version, pc, label, words: start, end, .. }: Frame, words: &[u64]) -> SavedCall {
        let own = &words[start as usize..end as usize];
        let used = own.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        SavedCall { version, pc, label, words: own[..used].to_vec() }
    }

    /// Makes it the job's innermost call, but for its texts.
    fn restore<'a>(&self, job: &mut Job, program: &'a Program, tags: &TagNames) -> Option<&'a Version> {
        let version = program.versions.get(self.version.index())?.as_ref()?;
        let (bound, code) = (&version.code, &version.sequence.code);
        let fits = (self.pc as usize) < bound.ops.len()
            && self.label as usize <= code.labels.len()
            && self.words.len() <= bound.words.len()
            && job.top.end as usize + job.texts.len() <= limits::JOB_ITEMS;
        job.top = Frame { pc: self.pc, label: self.label, ..fits.then(|| job.new_frame(self.version, bound))? };
        let words = &mut job.words[job.top.words as usize..];
        for slot in bound.slots.iter().filter(|slot| slot.ty != Type::Text) {
            for at in (slot.offset..slot.offset + slot.len).map(|at| at as usize) {
                words[at] = Value::plain_word(slot.ty, self.words.get(at).copied().unwrap_or(0), tags);
            }
        }
        let has_its_row = |(variable, &row): (&tactus_bytecode::Variable, &u64)| match &variable.kind {
            Kind::Instance(plist) => program.table(plist).is_some_and(|table| row < table.instances.len() as u64),
            Kind::Value(_) | Kind::Reference(_) => true,
        };
        code.variables[..code.parameters as usize].iter().zip(&*words).all(has_its_row).then_some(version)
    }
}

/// Whether each reference into the job is to items of its type, in a variable of its own call or of an outer one.
fn references_hold(job: &Job, versions: &[&Version]) -> bool {
    let variables = |level: usize| {
        versions[level].code.slots.iter().map(move |&slot| (slot, Items::of_variable(slot, job.frame(level), job)))
    };
    (0..versions.len()).all(|level| {
        variables(level).enumerate().filter(|(_, (slot, _))| slot.refers.is_some()).all(|(n, (_, items))| {
            let Items::Variable(referred @ Slot { len: 1.., .. }) = items else { return true };
            let own = usize::from(n >= versions[level].sequence.code.parameters as usize);
            (0..level + own).rev().flat_map(variables).any(|(slot, items)| match items {
                Items::Variable(it)
                    if slot.refers.is_none() && it.ty == referred.ty && it.offset <= referred.offset =>
                {
                    u64::from(referred.offset) + u64::from(referred.len) <= u64::from(it.offset + it.len)
                }
                _ => false,
            })
        })
    })
}

impl SavedJob {
    pub fn without_calls(job: Job) -> SavedJob {
        let Job { texts, timeouts, wait, held, stood, x, tag, privilege, error, input, output, idents, rare, .. } = job;
        let wait = match wait {
            Wait::Nothing => SavedWait::Nothing,
            Wait::Delay(until) => SavedWait::Delay(until),
            Wait::Answer { .. } => SavedWait::Answer,
            Wait::Clock(due) => SavedWait::Clock(due),
            Wait::Other(until) => SavedWait::Other(until),
            Wait::Dormant => SavedWait::Dormant,
        };
        let numbers = [tag, privilege, error, input, output];
        SavedJob { calls: Vec::new(), texts, timeouts, wait, held, stood, x, numbers, idents, rare }
    }

    fn restore(self, program: &Program, tags: &TagNames) -> Option<Job> {
        let SavedJob { calls, texts, timeouts, wait, held, stood, x, numbers, idents, rare } = self;
        let [tag, privilege, error, input, output] = numbers;
        let mut job = Job { held, stood, x, tag, privilege, error, input, output, idents, ..Job::default() };
        let mut versions: Vec<&Version> = Vec::new();
        for call in &calls {
            job.callers.extend((!versions.is_empty()).then_some(job.top));
            versions.push(call.restore(&mut job, program, tags)?);
        }
        let last_run = job.top.pc.checked_sub(1).and_then(|pc| versions.last()?.code.ops.get(pc as usize));
        job.wait = match (wait, last_run) {
            (SavedWait::Nothing, _) => Wait::Nothing,
            (SavedWait::Dormant, None) if calls.len() == 1 && timeouts.is_empty() => Wait::Dormant,
            (SavedWait::Delay(until), Some(_)) => Wait::Delay(until),
            (SavedWait::Clock(due), Some(_)) => Wait::Clock(due),
            (SavedWait::Other(until), Some(_)) => Wait::Other(until),
            (SavedWait::Answer, Some(&(Op::Read { to } | Op::ReadLine { to, .. }))) => Wait::Answer { to, key: false },
            (SavedWait::Answer, Some(&(Op::Convey { line, .. } | Op::Conclude { line, .. }))) => {
                Wait::Answer { to: line, key: false }
            }
            (SavedWait::Answer, Some(&Op::ReadKey { to })) => Wait::Answer { to, key: true },
            _ => return None,
        };
        let has_its_label = |timeout: &Timeout| {
            versions.get(timeout.level).is_some_and(|version| match timeout.action {
                TimeoutAction::Goto(label) => label.index() < version.sequence.code.labels.len(),
                TimeoutAction::Hold | TimeoutAction::Log => true,
            })
        };
        let checked = rare.iter().flat_map(|rare| &rare.checks).flat_map(|check| check.tags.iter().copied());
        let in_x = job.x.iter().filter_map(|value| if let Value::Tag(tag) = value { *tag } else { None });
        let fits = (1..=limits::CALL_DEPTH).contains(&calls.len())
            && texts.len() == job.texts.len()
            && references_hold(&job, &versions)
            && timeouts.iter().all(has_its_label)
            && timeouts.is_sorted_by(|outer, inner| outer.level < inner.level)
            && checked.chain(in_x).all(|tag| tag.index() < tags.specs.len());
        (job.texts, job.timeouts) = (texts, timeouts);
        rare.into_iter().for_each(|saved| job.with_rare(|rare| *rare = *saved));
        fits.then_some(job)
    }
}

impl Machine {
    pub(super) fn restore_job(&mut self, number: JobNo, saved: SavedJob) -> Option<()> {
        let (number, job) = (JobNo::new(number.0.into())?, saved.restore(&self.program, self.plant.names())?);
        job.calls().for_each(|frame| self.users[frame.version.index()] += 1);
        for &tag in job.checks().iter().flat_map(|check| &check.tags) {
            self.plant.watch_as_before(tag);
            self.checking.insert(number);
        }
        let (started, asked) = (self.jobs.next_stamp(), self.jobs.next_stamp());
        *self.jobs.occupy(number) = Job { started, asked, ..job };
        self.restore_task(number)?;
        self.reschedule(number);
        Some(())
    }
}
