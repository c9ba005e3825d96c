//! The broker. One thread keeps the connection. The other, here, looks at the machine after each beat, publishes what
//! has changed, and deals with the other controllers.
//!
//! Nothing is ever queued for a broker that is slow or away. What is owed to it is a mark on the latest value.

mod askers;
mod connection;
mod follower;
mod letters;
mod outlet;
mod post;
mod publisher;
mod troubles;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, select};
use tactus_bytecode::Diagnostics;
use tactus_hal::{DeviceState, DeviceStatus, Notice};

use askers::Askers;
use connection::Heard;
pub(super) use connection::options;
use follower::Follower;
use letters::{Letter, State, Topics};
use outlet::Outlet;
pub use post::{Post, Said, Snapshot};
use publisher::Publisher;
use troubles::Troubles;

use super::Loaded;
use crate::controller::Controller;
use crate::live::spawn;
use crate::project::Broker;
use crate::realtime;

/// Beyond this many, the connection is not read until they have been dealt with.
const HEARD_QUEUED: usize = 32;
/// With a faster heartbeat than this, some beats are not looked at.
const LEAST_GAP: Duration = Duration::from_millis(5);
const TICK: Duration = Duration::from_millis(20);
const LAST_WORDS: Duration = Duration::from_secs(1);

/// A line of `io`.
#[derive(Clone, Debug)]
pub(crate) struct Contact {
    pub name: String,
    pub line: String,
    pub unit: Option<u8>,
    pub status: DeviceStatus,
}

struct Exchange {
    controller: Arc<Controller>,
    loaded: Loaded,
    broker: Contact,
    outlet: Outlet,
    publisher: Publisher,
    askers: Askers,
    /// In the order of the loaded peers.
    followers: Vec<Follower>,
    post: Post,
    /// With the keeper's ticket.
    storing: Option<(Snapshot, u64)>,
    troubles: Troubles,
    /// There is a reason to look at the machine; and when that was last done.
    is_due: bool,
    looked: Instant,
}

pub(super) fn start(
    broker: Broker,
    controller: Arc<Controller>,
    notices: Sender<Notice>,
    stopping: Arc<AtomicBool>,
) -> Result<JoinHandle<()>, Diagnostics> {
    let (tell, heard) = bounded(HEARD_QUEUED);
    let mut exchange = Exchange {
        loaded: Loaded::now(&controller),
        broker: Contact { name: Broker::DEVICE.to_owned(), line: broker.url(), unit: None, status: Default::default() },
        outlet: Outlet::new(Topics::of(&broker)),
        publisher: Publisher::default(),
        askers: Askers::new(controller.boot),
        followers: Vec::new(),
        post: Post::new(controller.boot | 1),
        storing: None,
        troubles: Troubles::new(notices),
        is_due: true,
        looked: Instant::now(),
        controller,
    };
    exchange.follow_load();
    exchange.show_contacts();
    // A stop does not wait for this one, which may be trying to connect.
    spawn("broker", connection::keep(broker, tell)?)?;
    spawn("exchange", move || exchange.run(&heard, &stopping))
}

impl Exchange {
    fn run(mut self, heard: &Receiver<Heard>, stopping: &AtomicBool) {
        realtime::give_way();
        let (beaten, mut tidied) = (self.controller.pulse.beaten.clone(), Instant::now());
        while !stopping.load(Ordering::Relaxed) {
            let wait = match (self.is_due, &self.storing) {
                (true, _) => LEAST_GAP.saturating_sub(self.looked.elapsed()),
                (_, Some(_)) => LEAST_GAP,
                _ => TICK,
            };
            select! {
                recv(heard) -> news => news.into_iter().for_each(|news| self.hear(news)),
                recv(beaten) -> _ => self.is_due = true,
                default(wait) => {}
            }
            heard.try_iter().take(HEARD_QUEUED).for_each(|news| self.hear(news));
            self.followers.iter_mut().for_each(|follower| follower.keep_asking(&mut self.outlet));
            self.note_stored();
            while self.deliver().and_then(|()| self.look()).is_none() {
                self.follow_load();
            }
            self.publisher.publish(&self.loaded.names, &mut self.outlet);
            if tidied.elapsed() >= TICK {
                self.publisher.publish_news(&self.controller, &mut self.outlet);
                self.raise_alarms();
                self.show_contacts();
                tidied = Instant::now();
            }
        }
        self.leave(heard);
    }

    fn follow_load(&mut self) {
        self.loaded = Loaded::now(&self.controller);
        self.publisher.follow_load(&self.loaded, &self.controller.link);
        self.askers.follow_load(&self.loaded.names, &self.publisher);
        let mut before = std::mem::take(&mut self.followers);
        for peer in &self.loaded.exposed.peers {
            let same = before.extract_if(.., |follower| follower.peer.controller == peer.controller).next();
            self.followers.push(Follower::of(peer, same, self.outlet.is_open()));
        }
        for name in before.iter().map(|gone| &gone.peer.controller) {
            self.troubles.reword_end(name, format!("the controller {name} is no longer a device"));
        }
        self.is_due = true;
    }

