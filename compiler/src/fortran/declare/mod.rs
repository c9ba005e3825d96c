//! What the names of a program unit stand for.

mod constants;
mod data;
mod equivalence;
pub(super) mod storage;

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::{Dimension, limits};

use super::ast::{self, Constant, Declaration, Designator, Entity, Length, Name, Statement, Ty, TypeSpec, UnitKind};
use super::units::Unit;
use crate::report::{Outcome, Report};

const MOST_DIMENSIONS: usize = 7;
/// So that any characters fit a text.
const LONGEST: i32 = limits::TEXT_BYTES as i32 / 4;

/// A type with its length, which only CHARACTER has. `None` is `*(*)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Typed {
    pub ty: Ty,
    pub length: Option<u32>,
}

impl Typed {
    /// A storage unit has four, and a character one.
    pub fn bytes(self) -> u32 {
        match self.ty {
            Ty::Character => self.length.unwrap_or(1),
            Ty::Double | Ty::Complex => 8,
            _ => 4,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) enum Class<'a> {
    /// Or a function, if it is used as one.
    #[default]
    Variable,
    Common,
    /// Of a function, or of one of its entries.
    Result,
    Parameter(Constant),
    External,
    Intrinsic,
    /// With its place among the lines.
    Formula(usize, Vec<&'a Name>, &'a ast::Expr),
}

#[derive(Clone, Debug)]
pub(super) struct Symbol<'a> {
    pub name: Name,
    pub class: Class<'a>,
    pub is_dummy: bool,
    pub is_saved: bool,
    pub bounds: &'a [ast::Bound],
    /// Unless it is a dummy.
    pub dimensions: Vec<Dimension>,
    pub home: Option<storage::Home>,
    declared: Option<Typed>,
}

impl Symbol<'_> {
    pub fn elements(&self) -> u32 {
        self.dimensions.iter().map(|dimension| dimension.len).product()
    }
}

pub(super) struct Scope<'a> {
    pub unit: &'a Unit,
    pub symbols: BTreeMap<Rc<str>, Symbol<'a>>,
    /// The place among the lines of the first that is executed.
    pub body: usize,
    implicit: [Option<Typed>; 26],
    saves_all: bool,
    /// Blank COMMON has no name.
    commons: Vec<(Option<&'a Name>, Vec<&'a Name>)>,
    equivalences: Vec<&'a [Designator]>,
}

impl<'a> Scope<'a> {
    pub fn of(unit: &'a Unit, report: &mut Report) -> Scope<'a> {
        let by_letter = |at: usize| if (b'I'..=b'N').contains(&(b'A' + at as u8)) { Ty::Integer } else { Ty::Real };
        let implicit = std::array::from_fn(|at| Some(Typed { ty: by_letter(at), length: None }));
        let (symbols, commons, equivalences) = Default::default();
        let mut scope =
            Scope { unit, symbols, body: unit.lines.len(), implicit, saves_all: false, commons, equivalences };
        scope.declare_entries(report);
        for (at, line) in unit.lines.iter().enumerate() {
            match &line.statement {
                Statement::Declaration(_) if at > scope.body => {
                    let hint = "move it up, before the first statement that is executed";
                    report.error_with(line.origin, "this declaration comes too late", hint);
                }
                Statement::Declaration(declaration) => _ = scope.declare(declaration, report),
                Statement::Assign(to, value) if at < scope.body && scope.is_formula(to) => {
                    _ = scope.define_formula(at, to, value, report);
                }
                Statement::Unreadable => {}
                other if other.is_executable() => scope.body = scope.body.min(at),
                _ => {}
            }
        }
        if let (Some(name), Some(spec)) = (&unit.header.name, &unit.header.ty) {
            _ = scope.give_type(name, spec, None, report);
        }
        for name in unit.lines.iter().flat_map(|line| &line.applied) {
            if let Some(symbol) = scope.symbols.get_mut(name).filter(|it| it.is_dummy && it.bounds.is_empty()) {
                symbol.class = Class::External;
            }
        }
        for name in scope.symbols.values().map(|symbol| symbol.name.clone()).collect::<Vec<Name>>() {
            _ = scope.settle(&name, report);
        }
        scope
    }

    /// One that has not been seen is a variable.
    pub fn symbol(&mut self, name: &Name) -> &mut Symbol<'a> {
        self.symbols.entry(Rc::clone(&name.text)).or_insert_with(|| Symbol {
            name: name.clone(),
            class: Class::Variable,
            is_dummy: false,
            is_saved: false,
            bounds: &[],
            dimensions: Vec::new(),
            home: None,
            declared: None,
        })
    }

    pub fn known_type(&self, name: &str) -> Option<Typed> {
        let declared = self.symbols.get(name).and_then(|symbol| symbol.declared);
        declared.or(self.implicit[usize::from(name.as_bytes()[0] - b'A')])
    }

