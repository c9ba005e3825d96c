//! Tasks over a long time, and on the wall clock.

use super::module;
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has};

/// The heartbeat is no multiple of the period, nor is the period one that a binary fraction holds.
#[test]
fn a_cycle_does_not_drift_in_a_week() {
    let source =
        module("", "DCL n FIXED; tick: TASK; n := n + 1; END; main: TASK MAIN; ALL 1.1 SEC ACTIVATE tick; END;");
    let scenario = "beat 168h\nbeat\nexpect MAIN.N = 549819";
    let files =
        [("main.prl", &*source), ("plant.toml", "heartbeat = '7s'\nmodules = ['main.prl']"), ("scenario", scenario)];
    Folder::with(&files).run(&["sim", ".", "--script", "scenario"]).ok();
}

#[test]
fn a_schedule_and_an_open_file_go_on_after_a_kill() {
    let problem = "SPC disc DATION OUT ALL; DCL log DATION OUT ALPHIC FORWARD CREATED(disc), n FIXED;
        tick: TASK; n := n + 1; PUT n TO log BY F(9), SKIP; END;
        main: TASK MAIN; OPEN log BY IDF('log'); ALL 0.01 SEC ACTIVATE tick; END;";
    let (source, plant) = (module("disc: DISC('day');", problem), "heartbeat = '5ms'\nmodules = ['main.prl']");
    let mut plant = Running::start(Folder::with(&[("main.prl", &source), ("plant.toml", plant)]), ".", &[]);
    let logged = |plant: &Running| {
        let text = std::fs::read_to_string(plant.folder.path("files/day/log")).unwrap_or_default();
        text.lines().map(|line| line.trim().parse().unwrap()).collect::<Vec<u32>>()
    };
    eventually("it logs", || logged(&plant).len() > 5);
    assert_has(&plant.run("jobs").ok(), "every 10ms");
    plant.folder.write("next/main.prl", source.replace("n + 1", "n + 1000"));
    plant.run("load next/main.prl").ok();

    plant.restart("KILL", &[]);
    let before = logged(&plant).len();
    plant.run("resume").ok();
    eventually("it logs again, on the new code", || logged(&plant).len() > before + 5);
    assert_eq!(plant.stop("TERM"), Some(0));
    let logged = logged(&plant);
    assert_eq!((logged[0], logged[logged.len() - 1] - logged[logged.len() - 2]), (1, 1000));
}
