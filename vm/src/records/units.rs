//! Units: which file each is connected to, where it stands there, and the work that it asks of the filer.
//!
//! A job waits for what it reads, and its instruction is then run again. It does not wait for what it writes.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::Exception;

use super::binary::GOES_ON;
use crate::files::{Outcome, Work};
use crate::{Fault, JobNo, Machine, MessageKind, Text};

/// The place after the last byte of a file, however long that is.
const END: u64 = u64::MAX;
/// Bytes of a direct file that are read at once.
const AHEAD: u64 = 1 << 14;

/// What a module's first task connects by OPEN belongs to all its tasks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Owner {
    Job(JobNo),
    Module(Arc<str>),
}

pub(crate) type UnitKey = (Owner, i32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Access {
    #[default]
    Unlocked,
    ProtectedRead,
    Locked,
}

/// What is `None` is settled by its first transfer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Connection {
    pub name: Text,
    pub access: Access,
    pub is_direct: Option<bool>,
    pub is_formatted: Option<bool>,
    pub is_scratch: bool,
    pub blanks_are_zeros: bool,
    /// In bytes.
    pub record_length: Option<u32>,
    pub most_records: Option<u32>,
    /// The direct record that was transferred last, or 0.
    pub last_record: u32,
    /// Its writes that are not done, and what went wrong with one.
    pub unfinished: u32,
    pub failure: Option<Text>,
    ticket: u64,
    has_written: bool,
    window: Window,
    /// Of a direct file: a place, and the bytes from there on.
    ahead: (u64, Text),
}

/// Some whole lines of a sequential file, which lie from `start` to `next`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Window {
    text: Text,
    start: u64,
    next: u64,
    /// Its bytes and its lines that lie before the unit.
    taken: usize,
    lines: u32,
    /// The unit stands after the endfile record.
    is_past: bool,
}

impl Connection {
    pub fn new(name: Text) -> Connection {
        Connection { name, ..Connection::default() }
    }

    pub fn rewind(&mut self) {
        self.window = Window::default();
    }

    pub fn go_to_the_end(&mut self) {
        self.window = Window { start: END, next: END, ..Window::default() };
    }
}

/// Work that a job waits for.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Errand {
    name: Text,
    work: Work,
    ticket: u64,
    outcome: Option<Outcome>,
    /// Since it was asked for, the file has been written, or deleted.
    is_overtaken: (bool, bool),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Units {
    pub connections: BTreeMap<UnitKey, Connection>,
    errands: BTreeMap<JobNo, Errand>,
    tickets: u64,
}

impl Units {
    pub fn ticket(&mut self) -> u64 {
        self.tickets = self.tickets.wrapping_add(1);
        self.tickets
    }

    pub fn connect(&mut self, key: UnitKey, connection: Connection) {
        let ticket = self.ticket();
        self.connections.insert(key, Connection { ticket, ..connection });
    }

    pub fn forget_errand(&mut self, job: JobNo) {
        self.errands.remove(&job);
    }

    /// Those of the file but one.
    pub fn others(&self, name: &Text, own: Option<&UnitKey>) -> impl Iterator<Item = (&UnitKey, &Connection)> {
        self.connections.iter().filter(move |(key, it)| it.name == *name && Some(*key) != own)
    }
}

/// `None` while the job must wait.
pub(crate) type Done<T = ()> = Result<Option<T>, Fault>;

pub(crate) fn failure(name: &str, why: &str) -> Fault {
    Fault::raised(Exception::FileFailure as i32, format!("{name}: {why}"))
}

impl Machine {
    /// A failure of its earlier work is raised now, once.
    pub(crate) fn connection(&mut self, key: &UnitKey) -> Result<&mut Connection, Fault> {
        let closed = || Fault::about(Exception::Connection, format_args!("unit {}", key.1));
        let connection = self.files.units.connections.get_mut(key).ok_or_else(closed)?;
        connection.failure.take().map_or(Ok(()), |why| Err(failure(&connection.name, &why)))?;
        Ok(connection)
    }

    pub(crate) fn errand(&mut self, job: JobNo, name: &Text, work: Work) -> Done<(Text, u64)> {
        let units = &mut self.files.units;
        match units.errands.get_mut(&job).filter(|it| it.name == *name && it.work == work && !it.is_overtaken.1) {
            Some(Errand { outcome: None, .. }) => Ok(None),
            Some(Errand { outcome, ticket, .. }) if *ticket != 0 => {
                *ticket = 0;
                outcome.clone().transpose().map_err(|why| failure(name, &why))
            }
            _ => {
                let ticket = units.ticket();
                let errand = Errand {
                    name: name.clone(),
                    work: work.clone(),
                    ticket,
                    outcome: None,
                    is_overtaken: (false, false),
                };
                self.overtake(name, &work);
                self.files.units.errands.insert(job, errand);
                self.files.ask_for_unit(job, ticket, name, work);
                Ok(None)
            }
        }
    }

