//! The logic and the clocks take turns until neither has anything left to do.
//!
//! Units are evaluated in the circuit's order. So outside a loop each is evaluated once in a turn, on inputs that
//! are final, and there are no glitches.

use tactus_bytecode::net::Signal;

use super::Around;
use super::circuit::Work;
use crate::Machine;

/// How often a unit on a loop may change before it is left for the next beat. It is odd, so that an oscillating
/// bit is seen to change.
const MOST_CHANGES: u64 = 15;
/// Evaluations for each unit of the circuit, after which all is left for the next beat.
const MOST_EVALUATIONS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Running,
    /// The first turn of a cold start: a bit that is on is taken at once.
    Cold,
    /// In a load: a change is no edge. While some units are `frozen`, no clock ticks.
    Loading {
        frozen: bool,
    },
}

impl super::State {
    /// Counts a change of a unit, unless it has had too many.
    #[inline(always)]
    pub(super) fn may_change(&mut self, on_a_loop: bool, unit: u32) -> bool {
        if !on_a_loop {
            return true;
        }
        let turns = &mut self.turns[unit as usize];
        *turns = (*turns).max(self.first_turn);
        let may = *turns - self.first_turn < MOST_CHANGES;
        *turns += u64::from(may);
        if !may {
            self.put_off.add(unit);
            self.restless.get_or_insert(unit);
        }
        may
    }
}

impl Machine {
    /// Runs a routine, and takes up what it has done to the net's data. A fault is an alarm, unless the last run
    /// for that unit had one too.
    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        around: &mut Around<'_>,
        routine: u32,
        unit: Option<u32>,
        inputs: &[Signal],
    ) -> Option<i32> {
        let Machine { net, jobs, .. } = self;
        let arguments = inputs.iter().map(|input| input.read(&net.values));
        jobs.call_for_net(around.program, around.circuit.routines[routine as usize].version, arguments);
        self.finish_call(around, routine, unit, inputs.len())
    }

    /// `result` is the variable that has it.
    #[inline(always)]
    pub(super) fn finish_call(
        &mut self,
        around: &mut Around<'_>,
        routine: u32,
        unit: Option<u32>,
        result: usize,
    ) -> Option<i32> {
        let (circuit, routine) = (around.circuit, &around.circuit.routines[routine as usize]);
        self.net.running = routine.part;
        let outcome =
            self.run_for_net(around.program, around.foreign, &circuit.parts[routine.part as usize].ident, result);
        self.read_cells(circuit, routine.cells.iter().copied());
        let was_faulty =
            unit.is_some_and(|unit| std::mem::replace(&mut self.net.faulty[unit as usize], outcome.is_err()));
        if let Err((position, why)) = &outcome
            && !was_faulty
        {
            // An expression's routine is shared by all that have its form.
            let own = unit
                .filter(|&unit| position.is_none() && matches!(circuit.units[unit as usize].work, Work::Compute(_)));
            let (part, line) = own
                .map_or((routine.part as usize, None), |unit| (circuit.origin(unit).0, Some(circuit.origin(unit).1)));
            let line = line.or(*position).unwrap_or_default();
            let file = &circuit.parts[part].module.files[line.file as usize].name;
            self.net_alarm(circuit, part, format_args!("fault at {file}:{}: {why}", line.line));
        }
        outcome.ok()
    }

    /// Says how many evaluations are left.
    fn evaluate(&mut self, around: &mut Around<'_>, mode: Mode, mut left: usize) -> usize {
        let circuit = around.circuit;
        while left > 0
            && let Some(at) = self.net.agenda.take_lowest()
        {
            left -= 1;
            let (unit, values) = (&circuit.units[at as usize], &self.net.values[..]);
            let (inputs, old) = (circuit.inputs_of(unit), values[at as usize]);
            let bits = || inputs.iter().map(|input| input.read(values) != 0);
            let value = match unit.work {
                _ if unit.holds && self.net.frozen[at as usize] => continue,
                Work::Given | Work::Constant(_) => continue,
                Work::And => bits().fold(true, |all, bit| all & bit).into(),
                Work::Or => bits().fold(false, |any, bit| any | bit).into(),
                Work::Xor => bits().fold(false, |odd, bit| odd ^ bit).into(),
                Work::Force => {
                    let [usual, on, off] = [0, 1, 2].map(|n| inputs[n].read(values) != 0);
                    i32::from(if on == off { usual } else { on })
                }
                Work::Compute(routine) => self.compute(around, routine, Some(at), inputs).unwrap_or(old),
                Work::Master(master) => self.net.review(circuit, master, mode),
                Work::Output(output) => {
                    let value = inputs[0].read(values);
                    self.net.sending.add(output);
                    circuit.outputs[output as usize].address.map_or(value, |address| address.cut(value))
                }
            };
            if value != old && (matches!(unit.work, Work::Master(_)) || self.net.may_change(unit.on_a_loop, at)) {
                self.net.set(circuit, at, value);
            }
        }
        left
    }

    pub(super) fn settle(&mut self, around: &mut Around<'_>, mut mode: Mode) {
        if self.net.agenda.is_empty() && self.net.lists[0].is_empty() {
            return;
        }
        (self.net.first_turn, self.net.saved) = (self.net.first_turn + MOST_CHANGES, false);
        let mut left = MOST_EVALUATIONS * around.circuit.units.len();
        loop {
            left = self.evaluate(around, mode, left);
            if let Some(unit) = self.net.agenda.take_lowest() {
                self.net.agenda.add(unit);
                self.net.restless.get_or_insert(unit);
                return;
            } else if self.net.lists[0].is_empty() || mode == (Mode::Loading { frozen: true }) {
                return;
            }
            self.tick(around);
            mode = if mode == Mode::Cold { Mode::Running } else { mode };
        }
    }
}
