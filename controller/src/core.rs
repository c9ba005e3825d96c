//! All that a beat touches: the machine, its drivers, and a load that is waiting for its moment.
//!
//! `run`, `sim` and a rehearsal share this one beat.

use std::sync::Arc;

use tactus_hal::{Board, Bus, Driver, Models, Natives, Simulation};
use tactus_vm::{Change, Foreign, JobNo, Machine, Meter, Millis, Now, Skipped, Stale};

use crate::checkpoint::Halt;
use crate::project::Exposed;
use crate::streams::Bookmarks;
use crate::timing::Timing;

#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub machine: Machine,
    pub simulation: Simulation,
    /// Only with real devices.
    pub bus: Option<Bus>,
    /// In a rehearsal there are none, and a call of one does nothing.
    pub natives: Option<Natives>,
    /// It is here so that it changes in the same gap as the names that it is about.
    pub exposed: Arc<Exposed>,
    pub gate: Gate,
    /// When the supervisor next has something to do, whatever else happens.
    pub wake_at: Option<Millis>,
    pub bookmarks: Bookmarks,
    /// From a warm restart until `resume`.
    pub paused: Option<Halt>,
    /// Only on the wall clock.
    pub timing: Option<Box<Timing>>,
}

/// A load, ready to be made. Once it is, this holds what it replaced.
#[derive(Clone, Debug)]
pub(crate) struct Swap {
    pub change: Change,
    pub field: Option<(Models, Natives, Arc<Board>, Arc<Exposed>)>,
}

/// The moment that `--when` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moment {
    pub job: JobNo,
    /// In upper case.
    pub label: String,
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "job {} stands at {}", self.job, self.label)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Gate {
    #[default]
    Empty,
    Waiting(Moment, Box<Swap>),
    /// The moment came. This is what became of the load, until the supervisor takes it.
    Passed(Result<Now, Stale>, Box<Swap>),
}

impl Core {
    pub fn new(machine: Machine) -> Core {
        let (simulation, natives) = (Simulation::default(), Some(Natives::default()));
        let (bus, exposed, gate, wake_at, bookmarks, paused, timing) = Default::default();
        Core { machine, simulation, bus, natives, exposed, gate, wake_at, bookmarks, paused, timing }
    }

    /// Leaves an empty one in its place.
    pub fn take(&mut self) -> Core {
        let empty = Machine::new(tactus_vm::Settings { phase_budget: 0 }, Now::default());
        std::mem::replace(self, Core::new(empty))
    }

    pub fn missed_beats(&self) -> u64 {
        self.timing.as_ref().map_or(0, |timing| timing.missed_beats)
    }

    pub fn read_devices(&mut self, now: Millis) {
        self.bus.iter_mut().for_each(|bus| bus.read(&mut self.machine.plant, now));
    }

    pub fn with_libraries<T>(&mut self, act: impl FnOnce(&mut Machine, &mut dyn Foreign) -> T) -> T {
        let foreign: &mut dyn Foreign = if let Some(natives) = &mut self.natives { natives } else { &mut Skipped };
        act(&mut self.machine, foreign)
    }

    pub fn beat(&mut self, now: Now, meter: &mut impl Meter) {
        self.simulation.read(&mut self.machine.plant, now.elapsed);
        self.read_devices(now.elapsed);
        self.with_libraries(|machine, foreign| machine.beat(now, foreign, meter));
        self.bus.iter_mut().for_each(|bus| bus.write(&self.machine.plant, now.elapsed));
        self.simulation.write(&self.machine.plant, now.elapsed);
        self.try_gate();
    }

    /// The next beat in virtual time.
    pub fn beat_after(&mut self, period: Millis) {
        let Now { elapsed, local } = self.machine.now();
        let step = if self.machine.beats() == 0 { Millis::ZERO } else { period };
        self.beat(Now { elapsed: elapsed + step, local: local + step }, &mut ());
    }

    /// Makes the whole load, or none of it.
    pub fn apply(&mut self, swap: &mut Swap) -> Result<Now, Stale> {
        let started = self.timing.as_ref().map(|_| std::time::Instant::now());
        // The new nets may call the new procedures as they start.
        match (&mut swap.field, &self.natives) {
            (Some((_, natives, ..)), Some(_)) => self.machine.apply(&mut swap.change, natives)?,
            _ => self.with_libraries(|machine, foreign| machine.apply(&mut swap.change, foreign))?,
        }
        if let Some((models, natives, board, exposed)) = &mut swap.field {
            std::mem::swap(&mut self.exposed, exposed);
            self.bus.iter_mut().for_each(|bus| bus.exchange(board, &mut self.machine.plant));
            self.simulation.exchange(models);
            self.natives.iter_mut().for_each(|own| std::mem::swap(own, natives));
        }
        self.timing.iter_mut().zip(started).for_each(|(timing, started)| timing.switch.record(started.elapsed()));
        Ok(self.machine.now())
    }

    /// Makes the waiting load, if this is its moment.
    pub fn try_gate(&mut self) {
        if matches!(&self.gate, Gate::Waiting(moment, _) if self.machine.stands_at(moment.job, &moment.label))
            && let Gate::Waiting(_, mut swap) = std::mem::take(&mut self.gate)
        {
            self.gate = Gate::Passed(self.apply(&mut swap), swap);
        }
    }

    /// Whether the supervisor has something to do.
    pub fn needs_attention(&self) -> bool {
        !self.machine.outbox.is_empty()
            || self.machine.has_file_requests()
            || matches!(self.gate, Gate::Passed(..))
            || self.wake_at.is_some_and(|due| due <= self.machine.now().elapsed)
    }
}
