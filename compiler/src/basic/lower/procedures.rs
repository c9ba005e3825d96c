//! Units as routines, and the calls of them.
//!
//! A function leaves its result through a reference. An internal function is also given a reference to each variable of
//! its unit that it uses, and has their names in its own, so that old code never calls one that wants others.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tactus_bytecode::{Diagnostic, Kind, Mention, OWN, Opcode, Shape, Signature, Traits, Type, Variable};

use super::names::{Bounds, DATA_READ, Symbol, description};
use super::values::blank;
use super::{Body, Lower, counted};
use crate::basic::ast::{self, Construct, ExprKind, Name, Statement};
use crate::basic::units::Unit;
use crate::builder::Builds;
use crate::ir::{Argument, Input};
use crate::report::{Each, Outcome, Reported};

/// Of an activity that gives none.
const URGENCY: u32 = 100;

pub(super) struct Procedure<'a> {
    unit: &'a Unit,
    sequence: String,
    captures: Vec<Rc<str>>,
}

impl Procedure<'_> {
    pub fn gives(&self) -> Option<Type> {
        (self.unit.header.construct == Construct::Def).then(|| self.unit.header.name.ty())
    }

    pub fn takes_nothing(&self) -> bool {
        self.unit.header.parameters.is_empty()
    }
}

impl<'a> Lower<'a> {
    pub(super) fn declare_units(&mut self) {
        let mut seen: BTreeMap<&str, &Name> = BTreeMap::new();
        for unit in &self.program.units {
            let name = &unit.header.name;
            if let Some(first) = seen.insert(&name.text, name) {
                self.report.twice(name.origin, first.origin, format!("two units are called {name}"));
            } else if unit.header.construct != Construct::Paract {
                let procedure = Procedure { unit, sequence: format!("{OWN}:{name}"), captures: Vec::new() };
                self.externals.insert(Rc::clone(&name.text), Rc::new(procedure));
            }
        }
    }

    fn sequence_of(&self, unit: &Unit) -> String {
        let name = &unit.header.name;
        if unit.header.construct == Construct::Paract { name.to_string() } else { format!("{OWN}:{name}") }
    }

    pub(super) fn declare_functions(&mut self, unit: &'a Unit) {
        let by_name: BTreeMap<&str, &Unit> =
            unit.functions.iter().rev().map(|it| (&*it.header.name.text, it)).collect();
        for function in &unit.functions {
            let (name, first) = (&function.header.name, by_name[&*function.header.name.text]);
            let variable = self.scope.variables.get(&name.text).map(|variable| &variable.name);
            if let Some(other) = variable.or((!std::ptr::eq(first, function)).then_some(&first.header.name)) {
                self.report.twice(name.origin, other.origin, format!("{name} is defined twice"));
            }
            let (mut captures, mut called, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![function]);
            while let Some(callee) = pending.pop() {
                let uses = callee.lines.iter().flat_map(|line| &line.uses).map(|it| &it.name.text);
                for text in uses.filter(|text| !callee.has_parameter(text)) {
                    captures.extend(self.scope.variables.contains_key(text).then(|| Rc::clone(text)));
                    pending.extend(by_name.get(&**text).filter(|_| called.insert(text)));
                }
                captures.extend((callee.value.is_none() && !self.scope.data.is_empty()).then(|| DATA_READ.into()));
            }
            let captures: Vec<Rc<str>> = captures.into_iter().collect();
            let list = if captures.is_empty() { String::new() } else { format!("[{}]", captures.join(",")) };
            let sequence = format!("{}.{name}{list}", self.sequence_of(unit));
            self.scope
                .functions
                .insert(Rc::clone(&name.text), Rc::new(Procedure { unit: function, sequence, captures }));
        }
    }

