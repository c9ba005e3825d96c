//! The nets of a load: they are linked anew if any has changed, and take over the state of the old ones.

mod effects;
mod link;
mod writers;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::net::{Address, NodeKind, PERIODS_US};
use tactus_bytecode::{Diagnostic, tag_key};
use tactus_vm::Millis;
use tactus_vm::net::NetChange;
use tactus_vm::plant::{TagKind, TagSpec};

use crate::declared::Declared;
use crate::prepare::Planner;
use crate::{DataMode, Live, TagDefinition};
pub(crate) use effects::moves;
pub(crate) use link::link;
use link::{Named, nets};

fn tag_for(name: &str, address: Address) -> TagDefinition {
    let (kind, range) = match address.bits {
        1 => (TagKind::Digital, None),
        8 => (TagKind::Analog, Some([0.0, 255.0])),
        16 => (TagKind::Analog, Some([i16::MIN, i16::MAX].map(f32::from))),
        _ => (TagKind::Analog, Some([i32::MIN, i32::MAX].map(|end| end as f32))),
    };
    let limits = [f32::NEG_INFINITY, f32::INFINITY];
    let spec =
        TagSpec { name: name.to_owned(), kind, range, limits, priority: TagSpec::USUAL_PRIORITY, ..TagSpec::default() };
    TagDefinition { spec, links: Default::default() }
}

/// Each variable that it assigns, with that assignment and those of the function blocks in it, less their layout.
fn definitions(named: Named<'_>) -> BTreeMap<&str, String> {
    let mut found = BTreeMap::<&str, String>::new();
    for variable in named.net.variables.iter().filter(|variable| variable.own).chain(named.outputs()) {
        let outermost = variable.name.split_once('/').map_or(&*variable.name, |(first, _)| first);
        let text = found.entry(outermost).or_default();
        named.place(variable).iter().for_each(|place| text.extend(place.text().split_whitespace()));
    }
    found
}

