//! Makes a [`Circuit`]. This is for the loader's thread.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use tactus_bytecode::net::{Action, Address, Gate, Net, NodeKind, PERIODS_US, Pace, Signal};
use tactus_bytecode::{Attribute, Verified};

use super::circuit::{Circuit, Clock, Master, Output, Part, Reading, Routine, Unit, Work};
use crate::{Cell, ColumnId, Program, TagId, VersionId};

/// A module's net, with where all that it names is.
pub struct Draft {
    pub name: Arc<str>,
    pub module: Verified,
    pub net: Arc<Net>,
    /// For each node that is outside it or in its data block.
    pub sources: BTreeMap<u32, Source>,
    /// For each of its outputs.
    pub tags: Vec<TagId>,
    /// For each of its sequences.
    pub versions: Vec<VersionId>,
}

#[derive(Clone, Copy)]
pub enum Source {
    Tag(TagId, Attribute),
    /// Of the draft with this place.
    Signal(usize, Signal),
    Cell(Cell),
}

/// Each with a draft, and a node there.
pub enum NoClock {
    /// The node's clock comes from no clock.
    NotMade(usize, u32),
    /// The node is a clock that only a ring of clocks could make tick.
    WaitsForItself(usize, u32),
}

/// Until the end, nodes are numbered through all the drafts, and outputs after them.
struct Linker<'a> {
    drafts: &'a [Draft],
    firsts: Vec<u32>,
    /// By node: what it stands for, which is itself unless it is an alias.
    signals: Vec<Signal>,
    work: Vec<(Work, Vec<Signal>)>,
    /// From a master or a routine to what it may change.
    actions: Vec<(u32, u32)>,
    clock_of: BTreeMap<u32, u32>,
    circuit: Circuit,
}

/// The nodes in an order in which each edge goes forwards if it can, and by node whether it is on a loop.
pub(super) fn sorted(count: usize, edges: impl Iterator<Item = (u32, u32)>) -> (Vec<u32>, Vec<bool>) {
    let (mut graph, mut looped) = (DiGraph::<(), ()>::with_capacity(count, 0), vec![false; count]);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.inspect(|(from, to)| looped[*to as usize] |= from == to));
    let mut order = Vec::with_capacity(count);
    for mut group in kosaraju_scc(&graph).into_iter().rev() {
        group.sort_unstable();
        group.iter().for_each(|node| looped[node.index()] |= group.len() > 1);
        order.extend(group.iter().map(|node| node.index() as u32));
    }
    (order, looped)
}

