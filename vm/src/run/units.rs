//! OPEN, CLOSE, INQUIRE and the positioning of files.

use tactus_bytecode::{Arg, Exception, Reg, UnitAction};

use super::{Flow, Run};
use crate::files::Work;
use crate::jobs::job::Wait;
use crate::records::units::{Access, Connection, Done, Owner, UnitKey};
use crate::{Fault, Millis, Text, Value};

pub(super) const INPUT: i32 = 5;
const TERMINAL: [i32; 3] = [0, INPUT, 6];
const LAST_UNIT: i32 = 9_999;
const MOST_CONNECTIONS: usize = 1_000;
/// Bytes in a direct record.
pub(super) const LONGEST_RECORD: i32 = 1 << 20;

fn refusal<T>(exception: Exception, why: String) -> Result<T, Fault> {
    Err(Fault::raised(exception as i32, why))
}

fn default_name(unit: i32) -> Text {
    format!("fort.{unit}").as_str().into()
}

impl Run<'_> {
    fn module_unit(&self, unit: i32) -> UnitKey {
        (Owner::Module(self.program.version(self.job().frame(0).version).module_name.clone()), unit)
    }

    /// What a statement connects. That of a module's first task is for all its tasks.
    fn new_unit(&self, unit: i32) -> UnitKey {
        let base = self.program.version(self.job().frame(0).version);
        if base.module.starts.iter().any(|it| it == base.name()) {
            self.module_unit(unit)
        } else {
            (Owner::Job(self.me), unit)
        }
    }

    /// Its own, or else its module's.
    pub(super) fn connected(&self, unit: i32) -> Result<Option<UnitKey>, Fault> {
        if !(0..=LAST_UNIT).contains(&unit) {
            return Err(Fault::about(Exception::UnitNumber, format_args!("unit {unit}")));
        }
        let keys = [(Owner::Job(self.me), unit), self.module_unit(unit)];
        Ok(keys.into_iter().find(|key| self.machine.files.units.connections.contains_key(key)))
    }

    pub(super) fn require_access(&self, name: &Text, key: &UnitKey, access: Access) -> Result<(), Fault> {
        let units = &self.machine.files.units;
        let is_in_the_way =
            |(other, it): &(&UnitKey, &Connection)| other.0 == key.0 || access == Access::Locked || it.access != access;
        match units.others(name, Some(key)).find(is_in_the_way) {
            Some(((_, unit), _)) => refusal(Exception::FileInUse, format!("{} is in use, on unit {unit}", &**name)),
            None if units.connections.len() < MOST_CONNECTIONS => Ok(()),
            None => refusal(Exception::CannotOpen, format!("{MOST_CONNECTIONS} units are connected already")),
        }
    }

    /// `None` is the terminal. Any other unit is connected by its first use.
    pub(super) fn unit_for_transfer(&mut self, unit: i32) -> Result<Option<UnitKey>, Fault> {
        match self.connected(unit)? {
            None if !TERMINAL.contains(&unit) => {
                let (key, name) = (self.new_unit(unit), default_name(unit));
                self.require_access(&name, &key, Access::Unlocked)?;
                self.machine.files.units.connect(key.clone(), Connection::new(name));
                Ok(Some(key))
            }
            found => Ok(found),
        }
    }

    pub(super) fn name_given(&self, with: &[Arg], n: usize) -> Result<Text, Fault> {
        Ok(self.argument(with, n, 0)?.into_text().trim_matches(' ').into())
    }

    /// Its place among the choices, if it is given.
    fn choice(&self, with: &[Arg], n: usize, specifier: &str, choices: &[&str]) -> Result<Option<usize>, Fault> {
        let given = self.name_given(with, n)?;
        match choices.iter().position(|choice| choice.eq_ignore_ascii_case(&given)) {
            None if !given.is_empty() => refusal(
                Exception::Specifier,
                format!("{specifier}= is one of {}, and not `{:.40}`", choices.join(", "), &*given),
            ),
            found => Ok(found),
        }
    }

    fn open_unit(&mut self, unit: i32, with: &[Arg]) -> Done {
        let (file, length) = (self.name_given(with, 1)?, self.given_whole(with, 7)?);
        let status = self.choice(with, 2, "STATUS", &["UNKNOWN", "OLD", "NEW", "SCRATCH"])?.unwrap_or(0);
        let access = self.choice(with, 3, "ACCESS", &["SEQUENTIAL", "DIRECT", "APPEND"])?;
        let form = self.choice(with, 4, "FORM", &["UNFORMATTED", "FORMATTED"])?.map(|form| form == 1);
        let zeros = self.choice(with, 5, "BLANK", &["NULL", "ZERO"])?.map(|blank| blank == 1);
        let appends = self.choice(with, 6, "POSITION", &["ASIS", "REWIND", "APPEND"])? == Some(2) || access == Some(2);
        let (is_old, is_new, is_scratch, is_direct) = (status == 1, status == 2, status == 3, access == Some(1));
        let before = self.connected(unit)?;
        let is_same = |key: &&UnitKey| file.is_empty() || self.machine.files.units.connections[*key].name == file;
        if let Some(key) = before.as_ref().filter(is_same).filter(|_| !is_scratch) {
            let it = self.machine.connection(key)?;
            let differs =
                |given: Option<bool>, own: Option<bool>| given.zip(own).is_some_and(|(given, own)| given != own);
            let has_other_length = is_direct && it.record_length != Some(length as u32);
            if differs(access.map(|_| is_direct), it.is_direct) || differs(form, it.is_formatted) || has_other_length {
                return refusal(
                    Exception::Connection,
                    format!("unit {unit} is connected in another way; CLOSE it first"),
                );
            }
            it.blanks_are_zeros = zeros.unwrap_or(it.blanks_are_zeros);
            return Ok(Some(()));
        } else if file.is_empty() && TERMINAL.contains(&unit) && !is_scratch && !is_direct && form != Some(false) {
            zeros
                .into_iter()
                .filter(|_| unit == INPUT)
                .for_each(|zeros| self.job_mut().tasking().blanks_are_zeros = zeros);
            return Ok(Some(()));
        } else if is_direct && !(1..=LONGEST_RECORD).contains(&length) {
            return refusal(Exception::Specifier, format!("direct access needs a RECL= from 1 to {LONGEST_RECORD}"));
        } else if is_scratch && !file.is_empty() {
            return refusal(Exception::Specifier, "a scratch file has no name".to_owned());
        }
        let key = self.new_unit(unit);
        let name = match file {
            _ if is_scratch => format!("fort.scratch.{}", self.machine.files.units.ticket()).as_str().into(),
            file if file.is_empty() => default_name(unit),
            file => file,
        };
        self.require_access(&name, &key, Access::Unlocked)?;
        if !is_scratch {
            let work = if is_old { Work::Look } else { Work::Create(Text::default()) };
            match self.machine.errand(self.me, &name, work)? {
                None => return Ok(None),
                Some((_, 0)) if is_old => return Err(Fault::about(Exception::NoSuchFile, &*name)),
                Some((_, 1..)) if is_new => return Err(Fault::about(Exception::FileExists, &*name)),
                Some(_) => {}
            }
        }
        self.machine.disconnect(self.me, &(Owner::Job(self.me), unit), false);
        self.machine.disconnect(self.me, &key, false);
        let mut it = Connection::new(name);
        (it.is_direct, it.is_formatted, it.is_scratch) =
            (Some(is_direct), Some(form.unwrap_or(!is_direct)), is_scratch);
        (it.blanks_are_zeros, it.record_length) = (zeros == Some(true), is_direct.then_some(length as u32));
        if appends {
            it.go_to_the_end();
        }
        self.machine.files.units.connect(key.clone(), it);
        if is_scratch {
            self.machine.end_file(self.me, &key)?;
            self.machine.connection(&key)?.rewind();
        }
        Ok(Some(()))
    }

    /// It waits for what the unit has written, so that a failure is not missed.
    pub(super) fn close_unit(&mut self, key: &UnitKey, deletes: bool) -> Done {
        let Some(Connection { name, unfinished, .. }) = self.machine.files.units.connections.get(key).cloned() else {
            return Ok(Some(()));
        };
        if deletes && self.machine.files.units.others(&name, Some(key)).next().is_some() {
            return Err(Fault::about(Exception::FileInUse, &*name));
        } else if unfinished > 0 && self.machine.errand(self.me, &name, Work::Flush)?.is_none() {
            return Ok(None);
        }
        let written = self.machine.connection(key).map(|_| Some(()));
        self.machine.disconnect(self.me, key, deletes);
        written
    }

    fn position_unit(&mut self, unit: i32, how: UnitAction) -> Done {
        let Some(key) = self.unit_for_transfer(unit)? else {
            return refusal(Exception::Connection, format!("unit {unit} is the terminal, which has no {how}"));
        };
        let it = self.machine.connection(&key)?;
        match how {
            _ if it.is_direct == Some(true) => {
                refusal(Exception::Connection, format!("unit {unit} is for direct access, which has no {how}"))
            }
            UnitAction::Rewind => {
                it.rewind();
                Ok(Some(()))
            }
            UnitAction::Backspace => self.machine.backspace(self.me, &key),
            _ if it.access == Access::ProtectedRead => {
                refusal(Exception::Connection, format!("unit {unit} is open for protected reading"))
            }
            _ => self.machine.room_to_write(self.me, &key)?.map(|()| self.machine.end_file(self.me, &key)).transpose(),
        }
    }

    fn inquire(&mut self, how: UnitAction, with: &[Arg]) -> Done {
        let connections = &self.machine.files.units.connections;
        let (exists, unit, name, found) = if how == UnitAction::InquireUnit {
            let unit = self.given_whole(with, 0)?;
            let mut found = self.connected(unit).ok().flatten().map(|key| connections[&key].clone());
            if found.is_none() && TERMINAL.contains(&unit) {
                let terminal = found.insert(Connection::default());
                terminal.blanks_are_zeros = unit == INPUT && self.job_mut().tasking().blanks_are_zeros;
            }
            let name = found.as_ref().filter(|it| !it.is_scratch).map(|it| it.name.clone());
            ((0..=LAST_UNIT).contains(&unit), unit, name.unwrap_or_default(), found)
        } else {
            let name = self.name_given(with, 0)?;
            let is_own =
                |(key, _): &(&UnitKey, &Connection)| self.connected(key.1).is_ok_and(|own| own.as_ref() == Some(*key));
            let found = self.machine.files.units.others(&name, None).find(is_own).map(|(key, it)| (key.1, it.clone()));
            let looked =
                if found.is_some() { Some(1) } else { self.machine.errand(self.me, &name, Work::Look)?.map(|it| it.1) };
            let Some(exists) = looked else { return Ok(None) };
            (exists > 0, found.as_ref().map_or(-1, |it| it.0), name, found.map(|it| it.1))
        };
        let is_direct = found.as_ref().map(|it| it.is_direct == Some(true));
        let is_formatted = found.as_ref().map(|it| it.is_formatted != Some(false));
        let direct = found.as_ref().and_then(|it| Some((it.record_length? as i32, it.last_record as i32)));
        let flags = [exists, found.is_some(), !name.is_empty()].map(i32::from);
        let numbers = [
            found.as_ref().map_or(-1, |_| unit),
            direct.map_or(0, |it| it.0),
            direct.map_or(0, |it| it.1.saturating_add(1)),
        ];
        let either = |flag: Option<bool>, yes, no| flag.map_or("UNDEFINED", |flag| if flag { yes } else { no });
        let known =
            |flag: Option<bool>, wanted: bool| flag.map_or("UNKNOWN", |flag| if flag == wanted { "YES" } else { "NO" });
        let texts = [
            &name,
            either(is_direct, "DIRECT", "SEQUENTIAL"),
            known(is_direct, false),
            known(is_direct, true),
            either(is_formatted, "FORMATTED", "UNFORMATTED"),
            known(is_formatted, true),
            known(is_formatted, false),
            either(found.as_ref().filter(|_| is_formatted == Some(true)).map(|it| it.blanks_are_zeros), "ZERO", "NULL"),
        ];
        self.give(with, 1, flags.into_iter().chain(numbers).map(Value::Int))?;
        self.give(with, 2, texts.map(|text| Value::Text(text.into()))).map(Some)
    }

    fn act_on_unit(&mut self, how: UnitAction, with: &[Arg]) -> Done {
        if let UnitAction::InquireUnit | UnitAction::InquireFile = how {
            return self.inquire(how, with);
        }
        let unit = self.given_whole(with, 0)?;
        match how {
            UnitAction::Open => self.open_unit(unit, with),
            UnitAction::Close => {
                let deletes = self.choice(with, 1, "STATUS", &["KEEP", "DELETE"])? == Some(1);
                self.connected(unit)?.map_or(Ok(Some(())), |key| self.close_unit(&key, deletes))
            }
            _ => self.position_unit(unit, how),
        }
    }

    pub(super) fn on_unit(&mut self, to: Reg, how: UnitAction, tolerant: bool, with: &[Arg]) -> Result<Flow, Fault> {
        let status = match self.act_on_unit(how, with) {
            Ok(None) => return Ok(self.wait(Wait::Other(Millis::NEVER))),
            Ok(Some(())) => Ok(0),
            Err(fault) if tolerant && fault.is_exception() => Ok(fault.number()),
            Err(fault) => Err(fault),
        };
        self.machine.files.units.forget_errand(self.me);
        status.map(|status| self.set_int(to, status)).map(|()| Flow::Go)
    }
}
