//! How `run` begins on a state folder: warm from its newest whole checkpoint, or cold.

use std::path::Path;

use jiff::Timestamp;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_loader::job_ranges;
use tactus_vm::Millis;

use crate::checkpoint::{Ending, Halt, Restored};
use crate::command::Origin;
use crate::controller::{Controller, Surroundings};
use crate::entries::Kind;
use crate::files::{Disk, folder_of};
use crate::live::Devices;
use crate::project::{Project, Restart, Settings};
use crate::store::{Store, unusable};
use crate::time::show_utc;

pub(crate) struct Warm {
    restored: Restored,
    /// What is wrong with each newer checkpoint.
    damage: Vec<String>,
}

/// Nothing, if the store has no checkpoint. `path` is the plant file, or the one source.
pub(crate) fn find(store: &Store, path: &str, devices: Devices) -> Result<Option<Warm>, Diagnostics> {
    let (parts, mut damage) = (store.parts(), Vec::new());
    let on_disk = Project::without_modules(path).ok().map(|project| project.settings);
    for state in store.checkpoints().map_err(|why| unusable(store.path(), &why))? {
        match state.and_then(|state| Restored::open(&state, &parts, folder_of(path), on_disk.as_ref())) {
            Ok(restored) => {
                return check_devices(store.path(), &restored, devices).map(|()| Some(Warm { restored, damage }));
            }
            Err(why) => damage.push(why),
        }
    }
    let Some(why) = damage.first() else { return Ok(None) };
    let error =
        Diagnostic::error(format!("every checkpoint in {} is damaged; the newest: {why}", store.path().display()));
    Err(error.hint("put a backup in its place, or start afresh with --cold, which keeps the records").into())
}

/// What a simulation has commanded must never reach a plant, nor a plant's state be overwritten by one.
fn check_devices(path: &Path, restored: &Restored, devices: Devices) -> Result<(), Diagnostics> {
    if restored.about.real_devices == (devices == Devices::Real) || !restored.loads.has_devices() {
        return Ok(());
    }
    let (was, run) = if devices == Devices::Real { ("simulated", "with") } else { ("real", "without") };
    let error = Diagnostic::error(format!("{} holds a run on {was} devices", path.display()));
    Err(error
        .hint(format!("run it {run} --simulate, name another folder with --state, or start afresh with --cold"))
        .into())
}

fn describe(Halt { at, ending, .. }: Halt, age: Millis) -> String {
    let time = show_utc(at);
    let age =
        if age < Millis::ZERO { "of unknown age, as the clock has gone back".to_owned() } else { format!("{age} old") };
    let how =
        if ending == Ending::Stopped { "when the controller was stopped" } else { "before a crash or a power cut" };
    format!("the checkpoint is {age} (taken at {time}, {how})")
}

impl Warm {
    pub fn settings(&self) -> &Settings {
        &self.restored.settings
    }

    /// `on_disk` is the project as it is there now.
    pub fn start(self, around: Surroundings, on_disk: &Result<Project, Diagnostics>) -> Controller {
        let Warm { restored, damage } = self;
        let halt = restored.about.ran_until;
        let age = Millis(Timestamp::now().as_millisecond()) - halt.at;
        let controller = restored.into_controller(around, age.max(Millis::ZERO));
        let alarm = |text: &str| controller.say(Kind::Alarm, text);
        if let Some(why) = damage.first() {
            let which = if damage.len() == 1 { "checkpoint is" } else { "checkpoints are" };
            alarm(&format!(
                "the newest {which} DAMAGED ({why}), so the plant has fallen back to the one before. Loads and \
                 commands since then are LOST: compare `log` and `history` with the plant before `resume`"
            ));
        }
        let unbound = controller.unbound_procedures();
        unbound.iter().for_each(|why| alarm(&format!("{why}; a job that calls it will fault")));
        let in_doubt = !controller.end_trial_at_restart() || halt.in_doubt || !damage.is_empty() || !unbound.is_empty();
        let (generation, jobs) = controller.link.directly(|core| {
            core.paused = Some(Halt { in_doubt, ..halt });
            (core.machine.program().generation, core.machine.paused_jobs())
        });

        let asked = controller.settings.restart == Restart::Resume;
        let next = match (asked && !in_doubt, &jobs[..]) {
            (true, _) => "It is resumed, as the plant file says".to_owned(),
            (false, []) => "No job was running, and no output moves until `resume`".to_owned(),
            (false, _) => format!("HELD: {}. No output moves until `resume`", job_ranges(jobs)),
        };
        let despite = if asked && in_doubt { ", which after such a fault is left to an operator" } else { "" };
        alarm(&format!("warm restart on generation {generation}: {}. {next}{despite}", describe(halt, age)));
        match on_disk.as_ref().map(|project| controller.differences_from(project)) {
            Ok(files) if files.is_empty() => {}
            Ok(files) => alarm(&format!(
                "the files on disk differ from generation {generation}, which is running: {}. `diff FILE` shows how, \
                 `load FILE` takes one, and `run --cold` starts afresh on them",
                files.join(", ")
            )),
            Err(errors) => alarm(&format!(
                "the files on disk differ from generation {generation}, which is running, and cannot be used: {}",
                errors.summary()
            )),
        }
        if asked && !in_doubt {
            let files = Disk::default();
            let origin = Origin::local("the plant file", &files, "resume");
            controller.resume(false).iter().for_each(|reply| controller.audit(&origin, reply));
        }
        controller
    }
}
