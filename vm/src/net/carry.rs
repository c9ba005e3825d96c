//! From one circuit's state to the next's, in a load.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use tactus_bytecode::net::{Action, NodeKind, Pace, Signal, SignalType};

use super::circuit::{Circuit, Master, Part, Work};
use super::forms::Forms;
use super::matching::{self, Defined};
use super::settle::Mode;
use super::{Around, State};
use crate::{Foreign, Machine, Program};

/// The new circuit's state with nothing in it yet, and where that is to come from.
#[derive(Clone, Debug, Default)]
pub struct NetChange {
    pub(super) state: State,
    /// Each new unit, with the old signal whose value it takes.
    values: Vec<(u32, Signal)>,
    /// By new master.
    pub(super) masters: Vec<Option<Carried>>,
    /// By new part: the old one that it carries on from, and whether that has the same code.
    pub(super) parts: Vec<Option<(usize, bool)>>,
    /// The old units whose state goes on.
    pub(super) kept: HashSet<u32>,
}

/// The old master that a new one carries on from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Carried {
    pub was: u32,
    same_clock: bool,
    same_delay: bool,
    /// Once the load is made: its wait has been changed to so many ticks, of which so many are still to come.
    pub retimed: Option<[u32; 2]>,
}

/// What has been matched so far, in all parts.
struct Matches<'a> {
    old: &'a Circuit,
    new: &'a Circuit,
    /// As in [`NetChange::values`].
    state: HashMap<u32, Signal>,
    masters: Vec<(u32, u32)>,
    /// Each variable whose own definition gives its value, after what it was.
    variables: Vec<[Defined<'a>; 2]>,
}

/// The units that remember more than a bit.
fn remembering_numbers(circuit: &Circuit) -> HashSet<u32> {
    let holds = circuit.masters.iter().filter_map(|master| match master.action {
        Action::Take { slave, is_bit: false, .. } => Some(slave),
        _ => None,
    });
    let loops = (0..).zip(&circuit.units).filter(|(_, unit)| unit.holds && matches!(unit.work, Work::Compute(_)));
    holds.chain(loops.map(|(at, _)| at)).collect()
}

impl<'a> Matches<'a> {
    fn add_part(&mut self, before: &'a Part, part: &'a Part) {
        let nodes = matching::nodes(&before.net, &part.net);
        for (&node, &was) in &nodes {
            let (unit, was) = (part.signals[node as usize].node, before.signals[was as usize]);
            let works = (self.new.units[unit as usize].work, self.old.units[was.node as usize].work);
            match (&part.net.nodes[node as usize].kind, works) {
                (NodeKind::Master(_), (Work::Master(master), Work::Master(was))) => self.masters.push((master, was)),
                (NodeKind::Slave | NodeKind::Force(_) | NodeKind::Clock(_), _) => {}
                _ => continue,
            }
            self.state.insert(unit, was);
        }
        self.variables.extend(matching::variables(before, part, &nodes).into_iter().filter(|[_, is]| is.is_own));
    }

    /// A variable that remembered its value by itself, and now does so in another way, keeps that value.
    fn add_named_state(&mut self) {
        let [had_number, has_number] = [self.old, self.new].map(remembering_numbers);
        for &[was, is] in &self.variables {
            let (from, to) = (was.signal.node, is.signal.node);
            let fits = is.variable.ty == SignalType::Bit || has_number.contains(&to) || !had_number.contains(&from);
            if was.is_own && fits && self.old.remembers(from) && self.new.remembers(to) {
                self.state.entry(to).or_insert(if is.signal.inverted { !was.signal } else { was.signal });
            }
        }
    }

    fn forms(&self) -> [Forms; 2] {
        let sources = self.state.values().map(|was| (was.node, Signal::of(was.node))).collect();
        [Forms::of(self.old, &sources), Forms::of(self.new, &self.state)]
    }

    /// Besides state, a variable keeps its value where its expression faults, and where its old expression has
    /// become the data or the set input of a new flip-flop: that is what the flip-flop would hold by now.
    fn values(&self, [before, after]: &[Forms; 2]) -> BTreeMap<u32, Signal> {
        let fed = self.new.masters.iter().filter_map(|master| match master.action {
            Action::Take { slave, .. } | Action::Put { slave, value: 1, .. } => {
                Some((Signal::of(slave), after.signal(master.input)))
            }
            _ => None,
        });
        let (fed, mut values): (HashSet<_>, BTreeMap<_, _>) = (fed.collect(), self.state.clone().into_iter().collect());
        for &[was, is] in &self.variables {
            let unit = &self.new.units[is.signal.node as usize];
            let may_fault = matches!(unit.work, Work::Compute(_)) && !unit.holds;
            if may_fault || fed.contains(&(is.signal, before.signal(was.signal))) {
                values.entry(is.signal.node).or_insert(if is.signal.inverted { !was.signal } else { was.signal });
            }
        }
        values
    }

