//! The statements on tasks, events and synchronisers.

use tactus_bytecode::Steering;

use super::Parser;
use crate::pearl::ast::{Action, Expr, Reaction, Schedule, Statement, Synchronising, Tasking};
use crate::report::Outcome;
use crate::tokens::Parses;

const STEERING: [(&str, Steering); 5] = [
    ("ACTIVATE", Steering::Activate),
    ("CONTINUE", Steering::Continue),
    ("TERMINATE", Steering::Terminate),
    ("SUSPEND", Steering::Suspend),
    ("PREVENT", Steering::Prevent),
];
const SYNCHRONISING: [(&str, Synchronising); 6] = [
    ("REQUEST", Synchronising::Request),
    ("RELEASE", Synchronising::Release),
    ("RESERVE", Synchronising::Reserve),
    ("FREE", Synchronising::Free),
    ("ENTER", Synchronising::Enter),
    ("LEAVE", Synchronising::Leave),
];

impl Parser<'_> {
    /// A time of day after the first word, or a duration after the second.
    fn moment(&mut self, [clock, duration]: [&str; 2]) -> Outcome<Option<(Expr, bool)>> {
        self.eat_any(&[(clock, true), (duration, false)])
            .map(|is_of_day| Ok((self.expression()?, is_of_day)))
            .transpose()
    }

    fn schedule(&mut self) -> Outcome<Schedule> {
        let mut schedule = Schedule { when: self.after("WHEN", Self::indexed)?, ..Schedule::default() };
        schedule.first = self.moment(["AT", "AFTER"])?;
        if self.eat("ALL") || self.eat("EVERY") {
            (schedule.period, schedule.last) = (Some(self.expression()?), self.moment(["UNTIL", "DURING"])?);
        }
        if self.sees(",") {
            return Err(self.left_out(
                self.peek().origin,
                "a list of schedules",
                "give each schedule a task of its own",
            ));
        }
        Ok(schedule)
    }

    fn tasking(&mut self, schedule: Option<Schedule>, how: Steering) -> Outcome<Action> {
        let is_resume = schedule.is_some() && how == Steering::Suspend;
        if let (Some(period), false) = (schedule.as_ref().and_then(|it| it.period.as_ref()), how == Steering::Activate)
        {
            return Err(self.report.error(period.origin, "only an ACTIVATE can have a cycle"));
        }
        let task = match how {
            Steering::Activate => Some(self.name()?),
            Steering::Continue if schedule.is_none() && !self.sees_any(&["PRIO", "PRIORITY"]) => Some(self.name()?),
            _ if is_resume => None,
            _ => self.optional_name()?,
        };
        let priority = if matches!(how, Steering::Activate | Steering::Continue) { self.priority()? } else { None };
        Ok(Action::Steer(Box::new(Tasking { schedule, how, task, priority })))
    }

    fn reaction(&mut self) -> Outcome<Action> {
        let signals = self.list(Self::indexed)?;
        let status = self.after("RST", Self::in_brackets)?;
        if status.is_none() || !self.sees(";") {
            self.expect(":")?;
        }
        let origin = self.peek().origin;
        let statement = Statement { labels: Vec::new(), action: self.action(&[])?, origin };
        Ok(Action::On(Box::new(Reaction { signals, status, statement })))
    }

    /// `None` if no such statement comes next.
    pub(super) fn real_time(&mut self) -> Outcome<Option<Action>> {
        let has_operand = self.is_name(self.ahead(1)) || !self.is_name(self.peek());
        Ok(Some(if self.sees_any(&["AT", "AFTER", "WHEN", "ALL", "EVERY"]) {
            let schedule = self.schedule()?;
            let how = self.one_of(&[STEERING[0], STEERING[1], ("RESUME", Steering::Suspend)])?;
            self.tasking(Some(schedule), how)?
        } else if let Some(how) = self.eat_any(&STEERING) {
            self.tasking(None, how)?
        } else if !has_operand {
            return Ok(None);
        } else if let Some(how) = self.eat_any(&SYNCHRONISING) {
            Action::Synchronise(how, self.list(Self::symbol)?)
        } else if let Some(on) = self.eat_any(&[("ENABLE", true), ("DISABLE", false)]) {
            Action::Enable(on, self.indexed()?)
        } else if self.eat("TRIGGER") {
            Action::Trigger(self.indexed()?)
        } else if self.eat("ON") {
            self.reaction()?
        } else if self.eat("INDUCE") {
            let signal = (!self.sees(";")).then(|| self.indexed()).transpose()?;
            if self.sees("RST") {
                return Err(self.left_out(self.peek().origin, "INDUCE with RST", "give each case a signal of its own"));
            }
            Action::Induce(signal)
        } else {
            return Ok(None);
        }))
    }
}
