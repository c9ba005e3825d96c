//! `tags`, `tag` and `inject`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tactus_bytecode::{Diagnostics, tag_key};
use tactus_hal::Injected;
use tactus_vm::plant::{Tag, TagKind, TagNames, Wiring};
use tactus_vm::{Millis, Program, TagId, Value};

use super::name::find_tag;
use super::resume::move_of;
use super::syntax::choice;
use super::values::Reading;
use super::window::Window;
use super::{Outcome, Reply, table};
use crate::controller::Controller;
use crate::core::Core;

/// In one gap between beats.
const SIFTED_AT_ONCE: usize = 1_024;
const COPIED_AT_ONCE: usize = 128;
const KINDS: [(&str, TagKind); 4] =
    [("digital", TagKind::Digital), ("valve", TagKind::Valve), ("analog", TagKind::Analog), ("loop", TagKind::Loop)];

#[derive(Clone, Debug, clap::Args)]
pub struct TagFilter {
    /// Only those with this in their name or description
    text: Option<String>,
    /// Only those of this kind
    #[arg(long, value_parser = choice(&KINDS))]
    kind: Option<TagKind>,
    /// Only those that are forced
    #[arg(long)]
    forced: bool,
    /// Only those that are in alarm, or have bad quality
    #[arg(long)]
    abnormal: bool,
    #[command(flatten)]
    window: Window,
}

/// A tag as it was between two beats.
#[derive(Clone)]
struct Copied {
    tag: Tag,
    age: Millis,
    injected: Option<Injected>,
    has_range: bool,
    output_range: [f32; 2],
    paused: bool,
    /// For each of its forces.
    unforced: Vec<Value>,
    net: Option<Arc<str>>,
    /// The loop whose output it is.
    master: Option<TagId>,
    /// Whether its value, or a loop's setpoint, is written in every beat by that or by a remote setpoint.
    follows: bool,
}

impl Copied {
    fn of(core: &Core, id: TagId) -> Copied {
        let plant = &core.machine.plant;
        let (tag, injected, paused) = (plant.tag(id).clone(), core.simulation.injected(id), core.paused.is_some());
        let output_range = if tag.spec().kind == TagKind::Loop { plant.output_range(id) } else { tag.range() };
        let unforced = tag.forces().iter().map(|(which, _)| plant.unforced(id, *which).unwrap_or_default()).collect();
        let follows = tag.settings().auto && tag.settings().remote_setpoint.is_some();
        let (age, has_range) = (plant.age(id), plant.has_range(id));
        Copied { tag, age, injected, has_range, output_range, paused, unforced, net: None, master: None, follows }
    }

    /// With one pass over the loops, and the program, which has the nets.
    fn all_of(core: &Core, ids: &BTreeSet<TagId>) -> (BTreeMap<TagId, Copied>, Arc<Program>) {
        let (plant, mut all) = (&core.machine.plant, BTreeMap::new());
        all.extend(ids.iter().map(|&id| (id, Copied::of(core, id))));
        for (master, output) in plant.loop_outputs() {
            if let Some(copied) = all.get_mut(&output).filter(|it| it.master.is_none() || !it.follows) {
                (copied.master, copied.follows) = (Some(master), copied.follows || plant.is_in_control(master));
            }
        }
        (all, Arc::clone(core.machine.program()))
    }
}

fn name_nets(copies: &mut BTreeMap<TagId, Copied>, program: &Program) {
    let Some(circuit) = program.circuit.as_ref().filter(|_| copies.values().any(|it| it.tag.is_driven())) else {
        return;
    };
    for output in &circuit.outputs {
        if let Some(copied) = copies.get_mut(&output.tag) {
            copied.net = Some(Arc::clone(&circuit.parts[output.part].name));
        }
    }
}

pub(super) fn has_output(tag: &Tag) -> bool {
    tag.is_actuator() || tag.is_driven() || tag.spec().kind == TagKind::Loop || tag.spec().wiring == Wiring::Output
}

