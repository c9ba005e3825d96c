//! Records: one READ or WRITE in progress, between its items and the lines of a file, a stream or a text.
//!
//! A transfer knows no file. When it needs a record it stops, is supplied with one, and is asked for the same item again;
//! what it writes gathers in `out`. These types are part of format 1 of the store.

mod binary;
mod cursor;
mod editing;
mod listed;
mod reading;
pub(crate) mod units;

use std::iter::repeat_n;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Datum, Exception, Styling, limits};

use crate::{Fault, Text, Value};
use cursor::Cursor;
use listed::Listed;
use units::UnitKey;

/// Bytes in a formatted record, so that a file can be read again a chunk at a time.
const LONGEST_RECORD: usize = 65_000;

#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Whole(i32),
    Logical(bool),
    Real(f32),
    /// Of a COMPLEX, with whether it is the second.
    Part(f32, bool),
    Double(f64),
    Characters(&'a str),
}

impl Item<'_> {
    fn datum(self) -> Datum {
        match self {
            Item::Whole(_) => Datum::Integer,
            Item::Logical(_) => Datum::Logical,
            Item::Real(_) => Datum::Real,
            Item::Part(..) => Datum::Complex,
            Item::Double(_) => Datum::Double,
            Item::Characters(_) => Datum::Character,
        }
    }
}

pub(crate) enum Stop {
    /// It must be supplied with a line.
    Record,
    Failed(Fault),
}

