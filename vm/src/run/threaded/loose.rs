//! The steps whose operands may be anywhere and of any type but text: X registers, bits and tags' attributes.

use std::marker::PhantomData;

use tactus_bytecode::{Arithmetic, Attribute, Comparison, Type};

use super::Reach;
use super::cursor::{Context, Cursor, Flow, Step};
use super::steps::{jump_if, step};
use crate::plant::Plant;
use crate::{Column, TagId, Value};

/// A type, by the number that an ANY has in its upper half, and 32 bits of that type.
type Typed = (u32, u32);

const INT: u32 = 0;
const NUM: u32 = 1;
const BITS: u32 = 2;
const TAG: u32 = 3;

/// That of an ANY is 0, so that it can be combined with what the ANY says.
pub(super) fn number_of(ty: Type) -> u32 {
    (Value::zero(ty).word(Type::Any) >> 32) as u32
}

/// An operand, with all that is known of it at load time worked out.
#[derive(Clone, Copy)]
pub(super) struct Loose {
    pub ty: u32,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// Some bits, with those of a register where the mask has ones: a constant or a variable, without a branch.
    Near {
        bits: u32,
        register: u16,
        mask: u32,
    },
    X(u8),
    /// Its row is `row`, or with `register` in that.
    Cell {
        column: u32,
        row: u32,
        register: Option<u16>,
    },
}

#[inline(always)]
fn typed(value: &Value) -> Option<Typed> {
    match *value {
        Value::Int(value) => Some((INT, value as u32)),
        Value::Num(value) => Some((NUM, value.to_bits())),
        _ => rarely_typed(value),
    }
}

#[inline(always)]
fn rarely_typed(value: &Value) -> Option<Typed> {
    std::hint::cold_path();
    (!matches!(value, Value::Text(_) | Value::Long(_)))
        .then(|| value.word(Type::Any))
        .map(|word| ((word >> 32) as u32, word as u32))
}

#[inline(always)]
fn as_num((ty, bits): Typed) -> Option<f32> {
    if ty == NUM { Some(f32::from_bits(bits)) } else { (ty == INT).then_some(bits as i32 as f32) }
}

/// The bits for a variable of type `own`, if they need no conversion, or one that cannot fail.
#[inline(always)]
fn fitted(value @ (ty, bits): Typed, own: u32) -> Option<u32> {
    if own == ty || (own, ty) == (BITS, INT) {
        Some(bits)
    } else {
        as_num(value).filter(|_| own == NUM).map(f32::to_bits)
    }
}

#[inline(always)]
fn cell<'b>(place: Place, words: &[u64], reach: &'b mut Reach<'_>) -> Option<(&'b mut Column, u32)> {
    let Place::Cell { column, row, register } = place else { return None };
    let row = register.map_or(Some(row), |register| Some(*words.get(usize::from(register))? as u32))?;
    Some((reach.world.columns.get_mut(column as usize)?, row))
}

impl Loose {
    /// Of one whose type is known, so not of an X register.
    #[inline(always)]
    pub fn bits(self, words: &[u64], reach: &mut Reach<'_>) -> Option<u32> {
        match self.place {
            Place::Near { bits, register, mask } => Some(*words.get(usize::from(register))? as u32 & mask | bits),
            place => cell(place, words, reach).and_then(|(column, row)| Some(column.word(row, 0)? as u32)),
        }
    }
}

/// Where one of an instruction's three operands is. `column` has their types, two bits for each.
pub(super) trait Operand {
    fn read(at: &mut Cursor, context: &mut Context<'_>) -> Option<Typed>;

    fn write(_: Typed, _: &mut Cursor, _: &mut Context<'_>) -> Option<()> {
        None
    }
}

pub(super) struct Variable<const N: usize>;
/// A variable of type ANY.
pub(super) struct Any<const N: usize>;
pub(super) struct X<const N: usize>;
/// The constant `l`.
pub(super) struct Given<const N: usize>;
/// Operand N of those in the code's table from `k` on.
pub(super) struct Far<const N: usize>;

#[inline(always)]
fn type_of(at: &Cursor, operand: usize) -> u32 {
    u32::from(at.operands().column >> (2 * operand) & 3)
}

impl<const N: usize> Operand for Variable<N> {
    /// It serves for an ANY too: the upper half of any other variable is zero.
    #[inline(always)]
    fn read(at: &mut Cursor, _: &mut Context<'_>) -> Option<Typed> {
        Some((type_of(at, N) | at.get_upper(N), at.get(N)))
    }

    #[inline(always)]
    fn write(value: Typed, at: &mut Cursor, _: &mut Context<'_>) -> Option<()> {
        fitted(value, type_of(at, N)).map(|bits| at.set(N, bits))
    }
}

impl<const N: usize> Operand for Any<N> {
    #[inline(always)]
    fn read(at: &mut Cursor, context: &mut Context<'_>) -> Option<Typed> {
        Variable::<N>::read(at, context)
    }

