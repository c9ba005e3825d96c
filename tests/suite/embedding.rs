//! The crate inside another program.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has, repository};

#[test]
fn a_program_can_simulate_a_plant() {
    let folder = Folder::with(&[("main.casl", "SEQUENCE MAIN\nTEXT \"hello\"\nWRITE 1 \"there\"\nENDSEQ\n")]);
    let mut plant = tactus::Simulation::open(folder.path("main.casl")).unwrap();
    plant.run(2).unwrap();
    assert_eq!((plant.take_text(), plant.take_text()), ("hello".to_owned(), String::new()));
    assert_eq!(plant.take_messages(), ["2000-01-01 00:00:00.000  write 1  job 1: there"]);
    assert_eq!(plant.command("hold 1").unwrap_err().to_string(), "error: job 1 is FREE");
}

/// `cargo test` builds the example, unless it is told to build only this suite.
#[test]
fn the_example_s_driver_has_all_the_guarantees_of_a_device() {
    let sump = repository().join("examples/sump");
    let folder = Folder::with(&[("board/coil0", "1\n"), ("board/input0", "500\n")]);
    let mut plant = Running::start(folder, sump.to_str().unwrap(), &[]);
    plant.await_alarm("this program has no driver for it");
    plant.stop("KILL");

    std::fs::remove_file(plant.folder.path("state/address")).unwrap();
    let mut example = Command::new(Path::new(env!("CARGO_BIN_EXE_tactus")).with_file_name("examples/sump"));
    example.arg("run").arg(sump).args(["--state", "state", "--listen", "127.0.0.1:0", "--cold"]);
    plant.child = example.current_dir(plant.folder.path("")).stderr(Stdio::null()).spawn().unwrap();
    eventually("it listens", || plant.folder.path("state/address").exists());
    let set = |level: &str| {
        plant.folder.write("board/new", level);
        std::fs::rename(plant.folder.path("board/new"), plant.folder.path("board/input0")).unwrap();
    };
    let await_pump = |wanted: &str| eventually(wanted, || plant.read("board/coil0") == wanted);
    // An output is read, and not pulsed.
    eventually("it is read", || plant.command("get PUMP").1["text"] == "1");
    assert_eq!(plant.read("board/coil0"), "1\n");
    set("100");
    await_pump("0\n");
    set("900");
    await_pump("1\n");

    set("broken");
    plant.await_alarm("invalid digit");
    assert_eq!(plant.command("get LT-1.STAT(1)").1["text"], "1");
    set("950");
    eventually("it is back", || plant.command("get LT-1").1["text"] == "95.0");
    await_pump("1\n");
    assert_has(plant.command("io").1["text"].as_str().unwrap(), "good");
    assert_eq!((plant.stop("TERM"), plant.read("board/coil0")), (Some(0), "0\n".to_owned()));
}
