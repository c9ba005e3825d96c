//! Runs one phase of one job.
//!
//! It runs in its sequence's thread for as long as it can. Each instruction that the thread stops at, and every
//! instruction of a job that is being stepped or watched, is carried out by a [`Run`], with the whole machine.

mod association;
mod c;
mod calls;
mod channels;
mod dispatch;
mod doubles;
mod exceptions;
mod executive;
mod file_services;
mod jobs;
pub(crate) mod operands;
mod plain;
mod plans;
mod plant;
mod process;
mod reactions;
mod records;
mod references;
mod routines;
mod schedules;
mod tasks;
mod text;
pub(crate) mod threaded;
pub(crate) mod transfers;
mod units;
mod values;
mod watch;

use tactus_bytecode::{Op, Pc};

use crate::jobs::job::Job;
use crate::{Bound, ErrorCode, Fault, Foreign, JobNo, Machine, Meter, Program, Version};
use threaded::World;

/// Bytes of text and messages that one phase may write.
const PHASE_OUTPUT: usize = 16 << 20;
/// Once a beat has written this much, each further phase may write only a little.
const BEAT_OUTPUT: usize = 64 << 20;
const A_LITTLE: usize = 1 << 10;
/// What a fault costs of a task's budget, so that a handler that tries again for ever does not make the beat late.
const TURNS_FOR_A_FAULT: i64 = 32;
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
    /// The instruction is being run again, after its handler has declined its exception.
    declined: bool,
}

impl<'a> Run<'a> {
    fn new(machine: &'a mut Machine, program: &'a Program, me: JobNo) -> Run<'a> {
        Run { version: program.version(machine.jobs[me].top.version), machine, program, me, declined: false }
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
            self.rest_of_phase(me, program, foreign, meter, &mut { fuel });
        }
        meter.end(me);
    }

    /// A task's phase, or what is left of it. Says whether it has given way to a more urgent one.
    pub(crate) fn turn(
        &mut self,
        me: JobNo,
        program: &Program,
        foreign: &mut dyn Foreign,
        meter: &mut impl Meter,
        fuel: &mut i64,
    ) -> bool {
        meter.begin(me);
        let gave_way = !self.run_thread(me, program, fuel) && self.rest_of_phase(me, program, foreign, meter, fuel);
        meter.end(me);
        gave_way
    }

    #[inline(never)]
    fn rest_of_phase(
        &mut self,
        me: JobNo,
        program: &Program,
        foreign: &mut dyn Foreign,
        meter: &mut impl Meter,
        fuel: &mut i64,
    ) -> bool {
        let (is_task, given) = (self.jobs[me].urgency().is_some(), *fuel);
        let (most_output, mut watch) =
            (self.outbox.size() + if self.is_flooded() { A_LITTLE } else { PHASE_OUTPUT }, watch::Watch::default());
        let mut left = Allowance { fuel: given, outbox: if is_task { usize::MAX } else { most_output } };
        let mut stops = i64::from(self.settings.phase_budget) - given;
        let gave_way = loop {
            if self.stops_before(me, program, &mut watch) {
                break false;
            }
            let top = self.jobs[me].top;
            let version = program.version(top.version);
            let op = &version.code.ops[top.pc as usize];
            if stops + given - left.fuel >= LONG || matches!(op, Op::Procedure { .. }) {
                meter.is_long(me);
            }
            // A task is interrupted at the loop turn or the call that it cannot pay for, just as a thread stops there.
            // One that is in debt, after work on much data, stops at its next statement too.
            let is_in_debt = left.fuel < 0 || self.outbox.size() > most_output;
            let may_stop = |op: &Op| match op.counts_a_turn() {
                true => is_in_debt || left.fuel == 0,
                false => is_in_debt && version.sequence.lines.starting_at(top.pc()).is_some(),
            };
            let outcome =
                if is_task && may_stop(op) { Ok(Flow::EndPhase) } else { self.slow(me, program, foreign, &mut left) };
            left.fuel -= if outcome.is_err() && is_task { TURNS_FOR_A_FAULT } else { 0 };
            match outcome.unwrap_or_else(|fault| self.fault(me, program, fault, usize::MAX)) {
                Flow::Go if is_task && !self.tasks.is_first(me) && !self.steps_by_line(me) => break true,
                Flow::Go if left.fuel >= 0 && self.run_thread(me, program, &mut left.fuel) => break false,
                Flow::Go => stops += 1,
                Flow::EndPhase => {
                    self.end_step(me);
                    break false;
                }
            }
        };
        *fuel = if gave_way || self.outbox.size() <= most_output { left.fuel } else { 0 };
        gave_way
    }

    fn slow(
        &mut self,
        me: JobNo,
        program: &Program,
        foreign: &mut dyn Foreign,
        left: &mut Allowance,
    ) -> Result<Flow, Fault> {
        if self.outbox.size() > left.outbox {
            let (whose, most) = if self.is_flooded() { ("beat", BEAT_OUTPUT) } else { ("phase", PHASE_OUTPUT) };
            return Err(Fault::new(ErrorCode::Limit, format!("this {whose} has written over {} MiB", most >> 20)));
        }
        let mut run = Run::new(self, program, me);
        let pc = run.job().top.pc;
        run.job_mut().top.pc = pc + 1;
        let op = &run.code().ops[pc as usize];
        run.execute(op, foreign, &mut left.fuel).inspect_err(|_| self.jobs[me].top.pc = pc)
    }

    fn is_flooded(&self) -> bool {
        self.outbox.size().saturating_sub(self.scratch.outbox_before) > BEAT_OUTPUT
    }

    fn over_budget(&self) -> Fault {
        let budget = self.settings.phase_budget;
        let text = format!("the phase is over its budget of {budget} loop turns and calls; put a PAUSE in the loop");
        Fault::new(ErrorCode::Budget, text)
    }
}
