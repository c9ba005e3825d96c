//! Runs a routine of a net to its end.

use tactus_bytecode::{Line, Op};

use super::{Allowance, PHASE_OUTPUT};
use crate::jobs::Jobs;
use crate::{ErrorCode, Foreign, JobNo, Machine, Program, Text};

const ME: JobNo = Jobs::OF_THE_NET;

/// What went wrong, and the line if the routine has one of its own.
type Failure = (Option<Line>, String);

impl Machine {
    #[inline(always)]
    fn is_at_the_end(&self, program: &Program) -> bool {
        let job = &self.jobs[ME];
        job.callers.is_empty()
            && matches!(program.version(job.top.version).code.ops[job.top.pc as usize], Op::Return {})
    }

    /// The one that [`Jobs::call_for_net`] has begun. Gives what it leaves in the variable `result`.
    #[inline(always)]
    pub(crate) fn run_for_net(
        &mut self,
        program: &Program,
        foreign: &mut dyn Foreign,
        ident: &Text,
        result: usize,
    ) -> Result<i32, Failure> {
        let mut fuel = i64::from(self.settings.phase_budget);
        if !self.run_thread(ME, program, &mut fuel) && !self.is_at_the_end(program) {
            self.rest_of_routine(program, foreign, ident, fuel)?;
        }
        Ok(self.jobs[ME].words[result] as i32)
    }

    #[inline(never)]
    fn rest_of_routine(
        &mut self,
        program: &Program,
        foreign: &mut dyn Foreign,
        ident: &Text,
        fuel: i64,
    ) -> Result<(), Failure> {
        let mut left = Allowance { fuel, outbox: self.outbox.size() + PHASE_OUTPUT };
        self.jobs[ME].idents[0].clone_from(ident);
        while !self.is_at_the_end(program) {
            let (top, version) = (self.jobs[ME].top, program.version(self.jobs[ME].top.version));
            // A job would be held there.
            let is_spent = left.fuel <= 0 && matches!(version.code.ops[top.pc as usize], Op::Loop { .. });
            if let Err(fault) =
                if is_spent { Err(self.over_budget()) } else { self.slow(ME, program, foreign, &mut left) }
            {
                self.unwind(ME, 0);
                let why = match fault.is(ErrorCode::Budget) {
                    true => format!("it has not ended in {} loop turns and calls", self.settings.phase_budget),
                    false => fault.into(),
                };
                return Err((Some(version.sequence.lines.containing(top.pc()).1).filter(|line| line.line > 0), why));
            }
            self.run_thread(ME, program, &mut left.fuel);
        }
        Ok(())
    }
}
