//! A command reaches the job, the question and the statement that it was meant for, and a display can tell what it did.

use serde_json::{Value, json};

use crate::running::{COMMANDS, COUNTER, Running, eventually};
use crate::support::assert_has;

const ASKER: &str = "SEQUENCE MAIN\nTOP:\nTEXT \"1 = fill#10#2 = drain#10#Which? #128#\"\nREAD X1\nGOTO TOP\nENDSEQ\n";
const STEPS: &str = "SEQUENCE MAIN\nTOP:\nHOLD\nX1 = 1\nX2 = 2\nX3 = 3\nGOTO TOP\nENDSEQ\n";

fn send(plant: &Running, line: &str, id: &Value) -> (u16, String) {
    let (status, reply) =
        plant.post_as(&plant.read("state/token"), COMMANDS, &json!({ "command": line, "id": id }).to_string());
    (status, reply["error"].as_str().unwrap_or("").to_owned())
}

fn load(plant: &Running, source: &str, options: &str) -> String {
    plant.folder.write("main.casl", source);
    plant.run(format!("load main.casl {options}").trim()).ok()
}

/// Lets job 1 go on, and gives the statement that it is next held before.
fn next_stop(plant: &Running) -> String {
    plant.run("continue 1").ok();
    plant.wait_for("JOB(1).STATE", "HELD");
    plant.json("job 1")["calls"][0]["source"].as_str().unwrap().to_owned()
}

#[test]
fn what_was_meant_for_one_job_is_refused_for_the_next_with_its_number() {
    let mut plant = Running::of(COUNTER, "");
    let id = |plant: &Running| plant.json("job 1")["id"].take();
    let first = id(&plant);
    assert_eq!([send(&plant, "status", &first).0, send(&plant, "kill 1", &first).0], [400, 200]);
    plant.run("start 1 MAIN").ok();
    for verb in ["hold", "continue", "kill", "step", "unbreak"] {
        assert_has(&send(&plant, &format!("{verb} 1"), &first).1, "not the one that this was meant for");
    }
    for verb in ["divert", "stepon", "break"] {
        assert_has(&send(&plant, &format!("{verb} 1 TOP"), &first).1, "not the one that this was meant for");
    }
    plant.restart("KILL", &["--cold"]);
    assert_eq!([send(&plant, "kill 1", &first).0, send(&plant, "kill 1", &id(&plant)).0], [409, 200]);
}

#[test]
fn an_answer_goes_to_its_own_question_only() {
    let plant = Running::of(ASKER, "");
    let question = || {
        plant.wait_for("JOB(1).STATE", "WAITING");
        plant.json("job 1")["question"].take()
    };
    eventually("it has its prompt", || question()["prompt"] == "Which?");
    let first = question();
    assert_eq!(first["preamble"], "1 = fill\n2 = drain");
    assert_eq!(send(&plant, "answer 1 1", &first["id"]).0, 200);
    let second = question();
    assert_has(&send(&plant, "answer 1 2", &first["id"]).1, "no longer asking");
    ["kill 1", "start 1 MAIN"].iter().for_each(|line| _ = plant.run(line).ok());
    let third = question();
    assert_eq!([&first, &second, &third].map(|it| send(&plant, "answer 1 2", &it["id"]).0), [409, 409, 200]);
}

#[test]
fn a_breakpoint_stays_on_its_statement_through_loads_and_a_restart() {
    let mut plant = Running::of(STEPS, "");
    plant.wait_for("JOB(1).STATE", "HELD");
    let breakpoints = |plant: &Running| plant.json("job 1")["breakpoints"].take();
    plant.run("break 1 --line 5").ok();
    let moved = format!("% a note\n{}", STEPS.replace("X2 = 2", "X2 = 2 % two"));
    load(&plant, &moved, "");
    plant.restart("KILL", &[]);
    plant.run("resume").ok();
    assert_eq!(breakpoints(&plant), json!([{ "file": "main.casl", "line": 6 }]));
    assert_eq!(next_stop(&plant), "X2 = 2 % two");

    // It is behind the job, which moves to the new code before it comes round to it.
    plant.run("break 1 --line 5").ok();
    let longer = moved.replace("X1 = 1", "X4 = 4\nX4 = 5\nX1 = 1");
    load(&plant, &longer, "--at TOP");
    let both = json!([{ "file": "main.casl", "line": 7 }, { "file": "main.casl", "line": 5, "version": 1 }]);
    assert_eq!(breakpoints(&plant), both);
    assert_eq!([next_stop(&plant), next_stop(&plant)], ["X4 = 4", "X1 = 1"]);

    plant.run("break 1 --line 5").ok();
    let plan = load(&plant, &longer.replace("X4 = 4", "X4 = 6"), "--at TOP");
    assert_has(&plan, "the breakpoint of job 1 at `X4 = 4` has no sure place in the new MAIN");
    assert_has(&plant.run("break 1 --line 5 --version 2").refused(), "no statement starts on line 5");
    assert_eq!(next_stop(&plant), "X4 = 6");
    assert_eq!(breakpoints(&plant), json!([{ "lost": "X4 = 4" }]));
}

