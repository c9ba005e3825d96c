//! The switch: the one part of a load that happens on the heartbeat thread, between two beats.
//!
//! Everything in a [`Change`] has been built beforehand, and all that it replaces is handed back in it,
//! to be freed elsewhere. Its cost does not depend on the number of jobs. A change of a net evaluates every net once.

use std::mem::swap;
use std::sync::Arc;

use crate::plant::TagChange;
use crate::{Cell, Column, ColumnId, HoldReason, JobNo, Machine, MessageKind, Program, Row, TagId, Value, VersionId};

#[derive(Clone, Debug, Default)]
pub struct Change {
    /// Its serial number is 1 more than that of the program it was planned against.
    pub program: Arc<Program>,
    /// The versions that the plan takes to have no call on them.
    pub idle: Vec<VersionId>,
    pub columns: Vec<ColumnChange>,
    /// Made after the columns are in place.
    pub writes: Vec<Write>,
    pub tags: Option<TagChange>,
    /// The tags that the plan takes no job to hold, and no cell of `tag_cells`. Only a load that
    /// removes a tag has any, and only its switch looks at every job.
    pub unheld: Vec<TagId>,
    pub tag_cells: Vec<Cell>,
    /// A job with a call on one of these is held, with an alarm.
    pub rejected: Vec<VersionId>,
    /// There is one if the program has another circuit.
    pub net: Option<crate::net::NetChange>,
}

#[derive(Clone, Debug)]
pub struct ColumnChange {
    pub id: ColumnId,
    pub column: Column,
    pub carry: Carry,
}

/// Whether a new column takes over the live values of the one that it replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carry {
    Nothing,
    LiveValues,
}

#[derive(Clone, Debug)]
pub struct Write {
    pub cell: Cell,
    pub value: Value,
}

/// How the plant has moved on since a change was planned.
#[derive(Clone, Debug, PartialEq)]
pub enum Stale {
    Program,
    InUse(VersionId),
    Held(TagId),
    /// A live NUM is too large for the INT that its field is to become.
    Unfit {
        column: ColumnId,
        row: Row,
        value: Value,
    },
}

impl Machine {
    /// Makes the whole change or none of it. If it is made, `change` holds what it replaced.
    pub fn apply(&mut self, change: &mut Change, foreign: &mut dyn crate::Foreign) -> Result<(), Stale> {
        if change.program.serial != self.program.serial + 1 {
            return Err(Stale::Program);
        }
        if let Some(&version) = change.idle.iter().find(|version| self.users[version.index()] > 0) {
            return Err(Stale::InUse(version));
        }
        if let Some(tag) = self.held_tag(change) {
            return Err(Stale::Held(tag));
        }
        for ColumnChange { id, column, .. } in change.columns.iter_mut().filter(|each| each.carry == Carry::LiveValues)
        {
            column.carry_over(&self.columns[id.index()]).map_err(|(row, value)| Stale::Unfit {
                column: *id,
                row,
                value,
            })?;
        }

        // Nothing below can fail.
        change.net.iter().for_each(|net| self.end_parts(net, foreign));
        swap(&mut self.program, &mut change.program);
        self.users.resize(self.program.versions.len(), 0);
        for ColumnChange { id, column, .. } in &mut change.columns {
            self.columns.resize_with(self.columns.len().max(id.index() + 1), Column::default);
            swap(&mut self.columns[id.index()], column);
        }
        for Write { cell, value } in &mut change.writes {
            *value = self.replace_cell(*cell, std::mem::take(value)).unwrap_or_default();
        }
        if let Some(tags) = &mut change.tags {
            self.plant.apply(tags);
        }
        change.net.iter_mut().for_each(|net| self.exchange_net(net, &change.program, foreign));
        self.net.refresh = true;
        self.renew_dormant_tasks();
        self.forget_tasks_that_are_gone();
        self.reroute(&change.program.routes);
        if change.rejected.iter().any(|version| self.users[version.index()] > 0) {
            self.hold_rejected(&change.rejected);
        }
        Ok(())
    }

    fn held_tag(&self, Change { unheld, tag_cells, .. }: &Change) -> Option<TagId> {
        let in_data = tag_cells.iter().find_map(|&cell| match self.cell(cell)? {
            Value::Tag(tag) => tag.filter(|tag| unheld.contains(tag)),
            _ => None,
        });
        let mut jobs = self.jobs.in_use.iter().take_while(|_| !unheld.is_empty());
        in_data.or_else(|| jobs.find_map(|job| self.tag_held_by(job, unheld)))
    }

    fn hold_rejected(&mut self, rejected: &[VersionId]) {
        let mut job = JobNo(0);
        while let Some(next) = self.jobs.in_use.after(job) {
            job = next;
            let found = self.versions_of(job).find(|version| rejected.contains(version));
            if let Some(version) = found {
                let name = self.program.version(version).name().to_owned();
                let text = format_args!("held: its call of {name} was rolled back, and has no label to switch back at");
                self.say(job, MessageKind::Alarm, text);
                self.stop(job, HoldReason::Rejected);
            }
        }
    }
}
