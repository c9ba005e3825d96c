//! One transfer's work on the lines of a station. It changes nothing there, so a transfer that fails or must wait for
//! a line has not happened.

use std::collections::BTreeMap;

use tactus_bytecode::stations::{Control, Grid, Item, Order};
use tactus_bytecode::{Exception, limits};

use super::grid::{Place, outside};
use super::{Lines, MOST_BYTES, MOST_LINES};
use crate::library::fields::{Format, Mode};
use crate::library::scanning;
use crate::{ErrorCode, Fault};

/// So that a line of any characters can be read back.
const LONGEST_LINE: usize = limits::TEXT_BYTES / 4;

/// Why a transfer stops short.
pub(crate) enum Stop {
    Fault(Fault),
    /// It needs a line that has not come.
    Hungry,
}

impl<T: Into<Fault>> From<T> for Stop {
    fn from(fault: T) -> Stop {
        Stop::Fault(fault.into())
    }
}

pub(crate) fn too_large() -> Fault {
    let why = format!("a data station keeps at most {MOST_LINES} lines or items, and {} MiB", MOST_BYTES >> 20);
    Fault::new(ErrorCode::Limit, why)
}

pub(crate) enum Ink<'a> {
    /// It reads.
    None,
    /// All that goes to a stream or the end of a file; with `true`, a new page there is a form feed.
    Stream(&'a mut String, bool),
    /// The lines that it has written in a file that is kept whole, and the bytes that they add at most.
    Edits(BTreeMap<usize, String>, usize),
}

pub(crate) struct Paper<'a, 'b> {
    pub grid: Grid,
    /// If not, each item is a line of its own.
    pub is_text: bool,
    pub place: Place,
    pub lines: &'a Lines,
    pub ink: Ink<'b>,
}

