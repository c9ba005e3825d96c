//! How punctual the beat is while clients do their worst.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tactus_controller::{Client, Line, Passwords};

use crate::beat::bare_lateness;
use crate::{Plant, tanks};

const PERIOD: Duration = Duration::from_millis(10);
const BEATS: u32 = 3_000;

/// Sends one request again and again, on a new connection whenever it has lost one.
fn repeat(address: &str, request: &str, until: Instant) {
    // A client's own work would be on another machine.
    rustix::process::setpriority_process(Some(rustix::thread::gettid()), 19).unwrap();
    let mut reply = vec![0; 1 << 20];
    while Instant::now() < until {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(2))).unwrap();
        while Instant::now() < until
            && stream.write_all(request.as_bytes()).and_then(|()| stream.read(&mut reply)).is_ok_and(|bytes| bytes > 0)
        {
        }
    }
}

pub fn lateness() {
    for flooded in [false, true] {
        let plant = Plant::new(&tanks(1_000, 0, 60), "heartbeat = '10ms'");
        let (state, mut command) = (plant.0.path().join("state"), Command::new(env!("CARGO_BIN_EXE_tactus")));
        command
            .args(["run", plant.folder(), "--listen", "0", "--state"])
            .arg(&state)
            .env("XDG_STATE_HOME", plant.folder());
        let mut controller = command.stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_secs(1));
        let client = Client::find(Some(&state), None).unwrap();
        let ask = |line: &str| client.send(&Line::read(line).unwrap().command, line, Passwords::default()).unwrap();
        ask("user add pest operator --no-password");
        let (token, url) = (ask("token create pest").text, std::fs::read_to_string(state.join("address")).unwrap());
        let request = |route: &str, token: &str, body: &str| {
            let head = format!("POST /api/v1/{route} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}");
            format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
        };
        let kinds = [
            (20, request("commands", &token, r#"{"command": "jobs"}"#)),
            (20, request("commands", &token, r#"{"command": "set JOB(2).X1 1"}"#)),
            (20, request("commands", "guess", "{}")),
            (20, request("login", "", r#"{"user": "pest", "password": "a guess"}"#)),
            (300, "P".to_owned()),
        ];
        let (address, until) = (url.trim().trim_start_matches("http://"), Instant::now() + PERIOD * BEATS);
        let bare = std::thread::scope(|scope| {
            for (count, request) in kinds.iter().filter(|_| flooded) {
                (0..*count).for_each(|_| _ = scope.spawn(|| repeat(address, request, until)));
            }
            bare_lateness(Instant::now(), PERIOD, BEATS)
        });
        let status = ask("status").json;
        let (late, how) = (&status["lateness_us"], if flooded { "flooded" } else { "left alone" });
        println!(
            "{how}: beats {} us late at the median, {} at the 99th percentile and {} at most; {} missed",
            late["p50"], late["p99"], late["max"], status["missed_beats"]
        );
        let [median, p99, most] = [50, 99, 100].map(|percent| bare[(bare.len() - 1) * percent / 100]);
        println!("  a bare thread beside it: {median:.1}, {p99:.1} and {most:.1}");
        controller.kill().and_then(|()| controller.wait()).unwrap();
    }
}
