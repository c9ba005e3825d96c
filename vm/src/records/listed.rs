//! List-directed input and output.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use tactus_bytecode::format::Field;
use tactus_bytecode::{Datum, Exception, limits};

use super::editing::align;
use super::reading::{bad_input, value_of};
use super::{Item, Stop, Target, Transfer};
use crate::{Text, Value};

/// A line that has come to this length ends before its next item.
const MARGIN: usize = 1_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Listed {
    /// The last constant, or none for a null value; and for how many more items.
    value: Option<String>,
    left: u32,
    is_quoted: bool,
    /// What ends the constant that goes on in the next record.
    open: Option<char>,
    /// A comma now belongs to the value before it.
    after_value: bool,
    /// By a slash.
    has_ended: bool,
    /// The other part of a COMPLEX.
    part: Option<f32>,
    after_characters: bool,
}

impl Listed {
    /// Whether the next item needs no record.
    pub fn has_more(&self) -> bool {
        self.has_ended || (self.left > 0 && self.open.is_none())
    }
}

fn is_separator(c: char) -> bool {
    matches!(c, ' ' | '\t' | ',' | '/')
}

impl Transfer {
    /// With all the digits that tell it from its neighbours.
    fn show_real(&mut self, number: f64, width: u16, digits: u16, exponent: u16) -> Result<(), Stop> {
        let field = Field { letter: 'E', width, digits: Some(digits), exponent: Some(exponent) };
        if !number.is_finite() {
            self.not_finite(number, width.into());
        } else if !self.general(number, field) {
            self.exponential(number, Field { digits: Some(digits - 1), ..field }, 1)?;
        }
        Ok(())
    }

    pub(super) fn write_listed(&mut self, item: Item<'_>) -> Result<(), Stop> {
        match item {
            Item::Whole(number) => _ = write!(self.field, "{number:11}"),
            Item::Logical(is_true) => self.field.push(if is_true { 'T' } else { 'F' }),
            Item::Real(number) => self.show_real(number.into(), 16, 9, 2)?,
            Item::Double(number) => self.show_real(number, 25, 17, 3)?,
            Item::Characters(text) => self.field.push_str(text),
            Item::Part(real, false) => {
                self.listed.part = Some(real);
                return Ok(());
            }
            Item::Part(imaginary, true) => {
                let mut both = String::new();
                for (before, part) in [('(', self.listed.part.unwrap_or(0.0)), (',', imaginary)] {
                    self.show_real(part.into(), 0, 9, 2)?;
                    _ = write!(both, "{before}{}", self.field.trim_end());
                    self.field.clear();
                }
                _ = write!(self.field, "{both})");
                align(&mut self.field, 35);
            }
        }
        let is_text = matches!(item, Item::Characters(_));
        if self.column >= MARGIN && !matches!(self.target, Target::Internal { .. }) {
            self.next_record()?;
        }
        if !(std::mem::replace(&mut self.listed.after_characters, is_text) && is_text) || self.column == 0 {
            self.put(" ".chars())?;
        }
        Ok(self.put_field()?)
    }

    fn peek(&self) -> Option<char> {
        self.record.get(self.column).copied()
    }

    fn line_has_ended(&mut self) -> Stop {
        self.needs_record = true;
        Stop::Record
    }

    /// At the first character of a value, with its count if it has one.
    fn begin_value(&mut self, datum: Datum) -> Result<(), Stop> {
        let rest = self.record.get(self.column..).unwrap_or(&[]);
        let digits = rest.iter().take_while(|c| c.is_ascii_digit()).count();
        self.listed.left = 1;
        if digits > 0 && rest.get(digits) == Some(&'*') {
            let count = String::from_iter(&rest[..digits]);
            self.listed.left =
                count.parse().ok().filter(|&it| it > 0).ok_or_else(|| bad_input(&(count + "*"), datum))?;
            self.column += digits + 1;
        }
        let first = self.peek().filter(|&c| !is_separator(c));
        let listed = &mut self.listed;
        (listed.value, listed.after_value) = (first.map(|_| String::new()), true);
        listed.is_quoted = matches!(first, Some('\'' | '"'));
        if listed.is_quoted {
            (listed.open, self.column) = (first, self.column + 1);
        } else if first == Some('(') && datum != Datum::Character {
            listed.open = Some(')');
        } else if let Some(value) = &mut listed.value {
            let plain = self.record[self.column..].iter().take_while(|&&c| !is_separator(c));
            self.column += plain.map(|&c| value.push(c)).count();
        }
        Ok(())
    }

    fn next_value(&mut self, datum: Datum) -> Result<(), Stop> {
        while !self.listed.has_more() {
            let next = self.peek().ok_or_else(|| self.line_has_ended())?;
            self.column += 1;
            match (self.listed.open, next) {
                (Some(end), _) => {
                    let is_doubled = self.listed.is_quoted && next == end && self.peek() == Some(end);
                    self.column += usize::from(is_doubled);
                    self.listed.open.take_if(|_| next == end && !is_doubled);
                    let value = self.listed.value.get_or_insert_default();
                    value.extend((next != end || is_doubled || !self.listed.is_quoted).then_some(next));
                    (value.len() <= limits::TEXT_BYTES).then_some(()).ok_or(Exception::TextOverflow)?;
                }
                (None, ' ' | '\t') => {}
                (None, '/') => self.listed.has_ended = true,
                (None, ',') if std::mem::take(&mut self.listed.after_value) => {}
                (None, ',') => (self.listed.value, self.listed.left) = (None, 1),
                (None, _) => {
                    self.column -= 1;
                    self.begin_value(datum)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn read_listed(&mut self, datum: Datum, is_second: bool) -> Result<Option<Value>, Stop> {
        if is_second {
            return Ok(self.listed.part.take().map(Value::Num));
        }
        self.next_value(datum)?;
        self.listed.left = self.listed.left.saturating_sub(1);
        let Some(text) = self.listed.value.as_deref().filter(|_| !self.listed.has_ended) else { return Ok(None) };
        // In a field of its own, a sign or a point alone would be 0.
        let mut plain = |text: &str| {
            let digits = text.trim_start_matches(['+', '-', '.']);
            (datum == Datum::Logical || digits.starts_with(|c: char| c.is_ascii_digit())).then_some(())?;
            value_of(text, datum, Field::default(), 0, &mut self.digits)
        };
        let value = match datum {
            Datum::Character => {
                text.clone_into(&mut self.field);
                Some(Value::Text(Text::default()))
            }
            _ if self.listed.is_quoted => None,
            Datum::Complex => {
                let parts = text.strip_prefix('(').and_then(|it| it.strip_suffix(')')?.split_once(','));
                parts.and_then(|(real, imaginary)| {
                    self.listed.part = Some(plain(imaginary.trim())?.number().ok()? as f32);
                    plain(real.trim())
                })
            }
            _ => plain(text),
        };
        Ok(Some(value.ok_or_else(|| bad_input(text, datum))?))
    }
}
