//! What RTL and XCALL call.

use tactus_bytecode::{Attribute, Real, Type};

use crate::plant::Plant;
use crate::{ErrorCode, Fault, JobNo, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Procedure {
    Builtin(Builtin),
    /// In a library, which [`Foreign`] knows by the procedure's name.
    Foreign,
}

/// The machine's way to the procedures that are outside it.
pub trait Foreign {
    /// Calls a procedure on X1 to X4. If it fails they are left as they were.
    fn call(&mut self, name: &str, x: &mut [Value; 4]) -> Result<(), String>;
}

/// In place of the libraries, where they must not be called. A call does nothing.
pub struct Skipped;

impl Foreign for Skipped {
    fn call(&mut self, _: &str, _: &mut [Value; 4]) -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Action {
    JobToTag,
    One(fn(f64) -> f64),
    Two(fn(f64, f64) -> f64),
    /// As the two above, but INTs give an INT.
    OneKeepingInts(fn(f64) -> f64),
    TwoKeepingInts(fn(f64, f64) -> f64),
}

const BUILTINS: &[(&str, Action)] = &[
    ("job_to_tag", Action::JobToTag),
    ("abs", Action::OneKeepingInts(f64::abs)),
    ("min", Action::TwoKeepingInts(f64::min)),
    ("max", Action::TwoKeepingInts(f64::max)),
    ("mod", Action::TwoKeepingInts(|a, b| a % b)),
    ("floor", Action::One(f64::floor)),
    ("ceil", Action::One(f64::ceil)),
    ("round", Action::One(f64::round)),
    ("sqrt", Action::One(f64::sqrt)),
    ("exp", Action::One(f64::exp)),
    ("ln", Action::One(f64::ln)),
    ("log", Action::One(f64::ln)),
    ("log10", Action::One(f64::log10)),
    ("pow", Action::Two(f64::powf)),
    ("sin", Action::One(f64::sin)),
    ("cos", Action::One(f64::cos)),
    ("tan", Action::One(f64::tan)),
    ("asin", Action::One(f64::asin)),
    ("acos", Action::One(f64::acos)),
    ("atan", Action::One(f64::atan)),
    ("atan2", Action::Two(f64::atan2)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Builtin(usize);

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        (0..BUILTINS.len()).map(Builtin)
    }

    pub fn named(name: &str) -> Option<Builtin> {
        Builtin::all().find(|builtin| builtin.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        BUILTINS[self.0].0
    }

    /// The mathematical ones take X1, or X1 and X2, and leave their result in X1.
    pub(crate) fn call(self, job: JobNo, x: &mut [Value; 4], plant: &mut Plant) -> Result<(), Fault> {
        let is_int = |value: &Value| value.ty() == Type::Int;
        let (result, whole) = match BUILTINS[self.0].1 {
            Action::JobToTag => {
                let Value::Tag(tag) = x[0] else { return Err(x[0].mismatch("a tag in X1")) };
                return plant.set(plant.known(tag)?, Attribute::Mve, Value::Num(job.0 as f32));
            }
            Action::One(function) => (function(x[0].number()?), false),
            Action::Two(function) => (function(x[0].number()?, x[1].number()?), false),
            Action::OneKeepingInts(function) => (function(x[0].number()?), is_int(&x[0])),
            Action::TwoKeepingInts(function) => (function(x[0].number()?, x[1].number()?), x[..2].iter().all(is_int)),
        };
        if !(result as f32).is_finite() {
            let given = Real(x[0].number()? as f32);
            return Err(Fault::new(ErrorCode::Procedure, format!("{} has no result for X1 = {given}", self.name())));
        }
        x[0] = match whole {
            true => Value::Int(i32::try_from(result as i64).map_err(|_| Fault::overflow())?),
            false => Value::Num(result as f32),
        };
        Ok(())
    }
}
