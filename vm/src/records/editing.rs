//! An item as its edit descriptor shows it. A number is rounded from its exact value, and a zero has no sign.

use std::fmt::Write;
use std::iter::repeat_n;

use tactus_bytecode::format::Field;
use tactus_bytecode::{Datum, Exception};

use super::{Item, Transfer};
use crate::Fault;

pub(super) fn misfit(field: Field, datum: Datum) -> Fault {
    Fault::raised(
        Exception::ItemAndFormat as i32,
        format!("the edit descriptor {} is not for an item that is {datum}", field.letter),
    )
}

/// Right-aligns `text` in `width`, or fills that with stars. A width of 0 is as much as it needs.
pub(super) fn align(text: &mut String, width: usize) {
    if text.len() > width && width > 0 {
        text.clear();
        return text.extend(repeat_n('*', width));
    }
    let length = text.len();
    text.extend(repeat_n(' ', width.saturating_sub(length)));
    text.extend_from_within(..length);
    text.drain(..length);
}

impl Transfer {
    fn sign(&mut self, is_negative: bool) {
        self.field.extend(if is_negative { Some('-') } else { self.cursor.plus.then_some('+') });
    }

    /// Leaves the first digits of a number in `digits`, and gives the power of ten that `0.digits` is to be scaled by.
    fn significant(&mut self, number: f64, count: usize) -> i32 {
        self.digits.clear();
        _ = write!(self.digits, "{:.*e}", count.max(1) - 1, number.abs());
        let end = self.digits.find('e').unwrap_or(0);
        let power: i32 = self.digits[end + 1..].parse().unwrap_or(0);
        self.digits.truncate(end);
        self.digits.retain(|digit| digit != '.');
        if number == 0.0 { 0 } else { power + 1 }
    }

    /// The zero before the point is there only if there is room.
    fn fit(&mut self, width: usize) {
        let start = usize::from(self.field.starts_with(['-', '+']));
        if self.field[start..].starts_with('.')
            && (self.field.len() < width || width == 0 || self.field.len() == start + 1)
        {
            self.field.insert(start, '0');
        }
        align(&mut self.field, width);
    }

    fn fixed(&mut self, number: f64, width: usize, decimals: usize, scale: i32) {
        self.digits.clear();
        _ = match decimals.checked_add_signed(scale as isize) {
            Some(places) => write!(self.digits, "{:.*}", places, number.abs()),
            None => write!(self.digits, "{:.0}", number.abs() / 10_f64.powi(-scale - decimals as i32)),
        };
        self.digits.retain(|digit| digit != '.');
        self.sign(number < 0.0 && self.digits.contains(|digit| digit != '0'));
        let digits = self.digits.trim_start_matches('0');
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        _ = write!(self.field, "{whole}.{fraction:0>decimals$}");
        self.fit(width);
    }

    pub(super) fn exponential(&mut self, number: f64, field: Field, scale: i32) -> Result<(), Fault> {
        let (width, decimals) = (usize::from(field.width), i32::from(field.digits.unwrap_or(0)));
        if scale <= -decimals || scale > decimals + 1 {
            let why = format!("the scale factor {scale} does not go with {decimals} digits after the point");
            return Err(Fault::raised(Exception::BadFormat as i32, why));
        }
        let power = self.significant(number, (decimals + scale.min(1)) as usize);
        let power = if number == 0.0 { 0 } else { power - scale };
        self.sign(number < 0.0);
        let (whole, fraction) = self.digits.split_at(scale.max(0) as usize);
        _ = write!(self.field, "{whole}.{:0>zeros$}{fraction}", "", zeros = (-scale).max(0) as usize);
        let (letter, needed) =
            (if field.letter == 'D' { 'D' } else { 'E' }, power.unsigned_abs().checked_ilog10().unwrap_or(0) + 1);
        _ = match field.exponent.map(u32::from) {
            Some(digits) if needed <= digits => {
                write!(self.field, "{letter}{power:+0size$}", size = digits as usize + 1)
            }
            None if needed <= 2 => write!(self.field, "{letter}{power:+03}"),
            None if needed == 3 => write!(self.field, "{power:+04}"),
            _ => write!(self.field, "{:*>width$}", ""),
        };
        self.fit(width);
        Ok(())
    }

    /// As F if the number is from 0.1 up to what its digits can show, and otherwise not at all. Says whether it was.
    pub(super) fn general(&mut self, number: f64, field: Field) -> bool {
        let (digits, blanks) =
            (usize::from(field.digits.unwrap_or(0)), field.exponent.map_or(4, |it| usize::from(it) + 2));
        let power = if number == 0.0 { 1 } else { self.significant(number, digits) };
        let Some(decimals) = usize::try_from(power).ok().and_then(|power| digits.checked_sub(power)) else {
            return false;
        };
        self.fixed(number, 0, decimals, 0);
        let (width, start) = (usize::from(field.width), usize::from(self.field.starts_with(['-', '+'])));
        self.field.extend(repeat_n(' ', blanks));
        if width > 0 && self.field.len() > width && decimals > 0 && self.field[start..].starts_with('0') {
            self.field.remove(start);
        }
        align(&mut self.field, width);
        true
    }

    pub(super) fn not_finite(&mut self, number: f64, width: usize) {
        self.field.push_str(if number.is_nan() {
            "NaN"
        } else if number < 0.0 {
            "-Inf"
        } else {
            "Inf"
        });
        align(&mut self.field, width);
    }

    fn real(&mut self, number: f64, field: Field) -> Result<(), Fault> {
        match field.letter {
            _ if !number.is_finite() => self.not_finite(number, field.width.into()),
            'F' => self.fixed(number, field.width.into(), field.digits.unwrap_or(0).into(), self.cursor.scale),
            'G' if number != 0.0 && self.general(number, field) => {}
            _ => self.exponential(number, field, self.cursor.scale)?,
        }
        Ok(())
    }

    fn whole(&mut self, number: i32, field: Field) {
        let least = usize::from(field.digits.filter(|_| field.letter != 'G').unwrap_or(1));
        _ = match field.letter {
            _ if number == 0 && least == 0 => Ok(()),
            'B' => write!(self.field, "{number:0least$b}"),
            'O' => write!(self.field, "{number:0least$o}"),
            'Z' => write!(self.field, "{number:0least$X}"),
            _ => {
                self.sign(number < 0);
                write!(self.field, "{:0least$}", number.unsigned_abs())
            }
        };
        align(&mut self.field, field.width.into());
    }

    /// Into `field`, which is empty.
    pub(super) fn edit(&mut self, field: Field, item: Item<'_>) -> Result<(), Fault> {
        let width = usize::from(field.width);
        match (field.letter, item) {
            ('I' | 'B' | 'O' | 'Z' | 'G', Item::Whole(number)) => self.whole(number, field),
            ('F' | 'E' | 'D' | 'G', Item::Real(number) | Item::Part(number, _)) => self.real(number.into(), field)?,
            ('F' | 'E' | 'D' | 'G', Item::Double(number)) => self.real(number, field)?,
            ('L' | 'G', Item::Logical(is_true)) => {
                _ = write!(self.field, "{:>width$}", if is_true { 'T' } else { 'F' })
            }
            ('A', Item::Characters(text)) if width == 0 => self.field.push_str(text),
            ('A' | 'G', Item::Characters(text)) => _ = write!(self.field, "{text:>width$.width$}"),
            _ => return Err(misfit(field, item.datum())),
        }
        Ok(())
    }
}
