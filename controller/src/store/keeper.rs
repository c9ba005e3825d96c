//! The thread that writes the store, and the way to wait for it.
//!
//! A command is made durable by a checkpoint that is taken after it, in one transaction with its audit entry.
//! Commands that come together share one.

use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tactus_loader::PartId;
use tactus_vm::Millis;

use super::write::{Batch, CHECKPOINTS_KEPT, Counters};
use super::{Past, Store};
use crate::checkpoint::{Ending, Saver, Stamp};
use crate::controller::Controller;
use crate::entries::Kind;
use crate::realtime;

/// How long a write may take before the disk counts as failing.
const PATIENCE: Duration = Duration::from_secs(10);
/// The log is written this often, however seldom checkpoints are.
const RECORDS_EVERY: Duration = Duration::from_secs(1);

/// The longest heartbeat for whose next beat a checkpoint waits, when no command is waiting for that.
const WORTH_WAITING_FOR: Millis = Millis(50);

pub(crate) struct Keeper {
    pub path: PathBuf,
    progress: Mutex<Progress>,
    moved: Condvar,
    pub(super) copying: Mutex<()>,
}

#[derive(Default)]
struct Progress {
    /// Checkpoints that have been asked for, and how many of them have been tried, and are on the disk.
    asked: u64,
    tried: u64,
    stored: u64,
    /// Bytes that a load will need.
    room: usize,
    ending: Ending,
    busy_since: Option<Instant>,
    /// Why the last write failed.
    failure: Option<String>,
    last: Option<(Stamp, Instant)>,
}

impl Progress {
    fn is_stuck(&self) -> bool {
        self.busy_since.is_some_and(|since| since.elapsed() > PATIENCE)
    }

    fn problem(&self) -> Option<String> {
        self.is_stuck().then(|| "the disk does not answer".to_owned()).or_else(|| self.failure.clone())
    }
}

impl Keeper {
    pub fn new(store: &Store) -> Keeper {
        Keeper { path: store.path.clone(), progress: Mutex::default(), moved: Condvar::new(), copying: Mutex::new(()) }
    }

    /// Waits until all that has happened so far is on the disk, and that has room for so many bytes more.
    pub fn sync(&self, room: usize) -> Result<(), String> {
        self.ask(room, Ending::None)
    }

    /// The same for the last time: the thread then ends.
    pub fn finish(&self) -> Result<(), String> {
        self.ask(0, Ending::Stopped)
    }

    fn ask(&self, room: usize, ending: Ending) -> Result<(), String> {
        let mut progress = self.progress.lock();
        if progress.ending == Ending::Stopped {
            return Err("the controller is stopping".to_owned());
        }
        (progress.asked, progress.room, progress.ending) = (progress.asked + 1, progress.room.max(room), ending);
        let ticket = progress.asked;
        self.moved.notify_all();
        while progress.tried < ticket && !progress.is_stuck() {
            self.moved.wait_for(&mut progress, Duration::from_millis(100));
        }
        progress.problem().map_or(Ok(()), Err)
    }

    /// Asks for a checkpoint of all that has happened so far, and does not wait. Gives a ticket for [`Keeper::has_stored`].
    pub fn request(&self) -> u64 {
        let mut progress = self.progress.lock();
        progress.asked += 1;
        self.moved.notify_all();
        progress.asked
    }

    /// If the disk has failed, it is tried again until it has.
    pub fn has_stored(&self, ticket: u64) -> bool {
        self.progress.lock().stored >= ticket
    }

    pub fn problem(&self) -> Option<String> {
        self.progress.lock().problem()
    }

    /// The last checkpoint that is known to be on the disk, and its age.
    pub fn last_durable(&self) -> Option<(Stamp, Millis)> {
        self.progress.lock().last.map(|(stamp, at)| (stamp, Millis(at.elapsed().as_millis() as i64)))
    }
}

/// What the thread has to itself.
pub(crate) struct Keeping {
    store: Store,
    saver: Saver,
    /// What a write has failed to store stays here for the next.
    batch: Batch,
    /// The parts of the checkpoints that this process has stored, and that are still there.
    recent: VecDeque<Arc<BTreeSet<PartId>>>,
    /// Whether there may be parts in the store that none of those has.
    littered: bool,
    /// The store's uptime, less this process's.
    started: (i64, Instant),
}

impl Keeping {
    pub fn new(store: Store, past: &Past, is_cold: bool) -> Keeping {
        let (batch, started) =
            (Batch { counters: past.counters, is_cold, ..Batch::default() }, (past.counters.uptime, Instant::now()));
        Keeping { store, saver: Saver::default(), batch, recent: VecDeque::new(), littered: true, started }
    }

