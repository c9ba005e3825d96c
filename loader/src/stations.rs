//! Joins data stations to their streams, folders and tags, and interrupts to their causes.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::stations::{Device, Station};
use tactus_bytecode::{Diagnostic, Diagnostics, block_name};
use tactus_vm::plant::{TagKind, TagNames};
use tactus_vm::stations::{End, Linked};
use tactus_vm::tasks::{Cause, Global, Key, Routes};
use tactus_vm::{TagId, Text};

use crate::globals::{Found, Offer, Offers};
use crate::live::Live;
use crate::prepare::Planner;
use crate::{Plan, World};

pub(crate) struct Stations<'a> {
    all: Offers<'a, Station>,
    names: &'a TagNames,
}

fn full_name(module: &str, name: &str) -> String {
    format!("{}.{name}", block_name(module))
}

fn refusal<T>(offer: &Offer<'_, Station>, why: String) -> Found<T> {
    Err(offer.shown(Diagnostic::error(why)).into())
}

/// The place, from 0, of an element of an array of `len`.
fn element(offer: &Offer<'_, Station>, subscript: i32, len: usize) -> Found<usize> {
    let place = offer.what.low.and_then(|low| usize::try_from(subscript.checked_sub(low)?).ok());
    place
        .filter(|&place| place < len)
        .map_or_else(|| refusal(offer, format!("{} has no element {subscript}", offer.what.name)), Ok)
}

fn check_usage(offer: &Offer<'_, Station>, reads: bool, writes: bool) -> Found<()> {
    match offer.what.grid {
        grid if reads && !grid.reads => refusal(offer, format!("{} cannot be read", offer.what.name)),
        grid if writes && !grid.writes => refusal(offer, format!("{} cannot be written", offer.what.name)),
        _ => Ok(()),
    }
}

impl<'a> Stations<'a> {
    pub fn of(world: &'a World, names: &'a TagNames) -> Stations<'a> {
        Stations { all: Offers::of(world, |module| &module.ports.stations, |it| (&it.name, it.span)), names }
    }

    fn find(&self, importer: &str, name: &str) -> Found<&Offer<'a, Station>> {
        self.all.find(importer, name, |station| station.is_global)
    }

    fn tag(&self, key: &str) -> Found<TagId> {
        let missing =
            || Diagnostic::error(format!("the plant has no tag `{key}`")).suggest(key, self.names.current.keys());
        self.names.current.get(key).copied().ok_or_else(|| missing().into())
    }

    /// `None` for one that is only an interrupt.
    fn end(&self, module: &str, station: &Station) -> Found<Option<End>> {
        Ok(Some(match &station.device {
            Device::Stream(stream) => End::Stream(*stream),
            Device::Folder(folder) => End::Folder(folder.clone()),
            Device::Tags(keys) => End::Tags(keys.iter().map(|key| self.tag(key)).collect::<Found<_>>()?),
            Device::Events(_) => return Ok(None),
            Device::On(name, subscript) => {
                let base = self.find(module, name)?;
                let is_device = !matches!(base.what.device, Device::On(..));
                let end = is_device.then(|| self.end(base.owner, base.what)).transpose()?.flatten();
                check_usage(base, station.grid.reads, station.grid.writes)?;
                match (end, *subscript) {
                    (None, _) => {
                        return refusal(base, format!("{name} is no device that a data station can be CREATED on"));
                    }
                    (Some(End::Tags(tags)), Some(subscript)) => {
                        End::Tags(vec![tags[element(base, subscript, tags.len())?]])
                    }
                    (Some(_), Some(subscript)) => return element(base, subscript, 0).map(|_| None),
                    (Some(end), None) => end,
                }
            }
        }))
    }

    fn join(&self, module: &str, station: &Station, routes: &mut Routes) -> Found<()> {
        let Some(end) = self.end(module, station)? else { return Ok(()) };
        let needs_opening = matches!(station.device, Device::On(..) | Device::Folder(_));
        let (name, mut linked) =
            (full_name(module, &station.name), Linked { grid: station.grid, end, needs_opening, elements: None });
        if let (Some(low), End::Tags(tags)) = (station.low, &linked.end) {
            let names: Vec<Text> =
                (i64::from(low)..).zip(tags).map(|(i, _)| format!("{name}({i})").as_str().into()).collect();
            let each = tags.iter().map(|&tag| Linked { end: End::Tags(vec![tag]), elements: None, ..linked });
            routes.stations.extend(names.iter().cloned().zip(each));
            linked.elements = Some((low, names));
        }
        routes.stations.insert(name.as_str().into(), linked);
        Ok(())
    }

    pub fn join_all(&self, world: &World, routes: &mut Routes, found: &mut Diagnostics) {
        for (name, module) in world.code() {
            for station in &module.ports.stations {
                let error = self.join(name, station, routes).err();
                found.0.extend(error.map(|error| error.at(station.span.place(&module.files))));
            }
        }
    }

    pub fn station(&self, importer: &str, name: &str, wanted: &Wanted, routes: &Routes) -> Found<Option<Global>> {
        let &Wanted::Station { reads, writes, ref holds, is_text, is_array } = wanted else { return Ok(None) };
        let offer = self.find(importer, name)?;
        let full: Text = full_name(offer.owner, name).as_str().into();
        check_usage(offer, reads, writes)?;
        let why = match (routes.stations.get(&full).map(|linked| &linked.end), &offer.what.holds) {
            _ if matches!(offer.what.device, Device::Events(_)) => "is an interrupt, and no data station".to_owned(),
            _ if is_array != offer.what.low.is_some() => format!("is {}an array", if is_array { "not " } else { "" }),
            (Some(End::Tags(_)), _) if is_text => "is on tags, which hold no text: make it BASIC".to_owned(),
            (_, Some(own)) if own != holds => format!("holds {own}, and {importer} takes it to hold {holds}"),
            _ => return Ok(Some(Global::Station(full))),
        };
        refusal(offer, format!("{name} {why}"))
    }

    /// `given` is as `*ALARM` or `*ALARM(2)`. Each element of it gets its cause.
    pub fn interrupt(&self, importer: &str, given: &str, routes: &mut Routes) -> Found<Global> {
        let plain = given.trim_start_matches(Key::INTERRUPT);
        let (name, subscript) = plain
            .strip_suffix(')')
            .and_then(|it| it.split_once('('))
            .map_or((plain, None), |(name, i)| (name, i.parse().ok()));
        let offer = self.find(importer, name)?;
        let causes: Vec<Option<Cause>> = match &offer.what.device {
            Device::Tags(keys) => keys.iter().map(|key| self.tag(key).ok().map(Cause::Tag)).collect(),
            Device::Events(numbers) => numbers.iter().map(|number| number.map(Cause::Number)).collect(),
            _ => return refusal(offer, format!("{name} is a data station, and no interrupt")),
        };
        subscript.map(|subscript| element(offer, subscript, causes.len())).transpose()?;
        let key = |name: &str| Key { module: Arc::clone(offer.owner), name: name.into() };
        let is_array = offer.what.low.is_some() || causes.len() > 1;
        for (i, cause) in (i64::from(offer.what.low.unwrap_or(1))..).zip(causes) {
            if let Some(Cause::Tag(tag)) = cause
                && !matches!(self.names.specs[tag.index()].kind, TagKind::Digital | TagKind::Valve)
            {
                return refusal(offer, format!("{} is not digital, so it has no rising edge", self.names.name(tag)));
            }
            let element =
                format!("{}{name}{}", Key::INTERRUPT, if is_array { format!("({i})") } else { String::new() });
            routes.causes.insert(key(&element), cause.unwrap_or(Cause::None));
        }
        Ok(Global::Event(key(given)))
    }
}