    pub(super) fn procedure(&self, name: &str) -> Option<Rc<Procedure<'a>>> {
        self.scope.functions.get(name).or_else(|| self.externals.get(name)).cloned()
    }

    pub(super) fn check_declared(&mut self, names: &[Name]) {
        for name in names.iter().filter(|name| self.procedure(&name.text).is_none()).collect::<Vec<&Name>>() {
            self.no_procedure(name, "SUB or DEF");
        }
    }

    fn no_procedure(&mut self, name: &Name, kind: &str) -> Reported {
        let diagnostic = Diagnostic::error(format!("this program has no {kind} {name}"));
        self.report.unknown(name.origin, &name.text, diagnostic, self.externals.keys().map(|name| &**name))
    }

    /// An array is two parameters: its items, and what describes them.
    fn parameter(&mut self, name: String, ty: Type, rank: usize, by_value: bool) -> Symbol {
        let kind = if by_value && rank == 0 { Kind::Value(Shape::scalar(ty)) } else { Kind::Reference(ty) };
        let described = Variable::new(Some(format!("{name}#{rank}")), Kind::Reference(Type::Int));
        let items = self.declare(Variable::new(Some(name), kind));
        let bounds =
            if rank == 0 { Bounds::Fixed(Vec::new()) } else { Bounds::Described(rank, self.declare(described)) };
        Symbol { items, bounds, most: None }
    }

    fn parameters(&mut self, unit: &'a Unit, is_internal: bool) {
        let header = &unit.header;
        let result = (header.construct == Construct::Def).then_some(&header.name);
        let mut seen: BTreeMap<&str, &Name> = BTreeMap::new();
        let given = header.parameters.iter().map(|(name, rank)| (name, *rank, result.is_some()));
        for (name, rank, by_value) in given.chain(result.map(|name| (name, 0, false))) {
            if let Some(first) = seen.insert(&name.text, name) {
                self.report.twice(name.origin, first.origin, format!("{name} is in this line twice"));
            }
            let symbol = self.parameter(name.to_string(), name.ty(), rank, by_value);
            if is_internal { &mut self.body.own } else { &mut self.body.symbols }.insert(Rc::clone(&name.text), symbol);
        }
        for text in &self
            .scope
            .functions
            .get(&header.name.text)
            .filter(|_| is_internal)
            .map_or(Vec::new(), |it| it.captures.clone())
        {
            let declared = self.scope.variables[text].clone();
            let name = format!("{text}{}", if self.body.own.contains_key(text) { "#OUTER" } else { "" });
            let symbol = self.parameter(name, declared.name.ty(), declared.rank, false);
            self.body.symbols.insert(Rc::clone(text), Symbol { most: declared.most, ..symbol });
        }
    }

    /// Of the unit that has been entered, or of one of its functions.
    pub(super) fn routine(&mut self, unit: &'a Unit) {
        let (header, is_internal) = (&unit.header, self.scope.unit.is_some_and(|outer| !std::ptr::eq(outer, unit)));
        self.body = Body { unit: Some(unit), ..Body::default() };
        self.parameters(unit, is_internal);
        let parameters = self.body.code.variables.len() as u32;
        if !is_internal {
            self.allot_variables();
        }
        let counts = |line: &&ast::Line| {
            line.number.is_some() || !matches!(line.statement, Statement::Remark | Statement::Declaration(_))
        };
        self.lines(unit.lines.iter().filter(counts).collect());
        let name = match self.scope.functions.get(&header.name.text) {
            Some(function) if is_internal => function.sequence.clone(),
            _ => self.sequence_of(unit),
        };
        let urgency = (header.construct == Construct::Paract).then(|| header.urgency.unwrap_or(URGENCY));
        let traits = Traits { urgency, numbered: true, carries_on: true, inner: is_internal, resumes: false };
        self.report.mention(Mention::Definition(name.clone()), header.name.origin);
        let code = std::mem::take(&mut self.body.code);
        self.routines.push(code.finish(name, header.name.origin.span, parameters, traits));
    }

    fn pass_whole(&mut self, symbol: &Symbol, arguments: &mut Vec<(Kind, Argument)>) {
        let described = match &symbol.bounds {
            Bounds::Fixed(dimensions) => (!dimensions.is_empty()).then(|| self.table(description(dimensions))),
            Bounds::Described(_, described) => Some(*described),
        };
        for items in [symbol.items].into_iter().chain(described) {
            let reference = if items.refers { items } else { self.refer(items, 1) };
            arguments.push((Kind::Reference(items.shape.ty), Argument::Reference(reference.var)));
        }
    }

    fn pass(
        &mut self,
        given: &ast::Expr,
        (name, rank): &(Name, usize),
        by_value: bool,
    ) -> Outcome<Vec<(Kind, Argument)>> {
        let (ty, mut arguments) = (name.ty(), Vec::new());
        if *rank > 0 {
            let array = self.whole_array(given)?;
            if (array.items.shape.ty, array.rank()) != (ty, *rank) {
                let what = if ty == Type::Text { "texts" } else { "numbers" };
                let message = format!("{name} takes an array of {what} with {}", counted(*rank, "subscript"));
                return Err(self.report.error(given.origin, message));
            }
            self.pass_whole(&array, &mut arguments);
            return Ok(arguments);
        } else if by_value {
            let value = self.typed(given, ty)?;
            return Ok(vec![(Kind::Value(Shape::scalar(ty)), Argument::Value(value))]);
        }
        let reference = match &given.kind {
            ExprKind::Name(it, subscripts) if it.ty() == ty && self.is_variable(it, subscripts.len()) => {
                let (symbol, place) = self.locate(it, subscripts)?;
                self.refer(symbol.items, place)
            }
            _ => {
                let value = self.typed(given, ty)?;
                let copy = self.keep(value);
                self.refer(copy, 1)
            }
        };
        Ok(vec![(Kind::Reference(ty), Argument::Reference(reference.var))])
    }

    /// Gives the result, if there is one.
    pub(super) fn invoke(
        &mut self,
        name: &Name,
        callee: &Procedure<'a>,
        given: &[ast::Expr],
    ) -> Outcome<Option<crate::ir::Expr>> {
        let header = &callee.unit.header;
        if given.len() != header.parameters.len() {
            let message =
                format!("{name} takes {}, and is given {}", counted(header.parameters.len(), "value"), given.len());
            let diagnostic =
                Diagnostic::error(message).also(self.report.place(header.name.origin), "it is defined here");
            return Err(self.report.add(name.origin, diagnostic));
        }
        let each = given.iter().zip(&header.parameters);
        let mut arguments: Vec<(Kind, Argument)> =
            self.each(each, |this, (given, wanted)| this.pass(given, wanted, callee.gives().is_some()))?.concat();
        let result = callee.gives().map(|ty| self.keep(blank(ty)));
        let result_symbol = result.map(|items| Symbol { items, bounds: Bounds::Fixed(Vec::new()), most: None });
        let captured: Option<Vec<Symbol>> =
            callee.captures.iter().map(|it| self.body.symbols.get(it).cloned()).collect();
        for symbol in result_symbol.iter().chain(&captured.ok_or(Reported)?) {
            self.pass_whole(symbol, &mut arguments);
        }
        let (parameters, arguments) = arguments.into_iter().unzip();
        self.report.mention(Mention::Call(callee.sequence.clone()), name.origin);
        self.op(Opcode::Call, vec![Input::Call(Signature { name: callee.sequence.clone(), parameters }, arguments)]);
        Ok(result.map(Into::into))
    }

    pub(super) fn call(&mut self, name: &Name, given: &[ast::Expr]) -> Outcome<()> {
        match self.externals.get(&name.text).cloned().or_else(|| self.procedure(&name.text)) {
            Some(callee) if callee.gives().is_none() => self.invoke(name, &callee, given).map(drop),
            Some(_) => {
                Err(self.report.error_with(name.origin, format!("{name} is a function"), "use it in an expression"))
            }
            None => Err(self.no_procedure(name, "SUB")),
        }
    }
}