impl<L: Live> Planner<'_, L> {
    /// The I and Q addresses that the plant file does not bind. Once used, one stays until a plant file is loaded.
    pub(crate) fn implied_tags(&self) -> Vec<TagDefinition> {
        let (old, new) = (&self.now.world.site, &self.request.world.site);
        let used = nets(&self.request.world).into_iter().flat_map(|named| &named.net.variables).map(|it| &it.name);
        let stay = Arc::ptr_eq(old, new) || self.request.rolling_back;
        let left = self.now.names.current.keys().take_while(|_| stay).map(|name| (name, false));
        let addresses = left
            .chain(used.map(|name| (name, true)))
            .filter_map(|(name, used)| Some((name, (Address::of(name)?, used))));
        let mut addresses: BTreeMap<&String, (Address, bool)> = addresses.collect();
        for (site, even_if_used) in
            [(new, true), (old, false)].into_iter().take_while(|_| !addresses.is_empty()).collect::<Vec<_>>()
        {
            let bound: BTreeSet<String> = site.tags.iter().map(|tag| tag_key(&tag.spec.name)).collect();
            addresses.retain(|name, (_, used)| !bound.contains(*name) || (*used && !even_if_used));
        }
        addresses.into_iter().map(|(name, (address, _))| tag_for(name, address)).collect()
    }

    fn check_time_inputs(&mut self, named: Named<'_>) {
        for (at, node) in named.net.nodes.iter().enumerate() {
            let NodeKind::Time(n) = node.kind else { continue };
            let (period, heartbeat) = (Millis(PERIODS_US[usize::from(n)] / 1_000), self.request.heartbeat);
            let error = Diagnostic::error(format!("TX0.{} is faster than the heartbeat of {heartbeat}", n + 1));
            let hint = match period.0 {
                0 => "it needs a heartbeat of 100us, and the shortest is 1ms".to_owned(),
                1 => "it needs a heartbeat of 1ms".to_owned(),
                whole => format!(
                    "it needs a heartbeat of {period} or less, and of {} for an output to follow it",
                    Millis(whole / 2)
                ),
            };
            self.found.0.extend((period < heartbeat).then(|| error.at(named.line(at)).hint(hint)));
        }
    }

    /// A valve's name is its OPN everywhere else, so one that is driven and read is easily taken for that.
    fn check_valves_read_back(&mut self, named: Named<'_>) {
        let (net, names) = (named.net, &self.next.names);
        let inputs = net.nodes.iter().flat_map(|node| node.kind.inputs()).chain(net.read_by_c.iter().copied());
        let read: BTreeSet<u32> = inputs.map(|signal| signal.node).collect();
        for variable in named.outputs().filter(|it| read.contains(&it.signal.node)) {
            let (name, tag) = (&variable.name, names.find(&variable.name.replace('_', "")));
            self.plan.warnings.extend(tag.filter(|tag| names.specs[tag.index()].kind == TagKind::Valve).map(|_| {
                format!(
                    "the net {} drives {name}, so there that name reads as the command: \
                     the valve's feedback is {name}_OPN",
                    named.name
                )
            }));
        }
    }

    fn describe_net(&mut self, name: &str, old: Option<Named<'_>>, new: Option<Named<'_>>, afresh: bool) {
        let (lines, nodes) = (&mut self.plan.nets, new.map_or(0, |new| new.net.nodes.len()));
        match (old, new) {
            (None, _) => lines.push(format!("added    the net {name}, of {nodes} nodes")),
            (_, None) => lines.push(format!("removed  the net {name}")),
            (Some(_), _) if afresh => lines.push(format!("reset    the net {name}: it starts afresh")),
            (Some(old), Some(new)) => {
                let kinds =
                    |named: Named<'_>| named.net.nodes.iter().map(|node| node.kind.clone()).collect::<Vec<NodeKind>>();
                let same_routines =
                    old.module.sequences.iter().map(|it| &it.code).eq(new.module.sequences.iter().map(|it| &it.code));
                let (before, after) = (definitions(old), definitions(new));
                if kinds(old) == kinds(new) && same_routines && before.keys().eq(after.keys()) {
                    return;
                }
                lines.push(format!("changed  the net {name}: its variables keep their state"));
                for variable in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
                    let verb = match (before.get(variable), after.get(variable)) {
                        (None, _) => "added  ",
                        (_, None) => "dropped",
                        (was, is) if was == is => continue,
                        _ => "changed",
                    };
                    lines.push(format!("{verb}  {name}.{variable}"));
                }
            }
        }
    }

    /// Once the code and the data are planned.
    pub(crate) fn plan_nets(&mut self, data: &Declared<'_>) {
        let request = self.request;
        let by_name = |world| nets(world).into_iter().map(|named| (named.name, named)).collect::<BTreeMap<_, _>>();
        let (old, new) = (by_name(&self.now.world), by_name(&request.world));
        let afresh = |name: &str| request.data == DataMode::Reset && request.modules.contains(name);
        let is_same = |name: &&Arc<str>| {
            let both = old.get(*name).zip(new.get(*name));
            !afresh(name) && both.is_some_and(|(old, new)| Arc::ptr_eq(old.module.shared(), new.module.shared()))
        };
        let changed: BTreeSet<&Arc<str>> =
            old.keys().chain(new.keys()).copied().filter(|name| !is_same(name)).collect();
        for &name in &changed {
            if let Some(&named) = new.get(name) {
                self.check_time_inputs(named);
                self.check_valves_read_back(named);
            }
            self.describe_net(name, old.get(name).copied(), new.get(name).copied(), afresh(name));
        }
        self.resets_a_net = new.keys().any(|name| afresh(name));
        if !changed.is_empty() || (!new.is_empty() && (self.tag_change.is_some() || !self.columns.is_empty())) {
            match link(&request.world, &self.program, &self.next.names) {
                Ok(circuit) => self.program.circuit = circuit,
                Err(errors) => return self.found.append(errors),
            }
            self.net =
                Some(NetChange::between(self.now.program.circuit.as_deref(), self.program.circuit.as_deref(), afresh));
        }
        self.program.circuit.clone().into_iter().for_each(|circuit| self.check_writers(&circuit, data));
    }
}
