//! A tag that a net drives has no other writer. What cannot be known before a job runs is a fault then.

use std::collections::BTreeMap;

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::{Arg, Attribute, Code, Const, Diagnostic, Op, Pc, Place};
use tactus_vm::TagId;
use tactus_vm::net::Circuit;
use tactus_vm::stations::End;
use tactus_vm::tasks::{Global, Key};

use crate::Live;
use crate::declared::Declared;
use crate::prepare::Planner;

fn written(op: &Op) -> &[Arg] {
    match op {
        Op::Command { tags, .. } | Op::Confirm { tags, .. } => tags,
        Op::SetAttribute {
            tag, attribute: Attribute::Val | Attribute::Mve | Attribute::Opn | Attribute::Cls, ..
        }
        | Op::Drive {
            tag,
            attribute: Attribute::Val | Attribute::Mve | Attribute::Opn | Attribute::Cls,
            trial: false,
            ..
        } => std::slice::from_ref(tag),
        _ => &[],
    }
}

/// For each instance that the operand may be of, the keys of the tags that the sources give it.
fn candidates<'a>(arg: Arg, code: &'a Code, data: &Declared<'a>) -> Vec<Vec<&'a String>> {
    let keys = |values: Vec<Option<&'a Const>>| -> Vec<&'a String> {
        values
            .into_iter()
            .filter_map(|value| if let Some(Const::Tag(key)) = value { Some(key) } else { None })
            .collect()
    };
    let (field, only) = match arg {
        Arg::Tag(index) => return vec![vec![&code.tags[index as usize]]],
        Arg::Fixed(at, field) => (&code.fields[field.index()], Some(code.instances[usize::from(at)].instance)),
        Arg::Field(_, field) => (&code.fields[field.index()], None),
        _ => return Vec::new(),
    };
    let Some(shared) = data.field(&field.plist, &field.name) else { return Vec::new() };
    let instances =
        data.plists[&*field.plist].instances.keys().filter(|instance| only.is_none_or(|only| only == **instance));
    instances.map(|&instance| keys(shared.initial(instance))).collect()
}

impl<L: Live> Planner<'_, L> {
    pub(super) fn check_writers(&mut self, circuit: &Circuit, data: &Declared<'_>) {
        let drivers: BTreeMap<TagId, &str> =
            circuit.outputs.iter().map(|it| (it.tag, &*circuit.parts[it.part].name)).collect();
        let names = &self.next.names;
        let driven =
            |key: &&String| names.current.get(*key).and_then(|tag| Some((names.name(*tag), *drivers.get(tag)?)));
        let hint = "have it write another tag, and let the net read that";
        for (_, version) in
            self.program.live_versions().filter(|(_, version)| version.is_for_jobs() && !drivers.is_empty())
        {
            let (code, name) = (&version.sequence.code, version.name());
            for (pc, &arg) in (0..).zip(&code.ops).flat_map(|(pc, op)| written(op).iter().map(move |arg| (pc, arg))) {
                let each: Vec<Option<(&str, &str)>> =
                    candidates(arg, code, data).iter().map(|keys| keys.iter().find_map(driven)).collect();
                let Some((tag, net)) = each.iter().flatten().next() else { continue };
                let line = version.sequence.lines.containing(Pc(pc)).1;
                if each.iter().all(Option::is_some) && !version.old {
                    let error =
                        Diagnostic::error(format!("{name} writes {tag}, which the net {net} drives")).hint(hint);
                    self.found.push(error.at(Place::whole_line(version.file(line), line.line)));
                } else {
                    let (place, which) = (version.position(line), if version.old { "old code of " } else { "" });
                    self.plan
                        .warnings
                        .push(format!("{place}: {which}{name} faults if it writes {tag}, which the net {net} drives"));
                }
            }
        }
        for (module, code) in self.request.world.code() {
            for import in
                code.ports.imports.iter().filter(|it| matches!(it.wanted, Wanted::Station { writes: true, .. }))
            {
                let (routes, key) =
                    (&self.program.routes, Key { module: module.clone(), name: import.name.as_str().into() });
                let Some(Global::Station(station)) = routes.globals.get(&key) else { continue };
                let Some(End::Tags(tags)) = routes.stations.get(station).map(|linked| &linked.end) else { continue };
                if let Some((tag, net)) = tags.iter().find_map(|tag| Some((names.name(*tag), drivers.get(tag)?))) {
                    let error = Diagnostic::error(format!("{} writes {tag}, which the net {net} drives", import.name));
                    self.found.push(error.hint(hint).at(import.span.place(&code.files)));
                }
            }
        }
        for (_, spec) in names.iter() {
            if let Some((tag, net)) = spec.control.output.and_then(|tag| Some((names.name(tag), drivers.get(&tag)?))) {
                let error =
                    Diagnostic::error(format!("the loop {} writes {tag}, which the net {net} drives", spec.name));
                self.found.push(error.hint(hint));
            }
        }
    }
}
