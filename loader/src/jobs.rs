//! The part of a plan that says, of each job that the load touches, what happens to it and when.

use std::collections::{BTreeMap, BTreeSet};

use tactus_bytecode::Kind;
use tactus_vm::{CallView, ColumnId, JobNo, JobView, Row, VersionId};

use crate::collect::callees;
use crate::fate::some_of;
use crate::live::{Live, each_job};
use crate::plan::{JobEffect, job_ranges};
use crate::prepare::Planner;
use crate::switches::left_behind;
use crate::{Fate, Fates};

/// The items named for a job that is using more than this many that change.
const ITEMS_NAMED: usize = 5;

/// By column and row: the places among the writes of those that change a live value.
type Changed = BTreeMap<(ColumnId, Row), Vec<usize>>;
/// Places among the writes.
type Items = BTreeSet<usize>;

fn within(changed: &Changed, column: ColumnId, first: Row, last: Row) -> impl Iterator<Item = usize> {
    changed.range((column, first)..=(column, last)).flat_map(|(_, writes)| writes.iter().copied())
}

impl<L: Live> Planner<'_, L> {
    pub(crate) fn describe_jobs(&mut self) {
        let mut changed = Changed::new();
        self.changed_cells.iter().for_each(|&(cell, at)| changed.entry((cell.column, cell.row)).or_default().push(at));
        let in_use = self.now.program.live_versions().map(|(id, _)| id).filter(|id| self.users[id.index()] > 0);
        let named: BTreeMap<VersionId, Items> = in_use.map(|id| (id, self.named_from(id, &changed))).collect();
        let dropped = self.dropped_instances();
        let watched = named.iter().filter(|&(&id, items)| {
            let parameters = self.now.program.version(id).sequence.signature().parameters;
            let takes_plist = parameters.iter().any(|kind| matches!(kind, Kind::Instance(_)));
            !items.is_empty() || (takes_plist && !(changed.is_empty() && dropped.is_empty())) || self.is_touched(id)
        });
        let (mut views, awaited) = (self.views_of(watched.map(|(&id, _)| id).collect()), self.awaited_job());

        // The job that the load waits for will be between two batches, and back from the calls inside that one.
        if let Some((job, label)) = awaited
            && let Some(view) = views.iter_mut().find(|view| view.number == job)
            && let Some(level) = view.calls.iter().rposition(|call| view.version(call).code.label(&label).is_some())
        {
            view.calls.truncate(level + 1);
        }
        self.describe_moves(&views);
        self.describe_schedules();
        views.retain(|view| !self.plan.waits || self.request.when.as_ref().is_none_or(|(job, _)| view.number != *job));
        self.describe_readers(&views, &changed, &named);
        for (name, instance) in dropped {
            let holders = views.iter().filter(|view| view.calls.iter().any(|call| call.plists.contains(&instance)));
            self.affects(holders.map(|view| view.number).collect(), format!("goes on with {name}, which is dropped"));
        }
    }

    /// The job that the load will wait for, unless it is there already.
    fn awaited_job(&mut self) -> Option<(JobNo, String)> {
        let (job, label) = self.request.when.clone()?;
        let awaited = self.live.look(move |machine| (!machine.stands_at(job, &label)).then_some((job, label)));
        self.plan.waits = awaited.is_some();
        awaited
    }

    fn is_touched(&self, id: VersionId) -> bool {
        let version = self.program.versions[id.index()].as_ref();
        version.is_some_and(|version| version.old && self.request.modules.contains(&version.module_name))
            || self.redirected.contains(&id)
    }

    fn views_of(&self, versions: BTreeSet<VersionId>) -> Vec<JobView> {
        // A waiting load may land while this one is planned, which is then planned again.
        let serial = self.now.program.serial;
        if versions.is_empty() {
            return Vec::new();
        }
        each_job(self.live, move |machine, job| {
            let concerned =
                machine.program().serial == serial && machine.versions_of(job).any(|id| versions.contains(&id));
            concerned.then(|| machine.view(job, false).ok()).flatten()
        })
    }

    fn affects(&mut self, jobs: Vec<JobNo>, effect: String) {
        self.plan
            .jobs
            .extend((!jobs.is_empty()).then(|| JobEffect { jobs: jobs.iter().map(|job| job.0).collect(), effect }));
    }

    fn describe_moves(&mut self, views: &[JobView]) {
        let mut fates = Fates::new(&self.program);
        let mut moves: BTreeMap<(VersionId, Option<Fate>), Vec<JobNo>> = BTreeMap::new();
        for view in views {
            for call in view.calls.iter().filter(|call| self.is_touched(call.version)) {
                let fate = fates.of(call).filter(|_| !self.rejected.contains(&call.version));
                let jobs = moves.entry((call.version, fate)).or_default();
                jobs.extend((jobs.last() != Some(&view.number)).then_some(view.number));
            }
        }
        for ((id, fate), jobs) in moves {
            let version = self.now.program.version(id);
            let (name, code) =
                (version.name(), if self.request.rejects == Some(version.generation) { "rejected" } else { "old" });
            if fate.as_ref().is_some_and(Fate::is_worrying) {
                let advice = match fate {
                    _ if self.request.rolling_back || !self.program.sequences.contains_key(name) => {
                        "`divert` or `kill` ends a call"
                    }
                    Some(Fate::Pinned(_, false)) => "keep that label",
                    Some(Fate::Pinned(_, true)) => "it moves once that is no longer armed",
                    _ => "--at LABEL moves a call at a label",
                };
                self.plan
                    .warnings
                    .push(format!("{} may never leave the {code} {name}; {advice}", job_ranges(jobs.iter().copied())));
            }
            if let Some(Fate::Moves(_)) = fate {
                self.describe_variables(id, &jobs);
            }
            let name = self.now.program.version(id).name();
            let effect = fate.map_or("is held: it has no label to switch back at".to_owned(), |fate| fate.to_string());
            self.affects(jobs, format!("{name} {effect}"));
        }
    }

    /// A variable that has only been renamed looks harmless in the source, and starts again at 0.
    fn describe_variables(&mut self, id: VersionId, jobs: &[JobNo]) {
        let old = self.program.version(id);
        let Some(switch) = &old.switch else { return };
        let [lost, fresh, cut] =
            left_behind(&old.sequence.code, &self.program.version(switch.to).sequence.code, switch);
        if lost.is_empty() && cut.is_empty() {
            return;
        }
        let parts = [(lost, "loses the value of"), (cut, "loses some items of"), (fresh, "starts afresh with")];
        let parts = parts.iter().filter(|(names, _)| !names.is_empty());
        let parts: Vec<String> = parts.map(|(names, what)| format!("{what} {}", some_of(names, ", "))).collect();
        let (jobs, name) = (job_ranges(jobs.iter().copied()), old.name());
        self.plan.warnings.push(format!("when {jobs} moves, {name} {}", parts.join(", and ")));
    }

    fn describe_schedules(&mut self) {
        let scheduled: Vec<(JobNo, String)> =
            self.live.look(|machine| machine.scheduled_tasks().map(|(job, name)| (job, name.to_owned())).collect());
        for (job, name) in scheduled {
            let is_task =
                self.program.sequences.get(&name).map(|&id| self.program.version(id).traits().urgency.is_some());
            if self.plan.changed.contains(&name) && is_task == Some(true) {
                self.affects(
                    vec![job],
                    format!("{name} keeps its schedule, and its next activation takes the new code"),
                );
            } else if self.plan.changed.contains(&name) || self.plan.removed.contains(&name) {
                self.plan.warnings.push(format!("{name} is scheduled as job {job}, and will not be activated again"));
            }
        }
    }

    fn describe_readers(&mut self, views: &[JobView], changed: &Changed, named: &BTreeMap<VersionId, Items>) {
        let mut readers: BTreeMap<Items, Vec<JobNo>> = BTreeMap::new();
        for view in views {
            let by_name = view.calls.iter().filter_map(|call| named.get(&call.version)).flatten().copied();
            let used: Items = view.calls.iter().flat_map(|call| self.handed_to(call, changed)).chain(by_name).collect();
            if !used.is_empty() {
                readers.entry(used).or_default().push(view.number);
            }
        }
        if !readers.is_empty() && !self.request.rolling_back {
            let jobs = job_ranges(readers.values().flatten().copied().collect::<BTreeSet<JobNo>>());
            let advice = match &self.request.when {
                None => "; --when JOB:LABEL holds a load back until a batch is over".to_owned(),
                Some((job, _)) if self.plan.waits => format!(", as the load waits for job {job} alone"),
                Some((job, label)) => {
                    format!(", unless job {job} is between batches now: it stands at {label} already")
                }
            };
            self.plan.warnings.push(format!("{jobs} may go on with a mix of old and new values{advice}"));
        }
        for (used, jobs) in readers {
            let mut names: Vec<String> = used.iter().take(ITEMS_NAMED).map(|&at| self.written[at].name()).collect();
            names.extend((used.len() > ITEMS_NAMED).then(|| format!("and {} more", used.len() - ITEMS_NAMED)));
            self.affects(jobs, format!("in the middle of using {}: the new values show at once", names.join(", ")));
        }
    }

    /// The changed items of the instances that a call was handed.
    fn handed_to(&self, call: &CallView, changed: &Changed) -> Vec<usize> {
        let fields = |plist: &str| self.now.program.table(plist).into_iter().flat_map(|table| &table.fields);
        let items = call
            .plists
            .iter()
            .flat_map(|(plist, row)| fields(plist).flat_map(|field| within(changed, field.column, *row, *row)));
        items.collect()
    }

    /// The changed items that a version names, or any that it can call. A sequence may use an instance that another names.
    fn named_from(&self, id: VersionId, changed: &Changed) -> Items {
        let (program, mut reached) = (&self.now.program, BTreeSet::new());
        let mut pending: Vec<VersionId> = (!changed.is_empty()).then_some(id).into_iter().collect();
        while let Some(id) = pending.pop() {
            pending.extend(reached.insert(id).then(|| callees(program, program.version(id))).into_iter().flatten());
        }
        let codes = || reached.iter().map(|&id| (&program.version(id).sequence.code, &program.version(id).code.links));
        let mut rows: BTreeMap<&String, BTreeSet<(Row, Row)>> = BTreeMap::new();
        for (code, links) in codes() {
            code.plists.iter().for_each(|plist| _ = rows.entry(plist).or_default().insert((Row(0), Row(u32::MAX))));
            code.instances
                .iter()
                .zip(&links.instances)
                .for_each(|(used, &row)| _ = rows.entry(&used.plist).or_default().insert((row, row)));
        }
        let fields = codes().flat_map(|(code, links)| code.fields.iter().zip(&links.fields));
        let cells = fields
            .flat_map(|(field, &column)| rows.get(&field.plist).into_iter().flatten().map(move |&rows| (column, rows)));
        cells.flat_map(|(column, (first, last))| within(changed, column, first, last)).collect()
    }

    /// Each with its name, as a call has it. Warns of the current code that could still ask for one.
    fn dropped_instances(&mut self) -> Vec<(String, (String, Row))> {
        let mut dropped = Vec::new();
        for (before, after) in self.now.program.tables.iter().zip(&self.program.tables) {
            let gone = before.declared().filter(|(instance, _)| after.declared_row(*instance).is_none());
            let (first, plist) = (dropped.len(), &before.name);
            dropped.extend(gone.map(|(instance, row)| (format!("{plist}({instance})"), (plist.clone(), row))));
            let Some((name, _)) = dropped.get(first) else { continue };
            let askers = self
                .program
                .sequences
                .iter()
                .filter(|(_, id)| self.program.version(**id).sequence.code.plists.contains(plist));
            self.plan.warnings.extend(askers.map(|(sequence, _)| {
                format!("{sequence} finds instances of {plist} by number, and will fault on one that is dropped, such as {name}")
            }));
        }
        dropped
    }
}
