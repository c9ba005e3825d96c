//! `/health`, `/metrics`, logs in JSON, and notices to systemd.

use std::os::unix::net::UnixDatagram;
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};

use crate::running::{COUNTER, Running, eventually};
use crate::support::{Folder, assert_has};

/// Job 2 stalls the heartbeat for as long as the file `stall` is there.
pub fn stallable() -> Folder {
    let plant = "heartbeat = '10ms'\nmodules = ['main.casl']\n[procedures]\nSTALL = { library = './stall.so' }";
    let source = "SEQUENCE MAIN\nTOP:\nXCALL STALL\nGOTO TOP\nENDSEQ\n";
    let folder = Folder::with(&[("main.casl", source), ("plant.toml", &format!("start = ['1 MAIN']\n{plant}"))]);
    let stall = "#include <unistd.h>\nint STALL(void *x) { while (!access(\"stall\", F_OK)) usleep(5000); return 0; }";
    folder.build_library("stall", stall);
    folder
}

impl Running {
    fn fetch(&self, route: &str, token: &str) -> (u16, String) {
        let agent: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let request = agent.get(format!("{}{route}", self.read("state/address").trim()));
        let mut response = request.header("Authorization", format!("Bearer {token}")).call().unwrap();
        (response.status().as_u16(), response.body_mut().read_to_string().unwrap())
    }

    #[track_caller]
    pub fn await_health(&self, status: u16, word: &str) {
        eventually(word, || self.fetch("/health", "") == (status, json!({ "status": word }).to_string()));
    }
}

#[test]
fn health_needs_no_credential_and_answers_when_the_heartbeat_does_not() {
    let mut plant = Running::start(stallable(), ".", &[]);
    plant.await_health(200, "running");
    plant.folder.write("stall", "");
    plant.await_health(503, "stalled");
    assert_eq!(plant.fetch("/metrics", plant.read("state/token").trim()).0, 503);
    std::fs::remove_file(plant.folder.path("stall")).unwrap();
    plant.await_health(200, "running");

    plant.restart("KILL", &[]);
    plant.await_health(503, "paused");
    plant.done("resume");
    plant.await_health(200, "running");
    std::fs::remove_file(plant.folder.path("state/tactus.db")).unwrap();
    plant.await_health(503, "store_failing");
}

