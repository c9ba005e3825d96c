//! Blocks, their labels and their statements.
//!
//! A reaction may have a statement abandoned, and then the next begins. So whatever must be done between two, such as the
//! jump over an ELSE, is a statement of its own.

use std::rc::Rc;

use tactus_bytecode::LabelRef;

use super::Lower;
use super::names::{Scope, Symbol};
use super::objects::{Items, Store};
use crate::builder::Builds;
use crate::ir::{Label, Mark};
use crate::pearl::ast::{Action, Block, Declaration, Name, Statement};
use crate::report::{Origin, Outcome};

/// The statements of the same block that are inside one.
pub(super) fn branches(action: &Action) -> Vec<&[Statement]> {
    match action {
        Action::If(_, then, otherwise) => vec![&then.statements, otherwise],
        Action::Case(_, all, otherwise) => {
            all.iter().map(|(_, it)| &it.statements[..]).chain([&otherwise[..]]).collect()
        }
        _ => Vec::new(),
    }
}

impl<'a> Lower<'a> {
    pub(super) fn open_scope(&mut self, exit: Option<(Mark, &'a [Name])>) {
        self.scopes.push(Rc::new(Scope { exit, ..Scope::default() }));
    }

    pub(super) fn close_scope(&mut self) {
        for (_, symbol) in self.scopes.pop().iter().flat_map(|scope| scope.symbols.values()) {
            let Symbol::Object(object) = symbol else { continue };
            for store in &object.stores {
                if let Store::Here(Items::Local(local)) = store
                    && let Some(name) = &self.body.code.variables[local.var.0 as usize].name
                {
                    self.body.spare.insert(name.clone(), *local);
                }
            }
        }
    }

    pub(super) fn declare_labels(&mut self, statements: &[Statement]) {
        for Statement { labels, action, .. } in statements {
            for label in labels {
                let symbol = Symbol::Label(self.mark(), self.scopes.len());
                self.define(label, Ok(symbol));
            }
            branches(action).into_iter().for_each(|inner| self.declare_labels(inner));
        }
    }

    /// In the scope that is open.
    pub(super) fn block_tail(&mut self, block: &'a Block) {
        for declaration in &block.declarations {
            if let Declaration::Objects(objects) = declaration {
                self.begin(objects.names[0].origin);
            }
            self.declaration(declaration);
        }
        self.declare_labels(&block.statements);
        self.statements(&block.statements);
    }

    fn label(&mut self, name: &Name) {
        let Some(&(_, Symbol::Label(mark, depth))) = self.find(&name.text).filter(|(origin, _)| *origin == name.origin)
        else {
            return;
        };
        let key = self.body.labels.fresh(&name.text);
        let switch_point = self.body.counting == 0 && !self.is_in_reaction();
        self.body.code.labels.push(Label { name: key, line: self.report.line(name.origin), switch_point });
        self.place(mark);
        self.pass(LabelRef(self.body.code.labels.len() as u32 - 1));
        self.catch_again(name.origin);
        self.disarm_within(depth, name.origin);
    }

    /// An error is reported, and the next is lowered all the same.
    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            statement.labels.iter().for_each(|label| self.label(label));
            if !matches!(statement.action, Action::Nothing | Action::Begin(_)) {
                self.begin(statement.origin);
            }
            _ = self.action(statement);
        }
    }

    fn action(&mut self, Statement { action, origin, .. }: &'a Statement) -> Outcome<()> {
        match action {
            Action::Nothing => {}
            Action::Assign(left, right) => self.assign(left, right)?,
            Action::Begin(block) => {
                let past = self.mark();
                self.open_scope(Some((past, &block.names)));
                self.block_tail(block);
                self.close_scope();
                self.place(past);
                self.disarm_within(self.scopes.len(), block.end);
            }
            Action::Call(name, given) => self.call(name, given)?,
            Action::Return(value) => self.leave(value.as_ref(), *origin)?,
            Action::Goto(name) if self.find(&name.text).is_none() && !self.report.incomplete => {
                let hint = "a GOTO stays in its block, or goes out to one that is round it";
                return Err(self.report.error_with(name.origin, format!("there is no label {name} here"), hint));
            }
            Action::Goto(name) => match self.symbol(name)? {
                Symbol::Label(mark, depth) => self.go_to(mark, depth),
                other => return Err(self.is_not(name, &other, "a label")),
            },
            Action::Exit(name) => self.exit(name.as_ref(), *origin)?,
            Action::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Action::Case(selector, alternatives, otherwise) => self.case(selector, alternatives, otherwise),
            Action::Repeat(repetition) => self.repeat(repetition, *origin),
            Action::On(reaction) => self.arm(reaction, *origin)?,
            Action::Induce(signal) => self.induce(signal.as_ref(), *origin)?,
            Action::Enable(on, interrupt) => self.enable(interrupt, *on)?,
            Action::Trigger(interrupt) => self.trigger(interrupt)?,
            Action::Synchronise(how, all) => self.synchronise(*how, all)?,
            Action::Steer(tasking) => self.steer(tasking)?,
            Action::Transfer(transfer) => self.transfer(transfer)?,
        }
        Ok(())
    }

    /// `depth` scopes are open there.
    fn go_to(&mut self, mark: Mark, depth: usize) {
        if self.is_outside_reaction(depth) {
            self.leave_reaction();
        }
        self.jump(mark);
    }

    fn exit(&mut self, name: Option<&Name>, origin: Origin) -> Outcome<()> {
        let is_meant = |labels: &[Name]| name.is_none_or(|name| labels.iter().any(|label| label.text == name.text));
        let mut scopes = self.scopes.iter().enumerate().rev();
        match (
            scopes.find_map(|(depth, scope)| Some((scope.exit.filter(|(_, labels)| is_meant(labels))?.0, depth + 1))),
            name,
        ) {
            (Some((past, depth)), _) => self.go_to(past, depth),
            (None, Some(name)) => {
                return Err(self.report.error(name.origin, format!("this is in no loop or block {name}")));
            }
            (None, None) => return Err(self.report.error(origin, "this EXIT is in no loop or block")),
        }
        Ok(())
    }
}
