//! PID loops.
//!
//! A loop works in fractions of its own range and of its output's, so its gain has no unit:
//!
//! ```text
//! output = GAIN * (error + 1/IC * integral of error - DC * rate of measurement) + bias
//! ```
//!
//! Whenever it takes over (from manual, after bad quality, with new tuning) the bias is chosen so that
//! the output does not jump. The integral stops while the output, or a slave's, can go no further.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Attribute;

use super::tag::{DEFAULT_RANGE, merge};
use super::{LoopSpec, Plant, Quality, Tag, TagKind, Wiring};
use crate::{ErrorCode, Fault, Millis, TagId, Value};

/// The derivative is filtered over this part of DC, so that noise does not swing the output.
const DERIVATIVE_FILTER: f64 = 0.1;
/// Loops in one cascade.
const LONGEST_CASCADE: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Control {
    settings: LoopSpec,
    /// That of its measurement.
    pub range: [f32; 2],
    /// The loop whose setpoint it gives.
    pub slave: Option<TagId>,
    /// `None` until it has taken over.
    memory: Option<Memory>,
    /// Whether its output is at its lowest, and at its highest.
    saturated: [bool; 2],
}

/// In fractions of the range.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Memory {
    /// With the integral in it.
    bias: f64,
    measurement: f64,
    rate: f64,
    tuning: Tuning,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Tuning {
    gain: f64,
    integral: f64,
    derivative: f64,
}

impl Control {
    pub fn new(settings: LoopSpec) -> Control {
        Control { settings, range: DEFAULT_RANGE, slave: None, memory: None, saturated: [false; 2] }
    }

    pub fn respecify(&mut self, old: &LoopSpec, new: &LoopSpec) {
        let live = &mut self.settings;
        merge(&mut live.measurement, old.measurement, new.measurement);
        merge(&mut live.remote_setpoint, old.remote_setpoint, new.remote_setpoint);
        merge(&mut live.output, old.output, new.output);
        merge(&mut live.setpoint, old.setpoint, new.setpoint);
        merge(&mut live.gain, old.gain, new.gain);
        merge(&mut live.integral, old.integral, new.integral);
        merge(&mut live.derivative, old.derivative, new.derivative);
        merge(&mut live.auto, old.auto, new.auto);
        self.memory = None;
    }

    /// The next output, from 0 to 1. `blocked` says whether it would be no use to go down, and up.
    fn next(
        &mut self,
        tuning: Tuning,
        setpoint: f64,
        measurement: f64,
        output: f64,
        seconds: f64,
        blocked: [bool; 2],
    ) -> f64 {
        let (Tuning { gain, integral, derivative }, error) = (tuning, setpoint - measurement);
        let Some(memory) = self.memory.as_mut().filter(|memory| memory.tuning == tuning) else {
            self.memory = Some(Memory { bias: output - gain * error, measurement, rate: 0.0, tuning });
            return output;
        };
        if seconds > 0.0 {
            let change = measurement - std::mem::replace(&mut memory.measurement, measurement);
            memory.rate += (change - memory.rate * seconds) / (seconds + derivative * DERIVATIVE_FILTER);
        }
        let without_bias = gain * (error - derivative * memory.rate);
        let step = if integral > 0.0 { gain * error * seconds / integral } else { 0.0 };
        if !blocked[usize::from(step > 0.0)] {
            // It may bring the output to an end of its range, and no further.
            let room = [-(without_bias + memory.bias).max(0.0), (1.0 - without_bias - memory.bias).max(0.0)];
            memory.bias += step.max(room[0]).min(room[1]);
        }
        let wanted = without_bias + memory.bias;
        self.saturated = [wanted <= 1e-9, wanted >= 1.0 - 1e-9];
        if wanted.is_finite() { wanted.clamp(0.0, 1.0) } else { output }
    }
}

impl Tag {
    /// As they show.
    pub fn settings(&self) -> LoopSpec {
        let settings = self.control.as_ref().map_or(self.spec.control, |control| control.settings);
        LoopSpec {
            setpoint: self.number(Attribute::Inse, settings.setpoint),
            gain: self.number(Attribute::Gain, settings.gain),
            integral: self.number(Attribute::Ic, settings.integral),
            derivative: self.number(Attribute::Dc, settings.derivative),
            auto: self.flag(Attribute::Auto, settings.auto),
            ..settings
        }
    }

    pub(super) fn loop_attribute(&self, attribute: Attribute) -> Value {
        let settings = self.settings();
        match attribute {
            Attribute::Gain => Value::Num(settings.gain),
            Attribute::Ic => Value::Num(settings.integral),
            Attribute::Dc => Value::Num(settings.derivative),
            Attribute::Auto => Value::bit(settings.auto),
            Attribute::Et => Value::Num(settings.setpoint - self.measured()),
            Attribute::Ins => Value::Num(self.fraction(settings.setpoint)),
            Attribute::Immp => Value::Tag(settings.measurement),
            Attribute::Insp => Value::Tag(settings.remote_setpoint),
            Attribute::Outp => Value::Tag(settings.output),
            _ => Value::Num(settings.setpoint),
        }
    }

