//! The steps for values that fill their word: DOUBLEs, LONGs and references. None of them is held.

use std::marker::PhantomData;

use tactus_bytecode::{Comparison, DoubleFunction, DoubleOperation, Type};

use super::cursor::{Context, Cursor, Flow, Step};
use super::steps::{Source, jump_if, spend, step, store};
use crate::bound::numbered_label;
use crate::reference::{Reference, Start};
use crate::run::association::{place_within, truncated};
use crate::run::doubles::goes_round;
use crate::{Cell, Column};

#[inline(always)]
fn double(at: &Cursor, operand: usize) -> f64 {
    f64::from_bits(at.get_word(operand))
}

#[inline(always)]
fn store_word<'a>(at: &mut Cursor, word: u64) -> Option<Flow<'a>> {
    at.set_word(0, word);
    Some(Flow::Next)
}

#[inline(always)]
fn store_finite<'a>(at: &mut Cursor, result: f64) -> Option<Flow<'a>> {
    result.is_finite().then(|| store_word(at, result.to_bits()))?
}

/// Copies the first register from a word, or with `SET` to it.
#[inline(always)]
fn exchange<const SET: bool>(register: u64, word: &mut u64) -> u64 {
    if SET {
        *word = register;
    }
    *word
}

/// The place, from 0, of a subscript that is a whole number.
#[inline(always)]
fn place(subscript: f64, low: i32, len: u32) -> Option<u32> {
    // With this added, the low half of a double is the whole number in it.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let whole = (subscript + SHIFT).to_bits() as i32;
    Some(whole.checked_sub(low)? as u32).filter(|&place| place < len && whole >= low && f64::from(whole) == subscript)
}

step!(CopyWord<;> |at, _| store_word(at, at.get_word(1)));
step!(Arithmetic<; HOW: usize> |at, _| store_finite(at, DoubleOperation::ALL[HOW].apply(double(at, 1), double(at, 2))));
step!(OnDoubles<;> |at, _| store_finite(at, DoubleOperation::ALL.get(at.operands().k as usize)?.apply(double(at, 1), double(at, 2))));
step!(OfDouble<;> |at, _| store_finite(at, DoubleFunction::ALL.get(at.operands().k as usize)?.apply(double(at, 1))));
step!(IntToDouble<;> |at, _| store_finite(at, (at.get(1) as i32).into()));
step!(Nearest<;> |at, _| store::<false>(at, tactus_bytecode::nearest_whole(double(at, 1)) as i32 as u32));
step!(NumToDouble<;> |at, _| store_finite(at, f32::from_bits(at.get(1)).into()));
step!(DoubleToNum<;> |at, _| store::<true>(at, Some(double(at, 1) as f32).filter(|it| it.is_finite())?.to_bits()));
step!(Truncate<;> |at, _| store::<false>(at, truncated(double(at, 1))? as u32));
step! {
    /// `k` is the lowest subscript, and `l` the length.
    Locate<;> |at, _| {
        let low = at.operands().k as i32;
        store::<false>(at, place_within(at.get(1) as i32, low, i64::from(low) + i64::from(at.operands().l) - 1)? as u32)
    }
}
step! {
    /// The third register is the lowest subscript, and `k` is the register of the highest.
    LocateIn<;> |at, context| {
        let register = at.operands().k as usize;
        let high = *at.frame(context).0.get(register)? as i32;
        store::<false>(at, place_within(at.get(1) as i32, at.get(2) as i32, high.into())? as u32)
    }
}
step!(IfDoubles<; HOW: usize> |at, _| jump_if(Comparison::ALL[HOW].holds(&double(at, 1), &double(at, 2))));
step! {
    /// The registers are the counter, the limit and the step.
    NextDouble<;> |at, _| {
        let next = Some(double(at, 0) + double(at, 2)).filter(|next| next.is_finite())?;
        spend(at)?;
        at.set_word(0, next.to_bits());
        jump_if(goes_round(next, double(at, 1), double(at, 2)))
    }
}

