//! The value of a field of input.

use std::fmt::Write;
use std::iter::repeat;

use tactus_bytecode::format::Field;
use tactus_bytecode::{Datum, Exception};

use super::Transfer;
use super::editing::misfit;
use crate::{Fault, Text, Value};

pub(super) fn bad_input(text: &str, datum: Datum) -> Fault {
    Fault::raised(
        Exception::BadInput as i32,
        format!("the input `{:.40}` is not a value of the type {datum}", text.trim()),
    )
}

/// `text` has no blanks. Without a point its last `decimals` digits are the fraction, and without an exponent it is
/// divided by ten to the power `scale`.
fn real(text: &str, decimals: u16, scale: i32, work: &mut String) -> Option<()> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, rest) =
        unsigned.split_at(unsigned.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(unsigned.len()));
    let power = match rest.strip_prefix(['E', 'D', 'e', 'd']).unwrap_or(rest) {
        _ if rest.is_empty() => -scale,
        "" | "+" | "-" => return None,
        power => power.parse().ok()?,
    };
    let power = power.saturating_sub(if digits.contains('.') { 0 } else { decimals.into() });
    work.clear();
    write!(work, "{}0{digits}e{power}", if text.starts_with('-') { "-" } else { "" }).ok()
}

/// Of a number or a LOGICAL, from a text without blanks. An empty one is 0.
pub(super) fn value_of(text: &str, datum: Datum, field: Field, scale: i32, work: &mut String) -> Option<Value> {
    let decimals = field.digits.unwrap_or(0);
    let pattern = |radix: u32| u32::from_str_radix(text, radix).ok().map(|bits| Value::Int(bits as i32));
    match (datum, field.letter) {
        (Datum::Integer, _) if text.is_empty() => Some(Value::Int(0)),
        (Datum::Integer, 'B') => pattern(2),
        (Datum::Integer, 'O') => pattern(8),
        (Datum::Integer, 'Z') => pattern(16),
        (Datum::Integer, _) => text.parse().ok().map(Value::Int),
        (Datum::Logical, _) => match text.strip_prefix('.').unwrap_or(text).chars().next()? {
            'T' | 't' => Some(Value::Int(1)),
            'F' | 'f' => Some(Value::Int(0)),
            _ => None,
        },
        (Datum::Double, _) => {
            real(text, decimals, scale, work)?;
            work.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::Double)
        }
        _ => {
            real(text, decimals, scale, work)?;
            work.parse().ok().filter(|number: &f32| number.is_finite()).map(Value::Num)
        }
    }
}

impl Transfer {
    /// A record that is too short counts as filled up with blanks, which are never zeros.
    pub(super) fn read_field(&mut self, field: Field, datum: Datum, length: usize) -> Result<Value, Fault> {
        let letters = match datum {
            Datum::Integer => "IBOZG",
            Datum::Logical => "LG",
            Datum::Character => "AG",
            Datum::Real | Datum::Double | Datum::Complex => "FEDG",
        };
        if !letters.contains(field.letter) || (field.width == 0 && field.letter != 'A') {
            return Err(misfit(field, datum));
        }
        let width = if field.width == 0 { length } else { field.width.into() };
        let rest = self.record.get(self.column..).unwrap_or(&[]);
        let given = &rest[..width.min(rest.len())];
        self.field.clear();
        self.work += width;
        if datum == Datum::Character {
            self.field.extend(given.iter().copied().chain(repeat(' ')).take(width).skip(width.saturating_sub(length)));
            self.column = self.column.saturating_add(width);
            return Ok(Value::Text(Text::default()));
        }
        // People who type numbers end them with a comma.
        let comma = given.iter().position(|&c| c == ',').filter(|_| datum != Datum::Logical);
        let given = &given[..comma.unwrap_or(given.len())];
        self.column = self.column.saturating_add(comma.map_or(width, |comma| comma + 1));
        let zero = (self.cursor.blanks_are_zeros && datum != Datum::Logical).then_some('0');
        let is_blank = |c: &char| matches!(c, ' ' | '\t');
        self.field.extend(
            given.iter().copied().skip_while(is_blank).filter_map(|c| if is_blank(&c) { zero } else { Some(c) }),
        );
        // The blanks after a sign or an exponent's letter stand for a 0, as old decks have it.
        if datum != Datum::Logical
            && field.letter != 'Z'
            && given.last().is_some_and(is_blank)
            && self.field.ends_with(['+', '-', 'E', 'D'])
        {
            self.field.push('0');
        }
        let value = value_of(&self.field, datum, field, self.cursor.scale, &mut self.digits);
        value.ok_or_else(|| bad_input(&String::from_iter(given), datum))
    }
}
