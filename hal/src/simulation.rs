//! The simulated plant: valves that travel, levels that follow flows, first-order lags, and faults.
//!
//! A beat costs only the valves that are on their way and the values that are moving.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::Attribute;
use tactus_vm::plant::{Plant, Quality, Tag, TagKind, Wiring};
use tactus_vm::{Millis, TagId};

use crate::Driver;

/// How one analog value behaves. `T` names a tag.
#[derive(Clone, Debug, PartialEq)]
pub struct Model<T> {
    /// Units a second while each tag is fully open.
    pub rates: Vec<(T, f64)>,
    /// The time constant with which it tends to `ambient` plus all that it follows.
    pub lag: Option<Millis>,
    pub ambient: f64,
    pub follows: Vec<Source<T>>,
    /// Whether it stops at the ends of its range.
    pub clamp: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source<T> {
    /// So many units while the tag is fully open.
    Opening(T, f64),
    Value(T),
}

impl<T> Model<T> {
    /// With its tags named another way. One that `find` does not know plays no part.
    pub fn map<U>(&self, find: impl Fn(&T) -> Option<U>) -> Model<U> {
        let follows = self.follows.iter().filter_map(|source| match source {
            Source::Opening(tag, units) => Some(Source::Opening(find(tag)?, *units)),
            Source::Value(tag) => find(tag).map(Source::Value),
        });
        Model {
            rates: self.rates.iter().filter_map(|(tag, rate)| Some((find(tag)?, *rate))).collect(),
            follows: follows.collect(),
            lag: self.lag,
            ambient: self.ambient,
            clamp: self.clamp,
        }
    }

    /// The tags that act on it.
    pub fn sources(&self) -> impl Iterator<Item = &T> {
        let followed = self.follows.iter().map(|(Source::Opening(tag, _) | Source::Value(tag))| tag);
        self.rates.iter().map(|(tag, _)| tag).chain(followed)
    }
}

/// Every model of a plant, and by tag the models that it acts on.
#[derive(Clone, Debug, Default)]
pub struct Models {
    models: Arc<[(TagId, Model<TagId>)]>,
    dependents: Arc<BTreeMap<TagId, Vec<usize>>>,
    /// By model, while it is moving: what acted on it at the end of the last beat.
    pulls: Vec<Option<Pull>>,
    moving: Vec<usize>,
    /// None has been looked at yet.
    fresh: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Pull {
    rate: f64,
    target: f64,
}

impl Models {
    pub fn new(models: Vec<(TagId, Model<TagId>)>) -> Models {
        let mut dependents: BTreeMap<TagId, Vec<usize>> = BTreeMap::new();
        for (at, (tag, model)) in models.iter().enumerate() {
            model.sources().chain([tag]).for_each(|&source| dependents.entry(source).or_default().push(at));
        }
        let (pulls, moving) = (vec![None; models.len()], Vec::with_capacity(models.len()));
        Models { models: models.into(), dependents: Arc::new(dependents), pulls, moving, fresh: true }
    }

    fn wake(&mut self, at: usize, plant: &Plant) {
        let model = &self.models[at].1;
        let followed = model.follows.iter().map(|source| match *source {
            Source::Opening(tag, units) => units * opening(plant.tag(tag)),
            Source::Value(tag) => true_value(plant.tag(tag)),
        });
        let rate = model.rates.iter().map(|&(tag, rate)| rate * opening(plant.tag(tag))).sum();
        if self.pulls[at].replace(Pull { rate, target: model.ambient + followed.sum::<f64>() }).is_none() {
            self.moving.push(at);
        }
    }

