//! The tags and procedures of a load: which change, and whether all that is named is there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::diagnostic::nearest;
use tactus_bytecode::ports::Cause;
use tactus_bytecode::{Const, Diagnostic, Mention, Place, Sequence, Type, Verified, tag_key};
use tactus_vm::plant::{LoopSpec, TagChange, TagKind, TagSpec, Wiring};
use tactus_vm::{Cell, TagId, Value};

use crate::Site;
use crate::declared::item_name;
use crate::live::{self, Live, each_job};
use crate::prepare::Planner;

/// The keys of the tags that a sequence names.
pub(crate) fn named_by(sequence: &Sequence) -> impl Iterator<Item = &String> {
    let initial = sequence.code.variables.iter().flat_map(|variable| &variable.initial);
    sequence.code.tags.iter().chain(initial.filter_map(tag_in))
}

fn tag_in(value: &Const) -> Option<&String> {
    if let Const::Tag(key) = value { Some(key) } else { None }
}

/// What differs, in the plant file's words.
fn differences(old: &TagSpec, new: &TagSpec) -> String {
    let settings = [
        ("name", old.name != new.name),
        ("kind", old.kind != new.kind),
        ("device", old.wiring != new.wiring),
        ("unit", old.unit != new.unit),
        ("description", old.description != new.description),
        ("travel", old.travel != new.travel),
        ("range", old.range != new.range),
        ("limits", old.limits != new.limits),
        ("smoothing", old.smoothing != new.smoothing),
        ("initial, which only a new tag takes", old.initial != new.initial),
        ("priority", old.priority != new.priority),
        ("loop settings", old.control != new.control),
    ];
    settings.iter().filter(|(_, differs)| *differs).map(|(name, _)| *name).collect::<Vec<&str>>().join(", ")
}