    /// The tags that a loop is wired to now.
    pub fn links(&self) -> impl Iterator<Item = TagId> {
        let settings = self.control.iter().map(|control| control.settings);
        settings.flat_map(|settings| [settings.measurement, settings.remote_setpoint, settings.output]).flatten()
    }
}

fn scaled([low, high]: [f32; 2], fraction: f64) -> f32 {
    (f64::from(low) + fraction * (f64::from(high) - f64::from(low))) as f32
}

fn fraction([low, high]: [f32; 2], value: f32) -> f64 {
    if high == low { 0.0 } else { (f64::from(value) - f64::from(low)) / (f64::from(high) - f64::from(low)) }
}

impl Plant {
    fn control_mut(&mut self, id: TagId) -> &mut Control {
        self.tags[id.index()].control.as_mut().expect("only a loop is controlled")
    }

    /// If the tag is a loop, it takes over afresh when it next acts.
    pub(super) fn restart_loop(&mut self, id: TagId) {
        if self.tag(id).control.is_some() {
            self.control_mut(id).memory = None;
        }
    }

    /// The range of a loop's VAL: that of what it drives, or else 0 to 100.
    pub fn output_range(&self, id: TagId) -> [f32; 2] {
        self.tag(id).settings().output.map_or(DEFAULT_RANGE, |output| self.tag(output).range())
    }

    /// Whether a tag, or what a loop measures, has been given a range. If not, it is taken to be 0 to 100.
    pub fn has_range(&self, id: TagId) -> bool {
        let measured = std::iter::successors(Some(self.tag(id)), |tag| Some(self.tag(tag.settings().measurement?)));
        measured
            .take(LONGEST_CASCADE)
            .any(|tag| tag.range.is_some() || tag.is_forced(Attribute::Ole) || tag.is_forced(Attribute::Ohe))
    }

    /// Each loop that has an output, with that.
    pub fn loop_outputs(&self) -> impl Iterator<Item = (TagId, TagId)> {
        self.loops.iter().filter_map(|&id| Some((id, self.tag(id).control.as_ref()?.settings.output?)))
    }

    /// Whether a loop writes its output, or its slave's setpoint, in every beat.
    pub fn is_in_control(&self, id: TagId) -> bool {
        let tag = self.tag(id);
        tag.is_forced(Attribute::Val) || (tag.settings().auto && !tag.is_bad() && self.is_obeyed(id))
    }

    fn is_obeyed(&self, id: TagId) -> bool {
        let is_forced = |id: TagId, attribute: Attribute| self.tag(id).forced(attribute).is_some();
        match self.tag(id).control.as_ref().map_or((None, None), |control| (control.slave, control.settings.output)) {
            (Some(slave), _) => self.tag(slave).settings().auto && !is_forced(slave, Attribute::Inse),
            (None, Some(output)) => !is_forced(output, Attribute::Val) && !self.tag(output).is_bad(),
            (None, None) => true,
        }
    }

    /// Writes one of a loop's numbers.
    pub(super) fn tune(&mut self, id: TagId, attribute: Attribute, number: f32) -> Result<(), Fault> {
        let (tag, range) = (self.tag(id), self.tag(id).range());
        if attribute == Attribute::Mve && tag.settings().measurement.is_some() {
            return Err(Fault::new(ErrorCode::Tag, format!("{} takes its MVE from its IMMP: set that", tag.spec.name)));
        }
        self.touch(id);
        let control = self.control_mut(id);
        match attribute {
            Attribute::Inse => control.settings.setpoint = number,
            Attribute::Ins => control.settings.setpoint = scaled(range, number.into()).clamp(f32::MIN, f32::MAX),
            Attribute::Gain => control.settings.gain = number,
            Attribute::Ic => control.settings.integral = number,
            Attribute::Dc => control.settings.derivative = number,
            Attribute::Auto => control.settings.auto = number != 0.0,
            Attribute::Mve => self.touch(id).value = number.into(),
            _ => {
                control.memory = None;
                self.put_out(id, number);
            }
        }
        Ok(())
    }

    /// Wires a loop to its measurement, its remote setpoint or its output.
    pub(super) fn link(&mut self, id: TagId, attribute: Attribute, other: Option<TagId>) -> Result<(), Fault> {
        if let Some(other) = other {
            let spec = &self.tag(self.known(Some(other))?).spec;
            let fits = matches!(spec.kind, TagKind::Analog | TagKind::Loop) && other != id;
            if !fits || (attribute == Attribute::Outp && (spec.wiring == Wiring::Input || self.tag(other).driven)) {
                return Err(Fault::new(
                    ErrorCode::Tag,
                    format!("{} cannot be the {attribute} of {}", spec.name, self.names.name(id)),
                ));
            }
        }
        let control = self.control_mut(id);
        let link = match attribute {
            Attribute::Immp => &mut control.settings.measurement,
            Attribute::Insp => &mut control.settings.remote_setpoint,
            _ => &mut control.settings.output,
        };
        if std::mem::replace(link, other) != other {
            control.memory = None;
            self.rewire();
        }
        Ok(())
    }

