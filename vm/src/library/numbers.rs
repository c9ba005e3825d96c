//! Numbers as BASIC writes and reads them.

use std::fmt;
use std::io::Write;

use tactus_bytecode::{Exception, nearest_whole};

use crate::Fault;

/// Significant digits, for a number that is not whole.
const DIGITS: usize = 10;
/// Whole numbers below this are written in full.
const WHOLE_IN_FULL: f64 = 1e15;

/// As `12`, `-.5` or `1.25E+20`.
#[derive(Clone, Copy)]
pub(crate) struct Plain(pub f64);

impl fmt::Display for Plain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, size) = (if self.0 < 0.0 { "-" } else { "" }, self.0.abs());
        if size.fract() == 0.0 && size < WHOLE_IN_FULL {
            return write!(f, "{sign}{}", size as u64);
        }
        // Rounded upwards, the very largest could not be read back.
        let (size, mut buffer) = (size.min(1.797_693_134e308), [b' '; 24]);
        _ = write!(&mut buffer[..], "{size:.*e}", DIGITS - 1);
        let scaled = str::from_utf8(&buffer).ok().and_then(|text| text.trim_end().split_once('e'));
        let Some((digits, Ok(power))) = scaled.map(|(digits, power)| (digits, power.parse::<isize>())) else {
            return write!(f, "{}", self.0);
        };
        let (first, rest) = (&digits[..1], digits[2..].trim_end_matches('0'));
        match usize::try_from(power).map_err(|_| power.unsigned_abs() - 1) {
            Ok(places) if places < rest.len() => write!(f, "{sign}{first}{}.{}", &rest[..places], &rest[places..]),
            Ok(places) if places < DIGITS => write!(f, "{sign}{first}{rest:0<places$}"),
            Err(zeros) if zeros + 1 + rest.len() <= DIGITS => write!(f, "{sign}.{:0<zeros$}{first}{rest}", ""),
            _ => write!(f, "{sign}{first}.{rest}E{power:+}"),
        }
    }
}

/// One that is too large comes out infinite.
pub(super) fn read(text: &str) -> Option<f64> {
    let text = text.trim_matches([' ', '\t']);
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.Ee".contains(&byte)))
}

pub(super) fn radix(given: f64) -> Result<u32, Fault> {
    [2, 8, 16]
        .into_iter()
        .find(|&radix| f64::from(radix) == given)
        .ok_or_else(|| Fault::about(Exception::Radix, Plain(given)))
}

pub(super) fn read_pattern(text: &str, radix: u32) -> Result<f64, Exception> {
    let digits = || text.chars().map(|c| c.to_digit(radix).filter(|_| !c.is_ascii_lowercase()));
    if text.is_empty() || digits().any(|digit| digit.is_none()) {
        return Err(Exception::NotInRadix);
    }
    let (mut number, mut is_exact) = (0.0, true);
    for digit in digits().flatten().map(f64::from) {
        let shifted: f64 = number * f64::from(radix);
        number = shifted + digit;
        is_exact &= number - shifted == digit;
    }
    match (number.is_finite(), is_exact) {
        (false, _) => Err(Exception::RadixOverflow),
        (_, false) => Err(Exception::RadixPrecision),
        _ => Ok(number),
    }
}

/// Each step is exact, as the radix is a power of two.
pub(super) fn write_pattern(text: &mut String, given: f64, radix: u32) -> Result<(), Fault> {
    let (mut left, base) = (nearest_whole(given), f64::from(radix));
    if left < 0.0 {
        return Err(Fault::about(Exception::NegativePattern, Plain(given)));
    }
    while left > 0.0 || text.is_empty() {
        text.insert(0, char::from_digit((left % base) as u32, radix).unwrap_or('0').to_ascii_uppercase());
        left = (left / base).floor();
    }
    Ok(())
}
