//! Everything that is loaded, as the engineer thinks of it: modules, and the plant file's tags and procedures.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::{Field, Mention, Place, Plist, Run, Verified, tag_key};
use tactus_vm::plant::TagSpec;
use tactus_vm::{Builtin, Procedure};

use crate::Only;

#[derive(Clone, Debug, Default)]
pub struct World {
    pub modules: BTreeMap<Arc<str>, Loaded>,
    pub site: Arc<Site>,
}

impl World {
    /// Each module that has code, with its name.
    pub(crate) fn code(&self) -> impl Iterator<Item = (&Arc<str>, &Verified)> {
        self.modules.iter().filter_map(|(name, loaded)| Some((name, loaded.code.as_ref()?)))
    }
}

/// What the loader needs of the plant file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    pub tags: Vec<TagDefinition>,
    /// By name, in upper case.
    pub procedures: BTreeMap<String, Procedure>,
    pub ports: Arc<BTreeMap<i32, tactus_vm::ports::Port>>,
    /// The settings that are for others to act on, as text, by what a plan calls them.
    pub other_settings: BTreeMap<String, String>,
    /// By activity, in upper case: the other controller that it runs on.
    pub abroad: BTreeMap<String, String>,
    pub published_events: BTreeSet<i32>,
}

impl Site {
    /// Followed by a tag's name, it is a key of `other_settings`.
    pub const WIRING_OF: &str = "the wiring of ";

    /// With the tags and procedures that `other` has besides, and the names of those.
    pub fn keeping(&self, other: &Site) -> (Site, Vec<String>) {
        let own: BTreeSet<String> = self.tags.iter().map(|tag| tag_key(&tag.spec.name)).collect();
        let tags = other.tags.iter().filter(|tag| !own.contains(&tag_key(&tag.spec.name)));
        let procedures = other.procedures.iter().filter(|(name, _)| !self.procedures.contains_key(*name));
        let mut site = self.clone();
        site.tags.extend(tags.clone().cloned());
        site.procedures.extend(procedures.clone().map(|(name, procedure)| (name.clone(), *procedure)));
        (site, tags.map(|tag| tag.spec.name.clone()).chain(procedures.map(|(name, _)| name.clone())).collect())
    }

    /// Its procedures and the built-in ones.
    pub(crate) fn callable(&self) -> Arc<BTreeMap<String, Procedure>> {
        let builtins = Builtin::all().map(|builtin| (builtin.name().to_uppercase(), Procedure::Builtin(builtin)));
        Arc::new(builtins.chain(self.procedures.clone()).collect())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TagDefinition {
    /// With no links: the loader gives tags their ids.
    pub spec: TagSpec,
    /// The names of a loop's measurement, remote setpoint and output.
    pub links: [Option<String>; 3],
}

/// One module's code and its data, which may have come in different loads.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub code: Option<Verified>,
    pub(crate) data: Arc<BTreeMap<String, Plist>>,
    /// The module that gave most of the data, for pointing at a declaration.
    pub(crate) data_from: Verified,
}

impl Loaded {
    /// What is loaded under a module's name once `new` has been loaded over `old`.
    pub(crate) fn after(old: Option<&Loaded>, new: &Verified, only: Option<Only>) -> Loaded {
        let old_code = old.and_then(|old| old.code.clone());
        let (code, data, data_from) = match (only, old) {
            (Some(Only::Data), _) => {
                let needed = old.map(|old| (&*old.data, old_code.as_ref()));
                let data =
                    needed.map_or_else(|| new.plists.clone(), |(spare, code)| with_needed(&new.plists, spare, code));
                (old_code, data, new)
            }
            (Some(Only::Code), Some(old)) => {
                (Some(new.clone()), with_needed(&old.data, &new.plists, Some(new)), &old.data_from)
            }
            _ => (Some(new.clone()), new.plists.clone(), new),
        };
        let loaded = Loaded { code, data: Arc::new(data), data_from: data_from.clone() };
        old.filter(|old| old.same_as(&loaded)).cloned().unwrap_or(loaded)
    }

