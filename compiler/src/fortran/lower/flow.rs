//! The statements of a unit in their order, and their blocks.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tactus_bytecode::{Diagnostic, Opcode};

use super::Lower;
use super::loops::Looping;
use super::values::Value;
use crate::builder::{Builds, inputs};
use crate::fortran::ast::{Label, Line, Statement, Ty};
use crate::ir::{Input, Mark};
use crate::report::{Origin, Outcome, Reported};

#[derive(Default)]
pub(super) struct Flow {
    pub labels: BTreeMap<u32, Labelled>,
    /// By variable, the labels that are assigned to it.
    pub assigned: BTreeMap<Rc<str>, BTreeSet<u32>>,
    /// The innermost last.
    pub open: Vec<Block>,
    /// Each with the blocks that it is in.
    pub jumps: Vec<(Label, Vec<usize>)>,
}

pub(super) struct Labelled {
    /// Its place among the lines.
    pub at: usize,
    pub mark: Mark,
    /// The innermost that it is in.
    pub block: Option<usize>,
}

pub(super) struct Block {
    /// The place among the lines of its first, or of its latest ELSE.
    pub at: usize,
    pub kind: BlockKind,
}

pub(super) enum BlockKind {
    /// Where its next test is, unless it has had its ELSE; and its end.
    If(Option<Mark>, Mark),
    Do(Option<Label>, Looping),
}

impl Flow {
    pub fn is_assigned(&self, variable: &str) -> bool {
        self.assigned.contains_key(variable)
    }
}

