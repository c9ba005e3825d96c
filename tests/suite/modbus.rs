//! Devices that behave: points, formats, outputs, loads and streams.

use std::io::{Read, Write};

use crate::mock_device::{COILS, DISCRETES, HOLDINGS, INPUTS, Mock, Plug, pseudo_terminal};
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has};

pub const IDLE: &str = "SEQUENCE MAIN\nENDSEQ\n";

/// Each line of `tags` is a name, a kind and further settings, for a tag on the device `rack`.
pub fn on_rack(tags: &str) -> String {
    let tag = |line: &str| {
        let [name, kind, settings] = line.trim().splitn(3, ' ').collect::<Vec<&str>>()[..] else { panic!("{line}") };
        format!("[tags.{name}]\nkind = '{kind}'\ndevice = 'rack'\n{}\n", settings.replace("; ", "\n"))
    };
    tags.lines().filter(|line| !line.trim().is_empty()).map(tag).collect()
}

pub fn tcp_device(name: &str, address: &str) -> String {
    format!("[devices.{name}]\ndriver = 'modbus-tcp'\naddress = '{address}'\nscan = '10ms'\n")
}

fn over_tcp(mock: &Mock, source: &str, settings: &str, tags: &str) -> (Running, Plug) {
    let (plug, address) = mock.on_tcp();
    (
        Running::of(source, &format!("{}timeout = '20s'\n{settings}\n{}", tcp_device("rack", &address), on_rack(tags))),
        plug,
    )
}

impl Running {
    /// Until a device has been scanned a few times more.
    pub fn await_scans(&self, device: &str) {
        let scans = || self.command(&format!("io {device}")).1["devices"][0]["scans"].as_u64().unwrap();
        let first = scans();
        eventually("it is scanned", || scans() >= first + 4);
    }

    #[track_caller]
    pub fn await_alarm(&self, text: &str) {
        eventually(&format!("an alarm says {text:?}"), || self.run("alarms").ok().contains(text));
    }

    #[track_caller]
    pub fn assert_values(&self, wanted: &[(&str, &str)]) {
        wanted
            .iter()
            .for_each(|(name, value)| assert_eq!(self.command(&format!("get {name}")).1["text"], *value, "{name}"));
    }
}

/// Elsewhere, an upgrade changed the byte order of floats.
#[test]
fn every_format_and_order_against_fixed_bytes() {
    let forms: [(&str, &str, [u16; 2], &str); 10] = [
        ("f32", "ABCD", [0x42F6, 0xE979], "123.456"),
        ("f32", "BADC", [0xF642, 0x79E9], "123.456"),
        ("f32", "CDAB", [0xE979, 0x42F6], "123.456"),
        ("f32", "DCBA", [0x79E9, 0xF642], "123.456"),
        ("u32", "ABCD", [0x0001, 0x0203], "66051.0"),
        ("u32", "DCBA", [0x0302, 0x0100], "66051.0"),
        ("i32", "CDAB", [0xFDFD, 0xFFFE], "-66051.0"),
        ("i16", "AB", [0xFFFE, 0], "-2.0"),
        ("u16", "AB", [0xFFFE, 0], "65534.0"),
        ("u16", "BA", [0x0201, 0], "258.0"),
    ];
    let (mock, mut tags) = (Mock::new(20), String::new());
    for (n, (format, order, words, _)) in forms.iter().enumerate() {
        mock.state().areas[INPUTS][2 * n..2 * n + 2].copy_from_slice(words);
        let rest = format!("{}'; format = '{format}'; order = '{order}'", 2 * n);
        tags += &format!("I{n} analog input = 'input:{rest}\nO{n} analog output = 'holding:{rest}\n");
    }
    let (plant, _plug) = over_tcp(&mock, IDLE, "", &tags);
    for (n, (.., value)) in forms.iter().enumerate() {
        plant.wait_for(&format!("I{n}"), value);
        plant.run(&format!("set O{n}.VAL {value}")).ok();
    }
    eventually("they are written the same", || {
        Some(mock.state()).is_some_and(|state| state.areas[HOLDINGS] == state.areas[INPUTS])
    });
}

