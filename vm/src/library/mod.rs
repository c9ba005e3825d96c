//! The functions of `Apply`: texts, numbers as text, the clock and random numbers.

pub(crate) mod fields;
mod input;
mod intrinsics;
pub(crate) mod numbers;
pub(crate) mod scanning;
mod texts;
mod using;

use std::fmt::Write;

use tactus_bytecode::{Exception, Function, limits, nearest_whole};

use crate::{ErrorCode, Fault, Millis, Now, Value};
use numbers::Plain;

pub(crate) struct Call<'a> {
    pub with: &'a [Value],
    /// It is empty, and takes a result that is a text.
    pub text: &'a mut String,
    pub now: Now,
    pub random: &'a mut u64,
}

pub(crate) enum Gives {
    Value(Value),
    /// That of the call, perhaps after a mild exception.
    Text(Option<Exception>),
}

/// Enough of a text to know it by in a message.
fn excerpt(text: &str) -> String {
    format!("\"{text:.40}{}\"", if text.chars().nth(40).is_some() { "..." } else { "" })
}

/// SplitMix64. A program that does not RANDOMIZE gets the same numbers in every release, so it never changes.
fn next_random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

/// From `hh:mm:ss`.
fn time_of_day(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let mut part = |limit: u32| {
        let digits = parts.next().filter(|it| it.len() == 2 && it.bytes().all(|byte| byte.is_ascii_digit()))?;
        digits.parse().ok().filter(|&number: &u32| number < limit)
    };
    let seconds = (part(24)? * 60 + part(60)?) * 60 + part(60)?;
    parts.next().is_none().then_some(seconds.into())
}

