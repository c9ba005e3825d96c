//! The statements by which a job starts, steers and inspects jobs.

use tactus_bytecode::{Arg, CalleeRef, Kind, Query, limits};

use super::{Flow, Run};
use crate::jobs::job::{FutureHold, Job};
use crate::{ErrorCode, Fault, JobNo, Machine, MessageKind, Text, Value, VersionId};

const REGISTERS: usize = 12;
const JOB: usize = 1;
const TAG: usize = 2;
const SEQUENCE: usize = 3;
const LEVEL: usize = 4;
const FIRST_PLIST: usize = 9;
/// Different events that may be posted at one time.
const MOST_EVENTS: usize = 100_000;

/// By register number, from 1.
type Given = [Option<i32>; REGISTERS + 1];

fn job_number(number: i32) -> Result<JobNo, Fault> {
    let outside =
        || Fault::new(ErrorCode::JobNumber, format!("jobs are numbered from 1 to {}, and not {number}", limits::JOBS));
    JobNo::new(number.into()).ok_or_else(outside)
}

impl Run<'_> {
    pub(super) fn control_error(&mut self, statement: &str, error: &Fault) {
        self.job_mut().error = error.number();
        let position = self.position();
        self.machine.say(self.me, MessageKind::Notice, format_args!("{statement} at {position} did nothing: {error}"));
    }

    fn noted<T>(&mut self, statement: &str, outcome: Result<T, Fault>) -> Option<T> {
        outcome.inspect_err(|error| self.control_error(statement, error)).ok()
    }

    /// Does something to a job, and gives its number if that was done. Only a bad operand is a fault.
    pub(super) fn control(
        &mut self,
        statement: &str,
        job: Arg,
        act: impl FnOnce(&mut Machine, JobNo) -> Result<(), Fault>,
    ) -> Result<Option<JobNo>, Fault> {
        let outcome = job_number(self.whole(job)?).and_then(|job| act(self.machine, job).map(|()| job));
        Ok(self.noted(statement, outcome))
    }

    /// As [`Run::control`], for what ends the phase when a job does it to itself.
    pub(super) fn control_flow(
        &mut self,
        statement: &str,
        job: Arg,
        act: impl FnOnce(&mut Machine, JobNo) -> Result<(), Fault>,
    ) -> Result<Flow, Fault> {
        Ok(if self.control(statement, job, act)? == Some(self.me) { Flow::EndPhase } else { Flow::Go })
    }

    pub(super) fn query(&mut self, what: Query) -> Result<i32, Fault> {
        let now = self.machine.now;
        let since_start = |unit: i64| i32::try_from(now.elapsed.0 / unit).map_err(|_| Fault::overflow());
        Ok(match what {
            Query::Me => self.me.0 as i32,
            Query::Error => std::mem::take(&mut self.job_mut().error),
            Query::Tag => self.job().tag,
            Query::Priv => self.job().privilege,
            Query::Seconds => since_start(1_000)?,
            Query::Minutes => since_start(60_000)?,
            Query::TimeOfDay => now.time_of_day(),
        })
    }

    pub(super) fn post(&mut self, event: Arg) -> Result<(), Fault> {
        let event = self.whole(event)?;
        if self.machine.posted.len() >= MOST_EVENTS && !self.machine.is_posted(event) {
            return Err(Fault::new(ErrorCode::Limit, format!("{MOST_EVENTS} events are posted already")));
        }
        self.machine.post(event, true);
        Ok(())
    }

    pub(super) fn start(&mut self, job: Option<Arg>, callee: CalleeRef, arguments: &[Arg]) -> Result<(), Fault> {
        let (version, me) = (self.program.entries[callee.index()], self.me);
        let (job, code) = (job.map(|job| self.whole(job)).transpose()?, &self.program.version(version).code);
        self.machine.allow_growth(me, (code.words.len() + code.texts.len()) * size_of::<u64>())?;
        self.with_arguments(arguments, |run, items| {
            let job = job.map_or_else(|| run.machine.lowest_free_job(), job_number);
            let outcome = job.and_then(|job| run.machine.begin(job, version, items, Some(me)));
            run.noted("START", outcome);
        })
    }

    pub(super) fn set_register(
        &mut self,
        statement: &str,
        job: Arg,
        from: Arg,
        register: fn(&mut Job) -> &mut i32,
    ) -> Result<(), Fault> {
        let value = self.whole(from)?;
        if let Some(job) = self.control(statement, job, |machine, job| machine.job(job).map(drop))? {
            *register(&mut self.machine.jobs[job]) = value;
        }
        Ok(())
    }

    fn numbered_sequence(&self, number: i32) -> Result<VersionId, Fault> {
        let problem = match self.program.numbers.get(&(number as u32)).map(Vec::as_slice) {
            Some(&[only]) => return Ok(only),
            Some(_) => format!("more than one sequence has the number {number}"),
            None => format!("no sequence has the number {number}"),
        };
        Err(Fault::new(ErrorCode::UnknownSequence, problem))
    }

    pub(super) fn future_hold(&mut self, job: Arg, label: Arg, sequence: Arg) -> Result<(), Fault> {
        let label = self.name(label)?;
        let sequence: Result<Option<Text>, Fault> = match self.read(sequence)? {
            Value::Int(0) => Ok(None),
            Value::Int(number) => self.numbered_sequence(number).map(|id| Some(self.program.version(id).name().into())),
            _ => Ok(Some(self.name(sequence)?)),
        };
        self.control("FUTHOLD", job, |machine, job| machine.future_hold(job, FutureHold { label, sequence: sequence? }))
            .map(drop)
    }

    fn given(&self, pairs: &[Arg]) -> Result<Given, Fault> {
        let mut given: Given = Default::default();
        for pair in pairs.chunks_exact(2) {
            let register = self.whole(pair[0])?;
            let place = given.get_mut(register as usize).filter(|_| register > 0);
            *place.ok_or_else(|| Fault::subscript(register.into(), REGISTERS as u32))? = Some(self.whole(pair[1])?);
        }
        Ok(given)
    }

    /// A job's registers, with those of a call taken from the one at `level`, from 1.
    fn registers(&self, number: JobNo, level: i32) -> Option<[i32; REGISTERS]> {
        let job = self.machine.jobs.get(number)?;
        let depth = job.callers.len() as i32 + 1;
        let level = Some(level).filter(|level| (1..=depth).contains(level))?;
        let frame = job.frame(level as usize - 1);
        let version = self.program.version(frame.version);
        let numeric = |label: Option<&str>| label.and_then(|label| label.parse().ok()).unwrap_or(0);
        let future_hold = job.rare.as_ref().and_then(|rare| rare.future_hold.as_ref());
        let mut registers = [0; REGISTERS];
        registers[..FIRST_PLIST - 1].copy_from_slice(&[
            number.0 as i32,
            job.tag,
            version.sequence.number.unwrap_or(0) as i32,
            level,
            job.state() as i32,
            depth,
            numeric(self.machine.last_label(job, level as usize - 1).map(|label| version.label_name(label))),
            numeric(future_hold.map(|hold| &*hold.label)),
        ]);
        let plists = self.machine.plist_arguments(job, level as usize - 1);
        for (register, (plist, row)) in registers[FIRST_PLIST - 1..].iter_mut().zip(plists) {
            let instance = self.program.table(plist).and_then(|table| table.instances.get(row.index()));
            *register = instance.and_then(|instance| instance.number).unwrap_or(0) as i32;
        }
        Some(registers)
    }

    /// GETSEQ.
    pub(super) fn get_job(&mut self, array: Arg, pairs: &[Arg]) -> Result<(), Fault> {
        let mut given = self.given(pairs)?;
        let level = given[LEVEL].take();
        let matching = |number: JobNo| {
            let depth = self.machine.jobs.get(number)?.callers.len() as i32 + 1;
            let levels = level.filter(|&level| level != 0).map_or(1..=depth, |level| level..=level);
            let mut calls = levels.rev().filter_map(|level| self.registers(number, level));
            calls.find(|registers| {
                registers.iter().zip(&given[1..]).all(|(have, want)| want.is_none_or(|want| want == *have))
            })
        };
        let found = match given[JOB] {
            Some(number) => JobNo::new(number.into()).and_then(matching),
            None => self.machine.jobs.in_use.iter().find_map(matching),
        };
        let items = self.items(array);
        (0..items.len())
            .zip(found.into_iter().flatten().chain(std::iter::repeat(0)))
            .try_for_each(|(index, value)| self.put(items, index, Value::Int(value)))
    }

    /// SETSEQ.
    pub(super) fn set_job(&mut self, pairs: &[Arg]) -> Result<(), Fault> {
        let given = self.given(pairs)?;
        let outcome = self.start_numbered(&given);
        self.noted("SETSEQ", outcome);
        Ok(())
    }

    fn start_numbered(&mut self, given: &Given) -> Result<(), Fault> {
        let id = self.numbered_sequence(given[SEQUENCE].unwrap_or(0))?;
        let sequence = &self.program.version(id).sequence;
        let (mut items, mut plists) = (Vec::new(), given[FIRST_PLIST..].iter());
        for variable in &sequence.code.variables[..sequence.code.parameters as usize] {
            match &variable.kind {
                Kind::Value(shape) => items.resize(items.len() + shape.items() as usize, Value::zero(shape.ty)),
                Kind::Reference(_) => {
                    return Err(Fault::new(
                        ErrorCode::UnknownSequence,
                        format!("{} can only be called", sequence.name),
                    ));
                }
                Kind::Instance(plist) => {
                    let number = plists.next().copied().flatten().unwrap_or(0);
                    let row = self.program.table(plist).and_then(|table| {
                        table.instances.iter().position(|each| each.declared && each.number == Some(number as u32))
                    });
                    let missing = || format!("{} takes a {plist}, and none has the number {number}", sequence.name);
                    items
                        .push(Value::Int(row.ok_or_else(|| Fault::new(ErrorCode::UnknownSequence, missing()))? as i32));
                }
            }
        }
        let job = given[JOB].filter(|&job| job != 0).map_or_else(|| self.machine.lowest_free_job(), job_number)?;
        self.machine.begin(job, id, items.into_iter(), Some(self.me))?;
        if let Some(tag) = given[TAG] {
            self.machine.jobs[job].tag = tag;
        }
        Ok(())
    }
}
