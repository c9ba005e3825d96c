//! Exception handlers. Their lines come after the `Catch`, and so after all the rest of their unit.

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::{Comparison, Diagnostic, DoubleFunction, Kind, Opcode, Shape, Type, Variable};

use super::Lower;
use crate::basic::ast::{self, Action, Construct, Name, Opening, Statement, Target};
use crate::builder::{Builds, Local, inputs, is, of_double};
use crate::ir::{Expr, Input, Mark, Temporaries};
use crate::report::{Outcome, Reported};

/// What EXTYPE adds for an exception that a subprogram has left to its caller.
const PASSED_UP: f64 = 100_000.0;

#[derive(Clone)]
pub(super) struct Handling {
    /// The line of each.
    handlers: Rc<BTreeMap<Rc<str>, usize>>,
    /// The one that is enabled, by its line number and by its name: a new version may have changed either.
    enabled: [Local; 2],
    resume_at: Local,
    /// What `Catch` is given: the exception, its instruction, whether it comes from a subprogram, and its words.
    caught: [Local; 4],
    retry: Mark,
    go_on: Mark,
}

/// It is stored with a job, so it never changes.
fn number_of(name: &str) -> i32 {
    name.bytes().fold(0, |number: i32, byte| number.wrapping_mul(131).wrapping_add(byte.into()))
}

