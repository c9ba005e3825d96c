//! The data and the tags that a job works on.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use tactus_bytecode::{Layout, Shape};
use tactus_loader::Live;
use tactus_vm::plant::Tag;
use tactus_vm::{Cell, ColumnId, JobView, Row, TagId, Value, VariableView, Version, VersionId};

use crate::controller::Controller;

/// A scope is read in one gap between beats, so it has bounds.
const MOST_SEQUENCES: usize = 100;
const MOST_FIELDS: usize = 200;
const MOST_TAGS: usize = 100;
const ITEMS_OF_AN_ARRAY: u32 = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// What the sequences that it is in name.
    Calls,
    /// And what those that they may call name.
    Callees,
}

/// With its name, as `TANK(2).DOSE`.
type Field = (String, ColumnId, Row, Shape, Layout);

#[derive(Clone)]
pub(super) struct Scope {
    serial: u64,
    fields: Arc<[Field]>,
    tags: BTreeSet<TagId>,
}

#[derive(Default)]
pub(super) struct Seen {
    pub data: Vec<VariableView>,
    /// With those that the data holds.
    pub tags: Vec<Tag>,
}

fn tag_in(value: &Value) -> Option<TagId> {
    if let Value::Tag(tag) = value { *tag } else { None }
}

/// Innermost first.
fn versions(view: &JobView, reach: Reach) -> Vec<&Version> {
    let (program, mut seen) = (&view.program, BTreeSet::new());
    let mut ids: Vec<VersionId> =
        view.calls.iter().rev().map(|call| call.version).filter(|id| seen.insert(*id)).collect();
    let mut next = 0;
    while reach == Reach::Callees && next < ids.len().min(MOST_SEQUENCES) {
        let callees = program.version(ids[next]).code.links.callees.iter().map(|entry| program.entries[entry.index()]);
        ids.extend(callees.filter(|id| seen.insert(*id)));
        next += 1;
    }
    ids.into_iter().take(MOST_SEQUENCES).map(|id| program.version(id)).collect()
}

impl Scope {
    /// The view has the job's variables.
    pub fn of(view: &JobView, reach: Reach) -> Scope {
        let versions = versions(view, reach);
        let given = view.calls.iter().flat_map(|call| call.plists.iter().map(|(plist, row)| (plist, *row)));
        let named = versions.iter().flat_map(|version| {
            let plists = version.sequence.code.instances.iter().map(|instance| &instance.plist);
            plists.zip(version.code.links.instances.iter().copied())
        });
        let mut rows: BTreeMap<&String, BTreeSet<Row>> = BTreeMap::new();
        given.chain(named).for_each(|(plist, row)| _ = rows.entry(plist).or_default().insert(row));

        let used =
            versions.iter().flat_map(|version| version.sequence.code.fields.iter().zip(&version.code.links.fields));
        let fields = used.flat_map(|(field, &column)| {
            rows.get(&field.plist).into_iter().flatten().filter_map(move |&row| {
                let table = view.program.table(&field.plist)?;
                let (instance, now) = (table.instances.get(row.index())?.instance, table.field(&field.name));
                let layout =
                    now.filter(|now| now.shape == field.shape).map(|now| now.layout.clone()).unwrap_or_default();
                Some((format!("{}({instance}).{}", field.plist, field.name), column, row, field.shape, layout))
            })
        });
        let mut seen = BTreeSet::new();
        let mut fields: Vec<_> = fields.filter(|(name, ..)| seen.insert(name.clone())).take(MOST_FIELDS).collect();
        fields.sort_by(|a, b| a.0.cmp(&b.0));

        let variables = view.calls.iter().rev().flat_map(|call| &call.variables).flat_map(|it| &it.items);
        let named = versions.iter().flat_map(|version| version.code.links.tags.iter().copied());
        let mut tags = BTreeSet::new();
        for tag in variables.chain(&view.x).filter_map(tag_in).chain(named) {
            tags.extend((tags.len() < MOST_TAGS).then_some(tag));
        }
        Scope { serial: view.program.serial, fields: fields.into(), tags }
    }
}

impl Controller {
    /// Nothing, if a load has come since the scope was made.
    pub(super) fn look_at(&self, scope: &Scope) -> Option<Seen> {
        let Scope { serial, fields, mut tags } = scope.clone();
        let (values, tags) = self.link.look(move |machine| {
            Some(()).filter(|()| machine.program().serial == serial)?;
            let read = |&(_, column, row, shape, _): &Field| {
                let cells = (0..shape.items().min(ITEMS_OF_AN_ARRAY)).map(|index| Cell { column, row, index });
                cells.filter_map(|cell| machine.cell(cell)).collect::<Vec<Value>>()
            };
            let values: Vec<Vec<Value>> = fields.iter().map(read).collect();
            for tag in values.iter().flatten().filter_map(tag_in) {
                tags.extend((tags.len() < MOST_TAGS).then_some(tag));
            }
            let tags: Vec<Tag> = tags.into_iter().map(|id| machine.plant.tag(id).clone()).collect();
            Some((values, tags))
        })?;
        let data = scope.fields.iter().zip(values).map(|((name, .., shape, layout), items)| VariableView {
            name: name.clone(),
            shape: *shape,
            layout: layout.clone(),
            items,
        });
        Some(Seen { data: data.collect(), tags })
    }

    /// Some items of the field that is at this place in [`Seen::data`].
    pub(super) fn items_of_field(&self, scope: &Scope, at: usize, which: Range<u32>) -> Option<Vec<Value>> {
        let (serial, &(_, column, row, ..)) = (scope.serial, scope.fields.get(at)?);
        self.link.look(move |machine| {
            Some(()).filter(|()| machine.program().serial == serial)?;
            which.map(|index| machine.cell(Cell { column, row, index })).collect()
        })
    }
}
