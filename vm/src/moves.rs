//! A call that passes a label moves from an old version to the newest, as its [`Switch`] says.

use tactus_bytecode::LabelRef;

use crate::jobs::job::Job;
use crate::{Breakpoint, CheckAction, Happened, JobNo, Machine, MessageKind, Program, Switch, TimeoutAction, Version};

/// A label at which a call has something armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Armed {
    /// A timeout or a check would go there.
    Jump,
    /// A future hold or a breakpoint would stop there.
    Hold,
}

impl Version {
    /// Whether what is armed at a label can be carried over to this version.
    pub fn can_arm(&self, label: &str, armed: Armed) -> bool {
        // A jump into a FOR or REPEAT would find it with no count.
        let outside_loops = |label: LabelRef| self.sequence.code.labels[label.index()].switch_point;
        self.code.label(label).is_some_and(|(label, _)| armed == Armed::Hold || outside_loops(label))
    }
}

/// The labels of `version` at which the job's call at `level` has something armed.
pub(crate) fn armed_labels<'a>(
    job: &'a Job,
    level: usize,
    version: &'a Version,
) -> impl Iterator<Item = (&'a str, Armed)> {
    let timeout = job.timeouts.iter().find_map(|timeout| match timeout.action {
        TimeoutAction::Goto(label) if timeout.level == level => Some(version.label_name(label)),
        _ => None,
    });
    let checks = job.checks().iter().filter_map(move |check| match &check.action {
        CheckAction::Divert(label) if level == 0 => Some(&**label),
        _ => None,
    });
    let holds = job.rare.iter().flat_map(|rare| {
        let future =
            rare.future_hold.iter().filter(|hold| hold.sequence.as_deref().is_none_or(|name| name == version.name()));
        let breakpoints = rare.breakpoints.iter().filter_map(|breakpoint| match breakpoint {
            Breakpoint::Label(label) => Some(label.as_str()),
            Breakpoint::Statement(_) => None,
        });
        future.map(|hold| &*hold.label).chain(breakpoints).filter(|label| version.code.label(label).is_some())
    });
    let jumps = timeout.into_iter().chain(checks).map(|label| (label, Armed::Jump));
    jumps.chain(holds.map(|label| (label, Armed::Hold)))
}

impl Machine {
    /// Moves the innermost call, which is at `label`, if it can. It then stands at the new version's label.
    pub(crate) fn try_move(&mut self, number: JobNo, program: &Program, switch: &Switch, label: LabelRef) -> bool {
        let job = &mut self.jobs[number];
        let (from, level) = (job.top, job.callers.len());
        let (old, new) = (program.version(from.version), program.version(switch.to));
        let Some(at) = switch.at[label.index()] else { return false };
        if !armed_labels(job, level, old).all(|(label, armed)| new.can_arm(label, armed)) {
            return false;
        }
        let fresh = job.new_frame(switch.to, &new.code);
        for &(variable, after) in &switch.variables {
            let (before, after) = (old.code.slots[variable.index()], new.code.slots[after.index()]);
            for index in 0..before.len.min(after.len) {
                // A NUM too large for the INT that it has become: the call stays, and loses nothing.
                let Ok(value) = job.get(&from, before, index).converted(after.ty) else {
                    job.drop_variables(fresh);
                    if job.with_rare(|rare| rare.stuck_at.replace(new.generation)) != Some(new.generation) {
                        let name = old.sequence.code.variables[variable.index()].name.as_deref().unwrap_or("");
                        let text =
                            format_args!("cannot move to the new {}: its {name} is too large for an INT", new.name());
                        self.say(number, MessageKind::Alarm, text);
                    }
                    return false;
                };
                job.set(fresh, after, index, value);
            }
        }
        job.words.copy_within(fresh.words as usize..fresh.end as usize, from.words as usize);
        job.top.end = from.words + (fresh.end - fresh.words);
        job.texts.drain(from.texts as usize..fresh.texts as usize);
        (job.top.version, job.top.pc, job.top.label) = (switch.to, new.sequence.code.labels[at.index()].pc, 0);
        for timeout in job.timeouts.iter_mut().filter(|timeout| timeout.level == level) {
            if let TimeoutAction::Goto(label) = &mut timeout.action
                && let Some((carried, _)) = new.code.label(old.label_name(*label))
            {
                *label = carried;
            }
        }
        self.users[from.version.index()] -= 1;
        self.users[switch.to.index()] += 1;
        let moved = Happened::Moved { to: new.generation };
        self.outbox.push(self.now, Some(number), moved, format_args!("{} at {}", new.name(), new.label_name(at)));
        true
    }
}
