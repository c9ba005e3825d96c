//! The way from any thread to the core, between two beats.

use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::Mutex;
use tactus_loader::Live;
use tactus_vm::{Machine, Outbox};

use crate::core::Core;

/// A short piece of work for the heartbeat thread. It is called once.
pub(crate) struct Errand {
    pub work: Box<dyn FnOnce(&mut Core) + Send>,
    /// If there is less than this before the next beat, it waits until after.
    pub needs: Duration,
}

pub(crate) enum Link {
    /// In virtual time, where whoever wants a beat runs it.
    Direct(Box<Mutex<Core>>),
    Thread {
        errands: Sender<Errand>,
        /// Outboxes go round: full from the heartbeat, and back to it empty.
        full: Receiver<Outbox>,
        empty: Sender<Outbox>,
    },
}

impl Link {
    /// What `work` gives back is dropped here, so that is the way to free something off the heartbeat thread.
    pub fn with<T: Send + 'static>(&self, work: impl FnOnce(&mut Core) -> T + Send + 'static) -> T {
        self.with_time_for(Duration::ZERO, work)
    }

    /// For work that is not so short.
    pub fn with_time_for<T: Send + 'static>(
        &self,
        needs: Duration,
        work: impl FnOnce(&mut Core) -> T + Send + 'static,
    ) -> T {
        match self {
            Link::Direct(core) => {
                let mut core = core.lock();
                let result = work(&mut core);
                core.try_gate();
                result
            }
            Link::Thread { errands, .. } => {
                let (reply, result) = bounded(1);
                let sent = errands.send(Errand { work: Box::new(move |core| _ = reply.send(work(core))), needs });
                sent.ok().and_then(|()| result.recv().ok()).expect("the heartbeat thread outlives every link to it")
            }
        }
    }

    /// Only in virtual time, or before the heartbeat has its thread.
    pub fn directly<T>(&self, work: impl FnOnce(&mut Core) -> T) -> T {
        let Link::Direct(core) = self else { unreachable!("the core is on the heartbeat thread") };
        work(&mut core.lock())
    }

    /// Gives `take` all that the machine has put out, in order.
    pub fn take_events(&self, mut take: impl FnMut(&Outbox)) {
        match self {
            Link::Direct(core) => {
                let outbox = &mut core.lock().machine.outbox;
                take(outbox);
                outbox.clear();
            }
            Link::Thread { full, empty, .. } => {
                for mut outbox in full.try_iter().take(full.len()) {
                    take(&outbox);
                    outbox.clear();
                    _ = empty.try_send(outbox);
                }
            }
        }
    }
}

impl Live for Link {
    fn look<T: Send + 'static>(&self, look: impl FnOnce(&Machine) -> T + Send + 'static) -> T {
        self.with(|core| look(&core.machine))
    }
}
