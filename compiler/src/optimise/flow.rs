//! Tidies the jumps of a sequence that has been emitted.
//!
//! A jump that is a statement of its own, such as a GOTO, stays: a breakpoint may be set on it.

use tactus_bytecode::{Form, LabelRef, Line, Op, Pc};

/// An instruction, and the statement that it starts if it starts one.
pub(crate) struct Emitted {
    pub op: Op,
    pub starts: Option<Line>,
}

/// The same instruction with its jump, if it has one, passed through `change`.
pub(crate) fn retarget(op: &mut Op, change: impl Fn(u32) -> u32) {
    if op.target().is_some() {
        let changed = op.map_indexes(|kind, index| if kind.form() == Form::Jump { change(index) } else { index });
        *op = changed.expect("any index is a target");
    }
}

pub(crate) fn tidy(code: &mut Vec<Emitted>) {
    for pc in 0..code.len() {
        test_at_the_bottom(code, pc);
    }
    // From the end, so that what a forward jump lands on has been shortened already.
    for pc in (0..code.len()).rev() {
        shorten_jump(code, pc);
    }
    remove_unused(code);
}

/// Makes a loop that jumps back to a simple test do that test itself.
fn test_at_the_bottom(code: &mut [Emitted], pc: usize) {
    let Emitted { op: Op::Loop { to: top }, starts: None } = code[pc] else { return };
    let Emitted { op: ref test, starts: starts @ Some(_) } = code[top.index()] else { return };
    if top.index() >= pc || test.target() != Some(Pc(pc as u32 + 1)) {
        return;
    }
    let to = Pc(top.0 + 1);
    let op = match *test {
        Op::JumpLt { a, b, .. } => Some(Op::LoopLe { a: b, b: a, to }),
        Op::JumpLe { a, b, .. } => Some(Op::LoopLt { a: b, b: a, to }),
        Op::JumpLtK { a, k, .. } => k.checked_sub(1).map(|k| Op::LoopGtK { a, k, to }),
        Op::JumpGtK { a, k, .. } => k.checked_add(1).map(|k| Op::LoopLtK { a, k, to }),
        _ => None,
    };
    if let Some(op) = op {
        code[pc] = Emitted { op, starts };
    }
}

fn shorten_jump(code: &mut [Emitted], pc: usize) {
    let Some(to) = code[pc].op.target().filter(|to| to.index() > pc) else { return };
    // In the middle of a statement, a copy of RETURN would give its own line to all that follows.
    let ends_statement = code[pc + 1].starts.is_some() || matches!(code[pc + 1].op, Op::Label { .. });
    match (&code[pc], &code[to.index()]) {
        (_, &Emitted { op: Op::Jump { to: further }, starts: None }) => retarget(&mut code[pc].op, |_| further.0),
        (Emitted { op: Op::Jump { .. }, starts: None }, &Emitted { op: Op::Return {}, starts }) if ends_statement => {
            code[pc] = Emitted { op: Op::Return {}, starts };
        }
        _ => {}
    }
}

fn remove_unused(code: &mut Vec<Emitted>) {
    let mut keep = vec![false; code.len()];
    // Any label can be reached by DIVERT, STEPON or a timeout, and a Catch by a fault.
    let mut pending: Vec<usize> =
        (0..code.len()).filter(|&pc| pc == 0 || matches!(code[pc].op, Op::Label { .. } | Op::Catch { .. })).collect();
    while let Some(pc) = pending.pop() {
        if !std::mem::replace(&mut keep[pc], true) {
            pending.extend(code[pc].op.target().map(Pc::index));
            pending.extend(code[pc].op.falls_through().then_some(pc + 1));
        }
    }
    let mut next_kept = code.len();
    for pc in (0..code.len()).rev() {
        if matches!(code[pc], Emitted { op: Op::Jump { to }, starts: None } if to.index() <= next_kept) {
            keep[pc] = false;
        } else if keep[pc] {
            next_kept = pc;
        }
    }
    retain(code, keep);
}

/// Gives where each instruction has moved to. One that is gone counts as the next that is kept.
fn retain(code: &mut Vec<Emitted>, keep: Vec<bool>) -> Vec<u32> {
    let moved: Vec<u32> =
        keep.iter().scan(0, |kept, &keep| Some(std::mem::replace(kept, *kept + u32::from(keep)))).collect();
    let mut keep = keep.into_iter();
    code.retain(|_| keep.next() == Some(true));
    code.iter_mut().for_each(|emitted| retarget(&mut emitted.op, |to| moved[to as usize]));
    moved
}

/// For a numbered sequence: removes each `Label` whose next instruction can be reached only through it, and tells
/// `bare` where that instruction is.
pub(crate) fn bare_labels(code: &mut Vec<Emitted>, mut bare: impl FnMut(LabelRef, u32)) {
    let mut is_target = vec![false; code.len()];
    code.iter().filter_map(|emitted| emitted.op.target()).for_each(|to| is_target[to.index()] = true);
    let needless = |pc: usize| match (&code[pc], code.get(pc + 1).map(|next| &next.op)) {
        (_, None | Some(Op::Label { .. } | Op::Catch { .. })) => None,
        (&Emitted { op: Op::Label { label }, starts: None }, _) => (!is_target[pc + 1]).then_some(label),
        _ => None,
    };
    let labels: Vec<Option<LabelRef>> = (0..code.len()).map(needless).collect();
    let moved = retain(code, labels.iter().map(Option::is_none).collect());
    labels.into_iter().zip(moved).for_each(|(label, pc)| label.into_iter().for_each(|label| bare(label, pc)));
}