impl Lower<'_> {
    fn number_at(&self, at: usize) -> i32 {
        self.body.blocks.lines[at].number.unwrap_or(0) as i32
    }

    pub(super) fn declare_handlers(&mut self) {
        let mut handlers: BTreeMap<Rc<str>, usize> = BTreeMap::new();
        let is_internal = self.scope.unit.is_some_and(|outer| !std::ptr::eq(outer, self.unit()));
        for (at, line) in self.body.blocks.lines.iter().enumerate() {
            let Statement::Open(Opening::Handler(name)) = &line.statement else { continue };
            if let Some(first) = handlers.insert(Rc::clone(&name.text), at) {
                let first = self.body.blocks.lines[first].origin;
                self.report.twice(name.origin, first, format!("this unit has two handlers called {name}"));
            } else if is_internal {
                let hint = "the handler of its unit takes its exceptions";
                self.report.error_with(line.origin, "an internal function can have no HANDLER", hint);
            }
        }
        if !handlers.is_empty() {
            let caught = [Type::Int, Type::Int, Type::Int, Type::Text];
            self.body.handling = Some(Handling {
                handlers: Rc::new(handlers),
                enabled: [self.hidden("HANDLER", None, true), self.hidden("NAMED", None, false)],
                resume_at: self.hidden("RESUME", None, true),
                caught: caught.map(|ty| self.declare(Variable::new(None, Kind::Value(Shape::scalar(ty))))),
                retry: self.mark(),
                go_on: self.mark(),
            });
        }
    }

    /// Lowers the lines that are inside handlers.
    pub(super) fn handlers(&mut self, lines: Vec<usize>) {
        let Some(Handling { handlers, enabled, caught, retry, go_on, .. }) = self.body.handling.clone() else { return };
        self.op(Opcode::Catch, [enabled[0]].iter().chain(&caught).map(|it| it.itself()).collect());
        // END HANDLER may go back into the middle of a statement.
        self.body.code.temporaries = Temporaries::default();
        let by_name = handlers.iter().map(|(name, &at)| (is(enabled[1], Comparison::Eq, number_of(name)), at));
        let by_line: Vec<_> =
            handlers.values().map(|&at| (is(enabled[0], Comparison::Eq, self.number_at(at)), at)).collect();
        by_name.chain(by_line).for_each(|(is_it, at)| self.branch(is_it, true, self.body.starts[at + 1]));
        self.unhandled(caught);
        lines.into_iter().for_each(|at| self.line(at));
        self.go_back(retry, caught[1], false);
        self.go_back(go_on, caught[1], true);
    }

    /// Goes to the line that has had the exception, or with `past` on from that.
    fn go_back(&mut self, start: Mark, instruction: Local, past: bool) {
        let line_of = |next: bool| Expr::Compute(Type::Int, Opcode::LineOf, inputs![instruction, Input::raw(next)]);
        self.place(start);
        let line = self.keep(line_of(false));
        for at in 0..self.body.blocks.lines.len() {
            let to = match self.body.blocks.lines[at].statement {
                Statement::ElseIf(_) if !past => self.entry(at),
                Statement::Open(Opening::Handler(_) | Opening::Do(None)) => continue,
                // A block that could not be entered is left out.
                Statement::Open(_) | Statement::ElseIf(_) if past => {
                    self.body.starts[self.body.blocks.standings[at].last + 1]
                }
                _ => continue,
            };
            self.branch(is(line, Comparison::Eq, self.number_at(at)), true, to);
        }
        self.op(Opcode::JumpTo, inputs![line_of(past)]);
    }

    fn unhandled(&mut self, [code, at, _, why]: [Local; 4]) {
        self.op(Opcode::Unhandled, inputs![code.itself(), at.itself(), why]);
    }

    /// For what may stand only in a handler.
    fn in_handler(&mut self, what: &str) -> Outcome<Handling> {
        let handler = self.body.blocks.innermost(self.body.at, Construct::Handler);
        handler.and(self.body.handling.clone()).ok_or_else(|| {
            self.report.error(self.origin(), format!("{what} has a meaning only between HANDLER and END HANDLER"))
        })
    }

    pub(super) fn end_handler(&mut self) -> Outcome<()> {
        self.begin();
        self.in_handler("END HANDLER").map(|handling| self.unhandled(handling.caught))
    }

    pub(super) fn leave_handler(&mut self, how: &Action) -> Outcome<()> {
        let Handling { resume_at, retry, go_on, .. } = self.in_handler("RETRY, CONTINUE or RESUME")?;
        if let Action::Resume = how {
            self.when(is(resume_at, Comparison::Ne, 0), |this| this.op(Opcode::JumpTo, inputs![resume_at]));
        }
        self.jump(if let Action::Retry = how { retry } else { go_on });
        Ok(())
    }

    /// EXTYPE or EXLINE.
    pub(super) fn about_the_exception(&mut self, name: &Name) -> Outcome<Expr> {
        let [code, at, passed_up, _] = self.in_handler(&name.text)?.caught.map(Expr::from);
        if &*name.text == "EXLINE" {
            return Ok(Expr::Compute(Type::Int, Opcode::LineOf, inputs![at, Input::raw(false)]).converted(Type::Double));
        }
        let code = code.converted(Type::Double);
        Ok(code.clone() + of_double(DoubleFunction::Sign, code + 0.5) * passed_up.converted(Type::Double) * PASSED_UP)
    }

    pub(super) fn enable(&mut self, name: &Name, resume: Option<Target>) -> Outcome<()> {
        let handling = self.body.handling.clone();
        let known = handling.as_ref().and_then(|handling| Some((handling, *handling.handlers.get(&name.text)?)));
        let Some((&Handling { enabled, resume_at, .. }, at)) = known else {
            let diagnostic = Diagnostic::error(format!("this unit has no HANDLER {name}"));
            let known = handling.iter().flat_map(|handling| handling.handlers.keys()).map(|name| &**name);
            return Err(self.report.unknown(name.origin, &name.text, diagnostic, known));
        };
        // It may be in a block, as the exception most likely is too.
        let resume = resume.map(|target| self.line_numbered(target).map(|at| (at, target.origin))).transpose()?;
        if let Some((_, origin)) =
            resume.filter(|&(at, _)| self.body.blocks.innermost(at, Construct::Handler).is_some())
        {
            return Err(self.report.error(origin, "this line is inside a handler"));
        }
        self.set(enabled[0], self.number_at(at));
        self.set(enabled[1], number_of(&name.text));
        self.set(resume_at, resume.map_or(0, |(at, _)| self.number_at(at)));
        Ok(())
    }

    pub(super) fn disable(&mut self) -> Outcome<()> {
        let Some(Handling { enabled, resume_at, .. }) = self.body.handling else {
            return Err(if self.report.incomplete {
                Reported
            } else {
                self.report.error(self.origin(), "this unit has no HANDLER")
            });
        };
        [enabled[0], resume_at].into_iter().for_each(|it| self.set(it, 0));
        Ok(())
    }

    pub(super) fn cause(&mut self, code: &ast::Expr) -> Outcome<()> {
        self.index(code).map(|code| self.op(Opcode::Raise, inputs![code, "", Input::raw(false)]))
    }
}