    /// Until [`Keeper::finish`].
    pub fn run(mut self, controller: &Controller) {
        let Some(keeper) = &controller.keeper else { return };
        realtime::give_way();
        let every = Duration::from_millis(controller.settings.checkpoint.0 as u64);
        let (mut checkpoint_due, mut pruning_due) = (Instant::now() + every, Instant::now());
        loop {
            let (mut progress, due) = (keeper.progress.lock(), checkpoint_due.min(Instant::now() + RECORDS_EVERY));
            keeper.moved.wait_while_until(&mut progress, |progress| progress.tried == progress.asked, due);
            // Only a checkpoint shows that a disk which has failed is well again.
            let is_needed = progress.tried < progress.asked || progress.failure.is_some();
            drop(progress);
            let is_audited = || controller.journal().entries.list.iter().any(|entry| entry.kind == Kind::Command);
            let is_wanted = is_needed || checkpoint_due <= Instant::now() || is_audited();
            if is_wanted {
                checkpoint_due = Instant::now() + every;
            }
            if is_wanted && !is_needed && controller.settings.heartbeat <= WORTH_WAITING_FOR {
                // Just after a beat the jobs are in the processor's cache, and the gap is at its longest.
                controller.link.with_time_for(PATIENCE, |_| {});
            }
            let is_pruned = pruning_due <= Instant::now();
            if self.store_once(controller, keeper, is_wanted, is_pruned) == Ending::Stopped {
                return;
            } else if is_pruned {
                pruning_due = Instant::now() + RECORDS_EVERY;
            }
        }
    }

    /// Without `checkpoint`, only the log.
    pub fn store_once(&mut self, controller: &Controller, keeper: &Keeper, checkpoint: bool, prune: bool) -> Ending {
        let mut progress = keeper.progress.lock();
        let (asked, room, ending) = match checkpoint {
            true => (progress.asked, std::mem::take(&mut progress.room), progress.ending),
            false => (progress.tried, 0, Ending::None),
        };
        drop(progress);
        let (begun, taken) = (Instant::now(), self.gather(controller, checkpoint.then_some(ending)));
        keeper.progress.lock().busy_since = Some(Instant::now());
        if prune {
            // If this fails, what follows will say why.
            _ = self.store.prune(self.oldest_kept(controller));
        }
        let stored = self.commit(controller, taken.as_ref().map(|(_, parts)| parts));
        let roomy = stored.clone().and_then(|()| if room > 0 { self.store.take_room(room) } else { Ok(()) });

        let mut progress = keeper.progress.lock();
        progress.stored = if checkpoint && stored.is_ok() { asked } else { progress.stored };
        progress.last = taken.filter(|_| stored.is_ok()).map(|(stamp, _)| (stamp, begun)).or(progress.last);
        (progress.tried, progress.busy_since, progress.failure) = (asked, None, roomy.err());
        keeper.moved.notify_all();
        ending
    }

    fn oldest_kept(&self, controller: &Controller) -> Counters {
        let (Counters { uptime, bytes }, settings) = (self.batch.counters, &controller.settings);
        Counters {
            uptime: settings.retention.map_or(i64::MIN, |kept| uptime.saturating_sub(kept.0)),
            bytes: bytes.saturating_sub(i64::from(settings.retention_mb) << 20),
        }
    }

    /// Fills the batch. If that has a checkpoint, gives its stamp and all its parts.
    fn gather(&mut self, controller: &Controller, ending: Option<Ending>) -> Option<(Stamp, Arc<BTreeSet<PartId>>)> {
        let batch = &mut self.batch;
        batch.counters.uptime = self.started.0.saturating_add(self.started.1.elapsed().as_millis() as i64);
        let Some(ending) = ending else {
            // An audit entry is stored with what it tells of, or not at all.
            let journal = controller.journal();
            let unaudited = journal.entries.list.iter().take_while(|entry| entry.kind != Kind::Command);
            (batch.last_entry, batch.entries) =
                (journal.entries.last_stored.unwrap_or(0), unaudited.cloned().collect());
            return None;
        };
        let (image, stamp) = self.saver.take(controller, ending, |loads, journal| {
            batch.last_entry = journal.entries.last_stored.unwrap_or(0);
            batch.entries = journal.entries.list.iter().cloned().collect();
            loads.take_unsaved_history(&mut batch.generations);
            batch.accounts = controller.access.take_if_changed().or(batch.accounts.take());
        });
        let ids: Arc<BTreeSet<PartId>> = Arc::new(image.parts.keys().copied().collect());
        let is_new = |id: &PartId| !self.recent.iter().any(|stored| stored.contains(id));
        batch.parts =
            image.parts.iter().filter(|(id, _)| is_new(id)).map(|(id, part)| (*id, Arc::clone(part))).collect();
        batch.state = Some(image.state);

        let staying = self.recent.iter().rev().take(CHECKPOINTS_KEPT - 1).chain([&ids]);
        self.littered |= self.recent.len() == CHECKPOINTS_KEPT && self.recent[0] != self.recent[1];
        let knows_all = batch.is_cold || self.recent.len() >= CHECKPOINTS_KEPT - 1;
        batch.parts_kept = (self.littered && knows_all).then(|| staying.flat_map(|ids| ids.iter().copied()).collect());
        Some((stamp, ids))
    }

    fn commit(&mut self, controller: &Controller, parts: Option<&Arc<BTreeSet<PartId>>>) -> Result<(), String> {
        let counters = self.store.commit(&self.batch)?;
        let batch = std::mem::replace(&mut self.batch, Batch { counters, ..Batch::default() });
        controller.journal().entries.stored(batch.entries.len());
        self.littered &= batch.parts_kept.is_none();
        self.recent.extend(parts.cloned());
        self.recent.drain(..self.recent.len().saturating_sub(CHECKPOINTS_KEPT));
        Ok(())
    }
}
