//! The nets as a checkpoint holds them. It is part of format 1 of the store.
//!
//! It goes by the modules' nodes, so that it does not depend on the order that a circuit puts them in.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::agenda::Agenda;
use super::circuit::Work;
use super::clocks::Waiting;
use super::{Circuit, State};
use crate::{Generation, Machine};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SavedNet {
    /// By node, through all modules in the order of their names.
    values: Vec<i32>,
    /// The nodes that are yet to be evaluated, and those whose routine faulted the last time.
    due: Vec<u32>,
    faulty: Vec<u32>,
    masters: Vec<Waiting>,
    generations: Vec<Generation>,
    elapsed: i64,
    started: bool,
    oscillating: bool,
}

#[derive(Debug, Default)]
pub(crate) struct NetChanges {
    /// The circuit that the lists are of, if they have changed.
    circuit: Option<Arc<Circuit>>,
    is_gone: bool,
    /// By unit.
    copy: SavedNet,
    agendas: [Agenda; 2],
    faulty: Vec<bool>,
}

impl Machine {
    pub(crate) fn take_net_changes(&mut self, changes: &mut NetChanges) {
        let (net, copy) = (&mut self.net, &mut changes.copy);
        (copy.elapsed, copy.started, copy.oscillating) = (net.elapsed, net.started, net.oscillating);
        changes.is_gone = self.program.circuit.is_none();
        if !std::mem::replace(&mut net.saved, true) {
            changes.circuit.clone_from(&self.program.circuit);
            copy.values.clone_from(&net.values);
            copy.masters.clone_from(&net.masters);
            copy.generations.clone_from(&net.generations);
            changes.faulty.clone_from(&net.faulty);
            changes.agendas[0].copy_from(&net.agenda);
            changes.agendas[1].copy_from(&net.put_off);
        }
    }

    pub(crate) fn restore_net(&mut self, saved: SavedNet) -> Option<()> {
        let Some(circuit) = self.program.circuit.clone() else { return Some(()) };
        let SavedNet { values, mut due, mut faulty, masters, generations, elapsed, started, oscillating } = saved;
        let fits = masters.len() == circuit.masters.len() && generations.len() == circuit.parts.len() && elapsed >= 0;
        let mut net =
            State { masters, generations, elapsed, started, oscillating, ..State::of(fits.then_some(&circuit)?) };
        due.sort_unstable();
        faulty.sort_unstable();
        net.agenda = Agenda::for_numbers_below(circuit.units.len());
        for (unit, node) in circuit.nodes.iter().enumerate() {
            let is_output = matches!(circuit.units[unit].work, Work::Output(_));
            net.values[unit] = if is_output { 0 } else { *values.get(*node as usize)? };
            net.faulty[unit] = faulty.binary_search(node).is_ok();
            if is_output || due.binary_search(node).is_ok() {
                net.agenda.add(unit as u32);
            }
        }
        for at in 0..net.masters.len() {
            let Waiting { left, at_once, .. } = net.masters[at];
            if left > 0 {
                net.wait(&circuit, at as u32, Some(left).filter(|_| !at_once && circuit.masters[at].clock != 0));
            }
        }
        circuit.outputs.iter().for_each(|output| self.plant.set_driven(output.tag, true));
        self.net = net;
        Some(())
    }
}

impl SavedNet {
    pub fn update(&mut self, NetChanges { circuit, is_gone, copy, agendas, faulty }: &mut NetChanges) {
        if *is_gone {
            *self = SavedNet::default();
        }
        (self.elapsed, self.started, self.oscillating) = (copy.elapsed, copy.started, copy.oscillating);
        let Some(circuit) = circuit.take() else { return };
        let nodes: usize = circuit.parts.iter().map(|part| part.net.nodes.len()).sum();
        self.values = vec![0; nodes];
        for (&node, &value) in circuit.nodes.iter().zip(&copy.values).filter(|(node, _)| (**node as usize) < nodes) {
            self.values[node as usize] = value;
        }
        let due = agendas.iter_mut().flat_map(|agenda| std::iter::from_fn(|| agenda.take_lowest()));
        self.due = due.map(|unit| circuit.nodes[unit as usize]).collect();
        self.faulty = circuit.nodes.iter().zip(faulty).filter(|(_, faulty)| **faulty).map(|(node, _)| *node).collect();
        self.masters.clone_from(&copy.masters);
        self.generations.clone_from(&copy.generations);
    }
}