impl<'a> Call<'a> {
    fn value(&self, n: usize) -> Result<&'a Value, Fault> {
        self.with.get(n).ok_or_else(|| Fault::new(ErrorCode::Type, "a function is given too few values"))
    }

    fn text(&self, n: usize) -> Result<&'a str, Fault> {
        match self.value(n)? {
            Value::Text(text) => Ok(text),
            other => Err(other.mismatch("a text")),
        }
    }

    fn number(&self, n: usize) -> Result<f64, Fault> {
        self.value(n)?.number()
    }

    fn whole(&self, n: usize) -> Result<i64, Fault> {
        self.number(n).map(|number| nearest_whole(number) as i64)
    }

    fn date(&self) -> jiff::civil::Date {
        let time = jiff::Timestamp::from_millisecond(self.now.local.0).unwrap_or_default();
        jiff::tz::Offset::UTC.to_datetime(time).date()
    }

    fn since_midnight(&self) -> Millis {
        Millis(self.now.local.0.rem_euclid(Millis::DAY.0))
    }

    pub fn apply(&mut self, function: Function) -> Result<Gives, Fault> {
        use Function::*;
        let number = match function {
            Length => self.text(0)?.chars().count() as f64,
            Compare => return Ok(Gives::Value(Value::Int(self.text(0)?.cmp(self.text(1)?) as i32))),
            Position => texts::position(self.text(0)?, self.text(1)?, self.whole(2)?) as f64,
            Ordinal => {
                let text = self.text(0)?;
                texts::ordinal(text).ok_or_else(|| Fault::about(Exception::CharacterName, excerpt(text)))?.into()
            }
            TextNumber => match numbers::read(self.text(0)?) {
                Some(number) if number.is_finite() => number,
                Some(_) => return Err(Fault::about(Exception::ValueOverflow, excerpt(self.text(0)?))),
                None => return Err(Fault::about(Exception::NotANumber, excerpt(self.text(0)?))),
            },
            PatternNumber => {
                let text = self.text(0)?;
                numbers::read_pattern(text, numbers::radix(self.number(1)?)?)
                    .map_err(|why| Fault::about(why, excerpt(text)))?
            }
            Misfit => {
                let misfit = input::misfit(self.text(0)?, self.text(1)?, self.whole(2)?.max(0) as usize);
                return Ok(Gives::Value(Value::Int(misfit.map_or(0, |exception| exception as i32))));
            }
            Time => self.since_midnight().seconds(),
            Date => f64::from(self.date().year() % 100) * 1e3 + f64::from(self.date().day_of_year()),
            Seconds => match self.value(0)? {
                Value::Text(text) => {
                    time_of_day(text).ok_or_else(|| Fault::about(Exception::TimeText, excerpt(text)))?
                }
                other => match other.number()? {
                    seconds @ 0.0..=86_400.0 => seconds,
                    seconds => return Err(Fault::about(Exception::TimeNumber, Plain(seconds))),
                },
            },
            Random => (next_random(self.random) >> 11) as f64 / (1_u64 << 53) as f64,
            Randomize => {
                *self.random ^= next_random(&mut (self.now.local.0 as u64));
                0.0
            }
            EqualPadded => {
                let equal = self.text(0)?.trim_end_matches(' ') == self.text(1)?.trim_end_matches(' ');
                return Ok(Gives::Value(Value::Int(equal.into())));
            }
            LongOf => {
                let whole = Some(self.number(0)?).filter(|number| number.abs() < i64::MAX as f64);
                return Ok(Gives::Value(Value::Long(whole.ok_or_else(Fault::overflow)? as i64)));
            }
            DoubleOf => match *self.value(0)? {
                Value::Long(whole) => whole as f64,
                _ => self.number(0)?,
            },
            Using => return using::format(self.text, self.text(0)?, &self.with[1..]).map(Gives::Text),
            _ if let Some(value) = self.intrinsic(function)? => return Ok(Gives::Value(value)),
            _ => return self.build(function).map(|()| Gives::Text(None)),
        };
        Ok(Gives::Value(Value::Double(number)))
    }

    fn build(&mut self, function: Function) -> Result<(), Fault> {
        use Function::*;
        match function {
            Concatenate => {
                for n in 0..self.with.len() {
                    self.text.push_str(self.text(n)?);
                    (self.text.len() <= limits::TEXT_BYTES).then_some(()).ok_or(Exception::TextOverflow)?;
                }
            }
            Slice => self.text.push_str(&self.text(0)?[texts::range(self.text(0)?, self.whole(1)?, self.whole(2)?)]),
            Splice => {
                self.text.push_str(self.text(0)?);
                self.text.replace_range(texts::range(self.text(0)?, self.whole(1)?, self.whole(2)?), self.text(3)?);
            }
            Pad => {
                let length = self.whole(1)?.clamp(0, limits::TEXT_BYTES as i64 + 1) as usize;
                self.text.extend(self.text(0)?.chars().chain(std::iter::repeat(' ')).take(length));
            }
            Lower => self.text.extend(self.text(0)?.chars().flat_map(char::to_lowercase)),
            Upper => self.text.extend(self.text(0)?.chars().flat_map(char::to_uppercase)),
            TrimLeft => self.text.push_str(self.text(0)?.trim_start_matches(' ')),
            TrimRight => self.text.push_str(self.text(0)?.trim_end_matches(' ')),
            Repeat => {
                let (text, times) = (self.text(0)?, usize::try_from(self.whole(1)?).or(Err(Exception::RepeatCount))?);
                (text.len().saturating_mul(times) <= limits::TEXT_BYTES)
                    .then_some(())
                    .ok_or(Exception::TextOverflow)?;
                self.text.extend(std::iter::repeat_n(text, if text.is_empty() { 0 } else { times }));
            }
            Character => {
                let (code, given) = (u32::try_from(self.whole(0)?).ok(), Plain(self.number(0)?));
                self.text
                    .push(code.and_then(char::from_u32).ok_or_else(|| Fault::about(Exception::CharacterCode, given))?);
            }
            NumberText => _ = write!(self.text, "{}", Plain(self.number(0)?)),
            PatternText => numbers::write_pattern(self.text, self.number(0)?, numbers::radix(self.number(1)?)?)?,
            Quote => input::quote(self.text, self.value(0)?)?,
            Datum => input::datum(self.text, self.text(0)?, self.whole(1)?),
            DateText => _ = write!(self.text, "{}", self.date().strftime("%Y%m%d")),
            _ => {
                let seconds = self.since_midnight().0 / 1_000;
                _ = write!(self.text, "{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60);
            }
        }
        Ok(())
    }
}
