//! Declarations of data and of synchronisers, with their initial values.

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::ports::{Export, Import, Wanted};
use tactus_bytecode::{Const, Dimension, Field, FieldUse, Kind, Layout, Mention, OWN, Run, Shape, Variable};

use super::Lower;
use super::modes::{Leaf, Mode, Simple, brackets, items_in};
use super::names::Symbol;
use super::objects::{Bounds, Items, Object, Store};
use super::tasks::READERS;
use super::values::Value;
use super::wholes::numbers_of;
use crate::builder::{Builds, Local};
use crate::ir::Expr;
use crate::pearl::ast::{self, Name, Objects};
use crate::report::{Each, Outcome, counted};

/// The initial values of an object: for each of its leaves, the first items. The last of those fills the rest.
type Initial = Vec<Vec<Expr>>;

/// What all the objects of one declaration are.
struct Declared {
    dimensions: Vec<Dimension>,
    mode: Mode,
}

fn stored(leaf: &Leaf, outer: &[Dimension]) -> (Shape, Layout) {
    let dimensions = [outer, &leaf.dimensions].concat();
    let shape = Shape { ty: leaf.simple.ty(), len: (!dimensions.is_empty()).then(|| items_in(&dimensions)) };
    (shape, Layout { meaning: leaf.meaning.clone(), range: leaf.range, ..Layout::of(dimensions) })
}

/// The leaves of so many elements, in the order in which they are written, up to `most` of them.
fn in_order(mode: &Mode, elements: u32, first: usize, most: usize, order: &mut Vec<usize>) {
    for _ in 0..elements {
        let components = if let Mode::Struct(structure) = mode { &structure.components[..] } else { &[] };
        match components {
            _ if order.len() >= most => return,
            [] => order.push(first),
            _ => {
                _ = components.iter().fold(first, |leaf, it| {
                    in_order(&it.mode, items_in(&it.dimensions), leaf, most, order);
                    leaf + it.mode.leaves().len()
                })
            }
        }
    }
}

fn constants(values: &[Expr]) -> Option<Vec<Const>> {
    values.iter().map(|value| if let Expr::Const(value) = value { Some(value.clone()) } else { None }).collect()
}

fn runs(values: Vec<Const>, items: u32) -> Vec<Run> {
    let mut runs: Vec<Run> = (0..).zip(values).map(|(start, value)| Run { start, count: 1, value }).collect();
    runs.last_mut().into_iter().for_each(|last| last.count = items - last.start);
    runs
}

/// The leaves of a global go by their places, as the names of components need not agree between modules.
fn global_name(key: &str, leaf: usize) -> String {
    if leaf == 0 { key.to_owned() } else { format!("{key}#{}", leaf + 1) }
}

impl<'a> Lower<'a> {
    /// For each of its names. A list that is too short is filled up with its last value, but not for a structure.
    fn initial_values(&mut self, objects: &Objects, Declared { dimensions, mode }: &Declared) -> Outcome<Vec<Initial>> {
        let (leaves, given) = (mode.leaves(), &objects.initial[..]);
        let (mut all, mut rest): (Vec<Initial>, &[ast::Expr]) =
            (vec![vec![Vec::new(); leaves.len()]; objects.names.len()], given);
        let Some(last) = given.last() else {
            if let Mode::Bolt = mode {
                all.fill(vec![vec![1.into()], vec![READERS.into()]]);
            }
            return Ok(all);
        };
        let each: usize = leaves.iter().map(|leaf| items_in(&leaf.dimensions) as usize).sum();
        let wanted = each * items_in(dimensions) as usize * objects.names.len();
        let is_exact = matches!((mode, self.source.is_named), (Mode::Struct(_), _) | (Mode::Sema, false));
        if given.len() > wanted || (is_exact && given.len() < wanted) {
            let message = format!("this has {}, where {wanted} would fit", counted(given.len(), "value"));
            return Err(self.report.error(given[0].origin.to(last.origin), message));
        }
        for initial in &mut all {
            let mut order: Vec<usize> = Vec::new();
            in_order(mode, items_in(dimensions), 0, rest.len().max(1), &mut order);
            let own = rest.split_off(..order.len()).unwrap_or(std::slice::from_ref(last));
            let values = self.each(own.iter().zip(&order), |this, (given, &leaf)| {
                let value = this.value(given)?;
                if matches!((mode, value.known()), (Mode::Sema, Some(..0))) {
                    return Err(this.report.error(given.origin, "a semaphore cannot be below 0"));
                }
                this.convert(value, leaves[leaf].simple)
            })?;
            values.into_iter().zip(order).for_each(|(value, leaf)| initial[leaf].push(value));
        }
        Ok(all)
    }

