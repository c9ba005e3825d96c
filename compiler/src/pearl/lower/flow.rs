//! IF, CASE and loops.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Kind, Opcode, Shape, Type, Variable, WholeOperation};

use super::Lower;
use super::modes::{Mode, Simple};
use super::names::Symbol;
use super::numbers::{compared, known, on_wholes, whole};
use super::objects::{Bounds, Items, Object, Store};
use super::values::Value;
use crate::builder::{Builds, Local, inputs};
use crate::ir::{Cond, Expr, Input, Mark};
use crate::pearl::ast::{self, Branch, Counting, Loop, Name, Ranges, Statement};
use crate::report::{Each, Origin, Outcome};

/// Its step and its limit last as long as the loop.
struct Counter {
    index: Local,
    step: Expr,
    limit: Option<Expr>,
}

impl Counter {
    fn has_passed(&self, limit: &Expr) -> Cond {
        let beyond = |how: Comparison| compared(self.index.into(), how, limit.clone());
        let goes = |how: Comparison| compared(self.step.clone(), how, whole(0, self.step.ty()));
        match known(&self.step) {
            Some(1..) => beyond(Comparison::Gt),
            Some(..=-1) => beyond(Comparison::Lt),
            _ => Cond::Or([Comparison::Gt, Comparison::Lt].map(|how| Cond::And(vec![goes(how), beyond(how)])).into()),
        }
    }
}

impl<'a> Lower<'a> {
    fn branch_to(&mut self, branch: &'a Branch, past: Mark) {
        self.statements(&branch.statements);
        self.begin(branch.end);
        self.jump(past);
    }

    pub(super) fn conditional(&mut self, condition: &ast::Expr, then: &'a Branch, otherwise: &'a [Statement]) {
        let (other, past) = (self.mark(), self.mark());
        self.condition(condition).into_iter().for_each(|condition| self.branch(condition, false, other));
        match otherwise {
            [] => self.statements(&then.statements),
            _ => self.branch_to(then, past),
        }
        self.place(other);
        self.statements(otherwise);
        self.place(past);
    }

    /// A character counts as its code.
    fn selector(&mut self, expr: &ast::Expr, like: Option<Item>) -> Outcome<(Item, Expr)> {
        let value = self.value(expr)?;
        match (value.mode, like.unwrap_or(value.mode.item)) {
            (Simple { item: Item::Whole, .. }, Item::Whole) => Ok((Item::Whole, self.expr(value))),
            (Simple { item: Item::Characters, size: 1, .. }, Item::Characters) => {
                Ok((Item::Characters, self.code_of(value)))
            }
            (_, Item::Characters) => Err(self.wrong_type(&value, "CHAR(1)")),
            _ => Err(self.wrong_type(&value, "FIXED")),
        }
    }

    /// For each alternative, its ranges of values.
    fn choices(
        &mut self,
        item: Item,
        alternatives: &[(Ranges, Branch)],
        origin: Origin,
    ) -> Outcome<Vec<Vec<[i64; 2]>>> {
        match alternatives.iter().filter(|(ranges, _)| ranges.is_empty()).count() {
            0 => {}
            all if all == alternatives.len() && item == Item::Whole => {
                return Ok((1..=all as i64).map(|n| vec![[n, n]]).collect());
            }
            _ => return Err(self.report.error(origin, "each ALT of this CASE needs its values, as in ALT (1, 3:5)")),
        }
        let mut seen: Vec<([i64; 2], Origin)> = Vec::new();
        let constant = |this: &mut Self, expr: &ast::Expr| {
            known(&this.selector(expr, Some(item))?.1).ok_or_else(|| this.not_constant(expr.origin))
        };
        let choices = self.each(alternatives, |this, (ranges, _)| {
            this.each(ranges, |this, (first, last)| {
                match [constant(this, first)?, constant(this, last.as_ref().unwrap_or(first))?] {
                    [low, high] if low > high => {
                        Err(this.report.error(first.origin, "this range ends before it begins"))
                    }
                    range => {
                        seen.push((range, first.origin));
                        Ok(range)
                    }
                }
            })
        })?;
        seen.sort_by_key(|&(range, origin)| (range[0], origin.span));
        match seen.windows(2).find(|pair| pair[1].0[0] <= pair[0].0[1]) {
            Some(pair) => Err(self.report.twice(pair[1].1, pair[0].1, "this value has two alternatives".to_owned())),
            None => Ok(choices),
        }
    }

    fn choose(&mut self, selector: &ast::Expr, alternatives: &[(Ranges, Branch)], starts: &[Mark]) -> Outcome<()> {
        let (item, value) = self.selector(selector, None)?;
        let choices = self.choices(item, alternatives, selector.origin)?;
        let is_wide =
            value.ty() != Type::Int || choices.iter().flatten().flatten().any(|&it| i32::try_from(it).is_err());
        let ty = if is_wide { Type::Long } else { Type::Int };
        let value = self.as_type(value, ty);
        let value = self.once(value);
        for (ranges, &start) in choices.into_iter().zip(starts) {
            let test = |how: Comparison, bound: i64| compared(value.clone(), how, whole(bound, ty));
            let within = |[low, high]: [i64; 2]| match low == high {
                true => test(Comparison::Eq, low),
                false => Cond::And(vec![test(Comparison::Ge, low), test(Comparison::Le, high)]),
            };
            self.branch(Cond::Or(ranges.into_iter().map(within).collect()), true, start);
        }
        Ok(())
    }

