//! The commands that a display is made of: filters, windows, steps, shelves and trends.

use serde_json::{Value, json};

use crate::running::{COUNTER, Running, eventually};
use crate::support::{Folder, assert_has};

const TANKS: &str = "PLISTDEF\nPLIST TANK = PLAD INLET, INT FILLS, NUM(2) DOSES\nPLISTNUM\nTANK(1) = 'V1\nTANK(2) = 'V2\nSEQNUM\nMAIN\nIDLE\nFILL(INT) TANK\n\
    SEQUENCE MAIN\nREPEAT 30\nSTART IDLE\nFINISH\nSTART 40 FILL(3) TANK(2)\nREAD X1\nENDSEQ\n\
    SEQUENCE IDLE\nIDENT1 \"spare\"\nDELAYM 100\nENDSEQ\n\
    SEQUENCE FILL(INT TIMES) TANK\nIDENT1 \"Mixer\"\nHOLD\nTOP:\nTIMES = TIMES - 1\nFILLS = FILLS + 1\nOPEN INLET\nGOTO TOP\nENDSEQ\n";
const TAGS: &str = "[tags]\nV1 = { kind = 'digital' }\nV2 = { kind = 'digital', description = 'Mixer inlet' }\n\
    T = { kind = 'analog', range = [0, 100], limits = [0, 50] }";

fn column(reply: &Value, list: &str, key: &str) -> Value {
    reply[list].as_array().unwrap().iter().map(|each| each[key].clone()).collect()
}

fn tanks() -> Running {
    let plant = Running::of(TANKS, TAGS);
    plant.wait_for("JOB(40).STATE", "HELD");
    plant.wait_for("JOB(1).STATE", "WAITING");
    plant
}

#[test]
fn lists_are_filtered_and_taken_in_parts() {
    let plant = tanks();
    plant.run("force T 60").ok();
    plant.wait_for("T.AL", "1");
    for (line, list, key, wanted, total) in [
        ("jobs --skip 29 --limit 2", "jobs", "job", json!([30, 31]), 32),
        ("jobs --skip 99", "jobs", "job", json!([]), 32),
        ("jobs mix", "jobs", "job", json!([40]), 1),
        ("jobs 7", "jobs", "job", json!([7]), 1),
        ("jobs idle --limit 1", "jobs", "job", json!([2]), 30),
        ("jobs --in held", "jobs", "job", json!([40]), 1),
        ("jobs --asking", "jobs", "job", json!([1]), 1),
        ("jobs --old", "jobs", "job", json!([]), 0),
        ("tags MIXER", "tags", "name", json!(["V2"]), 1),
        ("tags --kind digital --skip 1", "tags", "name", json!(["V2"]), 2),
        ("tags --abnormal", "tags", "name", json!(["T"]), 1),
        ("tag v2 t", "tags", "name", json!(["V2", "T"]), 2),
        ("sequences l", "sequences", "labels", json!([["TOP"], []]), 2),
        ("plist tank --skip 1", "rows", "values", json!([["V2", 0, 0.0, 0.0]]), 2),
    ] {
        let reply = plant.json(line);
        assert_eq!((column(&reply, list, key), &reply["total"]), (wanted, &json!(total)), "{line}");
    }
    assert_has(&plant.run("jobs --limit 3").ok(), "3 of 32 shown");
    assert_has(&plant.run("plists").ok(), "PLAD INLET, INT FILLS");

    plant.folder.write("main.casl", TANKS.replace("TIMES - 1", "TIMES - 2"));
    plant.run("load main.casl").ok();
    assert_eq!(column(&plant.json("jobs --old"), "jobs", "job"), json!([40]));
    assert_has(&plant.run("source --sequence FILL --version 1").ok(), "TIMES - 1");
    assert_has(&plant.run("source --sequence FILL").ok(), "TIMES - 2");
    assert_has(&plant.run("source --sequence IDLE --version 9").refused(), "no version 9 in use");
}

#[test]
fn a_step_says_where_it_stopped_and_what_changed() {
    let plant = tanks();
    let phase = plant.run("step 40").ok();
    for part in ["main.casl:25  TIMES = TIMES - 1", "TIMES  3 -> 2", "TANK(2).FILLS  0 -> 1", "V2.VAL  0 -> 1"] {
        assert_has(&phase, part);
    }
    assert_eq!(plant.json("step 40 --line")["changed"], json!([{ "name": "TIMES", "old": 2, "new": 1 }]));

    ["break 40 TOP", "break 40 --line 27", "unbreak 40 TOP"].iter().for_each(|line| _ = plant.run(line).ok());
    assert_has(&plant.run("unbreak 40 --line 26").refused(), "no breakpoint at");
    assert_eq!(plant.json("job 40")["breakpoints"], json!([{ "file": "main.casl", "line": 27 }]));
}

#[test]
fn a_shelved_alarm_calls_nobody_until_its_time_is_up_also_after_a_restart() {
    let mut plant = tanks();
    // A busy machine adds alarms for missed beats.
    let calls = |plant: &Running| {
        let is_it = |it: &Value| it["tag"] == "T" && it["acknowledged"] == false && it["shelved"].is_null();
        plant.json("alarms")["alarms"].as_array().unwrap().iter().any(is_it)
    };
    plant.run("set T 60").ok();
    eventually("the alarm calls", || calls(&plant));
    assert_has(&plant.run("shelve T --for 25h").err, "24h at most");
    plant.run("shelve T --for 1h --reason probe").ok();
    assert!(!calls(&plant));
    assert_eq!(plant.json("status")["shelved_alarms"], 1);

    plant.restart("KILL", &[]);
    plant.run("resume").ok();
    plant.run("ack").ok();
    assert_eq!(plant.json("alarms --shelved")["alarms"][0]["shelved"]["reason"], "probe");
    plant.run("shelve T --for 20ms").ok();
    eventually("it calls again", || calls(&plant));
}

#[test]
fn a_trend_has_values_gaps_and_loads() {
    let plant = Running::of(COUNTER, TAGS);
    let values = || plant.json("trend T")["tags"][0]["values"].take();
    for (line, sample) in [("set T 12.5", json!(12.5)), ("inject T bad", Value::Null)] {
        plant.run(line).ok();
        eventually(line, || values().as_array().unwrap().last() == Some(&sample));
    }
    assert!(values().as_array().unwrap().contains(&json!(12.5)));
    plant.folder.write("main.casl", COUNTER.replace("+ 1", "+ 2"));
    plant.run("load main.casl").ok();
    assert_eq!(column(&plant.json("trend T"), "loads", "generation"), json!([1, 2]));
    assert_has(&plant.run("trend T --last 25h").refused(), "24h");

    let folder = Folder::with(&[("main.casl", COUNTER), ("script", "trend T")]);
    assert_has(&folder.run(&["sim", "main.casl", "--script", "script"]).refused(), "keeps no trends");
}
