//! The scanner against a device that is built on libmodbus.

use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;
use tactus_controller::{Devices, Live};

use crate::{Plant, median, seconds, tanks, verdict};

const SECONDS: u64 = 2;

struct Server(Child, String);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn serve(peer: &Path, delay_ms: u32) -> Server {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let server = Server(Command::new(peer).args(["serve", &port, &delay_ms.to_string()]).spawn().unwrap(), port);
    sleep(Duration::from_millis(200));
    server
}

fn device(name: &str, port: &str, scan: &str, registers: u32) -> String {
    let tag = |n: u32| format!("[tags.{name}{n}]\nkind = 'analog'\ndevice = '{name}'\ninput = 'input:{n}'\n");
    let tags: String = (0..registers).map(tag).collect();
    format!("[devices.{name}]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:{port}'\nscan = '{scan}'\n{tags}")
}

fn start(jobs: u32, settings: &str) -> Live {
    Live::start(Plant::new(&tanks(jobs, 0, 60), settings).project(), Devices::Real, ()).unwrap()
}

fn io(live: &Live, device: &str) -> Value {
    live.command(&format!("io {device}"), "").unwrap().json["devices"][0].take()
}

pub fn compare() {
    let folder = tempfile::tempdir().unwrap();
    let (peer, source) = (folder.path().join("peer"), concat!(env!("CARGO_MANIFEST_DIR"), "/benches/measure/peer.c"));
    if !Command::new("cc")
        .args(["-O2", source, "-lmodbus", "-o"])
        .arg(&peer)
        .status()
        .is_ok_and(|status| status.success())
    {
        return println!("libmodbus is not installed");
    }
    scan_rate(&peer);
    bad_neighbours(&peer);
}

fn scan_rate(peer: &Path) {
    let (server, mut rates, mut requests) = (serve(peer, 0), [Vec::new(), Vec::new()], 0.0);
    for _ in 0..7 {
        let plain = Command::new(peer).args(["scan", &server.1, &SECONDS.to_string()]).output().unwrap().stdout;
        rates[0].push(String::from_utf8_lossy(&plain).trim().parse::<f64>().unwrap() / SECONDS as f64);
        let live = start(1, &device("rack", &server.1, "0s", 1_000));
        let (before, time, after) =
            (io(&live, "rack"), seconds(|| sleep(Duration::from_secs(SECONDS))), io(&live, "rack"));
        let [scans, asked] =
            ["scans", "requests"].map(|key| after[key].as_f64().unwrap() - before[key].as_f64().unwrap());
        rates[1].push(scans / time);
        requests = asked / scans;
    }
    let [plain, own] = rates.map(median);
    println!("1,000 adjacent registers take {requests:.1} requests");
    println!(
        "scans a second: {own:.0}, and {plain:.0} by libmodbus: {:.2} times (at least 0.8: {})",
        own / plain,
        verdict(own / plain >= 0.8)
    );
}

fn bad_neighbours(peer: &Path) {
    let (healthy, slow, dead) = (serve(peer, 0), serve(peer, 800), TcpListener::bind("127.0.0.1:0").unwrap());
    let alone = format!("heartbeat = '10ms'\n{}", device("healthy", &healthy.1, "20ms", 100));
    let others = device("slow", &slow.1, "20ms", 100)
        + &device("dead", &dead.local_addr().unwrap().port().to_string(), "20ms", 100);
    for (company, settings) in [("alone", alone.clone()), ("beside a slow and a dead one", alone + &others)] {
        let live = start(1_000, &settings);
        let before = io(&live, "healthy")["scans"].as_u64().unwrap();
        sleep(Duration::from_secs(20));
        let (status, scans) =
            (live.command("status", "").unwrap().json, io(&live, "healthy")["scans"].as_u64().unwrap() - before);
        let (late, missed) = (&status["lateness_us"]["p99"], &status["missed_beats"]);
        println!(
            "a healthy device {company}: {scans} scans of 1000; beats {late} us late at the 99th percentile, {missed} missed"
        );
    }
}
