//! Masters wait for their clocks, and all whose clocks tick together act on what they saw before.

use serde::{Deserialize, Serialize};
use tactus_bytecode::net::{Action, Pace, Trigger};

use super::circuit::{Circuit, Master};
use super::settle::Mode;
use super::{Around, State};
use crate::Machine;

/// One master. It is part of format 1 of the store.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Waiting {
    /// Its input, when the logic last settled.
    pub seen: i32,
    /// Its input at its last tick. Without one, it acts whatever its input is.
    pub taken: Option<i32>,
    /// The ticks that it still waits for, or 0.
    pub left: u32,
    /// It waits for iClock, whatever its own clock is.
    pub at_once: bool,
    /// In its clock's list.
    #[serde(skip)]
    pub place: u32,
}

impl Default for Waiting {
    fn default() -> Waiting {
        Waiting { seen: 0, taken: Some(0), left: 0, at_once: false, place: 0 }
    }
}

impl Master {
    pub fn mirrors_a_value(&self) -> bool {
        matches!(self.action, Action::Run { on: Trigger::Edge | Trigger::Change, .. })
    }
}

impl State {
    fn list_of(&mut self, circuit: &Circuit, master: u32) -> &mut Vec<u32> {
        let clock = if self.masters[master as usize].at_once { 0 } else { circuit.masters[master as usize].clock };
        &mut self.lists[clock as usize]
    }

    pub(super) fn wait(&mut self, circuit: &Circuit, master: u32, ticks: Option<u32>) {
        let own = &mut self.masters[master as usize];
        (own.left, own.at_once) = (ticks.unwrap_or(1), ticks.is_none());
        let list = self.list_of(circuit, master);
        list.push(master);
        self.masters[master as usize].place = list.len() as u32 - 1;
    }

    pub(super) fn stop_waiting(&mut self, circuit: &Circuit, master: u32) {
        let place = self.masters[master as usize].place;
        let list = self.list_of(circuit, master);
        list.swap_remove(place as usize);
        if let Some(&moved) = list.get(place as usize) {
            self.masters[moved as usize].place = place;
        }
        self.masters[master as usize].left = 0;
    }

    /// Each `switch`, and each `if` with an `else`, keeps C in step with a value. So a new one is to run once for its
    /// first value, and any other if that is not the value that it last ran for.
    pub(super) fn owe_runs(&mut self, circuit: &Circuit, is_new: impl Fn(usize) -> bool) {
        for (at, master) in circuit.masters.iter().enumerate().filter(|(_, master)| master.mirrors_a_value()) {
            let own = &mut self.masters[at];
            if own.left == 0 && is_new(at) {
                own.taken = None;
                self.wait(circuit, at as u32, None);
            } else if own.left == 0 && own.taken != Some(own.seen) {
                self.agenda.add(master.unit);
            }
        }
    }

    /// How many ticks of its clock a master is to wait for, or none if only for iClock.
    pub(super) fn ticks(&self, circuit: &Circuit, master: &Master, input: i32, mode: Mode) -> Option<u32> {
        let of_numbers = matches!(
            master.action,
            Action::Take { is_bit: false, .. } | Action::Change | Action::Run { on: Trigger::Change, .. }
        );
        let delay = if of_numbers || input != 0 { master.delay.map_or(1, |it| it.read(&self.values)) } else { 0 };
        match circuit.clocks[master.clock as usize].pace {
            _ if mode == Mode::Cold && !of_numbers => None,
            Pace::Immediate => None,
            Pace::Clock => Some(1),
            Pace::Timer => (delay > 0).then_some(delay as u32),
            Pace::Timer1 => Some(delay.max(1) as u32),
        }
    }

    /// Has a master begin or cease to wait, now that something that it reads has changed. Gives its value.
    pub(super) fn review(&mut self, circuit: &Circuit, at: u32, mode: Mode) -> i32 {
        let (master, own) = (&circuit.masters[at as usize], &mut self.masters[at as usize]);
        let (input, waits, value_of) =
            (master.input.read(&self.values), own.left > 0, |unit: u32| self.values[unit as usize]);
        let is_no_edge = input != own.seen && matches!(mode, Mode::Loading { .. });
        let on_a_rise = |acts: bool| if input == own.seen { waits } else { input != 0 && acts && !is_no_edge };
        let wanted = match master.action {
            Action::Take { slave, hold, .. } => hold.read(&self.values) == 0 && input != value_of(slave),
            Action::Put { slave, value, level: true } => input != 0 && value_of(slave) != value,
            Action::Put { slave, value, .. } => on_a_rise(value_of(slave) != value),
            Action::Rise => on_a_rise(mode != Mode::Cold),
            Action::Pulse(_) | Action::Run { on: Trigger::Rise, .. } => on_a_rise(true),
            // It is not to run for a value that is only passing, so a load leaves it for the next beat.
            Action::Run { .. } => own.taken != Some(input) && (waits || !matches!(mode, Mode::Loading { .. })),
            Action::Change => {
                own.taken = own.taken.map(|taken| if is_no_edge { input } else { taken });
                own.taken != Some(input)
            }
        };
        if wanted && !waits && !self.may_change(circuit.units[master.unit as usize].on_a_loop, master.unit) {
            return 0;
        }
        self.masters[at as usize].seen = input;
        match (wanted, waits) {
            (true, false) => self.wait(circuit, at, self.ticks(circuit, master, input, mode)),
            (false, true) => self.stop_waiting(circuit, at),
            _ => {}
        }
        (wanted && matches!(master.action, Action::Rise | Action::Change)).into()
    }

    /// Moves to `firing` the masters for which this tick is the last.
    fn count_tick(&mut self, clock: u32) {
        let State { lists, masters, firing, .. } = self;
        let mut kept = 0;
        lists[clock as usize].retain(|&master| {
            let own = &mut masters[master as usize];
            (own.left, own.place) = (own.left - 1, kept);
            kept += u32::from(own.left > 0);
            firing.extend((own.left == 0).then_some(master));
            own.left > 0
        });
    }
}

impl Machine {
    /// iClock ticks, and with it every clock that it drives. C runs last, in the order of the source.
    pub(super) fn tick(&mut self, around: &mut Around<'_>) {
        let (circuit, net) = (around.circuit, &mut self.net);
        net.count_tick(0);
        for at in 0.. {
            let Some(&master) = net.firing.get(at) else { break };
            if let Action::Pulse(clock) = circuit.masters[master as usize].action {
                net.count_tick(clock);
                let count = circuit.clocks[clock as usize].unit.map(|unit| &mut net.values[unit as usize]);
                count.into_iter().for_each(|count| *count = count.wrapping_add(1));
            }
        }
        let mut firing = std::mem::take(&mut net.firing);
        firing.sort_unstable();
        for &at in &firing {
            let (master, own) = (&circuit.masters[at as usize], &mut net.masters[at as usize]);
            let seen = *own.taken.insert(own.seen);
            match master.action {
                Action::Take { slave, .. } => net.set(circuit, slave, seen),
                Action::Put { slave, value, .. } => net.set(circuit, slave, value),
                Action::Rise | Action::Change => net.set(circuit, master.unit, 0),
                Action::Pulse(_) | Action::Run { .. } => {}
            }
        }
        for at in firing.drain(..).map(|at| at as usize) {
            if let Master { action: Action::Run { routine, .. }, unit, .. } = circuit.masters[at] {
                self.jobs.call_for_net(
                    around.program,
                    circuit.routines[routine as usize].version,
                    [self.net.masters[at].seen],
                );
                self.finish_call(around, routine, Some(unit), 1);
            }
        }
        self.net.firing = firing;
    }
}
