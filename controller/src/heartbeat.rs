//! The heartbeat thread: beats on absolute deadlines, and errands in the gaps.
//!
//! It waits for nothing but its next deadline. Beat `n` is due `n - 1` periods after the first, so lateness
//! never adds up, and a beat whose whole period has gone by is missed and counted, not made up for.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use jiff::tz::TimeZone;
use tactus_vm::{Millis, Now, Outbox};

use crate::core::Core;
use crate::link::{Errand, Link};
use crate::meter::JobMeter;
use crate::pulse::Pulse;
use crate::time::wall_clock_now;

const ERRANDS_QUEUED: usize = 256;
const OUTBOXES: usize = 8;
/// Bytes of events that may pile up while no outbox comes back.
const MOST_UNSENT: usize = 64 << 20;
/// No errand is begun this close to a beat.
const GUARD: Duration = Duration::from_micros(200);
/// But errands always get this long after a beat, so that an operator can hold the job that causes overruns.
const LEAST_GAP: Duration = Duration::from_micros(200);

pub(crate) struct Heartbeat {
    core: Core,
    period: Millis,
    zone: TimeZone,
    errands: Receiver<Errand>,
    /// One that would have run into a beat.
    deferred: Option<Errand>,
    full: Sender<Outbox>,
    empty: Receiver<Outbox>,
    stopping: Arc<AtomicBool>,
    pulse: Arc<Pulse>,
}

impl Heartbeat {
    /// Once `stopping` is set there are no more beats. The thread ends when the link is dropped.
    pub fn new(mut core: Core, period: Millis, stopping: Arc<AtomicBool>, pulse: Arc<Pulse>) -> (Heartbeat, Link) {
        let ((send_errand, errands), (full, take_full)) = (bounded(ERRANDS_QUEUED), bounded(OUTBOXES));
        let (give_empty, empty) = bounded(OUTBOXES);
        (0..OUTBOXES).for_each(|_| _ = give_empty.try_send(Outbox::with_room()));
        core.machine.outbox = Outbox::with_room();
        core.timing = Some(Box::default());
        let link = Link::Thread { errands: send_errand, full: take_full, empty: give_empty };
        let zone = TimeZone::system();
        (Heartbeat { core, period, zone, errands, deferred: None, full, empty, stopping, pulse }, link)
    }

    pub fn run(mut self) {
        let mut meter = JobMeter::new();
        let (first, period) = (Instant::now(), self.period.0 as u64);
        let due = |slot: u64| first + Duration::from_millis(slot * period);
        // After a warm restart, time goes on from the checkpoint's.
        let machine = &self.core.machine;
        let start = machine.now().elapsed + if machine.beats() == 0 { Millis::ZERO } else { self.period };
        let mut slot: u64 = 0;
        while !self.stopping.load(Ordering::Relaxed) {
            let started = Instant::now();
            let current = slot.max((started - first).as_millis() as u64 / period);
            let elapsed = start + Millis((current * period) as i64);
            self.core.beat(Now { elapsed, local: wall_clock_now(&self.zone) }, &mut meter);
            if let Some(timing) = &mut self.core.timing {
                timing.missed_beats += current - slot;
                timing.busiest = meter.busiest(elapsed);
                timing.lateness.record(started.saturating_duration_since(due(slot)));
                timing.beat.record(started.elapsed());
            }
            self.pulse.note(self.period, self.core.paused.is_some());
            if self.core.needs_attention() {
                self.send_events();
            }
            self.deferred.take().into_iter().for_each(|errand| self.serve(errand));
            slot = current + 1;
            if !self.wait_until(due(slot)) {
                return;
            }
        }
        while let Some(errand) = self.deferred.take().or_else(|| self.errands.recv().ok()) {
            self.serve(errand);
        }
    }

    /// Says whether anyone is still there.
    fn wait_until(&mut self, deadline: Instant) -> bool {
        let last_errand = (deadline - GUARD).max(Instant::now() + LEAST_GAP);
        loop {
            match self.errands.recv_deadline(deadline) {
                Ok(errand)
                    if !errand.needs.is_zero()
                        && Instant::now() + errand.needs > deadline
                        && self.deferred.is_none() =>
                {
                    self.deferred = Some(errand);
                }
                Ok(errand) => self.serve(errand),
                Err(RecvTimeoutError::Timeout) => return true,
                Err(RecvTimeoutError::Disconnected) => return false,
            }
            if self.stopping.load(Ordering::Relaxed) {
                return true;
            } else if Instant::now() >= last_errand {
                std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
                return true;
            }
        }
    }

    fn serve(&mut self, errand: Errand) {
        let started = Instant::now();
        (errand.work)(&mut self.core);
        self.core.timing.iter_mut().for_each(|timing| timing.errand.record(started.elapsed()));
        self.core.try_gate();
        if !self.core.machine.outbox.is_empty() {
            self.send_events();
        }
    }

    /// An outbox with nothing in it still wakes the supervisor.
    fn send_events(&mut self) {
        let outbox = &mut self.core.machine.outbox;
        match self.empty.try_recv() {
            Ok(empty) => _ = self.full.try_send(std::mem::replace(outbox, empty)),
            Err(_) if outbox.size() > MOST_UNSENT => {
                self.core.timing.iter_mut().for_each(|timing| timing.lost_events += outbox.len() as u64);
                outbox.clear();
            }
            Err(_) => {}
        }
    }
}
