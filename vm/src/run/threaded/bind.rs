//! Chooses each instruction's step, when its sequence is loaded.

use tactus_bytecode::{Arg, Arithmetic, Comparison, FieldRef, Op, Reg, Type};

use super::Runnable;
use super::calls::Return;
use super::cursor::{Handler, Operands, Plain, Thread};
use super::loose::Loose;
use super::steps::*;
use crate::Bound;

/// The registers that the cursor has copies of: an INT or the like, and a NUM.
type Held = [Option<Reg>; 2];

/// Where an operand is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Is {
    Register,
    Constant,
    Held,
}

/// Gives the type `$name` a meaning that depends on a value, and then evaluates what follows.
macro_rules! with {
    ($name:ident = $value:expr, [$($case:pat => $meaning:ty),*], $then:expr) => {
        match $value {
            $($case => {
                type $name = $meaning;
                $then
            })*
        }
    };
    (const $name:ident: $kind:ty = $value:expr, [$($case:expr),* ; $last:expr], $then:expr) => {
        match $value {
            $(value if value == $case => {
                const $name: $kind = $case;
                $then
            })*
            _ => {
                const $name: $kind = $last;
                $then
            }
        }
    };
}

/// For an operand that is in register `$n`, or is held as `$held`.
macro_rules! variable {
    ($name:ident = $is:expr, $n:literal, $held:ty, $then:expr) => {
        with!($name = $is, [Is::Held => $held, _ => Register<$n>], $then)
    };
}

/// Likewise, or that is the constant.
macro_rules! value {
    ($name:ident = $is:expr, $n:literal, $held:ty, $then:expr) => {
        with!($name = $is, [Is::Held => $held, Is::Register => Register<$n>, Is::Constant => Constant], $then)
    };
}

macro_rules! flag {
    ($name:ident = $value:expr, $then:expr) => {
        with!(const $name: bool = $value, [true; false], $then)
    };
}

macro_rules! one_of {
    ($name:ident = $value:expr, 4, $then:expr) => {
        with!(const $name: usize = $value as usize, [0, 1, 2; 3], $then)
    };
    ($name:ident = $value:expr, 6, $then:expr) => {
        with!(const $name: usize = $value as usize, [0, 1, 2, 3, 4; 5], $then)
    };
}

pub(super) use {flag, one_of, variable, with};

/// An operand as an instruction has it.
#[derive(Clone, Copy)]
pub(super) enum Given {
    In(Reg),
    Bits(u32),
}

use Given::{Bits, In};

pub(super) struct Binder<'a> {
    pub code: &'a Bound,
    pub pc: usize,
    /// Where it jumps to, if it takes in the instruction after it and its own has no jump.
    pub past: Option<usize>,
    /// Before the instruction, and after it.
    pub held: Held,
    pub held_after: Held,
    pub operands: Operands,
    pub tables: &'a mut Tables,
}

#[derive(Default)]
pub(super) struct Tables {
    pub loose: Vec<Loose>,
    pub arguments: Vec<Box<[Loose]>>,
}

