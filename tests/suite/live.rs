//! A controller on the wall clock, driven from outside as an operator would. Nothing here depends on how fast it goes.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;

use serde_json::json;

use crate::load_model::two_modules;
use crate::running::{COMMANDS, COUNTER, Running, eventually};
use crate::support::{Folder, assert_has, repository};

#[test]
fn the_reactors_take_another_recipe_and_a_job_is_stepped() {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(repository().join("samples"), folder.path("samples")).unwrap();
    let plant = Running::start(folder, "samples/reactor", &[]);
    plant.wait_for("JOB(1).SEQUENCE", "CHARGE");
    let commands =
        ["load samples/reactor/gloss/recipe.casl", "jobs", "hold 1", "step 1", "step 1 --line", "continue 1"];
    let printed: String = commands.map(|line| plant.run(line).ok()).concat();
    for wanted in [
        "\"matt emulsion\" -> \"gloss enamel\"",
        "loaded as generation 2",
        "job 1 is HELD at",
        "OLD: version 1 of METHOD",
    ] {
        assert_has(&printed, wanted);
    }
}

#[test]
fn it_stops_cleanly_on_either_signal_and_outlasts_its_terminal() {
    for signal in ["INT", "TERM"] {
        let mut plant = Running::of(COUNTER, "");
        plant.signal("HUP");
        assert_eq!(plant.json("status")["generation"], 1);
        assert_eq!(plant.stop(signal), Some(0));
        assert_has(&plant.read("err"), "stopped after");
        assert_has(&plant.run("status").refused(), "no controller is running");
    }
}

#[test]
fn beats_that_are_overrun_are_counted_and_not_made_up() {
    let plant = Running::of(COUNTER, "");
    plant.run("status").ok();
    plant.signal("STOP");
    std::thread::sleep(Duration::from_millis(200));
    plant.signal("CONT");
    eventually("an alarm says so", || plant.run("alarms").ok().contains("missed beats"));
    eventually("they are all counted", || plant.json("status")["missed_beats"].as_u64().unwrap() >= 30);
    let status = plant.json("status");
    let [beats, missed, elapsed] = ["beats", "missed_beats", "elapsed_ms"].map(|key| status[key].as_u64().unwrap());
    assert_eq!((beats + missed - 1) * 5, elapsed);
}

