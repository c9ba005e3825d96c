//! Message paths between controllers.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use tactus_controller::{Image, Post, Project, Said, Sim, Snapshot};

use super::broker::Broker;
use super::{controller, plant_file};
use crate::basic::numbered;
use crate::running::{Running, eventually};
use crate::support::{Folder, Transcript, assert_has, seeded, simulate};

const PATH: (&str, &str) = ("paths.bas", "10 MESSAGE FROM GIVER OUTBOX TO TAKER INBOX\n");
const TO_B: &str = "[devices.b]\ndriver = 'mqtt'\nactivities = ['taker']\ntimeout = '1h'";
const FROM_A: &str = "[devices.a]\ndriver = 'mqtt'\nactivities = ['GIVER']\ntimeout = '1h'";

/// It sends 1, 2, 3 and so on, and counts them in SENT. Each carries MOOD, which both ends add up in SUM.
/// After a timeout it does `when_late`.
fn giver(timeout: &str, when_late: &str) -> String {
    numbered(
        10,
        &format!(
            "STRUCTURE S: NUMERIC, STRING, NUMERIC(2) | MESSAGE OUTBOX OF S | SHARED SENT | SHARED LATE | SHARED MOOD |
         SHARED SUM | PARACT GIVER | DIM V(2) |
         ENABLE HANDLER H | DO | LET N = N + 1 | GET FROM MOOD TO V(1) | LET V(2) = N / 3 |
         SEND TO OUTBOX FROM N, \"é \" & STR$(N), V() {timeout} |
         PUT TO SENT FROM N | LET U = U + V(1) | PUT TO SUM FROM U | LOOP |
         HANDLER H | LET L = L + 1 | PUT TO LATE FROM L | {when_late} | END HANDLER | END PARACT"
        ),
    )
}

/// It counts in TWICE each message that is not newer than the last, and in LOST those that it has not had.
fn taker(pause: &str) -> String {
    numbered(10, &format!(
        "STRUCTURE S: NUMERIC, STRING, NUMERIC(2) | MESSAGE INBOX OF S | SHARED GOT | SHARED TWICE | SHARED LOST |
         SHARED SUM | PARACT TAKER | DIM V(2) | DO | RECEIVE FROM INBOX TO N, T$, V() | LET U = U + V(1) | PUT TO SUM FROM U |
         IF N <= M OR T$ <> \"é \" & STR$(N) OR V(2) <> N / 3 THEN LET W = W + 1 |
         LET L = L + N - M - 1 | LET M = N | PUT TO GOT FROM N | PUT TO TWICE FROM W | PUT TO LOST FROM L | {pause} | LOOP | END PARACT"
    ))
}

/// A controller in virtual time, with its disk.
struct End {
    project: Project,
    sim: Sim<Transcript>,
    post: Post,
    disk: Image,
    /// A checkpoint has been asked for.
    asked: Option<Snapshot>,
    heard: BTreeMap<String, Said>,
    /// What it has said, oldest first, that is still on its way.
    sent: Vec<Said>,
    crashes: u32,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Beat,
    Look,
    Store,
    /// The oldest of what it has said arrives, or is lost.
    Arrives,
    IsLost,
    LosesTouch,
    Crashes,
    Holds,
}

impl End {
    fn new(name: &str, source: &str, devices: &str, life: u64) -> End {
        let files = [("main.bas", source), PATH];
        let folder = Folder::with(&files);
        folder.write("plant.toml", plant_file(1, name, &files, devices).replace("10ms", "1s"));
        let (project, post) = (folder.project(), Post::new(life));
        let mut sim = simulate(&project).unwrap();
        End {
            disk: sim.checkpoint(),
            project,
            sim,
            post,
            asked: None,
            heard: BTreeMap::new(),
            sent: Vec::new(),
            crashes: 0,
        }
    }

    fn number(&mut self, name: &str) -> f64 {
        self.sim.command(&format!("get MAIN.{name}"), "").unwrap().json["value"].as_f64().unwrap()
    }

    /// A taker that is held has yet to count what it has taken.
    fn taken_on_disk(&self) -> f64 {
        let mut sim = Sim::restore(&self.project, &self.disk, Transcript::default()).unwrap();
        ["resume", "continue 1"].into_iter().for_each(|line| _ = sim.command(line, ""));
        sim.run(1).unwrap();
        sim.command("get MAIN.GOT", "").unwrap().json["value"].as_f64().unwrap()
    }