impl<'a> Paper<'a, '_> {
    /// The line of the file that holds what is at a place.
    pub fn line_at(&self, place: Place) -> i64 {
        match self.is_text {
            true => place.line,
            false => place.line.saturating_mul(self.grid.width.unwrap_or(0).into()).saturating_add(place.column),
        }
    }

    fn go_to(&mut self, to: Place) -> Result<(), Fault> {
        let (from, items) = (self.place, self.line_at(to) - self.line_at(self.place));
        if !self.is_text && self.grid.width.is_none() && to.line != from.line {
            return Err(outside("the data station has no lines"));
        }
        self.place = to;
        let Ink::Stream(text, _) = &mut self.ink else { return Ok(()) };
        let mut fill = |with: char, count: i64| match usize::try_from(count) {
            Ok(count) if text.len().saturating_add(count) <= MOST_BYTES => {
                text.extend(std::iter::repeat_n(with, count));
                Ok(())
            }
            Ok(_) => Err(too_large()),
            Err(_) => Err(outside("a stream cannot go back")),
        };
        if !self.is_text {
            return fill('\n', items);
        }
        let mut column = from.column;
        fill('\n', items.min(0))?;
        for _ in 0..items {
            fill(
                ' ',
                self.grid.width.filter(|_| self.grid.pads).map_or(0, |width| (i64::from(width) - column).max(0)),
            )?;
            fill('\n', 1)?;
            column = 0;
        }
        fill(' ', to.column - column)
    }

    pub fn position(&mut self, format: Format) -> Result<(), Fault> {
        let (Ink::Stream(_, true), Control::Page, pages @ 1..) =
            (&self.ink, format.control, format.arguments[0].unwrap_or(1))
        else {
            return self.go_to(self.place.moved(&self.grid, format)?);
        };
        let next = self.grid.page.map(|_| self.place.moved(&self.grid, format)).transpose()?;
        self.end_line()?;
        if let Ink::Stream(text, _) = &mut self.ink {
            text.extend(std::iter::repeat_n('\x0c', (pages as usize).min(MOST_BYTES.saturating_sub(text.len()))));
        }
        self.place = next.unwrap_or(self.place);
        Ok(())
    }

    /// If any of it has been used.
    pub fn end_line(&mut self) -> Result<(), Fault> {
        let (grid, skip) =
            (Grid { is_bounded: false, ..self.grid }, Format { control: Control::Skip, arguments: [None; 3] });
        if self.place.column > 0 { self.go_to(self.place.moved(&grid, skip)?) } else { Ok(()) }
    }

    /// Goes to the next item, and gives how many follow it in its line.
    fn room(&mut self) -> Result<usize, Fault> {
        self.go_to(self.place.of_item(&self.grid)?)?;
        Ok(self.grid.width.map_or(usize::MAX, |width| (i64::from(width) - self.place.column).max(1) as usize))
    }

    /// Of text, or one whole item.
    fn put(&mut self, piece: &str, length: usize) -> Result<(), Fault> {
        let (number, column) = (self.line_at(self.place), self.place.column as usize);
        match &mut self.ink {
            Ink::Stream(text, _) if text.len() > MOST_BYTES => return Err(too_large()),
            Ink::Stream(text, _) => text.extend([piece, if self.is_text { "" } else { "\n" }]),
            Ink::Edits(edits, bytes) => {
                let at = usize::try_from(number).unwrap_or(usize::MAX);
                let line = edits.entry(at).or_insert_with(|| self.lines.get(number).map_or("", |it| it).to_owned());
                let before = line.len();
                if !self.is_text && piece.len() < limits::TEXT_BYTES {
                    piece.clone_into(line);
                } else if self.is_text && column.saturating_add(length) <= LONGEST_LINE {
                    line.extend(std::iter::repeat_n(' ', column.saturating_sub(line.chars().count())));
                    let byte = |at: usize| line.char_indices().nth(at).map_or(line.len(), |(byte, _)| byte);
                    line.replace_range(byte(column)..byte(column + length), piece);
                } else {
                    return Err(outside(format!("a line of a file has at most {LONGEST_LINE} characters")));
                }
                *bytes += line.len().saturating_sub(before);
                self.lines.has_room(at.saturating_add(1), *bytes).then_some(()).ok_or_else(too_large)?;
            }
            Ink::None => {}
        }
        self.place.column += length as i64;
        Ok(())
    }

    /// The end of a line in the text ends the station's line too.
    pub fn write_text(&mut self, text: &str) -> Result<(), Fault> {
        for (number, mut rest) in text.split('\n').enumerate() {
            if number > 0 {
                self.position(Format { control: Control::Skip, arguments: [None; 3] })?;
            }
            while !rest.is_empty() {
                let room = self.room()?;
                let (piece, after) = rest.split_at(rest.char_indices().nth(room).map_or(rest.len(), |(at, _)| at));
                self.put(piece, piece.chars().count())?;
                rest = after;
            }
        }
        Ok(())
    }

    pub fn write_item(&mut self, line: &str) -> Result<(), Fault> {
        self.room().and_then(|_| self.put(line, 1))
    }

    fn line(&self) -> Result<&'a str, Stop> {
        match self.lines.get(self.line_at(self.place)) {
            Some(line) => Ok(line),
            None if self.lines.are_all => Err(Exception::EndOfFile.into()),
            None => Err(Stop::Hungry),
        }
    }

    /// What is left of the line.
    fn rest(&self) -> Result<&'a str, Stop> {
        let line = self.line()?;
        Ok(line.char_indices().nth(self.place.column as usize).map_or("", |(at, _)| &line[at..]))
    }

    fn next_line(&mut self) -> Result<(), Fault> {
        self.place.column = self.place.column.max(1);
        self.end_line()
    }

    /// Where lines come one by one, a transfer does not begin with the blanks after the end of the last.
    pub fn leave_used_line(&mut self) -> Result<(), Fault> {
        let is_used = self.place.column > 0 && self.rest().is_ok_and(|rest| rest.trim_end().is_empty());
        if is_used && self.grid.order == Order::Forward { self.end_line() } else { Ok(()) }
    }

    /// A line that is too short has blanks for the rest.
    pub fn read_text(&mut self, field: &mut String, mut length: usize) -> Result<(), Stop> {
        while length > 0 {
            let count = self.room()?.min(length);
            field.extend(self.rest()?.chars().chain(std::iter::repeat(' ')).take(count));
            (self.place.column, length) = (self.place.column + count as i64, length - count);
        }
        Ok(())
    }

    /// The next value, wherever it is: a word, a duration, or a text up to a comma.
    pub fn read_listed(&mut self, field: &mut String, mode: Mode) -> Result<(), Stop> {
        for _ in 0..=self.lines.kept.len() {
            let rest = self.rest()?;
            let value = rest.trim_start().strip_prefix(',').unwrap_or(rest).trim_start();
            if value.is_empty() {
                self.next_line()?;
                continue;
            }
            let up_to = |ends: &[char]| value.find(ends).unwrap_or(value.len());
            let length = match mode.item {
                Item::Characters => {
                    value.char_indices().nth(mode.size as usize).map_or(usize::MAX, |(at, _)| at).min(up_to(&[',']))
                }
                Item::Duration if let Some((_, length)) = scanning::duration(value) => length,
                _ => up_to(&[' ', '\t', ',']),
            };
            field.push_str(&value[..length]);
            self.place.column += rest[..rest.len() - value.len() + length].chars().count() as i64;
            return Ok(());
        }
        self.line().and(Err(Exception::EndOfFile.into()))
    }

    pub fn read_item(&mut self) -> Result<&'a str, Stop> {
        self.room()?;
        let line = self.line()?;
        self.place.column += 1;
        Ok(line)
    }
}
