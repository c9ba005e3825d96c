//! An `mqtt` device: asking another controller, and making what it reports this one's inputs.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use tactus_hal::{DeviceState, DeviceStatus, Peer, uptime};

use super::letters::{Answer, Ask, Letter, Report, Session, State};
use super::outlet::Outlet;
use super::troubles::Troubles;
use super::{Contact, Said};
use crate::link::Link;
use crate::site::Serial;

/// In milliseconds, as are all times here. It asks five times within its timeout, and at least this often.
const ASK_EVERY: u64 = 1_000;
/// Besides its timeout, for the other to find a broker that is new to this one too.
const GRACE: u64 = 4_000;
const SILENT: &str = "it does not answer";
const PAUSED: &str = "it is paused after a restart";

/// What holds while it is in touch.
struct Touch {
    until: u64,
    said: Said,
}

pub(super) struct Follower {
    pub peer: Peer,
    status: DeviceStatus,
    session: Session,
    /// The boot and the number of the last report, once there has been a whole one in this session.
    thread: Option<(u64, u64)>,
    touch: Option<Touch>,
    ask_at: u64,
    /// By input, and then by event.
    readings: Vec<Option<f64>>,
    missing: Vec<String>,
    /// Of one boot, by each of its events: how often it has been posted.
    counts: (u64, BTreeMap<i32, f64>),
    /// The machine has yet to be given how things stand, and these events.
    has_news: bool,
    events: Vec<i32>,
    passed_over: u64,
    /// Why it is out of touch, and when that becomes an alarm. While the broker is gone, that has the only one.
    why: &'static str,
    alarm_at: Option<u64>,
}

impl Follower {
    /// `before` is what followed the same controller until a load.
    pub fn of(peer: &Peer, before: Option<Follower>, has_broker: bool) -> Follower {
        let (status, thread, touch, ask_at, readings, missing, counts, has_news, events, passed_over) =
            Default::default();
        let (session, why, alarm_at) = (Session::new(), SILENT, None);
        let mut follower = before.unwrap_or(Follower {
            peer: peer.clone(),
            status,
            session,
            thread,
            touch,
            ask_at,
            readings,
            missing,
            counts,
            has_news,
            events,
            passed_over,
            why,
            alarm_at,
        });
        if follower.peer != *peer {
            follower.peer = peer.clone();
            follower.counts.1.retain(|event, _| peer.events.contains_key(event));
            follower.start_again();
        }
        if has_broker && follower.alarm_at.is_none() {
            follower.broker_is_back();
        }
        Follower { has_news: true, ..follower }
    }

    fn timeout(&self) -> u64 {
        self.peer.timeout.as_millis() as u64
    }

    fn names(&self) -> impl Iterator<Item = String> {
        let inputs = self.peer.inputs.iter().map(|(_, input)| input.clone());
        inputs.chain(self.peer.events.keys().map(|event| format!("EVENT({event})")))
    }

    pub fn said(&self) -> Option<&Said> {
        self.touch.as_ref().filter(|touch| touch.until >= uptime()).map(|touch| &touch.said)
    }

    pub fn contact(&self) -> Contact {
        let line = format!("controller {}", self.peer.controller);
        Contact { name: self.peer.name.clone(), line, unit: None, status: self.status.clone() }
    }

    pub fn note_error(&mut self, why: &str) {
        self.status.last_error = Some((SystemTime::now(), why.to_owned()));
    }

    /// It has lost the thread. What it has stays good for as long as it was going to.
    fn start_again(&mut self) {
        (self.session, self.thread, self.ask_at) = (Session::new(), None, 0);
    }

    fn lose(&mut self, why: &'static str) {
        let was_in_touch = self.touch.take().is_some();
        if was_in_touch || why != self.why {
            (self.status.state, self.why, self.alarm_at) = (DeviceState::Failed, why, self.alarm_at.map(|_| 0));
            self.note_error(why);
        }
        if was_in_touch {
            (self.status.errors, self.has_news) = (self.status.errors + 1, true);
            self.start_again();
        }
    }

    pub fn broker_is_gone(&mut self) {
        let is_alarmed = self.is_alarmed();
        self.lose("the broker is out of touch");
        (self.why, self.alarm_at) = (SILENT, is_alarmed.then_some(0));
    }

    pub fn broker_is_back(&mut self) {
        self.alarm_at.get_or_insert(uptime() + self.timeout() + GRACE);
        self.start_again();
    }

    pub fn hear_status(&mut self, state: State) {
        match state {
            State::Running if self.touch.is_none() => self.ask_at = 0,
            State::Running => {}
            State::Paused => self.lose(PAUSED),
            State::Stopped => self.lose("it has been stopped"),
            State::Lost => self.lose("the broker has lost it"),
        }
    }

    fn expire(&mut self) {
        if self.touch.is_some() && self.said().is_none() {
            self.lose(SILENT);
        }
    }

    pub fn keep_asking(&mut self, outlet: &mut Outlet) {
        self.expire();
        let (at, lease) = (uptime(), self.timeout());
        if at >= self.ask_at && outlet.has_room() {
            let names = self.thread.is_none().then(|| self.names().collect());
            outlet.send_letter(&self.peer.controller, &Letter::Ask(Ask { session: self.session, at, lease, names }));
            (self.ask_at, self.status.requests) = (at + ASK_EVERY.min(lease / 5), self.status.requests + 1);
        }
    }

