//! The `Executive` instruction: tasks by their descriptors, the clock, eventmarks, resourcemarks and numbered semaphores.
//! A request that is rejected changes nothing, and says why in its status.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use tactus_bytecode::{Arg, Exception, Planned, Reg, Service};

use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::tasks::{Marks, Moment, Schedule, Timing};
use crate::{ErrorCode, Fault, Millis, State, Text, Value};

const ACCEPTED: i32 = 1;
/// Of eventmarks, of resourcemarks and of semaphores.
const LAST_MARK: i32 = 4_096;
/// The basic clock counts milliseconds.
const COUNTS_IN_A_SECOND: i32 = 1_000;
/// A descriptor is a priority, a name in these characters with six to a word, and a word that checks the name.
const ALPHABET: &[u8] = b" ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
const NAME_WORDS: usize = 6;

/// Programs test these numbers, so they never change.
#[derive(Clone, Copy)]
pub(super) enum Rejection {
    /// There is no such task, mark, semaphore, port, unit or file.
    Unknown = 2,
    Value = 3,
    /// It is there already, is in use, or cannot be written.
    State = 4,
    NoRoom = 5,
    Device = 6,
}

pub(super) enum Unserved {
    Rejected(Rejection),
    Faulted(Fault),
}

pub(super) type Served<T = ()> = Result<T, Unserved>;

impl From<Rejection> for Unserved {
    fn from(why: Rejection) -> Unserved {
        Unserved::Rejected(why)
    }
}

/// What a statement could catch is a rejection here.
impl From<Fault> for Unserved {
    fn from(fault: Fault) -> Unserved {
        Unserved::Rejected(match Exception::numbered(fault.exception_number()) {
            None => return Unserved::Faulted(fault),
            Some(Exception::UnitNumber) => Rejection::Unknown,
            Some(Exception::FileInUse) => Rejection::State,
            Some(Exception::CannotOpen) => Rejection::NoRoom,
            Some(_) => Rejection::Device,
        })
    }
}

fn check_word(name: &[i32]) -> i32 {
    name.iter().fold(0x7a5c, |sum: i32, word| sum.wrapping_mul(31).wrapping_add(*word))
}

/// One for a name that no task can have is all zeros.
fn descriptor(name: &str, priority: i32) -> Option<[i32; 8]> {
    let (name, mut words) = (name.trim_matches(' ').as_bytes(), [0; 8]);
    (name.len() <= 6 * NAME_WORDS).then_some(())?;
    for (word, letters) in words[1..].iter_mut().zip(name.chunks(6)) {
        let place =
            |letter: &u8| ALPHABET.iter().position(|it| *it == letter.to_ascii_uppercase()).filter(|&at| at > 0);
        *word = letters.iter().rev().try_fold(0, |word, letter| Some(word * ALPHABET.len() + place(letter)?))? as i32;
    }
    (words[0], words[7]) = (priority, check_word(&words[1..7]));
    Some(words)
}

fn name_in<'a>(words: &[i32; 8], room: &'a mut [u8; 6 * NAME_WORDS]) -> Option<&'a str> {
    for (word, letters) in words[1..].iter().zip(room.chunks_mut(6)) {
        let mut left = *word as u32 as usize;
        for letter in letters {
            (*letter, left) = (ALPHABET[left % ALPHABET.len()], left / ALPHABET.len());
        }
    }
    str::from_utf8(room).ok().map(str::trim_end).filter(|_| words[7] == check_word(&words[1..7]))
}

