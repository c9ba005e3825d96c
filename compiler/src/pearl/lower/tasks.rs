//! The statements on tasks, interrupts, semaphores and bolts.

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, DoubleOperation, Exception, Opcode, Planned, Steering};

use super::Lower;
use super::modes::Mode;
use super::names::Symbol;
use super::numbers::{known, known_real, on_reals};
use super::objects::Object;
use super::values::{Value, time};
use crate::builder::{Builds, inputs, is};
use crate::ir::{Expr, Input, Place};
use crate::pearl::ast::{self, Indexed, Schedule, Synchronising, Tasking};
use crate::report::{Each, Origin, Outcome};

/// A bolt is two semaphores. ENTER passes the gate and takes one of so many places in the room. RESERVE keeps the gate,
/// so that no more come in, and takes them all.
pub(super) const READERS: i32 = 1_000_000;
/// For an urgency, a period, an end or a wait.
const NONE: i32 = -1;
/// As the end of a cycle: it is over before its first time.
const NEVER: f64 = -2.0;
const NO_PRIORITY: &str = "a priority is not negative";

impl Lower<'_> {
    pub(super) fn constant_priority(&mut self, given: &ast::Expr) -> Outcome<u32> {
        u32::try_from(self.constant_index(given)?).map_err(|_| self.report.error(given.origin, NO_PRIORITY))
    }

    fn priority(&mut self, given: &ast::Expr) -> Outcome<Expr> {
        let priority = self.index(given).map(|priority| self.once(priority))?;
        match known(&priority) {
            Some(..0) => return Err(self.report.error(given.origin, NO_PRIORITY)),
            Some(_) => {}
            None => self.signal_if(is(priority.clone(), Comparison::Lt, 0), Exception::Precision, NO_PRIORITY),
        }
        Ok(priority)
    }

    /// As the machine names it. With no subscript, an array stands for each of its elements.
    fn interrupt(&mut self, Indexed { name, index }: &Indexed) -> Outcome<String> {
        let event = match (self.symbol(name)?, index) {
            (Symbol::Interrupt(key, _), None) => format!("*{key}"),
            (Symbol::Interrupt(key, true), Some(index)) => format!("*{key}({})", self.constant_index(index)?),
            (Symbol::Interrupt(..), Some(_)) => {
                return Err(self.report.error(name.origin, format!("{name} is not an array")));
            }
            (other, _) => return Err(self.is_not(name, &other, "an interrupt")),
        };
        self.import_as(&event, Wanted::Interrupt, name.origin);
        Ok(event)
    }

    pub(super) fn enable(&mut self, interrupt: &Indexed, on: bool) -> Outcome<()> {
        self.interrupt(interrupt).map(|event| self.op(Opcode::Connect, inputs![event.as_str(), Input::raw(on)]))
    }

    pub(super) fn trigger(&mut self, interrupt: &Indexed) -> Outcome<()> {
        if let (Some((_, Symbol::Interrupt(_, true))), None) = (self.find(&interrupt.name.text), &interrupt.index) {
            return Err(self.report.error(interrupt.name.origin, "TRIGGER wants one element of this array"));
        }
        self.interrupt(interrupt).map(|event| self.op(Opcode::Signal, inputs![event.as_str()]))
    }

    /// What is negative counts as 0.
    fn seconds(&mut self, given: &ast::Expr, is_of_day: bool) -> Outcome<Expr> {
        let value = self.typed(given, if is_of_day { Item::Clock } else { Item::Duration })?;
        let seconds = on_reals(DoubleOperation::Max, self.expr(value), 0.0);
        Ok(self.once(seconds))
    }

    /// The inputs of `Schedule`, from its event to whether its end is a time of day.
    fn timing(&mut self, Schedule { when, first, period, last }: &Schedule) -> Outcome<Vec<Input>> {
        let event = when.as_ref().map_or(Ok(String::new()), |interrupt| self.interrupt(interrupt));
        let times = [
            first.as_ref().map(|(it, is)| (it, *is)),
            period.as_ref().map(|it| (it, false)),
            last.as_ref().map(|(it, is)| (it, *is)),
        ];
        let times =
            self.each(times, |this, it| it.map(|(given, is_of_day)| this.seconds(given, is_of_day)).transpose())?;
        let [mut start, cycle, mut end]: [Option<Expr>; 3] = times.try_into().unwrap_or_default();
        let [at, until] = [first, last].map(|it| it.as_ref().is_some_and(|&(_, is_of_day)| is_of_day));
        if let Some(period) = period.as_ref().filter(|_| cycle.as_ref().and_then(known_real) == Some(0.0)) {
            return Err(self.report.error(period.origin, Exception::NoPeriod.meaning()));
        }
        // In 1977 the first period passes before the first time, and counts towards DURING.
        if let (Some(cycle), None, None, false) = (&cycle, &start, when, self.source.is_named) {
            start = Some(cycle.clone());
            if let Some(whole) = end.take_if(|_| !until) {
                let left = self.keep(time(on_reals(DoubleOperation::Sub, whole, cycle.clone()), Item::Duration));
                self.when(is(left, Comparison::Lt, 0.0), |this| this.set(left, NEVER));
                end = Some(left.into());
            }
        }
        let [cycle, end] = [cycle, end].map(|it| it.unwrap_or(NONE.into()));
        Ok(inputs![event?.as_str(), start.unwrap_or(0.into()), Input::raw(at), cycle, end, Input::raw(until)])
    }

    pub(super) fn steer(&mut self, Tasking { schedule, how, task, priority }: &Tasking) -> Outcome<()> {
        let key = task.as_ref().map_or(Ok(String::new()), |name| match self.symbol(name)? {
            Symbol::Task(key, is_foreign) => {
                if is_foreign {
                    self.import_as(&key, Wanted::Task, name.origin);
                }
                Ok(key)
            }
            other => Err(self.is_not(name, &other, "a task")),
        });
        let (timing, urgency) =
            (schedule.as_ref().map(|it| self.timing(it)), priority.as_ref().map(|it| self.priority(it)));
        let (key, timing, urgency) = (key?, timing.transpose()?, urgency.unwrap_or(Ok(NONE.into()))?);
        if let Some(timing) = timing {
            let what = if *how == Steering::Activate { Planned::Activation } else { Planned::Continuation };
            self.op(
                Opcode::Schedule,
                [inputs![Input::raw(what), key.as_str()], timing, inputs![urgency.clone()]].concat(),
            );
        }
        if schedule.is_none() || *how == Steering::Suspend {
            self.op(Opcode::Steer, inputs![Input::raw(*how), key.as_str(), urgency]);
        }
        Ok(())
    }

    fn synchroniser(&mut self, given: &ast::Expr, wanted: &Mode) -> Outcome<Object> {
        let object = self.object(given)?;
        if object.mode.is(wanted) && object.bounds.rank() == 0 {
            return Ok(object);
        }
        let what = if object.bounds.rank() > 0 { "a whole array".to_owned() } else { format!("a {}", object.mode) };
        Err(self.report.error(given.origin, format!("a {wanted} is wanted here, and not {what}")))
    }

    fn request(&mut self, spans: Vec<Place>, amount: i32) {
        let past = self.mark();
        self.op(Opcode::Request, inputs![Input::Spans(spans), amount, NONE, past]);
        self.place(past);
    }

    fn release(&mut self, spans: Vec<Place>, amount: i32) {
        self.op(Opcode::Release, inputs![Input::Spans(spans), amount]);
    }

    pub(super) fn try_request(&mut self, given: &ast::Expr, origin: Origin) -> Outcome<Value> {
        let spans = self.synchroniser(given, &Mode::Sema).map(|semaphore| self.spans(&semaphore))?;
        let (has_it, past) = (self.keep(0), self.mark());
        self.op(Opcode::Request, inputs![Input::Spans(spans), 1, 0, past]);
        self.set(has_it, 1);
        self.place(past);
        Ok(Value::new(has_it.into(), super::modes::Simple::TRUTH, origin))
    }

    pub(super) fn synchronise(&mut self, how: Synchronising, given: &[ast::Expr]) -> Outcome<()> {
        use Synchronising::*;
        let wanted = if matches!(how, Request | Release) { Mode::Sema } else { Mode::Bolt };
        let objects = self.each(given, |this, it| this.synchroniser(it, &wanted))?;
        for bolt in objects.iter().filter(|_| matches!(how, Free | Leave)) {
            let room = self.items(&bolt.stores[1]).item(bolt.first(1));
            let (taken, why) = if how == Free {
                (is(room, Comparison::Ne, 0), "RESERVE")
            } else {
                (is(room, Comparison::Ge, READERS), "ENTER")
            };
            self.signal_if(taken, Exception::NotHeld, &format!("the bolt has had no {why}"));
        }
        let spans: Vec<Vec<Place>> = objects.iter().map(|object| self.spans(object)).collect();
        let part = |at: usize| -> Vec<Place> { spans.iter().map(|own| own[at].clone()).collect() };
        match how {
            Request => self.request(part(0), 1),
            Release => self.release(part(0), 1),
            Enter => {
                self.request(spans.concat(), 1);
                self.release(part(0), 1);
            }
            Leave => self.release(part(1), 1),
            Reserve => {
                self.request(part(0), 1);
                self.request(part(1), READERS);
            }
            Free => {
                self.release(part(1), READERS);
                self.release(part(0), 1);
            }
        }
        Ok(())
    }
}
