//! A controller in its site: SCADA, the broker, other controllers and monitoring. `tests/cases/site` has its scenarios.

mod broker;
mod diagnostics;
mod interop;
mod messages;
mod monitoring;
mod peers;
mod publishing;
mod sample;
mod scada;

use serde_json::Value;

use crate::running::{Running, eventually};
use crate::support::Folder;

/// `rest` goes on from within its `[mqtt]`. Its `main.casl`, if it has one, is job 1.
fn plant_file(port: u16, name: &str, files: &[(&str, &str)], rest: &str) -> String {
    let modules: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    let start = if modules.contains(&"main.casl") { "'1 MAIN'" } else { "" };
    let mqtt = format!("[mqtt]\nbroker = 'mqtt://127.0.0.1:{port}'\nname = '{name}'");
    format!("heartbeat = '10ms'\nmodules = {modules:?}\nstart = [{start}]\n{mqtt}\n{rest}")
}

fn controller(port: u16, name: &str, files: &[(&str, &str)], rest: &str) -> Running {
    let folder = Folder::with(files);
    folder.write("plant.toml", plant_file(port, name, files, rest));
    Running::start(folder, ".", &[])
}

impl Running {
    #[track_caller]
    fn done(&self, line: &str) -> Value {
        let (status, reply) = self.command(line);
        assert_eq!(status, 200, "{line}: {reply}");
        reply
    }

    #[track_caller]
    fn number(&self, name: &str) -> f64 {
        self.done(&format!("get {name}"))["value"].as_f64().unwrap()
    }

    #[track_caller]
    fn await_log(&self, text: &str) {
        eventually(&format!("the log has {text:?}"), || self.read("err").contains(text));
    }

    /// Those whose causes are still there.
    fn active_alarms(&self) -> Vec<String> {
        let all = self.done("alarms")["alarms"].take();
        let active = all.as_array().unwrap().iter().filter(|alarm| alarm["active"] == true);
        active.map(|alarm| alarm["text"].as_str().unwrap().to_owned()).collect()
    }

    fn await_beats(&self, count: u64) {
        let beats = || self.done("status")["beats"].as_u64().unwrap();
        let first = beats();
        eventually("it beats", || beats() >= first + count);
    }

    /// Changes its plant file, and loads that.
    #[track_caller]
    fn reload(&self, old: &str, new: &str) -> String {
        let before = self.read("plant.toml");
        assert!(before.contains(old), "{before}");
        self.folder.write("plant.toml", before.replace(old, new));
        self.run("load plant.toml").ok()
    }

    fn modbus_port(&self) -> u16 {
        let said = self.read("err");
        said.split("serving Modbus on 127.0.0.1:").nth(1).unwrap().lines().next().unwrap().parse().unwrap()
    }
}
