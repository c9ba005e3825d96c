//! A task's activations, one after another. It keeps its job for as long as one is under way, queued or scheduled.

use std::sync::Arc;

use tactus_bytecode::Planned;

use super::Tasking;
use crate::jobs::job::{Frame, Wait};
use crate::{ErrorCode, Fault, HoldReason, JobNo, Machine, MessageKind, Text, VersionId};

const MOST_QUEUED: usize = 1_000;
/// A task that is too slow for its schedule falls no further behind than this.
const MOST_OVERDUE: usize = 8;

impl Tasking {
    /// With the continuation that was planned for it.
    pub fn end_suspension(&mut self) {
        self.suspended = false;
        self.schedules.retain(|schedule| schedule.what != Planned::Continuation);
    }
}

impl Machine {
    /// The current version of the task with a name.
    pub(crate) fn task_named(&self, name: &str) -> Result<VersionId, Fault> {
        let is_task = |id: &VersionId| {
            let code = &self.program.version(*id).sequence.code;
            code.traits.urgency.is_some() && code.parameters == 0
        };
        let missing = || Fault::new(ErrorCode::UnknownSequence, format!("no task {name} is loaded"));
        self.program.sequences.get(name).copied().filter(is_task).ok_or_else(missing)
    }

    /// Starts a task that has no job, on the lowest free one from where its starter's family begins.
    pub(crate) fn begin_beside(&mut self, starter: JobNo, task: VersionId, on: Option<JobNo>) -> Result<JobNo, Fault> {
        let lowest = self.jobs[starter].tasking().lowest_number;
        let job =
            on.or_else(|| self.jobs.in_use.lowest_absent_from(lowest)).map_or_else(|| self.lowest_free_job(), Ok)?;
        self.begin(job, task, std::iter::empty(), Some(starter))?;
        self.jobs[job].tasking().lowest_number = lowest;
        Ok(job)
    }

    /// A task that has none is given one, and is dormant. The caller settles it.
    pub(crate) fn job_for_task(&mut self, name: &Text, starter: JobNo) -> Result<JobNo, Fault> {
        if let Some(job) = self.job_of_task(name) {
            return Ok(job);
        }
        let task = self.task_named(name)?;
        let job = self.begin_beside(starter, task, None)?;
        self.users[task.index()] -= 1;
        self.jobs[job].wait = Wait::Dormant;
        Ok(job)
    }

    /// Reschedules a job, or frees one whose task has nothing more to do.
    pub(crate) fn settle_task(&mut self, job: JobNo) {
        match &self.jobs[job] {
            it if it.wait == Wait::Dormant && it.schedules().is_empty() => self.end(job),
            _ => self.reschedule(job),
        }
    }

    /// Begins an activation of a dormant task.
    pub(crate) fn rouse(&mut self, number: JobNo, urgency: Option<u32>) {
        let job = &mut self.jobs[number];
        self.users[job.top.version.index()] += 1;
        job.wait = Wait::Nothing;
        job.tasking().urgency = urgency.or(self.program.version(job.top.version).traits().urgency);
    }

    /// The caller settles the task.
    pub(crate) fn activate_task(&mut self, number: JobNo, urgency: Option<u32>) -> Result<(), Fault> {
        let (wait, tasking) = (self.jobs[number].wait, self.jobs[number].tasking());
        match wait {
            Wait::Dormant => self.rouse(number, urgency),
            _ if tasking.backlog.len() < MOST_QUEUED => tasking.backlog.push_back(urgency),
            _ => {
                let why = format!("{} has {MOST_QUEUED} activations queued already", &*tasking.name);
                return Err(Fault::new(ErrorCode::Limit, why));
            }
        }
        Ok(())
    }

    /// A cycle that is shorter than the heartbeat is due several times in one beat, and none of those is lost.
    pub(super) fn activate_on_schedule(&mut self, job: JobNo, urgency: Option<u32>, times: i64) {
        let mut times = usize::try_from(times).unwrap_or(usize::MAX);
        let room = times.clamp(MOST_OVERDUE, MOST_QUEUED);
        if self.jobs[job].wait == Wait::Dormant {
            self.rouse(job, urgency);
            times -= 1;
        }
        let tasking = self.jobs[job].tasking();
        let kept = times.min(room.saturating_sub(tasking.backlog.len()));
        tasking.backlog.extend(std::iter::repeat_n(urgency, kept));
        if kept < times && !std::mem::replace(&mut tasking.overrun, true) {
            let (name, queued) = (tasking.name.clone(), tasking.backlog.len());
            let text =
                format_args!("{} is behind its schedule: {queued} activations are queued, and more are lost", &*name);
            self.say(job, MessageKind::Alarm, text);
        }
    }

