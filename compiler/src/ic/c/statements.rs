//! C's statements.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use tactus_bytecode::Opcode;

use super::Typed;
use crate::ic::ast::{self, Binary, CType, Name, Statement, StatementKind};
use crate::ic::lower::Lower;
use crate::ic::whole::{INT, Whole};
use crate::ir::{Input, Mark, Step};
use crate::report::{Origin, Outcome};

/// Where the statements of one routine may go.
#[derive(Default)]
pub(super) struct Jumps {
    breaks: Vec<Mark>,
    continues: Vec<Mark>,
    switches: Vec<Cases>,
    /// Each with where it is first named, and where it is once that has been passed.
    labels: HashMap<Rc<str>, (Mark, Origin, Option<Origin>)>,
}

struct Cases {
    ty: Whole,
    /// With no value, `default`.
    found: BTreeMap<Option<i64>, (Mark, Origin)>,
}

impl Lower<'_> {
    fn jump(&mut self, to: Mark) {
        self.instruction(Opcode::Jump, [Input::To(to)]);
    }

    fn label(&mut self, name: &Name) -> &mut (Mark, Origin, Option<Origin>) {
        let mark = self.new_mark();
        self.c.body.jumps.labels.entry(Rc::clone(&name.text)).or_insert((mark, name.origin, None))
    }

    pub(super) fn check_labels(&mut self) {
        for (name, (_, origin, _)) in self.c.body.jumps.labels.iter().filter(|(_, (.., passed))| passed.is_none()) {
            self.report.error(*origin, format!("there is no label `{name}` in this function or statement"));
        }
    }

    fn conditional(&mut self, arms: &[(ast::Expr, Statement)], otherwise: Option<&Statement>) {
        let end = self.new_mark();
        for (test, body) in arms {
            let next = self.new_mark();
            self.at(test.origin);
            _ = self.branch(test, false, next);
            self.c_statement(body);
            self.jump(end);
            self.emit(Step::Mark(next));
        }
        otherwise.into_iter().for_each(|body| self.c_statement(body));
        self.emit(Step::Mark(end));
    }

    fn at(&mut self, origin: Origin) {
        self.emit(Step::Statement(self.report.line(origin)));
    }

    fn repeated(&mut self, test: Option<&ast::Expr>, step: Option<&ast::Expr>, body: &Statement, tests_first: bool) {
        let [top, again, end] = [(); 3].map(|()| self.new_mark());
        let leave = |this: &mut Self, now: bool| {
            for test in test.filter(|_| now).into_iter() {
                this.at(test.origin);
                _ = this.branch(test, false, end);
            }
        };
        self.emit(Step::Mark(top));
        leave(self, tests_first);
        let jumps = &mut self.c.body.jumps;
        jumps.breaks.push(end);
        jumps.continues.push(again);
        self.c_statement(body);
        self.c.body.jumps.breaks.pop();
        self.c.body.jumps.continues.pop();
        self.emit(Step::Mark(again));
        for step in step.into_iter() {
            self.at(step.origin);
            _ = self.c_value(step);
        }
        leave(self, !tests_first);
        self.at(test.map_or(body.origin, |test| test.origin));
        self.instruction(Opcode::Loop, [Input::To(top)]);
        self.emit(Step::Mark(end));
    }

    /// The tests go before the body, once that has shown which there are.
    fn switch(&mut self, value: &ast::Expr, body: &Statement) -> Outcome<()> {
        let given = self
            .c_value(value)
            .and_then(|given| self.whole(given, value.origin))
            .map(|(expr, ty)| (self.kept(expr), ty));
        let (end, start) = (self.new_mark(), self.c.body.steps.len());
        let (ty, jumps) = (given.as_ref().map_or(INT, |(_, ty)| ty.promoted()), &mut self.c.body.jumps);
        jumps.breaks.push(end);
        jumps.switches.push(Cases { ty, found: BTreeMap::new() });
        self.c_statement(body);
        self.c.body.jumps.breaks.pop();
        let (body, (expr, _)) =
            (self.c.body.steps.split_off(start), given.inspect_err(|_| _ = self.c.body.jumps.switches.pop())?);
        let mut cases = self.c.body.jumps.switches.pop().map(|cases| cases.found).unwrap_or_default();
        let otherwise = cases.remove(&None).map_or(end, |(mark, _)| mark);
        for (case, (mark, origin)) in cases {
            let (own, case) =
                (Typed { expr: expr.clone(), ty: CType::Whole(ty) }, Typed::number(ty.of(case.unwrap_or(0))));
            let is_it = self.binary(Binary::Equal, (own, origin), (case, origin))?;
            self.jump_on(is_it, origin, true, mark)?;
        }
        self.jump(otherwise);
        self.c.body.steps.extend(body.into_iter().chain([Step::Mark(end)]));
        Ok(())
    }

    fn case(&mut self, value: Option<&ast::Expr>, origin: Origin) -> Outcome<()> {
        let (value, mark) = (value.map(|value| self.constant(value)).transpose()?, self.new_mark());
        self.emit(Step::Mark(mark));
        let Cases { ty, found } =
            self.c.body.jumps.switches.last_mut().ok_or_else(|| self.report.error(origin, "this is in no switch"))?;
        match found.insert(value.map(|number| ty.of(number.value).value), (mark, origin)) {
            Some((_, first)) => Err(self.report.twice(origin, first, "the switch has this case twice".to_owned())),
            None => Ok(()),
        }
    }

    fn of_statement(&mut self, Statement { kind, origin }: &Statement) -> Outcome<()> {
        match kind {
            StatementKind::Expr(expr) => _ = self.c_value(expr)?,
            StatementKind::Declare(declaration) => self.declaration(declaration),
            StatementKind::Block(all) => {
                self.c.body.scopes.push(HashMap::new());
                all.iter().for_each(|statement| self.c_statement(statement));
                self.c.body.scopes.pop();
            }
            StatementKind::If(arms, otherwise) => self.conditional(arms, otherwise.as_deref()),
            StatementKind::Loop { test, step, body, tests_first } => {
                self.repeated(test.as_ref(), step.as_ref(), body, *tests_first)
            }
            StatementKind::Switch(value, body) => self.switch(value, body)?,
            StatementKind::Case(value) => self.case(value.as_ref(), *origin)?,
            StatementKind::Label(name) => match *self.label(name) {
                (.., Some(first)) => {
                    _ = self.report.twice(*origin, first, format!("the label `{}` is there twice", name.text))
                }
                (mark, _, ref mut passed) => {
                    *passed = Some(*origin);
                    self.emit(Step::Mark(mark));
                }
            },
            StatementKind::Goto(name) => {
                let (mark, _, passed) = *self.label(name);
                self.instruction(if passed.is_some() { Opcode::Loop } else { Opcode::Jump }, [Input::To(mark)]);
            }
            StatementKind::Break | StatementKind::Continue => {
                let Jumps { breaks, continues, .. } = &self.c.body.jumps;
                let to = if matches!(kind, StatementKind::Break) { breaks.last() } else { continues.last() }.copied();
                to.map(|to| self.jump(to))
                    .ok_or_else(|| self.report.error(*origin, "this is in no loop that it could leave"))?;
            }
            StatementKind::Return(value) => {
                let ty = self.c.body.function.map(|(_, ty)| ty);
                let given = match (value, ty) {
                    (Some(value), Some(CType::Void)) if self.c_value(value)?.ty != CType::Void => {
                        return Err(self.report.error(value.origin, "this function is void, and gives no value"));
                    }
                    (Some(value), ty) if ty != Some(CType::Void) => self.value_as(value, ty.unwrap_or(CType::Void))?,
                    (_, ty) => ty.unwrap_or(CType::Void).zero(),
                };
                self.give(given);
                self.instruction(Opcode::Return, []);
            }
        }
        Ok(())
    }

    pub(super) fn c_statement(&mut self, statement: &Statement) {
        let level = self.c.body.temporaries.level();
        self.at(statement.origin);
        _ = self.of_statement(statement);
        self.c.body.temporaries.release(&self.c.body.variables, level);
    }
}
