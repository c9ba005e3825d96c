//! One tag: what is true of it, and what it shows, which is the same unless something is forced.
//!
//! These types are part of format 1 of the store.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Attribute, Real};

use super::control_loop::Control;
use super::{TagKind, TagSpec, Wiring};
use crate::{Millis, Value};

pub(super) const DEFAULT_RANGE: [f32; 2] = [0.0, 100.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quality {
    Good,
    Bad,
    /// Bad, for a reason that its device's own alarm gives. The tag raises none.
    Unreachable,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tag {
    #[serde(skip)]
    pub(super) spec: Arc<TagSpec>,
    /// As last reported or written, and after smoothing.
    pub(super) reading: f64,
    pub(super) value: f64,
    /// As last commanded, and as last sent. 1 or 0 for a valve or a digital tag.
    pub(super) command: f32,
    pub(super) sent: f32,
    pub(super) opened: bool,
    pub(super) closed: bool,
    pub(super) confirm_by: Option<Millis>,
    pub(super) quality: Quality,
    /// When it was last read well, while its quality is not good.
    pub(super) good_at: Millis,
    /// The device that is scanning it, and what that may add to its travel time.
    pub(super) device: Option<usize>,
    pub(super) latency: Millis,
    /// Whether a job, an operator or a loop has said what a device's output is to be. Until then it follows the device.
    pub(super) commanded: bool,
    pub(super) range: Option<[f32; 2]>,
    pub(super) limits: [f32; 2],
    pub(super) smoothing: f32,
    pub(super) control: Option<Box<Control>>,
    /// A force of STAT is one of its first bit: bad quality.
    pub(super) forces: Vec<(Attribute, Value)>,
    /// How many times it is listed in checks.
    #[serde(skip)]
    pub(super) watchers: u32,
    /// By a net, so that nothing else may write it.
    #[serde(skip)]
    pub(super) driven: bool,
    pub(super) alarmed: bool,
    /// Its position has been set, so it has no way to travel.
    pub(super) placed: bool,
    pub(super) removed: bool,
    /// Whether it is in the plant's list of that name.
    pub(super) touched: bool,
    pub(super) catching_up: bool,
}

impl Tag {
    pub(super) fn new(spec: Arc<TagSpec>) -> Tag {
        let on = spec.initial != 0.0;
        let initial = if matches!(spec.kind, TagKind::Digital | TagKind::Valve) { on.into() } else { spec.initial };
        Tag {
            reading: initial.into(),
            value: initial.into(),
            command: initial,
            sent: initial,
            opened: on,
            closed: !on,
            confirm_by: None,
            quality: Quality::Good,
            good_at: Millis::ZERO,
            device: None,
            latency: Millis::ZERO,
            commanded: false,
            range: spec.range,
            limits: spec.limits,
            smoothing: spec.smoothing,
            control: (spec.kind == TagKind::Loop).then(|| Box::new(Control::new(spec.control))),
            forces: Vec::new(),
            watchers: 0,
            driven: false,
            alarmed: false,
            placed: false,
            removed: false,
            touched: false,
            catching_up: false,
            spec,
        }
    }

    /// Takes the settings that the plant file has changed, and keeps all else. `spec` becomes the old one.
    pub(super) fn respecify(&mut self, spec: &mut Arc<TagSpec>, restoring: bool) {
        let stays_a_switch = self.is_switch() && matches!(spec.kind, TagKind::Digital | TagKind::Valve);
        if (self.removed && !restoring) || (self.spec.kind != spec.kind && !stays_a_switch) {
            let Tag { watchers, alarmed, touched, .. } = *self;
            *spec = std::mem::replace(self, Tag { watchers, alarmed, touched, ..Tag::new(Arc::clone(spec)) }).spec;
            return;
        }
        ((self.opened, self.closed), self.removed) = (self.position(), false);
        std::mem::swap(&mut self.spec, spec);
        let (old, new) = (&**spec, &*self.spec);
        merge(&mut self.range, old.range, new.range);
        merge(&mut self.limits[0], old.limits[0], new.limits[0]);
        merge(&mut self.limits[1], old.limits[1], new.limits[1]);
        merge(&mut self.smoothing, old.smoothing, new.smoothing);
        if let Some(control) = &mut self.control {
            control.respecify(&old.control, &new.control);
        }
    }

    pub fn spec(&self) -> &Arc<TagSpec> {
        &self.spec
    }

    pub fn forces(&self) -> &[(Attribute, Value)] {
        &self.forces
    }

    pub(super) fn forced(&self, attribute: Attribute) -> Option<&Value> {
        self.forces.iter().find(|(forced, _)| *forced == attribute).map(|(_, value)| value)
    }

    pub(super) fn number(&self, attribute: Attribute, unforced: f32) -> f32 {
        match self.forced(attribute) {
            Some(Value::Num(value)) => *value,
            Some(Value::Bits(bits)) => *bits as f32,
            _ => unforced,
        }
    }

    pub(super) fn flag(&self, attribute: Attribute, unforced: bool) -> bool {
        self.number(attribute, unforced.into()) != 0.0
    }

    pub fn is_switch(&self) -> bool {
        matches!(self.spec.kind, TagKind::Digital | TagKind::Valve)
    }

    /// Whether it takes time to do as it is commanded, and says when it has.
    pub fn is_actuator(&self) -> bool {
        self.spec.kind == TagKind::Valve || (self.spec.kind == TagKind::Digital && self.spec.wiring == Wiring::Output)
    }

    /// Whether what is written to it is what it reads.
    fn mirrors_output(&self) -> bool {
        match self.spec.kind {
            TagKind::Digital => self.spec.wiring == Wiring::NoDevice,
            TagKind::Analog => self.spec.wiring != Wiring::Input,
            TagKind::Valve | TagKind::Loop => false,
        }
    }

    /// VAL.
    pub fn output(&self) -> f32 {
        self.number(Attribute::Val, self.command)
    }

    /// Where it truly is: at its open end, and at its closed end.
    pub fn position(&self) -> (bool, bool) {
        if self.mirrors_output() { (self.output() != 0.0, self.output() == 0.0) } else { (self.opened, self.closed) }
    }

    /// What its instrument truly reads, before smoothing.
    pub fn reading(&self) -> f64 {
        self.reading
    }

    /// OPN.
    pub fn is_open(&self) -> bool {
        self.flag(Attribute::Opn, self.position().0)
    }

    /// The opposite of CLS.
    pub fn is_closed(&self) -> bool {
        if self.spec.kind == TagKind::Digital { !self.is_open() } else { !self.flag(Attribute::Cls, !self.closed) }
    }

    /// MVE.
    pub fn measured(&self) -> f32 {
        match self.spec.kind {
            TagKind::Digital | TagKind::Valve => self.is_open().into(),
            _ if self.mirrors_output() => self.number(Attribute::Mve, self.number(Attribute::Val, self.value as f32)),
            _ => self.number(Attribute::Mve, self.value as f32),
        }
    }

    pub fn range(&self) -> [f32; 2] {
        let [low, high] = self.range.or(self.control.as_ref().map(|control| control.range)).unwrap_or(DEFAULT_RANGE);
        [self.number(Attribute::Ole, low), self.number(Attribute::Ohe, high)]
    }

    /// A value in its units as a fraction of its range.
    pub fn fraction(&self, value: f32) -> f32 {
        let [low, high] = self.range();
        if high == low { 0.0 } else { (value - low) / (high - low) }
    }

    pub fn limits(&self) -> [f32; 2] {
        [self.number(Attribute::Ile, self.limits[0]), self.number(Attribute::Ihe, self.limits[1])]
    }

    pub(super) fn smoothing(&self) -> f32 {
        self.number(Attribute::Smt, self.smoothing)
    }

    /// Moves the value towards the reading, and says whether it has further to go.
    pub(super) fn smooth(&mut self, interval: Millis) -> bool {
        let seconds = f64::from(self.smoothing());
        let left = if seconds > 0.0 { (-interval.seconds() / seconds).exp() } else { 0.0 };
        self.value = self.reading + (self.value - self.reading) * left;
        self.catching_up = self.value as f32 != self.reading as f32;
        self.catching_up
    }

    pub fn is_bad(&self) -> bool {
        self.flag(Attribute::Stat, self.quality != Quality::Good)
    }

    /// Whether its device has failed from the start, so that its value is only the initial one.
    pub fn was_never_read(&self) -> bool {
        self.quality != Quality::Good && self.device.is_some() && self.good_at == Millis::ZERO
    }

    /// As it shows: a force decides whether it is good.
    pub(super) fn quality(&self) -> Quality {
        match self.quality {
            _ if !self.is_bad() => Quality::Good,
            Quality::Good => Quality::Bad,
            quality => quality,
        }
    }

    pub fn is_driven(&self) -> bool {
        self.driven
    }

    pub fn is_commanded(&self) -> bool {
        self.commanded
    }

    /// The first command goes out even if it is what the output was taken to be.
    pub(super) fn take_command(&mut self) {
        if self.spec.wiring == Wiring::Output && !std::mem::replace(&mut self.commanded, true) {
            self.sent = f32::NAN;
        }
    }

    /// What OPENCK and CLOSECK wait for.
    pub(crate) fn confirms(&self, open: bool) -> bool {
        !self.is_bad() && if open { self.is_open() } else { self.is_closed() }
    }

    fn has_discrepancy(&self) -> bool {
        let settled = self.is_actuator() && self.confirm_by.is_none() && (self.output() == self.sent || self.placed);
        settled && !if self.output() != 0.0 { self.is_open() } else { self.is_closed() }
    }

    /// STAT: bad quality, forced, low, high and discrepancy, from the lowest bit.
    pub fn status(&self) -> u32 {
        let ([low, high], value) = (self.limits(), self.measured());
        let bits = [self.is_bad(), !self.forces.is_empty(), value < low, value > high, self.has_discrepancy()];
        bits.into_iter().rev().fold(0, |word, bit| word << 1 | u32::from(bit))
    }

    /// AL.
    pub fn in_alarm(&self) -> bool {
        const FORCED: u32 = 0b10;
        !self.removed && self.flag(Attribute::Al, self.status() & !FORCED != 0)
    }

    /// Whether it was in alarm when that was last reported.
    pub fn is_alarmed(&self) -> bool {
        self.alarmed
    }

    /// Its name, and why it is in alarm or that it is not.
    pub fn condition(&self) -> String {
        let TagSpec { name, unit, .. } = &*self.spec;
        let ([low, high], value) = (self.limits(), self.measured());
        let quantity = |value: f32| format!("{} {unit}", Real(value)).trim_end().to_owned();
        let what = if !self.in_alarm() {
            "is back to normal".to_owned()
        } else if self.is_bad() {
            "has bad quality".to_owned()
        } else if self.has_discrepancy() {
            format!("is commanded {} and has not confirmed it", if self.output() != 0.0 { "open" } else { "closed" })
        } else if value < low {
            format!("is low: {}, under {}", quantity(value), quantity(low))
        } else if value > high {
            format!("is high: {}, over {}", quantity(value), quantity(high))
        } else {
            "is forced into alarm".to_owned()
        };
        format!("{name} {what}")
    }
}

/// A setting that the plant file has changed takes its new value. Any other keeps its live one.
pub(super) fn merge<T: PartialEq>(live: &mut T, old: T, new: T) {
    if old != new {
        *live = new;
    }
}
