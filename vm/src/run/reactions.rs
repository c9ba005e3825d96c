//! A fault that is caught without ending any call. A copy of the call that catches it runs on top of them all, and what
//! the copy has done to its variables is given back when it ends.

use tactus_bytecode::{Arg, Op, Pc, Reg, Resumption, limits};

use super::references::cost_of_a_frame;
use super::{Flow, Run};
use crate::jobs::job::{Frame, Job};
use crate::{ErrorCode, Fault, JobNo, Machine, Version};

impl Job {
    pub(super) fn has_room_for_a_copy(&self, level: usize) -> bool {
        let Frame { words, end, texts, .. } = *self.frame(level);
        let items = self.top.end as usize + (end - words) as usize + 2 * self.texts.len() - texts as usize;
        self.callers.len() + 1 < limits::CALL_DEPTH && items <= limits::JOB_ITEMS
    }
}

/// Where a call goes on that abandons the statement at `pc`: as if that had been a test that failed, or had returned.
fn past_statement(version: &Version, pc: Pc) -> Pc {
    let (ops, lines) = (&version.code.ops, &version.sequence.lines);
    let starts = |at: &u32| {
        lines.starting_at(Pc(*at)).is_some() || matches!(ops[*at as usize], Op::Label { .. } | Op::Catch { .. })
    };
    let next = (pc.0 + 1..ops.len() as u32).find(starts).unwrap_or(ops.len() as u32);
    let last = &ops[next as usize - 1];
    match last.target().filter(|to| to.0 >= next) {
        Some(to) => to,
        None => Pc(next - u32::from(!last.falls_through())),
    }
}

impl Machine {
    /// The call itself catches nothing more until its copy has ended.
    pub(super) fn copy_call(&mut self, me: JobNo, level: usize, catch: Pc) {
        let job = &mut self.jobs[me];
        let (call, top) = (*job.frame(level), job.top);
        let code = &self.program.version(call.version).code;
        job.top = job.new_frame(call.version, code);
        // Like any caller, it stands past its instruction.
        let last = self.program.version(top.version).code.ops.len() as u32 - 1;
        job.callers.push(Frame { pc: (top.pc + 1).min(last), ..top });
        job.words.copy_within(call.words as usize..call.end as usize, job.top.words as usize);
        job.texts.truncate(job.top.texts as usize);
        job.texts.extend_from_within(call.texts as usize..call.texts as usize + code.texts.len());
        if let Op::Catch { armed, .. } = code.ops[catch.index()] {
            job.words[call.words as usize + armed.index()] = 0;
        }
        self.users[call.version.index()] += 1;
    }
}

impl Run<'_> {
    pub(super) fn resume(
        &mut self,
        level: Reg,
        how: Resumption,
        code: Reg,
        why: Arg,
        fuel: &mut i64,
    ) -> Result<Flow, Fault> {
        let (level, fault) = (self.int(level) as usize, Fault::numbered(self.int(code), &self.read(why)?.into_text()));
        let (version, me, copy, depth) = (self.version, self.me, self.job().top, self.job().callers.len());
        let original = self.job().callers.get(level).copied().filter(|call| call.version == copy.version);
        let original = original.ok_or_else(|| Fault::new(ErrorCode::Value, "no fault is being dealt with"))?;
        self.spend(fuel)?;
        *fuel -= cost_of_a_frame(version);
        let job = self.job_mut();
        for (variable, &slot) in version.sequence.code.variables.iter().zip(&version.code.slots) {
            if variable.name.is_some() && variable.kind.shape().is_some() {
                (0..slot.len).for_each(|index| job.set(original, slot, index, job.get(&copy, slot, index)));
            }
        }
        self.machine.unwind(me, if how == Resumption::Stay { level } else { depth - 1 });
        self.machine.timers.set(me, self.job().due());
        let top = self.job().top;
        let faulted = Pc(top.pc.saturating_sub(1));
        self.job_mut().top.pc = match how {
            Resumption::Return => past_statement(self.program.version(top.version), faulted).0,
            Resumption::Stay => copy.pc,
            Resumption::Decline => faulted.0,
        };
        Ok(if how == Resumption::Decline { self.machine.fault(me, self.program, fault, level) } else { Flow::Go })
    }
}
