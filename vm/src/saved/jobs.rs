//! A job as a checkpoint holds it, and its way back into a machine.

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Kind, Op, Type, limits};

use crate::jobs::job::{Frame, Job, Rare, Timeout, Wait};
use crate::plant::TagNames;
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
            Kind::Value(_) => true,
        };
        code.variables[..code.parameters as usize].iter().zip(&*words).all(has_its_row).then_some(version)
    }
}

impl SavedJob {
    pub fn without_calls(job: Job) -> SavedJob {
        let Job { texts, timeouts, wait, held, stood, x, tag, privilege, error, input, output, idents, rare, .. } = job;
        let wait = match wait {
            Wait::Nothing => SavedWait::Nothing,
            Wait::Delay(until) => SavedWait::Delay(until),
            Wait::Answer { .. } => SavedWait::Answer,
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
            (SavedWait::Delay(until), Some(_)) => Wait::Delay(until),
            (SavedWait::Answer, Some(&Op::Read { to })) => Wait::Answer { to, key: false },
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
        job.frames().for_each(|frame| self.users[frame.version.index()] += 1);
        for &tag in job.checks().iter().flat_map(|check| &check.tags) {
            self.plant.watch_as_before(tag);
            self.checking.insert(number);
        }
        let (started, asked) = (self.jobs.next_stamp(), self.jobs.next_stamp());
        *self.jobs.occupy(number) = Job { started, asked, ..job };
        self.reschedule(number);
        Some(())
    }
}