impl Binder<'_> {
    pub fn ty(&self, register: Reg) -> Type {
        self.code.slots[register.index()].ty
    }

    /// Whether a register is a NUM, if it is of 32 bits.
    fn is_num(&self, register: Reg) -> Option<bool> {
        Some(self.ty(register))
            .filter(|ty| !matches!(ty, Type::Any | Type::Time | Type::Text | Type::Long | Type::Double))
            .map(|ty| ty == Type::Num)
    }

    pub fn take(&mut self, n: usize, given: Given) -> Is {
        match given {
            In(register) => {
                self.operands.registers[n] = register.0;
                if self.held.contains(&Some(register)) { Is::Held } else { Is::Register }
            }
            Bits(bits) => {
                self.operands.k = bits;
                Is::Constant
            }
        }
    }

    /// Notes the register that takes the result, and says whether it is a NUM.
    pub fn to(&mut self, register: Reg) -> Option<bool> {
        let is_num = self.is_num(register)?;
        (self.operands.registers[0], self.held_after[usize::from(is_num)]) = (register.0, Some(register));
        Some(is_num)
    }

    fn copy(&mut self, to: Reg, from: Given) -> Option<Handler> {
        let from = self.take(1, from);
        Some(match self.to(to)? {
            true => value!(F = from, 1, HeldNum, Handler::of::<Copy<F, true>>()),
            false => value!(F = from, 1, HeldInt, Handler::of::<Copy<F, false>>()),
        })
    }

    fn calculate(&mut self, to: Reg, a: Given, how: Arithmetic, b: Given) -> Option<Handler> {
        let (a, b) = (self.take(1, a), self.take(2, b));
        Some(match self.to(to)? {
            true => one_of!(
                HOW = how,
                4,
                value!(A = a, 1, HeldNum, value!(B = b, 2, HeldNum, Handler::of::<OnNums<A, B, HOW>>()))
            ),
            false => one_of!(
                HOW = how,
                4,
                variable!(A = a, 1, HeldInt, value!(B = b, 2, HeldInt, Handler::of::<OnInts<A, B, HOW>>()))
            ),
        })
    }

    fn if_ints(&mut self, a: Reg, how: Comparison, b: Given, turn: bool) -> Option<Handler> {
        let (a, b) = (self.take(1, In(a)), self.take(2, b));
        Some(flag!(
            TURN = turn,
            one_of!(
                HOW = how,
                6,
                variable!(A = a, 1, HeldInt, value!(B = b, 2, HeldInt, Handler::of::<IfInts<A, B, HOW, TURN>>()))
            )
        ))
    }

    fn if_nums(&mut self, a: Reg, how: Comparison, b: Given, when: bool) -> Option<Handler> {
        let (a, b) = (self.take(1, In(a)), self.take(2, b));
        Some(flag!(
            WHEN = when,
            one_of!(
                HOW = how,
                6,
                variable!(A = a, 1, HeldNum, value!(B = b, 2, HeldNum, Handler::of::<IfNums<A, B, HOW, WHEN>>()))
            )
        ))
    }

    fn next(&mut self, counter: Reg, limit: Reg, by: Given) -> Option<Handler> {
        let (held, _, by) = (self.take(0, In(counter)), self.take(1, In(limit)), self.take(2, by));
        self.to(counter)?;
        Some(variable!(
            C = held,
            0,
            HeldInt,
            with!(B = by, [Is::Constant => Constant, _ => Register<2>], Handler::of::<Next<C, B>>())
        ))
    }

    /// Notes where a cell is. The row is the second operand, and the index the third.
    fn cell(&mut self, row: Given, field: FieldRef, item: Option<(Reg, u32)>) -> Option<(Is, Is)> {
        (self.operands.column, self.operands.l) = (field.0.try_into().ok()?, item.map_or(0, |(_, len)| len));
        Some((self.take(1, row), item.map_or(Is::Register, |(index, _)| self.take(2, In(index)))))
    }

    fn get(&mut self, to: Reg, row: Given, field: FieldRef, item: Option<(Reg, u32)>) -> Option<Handler> {
        let ((row, index), num) = (self.cell(row, field, item)?, self.to(to)?);
        Some(flag!(
            NUM = num,
            value!(
                R = row,
                1,
                HeldInt,
                match item {
                    Some(_) => variable!(I = index, 2, HeldInt, Handler::of::<GetCell<R, I, true, NUM>>()),
                    None => Handler::of::<GetCell<R, Constant, false, NUM>>(),
                }
            )
        ))
    }

    /// Where the first operand is, and whether it is a NUM.
    fn stored(&mut self, from: Reg) -> Option<(Is, bool)> {
        Some((self.take(0, In(from)), self.is_num(from)?))
    }

    fn set(&mut self, from: Reg, row: Given, field: FieldRef, item: Option<(Reg, u32)>) -> Option<Handler> {
        let ((row, index), from) = (self.cell(row, field, item)?, self.stored(from)?);
        Some(
            with!(F = from, [(Is::Held, true) => HeldNum, (Is::Held, false) => HeldInt, _ => Register<0>], value!(R = row, 1, HeldInt, match item {
                Some(_) => variable!(I = index, 2, HeldInt, Handler::of::<SetCell<R, I, F, true>>()),
                None => Handler::of::<SetCell<R, Constant, F, false>>(),
            })),
        )
    }

    /// `None` leaves it to the plain interpreter.
    fn handler(&mut self, op: &Op) -> Option<Handler> {
        use Arithmetic::{Add, Div, Mul, Sub};
        use Comparison::{Eq, Gt, Le, Lt, Ne};
        let (int, num) = (|k: i32| Bits(k as u32), |k: tactus_bytecode::Real| Bits(k.0.to_bits()));
        match *op {
            Op::Move { to, from } => self.copy(to, In(from)),
            Op::LoadInt { to, k } => self.copy(to, int(k)),
            Op::LoadNum { to, k } => self.copy(to, num(k)),
            Op::OnInts { to, how, a, b } => {
                const { assert!(tactus_bytecode::WholeOperation::ALL.len() == 24, "each needs its step") };
                let (_, _, _) = (self.take(1, In(a)), self.take(2, In(b)), self.to(to)?);
                Some(
                    with!(const HOW: usize = how as usize, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22; 23],
                    Handler::of::<Wrapping<HOW>>()),
                )
            }
            Op::Index { to, i, len } => {
                (self.operands.l, _) = (len, self.take(1, In(i)));
                self.to(to).map(|_| Handler::of::<Index>())
            }
            Op::LoadInstance { to, at } => self.copy(to, Bits(at.0)),
            Op::IntToNum { to, from } => {
                self.to(to).map(|_| variable!(F = self.take(1, In(from)), 1, HeldInt, Handler::of::<IntToNum<F>>()))
            }
            Op::NumToInt { to, from } => {
                self.to(to).map(|_| variable!(F = self.take(1, In(from)), 1, HeldNum, Handler::of::<NumToInt<F>>()))
            }

            Op::AddInt { to, a, b } | Op::AddNum { to, a, b } => self.calculate(to, In(a), Add, In(b)),
            Op::SubInt { to, a, b } | Op::SubNum { to, a, b } => self.calculate(to, In(a), Sub, In(b)),
            Op::MulInt { to, a, b } | Op::MulNum { to, a, b } => self.calculate(to, In(a), Mul, In(b)),
            Op::DivInt { to, a, b } | Op::DivNum { to, a, b } => self.calculate(to, In(a), Div, In(b)),
            Op::AddIntK { to, a, k } => self.calculate(to, In(a), Add, int(k)),
            Op::MulIntK { to, a, k } => self.calculate(to, In(a), Mul, int(k)),
            Op::DivIntK { to, a, k } => self.calculate(to, In(a), Div, int(k)),
            Op::AddNumK { to, a, k } => self.calculate(to, In(a), Add, num(k)),
            Op::SubNumFromK { to, a, k } => self.calculate(to, num(k), Sub, In(a)),
            Op::MulNumK { to, a, k } => self.calculate(to, In(a), Mul, num(k)),
            Op::DivNumK { to, a, k } => self.calculate(to, In(a), Div, num(k)),

            Op::GetField { to, at, field } => self.get(to, In(at), field, None),
            Op::SetField { from, at, field } => self.set(from, In(at), field, None),
            Op::GetFixed { to, at, field } => self.get(to, Bits(at.0), field, None),
            Op::SetFixed { from, at, field } => self.set(from, Bits(at.0), field, None),
            Op::GetFieldAt { to, at, field, i, len } => self.get(to, In(at), field, Some((i, len))),
            Op::SetFieldAt { from, at, field, i, len } => self.set(from, In(at), field, Some((i, len))),
            Op::GetFixedAt { to, at, field, i, len } => self.get(to, Bits(at.0), field, Some((i, len))),
            Op::SetFixedAt { from, at, field, i, len } => self.set(from, Bits(at.0), field, Some((i, len))),
            Op::GetLocalAt { to, array, i, len } => {
                (self.operands.k, self.operands.l) = (array.index() as u32, len);
                Some(flag!(
                    NUM = self.to(to)?,
                    variable!(I = self.take(2, In(i)), 2, HeldInt, Handler::of::<GetLocal<I, NUM>>())
                ))
            }
            Op::SetLocalAt { from, array, i, len } => {
                (self.operands.k, self.operands.l) = (array.index() as u32, len);
                let (from, index) = (self.stored(from)?, self.take(2, In(i)));
                Some(
                    with!(F = from, [(Is::Held, true) => HeldNum, (Is::Held, false) => HeldInt, _ => Register<0>], variable!(I = index, 2, HeldInt, Handler::of::<SetLocal<I, F>>())),
                )
            }
            Op::FindInstance { to, of, n: Arg::Var(n) } if self.ty(n) == Type::Int => {
                self.operands.l = of.0;
                self.to(to).map(|_| variable!(N = self.take(1, In(n)), 1, HeldInt, Handler::of::<FindInstance<N>>()))
            }

            Op::Jump { .. } => Some(Handler::of::<Always<false>>()),
            Op::JumpLt { a, b, .. } => self.if_ints(a, Lt, In(b), false),
            Op::JumpLe { a, b, .. } => self.if_ints(a, Le, In(b), false),
            Op::JumpEq { a, b, .. } => self.if_ints(a, Eq, In(b), false),
            Op::JumpNe { a, b, .. } => self.if_ints(a, Ne, In(b), false),
            Op::JumpLtK { a, k, .. } => self.if_ints(a, Lt, int(k), false),
            Op::JumpGtK { a, k, .. } => self.if_ints(a, Gt, int(k), false),
            Op::JumpEqK { a, k, .. } => self.if_ints(a, Eq, int(k), false),
            Op::JumpNeK { a, k, .. } => self.if_ints(a, Ne, int(k), false),
            Op::JumpLtNum { a, b, when, .. } => self.if_nums(a, Lt, In(b), when),
            Op::JumpLeNum { a, b, when, .. } => self.if_nums(a, Le, In(b), when),
            Op::JumpLtNumK { a, k, when, .. } => self.if_nums(a, Lt, num(k), when),
            Op::JumpGtNumK { a, k, when, .. } => self.if_nums(a, Gt, num(k), when),
            Op::Loop { .. } => Some(Handler::of::<Always<true>>()),
            Op::LoopLt { a, b, .. } => self.if_ints(a, Lt, In(b), true),
            Op::LoopLe { a, b, .. } => self.if_ints(a, Le, In(b), true),
            Op::LoopLtK { a, k, .. } => self.if_ints(a, Lt, int(k), true),
            Op::LoopGtK { a, k, .. } => self.if_ints(a, Gt, int(k), true),
            Op::Next { counter, limit, step, .. } => self.next(counter, limit, In(step)),
            Op::NextK { counter, limit, step, .. } => self.next(counter, limit, int(step)),
            Op::Repeat { left, .. } => self.to(left).map(|_| Handler::of::<Repeat>()),

            Op::Label { label } => {
                self.operands.k = label.0 + 1;
                Some(Handler::of::<Label>())
            }
            Op::Again { .. } => Some(Handler::of::<Yield<true>>()),
            Op::Pause {} => Some(Handler::of::<Yield<false>>()),
            Op::Return {} => self.code.texts.is_empty().then(Handler::of::<Return>),

            _ => self.loose_handler(op),
        }
    }
}

