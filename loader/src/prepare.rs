//! The steps of planning a load, in order, and what is left to do once the machine has made the change.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_vm::plant::TagChange;
use tactus_vm::{
    Carry, Cell, Change, ColumnChange, ColumnId, Generation, Program, Stale, TagId, Value, VersionId, Write,
};

use crate::data::{ITEMS_LISTED, Written, quoted};
use crate::declared::Declared;
use crate::live::Live;
use crate::request::Displaced;
use crate::{Catalog, Item, Plan, Request, Undo};

/// A load that has passed every check that can be made beforehand.
#[derive(Clone, Debug)]
pub struct Prepared {
    pub plan: Plan,
    next: Catalog,
    undo: Undo,
    written: Vec<Written>,
}

pub(crate) struct Planner<'a, L> {
    pub now: &'a Catalog,
    pub request: &'a Request,
    pub live: &'a L,
    /// By version: the calls that were on it when planning began.
    pub users: Vec<u32>,
    /// The next catalog, and its program while that can still be changed.
    pub next: Catalog,
    pub program: Program,
    pub found: Diagnostics,
    pub plan: Plan,

    pub tag_change: Option<TagChange>,
    pub removed_tags: Vec<TagId>,
    pub rekinded_tags: Vec<TagId>,
    pub tag_cells: Vec<Cell>,
    pub columns: Vec<ColumnChange>,
    pub writes: Vec<Write>,
    pub written: Vec<Written>,
    /// The writes that differ from the live value, each with its place among the writes.
    pub changed_cells: Vec<(Cell, usize)>,
    /// The versions that this load makes old, those in use whose move it changes, those that it frees,
    /// and those whose calls it holds.
    pub retired: Vec<VersionId>,
    pub redirected: Vec<VersionId>,
    pub idle: Vec<VersionId>,
    pub rejected: Vec<VersionId>,
    pub displaced: Displaced,
    pub net: Option<tactus_vm::net::NetChange>,
    pub resets_a_net: bool,
}

impl Catalog {
    /// Plans a request against the live machine. There is no change if it asks for what is there already.
    pub fn prepare(&self, request: &Request, live: &impl Live) -> Result<(Prepared, Option<Change>), Diagnostics> {
        let mut program = (*self.program).clone();
        (program.generation, program.serial) = (Generation(program.generation.0 + 1), program.serial + 1);
        let mut planner = Planner {
            now: self,
            request,
            live,
            users: live.look(|machine| machine.users().to_vec()),
            next: Catalog { world: request.world.clone(), rules: BTreeMap::new(), ..self.clone() },
            program,
            found: Diagnostics::default(),
            plan: Plan::default(),
            tag_change: None,
            removed_tags: Vec::new(),
            rekinded_tags: Vec::new(),
            tag_cells: Vec::new(),
            columns: Vec::new(),
            writes: Vec::new(),
            written: Vec::new(),
            changed_cells: Vec::new(),
            retired: Vec::new(),
            redirected: Vec::new(),
            idle: Vec::new(),
            rejected: Vec::new(),
            displaced: Vec::new(),
            net: None,
            resets_a_net: false,
        };
        let (old, new) = (Declared::of(&self.world), Declared::of(&request.world));

        planner.plan_site();
        planner.check_names();
        new.check(&mut planner.found);
        let definitions = planner.definitions(&request.world);
        planner.found.check()?;
        planner.check_current_types(&definitions, &new);
        planner.plan_data(&old, &new);
        planner.found.check()?;

        planner.plan_code(&definitions);
        planner.check_old_code(&new);
        planner.check_layouts(&old, &new);
        planner.plan_routes();
        planner.plan_nets(&new);
        planner.check_tags_unheld();
        planner.plan_switches();
        if request.trial && planner.only_moves() && planner.changes_something() {
            let error = Diagnostic::error(
                "this load only moves calls to code that is loaded already, so a trial could not take it back",
            );
            planner.found.push(error.hint("`rollback` first, and then load with both --at and --trial"));
        }
        planner.found.check()?;
        planner.describe_jobs();
        Ok(planner.finish())
    }
}

impl<L: Live> Planner<'_, L> {
    fn changes_source(&self) -> bool {
        let (old, new) = (&self.now.world, &self.request.world);
        let same_modules = old.modules.keys().eq(new.modules.keys())
            && old.modules.values().zip(new.modules.values()).all(|(old, new)| old.same_as(new));
        !same_modules || !Arc::ptr_eq(&old.site, &new.site) || self.now.program.serial == 0
    }

    fn only_moves(&self) -> bool {
        !self.changes_source() && self.writes.is_empty() && !self.resets_a_net
    }

    fn changes_something(&self) -> bool {
        // By the time that a waiting load is made, an item that holds its new value now may hold another.
        let may_write = self.request.when.is_some() && !self.writes.is_empty();
        self.changes_source()
            || may_write
            || self.resets_a_net
            || !self.changed_cells.is_empty()
            || !self.redirected.is_empty()
    }

    fn finish(mut self) -> (Prepared, Option<Change>) {
        let changes = self.changes_something();
        let moved = self.redirected.iter().map(|&id| &self.program.version(id).module_name);
        let undo = Undo {
            generation: self.program.generation,
            before: self.now.world.clone(),
            modules: self.request.modules.iter().filter(|_| !self.only_moves()).chain(moved).cloned().collect(),
            rule: self.request.rule.clone(),
            overwritten: Arc::default(),
            rounded: Arc::default(),
            only_moves: self.only_moves(),
            displaced: std::mem::take(&mut self.displaced),
        };
        let unheld = [self.removed_tags, self.rekinded_tags].concat();
        let Planner { idle, columns, writes, tag_change: tags, tag_cells, rejected, written, mut plan, net, .. } = self;
        self.next.program = self.program.finished();
        let change = Change {
            program: Arc::clone(&self.next.program),
            idle,
            columns,
            writes,
            tags,
            unheld,
            tag_cells,
            rejected,
            net,
        };
        plan.warnings.extend(change.net.iter().flat_map(|_| crate::nets::moves(self.live, &change)));
        (Prepared { plan, next: self.next, undo, written }, changes.then_some(change))
    }
}

