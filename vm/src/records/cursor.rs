//! Format control: works through a format to the descriptor of the next item.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Exception;
use tactus_bytecode::format::{self, Edit, Field, Mistake};

use super::{Stop, Transfer};
use crate::{Fault, Text};

/// Descriptors and characters between two items. Nested counts could otherwise keep a beat for ever.
const MOST_WORK: usize = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Cursor {
    text: Text,
    at: usize,
    /// Of each group that it is in: where that begins, and how many more times it is gone through.
    groups: Vec<(usize, u32)>,
    /// Where it goes on if there are items left at the end.
    again: usize,
    has_had_item: bool,
    /// The descriptor that is being repeated, or with none a slash; and how many more times.
    repeated: (Option<Field>, u32),
    pub scale: i32,
    pub plus: bool,
    pub blanks_are_zeros: bool,
    pub prompts: bool,
}

fn wrong(text: &str, (at, why): Mistake) -> Fault {
    let column = text.get(..at).map_or(at, |before| before.chars().count()) + 1;
    Fault::raised(
        Exception::BadFormat as i32,
        format!("character {column} of the format {:.60}: {why}", text.trim_end()),
    )
}

impl Cursor {
    pub fn clear(&mut self) {
        self.groups.clear();
        *self = Cursor { groups: std::mem::take(&mut self.groups), ..Cursor::default() };
    }

    pub fn begin(&mut self, text: Text, blanks_are_zeros: bool) -> Result<(), Fault> {
        format::check(&text).map_err(|mistake| wrong(&text, mistake))?;
        self.at = text.find('(').unwrap_or(0) + 1;
        (self.text, self.again, self.blanks_are_zeros) = (text, self.at, blanks_are_zeros);
        Ok(())
    }
}

impl Transfer {
    pub(super) fn next_field(&mut self) -> Result<Field, Stop> {
        Ok(self.advance(true)?.unwrap_or_default())
    }

    fn literal(&mut self, text: &str, quote: Option<char>) -> Result<(), Fault> {
        if self.reads {
            return Err(Fault::raised(Exception::BadFormat as i32, "a format for input cannot hold a text"));
        }
        let mut is_second = false;
        self.put(text.chars().filter(|&character| {
            is_second ^= Some(character) == quote;
            is_second || Some(character) != quote
        }))
    }

    /// With no item, it ends at the next descriptor that wants one, at a colon or at the end, and can be asked again.
    pub(super) fn advance(&mut self, has_item: bool) -> Result<Option<Field>, Stop> {
        let (text, most) = (self.cursor.text.clone(), self.work + MOST_WORK);
        while self.work < most {
            self.work += 1;
            match self.cursor.repeated {
                _ if self.needs_record => return Err(Stop::Record),
                (_, 0) => {}
                (Some(_), _) if !has_item => return Ok(None),
                (field, _) => {
                    self.cursor.repeated.1 -= 1;
                    if field.is_some() {
                        self.cursor.has_had_item = true;
                        return Ok(field);
                    }
                    self.next_record()?;
                    continue;
                }
            }
            let (start, cursor) = (self.cursor.at, &mut self.cursor);
            let (edit, after) = format::next(&text, start).map_err(|mistake| wrong(&text, mistake))?;
            if !has_item && (edit == Edit::Colon || (edit == Edit::Close && cursor.groups.is_empty())) {
                return Ok(None);
            }
            cursor.at = after;
            match edit {
                Edit::Open(times) => {
                    cursor.again = if cursor.groups.is_empty() { start } else { cursor.again };
                    cursor.groups.push((after, times - 1));
                }
                Edit::Close => match cursor.groups.pop() {
                    Some((_, 0)) => {}
                    Some((first, left)) => {
                        cursor.groups.push((first, left - 1));
                        cursor.at = first;
                    }
                    None if std::mem::take(&mut cursor.has_had_item) => {
                        cursor.at = cursor.again;
                        self.next_record()?;
                    }
                    None => {
                        return Err(wrong(&text, (start, "there are items left, and no descriptor for them")).into());
                    }
                },
                Edit::Data(times, field) => cursor.repeated = (Some(field), times),
                Edit::Slash(times) => cursor.repeated = (None, times),
                Edit::Literal(range, quote) => self.literal(&text[range], quote)?,
                Edit::Colon => {}
                Edit::Tab(column) => self.column = column as usize - 1,
                Edit::Move(by) => self.column = self.column.saturating_add_signed(by as isize),
                Edit::Scale(scale) => cursor.scale = scale,
                Edit::Plus(plus) => cursor.plus = plus,
                Edit::BlanksAreZeros(zeros) => cursor.blanks_are_zeros = zeros,
                Edit::Prompt => cursor.prompts = true,
            }
        }
        Err(wrong(&text, (self.cursor.at, "its counts are too large")).into())
    }
}
