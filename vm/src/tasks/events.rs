//! Events. One that occurs starts every schedule that names it. It also wakes one job, and is then as if it had not
//! occurred; but an interrupt is for schedules alone, and is lost unless it is connected.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::Exception;

use super::{Awaited, Cause, Key, Routes};
use crate::{Fault, Machine, TagId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct EventState {
    /// Since a wait last took it, up to 2.
    pub occurred: u8,
    pub connected: bool,
    /// Its tag, when that was last of good quality.
    level: Option<bool>,
}

impl Machine {
    pub(crate) fn event(&mut self, key: &Key) -> &mut EventState {
        self.tasks.events.entry(key.clone()).or_default()
    }

    fn level(&self, tag: TagId) -> Option<bool> {
        let tag = self.plant.tag(tag);
        (!tag.is_bad()).then(|| tag.is_open())
    }

    fn level_of(&self, key: &Key) -> Option<bool> {
        if let Cause::Tag(tag) = self.program.routes.causes.get(key)? { self.level(*tag) } else { None }
    }

    fn occur(&mut self, key: &Key) {
        self.start_schedules(key);
        if key.is_interrupt() {
            return;
        }
        match self.first_waiter(&Awaited::Event(key.clone()), |_| true) {
            Some(job) => self.wake(job),
            None => self.event(key).occurred = if self.event(key).occurred == 0 { 1 } else { 2 },
        }
    }

    /// An event that has a number is posted, for whoever is connected to it.
    pub(crate) fn signal_event(&mut self, key: &Key) -> Result<(), Fault> {
        let twice = || Fault::about(Exception::SignalledTwice, &*key.name);
        if key.is_interrupt() {
            if self.event(key).connected {
                self.occur(key);
            }
        } else if let Some(&Cause::Number(number)) = self.program.routes.causes.get(key) {
            (self.posted.insert(number) || self.program.routes.published_events.contains(&number))
                .then_some(())
                .ok_or_else(|| {
                    self.posted.remove(&number);
                    twice()
                })?;
            self.note_posting(number);
            self.executive.marks_changed = true;
            self.serve_marks();
            self.sense_events();
        } else if std::mem::take(&mut self.event(key).occurred) > 0 {
            return Err(twice());
        } else {
            self.occur(key);
        }
        Ok(())
    }

    /// An array of interrupts stands for all its elements.
    pub(crate) fn connect(&mut self, key: &Key, on: bool) {
        let routes = Arc::clone(&self.program.routes);
        let following = routes.causes.range(key..).map(|(other, _)| other);
        for element in following.take_while(|other| other.name.starts_with(&*key.name)) {
            if key.covers(element) {
                self.connect_one(element, on);
            }
        }
        self.connect_one(key, on);
    }

    fn connect_one(&mut self, key: &Key, on: bool) {
        let (level, event) = (self.level_of(key), self.event(key));
        if !on {
            *event = EventState::default();
        } else if !event.connected {
            (event.connected, event.level) = (true, level);
        }
    }

    fn is_caused(&self, key: &Key, cause: Cause) -> bool {
        self.tasks.events.get(key).filter(|event| event.connected).is_some_and(|event| match cause {
            Cause::Tag(tag) => (event.level, self.level(tag)) == (Some(false), Some(true)),
            Cause::Number(number) => self.is_posted(number),
            Cause::None => false,
        })
    }

    /// Whether one will occur in the next beat, from what has happened already.
    pub(super) fn causes_an_event(&self) -> bool {
        self.program.routes.causes.iter().any(|(key, &cause)| self.is_caused(key, cause))
    }

    pub(super) fn sense_events(&mut self) {
        if self.program.routes.causes.is_empty() {
            return;
        }
        for (key, &cause) in &Arc::clone(&self.program.routes).causes {
            let caused = self.is_caused(key, cause);
            match cause {
                Cause::Tag(tag) => {
                    let level = self.level(tag);
                    self.tasks.events.get_mut(key).into_iter().for_each(|event| event.level = level.or(event.level));
                }
                Cause::Number(number) if caused => _ = self.posted.remove(&number),
                Cause::Number(_) | Cause::None => {}
            }
            if caused {
                self.occur(key);
            }
        }
    }

    /// After a load. An event that has been given another tag makes no edge by that.
    pub(crate) fn reroute(&mut self, before: &Routes) {
        let routes = Arc::clone(&self.program.routes);
        self.tasks.events.retain(|key, _| routes.causes.contains_key(key) || !before.causes.contains_key(key));
        for (key, _) in routes.causes.iter().filter(|&(key, cause)| before.causes.get(key) != Some(cause)) {
            let level = self.level_of(key);
            self.tasks.events.get_mut(key).into_iter().for_each(|event| event.level = level);
        }
        if routes.stations != before.stations {
            self.files.keep_stations(|name| routes.stations.contains_key(name));
            self.wake_for_file(crate::stations::OWNER);
        }
        if routes.crossings != before.crossings {
            self.reroute_abroad(&before.crossings);
        }
        if routes.paths != before.paths {
            let senders = self.tasks.waiting.iter().filter(|(awaited, ..)| matches!(awaited, Awaited::Receiver(_)));
            for job in senders.map(|&(.., job)| job).collect::<Vec<_>>() {
                self.look_again(job);
                self.reschedule(job);
            }
        }
    }

    pub(crate) fn forget_events(&mut self, module: &str) {
        self.tasks.events.retain(|key, _| *key.module != *module);
    }
}
