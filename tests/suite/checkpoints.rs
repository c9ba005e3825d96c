//! A plant that is saved and restored has the same future as its twin that never stops.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::Index;
use tactus_bytecode::envelope::CHECKPOINT;
use tactus_controller::{Image, Project, Sim};

use crate::cases::cases;
use crate::fortran::cards;
use crate::programs::{PLANT, program};
use crate::support::{Folder, Transcript, assert_has, repository, seeded, simulate};

pub fn restart(sim: &mut Sim<Transcript>, project: &Project) {
    let mut restored = Sim::restore(project, &sim.checkpoint(), sim.terminal.clone()).unwrap();
    restored.take_files_of(sim);
    *sim = restored;
    sim.command("resume", "").unwrap();
}

struct Twins {
    project: Project,
    folder: String,
    /// The second is the one that is restarted.
    sims: [Sim<Transcript>; 2],
    /// What is compared after each step.
    views: Vec<String>,
}

impl Twins {
    fn new(folder: &str, plists: impl Iterator<Item = String>) -> Option<Twins> {
        let project = Project::open(folder).ok()?;
        let sims = [simulate(&project).ok()?, simulate(&project).ok()?];
        let views = ["jobs", "job 1", "job 2", "job 3", "tags", "alarms", "net main"].map(str::to_owned).into_iter();
        let views = views.chain(plists.map(|plist| format!("data export {plist}"))).collect();
        Some(Twins { project, folder: folder.to_owned(), sims, views })
    }

    #[track_caller]
    fn both(&mut self, line: &str) {
        let [steady, restarted] = self.sims.each_mut().map(|sim| {
            let reply = sim.command(line, &self.folder).map(|reply| reply.text).map_err(|why| why.summary());
            (reply, std::mem::take(&mut *sim.terminal.0.lock().unwrap()))
        });
        assert_eq!(steady, restarted, "{line}, after beat {} in {}", self.sims[0].beats(), self.folder);
    }

    /// Of `choice`, one bit asks for a restart, and another for a checkpoint that is only built on.
    fn interrupt(&mut self, choice: u8) {
        if choice & 1 != 0 {
            restart(&mut self.sims[1], &self.project);
        }
        if choice & 2 != 0 {
            self.sims[1].checkpoint();
        }
    }

    fn run(&mut self, beats: u64) {
        self.sims.iter_mut().for_each(|sim| sim.run(beats).unwrap());
        self.views.clone().iter().for_each(|view| self.both(view));
    }

    /// Its commands and its beats, with a restart before each command and in each run of beats.
    fn play(&mut self, scenario: &str, beats_of_until: u64) {
        for line in scenario.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let beats = match line.split_once(' ').unwrap_or((line, "1")) {
                ("beat", count) => count.parse().unwrap_or(beats_of_until),
                ("until", _) => beats_of_until,
                ("expect" | "history" | "log" | "status", _) => continue,
                _ => 0,
            };
            self.interrupt(3);
            match beats {
                0 => self.both(line),
                1 => self.run(1),
                _ => [1, beats / 2, beats - 1 - beats / 2].into_iter().zip([2, 3, 0]).for_each(|(beats, then)| {
                    self.run(beats);
                    self.interrupt(then);
                }),
            }
        }
        self.run(3);
    }
}

fn plists_in<'a>(texts: impl Iterator<Item = &'a String>) -> impl Iterator<Item = String> {
    let names = texts.flat_map(|text| text.lines()).filter_map(|line| line.strip_prefix("PLIST ")?.split(' ').next());
    names.map(str::to_owned).collect::<std::collections::BTreeSet<String>>().into_iter()
}

#[test]
fn every_case_has_the_same_future_after_restarts() {
    let mut played = 0;
    for case in cases(&["basic", "beat", "casl", "fortran", "ic", "pearl", "plant", "replace"]) {
        // What a simulation has written in its memory is not there after a restart. `fortran::files` has these on a disk.
        if case.files.get("main.f").is_some_and(|source| source.contains("REWIND")) {
            continue;
        }
        let folder = case.unpack();
        if let Some(mut twins) = Twins::new(folder.path("").to_str().unwrap(), plists_in(case.files.values())) {
            twins.play(case.files.get("scenario").map_or("beat 8", String::as_str), 10);
            played += 1;
        }
    }
    assert!(played > 50, "{played}");
}

#[test]
fn so_has_the_reactor_with_its_loops_and_lags() {
    let folder = repository().join("samples/reactor");
    let mut twins = Twins::new(folder.to_str().unwrap(), ["REACTOR".to_owned()].into_iter()).unwrap();
    twins.play(&std::fs::read_to_string(folder.join("scenario")).unwrap(), 130);
}

const STEERING: [&str; 12] = [
    "",
    "",
    "",
    "hold 1",
    "continue 1",
    "continue 2",
    "step 1 --line",
    "stepon 1 Z",
    "divert 1 A",
    "break 1 Z",
    "force A 200",
    "set V.VAL 1",
];

