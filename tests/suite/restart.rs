//! A live controller that is stopped or killed, and started again.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::mock_device::{COILS, HOLDINGS, INPUTS, Mock};
use crate::modbus::{on_rack, tcp_device};
use crate::running::{COUNTER, Running, eventually};
use crate::support::{Folder, assert_has};

/// Two modules, whose code and data all bear the number of the generation that they are to be.
fn write_generation(folder: &Folder, stamp: u64) {
    let main = format!(
        "PLISTDEF\nPLIST R = INT STAMP, COUNT\nPLIST OTHER = INT MARK\nDATA\nR(1) = {stamp}\nSEQNUM\nTHEIRS\n\
         SEQUENCE MAIN\nTOP:\nX1 = X1 + 1\nCALL OURS\nCALL THEIRS\n\
         IF X2 # X3 OR STAMP # X2 OR MARK # X2 THEN\nX4 = {stamp}\nEND\nGOTO TOP\nENDSEQ\nSEQUENCE OURS\nX2 = {stamp}\nENDSEQ\n"
    );
    folder.write("main.casl", main);
    let other =
        format!("PLISTDEF\nPLIST OTHER = INT MARK\nDATA\nOTHER(1) = {stamp}\nSEQUENCE THEIRS\nX3 = {stamp}\nENDSEQ\n");
    folder.write("other.casl", other);
}

