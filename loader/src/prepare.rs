//! The steps of planning a load, in order, and what is left to do once the machine has made the change.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_vm::plant::TagChange;
use tactus_vm::{
    CallView, Carry, Cell, Change, ColumnChange, ColumnId, Generation, JobNo, Program, Row, Stale, TagId, VersionId,
    Write,
};

use crate::data::Written;
use crate::declared::Declared;
use crate::live::{Live, each_job};
use crate::plan::{JobEffect, job_ranges};
use crate::{Catalog, Fate, Fates, Item, Plan, Request, Undo};

/// The items named for a job that is using more than this many that change.
const ITEMS_NAMED: usize = 5;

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
            plan: Plan { waits: request.when.is_some(), ..Plan::default() },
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
        planner.check_tags_unheld();
        planner.plan_switches();
        planner.found.check()?;
        planner.describe_jobs();
        Ok(planner.finish())
    }
}

/// By column and row: the places among the writes of those that change a live value.
type Changed = BTreeMap<(ColumnId, Row), Vec<usize>>;

impl<L: Live> Planner<'_, L> {
    fn changes_source(&self) -> bool {
        let (old, new) = (&self.now.world, &self.request.world);
        let same_modules = old.modules.keys().eq(new.modules.keys())
            && old.modules.values().zip(new.modules.values()).all(|(old, new)| old.same_as(new));
        !same_modules || !Arc::ptr_eq(&old.site, &new.site) || self.now.program.serial == 0
    }

    fn changes_something(&self) -> bool {
        // By the time that a waiting load is made, an item that holds its new value now may hold another.
        let may_write = self.request.when.is_some() && !self.writes.is_empty();
        self.changes_source() || may_write || !self.changed_cells.is_empty() || !self.redirected.is_empty()
    }

    /// Says, of each job that the load touches, what happens to it and when.
    fn describe_jobs(&mut self) {
        let mut changed = Changed::new();
        self.changed_cells.iter().for_each(|&(cell, at)| changed.entry((cell.column, cell.row)).or_default().push(at));
        let columns: BTreeSet<ColumnId> = changed.keys().map(|(column, _)| *column).collect();
        let of_this_load = |id: VersionId| {
            let version = self.program.versions[id.index()].as_ref();
            version.is_some_and(|version| version.old && self.request.modules.contains(&version.module_name))
        };
        let watched = self.now.program.live_versions().filter(|&(id, version)| {
            let takes_plist = !changed.is_empty()
                && version.sequence.signature().parameters.iter().any(|kind| kind.shape().is_none());
            let uses_changed = takes_plist || version.code.links.fields.iter().any(|column| columns.contains(column));
            self.users[id.index()] > 0 && (uses_changed || of_this_load(id) || self.redirected.contains(&id))
        });
        let watched: BTreeSet<VersionId> = watched.map(|(id, _)| id).collect();
        if watched.is_empty() {
            return;
        }
        // A waiting load may land while this one is planned, which is then planned again.
        let serial = self.now.program.serial;
        let mut views = each_job(self.live, move |machine, job| {
            let concerned =
                machine.program().serial == serial && machine.versions_of(job).any(|id| watched.contains(&id));
            concerned.then(|| machine.view(job, false).ok()).flatten()
        });

        // The job that the load waits for will have come back from the calls inside the one with that label.
        if let Some((job, label)) = &self.request.when
            && let Some(view) = views.iter_mut().find(|view| view.number == *job)
            && let Some(level) = view.calls.iter().rposition(|call| view.version(call).code.label(label).is_some())
        {
            view.calls.truncate(level + 1);
        }

        let mut fates = Fates::new(&self.program);
        let mut moves: BTreeMap<(VersionId, Option<Fate>), Vec<JobNo>> = BTreeMap::new();
        let mut readers: BTreeMap<BTreeSet<usize>, Vec<JobNo>> = BTreeMap::new();
        for view in &views {
            let on_old =
                view.calls.iter().filter(|call| of_this_load(call.version) || self.redirected.contains(&call.version));
            for call in on_old {
                let jobs = moves
                    .entry((call.version, fates.of(call).filter(|_| !self.rejected.contains(&call.version))))
                    .or_default();
                jobs.extend((jobs.last() != Some(&view.number)).then_some(view.number));
            }
            let used: BTreeSet<usize> =
                view.calls.iter().flat_map(|call| self.changes_used_by(call, &changed)).collect();
            if !used.is_empty() {
                readers.entry(used).or_default().push(view.number);
            }
        }
        for ((id, fate), jobs) in moves {
            let name = self.now.program.version(id).name();
            if fate.as_ref().is_some_and(Fate::is_worrying) {
                let advice = if matches!(fate, Some(Fate::Pinned(_))) {
                    "keep that label"
                } else {
                    "--at LABEL moves a call at a label"
                };
                self.plan
                    .warnings
                    .push(format!("{} may never leave the old {name}; {advice}", job_ranges(jobs.iter().copied())));
            }
            let effect = fate.map_or("is held: it has no label to switch back at".to_owned(), |fate| fate.to_string());
            self.plan
                .jobs
                .push(JobEffect { jobs: jobs.iter().map(|job| job.0).collect(), effect: format!("{name} {effect}") });
        }
        if !readers.is_empty() && self.request.when.is_none() && !self.request.rolling_back {
            let jobs = job_ranges(readers.values().flatten().copied().collect::<BTreeSet<JobNo>>());
            let advice = "--when JOB:LABEL holds a load back until a batch is over";
            self.plan.warnings.push(format!("{jobs} may go on with a mix of old and new values; {advice}"));
        }
        for (used, jobs) in readers {
            let mut names: Vec<String> = used.iter().take(ITEMS_NAMED).map(|&at| self.written[at].name()).collect();
            names.extend((used.len() > ITEMS_NAMED).then(|| format!("and {} more", used.len() - ITEMS_NAMED)));
            let effect = format!("in the middle of using {}: the new values show at once", names.join(", "));
            self.plan.jobs.push(JobEffect { jobs: jobs.iter().map(|job| job.0).collect(), effect });
        }
    }

    /// The changed items of the instances that a call was handed, and those that its code names.
    fn changes_used_by(&self, call: &CallView, changed: &Changed) -> Vec<usize> {
        let program = &self.now.program;
        let version = program.version(call.version);
        let (code, links) = (&version.sequence.code, &version.code.links);
        let handed = call.plists.iter().flat_map(|(plist, row)| {
            program
                .table(plist)
                .into_iter()
                .flat_map(|table| &table.fields)
                .map(|field| (field.column, *row)..=(field.column, *row))
        });
        let named = code.fields.iter().zip(&links.fields).flat_map(|(field, &column)| {
            let any = code.plists.contains(&field.plist).then_some((column, Row(0))..=(column, Row(u32::MAX)));
            let fixed = code.instances.iter().zip(&links.instances).filter(|(used, _)| used.plist == field.plist);
            fixed.map(move |(_, &row)| (column, row)..=(column, row)).chain(any)
        });
        handed
            .chain(named)
            .flat_map(|cells| changed.range(cells))
            .flat_map(|(_, writes)| writes.iter().copied())
            .collect()
    }

    fn finish(mut self) -> (Prepared, Option<Change>) {
        let changes = self.changes_something();
        let undo = Undo {
            generation: self.program.generation,
            before: self.now.world.clone(),
            modules: self.request.modules.clone(),
            rule: self.request.rule.clone(),
            overwritten: Vec::new(),
            rounded: Vec::new(),
            only_moves: !self.changes_source() && self.writes.is_empty(),
        };
        let unheld = [self.removed_tags, self.rekinded_tags].concat();
        let Planner { idle, columns, writes, tag_change: tags, tag_cells, rejected, written, plan, .. } = self;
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
        };
        (Prepared { plan, next: self.next, undo, written }, changes.then_some(change))
    }
}

