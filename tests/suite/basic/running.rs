//! Activities on the wall clock.

use super::numbered;
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has};

#[test]
fn a_logger_goes_on_after_a_kill_and_loses_no_line() {
    let source = "STRUCTURE ONE: NUMERIC | MESSAGE LINK OF ONE | PARACT METER | START LOGGER | N = N + 1 | SEND TO LINK FROM N |
        WAIT DELAY .01 | GOTO 50 | END PARACT | PARACT LOGGER | OPEN #1: NAME \"log\" | RECEIVE FROM LINK TO V | WRITE #1: V |
        GOTO 120 | END PARACT";
    let plant = "heartbeat = '5ms'\nmodules = ['main.bas']\nfiles = 'records'";
    let mut plant =
        Running::start(Folder::with(&[("main.bas", &numbered(10, source)), ("plant.toml", plant)]), ".", &[]);
    let logged = |plant: &Running| {
        let text = std::fs::read_to_string(plant.folder.path("records/log")).unwrap_or_default();
        text.lines().map(|line| line.parse().unwrap()).collect::<Vec<u32>>()
    };
    eventually("it logs", || logged(&plant).len() > 5);
    plant.run("hold 1").ok();
    eventually("it waits", || plant.run("jobs").ok().contains("a message on LINK"));
    plant.run("continue 1").ok();
    plant.folder.write("next/main.bas", numbered(10, &source.replace("N + 1", "N + 1000")));
    assert_has(&plant.run("load next/main.bas --at 50 --rehearse 20").ok(), "Rehearsal of 20 beats");

    plant.restart("KILL", &[]);
    plant.wait_for("JOB(2).STATE", "HELD");
    let before = logged(&plant).len();
    plant.run("resume").ok();
    eventually("it logs again", || logged(&plant).len() > before + 5);
    assert_eq!(plant.stop("TERM"), Some(0));
    let logged = logged(&plant);
    assert!(logged[0] == 1 && logged.windows(2).all(|pair| pair[1] <= pair[0] + 1), "{logged:?}");

    plant.start_again(&[]);
    assert_eq!(plant.run("get JOB(2).V").ok().trim().parse::<f64>().unwrap(), f64::from(logged[logged.len() - 1]));
    plant.folder.write("other/plant.toml", "modules = ['../main.bas']\nfiles = '..'");
    assert_has(&plant.run("load other/plant.toml").refused(), "a load cannot bring in the folder");
}
