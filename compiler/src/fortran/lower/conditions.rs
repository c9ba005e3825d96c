//! Comparisons and logical operators, as jumps. `.AND.` and `.OR.` stop as soon as their value is known.

use tactus_bytecode::{Comparison, Function, Type};

use super::Lower;
use super::values::{Chain, Value};
use crate::builder::{Builds, apply, is};
use crate::fortran::ast::{self, ExprKind, Operator, Ty};
use crate::ir::{Cond, Mark};
use crate::report::{Each, Origin, Outcome};

impl Lower<'_, '_> {
    pub(super) fn compare(&mut self, a: Value, how: Comparison, b: Value, origin: Origin) -> Outcome<Cond> {
        Ok(match a.ty.max(b.ty) {
            Ty::Character if a.ty == b.ty => is(apply(Type::Int, Function::ComparePadded, [a.first, b.first]), how, 0),
            Ty::Complex if how.is_equality() => {
                let (a, b) = (a.to(Ty::Complex), b.to(Ty::Complex));
                let parts = vec![is(a.first, how, b.first), is(a.second, how, b.second)];
                if how == Comparison::Eq { Cond::And(parts) } else { Cond::Or(parts) }
            }
            ty if ty < Ty::Complex => is(a.to(ty).first, how, b.to(ty).first),
            _ => return Err(self.mismatch(origin, a.ty, b.ty)),
        })
    }

    /// True unless `jump` goes to the mark that it is given.
    pub(super) fn truth(&mut self, jump: impl FnOnce(&mut Self, Mark) -> Outcome<()>) -> Outcome<Value> {
        let (flag, past) = (self.keep(0), self.mark());
        jump(self, past)?;
        self.set(flag, 1);
        self.place(past);
        Ok(Value::of(Ty::Logical, flag.into()))
    }

    /// Jumps if the condition has the value `when`.
    pub(super) fn test(&mut self, condition: &ast::Expr, when: bool, to: Mark) -> Outcome<()> {
        self.test_chain(Chain::of(condition), when, to)
    }

    pub(super) fn test_chain(&mut self, chain: Chain<'_>, when: bool, to: Mark) -> Outcome<()> {
        self.deeper(chain.origin(), |this| match (chain.split(), &chain.first.kind) {
            ((before, run @ [(operator @ (Operator::And | Operator::Or), _), ..]), _) => {
                let (decisive, past) = (*operator == Operator::Or, this.mark());
                let parts = [before].into_iter().chain(run.iter().map(|(_, it)| Chain::of(it)));
                let done = this.each(parts.enumerate(), |this, (at, part)| match at == run.len() {
                    true => this.test_chain(part, when, to),
                    false => this.test_chain(part, decisive, if decisive == when { to } else { past }),
                });
                this.place(past);
                done.map(drop)
            }
            ((before, [(Operator::Compare(how), last)]), _) => {
                let (a, b) = (this.chain(before), this.value(last));
                this.compare(a?, *how, b?, chain.origin()).map(|condition| this.branch(condition, when, to))
            }
            ((_, []), ExprKind::Not(inner)) => this.test(inner, !when, to),
            ((_, []), ExprKind::Group(inner)) => this.test(inner, when, to),
            _ => match this.chain(chain)? {
                Value { ty: Ty::Logical, first, .. } => {
                    this.branch(is(first, Comparison::Ne, 0), when, to);
                    Ok(())
                }
                other => Err(this.wrong_type(chain.origin(), Ty::Logical, other.ty)),
            },
        })
    }
}