fn describe_loop(Copied { tag, output_range, .. }: &Copied, names: &TagNames) -> Json {
    let (settings, number) = (tag.settings(), |number: f32| Reading::of(Value::Num(number), names).json);
    let name = |id: Option<TagId>| id.map(|id| names.name(id));
    json!({
        "setpoint": number(settings.setpoint), "auto": settings.auto, "gain": number(settings.gain),
        "integral_s": number(settings.integral), "derivative_s": number(settings.derivative),
        "measurement": name(settings.measurement), "remote_setpoint": name(settings.remote_setpoint),
        "output": name(settings.output), "output_range": output_range.map(number),
    })
}

fn fault_name(fault: Option<Injected>) -> &'static str {
    fault.map_or("none", |fault| if fault == Injected::Stuck { "stuck" } else { "bad" })
}

fn describe(copied: &Copied, names: &TagNames) -> ([String; 6], Json) {
    let &Copied { ref tag, age, injected, paused, .. } = copied;
    let spec = tag.spec();
    let number =
        |number: f32| Reading::of(if tag.is_switch() { Value::bit(number != 0.0) } else { Value::Num(number) }, names);
    let (value, output) = (number(tag.measured()), number(tag.output()));
    let withheld = move_of(tag, names).filter(|_| paused);
    let position = tag.is_switch().then(|| match (tag.is_open(), tag.is_closed()) {
        (true, false) => "open",
        (false, true) => "closed",
        (false, false) => "travelling",
        (true, true) => "open and closed",
    });
    let shown = match (spec.kind, position, &withheld) {
        _ if tag.is_bad() && tag.was_never_read() => "BAD".to_owned(),
        _ if tag.is_bad() => format!("BAD; was {} {}", value.shown, spec.unit),
        (TagKind::Analog, _, Some((_, Some(found), _))) => format!("{found} {}", spec.unit),
        (TagKind::Valve, Some(position), _) => position.to_owned(),
        _ => format!("{} {}", value.shown, spec.unit),
    };
    let found = tag.withheld_at().filter(|found| paused && spec.kind == TagKind::Analog && !found.is_nan());
    let (value, has_output) = (found.map_or(value, number), has_output(tag));
    let forces: Vec<(&str, Reading)> =
        tag.forces().iter().map(|(attribute, value)| (attribute.name(), Reading::of(value.clone(), names))).collect();
    let mut notes: Vec<String> =
        forces.iter().map(|(name, value)| format!("{name} FORCED to {}", value.shown)).collect();
    notes.extend(
        withheld
            .map(|(_, found, _)| format!("the output is {} until `resume`", found.unwrap_or("not sent".to_owned()))),
    );
    notes.extend(copied.net.iter().map(|net| format!("driven by the net {net}")));
    let never_read = tag.was_never_read();
    notes.extend(
        tag.is_bad().then(|| if never_read { "never read".to_owned() } else { format!("last good {age} ago") }),
    );
    notes.extend(tag.in_alarm().then(|| format!("ALARM: {}", tag.condition())));
    notes.extend(injected.map(|fault| format!("injected: {}", fault_name(Some(fault)))));
    let forces: Map<String, Json> = forces.into_iter().map(|(name, value)| (name.to_owned(), value.json)).collect();
    let unforced = forces.keys().cloned().zip(copied.unforced.iter().map(|it| Reading::of(it.clone(), names).json));
    let plain = |number: f32| Reading::of(Value::Num(number), names).json;
    let json = json!({
        "name": spec.name, "kind": spec.kind.to_string(), "description": spec.description, "unit": spec.unit,
        "value": value.json, "output": has_output.then_some(output.json), "good": !tag.is_bad(), "age_ms": (!never_read).then_some(age.0),
        "alarm": tag.in_alarm(), "forced": forces, "notes": notes, "priority": spec.priority, "position": position,
        "unforced": unforced.collect::<Json>(),
        "range": tag.range().map(|end| copied.has_range.then(|| plain(end))), "limits": tag.limits().map(plain),
        "writable": spec.wiring != Wiring::Input && !tag.is_driven(), "net": copied.net,
        "master": copied.master.map(|id| names.name(id)), "follows": copied.follows,
        "loop": (spec.kind == TagKind::Loop).then(|| describe_loop(copied, names)),
    });
    let output = if has_output { output.shown } else { String::new() };
    ([spec.name.clone(), spec.kind.to_string(), shown, output, spec.description.clone(), notes.join("; ")], json)
}

