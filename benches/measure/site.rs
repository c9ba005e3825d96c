//! Ten controllers in a ring, through one mosquitto. Each has 1,000 tags that change in every beat, publishes them, and
//! reads all those of the one before it.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;
use tactus_controller::{Devices, Live, Storage, Terminal};

use crate::Plant;

const CONTROLLERS: usize = 10;
const TAGS: usize = 1_000;
const LENGTH: Duration = Duration::from_secs(20);

/// One of its tags is the time of its beat. When the other's changes here, it prints how long ago that beat was.
const CLOCK: &str = "10 PROCESS OUTPUT OWN \"T0\"\n20 PROCESS INPUT FAR \"F0\"
100 PARACT STAMPER\n110 START READER\n120 OUT TO OWN FROM ROUND(TIME * 1000, 0)\n130 WAIT DELAY 0.001\n140 GOTO 120\n150 END PARACT
200 PARACT READER\n210 IN FROM FAR TO T\n220 IF T <> LAST THEN PRINT MOD(ROUND(TIME * 1000, 0) - T, 86400000)
230 LET LAST = T\n240 WAIT DELAY 0.001\n250 GOTO 210\n260 END PARACT\n";

struct Mosquitto(Child);

impl Drop for Mosquitto {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn mosquitto(folder: &Plant, port: u16) -> Option<Mosquitto> {
    folder.write("mosquitto.conf", &format!("listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"));
    let mut command = Command::new("mosquitto");
    command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").ok()?)).current_dir(folder.folder());
    let broker = Mosquitto(command.args(["-c", "mosquitto.conf"]).stderr(Stdio::null()).spawn().ok()?);
    wait_until(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
    Some(broker)
}

/// In milliseconds.
#[derive(Clone, Default)]
struct Delays(Arc<Mutex<Vec<f64>>>);

impl Terminal for Delays {
    fn text(&mut self, text: &str) -> std::io::Result<()> {
        self.0.lock().unwrap().extend(text.split_whitespace().filter_map(|word| word.parse::<f64>().ok()));
        Ok(())
    }

