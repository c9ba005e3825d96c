//! Tells whether a signal or a clock is worked out in the same way in two circuits, whatever it is called.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use tactus_bytecode::net::{Action, Signal};

use super::circuit::{Circuit, Master, Work};
use super::link::sorted;

/// A hash of how each unit, clock and routine of a circuit gets its value.
pub(super) struct Forms {
    units: Vec<u64>,
    pub clocks: Vec<u64>,
    pub routines: Vec<u64>,
}

fn hash(what: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    what.hash(&mut hasher);
    hasher.finish()
}

impl Forms {
    /// `kept` has the units whose state goes from one circuit to the other, each with its signal in the old one.
    pub fn of(circuit: &Circuit, kept: &HashMap<u32, Signal>) -> Forms {
        let sequences = circuit.parts.iter().flat_map(|part| &part.module.sequences);
        let mut forms = Forms {
            units: vec![0; circuit.units.len()],
            clocks: vec![0; circuit.clocks.len()],
            routines: sequences.map(|sequence| hash(format!("{:?}", sequence.code))).collect(),
        };
        let readings = circuit.readings.iter().map(|it| (it.unit, hash(("tag", it.tag, it.attribute, it.ty))));
        let cells = circuit.cells.iter().map(|(unit, cell)| (*unit, hash(("data", cell.column))));
        let times = circuit.times.iter().map(|(unit, half)| (*unit, hash(("time", half))));
        let started = circuit.parts.iter().flat_map(|part| &part.started).map(|&unit| (unit, hash("started")));
        let kept = kept.iter().map(|(&unit, was)| (unit, hash(("kept", was))));
        let given: HashMap<u32, u64> = readings.chain(cells).chain(times).chain(started).chain(kept).collect();
        for (at, unit) in (0..).zip(&circuit.units) {
            let inputs = circuit.inputs_of(unit).iter().fold(0, |all, &input| hash((all, forms.signal(input))));
            forms.units[at as usize] = match unit.work {
                _ if let Some(&form) = given.get(&at) => form,
                // State that is not kept is like nothing in the other circuit.
                Work::Given | Work::Master(_) => hash((std::ptr::from_ref(circuit), at)),
                Work::Constant(value) => hash(value),
                Work::Compute(routine) => hash((forms.routines[routine as usize], inputs)),
                work => hash((std::mem::discriminant(&work), inputs)),
            };
        }
        forms.find_clocks(circuit);
        forms
    }

    fn find_clocks(&mut self, circuit: &Circuit) {
        let mut sources: Vec<Vec<&Master>> = vec![Vec::new(); circuit.clocks.len()];
        for master in &circuit.masters {
            if let Action::Pulse(clock) = master.action {
                sources[clock as usize].push(master);
            }
        }
        let edges = (0..).zip(&sources).flat_map(|(to, all)| all.iter().map(move |master| (master.clock, to)));
        for clock in sorted(sources.len(), edges).0.into_iter().map(|clock| clock as usize) {
            self.clocks[clock] = sources[clock].iter().fold(0, |all, master| {
                hash((all, self.signal(master.input), self.clocks[master.clock as usize], self.delay(master)))
            });
        }
    }

    pub fn signal(&self, signal: Signal) -> (u64, bool) {
        (self.units[signal.node as usize], signal.inverted)
    }

    pub fn delay(&self, master: &Master) -> Option<(u64, bool)> {
        master.delay.map(|delay| self.signal(delay))
    }
}
