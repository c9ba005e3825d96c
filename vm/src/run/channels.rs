//! Lines of text to and from a job's channels. Channel 0 is its streams, and the others are files.

use std::fmt::Write;

use tactus_bytecode::{Arg, Exception, FileAction, Pc, Placing, limits};

use super::references::ITEMS_IN_A_TURN;
use super::{Flow, Run};
use crate::files::{Channel, ChannelKey, Work};
use crate::jobs::job::Wait;
use crate::library::numbers::Plain;
use crate::{Fault, Millis, Value};

const ZONE: u32 = 20;
/// Of a stream. A file's lines are as long as a text can be.
const MARGIN: u32 = 132;
const LAST_CHANNEL: i32 = 999;

/// Builds text that starts at a column, from 0.
struct Typing<'a> {
    text: &'a mut String,
    column: u32,
    margin: u32,
}

impl Typing<'_> {
    fn new_line(&mut self) {
        self.text.push('\n');
        self.column = 0;
    }

    fn move_to(&mut self, column: u32) {
        self.text.extend(std::iter::repeat_n(' ', column.saturating_sub(self.column) as usize));
        self.column = column;
    }

    /// An item that would pass the margin starts a new line, and one that is longer than a line is cut there.
    fn item(&mut self, item: &str) {
        let first_line = item.chars().take_while(|&c| c != '\n').count() as u32;
        if self.column > 0 && self.column.saturating_add(first_line) > self.margin {
            self.new_line();
        }
        for character in item.chars() {
            if character == '\n' || self.column >= self.margin {
                self.new_line();
            }
            if character != '\n' {
                self.text.push(character);
                self.column = if character == '\r' { 0 } else { self.column + 1 };
            }
        }
    }

    fn number(&mut self, number: f64) {
        _ = write!(self.text, "{}{} ", if number < 0.0 { "" } else { " " }, Plain(number));
        let length = self.text.len() as u32;
        if self.column.saturating_add(length) > self.margin {
            self.text.insert(0, '\n');
            self.column = 0;
        }
        self.column += length;
    }

    fn zone(&mut self) {
        let next = (self.column / ZONE).saturating_add(1).saturating_mul(ZONE);
        if next > self.margin - ZONE { self.new_line() } else { self.move_to(next) }
    }

    /// `column` is a whole number, from 1.
    fn tab(&mut self, column: f64) {
        let column = ((column - 1.0) % f64::from(self.margin)) as u32;
        if self.column > column {
            self.new_line();
        }
        self.move_to(column);
    }
}

