//! The statements that command tags and set checks on them.

use tactus_bytecode::Arg;

use super::Run;
use crate::{CheckAction, Fault, TagId};

impl Run<'_> {
    /// Gives `act` the tags of a list, once it is sure that every one is a tag.
    fn with_tags<T>(
        &mut self,
        list: &[Arg],
        act: impl FnOnce(&mut Self, &[TagId]) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut tags = std::mem::take(&mut self.machine.scratch.tags);
        self.values(list).try_for_each(|value| self.tag_of(value?).map(|tag| tags.push(tag)))?;
        let result = act(self, &tags);
        tags.clear();
        self.machine.scratch.tags = tags;
        result
    }

    /// Commands all the tags or none, and says whether all have confirmed.
    pub(super) fn command(&mut self, list: &[Arg], open: bool) -> Result<bool, Fault> {
        self.with_tags(list, |run, tags| {
            let plant = &mut run.machine.plant;
            plant.command(tags, open)?;
            Ok(tags.iter().all(|&tag| plant.tag(tag).confirms(open)))
        })
    }

    pub(super) fn check_divert(&mut self, label: Arg, list: &[Arg]) -> Result<(), Fault> {
        let label = self.name(label)?;
        self.with_tags(list, |run, tags| match run.machine.find_label(run.me, 0, &label) {
            Ok(_) => run.machine.add_check(run.me, CheckAction::Divert(label), tags),
            Err(error) => {
                run.control_error("CHECK", &error);
                Ok(())
            }
        })
    }

    pub(super) fn check_continue(&mut self, job: Arg, list: &[Arg]) -> Result<(), Fault> {
        self.with_tags(list, |run, tags| match run.control("CHECK", job, |_, _| Ok(()))? {
            Some(job) => run.machine.add_check(run.me, CheckAction::Continue(job), tags),
            None => Ok(()),
        })
    }

    pub(super) fn uncheck(&mut self, job: Arg, list: &[Arg]) -> Result<(), Fault> {
        self.with_tags(list, |run, tags| {
            let job = run.control("UNCHECK", job, |machine, job| machine.job(job).map(drop))?;
            job.into_iter().for_each(|job| run.machine.remove_checks(job, tags));
            Ok(())
        })
    }
}
