//! A project as an editor has it: some of its files are not saved, and any may be wrong.

use std::collections::BTreeMap;
use std::path::Path;

use tactus_bytecode::{Diagnostics, Place};
use tactus_compiler::outline::Outline;
use tactus_compiler::{Language, Optimise};
use tactus_vm::plant::TagSpec;

use super::modules::Beside;
use super::{NamedModule, Project, read_module};
use crate::files::{Disk, Files, folder_of, join, read_text};

/// The texts that are open, by their absolute paths. Any other file is read from the disk.
#[derive(Default)]
pub struct Unsaved(pub BTreeMap<String, String>);

impl Files for Unsaved {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        match self.0.get(path) {
            Some(text) => Ok(text.clone().into_bytes()),
            // To read a pipe or a device may be to wait for ever.
            None if Path::new(path).metadata().is_ok_and(|it| !it.is_file()) => Err("it is no file".to_owned()),
            None => Disk::default().read(path),
        }
    }
}

#[derive(Default)]
pub struct Draft {
    /// What `check` would say.
    pub diagnostics: Diagnostics,
    pub tags: Vec<(TagSpec, Place)>,
    /// Those that translate.
    pub modules: Vec<NamedModule>,
    /// The paths of those that the plant file lists, if none had to make way.
    pub listed: Vec<String>,
}

impl Unsaved {
    pub fn outline(&self, path: &str) -> Option<Outline> {
        read_text(self, path).ok().map(|source| Outline::of(source, &mut Beside(self)))
    }

    /// The project of the nearest plant file, as it would be with this file loaded. With none, the file is only translated.
    pub fn draft(&self, path: &str) -> Draft {
        let mut beside = Path::new(path).ancestors().skip(1).map(|it| join(&it.to_string_lossy(), "plant.toml"));
        let (mut draft, is_source) = (Draft::default(), Language::of(path).is_some());
        match beside.find(|plant| self.0.contains_key(plant) || Path::new(plant).is_file()) {
            Some(plant) => {
                let errors = self.add_project(&plant, is_source.then_some(path), &mut draft).err();
                draft.diagnostics.append(errors.unwrap_or_default());
            }
            None if is_source => match read_module(self, path, Optimise::Yes, &mut draft.diagnostics) {
                Ok(module) => draft.modules.push(module),
                Err(errors) => draft.diagnostics.append(errors),
            },
            None => {}
        }
        draft
    }

    fn add_project(&self, plant: &str, source: Option<&str>, draft: &mut Draft) -> Result<(), Diagnostics> {
        let (mut project, mut modules) = Project::read_plant(self, plant)?;
        let listed: Vec<String> = modules.iter().map(|(name, _)| join(folder_of(plant), name)).collect();
        match source.filter(|source| !listed.iter().any(|listed| listed == source)) {
            Some(source) => {
                modules.retain(|(name, _)| Path::new(name).file_stem() != Path::new(source).file_stem());
                modules.push((source.to_owned(), Place::whole_line(&read_text(self, source)?, 1)));
            }
            None => draft.listed = listed,
        }
        let mut found = std::mem::take(&mut project.warnings);
        modules.into_iter().for_each(|(name, place)| project.add_module(self, &name, place, &mut found));
        draft.tags = project.site.tags.iter().map(|tag| tag.spec.clone()).zip(project.tag_places.clone()).collect();
        draft.modules.clone_from(&project.modules);
        found.check()?;
        // To open a library is to run its code, which looking at a project must never do.
        project.field.libraries.clear();
        draft.diagnostics = crate::check(&Project { warnings: found, ..project })?;
        Ok(())
    }
}
