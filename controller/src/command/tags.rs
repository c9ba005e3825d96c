//! `tags` and `inject`.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tactus_bytecode::tag_key;
use tactus_hal::Injected;
use tactus_vm::plant::{Tag, TagKind, TagNames, Wiring};
use tactus_vm::{Millis, TagId, Value};

use super::name::find_tag;
use super::resume::move_of;
use super::values::Reading;
use super::{Outcome, Reply, table};
use crate::controller::Controller;

const TAGS_AT_ONCE: usize = 128;

fn fault_name(fault: Option<Injected>) -> &'static str {
    fault.map_or("none", |fault| if fault == Injected::Stuck { "stuck" } else { "bad" })
}

fn describe(tag: &Tag, age: Millis, injected: Option<Injected>, paused: bool, names: &TagNames) -> ([String; 6], Json) {
    let spec = tag.spec();
    let number =
        |number: f32| Reading::of(if tag.is_switch() { Value::bit(number != 0.0) } else { Value::Num(number) }, names);
    let (value, output) = (number(tag.measured()), number(tag.output()));
    let withheld = move_of(tag, names).filter(|_| paused);
    let shown = match (spec.kind, tag.is_open(), tag.is_closed()) {
        _ if tag.is_bad() => format!("BAD; was {} {}", value.shown, spec.unit),
        (TagKind::Analog, ..) if let Some((_, Some(found), _)) = &withheld => format!("{found} {}", spec.unit),
        (TagKind::Valve, true, false) => "open".to_owned(),
        (TagKind::Valve, false, true) => "closed".to_owned(),
        (TagKind::Valve, false, false) => "travelling".to_owned(),
        (TagKind::Valve, true, true) => "open and closed".to_owned(),
        _ => format!("{} {}", value.shown, spec.unit),
    };
    let has_output = tag.is_actuator() || spec.kind == TagKind::Loop || spec.wiring == Wiring::Output;
    let forces: Vec<(&str, Reading)> =
        tag.forces().iter().map(|(attribute, value)| (attribute.name(), Reading::of(value.clone(), names))).collect();
    let mut notes: Vec<String> =
        forces.iter().map(|(name, value)| format!("{name} FORCED to {}", value.shown)).collect();
    notes.extend(
        withheld
            .map(|(_, found, _)| format!("the output is {} until `resume`", found.unwrap_or("not sent".to_owned()))),
    );
    notes.extend(tag.is_bad().then(|| format!("last good {age} ago")));
    notes.extend(tag.in_alarm().then(|| format!("ALARM: {}", tag.condition())));
    notes.extend(injected.map(|fault| format!("injected: {}", fault_name(Some(fault)))));
    let forces: Map<String, Json> = forces.into_iter().map(|(name, value)| (name.to_owned(), value.json)).collect();
    let json = json!({
        "name": spec.name, "kind": spec.kind.to_string(), "description": spec.description, "unit": spec.unit,
        "value": value.json, "output": has_output.then_some(output.json), "good": !tag.is_bad(), "age_ms": age.0,
        "alarm": tag.in_alarm(), "forced": forces,
    });
    let output = if has_output { output.shown } else { String::new() };
    ([spec.name.clone(), spec.kind.to_string(), shown, output, spec.description.clone(), notes.join("; ")], json)
}

impl Controller {
    pub(super) fn tags(&self, part: Option<&str>, only_forced: bool) -> Reply {
        let (names, part) = (self.names().tags, part.unwrap_or(""));
        let wanted = names.iter().filter(|(_, spec)| {
            tag_key(&spec.name).contains(&tag_key(part))
                || spec.description.to_lowercase().contains(&part.to_lowercase())
        });
        let paused = self.link.with(|core| core.paused.is_some());
        let ids: Vec<TagId> = wanted.map(|(id, _)| id).collect();
        let copies = ids.chunks(TAGS_AT_ONCE).map(Arc::<[TagId]>::from).flat_map(|ids| {
            self.link.with(move |core| {
                ids.iter()
                    .map(|&id| {
                        (core.machine.plant.tag(id).clone(), core.machine.plant.age(id), core.simulation.injected(id))
                    })
                    .collect::<Vec<_>>()
            })
        });
        let copies = copies.filter(|(tag, ..)| !only_forced || !tag.forces().is_empty());
        let (rows, json): (Vec<_>, Vec<Json>) =
            copies.map(|(tag, age, injected)| describe(&tag, age, injected, paused, &names)).unzip();
        let text = match rows.is_empty() {
            true => "no such tags".to_owned(),
            false => table(["TAG", "KIND", "VALUE", "OUTPUT", "DESCRIPTION", "NOTE"], rows.into_iter()),
        };
        Reply::new(text, json!({ "tags": json }))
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