    fn take(&mut self, step: Step, other: &mut End, [own_name, other_name]: [&str; 2]) {
        match step {
            Step::Beat => self.sim.run(1).unwrap(),
            Step::Look => {
                self.sim.look_abroad(&mut self.post, &self.heard);
                self.asked = self.asked.take().or_else(|| self.post.to_be_stored());
                self.sent.push(self.post.said_to(other_name));
            }
            Step::Store => {
                self.disk = self.sim.checkpoint();
                self.asked.take().into_iter().for_each(|snapshot| self.post.stored(snapshot));
            }
            Step::Arrives | Step::IsLost if self.sent.is_empty() => {}
            Step::Arrives => _ = other.heard.insert(own_name.to_owned(), self.sent.remove(0)),
            Step::IsLost => _ = self.sent.remove(0),
            Step::LosesTouch => self.heard.clear(),
            Step::Crashes => {
                self.sim = Sim::restore(&self.project, &self.disk, self.sim.terminal.clone()).unwrap();
                self.sim.command("resume", "").unwrap();
                // What a job does again need not be what it did before.
                self.crashes += 1;
                _ = self.sim.command(&format!("set MAIN.MOOD {}", self.crashes), "");
                // A new session: nothing that was meant for the old one is heard.
                (self.post, self.asked, self.heard, other.sent) = (Post::new(99), None, BTreeMap::new(), Vec::new());
                self.disk = self.sim.checkpoint();
            }
            Step::Holds => _ = self.sim.command("continue 1", "").or_else(|_| self.sim.command("hold 1", "")),
        }
    }
}

fn round(ends: &mut [End; 2], steps: &[Step]) {
    let [a, b] = ends;
    for &step in steps {
        a.take(step, b, ["a", "b"]);
        b.take(step, a, ["b", "a"]);
    }
}

const WELL: [Step; 6] = [Step::Beat, Step::Look, Step::Store, Step::Look, Step::IsLost, Step::Arrives];

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn no_message_is_taken_twice_or_lost_whatever_crashes_times_out_or_goes_astray(
        timeout in prop::sample::select(vec!["", "TIMEOUT 2", "TIMEOUT 5"]),
        pause in prop::sample::select(vec!["", "WAIT DELAY 3"]),
        steps in vec((any::<bool>(), prop_oneof![
            8 => Just(Step::Beat), 16 => Just(Step::Look), 5 => Just(Step::Store), 20 => Just(Step::Arrives),
            2 => Just(Step::IsLost), 2 => Just(Step::LosesTouch), 2 => Just(Step::Crashes), 1 => Just(Step::Holds),
        ]), 500),
    ) {
        let mut ends = [End::new("a", &giver(timeout, "RETRY"), TO_B, 1), End::new("b", &taker(pause), FROM_A, 2)];
        for (is_first, step) in steps {
            let ([a, b], crashes) = (&mut ends, !is_first && matches!(step, Step::Crashes));
            prop_assert!(!crashes || [b.number("TWICE"), b.number("LOST")] == [0.0; 2]);
            if is_first { a.take(step, b, ["a", "b"]) } else { b.take(step, a, ["b", "a"]) }
            prop_assert!(!crashes || a.number("SENT") <= b.taken_on_disk(), "a SEND has ended whose message a crash has undone");
        }
        let before = ends[1].number("GOT");
        ends.iter_mut().for_each(|end| _ = (end.sent.clear(), end.sim.command("continue 1", "")));
        (0..40).for_each(|_| round(&mut ends, &WELL));
        prop_assert!(ends[1].number("GOT") > before + 1.0, "it has not recovered");
        prop_assert!((0..20).any(|_| (round(&mut ends, &WELL), ends[0].number("SENT") == ends[1].number("GOT")).1));
        prop_assert_eq!(ends[0].number("SUM"), ends[1].number("SUM"), "what has arrived is not what was sent");
        prop_assert_eq!([ends[1].number("TWICE"), ends[1].number("LOST")], [0.0; 2]);
    }
}

/// The giver's next message has been taken, and it has not been told.
fn taken_unbeknown(giver: &str) -> [End; 2] {
    let mut ends = [End::new("a", giver, TO_B, 1), End::new("b", &taker(""), FROM_A, 2)];
    assert!((0..20).any(|_| {
        round(&mut ends, &WELL[1..]);
        round(&mut ends, &WELL[..1]);
        ends[1].number("GOT") > 0.0
    }));
    assert_eq!(ends[0].number("SENT"), 0.0);
    ends
}

fn said(end: &End) -> String {
    end.sim.terminal.0.lock().unwrap().clone()
}

#[test]
fn a_timeout_with_no_answer_is_in_doubt_and_a_retry_is_not_sent_again() {
    let mut ends = taken_unbeknown(&giver("TIMEOUT 9", "RETRY"));
    round(&mut ends, &[Step::LosesTouch, Step::Look, Step::IsLost]);
    (0..10).for_each(|_| round(&mut ends, &[Step::Beat]));
    assert_eq!(ends[0].number("LATE"), 1.0);
    assert_has(&said(&ends[0]), "the message for TAKER.INBOX on b may or may not have arrived");
    (0..9).for_each(|_| round(&mut ends, &WELL));
    assert_has(&said(&ends[0]), "its message for TAKER.INBOX has arrived already, and is not sent again");
    assert!(ends[1].number("GOT") > 1.0 && ends[1].number("TWICE") == 0.0);
}

#[test]
fn a_receiver_that_starts_afresh_is_not_given_what_it_may_have_had() {
    let mut ends = taken_unbeknown(&giver("", "CONTINUE"));
    ends[1] = End::new("b", &taker(""), FROM_A, 3);
    (0..8).for_each(|_| round(&mut ends, &WELL));
    assert_has(&said(&ends[0]), "may or may not have arrived: that controller has started afresh");
    assert_eq!([ends[0].number("LATE"), ends[1].number("LOST")], [1.0; 2]);
}

