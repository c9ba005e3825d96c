//! From one circuit's state to the next's, in a load.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use tactus_bytecode::net::{Net, Node, NodeKind, Pace, Signal};

use super::circuit::{Circuit, Part, Work};
use super::settle::Mode;
use super::{Around, State};
use crate::{Foreign, Machine, Program};

/// The new circuit's state with nothing in it yet, and where that is to come from.
#[derive(Clone, Debug, Default)]
pub struct NetChange {
    state: State,
    /// Each new unit, with the old signal whose value it takes.
    values: Vec<(u32, Signal)>,
    /// Each new master, with the old one.
    masters: Vec<(u32, u32)>,
    /// By new part: the old one that it carries on from, and whether that has the same code.
    parts: Vec<Option<(usize, bool)>>,
}

/// Each identity of `new` with the one of `old` that it is. The better key is tried on all its siblings before the other.
fn matching_identities(old: &Net, new: &Net) -> HashMap<u32, u32> {
    let keyed =
        (0..).zip(&old.identities).flat_map(|(at, it)| [0, 1].map(|which| ((it.within, which, it.keys[which]), at)));
    let (before, mut siblings): (HashMap<_, u32>, BTreeMap<Option<u32>, Vec<u32>>) = (keyed.collect(), BTreeMap::new());
    (0..).zip(&new.identities).for_each(|(at, it)| siblings.entry(it.within).or_default().push(at));
    let (mut found, mut taken) = (HashMap::new(), HashSet::new());
    for (within, siblings) in siblings {
        let Some(within) = within.map_or(Some(None), |it| found.get(&it).copied().map(Some)) else { continue };
        for (which, &at) in [0, 1].into_iter().flat_map(|which| siblings.iter().map(move |at| (which, at))) {
            let was = before.get(&(within, which, new.identities[at as usize].keys[which]));
            if let Some(&was) = was.filter(|was| !found.contains_key(&at) && taken.insert(**was)) {
                found.insert(at, was);
            }
        }
    }
    found
}

/// Each node of `new` with the one of `old` that has its identity.
fn matching_nodes(old: &Net, new: &Net) -> Vec<(usize, usize)> {
    let identities = matching_identities(old, new);
    let before: HashMap<u32, usize> =
        old.nodes.iter().enumerate().filter_map(|(at, it)| Some((it.identity?, at))).collect();
    let was = |node: &Node| before.get(identities.get(&node.identity?)?).copied();
    new.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, was(node)?))).collect()
}

impl NetChange {
    /// The parts that are named in `afresh` keep nothing.
    pub fn between(old: Option<&Circuit>, new: Option<&Circuit>, afresh: impl Fn(&str) -> bool) -> NetChange {
        let Some(new) = new else { return NetChange::default() };
        let mut change =
            NetChange { state: State::of(new), parts: vec![None; new.parts.len()], ..NetChange::default() };
        let Some(old) = old else { return change };
        for (at, part) in new.parts.iter().enumerate().filter(|(_, part)| !afresh(&part.name)) {
            if let Some(was) = old.parts.iter().position(|was| was.name == part.name) {
                let before = &old.parts[was];
                let is_same = before.net.nodes.iter().map(|it| &it.kind).eq(part.net.nodes.iter().map(|it| &it.kind))
                    && before.module.sequences.iter().map(|it| &it.code).eq(part
                        .module
                        .sequences
                        .iter()
                        .map(|it| &it.code));
                change.parts[at] = Some((was, is_same));
                change.carry_part([old, new], [before, part]);
            }
        }
        // An input that has changed since the last beat is to make its edge in the next.
        let read: HashMap<_, u32> = old.readings.iter().map(|it| ((it.tag, it.attribute, it.ty), it.unit)).collect();
        let still_read =
            new.readings.iter().filter_map(|it| Some((it.unit, *read.get(&(it.tag, it.attribute, it.ty))?)));
        change.values.extend(still_read.map(|(unit, was)| (unit, Signal::of(was))));
        change
    }

