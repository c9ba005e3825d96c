//! C's expressions. What has an effect is done in steps, and the rest is left as a tree.
//!
//! A value of fewer than 32 bits is kept as the INT that it stands for.

use tactus_bytecode::{Comparison, Const, Opcode, Shape, Type, WholeOperation, limits};

use super::Typed;
use crate::ic::USE_A_LIBRARY;
use crate::ic::ast::{self, Binary, CType, ExprKind, Unary};
use crate::ic::lower::Lower;
use crate::ic::whole::{INT, Number, Recipe, SIZE, Whole};
use crate::ir::{Cond, Expr, Input, Mark, Place, Step, Var};
use crate::report::{Each, Origin, Outcome};

/// On two INTs, or two LONGs.
pub(super) fn operation(how: WholeOperation, a: Expr, b: Expr) -> Expr {
    let opcode = if a.ty() == Type::Long { Opcode::OnLongs } else { Opcode::OnInts };
    Expr::Compute(a.ty(), opcode, vec![Input::raw(how), Input::Value(a), Input::Value(b)])
}

fn widened(value: Expr, signed: bool) -> Expr {
    Expr::Compute(Type::Long, Opcode::Widen, vec![Input::Value(value), Input::raw(signed)])
}

fn narrowed(value: Expr) -> Expr {
    if value.ty() == Type::Long { Expr::Compute(Type::Int, Opcode::Narrow, vec![Input::Value(value)]) } else { value }
}

pub(super) fn converted(value: Expr, from: Whole, to: Whole) -> Expr {
    let spare = || Expr::int(32 - to.bits as i32);
    match to.bits {
        _ if from == to || from.bits + to.bits == 128 => value,
        64 => widened(value, from.promoted().signed),
        32 => narrowed(value),
        1 => narrowed(operation(WholeOperation::Unequal, value, CType::Whole(from).zero())),
        _ if to.signed => {
            operation(WholeOperation::Right, operation(WholeOperation::Left, narrowed(value), spare()), spare())
        }
        bits => operation(WholeOperation::And, narrowed(value), Expr::int((1 << bits) - 1)),
    }
}

impl Typed {
    pub fn number(Number { value, ty }: Number) -> Typed {
        let (high, low) = (Expr::int((value >> 32) as i32), Expr::int(value as i32));
        let expr = match ty.bits {
            64 if i32::try_from(value).is_ok() => widened(low, true),
            64 => operation(
                WholeOperation::Or,
                operation(WholeOperation::Left, widened(high, true), widened(Expr::int(32), true)),
                widened(low, false),
            ),
            _ => low,
        };
        Typed { expr, ty: CType::Whole(ty) }
    }

    pub fn nothing() -> Typed {
        Typed { expr: Expr::int(0), ty: CType::Void }
    }
}

impl CType {
    pub(super) fn zero(self) -> Expr {
        match self {
            CType::Whole(ty) => Typed::number(ty.of(0)).expr,
            CType::Text => Expr::Const(Const::Text(String::new())),
            CType::Void => Expr::int(0),
        }
    }
}

