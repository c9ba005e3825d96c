//! What names mean, block by block.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tactus_bytecode::Diagnostic;
use tactus_bytecode::stations::Item;

use super::Lower;
use super::modes::Mode;
use super::objects::Object;
use super::procedures::Procedure;
use super::signals::Signal;
use super::stations::Station;
use super::values::Value;
use crate::ir::Mark;
use crate::pearl::ast::{Control, Name};
use crate::report::{Origin, Outcome, Reported};

#[derive(Clone)]
pub(super) enum Symbol<'a> {
    Object(Object),
    Constant(Value),
    Type(Mode),
    /// With how many scopes its names are looked up in.
    Format(&'a [Control], usize),
    Procedure(Rc<Procedure>),
    /// With `true`, it is in another module.
    Task(String, bool),
    /// With `true`, it is an array.
    Interrupt(String, bool),
    Signal(Rc<Signal>),
    Station(Rc<Station>),
    /// With how many scopes are open there.
    Label(Mark, usize),
    /// Its declaration is wrong, and that has been said.
    Broken,
}

impl Symbol<'_> {
    fn in_words(&self) -> &'static str {
        match self {
            Symbol::Object(Object { mode: Mode::Sema, .. }) => "a semaphore",
            Symbol::Object(Object { mode: Mode::Bolt, .. }) => "a bolt",
            Symbol::Object(_) | Symbol::Broken => "a variable",
            Symbol::Constant(_) => "a constant",
            Symbol::Type(_) => "a type",
            Symbol::Format(..) => "a format",
            Symbol::Procedure(_) => "a procedure",
            Symbol::Task(..) => "a task",
            Symbol::Interrupt(..) => "an interrupt",
            Symbol::Signal(_) => "a signal",
            Symbol::Station(_) => "a data station",
            Symbol::Label(..) => "a label",
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub symbols: HashMap<Rc<str>, (Origin, Symbol<'a>)>,
    /// Where EXIT goes, and the labels by which it may name the block.
    pub exit: Option<(Mark, &'a [Name])>,
    /// What LENGTH has set.
    pub lengths: HashMap<Item, u32>,
}

/// Names in upper case, as an operator types them. A second with the same letters ends in `~2`.
#[derive(Default)]
pub(super) struct Keys {
    counts: HashMap<String, u32>,
    given: HashMap<String, String>,
}

impl Keys {
    pub fn fresh(&mut self, name: &str) -> String {
        let key = name.to_ascii_uppercase();
        match *self.counts.entry(key.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => key,
            count => format!("{key}~{count}"),
        }
    }

    /// The same for the same name.
    pub fn of(&mut self, name: &str) -> String {
        let key = self.given.get(name).cloned().unwrap_or_else(|| self.fresh(name));
        self.given.insert(name.to_owned(), key.clone());
        key
    }
}

impl<'a> Lower<'a> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        Rc::make_mut(self.scopes.last_mut().expect("the module's scope stays"))
    }

    pub(super) fn define(&mut self, name: &Name, symbol: Outcome<Symbol<'a>>) {
        let scope = self.scope();
        match scope.symbols.get(&name.text) {
            Some(&(first, _)) => {
                let [first, second] =
                    if first.span < name.origin.span { [first, name.origin] } else { [name.origin, first] };
                self.report.twice(second, first, format!("{name} is declared twice"));
            }
            None => _ = scope.symbols.insert(Rc::clone(&name.text), (name.origin, symbol.unwrap_or(Symbol::Broken))),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<&(Origin, Symbol<'a>)> {
        self.scopes.iter().rev().find_map(|scope| scope.symbols.get(name))
    }

    pub(super) fn symbol(&mut self, name: &Name) -> Outcome<Symbol<'a>> {
        match self.find(&name.text) {
            Some((_, Symbol::Broken)) => Err(Reported),
            Some((_, symbol)) => Ok(symbol.clone()),
            None if self.devices.contains_key(&name.text) && !self.report.doubtful.contains(&name.text) => {
                let hint = format!("say what it is, as in `SPC {name} DATION OUT ALPHIC;` or `SPC {name} INTERRUPT;`");
                Err(self.report.error_with(name.origin, format!("the PROBLEM division does not specify {name}"), hint))
            }
            None => {
                let known: HashSet<&str> = match self.report.errors() {
                    0..200 => self.scopes.iter().flat_map(|scope| scope.symbols.keys()).map(|name| &**name).collect(),
                    _ => HashSet::new(),
                };
                let mut known: Vec<&str> = known.into_iter().collect();
                known.sort_unstable();
                let error = Diagnostic::error(format!("{name} is not declared"));
                Err(match known.iter().find(|other| other.eq_ignore_ascii_case(&name.text)) {
                    Some(other) => {
                        self.report.add(name.origin, error.hint(format!("case matters: did you mean `{other}`?")))
                    }
                    None => self.report.unknown(name.origin, &name.text, error, known.into_iter()),
                })
            }
        }
    }

    /// Reports a name that means the wrong kind of thing.
    pub(super) fn is_not(&mut self, name: &Name, symbol: &Symbol<'_>, wanted: &str) -> Reported {
        let error = Diagnostic::error(format!("{wanted} is wanted here, and {name} is {}", symbol.in_words()));
        let declared = self.find(&name.text).and_then(|&(origin, _)| self.report.place(origin));
        self.report.add(name.origin, error.also(declared, "it is declared here"))
    }
}
