//! The functions of `Apply` for whole powers, bits, characters of a fixed length, overlaid storage and complex numbers.

use std::iter::repeat;

use num_complex::Complex64;
use tactus_bytecode::executive::whole_power;
use tactus_bytecode::{Exception, Function};

use super::Call;
use crate::{ErrorCode, Fault, Value};

/// To the left if `by` is positive. It is from -32 to 32.
fn shifted(function: Function, bits: i32, by: i32) -> i32 {
    let (wide, unsigned) = (i64::from(bits), u64::from(bits as u32));
    match function {
        Function::CircularShift => bits.rotate_left(by.rem_euclid(32) as u32),
        _ if by >= 0 => (unsigned << by) as i32,
        Function::LogicalShift => (unsigned >> -by) as i32,
        _ => (wide >> -by) as i32,
    }
}

impl Call<'_> {
    fn int(&self, n: usize) -> Result<i32, Fault> {
        self.whole(n).map(|whole| whole as i32)
    }

    fn within(&self, n: usize, range: std::ops::RangeInclusive<i32>) -> Result<i32, Fault> {
        let number = self.int(n)?;
        range.contains(&number).then_some(number).ok_or_else(|| Fault::about(Exception::BitNumber, number))
    }

    /// The first value says which part of the result is wanted, 0 for the real; both parts of each argument follow.
    fn complex(&self, function: Function) -> Result<Value, Fault> {
        use Function::*;
        // A zero has no sign, so the negative axis belongs to the upper half.
        let argument = |n: usize| Ok::<_, Fault>(Complex64::new(self.number(n)?, self.number(n + 1)? + 0.0));
        let (a, zero) = (argument(1)?, Complex64::ZERO);
        let result = match function {
            ComplexQuotient if argument(3)? == zero => return Err(Fault::division_by_zero()),
            ComplexQuotient => a / argument(3)?,
            ComplexPower => match argument(3)? {
                b if a == zero && b.re < 0.0 => return Err(Exception::ZeroToNegativePower.into()),
                b if b.im == 0.0 && b.re.fract() == 0.0 && b.re.abs() < 1e9 => a.powi(b.re as i32),
                _ if a == zero => zero,
                b => a.powc(b),
            },
            ComplexLog if a == zero => return Err(Exception::Logarithm.into()),
            ComplexLog => a.ln(),
            ComplexRoot => a.sqrt(),
            ComplexExp => a.exp(),
            ComplexSin => a.sin(),
            _ => a.cos(),
        };
        let part = if self.int(0)? == 0 { result.re } else { result.im } as f32;
        part.is_finite().then_some(Value::Num(part)).ok_or_else(|| Exception::Overflow.into())
    }

    /// `None` for a function that is not one of these.
    pub(super) fn intrinsic(&self, function: Function) -> Result<Option<Value>, Fault> {
        use Function::*;
        let whole = match function {
            WholePower => match (self.int(0)?, self.int(1)?) {
                (0, ..0) => return Err(Exception::ZeroToNegativePower.into()),
                (base, exponent) => whole_power(base, exponent).ok_or_else(Fault::overflow)?,
            },
            LogicalShift | ArithmeticShift | CircularShift => {
                shifted(function, self.int(0)?, self.within(1, -32..=32)?)
            }
            Bit => 1 << self.within(0, 0..=31)?,
            // Gives the length of the characters from the first to the last, among so many.
            Substring => match (self.int(0)?, self.int(1)?, self.int(2)?) {
                (first, last, _) if last < first => 0,
                (first @ 1.., last, length) if last <= length => last - first + 1,
                (first, last, length) => {
                    let why = format!("the substring {first}:{last} is outside 1 to {length}");
                    return Err(Fault::new(ErrorCode::Subscript, why));
                }
            },
            ComparePadded => {
                let (a, b) = (self.text(0)?, self.text(1)?);
                let padded = |text| str::chars(text).chain(repeat(' ')).take(a.len().max(b.len()));
                padded(a).cmp(padded(b)) as i32
            }
            BitsOfNum => match self.value(0)? {
                Value::Num(number) => number.to_bits() as i32,
                other => return Err(other.mismatch("NUM")),
            },
            HalfOfDouble => (self.number(0)?.to_bits() >> if self.int(1)? == 0 { 0 } else { 32 }) as i32,
            NumOfBits => return Ok(Some(Value::Num(f32::from_bits(self.int(0)? as u32)))),
            // With a third value that is not 0, bits that are no number give 0.
            DoubleOfHalves => {
                let number = f64::from_bits(u64::from(self.int(1)? as u32) << 32 | u64::from(self.int(0)? as u32));
                if !number.is_finite() && self.int(2)? == 0 {
                    return Err(Fault::new(ErrorCode::Value, "this storage does not hold a DOUBLE PRECISION number"));
                }
                return Ok(Some(Value::Double(if number.is_finite() { number } else { 0.0 })));
            }
            ComplexQuotient | ComplexPower | ComplexRoot | ComplexExp | ComplexLog | ComplexSin | ComplexCos => {
                return self.complex(function).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::Int(whole)))
    }
}
