//! The benchmarks of `docs/performance.md`. `cargo bench` runs them all, and `cargo bench -- lua` one.

mod beat;
mod checkpoint;
mod flood;
mod loads;
mod lua;
mod modbus;
mod net;
mod site;
mod translation;

use std::time::Instant;

use tactus_controller::{Devices, Live, Project, Storage};
use tempfile::TempDir;

fn main() {
    let all: [(&str, fn()); 11] = [
        ("lua", lua::compare),
        ("scale", beat::scale),
        ("lateness", beat::lateness),
        ("translation", translation::growth),
        ("size", translation::size),
        ("loads", loads::soak),
        ("modbus", modbus::compare),
        ("checkpoint", checkpoint::cost),
        ("flood", flood::lateness),
        ("net", net::cost),
        ("site", site::ring),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in all.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name)) {
        println!("\n== {name}");
        run();
    }
}

fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// A project of one module, whose MAIN is job 1.
struct Plant(TempDir);

impl Plant {
    fn new(source: &str, settings: &str) -> Plant {
        let plant = Plant(TempDir::new().unwrap());
        plant.write("main.casl", source);
        plant.write("plant.toml", &format!("modules = ['main.casl']\nstart = ['1 MAIN']\n{settings}"));
        plant
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn folder(&self) -> &str {
        self.0.path().to_str().unwrap()
    }

    /// On the wall clock, with a store.
    fn start(&self) -> Live {
        let (storage, path) =
            (Some(Storage { folder: self.0.path(), cold: true }), format!("{}/plant.toml", self.folder()));
        Live::start_stored(&path, Ok(self.project()), storage, Devices::Real, Default::default(), (), |_, _| Ok(()))
            .unwrap()
    }

    fn project(&self) -> Project {
        Project::open(self.folder()).unwrap_or_else(|why| panic!("{why}"))
    }
}

/// Active jobs that fill and drain a tank, and others that are delayed or held, by turns.
fn tanks(active: u32, idle: u32, high: u32) -> String {
    format!(
        "SEQUENCE MAIN\nREPEAT {active}\nSTART TANK\nFINISH\nREPEAT {idle} / 2\nSTART SLEEPER\nSTART HOLDER\nFINISH\nENDSEQ\n\
         SEQUENCE TANK\nLOCAL NUM LEVEL, RATE = (1.5), INT CYCLES\nTOP:\nLEVEL = LEVEL + RATE\n\
         IF LEVEL >= {high} THEN\nRATE = -2.25\nELSEIF LEVEL <= 0 THEN\nRATE = 1.5\nCYCLES = CYCLES + 1\nEND\nGOTO TOP\nENDSEQ\n\
         SEQUENCE SLEEPER\nDELAYM 100000\nENDSEQ\nSEQUENCE HOLDER\nHOLD\nENDSEQ\n"
    )
}