    /// The modules that its code and its data came from, which `--only` may have made two, each with its part.
    pub fn sources(&self) -> Vec<(&'static str, &Verified)> {
        let texts = |module: &'_ Verified| module.files.iter().map(|file| file.text.clone()).collect::<Vec<String>>();
        match &self.code {
            Some(code) if texts(code) == texts(&self.data_from) => vec![("running", code)],
            Some(code) => vec![("running code", code), ("running data", &self.data_from)],
            None => vec![("running data", &self.data_from)],
        }
    }

    /// Whether it is the same source, wherever that was read from.
    pub(crate) fn same_as(&self, other: &Loaded) -> bool {
        let same_source = |a: &Verified, b: &Verified| {
            a.files.iter().map(|file| &file.text).eq(b.files.iter().map(|file| &file.text))
                && a.sequences == b.sequences
                && a.net == b.net
        };
        let same_code = match (&self.code, &other.code) {
            (Some(a), Some(b)) => same_source(a, b),
            (a, b) => a.is_none() && b.is_none(),
        };
        same_code && self.data == other.data
    }

    pub(crate) fn field_place(&self, plist: &str, field: &str) -> Option<Place> {
        let mention = Mention::Field { plist: plist.to_owned(), field: field.to_owned() };
        self.data_from.place(&mention).or_else(|| self.code.as_ref()?.place(&mention))
    }
}

/// `data`, with the fields, items and instances that it lacks and `code` needs taken from `spare`.
/// This is what lets either partition be replaced without the other.
fn with_needed(
    data: &BTreeMap<String, Plist>,
    spare: &BTreeMap<String, Plist>,
    code: Option<&Verified>,
) -> BTreeMap<String, Plist> {
    let sequences = || code.iter().flat_map(|module| &module.sequences).map(|sequence| &sequence.code);
    let mut fields: BTreeSet<(&str, &str)> =
        sequences().flat_map(|code| &code.fields).map(|used| (&*used.plist, &*used.name)).collect();
    // A net needs all of its data block, and other modules may use any of a module's data ports and exports.
    let is_open = |module: &Verified| !module.ports.shared.is_empty() || !module.ports.exports.is_empty();
    let needs_all = code.iter().filter(|module| module.net.is_some() || is_open(module));
    fields.extend(
        needs_all
            .flat_map(|module| &module.plists)
            .flat_map(|(name, plist)| plist.fields.iter().map(move |field| (&**name, &*field.name))),
    );
    let instances: BTreeSet<(&str, u32)> =
        sequences().flat_map(|code| &code.instances).map(|used| (&*used.plist, used.instance)).collect();
    let mut merged = data.clone();
    for (name, spare) in spare.iter().filter(|(name, _)| code.is_some_and(|code| code.plists.contains_key(*name))) {
        let whole = !merged.contains_key(name);
        let plist = merged.entry(name.clone()).or_default();
        let mut added = spare.instances.clone();
        added.retain(|instance, _| {
            !plist.instances.contains_key(instance) && (whole || instances.contains(&(name, *instance)))
        });
        plist.instances.extend(&added);
        for field in &spare.fields {
            let needed = fields.contains(&(name, &field.name));
            let kept = match plist.fields.iter().position(|kept| kept.name == field.name) {
                Some(at) => &mut plist.fields[at],
                None if needed => {
                    let mut field = field.clone();
                    field.initial.retain(|instance, _| plist.instances.contains_key(instance));
                    plist.fields.push(field);
                    continue;
                }
                None => continue,
            };
            if kept.shape.ty == field.shape.ty {
                let had = kept.shape.items();
                if needed && field.shape.items() > had {
                    (kept.shape, kept.layout) = (field.shape, field.layout.clone());
                }
                for instance in plist.instances.keys() {
                    take_initial(kept, field, *instance, if added.contains_key(instance) { 0 } else { had });
                }
            }
        }
    }
    merged
}

/// Gives `kept` the initial values that `from` has for one instance, from item `first` on.
fn take_initial(kept: &mut Field, from: &Field, instance: u32, first: u32) {
    for run in from.initial.get(&instance).into_iter().flatten() {
        let (start, end) = (run.start.max(first), (run.start + run.count).min(kept.shape.items()));
        if start < end {
            kept.initial.entry(instance).or_default().push(Run { start, count: end - start, value: run.value.clone() });
        }
    }
}
