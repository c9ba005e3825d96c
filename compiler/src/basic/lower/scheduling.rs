//! The statements that start activities, wait and signal.

use std::rc::Rc;

use tactus_bytecode::ports::Cause;
use tactus_bytecode::{Diagnostic, Exception, Function, Mention, Opcode, Signature, Type};

use super::Lower;
use super::ports::Port;
use crate::basic::ast::{self, Construct, Name, RealTime};
use crate::builder::{Builds, apply, inputs};
use crate::ir::{Expr, Input};
use crate::report::Outcome;

/// As a number of seconds to wait at most.
pub(super) const FOR_EVER: i32 = -1;

fn seconds(time: Expr) -> Expr {
    apply(Type::Double, Function::Seconds, [time])
}

impl Lower<'_> {
    pub(super) fn timeout(&mut self, timeout: Option<&ast::Expr>) -> Outcome<Option<Expr>> {
        timeout.map(|timeout| self.number(timeout).map(|time| self.keep(seconds(time)).into())).transpose()
    }

    /// An instruction that waits, with all its inputs but the last two.
    pub(super) fn wait(
        &mut self,
        opcode: Opcode,
        mut inputs: Vec<Input>,
        timeout: Option<Expr>,
        when_late: (Exception, String),
    ) {
        let (late, past) = (self.mark(), self.mark());
        inputs.extend(inputs![timeout.unwrap_or(FOR_EVER.into()), late]);
        self.op(opcode, inputs);
        self.jump(past);
        self.place(late);
        self.raise(when_late.0, when_late.1.as_str());
        self.place(past);
    }

    fn cause_of(&self, event: &Name) -> Option<&Cause> {
        if let (_, Port::Event(cause)) = self.ports.ports.get(&event.text)? { Some(cause) } else { None }
    }

    pub(super) fn real_time(&mut self, statement: &RealTime) -> Outcome<()> {
        if let construct @ (Construct::Sub | Construct::Def) = self.unit().header.construct {
            let message = format!("a real-time statement cannot be in a {}", construct.words()[0]);
            return Err(self.report.error_with(
                self.origin(),
                message,
                "move it into the PARACT; a GOSUB can share it there",
            ));
        }
        match statement {
            RealTime::Start(name) if self.externals.contains_key(&name.text) => {
                return Err(self.report.error(name.origin, format!("{name} is not a PARACT")));
            }
            RealTime::Start(name) => {
                self.report.mention(Mention::Call(name.to_string()), name.origin);
                let activity = Signature { name: name.to_string(), parameters: Vec::new() };
                self.op(Opcode::Activate, vec![Input::Call(activity, Vec::new())]);
            }
            RealTime::Parstop => self.op(Opcode::Return, Vec::new()),
            RealTime::Delay(time) => {
                self.number(time).map(|it| self.op(Opcode::Delay, inputs![seconds(it), Input::raw(1_u32)]))?
            }
            RealTime::Time(time) => self.value(time).map(|time| self.op(Opcode::AwaitTime, inputs![seconds(time)]))?,
            RealTime::Await(event, timeout) => {
                let when_late = (Exception::EventTimeout, format!("the event {event} has not occurred in time"));
                self.ports.awaited.push(event.clone());
                self.timeout(timeout.as_ref())
                    .map(|it| self.wait(Opcode::AwaitEvent, inputs![&*event.text], it, when_late))?;
            }
            RealTime::Signal(event) if matches!(self.cause_of(event), Some(Cause::Tag(_))) => {
                return Err(self
                    .report
                    .error(event.origin, format!("{event} is a process event, which only its tag can cause")));
            }
            RealTime::Signal(event) => {
                self.ports.signalled.insert(Rc::clone(&event.text));
                self.op(Opcode::Signal, inputs![&*event.text]);
            }
            RealTime::Connect(events, on) => {
                for event in events {
                    match self.cause_of(event) {
                        Some(_) => self.op(Opcode::Connect, inputs![&*event.text, Input::raw(*on)]),
                        None => _ = self.no_port(event, "PROCESS EVENT"),
                    }
                }
            }
            RealTime::Transfer(transfer) => self.transfer(transfer)?,
        }
        Ok(())
    }

    /// Once every unit has been lowered.
    pub(super) fn check_events(&mut self) {
        let connected: Vec<&str> = self.module.ports.sources.iter().map(|source| source.event.as_str()).collect();
        let known = || self.ports.signalled.iter().map(|name| &**name).chain(connected.iter().copied());
        for event in self.ports.awaited.iter().filter(|event| !self.ports.signalled.contains(&event.text)) {
            if !connected.contains(&&*event.text) && self.report.errors() < 1_000 {
                let diagnostic = Diagnostic::error(format!("nothing causes the event {event}"))
                    .hint("SIGNAL it in some activity, or declare it with PROCESS EVENT");
                self.report.unknown(event.origin, &event.text, diagnostic, known());
            }
        }
    }
}
