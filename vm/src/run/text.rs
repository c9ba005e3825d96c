//! The statements that write text and messages, and those that ask for answers.

use std::fmt::Write;
use std::sync::Arc;

use tactus_bytecode::{Arg, Exception, Function, Type, limits};

use super::operands::Items;
use super::references::ITEMS_IN_A_TURN;
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::library::{Call, Gives};
use crate::machine::Scratch;
use crate::{ErrorCode, Fault, Happened, JobNo, Machine, MessageKind, Value};

/// What the Enter key gives, for an answer with nothing in it.
const ENTER: i32 = 13;

fn too_long() -> Fault {
    Fault::new(ErrorCode::Limit, format!("the text is longer than {} bytes", limits::TEXT_BYTES))
}

impl Run<'_> {
    /// Builds a text in full and only then uses it, so that a fault leaves nothing half written.
    fn compose(
        &mut self,
        build: impl FnOnce(&Self, &mut String) -> Result<(), Fault>,
        then: impl FnOnce(&mut Self, &str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut text = std::mem::take(&mut self.machine.scratch.text);
        let result = build(self, &mut text).and_then(|()| then(self, &text));
        text.clear();
        self.machine.scratch.text = text;
        result
    }

    pub(super) fn output(&mut self, text: &str) -> Result<(), Fault> {
        let job = &self.machine.jobs[self.me];
        let who = Some(self.me).filter(|&me| me != crate::jobs::Jobs::OF_THE_NET);
        self.machine.outbox.output(self.machine.now, who, job.output, &job.idents, text);
        Ok(())
    }

    fn append(&self, text: &mut String, value: &Value) {
        write!(text, "{}", value.printed(self.machine.plant.names())).expect("a String takes any text");
    }

    fn joined(&self, text: &mut String, items: &[Arg]) -> Result<(), Fault> {
        for (index, value) in self.values(items).enumerate() {
            text.push_str(if index > 0 { " " } else { "" });
            self.append(text, &value?);
            if text.len() > limits::TEXT_BYTES {
                return Err(too_long());
            }
        }
        Ok(())
    }

    /// A count of characters. One below 1 is none.
    fn count(&self, count: Arg) -> Result<usize, Fault> {
        Some(self.whole(count)?.max(0) as usize).filter(|&count| count <= limits::TEXT_BYTES).ok_or_else(too_long)
    }

    pub(super) fn text(&mut self, items: &[Arg]) -> Result<(), Fault> {
        self.values(items).try_for_each(|value| value?.converted(Type::Text).map(drop))?;
        items.iter().try_for_each(|&item| self.read(item).and_then(|value| self.output(&value.into_text())))
    }

    pub(super) fn print(&mut self, item: Arg, width: Arg) -> Result<(), Fault> {
        let build = |run: &Self, text: &mut String| {
            run.append(text, &run.read(item)?);
            let (length, padding) = (text.len(), run.count(width)?.saturating_sub(text.chars().count()));
            text.extend(std::iter::repeat_n(' ', padding));
            text.extend_from_within(..length);
            text.drain(..length);
            Ok(())
        };
        self.compose(build, Self::output)
    }

    pub(super) fn repeated(&mut self, code: u32, times: Arg) -> Result<(), Fault> {
        let character = char::from_u32(code).unwrap_or(' ');
        self.compose(
            |run, text| run.count(times).map(|times| text.extend(std::iter::repeat_n(character, times))),
            Self::output,
        )
    }

    fn emit(&mut self, what: Happened, text: &str) {
        self.machine.outbox.push(self.machine.now, Some(self.me), what, format_args!("{text}"));
    }

    pub(super) fn cursor(&mut self, x: Arg, y: Arg) -> Result<(), Fault> {
        self.emit(Happened::Cursor { stream: self.job().output, x: self.whole(x)?, y: self.whole(y)? }, "");
        Ok(())
    }

    /// WRITE.
    pub(super) fn log(&mut self, priority: u8, items: &[Arg]) -> Result<(), Fault> {
        let (kind, idents) = (MessageKind::Write { stream: self.job().output }, self.job().idents.clone());
        let send = |run: &mut Self, text: &str| {
            run.emit(Happened::Message { kind, priority, idents }, text);
            Ok(())
        };
        self.compose(|run, text| run.joined(text, items), send)
    }

    /// WRITE 255. A text that comes out the same is kept, which spares a steady beat the allocation.
    pub(super) fn join(&mut self, to: Arg, items: &[Arg]) -> Result<(), Fault> {
        let store = |run: &mut Self, text: &str| match run.read(to)? {
            Value::Text(old) if &*old == text => Ok(()),
            _ => run.write(to, Value::Text(text.into())),
        };
        self.compose(|run, text| run.joined(text, items), store)
    }

    /// A text that comes out the same is kept, as in [`Run::join`].
    pub(super) fn apply(&mut self, to: Arg, function: Function, with: &[Arg], fuel: &mut i64) -> Result<(), Fault> {
        let Scratch { values, text, .. } = &mut self.machine.scratch;
        let (mut values, mut text) = (std::mem::take(values), std::mem::take(text));
        let given = self.values(with).try_for_each(|value| value.map(|value| values.push(value)));
        let (now, random) = (self.machine.now, &mut self.job_mut().tasking().random);
        let result = given.and_then(|()| Call { with: &values, text: &mut text, now, random }.apply(function));
        let read = values.drain(..).map(|value| value.into_text().len());
        *fuel -= 2 + ((read.sum::<usize>() + text.len()) / ITEMS_IN_A_TURN) as i64;
        let stored = result.and_then(|result| match result {
            Gives::Value(value) => self.write(to, value),
            _ if text.len() > limits::TEXT_BYTES => Err(Exception::TextOverflow.into()),
            Gives::Text(mishap) => {
                mishap.map_or(Ok(()), |exception| self.carry_on(exception.into()))?;
                match self.read(to)? {
                    Value::Text(old) if *old == text => Ok(()),
                    _ => self.write(to, Value::Text(text.as_str().into())),
                }
            }
        });
        text.clear();
        (self.machine.scratch.values, self.machine.scratch.text) = (values, text);
        stored
    }

    pub(super) fn ask(&mut self, to: Arg, key: bool) -> Flow {
        let (asked, job) = (self.machine.jobs.next_stamp(), self.job_mut());
        (job.wait, job.asked) = (Wait::Answer { to, key }, asked);
        self.machine.reschedule(self.me);
        self.emit(Happened::Question { stream: self.job().input }, "");
        Flow::EndPhase
    }
}

impl Machine {
    pub(crate) fn answer_type(&self, number: JobNo, to: Arg) -> Type {
        let job = &self.jobs[number];
        Items::of(to, &self.program.version(job.top.version).code, job).ty(self, job)
    }

    pub(crate) fn store_answer(&mut self, number: JobNo, to: Arg, key: bool, text: &str) -> Result<(), Fault> {
        let mut characters = text.chars();
        let value = match (key, characters.next(), characters.next()) {
            (false, ..) => Value::parse(self.answer_type(number, to), text, self.plant.names()),
            (true, first, None) => Ok(Value::Int(first.map_or(ENTER, |key| key as i32))),
            (true, ..) => Err(format!("`{text}` is not a single key")),
        };
        let program = Arc::clone(&self.program);
        Run::new(self, &program, number).write(to, value.map_err(|why| Fault::new(ErrorCode::Type, why))?)
    }
}
