//! What a plant file shares with the site, as far as a load may change it.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, tag_key};
use tactus_hal::Peer;
use tactus_loader::Site;

use super::node::Keys;
use super::wiring::Devices;
use super::{Broker, Project, Published, Register, mqtt, registers};
use crate::command::Probe;
use crate::controller::Names;

/// They are all read in one gap between two beats.
pub(crate) const MOST_PUBLISHED: usize = 20_000;
/// Each has a likely spelling looked for among all the tags, so a file for another plant is not gone through.
const MOST_PROBLEMS: usize = 200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Exposed {
    /// In order of their addresses.
    pub registers: Vec<Register>,
    pub published: Published,
    pub peers: Vec<Peer>,
}

/// A register or a published name that cannot be used.
struct Problem<'a> {
    name: &'a String,
    place: &'a Place,
    what: String,
    why: Diagnostics,
    /// It stands for nothing, and not for the wrong kind of thing.
    is_gone: bool,
}

/// A `*` in the pattern stands for any part of the name. Both are keys of tags.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let rest = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    middle.split('*').fold(rest, |rest, part| Some(rest?.split_once(part)?.1)).is_some()
}

impl Register {
    pub fn probe(&self, names: &Names) -> Result<Probe, Diagnostics> {
        let probe = Probe::of(&self.name, names)?;
        match probe.why_read_only(names).filter(|_| self.writable) {
            _ if !probe.is_a_number() => {
                Err(format!("{} is not a number, so no register can hold it", self.name).into())
            }
            Some(why) => Err(format!("{} cannot be writable: {why}", self.name).into()),
            None => Ok(probe),
        }
    }
}

impl Exposed {
    /// With the tags that `other` has on other controllers besides.
    pub fn keeping(&self, other: &Exposed) -> Exposed {
        let mut kept = self.clone();
        let own: BTreeSet<String> = self.peers.iter().flat_map(|it| &it.inputs).map(|(tag, _)| tag_key(tag)).collect();
        for peer in &other.peers {
            let inputs = peer.inputs.iter().filter(|(tag, _)| !own.contains(&tag_key(tag))).cloned();
            match kept.peers.iter_mut().find(|own| own.controller == peer.controller) {
                Some(own) => own.inputs.extend(inputs),
                None => kept.peers.push(Peer { inputs: inputs.collect(), events: Default::default(), ..peer.clone() }),
            }
        }
        kept
    }

    /// Each name once, with the patterns written out.
    pub fn published_names(&self, names: &Names) -> Vec<String> {
        let (mut seen, mut all) = (BTreeSet::new(), Vec::new());
        for (name, _) in &self.published.names {
            let pattern = tag_key(name);
            let tags =
                names.tags.current.iter().take_while(|_| name.contains('*')).filter(|(key, _)| matches(&pattern, key));
            let each = tags.map(|(_, &id)| names.tags.name(id)).chain(Some(&**name).filter(|it| !it.contains('*')));
            all.extend(each.filter(|name| seen.insert(tag_key(name))).map(str::to_owned));
        }
        all
    }

