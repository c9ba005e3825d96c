//! Other controllers, as devices. Whoever hears from one hands its readings over between two beats, with the time until
//! which they hold. The beat itself sees that time pass, so no thread that hangs can leave them looking live.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use tactus_vm::plant::{Plant, Quality, TagNames, Wiring};
use tactus_vm::{Machine, Millis, TagId};

/// In milliseconds, from 1, on a clock that is never set.
pub fn uptime() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_millis() as u64 + 1
}

/// What the plant file says of an `mqtt` device.
#[derive(Clone, Debug, PartialEq)]
pub struct Peer {
    pub name: String,
    /// What the other calls itself.
    pub controller: String,
    /// No reading that may be older is good.
    pub timeout: Duration,
    /// Each tag on it, and the name that the other publishes for that.
    pub inputs: Vec<(String, String)>,
    /// By each of its events that is followed: the one that it posts here.
    pub events: BTreeMap<i32, i32>,
}

#[derive(Debug)]
struct Heard {
    controller: String,
    /// By input: its tag, and what that reads.
    tags: Vec<(Option<TagId>, String)>,
    /// An [`uptime`], or 0 while it is out of touch. Only the heartbeat thread uses it.
    good_until: AtomicU64,
}

/// All those of one plant file.
#[derive(Debug, Default)]
pub struct Peers {
    all: Vec<Heard>,
    /// Each tag's peer and input.
    by_tag: BTreeMap<TagId, (usize, usize)>,
    /// The number that the plant database has for the first.
    first_device: usize,
}

impl Peers {
    /// After a rollback that had to keep some tags, one may be listed twice, or be `taken` by another device.
    pub(crate) fn new(peers: &[Peer], first_device: usize, names: &TagNames, mut taken: BTreeSet<TagId>) -> Peers {
        let (mut by_tag, mut all) = (BTreeMap::new(), Vec::new());
        let mut bind = |(tag, input): &(String, String)| {
            let id = names.find(tag).filter(|&id| names.specs[id.index()].wiring == Wiring::Input && taken.insert(id));
            (id, format!("{input} as {:?}", id.map(|id| names.specs[id.index()].kind)))
        };
        for (at, peer) in peers.iter().enumerate() {
            let tags: Vec<(Option<TagId>, String)> = peer.inputs.iter().map(&mut bind).collect();
            by_tag.extend(tags.iter().enumerate().filter_map(|(input, (tag, _))| Some(((*tag)?, (at, input)))));
            all.push(Heard { controller: peer.controller.clone(), tags, good_until: AtomicU64::new(0) });
        }
        Peers { all, by_tag, first_device }
    }

    pub(crate) fn has(&self, tag: TagId) -> bool {
        self.by_tag.contains_key(&tag)
    }

    pub(crate) fn tags(&self) -> impl Iterator<Item = TagId> {
        self.by_tag.keys().copied()
    }

    fn source(&self, tag: TagId) -> Option<(&str, &str)> {
        self.by_tag.get(&tag).map(|&(peer, input)| (&*self.all[peer].controller, &*self.all[peer].tags[input].1))
    }

    /// A tag that reads what it did `before` stays as it is, for as long as it would have.
    pub(crate) fn attach(&self, before: &Peers, plant: &mut Plant) {
        for peer in &self.all {
            let was = before.all.iter().find(|other| other.controller == peer.controller);
            peer.good_until.store(was.map_or(0, |was| was.good_until.load(Relaxed)), Relaxed);
        }
        for (&tag, &(peer, _)) in &self.by_tag {
            let is_as_before = self.source(tag) == before.source(tag) && self.all[peer].good_until.load(Relaxed) != 0;
            plant.attach(tag, self.first_device + peer, Millis::ZERO, is_as_before);
        }
    }

    /// Before each beat.
    pub(crate) fn expire(&self, plant: &mut Plant) {
        for (at, peer) in self.all.iter().enumerate() {
            let until = peer.good_until.load(Relaxed);
            if until != 0 && until < uptime() {
                self.lose(at, plant);
            }
        }
    }

    pub fn lose(&self, peer: usize, plant: &mut Plant) {
        let Heard { tags, good_until, .. } = &self.all[peer];
        good_until.store(0, Relaxed);
        tags.iter().filter_map(|(tag, _)| *tag).for_each(|tag| plant.report_quality(tag, Quality::Unreachable));
    }

    /// A reading for each input, all from one moment there. One that is `None` is of bad quality.
    pub fn hear(&self, peer: usize, readings: &[Option<f64>], until: u64, machine: &mut Machine) {
        let (Heard { tags, good_until, .. }, now) = (&self.all[peer], machine.now().elapsed);
        let plant = &mut machine.plant;
        good_until.store(until, Relaxed);
        for (tag, reading) in tags.iter().zip(readings).filter_map(|((tag, _), reading)| Some(((*tag)?, reading))) {
            let reading = reading.filter(|&reading| (reading as f32).is_finite());
            plant.report_quality(tag, if reading.is_some() { Quality::Good } else { Quality::Bad });
            match reading {
                Some(on) if plant.tag(tag).is_switch() => plant.report_position(tag, on != 0.0, on == 0.0),
                Some(value) => plant.report_value(tag, value),
                None => {}
            }
        }
        if tags.iter().any(|(tag, _)| tag.is_some()) {
            plant.report_scan(self.first_device + peer, now);
        }
    }
}
