//! CHECK: the protective path from a tag in alarm to a job.

use crate::{Check, CheckAction, ErrorCode, Fault, JobNo, Machine, MessageKind, TagId};

/// Checks that one job may have.
const MOST_CHECKS: usize = 1_000;

impl Machine {
    /// A check that the job has already is not made twice, so one may be set at the top of every batch.
    pub(crate) fn add_check(&mut self, job: JobNo, action: CheckAction, tags: &[TagId]) -> Result<(), Fault> {
        let checks = self.jobs[job].checks();
        if checks.iter().any(|check| check.action == action && check.tags == tags) {
            return Ok(());
        } else if checks.len() >= MOST_CHECKS {
            return Err(Fault::new(ErrorCode::Limit, format!("a job may have at most {MOST_CHECKS} checks")));
        }
        tags.iter().for_each(|&tag| self.plant.watch(tag));
        self.jobs[job].with_rare(|rare| rare.checks.push(Check { action, tags: tags.to_vec() }));
        self.checking.insert(job);
        Ok(())
    }

    /// Takes these tags out of a job's checks, or with none listed, all.
    pub(crate) fn remove_checks(&mut self, job: JobNo, tags: &[TagId]) {
        let Some(rare) = &mut self.jobs[job].rare else { return };
        for check in &mut rare.checks {
            let removed = check.tags.extract_if(.., |tag| tags.is_empty() || tags.contains(tag));
            removed.for_each(|tag| self.plant.unwatch(tag));
        }
        rare.checks.retain(|check| !check.tags.is_empty());
        if rare.checks.is_empty() {
            self.checking.remove(job);
        }
    }

    /// The jobs are searched only in a beat in which some check does fire.
    pub(crate) fn fire_checks(&mut self) {
        if !self.plant.take_tripped() {
            return;
        }
        let mut job = JobNo(0);
        while let Some(next) = self.checking.after(job) {
            job = next;
            while let Some((check, tag)) = self.take_tripped_check(job) {
                self.fire(job, &check.action, tag);
            }
        }
    }

    fn take_tripped_check(&mut self, job: JobNo) -> Option<(Check, TagId)> {
        let in_alarm = |check: &Check| check.tags.iter().copied().find(|&tag| self.plant.tag(tag).in_alarm());
        let checks = &mut self.jobs[job].rare.as_mut()?.checks;
        let (at, tag) = checks.iter().enumerate().find_map(|(at, check)| Some((at, in_alarm(check)?)))?;
        let check = checks.remove(at);
        if checks.is_empty() {
            self.checking.remove(job);
        }
        check.tags.iter().for_each(|&tag| self.plant.unwatch(tag));
        Some((check, tag))
    }

    fn fire(&mut self, job: JobNo, action: &CheckAction, tag: TagId) {
        let outcome = match action {
            CheckAction::Divert(label) => {
                self.divert(job, label).map(|()| format!("the job is diverted to {}", &**label))
            }
            CheckAction::Continue(other) => self.resume(*other).map(|()| format!("job {other} is continued")),
        };
        let outcome = outcome.unwrap_or_else(|why| format!("nothing is done, because {why}"));
        let condition = self.plant.tag(tag).condition();
        self.say(job, MessageKind::Alarm, format_args!("check failed: {condition}: {outcome}"));
    }
}