    /// The caller settles the task.
    pub(crate) fn continue_task(&mut self, job: JobNo, urgency: Option<u32>) {
        let is_running = self.jobs[job].wait != Wait::Dormant;
        let tasking = self.jobs[job].tasking();
        tasking.urgency = tasking.urgency.map(|own| urgency.filter(|_| is_running).unwrap_or(own));
        if std::mem::take(&mut tasking.suspended) {
            self.look_again(job);
        }
    }

    /// Drops all that is planned for a task. The caller settles it.
    pub(crate) fn prevent(&mut self, job: JobNo) {
        let tasking = self.jobs[job].tasking();
        tasking.schedules.clear();
        tasking.backlog.clear();
    }

    /// Has a job whose calls have all ended stand at the start of its task, if that is still loaded.
    fn lay_dormant(&mut self, number: JobNo) {
        let name = self.jobs[number].tasking().name.clone();
        self.jobs[number].wait = Wait::Dormant;
        let Ok(id) = self.task_named(&name) else {
            self.say(
                number,
                MessageKind::Notice,
                format_args!("{} is no longer loaded, so its schedule has ended", &*name),
            );
            return self.prevent(number);
        };
        let job = &mut self.jobs[number];
        job.top = Frame::default();
        job.texts.clear();
        job.enter(id, self.program.version(id), std::iter::empty());
        job.tasking().urgency = self.program.version(id).traits().urgency;
    }

    /// Ends what a job is running. The next activation of a task begins at once, if one is queued.
    pub(crate) fn terminate(&mut self, number: JobNo) {
        let job = &mut self.jobs[number];
        if job.is_suspended() {
            job.tasking().end_suspension();
        }
        if job.wait == Wait::Dormant {
            return self.settle_task(number);
        } else if job.urgency().is_none() || (job.schedules().is_empty() && job.tasking().backlog.is_empty()) {
            return self.end(number);
        }
        self.dequeue(number);
        self.remove_checks(number, &[]);
        self.files.close_all(number);
        self.release_holdings(number);
        self.unwind(number, 0);
        let job = &mut self.jobs[number];
        self.users[job.top.version.index()] -= 1;
        job.timeouts.clear();
        job.tasking().ticket = None;
        self.lay_dormant(number);
        let tasking = self.jobs[number].tasking();
        tasking.overrun &= !tasking.backlog.is_empty();
        if let Some(urgency) = tasking.backlog.pop_front() {
            self.rouse(number, urgency);
        }
        self.begin_owed(number);
        if let Some((_, HoldReason::Fault(_) | HoldReason::Rejected)) = self.jobs[number].held
            && (self.jobs[number].wait != Wait::Dormant || !self.jobs[number].schedules().is_empty())
        {
            self.release(number);
        }
        self.settle_task(number);
    }

    /// For the operator's `start`. A task that is dormant, or held by a fault or a rollback, begins afresh on the job that
    /// it has, and keeps its schedules. Gives that job, unless it is not the one that is `wanted`.
    pub fn start_again(&mut self, task: VersionId, wanted: Option<JobNo>) -> Option<JobNo> {
        let number =
            self.job_of_task(&self.program.version(task).code.name).filter(|&it| wanted.unwrap_or(it) == it)?;
        let job = &mut self.jobs[number];
        match (job.wait, &job.held) {
            (Wait::Dormant, _) => self.rouse(number, None),
            (_, Some((_, HoldReason::Fault(_) | HoldReason::Rejected))) => {
                job.tasking().backlog.push_front(None);
                self.terminate(number);
            }
            _ => return None,
        }
        self.jobs.get(number)?;
        self.reschedule(number);
        Some(number)
    }

    /// After a change of the program, which may have freed the versions that they stood at.
    pub(crate) fn renew_dormant_tasks(&mut self) {
        let (program, mut jobs) = (Arc::clone(&self.program), std::mem::take(&mut self.scratch.jobs));
        let stale = self
            .dormant_tasks()
            .filter(|&(job, name)| program.sequences.get(name) != Some(&self.jobs[job].top.version));
        jobs.extend(stale.map(|(job, _)| job));
        for job in jobs.drain(..) {
            self.lay_dormant(job);
            self.settle_task(job);
        }
        self.scratch.jobs = jobs;
    }

    fn tasks_that(&self, will_do: fn(&crate::jobs::job::Job) -> bool) -> impl Iterator<Item = (JobNo, &str)> {
        let jobs = self.tasks.named.keys().filter_map(|name| Some((self.job_of_task(name)?, &**name)));
        jobs.filter(move |&(job, _)| will_do(&self.jobs[job]))
    }

    /// Each with its name.
    pub fn dormant_tasks(&self) -> impl Iterator<Item = (JobNo, &str)> {
        self.tasks_that(|job| job.wait == Wait::Dormant)
    }

    /// Each with its name.
    pub fn scheduled_tasks(&self) -> impl Iterator<Item = (JobNo, &str)> {
        self.tasks_that(|job| job.schedules().iter().any(|schedule| schedule.what != Planned::Continuation))
    }
}
