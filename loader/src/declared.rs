//! The PLISTs of a world: what all its modules say of each, put together by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use tactus_bytecode::{Const, Diagnostic, Diagnostics, Field, Layout, Shape};

use crate::{Loaded, World};

#[derive(Default)]
pub(crate) struct Declared<'a> {
    pub plists: BTreeMap<&'a str, SharedPlist<'a>>,
}

#[derive(Default)]
pub(crate) struct SharedPlist<'a> {
    /// Each with its PLISTNUM number, if a module gives one.
    pub instances: BTreeMap<u32, Option<u32>>,
    /// In the order in which they are first declared.
    pub fields: Vec<SharedField<'a>>,
    positions: BTreeMap<&'a str, usize>,
}

pub(crate) struct SharedField<'a> {
    pub name: &'a str,
    pub shape: Shape,
    /// Each module that declares it.
    pub by: Vec<Declaration<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    pub module: &'a Arc<str>,
    pub loaded: &'a Loaded,
    pub field: &'a Field,
}

impl<'a> Declared<'a> {
    pub fn of(world: &'a World) -> Declared<'a> {
        let mut declared = Declared::default();
        for (module, loaded) in &world.modules {
            for (name, plist) in loaded.data.iter() {
                let shared = declared.plists.entry(name).or_default();
                for (&instance, &number) in &plist.instances {
                    let known = shared.instances.entry(instance).or_default();
                    *known = known.or(number);
                }
                for field in &plist.fields {
                    let position = *shared.positions.entry(&field.name).or_insert_with(|| {
                        shared.fields.push(SharedField { name: &field.name, shape: field.shape, by: Vec::new() });
                        shared.fields.len() - 1
                    });
                    shared.fields[position].by.push(Declaration { module, loaded, field });
                }
            }
        }
        declared
    }

    pub fn field(&self, plist: &str, field: &str) -> Option<&SharedField<'a>> {
        let plist = self.plists.get(plist)?;
        Some(&plist.fields[*plist.positions.get(field)?])
    }

    /// Reports each field on whose type or initial value two modules disagree.
    pub fn check(&self, found: &mut Diagnostics) {
        for (&plist, shared) in &self.plists {
            for field in shared.fields.iter().filter(|field| field.by.len() > 1) {
                let first = field.by[0];
                let disagreement = match field.by.iter().find(|other| other.field.shape != field.shape) {
                    Some(&other) => {
                        let shapes = [first, other].map(|declaration| declaration.field.shape.to_string());
                        Some((format!("the type of {plist}.{}", field.name), [first, other], shapes))
                    }
                    None => shared.instances.keys().find_map(|&instance| field.disagreement(plist, instance)),
                };
                if let Some((what, [first, second], [one, other])) = disagreement {
                    let (a, b) = (first.module, second.module);
                    let diagnostic =
                        Diagnostic::error(format!("modules disagree on {what}: {b} says {other}, and {a} says {one}"))
                            .at(second.loaded.field_place(plist, field.name))
                            .also(first.loaded.field_place(plist, field.name), format!("{a} declares it here"));
                    found.push(diagnostic.hint("make them agree, and load them together"));
                }
            }
        }
    }
}

impl<'a> SharedField<'a> {
    pub fn layout(&self) -> &'a Layout {
        &self.by[0].field.layout
    }

    /// Each item's initial value, with the module that gives it.
    fn opinions(&self, instance: u32) -> impl Iterator<Item = (usize, Declaration<'a>, &'a Const)> {
        self.by.iter().flat_map(move |&by| {
            let runs = by.field.initial.get(&instance).into_iter().flatten();
            runs.flat_map(move |run| {
                (run.start..run.start + run.count).map(move |index| (index as usize, by, &run.value))
            })
        })
    }

    /// The initial value of each item of one instance, where some module gives one.
    pub fn initial(&self, instance: u32) -> Vec<Option<&'a Const>> {
        let mut values = vec![None; self.shape.items() as usize];
        self.opinions(instance).for_each(|(index, _, value)| values[index] = Some(value));
        values
    }

    /// Whether its declarations are word for word those of `other`.
    pub fn same_as(&self, other: &SharedField<'_>) -> bool {
        self.by.iter().map(|by| by.field).eq(other.by.iter().map(|by| by.field))
    }

    fn disagreement(&self, plist: &str, instance: u32) -> Option<(String, [Declaration<'a>; 2], [String; 2])> {
        let mut given: BTreeMap<usize, (Declaration<'a>, &Const)> = BTreeMap::new();
        self.opinions(instance).find_map(|(index, by, value)| {
            let (first, other) =
                given.insert(index, (by, value)).filter(|(_, other)| !same_value(Some(other), value))?;
            let item = item_name(plist, instance, self.name, (self.shape, self.layout()), index as u32);
            Some((format!("the initial value of {item}"), [first, by], [other.to_string(), value.to_string()]))
        })
    }
}

/// Whether an initial value is unchanged. 3 is 3.0, and one that was not given is what variables start as.
pub(crate) fn same_value(old: Option<&Const>, new: &Const) -> bool {
    let number = |value: &Const| match value {
        Const::Int(value) => Some(f64::from(*value)),
        Const::Num(value) => Some(f64::from(value.0)),
        Const::Long(value) => i32::try_from(*value).ok().map(f64::from),
        Const::Double(value) => Some(value.0),
        Const::Text(_) | Const::Tag(_) => None,
    };
    match old {
        Some(old) => old == new || number(old).is_some_and(|old| number(new) == Some(old)),
        None => number(new) == Some(0.0) || matches!(new, Const::Text(text) if text.is_empty()),
    }
}

/// As an operator types it. `index` is from 0.
pub(crate) fn item_name(
    plist: &str,
    instance: u32,
    field: &str,
    (shape, layout): (Shape, &Layout),
    index: u32,
) -> String {
    format!("{plist}({instance}).{}", layout.item_name(field, shape, index))
}
