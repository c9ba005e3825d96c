//! What a beat costs, and how punctually it starts.

use std::time::{Duration, Instant};

use tactus_controller::Sim;

use crate::{Plant, median, seconds, tanks, verdict};

fn simulation(active: u32, idle: u32) -> Sim<()> {
    let tags: String = (0..idle).map(|n| format!("T{n} = {{ kind = 'analog', limits = [-1, 1] }}\n")).collect();
    let project = Plant::new(&tanks(active, idle, 60), &format!("[tags]\n{tags}")).project();
    let mut sim = Sim::new(&project, "2000-01-01".parse().unwrap(), ()).unwrap();
    sim.run(10).unwrap();
    sim
}

pub fn scale() {
    const PHASES: u32 = 10_000_000;
    let plants = [(1_000, 0), (10_000, 0), (100_000, 0), (1_000, 100_000)];
    let mut runs = plants.map(|(active, idle)| (active, simulation(active, idle), Vec::new()));
    for _ in 0..15 {
        for (active, sim, times) in &mut runs {
            times.push(seconds(|| sim.run((PHASES / *active).into()).unwrap()) * 1e9 / f64::from(PHASES));
        }
    }
    let [few, more, many, crowded] = runs.map(|(.., times)| median(times));
    println!("ns for each active job: {few:.1} with 1,000, {more:.1} with 10,000, {many:.1} with 100,000");
    println!("100,000 against 1,000: {:.2} times (at most 2: {})", many / few, verdict(many / few <= 2.0));
    let added = (crowded / few - 1.0) * 100.0;
    println!(
        "100,000 waiting jobs and 100,000 tags add {added:.1}% to 1,000 active (under 10%: {})",
        verdict(added < 10.0)
    );
}

/// In microseconds, and in order: how late this thread wakes, with nothing to do.
pub fn bare_lateness(first: Instant, period: Duration, count: u32) -> Vec<f64> {
    let sleeps = (0..count).map(|n| first + period * n).map(|due| {
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed().as_secs_f64() * 1e6
    });
    let mut times: Vec<f64> = sleeps.collect();
    times.sort_by(f64::total_cmp);
    times
}

pub fn lateness() {
    const BEATS: u32 = 6_000;
    let period = Duration::from_millis(10);
    let plant = Plant::new(&tanks(1_000, 0, 60), "heartbeat = '10ms'");
    let live = plant.start();
    // Half a period out of step, so that neither wakes a processor for the other.
    let bare = bare_lateness(Instant::now() + period / 2, period, BEATS);
    let status = live.command("status", "").unwrap().json;
    let (own, bare_p99) = (&status["lateness_us"], bare[bare.len() * 99 / 100]);
    println!(
        "us late, heartbeat:   median {}, 99th percentile {}; {} missed",
        own["p50"], own["p99"], status["missed_beats"]
    );
    println!("us late, bare thread: median {:.1}, 99th percentile {bare_p99:.1}", median(bare));
    let ratio = own["p99"].as_f64().unwrap() / bare_p99;
    println!("{ratio:.2} times (at most 1.5: {}); a beat takes {} us", verdict(ratio <= 1.5), status["beat_us"]["p50"]);
}
