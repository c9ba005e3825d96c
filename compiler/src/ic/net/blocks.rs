//! Function blocks. Each call is a copy of the body, with variables of its own.

use std::collections::HashMap;
use std::rc::Rc;

use tactus_bytecode::Diagnostic;
use tactus_bytecode::net::{Signal, SignalType};

use super::arguments::Slot;
use super::expressions::Value;
use super::variables::Role;
use super::{Binding, Path, builtins};
use crate::ic::ast::{Block, Call, Class, Formal, Item, Name};
use crate::ic::lower::Lower;
use crate::report::{Each, Origin, Outcome, Reported};

fn slot(formal: &Formal) -> Slot {
    match formal.ty {
        _ if formal.is_assigned => Slot::Assigned,
        SignalType::Clock => Slot::Clock,
        ty => Slot::Value(ty),
    }
}

/// A copy's result, and by parameter the variable of one that it assigns.
type Outputs = (Option<usize>, Vec<Option<usize>>);

impl Lower<'_> {
    pub(super) fn define(&mut self, block: &Rc<Block>) {
        let (name, variable) = (&block.name, self.binding(&block.name.text));
        match self.net.blocks.insert(Rc::clone(&name.text), Rc::clone(block)) {
            Some(first) => {
                _ = self.report.twice(
                    name.origin,
                    first.name.origin,
                    format!("the function block {} is defined twice", name.text),
                )
            }
            None if variable.is_some() => {
                _ = self.report.error(name.origin, format!("`{}` is the name of a variable too", name.text))
            }
            None => _ = self.check_free(name),
        }
    }

    pub(super) fn unknown_block(&mut self, name: &Name) -> Reported {
        if self.tree.items.iter().any(|item| matches!(item, Item::Block(block) if block.name.text == name.text)) {
            let hint = "define it above this. So no function block can call itself";
            return self.report.error_with(
                name.origin,
                format!("the function block {} is not defined yet", name.text),
                hint,
            );
        }
        let error = Diagnostic::error(format!("there is no function block `{}`", name.text));
        let known = self.net.blocks.keys().map(|name| &**name).chain(builtins::ALL.iter().map(|(name, ..)| *name));
        self.report.unknown(name.origin, &name.text, error, known)
    }

    /// Lowers each by itself, and notes those that have errors.
    pub fn try_blocks(&mut self) {
        self.net.is_trying = true;
        for item in &self.tree.items {
            let Item::Block(block) = item else { continue };
            let (errors, first, nothing) =
                (self.report.errors(), self.net.variables.len(), self.fixed(0, block.name.origin));
            self.body(block, &vec![nothing; block.parameters.len()], Path::default().named(&block.name.text));
            if self.report.errors() == errors {
                self.check_assigned(first, true);
            }
            self.net.broken.extend((self.report.errors() > errors).then(|| Rc::clone(&block.name.text)));
            self.define(block);
        }
    }

    fn body(&mut self, block: &Block, given: &[Signal], path: Path) -> Outputs {
        let outer = (
            self.net.locals.replace(HashMap::new()),
            std::mem::replace(&mut self.net.instance, path),
            std::mem::take(&mut self.net.owner),
            self.net.strict,
        );
        let own = |this: &mut Self, name: &Name, ty: SignalType| {
            this.new_variable(name, ty, Role::Declared(Class::Imm), true)
        };
        let result = block.result.map(|ty| own(self, &Name { text: "this".into(), origin: block.name.origin }, ty));
        let assigned = block.parameters.iter().zip(given).map(|(Formal { name, ty, is_assigned }, &signal)| {
            let before = self
                .check_free(name)
                .ok()
                .and(self.net.locals.as_mut())
                .and_then(|it| it.insert(Rc::clone(&name.text), Binding::Given(signal, *ty)));
            before.map(|_| self.report.error(name.origin, format!("`{}` is a parameter already", name.text)));
            is_assigned.then(|| own(self, name, *ty))
        });
        let assigned = assigned.collect();
        let is_left_empty = self.net.broken.contains(&block.name.text) || (self.net.is_trying && outer.0.is_some());
        if !is_left_empty {
            self.declare_all(&block.body);
            self.items(&block.body);
        } else {
            let all: &Vec<Option<usize>> = &assigned;
            all.iter()
                .chain([&result])
                .flatten()
                .for_each(|&at| self.net.variables[at].assigned = Some(block.name.origin));
        }
        (self.net.locals, self.net.instance, self.net.owner, self.net.strict) = outer;
        (result, assigned)
    }

    /// Gives its result, if it has one.
    pub(super) fn copy_block(&mut self, block: &Block, call: &Call, origin: Origin) -> Outcome<Option<Value>> {
        let slots: Vec<Slot> = block.parameters.iter().map(slot).collect();
        let takes = || {
            let each = block
                .parameters
                .iter()
                .map(|it| format!("{}{} {}", if it.is_assigned { "assign " } else { "" }, it.ty, it.name.text));
            format!("({})", each.collect::<Vec<String>>().join(", "))
        };
        let given = match self.fitted(&call.arguments, &slots) {
            Some(given) => given,
            None => {
                // What it would have assigned is not known.
                let misfit = self.fit(call, &call.arguments, &[&slots], &takes());
                self.report.incomplete = true;
                misfit?.1
            }
        };
        let outputs =
            || slots.iter().zip(&given).map(|(slot, given)| given.first().filter(|_| *slot == Slot::Assigned));
        if block.result.is_none() {
            // It is known by what it assigns, and failing that by its place.
            self.net.owner = match outputs().flatten().find_map(|output| output.name()) {
                Some(name) => self.net.instance.with(&name.text, [&format!("{} ", name.text); 2]),
                None => self.net.instance.call(call),
            };
        }
        let path = self.net.owner.call(call);
        let targets = self.each(outputs(), |this, output| output.map(|output| this.target(output, origin)).transpose());
        let signals = self.lower_arguments(&slots, &given, origin)?;
        let (result, assigned) = self.deeper(origin, |this| Ok(this.body(block, &signals, path)))?;
        let value = |this: &Self, at: usize, origin: Origin| {
            let (signal, ty) = this.signal_of(Binding::Variable(at));
            Value::of(signal, ty, origin)
        };
        for ((target, own), output) in targets?.into_iter().zip(assigned).zip(outputs()) {
            if let (Some(target), Some(own), Some(output)) = (target, own, output) {
                self.assign(target, value(self, own, output.origin))?;
            }
        }
        Ok(result.map(|at| value(self, at, origin)))
    }
}
