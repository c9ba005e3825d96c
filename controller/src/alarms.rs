//! The alarm list. An alarm leaves it when it has been acknowledged and its cause has gone.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tactus_vm::{JobNo, Now, TagId};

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
}

#[derive(Debug, Default)]
pub(crate) struct Alarms {
    list: BTreeMap<u64, Alarm>,
    ids: BTreeMap<Cause, u64>,
    last_id: u64,
    /// The devices' alarms from before a restart, until the scanner has raised each again or has had its chance to.
    carried: BTreeSet<Cause>,
}

/// With [`Alarm`] and [`Cause`], it is part of format 1 of the store.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedAlarms(BTreeMap<u64, Alarm>, u64);

impl Alarms {
    pub fn save(&self) -> SavedAlarms {
        SavedAlarms(self.list.clone(), self.last_id)
    }

    pub fn restore(SavedAlarms(list, last_id): SavedAlarms) -> Alarms {
        let ids = list.iter().map(|(&id, alarm)| (alarm.cause.clone(), id)).collect();
        let of_devices = list.values().filter(|alarm| alarm.active && matches!(alarm.cause, Cause::Device(_)));
        Alarms { ids, last_id, carried: of_devices.map(|alarm| alarm.cause.clone()).collect(), list }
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
        self.last_id = self.last_id.max(id);
        self.list.insert(id, Alarm { cause, at, priority, text: text.to_owned(), times, active, acknowledged: false });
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

    fn update(&mut self, id: u64, change: impl FnOnce(&mut Alarm)) {
        let Some(alarm) = self.list.get_mut(&id) else { return };
        change(alarm);
        if alarm.acknowledged && !alarm.active {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: u64) {
        self.list.remove(&id).into_iter().for_each(|alarm| _ = self.ids.remove(&alarm.cause));
    }
}
