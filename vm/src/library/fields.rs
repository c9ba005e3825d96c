//! Values as the fields of a data station show them.

use std::fmt::Write;
use std::io::Write as _;

use tactus_bytecode::stations::{Control, Item};
use tactus_bytecode::{Exception, limits};

use super::input;
use crate::{Fault, Value};

/// Of a time.
const MOST_DECIMALS: i32 = 9;

/// One control of a transfer, with the arguments that it was given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub control: Control,
    pub arguments: [Option<i32>; 3],
}

/// An item's type, with its precision or length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    pub item: Item,
    pub size: u32,
}

impl Format {
    pub const LIST: Format = Format { control: Control::List, arguments: [None; 3] };

    /// Bits in a digit.
    pub fn bits(self) -> u32 {
        (self.control as u32).saturating_sub(Control::Binary as u32).min(3) + 1
    }

    pub fn check(self, mode: Mode) -> Result<(), Fault> {
        let is_sane = |&size: &i32| (0..=limits::TEXT_BYTES as i32).contains(&size);
        let why = match self.arguments {
            _ if !self.control.fits(mode.item) => format!("the format {} is not for {}", self.control, mode.item),
            [width, decimals, _] if !width.iter().chain(&decimals).all(is_sane) => {
                format!("the format {} is given a size that is not from 0 to {}", self.control, limits::TEXT_BYTES)
            }
            _ => return Ok(()),
        };
        Err(Fault::raised(Exception::FieldOverflow as i32, why))
    }
}

pub(crate) fn whole_of(value: &Value) -> i64 {
    match *value {
        Value::Long(whole) => whole,
        Value::Int(whole) => whole.into(),
        _ => 0,
    }
}

/// A number as `0.digits` times a power of ten. A DOUBLE has the fewest digits that read back the same, so it is rounded
/// as the person who typed it would round it.
struct Decimal {
    is_negative: bool,
    digits: [u8; 20],
    len: usize,
    power: i32,
}

impl Decimal {
    fn of(value: &Value) -> Decimal {
        let mut buffer = [b' '; 32];
        _ = match value {
            Value::Double(number) => write!(&mut buffer[..], "{number:e}"),
            other => write!(&mut buffer[..], "{:e}", whole_of(other)),
        };
        let (mantissa, power) =
            str::from_utf8(&buffer).ok().and_then(|it| it.trim_end().split_once('e')).unwrap_or(("0", "0"));
        let mut decimal = Decimal { is_negative: mantissa.starts_with('-'), digits: [0; 20], len: 0, power: 0 };
        for (place, digit) in
            decimal.digits.iter_mut().zip(mantissa.trim_end_matches('0').bytes().filter(u8::is_ascii_digit))
        {
            (*place, decimal.len) = (digit - b'0', decimal.len + 1);
        }
        Decimal { power: power.parse().unwrap_or(0) + 1, ..decimal }
    }

    /// Halves go away from zero.
    fn keep(&mut self, count: i32, rounds: bool) {
        let goes_up = rounds && self.digit(count) >= '5';
        self.len = self.len.min(count.max(0) as usize);
        if goes_up {
            self.len = self.digits[..self.len].iter().rposition(|&digit| digit < 9).map_or(0, |last| last + 1);
            match self.len {
                0 => (self.digits[0], self.len, self.power) = (1, 1, self.power + 1),
                len => self.digits[len - 1] += 1,
            }
        }
    }

    /// From 0.
    fn digit(&self, place: i32) -> char {
        usize::try_from(place)
            .ok()
            .and_then(|place| self.digits[..self.len].get(place))
            .map_or('0', |&it| (b'0' + it).into())
    }

    /// The digits from `first` on, with the point after those up to `point`.
    fn write(&self, text: &mut String, first: i32, point: i32, decimals: i32) {
        text.push_str(if self.is_negative && self.len > 0 { "-" } else { "" });
        text.extend((first..point).map(|place| self.digit(place)));
        text.push_str(if decimals > 0 { "." } else { "" });
        text.extend((point..point + decimals).map(|place| self.digit(place)));
    }
}

fn fixed(text: &mut String, value: &Value, decimals: i32, scale: i32) {
    let mut decimal = Decimal::of(value);
    decimal.power = if decimal.len == 0 { 0 } else { decimal.power + scale.clamp(-9_999, 9_999) };
    decimal.keep(decimal.power + decimals, true);
    decimal.write(text, (decimal.power - 1).min(0), decimal.power, decimals);
}

fn exponential(text: &mut String, value: &Value, decimals: i32, digits: i32, rounds: bool) {
    let (mut decimal, before) = (Decimal::of(value), digits - decimals);
    decimal.keep(digits, rounds);
    decimal.write(text, 0, before, decimals);
    _ = write!(text, "E{:+03}", if decimal.len == 0 { 0 } else { decimal.power - before });
}

