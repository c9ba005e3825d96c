//! The instructions by which a task steers others by their names, and those for semaphores.

use tactus_bytecode::{Arg, Exception, Op, Pc, Steering};

use super::references::cost_of_a_frame;
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::tasks::{Moment, Schedule, Timing};
use crate::{Fault, JobNo, State};

impl Run<'_> {
    fn microseconds(&self, seconds: Arg) -> Result<i64, Fault> {
        Ok((self.read(seconds)?.number()? * 1e6).round() as i64)
    }

    fn urgency(&self, urgency: Arg) -> Result<Option<u32>, Fault> {
        self.whole(urgency).map(|urgency| u32::try_from(urgency).ok())
    }

    /// A job that is no task can name itself only to wait.
    fn task_to_plan_for(&mut self, task: Arg, is_activation: bool) -> Result<JobNo, Fault> {
        match self.read(task)?.into_text() {
            name if !name.is_empty() => self.machine.job_for_task(&name, self.me),
            _ if is_activation && self.job().urgency().is_none() => self.machine.task_named("").map(|_| self.me),
            _ => Ok(self.me),
        }
    }

    pub(super) fn schedule(&mut self, op: &Op) -> Result<(), Fault> {
        let &Op::Schedule { what, task, event, first, at, period, last, until, urgency } = op else { return Ok(()) };
        let moment = |time: i64, is_of_day: bool| if is_of_day { Moment::At(time) } else { Moment::After(time) };
        let period = Some(self.microseconds(period)?).filter(|&period| period >= 0);
        let last = Some(self.microseconds(last)?)
            .filter(|last| !(-1_000_000..0).contains(last))
            .map(|last| moment(last, until));
        if period == Some(0) {
            return Err(Exception::NoPeriod.into());
        }
        let timing = Timing { first: moment(self.microseconds(first)?.max(0), at), period, last };
        let event = Some(self.machine.event_key(self.me, event)).filter(|key| !key.name.is_empty());
        let schedule = Schedule::new(what, event, timing, self.urgency(urgency)?);
        let job = self.task_to_plan_for(task, what != tactus_bytecode::Planned::Continuation)?;
        self.machine.schedule(job, schedule)
    }

    /// Ends this activation. The next one costs as much as the making of its variables.
    pub(super) fn finish(&mut self, fuel: &mut i64) -> Flow {
        *fuel -= 1 + cost_of_a_frame(self.program.version(self.job().frame(0).version));
        self.machine.terminate(self.me);
        if self.machine.state(self.me) == State::Active { Flow::Go } else { Flow::EndPhase }
    }

    pub(super) fn steer(&mut self, how: Steering, task: Arg, urgency: Arg, fuel: &mut i64) -> Result<Flow, Fault> {
        let (name, urgency) = (self.read(task)?.into_text(), self.urgency(urgency)?);
        let job = match self.machine.job_of_task(&name).filter(|_| !name.is_empty()) {
            Some(job) => job,
            None if how == Steering::Activate || name.is_empty() => {
                self.task_to_plan_for(task, how == Steering::Activate)?
            }
            None => return self.machine.task_named(&name).map(|_| Flow::Go),
        };
        match how {
            Steering::Activate => self.machine.activate_task(job, urgency)?,
            Steering::Terminate if job == self.me => return Ok(self.finish(fuel)),
            Steering::Terminate => {
                self.machine.terminate(job);
                return Ok(Flow::Go);
            }
            Steering::Suspend => {
                self.machine.jobs[job].tasking().suspended = self.machine.jobs[job].wait != Wait::Dormant
            }
            Steering::Continue => self.machine.continue_task(job, urgency),
            Steering::Prevent => self.machine.prevent(job),
        }
        self.machine.settle_task(job);
        Ok(if self.job().is_suspended() { Flow::EndPhase } else { Flow::Go })
    }

    pub(super) fn request(&mut self, seconds: Arg, late: Pc) -> Result<Flow, Fault> {
        self.read(seconds)?.number()?;
        if self.machine.request_semaphores(self.me)? { Ok(Flow::Go) } else { self.wait_at_most(seconds, late) }
    }
}
