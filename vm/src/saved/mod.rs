//! The machine as a checkpoint holds it.
//!
//! Between two beats, [`Machine::take_changes`] copies what has been written since it last did. Another thread
//! brings a [`Saved`] up to date with that, and stores it whole. What follows from the rest is not saved.
//!
//! `Saved`, and every type in it, is part of format 1 of the store.

mod changes;
mod jobs;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use changes::Changes;
use jobs::SavedJob;

use crate::files::Files;
use crate::plant::{Plant, SavedPlant, TagNames};
use crate::tasks::{Abroad, EventState, Key};
use crate::{Column, JobNo, Machine, Millis, Now, Program, Settings};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Saved {
    overall: Overall,
    jobs: BTreeMap<JobNo, SavedJob>,
    columns: Vec<Column>,
    plant: SavedPlant,
    net: crate::net::SavedNet,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Overall {
    /// Of the program that it goes with.
    serial: u64,
    beats: u64,
    now: Now,
    sat_out: Millis,
    posted: BTreeSet<i32>,
    events: BTreeMap<Key, EventState>,
    files: Files,
    executive: crate::tasks::Executive,
    abroad: Abroad,
}

impl Saved {
    pub fn beats(&self) -> u64 {
        self.overall.beats
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }
}

impl Machine {
    /// A machine with the future that the saved one had. What does not fit the program is refused.
    pub fn restore(
        settings: Settings,
        saved: Saved,
        program: &Arc<Program>,
        tags: &Arc<TagNames>,
    ) -> Result<Machine, String> {
        let Saved { overall, jobs, mut columns, plant, net } = saved;
        let Overall { serial, beats, now, sat_out, posted, events, files, executive, abroad } = overall;
        if serial != program.serial || serial.max(beats) > i64::MAX as u64 {
            return Err("its state and its code are of different moments".to_owned());
        }
        columns.iter_mut().for_each(|column| column.make_plain(tags));
        let mut machine = Machine {
            program: Arc::clone(program),
            users: vec![0; program.versions.len()],
            plant: Plant::restore(plant, tags).ok_or("its tags are not those of its plant file")?,
            columns,
            posted,
            files,
            executive,
            beats,
            sat_out,
            ..Machine::new(settings, now)
        };
        machine.tasks.events = events;
        machine.tasks.restore_abroad(abroad).ok_or("its messages to other controllers do not fit its jobs")?;
        for (number, job) in jobs {
            machine.restore_job(number, job).ok_or_else(|| format!("job {number} does not fit its code"))?;
        }
        machine.restore_net(net).ok_or("the state of its nets does not fit them")?;
        Ok(machine)
    }
}
