//! The declarations of a module or a block. In a module only constants and types must come before their use.

use std::collections::HashSet;
use std::rc::Rc;

use tactus_bytecode::Diagnostic;

use super::Lower;
use super::modes::brackets;
use super::names::Symbol;
use crate::pearl::ast::{Declaration, Mode, Name, Objects};
use crate::report::{Outcome, Reported};

/// When a declaration of the module is dealt with.
fn turn(declaration: &Declaration) -> u8 {
    match declaration {
        Declaration::Length(..) => 0,
        Declaration::Type(..) => 1,
        Declaration::Objects(it) if it.ty.is_inv && !it.is_specified => 1,
        Declaration::Objects(it) if it.is_specified => 3,
        _ => 2,
    }
}

impl<'a> Lower<'a> {
    pub(super) fn declare_module(&mut self) {
        let mut all: Vec<&'a Declaration> = self.source.declarations.iter().collect();
        all.sort_by_key(|it| turn(it));
        let mut specified: HashSet<&str> = HashSet::new();
        for declaration in all.iter().copied() {
            match declaration {
                Declaration::Objects(objects) if objects.is_specified => {
                    objects.names.iter().for_each(|name| self.specify(name, objects, specified.insert(&name.text)));
                }
                other => self.declaration(other),
            }
        }
        for declaration in all {
            if let Declaration::Objects(Objects { created: Some(base), .. }) = declaration {
                _ = self.check_base(base);
            }
        }
    }

    pub(super) fn declaration(&mut self, declaration: &'a Declaration) {
        let is_of_module = self.scopes.len() == 1;
        match declaration {
            Declaration::Length(item, size) => {
                let mode = self.constant_index(size).and_then(|given| self.sized(*item, given.into(), size.origin));
                if mode.is_ok_and(|mode| self.scope().lengths.insert(*item, mode.size).is_some()) {
                    self.report.error(size.origin, format!("there is a LENGTH for {item} here already"));
                }
            }
            Declaration::Type(name, ty) => {
                let mode = match ty.bounds.rank() {
                    0 => self.unqualified(ty),
                    _ => {
                        Err(self.report.error_with(ty.origin, "a TYPE cannot be an array", "put the array in a STRUCT"))
                    }
                };
                self.define(name, mode.map(Symbol::Type));
            }
            Declaration::Format(name, controls) => self.define(name, Ok(Symbol::Format(controls, self.scopes.len()))),
            Declaration::Routine(routine) => {
                let symbol = self.declare_routine(routine);
                self.define(&routine.name, symbol);
            }
            Declaration::Objects(objects) => self.objects(objects, is_of_module),
        }
    }

    fn objects(&mut self, objects: &Objects, is_of_module: bool) {
        let hint = match &objects.ty.mode {
            _ if objects.is_specified => "move it to the level of the module",
            Mode::Dation(dation) if is_of_module => {
                for name in &objects.names {
                    let station = self.declare_station(name, objects, dation);
                    self.define(name, station.map(|station| Symbol::Station(Rc::new(station))));
                }
                return;
            }
            Mode::Dation(_) => "move it to the level of the module",
            Mode::Interrupt | Mode::Signal => "name it in the SYSTEM division, and write SPC here",
            Mode::Task | Mode::Entry(_) => "write `NAME: TASK;` or `NAME: PROC;`, or SPC for one of another module",
            _ => return self.declare_data(objects),
        };
        self.report.error_with(objects.ty.origin, "this cannot be declared here", hint);
        objects.names.iter().for_each(|name| self.define(name, Err(Reported)));
    }

    fn specification(&mut self, name: &Name, objects: &Objects) -> Outcome<Symbol<'a>> {
        let (ty, rank) = (&objects.ty, objects.ty.bounds.rank());
        let most = match ty.mode {
            Mode::Task | Mode::Entry(_) => 0,
            Mode::Interrupt | Mode::Signal | Mode::Dation(_) => 1,
            _ => return self.specify_data(name, ty),
        };
        if rank > most || ty.is_inv {
            return Err(self.report.error(ty.origin, format!("{name} cannot be INV, nor have so many dimensions")));
        }
        Ok(match &ty.mode {
            Mode::Entry(heading) => Symbol::Procedure(Rc::new(self.specify_procedure(name, heading)?)),
            Mode::Dation(dation) => {
                Symbol::Station(Rc::new(self.specify_station(name, dation, rank == 1, ty.origin)?))
            }
            Mode::Signal => Symbol::Signal(Rc::new(self.specify_signal(name, rank == 1)?)),
            Mode::Interrupt => Symbol::Interrupt(self.device_key(name)?, rank == 1),
            _ => Symbol::Task(self.keys.of(&name.text), true),
        })
    }

    /// PEARL 90 may specify what the same module declares. Then the two must agree.
    fn specify(&mut self, name: &Name, objects: &Objects, is_first: bool) {
        let specified = self.specification(name, objects);
        let Some((first, own)) = self.find(&name.text).filter(|_| is_first).cloned() else {
            return self.define(name, specified);
        };
        let meaning = |symbol: &Symbol<'_>| match symbol {
            Symbol::Object(it) => Some(format!("{}{}", brackets(it.bounds.rank()), it.mode)),
            Symbol::Constant(it) => Some(it.mode.to_string()),
            Symbol::Procedure(it) => Some(it.to_string()),
            Symbol::Station(it) => Some(it.to_string()),
            Symbol::Task(..) => Some("TASK".to_owned()),
            Symbol::Broken => None,
            _ => Some("something else".to_owned()),
        };
        if let Some((own, specified)) = meaning(&own).zip(specified.ok().as_ref().and_then(meaning))
            && own != specified
        {
            let error = Diagnostic::error(format!("{name} is specified as {specified}, and declared as {own}"));
            self.report.add(name.origin, error.also(self.report.place(first), "it is declared here"));
        }
    }
}
