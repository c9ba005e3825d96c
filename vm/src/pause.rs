//! After a restart the plant is paused: it is read and its alarms are raised, but no job runs, no check fires,
//! no loop acts and no output goes out. Commands change what will happen when the pause ends.

use crate::{HoldReason, JobNo, Machine};

impl Machine {
    pub fn pause(&mut self) {
        self.plant.pause();
        self.jobs.in_use.iter().collect::<Vec<JobNo>>().into_iter().for_each(|job| self.wait_for_resume(job));
    }

    /// While the plant is paused, holds a job that would otherwise go on. Nothing else about it changes.
    pub(crate) fn wait_for_resume(&mut self, number: JobNo) {
        if self.plant.is_paused() {
            self.jobs[number].held.get_or_insert((self.now.elapsed, HoldReason::Restart));
        }
        self.reschedule(number);
    }

    pub fn waits_for_resume(&self, job: JobNo) -> bool {
        self.jobs.get(job).is_some_and(|job| matches!(job.held, Some((_, HoldReason::Restart))))
    }

    /// The jobs that go on when the pause ends.
    pub fn paused_jobs(&self) -> Vec<JobNo> {
        self.jobs.in_use.iter().filter(|&job| self.waits_for_resume(job)).collect()
    }

    /// In the next beat those jobs run, and every output is put back.
    pub fn end_pause(&mut self) {
        self.plant.end_pause();
        self.paused_jobs().into_iter().for_each(|job| self.release(job));
    }
}
