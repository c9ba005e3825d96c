//! What the names in a unit mean. A variable is declared by its use, and so is an array with a short name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use tactus_bytecode::{Const, Dimension, Kind, Layout, Shape, Type, Variable, limits};

use super::procedures::Procedure;
use super::{Lower, functions};
use crate::basic::ast::{Choice, Datum, Dimmed, Name, Statement, Usage, Use};
use crate::basic::units::Unit;
use crate::builder::{Builds, Local};
use crate::report::Origin;

/// The upper bound of an array that has no DIM.
const IMPLIED_BOUND: i32 = 10;
/// The variable that counts the DATA that has been read.
pub(super) const DATA_READ: &str = "#READ";

/// What holds for a unit and for its internal functions.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub unit: Option<&'a Unit>,
    base: Option<i32>,
    pub degrees: Option<bool>,
    pub variables: BTreeMap<Rc<str>, Declared>,
    pub functions: BTreeMap<Rc<str>, Rc<Procedure<'a>>>,
    /// Each with the number of its line.
    pub data: Vec<(u32, &'a Datum)>,
    pub images: HashMap<u32, &'a str>,
}

#[derive(Clone)]
pub(super) struct Declared {
    pub name: Name,
    pub rank: usize,
    /// Unless it is a parameter.
    dimensions: Vec<Dimension>,
    varies: bool,
    pub most: Option<u32>,
}

impl Declared {
    fn new(name: &Name, rank: usize) -> Declared {
        Declared { name: name.clone(), rank, dimensions: Vec::new(), varies: false, most: None }
    }
}

#[derive(Clone)]
pub(super) struct Symbol {
    pub items: Local,
    pub bounds: Bounds,
    /// Characters.
    pub most: Option<u32>,
}

#[derive(Clone)]
pub(super) enum Bounds {
    /// With none, it is no array.
    Fixed(Vec<Dimension>),
    /// So many dimensions, and INTs that give the items there is room for and then the low bound and length of each.
    Described(usize, Local),
}

impl Symbol {
    pub fn rank(&self) -> usize {
        match &self.bounds {
            Bounds::Fixed(dimensions) => dimensions.len(),
            Bounds::Described(rank, _) => *rank,
        }
    }
}

pub(super) fn items_in(dimensions: &[Dimension]) -> u64 {
    dimensions.iter().fold(1, |items: u64, dimension| items.saturating_mul(dimension.len.into()))
}

pub(super) fn description(dimensions: &[Dimension]) -> Vec<Const> {
    let each = dimensions.iter().flat_map(|dimension| [dimension.low, dimension.len as i32]);
    [items_in(dimensions) as i32].into_iter().chain(each).map(Const::Int).collect()
}

impl<'a> Lower<'a> {
    /// Reads the declarations of a unit, wherever in it they stand.
    pub(super) fn enter(&mut self, unit: &'a Unit) {
        self.scope = Scope { unit: Some(unit), ..Scope::default() };
        self.program.options.iter().for_each(|&(choice, origin)| self.choose(choice, origin));
        for (_, line) in unit.all_lines() {
            let number = line.number.unwrap_or(0);
            match &line.statement {
                Statement::Options(choices) => choices.iter().for_each(|&choice| self.choose(choice, line.origin)),
                Statement::Data(data) => self.scope.data.extend(data.iter().map(|datum| (number, datum))),
                Statement::Image(format) => _ = self.scope.images.insert(number, format),
                _ => {}
            }
        }
        self.scope.data.sort_by_key(|&(number, _)| number);
        for (name, rank) in &unit.header.parameters {
            self.scope.variables.insert(Rc::clone(&name.text), Declared::new(name, *rank));
        }
        for (_, line) in unit.all_lines() {
            if let Statement::Dim(all) = &line.statement {
                all.iter().for_each(|dimmed| self.dim(dimmed));
            }
        }
        self.declare_by_use(unit);
        self.declare_functions(unit);
    }

    fn choose(&mut self, choice: Choice, origin: Origin) {
        let differs = match choice {
            Choice::Base(base) => self.scope.base.replace(base).is_some_and(|other| other != base),
            Choice::Degrees(are) => self.scope.degrees.replace(are).is_some_and(|other| other != are),
        };
        if differs {
            self.report.error_with(
                origin,
                "this goes against an earlier OPTION",
                "an OPTION holds for all of its unit",
            );
        }
    }

    fn dimensions(&mut self, name: &Name, bounds: &[(Option<i32>, i32)]) -> Vec<Dimension> {
        let dimension = |&(low, high): &(Option<i32>, i32)| {
            let low = low.or(self.scope.base).unwrap_or(0);
            Dimension { low, len: (high - low + 1).max(0) as u32 }
        };
        let dimensions: Vec<Dimension> = bounds.iter().map(dimension).collect();
        let message = match items_in(&dimensions) {
            0 => format!("{name} has an upper bound that is below its lower"),
            items if items > limits::ARRAY_ITEMS.into() => {
                format!("{name} has more than {} items", limits::ARRAY_ITEMS)
            }
            _ => return dimensions,
        };
        self.report.error(name.origin, message);
        vec![Dimension { low: 0, len: 1 }; bounds.len()]
    }

    fn dim(&mut self, Dimmed { name, bounds, most }: &Dimmed) {
        let dimensions = self.dimensions(name, bounds);
        match self.scope.variables.get(&name.text) {
            Some(first) => _ = self.report.twice(name.origin, first.name.origin, format!("{name} is declared twice")),
            None => {
                let declared = Declared { dimensions, most: *most, ..Declared::new(name, bounds.len()) };
                self.scope.variables.insert(Rc::clone(&name.text), declared);
            }
        }
    }

