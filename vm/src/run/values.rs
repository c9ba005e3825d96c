//! Arithmetic on values whose types are not known until they run; bits; arrays of any type.

use tactus_bytecode::{Arg, Arithmetic, Attribute, Comparison, PlistRef, Reg, Type};

use super::Run;
use crate::{ErrorCode, Fault, Row, Value};

fn as_num(value: &Value) -> Result<f32, Fault> {
    value.number().map(|number| number as f32)
}

impl Run<'_> {
    pub(super) fn calculate(&self, how: Arithmetic, a: Arg, b: Arg) -> Result<Value, Fault> {
        match (self.read(a)?, self.read(b)?) {
            (Value::Int(_), Value::Int(0)) if how == Arithmetic::Div => Err(Fault::division_by_zero()),
            (Value::Int(a), Value::Int(b)) => how.on_ints(a, b).map(Value::Int).ok_or_else(Fault::overflow),
            (a, b) => how.on_nums(as_num(&a)?, as_num(&b)?).map(Value::Num).ok_or_else(Fault::division_by_zero),
        }
    }

    pub(super) fn compare(&self, a: Arg, how: Comparison, b: Arg) -> Result<bool, Fault> {
        let (a, b) = (self.read(a)?, self.read(b)?);
        let equal = match (&a, &b) {
            (Value::Int(a), Value::Int(b)) => return Ok(how.holds(a, b)),
            _ if !how.is_equality() || (a.ty().is_number() && b.ty().is_number()) => {
                return Ok(how.holds(&as_num(&a)?, &as_num(&b)?));
            }
            _ if a.ty().is_whole() && b.ty().is_whole() => a.word(Type::Bits) == b.word(Type::Bits),
            _ if a.ty() == b.ty() => a == b,
            _ => return Err(Fault::new(ErrorCode::Type, format!("{} cannot be compared with {}", a.ty(), b.ty()))),
        };
        Ok(equal == (how == Comparison::Eq))
    }

    /// A tag stands for its OPN.
    fn bits(&self, value: Value) -> Result<u32, Fault> {
        match value {
            Value::Int(bits) => Ok(bits as u32),
            Value::Bits(bits) => Ok(bits),
            Value::Tag(_) => self.bits(self.machine.plant.get(self.tag_of(value)?, Attribute::Opn)?),
            other => Err(other.mismatch("BITS")),
        }
    }

    pub(super) fn is_on(&self, value: Value) -> Result<bool, Fault> {
        self.bits(value).map(|bits| bits & 1 == 1)
    }

    fn bit_position(&self, n: Arg) -> Result<u32, Fault> {
        match self.whole(n)? {
            n @ 1..=32 => Ok(n as u32 - 1),
            n => Err(Fault::subscript(n.into(), 32)),
        }
    }

    pub(super) fn get_bit(&mut self, to: Reg, from: Arg, n: Arg) -> Result<(), Fault> {
        let bit = self.bits(self.read(from)?)? >> self.bit_position(n)? & 1;
        self.set_word(to, bit.into());
        Ok(())
    }

    pub(super) fn set_bit(&mut self, to: Reg, n: Arg, from: Arg) -> Result<(), Fault> {
        let (position, on) = (self.bit_position(n)?, self.is_on(self.read(from)?)?);
        self.set_word(to, self.word(to) & !(1 << position) | u64::from(on) << position);
        Ok(())
    }

    pub(super) fn pack(&self, list: &[Arg]) -> Result<u32, Fault> {
        self.values(list).try_fold(0, |word: u32, bit| Ok(word << 1 | u32::from(self.is_on(bit?)?)))
    }

    pub(super) fn all(&self, list: &[Arg], on: bool) -> Result<bool, Fault> {
        self.values(list).try_fold(true, |all, bit| Ok((self.is_on(bit?)? == on) & all))
    }

    pub(super) fn check_step(&self, step: Reg) -> Result<(), Fault> {
        match self.word(step) as i32 {
            1.. => Ok(()),
            step => Err(Fault::new(ErrorCode::Value, format!("a FOR's STEP must be 1 or more, and is {step}"))),
        }
    }

    /// An instance that a load has dropped can still be found by a job that is in old code.
    pub(super) fn find_instance(&self, plist: PlistRef, number: Arg) -> Result<Row, Fault> {
        let (table, number) = (&self.program.tables[plist.index()], self.whole(number)?);
        let in_old_code = || self.job().frames().any(|frame| self.program.version(frame.version).old);
        let row = table.rows.get(&(number as u32)).filter(|row| table.instances[row.index()].declared || in_old_code());
        row.copied().ok_or_else(|| Fault::new(ErrorCode::Instance, format!("{}({number}) is not declared", table.name)))
    }

    /// The place, from 0, of the first of `count` items.
    fn first_item(&self, array: Arg, i: Reg, count: u32) -> Result<u32, Fault> {
        let (first, len) = (i64::from(self.word(i) as i32), self.items(array).len());
        match first + i64::from(count.max(1)) - 1 {
            _ if first < 1 => Err(Fault::subscript(first, len)),
            last if last > len.into() => Err(Fault::subscript(last, len)),
            _ => Ok(first as u32 - 1),
        }
    }

    pub(super) fn fetch(&self, array: Arg, i: Reg) -> Result<Value, Fault> {
        self.get(self.items(array), self.first_item(array, i, 1)?)
    }

    pub(super) fn fill(&mut self, array: Arg, i: Reg, count: u32, from: Arg) -> Result<(), Fault> {
        let (items, first, value) = (self.items(array), self.first_item(array, i, count)?, self.read(from)?);
        (first..first + count).try_for_each(|index| self.put(items, index, value.clone()))
    }
}