fn with_program(source: &str) -> Folder {
    Folder::with(&[("plant.toml", &format!("modules = ['main.casl']{PLANT}")), ("main.casl", source)])
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_random_program_has_the_same_future_after_a_restart_at_any_beat(
        source in program(),
        steps in prop::collection::vec((prop::sample::select(&STEERING), 0..4_u8), 1..16),
    ) {
        let folder = with_program(&source);
        let mut twins = Twins::new(folder.path("").to_str().unwrap(), ["S".to_owned()].into_iter()).unwrap();
        for (command, choice) in steps {
            twins.both(command);
            twins.interrupt(choice);
            twins.run(1);
        }
    }

    #[test]
    fn a_damaged_checkpoint_with_a_good_checksum_is_refused_or_runs(
        source in program(),
        beats in 0..6_u64,
        damages in prop::collection::vec(any::<(Index, u8)>(), 24),
    ) {
        let project = with_program(&source).project();
        let mut sim = simulate(&project).unwrap();
        sim.run(beats).unwrap();
        let Image { state, parts } = sim.checkpoint();
        for (place, byte) in damages {
            let mut body = CHECKPOINT.open(&state).unwrap().to_vec();
            *place.get_mut(&mut body) = if byte % 4 == 0 { byte } else { byte % 8 };
            let image = Image { state: CHECKPOINT.seal(&body), parts: Arc::clone(&parts) };
            match Sim::restore(&project, &image, Transcript::default()) {
                Ok(mut sim) => {
                    ["resume", "jobs", "job 1", "tags", "alarms"].iter().for_each(|line| _ = sim.command(line, ""));
                    sim.run(3).unwrap();
                }
                Err(why) => prop_assert!(!why.summary().is_empty()),
            }
        }
    }
}

#[test]
fn a_checkpoint_in_which_a_task_owes_more_activations_than_any_can_is_refused() {
    // A cycle of 1 ms comes due once for each millisecond of the beat, and the first activation never ends.
    let source = cards(
        "INTEGER ID(8), T(8) | DATA T /1, 7*0/ | CALL TASKID('SLOW', 1, ID) | CALL CREATE(ID, M) |
        CALL CYCLAF(ID, T, T, M) | END | SUBROUTINE SLOW | CALL HOLD(1, M) | END",
    );
    let project =
        Folder::with(&[("main.f", &source), ("plant.toml", "heartbeat = '3s'\nmodules = ['main.f']")]).project();
    let mut sim = simulate(&project).unwrap();
    sim.run(2).unwrap();
    let Image { state, parts } = sim.checkpoint();
    let body = CHECKPOINT.open(&state).unwrap();
    // No overrun mark, and 1,000 owed.
    let places: Vec<_> = (0..body.len()).filter(|&at| body[at..].starts_with(&[0, 251, 0xE8, 3])).collect();
    let [at] = places[..] else { panic!("the count is at {places:?}") };
    let opens = |owed: u16| {
        let body = [&body[..at + 2], &owed.to_le_bytes(), &body[at + 4..]].concat();
        let image = Image { state: CHECKPOINT.seal(&body), parts: Arc::clone(&parts) };
        Sim::restore(&project, &image, Transcript::default()).is_ok()
    };
    assert_eq!([999, 1_000, 1_001, u16::MAX].map(opens), [true, true, false, false]);
}

#[test]
fn nothing_runs_or_moves_in_the_pause_and_commands_wait_for_its_end() {
    let source = "SEQUENCE MAIN\nSTART 2 IDLE\nSTART 3 IDLE\nCHECK DIVERT SAFE 'L\nOPENCK 'V\nDELAYS 4\nX1 = 1\nHOLD\nSAFE:\nCLOSE 'V\nHOLD\nENDSEQ\n\
                  SEQUENCE IDLE\n1: X1 = X1 + 1\nGOTO 1\nOUT:\nENDSEQ\n";
    let plant = "heartbeat = '1s'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n[tags]\nV = { kind = 'valve', travel = '3s' }\n\
                 W = { kind = 'valve' }\nL = { kind = 'analog', limits = [-1, 100], sim = { rate = { V = 1 } } }";
    let project = Folder::with(&[("main.casl", source), ("plant.toml", plant)]).project();
    let mut sim = simulate(&project).unwrap();
    sim.run(2).unwrap();
    let mut sim = Sim::restore(&project, &sim.checkpoint(), Transcript::default()).unwrap();
    let mut after = |beats: u64, line: &str| {
        sim.run(beats).unwrap();
        sim.command(line, "").map_or_else(|why| why.summary(), |reply| reply.text)
    };
    assert_has(&after(0, "continue 2"), "job 2 goes on at `resume`");
    ["hold 2", "divert 3 OUT", "start 4 IDLE", "set W.VAL 1", "force L.AL 1"]
        .iter()
        .for_each(|line| _ = after(1, line));
    let watched = "watch JOB(1).LABEL JOB(2).X1 JOB(3).STATE JOB(4).X1 V V.AL W L";
    let values =
        |text: String| text.split("   ").map(|part| part.rsplit(' ').next().unwrap()).collect::<Vec<_>>().join(" ");
    assert_eq!(values(after(20, watched)), "none 1 HELD 0 0 0 0 0.0");
    assert_eq!(
        after(0, "resume --dry-run"),
        "Outputs\n  W  0 -> 1\nnot resumed: that would put back 1 output, and continue jobs 1, 3, 4"
    );
    after(0, "release L.AL");
    after(0, "resume");
    // The valve has two of its three seconds left, and the check is still armed.
    assert_eq!(values(after(1, watched)), "none 1 FREE 1 0 0 0 0.0");
    assert_eq!(values(after(1, watched)), "none 1 FREE 2 1 0 1 0.0");
    after(0, "force L.AL 1");
    assert_eq!(after(1, "get JOB(1).LABEL"), "SAFE");
    assert_has(&after(0, "resume"), "nothing to resume");
}