#[test]
fn a_load_that_changes_the_path_does_not_send_a_message_both_ways() {
    let mut ends = taken_unbeknown(&giver("", "CONTINUE"));
    let folder = Folder::with(&[("near.bas", &taker(""))]);
    for line in ["load near.bas", "start TAKER"] {
        ends[0].sim.command(line, folder.path("").to_str().unwrap()).unwrap();
    }
    ends[0].sim.run(1).unwrap();
    assert_has(&said(&ends[0]), "may or may not have arrived: a load has changed its path");
    assert_eq!(ends[0].sim.command("get NEAR.LOST", "").unwrap().text, "1.0");
}

#[test]
fn a_message_that_is_too_large_holds_its_sender() {
    let [head, texts] = [
        "STRUCTURE S: STRING(20) | MESSAGE",
        "DIM T$(20) | FOR I = 0 TO 20 | LET T$(I) = REPEAT$(\"x\", 60000) | NEXT I",
    ];
    let giver =
        numbered(10, &format!("{head} OUTBOX OF S | PARACT GIVER | {texts} | SEND TO OUTBOX FROM T$() | END PARACT"));
    let taker = numbered(
        10,
        &format!("{head} INBOX OF S | PARACT TAKER | DIM T$(20) | RECEIVE FROM INBOX TO T$() | END PARACT"),
    );
    let mut ends = [End::new("a", &giver, TO_B, 1), End::new("b", &taker, FROM_A, 2)];
    (0..4).for_each(|_| round(&mut ends, &WELL));
    assert_has(&said(&ends[0]), "a message for another controller holds at most 1 MiB");
    assert_eq!(ends[0].sim.command("get JOB(1).STATE", "").unwrap().text, "HELD");
}

/// Both resume by themselves.
pub fn live_pair(port: u16) -> [Running; 2] {
    [("a", giver("TIMEOUT 0.5", "RETRY"), TO_B), ("b", taker(""), FROM_A)].map(|(name, source, devices)| {
        let files = [("main.bas", &*source), PATH];
        let folder = Folder::with(&files);
        folder.write(
            "plant.toml",
            format!("restart = 'resume'\ncheckpoint = '1h'\n{}", plant_file(port, name, &files, devices)),
        );
        Running::start(folder, ".", &[])
    })
}

#[track_caller]
pub fn await_more(taker: &Running) {
    let before = taker.number("MAIN.GOT");
    eventually("messages pass", || taker.number("MAIN.GOT") > before + 3.0);
    assert_eq!([taker.number("MAIN.TWICE"), taker.number("MAIN.LOST")], [0.0; 2]);
}

#[test]
fn each_message_arrives_once_though_either_controller_or_the_broker_is_killed() {
    let broker = Broker::start();
    let mut pair = live_pair(broker.port);
    for victim in [0, 1, 2, 1, 0] {
        await_more(&pair[1]);
        match pair.get_mut(victim) {
            Some(plant) => plant.restart("KILL", &[]),
            None => [true, false].into_iter().for_each(|is_down| broker.set_down(is_down)),
        }
    }
    await_more(&pair[1]);
}

#[test]
fn no_send_ends_while_the_receiver_cannot_store_what_it_has_taken() {
    let broker = Broker::start();
    let [giver, taker] = live_pair(broker.port);
    await_more(&taker);
    std::fs::remove_file(taker.folder.path("state/tactus.db")).unwrap();
    taker.await_alarm("cannot be written");
    let got = taker.number("MAIN.GOT");
    giver.await_beats(100);
    assert!(giver.number("MAIN.SENT") <= got && taker.number("MAIN.GOT") <= got + 1.0);
}

#[test]
fn a_path_that_the_two_ends_disagree_on_is_an_alarm_until_a_load_mends_it() {
    let (broker, sends, takes) = (Broker::start(), giver("", "RETRY"), taker(""));
    let a = controller(broker.port, "a", &[("main.bas", &sends), PATH], TO_B);
    let b = controller(
        broker.port,
        "b",
        &[("main.bas", &takes.replace("(2)\n20", "(3)\n20").replace("DIM V(2)", "DIM V(3)"))],
        FROM_A,
    );
    a.await_alarm("no message can pass to TAKER.INBOX: the controller b has no path to that");
    assert_has(&a.run("jobs").ok(), "TAKER to receive on INBOX, on the controller b");
    b.folder.write(PATH.0, PATH.1);
    b.run("load paths.bas").ok();
    a.await_alarm("the controller b has NUMERIC, STRING, NUMERIC(3) there, and this one NUMERIC, STRING, NUMERIC(2)");
    b.folder.write("main.bas", takes);
    ["kill 1", "load main.bas", "start TAKER"].into_iter().for_each(|line| _ = b.run(line).ok());
    await_more(&b);
    eventually("the alarm clears", || a.active_alarms().is_empty());
}
