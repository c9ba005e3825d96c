//! What the executive keeps beside the jobs: the tasks that have been created, resourcemarks and numbered semaphores.
//! What is released goes straight to the most urgent task that waits, before any other can take it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Arg, Service};

use super::Awaited;
use crate::ports::Pulse;
use crate::{JobNo, Machine, Text, Value};

/// It is part of format 1 of the store.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Executive {
    /// Each with its priority.
    pub created: BTreeMap<Text, u32>,
    pub masked: BTreeSet<i32>,
    /// Since the schedules that wait for an eventmark were last looked at.
    pub marks_changed: bool,
    /// Eventmarks that are about to be posted.
    pub overruns: Vec<i32>,
    /// Each resourcemark that has been used, with the job that has it locked.
    locks: BTreeMap<i32, Option<JobNo>>,
    /// The semaphores that have been preset.
    pub counts: BTreeMap<i32, i32>,
    pub pulses: Vec<Pulse>,
}

impl Machine {
    fn whole_given(&self, job: JobNo, with: &[Arg], n: usize) -> Option<i32> {
        if let Value::Int(number) = self.values_of(job, *with.get(n)?).next()? { Some(number) } else { None }
    }

    /// Of the `Executive` that a job has begun.
    pub(super) fn awaited_of_executive(&self, job: JobNo, call: Service, with: &[Arg]) -> Option<Awaited> {
        match call {
            Service::Lock => self.whole_given(job, with, 0).map(Awaited::Lock),
            Service::Wait => self.whole_given(job, with, 0).map(Awaited::Count),
            _ => Some(Awaited::File),
        }
    }

    fn most_urgent(&self, awaited: &Awaited, will_do: impl Fn(JobNo) -> bool) -> Option<JobNo> {
        self.waiters(awaited)
            .filter(|&job| will_do(job))
            .min_by_key(|&job| self.jobs[job].urgency().unwrap_or(u32::MAX))
    }

    pub(super) fn holder(&self, mark: i32) -> Option<JobNo> {
        self.executive.locks.get(&mark).copied().flatten()
    }

    /// Says whether it was free.
    pub(crate) fn lock(&mut self, mark: i32, job: JobNo) -> bool {
        // What a job holds is looked for only if it has this record.
        self.jobs[job].tasking();
        self.holder(mark).is_none().then(|| self.executive.locks.insert(mark, Some(job))).is_some()
    }

    pub(crate) fn unlock(&mut self, mark: i32) {
        let next = self.most_urgent(&Awaited::Lock(mark), |_| true);
        self.executive.locks.insert(mark, next);
        next.into_iter().for_each(|job| self.wake(job));
    }

    /// What a semaphore would hold after the job that waits for it, if that can be served.
    pub(super) fn count_after(&self, number: i32, job: JobNo) -> Option<i32> {
        let Some(tactus_bytecode::Op::Executive { with, .. }) = self.last_op(job) else { return None };
        self.executive.counts.get(&number)?.checked_sub(self.whole_given(job, with, 1)?).filter(|&left| left >= 0)
    }

    pub(crate) fn set_count(&mut self, number: i32, count: i32) {
        self.executive.counts.insert(number, count);
        while let Some(job) = self.most_urgent(&Awaited::Count(number), |job| self.count_after(number, job).is_some()) {
            self.executive.counts.extend(self.count_after(number, job).map(|left| (number, left)));
            self.wake(job);
        }
    }

    /// Its dormant tasks count, and during a load they may stand at a version that is gone.
    pub(crate) fn has_task_of(&self, module: &str) -> bool {
        let jobs = self.tasks.named.keys().filter_map(|name| Some((name, self.job_of_task(name)?)));
        let mut versions = jobs.filter_map(|(name, job)| match self.jobs[job].calls().next() {
            Some(base) => Some(base.version),
            None => self.program.sequences.get(&**name).copied(),
        });
        versions.any(|id| *self.program.version(id).module_name == *module)
    }

    /// At the end of an activation, however that has come.
    pub(crate) fn release_holdings(&mut self, job: JobNo) {
        while let Some((&mark, _)) = self.executive.locks.iter().find(|(_, holder)| **holder == Some(job)) {
            self.unlock(mark);
        }
        self.close_units(job);
    }

    /// After a load.
    pub(crate) fn forget_tasks_that_are_gone(&mut self) {
        self.executive.created.retain(|name, _| self.program.sequences.contains_key(&**name));
    }
}
