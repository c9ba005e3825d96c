//! Calls and returns, computed jumps, procedures, and time.

use tactus_bytecode::{Arg, CalleeRef, LabelRef, Pc, Reg, limits};

use super::{Flow, Run};
use crate::jobs::job::{Timeout, Wait};
use crate::{ErrorCode, Fault, Foreign, MessageKind, Millis, Procedure, TimeoutAction, Value};

impl Run<'_> {
    /// Gives `take` every item of a call's arguments.
    pub(super) fn with_arguments<T>(
        &mut self,
        list: &[Arg],
        take: impl FnOnce(&mut Self, std::vec::Drain<'_, Value>) -> T,
    ) -> Result<T, Fault> {
        let mut items = std::mem::take(&mut self.machine.scratch.values);
        for &argument in list {
            match argument {
                Arg::Var(at) if self.code().slots[at.index()].refers.is_some() => {
                    items.push(Value::Long(self.word(at) as i64));
                }
                _ => self.values(&[argument]).try_for_each(|value| value.map(|value| items.push(value)))?,
            }
        }
        let result = take(self, items.drain(..));
        self.machine.scratch.values = items;
        Ok(result)
    }

    pub(super) fn call(&mut self, callee: CalleeRef, arguments: &[Arg], fuel: &mut i64) -> Result<(), Fault> {
        self.call_version(self.program.entries[callee.index()], arguments, fuel)
    }

    pub(super) fn call_version(
        &mut self,
        id: crate::VersionId,
        arguments: &[Arg],
        fuel: &mut i64,
    ) -> Result<(), Fault> {
        let (version, job) = (self.program.version(id), self.job());
        let items = job.top.end as usize + job.texts.len() + version.code.words.len() + version.code.texts.len();
        let more_words = items.saturating_sub(job.words.len() + job.texts.capacity());
        self.spend(fuel)?;
        if job.callers.len() + 1 >= limits::CALL_DEPTH {
            return Err(Fault::new(
                ErrorCode::Depth,
                format!("calls are nested more than {} deep", limits::CALL_DEPTH),
            ));
        } else if items > limits::JOB_ITEMS {
            return Err(Fault::new(ErrorCode::Depth, format!("its calls need more than {} items", limits::JOB_ITEMS)));
        }
        self.machine.allow_growth(self.me, more_words * size_of::<u64>())?;
        self.with_arguments(arguments, |run, items| {
            let job = run.job_mut();
            job.callers.push(job.top);
            job.enter(id, version, items);
            run.machine.users[id.index()] += 1;
        })
    }

    /// RETURN.
    pub(super) fn leave(&mut self, fuel: &mut i64) -> Flow {
        let Some(level) = self.job().callers.len().checked_sub(1) else { return self.finish(fuel) };
        self.machine.unwind(self.me, level);
        self.machine.timers.set(self.me, self.job().due());
        Flow::Go
    }

    /// There is no safe way on from a jump to a label that is not there, so it is a fault.
    pub(super) fn own_label(&self, label: Arg) -> Result<(LabelRef, Pc), Fault> {
        let name = self.name(label)?;
        let missing = || Fault::new(ErrorCode::Label, format!("{} has no label {}", self.version.name(), &*name));
        self.code().label(&name).ok_or_else(missing)
    }

    pub(super) fn goto(&mut self, label: Arg) -> Result<Flow, Fault> {
        let (_, to) = self.own_label(label)?;
        let from = std::mem::replace(&mut self.job_mut().top.pc, to.0);
        Ok(if to.0 < from { Flow::EndPhase } else { Flow::Go })
    }

    pub(super) fn procedure(&mut self, name: Arg, foreign: &mut dyn Foreign) -> Result<(), Fault> {
        let name = self.name(name)?;
        let x = &mut self.machine.jobs[self.me].x;
        let outcome = match self.program.procedures.get(&*name) {
            Some(Procedure::Builtin(builtin)) => return builtin.call(self.me, x, &mut self.machine.plant),
            Some(Procedure::Foreign) => foreign.call(&name, x),
            None => Err("the plant file has no such procedure".to_owned()),
        };
        outcome.map_err(|why| Fault::new(ErrorCode::Procedure, format!("procedure {}: {why}", &*name)))
    }

    fn interval(&self, time: Arg, unit: u32) -> Result<Millis, Fault> {
        let seconds = self.read(time)?.number()? * f64::from(unit);
        Millis::from_seconds(seconds).ok_or_else(|| Fault::new(ErrorCode::Value, "the time is not a number"))
    }

    pub(super) fn clock(&self) -> Millis {
        self.job().clock(self.machine.now.elapsed)
    }

    /// On the job's own clock.
    pub(super) fn deadline(&self, time: Arg, unit: u32) -> Result<Millis, Fault> {
        Ok(self.clock() + self.interval(time, unit)?)
    }

    pub(super) fn delay(&mut self, time: Arg, unit: u32) -> Result<Flow, Fault> {
        self.job_mut().wait = Wait::Delay(self.deadline(time, unit)?);
        self.machine.reschedule(self.me);
        Ok(Flow::EndPhase)
    }

    /// Replaces or cancels the timeout of this call.
    pub(super) fn set_timeout(&mut self, new: Option<(Arg, TimeoutAction)>) -> Result<(), Fault> {
        let new = new.map(|(seconds, action)| self.interval(seconds, 1).map(|length| (length, action))).transpose()?;
        let clock = self.clock();
        let job = self.job_mut();
        let level = job.callers.len();
        job.timeouts.pop_if(|timeout| timeout.level == level);
        job.timeouts.extend(new.map(|(length, action)| Timeout { level, due: clock + length, length, action }));
        self.machine.timers.set(self.me, self.job().due());
        Ok(())
    }

    /// Whether an IFNOT has waited its time. If so, an alarm names the tags that are still wrong.
    pub(super) fn expired(&mut self, deadline: Reg, bits: &[Arg], on: bool) -> Result<bool, Fault> {
        if self.clock() < Millis(self.word(deadline) as i64) {
            return Ok(false);
        }
        let mut late: Vec<&str> = Vec::new();
        for bit in self.values(bits) {
            if let bit @ Value::Tag(Some(tag)) = bit?
                && self.is_on(bit)? != on
            {
                late.push(self.machine.plant.names().name(tag));
            }
        }
        let problem = match late[..] {
            [] => "its condition is still false".to_owned(),
            _ => format!("still not {}: {}", if on { "on" } else { "off" }, late.join(", ")),
        };
        let position = self.position();
        self.machine.say(self.me, MessageKind::Alarm, format_args!("timeout of the IFNOT at {position}: {problem}"));
        Ok(true)
    }
}
