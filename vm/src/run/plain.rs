//! The instructions on typed registers, one at a time. This is what they mean; the thread is how they usually run.

use tactus_bytecode::{Arithmetic, FieldRef, Op, Pc, Real, Reg};

use super::{Flow, Run};
use crate::{Column, Fault};

/// The place of item `index`, from 1, in an array of `len`.
fn item(index: i32, len: u32) -> Result<usize, Fault> {
    let at = (index as u32).wrapping_sub(1);
    if at < len { Ok(at as usize) } else { Err(Fault::subscript(index.into(), len)) }
}

impl Run<'_> {
    pub(super) fn int(&self, reg: Reg) -> i32 {
        self.word(reg) as i32
    }

    fn num(&self, reg: Reg) -> f32 {
        f32::from_bits(self.word(reg) as u32)
    }

    pub(super) fn set_int(&mut self, reg: Reg, value: i32) {
        self.set_word(reg, (value as u32).into());
    }

    fn set_num(&mut self, reg: Reg, value: f32) {
        self.set_word(reg, value.to_bits().into());
    }

    fn on_ints(&mut self, to: Reg, a: Reg, how: Arithmetic, b: i32) -> Result<(), Fault> {
        let fault = || if b == 0 { Fault::division_by_zero() } else { Fault::overflow() };
        how.on_ints(self.int(a), b).map(|result| self.set_int(to, result)).ok_or_else(fault)
    }

    fn on_nums(&mut self, to: Reg, a: f32, how: Arithmetic, b: f32) -> Result<(), Fault> {
        how.on_nums(a, b).map(|result| self.set_num(to, result)).ok_or_else(Fault::division_by_zero)
    }

    /// Item `i` of `len` in a field, or with none the field itself.
    fn cell(&mut self, field: FieldRef, at: Option<(Reg, u32)>) -> Result<(&mut Column, usize), Fault> {
        let place = at.map_or(Ok(0), |(i, len)| item(self.int(i), len))?;
        Ok((self.machine.columns.get_mut(field.index()).ok_or_else(Fault::no_such_cell)?, place))
    }

    fn load(&mut self, to: Reg, row: u32, field: FieldRef, at: Option<(Reg, u32)>) -> Result<(), Fault> {
        let (column, place) = self.cell(field, at)?;
        column.word(row, place).map(|word| self.set_word(to, word)).ok_or_else(Fault::no_such_cell)
    }

    fn store(&mut self, from: Reg, row: u32, field: FieldRef, at: Option<(Reg, u32)>) -> Result<(), Fault> {
        let word = self.word(from);
        let (column, place) = self.cell(field, at)?;
        column.word_mut(row, place).map(|cell| *cell = word).ok_or_else(Fault::no_such_cell)
    }

    fn local(&mut self, array: usize, i: Reg, len: u32) -> Result<&mut u64, Fault> {
        let place = self.job().top.words as usize + array + item(self.int(i), len)?;
        Ok(&mut self.job_mut().words[place])
    }

    /// Counts a loop turn or a call against the phase's budget.
    pub(super) fn spend(&self, fuel: &mut i64) -> Result<(), Fault> {
        *fuel -= 1;
        if *fuel < 0 { Err(self.machine.over_budget()) } else { Ok(()) }
    }

    fn loop_if(&mut self, condition: bool, to: Pc, fuel: &mut i64) -> Result<(), Fault> {
        self.spend(fuel).map(|()| self.jump_if(condition, to))
    }

    /// A counter that would overflow has passed any limit.
    fn next(&mut self, counter: Reg, limit: Reg, step: i32, to: Pc, fuel: &mut i64) -> Result<(), Fault> {
        self.spend(fuel)?;
        if let Some(next) = self.int(counter).checked_add(step) {
            self.set_int(counter, next);
            self.jump_if(next <= self.int(limit), to);
        }
        Ok(())
    }

    pub(super) fn on_registers(&mut self, op: &Op, fuel: &mut i64) -> Result<Flow, Fault> {
        use Arithmetic::{Add, Div, Mul, Sub};
        match *op {
            Op::Move { to, from } => self.set_word(to, self.word(from)),
            Op::LoadInt { to, k } => self.set_int(to, k),
            Op::LoadNum { to, k } => self.set_num(to, k.0),
            Op::IntToNum { to, from } => self.set_num(to, self.int(from) as f32),
            Op::NumToInt { to, from } => {
                let value = self.num(from);
                self.set_int(to, Real(value).rounded().ok_or_else(|| Fault::too_large(value))?);
            }

            Op::AddInt { to, a, b } => self.on_ints(to, a, Add, self.int(b))?,
            Op::SubInt { to, a, b } => self.on_ints(to, a, Sub, self.int(b))?,
            Op::MulInt { to, a, b } => self.on_ints(to, a, Mul, self.int(b))?,
            Op::DivInt { to, a, b } => self.on_ints(to, a, Div, self.int(b))?,
            Op::AddIntK { to, a, k } => self.on_ints(to, a, Add, k)?,
            Op::MulIntK { to, a, k } => self.on_ints(to, a, Mul, k)?,
            Op::DivIntK { to, a, k } => self.on_ints(to, a, Div, k)?,
            Op::AddNum { to, a, b } => self.on_nums(to, self.num(a), Add, self.num(b))?,
            Op::SubNum { to, a, b } => self.on_nums(to, self.num(a), Sub, self.num(b))?,
            Op::MulNum { to, a, b } => self.on_nums(to, self.num(a), Mul, self.num(b))?,
            Op::DivNum { to, a, b } => self.on_nums(to, self.num(a), Div, self.num(b))?,
            Op::AddNumK { to, a, k } => self.on_nums(to, self.num(a), Add, k.0)?,
            Op::SubNumFromK { to, a, k } => self.on_nums(to, k.0, Sub, self.num(a))?,
            Op::MulNumK { to, a, k } => self.on_nums(to, self.num(a), Mul, k.0)?,
            Op::DivNumK { to, a, k } => self.on_nums(to, self.num(a), Div, k.0)?,

            Op::LoadInstance { to, at } => self.set_word(to, at.0.into()),
            Op::GetField { to, at, field } => self.load(to, self.word(at) as u32, field, None)?,
            Op::SetField { from, at, field } => self.store(from, self.word(at) as u32, field, None)?,
            Op::GetFixed { to, at, field } => self.load(to, at.0, field, None)?,
            Op::SetFixed { from, at, field } => self.store(from, at.0, field, None)?,
            Op::GetFieldAt { to, at, field, i, len } => self.load(to, self.word(at) as u32, field, Some((i, len)))?,
            Op::SetFieldAt { from, at, field, i, len } => {
                self.store(from, self.word(at) as u32, field, Some((i, len)))?
            }
            Op::GetFixedAt { to, at, field, i, len } => self.load(to, at.0, field, Some((i, len)))?,
            Op::SetFixedAt { from, at, field, i, len } => self.store(from, at.0, field, Some((i, len)))?,
            Op::GetLocalAt { to, array, i, len } => {
                self.local(array.index(), i, len).copied().map(|word| self.set_word(to, word))?
            }
            Op::SetLocalAt { from, array, i, len } => *self.local(array.index(), i, len)? = self.word(from),

            Op::Jump { to } => self.jump_if(true, to),
            Op::JumpLt { a, b, to } => self.jump_if(self.int(a) < self.int(b), to),
            Op::JumpLe { a, b, to } => self.jump_if(self.int(a) <= self.int(b), to),
            Op::JumpEq { a, b, to } => self.jump_if(self.int(a) == self.int(b), to),
            Op::JumpNe { a, b, to } => self.jump_if(self.int(a) != self.int(b), to),
            Op::JumpLtK { a, k, to } => self.jump_if(self.int(a) < k, to),
            Op::JumpGtK { a, k, to } => self.jump_if(self.int(a) > k, to),
            Op::JumpEqK { a, k, to } => self.jump_if(self.int(a) == k, to),
            Op::JumpNeK { a, k, to } => self.jump_if(self.int(a) != k, to),
            Op::JumpLtNum { a, b, when, to } => self.jump_if((self.num(a) < self.num(b)) == when, to),
            Op::JumpLeNum { a, b, when, to } => self.jump_if((self.num(a) <= self.num(b)) == when, to),
            Op::JumpLtNumK { a, k, when, to } => self.jump_if((self.num(a) < k.0) == when, to),
            Op::JumpGtNumK { a, k, when, to } => self.jump_if((self.num(a) > k.0) == when, to),

            // The job has gone round its loop, so if that is over its budget it is held at the top.
            Op::Loop { to } => {
                self.jump_if(true, to);
                if let Err(fault) = self.spend(fuel) {
                    self.machine.hold_faulted(self.me, self.version.next_line(to), fault.number(), &fault.to_string());
                    return Ok(Flow::EndPhase);
                }
            }
            Op::LoopLt { a, b, to } => self.loop_if(self.int(a) < self.int(b), to, fuel)?,
            Op::LoopLe { a, b, to } => self.loop_if(self.int(a) <= self.int(b), to, fuel)?,
            Op::LoopLtK { a, k, to } => self.loop_if(self.int(a) < k, to, fuel)?,
            Op::LoopGtK { a, k, to } => self.loop_if(self.int(a) > k, to, fuel)?,
            Op::Next { counter, limit, step, to } => self.next(counter, limit, self.int(step), to, fuel)?,
            Op::NextK { counter, limit, step, to } => self.next(counter, limit, step, to, fuel)?,
            Op::Repeat { left, to } => {
                let more = self.int(left) > 1;
                self.loop_if(more, to, fuel)?;
                self.set_int(left, self.int(left) - i32::from(more));
            }

            Op::Again { to } => return Ok(self.until(false, to)),
            Op::Pause {} => return Ok(Flow::EndPhase),
            _ => unreachable!("{} is not an instruction on registers", op.opcode().spec().name),
        }
        Ok(Flow::Go)
    }
}