impl Prepared {
    /// The catalog that there will be.
    pub fn next(&self) -> &Catalog {
        &self.next
    }

    /// For the audit trail: what was there and what is now, from the change as the machine has left it.
    pub fn before_and_after(&self, change: &Change) -> [String; 2] {
        let Plan { added, changed, removed, nets, layout, tags, .. } = &self.plan;
        let code = [("changed", changed), ("added", added), ("removed", removed)];
        let code = code.into_iter().flat_map(|(verb, names)| names.iter().map(move |name| format!("{verb} {name}")));
        let others =
            nets.iter().chain(layout).chain(tags).map(|line| line.split_whitespace().collect::<Vec<&str>>().join(" "));
        let items = self.written.iter().zip(&change.writes).filter(|(new, old)| new.item.value != old.value);
        let item =
            |written: &Written, value: &Value| format!("{} = {}", written.name(), quoted(value, &self.next.names));
        let listed = |generation: u32, mut parts: Box<dyn Iterator<Item = String> + '_>| {
            let listed: String = parts.by_ref().take(ITEMS_LISTED).map(|part| format!("; {part}")).collect();
            let more = Some(parts.count()).filter(|&more| more > 0).map(|more| format!("; and {more} more"));
            format!("generation {generation}{listed}{}", more.unwrap_or_default())
        };
        let generation = self.next.generation().0;
        [
            listed(generation - 1, Box::new(items.clone().map(|(written, old)| item(written, &old.value)))),
            listed(generation, Box::new(items.map(|(new, _)| item(new, &new.item.value)).chain(code).chain(others))),
        ]
    }

    /// Gives the next catalog and the way back, from the change as the machine has left it.
    pub fn applied(self, change: Change) -> (Catalog, Undo) {
        let Prepared { next, undo, written, .. } = self;
        let (mut overwritten, mut rounded) = (Vec::new(), Vec::new());
        let by_id: BTreeMap<ColumnId, _> = next.columns.iter().map(|entry| (entry.1.id, entry)).collect();
        let retyped =
            change.columns.iter().filter(|replaced| replaced.carry == Carry::LiveValues).filter_map(|replaced| {
                let (key, storage) = *by_id.get(&replaced.id)?;
                (storage.ty != replaced.column.ty()).then_some((replaced.id, (key, storage.ty, &replaced.column)))
            });
        let retyped: BTreeMap<ColumnId, _> = retyped.collect();
        for (Written { item, .. }, Write { cell, value }) in written.into_iter().zip(&change.writes) {
            let unconverted = retyped.get(&cell.column).and_then(|(.., old)| old.get(cell.row, cell.index));
            overwritten.push(Item { value: unconverted.unwrap_or_else(|| value.clone()), ..item });
        }
        // Where one item was written twice, what it held first is what goes back.
        let mut seen = BTreeSet::new();
        overwritten
            .retain(|item| seen.insert((Arc::clone(&item.plist), Arc::clone(&item.field), item.instance, item.index)));
        for (key, ty, old) in retyped.into_values() {
            let rows = next.program.table(&key.plist).into_iter().flat_map(|table| &table.rows);
            for ((&instance, &row), index) in rows.flat_map(|row| (0..old.stride()).map(move |index| (row, index))) {
                let Some(value) = old.get(row, index) else { continue };
                if value.clone().converted(ty).and_then(|there| there.converted(old.ty())).as_ref() != Ok(&value) {
                    rounded.push(Item {
                        plist: Arc::clone(&key.plist),
                        field: Arc::clone(&key.field),
                        instance,
                        index,
                        value,
                    });
                }
            }
        }
        (next, Undo { overwritten: Arc::new(overwritten), rounded: Arc::new(rounded), ..undo })
    }

    /// Why the machine would not make the change.
    pub fn explain(&self, now: &Catalog, stale: &Stale) -> Diagnostic {
        Diagnostic::error(match stale {
            Stale::Program => "the plant has changed generation since this was planned".to_owned(),
            Stale::InUse(id) => {
                format!(
                    "a job has called {}, which needs a field or a tag that this changes",
                    now.program.version(*id).name()
                )
            }
            Stale::Held(tag) => format!("the tag {} has come into use since this was planned", now.names.name(*tag)),
            Stale::Unfit { column, value, .. } => {
                let key = self.next.columns.iter().find(|(_, storage)| storage.id == *column).map(|(key, _)| key);
                let field = key.map(|key| format!("{}.{}", key.plist, key.field)).unwrap_or_default();
                format!("{field} cannot change from NUM to INT: it holds {}", value.shown(&now.names))
            }
        })
    }
}
