//! The plant database while it is [paused](crate::Machine::pause).

use super::{Plant, Quality, Tag, Wiring};
use crate::{Millis, Now, Outbox, TagId};

impl Tag {
    /// What its output is until the pause ends, if that is not what it will be. NaN if that is not known.
    pub fn withheld_at(&self) -> Option<f32> {
        let is_output = self.is_actuator() || self.spec().wiring == Wiring::Output;
        let found = if self.quality == Quality::Unreachable && self.commanded { f32::NAN } else { self.sent };
        (is_output && !self.removed && self.output() != found).then_some(found)
    }
}

impl Plant {
    pub fn is_paused(&self) -> bool {
        self.paused
    }

    fn ids(&self) -> impl Iterator<Item = TagId> + use<> {
        (0..self.tags.len() as u32).map(TagId)
    }

    /// The devices have been left alone for so long: nothing is known of them until they have been read again.
    pub fn lose_touch(&mut self, away: Millis) {
        for id in self.ids() {
            self.restart_loop(id);
            let tag = self.tag(id);
            if tag.device.is_some() {
                self.were_off.extend((tag.is_actuator() && !tag.is_bad() && tag.output() == 0.0).then_some(id));
                self.report_quality(id, Quality::Unreachable);
                let tag = &mut self.tags[id.index()];
                tag.good_at = tag.good_at - away;
                tag.sent = if tag.commanded { f32::NAN } else { tag.sent };
            }
        }
    }

    /// In place of [`Plant::settle`].
    pub(crate) fn stand_by(&mut self, now: Now, outbox: &mut Outbox) {
        for at in 0..self.loops.len() {
            self.restart_loop(self.loops[at]);
            self.obey_force(self.loops[at]);
        }
        self.outgoing.clear();
        self.end_beat(now, outbox);
    }

    /// The simulated plant stands still, so its valves use up none of their travel time.
    pub(crate) fn stop_travel_clocks(&mut self, interval: Millis) {
        for id in &self.travelling {
            let tag = &mut self.tags[id.index()];
            tag.confirm_by = tag.confirm_by.map(|due| if tag.device.is_none() { due + interval } else { due });
        }
    }

    pub(crate) fn pause(&mut self) {
        self.paused = true;
    }

    pub(crate) fn end_pause(&mut self) {
        (self.paused, self.were_off) = (false, Vec::new());
        for id in self.ids() {
            if self.tag(id).output() != self.tag(id).sent || self.tag(id).placed {
                self.touch(id);
            }
        }
    }
}