    fn declare_by_use(&mut self, unit: &'a Unit) {
        let is_function: HashSet<&str> = unit.functions.iter().map(|function| &*function.header.name.text).collect();
        let mut uses: BTreeMap<&str, Vec<&Use>> = BTreeMap::new();
        for (within, line) in unit.all_lines() {
            let is_hidden = |it: &Use| !std::ptr::eq(within, unit) && within.has_parameter(&it.name.text);
            line.uses.iter().filter(|it| !is_hidden(it)).for_each(|it| uses.entry(&it.name.text).or_default().push(it));
        }
        for (text, uses) in uses {
            let any = |is: fn(&Use) -> bool| uses.iter().any(|it| is(it));
            let is_written = any(|it| matches!(it.usage, Usage::Written | Usage::Resized));
            let is_short = matches!(text.trim_end_matches('$').as_bytes(), [_] | [_, b'0'..=b'9']);
            let subscripted = uses.iter().find(|it| it.subscripts > 0 && !functions::is_supplied(text, true));
            let plain =
                uses.iter().find(|it| it.subscripts == 0 && (is_written || !functions::is_supplied(text, false)));
            let declared = match (subscripted, plain) {
                _ if self.scope.variables.contains_key(text) => None,
                _ if is_function.contains(text) || self.externals.get(text).is_some_and(|it| it.gives().is_some()) => {
                    None
                }
                (Some(Use { name, subscripts: rank @ 1..=2, .. }), _) if is_short || is_written => {
                    let dimensions = self.dimensions(name, &vec![(None, IMPLIED_BOUND); *rank]);
                    Some(Declared { dimensions, ..Declared::new(name, *rank) })
                }
                (None, Some(Use { name, .. })) => {
                    if functions::is_supplied(text, false) {
                        self.report.warn(
                            name.origin,
                            format!("{name} is given a value, so in this unit it is a variable, and not the function"),
                        );
                    }
                    if !is_written && !any(|it| it.usage == Usage::Passed) && !self.report.incomplete {
                        let value = if name.ty() == Type::Text { "empty" } else { "0" };
                        self.report
                            .warn(name.origin, format!("nothing here gives {name} a value, and it starts as {value}"));
                    }
                    Some(Declared::new(name, 0))
                }
                _ => None,
            };
            self.scope.variables.extend(declared.map(|declared| (text.into(), declared)));
            if let Some(declared) = self.scope.variables.get_mut(text) {
                let may_be_passed = any(|it| it.usage == Usage::Passed || it.subscripts == 0);
                declared.varies = any(|it| it.usage == Usage::Resized) || (self.resizes_parameters && may_be_passed);
            }
        }
        if !self.scope.data.is_empty() {
            let name = Name { text: DATA_READ.into(), origin: unit.header.name.origin };
            self.scope.variables.insert(DATA_READ.into(), Declared::new(&name, 0));
        }
    }

    /// Gives the routine of a unit its variables, once it has its parameters.
    pub(super) fn allot_variables(&mut self) {
        for Declared { name, dimensions, varies, most, .. } in self.scope.variables.clone().into_values() {
            if self.body.symbols.contains_key(&name.text) {
                continue;
            }
            let shape = Shape { ty: name.ty(), len: (!dimensions.is_empty()).then(|| items_in(&dimensions) as u32) };
            let mut layout = Layout::of(dimensions.clone());
            // Where MAT has given it other bounds, its items are not where its DIM puts them.
            if varies && dimensions.len() > 1 {
                layout.meaning = format!("rows of any length within {}", layout.bounds(shape));
            }
            // With its declared bounds in its name, it is not carried over to an array that has others.
            let described = Some(format!("{name}#{}", layout.bounds(shape).replace(" to ", ":").replace(' ', "")));
            let items = self.declare(Variable { layout, ..Variable::new(Some(name.to_string()), Kind::Value(shape)) });
            let bounds = if varies && !dimensions.is_empty() {
                let initial = description(&dimensions);
                let kind = Kind::Value(Shape { ty: Type::Int, len: Some(initial.len() as u32) });
                Bounds::Described(
                    dimensions.len(),
                    self.declare(Variable { initial, ..Variable::new(described, kind) }),
                )
            } else {
                Bounds::Fixed(dimensions)
            };
            self.body.symbols.insert(name.text, Symbol { items, bounds, most });
        }
    }

    pub(super) fn symbol(&self, name: &str) -> Option<Symbol> {
        self.body.own.get(name).or_else(|| self.body.symbols.get(name)).cloned()
    }

    /// The items of the largest array that the program may have.
    pub(super) fn largest_array(&self) -> u32 {
        let lines = self.program.units.iter().flat_map(Unit::all_lines);
        let dimmed = lines.flat_map(|(_, line)| if let Statement::Dim(all) = &line.statement { &all[..] } else { &[] });
        let len = |&(low, high): &(Option<i32>, i32)| (high - low.unwrap_or(0) + 1).max(0) as u32;
        let sizes = dimmed.map(|dimmed| dimmed.bounds.iter().map(len).fold(1, u32::saturating_mul));
        sizes.fold((IMPLIED_BOUND as u32 + 1).pow(2), u32::max).min(limits::ARRAY_ITEMS)
    }
}
