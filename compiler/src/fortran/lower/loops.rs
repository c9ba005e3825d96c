//! DO loops, and the implied ones of lists. The number of turns is settled before the first.

use std::rc::Rc;

use tactus_bytecode::{Comparison, Exception, Line, Opcode, Shape, Type};

use super::Lower;
use super::flow::BlockKind;
use super::places::{Stored, whole};
use super::values::{Value, convert};
use crate::builder::{Builds, Local, inputs, is};
use crate::fortran::ast::{Control, Designator, Label, Loop, Ty};
use crate::ir::{Expr, Input, Mark, Place};
use crate::report::{Each, Outcome};

pub(super) struct Looping {
    top: Mark,
    /// Where CYCLE goes, and EXIT.
    pub next: Mark,
    pub past: Mark,
    variable: Option<Rc<str>>,
    stepping: Stepping,
}

enum Stepping {
    /// Its test is at the top, if it has one.
    None,
    /// A variable of the call's own, that goes up by a constant to a limit.
    Up(Place, Local, i32),
    /// The variable, its step, and the turns that are left.
    Counted(Box<Stored>, Expr, Local),
}

impl Looping {
    pub fn counts(&self) -> bool {
        self.variable.is_some()
    }
}

impl Lower<'_, '_> {
    pub(super) fn check_not_counting(&mut self, Designator { name, .. }: &Designator) -> Outcome<()> {
        let counts = |kind: &BlockKind| matches!(kind, BlockKind::Do(_, looping) if looping.variable.as_ref() == Some(&name.text));
        if self.body.flow.open.iter().any(|block| counts(&block.kind)) && !self.scope.unit.is_damaged {
            return Err(self
                .report
                .error(name.origin, format!("{name} counts the turns of a DO loop, and cannot be changed inside it")));
        }
        Ok(())
    }

    /// A loop that a jump leaves and comes back to is known by its label, and keeps its count in new code.
    fn count_turns(&mut self, control: &Control, label: Option<Label>, past: Mark) -> Outcome<Stepping> {
        let Control { variable: name, first, last, step } = control;
        let designator = Designator { name: name.clone(), arguments: None, range: None };
        let variable = self.check_not_counting(&designator).and_then(|()| self.single(&designator))?;
        let (ty, is_counter) = (variable.ty, "INTEGER, REAL or DOUBLE PRECISION");
        (ty < Ty::Complex).then_some(()).ok_or_else(|| self.wrong_type(name.origin, is_counter, ty))?;
        let given = self.each([Some(first), Some(last), step.as_ref()], |this, expr| {
            match expr.map(|it| this.value(it)).transpose()? {
                Some(value) if value.ty >= Ty::Complex => {
                    Err(this.wrong_type(expr.unwrap_or(first).origin, is_counter, value.ty))
                }
                value => Ok(value.unwrap_or(Value::of(Ty::Integer, 1.into())).to(ty).first),
            }
        })?;
        let [first, last, by] = [0, 1, 2].map(|n| given[n].clone());
        let hidden = |this: &mut Self, part: &str, ty: Type| {
            this.hidden(label.map(|it| format!("{name}#{}#{part}", it.number)), ty)
        };
        let is_plain = matches!(variable.items, Place::Var(_, Shape { ty: Type::Int, len: None }))
            && !variable.refers
            && ty == Ty::Integer;
        match (whole(&by), step) {
            (Some(0), Some(step)) => return Err(self.report.error(step.origin, "the step of a DO cannot be 0")),
            (Some(by @ 1..), _) if is_plain => {
                let limit = hidden(self, "LIMIT", Type::Int);
                self.set(limit, last);
                self.store(&variable, Value::of(ty, first));
                self.branch(is(Expr::Load(variable.items.clone()), Comparison::Gt, limit), true, past);
                return Ok(Stepping::Up(variable.items, limit, by));
            }
            _ => {}
        }
        let (first, step, left) =
            (self.once(first), hidden(self, "STEP", ty.stored()), hidden(self, "LEFT", Type::Int));
        self.set(step, by);
        self.raise_if(is(step, Comparison::Eq, convert(0.into(), ty.stored())), Exception::ZeroStep);
        let wide = |number: Expr| if ty == Ty::Integer { convert(number, Type::Double) } else { number };
        self.set(left, convert((wide(last) - wide(first.clone()) + wide(step.into())) / wide(step.into()), Type::Int));
        self.store(&variable, Value::of(ty, first));
        self.branch(is(left, Comparison::Lt, 1), true, past);
        Ok(Stepping::Counted(Box::new(variable), step.into(), left))
    }

    pub(super) fn begin_counted(&mut self, control: &Control, label: Option<Label>) -> (Looping, Outcome<()>) {
        let (next, past) = (self.mark(), self.mark());
        let (stepping, outcome) =
            self.count_turns(control, label, past).map_or_else(|why| (Stepping::None, Err(why)), |it| (it, Ok(())));
        (Looping { top: self.here(), next, past, variable: Some(Rc::clone(&control.variable.text)), stepping }, outcome)
    }

    /// There is a loop even if it is wrong, so that its end has something to go with.
    pub(super) fn begin_do(&mut self, how: &Loop, label: Option<Label>, line: Line) -> (Looping, Outcome<()>) {
        if let Loop::Counted(control) = how {
            self.statement(line);
            return self.begin_counted(control, label);
        }
        let (top, next, past) = (self.here(), self.mark(), self.mark());
        self.statement(line);
        let outcome = if let Loop::While(condition) = how { self.test(condition, false, past) } else { Ok(()) };
        (Looping { top, next, past, variable: None, stepping: Stepping::None }, outcome)
    }

    /// With a line, the counting is a statement of its own.
    pub(super) fn end_loop(&mut self, Looping { top, next, past, stepping, .. }: Looping, line: Option<Line>) {
        self.place(next);
        line.filter(|_| !matches!(stepping, Stepping::None)).into_iter().for_each(|line| self.statement(line));
        match stepping {
            Stepping::None => self.jump(top),
            Stepping::Up(counter, limit, by) => {
                self.op(Opcode::NextK, inputs![Input::Out(counter), limit.itself(), Input::raw(by), top])
            }
            Stepping::Counted(variable, step, left) => {
                let value = self.load(&variable);
                self.store(&variable, Value::of(value.ty, value.first + step));
                self.op(Opcode::Repeat, inputs![left.itself(), top]);
            }
        }
        self.place(past);
    }
}