    fn overtake(&mut self, name: &Text, work: &Work) {
        let (units, deletes) = (&mut self.files.units, *work == Work::Delete);
        if deletes || matches!(work, Work::Append(_) | Work::Cut { .. } | Work::Place { .. }) {
            for errand in units.errands.values_mut().filter(|it| it.name == *name) {
                errand.is_overtaken = (true, errand.is_overtaken.1 || (deletes && errand.work != Work::Delete));
            }
            units.connections.values_mut().filter(|it| it.name == *name).for_each(|it| it.ahead = Default::default());
        }
    }

    fn send_work(&mut self, job: JobNo, key: &UnitKey, work: Work) -> Result<(), Fault> {
        let connection = self.connection(key)?;
        let (name, ticket) = (connection.name.clone(), connection.ticket);
        self.overtake(&name, &work);
        let is_new = self.files.ask_for_unit(job, ticket, &name, work);
        self.connection(key).map(|it| it.unfinished = it.unfinished.saturating_add(is_new.into()))
    }

    pub(crate) fn unit_work_done(&mut self, job: JobNo, ticket: u64, name: &str, outcome: Outcome) {
        let units = &mut self.files.units;
        if let Some(errand) = units.errands.get_mut(&job).filter(|errand| errand.ticket == ticket && ticket != 0) {
            errand.outcome = Some(outcome);
            return self.wake_for_file(job);
        }
        let mut connection = units.connections.values_mut().find(|it| it.ticket == ticket);
        connection.iter_mut().for_each(|it| it.unfinished = it.unfinished.saturating_sub(1));
        if let Err(why) = outcome
            && connection.is_none_or(|it| it.failure.replace(why.clone()).is_none())
        {
            self.say(job, MessageKind::Alarm, format_args!("work on the file {name} is lost: {}", &*why));
        }
    }

    /// Waits while the filer is far behind.
    pub(crate) fn room_to_write(&mut self, job: JobNo, key: &UnitKey) -> Done {
        let name = self.connection(key)?.name.clone();
        if self.files.is_behind() { Ok(self.errand(job, &name, Work::Flush)?.map(drop)) } else { Ok(Some(())) }
    }

    /// Makes the file end where the unit stands.
    fn cut(&mut self, job: JobNo, key: &UnitKey) -> Result<(), Fault> {
        let connection = self.connection(key)?;
        let Window { start, lines, .. } = connection.window;
        connection.go_to_the_end();
        let is_needless = std::mem::replace(&mut connection.has_written, true) && start == END;
        if is_needless { Ok(()) } else { self.send_work(job, key, Work::Cut { place: start, lines }) }
    }

    pub(crate) fn write_lines(&mut self, job: JobNo, key: &UnitKey, lines: &str) -> Result<(), Fault> {
        self.cut(job, key)?;
        self.send_work(job, key, Work::Append(Arc::new(lines.to_owned())))
    }

    pub(crate) fn end_file(&mut self, job: JobNo, key: &UnitKey) -> Result<(), Fault> {
        self.cut(job, key)?;
        self.connection(key).map(|it| it.window.is_past = true)
    }

    /// The window, and the bytes of the next line in it.
    pub(crate) fn read_line(&mut self, job: JobNo, key: &UnitKey) -> Done<(Text, std::ops::Range<usize>)> {
        let Connection { name, window: Window { text, taken, next, .. }, .. } = self.connection(key)?;
        let (name, place) = (name.clone(), *next);
        if *taken >= text.len() {
            let read =
                if place == END { Some(Default::default()) } else { self.errand(job, &name, Work::Read(place))? };
            let (Some((text, next)), window) = (read, &mut self.connection(key)?.window) else { return Ok(None) };
            if text.is_empty() {
                window.is_past = true;
                return Err(Fault::raised(Exception::EndOfFile as i32, format!("{} has no more records", &*name)));
            }
            *window = Window { text, start: place, next, ..Window::default() };
        }
        let window = &mut self.connection(key)?.window;
        let (first, rest) = (window.taken, window.text.get(window.taken..).unwrap_or(""));
        let length = rest.find('\n').unwrap_or(rest.len());
        (window.taken, window.lines, window.is_past) = (first + length + 1, window.lines.saturating_add(1), false);
        Ok(Some((window.text.clone(), first..first + length)))
    }

