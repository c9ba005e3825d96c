//! What becomes of a fault: the innermost call that is armed catches it, and if none is the job is held.

use tactus_bytecode::{Arg, Exception, LabelRef, Line, Op, Pc, Reg};

use super::{Flow, Run};
use crate::bound::numbered_label;
use crate::jobs::job::Job;
use crate::{ErrorCode, Fault, Foreign, HoldReason, JobNo, Machine, MessageKind, Program, Value, Version};

/// The `Catch` of the call at `level`, if that is armed and covers where the call stands.
fn catcher(job: &Job, level: usize, program: &Program, is_past: bool) -> Option<Pc> {
    let (frame, code) = (job.frame(level), &program.version(job.frame(level).version).code);
    let catch = code.catch.filter(|catch| frame.pc.saturating_sub(is_past.into()) < catch.0)?;
    let Op::Catch { armed, .. } = code.ops[catch.index()] else { return None };
    (job.words[frame.words as usize + armed.index()] as u32 != 0).then_some(catch)
}

/// With its number and its line, where the language has such.
fn described(fault: &Fault, version: &Version, pc: Pc) -> String {
    match version.code.label_over(pc).map(|label| version.label_name(label)) {
        Some(line) => format!("exception {} in line {line}: {fault}", fault.exception_number()),
        None if fault.is_exception() => format!("exception {}: {fault}", fault.number()),
        None => fault.to_string(),
    }
}

impl Machine {
    /// The job stands at the instruction that has faulted. The calls from level `declined` on have had their chance.
    pub(super) fn fault(&mut self, me: JobNo, program: &Program, fault: Fault, declined: usize) -> Flow {
        let (job, top) = (&self.jobs[me], self.jobs[me].top);
        let (version, depth) = (program.version(top.version), job.callers.len());
        let (start, line) = version.sequence.lines.containing(top.pc());
        let mut levels = (0..declined.min(depth + 1)).rev().filter(|_| !fault.is(ErrorCode::Budget));
        let resumes = |level: usize| program.version(job.frame(level).version).traits().resumes;
        let found = levels.find_map(|level| Some((level, catcher(job, level, program, level < depth)?)));
        let Some((level, catch)) = found.filter(|&(level, _)| !resumes(level) || job.has_room_for_a_copy(level)) else {
            // It is held at the start of its statement, so that CONTINUE tries that again.
            let why = described(&fault, version, top.pc());
            self.jobs[me].top.pc = start.0;
            self.hold_faulted(me, line, fault.number(), &why);
            return Flow::EndPhase;
        };
        let passed_up = job.frames().skip(level + 1).any(|frame| !program.version(frame.version).traits().inner);
        let resumes = resumes(level);
        let text = match level < depth && !resumes {
            true => format!("{fault}, at {}", version.position(line)),
            false => fault.to_string(),
        };
        if resumes {
            self.copy_call(me, level, catch);
        } else {
            self.unwind(me, level);
            self.timers.set(me, self.jobs[me].due());
        }
        let mut run = Run::new(self, program, me);
        let pc = std::mem::replace(&mut run.job_mut().top.pc, catch.0 + 1).saturating_sub((level < depth).into());
        if let Op::Catch { code, at, passed_up: flag, why, .. } = run.code().ops[catch.index()] {
            run.set_int(code, fault.exception_number());
            run.set_int(at, if resumes { level as i32 } else { pc as i32 });
            run.set_int(flag, passed_up.into());
            _ = run.write(why, Value::Text(text[..text.floor_char_boundary(MOST_SAID)].into()));
        }
        Flow::Go
    }

    pub(super) fn hold_faulted(&mut self, me: JobNo, line: Line, number: i32, why: &str) {
        let job = &mut self.jobs[me];
        job.error = number;
        let newest = job.frames().map(|frame| self.program.version(frame.version).generation).max().unwrap_or_default();
        let position = self.program.version(job.top.version).position(line);
        self.say(me, MessageKind::Fault { newest }, format_args!("fault at {position}: {why}"));
        self.stop(me, HoldReason::Fault(why.into()));
    }
}