    pub fn typed(&self, name: &Name, report: &mut Report) -> Outcome<Typed> {
        self.known_type(&name.text).ok_or_else(|| {
            let diagnostic = tactus_bytecode::Diagnostic::error(format!("{name} has no type, and IMPLICIT NONE holds"));
            let declared = self.symbols.iter().filter(|(_, it)| it.declared.is_some());
            report.unknown(name.origin, &name.text, diagnostic, declared.map(|(name, _)| &**name))
        })
    }

    fn declare_entries(&mut self, report: &mut Report) {
        let is_function = self.unit.kind == UnitKind::Function;
        for (at, header) in self.unit.entries() {
            if let Some(name) = header.name.as_ref().filter(|_| is_function) {
                self.symbol(name).class = Class::Result;
            }
            let origin = at.map_or(self.unit.origin, |at| self.unit.lines[at].origin);
            if is_function && header.dummies.iter().any(Option::is_none) {
                report.error(origin, "only a subroutine has alternate returns");
            } else if at.is_some() && !is_function && self.unit.kind != UnitKind::Subroutine {
                report.error(origin, "only a subroutine or a function has an ENTRY");
            }
            let names: Vec<&Name> = header.dummies.iter().flatten().collect();
            for (at, name) in names.iter().enumerate() {
                if let Some(first) = names[..at].iter().copied().chain(&header.name).find(|it| it.text == name.text) {
                    report.twice(name.origin, first.origin, format!("{name} is in this line twice"));
                }
                self.symbol(name).is_dummy = true;
            }
        }
    }

    fn resolve(&self, TypeSpec { ty, length }: &TypeSpec, own: Option<&Length>, report: &mut Report) -> Outcome<Typed> {
        let length = match (own.or(length.as_ref()), ty) {
            (None, _) => (*ty == Ty::Character).then_some(1),
            (Some(Length::Assumed(_)), Ty::Character) => None,
            (Some(Length::Given(length)), Ty::Character) => match self.whole(length, report)? {
                length @ 1..=LONGEST => Some(length as u32),
                _ => return Err(report.error(length.origin, format!("a length is from 1 to {LONGEST}"))),
            },
            (Some(&Length::Assumed(origin) | &Length::Given(ast::Expr { origin, .. })), _) => {
                return Err(report.error(origin, "only a CHARACTER has a length"));
            }
        };
        Ok(Typed { ty: *ty, length })
    }

    fn give_type(&mut self, name: &Name, spec: &TypeSpec, length: Option<&Length>, report: &mut Report) -> Outcome<()> {
        let (typed, implied) = (self.resolve(spec, length, report)?, self.known_type(&name.text));
        let symbol = self.symbol(name);
        match (symbol.declared.replace(typed), &symbol.class) {
            (Some(_), _) => Err(report.twice(name.origin, symbol.name.origin, format!("{name} is given a type twice"))),
            (_, Class::Parameter(_)) if implied != Some(typed) => {
                Err(report.error(name.origin, format!("the type of {name} must be given before its PARAMETER")))
            }
            _ => Ok(()),
        }
    }

    fn entity(&mut self, spec: Option<&TypeSpec>, entity: &'a Entity, report: &mut Report) -> Outcome<()> {
        let (Entity { name, bounds, length }, symbol) = (entity, self.symbol(&entity.name));
        if !bounds.is_empty() && !std::mem::replace(&mut symbol.bounds, bounds).is_empty() {
            return Err(report.twice(name.origin, symbol.name.origin, format!("{name} is given bounds twice")));
        }
        match spec {
            Some(spec) => self.give_type(name, spec, length.as_ref(), report),
            None if length.is_some() => Err(report.error(name.origin, "a length belongs in a CHARACTER statement")),
            None => Ok(()),
        }
    }

    fn classify(&mut self, name: &Name, class: Class<'a>, report: &mut Report) -> Outcome<()> {
        let symbol = self.symbol(name);
        if !matches!(symbol.class, Class::Variable) || (symbol.is_dummy && !matches!(class, Class::External)) {
            return Err(report.twice(name.origin, symbol.name.origin, format!("{name} is something else already")));
        }
        symbol.class = class;
        Ok(())
    }

