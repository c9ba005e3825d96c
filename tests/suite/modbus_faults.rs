//! Lines and devices that misbehave, each as one has elsewhere.

use std::time::Duration;

use crate::mock_device::{COILS, HOLDINGS, INPUTS, Mock, Plug};
use crate::modbus::{IDLE, on_rack, tcp_device};
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has};

const TWO_READS: &str = "A analog input = 'input:0'\nB analog input = 'input:2'";

fn serial_device(name: &str, settings: &str) -> String {
    format!("[devices.{name}]\ndriver = 'modbus-rtu'\nport = 'tty'\nscan = '10ms'\n{settings}\n")
}

fn over_serial(mock: &Mock, source: &str, settings: &str, tags: &str) -> (Running, Plug) {
    let plant = format!(
        "heartbeat = '5ms'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n{}{}",
        serial_device("rack", settings),
        on_rack(tags)
    );
    let folder = Folder::with(&[("main.casl", source), ("plant.toml", &plant)]);
    let plug = mock.on_serial(&folder.path("tty"));
    (Running::start(folder, ".", &[]), plug)
}

fn with_inputs() -> Mock {
    let mock = Mock::new(200);
    mock.state().areas[INPUTS][..3].copy_from_slice(&[11, 0, 22]);
    mock
}

/// A replugged adapter never came back, and a lost link kept showing old values.
#[test]
fn a_line_that_is_pulled_out_raises_one_alarm_and_comes_back() {
    let (mock, tags) = (with_inputs(), format!("{TWO_READS}\nV valve output = 'coil:0'\n"));
    let source = "SEQUENCE MAIN\nOPENCK 'V\nCHECK DIVERT BLIND 'A\nHOLD\nBLIND:\nHOLD\nENDSEQ\n";
    let (plant, plug) = over_serial(&mock, source, "timeout = '20s'", &tags);
    plant.wait_for("JOB(1).STATE", "HELD");
    drop(plug);
    plant.wait_for("JOB(1).LABEL", "BLIND");
    plant.assert_values(&[("A.STAT(1)", "1"), ("B.AL", "1")]);
    eventually("its readings age", || plant.json("get B.MT")["value"].as_f64() > Some(0.3));
    assert_has(&plant.run("tags B").ok(), "BAD; was 22.0");
    assert_has(&plant.run("io").ok(), "FAILED");

    mock.state().areas[COILS][0] = 0;
    let _plug = mock.on_serial(&plant.folder.path("tty"));
    eventually("its output is written again", || mock.state().areas[COILS][0] == 1);
    plant.wait_for("B.AL", "0");
    eventually("it is said", || plant.read("err").contains("the device rack is back"));
    let log = plant.read("err");
    let alarms: Vec<&str> = log
        .lines()
        .filter(|line| line.contains("ALARM") && !line.contains("job 1") && !line.contains("overrun"))
        .collect();
    assert!(matches!(alarms[..], [only] if only.contains("the device rack has failed")), "{log}");
}

/// A late reply was taken for the next request's.
#[test]
fn a_late_reply_is_never_taken_for_another() {
    let source = "SEQUENCE MAIN\n1: IF 'A.MVE = 22 OR 'B.MVE = 11\nX1 = 1\nEND\nGOTO 1\nENDSEQ\n";
    let mock = with_inputs();
    let (plant, _plug) = over_serial(&mock, source, "timeout = '200ms'", TWO_READS);
    mock.state().delay = Duration::from_millis(40);
    for late in [210, 300, 520] {
        mock.state().late_once = Some((0, Duration::from_millis(late)));
        eventually("it has been late", || mock.state().late_once.is_none());
        plant.await_scans("rack");
    }
    assert!(plant.json("io")["devices"][0]["errors"].as_u64() >= Some(3));
    plant.assert_values(&[("A", "11.0"), ("B", "22.0"), ("JOB(1).X1", "0")]);
}

#[test]
fn a_reply_with_another_unit_function_or_length_is_no_reply() {
    let spoilers: [fn(&mut Vec<u8>); 3] =
        [|reply| reply[0] = 9, |reply| reply[1] = 3, |reply| _ = reply.splice(2..3, [4, 0, 99])];
    let mock = with_inputs();
    let (plant, _plug) = over_serial(&mock, IDLE, "timeout = '100ms'", TWO_READS);
    for spoil in spoilers {
        plant.wait_for("A.AL", "0");
        mock.state().spoil = Some(spoil);
        plant.wait_for("A.AL", "1");
        plant.assert_values(&[("A", "11.0")]);
        mock.state().spoil = None;
    }
}

/// An adapter delivered frames in 16 ms bursts.
#[test]
fn a_reply_in_pieces_is_one_frame() {
    let mock = with_inputs();
    mock.state().pieces = Some((2, Duration::from_millis(16)));
    let (plant, _plug) = over_serial(&mock, IDLE, "timeout = '20s'", TWO_READS);
    plant.await_scans("rack");
    plant.assert_values(&[("B", "22.0")]);
    assert_eq!(plant.json("io")["devices"][0]["errors"], 0);
}

/// There was no silence between frames, and there were timeouts only at 4800 baud.
#[test]
fn silence_and_timeouts_follow_the_baud_rate() {
    let (mock, registers) = (with_inputs(), (0..125).map(|n| format!("R{n} analog input = 'input:{n}'\n")));
    // A reply that takes half a second, which is far over the timeout, and far under what 255 bytes take at this rate.
    mock.state().pieces = Some((64, Duration::from_millis(125)));
    let (plant, _plug) = over_serial(&mock, IDLE, "baud = 600\ntimeout = '10ms'", &registers.collect::<String>());
    eventually("it is read twice", || mock.state().silences.len() >= 2);
    plant.assert_values(&[("R2", "22.0"), ("R2.AL", "0")]);
    let silences = mock.state().silences.clone();
    assert!(silences.iter().all(|silence| silence.as_secs_f64() >= 3.5 * 11.0 / 600.0), "{silences:?}");
}

