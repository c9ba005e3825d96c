//! Tasks: the jobs that run after the phases, the most urgent first, each until it waits.
//!
//! What a task is doing is all in its job. The queues here follow from that, and are not saved.

mod abroad;
mod activations;
mod events;
mod executive;
mod marks;
mod routes;
mod schedules;
mod semaphores;
mod waiting;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use abroad::Abroad;
pub use abroad::{MessageId, Offer, Standing};
pub(crate) use events::EventState;
pub(crate) use executive::Executive;
pub(crate) use marks::Marks;
pub use routes::{Cause, Crossing, Global, Key, Routes};
pub(crate) use schedules::{Moment, Schedule, Timing};
pub(crate) use waiting::Awaited;

use crate::jobs::job::Wait;
use crate::jobs::set::JobSet;
use crate::jobs::timers::Timers;
use crate::{ErrorCode, Fault, Foreign, JobNo, Machine, Meter, Millis, State, Text, VersionId};

/// What it costs of a task's budget to be given the processor. Without it, two that start each other would never end a beat.
const TURNS_FOR_A_SWITCH: i64 = 8;

/// The order in which jobs have become runnable, or have begun to wait.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Ticket(u64);

/// What the instructions for tasks keep in a job.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tasking {
    pub urgency: Option<u32>,
    /// The tasks that it starts get numbers from this one on.
    pub lowest_number: JobNo,
    /// Its place among the runnable, or with `true` among the waiting. It keeps that while it is held.
    ticket: Option<(Ticket, bool)>,
    /// The queue that it is in.
    #[serde(skip)]
    queued: Option<Queued>,
    /// The time on the wall clock that last ended a wait.
    pub woken_at: Option<Millis>,
    /// Characters on the last line that it has written to its output stream.
    pub column: u32,
    pub random: u64,
    /// The beat of its latest mild exception, and how many it had in that.
    pub mishaps: (u64, u32),
    /// Of its base sequence.
    #[serde(skip)]
    name: Text,
    /// It does not run, and is passed over where it waits.
    pub suspended: bool,
    pub schedules: Vec<Schedule>,
    /// The activations that wait for this one to end, each with its urgency if that is not the task's own.
    backlog: VecDeque<Option<u32>>,
    /// Activations have been lost since the backlog was last empty.
    overrun: bool,
    /// An eventmark has ended its last suspension, and not the time.
    pub woken_by_mark: bool,
    /// Of what it reads from the operator.
    pub blanks_are_zeros: bool,
    pub transfers: Vec<crate::records::Transfer>,
}

