//! The instructions on DOUBLEs.

use tactus_bytecode::{DoubleFunction, DoubleOperation, Exception, Pc, Reg, Trouble, nearest_whole};

use super::Run;
use crate::Fault;
use crate::library::numbers::Plain;

impl Run<'_> {
    pub(super) fn double(&self, reg: Reg) -> f64 {
        f64::from_bits(self.word(reg))
    }

    pub(super) fn set_double(&mut self, reg: Reg, value: f64) {
        self.set_word(reg, value.to_bits());
    }

    fn finite(&mut self, result: f64, trouble: impl FnOnce() -> Trouble) -> Result<f64, Fault> {
        match Some(result).filter(|result| result.is_finite()).ok_or_else(trouble) {
            Ok(result) => Ok(result),
            Err((exception, Some(instead))) => self.carry_on(exception.into()).map(|()| instead),
            Err((exception, None)) => Err(exception.into()),
        }
    }

    pub(super) fn on_doubles(&mut self, to: Reg, how: DoubleOperation, a: Reg, b: Reg) -> Result<(), Fault> {
        let (a, b) = (self.double(a), self.double(b));
        self.finite(how.apply(a, b), || how.trouble(a, b)).map(|result| self.set_double(to, result))
    }

    pub(super) fn of_double(&mut self, to: Reg, how: DoubleFunction, a: Reg) -> Result<(), Fault> {
        let a = self.double(a);
        self.finite(how.apply(a), || how.trouble(a)).map(|result| self.set_double(to, result))
    }

    pub(super) fn next_double(&mut self, counter: Reg, limit: Reg, step: Reg, to: Pc) -> Result<(), Fault> {
        self.on_doubles(counter, DoubleOperation::Add, counter, step)?;
        self.jump_if(goes_round(self.double(counter), self.double(limit), self.double(step)), to);
        Ok(())
    }

    pub(super) fn subscript(&mut self, to: Reg, i: Reg, low: i32, len: u32) -> Result<(), Fault> {
        let (subscript, high) = (nearest_whole(self.double(i)), i64::from(low) + i64::from(len) - 1);
        if !(f64::from(low)..=high as f64).contains(&subscript) {
            let why = format!("the subscript {} is outside {low} to {high}", Plain(subscript));
            return Err(Fault::raised(Exception::Subscript as i32, why));
        }
        self.set_int(to, (subscript as i64 - i64::from(low) + 1) as i32);
        Ok(())
    }
}

/// With a step of 0, a loop has no end.
#[inline(always)]
pub(super) fn goes_round(counter: f64, limit: f64, step: f64) -> bool {
    if step > 0.0 { counter <= limit } else { counter >= limit || step == 0.0 }
}
