//! The alarm list. An alarm leaves it when it has been acknowledged, its cause has gone, and it is not shelved.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tactus_vm::{JobNo, Millis, Now, TagId};

/// Beyond this many, the oldest whose cause has gone gives way.
const MOST_ALARMS: usize = 10_000;

/// What makes two alarms one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Cause {
    /// It lasts until the tag is back to normal.
    Tag(TagId),
    /// It lasts until the scanner says that it is over.
    Device(String),
    /// Something that happened, with its text.
    Event(Option<JobNo>, String),
    /// It lasts until the store can be written.
    Store,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Alarm {
    pub cause: Cause,
    /// When it was last raised.
    pub at: Now,
    pub priority: u8,
    pub text: String,
    pub times: u64,
    /// Whether its cause is still there.
    pub active: bool,
    pub acknowledged: bool,
    pub shelf: Option<Shelf>,
}

/// A shelved alarm is logged whenever it is raised, and calls nobody.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shelf {
    /// In the machine's elapsed time.
    pub until: Millis,
    pub who: String,
    pub reason: String,
}

impl Alarm {
    pub fn calls(&self) -> bool {
        !self.acknowledged && self.shelf.is_none()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Alarms {
    list: BTreeMap<u64, Alarm>,
    ids: BTreeMap<Cause, u64>,
    last_id: u64,
    /// No shelf ends before this.
    next_unshelving: Option<Millis>,
    /// The devices' alarms from before a restart, until the scanner has raised each again or has had its chance to.
    carried: BTreeSet<Cause>,
    /// It grows with every change.
    pub revision: u64,
}

/// With [`Alarm`], [`Shelf`] and [`Cause`], it is part of format 1 of the store.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedAlarms(BTreeMap<u64, Alarm>, u64);

fn first_end(list: &BTreeMap<u64, Alarm>) -> Option<Millis> {
    list.values().filter_map(|alarm| Some(alarm.shelf.as_ref()?.until)).min()
}

impl Alarms {
    pub fn save(&self) -> SavedAlarms {
        SavedAlarms(self.list.clone(), self.last_id)
    }

    pub fn restore(SavedAlarms(list, last_id): SavedAlarms) -> Alarms {
        let ids = list.iter().map(|(&id, alarm)| (alarm.cause.clone(), id)).collect();
        let of_devices = list.values().filter(|alarm| alarm.active && matches!(alarm.cause, Cause::Device(_)));
        let next_unshelving = first_end(&list);
        let carried = of_devices.map(|alarm| alarm.cause.clone()).collect();
        Alarms { ids, last_id, next_unshelving, carried, list, revision: 0 }
    }

    pub fn get(&self, id: u64) -> Option<&Alarm> {
        self.list.get(&id)
    }

    pub fn id_of(&self, cause: &Cause) -> Option<u64> {
        self.ids.get(cause).copied()
    }

    pub fn is_active(&self, cause: &Cause) -> bool {
        self.ids.get(cause).and_then(|id| self.list.get(id)).is_some_and(|alarm| alarm.active)
    }

    /// Clears those from before the restart that have not been raised again.
    pub fn clear_carried(&mut self) {
        std::mem::take(&mut self.carried).iter().for_each(|cause| self.clear(cause));
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, &Alarm)> {
        self.list.iter().map(|(&id, alarm)| (id, alarm))
    }

    pub fn raise(&mut self, cause: Cause, at: Now, priority: u8, text: &str) {
        if self.carried.remove(&cause) {
            return;
        }
        let id = *self.ids.entry(cause.clone()).or_insert_with(|| self.last_id + 1);
        let (times, active) =
            (self.list.get(&id).map_or(0, |alarm| alarm.times) + 1, !matches!(cause, Cause::Event(..)));
        (self.last_id, self.revision) = (self.last_id.max(id), self.revision + 1);
        let (text, shelf) = (text.to_owned(), self.list.remove(&id).and_then(|before| before.shelf));
        self.list.insert(id, Alarm { cause, at, priority, text, times, active, acknowledged: false, shelf });
        if self.list.len() > MOST_ALARMS && !active {
            let oldest = self.iter().find(|(_, alarm)| !alarm.active).map(|(id, _)| id);
            oldest.into_iter().for_each(|id| self.remove(id));
        }
    }

    pub fn clear(&mut self, cause: &Cause) {
        if let Some(&id) = self.ids.get(cause) {
            self.update(id, |alarm| alarm.active = false);
        }
    }

    pub fn acknowledge(&mut self, id: u64) {
        self.update(id, |alarm| alarm.acknowledged = true);
    }

    pub fn shelve(&mut self, id: u64, shelf: Shelf) {
        self.next_unshelving = self.next_unshelving.into_iter().chain([shelf.until]).min();
        self.update(id, |alarm| alarm.shelf = Some(shelf));
    }

    /// If its cause is still there, it calls again.
    pub fn unshelve(&mut self, id: u64) {
        self.update(id, |alarm| (alarm.shelf, alarm.acknowledged) = (None, alarm.acknowledged && !alarm.active));
    }

    pub fn next_unshelving(&self) -> Option<Millis> {
        self.next_unshelving
    }

    /// Unshelves those whose time is up, and gives their ids and texts.
    pub fn end_shelves(&mut self, now: Millis) -> Vec<(u64, String)> {
        let over = self.iter().filter(|(_, alarm)| alarm.shelf.as_ref().is_some_and(|shelf| shelf.until <= now));
        let over: Vec<(u64, String)> = over.map(|(id, alarm)| (id, alarm.text.clone())).collect();
        over.iter().for_each(|(id, _)| self.unshelve(*id));
        self.next_unshelving = first_end(&self.list);
        over
    }

    fn update(&mut self, id: u64, change: impl FnOnce(&mut Alarm)) {
        let Some(alarm) = self.list.get_mut(&id) else { return };
        change(alarm);
        self.revision += 1;
        if alarm.acknowledged && !alarm.active && alarm.shelf.is_none() {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: u64) {
        self.list.remove(&id).into_iter().for_each(|alarm| _ = self.ids.remove(&alarm.cause));
    }
}
