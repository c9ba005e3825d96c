//! The steps for typed registers: arithmetic, data, branches and loops. Each is generic over where its operands are.

use std::marker::PhantomData;

use tactus_bytecode::{Arithmetic, Comparison, Real};

use super::cursor::{Context, Cursor, Flow, Step};
use crate::Column;

/// Defines a step. Its body gives `None` to leave the instruction to the plain interpreter.
macro_rules! step {
    ($(#[$doc:meta])* $name:ident<$($types:ident: $bounds:ident),*; $($constants:ident: $kinds:ty),*> |$at:pat_param, $context:pat_param| $body:expr) => {
        $(#[$doc])*
        pub(super) struct $name<$($types,)* $(const $constants: $kinds),*>(PhantomData<($($types,)*)>);

        impl<$($types: $bounds,)* $(const $constants: $kinds),*> Step for $name<$($types,)* $($constants),*> {
            #[inline(always)]
            fn run<'a>(at: &mut Cursor, context: &mut Context<'a>) -> Flow<'a> {
                #[inline(always)]
                fn body<'a, $($types: $bounds,)* $(const $constants: $kinds),*>($at: &mut Cursor, $context: &mut Context<'a>) -> Option<Flow<'a>> {
                    $body
                }
                body::<$($types,)* $($constants),*>(at, context).unwrap_or(Flow::Plain)
            }
        }
    };
}
pub(super) use step;

/// Where an operand is.
pub(super) trait Source {
    fn bits(at: &Cursor) -> u32;

    #[inline(always)]
    fn int(at: &Cursor) -> i32 {
        Self::bits(at) as i32
    }

    #[inline(always)]
    fn num(at: &Cursor) -> f32 {
        f32::from_bits(Self::bits(at))
    }
}

pub(super) struct Register<const N: usize>;
pub(super) struct Constant;
pub(super) struct HeldInt;
pub(super) struct HeldNum;

macro_rules! sources {
    ($([$($generic:tt)*] $name:ty: |$at:ident| $bits:expr;)*) => {$(
        impl<$($generic)*> Source for $name {
            #[inline(always)]
            fn bits($at: &Cursor) -> u32 {
                $bits
            }
        }
    )*};
}

sources! {
    [const N: usize] Register<N>: |at| at.get(N);
    [] Constant: |at| at.operands().k;
    [] HeldInt: |at| at.int as u32;
    [] HeldNum: |at| at.num.to_bits();
}

/// Every result goes to the first register, and is held.
#[inline(always)]
pub(super) fn store<'a, const NUM: bool>(at: &mut Cursor, bits: u32) -> Option<Flow<'a>> {
    at.set(0, bits);
    if NUM {
        at.num = f32::from_bits(bits)
    } else {
        at.int = bits as i32
    }
    Some(Flow::Next)
}

#[inline(always)]
pub(super) fn jump_if<'a>(condition: bool) -> Option<Flow<'a>> {
    Some(if condition { Flow::Jump } else { Flow::Next })
}

#[inline(always)]
pub(super) fn spend(at: &mut Cursor) -> Option<()> {
    at.fuel.checked_sub(1).map(|left| at.fuel = left)
}

/// The place of item `index`, from 1, in an array of `l` items.
#[inline(always)]
fn item(at: &Cursor, index: i32) -> Option<usize> {
    Some((index as u32).wrapping_sub(1)).filter(|&place| place < at.operands().l).map(|place| place as usize)
}

#[inline(always)]
fn cell<'b, Index: Source, const ARRAY: bool>(
    at: &Cursor,
    context: &'b mut Context<'_>,
) -> Option<(&'b mut Column, usize)> {
    let place = if ARRAY { item(at, Index::int(at))? } else { 0 };
    Some((context.reach.world.columns.get_mut(usize::from(at.operands().column))?, place))
}

/// `k` is where the array starts in its frame.
#[inline(always)]
fn local<'b, Index: Source>(at: &'b mut Cursor, context: &'b mut Context<'_>) -> Option<&'b mut u64> {
    let place = at.operands().k as usize + item(at, Index::int(at))?;
    at.frame(context).0.get_mut(place)
}

