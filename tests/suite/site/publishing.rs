//! What a controller publishes for any system to read.

use serde_json::{Value, json};

use super::broker::Broker;
use super::{controller, plant_file};
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has};

const SOURCE: [(&str, &str); 1] = [(
    "main.casl",
    "PLISTDEF\nPLIST S = INT N, MESS NOTE\nSEQUENCE MAIN\nTOP:\nHOLD\nWRITE 6 \"look\"\nEVENT 3\nGOTO TOP\nENDSEQ\n",
)];
const PLANT: &str = "publish = ['LT-*', 'V', 'S.NOTE', 'JOB(1).STATE', 'JOB(1).LABEL', 'JOB(2).SEQUENCE', 'EVENT(3)']
alarms = 6
[tags]
LT-1 = { kind = 'analog', initial = 0.1, limits = [0, 10] }
LT-2 = { kind = 'analog' }
OWN = { kind = 'analog' }
V = { kind = 'valve' }";

impl Broker {
    #[track_caller]
    fn await_value(&self, name: &str, value: Value, quality: &str) -> jiff::Timestamp {
        let now = || self.retained(&format!("tactus/a/values/{name}"));
        eventually(&format!("{name} is {value} and {quality}"), || {
            now()["value"] == value && now()["quality"] == quality
        });
        now()["time"].as_str().unwrap().parse().unwrap()
    }

    #[track_caller]
    fn await_state(&self, state: &str) {
        eventually(&format!("it is {state}"), || self.retained("tactus/a/status")["state"] == state);
    }

    fn times_published(&self, name: &str) -> usize {
        self.state().recorded.as_ref().unwrap().1.iter().filter(|(topic, _)| topic.ends_with(name)).count()
    }
}

#[test]
fn values_alarms_and_job_states_go_out_on_change_with_time_and_quality() {
    let broker = Broker::start();
    broker.state().recorded = Some(("/values/", Vec::new()));
    let plant = controller(broker.port, "a", &SOURCE, PLANT);
    broker.await_value("LT-1", json!(0.1), "good");
    broker.await_value("JOB(1).STATE", json!("HELD"), "good");
    broker.await_value("JOB(1).LABEL", json!("TOP"), "good");
    broker.await_value("JOB(2).SEQUENCE", Value::Null, "bad");

    let before = jiff::Timestamp::now().as_millisecond();
    plant.done("set LT-1 20");
    let changed = broker.await_value("LT-1", json!(20.0), "good").as_millisecond();
    assert!((before..=jiff::Timestamp::now().as_millisecond()).contains(&changed));
    plant.done("force V.OPN 1");
    broker.await_value("V", json!(1), "forced");
    plant.done("inject LT-1 bad");
    broker.await_value("LT-1", json!(20.0), "bad");
    plant.done(r#"set S.NOTE "a \"b\"\n}""#);
    broker.await_value("S.NOTE", json!("a \"b\"\n}"), "good");
    plant.done("continue 1");
    broker.await_value("EVENT(3)", json!(1), "good");
    assert_eq!([broker.times_published("LT-2"), broker.times_published("OWN")], [1, 0]);

    let has = |text: &str| broker.retained("tactus/a/alarms")["alarms"].to_string().contains(text);
    eventually("the alarm is published", || has("look"));
    assert!(!has("LT-1"), "its priority is 5");
    plant.done("ack");
    eventually("it is withdrawn", || !has("look"));

    plant.reload("'LT-*', 'V'", "'LT-1', 'V', 'OWN'");
    broker.await_value("OWN", json!(0.0), "good");
    eventually("LT-2 is withdrawn", || broker.retained("tactus/a/values/LT-2").is_null());
    assert_eq!(broker.times_published("S.NOTE"), 2);
}

#[test]
fn an_interval_holds_changes_back_and_loses_not_the_last() {
    let broker = Broker::start();
    let plant = controller(broker.port, "a", &SOURCE, &format!("interval = '1h'\n{PLANT}"));
    broker.await_value("LT-1", json!(0.1), "good");
    plant.done("set LT-1 2");
    plant.reload("'V',", "'V', 'OWN',");
    broker.await_value("OWN", json!(0.0), "good");
    assert_eq!(broker.retained("tactus/a/values/LT-1")["value"], 0.1);
    plant.reload("'1h'", "'50ms'");
    broker.await_value("LT-1", json!(2.0), "good");
}

#[test]
fn its_status_says_whether_it_runs_is_paused_has_stopped_or_is_lost() {
    let broker = Broker::start();
    let mut plant = controller(broker.port, "a", &SOURCE, PLANT);
    broker.await_state("running");
    plant.signal("KILL");
    broker.await_state("lost");
    plant.start_again(&[]);
    broker.await_state("paused");
    plant.done("resume");
    broker.await_state("running");
    assert_eq!(plant.stop("TERM"), Some(0));
    broker.await_state("stopped");
}

#[test]
fn a_broker_that_comes_back_empty_is_given_everything_again() {
    let broker = Broker::start();
    broker.set_down(true);
    let plant = controller(broker.port, "a", &SOURCE, PLANT);
    plant.await_alarm(&format!("the broker mqtt://127.0.0.1:{} is out of touch", broker.port));
    for value in [3.0, 4.0] {
        plant.done(&format!("set LT-2 {value}"));
        broker.set_down(false);
        broker.await_value("LT-2", json!(value), "good");
        broker.await_value("LT-1", json!(0.1), "good");
        broker.await_state("running");
        eventually("the alarm clears", || plant.active_alarms().is_empty());
        assert_eq!(plant.done("io broker")["devices"][0]["state"], "good");
        broker.set_down(true);
        broker.state().retained.clear();
    }
}

#[test]
fn two_controllers_with_one_name_are_told_so() {
    let broker = Broker::start();
    let twins = [(); 2].map(|()| controller(broker.port, "a", &SOURCE, PLANT));
    let says_so =
        |plant: &Running| plant.done("io").to_string().contains("another controller may have this one's name");
    eventually("one says so", || twins.iter().any(says_so));
}

#[test]
fn a_simulated_plant_joins_no_broker() {
    let (broker, folder) = (Broker::start(), Folder::with(&SOURCE));
    folder.write("plant.toml", plant_file(broker.port, "a", &SOURCE, PLANT));
    let plant = Running::start(folder, ".", &["--simulate"]);
    plant.await_beats(20);
    assert_has(&plant.read("err"), "it does not join its broker");
    assert_eq!(broker.state().connections, 0);
}

#[test]
fn what_an_earlier_run_has_left_on_the_broker_is_withdrawn() {
    let broker = Broker::start();
    for topic in ["tactus/a/values/GONE", "tactus/a/values/LT-1", "tactus/b/values/GONE"] {
        broker.state().publish(topic, br#"{"value": 7, "quality": "good"}"#, true);
    }
    let _plant = controller(broker.port, "a", &SOURCE, PLANT);
    eventually("it is withdrawn", || broker.retained("tactus/a/values/GONE").is_null());
    broker.await_value("LT-1", json!(0.1), "good");
    assert_eq!(broker.retained("tactus/b/values/GONE")["value"], 7);
}