    fn problems(&self, names: &Names) -> Vec<Problem<'_>> {
        let of_registers = self.registers.iter().filter_map(|register @ Register { name, place, .. }| {
            let (why, is_gone) = (register.probe(names).err()?, Probe::of(name, names).is_err());
            let what = format!("the register {}, {name}, cannot be read", register.at());
            Some(Problem { name, place, what, why, is_gone })
        });
        let of_published = self.published.names.iter().filter_map(|(name, place)| {
            let pattern = tag_key(name);
            let why = match name.contains('*') {
                true if names.tags.current.keys().any(|key| matches(&pattern, key)) => return None,
                true => format!("no tag's name is like `{name}`").into(),
                false => Probe::of(name, names).err()?,
            };
            Some(Problem { name, place, what: format!("{name} is published with no value"), why, is_gone: true })
        });
        of_registers.chain(of_published).take(MOST_PROBLEMS).collect()
    }

    /// For a load that brings the plant from `before` to these names. It is refused if it brings a name that stands for
    /// nothing, unless it `goes_back`. Gives a warning for each name whose meaning it takes away.
    pub fn check(
        &self,
        names: &Names,
        before: (&Exposed, &Names),
        goes_back: bool,
    ) -> Result<Vec<String>, Diagnostics> {
        let (old, old_names) = before;
        let was_lost: BTreeSet<String> = old.problems(old_names).into_iter().map(|problem| problem.what).collect();
        let known = old.registers.iter().map(|it| &it.name).chain(old.published.names.iter().map(|(name, _)| name));
        let known: BTreeSet<&String> = known.collect();
        let (mut found, mut warnings) = (Diagnostics::default(), Vec::new());
        for Problem { name, place, what, why, is_gone } in self.problems(names) {
            match (was_lost.contains(&what), goes_back || (is_gone && known.contains(name))) {
                (true, _) => {}
                (_, true) => warnings.push(format!("{what}: {}", why.summary())),
                (_, false) => found.0.extend(why.0.into_iter().map(|error| error.at(place.clone()))),
            }
        }
        let count = self.published_names(names).len();
        if let Some((_, place)) = self.published.names.first().filter(|_| count > MOST_PUBLISHED && !goes_back) {
            let error = Diagnostic::error(format!("this publishes {count} names, and the most is {MOST_PUBLISHED}"));
            found.push(error.at(place.clone()));
        }
        found.check().map(|()| warnings)
    }

    /// For the plan of a load.
    fn describe(&self, site: &mut Site) {
        let (settings, Published { names, interval, alarms }) = (&mut site.other_settings, &self.published);
        for register @ Register { point, coding, name, writable, .. } in &self.registers {
            settings
                .insert(format!("the register {}", register.at()), format!("{point:?} {coding:?} {name} {writable}"));
        }
        settings.extend(names.iter().map(|(name, _)| (format!("the publishing of {name}"), String::new())));
        settings
            .extend((!interval.is_zero()).then(|| ("the interval for publishing".to_owned(), format!("{interval:?}"))));
        settings.extend((*alarms != 0).then(|| ("the priority of published alarms".to_owned(), alarms.to_string())));
        for Peer { name, controller, timeout, inputs, events } in &self.peers {
            let activities: Vec<_> = site.abroad.iter().filter(|(_, with)| *with == controller).collect();
            settings
                .insert(format!("the device {name}"), format!("{controller} {timeout:?} {events:?} {activities:?}"));
            settings.extend(
                inputs.iter().map(|(tag, input)| (format!("{}{tag}", Site::WIRING_OF), format!("{name} {input}"))),
            );
        }
    }
}

impl Project {
    /// Once the devices and the tags have been read.
    pub(super) fn read_exposed(
        &mut self,
        keys: &mut Keys<'_>,
        devices: &mut Devices,
        absolute: &dyn Fn(&str) -> String,
    ) {
        let (outside, others, mut exposed) =
            (&mut devices.outside, std::mem::take(&mut devices.others), Exposed::default());
        if let Some((listening, all)) = keys.node("serve").and_then(|node| registers::read(node, outside, keys.found)) {
            (self.settings.modbus, exposed.registers) = (Some(listening), all);
        }
        let section = keys.node("mqtt").map(|node| mqtt::read(node, absolute, outside, keys.found));
        others.check(section.as_ref().map(|read| read.as_ref().map(|(broker, _)| broker)), keys.found);
        if let Some((broker, published)) = section.flatten() {
            if devices.all.keys().any(|name| name.eq_ignore_ascii_case(Broker::DEVICE)) {
                keys.error(format!(
                    "with [mqtt], no device may be called `{}`: `io` calls the broker that",
                    Broker::DEVICE
                ));
            }
            (self.settings.mqtt, exposed.published) = (Some(broker), published);
        }
        self.site.abroad = others.activities.into_iter().map(|(activity, (with, _))| (activity, with)).collect();
        exposed.peers = others.peers.into_iter().map(|(peer, _)| peer).collect();
        let event = |name: &str| name.to_ascii_uppercase().strip_prefix("EVENT(")?.strip_suffix(')')?.parse().ok();
        self.site.published_events = exposed.published.names.iter().filter_map(|(name, _)| event(name)).collect();
        exposed.describe(&mut self.site);
        self.field.exposed = Arc::new(exposed);
    }
}