    #[inline(always)]
    fn write((ty, bits): Typed, at: &mut Cursor, _: &mut Context<'_>) -> Option<()> {
        at.set(N, bits);
        at.set_upper(N, ty);
        Some(())
    }
}

impl<const N: usize> Operand for X<N> {
    #[inline(always)]
    fn read(at: &mut Cursor, context: &mut Context<'_>) -> Option<Typed> {
        typed(&context.reach.x[usize::from(at.operands().registers[N] % 4)])
    }

    #[inline(always)]
    fn write((ty, bits): Typed, at: &mut Cursor, context: &mut Context<'_>) -> Option<()> {
        *context.reach.x_written = true;
        match (&mut context.reach.x[usize::from(at.operands().registers[N] % 4)], ty) {
            (Value::Int(value), INT) => *value = bits as i32,
            (Value::Num(value), NUM) => *value = f32::from_bits(bits),
            (Value::Text(_), _) => return None,
            // It is not text, so there is nothing to drop.
            (register, _) => std::mem::forget(std::mem::replace(
                register,
                Value::from_word(Type::Any, u64::from(ty) << 32 | u64::from(bits)),
            )),
        }
        Some(())
    }
}

impl<const N: usize> Operand for Given<N> {
    #[inline(always)]
    fn read(at: &mut Cursor, _: &mut Context<'_>) -> Option<Typed> {
        Some((type_of(at, N), at.operands().l))
    }
}

impl<const N: usize> Operand for Far<N> {
    #[inline(always)]
    fn read(at: &mut Cursor, context: &mut Context<'_>) -> Option<Typed> {
        let operand = *context.code().loose.get(at.operands().k as usize + N)?;
        let (words, reach) = at.frame(context);
        Some((operand.ty, operand.bits(words, reach)?))
    }

    #[inline(always)]
    fn write(value: Typed, at: &mut Cursor, context: &mut Context<'_>) -> Option<()> {
        let operand = *context.code().loose.get(at.operands().k as usize + N)?;
        let (words, reach) = at.frame(context);
        let (column, row) = cell(operand.place, words, reach)?;
        *column.word_mut(row, 0)? = fitted(value, operand.ty)?.into();
        Some(())
    }
}

#[inline(never)]
fn attribute(plant: &Plant, tag: u32, attribute: Attribute) -> Option<Typed> {
    typed(&plant.get(plant.known(tag.checked_sub(1).map(TagId)).ok()?, attribute).ok()?)
}

step!(Assign<To: Operand, From: Operand;> |at, context| To::write(From::read(at, context)?, at, context).map(|()| Flow::Next));
step!(Calculate<To: Operand, A: Operand, B: Operand; HOW: usize> |at, context| {
    let result = match (A::read(at, context)?, B::read(at, context)?) {
        ((INT, a), (INT, b)) => (INT, Arithmetic::ALL[HOW].on_ints(a as i32, b as i32)? as u32),
        (a, b) => (NUM, Arithmetic::ALL[HOW].on_nums(as_num(a)?, as_num(b)?)?.to_bits()),
    };
    To::write(result, at, context).map(|()| Flow::Next)
});
step! {
    /// The first operand's type is 1 to jump when the comparison holds, and 0 when it does not.
    If<A: Operand, B: Operand; HOW: usize> |at, context| {
        let holds = match (A::read(at, context)?, B::read(at, context)?) {
            ((INT, a), (INT, b)) => Comparison::ALL[HOW].holds(&(a as i32), &(b as i32)),
            (a, b) => Comparison::ALL[HOW].holds(&as_num(a)?, &as_num(b)?),
        };
        jump_if(u32::from(holds) == type_of(at, 0))
    }
}
step! {
    /// With `SET`, a bit of the first register takes the lowest of `From`. Without, the register takes that bit of `From`.
    Bit<From: Operand, Number: Operand; SET: bool> |at, context| {
        let ((INT | BITS, from), (INT, n @ 1..=32)) = (From::read(at, context)?, Number::read(at, context)?) else { return None };
        at.set(0, if SET { at.get(0) & !(1 << (n - 1)) | (from & 1) << (n - 1) } else { from >> (n - 1) & 1 });
        Some(Flow::Next)
    }
}
step! {
    /// The rest of `column` is the attribute.
    GetAttribute<To: Operand, Tag: Operand;> |at, context| {
        let (TAG, tag) = Tag::read(at, context)? else { return None };
        let which = *Attribute::ALL.get(usize::from(at.operands().column >> 8))?;
        To::write(attribute(context.reach.world.plant, tag, which)?, at, context).map(|()| Flow::Next)
    }
}