#[test]
fn scaling_inversion_deadband_and_bits_of_registers() {
    let mock = Mock::new(8);
    mock.state().areas[INPUTS][..5].copy_from_slice(&[12_000, 100, 0x8001, 0x7FC0, 0]);
    mock.state().areas[HOLDINGS][1] = 0x0F00;
    let tags = "
        TT analog input = 'input:0'; raw = [4000, 20000]; range = [0, 200]
        PT analog input = 'input:1'; deadband = 5
        TOP digital input = 'input:2.15'
        NOT digital input = 'input:2.0'; invert = true
        NAN analog input = 'input:3'; format = 'f32'
        TV analog output = 'holding:0'; raw = [20000, 4000]; range = [0, 100]
        BIT digital output = 'holding:1.1'
        NO valve output = 'coil:0'; invert = true; opened = '!discrete:0'; closed = 'discrete:1'";
    let source = "SEQUENCE MAIN\nX1 = 'TT.MVE\nOPEN 'BIT\nCLOSE 'NO\nSET 'TV.VAL = 250\nHOLD\nENDSEQ\n";
    let (plant, _plug) = over_tcp(&mock, source, "", tags);
    plant.wait_for("BIT", "1");
    plant.assert_values(&[
        ("JOB(1).X1", "100.0"),
        ("TOP", "1"),
        ("NOT", "0"),
        ("NAN.STAT(1)", "1"),
        ("NO.OPN", "1"),
        ("TT.AL", "0"),
    ]);
    eventually("all is written", || {
        Some(mock.state()).is_some_and(|it| it.areas[HOLDINGS][..2] == [4_000, 0x0F02] && it.areas[COILS][0] == 1)
    });
    plant.await_alarm("NO is commanded closed and has not confirmed it");

    mock.state().areas[INPUTS][1] = 105;
    plant.await_scans("rack");
    plant.assert_values(&[("PT", "100.0")]);
    mock.state().areas[INPUTS][1] = 106;
    mock.state().areas[DISCRETES][1] = 1;
    plant.wait_for("PT", "106.0");
    plant.wait_for("NO.STAT(1)", "1");
    assert_has(&plant.run("set TT 5").refused(), "input of its device");
    assert_has(&plant.run("inject TT bad").refused(), "real device");
}

#[test]
fn adjacent_points_share_a_request_within_the_limits() {
    let (mock, registers) = (Mock::new(3_000), (0..1_000).map(|n| format!("R{n} analog input = 'input:{n}'\n")));
    let bits = (0..2_001).chain([2_500]).map(|n| format!("B{n} digital input = 'discrete:{n}'\n"));
    let floats = (0..63).map(|n| format!("F{n} analog input = 'holding:{}'; format = 'f32'\n", 2 * n));
    let (plant, _plug) = over_tcp(&mock, IDLE, "", &registers.chain(bits).chain(floats).collect::<String>());
    plant.await_scans("rack");
    let mut wanted = vec![[1, 2, 0, 2_000], [1, 2, 2_000, 1], [1, 2, 2_500, 1]];
    wanted.extend((0..8).map(|n| [1, 4, 125 * n, 125]).chain([[1, 3, 0, 124], [1, 3, 124, 2]]));
    assert_eq!(mock.state().requests[..wanted.len()], wanted);
    assert_has(&plant.run("io rack --trace").ok(), "00 00 00 06 01 02 09 C4 00 01  < ");
}

/// Elsewhere, the process stopped and relays stayed on.
#[test]
fn a_start_moves_no_output_and_a_stop_makes_each_safe() {
    let mock = Mock::new(8);
    mock.state().areas[COILS][..4].copy_from_slice(&[1, 1, 0, 1]);
    mock.state().areas[HOLDINGS][..2].copy_from_slice(&[70, 80]);
    let tags = "
        A valve output = 'coil:0'
        KEPT valve output = 'coil:1'; safe = 'keep'
        VENT valve output = 'coil:2'; safe = 1
        D digital output = 'coil:3'; safe = 0
        TV analog output = 'holding:0'; safe = 5
        SP analog output = 'holding:1'";
    let (mut plant, _plug) = over_tcp(&mock, "SEQUENCE MAIN\nOPENCK 'A\nENDSEQ\n", "", tags);
    plant.await_scans("rack");
    plant.assert_values(&[("JOB(1).STATE", "FREE"), ("KEPT.VAL", "1"), ("TV.VAL", "70.0"), ("D.AL", "0")]);
    let writes = mock.state().writes();
    assert!(writes.is_empty() && !plant.run("alarms").ok().contains(" is "), "{writes:?}");
    plant.run("force D.VAL 1").ok();
    assert_eq!(plant.stop("TERM"), Some(0));
    let state = mock.state();
    assert_eq!((&state.areas[COILS][..4], &state.areas[HOLDINGS][..2]), (&[0, 1, 1, 0][..], &[5, 80][..]));
}