    /// Says whether there is news of the message paths.
    pub fn hear(&mut self, session: Session, answer: Answer) -> bool {
        self.expire();
        match answer {
            _ if session != self.session => {}
            Answer::Paused => self.lose(PAUSED),
            Answer::Unknown => self.start_again(),
            Answer::Report(report) => return self.hear_report(report),
        }
        false
    }

    fn hear_report(&mut self, Report { echo, boot, number, missing, values, said }: Report) -> bool {
        let (now, until) = (uptime(), echo.saturating_add(self.timeout()));
        match (self.thread, &missing) {
            (Some((was, last)), _) if was == boot && number <= last => return false,
            _ if echo > now || until < now => {
                self.note_error("its answers come too late");
                return false;
            }
            (_, Some(missing)) => {
                let names: Vec<String> = self.names().collect();
                self.missing = missing.iter().filter_map(|&at| names.get(at).cloned()).collect();
                self.readings = vec![None; names.len()];
            }
            (Some((was, last)), None) if was == boot && number == last + 1 => {}
            (Some(_), None) => {
                self.start_again();
                return false;
            }
            (None, None) => return false,
        }
        values.into_iter().for_each(|(at, value)| self.readings.get_mut(at).into_iter().for_each(|it| *it = value));
        self.count_events(boot);
        let (before, has_said) = (self.touch.take(), said.is_some());
        if before.as_ref().is_none_or(|touch| touch.until < until) {
            self.status.round_trip = Some(Duration::from_millis(now - echo));
        }
        let said = said.map(Said::checked).or(before.map(|touch| touch.said)).unwrap_or_default();
        (self.touch, self.thread, self.has_news) = (Some(Touch { until, said }), Some((boot, number)), true);
        (self.status.state, self.status.scans) = (DeviceState::Good, self.status.scans + 1);
        has_said
    }

    /// One that was posted while it was out of touch may be of any age, so it is passed over.
    fn count_events(&mut self, boot: u64) {
        if std::mem::replace(&mut self.counts.0, boot) != boot {
            self.counts.1.clear();
        }
        for ((&theirs, &own), count) in self.peer.events.iter().zip(&self.readings[self.peer.inputs.len()..]) {
            let before = self.counts.1.remove(&theirs);
            self.counts.1.extend(count.map(|count| (theirs, count)));
            match (count.zip(before).map_or(0.0, |(count, before)| count - before), &self.touch) {
                (..=0.0, _) => {}
                (_, Some(_)) => self.events.push(own),
                (more, None) => self.passed_over = self.passed_over.saturating_add(more as u64),
            }
        }
    }

    /// `at` is its place among the peers. Nothing, if there has been a load.
    pub fn deliver(&mut self, link: &Link, serial: Serial, at: usize) -> Option<()> {
        if !self.has_news {
            return Some(());
        }
        let (until, has_thread) = (self.touch.as_ref().map(|touch| touch.until), self.thread.is_some());
        let (readings, events) = (std::mem::take(&mut self.readings), std::mem::take(&mut self.events));
        let holds;
        (holds, self.readings, self.events) = link.with(move |core| {
            let holds = serial.holds(core);
            if let Some(peers) = core.bus.as_ref().filter(|_| holds).map(|bus| bus.peers()) {
                match until {
                    Some(until) if has_thread => peers.hear(at, &readings, until, &mut core.machine),
                    Some(_) => {}
                    None => peers.lose(at, &mut core.machine.plant),
                }
                // By the time of `resume` it might be hours old.
                events.iter().filter(|_| core.paused.is_none()).for_each(|&event| core.machine.post_from_abroad(event));
            }
            (holds, readings, events)
        });
        holds.then(|| (self.has_news, self.events) = (false, Vec::new()))
    }

    fn is_alarmed(&self) -> bool {
        self.touch.is_none() && self.alarm_at.is_some_and(|due| due <= uptime())
    }

    pub fn note_troubles(&mut self, troubles: &mut Troubles) {
        let (Peer { controller, inputs, .. }, why) = (&self.peer, self.why);
        if self.is_alarmed() {
            self.status.state = DeviceState::Failed;
            let tags = if inputs.is_empty() { "" } else { "; its tags have bad quality" };
            let text = || format!("the controller {controller} is out of touch: {why}{tags}");
            troubles.note(controller, if why == PAUSED { why } else { "" }, text, || {
                format!("the controller {controller} is back")
            });
        }
        if !self.missing.is_empty() {
            let more = if self.missing.len() > 10 { ", ..." } else { "" };
            let names = self.missing[..self.missing.len().min(10)].join(", ") + more;
            let text = || format!("the controller {controller} publishes no number for {names}: see to its `publish`");
            troubles.note(&format!("{controller} names"), &names, text, || {
                format!("nothing is missing from {controller} now")
            });
        }
        if let count @ 1.. = std::mem::take(&mut self.passed_over) {
            let events = crate::command::counted(count as usize, "event");
            troubles.say(format!(
                "passed over: {events} that the controller {controller} posted while it was out of touch"
            ));
        }
    }
}
