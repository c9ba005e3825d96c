//! Another controller as a device.

use super::broker::Broker;
use super::controller;
use crate::modbus::IDLE;
use crate::running::{COUNTER, Running, eventually};
use crate::support::assert_has;

const SOURCE: &str = "publish = ['LT-1', 'V', 'S.N', 'S.NOTE', 'JOB(1).STATE', 'EVENT(5)', 'P-*']
[tags]
LT-1 = { kind = 'analog', initial = 12.5 }
V = { kind = 'valve' }
OWN = { kind = 'analog', initial = 3 }
P-1 = { kind = 'analog' }
P-2 = { kind = 'analog' }";
const READER: &str = "[devices.far]
driver = 'mqtt'
controller = 'a'
timeout = '30s'
events = { 5 = 7 }
[tags]
LEVEL = { kind = 'analog', device = 'far', input = 'lt1.mve' }
V = { kind = 'digital', device = 'far' }
N = { kind = 'analog', device = 'far', input = 'S.N' }
STATE = { kind = 'analog', device = 'far', input = 'JOB(1).STATE' }";

fn pair(broker: &Broker, timeout: &str) -> [Running; 2] {
    let source = controller(broker.port, "a", &[("main.casl", COUNTER)], SOURCE);
    let reader = controller(broker.port, "b", &[("main.casl", IDLE)], &READER.replace("30s", timeout));
    reader.wait_for("LEVEL", "12.5");
    [source, reader]
}

#[test]
fn its_tags_items_and_job_states_are_inputs_with_their_quality() {
    let broker = Broker::start();
    let [source, reader] = pair(&broker, "30s");
    reader.assert_values(&[("LEVEL.AL", "0"), ("V", "0"), ("STATE", "1.0")]);
    source.done("set V.VAL 1");
    reader.wait_for("V", "1");
    source.done("inject LT-1 bad");
    reader.await_alarm("LEVEL has bad quality");
    reader.assert_values(&[("V.AL", "0")]);
    source.done("inject LT-1 none");
    reader.wait_for("LEVEL.AL", "0");
    assert_has(&reader.run("set LEVEL 1").refused(), "is an input of its device");
    assert_has(&reader.run("io far").ok(), "controller a");

    let more = "[tags]\nOWN = { kind = 'analog', device = 'far' }\nNOTE = { kind = 'analog', device = 'far', input = 'S.NOTE' }";
    reader.reload("[tags]", more);
    reader.await_alarm("the controller a publishes no number for OWN, S.NOTE");
    reader.assert_values(&[("OWN.STAT(1)", "1"), ("OWN", "0.0")]);
    source.reload("'LT-1',", "'OWN', 'LT-1',");
    reader.wait_for("OWN", "3.0");
    reader.run("rollback").ok();
    eventually("the alarms clear", || reader.active_alarms().is_empty());
    assert_eq!(reader.done("io far")["devices"][0]["errors"], 0, "no load puts it out of touch");
}

#[test]
fn values_of_one_beat_arrive_in_one_beat_whatever_the_broker_loses_or_repeats() {
    let (broker, mut count) = (Broker::start(), 0);
    broker.state().copies = Some(Box::new(move |_| (count += 1, [1, 1, 2, 1, 1, 1, 0, 1, 1, 3, 1][count % 11]).1));
    let writes = "PLISTDEF\nPLIST S = INT N, MESS NOTE\nSEQUENCE MAIN\nTOP:\nN = N + 1\nSET 'P-1.VAL = N\nSET 'P-2.VAL = -N\nGOTO TOP\nENDSEQ\n";
    let checks = "SEQUENCE MAIN\nLOCAL NUM LAST\nTOP:\nIF 'P-1.MVE + 'P-2.MVE # 0 OR 'P-1.MVE < LAST THEN\nHOLD\nEND\nLAST = 'P-1.MVE\nGOTO TOP\nENDSEQ\n";
    let source = controller(broker.port, "a", &[("main.casl", writes)], SOURCE);
    let tags = "\nP-1 = { kind = 'analog', device = 'far' }\nP-2 = { kind = 'analog', device = 'far' }";
    let reader =
        controller(broker.port, "b", &[("main.casl", checks)], &format!("{}{tags}", READER.replace("30s", "1s")));
    eventually("many reports have come", || reader.done("io far")["devices"][0]["scans"].as_u64() > Some(60));
    for level in 1..=5 {
        source.done(&format!("set LT-1 {level}"));
        reader.wait_for("LEVEL", &format!("{level}.0"));
    }
    reader.assert_values(&[("JOB(1).STATE", "ACTIVE")]);
}

