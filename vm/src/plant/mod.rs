//! The plant database: every tag, as the jobs see it.
//!
//! A driver reports readings before a beat and takes the outputs after it. The work of a beat here is
//! that of the tags that changed, the valves on their way and the control loops.

mod attributes;
mod control_loop;
mod pause;
mod reports;
mod saved;
mod spec;
mod tag;
mod whole;

use std::sync::Arc;

pub(crate) use saved::{PlantChanges, SavedPlant};
pub use spec::{LoopSpec, TagChange, TagKind, TagNames, TagSpec, Wiring};
pub use tag::{Quality, Tag};

use crate::marks::Marked;
use crate::{ErrorCode, Fault, Happened, Millis, Now, Outbox, TagId};

#[derive(Clone, Debug, Default)]
pub struct Plant {
    tags: Marked<Tag>,
    names: Arc<TagNames>,
    /// The tags that have been written or reported since the outputs last went out.
    touched: Vec<TagId>,
    /// Those that were, in the last beat, and those of them whose outputs changed.
    changed: Vec<TagId>,
    outgoing: Vec<TagId>,
    /// The valves whose travel time is running.
    travelling: Vec<TagId>,
    /// The tags whose smoothed value has not caught up with their reading.
    smoothing: Vec<TagId>,
    /// Each after the loop that gives it its setpoint.
    loops: Vec<TagId>,
    /// By device: when it was last scanned.
    scanned: Vec<Millis>,
    /// A tag that some job checks may have gone into alarm.
    tripped: bool,
    paused: bool,
    /// While it is paused: the devices' valves and digital outputs that were off at the checkpoint, in order.
    were_off: Vec<TagId>,
    now: Millis,
}

impl Plant {
    pub fn names(&self) -> &Arc<TagNames> {
        &self.names
    }

    pub fn tag(&self, id: TagId) -> &Tag {
        &self.tags[id.index()]
    }

    /// The tag that a PLAD holds, if it holds one that is in the plant.
    pub(crate) fn known(&self, tag: Option<TagId>) -> Result<TagId, Fault> {
        let problem = match tag.and_then(|id| Some((id, self.tags.get(id.index())?))) {
            Some((id, tag)) if !tag.removed => return Ok(id),
            Some((_, tag)) => format!("the tag {} has been removed from the plant", tag.spec.name),
            None => "the PLAD holds no tag".to_owned(),
        };
        Err(Fault::new(ErrorCode::Tag, problem))
    }

    /// Whether anything moved in the last beat, or is on its way.
    pub fn is_moving(&self) -> bool {
        !self.changed.is_empty() || self.tripped || !self.touched.is_empty() || !self.travelling.is_empty()
    }

    fn touch(&mut self, id: TagId) -> &mut Tag {
        let tag = &mut self.tags[id.index()];
        if !std::mem::replace(&mut tag.touched, true) {
            self.touched.push(id);
        }
        tag
    }

    /// The tags that were written or reported in the last beat, or in the gap before it.
    pub fn changed(&self) -> &[TagId] {
        &self.changed
    }

    /// The tags whose outputs changed in the last beat.
    pub fn outgoing(&self) -> &[TagId] {
        &self.outgoing
    }

    pub(crate) fn watch(&mut self, id: TagId) {
        self.watch_as_before(id);
        self.tripped |= self.tag(id).in_alarm();
    }

    pub(crate) fn unwatch(&mut self, id: TagId) {
        self.tags[id.index()].watchers -= 1;
    }

    pub(crate) fn take_tripped(&mut self) -> bool {
        std::mem::take(&mut self.tripped)
    }

    /// Before the jobs run: works out all that follows from the inputs.
    pub(crate) fn latch(&mut self, now: Now, interval: Millis, outbox: &mut Outbox) {
        self.now = now.elapsed;
        if self.paused {
            self.stop_travel_clocks(interval);
        }
        self.sweep(|plant| &mut plant.smoothing, |plant, id| plant.touch(id).smooth(interval));
        self.sweep(
            |plant| &mut plant.travelling,
            |plant, id| {
                // A device's valve is late only once a scan has shown it to be.
                let known_until = plant.tag(id).device.map_or(now.elapsed, |device| plant.scanned[device]);
                let on_its_way = plant.tag(id).confirm_by.is_some_and(|due| due > known_until);
                if !on_its_way {
                    plant.touch(id).confirm_by = None;
                }
                on_its_way
            },
        );
        (0..self.loops.len()).for_each(|at| self.measure(self.loops[at]));
        self.review_alarms(now, outbox);
    }

    /// Keeps in a list the tags for which `stays` is true.
    fn sweep(&mut self, list: fn(&mut Plant) -> &mut Vec<TagId>, mut stays: impl FnMut(&mut Plant, TagId) -> bool) {
        if !list(self).is_empty() {
            let mut ids = std::mem::take(list(self));
            ids.retain(|&id| stays(self, id));
            *list(self) = ids;
        }
    }

    /// After the jobs have run.
    pub(crate) fn run_loops(&mut self, interval: Millis) {
        (0..self.loops.len()).for_each(|at| self.control(self.loops[at], interval));
    }

    /// Last in a beat: the outputs go out together.
    pub(crate) fn settle(&mut self, now: Now, outbox: &mut Outbox) {
        self.outgoing.clear();
        for at in 0..self.touched.len() {
            let (id, tag) = (self.touched[at], &mut self.tags[self.touched[at].index()]);
            let placed = std::mem::take(&mut tag.placed);
            if tag.output() != tag.sent || placed {
                tag.sent = tag.output();
                self.outgoing.push(id);
                if !placed {
                    self.allow_travel(id, now.elapsed);
                }
            }
        }
        self.end_beat(now, outbox);
    }

    fn end_beat(&mut self, now: Now, outbox: &mut Outbox) {
        self.review_alarms(now, outbox);
        self.changed.clear();
        self.changed.append(&mut self.touched);
        self.changed.iter().for_each(|id| self.tags[id.index()].touched = false);
    }

    fn review_alarms(&mut self, now: Now, outbox: &mut Outbox) {
        for &id in &self.touched {
            let tag = &mut self.tags[id.index()];
            let on = tag.in_alarm();
            self.tripped |= on && tag.watchers > 0;
            if (tag.quality() != Quality::Unreachable || tag.removed) && std::mem::replace(&mut tag.alarmed, on) != on {
                let what = Happened::TagAlarm { tag: id, priority: tag.spec.priority, on };
                outbox.push(now, None, what, format_args!("{}", tag.condition()));
            }
        }
    }

    /// Takes new and changed tags. Afterwards `change` holds what they replaced.
    pub(crate) fn apply(&mut self, change: &mut TagChange) {
        std::mem::swap(&mut self.names, &mut change.names);
        for (id, spec) in &mut change.tags {
            match (self.tags.get_mut(id.index()), spec) {
                (Some(tag), Some(spec)) => tag.respecify(spec, change.restoring),
                (Some(tag), None) => tag.removed = true,
                (None, Some(spec)) => self.tags.push(Tag::new(Arc::clone(spec))),
                (None, None) => continue,
            }
            let is_loop = self.touch(*id).control.is_some();
            self.loops.extend(is_loop.then_some(*id));
        }
        self.rewire();
    }
}
