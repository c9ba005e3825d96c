//! The steps for CALL and RETURN, when no text is passed or kept and the job has the room already.

use std::marker::PhantomData;

use tactus_bytecode::limits;

use super::Runnable;
use super::cursor::{Context, Cursor, Flow, Step};
use super::loose::Place;
use super::steps::{Register, Source, step};
use crate::bound::FRAME_CHUNK;

type Chunk = [u64; FRAME_CHUNK];

/// The code that entry `k` leads to, with a fresh frame laid out after the caller's `l` words, and the start of that.
#[inline(always)]
fn prepare<'a, 'b>(at: &'b mut Cursor, context: &'b mut Context<'a>) -> Option<(Flow<'a>, &'b mut Chunk)> {
    let (entry, after, depth) = (at.operands().k as usize, at.operands().l as usize, context.depth());
    let (words, reach) = at.frame(context);
    let callee: &Runnable = reach
        .world
        .program
        .callable
        .get(entry)?
        .as_ref()
        .filter(|_| reach.callers.len() + depth + 1 < limits::CALL_DEPTH)?;
    let (first, rest) = words.get_mut(after..)?.split_first_chunk_mut()?;
    *first = callee.fresh_start;
    if !callee.fresh_rest.is_empty() {
        for (chunk, fresh) in
            rest.as_chunks_mut().0.get_mut(..callee.fresh_rest.len())?.iter_mut().zip(&*callee.fresh_rest)
        {
            // For a few words this loop is quicker than the call of `memcpy` that it would otherwise become.
            std::hint::black_box(());
            *chunk = *fresh;
        }
    }
    Some((Flow::Call(callee, after), first))
}

step! {
    /// With up to three arguments, in its registers.
    Call<First: Source; ARGUMENTS: usize> |at, context| {
        let arguments = [First::bits(at), Register::<1>::bits(at), Register::<2>::bits(at)];
        let (flow, parameters) = prepare(at, context)?;
        (0..ARGUMENTS).for_each(|n| parameters[n] = arguments[n].into());
        Some(flow)
    }
}

step! {
    /// With arguments of any kind, which are list number `column` of its code.
    LooseCall<;> |at, context| {
        let (flow, _) = prepare(at, context)?;
        let (arguments, after) = (context.code().arguments.get(usize::from(at.operands().column))?, at.operands().l as usize);
        let (words, reach) = at.frame(context);
        for (n, argument) in arguments.iter().enumerate() {
            *words.get_mut(after + n)? = argument.bits(words, reach)?.into();
        }
        Some(flow)
    }
}

step! {
    /// With arguments that are whole words, in the registers that list number `column` of its code gives.
    WideCall<;> |at, context| {
        let (flow, _) = prepare(at, context)?;
        let (arguments, after) = (context.code().arguments.get(usize::from(at.operands().column))?, at.operands().l as usize);
        let words = at.frame(context).0;
        for (n, argument) in arguments.iter().enumerate() {
            let Place::Near { register, .. } = argument.place else { return None };
            *words.get_mut(after + n)? = *words.get(usize::from(register))?;
        }
        Some(flow)
    }
}

step!(Return<;> |_, context| {
    if context.depth() > 0 {
        return Some(Flow::Return);
    }
    let (code, caller) = context.reach.note_return()?;
    context.label = caller.label;
    Some(Flow::Enter(code, caller.pc, caller.words))
});