    fn message(&mut self, _: &str) -> std::io::Result<()> {
        Ok(())
    }
}

impl Delays {
    /// Since it was last asked; and how many there were.
    fn take(&self) -> (String, usize) {
        let mut all = std::mem::take(&mut *self.0.lock().unwrap());
        all.sort_by(f64::total_cmp);
        let [median, most, longest] = [50, 99, 100].map(|percent| all.get((all.len().max(1) - 1) * percent / 100));
        let [median, most, longest] = [median, most, longest].map(|delay| delay.copied().unwrap_or(f64::NAN));
        (format!("median {median} ms, 99% within {most} ms, longest {longest} ms"), all.len())
    }
}

/// As a historian, which follows one topic of each controller until the broker goes.
fn subscribe(port: u16, delays: Delays) {
    let (client, mut connection) = Client::new(MqttOptions::new("historian", "127.0.0.1", port), 1);
    client.subscribe("tactus/+/values/T999", QoS::AtMostOnce).unwrap();
    for event in connection.iter().map_while(Result::ok) {
        if let Event::Incoming(Packet::Publish(message)) = event {
            let time = serde_json::from_slice::<Value>(&message.payload).unwrap()["time"].as_str().unwrap().parse();
            delays.0.lock().unwrap().push(jiff::Timestamp::now().duration_since(time.unwrap()).as_millis() as f64);
        }
    }
}

fn controller(number: usize, port: u16, heartbeat: u64, interval: &str, delays: &Delays) -> (Live, Plant) {
    let own = (1..TAGS).map(|n| format!("T{n} = {{ kind = 'analog', sim = {{ rate = {{ ON = {n} }} }} }}\n"));
    let far = (0..TAGS).map(|n| format!("F{n} = {{ kind = 'analog', device = 'before', input = 'T{n}' }}\n"));
    let plant = Plant::new("", "");
    plant.write("clock.bas", CLOCK);
    let settings = format!(
        "heartbeat = '{heartbeat}ms'\nmodules = ['clock.bas']
         [mqtt]\nbroker = 'mqtt://127.0.0.1:{port}'\nname = 'c{number}'\npublish = ['T*']\ninterval = '{interval}'
         [devices.before]\ndriver = 'mqtt'\ncontroller = 'c{}'
         [tags]\nON = {{ kind = 'digital', initial = 1 }}\nT0 = {{ kind = 'analog' }}\n{}",
        (number + CONTROLLERS - 1) % CONTROLLERS,
        own.chain(far).collect::<String>()
    );
    plant.write("plant.toml", &settings);
    let (storage, path) = (Storage { folder: plant.0.path(), cold: true }, format!("{}/plant.toml", plant.folder()));
    let live = Live::start_stored(
        &path,
        Ok(plant.project()),
        Some(storage),
        Devices::Real,
        Default::default(),
        delays.clone(),
        |_, _| Ok(()),
    );
    (live.unwrap_or_else(|why| panic!("{why}")), plant)
}

fn wait_until(holds: impl Fn() -> bool) -> Duration {
    let begun = Instant::now();
    while !holds() {
        assert!(begun.elapsed() < Duration::from_secs(120), "the site has not come together");
        sleep(Duration::from_millis(50));
    }
    begun.elapsed()
}

fn resident_mb() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB"));
    kilobytes.unwrap().parse::<f64>().unwrap() / 1_024.0
}

pub fn ring() {
    for (heartbeat, interval, takes_the_broker_away) in [(100, "0s", true), (100, "1s", false), (20, "1s", false)] {
        let (folder, port) =
            (Plant::new("", ""), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        let Some(broker) = mosquitto(&folder, port) else { return println!("mosquitto is not installed") };
        let (between, to_historian) = (Delays::default(), Delays::default());
        let all: Vec<_> =
            (0..CONTROLLERS).map(|number| controller(number, port, heartbeat, interval, &between)).collect();
        let sum = |line: &str, key: &str| -> u64 {
            all.iter()
                .map(|(live, _)| live.command(line, "").unwrap().json.pointer(key).unwrap().as_u64().unwrap())
                .sum()
        };
        let counts = || {
            let [beats, missed] = ["/beats", "/missed_beats"].map(|key| sum("status", key));
            [beats, missed, sum("io broker", "/devices/0/requests"), sum("io before", "/devices/0/errors")]
        };
        let is_whole = || sum("get F999.AL", "/value") == 0;
        wait_until(is_whole);
        let historian = to_historian.clone();
        std::thread::spawn(move || subscribe(port, historian));
        sleep(Duration::from_secs(2));

        let (before, begun, memory, ..) =
            (counts(), Instant::now(), resident_mb(), between.take(), to_historian.take());
        sleep(LENGTH);
        let ((delay, seen), after, seconds) = (between.take(), counts(), begun.elapsed().as_secs_f64());
        let [beats, missed, messages, losses] = std::array::from_fn(|at| after[at] - before[at]);
        println!(
            "{CONTROLLERS} controllers of {TAGS} changing tags, a heartbeat of {heartbeat}ms, an interval of {interval}"
        );
        println!("  from a beat there to the beat that sees its changes here: {delay}");
        println!("  from a change to a subscriber of its topic: {}", to_historian.take().0);
        println!("  {beats} beats, {missed} missed; {seen} saw new values; {losses} times out of touch");
        println!("  {:.0} messages a second to the broker", messages as f64 / seconds);
        if takes_the_broker_away {
            let (with_broker, (), without) = (resident_mb(), drop(broker), (sleep(LENGTH), resident_mb()).1);
            println!(
                "  all ten take {memory:.0} MB; after {LENGTH:?} more {with_broker:.0}; after as long with no broker {without:.0}"
            );
            let (bad, _broker) = (sum("get F999.AL", "/value"), mosquitto(&folder, port));
            let (back, missed) = (wait_until(is_whole), counts()[1] - after[1]);
            println!(
                "  {bad} saw bad quality, and all were good {back:.1?} after it was back; {missed} beats missed meanwhile"
            );
        }
    }
}