#[test]
fn http_needs_the_token_which_only_its_owner_can_read() {
    let plant = Running::of(COUNTER, "");
    let mode =
        std::os::unix::fs::PermissionsExt::mode(&plant.folder.path("state/token").metadata().unwrap().permissions());
    assert_eq!(mode & 0o777, 0o600);
    for token in ["guess", ""] {
        assert_eq!(plant.post_as(token, COMMANDS, r#"{"command": "hold 1"}"#).0, 401);
    }
    assert_eq!(
        plant.command("get JOB(1).STATE"),
        (200, json!({ "name": "JOB(1).STATE", "value": "ACTIVE", "text": "ACTIVE" }))
    );
    assert_eq!([plant.command("continue 1").0, plant.command("hlod 1").0], [409, 400]);
    assert_eq!(plant.post_as(&plant.read("state/token"), COMMANDS, "hold 1").0, 400);

    let outside = Folder::with(&[("secret.casl", "hidden words")]);
    let (status, reply) = plant.command(&format!("load {}", outside.path("secret.casl").display()));
    assert!(status == 409 && !reply.to_string().contains("hidden"), "{reply}");
    assert_eq!(plant.command("load main.casl").1["outcome"], "unchanged");

    let url = plant.read("state/address");
    assert_has(&plant.run(&format!("status --url {} --token wrong", url.trim())).refused(), "token");
    plant.run(&format!("hold 1 --url={} --token {}", url.trim(), plant.read("state/token").trim())).ok();
    assert_has(&plant.run("log").ok(), "tester: hold 1: job 1 is HELD");
}

#[test]
fn a_state_folder_has_one_controller_and_it_listens_on_loopback() {
    let mut plant = Running::of(COUNTER, "");
    assert_has(&plant.run("run . --state state --listen 127.0.0.1:0").refused(), "another controller");
    assert_has(&plant.run("run . --state other --listen 0.0.0.0:0").refused(), "not a loopback address");
    plant.run("--state state status").ok();
    plant.stop("KILL");
    assert_has(&plant.run("status --state state").refused(), "no controller is running on state");
}

#[test]
fn text_goes_through_the_shell_as_it_is() {
    let plant = Running::of(&format!("{COUNTER}SEQUENCE SAY(MESS M)\nNOTE = M\nENDSEQ\n"), "");
    for text in [
        "two  spaces ",
        "\"quoted\"",
        "a \" b (",
        "back\\slash\\",
        "--json",
        "",
        "x --json",
        "line\nbreak",
        "-5",
        "Grün",
    ] {
        plant.folder.run(&["set", "S.NOTE", "--", text]).ok();
        assert_eq!(plant.json("get S.NOTE")["value"], text);
    }
    plant.folder.run(&["start", "2", "SAY(\"a, b\")"]).ok();
    plant.wait_for("S.NOTE", "a, b");
    assert_eq!(
        plant.folder.run_with_input(&["console"], "set S.NOTE -x y\nget s.note\n").ok().lines().last(),
        Some("-x y")
    );
}

#[test]
fn a_job_asks_is_answered_and_writes_its_report_to_a_file() {
    let source = "SEQUENCE MAIN\nLOCAL MESS WHO\nTEXT \"Name? #128#\"\nREAD WHO\nTEXT WHO\nDEVOUT 2\nTEXT \"by \", WHO, \"#10#\"\nENDSEQ\n";
    let plant = Running::of(source, "[streams]\n2 = { file = 'reports.txt' }");
    plant.wait_for("JOB(1).STATE", "WAITING");
    assert_eq!(plant.json("jobs")["jobs"][0]["waits_for"], "an answer (MESS) to \"Name?\"");
    plant.run("answer 1 Ann \x1b[2J").ok();
    eventually("the report is written", || plant.read("reports.txt") == "by Ann \x1b[2J\n");
    assert!(!plant.read("out").contains('\x1b') && !plant.read("err").contains('\x1b'));
}

#[test]
fn a_trial_and_a_waiting_load_end_by_themselves() {
    let source = |dose: u32| {
        format!("PLISTDEF\nPLIST R = INT DOSE\nDATA\nR(1) = {dose}\nSEQUENCE MAIN\nHOLD\nTOP:\nHOLD\nENDSEQ\n")
    };
    let plant = Running::of(&source(1), "");
    plant.wait_for("JOB(1).STATE", "HELD");
    plant.folder.write("main.casl", source(2));
    plant.run("load main.casl --trial 50ms").ok();
    eventually("it is rolled back", || plant.read("err").contains("is rolled back: its time was up"));
    assert_eq!(plant.run("get R.DOSE").ok(), "1\n");
    plant.run("load main.casl --when 1:TOP").ok();
    eventually("it is loaded", || plant.read("err").contains("generation 4 is loaded"));
    assert_eq!(plant.run("get R.DOSE").ok(), "2\n");
}

/// Elsewhere, a panel froze after an on-line change had moved its variables.
#[test]
fn a_watch_follows_a_new_generation_unasked() {
    let plant = Running::of("PLISTDEF\nPLIST R = INT A, B\nDATA\nR(1) = 1, 2\nSEQUENCE MAIN\nENDSEQ\n", "");
    let mut watch = plant.folder.command(&["watch", "R.B"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let before = lines.next();
    plant.folder.write("main.casl", "PLISTDEF\nPLIST R = NUM B, C, INT A\nDATA\nR(1) = 2.5, 9, 1\n");
    let loaded = plant.run("load main.casl");
    let after = (loaded.status == Some(0)).then(|| lines.next()).flatten();
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert!(before.unwrap().ends_with("R.B = 2") && after.unwrap().ends_with("R.B = 2.5"));
}

/// Elsewhere, redeploying a program that used I/O crashed the runtime.
#[test]
fn two_engineers_load_at_once_while_valves_travel() {
    let plant = "heartbeat = '2ms'\nmodules = ['0/main.casl', '0/other.casl', 'io.casl']\nstart = ['1 MAIN', '2 STROKE', '9 WATCH']\n\
                 [tags]\nV = { kind = 'valve', travel = '4ms' }\nL = { kind = 'analog', sim = { rate = { V = 1 } } }";
    let folder = two_modules(4, plant);
    let stroke =
        |n: u32| format!("SEQUENCE STROKE\nTOP:\nX2 = {n}\nOPENCK 'V\nCLOSECK 'V\nX1 = X1 + 1\nGOTO TOP\nENDSEQ\n");
    folder.write("io.casl", stroke(0));
    (0..4).for_each(|n| folder.write(&format!("{n}/io.casl"), stroke(n)));
    let plant = Running::start(folder, ".", &[]);
    let engineer = |variants: [u32; 2]| {
        let load = |n: u32| plant.command(&format!("load {n}/main.casl {n}/other.casl {n}/io.casl --at TOP"));
        let replies = variants
            .into_iter()
            .cycle()
            .take(40)
            .map(load)
            .inspect(|(status, reply)| assert_eq!(*status, 200, "{reply}"));
        replies.map(|(_, reply)| reply["generation"].as_u64().unwrap()).collect::<Vec<u64>>()
    };
    let mut generations = std::thread::scope(|scope| {
        [[1, 2], [3, 0]].map(|own| scope.spawn(move || engineer(own))).map(|it| it.join().unwrap()).concat()
    });
    generations.sort_unstable();
    assert_eq!(generations, (2..82).collect::<Vec<u64>>());
    assert_eq!(plant.run("get JOB(9).X4").ok(), "0\n");
    eventually("old code is freed", || plant.json("status")["old_versions"] == 0);
    let strokes = plant.json("get JOB(2).X1")["value"].as_u64();
    eventually("the valve still strokes", || plant.json("get JOB(2).X1")["value"].as_u64() > strokes);
    assert!(!plant.run("alarms").ok().contains("V is"));
}

#[test]
fn status_says_which_job_takes_the_most() {
    let source = "SEQUENCE MAIN\nSTART 7 HEAVY\n1: GOTO 1\nENDSEQ\nSEQUENCE HEAVY\n1: REPEAT 300000\nX1 = 1\nFINISH\nGOTO 1\nENDSEQ\n";
    let plant = Running::of(source, "");
    eventually("job 7 is the busiest", || plant.json("status")["busiest_job"]["job"] == 7);
    let status = plant.run("status").ok();
    ["beat time   median", "lateness    median", "busiest     job"].iter().for_each(|line| assert_has(&status, line));
}

/// Elsewhere, helper threads inherited real-time priority.
#[test]
fn only_the_heartbeat_has_real_time_priority_or_an_alarm_says_why_not() {
    let plant = Running::of(COUNTER, "realtime_priority = 10\nlock_memory = true");
    let alarms = plant.run("alarms").ok();
    let threads = std::fs::read_dir(format!("/proc/{}/task", plant.child.id())).unwrap();
    let stats = threads.filter_map(|thread| std::fs::read_to_string(thread.unwrap().path().join("stat")).ok());
    let with_priority = stats.filter(|stat| stat.rsplit(") ").next().unwrap().split(' ').nth(37) != Some("0"));
    let names: Vec<String> = with_priority.map(|stat| stat.split(['(', ')']).nth(1).unwrap().to_owned()).collect();
    assert_eq!(names, ["heartbeat"][..usize::from(!alarms.contains("realtime_priority 10 is not permitted"))]);
    let status = std::fs::read_to_string(format!("/proc/{}/status", plant.child.id())).unwrap();
    let unlocked = status.lines().any(|line| line.starts_with("VmLck") && line.ends_with(" 0 kB"));
    assert_eq!(unlocked, alarms.contains("lock_memory is not permitted"));
}

/// Elsewhere, a step of the clock stretched delays by hours.
#[test]
fn a_step_of_the_wall_clock_changes_no_delay() {
    let clock = r#"
        #include <sys/syscall.h>
        #include <time.h>
        #include <unistd.h>
        int clock_gettime(clockid_t clock, struct timespec *time) {
            int status = syscall(SYS_clock_gettime, clock, time);
            if (clock == CLOCK_REALTIME) time->tv_sec += 5 * 3600 * (!access("ahead", F_OK) - !access("behind", F_OK));
            return status;
        }
    "#;
    let source =
        "SEQUENCE MAIN\nSTART 2 SLEEPER\n1: DELAYS 0.05\nTOD X1\nGOTO 1\nENDSEQ\nSEQUENCE SLEEPER\nDELAYM 60\nENDSEQ\n";
    let folder = Folder::with(&[("main.casl", source)]);
    folder.build_library("preload", clock);
    let plant = Running::start(folder, "main.casl", &[]);
    plant.wait_for("JOB(2).STATE", "DELAYED");
    let hour = || plant.json("get JOB(1).X1")["value"].as_i64().unwrap() / 100;
    eventually("it has the time", || plant.json("status")["beats"].as_u64() > Some(3));
    for (step, hours) in [("ahead", 5), ("behind", 19)] {
        let before = hour();
        plant.folder.write(step, "");
        eventually("its short delay ends, on the new clock", || {
            [hours, hours + 1].contains(&(hour() - before).rem_euclid(24))
        });
    }
    assert_eq!(plant.run("get JOB(2).STATE").ok(), "DELAYED\n");
}