impl Run<'_> {
    /// `None` for channel 0.
    fn channel_key(&self, channel: Arg) -> Result<Option<ChannelKey>, Fault> {
        match self.whole(channel)? {
            0 => Ok(None),
            number @ 1..=LAST_CHANNEL => Ok(Some((self.me, number))),
            number => Err(Fault::about(Exception::ChannelNumber, format_args!("#{number}"))),
        }
    }

    /// One that is open. A failure of its earlier work is raised now, once.
    fn channel(&mut self, key: ChannelKey) -> Result<&mut Channel, Fault> {
        let channel = self.machine.files.channels.get_mut(&key).filter(|channel| channel.confirmed);
        let channel = channel.ok_or_else(|| Fault::about(Exception::ChannelClosed, format_args!("#{}", key.1)))?;
        match channel.failure.take() {
            Some(why) => Err(Fault::raised(Exception::FileFailure as i32, format!("{}: {}", &*channel.name, &*why))),
            None => Ok(channel),
        }
    }

    /// The instruction is run again when the channel's work is done.
    fn await_file(&mut self) -> Result<Flow, Fault> {
        Ok(self.wait(Wait::Other(Millis::NEVER)))
    }

    pub(super) fn put_item(&mut self, channel: Arg, how: Placing, item: Arg, fuel: &mut i64) -> Result<Flow, Fault> {
        let (key, item, is_behind) = (self.channel_key(channel)?, self.read(item)?, self.machine.files.is_behind());
        let (column, margin) = match key.map(|key| self.channel(key)).transpose()? {
            None => (self.job_mut().tasking().column, MARGIN),
            Some(channel) if !channel.writes => return Err(Fault::about(Exception::NotForOutput, &*channel.name)),
            Some(channel) if is_behind && channel.unfinished > 0 => return self.await_file(),
            Some(channel) => (channel.column, limits::TEXT_BYTES as u32),
        };
        let number = match (how, &item) {
            (Placing::Item, Value::Text(_)) | (Placing::Zone | Placing::Line, _) => 0.0,
            (Placing::Item, _) => item.number()?,
            (Placing::Tab, _) => match tactus_bytecode::nearest_whole(item.number()?) {
                ..1.0 => self.carry_on(Exception::Tab.into()).map(|()| 1.0)?,
                column => column,
            },
        };
        let mut text = std::mem::take(&mut self.machine.scratch.text);
        let mut typing = Typing { text: &mut text, column: column.min(margin), margin };
        match (how, &item) {
            (Placing::Item, Value::Text(item)) => typing.item(item),
            (Placing::Item, _) => typing.number(number),
            (Placing::Zone, _) => typing.zone(),
            (Placing::Tab, _) => typing.tab(number),
            (Placing::Line, _) => typing.new_line(),
        }
        let column = typing.column;
        *fuel -= 2 + (text.len() / ITEMS_IN_A_TURN) as i64;
        match key {
            Some(key) => {
                self.channel(key)?.column = column;
                self.machine.files.append(key, &text);
            }
            None => {
                self.job_mut().tasking().column = column;
                self.output(&text)?;
            }
        }
        text.clear();
        self.machine.scratch.text = text;
        Ok(Flow::Go)
    }

    fn open(&mut self, key: ChannelKey, name: Arg, reads: bool, writes: bool) -> Result<Flow, Fault> {
        let (name, files) = (self.read(name)?.into_text(), &mut self.machine.files);
        match files.channels.get_mut(&key) {
            Some(Channel { confirmed: true, .. }) => {
                return Err(Fault::about(Exception::ChannelInUse, format_args!("#{}", key.1)));
            }
            Some(it) if (&it.name, it.reads, it.writes) != (&name, reads, writes) => {
                files.open(key, name, reads, writes)
            }
            Some(Channel { unfinished: 1.., .. }) => {}
            Some(Channel { failure: Some(why), .. }) => {
                let fault = Fault::raised(Exception::CannotOpen as i32, format!("cannot open {}: {}", &*name, &**why));
                files.channels.remove(&key);
                return Err(fault);
            }
            Some(channel) => {
                channel.confirmed = true;
                return Ok(Flow::Go);
            }
            None => files.open(key, name, reads, writes),
        }
        self.await_file()
    }

    pub(super) fn file(&mut self, channel: Arg, how: FileAction, name: Arg) -> Result<Flow, Fault> {
        let key = self.channel_key(channel)?.ok_or_else(|| Fault::about(Exception::ChannelNumber, "#0"))?;
        match how {
            FileAction::OpenInput => return self.open(key, name, true, false),
            FileAction::OpenOutput => return self.open(key, name, false, true),
            FileAction::OpenBoth => return self.open(key, name, true, true),
            _ if self.machine.files.channels.get(&key).is_some_and(|it| it.unfinished > 0) => return self.await_file(),
            FileAction::Close => {
                let is_open = self.machine.files.channels.get(&key).is_some_and(|channel| channel.confirmed);
                let written = if is_open { self.channel(key).map(drop) } else { Ok(()) };
                self.machine.files.channels.remove(&key);
                written?;
            }
            FileAction::ToStart => self.channel(key)?.move_to(0),
            FileAction::ToEnd => self.channel(key)?.move_to(u64::MAX),
            FileAction::Erase => {
                let channel = self.channel(key)?;
                if !channel.writes {
                    return Err(Fault::about(Exception::NotForOutput, &*channel.name));
                }
                channel.move_to(0);
                channel.column = 0;
                self.machine.files.ask(key, Work::Erase);
            }
        }
        Ok(Flow::Go)
    }

    pub(super) fn read_line(&mut self, to: Arg, channel: Arg, missing: Pc) -> Result<Flow, Fault> {
        let Some(key) = self.channel_key(channel)? else {
            self.job_mut().tasking().column = 0;
            return Ok(self.ask(to, false));
        };
        let channel = self.channel(key)?;
        if !channel.reads {
            return Err(Fault::about(Exception::NotForInput, &*channel.name));
        } else if let Some(line) = channel.next_line() {
            self.write(to, Value::Text(line))?;
        } else if std::mem::take(&mut channel.at_end) {
            self.jump_if(true, missing);
        } else {
            let work = (channel.unfinished == 0).then_some(Work::Read(channel.place()));
            work.into_iter().for_each(|work| self.machine.files.ask(key, work));
            return self.await_file();
        }
        Ok(Flow::Go)
    }
}