/// One instruction's handler and operands, given what is held before it, and what is held after it.
fn draft(code: &Bound, pc: usize, held: Held, tables: &mut Tables) -> (Handler, Operands, Option<usize>, Held) {
    let operands =
        Operands { held: held.map(|register| register.map_or(0, |register| register.0)), ..Operands::default() };
    let mut binder = Binder { code, pc, past: None, held, held_after: held, operands, tables };
    let op = &code.ops[pc];
    let handler = if binder.is_wide(op) { binder.wide_handler(op) } else { binder.handler(op) };
    let Some(handler) = handler else { return (Handler::of::<Plain>(), operands, None, [None; 2]) };
    (handler, binder.operands, binder.past, binder.held_after)
}

/// By instruction: what is held on every way to it.
fn always_held(code: &Bound) -> Vec<Held> {
    let mut held: Vec<Option<Held>> = vec![None; code.ops.len()];
    let mut pending: Vec<(usize, Held)> = code.numbers.iter().map(|(_, pc)| (pc.index(), [None; 2])).collect();
    // An instruction that no other leads to is reached from outside, with nothing held.
    for start in 0..code.ops.len() {
        pending.extend(held[start].is_none().then_some((start, [None; 2])));
        while let Some((pc, coming)) = pending.pop() {
            let both = held[pc].map_or(coming, |before| [0, 1].map(|n| before[n].filter(|_| before[n] == coming[n])));
            if held[pc].replace(both) != Some(both) {
                let (op, (.., after)) = (&code.ops[pc], draft(code, pc, both, &mut Tables::default()));
                pending.extend(op.target().map(|to| (to.index(), after)));
                pending.extend(op.falls_through().then_some((pc + 1, after)));
            }
        }
    }
    held.into_iter().flatten().collect()
}

impl Runnable {
    /// Its version is filled in when it becomes part of a program.
    pub fn new(code: &Bound) -> Runnable {
        let mut tables = Tables::default();
        let drafts = always_held(code).into_iter().enumerate().map(|(pc, held)| {
            let (handler, operands, past, _) = draft(code, pc, held, &mut tables);
            (handler, operands, code.ops[pc].target().map(|to| to.index()).or(past).unwrap_or(pc))
        });
        let (thread, (fresh, _)) = (Thread::new(drafts.collect(), code.words.len()), code.words.as_chunks());
        Runnable {
            thread,
            fresh_start: fresh[0],
            fresh_rest: fresh[1..].into(),
            loose: tables.loose.into(),
            arguments: tables.arguments.into(),
            numbers: code.numbers.clone(),
            version: Default::default(),
            switches: false,
        }
    }
}
