//! Strings of bits and of characters, and their parts. Both count from 1 at the left.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Const, Exception, Function, Type, WholeOperation};

use super::Lower;
use super::modes::Simple;
use super::numbers::{compared, is_outside, known, on_wholes, pattern, whole, with_constant};
use super::values::Value;
use crate::builder::{Builds, apply, is};
use crate::ir::{Cond, Expr};
use crate::pearl::ast::{self, ExprKind, Operator};
use crate::report::{Origin, Outcome};

/// Of a string. Its ends are INTs that bear being used again.
pub(super) struct Part {
    pub mode: Simple,
    of: Simple,
    first: Expr,
    last: Expr,
}

pub(super) fn mask(length: u32) -> i64 {
    (u64::MAX >> (64 - length)) as i64
}

/// With zeros added at the right.
pub(super) fn lengthened(bits: Expr, from: u32, to: u32) -> Expr {
    with_constant(WholeOperation::Left, pattern(bits, Simple::of(Item::Bits, to).ty()), (to - from).into())
}

/// With all its blanks. One whose length is known only as the program runs has them already.
fn padded(text: Expr, mode: Simple) -> Expr {
    match text {
        _ if mode.least < mode.size => text,
        Expr::Const(Const::Text(text)) if mode.size <= 256 => format!("{text:0$}", mode.size as usize).as_str().into(),
        _ => apply(Type::Text, Function::Pad, [text, (mode.size as i32).into()]),
    }
}

/// For `(I : I + 3)`, by how much the last is past the first.
fn offset<'a>(first: &ast::Expr, last: &'a ast::Expr) -> Option<&'a ast::Expr> {
    let ExprKind::Dyadic(Operator::Plus, _, both) = &last.kind else { return None };
    matches!((&first.kind, &both[0].kind), (ExprKind::Name(a), ExprKind::Name(b)) if a.text == b.text).then(|| &both[1])
}

impl Part {
    /// The bits to its right.
    fn shift(&self) -> Expr {
        pattern(on_wholes(WholeOperation::ExactSub, (self.of.size as i32).into(), self.last.clone()), self.of.ty())
    }

    /// The whole string, with the part replaced.
    pub fn put_into(&self, string: Expr, part: Expr) -> Expr {
        let (first, last, ty) = (self.first.clone(), self.last.clone(), self.of.ty());
        if self.of.item == Item::Characters {
            let part = apply(Type::Text, Function::Pad, [part, last.clone() - first.clone() + 1]);
            return apply(Type::Text, Function::Splice, [padded(string, self.of), first, last, part]);
        }
        let placed = |bits: Expr| on_wholes(WholeOperation::Left, bits, self.shift());
        let others = with_constant(WholeOperation::Xor, placed(whole(mask(self.mode.size), ty)), mask(self.of.size));
        on_wholes(WholeOperation::Or, on_wholes(WholeOperation::And, string, others), placed(pattern(part, ty)))
    }
}

