//! What a checkpoint costs the heartbeat thread, and how long a command waits for one.

use std::time::Duration;

use crate::{Plant, median, seconds, tanks, verdict};

pub fn cost() {
    let with_timeouts = tanks(10_000, 0, 60).replace("TOP:\n", "TOP:\nTIMEOUT CONT 60\nIDENT2 \"filling\"\n");
    let plants = [
        ("10,000 active jobs", tanks(10_000, 0, 60)),
        ("10,000 that set a timeout and an ident in each phase", with_timeouts),
        ("10,000 active and 100,000 waiting", tanks(10_000, 100_000, 60)),
    ];
    for (what, source) in plants {
        let plant = Plant::new(&source, "heartbeat = '20ms'\ncheckpoint = '207ms'");
        let live = plant.start();
        // In the first beat one job starts all the others.
        std::thread::sleep(Duration::from_secs(2));
        let missed_at_first = live.command("status", "").unwrap().json["missed_beats"].as_u64().unwrap();
        std::thread::sleep(Duration::from_secs(25));
        let status = live.command("status", "").unwrap().json;
        let [pause, beat] = ["checkpoint_pause_us", "beat_us"].map(|key| status[key]["p50"].as_f64().unwrap());
        let wait = median((0..21).map(|_| seconds(|| drop(live.command("set JOB(2).X1 1", "").unwrap()))).collect());
        println!("{what}:");
        println!(
            "  us on the heartbeat thread: median {pause}, 99th percentile {}; a beat takes {beat} (less: {})",
            status["checkpoint_pause_us"]["p99"],
            verdict(pause < beat)
        );
        let missed = status["missed_beats"].as_u64().unwrap() - missed_at_first;
        println!("  {missed} beats missed; a command is durable in {:.1} ms", wait * 1e3);
    }
}
