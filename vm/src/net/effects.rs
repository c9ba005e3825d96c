//! What a load has done to the nets' state, or has left undone, that its source does not show.

use std::collections::HashMap;
use std::fmt;

use tactus_bytecode::Line;
use tactus_bytecode::net::{Action, Signal, Trigger};

use super::circuit::{Circuit, Part};
use super::{NetChange, State, matching};
use crate::{Happened, Machine, MessageKind};

/// For one load. Its plan names more.
const MOST_ALARMS: usize = 10;

/// A line of a net's source.
#[derive(Clone, Copy)]
pub struct Site<'a>(&'a Part, Line);

/// What acts on an edge, and not on a level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Set,
    Reset,
    If,
    Detector,
    Clock,
}

pub enum Effect<'a> {
    /// Its input is past an edge that it has not seen.
    Missed(Edge),
    /// A `switch`, or an `if` with an `else`, is to run for this value.
    Runs(i32),
    /// A delay that is under way is now of so many ticks, of which so many are still to come.
    Retimed { ticks: u32, left: u32 },
    /// State of the old net that nothing takes over, with its variable if it is the whole of one.
    Dropped { name: Option<&'a str>, value: i32 },
}

impl fmt::Display for Site<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0.module.files[self.1.file as usize].name, self.1.line)
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Edge::Set => "the flip-flop is not set until its set input goes off and on again",
            Edge::Reset => "the flip-flop is not reset until its reset input goes off and on again",
            Edge::If => "the `if` does not run until its test goes off and on again",
            Edge::Detector => "the RISE, FALL or CHANGE gives no pulse for the value that its input has now",
            Edge::Clock => "the clock or timer does not tick until its input goes off and on again",
        })
    }
}

impl Circuit {
    fn site(&self, unit: u32) -> Site<'_> {
        let (part, line) = self.origin(unit);
        Site(&self.parts[part], line)
    }
}

/// These are for a change that has just been made, so that its own state is the old one.
impl NetChange {
    fn missed(&self, circuit: &Circuit, new: &State, at: usize) -> Option<Edge> {
        let (own, was) = (new.masters[at], self.masters[at].map(|it| self.state.masters[it.was as usize].seen));
        let has_moved = own.left == 0 && own.seen != was.unwrap_or(0);
        match circuit.masters[at].action {
            _ if !has_moved => None,
            Action::Change => was.and(Some(Edge::Detector)),
            _ if own.seen == 0 => None,
            Action::Put { slave, value, level: false } if new.values[slave as usize] != value => {
                Some(if value == 0 { Edge::Reset } else { Edge::Set })
            }
            Action::Run { on: Trigger::Rise, .. } => Some(Edge::If),
            Action::Rise => Some(Edge::Detector),
            Action::Pulse(_) => was.and(Some(Edge::Clock)),
            _ => None,
        }
    }

    fn of_master(&self, circuit: &Circuit, new: &State, at: usize) -> Option<Effect<'static>> {
        let (master, own, carried) = (&circuit.masters[at], new.masters[at], self.masters[at]);
        let was_due = carried.is_some_and(|it| self.state.masters[it.was as usize].left > 0) && own.left > 0;
        let carries_on = self.parts[circuit.origin(master.unit).0].is_some();
        match carried.and_then(|it| it.retimed) {
            Some([ticks, left]) => Some(Effect::Retimed { ticks, left }),
            None if master.mirrors_a_value() => {
                (carries_on && !was_due && own.taken != Some(own.seen)).then_some(Effect::Runs(own.seen))
            }
            None => self.missed(circuit, new, at).map(Effect::Missed),
        }
    }

    fn dropped<'a>(&self, old: &'a Circuit) -> impl Iterator<Item = (Site<'a>, Effect<'a>)> {
        let mut names: HashMap<u32, (&str, Signal)> = HashMap::new();
        for it in old.parts.iter().flat_map(matching::defined).filter(|it| it.is_own) {
            names.entry(it.signal.node).or_insert((&it.variable.name, it.signal));
        }
        let is_lost = |&unit: &u32| self.state.values[unit as usize] != 0 && !self.kept.contains(&unit);
        let mut lost: Vec<u32> = (0..old.units.len() as u32).filter(is_lost).filter(|&it| old.remembers(it)).collect();
        lost.sort_by_key(|&unit| old.nodes[unit as usize]);
        lost.into_iter().filter_map(move |unit| {
            // The other gates of a loop are worked out from those that have a name.
            let (name, signal) = match names.get(&unit) {
                Some(&(name, signal)) => (Some(name), signal),
                None => old.node(unit)?.identity.and(Some((None, Signal::of(unit))))?,
            };
            Some((old.site(unit), Effect::Dropped { name, value: signal.read(&self.state.values) }))
        })
    }

    /// `old` is the circuit that it has replaced in `machine`.
    pub fn effects<'a>(&self, old: Option<&'a Circuit>, machine: &'a Machine) -> Vec<(Site<'a>, Effect<'a>)> {
        let new = machine.program.circuit.as_deref().filter(|_| machine.net.started);
        let of_masters = new.into_iter().flat_map(|circuit| {
            (0..circuit.masters.len()).filter_map(move |at| {
                Some((self.of_master(circuit, &machine.net, at)?, circuit.site(circuit.masters[at].unit)))
            })
        });
        of_masters.map(|(effect, site)| (site, effect)).chain(old.into_iter().flat_map(|it| self.dropped(it))).collect()
    }
}

impl Machine {
    /// A trip may be out of action, and the plan was made earlier, or is read by nobody if a trial ends by itself.
    pub(super) fn alarm_for_missed_edges(&mut self, change: &NetChange, circuit: &Circuit) {
        let missed = (0..circuit.masters.len()).filter_map(|at| Some((at, change.missed(circuit, &self.net, at)?)));
        let grave = missed.filter(|&(at, edge)| matches!(edge, Edge::Set | Edge::If) || change.masters[at].is_some());
        for (at, edge) in grave.take(MOST_ALARMS) {
            let site = circuit.site(circuit.masters[at].unit);
            let (priority, idents) = (crate::machine::ALARM_PRIORITY, [site.0.ident.clone(), Default::default()]);
            let what = Happened::Message { kind: MessageKind::Alarm, priority, idents };
            self.outbox.push(self.now, None, what, format_args!("the load makes no edge at {site}: {edge}"));
        }
    }
}