    fn carry_part(&mut self, [old, new]: [&Circuit; 2], [before, part]: [&Part; 2]) {
        let mut values: BTreeMap<u32, Signal> = BTreeMap::new();
        for (node, was) in matching_nodes(&before.net, &part.net) {
            let (unit, was) = (part.signals[node].node, before.signals[was]);
            match (new.units[unit as usize].work, old.units[was.node as usize].work) {
                (Work::Master(master), Work::Master(was)) => self.masters.push((master, was)),
                _ if matches!(part.net.nodes[node].kind, NodeKind::Alias(_) | NodeKind::Outside(..)) => continue,
                _ => {}
            }
            values.insert(unit, was);
        }
        let named = |part: &Part| -> HashMap<_, Signal> {
            let values = part.net.variables.iter().filter(|it| it.ty.is_value());
            values.map(|it| ((it.name.clone(), it.ty), part.signal(it.signal))).collect()
        };
        let was_named = named(before);
        for variable in &part.net.variables {
            let Signal { node: unit, inverted } = part.signal(variable.signal);
            let own =
                new.nodes[unit as usize].checked_sub(part.first).and_then(|node| part.net.nodes.get(node as usize));
            let has_state = own.is_some_and(|node| match node.kind {
                // The name of a function block's copy may have been that of another.
                _ if node.identity.is_some() && variable.name.contains('/') => false,
                NodeKind::Slave | NodeKind::Compute(..) => true,
                NodeKind::Master(_) => false,
                _ => new.units[unit as usize].holds,
            });
            if let Some(&was) = was_named.get(&(variable.name.clone(), variable.ty)).filter(|_| has_state) {
                values.entry(unit).or_insert(if inverted { !was } else { was });
            }
        }
        self.values.extend(values);
    }

    /// By now its own state is the old one.
    fn hand_over(&self, circuit: &Circuit, new: &mut State) {
        let old = &self.state;
        (new.started, new.elapsed, new.oscillating) = (true, old.elapsed, old.oscillating);
        for &(unit, was) in &self.values {
            new.values[unit as usize] = was.read(&old.values);
            new.frozen[unit as usize] = circuit.units[unit as usize].holds;
        }
        for &(master, was) in &self.masters {
            let was = old.masters[was as usize];
            new.masters[master as usize] = was;
            match circuit.clocks[circuit.masters[master as usize].clock as usize].pace {
                _ if was.left == 0 => {}
                pace if was.at_once || pace == Pace::Immediate => new.wait(circuit, master, None),
                pace => new.wait(circuit, master, Some(if pace == Pace::Clock { 1 } else { was.left })),
            }
        }
        for (part, _) in circuit.parts.iter().zip(&self.parts).filter(|(_, was)| was.is_some()) {
            part.started.iter().for_each(|&unit| new.values[unit as usize] = 1);
        }
        new.set_times(circuit, old.elapsed);
    }
}

impl Machine {
    /// While the old program is still there: the parts that do not carry on come to their end.
    pub(crate) fn end_parts(&mut self, change: &NetChange, foreign: &mut dyn Foreign) {
        let program = Arc::clone(&self.program);
        if let Some(circuit) = program.circuit.as_deref().filter(|_| self.net.started) {
            let ending =
                (0..circuit.parts.len()).filter(|&part| !change.parts.iter().flatten().any(|(was, _)| *was == part));
            ending.for_each(|part| self.run_end(&mut Around { program: &program, circuit, foreign }, part, 1));
        }
    }

    /// Once the new program is in place. The new logic settles on the inputs as they were, and sees no edges.
    pub(crate) fn exchange_net(&mut self, change: &mut NetChange, old: &Program, foreign: &mut dyn Foreign) {
        let program = Arc::clone(&self.program);
        for (program, driven) in [(old, false), (&program, true)] {
            program.circuit.iter().flat_map(|it| &it.outputs).for_each(|it| self.plant.set_driven(it.tag, driven));
        }
        for (generation, was) in change.state.generations.iter_mut().zip(&change.parts) {
            let same = was.filter(|(_, is_same)| *is_same);
            *generation = same.map_or(program.generation, |(was, _)| self.net.generations[was]);
        }
        // A net that has yet to start will do so from cold.
        let is_cold = if old.circuit.is_some() { !self.net.started } else { self.beats == 0 };
        std::mem::swap(&mut self.net, &mut change.state);
        let Some(circuit) = program.circuit.as_deref().filter(|_| !is_cold) else { return };
        self.read_all(circuit);
        change.hand_over(circuit, &mut self.net);

        let around = &mut Around { program: &program, circuit, foreign };
        let is_new = |part: usize| change.parts[part].is_none();
        (0..circuit.parts.len()).filter(|&part| is_new(part)).for_each(|part| self.run_end(around, part, 0));
        self.settle(around, Mode::Loading { frozen: true });
        for &(unit, _) in change.values.iter().filter(|(unit, _)| circuit.units[*unit as usize].holds) {
            self.net.frozen[unit as usize] = false;
            self.net.agenda.add(unit);
        }
        self.settle(around, Mode::Loading { frozen: false });
        self.net.owe_first_runs(circuit, is_new);
    }
}