    fn declared(&mut self, objects: &Objects) -> Outcome<(Declared, Vec<Initial>)> {
        let ty = &objects.ty;
        let (dimensions, mode) = (self.dimensions(ty), self.mode(&ty.mode, ty.origin));
        let declared = Declared { dimensions: dimensions?, mode: mode? };
        for leaf in declared.mode.leaves() {
            self.check_size(stored(&leaf, &declared.dimensions).0.items(), ty.origin)?;
        }
        if ty.is_inv && (objects.initial.is_empty() || !declared.mode.is_data()) {
            let hint = "only data can be INV, and it needs its value, as in INV FIXED INIT(5)";
            return Err(self.report.error_with(ty.origin, "this INV has no INIT", hint));
        }
        self.initial_values(objects, &declared).map(|initial| (declared, initial))
    }

    pub(super) fn declare_data(&mut self, objects: &Objects) {
        let declared = self.declared(objects);
        for (at, name) in objects.names.iter().enumerate() {
            let symbol = declared.as_ref().map_err(|&reported| reported).and_then(|(declared, initial)| {
                let constant = match (&declared.mode, &initial[at][0][..]) {
                    (&Mode::Simple(mode), [value @ Expr::Const(_)])
                        if objects.ty.is_inv && declared.dimensions.is_empty() =>
                    {
                        Some(Symbol::Constant(Value::new(value.clone(), mode, name.origin)))
                    }
                    _ => None,
                };
                let stores = match (constant.as_ref(), self.scopes.len()) {
                    (Some(_), _) if !objects.is_global => Vec::new(),
                    (_, 1) => self.fields(name, objects, declared, &initial[at])?,
                    _ => self.locals(name, objects, declared, &initial[at])?,
                };
                let bounds = Bounds::Fixed(declared.dimensions.clone());
                Ok(constant.unwrap_or(Symbol::Object(Object::whole(
                    declared.mode.clone(),
                    bounds,
                    stores,
                    objects.ty.is_inv,
                ))))
            });
            self.define(name, symbol);
        }
    }

    fn fields(
        &mut self,
        name: &Name,
        objects: &Objects,
        declared: &Declared,
        initial: &Initial,
    ) -> Outcome<Vec<Store>> {
        let (key, mut stores) = (self.keys.of(&name.text), Vec::new());
        for (at, (leaf, values)) in declared.mode.leaves().iter().zip(initial).enumerate() {
            let values = constants(values).ok_or_else(|| self.not_constant(objects.initial[0].origin))?;
            let (field, (shape, layout)) = (format!("{key}{}", leaf.path), stored(leaf, &declared.dimensions));
            let initial: BTreeMap<u32, Vec<Run>> =
                (!values.is_empty()).then(|| (1, runs(values, shape.items()))).into_iter().collect();
            let block = self.module.plists.entry(OWN.to_owned()).or_default();
            block.instances.insert(1, None);
            block.fields.push(Field { name: field.clone(), shape, initial, layout });
            self.report.mention(Mention::Field { plist: OWN.to_owned(), field: field.clone() }, name.origin);
            self.module.ports.exports.extend(objects.is_global.then(|| Export {
                name: global_name(&key, at),
                meaning: format!("{}{}", brackets(declared.dimensions.len()), declared.mode),
                field: Some(field.clone()),
                is_constant: objects.ty.is_inv,
                numbers: numbers_of(&declared.dimensions),
                span: name.origin.span,
            }));
            stores.push(Store::Here(Items::Field(FieldUse { plist: OWN.to_owned(), name: field, shape })));
        }
        Ok(stores)
    }

