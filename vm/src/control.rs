//! Job control. A statement and an operator's command do the same thing, through the same function:
//! an error from it is a job-control error for the one and a refusal for the other, and changes nothing.

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Kind, limits};

use crate::jobs::job::{FutureHold, Job, Wait};
use crate::{Breakpoint, ErrorCode, Fault, HoldReason, JobNo, Machine, MessageKind, Row, State, Value, VersionId};

/// How far a held job is let run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    Phase,
    Line,
}

/// One item for a parameter. An array parameter takes as many as it has items.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Value(Value),
    Instance(Row),
}

impl Argument {
    pub(crate) fn into_value(self) -> Value {
        match self {
            Argument::Value(value) => value,
            Argument::Instance(row) => Value::Int(row.0 as i32),
        }
    }
}

impl Machine {
    pub(crate) fn job(&self, number: JobNo) -> Result<&Job, Fault> {
        self.jobs.get(number).ok_or_else(|| Fault::new(ErrorCode::JobFree, format!("job {number} is FREE")))
    }

    fn require(&self, number: JobNo, wanted: &[State]) -> Result<(), Fault> {
        let state = self.job(number)?.state();
        if wanted.contains(&state) {
            return Ok(());
        }
        let wanted: Vec<String> = wanted.iter().map(State::to_string).collect();
        let until = if self.waits_for_resume(number) { " until `resume`" } else { "" };
        Err(Fault::new(ErrorCode::JobState, format!("job {number} is {state}{until}, not {}", wanted.join(" or "))))
    }

    pub(crate) fn require_free(&self, number: JobNo) -> Result<(), Fault> {
        let Some(job) = self.jobs.get(number) else { return Ok(()) };
        let (state, name) = (job.state(), self.program.version(job.frame(0).version).name());
        Err(Fault::new(ErrorCode::JobInUse, format!("job {number} is in use: it is {state} in {name}")))
    }

    pub fn lowest_free_job(&mut self) -> Result<JobNo, Fault> {
        let none = || Fault::new(ErrorCode::JobInUse, format!("all {} jobs are in use", limits::JOBS));
        self.jobs.in_use.lowest_absent().ok_or_else(none)
    }

    /// Starts a job. The arguments have the types of the version's parameters.
    pub fn start(&mut self, number: JobNo, version: VersionId, arguments: Vec<Argument>) -> Result<(), Fault> {
        self.begin(number, version, arguments.into_iter().map(Argument::into_value), None)
    }

    pub(crate) fn begin(
        &mut self,
        number: JobNo,
        version: VersionId,
        items: impl Iterator<Item = Value>,
        parent: Option<JobNo>,
    ) -> Result<(), Fault> {
        self.require_free(number)?;
        self.require_stopped(version)?;
        let inherited = parent.map_or((0, 0), |parent| (self.jobs[parent].tag, self.jobs[parent].privilege));
        let started = self.jobs.next_stamp();
        let (job, target) = (self.jobs.occupy(number), self.program.version(version));
        ((job.tag, job.privilege), job.started) = (inherited, started);
        job.enter(version, target, items);
        self.users[version.index()] += 1;
        self.begin_task(number);
        self.wait_for_resume(number);
        Ok(())
    }

    /// Brings the ready set and the timers into line with a job's state.
    pub(crate) fn reschedule(&mut self, number: JobNo) {
        let job = &self.jobs[number];
        self.timers.set(number, job.due());
        let (state, is_task) = (job.state(), job.urgency().is_some());
        if job.rare.is_some() {
            self.requeue(number);
        }
        match state {
            _ if is_task => {}
            State::Active if !self.running_phases => self.ready.insert(number),
            State::Active => {
                self.ready.remove(number);
                self.woken.push(number);
            }
            _ => self.ready.remove(number),
        }
    }

    /// Holds a job that is in use, without a message. One that is held already stays as it is, and stays
    /// so when the pause ends.
    pub(crate) fn stop(&mut self, number: JobNo, why: HoldReason) {
        let job = &mut self.jobs[number];
        if let (_, reason @ HoldReason::Restart) = job.held.get_or_insert((self.now.elapsed, HoldReason::Restart)) {
            *reason = why;
        }
        if job.watched {
            job.with_rare(|rare| rare.step = None);
        }
        self.reschedule(number);
    }

