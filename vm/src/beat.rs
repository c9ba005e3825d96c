//! One beat, from the inputs that a driver has reported to the outputs that it will send.

use std::sync::Arc;

use tactus_bytecode::Pc;

use crate::jobs::job::{Timeout, Wait};
use crate::{Foreign, HoldReason, JobNo, Machine, MessageKind, Now, State, TimeoutAction};

/// About as many jobs as stay in a processor's own cache from one beat to the next.
const CACHED_JOBS: usize = 4_000;

/// Is told of each phase, so that it can time them: the machine has no clock.
pub trait Meter {
    fn begin(&mut self, _job: JobNo) {}

    /// The phase that has begun is not one of the short ones. This may be said more than once.
    fn is_long(&mut self, _job: JobNo) {}

    fn end(&mut self, _job: JobNo) {}
}

impl Meter for () {}

impl Machine {
    pub fn beat(&mut self, now: Now, foreign: &mut dyn Foreign, meter: &mut impl Meter) {
        let (interval, put_back) = (now.elapsed - self.now.elapsed, now.local < self.now.local);
        (self.beats, self.now, self.scratch.outbox_before) = (self.beats + 1, now, self.outbox.size());
        self.plant.latch(now, interval, &mut self.outbox);
        if self.plant.is_paused() {
            self.sat_out = now.elapsed;
            return self.plant.stand_by(now, &mut self.outbox);
        }

        // A held job that a check wakes runs in this beat, so it has not sat this one out.
        self.fire_checks();
        self.sat_out = now.elapsed;
        self.fire_timers();

        self.run_phases(foreign, meter);
        self.wake_tasks(put_back);
        self.run_tasks(foreign, meter);
        self.plant.run_loops(interval);
        self.run_net(interval, foreign);
        self.plant.settle(now, &mut self.outbox);
    }

    fn run_phases(&mut self, foreign: &mut dyn Foreign, meter: &mut impl Meter) {
        if self.ready.is_empty() {
            return;
        }
        let program = Arc::clone(&self.program);
        let crowded = self.ready.len() > CACHED_JOBS;
        self.running_phases = true;
        let mut job = JobNo(0);
        while let Some(next) = self.ready.after(job) {
            job = next;
            if crowded {
                self.jobs.prefetch_after(job);
            }
            self.phase(job, &program, foreign, meter);
        }
        self.running_phases = false;
        while let Some(job) = self.woken.pop() {
            if self.state(job) == State::Active {
                self.ready.insert(job);
            }
        }
    }

    fn fire_timers(&mut self) {
        let mut due = std::mem::take(&mut self.scratch.jobs);
        due.extend(std::iter::from_fn(|| self.timers.pop_due(self.now.elapsed)));
        due.sort_unstable();
        for number in due.drain(..) {
            let clock = self.jobs[number].clock(self.now.elapsed);
            // The outermost first: once it has unwound or held the job, the others are gone or stand still.
            while self.jobs[number].held.is_none()
                && let Some(at) = self.jobs[number].timeouts.iter().position(|timeout| timeout.due <= clock)
            {
                let timeout = self.jobs[number].timeouts.remove(at);
                self.time_out(number, timeout);
            }
            let job = &mut self.jobs[number];
            match job.wait {
                Wait::Delay(until) if until <= clock => job.wait = Wait::Nothing,
                Wait::Other(until) if until <= clock => self.give_up_waiting(number),
                _ => {}
            }
            self.follow_schedules(number);
        }
        self.scratch.jobs = due;
    }

    fn time_out(&mut self, job: JobNo, Timeout { level, length, action, .. }: Timeout) {
        let (program, top) = (Arc::clone(&self.program), self.jobs[job].top);
        // A job that waits is past the statement that it waits in.
        let position = match (self.jobs[job].wait, program.version(top.version)) {
            (Wait::Nothing, _) => self.position(job),
            (_, version) => version.position(version.sequence.lines.containing(Pc(top.pc - 1)).1),
        };
        let version = program.version(self.jobs[job].frame(level).version);
        let what = format_args!("timeout after {length} at {position}");
        match action {
            TimeoutAction::Log => self.say(job, MessageKind::Notice, what),
            TimeoutAction::Hold => {
                self.say(job, MessageKind::Alarm, format_args!("{what}: the job is held"));
                self.stop(job, HoldReason::Timeout);
            }
            TimeoutAction::Goto(label) => {
                let label = &version.sequence.code.labels[label.index()];
                self.say(
                    job,
                    MessageKind::Alarm,
                    format_args!("{what}: going to {} in {}", label.name, version.name()),
                );
                self.unwind(job, level);
                self.go_to(job, label.pc);
            }
        }
    }
}