    fn wake_dependents(&mut self, tag: TagId, plant: &Plant) {
        if !self.dependents.is_empty() {
            let dependents = Arc::clone(&self.dependents);
            dependents.get(&tag).into_iter().flatten().for_each(|&at| self.wake(at, plant));
        }
    }
}

/// What is so in the plant, whatever reading is forced.
fn true_value(tag: &Tag) -> f64 {
    match tag.spec().kind {
        TagKind::Digital | TagKind::Valve => tag.position().0.into(),
        TagKind::Analog if !tag.is_forced(Attribute::Val) => tag.reading(),
        TagKind::Analog | TagKind::Loop => tag.output().into(),
    }
}

/// From 0 to 1.
fn opening(tag: &Tag) -> f64 {
    match tag.spec().kind {
        TagKind::Digital | TagKind::Valve => true_value(tag),
        TagKind::Analog => tag.fraction(true_value(tag) as f32).clamp(0.0, 1.0).into(),
        TagKind::Loop => (true_value(tag) / 100.0).clamp(0.0, 1.0),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Injected {
    /// A valve stays where it is, and a value as it is.
    Stuck,
    /// The tag has bad quality.
    Bad,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Travel {
    valve: TagId,
    open: bool,
    arrives: Millis,
}

#[derive(Clone, Debug, Default)]
pub struct Simulation {
    models: Models,
    travels: Vec<Travel>,
    /// By tag: 1 more than its place in `travels`, or 0.
    places: Vec<u32>,
    injected: BTreeMap<TagId, Injected>,
    now: Millis,
    /// The tags that are on devices are left to those.
    pub beside_devices: bool,
}

/// What is on its way, as a checkpoint holds it. It is part of format 1 of the store.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SavedSimulation {
    travels: Vec<Travel>,
    injected: BTreeMap<TagId, Injected>,
    now: Millis,
    /// `None` if no model has been looked at yet.
    moving: Option<Vec<(TagId, Pull)>>,
}

impl Simulation {
    pub fn save(&self) -> SavedSimulation {
        let Models { models, pulls, moving, fresh, .. } = &self.models;
        let moving = (!fresh).then(|| moving.iter().filter_map(|&at| Some((models[at].0, pulls[at]?))).collect());
        SavedSimulation { travels: self.travels.clone(), injected: self.injected.clone(), now: self.now, moving }
    }

    /// Once it has its models. What the plant has no tag for is left out.
    pub fn restore(&mut self, SavedSimulation { travels, injected, now, moving }: SavedSimulation, plant: &Plant) {
        (self.injected, self.now, self.models.fresh) = (injected, now, moving.is_none());
        for travel in travels.into_iter().filter(|travel| travel.valve.index() < plant.names().specs.len()) {
            self.halt(travel.valve);
            self.set_out(travel);
        }
        let mut places: BTreeMap<TagId, usize> = self.models.models.iter().map(|(tag, _)| *tag).zip(0..).collect();
        for (at, pull) in moving.into_iter().flatten().filter_map(|(tag, pull)| Some((places.remove(&tag)?, pull))) {
            self.models.pulls[at] = Some(pull);
            self.models.moving.push(at);
        }
    }

    /// Takes the models of a load, and leaves the old ones in their place. Valves go on as they were.
    pub fn exchange(&mut self, models: &mut Models) {
        std::mem::swap(&mut self.models, models);
    }

    pub fn simulates(&self, tag: &Tag) -> bool {
        !self.beside_devices || tag.spec().wiring == Wiring::NoDevice
    }

    /// Goes on from where the real devices have left the plant.
    pub fn stand_in_for_devices(&mut self, plant: &Plant) {
        if std::mem::take(&mut self.beside_devices) {
            let wired = plant.names().iter().filter(|(_, spec)| spec.wiring != Wiring::NoDevice);
            wired.for_each(|(tag, _)| self.steer(plant, tag));
            self.models.fresh = true;
        }
    }

    pub fn has_model(&self, tag: TagId) -> bool {
        self.models.dependents.get(&tag).is_some_and(|models| models.iter().any(|&at| self.models.models[at].0 == tag))
    }

    pub fn injected(&self, tag: TagId) -> Option<Injected> {
        self.injected.get(&tag).copied()
    }

    /// Gives a tag a fault, or mends it.
    pub fn inject(&mut self, plant: &mut Plant, tag: TagId, fault: Option<Injected>) {
        let before = match fault {
            Some(fault) => self.injected.insert(tag, fault),
            None => self.injected.remove(&tag),
        };
        plant.report_quality(tag, if fault == Some(Injected::Bad) { Quality::Bad } else { Quality::Good });
        if (before == Some(Injected::Stuck)) != (fault == Some(Injected::Stuck)) {
            self.steer(plant, tag);
            self.models.wake_dependents(tag, plant);
        }
    }

    /// Sends a valve to where it is commanded, unless it is there or is stuck.
    fn steer(&mut self, plant: &Plant, valve: TagId) {
        let tag = plant.tag(valve);
        let open = tag.output() != 0.0;
        self.halt(valve);
        if tag.is_actuator()
            && self.simulates(tag)
            && tag.position() != (open, !open)
            && self.injected(valve) != Some(Injected::Stuck)
        {
            self.set_out(Travel { valve, open, arrives: self.now + tag.spec().travel });
        }
    }

    fn set_out(&mut self, travel: Travel) {
        self.travels.push(travel);
        self.places.resize(self.places.len().max(travel.valve.index() + 1), 0);
        self.places[travel.valve.index()] = self.travels.len() as u32;
    }

    fn halt(&mut self, valve: TagId) {
        if let Some(place @ 1..) = self.places.get_mut(valve.index()).map(std::mem::take) {
            self.travels.swap_remove(place as usize - 1);
            self.travels.get(place as usize - 1).into_iter().for_each(|moved| self.places[moved.valve.index()] = place);
        }
    }

    fn move_values(&mut self, plant: &mut Plant, seconds: f64) {
        let Models { models, pulls, moving, .. } = &mut self.models;
        moving.retain(|&at| {
            let ((tag, model), Some(Pull { rate, target })) = (&models[at], pulls[at]) else { return false };
            let (before, [low, high]) = (plant.tag(*tag).reading(), plant.tag(*tag).range());
            let mut value = match model.lag.map(Millis::seconds) {
                None => before + rate * seconds,
                Some(lag) => {
                    let end = target + rate * lag;
                    let value = end + (before - end) * (-seconds / lag).exp();
                    if value as f32 == end as f32 { end } else { value }
                }
            };
            if model.clamp {
                value = value.max(low.into()).min(high.into());
            }
            let is_real = self.beside_devices && plant.tag(*tag).spec().wiring != Wiring::NoDevice;
            if value == before || is_real || self.injected.get(tag) == Some(&Injected::Stuck) {
                pulls[at] = None;
                return false;
            }
            plant.report_value(*tag, value);
            true
        });
    }
}

impl Driver for Simulation {
    fn read(&mut self, plant: &mut Plant, now: Millis) {
        let interval = now - std::mem::replace(&mut self.now, now);
        if plant.is_paused() {
            return self.travels.iter_mut().for_each(|travel| travel.arrives = travel.arrives + interval);
        }
        if std::mem::take(&mut self.models.fresh) {
            (0..self.models.models.len()).for_each(|at| self.models.wake(at, plant));
        }
        if interval > Millis::ZERO {
            self.move_values(plant, interval.seconds());
        }
        for at in (0..self.travels.len()).rev() {
            let Travel { valve, open, arrives } = self.travels[at];
            if arrives <= now {
                plant.report_position(valve, open, !open);
                self.halt(valve);
            } else if plant.tag(valve).spec().kind == TagKind::Valve {
                plant.report_position(valve, false, false);
            }
        }
    }

    fn write(&mut self, plant: &Plant, _: Millis) {
        plant.outgoing().iter().for_each(|&tag| self.steer(plant, tag));
        plant.changed().iter().for_each(|&tag| self.models.wake_dependents(tag, plant));
    }
}
