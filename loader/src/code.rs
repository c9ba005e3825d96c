//! The code of a load: which sequences get new versions, and whether every call still has somewhere to go.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Mention, Sequence, Verified};
use tactus_vm::{Bound, EntryId, Version, VersionId};

use crate::catalog::unused;
use crate::collect::{alive, with_callers};
use crate::declared::Declared;
use crate::live::Live;
use crate::prepare::Planner;
use crate::{World, tags};

/// A sequence of the world that is wanted.
#[derive(Clone, Copy)]
pub(crate) struct Definition<'a> {
    owner: &'a Arc<str>,
    module: &'a Verified,
    index: usize,
}

impl<'a> Definition<'a> {
    fn sequence(self) -> &'a Arc<Sequence> {
        &self.module.sequences[self.index]
    }
}

pub(crate) type Definitions<'a> = BTreeMap<&'a str, Definition<'a>>;

impl<'a, L: Live> Planner<'a, L> {
    /// Finds each sequence's one definition, and reports every call that would have none to go to.
    pub(crate) fn definitions(&mut self, world: &'a World) -> Definitions<'a> {
        // The modules that stay come first, so that it is the newcomer that is blamed.
        let mut modules: Vec<(&Arc<str>, &Verified)> = world.code().collect();
        modules.sort_by_key(|(owner, _)| self.request.modules.contains(*owner));
        let mut all = Definitions::new();
        for &(owner, module) in &modules {
            for (index, sequence) in module.sequences.iter().enumerate() {
                let (name, mention) = (&sequence.name, || Mention::Definition(sequence.name.clone()));
                let first = *all.entry(name).or_insert(Definition { owner, module, index });
                if first.owner != owner {
                    let diagnostic =
                        Diagnostic::error(format!("the sequence {name} belongs to the module {}", first.owner))
                            .at(module.place(&mention()))
                            .also(first.module.place(&mention()), "it is defined here");
                    self.found.push(
                        diagnostic.hint(format!("rename it, or replace that module with `--as {}`", first.owner)),
                    );
                }
            }
        }
        for (owner, module) in modules {
            let callees: BTreeSet<_> = module.sequences.iter().flat_map(|sequence| &sequence.code.callees).collect();
            for callee in callees {
                let name = &callee.name;
                let diagnostic = match all.get(name.as_str()) {
                    Some(found) if found.sequence().signature() == *callee => continue,
                    Some(found) => Diagnostic::error(format!(
                        "{owner} calls {callee}, but that sequence would be {}",
                        found.sequence().signature()
                    ))
                    .also(found.module.place(&Mention::Definition(name.clone())), "it is defined here")
                    .hint("change the caller too, and load both together"),
                    None if self.now.program.sequences.contains_key(name) => {
                        Diagnostic::error(format!("{owner} calls {name}, which would be gone"))
                            .hint("first take the call out")
                    }
                    None => Diagnostic::error(format!("{owner} calls {name}, which no module defines"))
                        .hint("load the module that defines it first, or together with this")
                        .suggest(name, all.keys()),
                };
                self.found.push(diagnostic.at(module.place(&Mention::Call(name.clone()))));
            }
        }
        all
    }

    pub(crate) fn plan_code(&mut self, all: &Definitions<'_>) {
        let mut new_version = unused(self.now.program.live_versions().map(|(id, _)| id.0));
        let mut new_entry = unused(self.now.entries.values().map(|id| id.0));
        let previous = std::mem::take(&mut self.program.sequences);
        let mut fresh: Vec<(VersionId, Definition<'_>)> = Vec::new();
        self.program.numbers.clear();
        for (&name, &definition) in all {
            let sequence = definition.sequence();
            let id = match previous.get(name).and_then(|&id| Some((id, self.program.versions[id.index()].as_mut()?))) {
                Some((id, version))
                    if Arc::ptr_eq(&version.sequence, sequence) || version.sequence.same_code(sequence) =>
                {
                    (version.module, version.sequence) = (definition.module.clone(), Arc::clone(sequence));
                    version.module_name = Arc::clone(definition.owner);
                    id
                }
                replaced => {
                    let list = if replaced.is_some() { &mut self.plan.changed } else { &mut self.plan.added };
                    list.push(name.to_owned());
                    let id = VersionId(new_version());
                    let entry = *self.next.entries.entry(sequence.signature()).or_insert_with(|| EntryId(new_entry()));
                    self.program.entries.resize(self.program.entries.len().max(entry.index() + 1), id);
                    self.program.entries[entry.index()] = id;
                    fresh.push((id, definition));
                    id
                }
            };
            self.program.sequences.insert(name.to_owned(), id);
            sequence.number.into_iter().for_each(|number| self.program.numbers.entry(number).or_default().push(id));
        }
        for (name, id) in previous.into_iter().filter(|(name, id)| self.program.sequences.get(name) != Some(id)) {
            self.plan.removed.extend((!all.contains_key(name.as_str())).then_some(name));
            self.program.versions[id.index()].iter_mut().for_each(|version| version.old = true);
            self.retired.push(id);
        }
        for (id, definition) in fresh {
            let version = self.bind(definition);
            self.program.versions.resize(self.program.versions.len().max(id.index() + 1), None);
            self.program.versions[id.index()] = Some(version);
        }
        // The translator's own routines mean nothing to the reader.
        for list in [&mut self.plan.added, &mut self.plan.changed, &mut self.plan.removed] {
            list.retain(|name| !name.contains(":#"));
        }
        self.redirect_old_callers();
        self.warn_of_shared_numbers();
    }

    /// An entry that no current sequence had, and that a load takes over, goes back to its old version on a rollback.
    fn redirect_old_callers(&mut self) {
        for (signature, &entry) in &self.now.entries {
            let (before, now) = (self.now.program.entries[entry.index()], self.program.entries[entry.index()]);
            let version = self.now.program.version(before);
            if before != now && version.old {
                self.displaced.push((before, version.generation, signature.clone()));
            }
        }
        for (id, generation, signature) in &self.request.displaced {
            let version = self.program.versions.get(id.index()).and_then(Option::as_ref);
            let is_there =
                version.is_some_and(|it| it.generation == *generation && it.sequence.signature() == *signature);
            if let Some(entry) = self.next.entries.get(signature).filter(|_| is_there) {
                self.program.entries[entry.index()] = *id;
            }
        }
    }

    fn bind(&self, Definition { owner, module, index }: Definition<'_>) -> Version {
        let (sequence, names) = (&module.sequences[index], &self.next.names);
        let links = self.next.links(&self.program, &sequence.code).expect("all that it names has been found to exist");
        Version {
            code: Arc::new(Bound::new(module, index, links, names)),
            generation: self.program.generation,
            module_name: Arc::clone(owner),
            module: module.clone(),
            sequence: Arc::clone(sequence),
            old: false,
            switch: None,
        }
    }

    fn warn_of_shared_numbers(&mut self) {
        for (number, ids) in &self.program.numbers {
            if ids.len() > 1 && self.now.program.numbers.get(number).is_none_or(|before| before.len() < ids.len()) {
                let names: Vec<&str> = ids.iter().map(|&id| self.program.version(id).name()).collect();
                self.plan
                    .warnings
                    .push(format!("{} share the SEQNUM number {number}, so SETSEQ cannot use it", names.join(" and ")));
            }
        }
    }

    /// The first field that a sequence was translated for with a type that it would no longer have.
    fn retyped_field(sequence: &Sequence, new: &Declared<'_>, whose: &str) -> Option<Diagnostic> {
        sequence.code.fields.iter().find_map(|used| {
            let field = new.field(&used.plist, &used.name).filter(|field| field.shape.ty != used.shape.ty)?;
            let (plist, name, was, is) = (&used.plist, &used.name, used.shape, field.shape);
            let message = format!("{plist}.{name} would be {is}, but {whose} was translated for {was}");
            Some(Diagnostic::error(message).at(field.by[0].loaded.field_place(plist, name)))
        })
    }

    /// With `--only`, a module's code and its data come from different sources.
    pub(crate) fn check_current_types(&mut self, all: &Definitions<'_>, new: &Declared<'_>) {
        for (name, definition) in all.iter().filter(|(_, definition)| self.request.modules.contains(definition.owner)) {
            let misfit = Self::retyped_field(definition.sequence(), new, name);
            self.found
                .0
                .extend(misfit.map(|misfit| misfit.hint("load the code and the data together, without --only")));
        }
    }

    /// Refuses what would take away something that old code still needs, and frees the old code that is not needed.
    pub(crate) fn check_old_code(&mut self, new: &Declared<'_>) {
        let alive = alive(&self.program, &self.users);
        let site_changed = !Arc::ptr_eq(&self.request.world.site, &self.now.world.site);
        let old: Vec<(VersionId, Version)> = self
            .program
            .live_versions()
            .filter(|(_, version)| version.old)
            .map(|(id, version)| (id, version.clone()))
            .collect();
        let mut doomed: Vec<VersionId> = Vec::new();
        for (id, version) in old {
            let whose = format!("version {} of {}, which is still in use,", version.generation, version.name());
            let misfit = Self::retyped_field(&version.sequence, new, &whose).filter(|_| self.request.rejects.is_none());
            let lost = tags::named_by(&version.sequence).filter_map(|key| self.now.names.find(key));
            let lost = lost.into_iter().find(|tag| self.removed_tags.contains(tag) || self.rekinded_tags.contains(tag));
            if !alive[id.index()] {
                doomed.extend((misfit.is_some() || lost.is_some()).then_some(id));
                continue;
            }
            self.found
                .0
                .extend(misfit.map(|misfit| misfit.hint("let its jobs finish first, or give the field a new name")));
            lost.into_iter().for_each(|tag| self.refuse_tag(tag, &format!("{whose} names it")));
            if site_changed {
                self.check_procedures(&version.module);
            }
        }
        self.idle = with_callers(&self.program, doomed);
        self.idle.iter().for_each(|id| self.program.versions[id.index()] = None);
        self.next.forget_freed(&self.program);
    }
}