    pub(super) fn case(
        &mut self,
        selector: &ast::Expr,
        alternatives: &'a [(Ranges, Branch)],
        otherwise: &'a [Statement],
    ) {
        let (starts, other, past): (Vec<Mark>, Mark, Mark) =
            (alternatives.iter().map(|_| self.mark()).collect(), self.mark(), self.mark());
        _ = self.choose(selector, alternatives, &starts);
        self.jump(other);
        for ((_, branch), start) in alternatives.iter().zip(starts) {
            self.place(start);
            self.branch_to(branch, past);
        }
        self.place(other);
        self.statements(otherwise);
        self.place(past);
    }

    fn unnamed(&mut self, ty: Type) -> Local {
        self.declare(Variable::new(None, Kind::Value(Shape::scalar(ty))))
    }

    /// The value as it is now, for later statements.
    fn lasting(&mut self, value: Value, ty: Type) -> Expr {
        let (value, is_constant) = (self.number(value.clone(), ty), value.known().is_some());
        if is_constant {
            return value;
        }
        let kept = self.unnamed(ty);
        self.set(kept, value);
        kept.into()
    }

    /// The index is declared in a scope of its own, which this opens.
    fn count_from(
        &mut self,
        Counting { index, from, by, to }: &Counting,
        exit: (Mark, &'a [Name]),
        origin: Origin,
    ) -> Outcome<Option<Counter>> {
        let given = self.each([from, by, to], |this, it| it.as_ref().map(|it| this.typed(it, Item::Whole)).transpose());
        self.open_scope(Some(exit));
        let usual = self.loose(Item::Whole);
        let is_wide = given.iter().flatten().flatten().any(|value| value.ty() == Type::Long);
        let mode = if is_wide { Simple { size: 63, ..usual } } else { usual };
        let local = index.as_ref().map(|name| {
            let local = self.scalar_variable(name, mode);
            let object = Object::whole(
                Mode::Simple(mode),
                Bounds::Fixed(Vec::new()),
                vec![Store::Here(Items::Local(local))],
                true,
            );
            self.define(name, Ok(Symbol::Object(object)));
            local
        });
        let (ty, one) = (mode.ty(), self.literal(1, origin));
        let [from, by, to]: [Option<Value>; 3] = given?.try_into().unwrap_or_default();
        let Some(index) = local.or_else(|| to.is_some().then(|| self.unnamed(ty))) else { return Ok(None) };
        let counter = Counter {
            index,
            step: self.lasting(by.unwrap_or(one.clone()), ty),
            limit: to.map(|to| self.lasting(to, ty)),
        };
        let first = self.number(from.unwrap_or(one), ty);
        self.set(index, first);
        counter.limit.iter().for_each(|limit| self.branch(counter.has_passed(limit), true, exit.0));
        Ok(Some(counter))
    }

    fn go_round(&mut self, counter: Option<Counter>, top: Mark, past: Mark) {
        let Some(counter @ Counter { index, .. }) = counter else { return self.jump(top) };
        match (known(&counter.step), &counter.limit) {
            (Some(step @ 1..), Some(limit)) if index.shape.ty == Type::Int => {
                let limit = match limit {
                    Expr::Const(value) => self.constant(value.clone()).into(),
                    kept => kept.clone(),
                };
                self.op(Opcode::NextK, inputs![index.itself(), limit, Input::raw(step as i32), top]);
            }
            (step, limit) => {
                // So that an index that has come to the end of its type ends the loop, and does not overflow.
                if let (Some(limit), false) = (limit, step == Some(0)) {
                    let at_limit = compared(index.into(), Comparison::Eq, limit.clone());
                    let moves = compared(counter.step.clone(), Comparison::Ne, whole(0, index.shape.ty));
                    self.branch(Cond::And(vec![at_limit, moves]), true, past);
                }
                self.set(index, on_wholes(WholeOperation::ExactAdd, index.into(), counter.step.clone()));
                limit.iter().for_each(|limit| self.branch(counter.has_passed(limit), true, past));
                self.jump(top);
            }
        }
    }

    fn constant(&mut self, value: tactus_bytecode::Const) -> Local {
        let kind = Kind::Value(Shape::scalar(value.ty()));
        self.declare(Variable { initial: vec![value], ..Variable::new(None, kind) })
    }

    pub(super) fn repeat(&mut self, Loop { counting, condition, body }: &'a Loop, origin: Origin) {
        let (past, depth) = (self.mark(), self.scopes.len());
        let counter = self.count_from(counting, (past, &body.names), origin).unwrap_or(None);
        let (top, counts) = (self.here(), u32::from(counter.is_some()));
        if let Some(condition) = condition {
            self.begin(condition.origin);
            self.condition(condition).into_iter().for_each(|condition| self.branch(condition, false, past));
        }
        self.body.counting += counts;
        self.open_scope(None);
        self.block_tail(body);
        self.close_scope();
        self.body.counting -= counts;
        self.disarm_within(depth, body.end);
        // With no statement of its own, the jump back to a simple test becomes that test. If the assignment before it is
        // abandoned, the jump is still made.
        let may_join = matches!(body.statements.last(), Some(Statement { action: ast::Action::Assign(..), .. }));
        if counter.is_some() || condition.is_none() || !may_join {
            self.begin(body.end);
        }
        self.go_round(counter, top, past);
        self.close_scope();
        self.place(past);
        self.disarm_within(depth, body.end);
    }
}
