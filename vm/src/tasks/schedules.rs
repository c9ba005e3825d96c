//! Schedules: when a task is to be activated or continued.
//!
//! The next time is always the last plus the period, in microseconds, so a cycle does not drift. One that starts at a
//! time of day stays on the wall clock, and the others are on the job's own.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Planned;

use super::Key;
use crate::jobs::job::Wait;
use crate::{ErrorCode, Fault, JobNo, Machine, Millis};

/// Of one task.
pub(super) const MOST_SCHEDULES: usize = 100;
const DAY: i64 = Millis::DAY.0 * 1_000;
/// A cycle on the wall clock that is no longer than this goes on when the clock is put back. A longer one waits, so that
/// no time comes round twice.
const SHORT_CYCLE: i64 = DAY / 24;

pub(super) fn micros(time: Millis) -> i64 {
    time.0.saturating_mul(1_000)
}

/// Of the first beat that is not too early.
fn millis(micros: i64) -> Millis {
    Millis(micros.saturating_add(999).div_euclid(1_000))
}

/// In microseconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Moment {
    After(i64),
    /// Past midnight.
    At(i64),
    /// On the wall clock, with its date.
    On(i64),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Timing {
    pub first: Moment,
    pub period: Option<i64>,
    /// It counts from the first time, and is still a time for the cycle.
    pub last: Option<Moment>,
}

/// A schedule that has started, in microseconds on the clock that it keeps to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Course {
    next: i64,
    end: i64,
    /// On the wall clock.
    until: Option<i64>,
    has_fired: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub what: Planned,
    /// Each time that this occurs, the schedule starts afresh.
    pub event: Option<Key>,
    pub(super) timing: Timing,
    pub(super) urgency: Option<u32>,
    pub(super) course: Option<Course>,
    pub(super) marks: Option<super::Marks>,
}

impl Schedule {
    pub fn new(what: Planned, event: Option<Key>, timing: Timing, urgency: Option<u32>) -> Schedule {
        Schedule { what, event, timing, urgency, course: None, marks: None }
    }

    pub fn is_timed(&self) -> bool {
        self.course.is_some()
    }

    fn keeps_to_the_wall(&self) -> bool {
        matches!(self.timing.first, Moment::At(_) | Moment::On(_))
    }

    fn period(&self) -> Option<i64> {
        self.timing.period.map(|period| period.max(1))
    }

    pub fn due_on_own_clock(&self) -> Option<Millis> {
        self.course.filter(|_| !self.keeps_to_the_wall()).map(|course| millis(course.next))
    }

    /// It first allows for a clock that has been put back.
    pub fn due_on_the_wall(&mut self, now: Millis) -> Option<Millis> {
        let (period, is_on_the_wall) = (self.period(), self.keeps_to_the_wall());
        let course = self.course.as_mut().filter(|_| is_on_the_wall)?;
        let (ahead, cycle) = (course.next.saturating_sub(micros(now)), period.filter(|_| course.has_fired));
        let step = match cycle {
            Some(period) if period <= SHORT_CYCLE || ahead > period.saturating_add(2 * DAY) => Some(period),
            None if ahead > 2 * DAY && matches!(self.timing.first, Moment::At(_)) => Some(DAY),
            _ => None,
        };
        if let Some(step) = step.filter(|&step| ahead > step) {
            let back = (ahead - 1) / step * step;
            course.next = course.next.saturating_sub(back);
            course.end = if course.end == i64::MAX { i64::MAX } else { course.end.saturating_sub(back) };
        }
        Some(millis(course.next))
    }

    /// How often it is due by now. `own` and `wall` are the two clocks.
    fn take_due(&mut self, own: Millis, wall: Millis) -> i64 {
        let (period, is_on_the_wall) = (self.period(), self.keeps_to_the_wall());
        let now = micros(if is_on_the_wall { wall } else { own });
        let Some(course) = self.course.as_mut().filter(|course| course.next <= now) else { return 0 };
        let until = course.until.map(|until| until.saturating_sub(micros(wall)).saturating_add(now));
        let end = course.end.min(until.unwrap_or(i64::MAX));
        let (step, passed) = (period.unwrap_or(i64::MAX), now.min(end).saturating_sub(course.next));
        let times = if passed < 0 { 0 } else { (passed / step).saturating_add(1) };
        (course.next, course.has_fired) = (course.next.saturating_add(times.saturating_mul(step)), true);
        self.course.take_if(|course| period.is_none() || course.next > end);
        // The times that a wall clock has jumped over count as one.
        if is_on_the_wall && passed > SHORT_CYCLE / 60 { times.min(1) } else { times }
    }

