//! The catalog and the ways back, as a checkpoint holds them. These types are part of format 1 of the store.
//!
//! Old code is kept as the module that it came in, and is bound again by name. The plant file is the caller's to keep.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::Signature;
use tactus_vm::plant::TagNames;
use tactus_vm::{Bound, Column, EntryId, Generation, Program, Table, TableId, Version, VersionId};

use crate::catalog::{ColumnKey, Storage};
use crate::parts::{Packer, PartId, Unpacker};
use crate::request::Displaced;
use crate::switches::switch;
use crate::{Catalog, Loaded, Rule, Site, Undo, World};

#[derive(Serialize, Deserialize)]
pub struct SavedCatalog {
    generation: Generation,
    serial: u64,
    world: SavedWorld,
    tags: PartId,
    versions: Vec<Option<SavedVersion>>,
    signatures: BTreeMap<Signature, EntryId>,
    entries: Vec<VersionId>,
    tables: Vec<Arc<Table>>,
    columns: BTreeMap<ColumnKey, Storage>,
    rules: BTreeMap<VersionId, Rule>,
}

/// By module: its code, its data, and the module that gave the data.
#[derive(Serialize, Deserialize)]
struct SavedWorld(BTreeMap<Arc<str>, (Option<PartId>, PartId, PartId)>);

#[derive(Serialize, Deserialize)]
struct SavedVersion {
    module: PartId,
    module_name: Arc<str>,
    sequence: String,
    generation: Generation,
    old: bool,
}

#[derive(Serialize, Deserialize)]
pub struct SavedUndo {
    generation: Generation,
    before: SavedWorld,
    modules: BTreeSet<Arc<str>>,
    rule: Option<Rule>,
    overwritten: PartId,
    rounded: PartId,
    only_moves: bool,
    displaced: Displaced,
}

impl SavedWorld {
    fn of(world: &World, packer: &mut Packer) -> SavedWorld {
        let modules = world.modules.iter().map(|(name, Loaded { code, data, data_from })| {
            let code = code.as_ref().map(|code| packer.put_module(code));
            (Arc::clone(name), (code, packer.put(data), packer.put_module(data_from)))
        });
        SavedWorld(modules.collect())
    }

    fn restore(&self, site: Arc<Site>, parts: &mut Unpacker<'_>) -> Result<World, String> {
        let modules = self.0.iter().map(|(name, &(code, data, data_from))| {
            let code = code.map(|code| parts.module(code)).transpose()?;
            Ok((Arc::clone(name), Loaded { code, data: parts.get(data)?, data_from: parts.module(data_from)? }))
        });
        Ok(World { modules: modules.collect::<Result<_, String>>()?, site })
    }
}

impl SavedUndo {
    pub fn of(undo: &Undo, packer: &mut Packer) -> SavedUndo {
        SavedUndo {
            generation: undo.generation,
            before: SavedWorld::of(&undo.before, packer),
            modules: undo.modules.clone(),
            rule: undo.rule.clone(),
            overwritten: packer.put(&undo.overwritten),
            rounded: packer.put(&undo.rounded),
            only_moves: undo.only_moves,
            displaced: undo.displaced.clone(),
        }
    }

    /// `site` is the one from before its load.
    pub fn restore(&self, site: Arc<Site>, parts: &mut Unpacker<'_>) -> Result<Undo, String> {
        Ok(Undo {
            generation: self.generation,
            before: self.before.restore(site, parts)?,
            modules: self.modules.clone(),
            rule: self.rule.clone(),
            overwritten: parts.get(self.overwritten)?,
            rounded: parts.get(self.rounded)?,
            only_moves: self.only_moves,
            displaced: self.displaced.clone(),
        })
    }
}

impl SavedCatalog {
    pub fn of(catalog: &Catalog, packer: &mut Packer) -> SavedCatalog {
        let Catalog { world, program, names, columns, entries, rules } = catalog;
        let versions = program.versions.iter().map(|version| {
            version.as_ref().map(|version| SavedVersion {
                module: packer.put_module(&version.module),
                module_name: Arc::clone(&version.module_name),
                sequence: version.name().to_owned(),
                generation: version.generation,
                old: version.old,
            })
        });
        SavedCatalog {
            generation: program.generation,
            serial: program.serial,
            versions: versions.collect(),
            world: SavedWorld::of(world, packer),
            tags: packer.put(names),
            signatures: entries.clone(),
            entries: program.entries.clone(),
            tables: program.tables.clone(),
            columns: columns.clone(),
            rules: rules.clone(),
        }
    }