impl<L: Live> Planner<'_, L> {
    /// Gives the new site's tags their ids, and notes what changes.
    pub(crate) fn plan_site(&mut self) {
        let (site, implied) = (&self.request.world.site, self.implied_tags());
        let has_all = implied.iter().all(|tag| self.now.names.current.contains_key(&tag.spec.name));
        if Arc::ptr_eq(site, &self.now.world.site) && has_all && !self.program.procedures.is_empty() {
            return;
        }
        self.program.procedures = site.callable();
        self.program.ports = Arc::clone(&site.ports);

        let before = &self.now.world.site.other_settings;
        for what in before.keys().chain(site.other_settings.keys()).collect::<BTreeSet<&String>>() {
            match (before.get(what), site.other_settings.get(what)) {
                (None, _) => self.plan.tags.push(format!("added    {what}")),
                (_, None) => self.plan.tags.push(format!("removed  {what}")),
                (old, new) => self.plan.tags.extend((old != new).then(|| format!("changed  {what}"))),
            }
        }

        let mut names = (*self.now.names).clone();
        let mut ids: BTreeMap<String, TagId> =
            (0..).zip(&names.specs).map(|(id, spec)| (tag_key(&spec.name), TagId(id))).collect();
        let wanted = site.tags.iter().chain(&implied).map(|tag| {
            let (key, next) = (tag_key(&tag.spec.name), TagId(ids.len() as u32));
            (key.clone(), *ids.entry(key).or_insert(next))
        });
        let wanted: BTreeMap<String, TagId> = wanted.collect();
        let mut changed: BTreeMap<TagId, Option<Arc<TagSpec>>> = BTreeMap::new();
        for tag in site.tags.iter().chain(&implied) {
            let [measurement, remote_setpoint, output] =
                tag.links.each_ref().map(|link| wanted.get(&tag_key(link.as_ref()?)).copied());
            let spec = TagSpec {
                control: LoopSpec { measurement, remote_setpoint, output, ..tag.spec.control },
                ..tag.spec.clone()
            };
            let (key, name) = (tag_key(&spec.name), &tag.spec.name);
            match names.current.get(&key).map(|id| &names.specs[id.index()]) {
                Some(old) if **old == spec => continue,
                Some(old) => {
                    self.plan.tags.push(format!("changed  {name}: {}", differences(old, &spec)));
                    self.rekinded_tags.extend((old.kind != spec.kind).then(|| wanted[&key]));
                    if old.kind != spec.kind && self.request.trial {
                        let message = format!("a trial may not change a tag's kind: {name} would be {}", spec.kind);
                        let hint = "so that it can always be undone; load this without --trial";
                        self.found.push(Diagnostic::error(message).hint(hint));
                    }
                }
                None => self.plan.tags.push(format!("added    {name}, {}", spec.kind)),
            }
            let (id, spec) = (wanted[&key], Arc::new(spec));
            match names.specs.get_mut(id.index()) {
                Some(known) => *known = Arc::clone(&spec),
                None => names.specs.push(Arc::clone(&spec)),
            }
            names.current.insert(key, id);
            changed.insert(id, Some(spec));
        }
        for (_, id) in names.current.extract_if(.., |key, _| !wanted.contains_key(key)) {
            self.plan.tags.push(format!("removed  {}", self.now.names.name(id)));
            self.removed_tags.push(id);
            changed.insert(id, None);
        }
        self.warn_of_live_outputs();
        if !changed.is_empty() {
            self.next.names = Arc::new(names);
            self.tag_change = Some(TagChange {
                names: Arc::clone(&self.next.names),
                tags: changed.into_iter().collect(),
                restoring: self.request.rolling_back,
            });
        }
    }

    /// Its output, or 0 if it has none; and whether it is a switch.
    fn output_of(&self, id: TagId) -> (f32, bool) {
        self.live.look(move |machine| {
            let tag = machine.plant.tag(id);
            (if tag.is_actuator() || tag.spec().wiring == Wiring::Output { tag.output() } else { 0.0 }, tag.is_switch())
        })
    }

    fn warn_of_live_outputs(&mut self) {
        let (before, after) = (&self.now.world.site.other_settings, &self.request.world.site.other_settings);
        let changed = before.iter().filter(|&(what, old)| after.get(what) != Some(old));
        let rewired = changed.filter_map(|(what, _)| self.now.names.find(what.strip_prefix(Site::WIRING_OF)?));
        for id in rewired.filter(|id| !self.removed_tags.contains(id)) {
            let (name, (output, _)) = (self.now.names.name(id), self.output_of(id));
            self.plan.warnings.extend((output != 0.0).then(|| {
                format!("{name} is wired anew while its output is {output}: a point that it leaves stays as it is")
            }));
        }
        for &id in self.removed_tags.iter().chain(&self.rekinded_tags) {
            let (output, was_switch) = self.output_of(id);
            let name = self.now.names.name(id);
            let kind = self
                .request
                .world
                .site
                .tags
                .iter()
                .find(|tag| tag_key(&tag.spec.name) == tag_key(name))
                .map(|tag| tag.spec.kind);
            match kind {
                _ if output == 0.0 => {}
                Some(TagKind::Digital | TagKind::Valve) if was_switch => {}
                Some(kind) => self
                    .found
                    .push(Diagnostic::error(format!("{name} cannot become a {kind} tag while its output is {output}"))),
                // Nobody may be there to read a warning when a trial ends.
                None if self.request.rejects.is_some() => {
                    self.found.push(Diagnostic::error(format!("{name} cannot be removed while its output is {output}")))
                }
                None => self
                    .plan
                    .warnings
                    .push(format!("{name} is left with its output at {output}, and nothing in control of it")),
            }
        }
    }

    /// Reports each tag and procedure that a module names and the plant lacks.
    pub(crate) fn check_names(&mut self) {
        let world = &self.request.world;
        let site_changed = !Arc::ptr_eq(&world.site, &self.now.world.site);
        for (name, loaded) in
            world.modules.iter().filter(|(name, _)| site_changed || self.request.modules.contains(*name))
        {
            let fields =
                loaded.data.values().flat_map(|plist| &plist.fields).filter(|field| field.shape.ty == Type::Tag);
            let in_data =
                fields.flat_map(|field| field.initial.values().flatten()).filter_map(|run| tag_in(&run.value));
            let sources = loaded.code.iter().flat_map(|module| &module.ports.sources);
            let of_events =
                sources.filter_map(|source| if let Cause::Tag(key) = &source.cause { Some(key) } else { None });
            let in_code =
                loaded.code.iter().flat_map(|module| &module.sequences).flat_map(|sequence| named_by(sequence));
            let unknown: BTreeSet<&String> = in_data
                .chain(in_code)
                .chain(of_events)
                .filter(|key| !self.next.names.current.contains_key(*key))
                .collect();
            for key in unknown {
                let mention = Mention::Tag(key.clone());
                let place = loaded.code.iter().chain([&loaded.data_from]).find_map(|module| module.place(&mention));
                let diagnostic = match self.now.names.find(key).map(|id| self.now.names.name(id)) {
                    Some(tag) => Diagnostic::error(format!("the tag {tag} cannot be removed: {name} uses it")),
                    None => self.unknown_tag(key, place.as_ref()),
                };
                self.found.push(diagnostic.at(place));
            }
            loaded.code.iter().for_each(|module| self.check_procedures(module));
        }
    }

    fn unknown_tag(&self, key: &str, place: Option<&Place>) -> Diagnostic {
        // Looking for a likely spelling reads every name, so a module for another plant does without.
        const MOST_SUGGESTIONS: usize = 100;
        let (names, spelt) = (&self.next.names, place.map_or(key, |place| spelling(key, place.text())));
        let near = (self.found.0.len() < MOST_SUGGESTIONS).then(|| nearest(key, names.current.keys())).flatten();
        Diagnostic::error(format!("the plant has no tag `{spelt}`")).hint(match near {
            Some(near) => {
                let mark = if place.is_none_or(|place| place.text().starts_with('\'')) { "'" } else { "" };
                format!("did you mean `{mark}{}`?", names.name(names.current[&near]))
            }
            None if names.current.is_empty() => {
                format!(
                    "add [tags.\"{spelt}\"] to a plant file. A source that is named alone has none: name its folder"
                )
            }
            None => format!("add [tags.\"{spelt}\"] to the plant file"),
        })
    }

    pub(crate) fn check_procedures(&mut self, module: &Verified) {
        for (mention, span) in &module.mentions {
            if let Mention::Procedure(name) = mention
                && !self.program.procedures.contains_key(name)
            {
                let diagnostic = Diagnostic::error(format!("there is no procedure `{name}`"))
                    .hint(format!("add {name} under [procedures] in the plant file"))
                    .suggest(name, self.program.procedures.keys());
                self.found.push(diagnostic.at(span.place(&module.files)));
            }
        }
    }

    /// Reports each tag that is going, or becoming another kind of thing, while something holds it.
    pub(crate) fn check_tags_unheld(&mut self) {
        let going: Arc<[TagId]> = self.removed_tags.iter().chain(&self.rekinded_tags).copied().collect();
        if going.is_empty() {
            return;
        }
        let mut holders: BTreeMap<TagId, String> = BTreeMap::new();
        let tags = Arc::clone(&going);
        for (tag, job) in each_job(self.live, move |machine, job| Some((machine.tag_held_by(job, &tags)?, job))) {
            holders.entry(tag).or_insert_with(|| format!("job {job} holds it"));
        }
        let (names, cells): (Vec<String>, Vec<Cell>) = self.tag_cells().into_iter().unzip();
        for (name, value) in names.into_iter().zip(live::cells(self.live, &cells)) {
            if let Some(Value::Tag(Some(tag))) = value {
                holders.entry(tag).or_insert_with(|| format!("{name} holds it"));
            }
        }
        self.tag_cells = cells;
        // A link that the plant file does not give was made by a SET.
        for (id, spec) in self.now.names.iter().filter(|(id, spec)| spec.kind == TagKind::Loop && !going.contains(id)) {
            let given = [spec.control.measurement, spec.control.remote_setpoint, spec.control.output];
            for tag in self.live.look(move |machine| machine.plant.tag(id).links().collect::<Vec<TagId>>()) {
                if !given.contains(&Some(tag)) {
                    holders.entry(tag).or_insert_with(|| format!("the loop {} is wired to it", spec.name));
                }
            }
        }
        for (tag, holder) in holders.into_iter().filter(|(tag, _)| going.contains(tag)) {
            self.refuse_tag(tag, &holder);
        }
    }

    pub(crate) fn refuse_tag(&mut self, tag: TagId, because: &str) {
        let what = if self.removed_tags.contains(&tag) { "be removed" } else { "change its kind" };
        let message = format!("the tag {} cannot {what}: {because}", self.now.names.name(tag));
        self.found.push(
            Diagnostic::error(message)
                .hint("first have that let go of it: let its jobs finish, or `set` another tag in its place"),
        );
    }

    /// The PLAD items that will still be declared and that this load does not write.
    fn tag_cells(&self) -> Vec<(String, Cell)> {
        let written: BTreeSet<(u32, u32, u32)> =
            self.writes.iter().map(|write| (write.cell.column.0, write.cell.row.0, write.cell.index)).collect();
        let mut cells = Vec::new();
        for table in self.program.plists.values().map(|id| &self.program.tables[id.index()]) {
            for field in table.fields.iter().filter(|field| field.shape.ty == Type::Tag) {
                for ((instance, row), index) in
                    table.declared().flat_map(|row| (0..field.shape.items()).map(move |index| (row, index)))
                {
                    if !written.contains(&(field.column.0, row.0, index)) {
                        let name = item_name(&table.name, instance, &field.name, (field.shape, &field.layout), index);
                        cells.push((name, Cell { column: field.column, row, index }));
                    }
                }
            }
        }
        cells
    }
}

/// A tag's name as it is written in a text that may name others too.
fn spelling<'a>(key: &'a str, text: &'a str) -> &'a str {
    text.split(['\'', '"', ',', ' ', '.']).find(|word| tactus_bytecode::tag_key(word) == key).unwrap_or(key)
}