impl<'a> Lower<'a, '_> {
    pub(super) fn lines(&self) -> &'a [Line] {
        &self.scope.unit.lines
    }

    /// A line that could not be read may have begun or ended any block, or have had any label.
    pub(super) fn misplaced(&mut self, origin: Origin, message: impl Into<String>) -> Reported {
        if self.scope.unit.is_damaged { Reported } else { self.report.error(origin, message) }
    }

    fn announce(&mut self, word: &str, code: Option<&str>) {
        let text = code.map_or(word.to_owned(), |code| format!("{word} {code}"));
        self.op(Opcode::Write, vec![Input::raw(0_u32), Input::List(vec![text.as_str().into()])]);
    }

    /// One that can stand in a logical IF.
    fn simple(&mut self, statement: &Statement, origin: Origin) -> Outcome<()> {
        match statement {
            Statement::Assign(to, from) => {
                self.check_not_counting(to)?;
                let (to, value) = (self.single(to), self.value(from));
                let to = to?;
                self.assignable(value?, to.ty, from.origin).map(|value| self.store(&to, value))?;
            }
            Statement::AssignLabel(label, name) => {
                let (to, (at, _)) = (self.label_variable(name)?, self.labelled(*label)?);
                if !self.can_go_to(at) {
                    self.format(*label)?;
                }
                self.store(&to, Value::of(Ty::Integer, (label.number as i32).into()));
            }
            Statement::Goto(label) => self.target(*label).map(|to| self.jump(to))?,
            Statement::ComputedGoto(labels, choice) => {
                let choice = self.integer(choice).map(|it| self.once(it))?;
                self.go_to(choice, (1..).zip(labels.iter().copied()))?;
            }
            Statement::AssignedGoto(name, listed) => {
                let ((choice, all), jumps) = (self.assigned(name, false)?, self.body.flow.jumps.len());
                self.go_to(
                    choice,
                    if listed.is_empty() { &all } else { listed }.iter().map(|label| (label.number as i32, *label)),
                )?;
                self.body.flow.jumps.truncate(jumps + listed.len());
                self.not_assigned(name);
            }
            Statement::ArithmeticIf(number, labels) => self.arithmetic_if(number, labels)?,
            Statement::If(condition, inner) => {
                let past = self.mark();
                let (tested, done) = (self.test(condition, false, past), self.simple(inner, origin));
                self.place(past);
                tested.and(done)?;
            }
            Statement::Exit | Statement::Cycle => {
                let innermost = self.body.flow.open.iter().rev().find_map(|block| match &block.kind {
                    BlockKind::Do(_, looping) => {
                        Some(if matches!(statement, Statement::Exit) { looping.past } else { looping.next })
                    }
                    BlockKind::If(..) => None,
                });
                innermost
                    .ok_or_else(|| self.misplaced(origin, "this is in no DO loop; CALL EXIT ends a task"))
                    .map(|to| self.jump(to))?;
            }
            Statement::Stop(code) => {
                code.iter().for_each(|code| self.announce("STOP", Some(code)));
                self.end_task();
            }
            Statement::Pause(code) => {
                self.announce("PAUSE", code.as_deref());
                self.op(Opcode::Hold, inputs![]);
            }
            Statement::Call(name, arguments) => self.call(name, arguments)?,
            Statement::Return(way) => self.leave(way.as_ref())?,
            Statement::End(_) => self.leave(None)?,
            Statement::Transput(verb, specifiers, items) => self.transput(*verb, specifiers, items, origin)?,
            _ => {}
        }
        Ok(())
    }

    /// Ends the part of the innermost IF that comes before this line, and gives the end of that IF.
    fn end_branch(&mut self, line: &Line) -> Outcome<Mark> {
        let is_last = matches!(line.statement, Statement::EndIf);
        match self
            .body
            .flow
            .open
            .pop_if(|block| matches!(block.kind, BlockKind::If(next, _) if is_last || next.is_some()))
        {
            Some(Block { kind: BlockKind::If(next, end), .. }) => {
                self.jump(end);
                next.into_iter().for_each(|next| self.place(next));
                Ok(end)
            }
            _ => Err(self.unmatched(line.origin, "IF ... THEN")),
        }
    }

    fn unmatched(&mut self, origin: Origin, wanted: &str) -> Reported {
        let inner = self.body.flow.open.last().and_then(|block| self.report.place(self.lines()[block.at].origin));
        let error = Diagnostic::error(format!("this has no {wanted} to go with"))
            .also(inner, "this is the block that it is in");
        if self.scope.unit.is_damaged { Reported } else { self.report.add(origin, error) }
    }

    /// Those that end at this line.
    fn end_loops(&mut self, line: &Line) -> Outcome<()> {
        let (number, is_end_do) = (line.label.map(|label| label.number), matches!(line.statement, Statement::EndDo));
        let ends_here = |block: &Block, is_first: bool| match &block.kind {
            BlockKind::Do(Some(label), _) => Some(label.number) == number,
            kind => is_first && is_end_do && matches!(kind, BlockKind::Do(..)),
        };
        let mut ended = 0;
        while let Some(Block { at, kind: BlockKind::Do(_, looping) }) =
            self.body.flow.open.pop_if(|block| ends_here(block, ended == 0))
        {
            let is_idle = is_end_do || matches!(line.statement, Statement::Continue);
            self.end_loop(looping, Some(self.report.line(if is_idle { line.origin } else { self.lines()[at].origin })));
            ended += 1;
        }
        if let Some(at) = self.body.flow.open.iter().position(|block| ends_here(block, false)) {
            let error =
                self.misplaced(line.origin, "a DO loop ends here, and a block that began inside it has not ended");
            self.body.flow.open.remove(at);
            return Err(error);
        }
        if is_end_do && ended == 0 { Err(self.unmatched(line.origin, "DO")) } else { Ok(()) }
    }

    fn line(&mut self, at: usize, line: &Line) -> Outcome<()> {
        let statement = &line.statement;
        let end = matches!(statement, Statement::ElseIf(_) | Statement::Else | Statement::EndIf)
            .then(|| self.end_branch(line));
        if let (Statement::EndIf, Some(Ok(end))) = (statement, end) {
            self.place(end);
        }
        self.pass_label(at);
        if !matches!(statement, Statement::Else | Statement::EndIf | Statement::EndDo | Statement::Continue) {
            if let Statement::Do(label, how) = statement {
                let (looping, outcome) = self.begin_do(how, *label, self.report.line(line.origin));
                self.body.flow.open.push(Block { at, kind: BlockKind::Do(*label, looping) });
                return outcome;
            }
            self.statement(self.report.line(line.origin));
        }
        let end = end.transpose()?;
        match statement {
            Statement::IfThen(condition) | Statement::ElseIf(condition) => {
                let (next, end) = (self.mark(), end.unwrap_or_else(|| self.mark()));
                self.body.flow.open.push(Block { at, kind: BlockKind::If(Some(next), end) });
                self.test(condition, false, next)
            }
            Statement::Else => {
                self.body.flow.open.extend(end.map(|end| Block { at, kind: BlockKind::If(None, end) }));
                Ok(())
            }
            _ => self.simple(statement, line.origin),
        }
    }

    /// `entry` is the place among the lines at which the routine begins, if that is not the first.
    pub(super) fn statements(&mut self, entry: Option<usize>) {
        let start = self.mark();
        entry.into_iter().for_each(|_| self.jump(start));
        for (at, line) in self.lines().iter().enumerate() {
            if self.body.flow.open.len() > super::DEEPEST {
                self.report.error(line.origin, format!("blocks are nested more than {} deep", super::DEEPEST));
                return;
            } else if entry == Some(at) {
                self.place(start);
            }
            if let (Statement::Entry(_), [.., _]) = (&line.statement, &self.body.flow.open[..]) {
                self.misplaced(line.origin, "an ENTRY cannot be inside a DO loop or an IF block");
            } else if at >= self.scope.body && line.statement.is_executable() {
                _ = self.deeper(line.origin, |this| this.line(at, line));
                _ = self.end_loops(line);
            }
        }
        for Block { at, kind } in std::mem::take(&mut self.body.flow.open) {
            let wanted = match kind {
                BlockKind::If(..) => "END IF".to_owned(),
                BlockKind::Do(label, _) => {
                    label.map_or("END DO".to_owned(), |it| format!("statement with the label {}", it.number))
                }
            };
            self.misplaced(self.lines()[at].origin, format!("this has no {wanted} after it"));
        }
        for (label, blocks) in std::mem::take(&mut self.body.flow.jumps) {
            if self.body.flow.labels[&label.number].block.is_some_and(|block| !blocks.contains(&block))
                && !self.scope.unit.is_damaged
            {
                self.report.warn(
                    label.origin,
                    format!("the label {} is inside a block that this is outside of", label.number),
                );
            }
        }
    }
}
