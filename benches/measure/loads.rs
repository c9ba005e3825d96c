//! A thousand loads into a live controller.

use std::time::Duration;

use serde_json::Value;
use tactus_controller::Live;

use crate::{Plant, seconds, tanks, verdict};

const LOADS: u32 = 1_000;
const PERIOD: Duration = Duration::from_millis(20);

fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
}

fn with_controller(jobs: u32, work: impl FnOnce(&Plant, &Live)) -> Value {
    let plant = Plant::new(&tanks(jobs, 0, 60), "heartbeat = '20ms'");
    let live = plant.start();
    std::thread::sleep(PERIOD * 5);
    work(&plant, &live);
    live.command("status", "").unwrap().json
}

/// Each load changes the sequence that every job is in, and moves them all.
pub fn soak() {
    for jobs in [100, 10_000] {
        let (mut memory, mut taken) = (Vec::new(), 0.0);
        let status = with_controller(jobs, |plant, live| {
            for n in 1..=LOADS {
                taken += seconds(|| {
                    plant.write("main.casl", &tanks(jobs, 0, 60 + n));
                    assert_eq!(
                        live.command("load main.casl --at TOP", plant.folder()).unwrap().json["outcome"],
                        "loaded"
                    );
                });
                std::thread::sleep(PERIOD);
                memory.extend((n % 250 == 0).then(|| format!("{:.1}", resident_megabytes())));
            }
        });
        let length = Duration::from_millis(status["elapsed_ms"].as_u64().unwrap());
        let quiet = with_controller(jobs, |_, _| std::thread::sleep(length));
        let [missed, anyway] = [&status, &quiet].map(|status| status["missed_beats"].as_u64().unwrap());
        let (pause, errands) = (&status["load_pause_us"], &status["command_pause_us"]);
        println!(
            "{jobs} jobs: {LOADS} loads in {:.0} s, {:.1} ms each",
            length.as_secs_f64(),
            taken * 1e3 / f64::from(LOADS)
        );
        println!("  missed beats: {missed} with loads, {anyway} without (no more: {})", verdict(missed <= anyway));
        let met = verdict(pause["p99"].as_f64().unwrap() < 100.0);
        println!(
            "  us for the switch: median {}, 99th percentile {} (under 100: {met}), longest {}",
            pause["p50"], pause["p99"], pause["max"]
        );
        println!("  us for any errand of the plan: median {}, 99th percentile {}", errands["p50"], errands["p99"]);
        println!(
            "  MB resident after each 250 loads: {}; old versions left: {}",
            memory.join(", "),
            status["old_versions"]
        );
    }
}
