//! What the heartbeat shows of itself with no errand, so that it can be asked when that does not answer.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam_channel::{Receiver, Sender, bounded};
use tactus_hal::uptime;
use tactus_vm::Millis;

use crate::controller::Controller;

/// In milliseconds: a beat that is this overdue has stalled.
const PATIENCE: u64 = 2_000;

pub(crate) struct Pulse {
    /// An [`uptime`], or 0 before the first beat.
    next_due: AtomicU64,
    paused: AtomicBool,
    bell: Sender<()>,
    /// It has something once a beat has ended, for one thread to wait on.
    pub beaten: Receiver<()>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Health {
    Running,
    Starting,
    Stalled,
    Paused,
    StoreFailing,
}

impl Health {
    pub fn name(self) -> &'static str {
        ["running", "starting", "stalled", "paused", "store_failing"][self as usize]
    }
}

impl Default for Pulse {
    fn default() -> Pulse {
        let ((bell, beaten), (next_due, paused)) = (bounded(1), Default::default());
        Pulse { next_due, paused, bell, beaten }
    }
}

impl Pulse {
    /// After each beat.
    pub fn note(&self, period: Millis, paused: bool) {
        self.paused.store(paused, Relaxed);
        self.next_due.store(uptime() + period.0 as u64, Relaxed);
        _ = self.bell.try_send(());
    }

    pub fn is_stalled(&self) -> bool {
        let due = self.next_due.load(Relaxed);
        due != 0 && uptime() > due + PATIENCE
    }
}

impl Controller {
    pub fn health(&self) -> Health {
        match &*self.pulse {
            pulse if pulse.next_due.load(Relaxed) == 0 => Health::Starting,
            pulse if pulse.is_stalled() => Health::Stalled,
            pulse if pulse.paused.load(Relaxed) => Health::Paused,
            _ if self.keeper.as_ref().is_some_and(|keeper| keeper.problem().is_some()) => Health::StoreFailing,
            _ => Health::Running,
        }
    }
}
