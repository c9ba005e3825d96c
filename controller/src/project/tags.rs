//! The tags of the plant file and of its tag list.

use std::collections::BTreeMap;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile, tag_key};
use tactus_hal::{Model, Source};
use tactus_loader::TagDefinition;
use tactus_vm::Millis;
use tactus_vm::plant::{LoopSpec, TagKind, TagSpec, Wiring};

use super::node::{Entry, Keys, Node, Read, noted};
use super::wiring::Devices;
use crate::sheet::Sheet;

const KINDS: [(&str, TagKind); 4] =
    [("digital", TagKind::Digital), ("valve", TagKind::Valve), ("analog", TagKind::Analog), ("loop", TagKind::Loop)];

const MOST_SOURCES: usize = 1_000;

/// A tag's name where another tag's settings give it.
type Named = (String, Place);

pub(super) struct Tag {
    pub definition: TagDefinition,
    pub place: Place,
    pub model: Option<Model<Named>>,
    pub wired: Option<tactus_hal::Wired>,
    links: [Option<Named>; 3],
}

/// The rows of a tag list, as the entries of `[tags]` that they stand for.
pub(super) fn listed(file: &Arc<SourceFile>, found: &mut Diagnostics) -> Vec<Entry> {
    let Some(Sheet { header, rows, .. }) = Sheet::read(file, &["name", "tag"], found) else { return Vec::new() };
    let entry = |row: Vec<(usize, crate::sheet::Cell)>| {
        let mut cells = row.into_iter();
        let (_, name) = cells.next()?;
        let settings = cells.map(|(column, cell)| Entry {
            key: header[column].text.clone(),
            place: cell.place.clone(),
            node: cell.into(),
        });
        let node = Node::table(name.place.clone(), settings.collect());
        Some(Entry { key: name.text.trim().to_owned(), place: name.place, node })
    };
    rows.into_iter().filter_map(entry).collect()
}

pub(super) fn read(entries: Vec<Entry>, devices: &mut Devices, found: &mut Diagnostics) -> Vec<Tag> {
    let mut declared: BTreeMap<String, Place> = BTreeMap::new();
    let mut tags = Vec::new();
    for Entry { key: name, place, node } in entries {
        let key = tag_key(&name);
        let is_plain =
            !key.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"@-/".contains(&byte));
        if !is_plain && tactus_bytecode::net::Address::of(&key).is_none() {
            let error = Diagnostic::error(format!("`{name}` is not a name for a tag")).at(place);
            found.push(error.hint("a tag's name has letters, digits and @, with - and / for layout"));
        } else if let Some(first) = declared.insert(key, place.clone()) {
            let error = Diagnostic::error(format!("the tag {name} is there twice")).at(place);
            found.push(error.also(first, "this is the same tag").hint("letter case, - and / make no difference"));
        } else if let Some(mut keys) = Keys::of(node, found) {
            keys.place = place;
            tags.extend(read_tag(name, keys, devices));
        }
    }
    check_references(&tags, &declared, found);
    tags
}

fn read_tag(name: String, mut keys: Keys<'_>, devices: &mut Devices) -> Option<Tag> {
    let kind = keys.require("kind", &format!("the tag {name}"), |node| node.choice(&KINDS))?;
    let mut spec = TagSpec {
        name,
        kind,
        wiring: Wiring::NoDevice,
        description: keys.get("description", Node::text).unwrap_or_default(),
        priority: keys.get("priority", |node| node.whole(0..=254)).unwrap_or(TagSpec::USUAL_PRIORITY.into()) as u8,
        unit: keys.get("unit", Node::text).unwrap_or_default(),
        travel: Millis::ZERO,
        range: None,
        limits: [f32::NEG_INFINITY, f32::INFINITY],
        smoothing: 0.0,
        initial: 0.0,
        control: LoopSpec {
            measurement: None,
            remote_setpoint: None,
            output: None,
            setpoint: 0.0,
            gain: 1.0,
            integral: 0.0,
            derivative: 0.0,
            auto: false,
        },
    };
    let (mut model, mut links) = (None, [None, None, None]);
    if matches!(kind, TagKind::Digital | TagKind::Valve) {
        spec.initial = keys.get("initial", Node::flag).unwrap_or(false).into();
    } else {
        spec.initial = keys.get("initial", Node::real).unwrap_or(0.0);
        spec.range = keys.get("range", Node::span);
        spec.limits = keys.get("limits", limits).unwrap_or(spec.limits);
    }
    if kind == TagKind::Valve || (kind == TagKind::Digital && keys.has("output")) {
        spec.travel = keys.get("travel", Node::duration).unwrap_or_default();
    } else if kind == TagKind::Analog {
        spec.smoothing = keys.get("smoothing", Node::seconds).unwrap_or(0.0);
        model = keys.node("sim").and_then(|node| read_model(Keys::of(node, keys.found)?, spec.initial));
    } else if kind == TagKind::Loop {
        links = ["measurement", "remote_setpoint", "output"].map(|key| keys.get(key, Node::placed_text));
        let control = &mut spec.control;
        control.setpoint = keys.get("setpoint", Node::real).unwrap_or(0.0);
        control.gain = keys.get("gain", Node::real).unwrap_or(1.0);
        control.integral = keys.get("integral", Node::seconds).unwrap_or(0.0);
        control.derivative = keys.get("derivative", Node::seconds).unwrap_or(0.0);
        control.auto = keys.get("auto", Node::flag).unwrap_or(false);
    }
    let wired = (kind != TagKind::Loop).then(|| devices.wire(&mut spec, &mut keys)).flatten();
    let place = keys.place.clone();
    let device = if spec.wiring == Wiring::NoDevice && kind != TagKind::Loop { " with no device" } else { "" };
    keys.finish(&format!("{} {kind} tag{device}", if kind == TagKind::Analog { "an" } else { "a" }));
    let names = links.each_ref().map(|link| link.as_ref().map(|(name, _)| name.clone()));
    Some(Tag { definition: TagDefinition { spec, links: names }, place, model, wired, links })
}

