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
    /// Does what is due before the instruction that a job is about to run, and says whether that has held it.
    #[inline(always)]
    pub(super) fn stops_before(&mut self, me: JobNo, program: &Program, watch: &mut Watch) -> bool {
        let job = &self.jobs[me];
        let (version, watched) = (program.version(job.top.version), job.watched);
        if (watched || version.switch.is_some()) && self.pass_bare_label(me, program) == Flow::EndPhase {
            return true;
        }
        watched && self.stops_here(me, program, watch)
    }

    fn pass_bare_label(&mut self, me: JobNo, program: &Program) -> Flow {
        let top = self.jobs[me].top;
        let Some(label) = program.version(top.version).code.bare_label(top.pc()) else { return Flow::Go };
        let flow = Run::new(self, program, me).pass_label(label, true);
        if self.jobs[me].top.version != top.version { self.pass_bare_label(me, program) } else { flow }
    }

    pub(super) fn steps_by_line(&self, me: JobNo) -> bool {
        self.jobs[me].rare.as_ref().is_some_and(|rare| rare.step == Some(Step::Line))
    }

    /// Looks at the instruction that a watched job is about to run, and holds the job if it must stop before it.
    fn stops_here(&mut self, me: JobNo, program: &Program, watch: &mut Watch) -> bool {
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
    /// Passes a label, where there may be more to do than to note it. A job that is held at a `bare` one comes to it
    /// again when it goes on.
    pub(super) fn pass_label(&mut self, label: LabelRef, bare: bool) -> Flow {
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
            (!bare || !rare.arrived).then_some(())?;
            let future = rare.future_hold.take_if(|hold| {
                &*hold.label == name && hold.sequence.as_deref().is_none_or(|sequence| sequence == version.name())
            });
            let breakpoints =
                rare.breakpoints.extract_if(.., |at| matches!(at, Breakpoint::Label(label) if label == name));
            let why = breakpoints.last().map(|_| HoldReason::Breakpoint).or(future.map(|_| HoldReason::FutureHold));
            rare.arrived |= bare && why.is_some();
            why
        });
        match why.map(|why| self.machine.hold(me, why)) {
            Some(_) => Flow::EndPhase,
            None => Flow::Go,
        }
    }
}
