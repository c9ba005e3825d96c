//! An order: what someone wants loaded, with its files read and translated. It can be planned any number of times.

use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, SourceFile};
use tactus_compiler::Optimise;
use tactus_loader::{DataMode, Only, Request, Rule, Site};
use tactus_vm::{Generation, Millis};

use super::outfit::Outfit;
use super::{Loads, recipes};
use crate::command::{Load, Origin};
use crate::controller::Names;
use crate::core::Moment;
use crate::files::{Files, has_extension};
use crate::project::{NamedModule, Project, read_module};

#[derive(Clone, Debug)]
pub(super) enum Wish {
    Load {
        modules: Vec<NamedModule>,
        plant: Option<Arc<Outfit>>,
        only: Option<Only>,
        data: DataMode,
        rule: Option<Rule>,
    },
    Unload(String),
    Import {
        plist: String,
        file: Arc<SourceFile>,
    },
    Rollback,
}

#[derive(Clone, Debug)]
pub(super) struct Order {
    pub who: String,
    /// The command.
    pub what: String,
    pub wish: Wish,
    pub when: Option<Moment>,
    pub trial: Option<Millis>,
    /// The generation that whoever gives it has seen.
    pub seen: Option<Generation>,
}

/// The files of a `load`.
#[derive(Default)]
pub(crate) struct Read {
    pub modules: Vec<NamedModule>,
    pub plant: Option<Project>,
    pub warnings: Diagnostics,
}

impl Read {
    pub fn of(load: &Load, files: &dyn Files) -> Result<Read, Diagnostics> {
        let (mut read, mut found) = (Read::default(), Diagnostics::default());
        for path in load.files.iter().map(|typed| files.path_of(typed)) {
            let outcome = match has_extension(&path, "toml") {
                true if read.plant.is_some() => {
                    Err(format!("{path} is a second plant file, and a load takes one").into())
                }
                true => Project::read(files, &path).map(|project| {
                    found.append(project.warnings.clone());
                    read.modules.extend(project.modules.clone());
                    read.plant = Some(project);
                }),
                false => read_module(files, &path, Optimise::Yes, &mut found).map(|module| read.modules.push(module)),
            };
            found.append(outcome.err().unwrap_or_default());
        }
        found.check()?;
        match (&load.module, &mut read.modules[..]) {
            (None, _) => {}
            (Some(name), [only]) if read.plant.is_none() && !name.is_empty() => only.name.clone_from(name),
            (Some(name), _) => {
                return Err(format!("--as {name} names one module, so it goes with one module's file").into());
            }
        }
        let mut names: Vec<&String> = read.modules.iter().map(|each| &each.name).collect();
        names.sort();
        if let Some([name, _]) = names.array_windows().find(|[a, b]| a == b) {
            return Err(format!("this load has two modules named {name}").into());
        }
        Ok(Read { warnings: found, ..read })
    }
}

impl Order {
    pub fn new(who: &str, what: &str, wish: Wish) -> Order {
        Order { who: who.to_owned(), what: what.trim().to_owned(), wish, when: None, trial: None, seen: None }
    }

    pub fn of(origin: &Origin<'_>, wish: Wish) -> Order {
        Order { seen: origin.generation, ..Order::new(origin.who, origin.line, wish) }
    }

    /// What the loader is to be asked, as things stand, and the outfit that goes with it.
    pub fn request(&self, loads: &Loads) -> Result<(Request, Arc<Outfit>), Diagnostics> {
        let (mut request, mut outfit) = (Request::new(&loads.catalog), &loads.outfit);
        match &self.wish {
            Wish::Load { modules, plant, only, data, rule } => {
                if let Some(new) = plant {
                    outfit
                        .listed
                        .iter()
                        .filter(|name| !new.listed.contains(name))
                        .for_each(|name| _ = request.unload(name));
                    request.set_site(Site::clone(&new.site));
                    outfit = new;
                }
                for each in modules {
                    request.load(loads.module_named(&each.name).unwrap_or(&each.name), &each.module, *only)?;
                }
                (request.data, request.rule) = (*data, rule.clone());
            }
            Wish::Unload(name) => _ = request.unload(loads.require_module(name)?),
            Wish::Import { plist, file } => {
                let names =
                    Names { program: Arc::clone(loads.catalog.program()), tags: Arc::clone(loads.catalog.names()) };
                request.import(recipes::items(plist, file, &names)?);
            }
            Wish::Rollback => {
                let none = || Diagnostic::error("there is nothing to roll back").hint(loads.what_else());
                let last = loads.done.back().ok_or_else(none)?;
                (request, outfit) = (Request::rollback(&last.undo, loads.trial.is_some()), &last.outfit_before);
            }
        }
        (request.trial, request.when) = (self.trial.is_some(), self.when.clone().map(|at| (at.job, at.label)));
        Ok((request, Arc::clone(outfit)))
    }

    /// What it brings, each with its name, and with what it includes.
    pub fn sources(&self) -> Vec<(&str, &[Arc<SourceFile>])> {
        fn alone(file: &Arc<SourceFile>) -> (&str, &[Arc<SourceFile>]) {
            (file.base_name(), std::slice::from_ref(file))
        }
        match &self.wish {
            Wish::Load { modules, plant, .. } => {
                let modules = modules.iter().map(|each| (&*each.name, &each.module.files[..]));
                plant.iter().flat_map(|outfit| outfit.texts()).map(alone).chain(modules).collect()
            }
            Wish::Import { file, .. } => vec![alone(file)],
            Wish::Unload(_) | Wish::Rollback => Vec::new(),
        }
    }

    /// More than it will take in the store, where it is kept as its sources and as its modules.
    pub fn room(&self) -> usize {
        let files = self.sources().into_iter().flat_map(|(_, files)| files);
        (64 << 10) + 4 * files.map(|file| file.text.len()).sum::<usize>()
    }
}
