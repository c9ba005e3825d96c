//! Which state of an old net is the same thing in a new one.

use std::collections::{BTreeMap, HashMap};

use tactus_bytecode::net::{Net, Node, NodeKind, Signal, Variable};

use super::circuit::{Circuit, Part, Work};

/// From a variable down through the function blocks that give it its value. Only a ring has more.
const MOST_ALIASES: usize = 1_000;

fn by_parent(net: &Net) -> BTreeMap<Option<u32>, Vec<u32>> {
    let mut siblings = BTreeMap::<_, Vec<u32>>::new();
    (0..).zip(&net.identities).for_each(|(at, it)| siblings.entry(it.within).or_default().push(at));
    siblings
}

/// Each identity of `new` with the one of `old` that it is. Siblings that a key does not tell apart are paired in
/// their order, but only if there are as many as before: a guess could give one the state of another.
fn identities(old: &Net, new: &Net) -> HashMap<u32, u32> {
    let keys: [fn([u64; 2]) -> Option<u64>; 3] =
        [|keys| Some(keys[0]), |keys| Some(keys[1]), |keys| (keys[0] != keys[1]).then_some(0)];
    let (mut before, mut found) = (by_parent(old), HashMap::new());
    for (within, siblings) in by_parent(new) {
        let Some(within) = within.map_or(Some(None), |it| found.get(&it).copied().map(Some)) else { continue };
        let mut left = [before.remove(&within).unwrap_or_default(), siblings];
        for key in keys {
            let mut groups = HashMap::<u64, [Vec<u32>; 2]>::new();
            for (side, net) in [old, new].into_iter().enumerate() {
                let keyed = left[side].drain(..).filter_map(|at| Some((key(net.identities[at as usize].keys)?, at)));
                keyed.for_each(|(key, at)| groups.entry(key).or_default()[side].push(at));
            }
            for [was, is] in groups.into_values() {
                if was.len() == is.len() {
                    found.extend(is.into_iter().zip(was));
                } else {
                    left.iter_mut().zip([was, is]).for_each(|(left, more)| left.extend(more));
                }
            }
            left.iter_mut().for_each(|left| left.sort_unstable());
        }
    }
    found
}

/// Each node of `new` with the one of `old` that has its identity.
pub(super) fn nodes(old: &Net, new: &Net) -> BTreeMap<u32, u32> {
    let identities = identities(old, new);
    let before: HashMap<u32, u32> = (0..).zip(&old.nodes).filter_map(|(at, it)| Some((it.identity?, at))).collect();
    let was = |node: &Node| before.get(identities.get(&node.identity?)?).copied();
    (0..).zip(&new.nodes).filter_map(|(at, node)| Some((at, was(node)?))).collect()
}

/// A variable of one part of a circuit.
#[derive(Clone, Copy)]
pub(super) struct Defined<'a> {
    pub variable: &'a Variable,
    /// In the circuit.
    pub signal: Signal,
    /// Its own definition makes that signal: it is not just another name for an input or for another variable.
    pub is_own: bool,
}

/// Those that are bits or ints.
pub(super) fn defined(part: &Part) -> impl Iterator<Item = Defined<'_>> {
    let depth = |variable: &Variable| variable.name.matches('/').count();
    let depths: HashMap<u32, usize> = part.net.variables.iter().map(|it| (it.signal.node, depth(it))).collect();
    let next = |&node: &u32| match part.net.nodes[node as usize].kind {
        NodeKind::Alias(signal) => Some(signal.node),
        _ => None,
    };
    part.net.variables.iter().filter(|it| it.ty.is_value()).map(move |variable| {
        let mut chain = std::iter::successors(next(&variable.signal.node), next).take(MOST_ALIASES);
        let is_own = chain.all(|node| depths.get(&node).is_none_or(|&other| other > depth(variable)));
        Defined { variable, signal: part.signal(variable.signal), is_own }
    })
}

/// Each variable of `new` with the one that it was. In a function block that goes by `nodes`, as the name of a copy
/// may have been that of another.
pub(super) fn variables<'a>(old: &'a Part, new: &'a Part, nodes: &BTreeMap<u32, u32>) -> Vec<[Defined<'a>; 2]> {
    let by_node: HashMap<u32, Defined<'_>> = defined(old).map(|it| (it.variable.signal.node, it)).collect();
    let by_name: HashMap<&str, u32> = old.net.variables.iter().map(|it| (&*it.name, it.signal.node)).collect();
    let was = |Variable { name, signal, ty, .. }: &Variable| {
        let node = if name.contains('/') { nodes.get(&signal.node) } else { by_name.get(&**name) };
        by_node.get(node?).copied().filter(|was| was.variable.ty == *ty)
    };
    defined(new).filter_map(|it| Some([was(it.variable)?, it])).collect()
}

impl Circuit {
    pub(super) fn node(&self, unit: u32) -> Option<&Node> {
        let part = &self.parts[self.origin(unit).0];
        part.net.nodes.get((self.nodes[unit as usize] - part.first) as usize)
    }

    /// Whether it is a flip-flop, a latch, or logic that feeds itself.
    pub(super) fn remembers(&self, unit: u32) -> bool {
        match self.units[unit as usize].work {
            Work::Master(_) => false,
            Work::Given => self.node(unit).is_some_and(|node| node.kind == NodeKind::Slave),
            _ => self.units[unit as usize].holds,
        }
    }
}