    pub fn hold(&mut self, number: JobNo, why: HoldReason) -> Result<(), Fault> {
        if self.job(number)?.held.is_none() || self.waits_for_resume(number) {
            let position = self.position(number);
            self.say(number, MessageKind::Notice, format_args!("{why}, before {position}"));
            self.stop(number, why);
        }
        Ok(())
    }

    pub(crate) fn release(&mut self, number: JobNo) {
        let job = &mut self.jobs[number];
        if let Some((since, _)) = job.held.take() {
            job.stood = job.stood + (self.sat_out - since);
            self.look_again(number);
        }
        self.wait_for_resume(number);
    }

    /// CONTINUE.
    pub fn resume(&mut self, number: JobNo) -> Result<(), Fault> {
        self.require(number, &[State::Held])?;
        if self.waits_for_resume(number) {
            let why = format!("job {number} goes on at `resume`, with the outputs; `hold {number}` keeps it held then");
            return Err(Fault::new(ErrorCode::JobState, why));
        }
        self.release(number);
        Ok(())
    }

    pub fn step(&mut self, number: JobNo, step: Step) -> Result<(), Fault> {
        self.resume(number)?;
        self.jobs[number].with_rare(|rare| rare.step = Some(step));
        Ok(())
    }

    pub fn kill(&mut self, number: JobNo) -> Result<(), Fault> {
        self.job(number)?;
        self.end(number);
        Ok(())
    }

    pub(crate) fn end(&mut self, number: JobNo) {
        self.remove_checks(number, &[]);
        let may_hold = self.jobs[number].rare.is_some();
        if may_hold {
            self.dequeue(number);
            self.files.close_all(number);
        }
        let job = &mut self.jobs[number];
        job.calls().for_each(|frame| self.users[frame.version.index()] -= 1);
        job.clear();
        self.jobs.in_use.remove(number);
        self.ready.remove(number);
        self.timers.set(number, None);
        if may_hold {
            self.release_holdings(number);
        }
    }

    /// Ends the calls inside the one at `level`, with their timeouts.
    pub(crate) fn unwind(&mut self, number: JobNo, level: usize) {
        let job = &mut self.jobs[number];
        while job.callers.len() > level
            && let Some(caller) = job.callers.pop()
        {
            let ended = std::mem::replace(&mut job.top, caller);
            job.drop_variables(ended);
            self.users[ended.version.index()] -= 1;
        }
        job.timeouts.retain(|timeout| timeout.level <= level);
    }

    /// Sends the innermost call to `pc`, and ends what it was waiting for.
    pub(crate) fn go_to(&mut self, number: JobNo, pc: u32) {
        let job = &mut self.jobs[number];
        self.users[job.top.version.index()] += u32::from(job.wait == Wait::Dormant);
        (job.top.pc, job.wait) = (pc, Wait::Nothing);
        if job.is_suspended() {
            job.tasking().end_suspension();
        }
        if job.watched {
            job.with_rare(|rare| rare.arrived = false);
        }
    }

    /// Where a label is in the version that one of a job's calls is on.
    pub(crate) fn find_label(&self, number: JobNo, level: usize, label: &str) -> Result<u32, Fault> {
        let version = self.program.version(self.job(number)?.frame(level).version);
        version.code.label(label).map(|(_, pc)| pc.0).ok_or_else(|| {
            Fault::new(
                ErrorCode::UnknownLabel,
                format!("job {number} is {} in {}, which has no label `{label}`", self.state(number), version.name()),
            )
        })
    }

    fn send(&mut self, number: JobNo, pc: u32) {
        self.go_to(number, pc);
        if self.jobs[number].watched {
            self.jobs[number].with_rare(|rare| rare.step = None);
        }
        self.release(number);
    }

