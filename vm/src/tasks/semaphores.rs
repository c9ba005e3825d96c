//! Semaphores. Each is an INT of the data partition, so it is named, stored and carried over a load like any other item.
//! What is released goes straight to the most urgent task that waits, before any other can take it.

use tactus_bytecode::{Arg, Op};

use super::Awaited;
use crate::run::operands::Items;
use crate::{Cell, ErrorCode, Fault, JobNo, Machine, Value};

impl Machine {
    /// Of the `Request` or the `Release` that a job has begun: the first item of each span that is in a field, and the amount.
    fn semaphores(&self, number: JobNo) -> (impl Iterator<Item = Option<Cell>> + Clone, i64) {
        let job = &self.jobs[number];
        let code = &self.program.version(job.top.version).code;
        let (spans, amount): (&[Arg], Arg) = match self.last_op(number) {
            Some(Op::Request { semaphores, amount, .. } | Op::Release { semaphores, amount }) => (semaphores, *amount),
            _ => (&[], Arg::Int(0)),
        };
        let cells = spans.iter().map(move |&span| match Items::of(span, code, job) {
            Items::Field(cell, 1..) => Some(cell),
            _ => None,
        });
        (
            cells,
            if let Ok(Value::Int(amount)) = Items::of(amount, code, job).get(0, self, code, job) {
                amount.into()
            } else {
                0
            },
        )
    }

    /// What each would hold, if the job's amount were added to it with this sign for each time that it is listed.
    fn counts_after(&self, job: JobNo, sign: i64) -> impl Iterator<Item = Option<i64>> {
        let (cells, amount) = self.semaphores(job);
        cells.clone().map(move |cell| {
            let Value::Int(count) = self.cell(cell?)? else { return None };
            Some(i64::from(count) + sign * amount * cells.clone().filter(|&other| other == cell).count() as i64)
        })
    }

    fn count(&mut self, job: JobNo, sign: i64) {
        let amount = self.semaphores(job).1;
        for at in 0.. {
            let Some(Some(cell)) = self.semaphores(job).0.nth(at) else { break };
            if let Some(Value::Int(count)) = self.cell(cell) {
                let count = Value::Int((i64::from(count) + sign * amount) as i32);
                self.columns[cell.column.index()].replace(cell.row, cell.index, count);
            }
        }
    }

    fn check_semaphores(&self, job: JobNo) -> Result<(), Fault> {
        let is_sound = self.semaphores(job).1 >= 0 && self.counts_after(job, 0).all(|count| count.is_some());
        is_sound.then_some(()).ok_or_else(|| {
            Fault::new(ErrorCode::Value, "a semaphore is an INT of a data block, and an amount is not negative")
        })
    }

    pub(super) fn can_be_served(&self, job: JobNo) -> bool {
        self.counts_after(job, -1).all(|count| count.is_some_and(|count| count >= 0))
    }

    /// Says whether it has taken them.
    pub(crate) fn request_semaphores(&mut self, job: JobNo) -> Result<bool, Fault> {
        self.check_semaphores(job)?;
        let can = self.can_be_served(job);
        if can {
            self.count(job, -1);
        }
        Ok(can)
    }

    pub(crate) fn release_semaphores(&mut self, job: JobNo) -> Result<(), Fault> {
        self.check_semaphores(job)?;
        if self.counts_after(job, 1).flatten().any(|count| count > i32::MAX.into()) {
            return Err(Fault::new(
                ErrorCode::Overflow,
                "the semaphore has been released more often than it can count",
            ));
        }
        self.count(job, 1);
        self.serve_semaphores();
        Ok(())
    }

    /// A job that is no task comes after those that are.
    pub(super) fn next_to_be_served(&self) -> Option<JobNo> {
        let able = self.waiters(&Awaited::Semaphore).filter(|&job| self.can_be_served(job));
        able.min_by_key(|&job| self.jobs[job].urgency().unwrap_or(u32::MAX))
    }

    pub(super) fn serve_semaphores(&mut self) {
        while let Some(job) = self.next_to_be_served() {
            self.count(job, -1);
            self.wake(job);
        }
    }

    pub(super) fn semaphores_in_words(&self, job: JobNo) -> String {
        let name = |cell: Cell| {
            self.program.tables.iter().find_map(|table| {
                let field = table.fields.iter().find(|field| field.column == cell.column)?;
                Some(format!("{}.{}", table.name, field.layout.item_name(&field.name, field.shape, cell.index)))
            })
        };
        let names: Vec<String> =
            self.semaphores(job).0.map(|cell| cell.and_then(name).unwrap_or("that is dropped".to_owned())).collect();
        format!("the semaphore {}", names.join(" and "))
    }
}