impl Lower<'_> {
    pub(super) fn part(&mut self, of: Simple, item: Item, from: &ast::Expr, to: Option<&ast::Expr>) -> Outcome<Part> {
        let origin = from.origin.to(to.unwrap_or(from).origin);
        if of.item != item {
            return Err(self.report.error(origin, format!("a {of} has no {item} to select")));
        }
        let first = self.index(from).map(|first| self.once(first))?;
        let last = to.map_or(Ok(first.clone()), |to| self.index(to).map(|last| self.once(last)))?;
        let further = match (to, known(&first).zip(known(&last))) {
            (None, _) => Some(0),
            (_, Some((first, last))) => Some(last - first),
            (Some(to), None) => offset(from, to).map(|by| self.index(by)).transpose()?.and_then(|by| known(&by)),
        };
        let size = i64::from(of.size);
        let is_wrong = |end: &Expr| known(end).is_some_and(|end| !(1..=size).contains(&end));
        let why = format!("the part is not within the 1 to {size} of its {of}");
        let mode = match further {
            _ if is_wrong(&first) || is_wrong(&last) => return Err(self.report.error(origin, why)),
            Some(further) if (0..size).contains(&further) => Simple::of(item, further as u32 + 1),
            Some(_) => return Err(self.report.error(origin, why)),
            None if item == Item::Characters => Simple { least: 0, ..of },
            None => {
                let hint = "write it as in .BIT(3:6) or .BIT(I:I+3)";
                return Err(self.report.error_with(origin, "the length of a part of a BIT must be a constant", hint));
            }
        };
        if known(&first).and(known(&last)).is_none() {
            let is_reversed = is(last.clone(), Comparison::Lt, first.clone());
            let is_wrong = Cond::Or(vec![is_outside(&first, [1, size]), is_reversed, is_outside(&last, [1, size])]);
            self.signal_if(is_wrong, Exception::Subscript, &why);
        }
        Ok(Part { mode, of, first, last })
    }

    pub(super) fn select(&mut self, string: Value, part: &Part) -> Value {
        let (origin, string) = (string.origin, self.expr(string));
        let expr = if part.of.item == Item::Characters {
            apply(Type::Text, Function::Slice, [padded(string, part.of), part.first.clone(), part.last.clone()])
        } else {
            let lowered = on_wholes(WholeOperation::UnsignedRight, string, part.shift());
            pattern(with_constant(WholeOperation::And, lowered, mask(part.mode.size)), part.mode.ty())
        };
        Value::new(expr, part.mode, origin)
    }

    /// Of a CHAR(1), as an INT.
    pub(super) fn code_of(&mut self, character: Value) -> Expr {
        match padded(self.expr(character), Simple::of(Item::Characters, 1)) {
            Expr::Const(Const::Text(text)) => text.chars().next().map_or(0, |it| it as i32).into(),
            text => apply(Type::Double, Function::Ordinal, [text]).converted(Type::Int),
        }
    }

    pub(super) fn join(&mut self, a: Value, b: Value, origin: Origin) -> Outcome<Value> {
        let (left, right) = (a.mode, b.mode);
        let sum = self.sized(left.item, (left.size + right.size).max(1).into(), origin)?;
        let mode = Simple { size: left.size + right.size, least: left.least + right.least, ..sum };
        let (a, b) = (self.expr(a), self.expr(b));
        let joined = match left.item {
            Item::Bits => on_wholes(WholeOperation::Or, lengthened(a, left.size, mode.size), pattern(b, mode.ty())),
            _ => match [padded(a, left), padded(b, right)] {
                [Expr::Const(Const::Text(a)), Expr::Const(Const::Text(b))] if a.len() + b.len() <= 1 << 15 => {
                    (&*(a + &b)).into()
                }
                both => apply(Type::Text, Function::Concatenate, both),
            },
        };
        Ok(Value::new(joined, mode, origin))
    }

    fn aligned(&mut self, a: Value, b: Value) -> ([Expr; 2], Simple) {
        let length = a.mode.size.max(b.mode.size);
        (
            [a, b].map(|it| (it.mode.size, self.expr(it))).map(|(size, bits)| lengthened(bits, size, length)),
            Simple::of(Item::Bits, length),
        )
    }

    pub(super) fn compare_bits(&mut self, a: Value, how: Comparison, b: Value) -> Value {
        let (origin, ([a, b], _)) = (a.origin, self.aligned(a, b));
        Value::truth(compared(a, how, b), origin)
    }

    pub(super) fn compare_texts(&mut self, a: Value, how: Comparison, b: Value) -> Value {
        let (origin, longer) = (a.origin, Simple::of(Item::Characters, a.mode.size.max(b.mode.size)));
        let both = [self.expr(a), self.expr(b)];
        let condition = match how.is_equality() {
            true => is(apply(Type::Int, Function::EqualPadded, both), how, 1),
            false => is(apply(Type::Int, Function::Compare, both.map(|text| padded(text, longer))), how, 0),
        };
        Value::truth(condition, origin)
    }

    /// By AND, OR or EXOR.
    pub(super) fn combine(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let (origin, are_truths) = (a.origin, a.mode.size + b.mode.size == 2 && a.known().and(b.known()).is_none());
        let how = match operator {
            Operator::And if are_truths => return Value::truth(Cond::And(vec![a.condition(), b.condition()]), origin),
            Operator::Or if are_truths => return Value::truth(Cond::Or(vec![a.condition(), b.condition()]), origin),
            Operator::And => WholeOperation::And,
            Operator::Or => WholeOperation::Or,
            _ => WholeOperation::Xor,
        };
        let ([a, b], mode) = self.aligned(a, b);
        Value::new(on_wholes(how, a, b), mode, origin)
    }

    /// To the left, or with a negative count to the right.
    pub(super) fn shift(&mut self, bits: Value, count: Value) -> Value {
        let (mode, origin, bits, count) = (bits.mode, bits.origin, self.expr(bits), self.number(count, Type::Int));
        let (ty, length) = (mode.ty(), i64::from(mode.size));
        let moved = |how: WholeOperation, count: Expr| {
            with_constant(WholeOperation::And, on_wholes(how, bits.clone(), pattern(count, ty)), mask(mode.size))
        };
        let shifted = match known(&count) {
            Some(steps) if steps.abs() >= length => whole(0, ty),
            Some(steps @ ..0) => moved(WholeOperation::UnsignedRight, whole(-steps, ty)),
            Some(_) => moved(WholeOperation::Left, count),
            None => {
                let (count, result) = (Expr::from(self.keep(count)), self.keep(whole(0, ty)));
                let is_within = |bounds: [i64; 2]| Cond::Not(Box::new(is_outside(&count, bounds)));
                self.when(is_within([0, length - 1]), |this| {
                    this.set(result, moved(WholeOperation::Left, count.clone()))
                });
                let rightwards = moved(WholeOperation::UnsignedRight, Expr::int(0) - count.clone());
                self.when(is_within([1 - length, -1]), |this| this.set(result, rightwards));
                result.into()
            }
        };
        Value::new(shifted, mode, origin)
    }

    pub(super) fn rotate(&mut self, bits: Value, count: Value) -> Value {
        use WholeOperation::{And, ExactAdd, ExactSub, Left, Or, Rem, UnsignedRight};
        let (mode, origin, bits, count) = (bits.mode, bits.origin, self.expr(bits), self.number(count, Type::Int));
        let (ty, length) = (mode.ty(), i64::from(mode.size));
        let left = with_constant(Rem, with_constant(ExactAdd, with_constant(Rem, count, length), length), length);
        let (bits, left) = (self.once(bits), self.once(pattern(left, ty)));
        let right = with_constant(Rem, on_wholes(ExactSub, whole(length, ty), left.clone()), length);
        let both = on_wholes(Or, on_wholes(Left, bits.clone(), left), on_wholes(UnsignedRight, bits, right));
        Value::new(with_constant(And, both, mask(mode.size)), mode, origin)
    }
}