    fn declare(&mut self, declaration: &'a Declaration, report: &mut Report) -> Outcome<()> {
        match declaration {
            Declaration::Entities(spec, entities) => {
                for entity in entities {
                    if spec.is_none() && entity.bounds.is_empty() {
                        report.error(entity.name.origin, format!("DIMENSION gives {} no bounds", entity.name));
                    }
                    _ = self.entity(spec.as_ref(), entity, report);
                }
            }
            Declaration::Common(blocks) => {
                for (block, entity) in
                    blocks.iter().flat_map(|(name, all)| all.iter().map(move |it| (name.as_ref(), it)))
                {
                    self.entity(None, entity, report)
                        .and_then(|()| self.classify(&entity.name, Class::Common, report))?;
                    let is_it = |other: Option<&Name>| other.map(|it| &it.text) == block.map(|it| &it.text);
                    match self.commons.iter_mut().find(|(other, _)| is_it(*other)) {
                        Some((_, members)) => members.push(&entity.name),
                        None => self.commons.push((block, vec![&entity.name])),
                    }
                }
            }
            Declaration::Equivalence(groups) => self.equivalences.extend(groups.iter().map(Vec::as_slice)),
            Declaration::Implicit(rules) if rules.is_empty() => self.implicit = [None; 26],
            Declaration::Implicit(rules) => {
                for (spec, ranges) in rules {
                    let typed = Some(self.resolve(spec, None, report)?);
                    let letters = ranges.iter().flat_map(|&[first, last]| first..=last);
                    letters.for_each(|letter| self.implicit[usize::from(letter - b'A')] = typed);
                }
            }
            Declaration::Parameter(definitions) => {
                for (name, value) in definitions {
                    let typed = self.typed(name, report)?;
                    let value = self.constant(value, report)?.converted(typed, value.origin, report)?;
                    self.classify(name, Class::Parameter(value), report)?;
                }
            }
            Declaration::External(names) => {
                names.iter().try_for_each(|it| self.classify(it, Class::External, report))?
            }
            Declaration::Intrinsic(names) => {
                names.iter().try_for_each(|it| self.classify(it, Class::Intrinsic, report))?
            }
            Declaration::Save(names) => {
                self.saves_all |= names.is_empty();
                // COMMON lasts as long as its module, saved or not.
                names.iter().filter(|(_, is_block)| !is_block).for_each(|(name, _)| self.symbol(name).is_saved = true);
            }
        }
        Ok(())
    }

    fn is_formula(&self, to: &Designator) -> bool {
        let is_array = self.symbols.get(&to.name.text).is_some_and(|symbol| !symbol.bounds.is_empty());
        !is_array
            && to.range.is_none()
            && to.arguments.as_ref().is_some_and(|all| all.iter().all(|it| it.name().is_some()))
    }

    fn define_formula(
        &mut self,
        at: usize,
        to: &'a Designator,
        value: &'a ast::Expr,
        report: &mut Report,
    ) -> Outcome<()> {
        let dummies = to.arguments.iter().flatten().filter_map(ast::Expr::name).collect();
        self.classify(&to.name, Class::Formula(at, dummies, value), report)
    }

    fn dimension(&self, name: &Name, bound: &ast::Bound, report: &mut Report) -> Outcome<Dimension> {
        let low = bound.low.as_ref().map_or(Ok(1), |low| self.whole(low, report))?;
        let assumed = || format!("{name} is not a dummy argument, so its size must be given");
        let high = bound.high.as_ref().ok_or_else(|| report.error(name.origin, assumed()))?;
        match i64::from(self.whole(high, report)?) - i64::from(low) + 1 {
            ..1 => Err(report.error(high.origin, "an upper bound is at least its lower bound")),
            len => Ok(Dimension { low, len: len.min(u32::MAX.into()) as u32 }),
        }
    }

    /// Once all the declarations have been read. An array that is refused has one element.
    fn settle(&mut self, name: &Name, report: &mut Report) -> Outcome<()> {
        let symbol = self.symbol(name).clone();
        let is_variable = matches!(symbol.class, Class::Variable | Class::Common);
        if !symbol.is_dummy {
            self.symbol(name).dimensions = vec![Dimension { low: 1, len: 1 }; symbol.bounds.len()];
        }
        if symbol.is_saved && (symbol.is_dummy || !matches!(symbol.class, Class::Variable)) {
            return Err(report.error(name.origin, format!("{name} is not a local variable, so SAVE cannot name it")));
        } else if symbol.bounds.len() > if is_variable { MOST_DIMENSIONS } else { 0 } {
            return Err(
                report.error(name.origin, format!("{name} cannot be an array of {} dimensions", symbol.bounds.len()))
            );
        } else if symbol.is_dummy || symbol.bounds.is_empty() {
            return Ok(());
        }
        let dimensions = symbol.bounds.iter().map(|bound| self.dimension(name, bound, report));
        let dimensions: Vec<Dimension> = dimensions.collect::<Outcome<_>>()?;
        let elements = dimensions.iter().fold(1, |all: u32, it| all.saturating_mul(it.len));
        if elements > limits::ARRAY_ITEMS
            || elements.checked_mul(self.typed(name, report)?.bytes()).is_none_or(|it| it > 1 << 30)
        {
            return Err(report.error(
                name.origin,
                format!("{name} is too large: an array has at most {} elements", limits::ARRAY_ITEMS),
            ));
        }
        self.symbol(name).dimensions = dimensions;
        Ok(())
    }
}