fn time(text: &mut String, seconds: f64, decimals: i32, is_of_day: bool) {
    let places = decimals.min(MOST_DECIMALS) as u32;
    let unit = 10_u128.pow(places);
    let ticks = (seconds.abs() * unit as f64).round() as u128;
    let (whole, fraction) = (ticks / unit, ticks % unit);
    let (hours, minutes, rest) = (whole / 3_600, whole / 60 % 60, whole % 60);
    _ = match is_of_day {
        true => write!(text, "{}:{minutes:02}:{rest:02}", hours % 24),
        false => {
            write!(text, "{}{hours} HRS {minutes:02} MIN {rest:02}", if seconds < 0.0 && ticks > 0 { "-" } else { "" })
        }
    };
    if decimals > 0 {
        _ = write!(
            text,
            ".{fraction:0places$}{:0<more$}",
            "",
            places = places as usize,
            more = decimals as usize - places as usize
        );
    }
    text.push_str(if is_of_day { "" } else { " SEC" });
}

/// The leftmost bit comes first, and the last digit is filled up with zeros.
fn bits(text: &mut String, value: &Value, size: u32, each: u32, width: Option<i32>) {
    let (size, pattern) = (size.clamp(1, 64), whole_of(value) as u64);
    let left = u128::from(pattern) << (128 - size);
    let digits = (0..size.div_ceil(each)).map(|at| (left << (at * each) >> (128 - each)) as u32);
    let digits = digits.map(|digit| char::from_digit(digit, 16).unwrap_or('0').to_ascii_uppercase());
    let width = width.map_or(size.div_ceil(each) as usize, |width| width as usize);
    text.extend(digits.chain(std::iter::repeat(if each == 1 { '0' } else { ' ' })).take(width));
}

/// The format that LIST stands for.
fn listed(Mode { item, size }: Mode) -> Format {
    let digits = (size.min(64) * 100 / 332) as i32;
    let (control, arguments) = match item {
        Item::Whole => (Control::Fixed, [Some(digits + 2), None, None]),
        Item::Real => (Control::RoundedExponent, [Some(digits.max(6) + 3), Some(digits.max(6) - 4), None]),
        Item::Characters => (Control::Characters, [None; 3]),
        Item::Bits => (Control::Binary, [None; 3]),
        Item::Clock => (Control::Clock, [Some(8), None, None]),
        Item::Duration => (Control::Duration, [Some(20), None, None]),
    };
    Format { control, arguments }
}

/// Into `text`, which is empty. The format has been checked.
pub(crate) fn show(text: &mut String, given: Format, mode: Mode, value: &Value) -> Result<(), Fault> {
    let format = if given.control == Control::List { listed(mode) } else { given };
    let [width, decimals, third] = format.arguments;
    let (room, decimals) = (width.unwrap_or(0) as usize, decimals.unwrap_or(0));
    let mut least = 0;
    match format.control {
        _ if width == Some(0) => return Ok(()),
        Control::Fixed if room < decimals as usize => text.extend(std::iter::repeat_n('*', room)),
        Control::Fixed => fixed(text, value, decimals, third.unwrap_or(0)),
        Control::Exponent | Control::RoundedExponent => {
            let digits = third.unwrap_or(decimals + 1).clamp(decimals.max(1), limits::TEXT_BYTES as i32 + 1);
            exponential(text, value, decimals, digits, format.control == Control::RoundedExponent);
            least = "1.0E+00".len() + usize::from(text.starts_with('-'));
        }
        Control::Clock | Control::Duration => time(text, value.number()?, decimals, format.control == Control::Clock),
        Control::Characters => {
            let Value::Text(given) = value else { return Err(value.mismatch("a text")) };
            let size = (mode.size as usize).min(limits::TEXT_BYTES);
            let padded = given.chars().take(size).chain(std::iter::repeat(' '));
            text.extend(padded.take(width.map_or(size, |_| room)));
            return Ok(());
        }
        _ => {
            bits(text, value, mode.size, format.bits(), width);
            return Ok(());
        }
    }
    // A duration that is too long for its field does without the zeros that it starts with.
    for zeros in ["0 HRS ", "00 MIN ", "0"].into_iter().filter(|_| format.control == Control::Duration) {
        let start = usize::from(text.starts_with('-'));
        let is_spare =
            text[start..].strip_prefix(zeros).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        if is_spare && (text.len() > room || (zeros == "0" && !text.contains("HRS"))) {
            text.drain(start..start + zeros.len());
        }
    }
    let length = text.len();
    if length.max(least) > room && given.control != Control::List {
        let why = format!("{text:.40} does not fit the {room} places of its format {}", format.control);
        return Err(Fault::raised(Exception::FieldOverflow as i32, why));
    }
    text.extend(std::iter::repeat_n(' ', room.saturating_sub(length)));
    text.extend_from_within(..length);
    text.drain(..length);
    Ok(())
}

/// As one of the values of a line of CSV, which reads back the same.
pub(crate) fn record(text: &mut String, mode: Mode, value: &Value) -> Result<(), Fault> {
    match value {
        _ if mode.item == Item::Bits => bits(text, value, mode.size, 1, None),
        Value::Long(whole) => _ = write!(text, "{whole}"),
        other => input::quote(text, other)?,
    }
    Ok(())
}
