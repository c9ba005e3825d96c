//! immediate C. `tests/cases/ic` has its scenarios.

mod diagnostics;
mod embedded_c;
mod plans;
mod programs;
mod properties;
mod running;
mod truth_tables;

use tactus_controller::{Project, Sim};

use crate::support::{Folder, Transcript, simulate};

/// A simulation of one net.
pub struct Net {
    pub folder: Folder,
    pub project: Project,
    pub sim: Sim<Transcript>,
}

impl Net {
    pub fn of(source: &str) -> Net {
        let folder = Folder::with(&[("main.ic", source), ("plant.toml", "heartbeat = '50ms'\nmodules = ['main.ic']")]);
        let project = folder.project();
        let sim = simulate(&project).unwrap_or_else(|why| panic!("{why}\n{source}"));
        Net { folder, project, sim }
    }

    #[track_caller]
    pub fn command(&mut self, line: &str) -> String {
        let reply = self.sim.command(line, self.folder.path("").to_str().unwrap());
        reply.unwrap_or_else(|why| panic!("{line}: {why}")).text
    }

    pub fn beat(&mut self) {
        self.sim.run(1).unwrap();
    }

    #[track_caller]
    pub fn get(&mut self, name: &str) -> i32 {
        self.command(&format!("get {name}")).parse().unwrap()
    }

    /// All that it has printed and reported since the last time.
    pub fn said(&mut self) -> String {
        std::mem::take(&mut self.sim.terminal.0.lock().unwrap())
    }
}