    pub(crate) fn backspace(&mut self, job: JobNo, key: &UnitKey) -> Done {
        loop {
            let Connection { name, window, is_formatted, .. } = self.connection(key)?;
            if std::mem::take(&mut window.is_past) || (window.taken, window.start) == (0, 0) {
                return Ok(Some(()));
            } else if window.taken == 0 {
                let (name, next) = (name.clone(), window.start);
                let Some((text, start)) = self.errand(job, &name, Work::ReadBack(next))? else { return Ok(None) };
                let (taken, lines) = (text.len(), text.split_terminator('\n').count() as u32);
                let start = if text.is_empty() { 0 } else { start };
                self.connection(key)?.window = Window { text, start, next, taken, lines, is_past: false };
                continue;
            }
            let before = window.text.get(..window.taken.min(window.text.len())).unwrap_or("");
            window.taken = before.strip_suffix('\n').unwrap_or(before).rfind('\n').map_or(0, |end| end + 1);
            window.lines = window.lines.saturating_sub(1);
            if *is_formatted != Some(false) || !before[window.taken..].starts_with(GOES_ON) {
                return Ok(Some(()));
            }
        }
    }

    /// Each record is a line of `width` bytes and its ending, and `first` counts from 1.
    pub(crate) fn write_records(
        &mut self,
        job: JobNo,
        key: &UnitKey,
        first: u32,
        width: u32,
        lines: &str,
    ) -> Result<u32, Fault> {
        let (connection, size) = (self.connection(key)?, u64::from(width) + 1);
        let last = (u64::from(first) + lines.len() as u64 / size).saturating_sub(1);
        let most = connection.most_records.unwrap_or(i32::MAX as u32 - 1);
        if last > most.into() {
            return Err(Fault::raised(
                Exception::NoSuchRecord as i32,
                format!("{} has room for {most} records", &*connection.name),
            ));
        }
        connection.last_record = last as u32;
        let place = u64::from(first.saturating_sub(1)) * size;
        self.send_work(job, key, Work::Place { place, width, lines: lines.into() }).map(|()| last as u32 + 1)
    }

    pub(crate) fn read_record(&mut self, job: JobNo, key: &UnitKey, number: u32, width: u32) -> Done<Text> {
        let (connection, size) = (self.connection(key)?, u64::from(width) + 1);
        let (name, place) = (connection.name.clone(), u64::from(number.saturating_sub(1)) * size);
        let record = |(start, text): &(u64, Text)| {
            let at = usize::try_from(place.checked_sub(*start)?).ok()?;
            text.get(at..)?.get(..size as usize)?.strip_suffix('\n').map(Text::from)
        };
        let mut found = record(&connection.ahead);
        if found.is_none() {
            let work = Work::Take { place, length: (AHEAD / size).max(1) * size };
            let Some((text, _)) = self.errand(job, &name, work)? else { return Ok(None) };
            let (read, is_fresh) =
                ((place, text), self.files.units.errands.get(&job).is_some_and(|it| !it.is_overtaken.0));
            found = record(&read);
            self.connection(key)?.ahead = if is_fresh { read } else { Default::default() };
        }
        let missing = || {
            Fault::raised(Exception::NoSuchRecord as i32, format!("{} has no record {number} of this length", &*name))
        };
        let found = found.ok_or_else(missing)?;
        self.connection(key)?.last_record = number;
        Ok(Some(found))
    }

    /// What it has written still goes out.
    pub(crate) fn disconnect(&mut self, job: JobNo, key: &UnitKey, deletes: bool) {
        let gone = self.files.units.connections.remove(key);
        if let Some(Connection { name, .. }) = gone.filter(|it| deletes || it.is_scratch) {
            self.overtake(&name, &Work::Delete);
            self.files.ask_for_unit(job, 0, &name, Work::Delete);
        }
    }

    /// Those of a job whose activation has ended, and those of a module that has no job left.
    pub(crate) fn close_units(&mut self, job: JobNo) {
        self.files.units.forget_errand(job);
        while let Some(key) = self.files.units.connections.keys().find(|(owner, _)| match owner {
            Owner::Job(owner) => *owner == job,
            Owner::Module(module) => !self.has_task_of(module),
        }) {
            self.disconnect(job, &key.clone(), false);
        }
    }
}
