//! The values that the fields of a data station hold.

use std::fmt::Write;

use tactus_bytecode::stations::{Control, Item};
use tactus_bytecode::{Exception, nearest_whole};

use super::fields::{Format, Mode};
use super::{excerpt, input};
use crate::{Fault, Value};

/// FIXED and BIT are INTs up to this size.
const NARROW: u32 = 31;

impl Mode {
    /// A FIXED that is within its precision, or a BIT that is within its length.
    pub fn whole(self, whole: i64) -> Option<Value> {
        let rest = if self.item == Item::Bits {
            (whole as u64).checked_shr(self.size).unwrap_or(0) as i64
        } else {
            whole >> self.size.min(63)
        };
        let fits = rest == 0 || (rest == -1 && self.item == Item::Whole);
        fits.then_some(if self.size <= NARROW { Value::Int(whole as i32) } else { Value::Long(whole) })
    }

    /// Rounded, if it must be whole.
    pub fn number(self, number: f64) -> Option<Value> {
        match self.item {
            _ if !number.is_finite() => None,
            Item::Whole | Item::Bits if number.abs() >= i64::MAX as f64 => None,
            Item::Whole | Item::Bits => self.whole((nearest_whole(number.abs()).copysign(number)) as i64),
            Item::Clock => Some(Value::Double(number.rem_euclid(86_400.0))),
            Item::Real | Item::Duration => Some(Value::Double(number)),
            Item::Characters => None,
        }
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn unsigned(text: &str) -> Option<f64> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

/// With no point in it, its last `decimals` digits are those after one.
fn number(field: &mut String, mode: Mode, has_exponent: bool, decimals: i32, scale: i32) -> Option<Value> {
    let text = field.trim();
    let (mantissa, exponent) = text.split_once(['E', 'e']).filter(|_| has_exponent).unwrap_or((text, "0"));
    let digits = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let implied = if digits.contains('.') { 0 } else { decimals };
    let power = i64::from(exponent.parse::<i32>().ok()?) + i64::from(scale) - i64::from(implied);
    match mantissa.parse() {
        _ if mantissa.is_empty() => return mode.number(0.0),
        Ok(whole) if power == 0 && mode.item == Item::Whole => return mode.whole(whole),
        _ => (is_digits(before) && is_digits(after)).then_some(())?,
    }
    let (start, length, end) = (field.len() - field.trim_start().len(), mantissa.len(), field.len());
    field.extend_from_within(start..start + length);
    _ = write!(field, "e{power}");
    let number = field[end..].parse().ok();
    field.truncate(end);
    mode.number(number?)
}

fn clock(text: &str) -> Option<f64> {
    let mut parts = text.split(':').map(str::trim);
    let mut whole = || parts.next().filter(|part| is_digits(part)).and_then(unsigned);
    let (hours, minutes, seconds) = (whole()?, whole()?, unsigned(parts.next()?)?);
    (minutes < 60.0 && seconds < 60.0 && parts.next().is_none()).then_some((hours * 60.0 + minutes) * 60.0 + seconds)
}

/// The duration at the start of a text, and its length in bytes.
pub(crate) fn duration(text: &str) -> Option<(f64, usize)> {
    let signed = text.trim_start();
    let (mut rest, mut seconds) = (signed.strip_prefix(['+', '-']).unwrap_or(signed), None);
    for (name, unit) in [("HRS", 3_600.0), ("MIN", 60.0), ("SEC", 1.0)] {
        let found = rest
            .trim_start()
            .split_once(' ')
            .and_then(|(count, after)| Some((unsigned(count)?, after.trim_start().strip_prefix(name)?)));
        if let Some((count, after)) = found {
            (seconds, rest) = (Some(seconds.unwrap_or(0.0) + count * unit), after);
        }
    }
    Some((if signed.starts_with('-') { -seconds? } else { seconds? }, text.len() - rest.len()))
}

/// The first digit holds the leftmost bits.
fn bits(text: &str, size: u32, each: u32) -> Option<i64> {
    let mut left: u128 = 0;
    for (at, digit) in (1..).zip(text.chars()) {
        left |= u128::from(digit.to_digit(1 << each)?).checked_shl(128_u32.wrapping_sub(at * each)).unwrap_or(0);
    }
    Some((left >> (128 - size.clamp(1, 64))) as i64)
}

/// The format has been checked.
pub(crate) fn scan(field: &mut String, format: Format, mode: Mode) -> Result<Value, Fault> {
    let ([_, decimals, third], text) = (format.arguments, field.trim());
    let value = match (mode.item, format.control) {
        (Item::Characters, _) => {
            let kept = field.char_indices().nth(mode.size as usize).map_or(field.len(), |(at, _)| at);
            Some(Value::Text(field[..kept].trim_end_matches(' ').into()))
        }
        (Item::Bits, Control::List) => bits(text, mode.size, 1).and_then(|bits| mode.whole(bits)),
        (Item::Bits, _) => bits(text, mode.size, format.bits()).and_then(|bits| mode.whole(bits)),
        (Item::Clock, _) => clock(text).and_then(|seconds| mode.number(seconds)),
        (Item::Duration, _) => {
            duration(text).filter(|&(_, used)| used == text.len()).and_then(|(it, _)| mode.number(it))
        }
        (_, control) => {
            let scale = third.filter(|_| control == Control::Fixed).unwrap_or(0);
            number(field, mode, control != Control::Fixed, decimals.unwrap_or(0), scale)
        }
    };
    value.ok_or_else(|| misfit(field.trim(), mode))
}

pub(crate) fn misfit(text: &str, mode: Mode) -> Fault {
    let size = if matches!(mode.item, Item::Whole | Item::Bits) { format!("({})", mode.size) } else { String::new() };
    Fault::raised(Exception::Conversion as i32, format!("{} cannot be taken as {}{size}", excerpt(text), mode.item))
}

/// Value `n`, from 1, of a line of CSV. One that is not there is zero or blank. `field` is empty.
pub(crate) fn recorded(field: &mut String, line: &str, n: i64, mode: Mode) -> Result<Value, Fault> {
    input::datum(field, line, n);
    match mode.item {
        Item::Clock | Item::Duration => {
            let seconds = scan(field, Format::LIST, Mode { item: Item::Real, ..mode })?;
            mode.number(seconds.number()?).ok_or_else(|| misfit(field, mode))
        }
        _ => scan(field, Format::LIST, mode),
    }
}
