//! The instructions by which tasks start each other, wait, pass messages and reach the plant.

use std::fmt::Write;

use tactus_bytecode::{Arg, Attribute, CalleeRef, Exception, Op, Pc, Reg, Type};

use super::references::ITEMS_IN_A_TURN;
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::library::numbers::Plain;
use crate::{ErrorCode, Fault, HoldReason, JobNo, Millis, TagId, Value};

impl<'a> Run<'a> {
    /// A task that a fault has stopped starts afresh, on the job that it had.
    pub(super) fn activate(&mut self, callee: CalleeRef) -> Result<(), Fault> {
        let id = self.program.entries[callee.index()];
        let name = &self.program.version(id).code.name;
        match self.machine.job_of_task(name) {
            Some(job) if self.machine.jobs[job].wait == Wait::Dormant => {
                self.machine.rouse(job, None);
                self.machine.reschedule(job);
                Ok(())
            }
            Some(job) if matches!(self.machine.jobs[job].held, Some((_, HoldReason::Fault(_)))) => {
                self.machine.end(job);
                self.machine.begin_beside(self.me, id, Some(job)).map(drop)
            }
            Some(_) => Err(Fault::about(Exception::NotStopped, &**name)),
            None => self.machine.begin_beside(self.me, id, None).map(drop),
        }
    }

    pub(super) fn stop_module(&mut self) -> Flow {
        let module = &self.version.module_name;
        self.machine.end(self.me);
        self.machine.tasks_of_module(module).into_iter().for_each(|job| self.machine.end(job));
        self.machine.forget_events(module);
        Flow::EndPhase
    }

    pub(super) fn wait(&mut self, wait: Wait) -> Flow {
        let job = self.job_mut();
        job.wait = wait;
        job.rare.get_or_insert_default();
        self.machine.reschedule(self.me);
        Flow::EndPhase
    }

    /// With no time to wait, it is late at once.
    pub(super) fn wait_at_most(&mut self, seconds: Arg, late: Pc) -> Result<Flow, Fault> {
        Ok(match self.read(seconds)?.number()? {
            ..0.0 => self.wait(Wait::Other(Millis::NEVER)),
            0.0 => {
                self.jump_if(true, late);
                Flow::Go
            }
            _ => self.wait(Wait::Other(self.deadline(seconds, 1)?)),
        })
    }

    pub(super) fn await_time(&mut self, seconds: Arg) -> Result<Flow, Fault> {
        let time = Millis::from_seconds(self.read(seconds)?.number()?).ok_or(Exception::TimeNumber)?;
        Ok(self.wait(Wait::Clock(self.machine.next_time_of_day(self.me, time))))
    }

    pub(super) fn await_event(&mut self, event: Arg, seconds: Arg, late: Pc) -> Result<Flow, Fault> {
        let key = self.machine.event_key(self.me, event);
        match std::mem::take(&mut self.machine.event(&key).occurred) {
            0 => self.wait_at_most(seconds, late),
            1 => Ok(Flow::Go),
            _ => Err(Fault::about(Exception::EventOverrun, &*key.name)),
        }
    }

    pub(super) fn await_good(&mut self, seconds: Arg, late: Pc) -> Result<Flow, Fault> {
        if self.machine.bad_tags(self.me).next().is_none() { Ok(Flow::Go) } else { self.wait_at_most(seconds, late) }
    }

    /// Of the `Send` or the `Receive` that it has begun.
    fn message(&self) -> &'a [Arg] {
        match &self.code().ops[self.job().top.pc as usize - 1] {
            Op::Send { items, .. } | Op::Receive { items, .. } => items,
            _ => &[],
        }
    }

    fn pass_message(&mut self, sender: JobNo, receiver: JobNo, values: &mut Vec<Value>) -> Result<(), Fault> {
        let from = Run::new(self.machine, self.program, sender);
        from.values(from.message()).try_for_each(|value| value.map(|value| values.push(value)))?;
        let mut to = Run::new(self.machine, self.program, receiver);
        if !to.values(to.message()).map(|old| old.map(|old| old.ty()).ok()).eq(values.iter().map(|new| Some(new.ty())))
        {
            return Err(Fault::new(ErrorCode::Type, "the other end of the port has another structure"));
        }
        let mut values = values.iter().cloned();
        for &array in to.message() {
            let items = to.items(array);
            (0..items.len()).zip(&mut values).try_for_each(|(index, value)| to.put(items, index, value))?;
        }
        Ok(())
    }

    pub(super) fn meet(&mut self, sends: bool, seconds: Arg, late: Pc, fuel: &mut i64) -> Result<Flow, Fault> {
        let Some(other) = self.machine.partner(self.me) else { return self.wait_at_most(seconds, late) };
        let (sender, receiver) = if sends { (self.me, other) } else { (other, self.me) };
        let mut values = std::mem::take(&mut self.machine.scratch.values);
        let passed = self.pass_message(sender, receiver, &mut values);
        *fuel -= (values.len() / ITEMS_IN_A_TURN) as i64;
        values.clear();
        self.machine.scratch.values = values;
        passed.map(|()| self.machine.wake(other)).map(|()| Flow::Go)
    }

    pub(super) fn sense(&mut self, to: Reg, tag: Arg, attribute: Attribute) -> Result<(), Fault> {
        self.sensed(self.tag(tag)?, attribute).map(|value| self.set_double(to, value))
    }

    /// A NUM becomes the DOUBLE that is written with the same digits, so that a tag which shows 0.1 equals 0.1.
    pub(super) fn sensed(&mut self, tag: TagId, attribute: Attribute) -> Result<f64, Fault> {
        let plant = &self.machine.plant;
        let attribute =
            if attribute == Attribute::Mve && plant.tag(tag).is_switch() { Attribute::Opn } else { attribute };
        let mut value = plant.get(tag, attribute).map(|_| plant.exactly(tag, attribute))?;
        if !value.is_finite() {
            return Err(Fault::about(
                Exception::ProcessOverflow,
                format_args!("{}.{attribute}", plant.names().name(tag)),
            ));
        } else if value.fract() != 0.0 && f64::from(value as f32) == value {
            let text = &mut self.machine.scratch.text;
            _ = write!(text, "{:e}", value as f32);
            value = text.parse().unwrap_or(value);
            text.clear();
        }
        Ok(value)
    }

    pub(super) fn drive(&mut self, tag: Arg, attribute: Attribute, from: Reg, trial: bool) -> Result<(), Fault> {
        self.drive_to(self.tag(tag)?, attribute, self.double(from), trial)
    }

    pub(super) fn drive_to(&mut self, tag: TagId, attribute: Attribute, number: f64, trial: bool) -> Result<(), Fault> {
        let plant = &mut self.machine.plant;
        let value = match plant.tag(tag).type_of(attribute) {
            Type::Bits => Value::bit(number != 0.0),
            _ if (number as f32).is_finite() => Value::Num(number as f32),
            _ => {
                let why = format!("{} is too large for {}", Plain(number), plant.names().name(tag));
                return Err(Fault::new(ErrorCode::Value, why));
            }
        };
        if trial {
            return plant.can_set(tag, attribute, value);
        }
        plant.set(tag, attribute, value)?;
        // A NUM has too few digits for a counter or a word of bits.
        if attribute == Attribute::Val
            && f64::from(number as i32) == number
            && f64::from(number as f32) != number
            && plant.tag(tag).spec().kind == crate::plant::TagKind::Analog
        {
            plant.put_whole(tag, number as i32);
        }
        Ok(())
    }
}
