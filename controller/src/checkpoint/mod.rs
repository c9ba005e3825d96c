//! A checkpoint: all of a running plant, as it was between two beats.

mod restore;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tactus_bytecode::envelope::CHECKPOINT;
use tactus_hal::SavedSimulation;
use tactus_loader::{Packer, PartId, Parts};
use tactus_vm::{Changes, Generation, Millis, Saved};

pub(crate) use restore::Restored;

use crate::controller::Controller;
use crate::core::{Core, Gate};
use crate::journal::{Journal, SavedJournal};
use crate::loads::{Loads, Revision};
use crate::streams::Bookmarks;

/// This, and every type in it, is part of format 1 of the store.
#[derive(Serialize, Deserialize)]
struct State<'a> {
    about: About,
    machine: Cow<'a, Saved>,
    /// A [`SavedLoads`](crate::loads::SavedLoads).
    loads: PartId,
    simulation: SavedSimulation,
    bookmarks: Bookmarks,
    journal: SavedJournal,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct About {
    /// When the plant last ran.
    pub ran_until: Halt,
    pub real_devices: bool,
    pub heartbeat: Millis,
    /// The id of the latest generation's record.
    pub last_record: i64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Halt {
    /// In UTC.
    pub at: Millis,
    pub ending: Ending,
    /// How many jobs were running, once a restart has counted them.
    pub jobs: usize,
    /// Something is amiss, so only an operator may resume it.
    pub in_doubt: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Ending {
    /// The plant went on after it.
    #[default]
    None,
    Stopped,
}

/// A checkpoint's bytes.
#[derive(Clone, Debug)]
pub struct Image {
    pub state: Vec<u8>,
    pub parts: Arc<Parts>,
}

/// For `status`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub time: Millis,
    pub beats: u64,
    pub generation: Generation,
}

/// A machine has one, from its start, as each checkpoint builds on the one before.
#[derive(Default)]
pub(crate) struct Saver {
    machine: Saved,
    changes: Box<Changes>,
    packer: Packer,
    loads: Option<(Revision, PartId, Arc<Parts>)>,
    /// What the heartbeat thread's part took last time.
    cost: Duration,
}

/// What that part gives, besides the changes.
struct Copied {
    simulation: SavedSimulation,
    bookmarks: Bookmarks,
    paused: Option<Halt>,
    cost: Duration,
}

/// Nothing, if a waiting load has just been made: it must first be noted.
fn copy(core: &mut Core, changes: &mut Changes) -> Option<Copied> {
    if matches!(core.gate, Gate::Passed(..)) {
        return None;
    }
    let started = Instant::now();
    core.machine.take_changes(changes);
    let (simulation, bookmarks, cost) = (core.simulation.save(), core.bookmarks.clone(), started.elapsed());
    core.timing.iter_mut().for_each(|timing| timing.checkpoint.record(cost));
    Some(Copied { simulation, bookmarks, paused: core.paused, cost })
}

impl Saver {
    /// `beside` is called at the same moment, when no command is half done.
    pub fn take(
        &mut self,
        controller: &Controller,
        ending: Ending,
        beside: impl FnOnce(&mut Loads, &Journal),
    ) -> (Image, Stamp) {
        let mut loads = controller.loads.lock();
        let between_commands = controller.changing.write();
        let Copied { simulation, bookmarks, paused, cost } = loop {
            controller.land_waiting(&mut loads);
            let mut changes = std::mem::take(&mut self.changes);
            let copied;
            (copied, self.changes) =
                controller.link.with_time_for(2 * self.cost, move |core| (copy(core, &mut changes), changes));
            if let Some(copied) = copied {
                break copied;
            }
        };
        let (time, now) = (controller.now().local, Millis(jiff::Timestamp::now().as_millisecond()));
        let journal = {
            let journal = controller.journal();
            beside(&mut loads, &journal);
            journal.save()
        };
        drop(between_commands);

        let (revision, id, parts) = match self.loads.take().filter(|(revision, ..)| *revision == loads.revision()) {
            Some(unchanged) => unchanged,
            None => {
                let saved = Arc::new(loads.save(&mut self.packer));
                (loads.revision(), self.packer.put(&saved), Arc::new(self.packer.finish()))
            }
        };
        let (generation, last_record) = (loads.generation(), loads.last_record());
        drop(loads);

        (self.loads, self.cost) = (Some((revision, id, Arc::clone(&parts))), cost);
        self.machine.update(&mut self.changes);
        let ran_until = paused.unwrap_or(Halt { at: now, ending, jobs: 0, in_doubt: false });
        let (real_devices, heartbeat) = (controller.scanner.is_some(), controller.settings.heartbeat);
        let about = About { ran_until, real_devices, heartbeat, last_record };
        let state = State { about, machine: Cow::Borrowed(&self.machine), loads: id, simulation, bookmarks, journal };
        (Image { state: CHECKPOINT.encode(&state), parts }, Stamp { time, beats: self.machine.beats(), generation })
    }
}
