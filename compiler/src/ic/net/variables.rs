//! Immediate variables: their declarations, their one assignment, and what C may do with them.

use std::rc::Rc;

use tactus_bytecode::net::{self, Address, Net, NodeKind, Pace, Signal, SignalType};
use tactus_bytecode::{Const, Diagnostic, FieldUse, Run, Shape, Type};

use super::builtins;
use crate::ic::ast::{CType, Class, Expr, ExprKind, Item, Name};
use crate::ic::lower::Lower;
use crate::ic::whole::INT;
use crate::report::{Origin, Outcome, Reported};

#[derive(Clone, Copy)]
pub(in crate::ic) enum Binding {
    Variable(usize),
    /// A function block's input.
    Given(Signal, SignalType),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Declared(Class),
    /// It is a bit, or else the clock that it is assigned.
    Undeclared,
    Address,
    /// iClock, or a TX input.
    BuiltIn,
}

pub(super) struct Variable {
    /// With its path.
    name: Rc<str>,
    pub ty: SignalType,
    pub node: u32,
    role: Role,
    first: Origin,
    pub assigned: Option<Origin>,
    /// If C assigns it.
    field: Option<FieldUse>,
}

/// A name that the language has taken.
fn built_in(name: &str) -> Option<(NodeKind, SignalType, Role)> {
    match name.as_bytes() {
        b"iClock" => Some((NodeKind::Clock(Pace::Immediate), SignalType::Clock, Role::BuiltIn)),
        b"TX0.0" => Some((NodeKind::Started, SignalType::Bit, Role::BuiltIn)),
        [b'T', b'X', b'0', b'.', n @ b'1'..=b'7'] => Some((NodeKind::Time(n - b'1'), SignalType::Bit, Role::BuiltIn)),
        _ => Address::of(name)
            .map(|address| (NodeKind::Outside(name.to_owned(), address.ty()), address.ty(), Role::Address)),
    }
}

/// Such as QX0.0_OPN.
fn is_attribute_of_address(name: &str) -> bool {
    name.split_once('_').is_some_and(|(tag, _)| Address::of(tag).is_some())
}

fn in_order<T>(numbered: std::collections::HashMap<T, u32>) -> Vec<T> {
    let mut all = Vec::from_iter(numbered);
    all.sort_by_key(|(_, number)| *number);
    all.into_iter().map(|(it, _)| it).collect()
}