/// Elsewhere, a lost link kept showing old values.
#[test]
fn quality_is_bad_while_the_other_is_killed_paused_or_stopped_or_the_broker_is_gone() {
    let broker = Broker::start();
    // So long that only word of each can do it.
    let [mut source, reader] = pair(&broker, "1h");
    source.signal("KILL");
    reader.await_alarm("the controller a is out of touch: the broker has lost it");
    reader.assert_values(&[("LEVEL.STAT(1)", "1"), ("LEVEL", "12.5"), ("V.AL", "1")]);
    source.start_again(&[]);
    reader.await_alarm("it is paused after a restart");
    reader.assert_values(&[("LEVEL.STAT(1)", "1")]);
    source.done("resume");
    reader.wait_for("LEVEL.AL", "0");
    eventually("the alarm clears", || reader.active_alarms().is_empty());

    broker.set_down(true);
    reader.await_alarm("the broker mqtt:");
    reader.assert_values(&[("LEVEL.STAT(1)", "1")]);
    assert_eq!(reader.active_alarms().len(), 1);
    source.done("set LT-1 40");
    broker.set_down(false);
    reader.wait_for("LEVEL", "40.0");
    source.stop("TERM");
    reader.await_alarm("it has been stopped");
    reader.assert_values(&[("LEVEL.STAT(1)", "1")]);
}

#[test]
fn quality_is_bad_when_the_other_or_the_broker_hangs_with_its_connection_open() {
    let broker = Broker::start();
    let [source, reader] = pair(&broker, "1s");
    source.signal("STOP");
    reader.await_alarm("the controller a is out of touch: it does not answer");
    reader.wait_for("LEVEL.STAT(1)", "1");
    assert!(reader.number("LEVEL.MT") > 0.0);
    source.signal("CONT");
    reader.wait_for("LEVEL.STAT(1)", "0");

    broker.state().is_frozen = true;
    reader.wait_for("LEVEL.STAT(1)", "1");
    broker.state().is_frozen = false;
    reader.wait_for("LEVEL.STAT(1)", "0");
}

#[test]
fn nothing_old_passes_for_fresh_whether_it_is_retained_replayed_or_late() {
    let broker = Broker::start();
    broker.state().recorded = Some(("tactus/a/", Vec::new()));
    let [mut source, mut reader] = pair(&broker, "1s");
    // Its reports go nowhere, so those that answer the reader's new session are late when they are let through.
    broker.state().copies = Some(Box::new(|topic| usize::from(!topic.starts_with("tactus/a/"))));
    reader.wait_for("LEVEL.STAT(1)", "1");
    let wholes = || {
        broker
            .state()
            .recorded
            .as_ref()
            .unwrap()
            .1
            .iter()
            .filter(|(_, it)| it.windows(10).any(|it| it == b"missing\":["))
            .count()
    };
    let before = wholes();
    eventually("it answers the new session", || wholes() > before + 1);
    source.stop("KILL");
    let asks = |reader: &Running| reader.done("io far")["devices"][0]["requests"].as_u64().unwrap();
    let then = asks(&reader);
    eventually("its timeout passes", || asks(&reader) > then + 7);

    let (all, last) = (broker.state().recorded.take().unwrap().1, reader.number("N"));
    broker.state().copies = None;
    // Without the last will, as from a broker that died first.
    let replay = || {
        all.iter()
            .filter(|(_, it)| !it.starts_with(br#"{"state":"lost""#))
            .for_each(|(topic, payload)| broker.state().publish(topic, payload, true))
    };
    replay();
    eventually("they are turned away", || reader.done("io far").to_string().contains("its answers come too late"));
    reader.assert_values(&[("LEVEL.STAT(1)", "1")]);
    assert_eq!(reader.number("N"), last);

    assert_eq!(broker.retained("tactus/a/status")["state"], "running");
    reader.restart("KILL", &["--cold"]);
    eventually("it asks", || asks(&reader) > 0);
    replay();
    broker.state().publish("tactus/a/to/b", b"{\"answer\": 7}", false);
    eventually("all is heard", || reader.done("io far").to_string().contains("cannot be understood"));
    reader.assert_values(&[("LEVEL.STAT(1)", "1"), ("LEVEL", "0.0")]);
}

#[test]
fn an_event_is_posted_once_and_not_at_all_if_it_may_be_old() {
    let broker = Broker::start();
    let [source, reader] = pair(&broker, "30s");
    for _ in 0..2 {
        source.done("set EVENT(5) 1");
        source.done("set EVENT(5) 0");
        reader.wait_for("EVENT(7)", "1");
        reader.done("set EVENT(7) 0");
        reader.await_scans("far");
        reader.assert_values(&[("EVENT(7)", "0")]);
    }
    broker.set_down(true);
    reader.wait_for("LEVEL.AL", "1");
    source.done("set EVENT(5) 1");
    broker.set_down(false);
    reader.await_log("passed over: 1 event that the controller a posted while it was out of touch");
    reader.assert_values(&[("EVENT(7)", "0"), ("LEVEL.AL", "0")]);
}

#[test]
fn an_mqtt_device_is_not_loaded_into_a_controller_with_no_broker() {
    let plant = Running::of(IDLE, "");
    plant.folder.write("plant.toml", super::plant_file(1, "b", &[("main.casl", IDLE)], READER));
    assert_has(&plant.run("load plant.toml").refused(), "the controller was started without a broker");
}
