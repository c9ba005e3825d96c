//! Schedules that have eventmarks. An eventmark is a numbered event, which every language can post. When one is on and
//! not masked, it starts or continues every task that waits for it, and is then off.
//!
//! A task has any number of these schedules. One that comes due while its task is still running is an overrun: the task
//! owes it one more activation, however often that happens.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Planned;

use super::schedules::{MOST_SCHEDULES, micros};
use super::{Moment, Schedule, Timing};
use crate::jobs::job::Wait;
use crate::{JobNo, Machine, MessageKind, Text};

/// Of a cycle that is shorter than the heartbeat.
const MOST_OWED: i64 = 1_000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Marks {
    mark: Option<i32>,
    /// If not, the mark counts only once the time has come.
    is_armed: bool,
    repeats: bool,
    overrun: Option<i32>,
    owed: u32,
    /// Whether the mark caused what is owed, and not the time.
    is_owed_to: Option<i32>,
    has_alarmed: bool,
}

impl Marks {
    pub fn new(mark: Option<i32>, is_armed: bool, repeats: bool, overrun: Option<i32>) -> Marks {
        Marks { mark, is_armed, repeats, overrun, owed: 0, is_owed_to: None, has_alarmed: false }
    }

    pub(super) fn in_words(&self, is_timed: bool) -> Option<String> {
        let mark = self.mark.map(|mark| {
            let joint = if !is_timed {
                ""
            } else if self.is_armed {
                "or "
            } else {
                "and then "
            };
            format!("{joint}{} eventmark {mark} is on", if self.repeats { "whenever" } else { "when" })
        });
        let owed = (self.owed > 0).then(|| "as soon as this one ends".to_owned());
        [mark, owed].into_iter().flatten().reduce(|a, b| format!("{a}, {b}"))
    }
}

impl Schedule {
    pub(super) fn awaited_mark(&self) -> Option<i32> {
        self.marks.filter(|marks| marks.is_armed)?.mark
    }

    /// Only a damaged checkpoint has one that does. Its task would run again and again, far ahead of its cycle.
    pub(super) fn owes_too_much(&self) -> bool {
        self.marks.is_some_and(|marks| i64::from(marks.owed) > MOST_OWED)
    }

    fn is_spent(&self) -> bool {
        self.course.is_none() && self.marks.is_some_and(|marks| marks.mark.is_none() && marks.owed == 0)
    }
}

impl Machine {
    fn is_live(&self, mark: i32) -> bool {
        self.is_posted(mark) && !self.executive.masked.contains(&mark)
    }

    pub(crate) fn mask(&mut self, mark: i32, masked: bool) {
        let executive = &mut self.executive;
        executive.marks_changed |= if masked { executive.masked.insert(mark) } else { executive.masked.remove(&mark) };
    }

    /// A continuation suspends its job, unless its mark is on. `None` if the task has no room for another schedule.
    pub(crate) fn schedule_marked(
        &mut self,
        job: JobNo,
        mut schedule: Schedule,
        marks: Marks,
        is_timed: bool,
    ) -> Option<()> {
        let (continues, now) = (schedule.what == Planned::Continuation, micros(self.now.local));
        if let Some(mark) = marks.mark.filter(|&mark| continues && self.is_live(mark)) {
            self.jobs[job].tasking().woken_by_mark = true;
            self.post(mark, false);
            return Some(());
        }
        // Of the times that have passed, only the last counts.
        if let (Moment::On(first), Some(period)) = (&mut schedule.timing.first, schedule.timing.period) {
            *first = first.saturating_add(now.saturating_sub(*first).max(0) / period * period);
        }
        (schedule.course, schedule.marks) = (is_timed.then(|| self.course(job, schedule.timing)), Some(marks));
        let tasking = self.jobs[job].tasking();
        (continues || tasking.schedules.len() < MOST_SCHEDULES).then_some(())?;
        tasking.schedules.push(schedule);
        tasking.suspended |= continues;
        let last = tasking.schedules.len() - 1;
        if !continues {
            self.follow_schedule(job, last);
        }
        self.settle_task(job);
        self.executive.marks_changed = true;
        self.serve_marks();
        Some(())
    }