impl Controller {
    fn describe_tags(&self, ids: &[TagId], note: &str, total: usize) -> Reply {
        let copies = ids.chunks(COPIED_AT_ONCE).flat_map(|ids| {
            let wanted: BTreeSet<TagId> = ids.iter().copied().collect();
            let (mut copies, program) = self.link.with(move |core| Copied::all_of(core, &wanted));
            name_nets(&mut copies, &program);
            ids.iter().map(move |id| copies[id].clone())
        });
        let (copies, names) = (copies.collect::<Vec<Copied>>(), self.names().tags);
        let (rows, json): (Vec<_>, Vec<Json>) = copies.iter().map(|copied| describe(copied, &names)).unzip();
        let text = match total {
            0 => "no such tags".to_owned(),
            _ => table(["TAG", "KIND", "VALUE", "OUTPUT", "DESCRIPTION", "NOTE"], rows.into_iter()) + note,
        };
        Reply::new(text, json!({ "tags": json, "total": total }))
    }

    pub(super) fn tags(&self, &TagFilter { ref text, kind, forced, abnormal, window }: &TagFilter) -> Reply {
        let (names, text) = (self.names().tags, text.as_ref().map(|text| (tag_key(text), text.to_lowercase())));
        let wanted = names.current.iter().filter(|(key, id)| {
            let spec = &names.specs[id.index()];
            let is_found = |(part, words): &(String, String)| {
                key.contains(part.as_str()) || spec.description.to_lowercase().contains(words)
            };
            kind.is_none_or(|kind| kind == spec.kind) && text.as_ref().is_none_or(is_found)
        });
        let mut all: Vec<TagId> = wanted.map(|(_, id)| *id).collect();
        if forced || abnormal {
            let passes =
                move |tag: &Tag| (!forced || !tag.forces().is_empty()) && (!abnormal || tag.in_alarm() || tag.is_bad());
            let sifted = all.chunks(SIFTED_AT_ONCE).map(<[_]>::to_vec).flat_map(|mut ids| {
                self.link.with(move |core| {
                    ids.retain(|&id| passes(core.machine.plant.tag(id)));
                    ids
                })
            });
            all = sifted.collect();
        }
        self.describe_tags(window.of(&all), &window.note(&all), all.len())
    }

    pub(super) fn named_tags(&self, typed: &[String]) -> Outcome {
        let names = self.names();
        let ids = typed.iter().map(|name| find_tag(&names, name)).collect::<Result<Vec<TagId>, Diagnostics>>()?;
        Ok(self.describe_tags(&ids, "", ids.len()))
    }

    pub(super) fn inject(&self, name: &str, fault: Option<Injected>) -> Outcome {
        let (name, old) = self.by_name(
            |names| find_tag(names, name),
            move |core, id| {
                let tag = core.machine.plant.tag(id);
                let name = tag.spec().name.clone();
                if !core.simulation.simulates(tag) {
                    return Err(format!("{name} is on a real device; `force` pins a reading"));
                } else if tag.spec().kind == TagKind::Loop {
                    return Err(format!("{name} is a loop: give the fault to its measurement or its output"));
                } else if fault == Some(Injected::Stuck) && !tag.is_actuator() && !core.simulation.has_model(id) {
                    return Err(format!("{name} does not move by itself, so it cannot stick; `force` pins a value"));
                }
                let old = core.simulation.injected(id);
                core.simulation.inject(&mut core.machine.plant, id, fault);
                Ok((name, old))
            },
        )?;
        let what =
            fault.map_or("is mended", |fault| if fault == Injected::Stuck { "is stuck" } else { "has bad quality" });
        Ok(Reply::done(format!("{name} {what}")).changing([old, fault].map(|fault| fault_name(fault).to_owned())))
    }
}