step! {
    /// `k` is the lowest subscript, and `l` the length.
    Subscript<;> |at, _| store::<false>(at, place(double(at, 1), at.operands().k as i32, at.operands().l)? + 1)
}
step! {
    /// The third register is the lowest subscript, and `k` is the register of the length.
    SubscriptIn<;> |at, context| {
        let register = at.operands().k as usize;
        let len = *at.frame(context).0.get(register)? as i32;
        store::<false>(at, place(double(at, 1), at.get(2) as i32, len.max(0) as u32)? + 1)
    }
}
step! {
    /// A `Subscript` whose lowest is `column`, and the use of the item with the third register. The array starts at `k`.
    Subscripted<; SET: bool> |at, context| {
        let place = place(double(at, 1), (at.operands().column as i16).into(), at.operands().l)?;
        let (value, start) = (at.get_word(2), at.operands().k as usize);
        let value = exchange::<SET>(value, at.frame(context).0.get_mut(start + place as usize)?);
        if !SET {
            at.set_word(2, value);
        }
        store::<false>(at, place + 1).map(|_| Flow::Jump)
    }
}
step! {
    /// The array of `l` items starts at `k`.
    Local<; SET: bool> |at, context| {
        let place = Some(at.get(2).wrapping_sub(1)).filter(|&place| place < at.operands().l)? as usize;
        let (value, start) = (at.get_word(0), at.operands().k as usize);
        let value = exchange::<SET>(value, at.frame(context).0.get_mut(start + place)?);
        store_word(at, value)
    }
}

#[inline(always)]
fn in_column<const SET: bool>(register: u64, column: &mut Column, row: u32, place: usize) -> Option<u64> {
    if SET { column.word_mut(row, place).map(|word| exchange::<SET>(register, word)) } else { column.word(row, place) }
}

step! {
    /// An item of a field of `l` items, which the third register gives; or with an `l` of 0, the field.
    Field<Row: Source; SET: bool> |at, context| {
        let len = at.operands().l;
        let place = if len == 0 { 0 } else { Some(at.get(2).wrapping_sub(1)).filter(|&place| place < len)? };
        let column = context.reach.world.columns.get_mut(usize::from(at.operands().column))?;
        store_word(at, in_column::<SET>(at.get_word(0), column, Row::bits(at), place as usize)?)
    }
}

step! {
    /// To a variable of `column` items that starts at `l`.
    ReferToLocal<Index: Source;> |at, context| {
        let (index, offset, len) = (Index::int(at), at.operands().l, u32::from(at.operands().column));
        let start = Start::Job(at.all_words(context).1 as u32 + offset);
        store_word(at, Reference { start, len }.from(index)?.word()?)
    }
}
step!(ReferFurther<Index: Source;> |at, _| store_word(at, Reference::of(at.get_word(1)).from(Index::int(at))?.word()?));
step! {
    /// The second register is the reference, and `l` the type of its items.
    Via<Index: Source; SET: bool, WIDE: bool> |at, context| {
        let value = if WIDE { at.get_word(0) } else { at.get(0).into() };
        let value = match Reference::of(at.get_word(1)).from(Index::int(at))?.start {
            Start::Job(place) => exchange::<SET>(value, at.all_words(context).0.get_mut(place as usize)?),
            Start::Cell(Cell { column, row, index }) => {
                let fits = |it: &&mut Column| it.ty() as u32 == at.operands().l && it.ty() != Type::Text && index < it.stride();
                in_column::<SET>(value, context.reach.world.columns.get_mut(column.index()).filter(fits)?, row.0, index as usize)?
            }
        };
        if SET { Some(Flow::Next) } else { store_word(at, value) }
    }
}

step!(JumpTo<;> |at, context| {
    let to = numbered_label(&context.code().numbers, at.get(1) as i32)?;
    spend(at).map(|()| Flow::Goto(to.0))
});