    /// `data` is that of the machine that was saved with it.
    pub fn restore(&self, site: Arc<Site>, data: &[Column], parts: &mut Unpacker<'_>) -> Result<Catalog, String> {
        let names: Arc<TagNames> = parts.get(self.tags)?;
        let mut program = Program::default();
        (program.generation, program.serial, program.procedures) = (self.generation, self.serial, site.callable());
        program.ports = Arc::clone(&site.ports);
        (program.entries, program.tables) = (self.entries.clone(), self.tables.clone());
        program.plists = (0..).zip(&self.tables).map(|(id, table)| (table.name.clone(), TableId(id))).collect();
        let catalog = Catalog {
            world: self.world.restore(site, parts)?,
            program: Arc::default(),
            names,
            columns: self.columns.clone(),
            entries: self.signatures.clone(),
            rules: self.rules.clone(),
        };
        if !self.fits(&catalog.names, data) {
            return Err("its data does not fit its program".to_owned());
        }
        let mut places: BTreeMap<PartId, BTreeMap<String, usize>> = BTreeMap::new();
        for saved in &self.versions {
            let version = saved.as_ref().map(|saved| {
                let module = parts.module(saved.module)?;
                let by_name = || module.sequences.iter().map(|sequence| sequence.name.clone()).zip(0..).collect();
                let index = places.entry(saved.module).or_insert_with(by_name).get(&saved.sequence);
                let found = index.and_then(|&at| Some((at, catalog.links(&program, &module.sequences[at].code)?)));
                let (index, links) = found.ok_or_else(|| format!("its {} cannot be linked", saved.sequence))?;
                Ok::<Version, String>(Version {
                    code: Arc::new(Bound::new(&module, index, links, &catalog.names)),
                    generation: saved.generation,
                    module_name: Arc::clone(&saved.module_name),
                    sequence: Arc::clone(&module.sequences[index]),
                    module,
                    old: saved.old,
                    switch: None,
                })
            });
            program.versions.push(version.transpose()?);
        }
        self.connect(&mut program).ok_or("its calls do not fit its sequences")?;
        let linked = crate::nets::link(&catalog.world, &program, &catalog.names);
        program.circuit = linked.map_err(|why| format!("its nets cannot be linked: {}", why.summary()))?;
        let (routes, mut found) = crate::routes::of(&catalog.world, &program, &catalog.names, &[]);
        found.check().map_err(|why| format!("its ports cannot be joined: {}", why.summary()))?;
        program.routes = Arc::new(routes);
        Ok(Catalog { program: program.finished(), ..catalog })
    }

    fn fits(&self, names: &TagNames, data: &[Column]) -> bool {
        let rows: BTreeMap<&str, usize> = self.tables.iter().map(|it| (&*it.name, it.instances.len())).collect();
        let is_there = |(key, Storage { id, ty, stride, rows: own }): (&ColumnKey, &Storage)| {
            data.get(id.index()).is_some_and(|column| column.has_size(*ty, *stride, *own))
                && rows.get(&*key.plist) == Some(&(*own as usize))
        };
        let is_whole = |table: &Arc<Table>| {
            table.rows.values().all(|row| row.index() < table.instances.len())
                && table.fields.iter().all(|field| {
                    let storage = self.columns.get(&ColumnKey::new(&table.name, &field.name, field.shape.ty));
                    storage.is_some_and(|it| it.id == field.column && it.holds(field.shape))
                        && field.layout.fits(field.shape)
                })
        };
        self.columns.iter().all(is_there)
            && self.tables.iter().all(is_whole)
            && names.current.values().all(|id| id.index() < names.specs.len())
            && self.generation < Generation(i32::MAX as u32)
    }

    /// Works out which versions are current, and how the calls on the others move.
    fn connect(&self, program: &mut Program) -> Option<()> {
        let current = program.live_versions().filter(|(_, version)| !version.old);
        program.sequences = current.map(|(id, version)| (version.name().to_owned(), id)).collect();
        for &id in program.sequences.values() {
            let number = program.version(id).sequence.number;
            number.into_iter().for_each(|number| program.numbers.entry(number).or_default().push(id));
        }
        for (id, rule) in &self.rules {
            let old = program.versions.get(id.index())?.as_ref().filter(|version| version.old)?;
            let to = *program.sequences.get(old.name())?;
            program.versions[id.index()].as_mut()?.switch = switch(old, to, program.version(to), rule).map(Arc::new);
        }
        let callee = |entry: &EntryId| program.versions.get(program.entries.get(entry.index())?.index())?.as_ref();
        let leads_there = |(signature, entry): (&Signature, &EntryId)| {
            callee(entry).is_some_and(|it| it.sequence.signature() == *signature)
        };
        let in_range = program.entries.iter().all(|id| id.index() < program.versions.len());
        (in_range && self.signatures.iter().all(leads_there)).then_some(())
    }
}