impl Run<'_> {
    /// Item `index`, from 0, of argument `n`.
    pub(super) fn argument(&self, with: &[Arg], n: usize, index: u32) -> Result<Value, Fault> {
        let items = self.items(*with.get(n).ok_or_else(|| Fault::new(ErrorCode::Type, "an argument is missing"))?);
        if index < items.len() {
            self.get(items, index)
        } else {
            Err(Fault::subscript(i64::from(index) + 1, items.len()))
        }
    }

    pub(super) fn given_item(&self, with: &[Arg], n: usize, index: u32) -> Result<i32, Fault> {
        match self.argument(with, n, index)? {
            Value::Int(number) => Ok(number),
            other => Err(other.mismatch("INT")),
        }
    }

    pub(super) fn given_whole(&self, with: &[Arg], n: usize) -> Result<i32, Fault> {
        self.given_item(with, n, 0)
    }

    /// Stores the first items of argument `n`: all of them, or none.
    pub(super) fn give(
        &mut self,
        with: &[Arg],
        n: usize,
        values: impl IntoIterator<Item = Value, IntoIter: Clone>,
    ) -> Result<(), Fault> {
        let values = values.into_iter();
        self.argument(with, n, values.clone().count().saturating_sub(1) as u32)?;
        (0..).zip(values).try_for_each(|(index, value)| self.put(self.items(with[n]), index, value))
    }

    fn eight(&self, with: &[Arg], n: usize) -> Result<[i32; 8], Fault> {
        let mut words = [0; 8];
        (0..8)
            .rev()
            .try_for_each(|at| self.given_item(with, n, at).map(|word| words[at as usize] = word))
            .map(|()| words)
    }

    fn mark(&self, with: &[Arg], n: usize) -> Served<i32> {
        Ok(Some(self.given_whole(with, n)?).filter(|mark| (1..=LAST_MARK).contains(mark)).ok_or(Rejection::Unknown)?)
    }

    fn today(&self) -> jiff::civil::DateTime {
        Offset::UTC.to_datetime(jiff::Timestamp::from_millisecond(self.machine.now.local.0).unwrap_or_default())
    }

    /// In microseconds: a length of time, or a time on the wall clock.
    fn time(&self, with: &[Arg], n: usize, is_absolute: bool) -> Served<i64> {
        let parts = self.eight(with, n)?;
        let [counts, milliseconds, seconds, minutes, hours, days, months, years] = parts.map(i64::from);
        if parts.iter().any(|&part| part < 0) || (!is_absolute && months + years > 0) {
            return Err(Rejection::Value.into());
        }
        let mut start = days * Millis::DAY.0;
        if is_absolute {
            let (today, or) = (
                self.today(),
                |given: i64, current: i16| if given == 0 { Some(current) } else { given.try_into().ok() },
            );
            let small = |given: i64, current: i8| or(given, current.into()).and_then(|it| i8::try_from(it).ok());
            let date =
                || Date::new(or(years, today.year())?, small(months, today.month())?, small(days, today.day())?).ok();
            let midnight = date().and_then(|date| Offset::UTC.to_timestamp(date.to_datetime(Time::midnight())).ok());
            start = midnight.ok_or(Rejection::Value)?.as_millisecond();
        }
        Ok((start + counts + milliseconds + ((hours * 60 + minutes) * 60 + seconds) * 1_000).saturating_mul(1_000))
    }

    /// The task that the first argument describes, if it is loaded; and the priority there.
    fn described(&self, with: &[Arg]) -> Served<(Text, i32)> {
        let (words, mut room) = (self.eight(with, 0)?, [0; 6 * NAME_WORDS]);
        let task = name_in(&words, &mut room).and_then(|name| self.machine.task_named(name).ok());
        Ok((self.program.version(task.ok_or(Rejection::Unknown)?).code.name.clone(), words[0]))
    }

    /// Likewise if it has been created, with the priority that it was created with.
    fn created(&self, with: &[Arg]) -> Served<(Text, u32)> {
        let (name, _) = self.described(with)?;
        let priority = *self.machine.executive.created.get(&name).ok_or(Rejection::Unknown)?;
        Ok((name, priority))
    }

    /// The last digit of a mode says what comes first: now, a time of day, a delay, the mark, or either of the last two.
    fn first_moment(&self, with: &[Arg], n: usize, digit: i32) -> Served<Option<Moment>> {
        Ok(match digit {
            0 => Some(Moment::After(0)),
            1 | 4 => Some(Moment::On(self.time(with, n, true)?)),
            2 | 5 => Some(Moment::After(self.time(with, n, false)?)),
            _ => None,
        })
    }

    fn sked(&mut self, with: &[Arg]) -> Served {
        let ((name, priority), mode) = (self.created(with)?, self.given_whole(with, 1)?);
        let (kind @ 1..=3, digit @ 0..=5) = (mode / 10, mode % 10) else { return Err(Rejection::Value.into()) };
        let mark = (kind == 3 || digit >= 3).then(|| self.mark(with, 2)).transpose()?;
        let (first, period) =
            (self.first_moment(with, 3, digit)?, (kind == 2).then(|| self.time(with, 4, false)).transpose()?);
        let overrun = (self.given_whole(with, 5)? != 0).then(|| self.mark(with, 5)).transpose()?;
        (period != Some(0)).then_some(()).ok_or(Rejection::Value)?;
        let job = self.machine.job_for_task(&name, self.me).or(Err(Rejection::NoRoom))?;
        let timing = Timing { first: first.unwrap_or(Moment::After(0)), period, last: None };
        let schedule = Schedule::new(Planned::FurtherActivation, None, timing, Some(priority));
        let marks = Marks::new(mark, digit >= 3, kind == 3, overrun);
        Ok(self.machine.schedule_marked(job, schedule, marks, first.is_some()).ok_or(Rejection::NoRoom)?)
    }

    fn dsked(&mut self, with: &[Arg]) -> Served {
        let ((name, _), mode) = (self.created(with)?, self.given_whole(with, 1)?);
        let mark = match (mode, self.given_whole(with, 2)?) {
            (2, _) | (1 | 3, 0) => 0,
            (1 | 3, -1) => -1,
            (1 | 3, _) => self.mark(with, 2)?,
            _ => return Err(Rejection::Value.into()),
        };
        self.machine.unschedule(&name, mode != 3, |own| mark == -1 || own == mark);
        Ok(())
    }

    fn suspend(&mut self, with: &[Arg]) -> Served<Flow> {
        let digit = Some(self.given_whole(with, 0)?).filter(|mode| (1..=5).contains(mode)).ok_or(Rejection::Value)?;
        let (mark, first) = ((digit >= 3).then(|| self.mark(with, 1)).transpose()?, self.first_moment(with, 2, digit)?);
        let timing = Timing { first: first.unwrap_or(Moment::After(0)), period: None, last: None };
        let schedule = Schedule::new(Planned::Continuation, None, timing, None);
        self.machine.schedule_marked(self.me, schedule, Marks::new(mark, true, false, None), first.is_some());
        Ok(if self.machine.state(self.me) == State::Active { Flow::Go } else { Flow::EndPhase })
    }

    fn on_eventmark(&mut self, call: Service, with: &[Arg]) -> Served {
        let mark = self.mark(with, 0)?;
        match call {
            Service::Test => return Ok(self.give(with, 1, [Value::Int(self.machine.is_posted(mark).into())])?),
            Service::Post | Service::Clear => self.machine.post(mark, call == Service::Post),
            _ => self.machine.mask(mark, call == Service::Mask),
        }
        self.machine.serve_marks();
        Ok(())
    }

    fn on_resourcemark(&mut self, call: Service, with: &[Arg]) -> Served<Flow> {
        let mark = self.mark(with, 0)?;
        if call == Service::Unlock {
            self.machine.unlock(mark);
        } else if call == Service::TryLock {
            let was_free = self.machine.lock(mark, self.me);
            self.give(with, 1, [Value::Int(was_free.into())])?;
        } else if !self.machine.lock(mark, self.me) {
            return Ok(self.wait(Wait::Other(Millis::NEVER)));
        }
        Ok(Flow::Go)
    }

    fn on_semaphore(&mut self, call: Service, with: &[Arg]) -> Served<Flow> {
        let (number, amount) = (self.mark(with, 0)?, self.given_whole(with, 1)?);
        let count = match (call, self.machine.executive.counts.get(&number).copied()) {
            (Service::Preset, _) => amount,
            (_, None) => return Err(Rejection::Unknown.into()),
            (Service::Count, Some(count)) => return Ok(self.give(with, 1, [Value::Int(count)]).map(|()| Flow::Go)?),
            _ if amount < 1 => return Err(Rejection::Value.into()),
            (Service::Signal, Some(count)) => count.checked_add(amount).ok_or(Rejection::NoRoom)?,
            (_, Some(count)) if count >= amount => count - amount,
            _ => return Ok(self.wait(Wait::Other(Millis::NEVER))),
        };
        self.machine.set_count(number, count);
        Ok(Flow::Go)
    }

    fn serve(&mut self, call: Service, with: &[Arg], fuel: &mut i64) -> Served<Flow> {
        use Service::*;
        match call {
            DateAndTime => {
                let now = self.today();
                let time = [now.second(), now.minute(), now.hour(), now.day(), now.month()].map(i16::from);
                let parts = [0, now.millisecond()].into_iter().chain(time).chain([now.year()]);
                self.give(with, 0, parts.map(|part| Value::Int(part.into())))?;
            }
            Clock => {
                let counts = [self.machine.now.elapsed.0 as i32 & i32::MAX, COUNTS_IN_A_SECOND, i32::MAX];
                (0..3).try_for_each(|n| self.give(with, n, [Value::Int(counts[n])]))?;
            }
            Describe => {
                let words = descriptor(&self.argument(with, 0, 0)?.into_text(), self.given_whole(with, 1)?);
                self.give(with, 2, words.unwrap_or_default().map(Value::Int))?;
            }
            Create => {
                let (name, priority) = self.described(with)?;
                let (priority, created) =
                    (u32::try_from(priority).or(Err(Rejection::Value))?, &mut self.machine.executive.created);
                (!created.contains_key(&name)).then(|| created.insert(name, priority)).ok_or(Rejection::State)?;
            }
            Kill => {
                let (name, _) = self.created(with)?;
                self.machine.executive.created.remove(&name);
                self.machine.unschedule(&name, true, |_| true);
            }
            Schedule => self.sked(with)?,
            Unschedule => self.dsked(with)?,
            Suspend => return self.suspend(with),
            Cause => {
                let by_mark = self.job_mut().tasking().woken_by_mark;
                self.give(with, 0, [Value::Int(if by_mark { 1 } else { 2 })])?;
            }
            Post | Clear | Test | Mask | Unmask => self.on_eventmark(call, with)?,
            Lock | Unlock | TryLock => return self.on_resourcemark(call, with),
            Preset | Wait | Signal | Count => return self.on_semaphore(call, with),
            AnalogInSequence | AnalogIn | AnalogOut | DigitalIn | Pulse | Latch => {
                return self.serve_ports(call, with, fuel);
            }
            MakeFile | DeleteFile | OpenFile | CloseFile | ChangeAccess => {
                let done = self.serve_file(call, with);
                if let Ok(None) = done {
                    return Ok(self.wait(crate::jobs::job::Wait::Other(Millis::NEVER)));
                }
                self.machine.files.units.forget_errand(self.me);
                done?;
            }
        }
        Ok(Flow::Go)
    }

    pub(super) fn executive(&mut self, to: Reg, call: Service, with: &[Arg], fuel: &mut i64) -> Result<Flow, Fault> {
        let (status, flow) = match self.serve(call, with, fuel) {
            Ok(flow) => (ACCEPTED, flow),
            Err(Unserved::Rejected(why)) => (why as i32, Flow::Go),
            Err(Unserved::Faulted(fault)) => return Err(fault),
        };
        self.set_int(to, status);
        Ok(flow)
    }
}
