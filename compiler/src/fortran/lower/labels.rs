//! Statement labels, and the jumps to them.

use std::collections::BTreeSet;
use std::rc::Rc;

use tactus_bytecode::{Comparison, Exception, LabelRef};

use super::Lower;
use super::flow::{BlockKind, Flow, Labelled};
use super::values::Value;
use crate::builder::{Builds, is};
use crate::fortran::ast::{self, Designator, Label, Name, Statement, Ty};
use crate::ir::{self, Expr, Mark};
use crate::report::{Each, Outcome};

impl<'a> Lower<'a, '_> {
    pub(super) fn find_labels(&mut self) {
        for (at, line) in self.lines().iter().enumerate() {
            let statement = if let Statement::If(_, inner) = &line.statement { inner } else { &line.statement };
            if let Statement::AssignLabel(label, name) = statement {
                self.body.flow.assigned.entry(Rc::clone(&name.text)).or_default().insert(label.number);
            }
            let mark = self.mark();
            match line
                .label
                .map(|label| (label, self.body.flow.labels.insert(label.number, Labelled { at, mark, block: None })))
            {
                Some((label, Some(first))) => {
                    self.report.twice(
                        label.origin,
                        self.lines()[first.at].origin,
                        format!("the label {} is used twice", label.number),
                    );
                }
                None if matches!(statement, Statement::Format(_)) => {
                    _ = self.report.error(line.origin, "a FORMAT needs a label")
                }
                _ => {}
            }
        }
    }

    pub(super) fn labelled(&mut self, label: Label) -> Outcome<(usize, Mark)> {
        let found = self.body.flow.labels.get(&label.number).map(|it| (it.at, it.mark));
        found.ok_or_else(|| self.misplaced(label.origin, format!("this unit has no label {}", label.number)))
    }

    pub(super) fn can_go_to(&self, at: usize) -> bool {
        let statement = &self.lines()[at].statement;
        at >= self.scope.body
            && statement.is_executable()
            && !matches!(statement, Statement::Else | Statement::ElseIf(_))
    }

    pub(super) fn target(&mut self, label: Label) -> Outcome<Mark> {
        let (at, mark) = self.labelled(label)?;
        if !self.can_go_to(at) {
            return Err(self
                .misplaced(label.origin, format!("the statement with the label {} cannot be gone to", label.number)));
        }
        self.body.flow.jumps.push((label, self.body.flow.open.iter().map(|block| block.at).collect()));
        Ok(mark)
    }

    pub(super) fn format(&mut self, label: Label) -> Outcome<&'a str> {
        match &self.lines()[self.labelled(label)?.0].statement {
            Statement::Format(text) => Ok(text),
            _ => {
                Err(self
                    .misplaced(label.origin, format!("the statement with the label {} is not a FORMAT", label.number)))
            }
        }
    }

    /// The value of a variable that holds a label, and the labels of formats or of statements that it may hold.
    pub(super) fn assigned(&mut self, name: &Name, of_formats: bool) -> Outcome<(Expr, Vec<Label>)> {
        let value = self.label_variable(name).map(|stored| self.load(&stored))?;
        let Flow { labels, assigned, .. } = &self.body.flow;
        let is_format = |at: usize| matches!(self.lines()[at].statement, Statement::Format(_));
        let fits = |number: &&u32| {
            labels.get(*number).is_some_and(|it| if of_formats { is_format(it.at) } else { self.can_go_to(it.at) })
        };
        let fitting = assigned.values().flatten().filter(fits).copied().collect::<BTreeSet<u32>>();
        if fitting.is_empty() {
            let what = if of_formats { "a FORMAT" } else { "a statement" };
            return Err(self.misplaced(name.origin, format!("this unit does not ASSIGN the label of {what} to {name}")));
        }
        Ok((self.once(value.first), fitting.into_iter().map(|number| Label { number, origin: name.origin }).collect()))
    }

    pub(super) fn not_assigned(&mut self, name: &Name) {
        self.raise(
            Exception::NotAssigned,
            format!("{name} has not been ASSIGNed a label that can be used here").as_str(),
        );
    }

    pub(super) fn label_variable(&mut self, name: &Name) -> Outcome<super::places::Stored> {
        let stored = self.single(&Designator { name: name.clone(), arguments: None, range: None })?;
        if stored.ty == Ty::Integer { Ok(stored) } else { Err(self.wrong_type(name.origin, Ty::Integer, stored.ty)) }
    }

    pub(super) fn pass_label(&mut self, at: usize) {
        let Some(label) = self.lines()[at].label else { return };
        let (switch_point, Flow { labels, open, .. }) = (self.can_go_to(at), &mut self.body.flow);
        let Some(labelled) = labels.get_mut(&label.number).filter(|it| it.at == at) else { return };
        // What is left of a DO's count cannot be carried over to new code.
        let switch_point =
            switch_point && !open.iter().any(|it| matches!(&it.kind, BlockKind::Do(_, looping) if looping.counts()));
        let (mark, index) = (labelled.mark, LabelRef(self.body.code.labels.len() as u32));
        labelled.block = open.last().map(|block| block.at);
        self.body.code.labels.push(ir::Label {
            name: label.number.to_string(),
            line: self.report.line(label.origin),
            switch_point,
        });
        self.place(mark);
        self.pass(index);
    }

    pub(super) fn go_to(&mut self, choice: Expr, cases: impl IntoIterator<Item = (i32, Label)>) -> Outcome<()> {
        self.each(cases, |this, (case, label)| {
            this.target(label).map(|to| this.branch(is(choice.clone(), Comparison::Eq, case), true, to))
        })
        .map(drop)
    }

    pub(super) fn arithmetic_if(&mut self, number: &ast::Expr, labels: &[Label; 3]) -> Outcome<()> {
        let (value, targets) = (self.value(number), self.each(labels, |this, label| this.target(*label))?);
        let value = self.steady(value?);
        if value.ty >= Ty::Complex {
            return Err(self.wrong_type(number.origin, "INTEGER, REAL or DOUBLE PRECISION", value.ty));
        }
        for (how, to) in [(Comparison::Lt, targets[0]), (Comparison::Eq, targets[1])] {
            self.branch(is(value.first.clone(), how, Value::of(Ty::Integer, 0.into()).to(value.ty).first), true, to);
        }
        // What is not a number must not pass for zero.
        self.jump(targets[2]);
        Ok(())
    }
}
