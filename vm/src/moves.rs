//! A call that passes a label moves from an old version to the newest, as its [`Switch`] says.

use tactus_bytecode::LabelRef;

use crate::jobs::job::Job;
use crate::{
    Breakpoint, CheckAction, Happened, JobNo, Machine, MessageKind, Program, Switch, TimeoutAction, Value, Version,
};

/// A label at which a call has something armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Armed {
    /// A timeout, a check, a RETURN or a handler would go there.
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
    let variables = version.sequence.code.variables.iter().zip(&version.code.slots).filter(|(it, _)| it.holds_labels);
    let numbers =
        variables.flat_map(move |(_, &slot)| (0..slot.len).map(move |index| job.get(job.frame(level), slot, index)));
    let in_variables = numbers.filter_map(|number| match number {
        Value::Int(number @ 1..) => version.code.label(&number.to_string()).map(|(label, _)| version.label_name(label)),
        _ => None,
    });
    let jumps = timeout.into_iter().chain(checks).chain(in_variables).map(|label| (label, Armed::Jump));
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
            let (was, is) =
                (&old.sequence.code.variables[variable.index()], &new.sequence.code.variables[after.index()]);
            let (before, after) = (old.code.slots[variable.index()], new.code.slots[after.index()]);
            for index in 0..before.len {
                let shapes = was.kind.shape().zip(is.kind.shape());
                let place =
                    shapes.map_or(Some(0), |(shape, other)| was.layout.place_in(shape, index, &is.layout, other));
                let Some(place) = place else { continue };
                // A NUM too large for the INT that it has become: the call stays, and loses nothing.
                let Ok(value) = job.get(&from, before, index).converted(after.ty) else {
                    job.drop_variables(fresh);
                    if job.with_rare(|rare| rare.stuck_at.replace(new.generation)) != Some(new.generation) {
                        let name = was.name.as_deref().unwrap_or("");
                        let text =
                            format_args!("cannot move to the new {}: its {name} is too large for an INT", new.name());
                        self.say(number, MessageKind::Alarm, text);
                    }
                    return false;
                };
                job.set(fresh, after, place, value);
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
        // A task keeps an urgency that it was given when it was started, unless the source now says another.
        if let (0, Some(_), urgency @ Some(_)) = (level, job.urgency(), new.traits().urgency)
            && urgency != old.traits().urgency
        {
            job.tasking().urgency = urgency;
            self.reschedule(number);
        }
        self.users[from.version.index()] -= 1;
        self.users[switch.to.index()] += 1;
        let moved = Happened::Moved { to: new.generation };
        self.outbox.push(self.now, Some(number), moved, format_args!("{} at {}", new.name(), new.label_name(at)));
        true
    }
}
