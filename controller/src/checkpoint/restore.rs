//! From a checkpoint's bytes to a controller that is paused where that one was.

use std::sync::Arc;

use tactus_bytecode::envelope::CHECKPOINT;
use tactus_loader::{Parts, Unpacker};
use tactus_vm::{JobNo, Machine, Millis};

use super::{About, State};
use crate::controller::{Controller, Surroundings};
use crate::core::Core;
use crate::journal::SavedJournal;
use crate::loads::{RestoredLoads, SavedLoads};
use crate::project::Settings;
use crate::time::wall_clock_now;

/// A checkpoint that has been found whole.
pub(crate) struct Restored {
    pub about: About,
    pub settings: Settings,
    pub loads: RestoredLoads,
    core: Core,
    journal: SavedJournal,
}

impl Restored {
    /// `home` is the plant file's folder. Without `settings`, those of the stored plant file hold.
    pub fn open(state: &[u8], parts: &Parts, home: &str, settings: Option<&Settings>) -> Result<Restored, String> {
        let State { about, machine, loads, simulation, bookmarks, journal } = CHECKPOINT.decode(state)?;
        let mut parts = Unpacker::new(parts);
        let loads = parts.get::<SavedLoads>(loads)?.restore(home, machine.columns(), &mut parts)?;
        let (settings, catalog) = (settings.unwrap_or(loads.settings()).clone(), loads.catalog());
        let machine =
            Machine::restore(settings.of_machine(), machine.into_owned(), catalog.program(), catalog.names())?;

        let mut core = Core::new(machine);
        let (mut models, natives, _, exposed) = loads.field();
        core.exposed = exposed;
        core.simulation.exchange(&mut models);
        core.simulation.restore(simulation, &core.machine.plant);
        core.machine.pause();
        (core.natives, core.bookmarks, core.paused) = (Some(natives), bookmarks, Some(about.ran_until));
        Ok(Restored { about, settings, loads, core, journal })
    }

    /// `away` is how long its devices have been left alone.
    pub fn into_controller(self, mut around: Surroundings, away: Millis) -> Controller {
        let Restored { about, settings, loads, mut core, journal } = self;
        around.zone.iter().for_each(|zone| core.machine.set_wall_clock(wall_clock_now(zone)));
        if let Some((scanner, bus)) = &mut around.field {
            let (_, _, board, _) = loads.field();
            bus.take_over(&board, &mut core.machine.plant);
            if loads.has_devices() {
                core.machine.plant.lose_touch(away);
            }
            scanner.install(board);
        }
        let tags = Arc::clone(core.machine.plant.names());
        let alarmed = tags.iter().map(|(id, _)| (id, core.machine.plant.tag(id))).filter(|(_, tag)| tag.is_alarmed());
        let (alarmed, now) =
            (alarmed.map(|(id, tag)| (id, tag.spec().priority, tag.condition())).collect(), core.machine.now());

        let asking = core.machine.jobs_after(JobNo(0)).filter_map(|job| Some((job, core.machine.asks(job)?)));
        let of_streams = asking.filter(|(_, stream)| settings.streams.contains_key(stream));
        let questions = of_streams.filter(|question| !core.bookmarks.given_up.contains(question)).collect();
        let controller = Controller::assemble(core, settings, around);
        controller.journal().restore(journal, now, alarmed, questions);
        controller.take_over_loads(loads, about.last_record);
        controller
    }
}
