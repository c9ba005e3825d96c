//! The whole state of the machine, and what its parts share.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::files::Files;
use crate::jobs::Jobs;
use crate::jobs::set::JobSet;
use crate::jobs::timers::Timers;
use crate::plant::Plant;
use crate::tasks::Tasks;
use crate::{Cell, Column, ColumnId, Happened, JobNo, MessageKind, Millis, Now, Outbox, Program, State, TagId, Value};

/// The priority of the machine's own alarms.
pub(crate) const ALARM_PRIORITY: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Loop turns and calls that one phase may make.
    pub phase_budget: u32,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) settings: Settings,
    pub(crate) program: Arc<Program>,
    /// By version: the calls that are on it.
    pub(crate) users: Vec<u32>,
    pub(crate) columns: Vec<Column>,
    pub plant: Plant,
    pub(crate) net: crate::net::State,
    pub(crate) jobs: Jobs,
    /// The ACTIVE jobs, less the tasks and those in `woken`.
    pub(crate) ready: JobSet,
    /// Jobs that another job has made ACTIVE in this beat. They first run in the next.
    pub(crate) woken: Vec<JobNo>,
    pub(crate) running_phases: bool,
    pub(crate) timers: Timers,
    /// The jobs that have checks.
    pub(crate) checking: JobSet,
    pub(crate) posted: BTreeSet<i32>,
    /// How often some events have been posted, for other controllers to be told. It is not saved.
    pub(crate) postings: Vec<(i32, u64)>,
    pub(crate) tasks: Tasks,
    pub(crate) executive: crate::tasks::Executive,
    pub(crate) files: Files,
    pub(crate) beats: u64,
    pub(crate) now: Now,
    /// The time of the last beat that a held job has sat out.
    pub(crate) sat_out: Millis,
    pub outbox: Outbox,
    pub(crate) scratch: Scratch,
}

/// What is not saved. The lists are empty between uses, and kept so that a beat need not allocate them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub jobs: Vec<JobNo>,
    pub tags: Vec<TagId>,
    pub marks: Vec<i32>,
    pub values: Vec<Value>,
    pub text: String,
    pub desk: crate::run::transfers::Desk,
    pub growth: crate::memory::Growth,
    /// How large the outbox was when the beat began.
    pub outbox_before: usize,
}

impl Machine {
    /// With nothing loaded. `start` is the time that beat 1 will have.
    pub fn new(settings: Settings, start: Now) -> Machine {
        Machine {
            settings,
            program: Arc::default(),
            users: Vec::new(),
            columns: Vec::new(),
            plant: Plant::default(),
            net: Default::default(),
            jobs: Jobs::default(),
            ready: JobSet::default(),
            woken: Vec::new(),
            running_phases: false,
            timers: Timers::default(),
            checking: JobSet::default(),
            posted: BTreeSet::new(),
            postings: Vec::new(),
            tasks: Tasks::default(),
            executive: Default::default(),
            files: Files::default(),
            beats: 0,
            now: start,
            sat_out: start.elapsed,
            outbox: Outbox::default(),
            scratch: Scratch::default(),
        }
    }

    /// A copy with no jobs, for seeing what a load would do to the nets.
    pub fn without_jobs(&self) -> Machine {
        let Machine { program, columns, plant, net, beats, .. } = self;
        let (program, columns, plant, net) = (Arc::clone(program), columns.clone(), plant.clone(), net.clone());
        Machine {
            users: vec![0; self.users.len()],
            program,
            columns,
            plant,
            net,
            beats: *beats,
            ..Machine::new(self.settings, self.now)
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// By version: how many calls are on it.
    pub fn users(&self) -> &[u32] {
        &self.users
    }

    pub fn beats(&self) -> u64 {
        self.beats
    }

    /// The time of the last beat.
    pub fn now(&self) -> Now {
        self.now
    }

    /// For what happens between a restart and its first beat.
    pub fn set_wall_clock(&mut self, local: Millis) {
        self.now.local = local;
    }

    pub fn state(&self, job: JobNo) -> State {
        self.jobs.get(job).map_or(State::Free, |job| job.state())
    }

    pub fn jobs_in_use(&self) -> usize {
        self.jobs.in_use.len()
    }

    pub fn active_jobs(&self) -> usize {
        self.ready.len() + self.tasks.runnable()
    }

    /// Whether any job will run again if only time passes.
    pub fn has_work(&self) -> bool {
        !self.ready.is_empty() || self.timers.first_due().is_some() || self.has_work_for_tasks()
    }

    /// Whether a change in a tag could make a job run.
    pub fn watches_the_plant(&self) -> bool {
        !self.checking.is_empty() || self.tasks.watch_the_plant()
    }

    pub fn column(&self, column: ColumnId) -> Option<&Column> {
        self.columns.get(column.index())
    }

    pub fn cell(&self, cell: Cell) -> Option<Value> {
        self.column(cell.column)?.get(cell.row, cell.index)
    }

    /// Stores a value of the cell's type, and gives the one that it replaces.
    pub fn replace_cell(&mut self, cell: Cell, value: Value) -> Option<Value> {
        (self.net.data_written, self.tasks.semaphores_written) = (true, true);
        self.columns.get_mut(cell.column.index())?.replace(cell.row, cell.index, value)
    }

    pub fn is_posted(&self, event: i32) -> bool {
        self.posted.contains(&event)
    }

    pub fn post(&mut self, event: i32, posted: bool) {
        if posted {
            self.executive.marks_changed |= self.posted.insert(event);
            self.note_posting(event);
        } else {
            self.posted.remove(&event);
        }
    }

    /// Logs a message of the machine's own about a job.
    pub(crate) fn say(&mut self, job: JobNo, kind: MessageKind, text: fmt::Arguments<'_>) {
        let priority = if kind == MessageKind::Notice { 0 } else { ALARM_PRIORITY };
        let idents = self.jobs.get(job).map(|job| job.idents.clone()).unwrap_or_default();
        self.outbox.push(
            self.now,
            Some(job).filter(|job| job.0 > 0),
            Happened::Message { kind, priority, idents },
            text,
        );
    }

    /// The `file:line` of the statement that a job runs next.
    pub(crate) fn position(&self, job: JobNo) -> String {
        let top = self.jobs[job].top;
        let version = self.program.version(top.version);
        version.position(version.next_line(top.pc()))
    }
}