#[test]
fn a_step_that_has_to_wait_says_later_what_it_changed_anywhere_in_an_array() {
    let source = "PLISTDEF\nPLIST S = INT(5000) FAR\nSEQUENCE MAIN\nLOCAL INT(100) NEAR, INT I\nREAD X1\nFAR(4999) = 7\n\
        FOR I = 61 TO 100 DO\nNEAR(I) = 1\nNEXT I\nHOLD\nENDSEQ\n";
    let plant = Running::of(source, "");
    plant.wait_for("JOB(1).STATE", "WAITING");
    plant.run("hold 1").ok();
    let job = plant.json("job 1");
    assert_eq!([&job["lengths"], &job["calls"][0]["lengths"]], [&json!({ "S(1).FAR": 5000 }), &json!({ "NEAR": 100 })]);
    assert_eq!(plant.json("step 1")["changed"], Value::Null);
    plant.run("answer 1 3").ok();
    plant.wait_for("JOB(1).STATE", "HELD");
    let shown = plant.run("job 1").ok();
    for part in ["0, ... of 5000", "NEAR(61)  0 -> 1", "and 8 more of NEAR", "S(1).FAR(4999)  0 -> 7", "X1  0 -> 3"] {
        assert_has(&shown, part);
    }
    plant.run("divert 1 NOWHERE").refused();
    assert!(plant.json("job 1")["changed"].is_array());
    ["kill 1", "start 1 MAIN", "hold 1"].iter().for_each(|line| _ = plant.run(line).ok());
    assert_eq!(plant.json("job 1")["changed"], Value::Null);
}

#[test]
fn a_tag_says_what_writes_it_and_what_is_behind_its_force() {
    let tags = "[tags]\nV = { kind = 'valve' }\nW = { kind = 'digital' }\nPPM = { kind = 'analog' }\n\
        F = { kind = 'analog', range = [0, 40] }\nSLAVE = { kind = 'loop', measurement = 'F' }\n\
        MASTER = { kind = 'loop', measurement = 'PPM', output = 'SLAVE' }";
    let plant = Running::of(COUNTER, tags);
    let tag = |name: &str, keys: &[&str]| -> Value {
        let tag = plant.json(&format!("tag {name}"))["tags"][0].take();
        keys.iter().map(|key| tag[key].clone()).collect()
    };
    ["force V.VAL 0", "set V.VAL 1"].iter().for_each(|line| _ = plant.run(line).ok());
    assert_eq!(tag("V", &["output", "unforced"]), json!([0, { "VAL": 1 }]));
    assert_eq!([tag("MASTER", &["range"]), tag("SLAVE", &["range"])], [json!([[null, null]]), json!([[0.0, 40.0]])]);
    plant.run("set SLAVE.AUTO 1").ok();
    for (auto, follows) in [(0, false), (1, true)] {
        plant.run(&format!("set MASTER.AUTO {auto}")).ok();
        assert_eq!(tag("SLAVE", &["master", "follows"]), json!(["MASTER", follows]));
    }
    plant.folder.write("guard.ic", "extern imm bit W;\nW = IX0.0;\n");
    plant.run("load guard.ic").ok();
    assert_eq!(tag("W", &["writable", "net"]), json!([false, "guard"]));
}

#[test]
fn a_trial_is_over_after_a_cold_start() {
    let mut plant = Running::of(COUNTER, "");
    load(&plant, &COUNTER.replace("+ 1", "+ 2"), "--trial 1h");
    plant.restart("KILL", &["--cold"]);
    assert_eq!(plant.json("history")["history"][1]["note"], "on trial until a cold start");
}
