//! What a driver tells the plant database before a beat.

use tactus_bytecode::Attribute;

use super::{Plant, Quality, Tag};
use crate::{Millis, TagId};

impl Plant {
    /// A driver's reading of a valve's two limit switches. A digital tag has `closed` when it is not `opened`.
    pub fn report_position(&mut self, id: TagId, opened: bool, closed: bool) {
        if (self.tag(id).opened, self.tag(id).closed) != (opened, closed) {
            let tag = self.touch(id);
            (tag.opened, tag.closed) = (opened, closed);
        }
    }

    /// A driver's reading, in engineering units.
    pub fn report_value(&mut self, id: TagId, reading: f64) {
        if self.tag(id).reading != reading && (reading as f32).is_finite() {
            let tag = self.touch(id);
            tag.reading = reading;
            if tag.smoothing() <= 0.0 {
                tag.value = reading;
            } else if !std::mem::replace(&mut tag.catching_up, true) {
                self.smoothing.push(id);
            }
        }
    }

    pub fn report_quality(&mut self, id: TagId, quality: Quality) {
        let (before, good_at) = (self.tag(id).quality, self.good_at(self.tag(id)));
        if before != quality {
            let tag = self.touch(id);
            (tag.quality, tag.good_at) = (quality, good_at);
            // What it was commanded while it was away has only now gone out.
            if before == Quality::Unreachable {
                self.allow_travel(id, self.now);
            }
        }
    }

    /// What a device's output is found to be. That counts only while nothing has commanded it.
    pub fn report_output(&mut self, id: TagId, found: f32) {
        // A job may have opened it after the checkpoint. Left so, it would be open beside those that were then.
        if found != 0.0 && self.were_off.binary_search(&id).is_ok() {
            self.touch(id).take_command();
        }
        let tag = self.tag(id);
        if !tag.commanded && !tag.is_forced(Attribute::Val) && tag.command != found {
            let tag = self.touch(id);
            (tag.command, tag.sent, tag.reading, tag.value) = (found, found, found.into(), found.into());
            self.allow_travel(id, self.now);
        } else if self.paused && tag.commanded {
            self.touch(id).sent = found;
        }
    }

    /// All of a device's tags that are good have been read afresh.
    pub fn report_scan(&mut self, device: usize, now: Millis) {
        self.scanned[device] = now;
    }

    /// Says which device scans a tag, and how long that may take to show a change.
    /// Unless it is wired `as_before`, nothing is known of it until that has read it.
    pub fn attach(&mut self, id: TagId, device: usize, latency: Millis, as_before: bool) {
        self.scanned.resize(self.scanned.len().max(device + 1), self.now);
        let tag = &mut self.tags[id.index()];
        (tag.device, tag.latency) = (Some(device), latency);
        if !as_before {
            self.were_off.retain(|&other| other != id);
            let tag = self.touch(id);
            tag.commanded = tag.is_forced(Attribute::Val);
            self.report_quality(id, Quality::Unreachable);
        }
    }

    pub fn detach(&mut self, id: TagId) {
        let tag = &mut self.tags[id.index()];
        (tag.device, tag.latency) = (None, Millis::ZERO);
        self.report_quality(id, Quality::Good);
    }

    /// The time since a tag was last read well.
    pub fn age(&self, id: TagId) -> Millis {
        self.now - self.good_at(self.tag(id))
    }

    fn good_at(&self, tag: &Tag) -> Millis {
        if tag.quality == Quality::Good {
            tag.device.map_or(self.now, |device| self.scanned[device])
        } else {
            tag.good_at
        }
    }

    /// Gives a valve its travel time from now, before it is in alarm for not being where it is commanded.
    pub(super) fn allow_travel(&mut self, id: TagId, now: Millis) {
        let tag = &mut self.tags[id.index()];
        if tag.is_actuator() && tag.confirm_by.replace(now + tag.spec.travel + tag.latency).is_none() {
            self.travelling.push(id);
        }
    }
}