#[test]
fn metrics_are_for_a_viewer() {
    let dead = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let device = crate::modbus::tcp_device(r#"'a"b\c'"#, &dead.local_addr().unwrap().to_string());
    let tags = r#"timeout = '10ms'
        [tags]
        T = { kind = 'analog', device = 'a"b\c', input = 'input:0' }
        V = { kind = 'valve' }"#;
    let plant = Running::of(COUNTER, &format!("{device}{tags}"));
    ["force V.VAL 1", "start 2 MAIN", "hold 2"].into_iter().for_each(|line| _ = plant.done(line));
    plant.await_alarm("the device");
    assert_eq!(plant.fetch("/metrics", "").0, 401);

    let (token, beats) = (plant.token_for("viewer"), || plant.done("status")["beats"].as_u64().unwrap());
    let (before, (status, text), after) = (beats(), plant.fetch("/metrics", &token), beats());
    assert_eq!(status, 200);
    let value = |name: &str| -> f64 {
        let found = text.lines().find_map(|line| line.strip_prefix(&format!("tactus_{name} ")));
        found.unwrap_or_else(|| panic!("{name} is not in:\n{text}")).parse().unwrap()
    };
    assert!((before..=after).contains(&(value("beats_total") as u64)));
    let names = [
        "heartbeat_seconds",
        "generation",
        "jobs{state=\"held\"}",
        "bad_tags",
        "forced_tags",
        r#"device_up{device="a\"b\\c"}"#,
    ];
    assert_eq!(names.map(value), [0.005, 1.0, 1.0, 1.0, 1.0, 0.0]);
    assert!(value(r#"device_errors_total{device="a\"b\\c"}"#) >= 2.0 && text.ends_with("# EOF\n"));

    let manual = std::fs::read_to_string(crate::support::repository().join("docs/site.md")).unwrap();
    let types = text.lines().filter_map(|line| line.strip_prefix("# TYPE tactus_")?.split_once(' '));
    types.for_each(|(name, kind)| {
        assert_has(&manual, &format!("`{name}{}`", if kind == "counter" { "_total" } else { "" }))
    });
}

#[test]
fn with_json_every_line_of_the_log_is_an_object() {
    let source =
        "PLISTDEF\nPLIST S = MESS NOTE\nSEQUENCE MAIN\nIDENT1 \"R1\"\nHOLD\nTEXT \"own#10#\"\nWRITE 6 NOTE\nENDSEQ\n";
    let mut plant = Running::start(Folder::with(&[("main.casl", source)]), "main.casl", &["--json"]);
    plant.wait_for("JOB(1).STATE", "HELD");
    plant.done(r#"set S.NOTE "a\"}\n{""#);
    plant.done("continue 1");
    plant.wait_for("JOB(1).STATE", "FREE");
    assert_eq!((plant.stop("TERM"), plant.read("out")), (Some(0), "own\n".to_owned()));

    let lines: Vec<Value> = plant.read("err").lines().map(|line| serde_json::from_str(line).expect(line)).collect();
    assert!(lines.iter().all(|line| line["timestamp"].as_str().unwrap().parse::<jiff::Timestamp>().is_ok()));
    let some =
        |wanted: Value| lines.iter().any(|line| wanted.as_object().unwrap().iter().all(|(key, it)| line[key] == *it));
    assert!(
        some(
            json!({ "level": "WARN", "kind": "alarm", "priority": 6, "job": 1, "ident1": "R1", "message": "a\"}\n{" })
        ),
        "{lines:?}"
    );
    assert!(some(json!({ "level": "INFO", "kind": "command", "user": "tester", "old": "\"\"" })));
    assert!(some(json!({ "message": "the console: `tactus link` prints its link" })));

    let failure: Value = serde_json::from_str(&plant.folder.run(&["run", "gone.casl", "--json"]).refused()).unwrap();
    assert_eq!(failure["level"], "ERROR");
    assert_has(failure["message"].as_str().unwrap(), "cannot read gone.casl");
}

#[test]
fn systemd_is_told_of_readiness_and_its_watchdog_is_fed_only_while_beats_run() {
    let mut plant = Running::start(stallable(), ".", &[]);
    plant.stop("TERM");
    let systemd = UnixDatagram::bind(plant.folder.path("notify")).unwrap();
    systemd.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let mut command = plant.folder.command(&["run", ".", "--state", "state", "--listen", "0", "--cold"]);
    command.env("NOTIFY_SOCKET", plant.folder.path("notify")).env("WATCHDOG_USEC", "100000").env_remove("WATCHDOG_PID");
    plant.child = command.stderr(Stdio::null()).spawn().unwrap();
    let next = || {
        let mut bytes = [0; 200];
        let length = systemd.recv(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes[..length]).split_whitespace().collect::<Vec<&str>>().join(" ")
    };
    let next_news = || std::iter::repeat_with(next).find(|notice| notice != "WATCHDOG=1").unwrap();
    assert_eq!(next(), "READY=1 STATUS=running WATCHDOG=1");
    assert!(plant.done("status")["beats"].as_u64() > Some(0));
    assert_eq!(next(), "WATCHDOG=1");

    plant.folder.write("stall", "");
    assert_eq!(next_news(), "STATUS=stalled");
    systemd.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
    assert!(systemd.recv(&mut [0; 200]).is_err(), "it is fed while it has stalled");
    systemd.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    std::fs::remove_file(plant.folder.path("stall")).unwrap();
    assert_eq!(next(), "STATUS=running WATCHDOG=1");
    plant.signal("TERM");
    assert_eq!(next_news(), "STOPPING=1");
}