fn described(end: &End, names: &TagNames) -> String {
    match end {
        End::Stream(stream) => format!("stream {stream}"),
        End::Folder(folder) => format!("the folder `{folder}`"),
        End::Tags(tags) => tags.iter().map(|&tag| names.name(tag)).collect::<Vec<&str>>().join(", "),
    }
}

impl<L: Live> Planner<'_, L> {
    pub(crate) fn describe_stations(&mut self, routes: &Routes) {
        let (before, Plan { layout: lines, warnings, .. }) = (&self.now.program.routes.stations, &mut self.plan);
        let module_of = |name: &'_ Text| name.rsplit_once('.').map(|(module, _)| module.to_owned());
        let modules: BTreeSet<Option<String>> = before.keys().map(module_of).collect();
        for (name, new) in &routes.stations {
            let (old, is_known, name) = (before.get(name), modules.contains(&module_of(name)), &**name);
            let on = described(&new.end, &self.next.names);
            match old {
                None if is_known => lines.push(format!("added    the data station {name}, on {on}")),
                Some(old) if old.end != new.end => {
                    let was = described(&old.end, &self.now.names);
                    lines.push(format!("moved    the data station {name}, from {was} to {on}"));
                    if matches!(old.end, End::Tags(_)) && old.grid.writes && old.elements.is_none() {
                        warnings.push(format!("if {name} has commanded {was}, that command stands"));
                    }
                }
                Some(old) if old != new => lines.push(format!("changed  the attributes of the data station {name}")),
                _ => continue,
            }
            if new.needs_opening {
                warnings.push(format!("a task that has opened {name} before this load may fault on it"));
            }
        }
        let removed = before.keys().filter(|name| !routes.stations.contains_key(*name));
        lines.extend(removed.map(|name| format!("removed  the data station {}", &**name)));
    }
}