impl<T: Into<Fault>> From<T> for Stop {
    fn from(fault: T) -> Stop {
        Stop::Failed(fault.into())
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Target {
    #[default]
    Operator,
    /// Records of `length` characters: those that are still to be read, or the room that is left for them.
    Internal {
        text: Text,
        taken: usize,
        length: usize,
        room: usize,
    },
    Sequential(UnitKey),
    /// `next` is the first record that has been neither read nor delivered. Each has `length` bytes.
    Direct {
        unit: UnitKey,
        next: u32,
        length: usize,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Transfer {
    /// How many calls are outside the one that makes it.
    pub level: usize,
    pub is_active: bool,
    pub reads: bool,
    /// 1 for an error plus 2 for the end of the file.
    pub catches: u32,
    /// What has been caught.
    pub status: i32,
    pub target: Target,
    /// Items that the instruction has transferred, if it has had to stop.
    pub done: u32,
    pub operator: Operator,
    /// Its last record has been ended, and only has to be delivered.
    pub is_complete: bool,
    /// Whole records that have not been delivered.
    pub out: String,
    /// The characters of the item that has been read; otherwise working space.
    pub field: String,
    /// Format descriptors and characters that it has worked through, until they are paid for.
    pub work: usize,
    style: Option<Styling>,
    cursor: Cursor,
    listed: Listed,
    needs_record: bool,
    record: Vec<char>,
    bytes: Vec<u8>,
    /// In the record or the bytes, from 0.
    column: usize,
    #[serde(skip)]
    digits: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Operator {
    #[default]
    Idle,
    Answered,
    Gone,
}

impl Transfer {
    /// As new, but for its memory.
    pub fn clear(&mut self) {
        const MOST_KEPT: usize = 4_096;
        let Transfer { level, mut out, mut field, mut cursor, mut record, mut bytes, digits, .. } =
            std::mem::take(self);
        for text in [&mut out, &mut field] {
            text.clear();
            text.shrink_to(MOST_KEPT);
        }
        record.clear();
        record.shrink_to(MOST_KEPT);
        bytes.clear();
        bytes.shrink_to(MOST_KEPT);
        cursor.clear();
        *self = Transfer { level, out, field, cursor, record, bytes, digits, ..Transfer::default() };
    }

    /// Once it is clear, and has its direction and its target.
    pub fn begin(&mut self, style: Styling, format: Text, blanks_are_zeros: bool) -> Result<(), Fault> {
        (self.style, self.needs_record) = (Some(style), self.reads);
        if style == Styling::Formatted { self.cursor.begin(format, blanks_are_zeros) } else { Ok(()) }
    }

    pub fn is_unformatted(&self) -> bool {
        self.style == Some(Styling::Unformatted)
    }

    pub fn supply(&mut self, line: &str) -> Result<(), Fault> {
        self.work += line.len();
        if self.is_unformatted() {
            return self.supply_bytes(line);
        }
        self.record.clear();
        self.record.extend(line.chars());
        (self.needs_record, self.column) = (false, 0);
        Ok(())
    }

    /// Of an internal file.
    pub fn supply_itself(&mut self) -> Result<(), Fault> {
        let Target::Internal { text, taken, length, .. } = &mut self.target else { return Ok(()) };
        let text = text.clone();
        let rest = text.get(*taken..).filter(|rest| !rest.is_empty());
        let rest =
            rest.ok_or_else(|| Fault::raised(Exception::EndOfFile as i32, "the internal file has no more records"))?;
        let line = &rest[..rest.char_indices().nth((*length).max(1)).map_or(rest.len(), |(at, _)| at)];
        *taken += line.len();
        self.supply(line)
    }

    /// Writes over what is at its column.
    fn put(&mut self, characters: impl Iterator<Item = char>) -> Result<(), Fault> {
        let most = match self.target {
            Target::Internal { length, .. } | Target::Direct { length, .. } => length,
            Target::Operator | Target::Sequential(_) => LONGEST_RECORD,
        };
        for character in characters {
            if self.column >= most {
                return Err(Self::too_long(most));
            }
            self.record.resize(self.record.len().max(self.column + 1), ' ');
            (self.record[self.column], self.column, self.work) = (character, self.column + 1, self.work + 1);
        }
        Ok(())
    }

    fn put_field(&mut self) -> Result<(), Fault> {
        let field = std::mem::take(&mut self.field);
        let done = self.put(field.chars());
        self.field = field;
        done
    }

    fn too_long(most: usize) -> Fault {
        Fault::raised(
            Exception::RecordLength as i32,
            format!("the record is too short for the list: its length is {most}"),
        )
    }

    fn next_record(&mut self) -> Result<(), Stop> {
        if self.reads {
            return if std::mem::replace(&mut self.needs_record, true) { Err(Stop::Record) } else { Ok(()) };
        }
        let (before, characters) = (self.out.len(), self.record.len());
        self.out.extend(self.record.drain(..));
        let (bytes, most) = match &mut self.target {
            Target::Internal { length, room, .. } => {
                let full = || {
                    let why = match before + *length {
                        0..=limits::TEXT_BYTES => "the internal file has no more records".to_owned(),
                        _ => format!("an internal file holds at most {} bytes", limits::TEXT_BYTES),
                    };
                    Fault::raised(Exception::NoSuchRecord as i32, why)
                };
                *room = room.checked_sub((*length).max(1)).ok_or_else(full)?;
                self.out.extend(repeat_n(' ', length.saturating_sub(characters)));
                self.column = 0;
                return Ok(());
            }
            Target::Direct { length, .. } => {
                self.out.extend(repeat_n(' ', length.saturating_sub(self.out.len() - before)));
                (self.out.len() - before, *length)
            }
            Target::Operator | Target::Sequential(_) => (self.out.len() - before, LONGEST_RECORD),
        };
        self.out.push('\n');
        (self.column, self.work) = (0, self.work + bytes + 1);
        if bytes > most { Err(Self::too_long(most).into()) } else { Ok(()) }
    }

    pub fn write(&mut self, item: Item<'_>) -> Result<(), Stop> {
        self.field.clear();
        match self.style {
            Some(Styling::Formatted) => {
                let field = self.next_field()?;
                self.edit(field, item)?;
                Ok(self.put_field()?)
            }
            Some(Styling::Listed) => self.write_listed(item),
            _ => Ok(self.write_bytes(item)?),
        }
    }

    /// `None` leaves the item as it is. Characters, of which the item has `length`, are left in `field`.
    pub fn read(&mut self, datum: Datum, is_second: bool, length: usize) -> Result<Option<Value>, Stop> {
        match self.style {
            _ if self.needs_record && !self.listed.has_more() => Err(Stop::Record),
            Some(Styling::Formatted) => {
                let field = self.next_field()?;
                Ok(Some(self.read_field(field, datum, length)?))
            }
            Some(Styling::Listed) => self.read_listed(datum, is_second),
            _ => Ok(Some(self.read_bytes(datum, length)?)),
        }
    }

    /// After the last item.
    pub fn finish(&mut self) -> Result<(), Stop> {
        if self.style == Some(Styling::Formatted) {
            self.advance(false)?;
        }
        match self.target {
            _ if self.reads && self.needs_record => Err(Stop::Record),
            _ if self.reads => Ok(()),
            _ if self.is_unformatted() => Ok(self.end_bytes()?),
            Target::Operator if self.cursor.prompts => {
                self.out.extend(self.record.drain(..));
                Ok(())
            }
            _ => self.next_record(),
        }
    }
}