    fn carried(&self, master: u32, was: u32, [before, after]: &[Forms; 2]) -> Option<Carried> {
        let (old, new): (&Master, &Master) = (&self.old.masters[was as usize], &self.new.masters[master as usize]);
        // A statement with another test and other C is another statement, though it stands in the same place.
        if let (Action::Run { routine: had, on: was_on }, Action::Run { routine, on }) = (old.action, new.action) {
            let same_c = before.routines[had as usize] == after.routines[routine as usize];
            (on == was_on && (same_c || before.signal(old.input) == after.signal(new.input))).then_some(())?;
        }
        let same_clock = before.clocks[old.clock as usize] == after.clocks[new.clock as usize];
        Some(Carried { was, same_clock, same_delay: before.delay(old) == after.delay(new), retimed: None })
    }
}

impl NetChange {
    /// The parts that are named in `afresh` keep nothing.
    pub fn between(old: Option<&Circuit>, new: Option<&Circuit>, afresh: impl Fn(&str) -> bool) -> NetChange {
        let Some(new) = new else { return NetChange::default() };
        let (masters, parts) = (vec![None; new.masters.len()], vec![None; new.parts.len()]);
        let mut change = NetChange { state: State::of(new), masters, parts, ..NetChange::default() };
        let Some(old) = old else { return change };
        let mut matches = Matches { old, new, state: HashMap::new(), masters: Vec::new(), variables: Vec::new() };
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
                matches.add_part(before, part);
            }
        }
        matches.add_named_state();
        let forms = matches.forms();
        change.values.extend(matches.values(&forms));
        change.kept.extend(matches.state.values().map(|was| was.node));
        for &(master, was) in &matches.masters {
            change.masters[master as usize] = matches.carried(master, was, &forms);
        }
        // An input that has changed since the last beat is to make its edge in the next.
        let read: HashMap<_, u32> = old.readings.iter().map(|it| ((it.tag, it.attribute, it.ty), it.unit)).collect();
        let still_read =
            new.readings.iter().filter_map(|it| Some((it.unit, *read.get(&(it.tag, it.attribute, it.ty))?)));
        change.values.extend(still_read.map(|(unit, was)| (unit, Signal::of(was))));
        change
    }

    /// By now its own state is the old one.
    fn hand_over(&self, circuit: &Circuit, new: &mut State) {
        let old = &self.state;
        (new.started, new.elapsed, new.oscillating) = (true, old.elapsed, old.oscillating);
        for &(unit, was) in &self.values {
            new.values[unit as usize] = was.read(&old.values);
            new.frozen[unit as usize] = circuit.units[unit as usize].holds;
        }
        for (master, carried) in (0..).zip(&self.masters).filter_map(|(at, it)| Some((at, (*it)?))) {
            let was = old.masters[carried.was as usize];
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

    /// A wait whose delay or timer the load changes is for the new delay. The ticks that
    /// it has had count towards that, unless they were another timer's, or their number is not known.
    fn retime(&mut self, [before, circuit]: [&Circuit; 2], new: &mut State) {
        for (at, carried) in (0..).zip(&mut self.masters).filter_map(|(at, it)| Some((at, it.as_mut()?))) {
            let (was, own) = (self.state.masters[carried.was as usize], new.masters[at as usize]);
            if was.left == 0 || was.at_once || own.left == 0 {
                continue;
            }
            let (old_master, master) = (&before.masters[carried.was as usize], &circuit.masters[at as usize]);
            let had = self.state.ticks(before, old_master, was.seen, Mode::Running).unwrap_or(0);
            let ticks = new.ticks(circuit, master, own.seen, Mode::Running).unwrap_or(0);
            if carried.same_clock && carried.same_delay && had == ticks {
                continue;
            }
            let was_fixed =
                old_master.delay.is_none_or(|it| matches!(before.units[it.node as usize].work, Work::Constant(_)));
            let counted = if carried.same_clock && was_fixed { had.saturating_sub(was.left) } else { 0 };
            let left = ticks.saturating_sub(counted);
            new.stop_waiting(circuit, at);
            new.wait(circuit, at, Some(left).filter(|&left| left > 0));
            let other_timer = !carried.same_clock && circuit.clocks[master.clock as usize].pace != Pace::Clock;
            carried.retimed = (left != was.left || other_timer).then_some([ticks, left]);
        }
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
        // After the settling, so that a delay which is over now ends in the next beat, with its edge.
        old.circuit.iter().for_each(|before| change.retime([before, circuit], &mut self.net));
        self.net.owe_runs(circuit, |master| change.masters[master].is_none());
        self.alarm_for_missed_edges(change, circuit);
    }

    /// Does now what a load has left for the next beat. This is for a copy, on which a load is tried.
    pub fn settle_after_load(&mut self, foreign: &mut dyn Foreign) {
        let program = Arc::clone(&self.program);
        if let Some(circuit) = program.circuit.as_deref().filter(|_| self.net.started) {
            self.settle(&mut Around { program: &program, circuit, foreign }, Mode::Running);
        }
    }
}