    /// One of a block that has ended is used again, so that it keeps its name.
    pub(super) fn variable(&mut self, name: &str, path: &str, wanted: Variable) -> Local {
        let key = format!("{}{path}", name.to_ascii_uppercase());
        let is_alike = |local: &Local| {
            let Variable { kind, layout, .. } = &self.body.code.variables[local.var.0 as usize];
            (kind, layout) == (&wanted.kind, &wanted.layout)
        };
        match self.body.spare.get(&key).copied().filter(is_alike) {
            Some(local) => self.body.spare.remove(&key).unwrap_or(local),
            None => {
                let name = Some(self.body.variables.fresh(&key));
                self.declare(Variable { name, ..wanted })
            }
        }
    }

    pub(super) fn scalar_variable(&mut self, name: &Name, mode: Simple) -> Local {
        let (shape, layout) = stored(&Mode::Simple(mode).leaves()[0], &[]);
        self.variable(&name.text, "", Variable { layout, ..Variable::new(None, Kind::Value(shape)) })
    }

    /// Those of a routine's own block have their constants from the start, and others are given them on each entry.
    fn locals(
        &mut self,
        name: &Name,
        objects: &Objects,
        declared: &Declared,
        initial: &Initial,
    ) -> Outcome<Vec<Store>> {
        if objects.is_global || !declared.mode.is_data() {
            let message = format!("{name} can be declared so only at the level of the module");
            return Err(self.report.error_with(name.origin, message, "move it above the procedures and tasks"));
        }
        let mut stores = Vec::new();
        for (leaf, values) in declared.mode.leaves().iter().zip(initial) {
            let (shape, layout) = stored(leaf, &declared.dimensions);
            let mut initial = constants(values).unwrap_or_default();
            initial
                .last()
                .map_or(Ok(()), |last| self.report.allow_copies(name.origin, last, shape.items() as usize))?;
            initial.extend(
                initial
                    .last()
                    .map(|last| vec![last.clone(); shape.items() as usize - initial.len()])
                    .into_iter()
                    .flatten(),
            );
            let wanted = Variable { initial: initial.clone(), layout, ..Variable::new(None, Kind::Value(shape)) };
            let local = self.variable(&name.text, &leaf.path, wanted);
            match (&values[..], shape.len) {
                ([], _) => {}
                _ if !initial.is_empty() && self.scopes.len() == 2 => {}
                ([value], None) => self.set(local, value.clone()),
                _ if initial.is_empty() => return Err(self.not_constant(objects.initial[0].origin)),
                _ => {
                    let table = self.table(initial);
                    self.copy((local, 1), (table, 1), shape.items() as i32);
                }
            }
            stores.push(Store::Here(Items::Local(local)));
        }
        Ok(stores)
    }

    pub(super) fn specify_data(&mut self, name: &Name, ty: &ast::Type) -> Outcome<Symbol<'a>> {
        let (mode, rank, key) = (self.mode(&ty.mode, ty.origin)?, ty.bounds.rank(), self.keys.of(&name.text));
        if let (ast::Bounds::Given(_), 1..) = (&ty.bounds, rank) {
            let hint = format!("its bounds are those of its DCL: write {name}{}", brackets(rank).trim_end());
            return Err(self.report.error_with(ty.origin, "an SPC gives no bounds", hint));
        }
        let wanted = Wanted::Export { meaning: format!("{}{mode}", brackets(rank)), may_write: !ty.is_inv };
        let store = |(at, leaf): (usize, Leaf)| {
            let import = Import { name: global_name(&key, at), wanted: wanted.clone(), span: name.origin.span };
            Store::Imported(Rc::new(import), leaf.simple.ty())
        };
        let stores = mode.leaves().into_iter().enumerate().map(store).collect();
        let bounds = if rank == 0 { Bounds::Fixed(Vec::new()) } else { Bounds::Imported(rank) };
        Ok(Symbol::Object(Object::whole(mode, bounds, stores, ty.is_inv)))
    }
}