/// A two-wire adapter echoed each request.
#[test]
fn an_echo_is_recognised_and_can_be_allowed_for() {
    let mock = with_inputs();
    mock.state().echoes = true;
    let (plant, _plug) = over_serial(
        &mock,
        "SEQUENCE MAIN\nOPENCK 'V\nENDSEQ\n",
        "timeout = '200ms'",
        &format!("{TWO_READS}\nV valve output = 'coil:0'"),
    );
    plant.await_alarm("needs `echo = true`");
    assert!(mock.state().writes().is_empty());
    plant.folder.write("plant.toml", plant.read("plant.toml").replace("timeout", "echo = true\ntimeout"));
    plant.run("load plant.toml").ok();
    plant.wait_for("JOB(1).STATE", "FREE");
    plant.assert_values(&[("B", "22.0")]);
    mock.state().echoes = false;
    plant.await_alarm("did not come back");
}

/// One dead device stalled the others.
#[test]
fn a_dead_device_and_a_slow_one_hold_up_neither_the_beat_nor_a_healthy_one() {
    let (shared, slow, folder) = (with_inputs(), with_inputs(), Folder::with(&[("main.casl", IDLE)]));
    shared.state().dead_units = vec![2];
    let (_line, (_plug, address)) = (shared.on_serial(&folder.path("tty")), slow.on_tcp());
    let tag =
        |device: &str| on_rack(&format!("{device} analog input = 'input:0'")).replace("'rack'", &format!("'{device}'"));
    let devices = [
        serial_device("rack", "timeout = '20s'"),
        serial_device("dead", "unit = 2\ntimeout = '50ms'"),
        tcp_device("slow", &address),
    ];
    let tags: String = ["rack", "dead", "slow"].map(tag).concat();
    folder.write(
        "plant.toml",
        format!("heartbeat = '5ms'\nmodules = ['main.casl']\n{}timeout = '1h'\n{tags}", devices.concat()),
    );
    let plant = Running::start(folder, ".", &[]);
    plant.await_alarm("the device dead has failed: no reply from unit 2");

    // From here the slow one does not answer within this test, so whatever waited for it would wait for ever.
    slow.state().delay = Duration::from_secs(3_600);
    let asked = slow.state().requests.len();
    eventually("it is asked again", || slow.state().requests.len() >= asked);
    let beats = plant.json("status")["beats"].as_u64();
    shared.state().areas[INPUTS][0] = 33;
    plant.wait_for("rack", "33.0");
    eventually("the dead one gets few turns", || {
        let requests = &shared.state().requests;
        requests.iter().filter(|request| request[0] == 2).count() * 10 < requests.len()
    });
    assert!(plant.json("status")["beats"].as_u64() > beats);
    shared.state().dead_units.clear();
    plant.wait_for("dead", "33.0");
}

#[test]
fn writes_go_ahead_of_polls_and_never_starve_them() {
    let (mock, inputs) = (with_inputs(), (0..40).map(|n| format!("R{n} analog input = 'input:{}'\n", 2 * n)));
    mock.state().delay = Duration::from_millis(10);
    let source = "SEQUENCE MAIN\n1: X1 = X1 + 1\nSET 'OUT.VAL = X1\nGOTO 1\nENDSEQ\n";
    let (plant, _plug) = over_serial(
        &mock,
        source,
        "timeout = '20s'",
        &format!("{}OUT analog output = 'holding:0'", inputs.collect::<String>()),
    );
    eventually("a write comes in the middle of a scan", || {
        mock.state()
            .requests
            .array_windows()
            .any(|[before, write, after]| write[1] == 6 && (before[1], after[1], after[2]) == (4, 4, before[2] + 2))
    });
    mock.state().areas[INPUTS][78] = 5;
    plant.wait_for("R39", "5.0");
}

#[test]
fn a_device_that_answers_only_writes_or_only_reads_has_failed() {
    let (mock, source) = (with_inputs(), "SEQUENCE MAIN\n1: X1 = X1 + 1\nSET 'OUT.VAL = X1\nGOTO 1\nENDSEQ\n");
    let (plant, _plug) =
        over_serial(&mock, source, "timeout = '200ms'", "A analog input = 'input:0'\nOUT analog output = 'holding:0'");
    for (function, doing) in [(4, "(reading input:0)"), (6, "(writing OUT)")] {
        mock.state().dead_function = Some(function);
        eventually(doing, || plant.read("err").contains(doing));
    }
}

#[test]
fn a_loop_takes_over_an_output_that_was_away_where_it_finds_it() {
    let (mock, controller) = (with_inputs(), "[tags.TIC]\nkind = 'loop'\noutput = 'TV'\nauto = true");
    Some(mock.state()).into_iter().for_each(|mut state| (state.dead_units, state.areas[HOLDINGS][0]) = (vec![1], 40));
    let (plant, _plug) =
        over_serial(&mock, IDLE, &format!("timeout = '200ms'\n{controller}"), "TV analog output = 'holding:0'");
    plant.await_alarm("has failed");
    mock.state().dead_units.clear();
    plant.wait_for("TIC.VAL", "40.0");
    plant.await_scans("rack");
    assert_eq!(mock.state().areas[HOLDINGS][0], 40);
}