impl Prepared {
    /// The catalog that there will be.
    pub fn next(&self) -> &Catalog {
        &self.next
    }

    /// Gives the next catalog and the way back, from the change as the machine has left it.
    pub fn applied(self, change: Change) -> (Catalog, Undo) {
        let Prepared { next, mut undo, written, .. } = self;
        let retyped = change.columns.iter().filter_map(|replaced| {
            let (key, storage) = next
                .columns
                .iter()
                .find(|(_, storage)| storage.id == replaced.id)
                .filter(|_| replaced.carry == Carry::LiveValues)?;
            (storage.ty != replaced.column.ty()).then_some((replaced.id, (key, storage.ty, &replaced.column)))
        });
        let retyped: BTreeMap<ColumnId, _> = retyped.collect();
        for (Written { item, .. }, Write { cell, value }) in written.into_iter().zip(&change.writes) {
            let unconverted = retyped.get(&cell.column).and_then(|(.., old)| old.get(cell.row, cell.index));
            undo.overwritten.push(Item { value: unconverted.unwrap_or_else(|| value.clone()), ..item });
        }
        // Where one item was written twice, what it held first is what goes back.
        let mut seen = BTreeSet::new();
        undo.overwritten
            .retain(|item| seen.insert((Arc::clone(&item.plist), Arc::clone(&item.field), item.instance, item.index)));
        for (key, ty, old) in retyped.into_values() {
            let rows = next.program.table(&key.plist).into_iter().flat_map(|table| &table.rows);
            for ((&instance, &row), index) in rows.flat_map(|row| (0..old.stride()).map(move |index| (row, index))) {
                let Some(value) = old.get(row, index) else { continue };
                if value.clone().converted(ty).and_then(|there| there.converted(old.ty())).as_ref() != Ok(&value) {
                    undo.rounded.push(Item {
                        plist: Arc::clone(&key.plist),
                        field: Arc::clone(&key.field),
                        instance,
                        index,
                        value,
                    });
                }
            }
        }
        (next, undo)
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
