//! The nets of all modules, linked into one. It never changes; [`State`](super::State) has the values.

use std::ops::Range;
use std::sync::Arc;

use tactus_bytecode::net::{Action, Address, Net, Pace, Signal, SignalType};
use tactus_bytecode::{Attribute, Line, Verified};

use crate::{Cell, TagId, Text, VersionId};

/// Here a signal's node is a unit. Units are in an order in which each comes after those that it reads, but for loops.
#[derive(Debug, Default)]
pub struct Circuit {
    /// In the order of their names.
    pub parts: Vec<Part>,
    pub(super) units: Vec<Unit>,
    /// By unit: the number of its node among those of all parts. Outputs come after them.
    pub(super) nodes: Vec<u32>,
    /// What the units' ranges are of.
    pub(super) inputs: Vec<Signal>,
    pub(super) followers: Vec<u32>,
    /// In the order of their nodes.
    pub(super) masters: Vec<Master>,
    /// The first is iClock.
    pub(super) clocks: Vec<Clock>,
    pub(super) routines: Vec<Routine>,
    /// In the order of their tags, and by tag where they start.
    pub(super) readings: Vec<Reading>,
    pub(super) readings_by_tag: Vec<u32>,
    pub(crate) cells: Vec<(u32, Cell)>,
    /// Each unit with half its period, in microseconds.
    pub(super) times: Vec<(u32, i64)>,
    pub outputs: Vec<Output>,
}

/// One module's net.
#[derive(Debug)]
pub struct Part {
    pub name: Arc<str>,
    pub module: Verified,
    pub net: Arc<Net>,
    /// The number of its first node among those of all parts.
    pub(super) first: u32,
    /// By node.
    pub(super) signals: Vec<Signal>,
    /// Its sequences, among the circuit's routines.
    pub(super) first_routine: u32,
    pub(super) started: Vec<u32>,
    pub(super) ident: Text,
}

#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub work: Work,
    pub inputs: Range<u32>,
    pub followers: Range<u32>,
    /// Its own change can come back to it: directly, or by way of a clock or of C.
    pub on_a_loop: bool,
    /// Directly, so that it may hold a value by itself.
    pub holds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Work {
    /// Its value is put there.
    Given,
    Constant(i32),
    And,
    Or,
    Xor,
    Force,
    Compute(u32),
    Master(u32),
    Output(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Master {
    pub unit: u32,
    /// With units for nodes, and the circuit's numbers for clocks and routines.
    pub action: Action,
    pub input: Signal,
    pub clock: u32,
    pub delay: Option<Signal>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    /// It counts the ticks.
    pub unit: Option<u32>,
    pub pace: Pace,
}

#[derive(Debug)]
pub(super) struct Routine {
    pub version: VersionId,
    pub part: u32,
    /// Those of the circuit's cells that it or its callees name.
    pub cells: Box<[u32]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub tag: TagId,
    pub attribute: Attribute,
    pub ty: SignalType,
    pub unit: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub tag: TagId,
    pub part: usize,
    pub(super) unit: u32,
    pub(super) address: Option<Address>,
}

impl Part {
    /// One of its module's signals, in the circuit.
    pub fn signal(&self, Signal { node, inverted }: Signal) -> Signal {
        let signal = self.signals[node as usize];
        if inverted { !signal } else { signal }
    }
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.units.len()
    }

    /// The part that a unit comes from, and its line there.
    pub(super) fn origin(&self, unit: u32) -> (usize, Line) {
        let node = self.nodes[unit as usize];
        let at = self.parts.partition_point(|part| part.first <= node) - 1;
        let own = self.parts[at].net.nodes.get((node - self.parts[at].first) as usize);
        (at, own.map(|node| node.line).unwrap_or_default())
    }

    pub(super) fn inputs_of(&self, unit: &Unit) -> &[Signal] {
        &self.inputs[unit.inputs.start as usize..unit.inputs.end as usize]
    }
}