    /// `label` is in upper case.
    pub fn step_on(&mut self, number: JobNo, label: &str) -> Result<(), Fault> {
        if matches!(self.job(number)?.wait, Wait::Answer { .. }) || self.state(number) != State::Waiting {
            self.require(number, &[State::Held, State::Delayed])?;
        }
        let pc = self.find_label(number, usize::MAX, label)?;
        self.send(number, pc);
        Ok(())
    }

    pub fn divert(&mut self, number: JobNo, label: &str) -> Result<(), Fault> {
        let pc = self.find_label(number, 0, label)?;
        self.unwind(number, 0);
        self.jobs[number].timeouts.clear();
        self.send(number, pc);
        Ok(())
    }

    /// Whether any code that is loaded has a label, in the named sequence or in any.
    fn label_exists(&self, label: &str, sequence: Option<&str>) -> Result<(), Fault> {
        let mut versions = self.program.live_versions().map(|(_, version)| version);
        if versions
            .any(|version| sequence.is_none_or(|name| version.name() == name) && version.code.label(label).is_some())
        {
            return Ok(());
        }
        let message = match sequence {
            Some(name) => format!("there is no label `{label}` in a sequence {name}"),
            None => format!("no sequence has a label `{label}`"),
        };
        Err(Fault::new(ErrorCode::UnknownLabel, message))
    }

    /// Whether it makes sense to wait for a job to stand at a label.
    pub fn can_stand_at(&self, number: JobNo, label: &str) -> Result<(), Fault> {
        self.job(number).and_then(|_| self.label_exists(label, None))
    }

    pub(crate) fn future_hold(&mut self, number: JobNo, hold: FutureHold) -> Result<(), Fault> {
        self.job(number)?;
        self.label_exists(&hold.label, hold.sequence.as_deref())?;
        self.jobs[number].with_rare(|rare| rare.future_hold = Some(hold));
        Ok(())
    }

    pub fn set_breakpoint(&mut self, number: JobNo, at: Breakpoint) -> Result<(), Fault> {
        self.job(number)?;
        if let Breakpoint::Label(label) = &at {
            let state = self.state(number);
            self.label_exists(label, None)
                .map_err(|why| Fault::new(ErrorCode::UnknownLabel, format!("job {number} is {state}, and {why}")))?;
        }
        self.jobs[number].with_rare(|rare| {
            rare.breakpoints.retain(|other| *other != at);
            rare.breakpoints.push(at);
        });
        Ok(())
    }

    /// One, or all. Gives how many there were.
    pub fn clear_breakpoints(&mut self, number: JobNo, only: Option<&Breakpoint>) -> Result<usize, Fault> {
        self.job(number)?;
        let is_meant = |at: &mut Breakpoint| only.is_none_or(|only| only == at);
        Ok(self.jobs[number].with_rare(|rare| rare.breakpoints.extract_if(.., is_meant).count()))
    }

    /// Gives a job that is WAITING the answer to its READ or READKEY.
    pub fn answer(&mut self, number: JobNo, text: &str) -> Result<(), Fault> {
        self.require(number, &[State::Waiting])?;
        let Wait::Answer { to, key } = self.jobs[number].wait else {
            let what = self.awaited_in_words(number).unwrap_or_default();
            return Err(Fault::new(
                ErrorCode::JobState,
                format!("job {number} waits for {what}, and not for an answer"),
            ));
        };
        self.store_answer(number, to, key, text)?;
        self.tell_transfer(number, crate::records::Operator::Answered);
        self.jobs[number].wait = Wait::Nothing;
        self.reschedule(number);
        Ok(())
    }

    /// The PLIST and the row of each PLIST parameter of one of a job's calls.
    pub(crate) fn plist_arguments<'a>(&'a self, job: &'a Job, level: usize) -> impl Iterator<Item = (&'a str, Row)> {
        let frame = job.frame(level);
        let code = &self.program.version(frame.version).sequence.code;
        let parameters = code.variables[..code.parameters as usize].iter();
        parameters.zip(&job.words[frame.words as usize..]).filter_map(|(variable, &row)| match &variable.kind {
            Kind::Instance(plist) => Some((plist.as_str(), Row(row as u32))),
            Kind::Value(_) | Kind::Reference(_) => None,
        })
    }
}
