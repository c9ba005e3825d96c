//! What a load would do to the nets and their outputs, if it were made now. It is tried on a copy.

use std::collections::BTreeMap;

use tactus_vm::net::{Effect, Site};
use tactus_vm::{Change, Machine, Skipped, TagId};

use crate::Live;

/// Of each kind.
const EFFECTS_LISTED: usize = 20;

fn outputs(machine: &Machine) -> BTreeMap<TagId, i32> {
    machine.program().circuit.iter().flat_map(|it| &it.outputs).map(|it| (it.tag, machine.output(it))).collect()
}

fn worded(site: Site<'_>, effect: &Effect<'_>) -> String {
    match *effect {
        Effect::Missed(edge) => format!("{site}: the load makes no edge, so {edge}"),
        Effect::Runs(value) => format!("{site}: the C of this `if` or `switch` is to run, for the value {value}"),
        Effect::Retimed { left: 0, .. } => format!("{site}: a delay that is under way ends at once"),
        Effect::Retimed { ticks, left } if ticks == left => {
            format!("{site}: a delay that is under way starts again, and ends at tick {ticks}")
        }
        Effect::Retimed { ticks, left } => {
            format!("{site}: a delay that is under way now ends at tick {ticks}, and has had {}", ticks - left)
        }
        Effect::Dropped { name, value } => format!(
            "{site} of the old net: the state of {}, now {value}, is dropped, and a rollback does not bring it back",
            name.unwrap_or("a latch or flip-flop")
        ),
    }
}

fn listed(effects: &[(Site<'_>, Effect<'_>)]) -> Vec<String> {
    let mut kinds = BTreeMap::<(u8, &str), Vec<_>>::new();
    for each in effects {
        let kind = match each.1 {
            Effect::Missed(_) => (0, "edges are not made"),
            Effect::Runs(_) => (1, "statements are to run"),
            Effect::Retimed { .. } => (2, "delays change"),
            Effect::Dropped { .. } => (3, "latches and flip-flops lose their state"),
        };
        kinds.entry(kind).or_default().push(each);
    }
    let lines = kinds.into_iter().flat_map(|((_, what), all)| {
        let more = (all.len() > EFFECTS_LISTED).then(|| format!("and {} more {what}", all.len() - EFFECTS_LISTED));
        all.into_iter().take(EFFECTS_LISTED).map(|(site, effect)| worded(*site, effect)).chain(more)
    });
    lines.collect()
}

/// The plan's warnings.
pub(crate) fn moves(live: &impl Live, change: &Change) -> Vec<String> {
    let mut copy = live.look(Machine::without_jobs);
    let (before, old, mut change) = (outputs(&copy), copy.program().circuit.clone(), change.clone());
    if copy.beats() == 0 || copy.apply(&mut change, &mut Skipped).is_err() {
        return Vec::new();
    }
    let effects = change.net.map(|net| listed(&net.effects(old.as_deref(), &copy))).unwrap_or_default();
    copy.settle_after_load(&mut Skipped);
    let (after, plant) = (outputs(&copy), &copy.plant);
    let now = |tag: TagId| plant.exactly(tag, tactus_bytecode::Attribute::Val);
    let wanted =
        |tag: TagId, value: i32| if plant.tag(tag).is_switch() { (value != 0).into() } else { f64::from(value) };
    let moving = after.iter().map(|(&tag, &value)| (tag, wanted(tag, value))).filter(|&(tag, value)| value != now(tag));
    let moving = moving.map(|(tag, value)| {
        format!("the new logic moves {} at once: {} -> {value}", plant.names().name(tag), now(tag))
    });
    let left = before.keys().filter(|&&tag| !after.contains_key(&tag) && now(tag) != 0.0);
    moving
        .chain(
            left.map(|&tag| {
                format!("no net drives {} any more, and it stays at {}", plant.names().name(tag), now(tag))
            }),
        )
        .chain(effects)
        .collect()
}
