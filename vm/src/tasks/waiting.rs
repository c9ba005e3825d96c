//! Jobs that wait for an event, a message, a tag, a file or a time of day. Those that wait for the same thing are served
//! in the order in which they came, and one that is held is passed over.

use tactus_bytecode::{Arg, Op};

use super::{Global, Key, Tasks};
use crate::jobs::job::Wait;
use crate::run::operands::Items;
use crate::{JobNo, Machine, Millis, TagId, Text, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Awaited {
    /// These are first, as they are looked at in every beat.
    Quality,
    Event(Key),
    /// The other end of a message port.
    Sender(Key),
    Receiver(Key),
    File,
    Semaphore,
    /// A resourcemark, and a semaphore that has a number.
    Lock(i32),
    Count(i32),
}

impl Tasks {
    pub fn watch_the_plant(&self) -> bool {
        let listens = !self.listening.is_empty() && self.events.values().any(|event| event.connected);
        listens
            || self.waiting.iter().any(|(awaited, ..)| match awaited {
                Awaited::Event(key) => self.events.get(key).is_some_and(|event| event.connected),
                other => *other == Awaited::Quality,
            })
    }
}

impl Machine {
    /// The instruction before the one where a job stands.
    pub(crate) fn last_op(&self, job: JobNo) -> Option<&Op> {
        let top = self.jobs[job].top;
        self.program.version(top.version).code.ops.get(top.pc.checked_sub(1)? as usize)
    }

    pub(super) fn values_of(&self, number: JobNo, arg: Arg) -> impl Iterator<Item = Value> {
        let job = &self.jobs[number];
        let code = &self.program.version(job.top.version).code;
        let items = Items::of(arg, code, job);
        (0..items.len()).filter_map(move |index| items.get(index, self, code, job).ok())
    }

    /// The event or the port of its own module that an operand of a job names.
    pub(crate) fn key(&self, job: JobNo, name: Arg) -> Key {
        let module = self.program.version(self.jobs[job].top.version).module_name.clone();
        Key { module, name: self.values_of(job, name).next().unwrap_or_default().into_text() }
    }

    /// Likewise, or the event of another module that its own imports by that name.
    pub(crate) fn event_key(&self, job: JobNo, name: Arg) -> Key {
        let key = self.key(job, name);
        if let Some(Global::Event(other)) = self.program.routes.globals.get(&key) { other.clone() } else { key }
    }

    pub(super) fn sequence_of(&self, job: JobNo) -> &Text {
        &self.program.version(self.jobs[job].top.version).code.name
    }

    /// For a job at a `Send`: the port where that arrives, and the task there if only one will do.
    pub(super) fn destination(&self, job: JobNo) -> Option<(Key, Option<&Text>)> {
        let &Op::Send { port, .. } = self.last_op(job)? else { return None };
        let own = self.key(job, port);
        let path = self.program.routes.paths.get(&(self.sequence_of(job).clone(), own.name.clone()));
        Some(path.map_or((own, None), |(key, task)| (key.clone(), Some(task))))
    }

    /// What the instruction that a job has just begun waits for.
    pub(super) fn awaited(&self, job: JobNo) -> Option<Awaited> {
        Some(match *self.last_op(job)? {
            Op::AwaitGood { .. } => Awaited::Quality,
            Op::AwaitEvent { event, .. } => Awaited::Event(self.event_key(job, event)),
            Op::Receive { port, .. } => Awaited::Sender(self.key(job, port)),
            Op::Send { .. } => Awaited::Receiver(self.destination(job)?.0),
            Op::Put { .. } | Op::File { .. } | Op::ReadLine { .. } | Op::Transfer { .. } => Awaited::File,
            Op::Request { .. } => Awaited::Semaphore,
            Op::Convey { .. } | Op::Conclude { .. } | Op::OnUnit { .. } => Awaited::File,
            Op::Executive { call, ref with, .. } => self.awaited_of_executive(job, call, with)?,
            _ => return None,
        })
    }

    pub(crate) fn awaited_in_words(&self, job: JobNo) -> Option<String> {
        if let Some(rest) = self.rest_in_words(job) {
            return Some(rest);
        }
        let port = |key: &Key| key.name.split(' ').next().unwrap_or("").to_owned();
        Some(match self.awaited(job).filter(|_| matches!(self.jobs[job].wait, Wait::Other(_)))? {
            Awaited::Quality => {
                let bad: Vec<&str> = self.bad_tags(job).map(|tag| self.plant.names().name(tag)).collect();
                format!("a good reading of {}", if bad.is_empty() { "its port".to_owned() } else { bad.join(", ") })
            }
            Awaited::Event(key) => {
                let is_off = self.program.routes.causes.contains_key(&key)
                    && !self.tasks.events.get(&key).is_some_and(|event| event.connected);
                format!("the event {}{}", &*key.name, if is_off { ", which is not connected" } else { "" })
            }
            Awaited::Sender(key) => format!("a message on {}", port(&key)),
            Awaited::Receiver(key) => {
                let task = self.destination(job)?.1.map_or("a task", |task| task);
                let there = key.module.strip_prefix(Key::ABROAD).map(|name| format!(", on the controller {name}"));
                format!("{task} to receive on {}{}", port(&key), there.unwrap_or_default())
            }
            Awaited::File => "a file".to_owned(),
            Awaited::Semaphore => self.semaphores_in_words(job),
            Awaited::Lock(mark) => match self.holder(mark) {
                Some(holder) => format!("resourcemark {mark}, which job {holder} has locked"),
                None => format!("resourcemark {mark}"),
            },
            Awaited::Count(number) => format!("semaphore {number}"),
        })
    }

    /// Those that are not passed over.
    pub(super) fn waiters(&self, awaited: &Awaited) -> impl Iterator<Item = JobNo> {
        let from = &self.tasks.waiting[self.tasks.waiting.partition_point(|(other, ..)| other < awaited)..];
        let jobs = from.iter().take_while(move |(other, ..)| other == awaited).map(|&(.., job)| job);
        jobs.filter(|&job| self.jobs[job].held.is_none() && !self.jobs[job].is_suspended())
    }

    pub(super) fn first_waiter(&self, awaited: &Awaited, will_do: impl Fn(JobNo) -> bool) -> Option<JobNo> {
        self.waiters(awaited).find(|&job| will_do(job))
    }

    /// The job that waits at the other end of the `Send` or the `Receive` that this one has begun.
    pub(crate) fn partner(&self, job: JobNo) -> Option<JobNo> {
        let reaches = |sender: JobNo, receiver: JobNo| {
            self.destination(sender).is_some_and(|(_, only)| only.is_none_or(|task| task == self.sequence_of(receiver)))
        };
        match self.awaited(job)? {
            Awaited::Sender(key) => self.first_waiter(&Awaited::Receiver(key), |sender| reaches(sender, job)),
            Awaited::Receiver(key) => self.first_waiter(&Awaited::Sender(key), |receiver| reaches(job, receiver)),
            _ => None,
        }
    }

    /// Of the `AwaitGood` that a job has begun.
    pub(crate) fn bad_tags(&self, job: JobNo) -> impl Iterator<Item = TagId> {
        let tags = if let Some(Op::AwaitGood { tags, .. }) = self.last_op(job) { &tags[..] } else { &[] };
        tags.iter().flat_map(move |&arg| self.values_of(job, arg)).filter_map(|value| match value {
            Value::Tag(tag) => self.plant.known(tag).ok().filter(|&tag| self.plant.tag(tag).is_bad()),
            _ => None,
        })
    }

    /// Its instruction is done.
    pub(crate) fn wake(&mut self, job: JobNo) {
        self.jobs[job].wait = Wait::Nothing;
        self.reschedule(job);
    }

    /// Has a job that waits run its instruction again. The caller reschedules it.
    fn try_again(&mut self, job: JobNo) {
        let job = &mut self.jobs[job];
        (job.top.pc, job.wait) = (job.top.pc - 1, Wait::Nothing);
    }

    /// For a job that has been passed over, in case what it waits for is there now.
    pub(crate) fn look_again(&mut self, job: JobNo) {
        let is_there = matches!(self.jobs[job].wait, Wait::Other(_))
            && match self.awaited(job) {
                Some(Awaited::Event(key)) => self.tasks.events.get(&key).is_some_and(|event| event.occurred > 0),
                Some(Awaited::Semaphore) => self.can_be_served(job),
                Some(Awaited::Lock(mark)) => self.holder(mark).is_none(),
                Some(Awaited::Count(number)) => self.count_after(number, job).is_some(),
                _ => self.partner(job).is_some(),
            };
        if is_there {
            self.try_again(job);
        }
    }

    /// A file has done what a job asked of it.
    pub(crate) fn wake_for_file(&mut self, job: JobNo) {
        if job == crate::stations::OWNER {
            let waiting = self.tasks.waiting.iter().map(|&(.., job)| job);
            let at_stations = waiting.filter(|&job| matches!(self.last_op(job), Some(Op::Transfer { .. })));
            return at_stations.collect::<Vec<JobNo>>().into_iter().for_each(|job| self.wake_for_file(job));
        }
        let waits = self.jobs.get(job).is_some_and(|job| matches!(job.wait, Wait::Other(_)));
        if waits && self.awaited(job) == Some(Awaited::File) {
            self.try_again(job);
            self.reschedule(job);
        }
    }

    /// Its time is up. The caller reschedules it.
    pub(crate) fn give_up_waiting(&mut self, number: JobNo) {
        if !self.waits_for_outcome(number) {
            self.go_late(number);
        }
    }

    pub(super) fn go_late(&mut self, number: JobNo) {
        let late = self.last_op(number).and_then(|op| match *op {
            Op::AwaitEvent { late, .. } | Op::AwaitGood { late, .. } => Some(late),
            Op::Send { late, .. } | Op::Receive { late, .. } | Op::Request { late, .. } => Some(late),
            _ => None,
        });
        match late {
            Some(late) => (self.jobs[number].top.pc, self.jobs[number].wait) = (late.0, Wait::Nothing),
            None => self.try_again(number),
        }
    }

    /// When the wall clock next shows a time of day. If it has been put back over one that has woken the job already,
    /// that is tomorrow.
    pub(crate) fn next_time_of_day(&self, job: JobNo, time: Millis) -> Millis {
        let (now, day) = (self.now.local, Millis::DAY.0);
        let due = now + Millis((time.0 % day - now.0 % day - 1).rem_euclid(day) + 1);
        let woken_at = self.jobs[job].rare.as_ref().and_then(|rare| rare.tasking.woken_at);
        if woken_at.is_some_and(|last| due <= last && last - due < Millis::DAY) { due + Millis::DAY } else { due }
    }

    /// A clock that is put back by hours does not bring a time round twice; one that is put back by days was wrong.
    pub(super) fn set_alarm_clock(&mut self, number: JobNo) {
        let (now, job) = (self.now.local, &mut self.jobs[number]);
        let mut first = job.tasking().schedules.iter_mut().filter_map(|it| it.due_on_the_wall(now)).min();
        if let Wait::Clock(due) = &mut job.wait {
            let ahead = (*due - now).0;
            if ahead > 2 * Millis::DAY.0 {
                *due = now + Millis((ahead - 1) % Millis::DAY.0 + 1);
            }
            first = first.into_iter().chain([*due]).min();
        }
        self.tasks.alarm_clocks.set(number, first.filter(|_| job.held.is_none()));
    }

    /// Wakes the jobs whose time of day has come, whose tags are good, or whose events the plant has caused.
    pub(crate) fn wake_tasks(&mut self, clock_put_back: bool) {
        let mut jobs = std::mem::take(&mut self.scratch.jobs);
        if clock_put_back {
            jobs.extend(self.tasks.alarm_clocks.jobs());
            jobs.drain(..).for_each(|job| self.reschedule(job));
        }
        while let Some(job) = self.tasks.alarm_clocks.pop_due(self.now.local) {
            if let Wait::Clock(due) = self.jobs[job].wait
                && due <= self.now.local.max(Millis::ZERO)
            {
                (self.jobs[job].wait, self.jobs[job].tasking().woken_at) = (Wait::Nothing, Some(due));
            }
            self.follow_schedules(job);
            jobs.push(job);
            self.tasks.alarm_clocks.set(job, None);
        }
        // Each is looked at once in a beat, whatever the clock says.
        jobs.retain(|&job| self.jobs.in_use.contains(job));
        jobs.drain(..).for_each(|job| self.reschedule(job));
        if std::mem::take(&mut self.tasks.semaphores_written) {
            self.serve_semaphores();
        }
        let for_tags = self.tasks.waiting.iter().take_while(|(awaited, ..)| *awaited == Awaited::Quality);
        let are_good = |&job: &JobNo| self.jobs[job].held.is_none() && self.bad_tags(job).next().is_none();
        jobs.extend(for_tags.map(|&(.., job)| job).filter(are_good));
        jobs.drain(..).for_each(|job| self.wake(job));
        self.scratch.jobs = jobs;
        self.end_pulses();
        self.serve_marks();
        self.sense_events();
    }
}