    fn hear(&mut self, news: Heard) {
        let status = &mut self.broker.status;
        match news {
            Heard::Connected(client) => {
                status.state = DeviceState::Good;
                self.outlet.open(client);
                self.publisher.begin_afresh();
                self.followers.iter_mut().for_each(Follower::broker_is_back);
            }
            Heard::Lost(why) => {
                (status.state, status.errors) = (DeviceState::Failed, status.errors + 1);
                status.last_error = Some((std::time::SystemTime::now(), why));
                self.outlet.close();
                self.askers.forget_all();
                self.followers.iter_mut().for_each(Follower::broker_is_gone);
            }
            Heard::Acknowledged => status.round_trip = self.outlet.acknowledged(),
            Heard::Message(topic, payload) => self.read(&topic, &payload),
            Heard::Retained(name) => self.publisher.withdraw_unless_published(name),
        }
    }

    fn read(&mut self, topic: &str, payload: &[u8]) {
        let Some((from, is_letter)) = self.outlet.topics.sender(topic) else { return };
        let follower = self.followers.iter_mut().find(|follower| follower.peer.controller == from);
        if !is_letter {
            return follower.into_iter().zip(State::read(payload)).for_each(|(it, state)| it.hear_status(state));
        }
        match (serde_json::from_slice(payload), follower) {
            (Ok(Letter::Ask(ask)), _) => {
                self.askers.hear(from, ask, &self.loaded.names, &self.publisher, &mut self.outlet);
                self.is_due = true;
            }
            (Ok(Letter::Answer(session, answer)), Some(follower)) => self.is_due |= follower.hear(session, answer),
            (Err(why), Some(follower)) => follower.note_error(&format!("what it sends cannot be understood: {why}")),
            (_, None) => {}
        }
    }

    /// Nothing, if there has been a load.
    fn deliver(&mut self) -> Option<()> {
        let (link, serial) = (&self.controller.link, self.loaded.serial());
        self.followers.iter_mut().enumerate().try_for_each(|(at, follower)| follower.deliver(link, serial, at))
    }

    /// Likewise.
    fn look(&mut self) -> Option<()> {
        if !self.is_due || self.looked.elapsed() < LEAST_GAP {
            return Some(());
        }
        let (link, followers) = (&self.controller.link, &self.followers);
        self.publisher.look(&self.loaded, link)?;
        let said_by = |name: &str| followers.iter().find(|it| it.peer.controller == name)?.said();
        self.post.look(link, &self.loaded.names.program.routes, said_by)?;
        if self.storing.is_none()
            && let Some(snapshot) = self.post.to_be_stored()
        {
            match &self.controller.keeper {
                Some(keeper) => self.storing = Some((snapshot, keeper.request())),
                None => self.post.stored(snapshot),
            }
        }
        self.askers.answer(&self.publisher, &self.post, &mut self.outlet);
        (self.is_due, self.looked) = (false, Instant::now());
        Some(())
    }

    fn note_stored(&mut self) {
        let keeper = self.controller.keeper.as_ref();
        if let Some((snapshot, _)) = self.storing.take_if(|(_, ticket)| keeper.is_some_and(|it| it.has_stored(*ticket)))
        {
            self.post.stored(snapshot);
            self.is_due = true;
        }
    }

    fn raise_alarms(&mut self) {
        let Contact { line, status, .. } = &self.broker;
        if let (DeviceState::Failed, Some((_, why))) = (status.state, &status.last_error) {
            let text =
                || format!("the broker {line} is out of touch: {why}. Nothing is published, or heard from others");
            self.troubles.note("the broker", "", text, || format!("the broker {line} is back"));
        }
        for follower in &mut self.followers {
            follower.note_troubles(&mut self.troubles);
            let name = &follower.peer.controller;
            for (port, why) in follower.said().into_iter().flat_map(|said| self.post.misfits(name, said)) {
                let text = || format!("no message can pass to {port}: the controller {name} {why}");
                self.troubles
                    .note(&format!("{name} {port}"), &why, text, || format!("{name} no longer disagrees on {port}"));
            }
        }
        for name in self.askers.unanswerable() {
            let text = || format!("the controller {name} cannot be answered: its values and messages are too large");
            self.troubles.note(&format!("{name} size"), "", text, || format!("{name} is answered again"));
        }
        self.troubles.clear_the_rest();
    }

    fn show_contacts(&mut self) {
        self.broker.status.requests = self.outlet.published;
        let all = [self.broker.clone()].into_iter().chain(self.followers.iter().map(Follower::contact));
        *self.controller.contacts.lock() = all.collect();
    }

    /// The broker publishes the last will only if the connection ends some other way than this.
    fn leave(mut self, heard: &Receiver<Heard>) {
        let deadline = Instant::now() + LAST_WORDS;
        self.outlet.send_status(State::Stopped);
        while self.outlet.is_open() {
            self.outlet.disconnect_if_done();
            match heard.recv_deadline(deadline) {
                Ok(Heard::Acknowledged) => _ = self.outlet.acknowledged(),
                Ok(Heard::Message(..) | Heard::Retained(_)) => {}
                _ => return,
            }
        }
    }
}