/// Bytes of a fault's text that a `Catch` is given. The text grows with each call that passes it up.
const MOST_SAID: usize = 500;
/// Mild exceptions of one job that are reported in one beat.
const MOST_MISHAPS: u32 = 10;

impl Run<'_> {
    /// Reports a mild exception and lets the instruction go on, unless it must be raised.
    pub(super) fn carry_on(&mut self, fault: Fault) -> Result<(), Fault> {
        let (job, program) = (self.job(), self.program);
        let depth = job.callers.len();
        let parts = job.frames().rev().take_while(|frame| program.version(frame.version).traits().inner).count();
        let is_caught = (depth.saturating_sub(parts)..=depth).any(|level| catcher(job, level, program, true).is_some());
        if !self.version.traits().carries_on || (is_caught && !self.declined) {
            return Err(fault);
        }
        let (pc, beat) = (Pc(job.top.pc - 1), self.machine.beats());
        let mishaps = &mut self.job_mut().tasking().mishaps;
        let count = if mishaps.0 == beat { mishaps.1.saturating_add(1) } else { 1 };
        *mishaps = (beat, count);
        if count > MOST_MISHAPS {
            return Ok(());
        }
        let (what, position) = (described(&fault, self.version, pc), self.position());
        let more = if count == MOST_MISHAPS { ", and any more in this beat are not reported" } else { "" };
        self.machine.say(self.me, MessageKind::Alarm, format_args!("at {position}: {what}; the program goes on{more}"));
        Ok(())
    }

    /// An exception with no text has that of its number.
    fn exception(&self, number: i32, why: Arg) -> Result<Fault, Fault> {
        let (why, known) = (self.read(why)?.into_text(), Exception::numbered(number).map(Exception::meaning));
        Ok(Fault::raised(number, if why.is_empty() { known.unwrap_or("the program has caused it") } else { &why }))
    }

    pub(super) fn raise(&mut self, code: Arg, why: Arg, mild: bool) -> Result<(), Fault> {
        let fault = self.exception(self.whole(code)?, why)?;
        if mild { self.carry_on(fault) } else { Err(fault) }
    }

    /// An instruction that may raise a mild exception has changed nothing by then, so it can be run again.
    pub(super) fn unhandled(
        &mut self,
        code: Reg,
        at: Reg,
        why: Arg,
        foreign: &mut dyn Foreign,
        fuel: &mut i64,
    ) -> Result<Flow, Fault> {
        self.spend(fuel)?;
        let (pc, fault) = (self.int(at) as u32, self.exception(self.int(code), why)?);
        let op = self.code().ops.get(pc as usize).ok_or_else(|| fault.clone())?;
        let outcome = match op {
            Op::OnDoubles { .. }
            | Op::OfDouble { .. }
            | Op::NextDouble { .. }
            | Op::Apply { .. }
            | Op::Put { .. }
            | Op::Raise { .. }
                if Exception::numbered(fault.number()).is_some_and(Exception::is_mild) =>
            {
                (self.job_mut().top.pc, self.declined, *fuel) = (pc + 1, true, *fuel + 1);
                self.execute(op, foreign, fuel).inspect(|_| *fuel -= 1)
            }
            _ => Err(fault),
        };
        Ok(outcome.unwrap_or_else(|fault| {
            self.job_mut().top.pc = pc;
            self.machine.fault(self.me, self.program, fault, self.job().callers.len())
        }))
    }

    pub(super) fn line_of(&mut self, to: Reg, at: Reg, next: bool) {
        let label = self.code().label_over(Pc(self.int(at) as u32)).map(|label| LabelRef(label.0 + u32::from(next)));
        let label = label.and_then(|label| self.version.sequence.code.labels.get(label.index()));
        self.set_int(to, label.and_then(|label| label.name.parse().ok()).unwrap_or(0));
    }

    pub(super) fn jump_to(&mut self, label: Reg) -> Result<(), Fault> {
        let number = self.int(label);
        let missing = || Fault::new(ErrorCode::Label, format!("{} has no label {number}", self.version.name()));
        self.job_mut().top.pc = numbered_label(&self.code().numbers, number).ok_or_else(missing)?.0;
        Ok(())
    }
}