#[test]
fn a_stop_that_cannot_make_an_output_safe_says_so() {
    let (mut plant, plug) = over_tcp(&Mock::new(1), IDLE, "", "XV1 valve output = 'coil:0'");
    drop(plug);
    plant.await_alarm("rack has failed");
    assert_eq!(plant.stop("INT"), Some(1));
    assert_has(&plant.read("err"), "the safe value could not be written to XV1");
}

/// Elsewhere, the process died or hung, and relays stayed on.
#[test]
fn the_watchdog_changes_only_while_beats_run() {
    let (mock, library) = (Mock::new(8), "[procedures]\nSTALL = { library = './stall.so', symbol = 'stall' }");
    let folder = Folder::with(&[]);
    folder.build_library(
        "stall",
        "#include <unistd.h>\nint stall(void *x) { while (access(\"go\", F_OK)) usleep(1000); return 0; }",
    );
    let (_plug, address) = mock.on_tcp();
    let device = format!(
        "{}watchdog = 'coil:7'\nwatchdog_period = '10ms'\n{}",
        tcp_device("rack", &address),
        on_rack("D digital input = 'discrete:0'")
    );
    folder.write("plant.toml", format!("heartbeat = '5ms'\nmodules = ['main.casl']\n{device}{library}"));
    folder.write("main.casl", "SEQUENCE MAIN\nXCALL STALL\nENDSEQ\n");
    let plant = Running::start(folder, ".", &[]);
    eventually("it changes", || mock.state().writes().len() >= 4);
    assert_eq!(mock.state().writes()[..3], [[1, 5, 7, 0xFF00], [1, 5, 7, 0], [1, 5, 7, 0xFF00]]);
    let mut start = plant.folder.command(&["start", "1", "MAIN"]).stdout(std::process::Stdio::null()).spawn().unwrap();
    eventually("it stands still while scans go on", || {
        mock.state().requests.iter().rev().take(30).all(|request| request[1] == 2)
    });
    let before = mock.state().writes().len();
    plant.folder.write("go", "");
    eventually("it changes again", || mock.state().writes().len() > before);
    start.wait().unwrap();
}

/// Elsewhere, read-back overwrote a forced output.
#[test]
fn a_force_comes_before_a_command_and_a_command_before_read_back() {
    let (mock, tags) = (Mock::new(8), "A valve output = 'coil:0'\nB valve output = 'coil:2'");
    let (plant, _plug) = over_tcp(&mock, "SEQUENCE MAIN\n1: OPEN 'A\nGOTO 1\nENDSEQ\n", "", tags);
    let coil_becomes =
        |value: u16| eventually(&format!("the coil is {value}"), || mock.state().areas[COILS][0] == value);
    coil_becomes(1);
    plant.run("force A.VAL 0").ok();
    coil_becomes(0);
    assert_has(&plant.run("tags --forced").ok(), "VAL FORCED to 0");
    mock.state().areas[COILS][..3].fill(1);
    coil_becomes(0);
    plant.wait_for("B.VAL", "1");
    plant.run("release A.VAL").ok();
    coil_becomes(1);
    assert!(mock.state().writes().iter().all(|write| write[2] == 0), "B was never commanded");
    assert_has(&plant.run("log").ok(), "has forgotten A, which is written again");
    Some(mock.state()).into_iter().for_each(|mut state| (state.ignores_writes, state.areas[COILS][0]) = (true, 0));
    plant.await_alarm("does not keep what is written to A");
}

#[test]
fn an_exception_is_reported_by_name_and_spoils_its_own_tag_alone() {
    let (mock, tags) =
        (Mock::new(3), (0..4).map(|n| format!("R{n} analog input = 'input:{n}'\nV{n} valve output = 'coil:{n}'\n")));
    mock.state().writes_singly = true;
    let (plant, _plug) =
        over_tcp(&mock, "SEQUENCE MAIN\nOPEN 'V0, 'V1, 'V2, 'V3\nENDSEQ\n", "", &tags.collect::<String>());
    plant.await_alarm("rack refuses to read R3 (input:3): illegal data address");
    plant.await_alarm("rack refuses to write V3 (coil:3): illegal data address");
    plant.wait_for("V2", "1");
    plant.assert_values(&[("R2.AL", "0"), ("R3.AL", "1"), ("V0", "1"), ("V3.STAT(1)", "1")]);
    mock.state().areas.iter_mut().for_each(|area| area.push(0));
    plant.wait_for("V3", "1");
    eventually("its alarms return", || {
        plant.json("alarms")["alarms"].as_array().unwrap().iter().all(|alarm| alarm["active"] == false)
    });
}

