//! Chooses the steps for the instructions on DOUBLEs, LONGs and references.

use tactus_bytecode::{Arg, ArrayRef, DoubleOperation, FieldRef, Op, Reg, Type};

use super::bind::{Binder, Given, Is, flag, one_of, with};
use super::calls::WideCall;
use super::cursor::Handler;
use super::loose::{Loose, Place};
use super::steps::{Constant, Register};
use super::wide::*;

/// For an INT that is the constant, or is in register `$n`.
macro_rules! whole {
    ($name:ident = $is:expr, $n:literal, $then:expr) => {
        with!($name = $is, [Is::Constant => Constant, _ => Register<$n>], $then)
    };
}

impl Binder<'_> {
    pub(super) fn is_wide(&self, op: &Op) -> bool {
        use Op::*;
        match *op {
            Move { to, .. } | GetField { to, .. } | GetFixed { to, .. } | GetLocalAt { to, .. } => {
                self.ty(to).is_wide()
            }
            GetFieldAt { to, .. } | GetFixedAt { to, .. } => self.ty(to).is_wide(),
            SetField { from, .. } | SetFixed { from, .. } | SetLocalAt { from, .. } => self.ty(from).is_wide(),
            SetFieldAt { from, .. } | SetFixedAt { from, .. } => self.ty(from).is_wide(),
            Call { ref with, .. } => with.iter().any(|arg| matches!(*arg, Arg::Var(it) if self.ty(it).is_wide())),
            OnDoubles { .. } | OfDouble { .. } | IntToDouble { .. } | Nearest { .. } | JumpDouble { .. } => true,
            NextDouble { .. } | Subscript { .. } | SubscriptIn { .. } | JumpTo { .. } => true,
            NumToDouble { .. } | DoubleToNum { .. } | Truncate { .. } | Locate { .. } | LocateIn { .. } => true,
            Refer { .. } | GetVia { .. } | SetVia { .. } => true,
            _ => false,
        }
    }

    fn registers(&mut self, registers: [Reg; 3]) {
        self.operands.registers = registers.map(|register| register.0);
    }

    /// As the third operand.
    fn index(&mut self, i: Arg) -> Option<Is> {
        match i {
            Arg::Int(value) => Some(self.take(2, Given::Bits(value as u32))),
            Arg::Var(register) if self.ty(register) == Type::Int => Some(self.take(2, Given::In(register))),
            _ => None,
        }
    }

    fn local(&mut self, set: bool, value: Reg, array: ArrayRef, i: Reg, len: u32) -> Handler {
        self.registers([value, value, i]);
        (self.operands.k, self.operands.l) = (array.0, len);
        flag!(SET = set, Handler::of::<Local<SET>>())
    }

    fn field(
        &mut self,
        set: bool,
        value: Reg,
        row: Given,
        field: FieldRef,
        item: Option<(Reg, u32)>,
    ) -> Option<Handler> {
        let (i, len) = item.unwrap_or((value, 0));
        self.registers([value, value, i]);
        (self.operands.column, self.operands.l) = (field.0.try_into().ok()?, len);
        Some(flag!(SET = set, whole!(R = self.take(1, row), 1, Handler::of::<Field<R, SET>>())))
    }

    fn via(&mut self, set: bool, value: Reg, at: Reg, i: Arg) -> Option<Handler> {
        let ty = self.code.slots[at.index()].refers.filter(|&ty| ty == self.ty(value))?;
        self.registers([value, at, at]);
        self.operands.l = ty as u32;
        self.held_after = self.held.map(|held| held.filter(|&held| set || held != value));
        let index = self.index(i)?;
        Some(flag!(SET = set, flag!(WIDE = ty.is_wide(), whole!(I = index, 2, Handler::of::<Via<I, SET, WIDE>>()))))
    }

    /// Where the next instruction uses the item of a local array, one step does for both.
    fn subscript(&mut self, to: Reg, subscript: Reg, low: i32, len: u32) -> Option<Handler> {
        let next = match self.code.ops[self.pc + 1] {
            Op::GetLocalAt { to: value, array, i, len } => Some((false, value, array, (i, len))),
            Op::SetLocalAt { from, array, i, len } => Some((true, from, array, (i, len))),
            _ => None,
        };
        let next = next.filter(|&(_, value, _, item)| item == (to, len) && self.ty(value).is_wide());
        self.registers([to, subscript, next.map_or(to, |(_, value, ..)| value)]);
        (self.operands.k, self.operands.l) = (low as u32, len);
        self.to(to)?;
        let Some(((set, _, array, _), low)) = next.zip(i16::try_from(low).ok()) else {
            return Some(Handler::of::<Subscript>());
        };
        (self.operands.k, self.operands.column, self.past) = (array.0, low as u16, Some(self.pc + 2));
        Some(flag!(SET = set, Handler::of::<Subscripted<SET>>()))
    }

    fn wide_call(&mut self, entry: u32, with: &[Arg]) -> Option<Handler> {
        let in_a_word = |&arg: &Arg| match arg {
            Arg::Var(Reg(register)) if !matches!(self.ty(Reg(register)), Type::Text | Type::Any) => {
                let is_single = self.code.slots[usize::from(register)].offset == u32::from(register);
                is_single.then_some(Loose { ty: 0, place: Place::Near { bits: 0, register, mask: !0 } })
            }
            _ => None,
        };
        let arguments: Box<[Loose]> = with.iter().map(in_a_word).collect::<Option<_>>()?;
        (self.operands.k, self.operands.l, self.held_after) = (entry, self.code.words.len() as u32, [None; 2]);
        self.operands.column = self.tables.arguments.len().try_into().ok()?;
        self.tables.arguments.push(arguments);
        Some(Handler::of::<WideCall>())
    }

    pub(super) fn wide_handler(&mut self, op: &Op) -> Option<Handler> {
        use Given::{Bits, In};
        let mut plainly = |registers: [Reg; 3], k: u32, handler: Handler| {
            self.operands.registers = registers.map(|register| register.0);
            self.operands.k = k;
            Some(handler)
        };
        match *op {
            Op::Move { to, from } => plainly([to, from, from], 0, Handler::of::<CopyWord>()),
            Op::OnDoubles { to, how, a, b } if how <= DoubleOperation::Div => {
                plainly([to, a, b], 0, one_of!(HOW = how, 4, Handler::of::<Arithmetic<HOW>>()))
            }
            Op::OnDoubles { to, how, a, b } => plainly([to, a, b], how as u32, Handler::of::<OnDoubles>()),
            Op::OfDouble { to, how, a } => plainly([to, a, a], how as u32, Handler::of::<OfDouble>()),
            Op::IntToDouble { to, from } => plainly([to, from, from], 0, Handler::of::<IntToDouble>()),
            Op::JumpDouble { a, how, b, .. } => {
                plainly([a, a, b], 0, one_of!(HOW = how, 6, Handler::of::<IfDoubles<HOW>>()))
            }
            Op::NextDouble { counter, limit, step, .. } => {
                plainly([counter, limit, step], 0, Handler::of::<NextDouble>())
            }
            Op::JumpTo { label } => plainly([label; 3], 0, Handler::of::<JumpTo>()),
            Op::Nearest { to, from } => {
                plainly([to, from, from], 0, Handler::of::<Nearest>()).filter(|_| self.to(to).is_some())
            }
            Op::SubscriptIn { to, i, low, len } => {
                plainly([to, i, low], len.0.into(), Handler::of::<SubscriptIn>()).filter(|_| self.to(to).is_some())
            }
            Op::NumToDouble { to, from } => plainly([to, from, from], 0, Handler::of::<NumToDouble>()),
            Op::DoubleToNum { to, from } => {
                plainly([to, from, from], 0, Handler::of::<DoubleToNum>()).filter(|_| self.to(to).is_some())
            }
            Op::Truncate { to, from } => {
                plainly([to, from, from], 0, Handler::of::<Truncate>()).filter(|_| self.to(to).is_some())
            }
            Op::LocateIn { to, i, low, high } => {
                plainly([to, i, low], high.0.into(), Handler::of::<LocateIn>()).filter(|_| self.to(to).is_some())
            }
            Op::Locate { to, i, low, len } => {
                let handler = plainly([to, i, i], low as u32, Handler::of::<Locate>());
                self.operands.l = len;
                self.to(to).and(handler)
            }
            Op::Subscript { to, i, low, len } => self.subscript(to, i, low, len),

            Op::GetLocalAt { to, array, i, len } => Some(self.local(false, to, array, i, len)),
            Op::SetLocalAt { from, array, i, len } => Some(self.local(true, from, array, i, len)),
            Op::GetField { to, at, field } => self.field(false, to, In(at), field, None),
            Op::SetField { from, at, field } => self.field(true, from, In(at), field, None),
            Op::GetFixed { to, at, field } => self.field(false, to, Bits(at.0), field, None),
            Op::SetFixed { from, at, field } => self.field(true, from, Bits(at.0), field, None),
            Op::GetFieldAt { to, at, field, i, len } => self.field(false, to, In(at), field, Some((i, len))),
            Op::SetFieldAt { from, at, field, i, len } => self.field(true, from, In(at), field, Some((i, len))),
            Op::GetFixedAt { to, at, field, i, len } => self.field(false, to, Bits(at.0), field, Some((i, len))),
            Op::SetFixedAt { from, at, field, i, len } => self.field(true, from, Bits(at.0), field, Some((i, len))),

            Op::GetVia { to, at, i } => self.via(false, to, at, i),
            Op::SetVia { from, at, i } => self.via(true, from, at, i),
            Op::Refer { to, array: Arg::Var(array), i } => {
                let slot = self.code.slots[array.index()];
                self.registers([to, array, to]);
                let index = self.index(i)?;
                if slot.refers.is_some() {
                    return Some(whole!(I = index, 2, Handler::of::<ReferFurther<I>>()));
                }
                (self.operands.l, self.operands.column) = (slot.offset, slot.len.try_into().ok()?);
                (slot.ty != Type::Text).then(|| whole!(I = index, 2, Handler::of::<ReferToLocal<I>>()))
            }
            Op::Call { callee, ref with } => self.wide_call(callee.0, with),
            _ => None,
        }
    }
}
