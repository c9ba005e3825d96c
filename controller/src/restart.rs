//! How `run` begins on a state folder: warm from its newest whole checkpoint, or cold.

use std::path::Path;

use jiff::Timestamp;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_loader::job_ranges;
use tactus_vm::Millis;

use crate::checkpoint::{Ending, Halt, Restored};
use crate::command::{Origin, counted};
use crate::controller::{Controller, Surroundings};
use crate::entries::Kind;
use crate::files::{Disk, folder_of};
use crate::live::Devices;
use crate::project::{Project, Restart, Settings};
use crate::store::{Store, unusable};
use crate::time::show_utc;

pub(crate) struct Warm {
    restored: Restored,
    /// Each reason why this may not be the plant as it was left, as an alarm.
    doubts: Vec<String>,
}

const COMPARE: &str =
    "Loads and commands since then are LOST: compare `log` and `history` with the plant before `resume`";

/// Nothing, if the store has never had a checkpoint. `path` is the plant file, or the one source.
pub(crate) fn find(store: &Store, path: &str, devices: Devices) -> Result<Option<Warm>, Diagnostics> {
    let (parts, said, mut damage) = (store.parts(), store.witness.said, Vec::<String>::new());
    let on_disk = Project::without_modules(path).ok().map(|project| project.settings);
    for (id, state) in store.checkpoints().map_err(|why| unusable(store.path(), &why))? {
        let restored = match state.and_then(|state| Restored::open(&state, &parts, folder_of(path), on_disk.as_ref())) {
            Ok(restored) => restored,
            Err(why) => {
                damage.push(why);
                continue;
            }
        };
        check_devices(store.path(), &restored, devices)?;
        let loss = match (damage.first(), said) {
            (Some(why), _) => Some(format!(
                "the newest checkpoint is DAMAGED ({}), so the plant has fallen back by {}. {COMPARE}",
                why.trim_start_matches("it is damaged: "),
                counted(damage.len(), "checkpoint")
            )),
            (_, Some(said)) if said.checkpoint > id => Some(format!(
                "the store is DAMAGED or has been replaced: it lacks its last {}, so the plant has fallen back to the \
                 one before. {COMPARE}",
                counted((said.checkpoint - id) as usize, "checkpoint")
            )),
            (_, Some(said)) => said
                .overtaken
                .then(|| format!("the plant ran on after its last checkpoint, on a failing disk. {COMPARE}")),
            (_, None) => {
                Some("this store is a backup, or has come from another folder: the plant may have moved on".to_owned())
            }
        };
        let unread =
            on_disk.is_none().then(|| format!("{path} cannot be used, so the settings are those that were stored"));
        return Ok(Some(Warm { restored, doubts: loss.into_iter().chain(unread).collect() }));
    }
    let problem = match (damage.first(), said) {
        (Some(why), _) => format!("every checkpoint in {} is damaged; the newest: {why}", store.path().display()),
        (None, Some(_)) => {
            format!("{} has lost its checkpoints: it was damaged, emptied or deleted", store.path().display())
        }
        (None, None) => return Ok(None),
    };
    Err(Diagnostic::error(problem)
        .hint("put a backup in its place, or start afresh with --cold, which keeps the records")
        .into())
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
    let age =
        if age < Millis::ZERO { "of unknown age, as the clock has gone back".to_owned() } else { format!("{age} old") };
    let how = if ending == Ending::Stopped { "when the controller was stopped" } else { "while the plant ran" };
    format!("the checkpoint is {age} (taken at {}, {how})", show_utc(at))
}

impl Warm {
    pub fn settings(&self) -> &Settings {
        &self.restored.settings
    }

    /// It is paused. `on_disk` is the project as it is there now.
    pub fn start(self, around: Surroundings, on_disk: &Result<Project, Diagnostics>) -> Controller {
        let Warm { restored, mut doubts } = self;
        let (halt, heartbeat) = (restored.about.ran_until, restored.about.heartbeat);
        let age = Millis(Timestamp::now().as_millisecond()) - halt.at;
        let controller = restored.into_controller(around, age.max(Millis::ZERO));
        let running = || controller.link.directly(|core| core.machine.paused_jobs());
        let were_running = running().len();
        doubts
            .extend(controller.unbound_procedures().iter().map(|why| format!("{why}; a job that calls it will fault")));
        if !controller.end_trial_at_restart() || running().len() < were_running {
            doubts.push("the trial has left something undone or a job held: see to that job's outputs".to_owned());
        }
        let in_doubt = halt.in_doubt || !doubts.is_empty();
        let generation = controller.link.directly(|core| {
            core.paused = Some(Halt { in_doubt, jobs: halt.jobs.max(were_running), ..halt });
            core.machine.program().generation
        });

        let asked = controller.settings.restart == Restart::Resume;
        let next = match (asked && !in_doubt, running()) {
            (true, _) => "It is resumed, as the plant file says".to_owned(),
            (false, jobs) if jobs.is_empty() => {
                "No job is left to continue, and no output moves until `resume`".to_owned()
            }
            (false, jobs) => format!("HELD: {}. No output moves until `resume`", job_ranges(jobs)),
        };
        let despite = if asked && in_doubt { ", which this time is left to an operator" } else { "" };
        let restart = format!("warm restart on generation {generation}: {}. {next}{despite}", describe(halt, age));
        let differ = format!("the files on disk differ from generation {generation}, which is running");
        let files = match on_disk.as_ref().map(|project| controller.differences_from(project)) {
            Ok(files) if files.is_empty() => None,
            Ok(files) => Some(format!(
                "{differ}: {}. `diff FILE` shows how, `load FILE` takes one, and `run --cold` starts afresh on them",
                files.join(", ")
            )),
            Err(errors) => Some(format!("{differ}, and cannot be used: {}", errors.summary())),
        };
        let now = controller.settings.heartbeat;
        let pace =
            (now != heartbeat).then(|| format!("the heartbeat is now {now}, as the disk says, and was {heartbeat}"));
        doubts
            .into_iter()
            .chain([restart])
            .chain(files)
            .chain(pace)
            .for_each(|text| controller.say(Kind::Alarm, &text));
        controller
    }
}

impl Controller {
    /// Before the first beat, once the devices have been read.
    pub fn resume_if_asked(&self) {
        let is_sure = self.link.directly(|core| {
            core.paused.inspect(|_| core.read_devices(core.machine.now().elapsed)).is_some_and(|halt| !halt.in_doubt)
        });
        if is_sure && self.settings.restart == Restart::Resume {
            let files = Disk::default();
            let origin = Origin::local("the plant file", &files, "resume");
            self.resume(false).iter().for_each(|reply| self.audit(&origin, reply));
        }
    }
}