    /// The schedule has come due so many times, by a mark or else by its time. Says whether it is still there.
    pub(super) fn initiate(&mut self, job: JobNo, at: usize, times: i64, by_mark: Option<i32>) -> bool {
        let Schedule { what, urgency, timing, marks, .. } = self.jobs[job].tasking().schedules[at];
        let (Some(mut marks), is_dormant) = (marks, self.jobs[job].wait == Wait::Dormant) else { return true };
        if what == Planned::Continuation {
            let tasking = self.jobs[job].tasking();
            tasking.schedules.remove(at);
            tasking.woken_by_mark = by_mark.is_some();
            self.continue_task(job, None);
            return false;
        }
        // The mark has come before the first time, so a cycle counts from now.
        let timing = Timing { first: Moment::After(timing.period.unwrap_or(0)), ..timing };
        let course = timing.period.filter(|_| by_mark.is_some()).map(|_| self.course(job, timing));
        self.executive.marks_changed |= !std::mem::replace(&mut marks.is_armed, true) && marks.mark.is_some();
        (marks.mark, marks.is_owed_to) = (marks.mark.filter(|_| marks.repeats), by_mark);
        if is_dormant {
            (marks.owed, marks.has_alarmed) = ((times - 1).clamp(0, MOST_OWED) as u32, false);
            self.rouse(job, urgency);
        } else {
            let is_lost = marks.owed > 0 && by_mark.is_none() && marks.overrun.is_none();
            if is_lost && !std::mem::replace(&mut marks.has_alarmed, true) {
                let name = self.jobs[job].tasking().name.clone();
                self.say(
                    job,
                    MessageKind::Alarm,
                    format_args!("{} has overrun its cycle, and activations are lost", &*name),
                );
            }
            marks.owed = marks.owed.max(1);
            self.executive.overruns.extend(marks.overrun);
        }
        let schedules = &mut self.jobs[job].tasking().schedules;
        schedules[at].marks = Some(marks);
        if by_mark.is_some() {
            (schedules[at].timing, schedules[at].course) = (timing, course);
        }
        schedules[at].is_spent().then(|| schedules.remove(at)).is_none()
    }

    /// Begins an activation of a dormant task, if it owes one.
    pub(super) fn begin_owed(&mut self, job: JobNo) {
        let (is_dormant, schedules) = (self.jobs[job].wait == Wait::Dormant, &mut self.jobs[job].tasking().schedules);
        let owing = schedules.iter_mut().find(|it| is_dormant && it.marks.is_some_and(|marks| marks.owed > 0));
        let Some(Schedule { marks: Some(marks), urgency, .. }) = owing else { return };
        marks.owed -= 1;
        let urgency = *urgency;
        schedules.retain(|schedule| !schedule.is_spent());
        self.rouse(job, urgency);
    }

    /// Takes the times, if `times`, and the marks that `is_meant` out of a task's schedules, with what is owed to them.
    pub(crate) fn unschedule(&mut self, task: &Text, times: bool, is_meant: impl Fn(i32) -> bool) {
        let Some(job) = self.job_of_task(task) else { return };
        self.jobs[job].tasking().schedules.retain_mut(|schedule| {
            let Some(marks) = schedule.marks.as_mut().filter(|_| schedule.what != Planned::Continuation) else {
                return true;
            };
            marks.mark.take_if(|mark| is_meant(*mark));
            if marks.is_owed_to.map_or(times, &is_meant) {
                marks.owed = 0;
            }
            if times {
                (schedule.course, schedule.timing.period, marks.is_armed) = (None, None, true);
            }
            !schedule.is_spent()
        });
        self.settle_task(job);
        self.executive.marks_changed = true;
        self.serve_marks();
    }

    fn post_overruns(&mut self) {
        while let Some(mark) = self.executive.overruns.pop() {
            self.post(mark, true);
        }
    }

    /// An overrun that this causes is served too. One that that causes waits for the next beat, as they may go round.
    pub(crate) fn serve_marks(&mut self) {
        for _ in 0..2 {
            self.post_overruns();
            if !self.executive.marks_changed {
                return;
            }
            let (mut job, mut served) = (JobNo(0), std::mem::take(&mut self.scratch.marks));
            let has_changed = std::mem::take(&mut self.executive.marks_changed) && !self.posted.is_empty();
            while let Some(next) = self.tasks.listening.after(job).filter(|_| has_changed) {
                let (before, mut at) = (served.len(), 0);
                job = next;
                while let Some(schedule) = self.jobs[job].schedules().get(at) {
                    let mark = schedule.awaited_mark().filter(|&mark| self.is_live(mark));
                    served.extend(mark);
                    at += usize::from(mark.is_none() || self.initiate(job, at, 1, mark));
                }
                if served.len() > before {
                    self.settle_task(job);
                }
            }
            // The tasks of other languages that are connected to the same events have them too.
            if !served.is_empty() {
                self.sense_events();
            }
            served.drain(..).for_each(|mark| _ = self.posted.remove(&mark));
            self.scratch.marks = served;
        }
        self.post_overruns();
    }
}
