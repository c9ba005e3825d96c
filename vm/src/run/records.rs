//! The instructions of a READ or a WRITE. One that must wait is run again, and goes on with the item that it had come to.

use tactus_bytecode::{Arg, Datum, Exception, Medium, Op, Styling, limits};

use super::association::Characters;
use super::references::ITEMS_IN_A_TURN;
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::records::units::{Access, Done};
use crate::records::{Item, Operator, Stop, Target, Transfer};
use crate::{ErrorCode, Fault, JobNo, Machine, Millis, Text, Value};

/// Bytes that a statement may write before some of them go out. Up to that, it writes all or nothing.
const MOST_HELD_BACK: usize = limits::TEXT_BYTES;

/// Why an instruction has not come to its end.
enum Pause {
    File,
    Answer,
    Budget,
}

type Progress = Result<Option<Pause>, Fault>;

fn waits(done: Done) -> Progress {
    done.map(|done| done.is_none().then_some(Pause::File))
}

/// Of a direct record in its file.
fn width(transfer: &Transfer, length: usize) -> u32 {
    (length as u32).saturating_mul(1 + u32::from(transfer.is_unformatted()))
}

impl Run<'_> {
    /// Lends the transfer of this call. A function in its list may make one of its own.
    fn with_transfer<T>(&mut self, work: impl FnOnce(&mut Self, &mut Transfer) -> T) -> T {
        let level = self.job().callers.len();
        let all = &mut self.job_mut().tasking().transfers;
        let at = all.iter().position(|it| it.level == level).or_else(|| all.iter().position(|it| !it.is_active));
        let at = at.unwrap_or(all.len());
        all.resize_with(all.len().max(at + 1), Transfer::default);
        let mut transfer = std::mem::take(&mut all[at]);
        transfer.level = level;
        let result = work(self, &mut transfer);
        self.job_mut().tasking().transfers[at] = transfer;
        result
    }

    fn aim(&mut self, transfer: &mut Transfer, medium: Medium, style: Styling, with: &[Arg]) -> Result<(), Fault> {
        let &[unit, record, format] = with else {
            return Err(Fault::new(ErrorCode::Type, "a transfer takes three values"));
        };
        let (record, format) = (self.whole(record)?, self.read(format)?.into_text());
        if medium == Medium::Internal {
            let (text, room) =
                if transfer.reads { (self.read(unit)?.into_text(), 0) } else { (Text::default(), self.whole(unit)?) };
            let [length, room] = [record, room].map(|size| (size.max(0) as usize).min(limits::TEXT_BYTES));
            transfer.target = Target::Internal { text, taken: 0, length, room };
            return transfer.begin(style, format, false);
        }
        let (number, is_direct, is_formatted) =
            (self.whole(unit)?, medium == Medium::Direct, style != Styling::Unformatted);
        let refusal = |why: &str| Err(Fault::raised(Exception::Connection as i32, format!("unit {number} {why}")));
        let Some(key) = self.unit_for_transfer(number)? else {
            return match (number == super::units::INPUT, transfer.reads) {
                _ if is_direct || !is_formatted => refusal("is the terminal, which is formatted and sequential"),
                (true, false) => refusal("is for input; unit 6 is for output"),
                (false, true) => refusal("is for output; unit 5 is for input"),
                _ => transfer.begin(style, format, self.job_mut().tasking().blanks_are_zeros),
            };
        };
        let it = self.machine.connection(&key)?;
        transfer.target = match (it.record_length, u32::try_from(record)) {
            _ if it.access == Access::ProtectedRead && !transfer.reads => {
                return refusal("is open for protected reading");
            }
            _ if it.is_formatted == Some(!is_formatted) => {
                return refusal(if is_formatted { "is unformatted" } else { "is formatted" });
            }
            _ if it.is_direct == Some(true) && !is_direct => return refusal("is for direct access, so REC= is needed"),
            _ if !is_direct => Target::Sequential(key),
            (Some(length), Ok(next @ 1..)) if it.is_direct != Some(false) => {
                Target::Direct { unit: key, next, length: length as usize }
            }
            (_, Ok(1..)) => return refusal("is not for direct access"),
            _ => return Err(Fault::about(Exception::NoSuchRecord, format_args!("record {record}"))),
        };
        (it.is_direct, it.is_formatted) = (Some(is_direct), Some(is_formatted));
        transfer.begin(style, format, it.blanks_are_zeros)
    }

    fn supply(&mut self, transfer: &mut Transfer, line: Arg) -> Progress {
        match transfer.target.clone() {
            Target::Internal { .. } => transfer.supply_itself()?,
            Target::Operator => match std::mem::take(&mut transfer.operator) {
                Operator::Idle => return Ok(Some(Pause::Answer)),
                Operator::Answered => transfer.supply(&self.read(line)?.into_text())?,
                Operator::Gone => return Err(Fault::raised(Exception::EndOfFile as i32, "the input has ended")),
            },
            Target::Sequential(unit) => match self.machine.read_line(self.me, &unit)? {
                Some((text, line)) => transfer.supply(text.get(line).unwrap_or(""))?,
                None => return Ok(Some(Pause::File)),
            },
            Target::Direct { unit, next, length } => {
                match self.machine.read_record(self.me, &unit, next, width(transfer, length))? {
                    Some(record) => {
                        transfer.target = Target::Direct { unit, next: next.saturating_add(1), length };
                        transfer.supply(&record)?;
                    }
                    None => return Ok(Some(Pause::File)),
                }
            }
        }
        Ok(None)
    }

    fn deliver(&mut self, transfer: &mut Transfer) -> Progress {
        if let Target::Sequential(unit) | Target::Direct { unit, .. } = &transfer.target
            && let pause @ Some(_) = waits(self.machine.room_to_write(self.me, unit))?
        {
            return Ok(pause);
        }
        match transfer.target.clone() {
            Target::Internal { .. } => return Ok(None),
            Target::Operator => self.output(&transfer.out)?,
            Target::Sequential(unit) => self.machine.write_lines(self.me, &unit, &transfer.out)?,
            Target::Direct { unit, next, length } => {
                let next = self.machine.write_records(self.me, &unit, next, width(transfer, length), &transfer.out)?;
                transfer.target = Target::Direct { unit, next, length };
            }
        }
        transfer.out.clear();
        Ok(None)
    }

    /// Item `done` of a `Convey`. The place is that of its first number, or of its first character.
    fn convey_one(&mut self, transfer: &mut Transfer, what: Datum, place: Characters) -> Result<(), Stop> {
        let (items, is_second) = (place.items, what == Datum::Complex && transfer.done % 2 == 1);
        if what == Datum::Character {
            let place =
                Characters { at: place.at.saturating_add(transfer.done as usize * place.length), ..place }.checked()?;
            if transfer.reads {
                let read = transfer.read(what, false, place.length)?;
                return Ok(read.map_or(Ok(()), |_| self.set_characters(place, &transfer.field))?);
            }
            let mut text = std::mem::take(&mut self.machine.scratch.text);
            let done = self
                .get_characters(place, &mut text)
                .map_err(Stop::from)
                .and_then(|()| transfer.write(Item::Characters(&text)));
            text.clear();
            self.machine.scratch.text = text;
            return done;
        }
        let at = place.at as i64 + i64::from(transfer.done);
        let at = u32::try_from(at)
            .ok()
            .filter(|&at| at < items.len())
            .ok_or_else(|| Fault::subscript(at + 1, items.len()))?;
        if transfer.reads {
            return Ok(transfer.read(what, is_second, 0)?.map_or(Ok(()), |value| self.put(items, at, value))?);
        }
        transfer.write(match (what, self.get(items, at)?) {
            (Datum::Logical, Value::Int(flag)) => Item::Logical(flag != 0),
            (_, Value::Int(number)) => Item::Whole(number),
            (Datum::Complex, Value::Num(part)) => Item::Part(part, is_second),
            (_, Value::Num(number)) => Item::Real(number),
            (_, other) => Item::Double(other.number()?),
        })
    }

    /// Does `step` until that says that it was the last, with the records that it needs.
    fn keep_going(
        &mut self,
        transfer: &mut Transfer,
        line: Arg,
        fuel: &mut i64,
        mut step: impl FnMut(&mut Self, &mut Transfer) -> Result<bool, Stop>,
    ) -> Progress {
        loop {
            if transfer.out.len() > MOST_HELD_BACK
                && let pause @ Some(_) = self.deliver(transfer)?
            {
                return Ok(pause);
            }
            let (is_last, pause) = match step(self, transfer) {
                Ok(is_last) => (is_last, None),
                Err(Stop::Record) => (false, self.supply(transfer, line)?),
                Err(Stop::Failed(fault)) => return Err(fault),
            };
            *fuel -= 1 + (std::mem::take(&mut transfer.work) / ITEMS_IN_A_TURN) as i64;
            if is_last || pause.is_some() {
                return Ok(pause);
            } else if *fuel < 0 {
                return Ok(Some(Pause::Budget));
            }
        }
    }

    fn convey(&mut self, transfer: &mut Transfer, op: &Op, fuel: &mut i64) -> Progress {
        let &Op::Convey { what, items, ref with, line, .. } = op else { return Ok(None) };
        let number = |n: usize| with.get(n).map_or(Ok(0), |&arg| self.whole(arg));
        let count = (number(0)?.max(0) as u32) << u32::from(what == Datum::Complex);
        let (items, first) = (self.items(items), number(1)?);
        let place = match what {
            Datum::Character => Characters::new(items, [number(2)?, first, number(3)?])?,
            _ if first < 1 => return Err(Fault::subscript(first.into(), items.len())),
            _ => Characters { items, width: 1, at: first as usize - 1, length: 1 },
        };
        let pause = self.keep_going(transfer, line, fuel, |run, transfer| {
            if transfer.done < count {
                run.convey_one(transfer, what, place)?;
                transfer.done += 1;
            }
            Ok(transfer.done >= count)
        })?;
        transfer.done = if pause.is_some() { transfer.done } else { 0 };
        Ok(pause)
    }

    fn conclude(&mut self, transfer: &mut Transfer, line: Arg, fuel: &mut i64) -> Progress {
        if !transfer.is_complete
            && let pause @ Some(_) =
                self.keep_going(transfer, line, fuel, |_, transfer| transfer.finish().map(|()| true))?
        {
            return Ok(pause);
        }
        transfer.is_complete = true;
        match transfer.target {
            _ if transfer.reads => Ok(None),
            Target::Internal { .. } => self.keep_text(line, &transfer.out).map(|()| None),
            _ => self.deliver(transfer),
        }
    }

    fn step_of_transfer(&mut self, transfer: &mut Transfer, op: &Op, fuel: &mut i64) -> Progress {
        let progress = match *op {
            Op::Commence { reads, medium, style, catches, ref with } => {
                transfer.clear();
                (transfer.is_active, transfer.reads, transfer.catches) = (true, reads, catches);
                self.aim(transfer, medium, style, with).map(|()| None)
            }
            _ if !transfer.is_active => return Err(Fault::new(ErrorCode::Value, "no transfer has been begun")),
            _ if transfer.status != 0 => Ok(None),
            Op::Conclude { line, .. } => self.conclude(transfer, line, fuel),
            _ => self.convey(transfer, op, fuel),
        };
        progress.or_else(|fault| {
            let is_end = fault.exception_number() == Exception::EndOfFile as i32;
            if !fault.is_exception() || transfer.catches & if is_end { 2 } else { 1 } == 0 {
                transfer.clear();
                return Err(fault);
            }
            transfer.status = if is_end { -1 } else { fault.number() };
            Ok(None)
        })
    }

    pub(super) fn on_records(&mut self, op: &Op, fuel: &mut i64) -> Result<Flow, Fault> {
        let outcome = self.with_transfer(|run, transfer| {
            let (pause, status) = (run.step_of_transfer(transfer, op, fuel)?, transfer.status);
            if pause.is_none() && matches!(op, Op::Conclude { .. }) {
                transfer.clear();
            }
            Ok::<_, Fault>((pause, status))
        });
        if !matches!(outcome, Ok((Some(Pause::File), _))) {
            self.machine.files.units.forget_errand(self.me);
        }
        match (outcome?, op) {
            ((Some(Pause::File), _), _) => return Ok(self.wait(Wait::Other(Millis::NEVER))),
            ((Some(Pause::Answer), _), &(Op::Convey { line, .. } | Op::Conclude { line, .. })) => {
                return Ok(self.ask(line, false));
            }
            ((Some(_), _), _) => {
                self.job_mut().top.pc -= 1;
                return Ok(Flow::EndPhase);
            }
            ((None, status), &Op::Convey { failed, .. }) => self.jump_if(status != 0, failed),
            ((None, status), &Op::Conclude { to, .. }) => self.set_int(to, status),
            _ => {}
        }
        Ok(Flow::Go)
    }
}

impl Machine {
    /// If a job's question is that of a transfer, has it run its instruction again, and says so.
    pub(crate) fn tell_transfer(&mut self, number: JobNo, news: Operator) -> bool {
        let asks = matches!(self.jobs.get(number), Some(job) if matches!(job.wait, Wait::Answer { .. }));
        if !asks || !matches!(self.last_op(number), Some(Op::Convey { .. } | Op::Conclude { .. })) {
            return false;
        }
        let job = &mut self.jobs[number];
        let level = job.callers.len();
        job.tasking().transfers.iter_mut().filter(|it| it.level == level).for_each(|it| it.operator = news);
        (job.top.pc, job.wait) = (job.top.pc - 1, Wait::Nothing);
        true
    }

    /// There will be no answer. Only a READ that knows the end of a file is told; any other job goes on waiting.
    pub fn end_input(&mut self, job: JobNo) {
        if self.tell_transfer(job, Operator::Gone) {
            self.reschedule(job);
        }
    }
}
