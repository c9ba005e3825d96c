//! The data of a load: the columns that it needs, and the three-way merge of each item.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::{Const, Diagnostic, Layout, Shape, limits};
use tactus_vm::plant::TagNames;
use tactus_vm::{
    Carry, Cell, Column, ColumnChange, ColumnId, FieldEntry, InstanceEntry, Row, Table, TableId, Value, Write,
};

use crate::catalog::{ColumnKey, Storage, unused};
use crate::declared::{Declaration, Declared, SharedField, SharedPlist, item_name, same_value};
use crate::live::{self, Live};
use crate::plan::ItemChange;
use crate::prepare::Planner;
use crate::{DataMode, Item};

/// The items that a plan lists. Any more are counted.
pub(crate) const ITEMS_LISTED: usize = 1_000;

/// What goes with each of a change's writes.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    /// With the value that is written.
    pub item: Item,
    shape: Shape,
    layout: Arc<Layout>,
    /// What the source gave it before, if it is written because that has changed.
    old_initial: Option<Value>,
    /// It was not declared before, though its storage was still there.
    is_new: bool,
}

impl<L: Live> Planner<'_, L> {
    pub(crate) fn plan_data(&mut self, old: &Declared<'_>, new: &Declared<'_>) {
        self.plan_tables(old, new);
        if self.found.errors() > 0 {
            return;
        }
        let mut new_id = unused(self.now.columns.values().map(|storage| storage.id.0));
        for (&plist, shared) in &new.plists {
            let id = self.program.plists[plist];
            let rows = self.program.tables[id.index()].instances.len() as u32;
            let mut fields = Vec::new();
            for field in &shared.fields {
                let key = ColumnKey::new(plist, field.name, field.shape.ty);
                let before = self.now.columns.get(&key).copied();
                let storage = Storage {
                    id: before.map_or_else(|| ColumnId(new_id()), |before| before.id),
                    ty: field.shape.ty,
                    stride: before.map_or(0, |before| before.stride).max(field.shape.items()),
                    rows,
                };
                fields.push(FieldEntry {
                    name: field.name.to_owned(),
                    shape: field.shape,
                    column: storage.id,
                    layout: field.layout().clone(),
                });
                self.merge(&key, old, shared, field, before, storage);
                self.next.columns.insert(key, storage);
            }
            if self.program.tables[id.index()].fields != fields {
                Arc::make_mut(&mut self.program.tables[id.index()]).fields = fields;
            }
        }
        self.extend_dropped_columns();
        self.store_given_items(new);
        self.describe_writes();
    }

    /// Gives each PLIST its table and each instance its row, and notes what is added and dropped.
    fn plan_tables(&mut self, old: &Declared<'_>, new: &Declared<'_>) {
        let (mut items, nothing): (u64, SharedPlist<'_>) = (0, SharedPlist::default());
        for plist in old.plists.keys().chain(new.plists.keys()).copied().collect::<BTreeSet<&str>>() {
            let (was, is) = (old.plists.get(plist).unwrap_or(&nothing), new.plists.get(plist).unwrap_or(&nothing));
            let tables = &mut self.program.tables;
            let id = *self.program.plists.entry(plist.to_owned()).or_insert_with(|| {
                tables.push(Arc::new(Table { name: plist.to_owned(), ..Table::default() }));
                TableId(tables.len() as u32 - 1)
            });
            if was.instances != is.instances {
                let table = Arc::make_mut(&mut tables[id.index()]);
                table.fields.retain(|_| !is.fields.is_empty());
                table.instances.iter_mut().for_each(|entry| entry.declared = false);
                for (&instance, &number) in &is.instances {
                    let row = *table.rows.entry(instance).or_insert(Row(table.instances.len() as u32));
                    let entry = InstanceEntry { instance, number, declared: true };
                    table.instances.resize(table.instances.len().max(row.index() + 1), entry);
                    table.instances[row.index()] = entry;
                }
            }
            let stride = |field: &SharedField<'_>| {
                let before = self.now.columns.get(&ColumnKey::new(plist, field.name, field.shape.ty));
                u64::from(before.map_or(0, |before| before.stride).max(field.shape.items()))
            };
            items += is.fields.iter().map(stride).sum::<u64>() * tables[id.index()].instances.len() as u64;
            self.describe_layout(plist, was, is, old, new);
        }
        if items > limits::DATA_ITEMS {
            self.found.push(Diagnostic::error(format!("the PLISTs would hold more than {} items", limits::DATA_ITEMS)));
        }
    }

    fn describe_layout(
        &mut self,
        plist: &str,
        was: &SharedPlist<'_>,
        is: &SharedPlist<'_>,
        old: &Declared<'_>,
        new: &Declared<'_>,
    ) {
        let lines = &mut self.plan.layout;
        if was.instances.is_empty() || is.instances.is_empty() {
            return lines
                .push(format!("{}  PLIST {plist}", if is.instances.is_empty() { "dropped" } else { "added  " }));
        }
        for (verb, these, others) in [("added  ", is, was), ("dropped", was, is)] {
            let only_here = these.instances.keys().filter(|instance| !others.instances.contains_key(instance));
            lines.extend(only_here.map(|instance| format!("{verb}  {plist}({instance})")));
        }
        let dropped = was.fields.iter().filter(|field| new.field(plist, field.name).is_none());
        lines.extend(dropped.map(|field| format!("dropped  {plist}.{}", field.name)));
        for SharedField { name, shape, by } in &is.fields {
            let before = old.field(plist, name).map(|before| before.shape);
            match before {
                None => lines.push(format!("added    {plist}.{name}, {shape}")),
                Some(before) if before == *shape => {}
                Some(before) if before.ty == shape.ty => {
                    lines.push(format!("resized  {plist}.{name}, from {before} to {shape}"))
                }
                Some(before) => {
                    let converts = before.ty.is_number() && shape.ty.is_number();
                    let values =
                        if converts { "its values are converted" } else { "it starts from its initial values" };
                    lines.push(format!("retyped  {plist}.{name}, from {before} to {shape}: {values}"));
                    if self.request.trial {
                        let message = format!(
                            "a trial may not change a field's type: {plist}.{name} is {before}, and would be {shape}"
                        );
                        let diagnostic = Diagnostic::error(message).at(by[0].loaded.field_place(plist, name));
                        self.found.push(diagnostic.hint("so that it can always be undone; load this without --trial"));
                    }
                }
            }
        }
    }

    /// Decides the value of each item of one field, and makes a new column for it if it needs one.
    fn merge(
        &mut self,
        key: &ColumnKey,
        old: &Declared<'_>,
        plist: &SharedPlist<'_>,
        field: &SharedField<'_>,
        before: Option<Storage>,
        storage: Storage,
    ) {
        let request = self.request;
        let was =
            old.field(&key.plist, field.name).filter(|was| ColumnKey::new(&key.plist, was.name, was.shape.ty) == *key);
        let was_declared =
            |instance: &u32| old.plists.get(&*key.plist).is_some_and(|was| was.instances.contains_key(instance));
        let (unchanged, layout) = (was.is_some_and(|was| was.same_as(field)), Arc::new(field.layout().clone()));
        let mut column = (before != Some(storage)).then(|| Column::new(storage.ty, storage.stride, storage.rows));
        let table = Arc::clone(&self.program.tables[self.program.plists[&*key.plist].index()]);
        for &instance in plist.instances.keys() {
            let of_this_load = |by: &Declaration<'_>| {
                request.modules.contains(by.module) && by.loaded.data[&*key.plist].instances.contains_key(&instance)
            };
            let reset = request.data == DataMode::Reset && field.by.iter().any(of_this_load);
            if unchanged && was_declared(&instance) && !reset {
                continue;
            }
            let row = table.rows[&instance];
            let old_initial =
                was.filter(|_| was_declared(&instance)).map(|was| was.initial(instance)).unwrap_or_default();
            for (index, initial) in (0..).zip(field.initial(instance)) {
                let names = &self.next.names;
                let value_of = |initial: Option<&Const>| {
                    initial.map_or(Value::zero(storage.ty), |given| Value::from_const(given, storage.ty, names))
                };
                let stored = before.is_some_and(|before| row.0 < before.rows && index < before.stride);
                let (is_new, old_initial) = match old_initial.get(index as usize) {
                    // What a load dropped is still as it was, or as old code has left it.
                    None if stored && request.rolling_back => continue,
                    None => (true, None),
                    Some(_) if reset => (false, None),
                    Some(&old)
                        if request.data != DataMode::Keep && initial.is_some_and(|new| !same_value(old, new)) =>
                    {
                        (false, Some(value_of(old)))
                    }
                    Some(_) => continue,
                };
                let value = value_of(initial);
                let item =
                    Item { plist: Arc::clone(&key.plist), field: Arc::clone(&key.field), instance, index, value };
                let written = Written { item, shape: field.shape, layout: Arc::clone(&layout), old_initial, is_new };
                match column.as_mut().filter(|_| !stored) {
                    Some(column) => {
                        column.replace(row, index, written.item.value.clone());
                        initial.into_iter().for_each(|_| self.list(&written, None));
                    }
                    None => self.write(Cell { column: storage.id, row, index }, written),
                }
            }
        }
        let carry = if before.is_some() { Carry::LiveValues } else { Carry::Nothing };
        self.columns.extend(column.map(|column| ColumnChange { id: storage.id, column, carry }));
    }

    fn write(&mut self, cell: Cell, written: Written) {
        self.writes.push(Write { cell, value: written.item.value.clone() });
        self.written.push(written);
    }

    /// Old code may be handed a new instance, so the fields that only it knows need the row too.
    fn extend_dropped_columns(&mut self) {
        for (key, storage) in &mut self.next.columns {
            let rows = self.program.table(&key.plist).map_or(0, |table| table.instances.len() as u32);
            if storage.rows < rows {
                storage.rows = rows;
                let column = Column::new(storage.ty, storage.stride, rows);
                self.columns.push(ColumnChange { id: storage.id, column, carry: Carry::LiveValues });
            }
        }
    }

    /// The values of an import, and those that a rollback puts back.
    fn store_given_items(&mut self, new: &Declared<'_>) {
        let request = self.request;
        let cell_of = |this: &Self, item: &Item| {
            let storage = this.next.columns.get(&ColumnKey::new(&item.plist, &item.field, item.value.ty()))?;
            let row = *this.program.table(&item.plist)?.rows.get(&item.instance)?;
            Some((Cell { column: storage.id, row, index: item.index }, storage.ty))
        };
        let rounded: Vec<(&Item, Cell)> =
            request.unconverted.iter().filter_map(|item| Some((item, cell_of(self, item)?.0))).collect();
        let live = live::cells(self.live, &rounded.iter().map(|(_, cell)| *cell).collect::<Vec<Cell>>());
        let untouched = rounded.into_iter().zip(live).filter_map(|((item, _), live)| {
            live.filter(|live| item.value.clone().converted(live.ty()).as_ref() == Ok(live)).map(|_| item)
        });
        for item in untouched.chain(&request.items) {
            let Some((cell, ty)) = cell_of(self, item) else { continue };
            let Ok(value) = item.value.clone().converted(ty) else { continue };
            let field = new.field(&item.plist, &item.field);
            let (shape, layout) =
                field.map_or((Shape::scalar(ty), Arc::default()), |it| (it.shape, Arc::new(it.layout().clone())));
            self.write(
                cell,
                Written { item: Item { value, ..item.clone() }, shape, layout, old_initial: None, is_new: false },
            );
        }
    }

    /// Lists the writes that make a difference to what is live now.
    fn describe_writes(&mut self) {
        let live = live::cells(self.live, &self.writes.iter().map(|write| write.cell).collect::<Vec<Cell>>());
        for (at, live) in live.into_iter().enumerate() {
            let written = self.written[at].clone();
            if written.is_new || !live.as_ref().is_some_and(|live| equal(live, &written.item.value)) {
                self.list(&written, live.filter(|_| !written.is_new));
                self.changed_cells.push((self.writes[at].cell, at));
            }
        }
    }

    fn list(&mut self, written @ Written { item, old_initial, .. }: &Written, live: Option<Value>) {
        if self.plan.items.len() >= ITEMS_LISTED {
            self.plan.items_not_listed += 1;
            return;
        }
        let shown = |value: &Value| quoted(value, &self.next.names);
        let moved_from = old_initial.as_ref().filter(|old| live.as_ref().is_some_and(|live| !equal(live, old)));
        self.plan.items.push(ItemChange {
            name: written.name(),
            old: live.as_ref().map(shown),
            new: shown(&item.value),
            moved_from: moved_from.map(shown),
        });
    }
}

impl Written {
    pub fn name(&self) -> String {
        item_name(&self.item.plist, self.item.instance, &self.item.field, (self.shape, &self.layout), self.item.index)
    }
}

pub(crate) fn quoted(value: &Value, tags: &TagNames) -> String {
    match value {
        Value::Text(text) => format!("{:?}", &**text),
        other => other.shown(tags).to_string(),
    }
}

fn equal(a: &Value, b: &Value) -> bool {
    a == b || a.number().is_ok_and(|a| b.number() == Ok(a))
}