impl Lower<'_> {
    /// A local one has its block's path.
    pub(super) fn new_variable(&mut self, name: &Name, ty: SignalType, role: Role, is_local: bool) -> usize {
        let kind = match role {
            Role::Declared(Class::Extern) => NodeKind::Outside(name.text.to_string(), ty),
            _ => built_in(&name.text).map_or(NodeKind::Constant(0), |(kind, ..)| kind),
        };
        let path = is_local.then(|| self.net.instance.named(&name.text));
        let (node, at) = (self.node(kind, path.as_ref(), name.origin).node, self.net.variables.len());
        let full = path.map_or_else(|| Rc::clone(&name.text), |path| path.text.into());
        self.net.variables.push(Variable {
            name: full,
            ty,
            node,
            role,
            first: name.origin,
            assigned: None,
            field: None,
        });
        let scope = self.net.locals.as_mut().filter(|_| is_local).unwrap_or(&mut self.net.globals);
        scope.insert(Rc::clone(&name.text), Binding::Variable(at));
        at
    }

    pub(super) fn check_free(&mut self, name: &Name) -> Outcome<()> {
        let is_taken = built_in(&name.text).is_some() || builtins::gives(&name.text).is_some() || &*name.text == "this";
        match (is_taken, self.c.declared_at(&name.text).filter(|_| self.net.locals.is_none())) {
            (true, _) => {
                Err(self.report.error(name.origin, format!("`{}` is built in, and cannot be declared", name.text)))
            }
            (_, Some(first)) => {
                Err(self.report.twice(name.origin, first, format!("`{}` is declared in C too", name.text)))
            }
            _ if name.text.contains('.') => Err(self.no_address(name)),
            _ => Ok(()),
        }
    }

    fn no_address(&mut self, name: &Name) -> Reported {
        if is_attribute_of_address(&name.text) {
            let message = format!("`{}` names an attribute of a tag", name.text);
            return self.report.error_with(name.origin, message, "declare it with `extern imm`");
        }
        self.report.error_with(
            name.origin,
            format!("there is no {}", name.text),
            "a byte has bits 0 to 7, and the time inputs are TX0.0 to TX0.7",
        )
    }

    fn declare(&mut self, name: &Name, class: Class, ty: SignalType) -> Outcome<usize> {
        if class == Class::Extern && built_in(&name.text).is_some_and(|(_, own, _)| own == ty) {
            return self.variable(name, ty);
        }
        if !(class == Class::Extern && name.text.contains('.') && is_attribute_of_address(&name.text)) {
            self.check_free(name)?;
        }
        let is_local = self.net.locals.is_some() && class != Class::Extern;
        let clash = self.net.locals.as_ref().and_then(|locals| locals.get(&name.text)).filter(|it| {
            is_local || !matches!(it, Binding::Variable(at) if !self.net.variables[*at].name.contains('/'))
        });
        let at = match clash.or(self.net.globals.get(&name.text).filter(|_| !is_local)).copied() {
            None => self.new_variable(name, ty, Role::Declared(class), is_local),
            Some(Binding::Variable(at))
                if clash.is_none()
                    && self.net.variables[at].ty == ty
                    && (class == Class::Extern || self.net.variables[at].role == Role::Declared(class)) =>
            {
                at
            }
            Some(Binding::Variable(at)) => {
                let message = format!("`{}` is declared twice, in two ways", name.text);
                return Err(self.report.twice(name.origin, self.net.variables[at].first, message));
            }
            Some(Binding::Given(..)) => {
                return Err(self.report.error(name.origin, format!("`{}` is a parameter already", name.text)));
            }
        };
        self.net.locals.iter_mut().for_each(|locals| _ = locals.insert(Rc::clone(&name.text), Binding::Variable(at)));
        self.note_use(name, at);
        Ok(at)
    }

    /// An `extern` of what the module declares itself only names that. So those come last.
    pub fn declare_all(&mut self, items: &[Item]) {
        for externs in [false, true] {
            for item in items {
                let Item::Declare(class, ty, all) = item else { continue };
                for (name, assignment) in all.iter().filter(|_| (*class == Class::Extern) == externs) {
                    if let (Ok(at), Class::ImmC) = (self.declare(name, *class, *ty), class) {
                        _ = self.give_to_c(at, name, assignment.as_ref());
                    }
                }
            }
        }
        let blocks = items.iter().filter_map(|item| {
            if let Item::Block(block) = item { Some((&block.name.text, block.result)) } else { None }
        });
        let results: std::collections::HashMap<&Rc<str>, Option<SignalType>> = blocks.collect();
        for item in items.iter().filter(|_| self.net.locals.is_none()).collect::<Vec<&Item>>() {
            let Item::Expr(Expr { kind: ExprKind::Assign(target, None, value), .. }, _) = item else { continue };
            let given = match &value.kind {
                ExprKind::Call(call) => {
                    builtins::gives(&call.name.text).or(results.get(&call.name.text).copied().flatten())
                }
                _ => value.name().and_then(|name| self.type_of(&name.text)),
            };
            let is_new = |name: &Name| {
                self.type_of(&name.text).is_none() && self.c.declared_at(&name.text).is_none() && &*name.text != "this"
            };
            if let Some(name) = target.name().filter(is_new) {
                _ = self.variable(&name, given.filter(|ty| !ty.is_value()).unwrap_or(SignalType::Bit));
            }
        }
    }

    pub(in crate::ic) fn binding(&self, name: &str) -> Option<Binding> {
        self.net.locals.as_ref().and_then(|locals| locals.get(name)).or_else(|| self.net.globals.get(name)).copied()
    }

    pub(super) fn type_of(&self, name: &str) -> Option<SignalType> {
        self.binding(name).map(|binding| self.signal_of(binding).1).or_else(|| built_in(name).map(|(_, ty, _)| ty))
    }

    pub(super) fn signal_of(&self, binding: Binding) -> (Signal, SignalType) {
        match binding {
            Binding::Variable(at) => (Signal::of(self.net.variables[at].node), self.net.variables[at].ty),
            Binding::Given(signal, ty) => (signal, ty),
        }
    }

    fn note_use(&mut self, name: &Name, at: usize) {
        self.net
            .uses
            .extend((self.net.locals.is_none() && name.origin.via.is_none()).then_some((name.origin.span, at as u32)));
    }

    /// The one of this name, which is of this type if nothing has named it yet.
    fn variable(&mut self, name: &Name, ty: SignalType) -> Outcome<usize> {
        let text = &name.text;
        Ok(match (self.net.globals.get(text), built_in(text)) {
            (Some(&Binding::Variable(at)), _) => at,
            (_, Some((_, ty, role))) => self.new_variable(name, ty, role, false),
            _ if &**text == "this" => {
                return Err(self.report.error(name.origin, "only a function block that gives a value has a `this`"));
            }
            _ if self.net.blocks.contains_key(text) || builtins::gives(text).is_some() => {
                return Err(self.report.error(name.origin, format!("`{text}` is a function, and needs its arguments")));
            }
            _ if text.contains('.') => return Err(self.no_address(name)),
            _ if self.c.declared_at(text).is_some() => {
                let hint = "declare it as `immC`, outside the literal block, so that its changes are noticed";
                return Err(self.report.error_with(
                    name.origin,
                    format!("`{text}` belongs to C, and is not an immediate variable"),
                    hint,
                ));
            }
            _ if self.net.locals.is_some() => {
                let error = Diagnostic::error(format!("`{text}` is not declared in this function block"));
                return Err(self.report.unknown(
                    name.origin,
                    text,
                    error,
                    self.net.locals.iter().flatten().map(|(name, _)| &**name),
                ));
            }
            _ => self.new_variable(name, ty, Role::Undeclared, false),
        })
    }

    pub(super) fn look_up(&mut self, name: &Name, ty: SignalType) -> Outcome<Binding> {
        if let Some(&binding) = self.net.locals.as_ref().and_then(|locals| locals.get(&name.text)) {
            return Ok(binding);
        }
        let at = self.variable(name, ty)?;
        if self.net.locals.is_some()
            && matches!(self.net.variables[at].role, Role::Declared(Class::Imm | Class::ImmC) | Role::Undeclared)
        {
            let warning = Diagnostic::warning(format!("`{}` is from outside this function block", name.text));
            self.report.add(name.origin, warning.hint("make it a parameter, or declare it `extern`"));
        }
        self.note_use(name, at);
        Ok(Binding::Variable(at))
    }

    /// The variable that an immediate assignment is to, which now counts as assigned.
    pub(super) fn target(&mut self, target: &Expr, whole: Origin) -> Outcome<usize> {
        let name = target
            .name()
            .ok_or_else(|| self.report.error(target.origin, "only a variable or an output can be assigned"))?;
        let refuse = |this: &mut Self, why: &str, hint: &str| {
            Err(this.report.error_with(name.origin, format!("`{}` {why}", name.text), hint))
        };
        let Binding::Variable(at) = self.look_up(&name, SignalType::Bit)? else {
            return refuse(
                self,
                "is an input of this function block, and cannot be assigned",
                "put `assign` before its type",
            );
        };
        let Variable { role, assigned, ref field, name: ref full, .. } = self.net.variables[at];
        if role == Role::BuiltIn || Address::of(&name.text).is_some_and(|address| !address.is_output) {
            return refuse(self, "is an input, and cannot be assigned", "outputs start with Q");
        } else if self.net.locals.is_some() && !full.contains('/') {
            return refuse(
                self,
                "is from outside this function block, and cannot be assigned in it",
                "pass it as an `assign` parameter",
            );
        } else if role == Role::Declared(Class::ImmC) {
            return refuse(
                self,
                "is immC, so only C may assign it",
                "declare it `imm` to give it an immediate assignment",
            );
        } else if let Some(first) = assigned {
            let message =
                format!("`{}` is assigned twice{}", name.text, if field.is_some() { ": here, and by C" } else { "" });
            let error = Diagnostic::error(message).also(self.report.place(first), "the first assignment is here");
            return Err(self.report.add(
                name.origin,
                error.hint("a single assignment gives an immediate variable its value at all times"),
            ));
        } else if role == Role::Undeclared && self.net.strict {
            _ = refuse(self, "is not declared, and `use strict` is in force", "declare it with `imm` and its type");
        }
        self.net.variables[at].assigned = Some(whole);
        Ok(at)
    }

    /// Makes it a field of the data block.
    fn give_to_c(&mut self, at: usize, name: &Name, assignment: Option<&Expr>) -> Outcome<FieldUse> {
        let Variable { ty, node, ref field, name: ref full, .. } = self.net.variables[at];
        if let Some(field) = field {
            return Ok(field.clone());
        } else if !ty.is_value() {
            return Err(self.report.error(name.origin, format!("C cannot assign a {ty}")));
        }
        let (full, mut runs) = (Rc::clone(full), Vec::new());
        if let Some(ExprKind::Assign(_, _, value)) = assignment.map(|it| &it.kind) {
            if ty == SignalType::Int {
                self.check_fits(value, CType::Whole(INT));
            }
            let value = self.constant(value).map_or(0, |number| number.value as i32);
            runs.push(Run {
                start: 0,
                count: 1,
                value: Const::Int(if ty == SignalType::Bit { (value != 0).into() } else { value }),
            });
        }
        let field = self.field(&full, Shape::scalar(Type::Int), runs, name.origin)?;
        self.net.nodes[node as usize].kind = NodeKind::Data(field.name.clone(), ty);
        (self.net.variables[at].field, self.net.variables[at].assigned) = (Some(field.clone()), Some(name.origin));
        Ok(field)
    }

    /// For C, which may assign what has no immediate assignment. With whether it is a bit.
    pub(in crate::ic) fn assigned_in_c(&mut self, name: &Name, binding: Binding) -> Outcome<(FieldUse, bool)> {
        let Binding::Variable(at) = binding else {
            return Err(self.report.error(
                name.origin,
                format!("`{}` is an input of this function block, and cannot be assigned", name.text),
            ));
        };
        let Variable { role, assigned, ty, ref field, .. } = self.net.variables[at];
        let hint = "have C assign an `immC` variable, and use that";
        match assigned {
            _ if field.is_some() => {}
            Some(first) => {
                let error = Diagnostic::error(format!(
                    "`{}` is assigned twice: by C, and by an immediate assignment",
                    name.text
                ));
                return Err(self
                    .report
                    .add(name.origin, error.also(self.report.place(first), "that is here").hint(hint)));
            }
            None if role != Role::Declared(Class::Imm) => {
                let Name { text, origin } = name;
                let by_way_of = format!("have C assign `immC {ty} wanted;`, and write `{text} = wanted;` outside C");
                let (why, hint) = match role {
                    Role::Declared(Class::Extern) => (
                        "it is `extern`",
                        format!(
                            "only the module that defines an `immC` may assign it: let that module follow a variable \
                             of this one. If this is a tag, {by_way_of}"
                        ),
                    ),
                    Role::Undeclared => ("it is not declared", format!("declare it as `immC {ty} {text};`")),
                    _ if Address::of(text).is_some_and(|it| it.is_output) => ("it is an output", by_way_of),
                    _ => ("it is an input", "C can only read it".to_owned()),
                };
                return Err(self.report.error_with(*origin, format!("C cannot assign `{text}`: {why}"), hint));
            }
            None => {}
        }
        Ok((self.give_to_c(at, name, None)?, ty == SignalType::Bit))
    }

    /// For C: its field if it has one, and else its number for `GetSignal`.
    pub(in crate::ic) fn read_in_c(&mut self, name: &Name, binding: Binding) -> Outcome<Result<FieldUse, u32>> {
        let ((signal, ty), next) = (self.signal_of(binding), self.net.read_by_c.len() as u32);
        if let Binding::Variable(at) = binding {
            self.note_use(name, at);
        }
        match binding {
            _ if !ty.is_value() => Err(self.no_value(name.origin, ty)),
            Binding::Variable(at) if let Some(field) = &self.net.variables[at].field => Ok(Ok(field.clone())),
            _ => Ok(Err(*self.net.read_by_c.entry(signal).or_insert(next))),
        }
    }

    /// For C, which may read an address too.
    pub(in crate::ic) fn binding_for_c(&mut self, name: &Name) -> Option<Binding> {
        self.binding(&name.text)
            .or_else(|| built_in(&name.text).and_then(|(_, ty, _)| self.variable(name, ty).ok()).map(Binding::Variable))
    }

    pub(in crate::ic) fn immediate_names(&self) -> Vec<Rc<str>> {
        self.net.locals.iter().flatten().chain(&self.net.globals).map(|(name, _)| Rc::clone(name)).collect()
    }

    /// Reports those from `first` on that have no assignment.
    pub(super) fn check_assigned(&mut self, first: usize, in_block: bool) {
        for at in (first..self.net.variables.len()).take_while(|_| !self.report.incomplete).collect::<Vec<usize>>() {
            let Variable { ref name, ty, role, first, assigned: None, .. } = self.net.variables[at] else { continue };
            let own = name.rsplit('/').next().unwrap_or(name);
            match role {
                _ if name.contains('/') != in_block => {}
                Role::Undeclared => {
                    let error = Diagnostic::error(format!("`{name}` is neither declared nor assigned"));
                    let known =
                        self.net.variables.iter().filter(|it| it.assigned.is_some() || it.role != Role::Undeclared);
                    let error = error.hint("a tag, or another module's variable, is declared with `extern imm`");
                    self.report.unknown(first, name, error, known.map(|it| &*it.name));
                }
                Role::Declared(Class::Imm) if in_block || !ty.is_value() => {
                    _ = self.report.error(first, format!("`{own}` is never assigned"))
                }
                Role::Declared(Class::Imm) => {
                    self.report.warn(first, format!("`{own}` is never assigned, so it is always 0"))
                }
                _ => {}
            }
        }
    }

    pub fn finish_net(&mut self, ends: [Option<u32>; 2]) -> Net {
        self.check_assigned(0, false);
        let is_outside = |it: &Variable| matches!(it.role, Role::Address | Role::Declared(Class::Extern));
        let own = std::mem::take(&mut self.net);
        let variable = |it: &Variable| net::Variable {
            name: it.name.to_string(),
            ty: it.ty,
            signal: Signal::of(it.node),
            own: !is_outside(it) && it.role != Role::BuiltIn,
            span: self.report.outermost(it.assigned.unwrap_or(it.first)),
        };
        let outputs =
            (0..).zip(&own.variables).filter(|(_, it)| is_outside(it) && it.assigned.is_some()).map(|(at, _)| at);
        let mut uses = own.uses;
        uses.sort_unstable();
        uses.dedup();
        let (identities, read_by_c) = (in_order(own.identities), in_order(own.read_by_c));
        let variables = own.variables.iter().map(variable).collect();
        Net { nodes: own.nodes, identities, variables, outputs: outputs.collect(), read_by_c, ends, uses }
    }
}