    fn in_words(&self, own: Millis, wall: Millis) -> String {
        let time_of_day = |time: i64| {
            let seconds = time.rem_euclid(DAY) / 1_000_000;
            format!("{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60)
        };
        let now = if self.keeps_to_the_wall() { wall } else { own };
        let left = |time: i64| (millis(time) - now).max(Millis::ZERO);
        let next = self.course.map(|course| match self.keeps_to_the_wall() {
            true if left(course.next) > Millis::DAY && self.marks.is_some() => {
                format!("at {}, in {}", time_of_day(course.next), left(course.next))
            }
            true => format!("at {}", time_of_day(course.next)),
            false => format!("in {}", left(course.next)),
        });
        let event =
            self.event.as_ref().map(|key| format!("when {} occurs", key.name.trim_start_matches(Key::INTERRUPT)));
        let event = event.or_else(|| self.marks?.in_words(self.is_timed()));
        let period = self.timing.period.map(|period| format!("every {}", millis(period)));
        let end = self.course.and_then(|course| match course.until {
            Some(until) => Some(format!("until {}", time_of_day(until))),
            None => (course.end != i64::MAX).then(|| format!("for {} more", left(course.end))),
        });
        let what = if self.what == Planned::Continuation { "its continuation" } else { "its next activation" };
        format!("{what} {}", [next, event, period, end].into_iter().flatten().collect::<Vec<String>>().join(", "))
    }
}

impl Machine {
    pub(super) fn course(&self, job: JobNo, Timing { first, last, .. }: Timing) -> Course {
        let (next, on_the_wall) = match first {
            Moment::After(time) => {
                (micros(self.jobs[job].clock(self.now.elapsed)).saturating_add(time), self.now.local)
            }
            Moment::At(time) => {
                let due = self.next_time_of_day(job, millis(time));
                (micros(due), due)
            }
            Moment::On(time) => (time, millis(time)),
        };
        let (from, endless) = (micros(on_the_wall), Course { next, end: i64::MAX, until: None, has_fired: false });
        match last {
            Some(Moment::After(time)) => Course { end: next.saturating_add(time), ..endless },
            Some(Moment::At(time)) => {
                Course { until: Some(from.saturating_add(time.saturating_sub(from).rem_euclid(DAY))), ..endless }
            }
            Some(Moment::On(time)) => Course { until: Some(time), ..endless },
            None => endless,
        }
    }

    /// An activation that is due now is made at once. A continuation waits for the next beat, as its task may be about
    /// to suspend itself.
    pub(crate) fn schedule(&mut self, job: JobNo, mut schedule: Schedule) -> Result<(), Fault> {
        schedule.course = schedule.event.is_none().then(|| self.course(job, schedule.timing));
        let (what, schedules) = (schedule.what, &mut self.jobs[job].tasking().schedules);
        match what {
            Planned::FurtherActivation if schedules.len() >= MOST_SCHEDULES => {
                return Err(Fault::new(ErrorCode::Limit, format!("the task has {MOST_SCHEDULES} schedules already")));
            }
            Planned::FurtherActivation => {}
            Planned::Activation => schedules.retain(|other| other.what == Planned::Continuation),
            Planned::Continuation => schedules.retain(|other| other.what != what),
        }
        schedules.push(schedule);
        if what != Planned::Continuation {
            let last = schedules.len() - 1;
            self.follow_schedule(job, last);
        }
        self.settle_task(job);
        Ok(())
    }

    /// Says whether the schedule is still there.
    pub(super) fn follow_schedule(&mut self, job: JobNo, at: usize) -> bool {
        let (own, wall) = (self.jobs[job].clock(self.now.elapsed), self.now.local);
        let tasking = self.jobs[job].tasking();
        let schedule = &mut tasking.schedules[at];
        let due = schedule.course.filter(|_| schedule.keeps_to_the_wall()).map(|course| millis(course.next));
        let (times, Schedule { what, urgency, .. }) = (schedule.take_due(own, wall), &*schedule);
        let (what, urgency) = (*what, *urgency);
        if schedule.marks.is_some() {
            return times == 0 || self.initiate(job, at, times, None);
        }
        let stays = schedule.is_timed() || (schedule.event.is_some() && (times == 0 || what != Planned::Continuation));
        if !stays {
            tasking.schedules.remove(at);
        }
        if times > 0 {
            tasking.woken_at = due.or(tasking.woken_at);
            match what {
                Planned::Continuation => self.continue_task(job, urgency),
                _ => self.activate_on_schedule(job, urgency, times),
            }
        }
        stays
    }

    /// Does what is due, and then brings the queues into line with the job, which may have ended.
    pub(crate) fn follow_schedules(&mut self, job: JobNo) {
        let mut at = 0;
        while at < self.jobs[job].schedules().len() && self.jobs[job].held.is_none() {
            at += usize::from(self.follow_schedule(job, at));
        }
        self.settle_task(job);
    }

    /// A task that is held is activated too, and runs when it is let go.
    pub(super) fn start_schedules(&mut self, event: &Key) {
        let mut job = JobNo(0);
        while let Some(next) = self.tasks.listening.after(job) {
            job = next;
            let mut at = 0;
            while let Some(schedule) = self.jobs[job].schedules().get(at) {
                let course =
                    schedule.event.as_ref().filter(|it| it.covers(event)).map(|_| self.course(job, schedule.timing));
                course.into_iter().for_each(|course| self.jobs[job].tasking().schedules[at].course = Some(course));
                at += usize::from(course.is_none() || self.follow_schedule(job, at));
            }
            self.settle_task(job);
        }
    }

    pub(crate) fn schedules_in_words(&self, number: JobNo) -> Vec<String> {
        let job = &self.jobs[number];
        let queued = job.rare.as_ref().map(|rare| rare.tasking.backlog.len()).filter(|&queued| queued > 0);
        let queued =
            queued.map(|queued| format!("{queued} more activation{} queued", if queued == 1 { "" } else { "s" }));
        job.schedules()
            .iter()
            .map(|it| it.in_words(job.clock(self.now.elapsed), self.now.local))
            .chain(queued)
            .collect()
    }

    /// What a task that is dormant or suspended waits for.
    pub(super) fn rest_in_words(&self, number: JobNo) -> Option<String> {
        let job = &self.jobs[number];
        (job.wait == Wait::Dormant || job.is_suspended()).then_some(())?;
        let wakes_it = job.schedules().iter().find(|it| (it.what == Planned::Continuation) == job.is_suspended());
        let otherwise = if job.is_suspended() { "another task to continue it" } else { "its next activation" };
        Some(wakes_it.map_or(otherwise.to_owned(), |it| it.in_words(job.clock(self.now.elapsed), self.now.local)))
    }
}