impl<'a> Linker<'a> {
    /// Each with its draft, and its number there.
    fn nodes(&self) -> impl Iterator<Item = (usize, u32, &'a NodeKind)> + use<'a> {
        let of = |(part, draft): (usize, &'a Draft)| {
            (0..).zip(&draft.net.nodes).map(move |(at, node)| (part, at, &node.kind))
        };
        self.drafts.iter().enumerate().flat_map(of)
    }

    fn numbered(&self, part: usize, signal: Signal) -> Signal {
        Signal { node: self.firsts[part] + signal.node, ..signal }
    }

    fn signal(&self, part: usize, signal: Signal) -> Signal {
        let found = self.signals[(self.firsts[part] + signal.node) as usize];
        if signal.inverted { !found } else { found }
    }

    fn alias(&self, part: usize, at: u32, kind: &NodeKind) -> Option<Signal> {
        match (kind, self.drafts[part].sources.get(&at)) {
            (&NodeKind::Alias(signal), _) => Some(self.numbered(part, signal)),
            (_, Some(&Source::Signal(other, signal))) => Some(self.numbered(other, signal)),
            _ => None,
        }
    }

    /// In a ring of aliases, one stands for itself and becomes a gate.
    fn follow_aliases(&mut self) {
        let mut next: Vec<Option<Signal>> = self.nodes().map(|(part, at, kind)| self.alias(part, at, kind)).collect();
        self.signals = (0..next.len() as u32).map(Signal::of).collect();
        for start in 0..next.len() {
            let (mut path, mut at) = (Vec::new(), start);
            while let Some(signal) = next[at].take() {
                path.push((at, signal));
                at = signal.node as usize;
            }
            for (alias, signal) in path.into_iter().rev().filter(|(alias, _)| *alias != at) {
                let found = self.signals[signal.node as usize];
                self.signals[alias] = if signal.inverted { !found } else { found };
            }
        }
    }

    fn find_clocks_and_cells(&mut self) {
        self.circuit.clocks.push(Clock { unit: None, pace: Pace::Immediate });
        for (part, at, kind) in self.nodes() {
            let unit = self.firsts[part] + at;
            match (kind, self.drafts[part].sources.get(&at)) {
                (NodeKind::Clock(Pace::Immediate), _) => _ = self.clock_of.insert(unit, 0),
                (&NodeKind::Clock(pace), _) => {
                    self.clock_of.insert(unit, self.circuit.clocks.len() as u32);
                    self.circuit.clocks.push(Clock { unit: Some(unit), pace });
                }
                (&NodeKind::Time(n), _) => self.circuit.times.push((unit, PERIODS_US[usize::from(n)] / 2)),
                (NodeKind::Started, _) => self.circuit.parts[part].started.push(unit),
                (&NodeKind::Outside(_, ty), Some(&Source::Tag(tag, attribute))) => {
                    self.circuit.readings.push(Reading { tag, attribute, ty, unit })
                }
                (_, Some(&Source::Cell(cell))) => self.circuit.cells.push((unit, cell)),
                _ => {}
            }
        }
    }

    fn find_routines(&mut self, program: &Program) {
        let cells: BTreeMap<ColumnId, u32> = self.circuit.cells.iter().map(|(_, cell)| cell.column).zip(0..).collect();
        for (part, draft) in (0..).zip(self.drafts) {
            self.circuit.parts[part as usize].first_routine = self.circuit.routines.len() as u32;
            for &version in &draft.versions {
                let (mut seen, mut pending, mut named) = (BTreeSet::from([version]), vec![version], BTreeSet::new());
                while let Some(links) =
                    pending.pop().filter(|_| !cells.is_empty()).map(|id| &program.version(id).code.links)
                {
                    named.extend(links.fields.iter().filter_map(|column| cells.get(column)));
                    pending.extend(
                        links.callees.iter().map(|it| program.entries[it.index()]).filter(|id| seen.insert(*id)),
                    );
                }
                self.circuit.routines.push(Routine { version, part, cells: named.into_iter().collect() });
            }
        }
    }

    /// Its number in the circuit. `unit` may change the cells that it names.
    fn routine(&mut self, part: usize, routine: u32, unit: u32) -> u32 {
        let Circuit { parts, routines, cells, .. } = &self.circuit;
        let number = parts[part].first_routine + routine;
        self.actions.extend(routines[number as usize].cells.iter().map(|&cell| (unit, cells[cell as usize].0)));
        number
    }

    /// With its delay.
    fn clock(&self, part: usize, signal: Signal) -> Option<(u32, Option<Signal>)> {
        let node = self.signal(part, signal).node;
        let part = self.firsts.partition_point(|&first| first <= node) - 1;
        match self.drafts[part].net.nodes[(node - self.firsts[part]) as usize].kind {
            NodeKind::Delayed([timer, delay]) => {
                Some((*self.clock_of.get(&self.signal(part, timer).node)?, Some(self.signal(part, delay))))
            }
            _ => Some((*self.clock_of.get(&node)?, None)),
        }
    }

    fn master(&mut self, part: usize, unit: u32, master: tactus_bytecode::net::Master) -> Option<(Work, Vec<Signal>)> {
        let ((clock, delay), input) = (self.clock(part, master.clock)?, self.signal(part, master.input));
        let (first, mut inputs) = (self.firsts[part], Vec::from_iter([input].into_iter().chain(delay)));
        self.actions.extend(master.action.target().map(|target| (unit, first + target)));
        self.actions.extend(self.circuit.clocks[clock as usize].unit.map(|clock| (clock, unit)));
        let action = match master.action {
            Action::Take { slave, hold, is_bit } => {
                inputs.extend([Signal::of(first + slave), self.signal(part, hold)]);
                Action::Take { slave: first + slave, hold: self.signal(part, hold), is_bit }
            }
            Action::Put { slave, value, level } => {
                inputs.extend(level.then_some(Signal::of(first + slave)));
                Action::Put { slave: first + slave, value, level }
            }
            Action::Pulse(clock) => Action::Pulse(Some(self.clock_of[&(first + clock)]).filter(|&clock| clock != 0)?),
            Action::Run { routine, on } => Action::Run { routine: self.routine(part, routine, unit), on },
            other => other,
        };
        self.circuit.masters.push(Master { unit, action, input, clock, delay });
        Some((Work::Master(self.circuit.masters.len() as u32 - 1), inputs))
    }

    fn find_work(&mut self) -> Result<(), NoClock> {
        for (part, at, kind) in self.nodes() {
            let unit = self.firsts[part] + at;
            let inputs = |this: &Self| kind.inputs().map(|signal| this.signal(part, signal)).collect::<Vec<Signal>>();
            let ring = self.alias(part, at, kind).filter(|_| self.signals[unit as usize].node == unit);
            let work = match *kind {
                _ if let Some(next) = ring => (Work::Or, vec![self.signal(0, next)]),
                NodeKind::Constant(value) => (Work::Constant(value), Vec::new()),
                NodeKind::Gate(Gate::And, _) => (Work::And, inputs(self)),
                NodeKind::Gate(Gate::Or, _) => (Work::Or, inputs(self)),
                NodeKind::Gate(Gate::Xor, _) => (Work::Xor, inputs(self)),
                NodeKind::Force(_) => (Work::Force, inputs(self)),
                NodeKind::Compute(routine, _) => (Work::Compute(self.routine(part, routine, unit)), inputs(self)),
                NodeKind::Master(master) => self.master(part, unit, master).ok_or(NoClock::NotMade(part, at))?,
                _ => (Work::Given, Vec::new()),
            };
            self.work.push(work);
        }
        for (part, draft) in self.drafts.iter().enumerate() {
            for (&variable, &tag) in draft.net.outputs.iter().zip(&draft.tags) {
                let variable = &draft.net.variables[variable as usize];
                let (unit, address) = (self.work.len() as u32, Address::of(&variable.name));
                self.work
                    .push((Work::Output(self.circuit.outputs.len() as u32), vec![self.signal(part, variable.signal)]));
                self.circuit.outputs.push(Output { tag, part, unit, address });
            }
        }
        Ok(())
    }

    /// Every clock is to come from iClock in the end, by one of its inputs at least.
    fn check_clocks_tick(&self) -> Result<(), NoClock> {
        let Circuit { clocks, masters, .. } = &self.circuit;
        let (mut driven, mut ticks) = (vec![Vec::new(); clocks.len()], vec![false; clocks.len()]);
        for master in masters {
            if let Action::Pulse(clock) = master.action {
                driven[master.clock as usize].push(clock);
            }
        }
        let mut pending = vec![0];
        while let Some(clock) = pending.pop() {
            ticks[clock as usize] = true;
            pending.append(&mut driven[clock as usize]);
        }
        let still = clocks.iter().zip(ticks).find_map(|(clock, ticks)| clock.unit.filter(|_| !ticks));
        still.map_or(Ok(()), |unit| {
            let part = self.firsts.partition_point(|&first| first <= unit) - 1;
            Err(NoClock::WaitsForItself(part, unit - self.firsts[part]))
        })
    }

    /// Leaves out the aliases, and numbers the rest in their order.
    fn finish(self) -> Circuit {
        let Linker { firsts, signals, work, actions, mut circuit, .. } = self;
        let edges = || (0..).zip(&work).flat_map(|(to, (_, inputs))| inputs.iter().map(move |input| (input.node, to)));
        let ((mut order, holds), (_, on_a_loop)) =
            (sorted(work.len(), edges()), sorted(work.len(), edges().chain(actions)));
        order.retain(|&node| signals.get(node as usize).is_none_or(|signal| signal.node == node));
        let (mut units, mut followers) = (vec![0; work.len()], vec![Vec::new(); work.len()]);
        (0..).zip(&order).for_each(|(unit, &node)| units[node as usize] = unit);
        edges().for_each(|(from, to)| followers[from as usize].push(units[to as usize]));
        let renumber = |node: &mut u32| *node = units[*node as usize];
        let renumbered = |signal: &Signal| Signal { node: units[signal.node as usize], ..*signal };

        for node in order.iter().map(|&node| node as usize) {
            let starts = [circuit.inputs.len() as u32, circuit.followers.len() as u32];
            circuit.inputs.extend(work[node].1.iter().map(renumbered));
            followers[node].dedup();
            circuit.followers.extend(&followers[node]);
            let (inputs, followers) =
                (starts[0]..circuit.inputs.len() as u32, starts[1]..circuit.followers.len() as u32);
            circuit.units.push(Unit {
                work: work[node].0,
                inputs,
                followers,
                on_a_loop: on_a_loop[node],
                holds: holds[node],
            });
        }
        for Master { unit, action, input, delay, .. } in &mut circuit.masters {
            [unit, &mut input.node].into_iter().chain(delay.as_mut().map(|delay| &mut delay.node)).for_each(renumber);
            match action {
                Action::Take { slave, hold, .. } => [slave, &mut hold.node].into_iter().for_each(renumber),
                Action::Put { slave, .. } => renumber(slave),
                _ => {}
            }
        }
        for (part, first) in circuit.parts.iter_mut().zip(firsts) {
            part.signals = signals[first as usize..][..part.net.nodes.len()].iter().map(renumbered).collect();
            part.started.iter_mut().for_each(renumber);
        }
        circuit.clocks.iter_mut().flat_map(|clock| &mut clock.unit).for_each(renumber);
        circuit
            .times
            .iter_mut()
            .map(|time| &mut time.0)
            .chain(circuit.cells.iter_mut().map(|cell| &mut cell.0))
            .for_each(renumber);
        circuit
            .readings
            .iter_mut()
            .map(|it| &mut it.unit)
            .chain(circuit.outputs.iter_mut().map(|it| &mut it.unit))
            .for_each(renumber);
        circuit.readings.sort_by_key(|reading| reading.tag);
        let tags = circuit.readings.last().map_or(0, |last| last.tag.0 + 2);
        circuit.readings_by_tag =
            (0..tags).map(|tag| circuit.readings.partition_point(|it| it.tag.0 < tag) as u32).collect();
        Circuit { nodes: order, ..circuit }
    }
}

impl Circuit {
    /// The drafts are in the order of their names, and `program` has their versions.
    pub fn new(drafts: &[Draft], program: &Program) -> Result<Circuit, NoClock> {
        let sizes = drafts.iter().map(|draft| draft.net.nodes.len() as u32);
        let firsts: Vec<u32> = sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size))).collect();
        let parts = drafts.iter().zip(&firsts).map(|(Draft { name, module, net, .. }, &first)| Part {
            name: Arc::clone(name),
            module: module.clone(),
            net: Arc::clone(net),
            first,
            signals: Vec::new(),
            first_routine: 0,
            started: Vec::new(),
            ident: (**name).into(),
        });
        let circuit = Circuit { parts: parts.collect(), ..Circuit::default() };
        let (signals, work, actions, clock_of) = Default::default();
        let mut linker = Linker { drafts, firsts, signals, work, actions, clock_of, circuit };
        linker.follow_aliases();
        linker.find_clocks_and_cells();
        linker.find_routines(program);
        linker.find_work()?;
        linker.check_clocks_tick()?;
        Ok(linker.finish())
    }
}