fn limits(node: &Node) -> Read<[f32; 2]> {
    let [low, high] = node.pair()?.map(|end| end as f32);
    if low <= high { Ok([low, high]) } else { Err(node.error("the low limit comes first")) }
}

fn read_model(mut keys: Keys<'_>, initial: f32) -> Option<Model<Named>> {
    fn weights(entries: Vec<Entry>, found: &mut Diagnostics) -> Vec<(Named, f64)> {
        entries
            .into_iter()
            .filter_map(|each| Some(((each.key, each.place), noted(each.node.number(), found)?)))
            .collect()
    }
    let rates = weights(keys.entries("rate"), keys.found);
    let tends = keys.has("follows") || keys.has("ambient");
    let follows: Vec<Source<Named>> = match keys.node("follows") {
        Some(node) if node.is_table() => {
            let weights = weights(node.entries().unwrap_or_default(), keys.found);
            weights.into_iter().map(|(tag, units)| Source::Opening(tag, units)).collect()
        }
        Some(node) => noted(node.placed_text(), keys.found).map(Source::Value).into_iter().collect(),
        None => Vec::new(),
    };
    if tends && !keys.has("lag") {
        keys.error("`follows` and `ambient` need a `lag`, such as \"30s\"".to_owned());
    }
    let lag = keys.get("lag", |node| {
        Some(node.duration()?).filter(|&lag| lag > Millis::ZERO).ok_or_else(|| node.error("a lag is above zero"))
    });
    let resting = if matches!(follows[..], [Source::Value(_)]) { 0.0 } else { initial.into() };
    let ambient = keys.get("ambient", Node::number).unwrap_or(resting);
    let clamp = keys.get("clamp", Node::flag).unwrap_or(false);
    if rates.len() + follows.len() > MOST_SOURCES {
        keys.error(format!("one tag's `sim` names at most {MOST_SOURCES} others"));
    }
    keys.finish("`sim`");
    Some(Model { rates, lag, ambient, follows, clamp })
}

fn check_references(tags: &[Tag], declared: &BTreeMap<String, Place>, found: &mut Diagnostics) {
    const MOST_SUGGESTIONS: usize = 100;
    let specs: BTreeMap<String, &TagSpec> =
        tags.iter().map(|tag| (tag_key(&tag.definition.spec.name), &tag.definition.spec)).collect();
    for tag in tags {
        let sources = tag.model.iter().flat_map(Model::sources);
        for (name, place) in sources.chain(tag.links.iter().flatten()) {
            if !declared.contains_key(&tag_key(name)) {
                let known = specs.values().map(|spec| &spec.name).take_while(|_| found.0.len() < MOST_SUGGESTIONS);
                let error = Diagnostic::error(format!("there is no tag `{name}`")).at(place.clone());
                found.push(error.suggest(name, known));
            }
        }
        for (role, link) in ["measurement", "remote setpoint", "output"].into_iter().zip(&tag.links) {
            let Some((other, place)) = link.as_ref().and_then(|(name, at)| Some((specs.get(&tag_key(name))?, at)))
            else {
                continue;
            };
            let why = match other.kind {
                TagKind::Digital | TagKind::Valve => format!("it is a {} tag", other.kind),
                _ if other.name == tag.definition.spec.name => "it is the loop itself".to_owned(),
                _ if role == "output" && other.wiring == Wiring::Input => "it is an input of its device".to_owned(),
                _ => continue,
            };
            found.push(Diagnostic::error(format!("{} cannot be a loop's {role}: {why}", other.name)).at(place.clone()));
        }
    }
}