impl Tasking {
    /// A fresh one, with the memory of this.
    pub fn emptied(&mut self) -> Tasking {
        let Tasking { mut schedules, mut backlog, mut transfers, .. } = std::mem::take(self);
        transfers.iter_mut().for_each(|transfer| transfer.clear());
        schedules.clear();
        backlog.clear();
        Tasking { schedules, backlog, transfers, ..Tasking::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Queued {
    Ready(u32, Ticket),
    Waiting(Awaited, Ticket),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tasks {
    /// By urgency and ticket.
    ready: VecDeque<(u32, Ticket, JobNo)>,
    /// In order, with those that are held.
    waiting: Vec<(Awaited, Ticket, JobNo)>,
    /// By the wall clock.
    alarm_clocks: Timers,
    /// The job that each task was last started on.
    named: BTreeMap<Text, JobNo>,
    pub events: BTreeMap<Key, EventState>,
    /// The jobs with a schedule that an event starts.
    listening: JobSet,
    /// From outside, since the jobs that wait for one were last looked at.
    pub semaphores_written: bool,
    last_ticket: Ticket,
    /// Within a beat: by job, the loop turns and calls that it has made; the jobs that have made any; and those
    /// that have used up their budget.
    spent: Vec<i64>,
    spenders: Vec<JobNo>,
    resting: Vec<JobNo>,
    pub abroad: Abroad,
}

impl Tasks {
    /// `None` if it is damaged.
    pub fn restore_abroad(&mut self, abroad: Abroad) -> Option<()> {
        (self.last_ticket, self.abroad) = (Some(abroad.last_ticket()).filter(|it| it.0 < i64::MAX as u64)?, abroad);
        Some(())
    }

    pub fn runnable(&self) -> usize {
        self.ready.len()
    }

    /// Whether a task is the one to run.
    pub fn is_first(&self, job: JobNo) -> bool {
        self.ready.front().is_some_and(|(.., first)| *first == job)
    }
}

impl Machine {
    /// The job that a task is running on.
    pub(crate) fn job_of_task(&self, name: &Text) -> Option<JobNo> {
        let is_it = |job: &JobNo| {
            self.jobs.get(*job).and_then(|job| job.rare.as_ref()).is_some_and(|rare| rare.tasking.name == *name)
        };
        self.tasks.named.get(name).copied().filter(is_it)
    }

    pub(crate) fn tasks_of_module(&self, module: &str) -> Vec<JobNo> {
        let jobs = self.tasks.named.keys().filter_map(|name| self.job_of_task(name));
        jobs.filter(|&job| *self.program.version(self.jobs[job].frame(0).version).module_name == *module).collect()
    }

    /// A task runs on one job at a time.
    pub(crate) fn require_stopped(&self, version: VersionId) -> Result<(), Fault> {
        let version = self.program.version(version);
        match version.traits().urgency.and_then(|_| self.job_of_task(&version.code.name)) {
            Some(job) => {
                let why = format!("{} has been started already: it is job {job}", version.name());
                Err(Fault::new(ErrorCode::JobInUse, why))
            }
            None => Ok(()),
        }
    }

    /// Makes a job that has just been started a task, if its sequence is one.
    pub(crate) fn begin_task(&mut self, number: JobNo) {
        let version = self.program.version(self.jobs[number].top.version);
        if let urgency @ Some(_) = version.traits().urgency {
            let random = version.name().bytes().fold(0, |seed: u64, byte| seed.wrapping_mul(31) ^ u64::from(byte));
            let tasking = self.jobs[number].tasking();
            (tasking.urgency, tasking.lowest_number, tasking.random) = (urgency, number, random);
            tasking.name = version.code.name.clone();
            self.tasks.named.insert(version.code.name.clone(), number);
        }
    }

    /// For a job that comes from a checkpoint. `None` if it waits where nothing can, or owes what nothing can.
    pub(crate) fn restore_task(&mut self, number: JobNo) -> Option<()> {
        let job = &self.jobs[number];
        if let Some((ticket, _)) = job.rare.as_ref().and_then(|rare| rare.tasking.ticket) {
            self.tasks.last_ticket = self.tasks.last_ticket.max(Some(ticket).filter(|it| it.0 < i64::MAX as u64)?);
        }
        self.tasks.semaphores_written = true;
        if job.urgency().is_some() {
            let name = &self.program.version(job.frame(0).version).code.name;
            self.tasks.named.insert(name.clone(), number).is_none().then_some(())?;
            self.jobs[number].tasking().name = name.clone();
        }
        let job = &self.jobs[number];
        match job.wait {
            _ if job.schedules().iter().any(Schedule::owes_too_much) => None,
            Wait::Dormant if job.urgency().is_none() => None,
            Wait::Clock(_) | Wait::Other(_) if job.rare.is_none() => None,
            Wait::Other(_) => self.awaited(number).map(drop),
            _ => Some(()),
        }
    }

    /// Takes a job out of every queue here.
    pub(crate) fn dequeue(&mut self, number: JobNo) {
        let Tasks { ready, waiting, alarm_clocks, listening, .. } = &mut self.tasks;
        listening.remove(number);
        alarm_clocks.set(number, None);
        match self.jobs[number].tasking().queued.take() {
            Some(Queued::Ready(urgency, ticket)) => {
                ready.binary_search(&(urgency, ticket, number)).into_iter().for_each(|at| _ = ready.remove(at));
            }
            Some(Queued::Waiting(awaited, ticket)) => {
                waiting.binary_search(&(awaited, ticket, number)).into_iter().for_each(|at| _ = waiting.remove(at));
            }
            None => {}
        }
    }

    /// Brings the queues here into line with a job's state.
    pub(crate) fn requeue(&mut self, number: JobNo) {
        self.dequeue(number);
        self.set_alarm_clock(number);
        let job = &self.jobs[number];
        let (state, wait, urgency) = (job.state(), job.wait, job.urgency());
        if job.schedules().iter().any(|schedule| schedule.event.is_some() || schedule.awaited_mark().is_some()) {
            self.tasks.listening.insert(number);
        }
        let awaited = matches!(wait, Wait::Other(_)).then(|| self.awaited(number)).flatten();
        let (tasks, tasking) = (&mut self.tasks, self.jobs[number].tasking());
        if awaited.is_none() && (wait != Wait::Nothing || urgency.is_none() || tasking.suspended) {
            tasking.ticket = None;
            return;
        }
        let kept = tasking.ticket.filter(|(_, waits)| *waits == awaited.is_some());
        let (ticket, _) = *tasking.ticket.insert(kept.unwrap_or_else(|| {
            tasks.last_ticket.0 += 1;
            (tasks.last_ticket, awaited.is_some())
        }));
        if let Some(awaited) = awaited {
            let entry = (awaited.clone(), ticket, number);
            tasks.waiting.insert(tasks.waiting.partition_point(|other| *other < entry), entry);
            tasking.queued = Some(Queued::Waiting(awaited, ticket));
        } else if let (Some(urgency), State::Active) = (urgency, state) {
            let entry = (urgency, ticket, number);
            tasks.ready.insert(tasks.ready.partition_point(|other| *other < entry), entry);
            tasking.queued = Some(Queued::Ready(urgency, ticket));
        }
    }

    pub(crate) fn has_work_for_tasks(&self) -> bool {
        !self.tasks.ready.is_empty()
            || self.tasks.alarm_clocks.first_due().is_some()
            || self.files.has_requests()
            || self.causes_an_event()
            || !self.executive.pulses.is_empty()
            || (self.executive.marks_changed && !self.tasks.listening.is_empty())
            || (self.tasks.semaphores_written && self.next_to_be_served().is_some())
    }

    /// Each task has one budget for the beat. One that has used it up, or has paused, goes behind its equals in the next.
    pub(crate) fn run_tasks(&mut self, foreign: &mut dyn Foreign, meter: &mut impl Meter) {
        if self.tasks.ready.is_empty() {
            return;
        }
        let (program, budget) = (Arc::clone(&self.program), i64::from(self.settings.phase_budget));
        while let Some(&(.., job)) = self.tasks.ready.front() {
            let Tasks { spent, spenders, .. } = &mut self.tasks;
            spent.resize(spent.len().max(job.index() + 1), 0);
            let mut fuel = budget - spent[job.index()];
            spenders.extend((fuel == budget).then_some(job));
            let gave_way = fuel > 0 && self.turn(job, &program, foreign, meter, &mut fuel);
            self.tasks.spent[job.index()] = budget - fuel + TURNS_FOR_A_SWITCH;
            if !gave_way && matches!(self.jobs[job].tasking().queued, Some(Queued::Ready(..))) {
                self.dequeue(job);
                self.jobs[job].tasking().ticket = None;
                self.tasks.resting.push(job);
            }
        }
        while let Some(job) = self.tasks.spenders.pop() {
            self.tasks.spent[job.index()] = 0;
        }
        let mut resting = std::mem::take(&mut self.tasks.resting);
        resting.retain(|&job| self.jobs.in_use.contains(job));
        resting.drain(..).for_each(|job| self.reschedule(job));
        self.tasks.resting = resting;
    }
}
