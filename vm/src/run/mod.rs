//! Runs one phase of one job.
//!
//! It runs in its sequence's thread for as long as it can. Each instruction that the thread stops at, and every
//! instruction of a job that is being stepped or watched, is carried out by a [`Run`], with the whole machine.

mod c;
mod calls;
mod dispatch;
mod jobs;
mod operands;
mod plain;
mod plant;
mod routines;
mod text;
pub(crate) mod threaded;
mod values;
mod watch;

use tactus_bytecode::{Line, Op, Pc};

use crate::jobs::job::Job;
use crate::{Bound, ErrorCode, Fault, Foreign, HoldReason, JobNo, Machine, MessageKind, Meter, Program, Version};
use threaded::World;

/// Bytes of text and messages that one phase may write.
const PHASE_OUTPUT: usize = 16 << 20;
/// A phase is long once it has stopped this often, or made this many loop turns and calls, or called a procedure.
const LONG: i64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Go,
    EndPhase,
}

/// One job in the middle of one instruction. Its `pc` is past that instruction already.
struct Run<'a> {
    machine: &'a mut Machine,
    program: &'a Program,
    me: JobNo,
    version: &'a Version,
}

impl<'a> Run<'a> {
    fn new(machine: &'a mut Machine, program: &'a Program, me: JobNo) -> Run<'a> {
        Run { version: program.version(machine.jobs[me].top.version), machine, program, me }
    }

    fn code(&self) -> &'a Bound {
        &self.version.code
    }

    fn job(&self) -> &Job {
        &self.machine.jobs[self.me]
    }

    fn job_mut(&mut self) -> &mut Job {
        &mut self.machine.jobs[self.me]
    }

    /// The `file:line` of this instruction.
    fn position(&self) -> String {
        self.version.position(self.version.sequence.lines.containing(Pc(self.job().top.pc - 1)).1)
    }
}

/// What a phase has left to spend.
struct Allowance {
    /// Loop turns and calls. It is over budget when this is below zero.
    fuel: i64,
    /// How large the outbox may grow.
    outbox: usize,
}

impl Machine {
    /// Says whether the phase has ended.
    #[inline(always)]
    fn run_thread(&mut self, me: JobNo, program: &Program, fuel: &mut i64) -> bool {
        let Machine { jobs, users, columns, plant, .. } = self;
        let job = jobs.unmarked(me);
        !job.watched && threaded::run(job, World { program, users, columns, plant }, fuel)
    }

    /// Most phases are over without a stop, so this much is kept small.
    #[inline(always)]
    pub(crate) fn phase(&mut self, me: JobNo, program: &Program, foreign: &mut dyn Foreign, meter: &mut impl Meter) {
        let mut fuel = i64::from(self.settings.phase_budget);
        meter.begin(me);
        if !self.run_thread(me, program, &mut fuel) {
            self.rest_of_phase(me, program, foreign, meter, fuel);
        }
        meter.end(me);
    }

    #[inline(never)]
    fn rest_of_phase(
        &mut self,
        me: JobNo,
        program: &Program,
        foreign: &mut dyn Foreign,
        meter: &mut impl Meter,
        fuel: i64,
    ) {
        let mut left = Allowance { fuel, outbox: self.outbox.size() + PHASE_OUTPUT };
        let (mut watch, budget) = (watch::Watch::default(), i64::from(self.settings.phase_budget));
        for stops in 0.. {
            if self.jobs[me].watched && self.stops_here(me, program, &mut watch) {
                return;
            }
            let top = self.jobs[me].top;
            if stops + budget - left.fuel >= LONG
                || matches!(program.version(top.version).code.ops[top.pc as usize], Op::Procedure { .. })
            {
                meter.is_long(me);
            }
            match self.slow(me, program, foreign, &mut left) {
                Ok(Flow::Go) if self.run_thread(me, program, &mut left.fuel) => return,
                Ok(Flow::Go) => {}
                Ok(Flow::EndPhase) => return self.end_step(me),
                Err(fault) => return self.fault(me, program, fault),
            }
        }
    }

    fn slow(
        &mut self,
        me: JobNo,
        program: &Program,
        foreign: &mut dyn Foreign,
        left: &mut Allowance,
    ) -> Result<Flow, Fault> {
        if self.outbox.size() > left.outbox {
            return Err(Fault::new(
                ErrorCode::Limit,
                format!("this phase has written over {} MiB", PHASE_OUTPUT >> 20),
            ));
        }
        let mut run = Run::new(self, program, me);
        let pc = run.job().top.pc;
        run.job_mut().top.pc = pc + 1;
        let op = &run.code().ops[pc as usize];
        run.execute(op, foreign, &mut left.fuel).inspect_err(|_| self.jobs[me].top.pc = pc)
    }

    fn over_budget(&self) -> Fault {
        let budget = self.settings.phase_budget;
        let text = format!("the phase is over its budget of {budget} loop turns and calls; put a PAUSE in the loop");
        Fault::new(ErrorCode::Budget, text)
    }

    /// Holds the job at the start of the statement that it is in, so that CONTINUE tries it again.
    fn fault(&mut self, me: JobNo, program: &Program, fault: Fault) {
        let top = &mut self.jobs[me].top;
        let (start, line) = program.version(top.version).sequence.lines.containing(top.pc());
        top.pc = start.0;
        self.hold_faulted(me, line, fault);
    }

    fn hold_faulted(&mut self, me: JobNo, line: Line, fault: Fault) {
        let job = &mut self.jobs[me];
        job.error = fault.code() as i32;
        let newest = job.frames().map(|frame| self.program.version(frame.version).generation).max().unwrap_or_default();
        let position = self.program.version(job.top.version).position(line);
        self.say(me, MessageKind::Fault { newest }, format_args!("fault at {position}: {fault}"));
        self.stop(me, HoldReason::Fault(fault.to_string().as_str().into()));
    }
}
