//! Files on the disk, and in a simulation's memory.

use super::cards;
use crate::cases::cases;
use crate::checkpoints::restart;
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has, simulate};

/// Each is run with files that are written, and with files that are only pretended to be. Gives the former's folder.
fn run(statements: &str, files: &[(&str, &str)], printed: &str) -> Folder {
    let folder = Folder::with(files);
    folder.write("main.f", cards(statements));
    folder.write("plant.toml", "modules = ['main.f']\nfiles = '.'");
    for path in [".", "main.f"] {
        assert!(files.iter().all(|(name, text)| std::fs::read_to_string(folder.path(name)).unwrap() == *text));
        assert_eq!(folder.run(&["sim", path]).ok().split_whitespace().collect::<Vec<&str>>().join(" "), printed);
    }
    folder
}

#[test]
fn a_long_file_is_read_backwards_and_cut_where_it_is_written() {
    let lines: String = (1..=30_000).map(|n| format!("{n}\r\n")).collect();
    let program = "OPEN (1, FILE='a', ACCESS='APPEND') | DO 10 I = 1, 15000 | 10 BACKSPACE 1 | READ (1, *) J |
        WRITE (1, '(A)') '0' | REWIND 1 | 20 READ (1, *, END=30) K | N = N + 1 | GO TO 20 | 30 PRINT *, J, K, N | END";
    let folder = run(program, &[("a", &lines)], "15001 0 15002");
    assert!(std::fs::read_to_string(folder.path("a")).unwrap().ends_with("15000\r\n15001\r\n0\n"));
}

#[test]
fn records_are_lines_and_scratch_files_go() {
    let program = "CHARACTER*3 C | OPEN (1, FILE='d', ACCESS='DIRECT', FORM='FORMATTED', RECL=3) |
        WRITE (1, '(A)', REC=4) 'é' | WRITE (1, '(I2)', REC=1) 1 | READ (1, '(A)', REC=2) C | WRITE (2) 258, 'A' |
        OPEN (3, STATUS='SCRATCH') | WRITE (3, *) 1 | OPEN (4, FILE='t', ACCESS='APPEND') | WRITE (4, '(A)') C | PRINT *, C | END";
    let folder = run(program, &[("d", "old\ntwo\n"), ("t", "no end")], "two");
    let read = |name: &str| std::fs::read_to_string(folder.path(name)).unwrap();
    assert_eq!([read("d"), read("fort.2"), read("t")], [" 1 \ntwo\n   \né \n", "0201000041\n", "no end\ntwo\n"]);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 5);
}

#[test]
fn a_long_list_goes_on_in_the_next_beat() {
    let folder = Folder::with(&[
        (
            "main.f",
            &cards(
                "INTEGER K(40000) | DATA K /40000*7/ | WRITE (1, '(9I2)') K | REWIND 1 | READ (1, *) K | PRINT *, K(40000) | END",
            ),
        ),
        ("plant.toml", "modules = ['main.f']\nphase_budget = 1000"),
    ]);
    assert_eq!(folder.run(&["sim", ".", "--beats", "50"]).ok(), "");
    assert_eq!(folder.run(&["sim", "."]).ok().trim(), "7");
}

#[test]
fn units_stand_where_they_stood_after_a_restart_in_every_beat() {
    let with_files = cases(&["fortran"]).into_iter().filter(|case| case.files.values().any(|it| it.contains("REWIND")));
    let played = with_files.inspect(|case| {
        let folder = case.unpack();
        let project = folder.project();
        let mut sim = simulate(&project).unwrap();
        for _ in 0..60 {
            restart(&mut sim, &project);
            sim.keep_files_in(folder.path("files"));
            sim.run(1).unwrap();
        }
        assert_eq!(*sim.terminal.0.lock().unwrap(), case.files["stdout"]);
    });
    assert_eq!(played.count(), 2);
}

#[test]
fn a_logger_goes_on_after_a_kill_and_loses_no_line() {
    let source = "INTEGER ID(8), T(8) | DATA T /10, 7*0/ | OPEN (1, FILE='log') | CALL TASKID('LOGGER', 1, ID) |
        CALL CREATE(ID, M) | CALL CYCL(ID, T, M) | END | SUBROUTINE LOGGER | SAVE N | N = N + 1 | WRITE (1, *) N | END";
    let files = [("main.f", &*cards(source)), ("plant.toml", "heartbeat = '5ms'\nmodules = ['main.f']")];
    let mut plant = Running::start(Folder::with(&files), ".", &[]);
    let logged = |plant: &Running| {
        let text = std::fs::read_to_string(plant.folder.path("files/log")).unwrap_or_default();
        text.split_whitespace().map(|line| line.parse().unwrap()).collect::<Vec<u32>>()
    };
    eventually("it logs", || logged(&plant).len() > 5);
    let deep = format!("X = {}1{} | END", "MAX(1, 1 + ".repeat(74), ")".repeat(74));
    plant
        .folder
        .write("deep.f", cards(&format!("SUBROUTINE DEEP | Y = {}1{} | {deep}", "(".repeat(149), ")".repeat(149))));
    assert_has(&plant.run("load deep.f").ok(), "DEEP");

    plant.restart("KILL", &[]);
    plant.wait_for("JOB(2).STATE", "HELD");
    let before = plant.run("get LOGGER.N").ok().trim().parse::<u32>().unwrap();
    plant.run("resume").ok();
    eventually("it logs again", || logged(&plant).last().is_some_and(|&last| last > before + 5));
    assert_eq!(plant.stop("TERM"), Some(0));
    let logged = logged(&plant);
    assert!(logged[0] == 1 && logged.windows(2).all(|pair| pair[1] <= pair[0] + 1), "{logged:?}");
}
