//! A project: the plant file and all that it names, read and translated.

mod draft;
mod exposed;
mod modules;
mod mqtt;
mod node;
mod outside;
mod ports;
mod procedures;
mod registers;
mod settings;
mod tags;
mod wiring;

use std::path::Path;
use std::sync::Arc;

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::{Code, Diagnostic, Diagnostics, OWN, Place, SourceFile, Traits, Verified, tag_key};
use tactus_compiler::Optimise;
use tactus_hal::{Device, Model, Wired};
use tactus_loader::Site;

pub use draft::{Draft, Unsaved};
pub(crate) use exposed::{Exposed, MOST_PUBLISHED};
pub use modules::{NamedModule, read_module};
pub(crate) use mqtt::{Broker, Published};
use node::{Keys, Node};
pub(crate) use outside::Outside;
pub(crate) use procedures::{InLibrary, open_libraries};
pub(crate) use registers::{Listening, Register};
use settings::read_streams;
pub(crate) use settings::{Restart, Settings, Stream};

use crate::files::{Disk, Files, Sent, absolute, folder_of, has_extension, join, read_text, reason, unreadable};

/// What the plant file says of the world outside the machine. Tags are by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    pub models: Vec<(String, Model<String>)>,
    pub devices: Vec<Device>,
    pub wired: Vec<(String, Wired)>,
    pub libraries: Vec<InLibrary>,
    pub outside: Vec<(Outside, Place)>,
    pub exposed: Arc<Exposed>,
}

