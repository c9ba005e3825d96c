//! Emits conditions as jumps. AND and OR stop early.

use tactus_bytecode::{Comparison, Const, Op, Pc, Real, Type};

use super::{Emitter, target};
use crate::ir::{Cond, Expr, Mark};

impl Emitter {
    /// Jumps to `to` if the condition's value is `when`.
    pub(super) fn branch(&mut self, condition: &Cond, when: bool, to: Mark) {
        self.scoped(|this| match condition {
            Cond::Const(value) if *value == when => this.push(Op::Jump { to: target(to) }),
            Cond::Const(_) => {}
            Cond::Not(inner) => this.branch(inner, !when, to),
            Cond::And(parts) => this.any_of(parts, false, when, to),
            Cond::Or(parts) => this.any_of(parts, true, when, to),
            Cond::All(on, bits) => {
                let of = bits.iter().map(|bit| this.arg(bit)).collect();
                this.push(Op::JumpAll { on: *on, of, when, to: target(to) });
            }
            Cond::Compare(a, how, b) => {
                let op = this.compare(a, *how, b, when, target(to));
                this.push(op);
            }
        });
    }

    /// The first part whose value is `decisive` gives the whole that value.
    fn any_of(&mut self, parts: &[Cond], decisive: bool, when: bool, to: Mark) {
        let Some((last, others)) = parts.split_last() else { return };
        let past = self.new_mark();
        for part in others {
            self.branch(part, decisive, if decisive == when { to } else { past });
        }
        self.branch(last, when, to);
        self.place_mark(past);
    }

    fn compare(&mut self, a: &Expr, how: Comparison, b: &Expr, when: bool, to: Pc) -> Op {
        let (a, how, b) = match a {
            Expr::Const(_) if self.optimise => (b, how.mirrored(), a),
            _ => (a, how, b),
        };
        match (a.ty(), b.ty()) {
            (left, right) if left.is_whole() && right.is_whole() => {
                self.compare_ints(a, if when { how } else { how.negated() }, b, to)
            }
            (Type::Num, Type::Num) if !how.is_equality() => self.compare_nums(a, how, b, when, to),
            (Type::Double, Type::Double) => {
                let how = if when { how } else { how.negated() };
                Op::JumpDouble { a: self.register(a), how, b: self.register(b), to }
            }
            _ => Op::JumpIf { a: self.arg(a), how, b: self.arg(b), when, to },
        }
    }

    fn compare_ints(&mut self, a: &Expr, how: Comparison, b: &Expr, to: Pc) -> Op {
        let a = self.register(a);
        let short = match (how, b) {
            _ if !self.optimise => None,
            (Comparison::Eq, &Expr::Const(Const::Int(k))) => Some(Op::JumpEqK { a, k, to }),
            (Comparison::Ne, &Expr::Const(Const::Int(k))) => Some(Op::JumpNeK { a, k, to }),
            (Comparison::Lt, &Expr::Const(Const::Int(k))) => Some(Op::JumpLtK { a, k, to }),
            (Comparison::Gt, &Expr::Const(Const::Int(k))) => Some(Op::JumpGtK { a, k, to }),
            (Comparison::Le, &Expr::Const(Const::Int(k))) => k.checked_add(1).map(|k| Op::JumpLtK { a, k, to }),
            (Comparison::Ge, &Expr::Const(Const::Int(k))) => k.checked_sub(1).map(|k| Op::JumpGtK { a, k, to }),
            _ => None,
        };
        short.unwrap_or_else(|| {
            let b = self.register(b);
            match how {
                Comparison::Eq => Op::JumpEq { a, b, to },
                Comparison::Ne => Op::JumpNe { a, b, to },
                Comparison::Lt => Op::JumpLt { a, b, to },
                Comparison::Le => Op::JumpLe { a, b, to },
                Comparison::Gt => Op::JumpLt { a: b, b: a, to },
                Comparison::Ge => Op::JumpLe { a: b, b: a, to },
            }
        })
    }

    /// A NUM may be NaN, so a comparison is never turned into its opposite.
    fn compare_nums(&mut self, a: &Expr, how: Comparison, b: &Expr, when: bool, to: Pc) -> Op {
        let a = self.register(a);
        if let &Expr::Const(Const::Num(k)) = b
            && self.optimise
            && k.0.is_finite()
        {
            return match how {
                Comparison::Lt => Op::JumpLtNumK { a, k, when, to },
                Comparison::Le => Op::JumpLtNumK { a, k: Real(k.0.next_up()), when, to },
                Comparison::Gt => Op::JumpGtNumK { a, k, when, to },
                _ => Op::JumpGtNumK { a, k: Real(k.0.next_down()), when, to },
            };
        }
        let b = self.register(b);
        match how {
            Comparison::Lt => Op::JumpLtNum { a, b, when, to },
            Comparison::Le => Op::JumpLeNum { a, b, when, to },
            Comparison::Gt => Op::JumpLtNum { a: b, b: a, when, to },
            _ => Op::JumpLeNum { a: b, b: a, when, to },
        }
    }
}
