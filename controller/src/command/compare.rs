//! What a scenario expects of a value.

use tactus_bytecode::{Comparison, Diagnostics, Type, tag_key};
use tactus_vm::Value;
use tactus_vm::plant::TagNames;

use super::values::Reading;
use super::words;
use crate::controller::Controller;

const STATES: [&str; 5] = ["FREE", "ACTIVE", "DELAYED", "HELD", "WAITING"];

pub(crate) struct Expectation<'a> {
    pub name: &'a str,
    how: Comparison,
    wanted: &'a str,
}

impl<'a> Expectation<'a> {
    /// Reads `NAME = VALUE`.
    pub fn parse(text: &'a str) -> Result<Expectation<'a>, Diagnostics> {
        let is_mark = |c: char| "=#<>".contains(c);
        let parsed = words::find_outside(text, is_mark).and_then(|at| {
            let (name, rest) = text.split_at(at);
            let (mark, wanted) = rest.split_at(rest.find(|c| !is_mark(c))?);
            let how = if mark == "<>" { Comparison::Ne } else { Comparison::named(mark)? };
            Some(Expectation { name: name.trim(), how, wanted: wanted.trim() }).filter(|it| !it.name.is_empty())
        });
        parsed.ok_or_else(|| format!("`{text}` is not a name, one of = # < > <= >=, and a value").into())
    }

    fn holds(&self, reading: &Reading) -> Result<bool, String> {
        let (how, wanted) = (self.how, words::unquote(self.wanted));
        let number = || {
            let based = Value::parse(Type::Int, &wanted, &TagNames::default()).ok().and_then(|it| it.number().ok());
            let number = wanted.parse::<f64>().ok().or(based).filter(|number| !number.is_nan());
            number.ok_or_else(|| format!("{} is the number {}, and `{wanted}` is not one", self.name, reading.shown))
        };
        let same = match &reading.value {
            Some(Value::Int(actual)) => return Ok(how.holds(&f64::from(*actual), &number()?)),
            Some(Value::Long(actual)) => {
                return Ok(wanted
                    .parse()
                    .map_or(how.holds(&(*actual as f64), &number()?), |it| how.holds(actual, &it)));
            }
            Some(Value::Num(actual)) => return Ok(how.holds(actual, &wanted.parse().unwrap_or(number()? as f32))),
            Some(Value::Double(actual)) => return Ok(how.holds(actual, &number()?)),
            Some(Value::Bits(actual)) => {
                let bits = number().map(|number| if number < 0.0 { number + 2_f64.powi(32) } else { number })?;
                return Ok(how.holds(&f64::from(*actual), &bits));
            }
            Some(Value::Text(actual)) => return Ok(how.holds(&**actual, &wanted)),
            Some(Value::Tag(_)) => tag_key(&reading.shown) == tag_key(&wanted),
            None if self.name.to_ascii_uppercase().ends_with(".STATE")
                && !STATES.contains(&&*wanted.to_ascii_uppercase()) =>
            {
                return Err(format!("`{wanted}` is not one of {}", STATES.join(", ")));
            }
            None => match (reading.shown.parse::<f64>(), wanted.parse::<f64>()) {
                (Ok(actual), Ok(wanted)) => return Ok(how.holds(&actual, &wanted)),
                _ => reading.shown.eq_ignore_ascii_case(&wanted),
            },
        };
        match how.is_equality() {
            true => Ok(same == (how == Comparison::Eq)),
            false => Err(format!("{} is {}, which can be compared with = and # only", self.name, reading.shown)),
        }
    }

    /// What is wrong, if it does not hold. An error if it cannot be told.
    pub fn failure(&self, controller: &Controller) -> Result<Option<String>, Diagnostics> {
        let (reading, Expectation { name, how, wanted }) = (controller.read(self.name)?, self);
        Ok((!self.holds(&reading)?).then(|| format!("expected {name} {how} {wanted}, but it is {}", reading.quoted())))
    }
}
