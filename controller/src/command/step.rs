//! What `step` says: where the job has got to, and what has changed. `job` says it of a step that comes later.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value as Json;
use tactus_loader::Live;
use tactus_vm::{HoldReason, JobNo, JobView, Machine, Millis, Stamp, State};

use super::Reply;
use super::changes::{Changes, Values};
use super::job_control::standing;
use super::scope::{Reach, Scope};
use crate::controller::Controller;
use crate::link::Link;

/// How long `step` waits for its beat.
const STEP_WAIT: Millis = Millis(2_500);
/// The jobs whose latest step is remembered.
const STEPS_KEPT: usize = 16;

pub(super) struct Before {
    stamp: Stamp,
    scope: Scope,
    values: Values,
}

enum Progress {
    ToCome(Before),
    /// While the job stays held.
    Taken(Stamp, Arc<Changes>),
}

/// Only on the wall clock. The latest last.
#[derive(Default)]
pub(crate) struct Steps(VecDeque<(JobNo, Progress)>);

impl Steps {
    pub(super) fn forget(&mut self, job: JobNo) {
        self.0.retain(|(other, _)| *other != job);
    }

    fn note(&mut self, job: JobNo, progress: Progress) {
        self.forget(job);
        self.0.drain(..self.0.len().saturating_sub(STEPS_KEPT - 1));
        self.0.push_back((job, progress));
    }
}

impl Controller {
    pub(super) fn before_step(&self, job: JobNo) -> Option<Before> {
        let view = self.link.look(move |machine| machine.view(job, true)).ok()?;
        let scope = Scope::of(&view, Reach::Callees);
        Some(Before { stamp: view.stamps[0], values: self.values(Some(&view), &scope)?, scope })
    }

    fn changes(&self, before: &Before, view: Option<&JobView>) -> Option<Arc<Changes>> {
        let after = self.values(view.filter(|view| view.stamps[0] == before.stamp), &before.scope)?;
        Some(Arc::new(Changes::between(&before.values, &after, &self.names().tags)))
    }

    /// Takes note of each step that has been taken since, before other jobs have changed much more.
    pub(crate) fn follow_steps(&self) {
        self.steps.lock().0.retain_mut(|(job, progress)| {
            let job = *job;
            let (stamps, state) = self.link.look(move |machine| (machine.stamps(job), machine.state(job)));
            let is_still = |stamp: Stamp| stamps.is_some_and(|[started, _]| started == stamp);
            match progress {
                Progress::Taken(stamp, _) => is_still(*stamp) && state == State::Held,
                Progress::ToCome(before) if state != State::Held => is_still(before.stamp),
                Progress::ToCome(before) => {
                    let view = self.link.look(move |machine| machine.view(job, true).ok());
                    let view = view.filter(|it| is_still(before.stamp) && !matches!(it.held, Some(HoldReason::Job(_))));
                    let (stamp, changes) = (before.stamp, view.and_then(|view| self.changes(before, Some(&view))));
                    changes.map(|changes| *progress = Progress::Taken(stamp, changes)).is_some()
                }
            }
        });
    }

    /// If the job is held where a step has left it.
    pub(super) fn changed_by_step(&self, view: &JobView) -> Option<Arc<Changes>> {
        self.follow_steps();
        match self.steps.lock().0.iter().find(|(job, _)| *job == view.number && view.state == State::Held)? {
            (_, Progress::Taken(stamp, changes)) if *stamp == view.stamps[0] => Some(Arc::clone(changes)),
            _ => None,
        }
    }

    /// Waits a little for a job to take its step.
    pub(super) fn follow_step(&self, job: JobNo, before: Option<Before>) -> Reply {
        let (beats, begun) = (self.link.look(Machine::beats), Instant::now());
        let is_due = move |machine: &Machine| match machine.state(job) {
            State::Active => machine.beats() == beats,
            State::Delayed => machine.view(job, false).is_ok_and(|view| view.delay < Some(STEP_WAIT)),
            _ => false,
        };
        let on_wall_clock = matches!(self.link, Link::Thread { .. });
        while on_wall_clock && begun.elapsed().as_millis() < STEP_WAIT.0 as u128 && self.link.look(is_due) {
            std::thread::sleep(Duration::from_millis(2));
        }
        let view = self.link.look(move |machine| machine.view(job, true).ok());
        let later = match view.as_ref().map(|view| (view.state, view.delay)) {
            Some((State::Delayed, Some(left))) => format!("; it takes its step when its delay ends, in {left}"),
            Some(_) if view.as_ref().is_some_and(|view| view.awaits.is_some() && view.held.is_none()) => {
                "; it takes its step when its wait ends".to_owned()
            }
            Some((State::Waiting, _)) => "; it takes its step when it has its answer".to_owned(),
            Some((State::Active, _)) => "; it takes its step in the next beat".to_owned(),
            _ => String::new(),
        };
        let progress = before.and_then(|before| match later.is_empty() {
            true => Some(Progress::Taken(before.stamp, self.changes(&before, view.as_ref())?)),
            false => Some(Progress::ToCome(before)),
        });
        let Reply { mut text, mut json, .. } = standing(job, view);
        (text, json["changed"]) = match &progress {
            Some(Progress::Taken(_, changes)) => (text + &changes.text(), changes.json()),
            _ => (text + &later, Json::Null),
        };
        progress.into_iter().filter(|_| on_wall_clock).for_each(|progress| self.steps.lock().note(job, progress));
        Reply::new(text, json)
    }
}