impl Lower<'_> {
    /// Up to its first 0.
    pub(super) fn string(&mut self, bytes: &[u8], origin: Origin) -> Outcome<String> {
        let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or(bytes)).into_owned();
        let too_long = format!("a string has at most {} bytes", limits::TEXT_BYTES);
        if text.len() <= limits::TEXT_BYTES { Ok(text) } else { Err(self.report.error(origin, too_long)) }
    }

    pub(super) fn whole(&mut self, value: Typed, origin: Origin) -> Outcome<(Expr, Whole)> {
        match value.ty {
            CType::Whole(ty) => Ok((value.expr, ty)),
            CType::Text => {
                Err(self.report.error_with(origin, "a string can only be assigned, passed and printed", USE_A_LIBRARY))
            }
            CType::Void => Err(self.report.error(origin, "this gives no value")),
        }
    }

    pub(super) fn as_type(&mut self, value: Typed, ty: CType, origin: Origin) -> Outcome<Expr> {
        match ty {
            CType::Whole(to) => self.whole(value, origin).map(|(value, from)| converted(value, from, to)),
            CType::Text if value.ty != ty => Err(self.report.error(origin, "a string is wanted here")),
            _ => Ok(value.expr),
        }
    }

    pub(super) fn value_as(&mut self, expr: &ast::Expr, ty: CType) -> Outcome<Expr> {
        self.c_value(expr).and_then(|value| self.as_type(value, ty, expr.origin))
    }

    pub(super) fn binary(&mut self, operator: Binary, a: (Typed, Origin), b: (Typed, Origin)) -> Outcome<Typed> {
        let (a, b) = (self.whole(a.0, a.1), self.whole(b.0, b.1));
        let Recipe { on, how, swapped, gives } = operator
            .recipe(a.as_ref().map_err(|it| *it)?.1, b.as_ref().map_err(|it| *it)?.1)
            .expect("it is arithmetic");
        let [a, b] = if swapped { [b?, a?] } else { [a?, b?] }.map(|(value, ty)| converted(value, ty, on));
        let result = operation(how, a, b);
        Ok(Typed { expr: if gives.bits < on.bits { narrowed(result) } else { result }, ty: CType::Whole(gives) })
    }

    pub(super) fn jump_on(&mut self, value: Typed, origin: Origin, when: bool, to: Mark) -> Outcome<()> {
        let (value, ty) = self.whole(value, origin)?;
        let value = if ty.bits == 64 { converted(value, ty, crate::ic::whole::BOOL) } else { value };
        self.emit(Step::Branch(Cond::Compare(value, Comparison::Ne, Expr::int(0)), when, to));
        Ok(())
    }

    /// Jumps forwards if its truth is `when`.
    pub(super) fn branch(&mut self, test: &ast::Expr, when: bool, to: Mark) -> Outcome<()> {
        match &test.kind {
            ExprKind::Unary(Unary::Not, inner) => self.branch(inner, !when, to),
            ExprKind::Chain(first, rest) if matches!(rest[0].0, Binary::AndThen | Binary::OrElse) => {
                let (decisive, past) = (rest[0].0 == Binary::OrElse, self.new_mark());
                let parts = [&**first].into_iter().chain(rest.iter().map(|(_, next)| next));
                let outcome = self.each(parts.enumerate(), |this, (at, part)| match at == rest.len() {
                    true => this.branch(part, when, to),
                    false => this.branch(part, decisive, if decisive == when { to } else { past }),
                });
                self.emit(Step::Mark(past));
                outcome.map(drop)
            }
            _ => self.c_value(test).and_then(|value| self.jump_on(value, test.origin, when, to)),
        }
    }

    fn truth(&mut self, test: &ast::Expr) -> Outcome<Typed> {
        let (result, end) = (self.temporary(Type::Int), self.new_mark());
        self.emit(Step::Assign(result.clone(), Expr::int(0)));
        self.branch(test, false, end)?;
        self.c.body.steps.extend([Step::Assign(result.clone(), Expr::int(1)), Step::Mark(end)]);
        Ok(Typed { expr: Expr::Load(result), ty: CType::Whole(INT) })
    }

    fn choice(&mut self, test: &ast::Expr, yes: Option<&ast::Expr>, no: &ast::Expr) -> Outcome<Typed> {
        let (other, end) = (self.new_mark(), self.new_mark());
        let first = match yes {
            Some(yes) => self.branch(test, false, other).and(self.c_value(yes)),
            None => self.c_value(test).and_then(|Typed { expr, ty }| {
                let expr = self.kept(expr);
                self.jump_on(Typed { expr: expr.clone(), ty }, test.origin, false, other).map(|()| Typed { expr, ty })
            }),
        };
        // The type of the result is known only after both, so this step is filled in then.
        let gap = self.c.body.steps.len();
        self.c.body.steps.extend([Step::Mark(other), Step::Do(Opcode::Jump, vec![Input::To(end)]), Step::Mark(other)]);
        let (second, first) = (self.c_value(no)?, first?);
        let ty = match (first.ty, second.ty) {
            (CType::Whole(a), CType::Whole(b)) => CType::Whole(a.common(b)),
            (a, b) => {
                if b == CType::Void {
                    b
                } else {
                    a
                }
            }
        };
        let result = self.temporary(ty.stored_as());
        if ty != CType::Void {
            self.c.body.steps[gap] = Step::Assign(result.clone(), self.as_type(first, ty, test.origin)?);
            let second = self.as_type(second, ty, no.origin)?;
            self.emit(Step::Assign(result.clone(), second));
        }
        self.emit(Step::Mark(end));
        Ok(Typed { expr: Expr::Load(result), ty })
    }

    fn arithmetic(&mut self, first: &ast::Expr, rest: &[(Binary, ast::Expr)]) -> Outcome<Typed> {
        let (mut left, mut so_far) = (self.c_value(first), None::<Place>);
        for (at, (how, next)) in rest.iter().enumerate() {
            // However long the chain is, its tree stays low.
            if let Some(left) = left.as_mut().ok().filter(|_| at > 0 && *how != Binary::Comma) {
                let place = so_far
                    .take()
                    .filter(|it| it.shape().ty == left.expr.ty())
                    .unwrap_or_else(|| self.temporary(left.expr.ty()));
                let value = std::mem::replace(&mut left.expr, Expr::Load(so_far.insert(place.clone()).clone()));
                self.emit(Step::Assign(place, value));
            }
            self.check_divisor(*how, next);
            let right = self.c_value(next);
            left = left.and_then(|left| {
                if *how == Binary::Comma {
                    right
                } else {
                    self.binary(*how, (left, first.origin), (right?, next.origin))
                }
            });
        }
        left
    }

    fn c_unary(&mut self, how: Unary, inner: &ast::Expr) -> Outcome<Typed> {
        let (value, from) = self.c_value(inner).and_then(|value| self.whole(value, inner.origin))?;
        let number = |value: i64| Typed::number(from.promoted().of(value)).expr;
        let (expr, ty) = match how {
            Unary::Plus => (value, from.promoted()),
            Unary::Minus => (operation(WholeOperation::Sub, number(0), value), from.promoted()),
            Unary::Complement => (operation(WholeOperation::Xor, value, number(-1)), from.promoted()),
            Unary::Not => (narrowed(operation(WholeOperation::Equal, value, number(0))), INT),
        };
        Ok(Typed { expr, ty: CType::Whole(ty) })
    }

    fn size(&mut self, inner: &ast::Expr) -> Outcome<Typed> {
        let steps = self.c.body.steps.len();
        let size = self.size_of(inner).map_or_else(|| self.c_value(inner).map(|value| value.ty.bytes()), Ok);
        self.c.body.steps.truncate(steps);
        size.map(|size| Typed::number(SIZE.of(size.into())))
    }

    pub(super) fn c_value(&mut self, expr: &ast::Expr) -> Outcome<Typed> {
        match &expr.kind {
            ExprKind::Number(number) => Ok(Typed::number(*number)),
            ExprKind::Text(bytes) => {
                Ok(Typed { expr: Expr::Const(Const::Text(self.string(bytes, expr.origin)?)), ty: CType::Text })
            }
            ExprKind::Name(_) | ExprKind::Index(..) => self.load(expr),
            ExprKind::Parameter(n) => {
                Ok(Typed { expr: Expr::Load(Place::Var(Var(*n), Shape::scalar(Type::Int))), ty: CType::Whole(INT) })
            }
            ExprKind::Unary(how, inner) => self.c_unary(*how, inner),
            ExprKind::Chain(_, rest) if matches!(rest[0].0, Binary::AndThen | Binary::OrElse) => self.truth(expr),
            ExprKind::Chain(first, rest) => self.arithmetic(first, rest),
            ExprKind::Choice(test, yes, no) => self.choice(test, yes.as_deref(), no),
            ExprKind::Assign(target, how, value) => self.c_assignment(target, *how, value, false),
            ExprKind::Afterwards(target, how) => {
                self.c_assignment(target, Some(*how), &ast::Expr::new(ExprKind::Number(INT.of(1)), expr.origin), true)
            }
            ExprKind::Cast(ty, inner) => self.value_as(inner, *ty).map(|expr| Typed { expr, ty: *ty }),
            ExprKind::SizeOf(inner) => self.size(inner),
            ExprKind::Call(call) => self.c_call(call),
            ExprKind::Signal(_) => unreachable!("a signal has become a parameter by now"),
        }
    }
}
