//! A `tactus run` process in a temporary folder.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::support::{Folder, Ran};

pub const COMMANDS: &str = "/api/v1/commands";
pub const COUNTER: &str = "PLISTDEF\nPLIST S = INT N, MESS NOTE\nSEQUENCE MAIN\nTOP:\nN = N + 1\nGOTO TOP\nENDSEQ\n";

pub struct Running {
    pub folder: Folder,
    pub child: Child,
    path: String,
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let begun = Instant::now();
    while !holds() {
        assert!(begun.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn spawn(folder: &Folder, path: &str, options: &[&str]) -> Child {
    _ = std::fs::remove_file(folder.path("state/address"));
    let log = |name: &str| std::fs::File::create(folder.path(name)).unwrap();
    let mut command = folder.command(&["run", path, "--state", "state", "--listen", "127.0.0.1:0"]);
    command.args(options).stdin(Stdio::null()).stdout(log("out")).stderr(log("err")).spawn().unwrap()
}

impl Running {
    pub fn start(folder: Folder, path: &str, options: &[&str]) -> Running {
        let mut running = Running { child: spawn(&folder, path, options), folder, path: path.to_owned() };
        running.await_address();
        running
    }

    fn await_address(&mut self) {
        eventually("it listens", || {
            assert!(self.child.try_wait().unwrap().is_none(), "{}", self.read("err"));
            self.folder.path("state/address").exists()
        });
    }

    pub fn of(source: &str, plant: &str) -> Running {
        let plant = format!("heartbeat = '5ms'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n{plant}");
        Running::start(Folder::with(&[("main.casl", source), ("plant.toml", &plant)]), ".", &[])
    }

    /// Once the one before has been told to end.
    pub fn start_again(&mut self, options: &[&str]) {
        self.child.wait().unwrap();
        self.child = spawn(&self.folder, &self.path, options);
        self.await_address();
    }

    pub fn restart(&mut self, signal: &str, options: &[&str]) {
        self.stop(signal);
        self.start_again(options);
    }

    pub fn kill_while_starting(&mut self, after: Duration) {
        self.child.wait().unwrap();
        self.child = spawn(&self.folder, &self.path, &[]);
        std::thread::sleep(after);
        self.signal("KILL");
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path(name)).unwrap_or_default()
    }

    /// With no --state: it is this user's only controller.
    pub fn run(&self, line: &str) -> Ran {
        self.folder.run(&line.split(' ').collect::<Vec<&str>>())
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).ok()).unwrap()
    }

    #[track_caller]
    pub fn wait_for(&self, name: &str, value: &str) {
        eventually(&format!("{name} = {value}"), || self.run(&format!("get {name}")).out.trim() == value);
    }

    pub fn send(&self, route: &str, headers: &[(&str, &str)], body: &str) -> Option<ureq::http::Response<ureq::Body>> {
        let agent: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let request = agent.post(format!("{}{route}", self.read("state/address").trim()));
        headers.iter().fold(request, |request, (name, value)| request.header(*name, *value)).send(body).ok()
    }

    /// Nothing, if it is cut off.
    fn try_post(&self, route: &str, headers: &[(&str, &str)], body: &str) -> Option<(u16, Value)> {
        let mut response = self.send(route, headers, body)?;
        Some((
            response.status().as_u16(),
            serde_json::from_slice(&response.body_mut().read_to_vec().ok()?).unwrap_or_default(),
        ))
    }

    pub fn post(&self, route: &str, headers: &[(&str, &str)], body: &str) -> (u16, Value) {
        self.try_post(route, headers, body).unwrap()
    }

    pub fn post_as(&self, token: &str, route: &str, body: &str) -> (u16, Value) {
        self.post(route, &[("Authorization", &format!("Bearer {}", token.trim()))], body)
    }

    pub fn try_command(&self, line: &str) -> Option<(u16, Value)> {
        let token = format!("Bearer {}", self.read("state/token").trim());
        self.try_post(COMMANDS, &[("Authorization", &token)], &json!({ "command": line }).to_string())
    }

    pub fn command(&self, line: &str) -> (u16, Value) {
        self.try_command(line).unwrap()
    }

    pub fn signal(&self, name: &str) {
        let signals = [
            ("HUP", Signal::HUP),
            ("INT", Signal::INT),
            ("TERM", Signal::TERM),
            ("KILL", Signal::KILL),
            ("STOP", Signal::STOP),
            ("CONT", Signal::CONT),
        ];
        kill_process(Pid::from_child(&self.child), signals.iter().find(|(known, _)| *known == name).unwrap().1)
            .unwrap();
    }

    pub fn stop(&mut self, signal: &str) -> Option<i32> {
        self.signal(signal);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
