//! Arithmetic on DOUBLEs. A result that is not finite is never stored: it is an exception.

use std::f64::consts::PI;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Exception;
use crate::types::named;

/// Why a result is not finite, and the number to go on with if the exception is a mild one.
pub type Trouble = (Exception, Option<f64>);

fn overflow(exception: Exception, result: f64) -> Trouble {
    (exception, Some(f64::MAX.copysign(result)))
}

/// The nearest whole number, halves upwards. The sum with a half is not always exact, so it is not used.
#[inline]
pub fn nearest_whole(value: f64) -> f64 {
    let below = value.floor();
    if value - below >= 0.5 { below + 1.0 } else { below }
}

/// 1.15 is held as a little less, so that 100 times it is just short of the 115 that is meant.
fn as_written(scaled: f64) -> f64 {
    let half = (scaled * 2.0).round() / 2.0;
    if scaled.abs() < 1e14 && (scaled - half).abs() <= scaled.abs() * f64::EPSILON { half } else { scaled }
}

/// Passes `value` through `whole` at its `places`-th decimal.
fn at_decimal(value: f64, places: f64, whole: fn(f64) -> f64) -> f64 {
    let places = nearest_whole(places);
    let scale = 10_f64.powf(places.abs());
    match places < 0.0 {
        true if scale.is_finite() => whole(value / scale) * scale,
        true => 0.0,
        false if places == 0.0 => whole(value),
        false if (value * scale).abs() < 9e15 => whole(as_written(value * scale)) / scale,
        false => value,
    }
}

named! {
    DoubleOperation {
        Add = "+", Sub = "-", Mul = "*", Div = "/", Power = "^", Modulo = "MOD", Remainder = "REMAINDER", Min = "MIN",
        Max = "MAX", Angle = "ANGLE", Round = "ROUND", Truncate = "TRUNCATE",
    }
}

impl DoubleOperation {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        use DoubleOperation::*;
        match self {
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a / b,
            Power => a.powf(b),
            Modulo => Some(a % b).filter(|&left| left == 0.0 || (left < 0.0) == (b < 0.0)).unwrap_or(a % b + b),
            Remainder => a % b,
            Min => a.min(b),
            Max => a.max(b),
            Angle if a == 0.0 && b == 0.0 => f64::NAN,
            // A zero has no sign, so the negative axis is at +PI.
            Angle => (b + 0.0).atan2(a),
            Round => at_decimal(a, b, nearest_whole),
            Truncate => at_decimal(a, b, f64::trunc),
        }
    }

    pub fn trouble(self, a: f64, b: f64) -> Trouble {
        use DoubleOperation::*;
        match self {
            Div if b == 0.0 => (Exception::DivisionByZero, Some(if a < 0.0 { f64::MIN } else { f64::MAX })),
            Power if a == 0.0 => (Exception::ZeroToNegativePower, Some(f64::MAX)),
            Power if a < 0.0 && b.fract() != 0.0 => (Exception::NegativeToFractionalPower, None),
            Modulo | Remainder => (Exception::ZeroModulus, None),
            Angle => (Exception::NoAngle, None),
            _ => overflow(Exception::Overflow, self.apply(a, b)),
        }
    }
}

named! {
    DoubleFunction {
        Negate = "-", Abs = "ABS", Floor = "INT", Ceil = "CEIL", WholePart = "IP", Fraction = "FP", Sign = "SGN",
        Sqrt = "SQR", Exp = "EXP", Log = "LOG", Log10 = "LOG10", Log2 = "LOG2", Sin = "SIN", Cos = "COS", Tan = "TAN",
        Cot = "COT", Sec = "SEC", Csc = "CSC", Asin = "ASIN", Acos = "ACOS", Atan = "ATN", Sinh = "SINH",
        Cosh = "COSH", Tanh = "TANH", Degrees = "DEG", Radians = "RAD", Spacing = "EPS",
    }
}

impl DoubleFunction {
    #[inline(always)]
    pub fn apply(self, a: f64) -> f64 {
        use DoubleFunction::*;
        match self {
            Negate => -a,
            Abs => a.abs(),
            Floor => a.floor(),
            Ceil => a.ceil(),
            WholePart => a.trunc(),
            Fraction => a.fract(),
            Sign => f64::from(i8::from(a > 0.0) - i8::from(a < 0.0)),
            Sqrt => a.sqrt(),
            Exp => a.exp(),
            Log => a.ln(),
            Log10 => a.log10(),
            Log2 => a.log2(),
            Sin => a.sin(),
            Cos => a.cos(),
            Tan => a.tan(),
            Cot => 1.0 / a.tan(),
            Sec => 1.0 / a.cos(),
            Csc => 1.0 / a.sin(),
            Asin => a.asin(),
            Acos => a.acos(),
            Atan => a.atan(),
            Sinh => a.sinh(),
            Cosh => a.cosh(),
            Tanh => a.tanh(),
            Degrees => a / PI * 180.0,
            Radians => a / 180.0 * PI,
            Spacing if a.abs() == f64::MAX => f64::MAX - f64::MAX.next_down(),
            Spacing => a.abs().next_up() - a.abs(),
        }
    }

    pub fn trouble(self, a: f64) -> Trouble {
        use DoubleFunction::*;
        match self {
            Sqrt => (Exception::NegativeRoot, None),
            Log | Log10 | Log2 => (Exception::Logarithm, None),
            Asin | Acos => (Exception::NoSuchSine, None),
            _ => overflow(Exception::FunctionOverflow, self.apply(a)),
        }
    }
}