    /// Finds each loop's slave, and puts masters first.
    pub(super) fn rewire(&mut self) {
        let mut loops = std::mem::take(&mut self.loops);
        loops.sort_unstable();
        loops.dedup();
        loops.retain(|&id| self.tag(id).control.is_some() && !self.tag(id).removed);
        let is_loop = |plant: &Plant, id: Option<TagId>| id.filter(|&id| plant.tag(id).control.is_some());
        for &id in &loops {
            self.control_mut(id).slave = is_loop(self, self.tag(id).settings().output);
            self.measure(id);
        }
        for &id in &loops {
            if let Some(master) = is_loop(self, self.tag(id).settings().remote_setpoint) {
                self.control_mut(master).slave.get_or_insert(id);
            }
        }
        let slave_of = |id: &TagId| self.tag(*id).control.as_ref()?.slave;
        loops.sort_by_key(|&id| {
            std::cmp::Reverse(std::iter::successors(Some(id), slave_of).take(LONGEST_CASCADE).count())
        });
        self.loops = loops;
    }

    /// A loop shows its measurement's value and quality as its own.
    pub(super) fn measure(&mut self, id: TagId) {
        let Some(source) = self.tag(id).settings().measurement.map(|source| self.tag(source)) else { return };
        let (value, range) = (f64::from(source.measured()), source.range());
        let quality = if source.removed { Quality::Bad } else { source.quality() };
        self.control_mut(id).range = range;
        if self.tag(id).value != value {
            self.touch(id).value = value;
        }
        self.report_quality(id, quality);
    }

    fn put_out(&mut self, id: TagId, value: f32) {
        self.drive(id, value);
        let (value, output) = (self.tag(id).output(), self.tag(id).settings().output);
        match output.map(|output| (output, self.tag(output).control.is_some())) {
            Some((slave, true)) => self.control_mut(slave).settings.setpoint = value,
            Some((output, false)) if !self.tag(output).driven => self.drive(output, value),
            _ => {}
        }
    }

    /// What the thing that a loop drives is doing now, in the units of the loop's VAL.
    fn actual_output(&self, id: TagId) -> f32 {
        let tag = self.tag(id);
        match (tag.control.as_ref().and_then(|control| control.slave), tag.settings().output) {
            (Some(slave), _) => {
                let slave = self.tag(slave);
                scaled(self.output_range(id), fraction(slave.range(), slave.settings().setpoint))
            }
            (None, Some(output)) => self.tag(output).output(),
            (None, None) => tag.command,
        }
    }

    fn follow_remote_setpoint(&mut self, id: TagId, remote: TagId) {
        let (source, range) = (self.tag(remote), self.tag(id).range());
        if !source.is_bad() {
            self.control_mut(id).settings.setpoint = match source.control {
                Some(_) => scaled(range, fraction(self.output_range(remote), source.output())),
                None => source.measured(),
            };
        }
    }

    /// If a loop's VAL is forced, so is what it drives.
    pub(super) fn obey_force(&mut self, id: TagId) {
        if self.tag(id).forced(Attribute::Val).is_some() {
            self.control_mut(id).memory = None;
            self.put_out(id, self.tag(id).command);
        }
    }

    pub(super) fn control(&mut self, id: TagId, interval: Millis) {
        self.measure(id);
        if let LoopSpec { remote_setpoint: Some(remote), auto: true, .. } = self.tag(id).settings() {
            self.follow_remote_setpoint(id, remote);
        }
        let tag = self.tag(id);
        let (settings, range, output_range) = (tag.settings(), tag.range(), self.output_range(id));
        if tag.forced(Attribute::Val).is_some() {
            return self.obey_force(id);
        }
        let slave = tag.control.as_ref().and_then(|control| control.slave);
        let actual = self.actual_output(id);
        if !settings.auto || tag.is_bad() || !self.is_obeyed(id) {
            let control = self.control_mut(id);
            (control.memory, control.saturated) = (None, [false; 2]);
            return self.drive(id, actual);
        }
        // A slave with negative gain is at its highest when its setpoint can go no lower.
        let blocked = slave.map(|slave| self.tag(slave)).map_or([false; 2], |slave| {
            let [low, high] = slave.control.as_ref().map_or([false; 2], |control| control.saturated);
            if slave.settings().gain < 0.0 { [high, low] } else { [low, high] }
        });
        let tuning = Tuning {
            gain: settings.gain.into(),
            integral: settings.integral.into(),
            derivative: settings.derivative.into(),
        };
        let (setpoint, measurement) = (fraction(range, settings.setpoint), fraction(range, tag.measured()));
        let now = fraction(output_range, actual);
        let next = self.control_mut(id).next(tuning, setpoint, measurement, now, interval.seconds(), blocked);
        self.put_out(id, if next == now { actual } else { scaled(output_range, next) });
    }
}