step!(Copy<From: Source; NUM: bool> |at, _| store::<NUM>(at, From::bits(at)));
step!(IntToNum<From: Source;> |at, _| store::<true>(at, (From::int(at) as f32).to_bits()));
step!(NumToInt<From: Source;> |at, _| store::<false>(at, Real(From::num(at)).rounded()? as u32));

step!(OnInts<A: Source, B: Source; HOW: usize> |at, _| {
    store::<false>(at, Arithmetic::ALL[HOW].on_ints(A::int(at), B::int(at))? as u32)
});
step!(Wrapping<; HOW: usize> |at, _| {
    store::<false>(at, tactus_bytecode::WholeOperation::ALL[HOW].on_ints(at.get(1) as i32, at.get(2) as i32)? as u32)
});
step!(Index<;> |at, _| store::<false>(at, Some(at.get(1)).filter(|&i| i < at.operands().l)? + 1));
step!(OnNums<A: Source, B: Source; HOW: usize> |at, _| {
    store::<true>(at, Arithmetic::ALL[HOW].on_nums(A::num(at), B::num(at))?.to_bits())
});

step!(GetCell<Row: Source, Index: Source; ARRAY: bool, NUM: bool> |at, context| {
    let (column, place) = cell::<Index, ARRAY>(at, context)?;
    store::<NUM>(at, column.word(Row::bits(at), place)? as u32)
});
step!(SetCell<Row: Source, Index: Source, From: Source; ARRAY: bool> |at, context| {
    let (column, place) = cell::<Index, ARRAY>(at, context)?;
    *column.word_mut(Row::bits(at), place)? = From::bits(at).into();
    Some(Flow::Next)
});
step!(GetLocal<Index: Source; NUM: bool> |at, context| {
    let bits = *local::<Index>(at, context)? as u32;
    store::<NUM>(at, bits)
});
step!(SetLocal<Index: Source, From: Source;> |at, context| {
    let bits = From::bits(at);
    *local::<Index>(at, context)? = bits.into();
    Some(Flow::Next)
});
step! {
    /// Instances that are numbered from 1 without a gap lie in that order. `l` is the PLIST.
    FindInstance<Number: Source;> |at, context| {
        let (table, number) = (context.reach.world.program.tables.get(at.operands().l as usize)?, Number::bits(at));
        let row = number.wrapping_sub(1);
        table.instances.get(row as usize).filter(|found| found.instance == number && found.declared)?;
        store::<false>(at, row)
    }
}

step!(Always<; TURN: bool> |at, _| if TURN { spend(at).map(|()| Flow::Jump) } else { Some(Flow::Jump) });
step!(IfInts<A: Source, B: Source; HOW: usize, TURN: bool> |at, _| {
    if TURN {
        spend(at)?;
    }
    jump_if(Comparison::ALL[HOW].holds(&A::int(at), &B::int(at)))
});
step!(IfNums<A: Source, B: Source; HOW: usize, WHEN: bool> |at, _| {
    jump_if(Comparison::ALL[HOW].holds(&A::num(at), &B::num(at)) == WHEN)
});
step! {
    /// The counter is the first register, and the limit the second.
    Next<Counter: Source, By: Source;> |at, _| {
        let next = Counter::int(at).checked_add(By::int(at))?;
        spend(at)?;
        store::<false>(at, next as u32)?;
        jump_if(next <= Register::<1>::int(at))
    }
}
step!(Repeat<;> |at, _| {
    let left = Register::<0>::int(at);
    spend(at)?;
    store::<false>(at, (left - i32::from(left > 1)) as u32)?;
    jump_if(left > 1)
});

step! {
    /// `k` is the label as a frame notes it.
    Label<;> |at, context| {
        (!context.code().switches).then(|| context.label = at.operands().k)?;
        Some(Flow::Next)
    }
}
step!(Yield<; JUMP: bool> |_, _| Some(Flow::Yield(JUMP)));