#[test]
fn two_hundred_kills_lose_no_acknowledged_change_and_leave_no_half_of_a_load() {
    let plant = "heartbeat = '2ms'\ncheckpoint = '10ms'\nrestart = 'resume'\nmodules = ['main.casl', 'other.casl']\nstart = ['1 MAIN']";
    let folder = Folder::with(&[("plant.toml", plant)]);
    write_generation(&folder, 1);
    let (mut plant, mut random) = (Running::start(folder, ".", &[]), TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let (generation, count) = (AtomicU64::new(1), AtomicU64::new(0));
    for kill in 0..200 {
        // Each goes on until its request is cut off, so at most one of its changes is unacknowledged.
        let keep_on = |acknowledged: &AtomicU64, command: &dyn Fn(u64) -> String| {
            while let Some((status, reply)) = plant.try_command(&command(acknowledged.load(SeqCst) + 1)) {
                assert_eq!((status, &reply["stored"]), (200, &true.into()), "{reply}");
                acknowledged.fetch_add(1, SeqCst);
            }
        };
        let load = |stamp: u64| {
            write_generation(&plant.folder, stamp);
            "load main.casl other.casl --at TOP".to_owned()
        };
        std::thread::scope(|scope| {
            scope.spawn(|| keep_on(&generation, &load));
            scope.spawn(|| keep_on(&count, &|next| format!("set R.COUNT {next}")));
            // However busy the machine is, some changes get through.
            eventually("a change of each kind is made", || generation.load(SeqCst) > 1 && count.load(SeqCst) > 0);
            std::thread::sleep(Duration::from_micros(random.next_u64() % 30_000));
            plant.signal("KILL");
        });
        if kill % 10 == 0 {
            plant.kill_while_starting(Duration::from_micros(random.next_u64() % 30_000));
        }
        plant.start_again(&[]);

        let values = plant.command("watch R.STAMP OTHER.MARK R.COUNT JOB(1).X4").1["values"].take();
        let [stamp, mark, counted, mixed] =
            ["R.STAMP", "OTHER.MARK", "R.COUNT", "JOB(1).X4"].map(|name| values[name].as_u64().unwrap());
        assert!(matches!(stamp.checked_sub(generation.swap(stamp, SeqCst)), Some(0 | 1)), "a load is lost");
        assert!(matches!(counted.checked_sub(count.swap(counted, SeqCst)), Some(0 | 1)), "a command is lost");
        assert_eq!((mark, mixed, plant.command("status").1["generation"].as_u64()), (stamp, 0, Some(stamp)));
        let audited =
            |text: &str| plant.command(&format!("log {text} --kind command --last 1")).1["entries"][0]["new"].take();
        assert!(counted == 0 || audited("COUNT").as_str() == Some(&counted.to_string()));
        assert!(stamp == 1 || audited("load").as_str().unwrap().starts_with(&format!("generation {stamp};")));
    }
    assert!(!plant.run("log damaged").ok().contains("DAMAGED"));
}

/// Elsewhere, a batch did not resume; another resumed with its heater off.
#[test]
fn a_batch_comes_back_held_and_resumes_with_its_outputs_and_its_timers() {
    let source = "SEQUENCE MAIN\nSTART 2 PARKED\nCALL HEAT(7)\nENDSEQ\nSEQUENCE PARKED\nHOLD\nENDSEQ\n\
                  SEQUENCE HEAT(INT LOT)\nOPENCK 'HEATER\nSET 'TV.VAL = 40\nCHECK DIVERT X 'HEATER\nTIMEOUT X 7200\nDELAYM 60\nX:\nENDSEQ\n"
        .replace("CALL HEAT(7)\n", "CALL HEAT(7)\nX:\n");
    let tags =
        "HEATER digital output = 'coil:0'\nVENT valve output = 'coil:1'\nTV analog output = 'holding:0'; safe = 0";
    for (signal, how) in [("TERM", "when the controller was stopped"), ("KILL", "while the plant ran")] {
        let mock = Mock::new(8);
        let (_plug, address) = mock.on_tcp();
        let device =
            format!("{}timeout = '20s'\nwatchdog = 'coil:7'\nwatchdog_period = '10ms'\n", tcp_device("rack", &address));
        let mut plant = Running::of(&source, &(device + &on_rack(tags)));
        plant.wait_for("JOB(1).STATE", "DELAYED");
        plant.run("force VENT.VAL 1").ok();
        plant.stop(signal);
        // Its watchdog, or the stop, has made the device safe.
        mock.state().areas.iter_mut().for_each(|area| area.fill(0));

        plant.start_again(&[]);
        mock.state().requests.clear();
        let job = plant.json("job 1");
        plant.await_scans("rack");
        plant.assert_values(&[("JOB(1).STATE", "HELD"), ("JOB(1).LOT", "7"), ("HEATER.OPN", "0"), ("HEATER.AL", "0")]);
        assert_eq!(plant.json("job 1"), job, "its timers stand still");
        for wanted in ["warm restart on generation 1: the checkpoint is ", "s old", how, "HELD: job 1."] {
            assert_has(&plant.run("alarms").ok(), wanted);
        }
        assert_has(&plant.run("resume --dry-run").ok(), "  HEATER  0 -> 1\n  TV  0.0 -> 40.0\n  VENT  0 -> 1\n");
        assert_eq!(mock.state().writes(), [[0; 4]; 0]);

        plant.run("resume").ok();
        eventually("the outputs are back", || {
            let areas = &mock.state().areas;
            (&areas[COILS][..2], areas[HOLDINGS][0]) == (&[1, 1][..], 40)
        });
        plant.await_scans("rack");
        plant.assert_values(&[("JOB(1).STATE", "DELAYED"), ("JOB(1).SEQUENCE", "HEAT"), ("JOB(2).STATE", "HELD")]);
        assert!(mock.state().writes().iter().any(|write| write[2] == 7), "the watchdog runs again");
    }
}

#[test]
fn a_paused_plant_that_crashes_again_still_knows_who_was_running() {
    let mut plant = Running::of(COUNTER, "");
    plant.run("start 2 MAIN").ok();
    plant.restart("KILL", &[]);
    let taken =
        |plant: &Running| plant.run("log warm --last 1").ok().split("taken at").nth(1).unwrap()[..25].to_owned();
    let first = taken(&plant);
    plant.run("hold 2").ok();
    plant.restart("KILL", &[]);
    assert_eq!(taken(&plant), first);
    assert_eq!(plant.json("resume")["jobs"], serde_json::json!([1]));
}

/// Elsewhere, a changed program discarded all retained values.
#[test]
fn files_that_differ_or_are_broken_cost_no_value() {
    let mut plant = Running::of(COUNTER, "restart = 'resume'");
    plant.run("set S.NOTE kept").ok();
    plant.restart("TERM", &[]);
    assert!(!plant.run("alarms").ok().contains("differ"));

    let good = plant.read("plant.toml");
    plant.folder.write("plant.toml", "heartbeat = ");
    plant.restart("KILL", &[]);
    assert_has(
        &plant.run("alarms").ok(),
        "the files on disk differ from generation 1, which is running, and cannot be used",
    );
    assert_eq!(
        (plant.json("status")["heartbeat_ms"].as_u64(), plant.run("get JOB(1).STATE").ok()),
        (Some(5), "HELD\n".into())
    );

    plant.folder.write("plant.toml", good.replace("5ms", "4ms"));
    plant.folder.write("main.casl", COUNTER.replace("INT N, MESS NOTE", "NUM EXTRA, MESS NOTE, INT N"));
    plant.restart("KILL", &[]);
    assert_has(&plant.run("alarms").ok(), "which is running: main.casl. `diff FILE`");
    assert_eq!(plant.json("status")["heartbeat_ms"], 4);
    assert_has(&plant.run("alarms").ok(), "the heartbeat is now 4ms");
    plant.run("get S.EXTRA").refused();
    plant.run("load main.casl").ok();
    plant.assert_values(&[("S.NOTE", "kept"), ("S.EXTRA", "0.0")]);
}

#[test]
fn a_cold_start_begins_afresh_and_keeps_the_records() {
    let mut plant = Running::of(COUNTER, "");
    plant.folder.write("main.casl", COUNTER.replace("N + 1", "N + 2"));
    ["set S.NOTE before", "load main.casl", "user add ann viewer --no-password"]
        .iter()
        .for_each(|line| _ = plant.run(line).ok());
    let first = plant.json("history")["history"][0]["sources"][1]["sha256"].take();
    plant.restart("TERM", &["--cold"]);
    plant.assert_values(&[("S.NOTE", ""), ("JOB(1).STATE", "ACTIVE")]);
    let generations = plant.json("history")["history"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["generation"].to_string())
        .collect::<String>();
    assert_eq!(generations, "121");
    assert_has(&plant.run("log").ok(), "tester: set S.NOTE before");
    assert_has(&plant.run("user list").ok(), "ann");
    assert_eq!(plant.run(&format!("source --sha256 {:.8}", first.as_str().unwrap())).ok(), COUNTER);
    assert_has(&plant.run("rollback").refused(), "nothing to roll back");
}

#[test]
fn a_trial_is_rolled_back_unless_it_was_confirmed_and_a_waiting_load_still_waits() {
    let source = |dose: u32| {
        format!("PLISTDEF\nPLIST R = INT DOSE\nDATA\nR(1) = {dose}\nSEQUENCE MAIN\nHOLD\nTOP:\nHOLD\nENDSEQ\n")
    };
    let mut plant = Running::of(&source(1).replace("MAIN\nHOLD\n", "MAIN\nHOLD\nPAUSE\n"), "restart = 'resume'");
    plant.wait_for("JOB(1).STATE", "HELD");
    for (dose, lines, after) in
        [(2, &["--trial 1h"][..], "1"), (3, &["--trial 1h", "confirm"], "3"), (4, &["--when 1:TOP"], "3")]
    {
        plant.folder.write("main.casl", source(dose));
        plant.run(&format!("load main.casl --only data {}", lines[0])).ok();
        lines[1..].iter().for_each(|line| _ = plant.run(line).ok());
        plant.restart("KILL", &[]);
        plant.assert_values(&[("R.DOSE", after)]);
    }
    assert_has(
        &plant.run("alarms").ok(),
        "the trial of generation 2 is rolled back: it was not confirmed before the restart",
    );
    plant.run("continue 1").ok();
    plant.wait_for("R.DOSE", "4");
    plant.restart("KILL", &[]);
    plant.wait_for("R.DOSE", "4");
    plant.run("rollback").ok();
    plant.assert_values(&[("R.DOSE", "3")]);
}

/// Elsewhere, alarm acknowledgements were lost.
#[test]
fn acknowledgements_survive_restarts_and_loads() {
    let mock = Mock::new(8);
    mock.state().areas[INPUTS][0] = 500;
    mock.state().dead_units = vec![2, 3];
    let (_plug, address) = mock.on_tcp();
    let other = |unit: u8| {
        let (plug, address) = mock.on_tcp();
        let tag = format!("[tags.D{unit}]\nkind = 'digital'\ndevice = 'unit{unit}'\ninput = 'discrete:0'\n");
        (plug, format!("{}unit = {unit}\ntimeout = '300ms'\n{tag}", tcp_device(&format!("unit{unit}"), &address)))
    };
    let [(_two, two), (_three, three)] = [2, 3].map(other);
    let rack = format!(
        "{}timeout = '20s'\n{}",
        tcp_device("rack", &address),
        on_rack("T analog input = 'input:0'; limits = [0, 100]")
    );
    let mut plant = Running::of(COUNTER, &format!("{rack}{two}{three}"));
    ["T is high", "unit2 has failed", "unit3 has failed"].iter().for_each(|text| plant.await_alarm(text));
    plant.run("ack").ok();
    let acknowledged = |plant: &Running| plant.run("alarms").ok().matches("active, acknowledged").count();

    plant.stop("KILL");
    mock.state().dead_units = vec![2];
    plant.start_again(&[]);
    eventually("the alarm whose cause has gone is gone", || !plant.run("alarms").ok().contains("unit3"));
    assert_eq!(acknowledged(&plant), 2);
    plant.folder.write("main.casl", COUNTER.replace("N + 1", "N + 2"));
    ["resume", "load main.casl"].iter().for_each(|line| _ = plant.run(line).ok());
    plant.await_scans("rack");
    assert_eq!(acknowledged(&plant), 2);
}

#[test]
fn a_question_and_the_place_in_a_stream_come_back() {
    let source = "SEQUENCE MAIN\nLOCAL INT A, B, C\nDEVIN 2\nREAD A\nDEVIN 0\nTEXT \"Lot? \"\nREAD B\nDEVIN 2\nREAD C\nHOLD\nENDSEQ\n";
    let plant = "heartbeat = '5ms'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n[streams]\n2 = { file = 'doses' }";
    let mut plant =
        Running::start(Folder::with(&[("main.casl", source), ("plant.toml", plant), ("doses", "10\n20\n")]), ".", &[]);
    eventually("it asks", || plant.run("jobs").ok().contains("Lot?"));
    plant.restart("TERM", &[]);
    plant.run("resume").ok();
    assert_has(&plant.run("jobs").ok(), "Lot?");
    plant.run("answer 1 5").ok();
    plant.wait_for("JOB(1).C", "20");
}

#[test]
fn a_simulated_run_is_never_resumed_on_real_devices() {
    let plant = format!(
        "modules = ['main.casl']\n{}{}",
        tcp_device("rack", "127.0.0.1:9"),
        on_rack("V valve output = 'coil:0'")
    );
    let mut plant =
        Running::start(Folder::with(&[("main.casl", COUNTER), ("plant.toml", &plant)]), ".", &["--simulate"]);
    plant.stop("TERM");
    assert_has(&plant.run("run . --state state --listen 0").refused(), "holds a run on simulated devices");
}

#[test]
fn a_library_that_has_gone_is_an_alarm_and_leaves_the_resume_to_an_operator() {
    let folder = Folder::with(&[("main.casl", COUNTER)]);
    folder.build_library("own", "int own(void *x) { return 0; }");
    folder
        .write("plant.toml", "restart = 'resume'\nmodules = ['main.casl']\nprocedures.own = { library = './own.so' }");
    let mut plant = Running::start(folder, ".", &[]);
    std::fs::remove_file(plant.folder.path("own.so")).unwrap();
    plant.restart("TERM", &[]);
    assert_has(&plant.run("alarms").ok(), "cannot bind the procedure OWN");
    assert_eq!(plant.json("status")["paused"], true);
}

#[test]
fn a_valve_that_was_opened_after_the_checkpoint_is_listed_and_shut_and_a_lost_job_is_pointed_out() {
    let mock = Mock::new(8);
    let (_plug, address) = mock.on_tcp();
    let tags = on_rack("A valve output = 'coil:0'\nB valve output = 'coil:1'");
    let mut plant = Running::of(
        "SEQUENCE MAIN\nOPEN 'A\nDELAYM 60\nENDSEQ\n",
        &format!("{}timeout = '20s'\n{tags}", tcp_device("rack", &address)),
    );
    eventually("A is open", || mock.state().areas[COILS][0] == 1);
    plant.stop("TERM");
    mock.state().areas[COILS][..2].copy_from_slice(&[0, 1]);
    plant.start_again(&[]);
    plant.await_scans("rack");
    plant.run("kill 1").ok();
    assert_has(&plant.run("resume").ok(), "  A  0 -> 1\n  B  1 -> 0\nTake care\n  1 job that ran will not go on");
    eventually("they are as they were", || mock.state().areas[COILS][..2] == [1, 0]);
}

#[test]
fn a_trial_that_leaves_a_job_held_keeps_its_live_tag_and_leaves_the_resume_to_an_operator() {
    let mut plant = Running::of("SEQUENCE MAIN\nENDSEQ\n", "restart = 'resume'\n");
    plant.folder.write("new/plant.toml", plant.read("plant.toml") + "[tags]\nV = { kind = 'valve' }");
    plant.folder.write("new/main.casl", "SEQUENCE MAIN\nDELAYM 60\nENDSEQ\n");
    ["load new/plant.toml --trial 1h", "set V.VAL 1", "start 2 MAIN"].iter().for_each(|line| _ = plant.run(line).ok());
    plant.restart("KILL", &[]);
    assert_has(&plant.run("alarms").ok(), "which this time is left to an operator");
    plant.assert_values(&[("V.VAL", "1"), ("JOB(2).STATE", "HELD")]);
}

#[test]
fn a_load_that_rewires_a_live_output_says_so() {
    let mock = Mock::new(8);
    let (_plug, address) = mock.on_tcp();
    let plant = Running::of(COUNTER, &(tcp_device("rack", &address) + &on_rack("A valve output = 'coil:0'")));
    plant.folder.write("plant.toml", plant.read("plant.toml").replace("coil:0", "coil:1"));
    assert!(!plant.run("load plant.toml --dry-run").ok().contains("Take care"));
    plant.run("set A.VAL 1").ok();
    assert_has(&plant.run("load plant.toml --dry-run").ok(), "A is wired anew while its output is 1");
}