impl Field {
    /// With what `other` has besides.
    pub fn keeping(&self, other: &Field) -> Field {
        fn both<T: Clone>(own: &[T], other: &[T], name: fn(&T) -> &String) -> Vec<T> {
            let names: std::collections::BTreeSet<String> = own.iter().map(|item| tag_key(name(item))).collect();
            own.iter().chain(other.iter().filter(|item| !names.contains(&tag_key(name(item))))).cloned().collect()
        }
        Field {
            models: both(&self.models, &other.models, |(name, _)| name),
            devices: both(&self.devices, &other.devices, |device| &device.name),
            wired: both(&self.wired, &other.wired, |(name, _)| name),
            libraries: both(&self.libraries, &other.libraries, |procedure| &procedure.name),
            outside: [&self.outside[..], &other.outside].concat(),
            exposed: Arc::new(self.exposed.keeping(&other.exposed)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Project {
    /// The plant file, or the one source.
    pub(crate) path: String,
    /// The plant file and its tag list, where there are such.
    pub(crate) texts: Vec<Arc<SourceFile>>,
    pub(crate) settings: Settings,
    pub(crate) site: Site,
    /// Where each of its tags is declared.
    pub(crate) tag_places: Vec<Place>,
    pub(crate) field: Field,
    pub modules: Vec<NamedModule>,
    /// The arguments of each `start`.
    pub(crate) start: Vec<(String, Option<Place>)>,
    pub warnings: Diagnostics,
}

impl Project {
    /// `path` is a folder that holds `plant.toml`, a plant file, or one module.
    pub fn open(path: &str) -> Result<Project, Diagnostics> {
        let path = Project::locate(path)?;
        if has_extension(&path, "toml") { Project::read(&Disk::default(), &path) } else { Project::of_module(&path) }
    }

    /// The plant file, or the one module, that such a path stands for.
    pub(crate) fn locate(path: &str) -> Result<String, Diagnostics> {
        match (Path::new(path).metadata().map(|found| found.is_dir()), join(path, "plant.toml")) {
            (Err(why), _) => Err(unreadable(&join("", path), &reason(&why)).into()),
            (Ok(false), _) => Ok(join("", path)),
            (Ok(true), plant_file) if Path::new(&plant_file).exists() => Ok(plant_file),
            (Ok(true), _) => {
                let error = Diagnostic::error(format!("the folder {path} has no plant.toml"));
                Err(error.hint("name a project's folder, or one source file").into())
            }
        }
    }

    /// What is on the disk at a path from [`Project::locate`], with nothing translated.
    pub(crate) fn without_modules(path: &str) -> Result<Project, Diagnostics> {
        if has_extension(path, "toml") { Project::plant_only(&Disk::default(), path) } else { Ok(Project::default()) }
    }

    /// Likewise, from the texts that one has had.
    pub(crate) fn of_texts(texts: &[Arc<SourceFile>], home: &str) -> Result<Project, Diagnostics> {
        let files = texts.iter().map(|file| (file.name.clone(), file.text.clone().into_bytes())).collect();
        Project::plant_only(
            &Sent { home: home.to_owned(), files, ..Sent::default() },
            texts.first().map_or("", |file| &file.name),
        )
    }

    fn plant_only(files: &dyn Files, path: &str) -> Result<Project, Diagnostics> {
        let (mut project, _) = Project::read_plant(files, path)?;
        project.warnings.check().map(|()| project)
    }

    fn of_module(path: &str) -> Result<Project, Diagnostics> {
        let mut warnings = Diagnostics::default();
        let only = read_module(&Disk::default(), path, Optimise::Yes, &mut warnings)?;
        let is_plain = |code: &Code| code.parameters == 0 && code.traits == Traits::default();
        let starts_itself = only.module.net.is_some() || !only.module.starts.is_empty();
        let first = only.module.sequences.iter().find(|it| is_plain(&it.code) && !it.name.starts_with(OWN));
        let start = first
            .filter(|_| !starts_itself)
            .map(|sequence| (format!("1 {}", sequence.name), None))
            .into_iter()
            .collect();
        Ok(Project { path: path.to_owned(), modules: vec![only], start, warnings, ..Project::default() })
    }

    /// Its `start` list, and then the first tasks of each module of which the list starts nothing.
    pub(crate) fn starts(&self) -> Vec<(String, Option<Place>)> {
        let words =
            self.start.iter().flat_map(|(text, _)| text.split([' ', '(']).find(|word| word.parse::<i64>().is_err()));
        let listed: Vec<String> = words.map(str::to_ascii_uppercase).collect();
        let is_listed = |module: &Verified| module.sequences.iter().any(|sequence| listed.contains(&sequence.name));
        let imports = || self.modules.iter().flat_map(|each| &each.module.ports.imports);
        let is_steered = |task: &String| imports().any(|it| it.wanted == Wanted::Task && it.name == *task);
        let starting = self.modules.iter().filter(|each| !each.module.starts.is_empty());
        let modules: Vec<Verified> = starting.flat_map(|it| it.module.named(&it.name)).collect();
        // A program of several modules has one first task, and that activates the others.
        let mut has_first = modules.iter().any(|module| module.is_start_implied && is_listed(module));
        let unlisted = modules.iter().filter(|module| !is_listed(module)).filter(|module| {
            !module.is_start_implied
                || !std::mem::replace(&mut has_first, true)
                || !module.starts.iter().any(is_steered)
        });
        let own = unlisted.flat_map(|module| module.starts.clone()).map(|task| (task, None));
        self.start.iter().cloned().chain(own).collect()
    }

    /// Refuses one module that has nothing for job 1 to start on.
    pub(crate) fn require_start(&self) -> Result<(), Diagnostics> {
        let has_net = self.modules.iter().any(|each| each.module.net.is_some());
        if self.starts().is_empty() && !has_net && !has_extension(&self.path, "toml") {
            let error = Diagnostic::error(format!(
                "{} has no first task, and no sequence without parameters, to start on",
                self.path
            ));
            return Err(error.hint("add one, or write a plant.toml with a `start` list").into());
        }
        Ok(())
    }

    pub(crate) fn read(files: &dyn Files, path: &str) -> Result<Project, Diagnostics> {
        let (mut project, modules) = Project::read_plant(files, path)?;
        let mut found = std::mem::take(&mut project.warnings);
        modules.into_iter().for_each(|(name, place)| project.add_module(files, &name, place, &mut found));
        found.check()?;
        Ok(Project { warnings: found, ..project })
    }

    /// With the modules that it lists. Its errors are among its warnings.
    fn read_plant(files: &dyn Files, path: &str) -> Result<(Project, Vec<(String, Place)>), Diagnostics> {
        let source = read_text(files, path)?;
        mqtt::refuse_secrets(&source)?;
        let top = Node::parse(&source)?;
        let mut project = Project { path: path.to_owned(), texts: vec![source], ..Project::default() };
        let (mut modules, mut found) = (Vec::new(), Diagnostics::default());
        if let Some(mut keys) = Keys::of(top, &mut found) {
            project.settings = Settings::read(&mut keys);
            modules = keys.get("modules", |node| node.list(Node::placed_text)).unwrap_or_default();
            let start = keys.get("start", |node| node.list(Node::placed_text)).unwrap_or_default();
            project.start = start.into_iter().map(|(text, place)| (text, Some(place))).collect();
            project.read_site(files, &mut keys);
            keys.finish("the plant file");
        }
        found.0.sort_by_key(|error| error.place.as_ref().map(|place| (place.file.name != path, place.line())));
        Ok((Project { warnings: found, ..project }, modules))
    }

    fn read_site(&mut self, files: &dyn Files, keys: &mut Keys<'_>) {
        let path = self.path.clone();
        let (folder, mut devices) = (folder_of(&path), wiring::Devices::default());
        let home = files.home().unwrap_or(folder);
        let absolute = |name: &str| absolute(home, name).to_string_lossy().into_owned();
        devices.read(keys.entries("devices"), &absolute, keys.found);
        self.settings.streams = read_streams(keys.entries("streams"), &mut devices, &absolute, keys.found);
        if let Some((files, place)) = keys.get("files", Node::placed_text) {
            devices.outside.push((Outside::Folder(absolute(&files).into()), place));
            self.settings.files = files;
        }
        let list = keys.get("tags_file", |node| {
            read_text(files, &join(folder, &node.text()?)).map_err(|error| error.at(node.place.clone()).into())
        });
        let mut entries = keys.entries("tags");
        entries.extend(list.iter().flat_map(|file| tags::listed(file, keys.found)));
        self.texts.extend(list);
        let tags = tags::read(entries, &mut devices, keys.found);
        self.read_exposed(keys, &mut devices, &absolute);
        let (field, others) = (&mut self.field, &mut self.site.other_settings);
        for tags::Tag { definition, place, model, wired, .. } in tags {
            let name = &definition.spec.name;
            if let Some(model) = model.map(|model| model.map(|(tag, _)| Some(tag.clone()))) {
                others.insert(format!("the simulation of {name}"), format!("{model:?}"));
                field.models.push((name.clone(), model));
            }
            if let Some(wired) = wired {
                others.insert(format!("{}{name}", Site::WIRING_OF), format!("{wired:?}"));
                field.wired.push((name.clone(), wired));
            }
            self.site.tags.push(definition);
            self.tag_places.push(place);
        }
        field.devices = devices.all.into_values().flatten().collect();
        others
            .extend(field.devices.iter().map(|device| (format!("the device {}", device.name), format!("{device:?}"))));

        let ports = ports::read(keys.entries("ports"), &self.site.tags, keys.found);
        others.extend(ports.iter().map(|(number, port)| (format!("port {number}"), format!("{port:?}"))));
        self.site.ports = Arc::new(ports);

        let procedures = procedures::read(keys.entries("procedures"), home, keys.found);
        let named = |name: &str| format!("the procedure {name}");
        others.extend(procedures.all.iter().map(|(name, procedure)| (named(name), format!("{procedure:?}"))));
        field.outside = devices.outside;
        for InLibrary { name, library, symbol, convention, library_place, .. } in &procedures.in_libraries {
            field
                .outside
                .push((Outside::Function(library.clone(), symbol.clone(), *convention), library_place.clone()));
            others.insert(named(name), format!("{library:?} {symbol} {convention:?}"));
        }
        (self.site.procedures, field.libraries) = (procedures.all, procedures.in_libraries);
    }

    fn add_module(&mut self, files: &dyn Files, name: &str, place: Place, found: &mut Diagnostics) {
        match read_module(files, &join(folder_of(&self.path), name), Optimise::Yes, found) {
            Ok(new) if self.modules.iter().any(|other| other.name == new.name) => {
                let error = Diagnostic::error(format!("two modules are named {}", new.name)).at(place);
                found.push(error.hint("a module's name is that of its file, without the folder and the extension"));
            }
            Ok(new) => self.modules.push(new),
            Err(errors) => found.0.extend(errors.0.into_iter().map(|error| match error.place {
                Some(_) => error,
                None => error.at(place.clone()),
            })),
        }
    }
}
