//! The commands that steer one job.

use serde_json::json;
use tactus_vm::{Fault, HoldReason, JobNo, JobView, Machine, Stamp};

use super::jobs::source_line;
use super::{Outcome, Reply};
use crate::controller::Controller;

/// A job's number, and the stamp that whoever gives the command has seen there. It is checked in the same gap
/// between beats as the command is carried out.
#[derive(Clone, Copy)]
pub(super) struct Meant {
    pub job: JobNo,
    pub stamp: Option<Stamp>,
}

impl Meant {
    /// A job that is FREE passes, as the command has its own refusal for that.
    fn differs(self, machine: &Machine, which: usize) -> bool {
        machine.stamps(self.job).zip(self.stamp).is_some_and(|(stamps, seen)| stamps[which] != seen)
    }

    pub fn require_job(self, machine: &Machine) -> Result<(), String> {
        let why = "is not the one that this was meant for: that has ended, or the controller has restarted";
        if self.differs(machine, 0) { Err(format!("job {} {why}", self.job)) } else { Ok(()) }
    }

    fn require_question(self, machine: &Machine) -> Result<(), String> {
        let why = "is no longer asking the question that this answers";
        if self.differs(machine, 1) { Err(format!("job {} {why}", self.job)) } else { Ok(()) }
    }
}

pub(super) fn standing(job: JobNo, view: Option<JobView>) -> Reply {
    let Some(view) = view else {
        return Reply::new(format!("job {job} is FREE"), json!({ "job": job.0, "state": "FREE" }));
    };
    let (call, state) = (view.innermost(), view.state.to_string());
    let until = if view.held == Some(HoldReason::Restart) { ", until `resume`," } else { "" };
    let text = format!("job {job} is {state}{until} at {}", source_line(view.version(call), call.line));
    Reply::new(text, json!({ "job": job.0, "state": state, "line": call.line.line }))
}

/// For the audit trail.
fn place(view: Option<&JobView>) -> String {
    view.map_or("FREE".to_owned(), |view| {
        let (call, version) = (view.innermost(), view.version(view.innermost()));
        format!("{} in {} at {}", view.state, version.name(), version.position(call.line))
    })
}

impl Controller {
    /// What a client knows a job or a question by.
    pub(super) fn id_of(&self, stamp: Stamp) -> u64 {
        self.boot + stamp.0
    }

    pub(super) fn meant(&self, job: JobNo, id: Option<u64>) -> Meant {
        Meant { job, stamp: id.map(|id| Stamp(id.wrapping_sub(self.boot))) }
    }

    pub(super) fn steer(
        &self,
        meant @ Meant { job, .. }: Meant,
        act: impl FnOnce(&mut Machine, JobNo) -> Result<(), Fault> + Send + 'static,
    ) -> Outcome {
        let [before, after] = self.link.with(move |core| {
            meant.require_job(&core.machine)?;
            let before = core.machine.view(job, false).ok();
            act(&mut core.machine, job)?;
            Ok::<_, String>([before, core.machine.view(job, false).ok()])
        })?;
        self.steps.lock().forget(job);
        let change = [place(before.as_ref()), place(after.as_ref())];
        Ok(standing(job, after).changing(change))
    }

    /// To whatever it is asking.
    pub fn answer(&self, job: JobNo, text: String) -> Outcome {
        self.answer_question(Meant { job, stamp: None }, text)
    }

    pub(super) fn answer_question(&self, meant @ Meant { job, .. }: Meant, text: String) -> Outcome {
        let change = [format!("asking {:?}", self.journal().prompt(job)), format!("answered {text:?}")];
        self.link.with(move |core| {
            meant.require_question(&core.machine)?;
            Ok::<_, String>(core.machine.answer(job, &text)?)
        })?;
        Ok(Reply::done(format!("job {job} has its answer")).changing(change))
    }
}
