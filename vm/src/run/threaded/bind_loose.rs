//! Chooses the steps for calls, and for the instructions whose operands may be anywhere.

use tactus_bytecode::{Arg, Op, Reg, Type};

use super::bind::{Binder, Given::In, Is, flag, one_of, variable, with};
use super::calls::{Call, LooseCall};
use super::cursor::Handler;
use super::loose::{self, Loose, Place, number_of};
use super::steps::{HeldInt, Register};

/// Which kind of [`loose::Operand`] serves.
#[derive(Clone, Copy)]
enum Kind {
    Variable,
    Any,
    X,
    Given,
    Far,
}

macro_rules! source {
    ($name:ident = $kind:expr, $n:literal, $then:expr) => {
        with!($name = $kind, [Kind::Variable | Kind::Any => loose::Variable<$n>, Kind::X => loose::X<$n>, Kind::Given => loose::Given<$n>, Kind::Far => loose::Far<$n>], $then)
    };
}

macro_rules! destination {
    ($name:ident = $kind:expr, $then:expr) => {
        with!($name = $kind, [Kind::Variable => loose::Variable<0>, Kind::Any => loose::Any<0>, Kind::X => loose::X<0>, _ => loose::Far<0>], $then)
    };
}

impl Binder<'_> {
    /// `None` for a text or an array.
    fn bound(&self, operand: Arg) -> Option<Loose> {
        let (code, links) = (self.code, &self.code.links);
        let constant = |ty: Type, bits: u32| Some((ty, Place::Near { bits, register: 0, mask: 0 }));
        let cell = |field: tactus_bytecode::FieldRef, row: u32, register: Option<u16>| {
            let (shape, column) = (code.fields[field.index()], links.fields[field.index()].0);
            shape.len.is_none().then_some((shape.ty, Place::Cell { column, row, register }))
        };
        let (ty, place) = match operand {
            Arg::Var(Reg(register)) => {
                let slot = code.slots[usize::from(register)];
                (slot.offset == u32::from(register)).then_some((slot.ty, Place::Near { bits: 0, register, mask: !0 }))
            }
            Arg::X(n) => Some((Type::Any, Place::X(n))),
            Arg::Int(value) => constant(Type::Int, value as u32),
            Arg::Num(value) => constant(Type::Num, value.0.to_bits()),
            Arg::Tag(index) => constant(Type::Tag, links.tags[index as usize].0 + 1),
            Arg::Text(_) => None,
            Arg::Field(at, field) => cell(field, 0, Some(at.0)),
            Arg::Fixed(at, field) => cell(field, links.instances[usize::from(at)].0, None),
        }?;
        (!matches!(ty, Type::Text | Type::Time | Type::Long | Type::Double)).then(|| Loose { ty: number_of(ty), place })
    }

    /// Notes where each operand is. One that is not there counts as the constant 0.
    fn loose(&mut self, operands: [Option<Arg>; 3]) -> Option<[Kind; 3]> {
        let [first, second, third] = operands.map(|operand| self.bound(operand.unwrap_or(Arg::Int(0))));
        let (bound, mut kinds, mut has_constant) = ([first?, second?, third?], [Kind::Far; 3], false);
        for (n, Loose { ty, place }) in bound.into_iter().enumerate().filter(|(n, _)| operands[*n].is_some()) {
            self.operands.column |= (ty as u16) << (2 * n);
            (kinds[n], self.operands.registers[n]) = match place {
                Place::Near { register, mask: 1.., .. } if self.ty(Reg(register)) == Type::Any => (Kind::Any, register),
                Place::Near { register, mask: 1.., .. } => (Kind::Variable, register),
                Place::Near { bits, .. } if !std::mem::replace(&mut has_constant, true) => {
                    self.operands.l = bits;
                    (Kind::Given, 0)
                }
                Place::X(n) => (Kind::X, n.into()),
                _ => (Kind::Far, 0),
            };
        }
        if let Some(Arg::Var(written)) = operands[0] {
            self.held_after = self.held_after.map(|held| held.filter(|&held| held != written));
        }
        self.operands.k = self.tables.loose.len() as u32;
        self.tables.loose.extend(bound);
        Some(kinds)
    }

    fn call(&mut self, entry: u32, with: &[Arg]) -> Option<Handler> {
        let is_any = |arg: &Arg| {
            matches!(*arg, Arg::X(_)) || matches!(*arg, Arg::Var(register) if self.ty(register) == Type::Any)
        };
        let arguments: Box<[Loose]> =
            with.iter().map(|arg| self.bound(*arg).filter(|_| !is_any(arg))).collect::<Option<_>>()?;
        (self.operands.k, self.operands.l, self.held_after) = (entry, self.code.words.len() as u32, [None; 2]);
        let registers: Option<Vec<Reg>> =
            with.iter().map(|&arg| if let Arg::Var(register) = arg { Some(register) } else { None }).collect();
        let Some(registers) = registers.filter(|registers| registers.len() <= 3) else {
            self.operands.column = self.tables.arguments.len().try_into().ok()?;
            self.tables.arguments.push(arguments);
            return Some(Handler::of::<LooseCall>());
        };
        registers.iter().enumerate().for_each(|(n, &register)| _ = self.take(n, In(register)));
        let first =
            if self.held[0].is_some() && self.held[0] == registers.first().copied() { Is::Held } else { Is::Register };
        Some(one_of!(N = registers.len(), 4, variable!(F = first, 0, HeldInt, Handler::of::<Call<F, N>>())))
    }

    pub(super) fn loose_handler(&mut self, op: &Op) -> Option<Handler> {
        let mut bit = |to: Reg, from: Arg, n: Arg, set: bool| {
            let [_, from, n] = self.loose([Some(Arg::Var(to)), Some(from), Some(n)])?;
            Some(flag!(SET = set, source!(F = from, 1, source!(N = n, 2, Handler::of::<loose::Bit<F, N, SET>>()))))
        };
        Some(match *op {
            Op::GetBit { to, from, n } => bit(to, from, n, false)?,
            Op::SetBit { to, n, from } => bit(to, from, n, true)?,
            Op::Call { callee, ref with } => self.call(callee.0, with)?,
            Op::Assign { to, from } => {
                let [to, from, _] = self.loose([Some(to), Some(from), None])?;
                destination!(T = to, source!(F = from, 1, Handler::of::<loose::Assign<T, F>>()))
            }
            // Into an INT, an assignment that needs no conversion is just this.
            Op::Whole { to, from } if self.ty(to) == Type::Int => {
                self.loose_handler(&Op::Assign { to: Arg::Var(to), from })?
            }
            Op::Calculate { to, how, a, b } => {
                let [to, a, b] = self.loose([Some(to), Some(a), Some(b)])?;
                destination!(
                    T = to,
                    one_of!(
                        HOW = how,
                        4,
                        source!(A = a, 1, source!(B = b, 2, Handler::of::<loose::Calculate<T, A, B, HOW>>()))
                    )
                )
            }
            Op::JumpIf { a, how, b, when, .. } => {
                let [_, a, b] = self.loose([None, Some(a), Some(b)])?;
                self.operands.column |= u16::from(when);
                one_of!(HOW = how, 6, source!(A = a, 1, source!(B = b, 2, Handler::of::<loose::If<A, B, HOW>>())))
            }
            Op::GetAttribute { to, tag, attribute } => {
                let [to, tag, _] = self.loose([Some(to), Some(tag), None])?;
                self.operands.column |= (attribute as u16) << 8;
                destination!(T = to, source!(F = tag, 1, Handler::of::<loose::GetAttribute<T, F>>()))
            }
            _ => return None,
        })
    }
}