/// Elsewhere, redeploying a program that used I/O crashed the runtime.
#[test]
fn loads_of_the_plant_file_move_no_output_and_spoil_no_reading() {
    let (mock, source) = (Mock::new(8), "SEQUENCE MAIN\nOPEN 'A\n1: IF 'A.STAT(1) IS 1\nX1 = 1\nEND\nGOTO 1\nENDSEQ\n");
    mock.state().areas[COILS][5] = 1;
    let (plant, _plug) = over_tcp(&mock, source, "", "A valve output = 'coil:0'\nB valve output = 'coil:1'");
    plant.run("set B.VAL 0").ok();
    plant.wait_for("A", "1");
    let before = plant.read("plant.toml");
    plant.folder.write("more.toml", before.clone() + &on_rack("NEW analog input = 'input:0'"));
    for file in ["more.toml", "plant.toml"].repeat(15) {
        assert_eq!(plant.command(&format!("load {file}")).1["outcome"], "loaded");
    }
    plant.folder.write("plant.toml", before.replace("coil:1", "coil:5"));
    assert_has(&plant.run("load plant.toml --rehearse 5").ok(), "changed  the wiring of B");
    plant.run("load plant.toml").ok();
    plant.wait_for("B.VAL", "1");
    plant.await_scans("rack");
    assert_eq!(mock.state().writes(), [[1, 5, 0, 0xFF00]]);
    plant.assert_values(&[("JOB(1).X1", "0")]);
    plant.run("set B.VAL 0").ok();
    eventually("the new wiring is used", || mock.state().areas[COILS][5] == 0);
}

#[test]
fn a_serial_port_is_a_stream_and_outlasts_its_cable() {
    let source = "SEQUENCE MAIN\nLOCAL NUM KG\nDEVIN 3\nDEVOUT 3\n1: READKEY X1\nREAD KG\nPRINT KG + X1 1\nNEWLINES 1\nGOTO 1\nENDSEQ\n";
    let plant = Running::of(source, "[streams]\n3 = { port = 'scale', crlf = true }");
    // On a busy machine, an alarm for missed beats may be listed first.
    let has_failed = || plant.json("alarms")["alarms"].as_array().unwrap().iter().any(|alarm| alarm["active"] == true);
    for _ in 0..2 {
        eventually("it has failed", has_failed);
        let (mut line, _near) = pseudo_terminal(&plant.folder.path("scale"));
        eventually("it is back", || !has_failed());
        line.write_all(b"Aheavy\r\n0.5\r\n").unwrap();
        let mut reply = [0; 6];
        line.read_exact(&mut reply).unwrap();
        assert_eq!(&reply, b"65.5\r\n");
        std::fs::remove_file(plant.folder.path("scale")).unwrap();
    }
}

#[test]
fn with_simulate_no_device_is_touched() {
    let mock = Mock::new(1);
    let (_plug, address) = mock.on_tcp();
    let plant = format!(
        "modules = ['main.casl']\nstart = ['1 MAIN']\n{}{}",
        tcp_device("rack", &address),
        on_rack("A valve output = 'coil:0'")
    );
    let folder = Folder::with(&[("plant.toml", &plant), ("main.casl", "SEQUENCE MAIN\nOPENCK 'A\nENDSEQ\n")]);
    folder.run(&["sim", "."]).ok();
    let mut plant = Running::start(folder, ".", &["--simulate"]);
    plant.wait_for("A", "1");
    assert_eq!((plant.run("io").ok().as_str(), plant.stop("TERM")), ("every device is simulated\n", Some(0)));
    assert!(mock.state().requests.is_empty());
}

#[test]
fn overlapping_outputs_and_impossible_addresses() {
    let devices = "[devices.rack]\ndriver = 'modbus-rtu'\nport = 'tty'\nwatchdog = 'coil:1'\n\
                   [devices.other]\ndriver = 'modbus-rtu'\nport = 'tty'\nbaud = 9600\nunit = 0\n";
    let tags = "
        A analog output = 'holding:0'; format = 'f32'
        B digital output = 'holding:1.3'
        C valve output = 'coil:1'
        D analog input = 'input:65535'; format = 'u32'
        E digital input = 'input:0.16'
        F digital output = 'discrete:70000'
        G analog output = 'input:0'; raw = [-1, 10]; range = [0, 1]
        H analog output = 'holding:9'; safe = -5; order = 'CDAB'";
    insta::assert_snapshot!(
        Folder::with(&[("plant.toml", &format!("{devices}{}", on_rack(tags)))]).run(&["check", "."]).refused()
    );
}
