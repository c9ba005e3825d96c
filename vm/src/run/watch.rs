//! Stepping, breakpoints and future holds: what may stop a job part way through a phase.

use tactus_bytecode::LabelRef;

use super::{Flow, Run};
use crate::{Breakpoint, HoldReason, JobNo, Machine, Program, Step};

/// What has happened so far in the phase of a job that is watched.
#[derive(Default)]
pub(super) struct Watch {
    /// `None` before the first instruction. Then, whether a statement is under way or done.
    begun: Option<bool>,
}

impl Machine {
    /// Looks at the instruction that a watched job is about to run, and holds the job if it must stop before it.
    pub(super) fn stops_here(&mut self, me: JobNo, program: &Program, watch: &mut Watch) -> bool {
        let job = &mut self.jobs[me];
        let (version, pc) = (program.version(job.top.version), job.top.pc());
        let lines = &version.sequence.lines;
        let begun = *watch.begun.get_or_insert_with(|| lines.starting_at(version.past_glue(pc)).is_none());
        let Some(line) = lines.starting_at(pc) else { return false };
        watch.begun = Some(true);
        let why = job.with_rare(|rare| {
            let here = |at: &Breakpoint| matches!(at, Breakpoint::Statement(it) if it.is_on(line, version));
            let why = match rare.breakpoints.iter().position(here).filter(|_| !rare.arrived) {
                Some(breakpoint) => {
                    rare.breakpoints.remove(breakpoint);
                    Some(HoldReason::Breakpoint)
                }
                None => (begun && rare.step == Some(Step::Line)).then_some(HoldReason::Step),
            };
            rare.arrived = why.is_some();
            why
        });
        match why {
            Some(HoldReason::Step) => self.stop(me, HoldReason::Step),
            Some(why) => drop(self.hold(me, why)),
            None => return false,
        }
        true
    }

    /// At the end of a phase, holds a job that was let run only that far.
    pub(super) fn end_step(&mut self, me: JobNo) {
        if self.jobs.get(me).and_then(|job| job.rare.as_ref()).is_some_and(|rare| rare.step.is_some()) {
            self.stop(me, HoldReason::Step);
        }
    }
}

impl Run<'_> {
    /// Passes a label, where there may be more to do than to note it.
    pub(super) fn pass_label(&mut self, label: LabelRef) -> Flow {
        let (version, me) = (self.version, self.me);
        if version.switch.as_ref().is_some_and(|switch| self.machine.try_move(me, self.program, switch, label)) {
            return Flow::Go;
        }
        let (job, name) = (self.job_mut(), version.label_name(label));
        job.top.label = label.0 + 1;
        if !job.watched {
            return Flow::Go;
        }
        let why = job.with_rare(|rare| {
            let future = rare.future_hold.take_if(|hold| {
                &*hold.label == name && hold.sequence.as_deref().is_none_or(|sequence| sequence == version.name())
            });
            let breakpoints =
                rare.breakpoints.extract_if(.., |at| matches!(at, Breakpoint::Label(label) if label == name));
            breakpoints.last().map(|_| HoldReason::Breakpoint).or(future.map(|_| HoldReason::FutureHold))
        });
        match why.map(|why| self.machine.hold(me, why)) {
            Some(_) => Flow::EndPhase,
            None => Flow::Go,
        }
    }
}
