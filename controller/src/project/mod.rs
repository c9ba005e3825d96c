//! A project: the plant file and all that it names, read and translated.

mod modules;
mod node;
mod procedures;
mod tags;
mod wiring;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile, tag_key};
use tactus_compiler::Optimise;
use tactus_hal::{Device, Model, Serial, Wired};
use tactus_loader::Site;
use tactus_vm::Millis;

pub use modules::{NamedModule, read_module};
use node::{Entry, Keys, Node, noted};
pub(crate) use procedures::{InLibrary, open_libraries};

use crate::files::{Disk, Files, folder_of, has_extension, join, read_text};

/// What holds from start to stop: a load does not change it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub heartbeat: Millis,
    pub phase_budget: u32,
    pub alarm_priority: u8,
    pub realtime_priority: Option<u8>,
    pub lock_memory: bool,
    /// Any other stream is the operator.
    pub streams: BTreeMap<i32, Stream>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            heartbeat: Millis(100),
            phase_budget: 1_000_000,
            alarm_priority: 3,
            realtime_priority: None,
            lock_memory: false,
            streams: BTreeMap::new(),
        }
    }
}

impl Settings {
    /// The keys that differ.
    pub fn differences(&self, other: &Settings) -> Vec<&'static str> {
        let keys = [
            ("heartbeat", self.heartbeat != other.heartbeat),
            ("phase_budget", self.phase_budget != other.phase_budget),
            ("realtime_priority", self.realtime_priority != other.realtime_priority),
            ("lock_memory", self.lock_memory != other.lock_memory),
            ("alarm_priority", self.alarm_priority != other.alarm_priority),
            ("streams", !self.streams.keys().eq(other.streams.keys()) || !self.stream_names().eq(other.stream_names())),
        ];
        keys.into_iter().filter(|(_, differs)| *differs).map(|(key, _)| key).collect()
    }

    /// Without their folders, as a plant file may be loaded from another.
    fn stream_names(&self) -> impl Iterator<Item = Stream> {
        self.streams.values().map(|stream| match stream {
            Stream::File(path) => Stream::File(path.file_name().unwrap_or_default().into()),
            port => port.clone(),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stream {
    File(std::path::PathBuf),
    /// With `crlf`, each new line is sent as CR and LF.
    Port {
        serial: Serial,
        crlf: bool,
    },
}

/// What the plant file says of the world outside the machine. Tags are by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    pub models: Vec<(String, Model<String>)>,
    pub devices: Vec<Device>,
    pub wired: Vec<(String, Wired)>,
    pub libraries: Vec<InLibrary>,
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
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Project {
    /// The plant file, or the one source.
    pub(crate) path: String,
    pub(crate) source: Option<Arc<SourceFile>>,
    pub(crate) settings: Settings,
    pub(crate) site: Site,
    pub(crate) field: Field,
    pub modules: Vec<NamedModule>,
    /// The arguments of each `start`.
    pub(crate) start: Vec<(String, Option<Place>)>,
    pub warnings: Diagnostics,
}

impl Project {
    /// `path` is a folder that holds `plant.toml`, a plant file, or one module.
    pub fn open(path: &str) -> Result<Project, Diagnostics> {
        if !Path::new(path).is_dir() {
            let (path, disk) = (join("", path), Disk::default());
            return if has_extension(&path, "toml") { Project::read(&disk, &path) } else { Project::of_module(&path) };
        }
        let plant_file = join(path, "plant.toml");
        if !Path::new(&plant_file).exists() {
            let error = Diagnostic::error(format!("the folder {path} has no plant.toml"));
            return Err(error.hint("name a project's folder, or one source file").into());
        }
        Project::read(&Disk::default(), &plant_file)
    }

    fn of_module(path: &str) -> Result<Project, Diagnostics> {
        let mut warnings = Diagnostics::default();
        let only = read_module(&Disk::default(), path, Optimise::Yes, &mut warnings)?;
        let first = only.module.sequences.iter().find(|sequence| sequence.code.parameters == 0);
        let start = first.map(|sequence| (format!("1 {}", sequence.name), None)).into_iter().collect();
        Ok(Project { path: path.to_owned(), modules: vec![only], start, warnings, ..Project::default() })
    }

    /// Refuses one module that has nothing for job 1 to start on.
    pub(crate) fn require_start(&self) -> Result<(), Diagnostics> {
        if self.start.is_empty() && !has_extension(&self.path, "toml") {
            let error = Diagnostic::error(format!("{} has no sequence without parameters to start on", self.path));
            return Err(error.hint("add one, or write a plant.toml with a `start` list").into());
        }
        Ok(())
    }

    pub(crate) fn read(files: &dyn Files, path: &str) -> Result<Project, Diagnostics> {
        let source = read_text(files, path)?;
        let top = Node::parse(&source)?;
        let mut project = Project { path: path.to_owned(), source: Some(source), ..Project::default() };
        let (mut modules, mut found) = (Vec::new(), Diagnostics::default());
        if let Some(mut keys) = Keys::of(top, &mut found) {
            project.read_settings(&mut keys);
            modules = keys.get("modules", |node| node.list(Node::placed_text)).unwrap_or_default();
            let start = keys.get("start", |node| node.list(Node::placed_text)).unwrap_or_default();
            project.start = start.into_iter().map(|(text, place)| (text, Some(place))).collect();
            project.read_site(files, &mut keys);
            keys.finish("the plant file");
        }
        found.0.sort_by_key(|error| error.place.as_ref().map(|place| (place.file.name != path, place.line())));
        modules.into_iter().for_each(|(name, place)| project.add_module(files, &name, place, &mut found));
        found.check()?;
        Ok(Project { warnings: found, ..project })
    }

    fn read_settings(&mut self, keys: &mut Keys<'_>) {
        let settings = &mut self.settings;
        let heartbeat = keys.get("heartbeat", |node| match node.duration()? {
            period @ Millis(1..=86_400_000) => Ok(period),
            _ => Err(node.error("the heartbeat is from 1ms to 24h")),
        });
        settings.heartbeat = heartbeat.unwrap_or(settings.heartbeat);
        settings.phase_budget =
            keys.get("phase_budget", |node| node.whole(1..=u32::MAX)).unwrap_or(settings.phase_budget);
        let alarm_priority = keys.get("alarm_priority", |node| node.whole(0..=255));
        settings.alarm_priority = alarm_priority.map_or(settings.alarm_priority, |priority| priority as u8);
        settings.realtime_priority =
            keys.get("realtime_priority", |node| node.whole(1..=99)).map(|priority| priority as u8);
        settings.lock_memory = keys.get("lock_memory", Node::flag).unwrap_or(false);
    }

    fn read_site(&mut self, files: &dyn Files, keys: &mut Keys<'_>) {
        let (folder, mut devices) = (folder_of(&self.path), wiring::Devices::default());
        let absolute = |name: &str| files.absolute(&join(folder, name)).to_string_lossy().into_owned();
        devices.read(keys.entries("devices"), &absolute, keys.found);
        self.settings.streams = read_streams(keys.entries("streams"), &mut devices, &absolute, keys.found);
        let list = keys.get("tags_file", |node| {
            read_text(files, &join(folder, &node.text()?)).map_err(|error| error.at(node.place.clone()).into())
        });
        let mut entries = keys.entries("tags");
        entries.extend(list.iter().flat_map(|file| tags::listed(file, keys.found)));
        let (field, others) = (&mut self.field, &mut self.site.other_settings);
        for tags::Tag { definition, model, wired, .. } in tags::read(entries, &mut devices, keys.found) {
            let name = &definition.spec.name;
            if let Some(model) = model.map(|model| model.map(|(tag, _)| Some(tag.clone()))) {
                others.insert(format!("the simulation of {name}"), format!("{model:?}"));
                field.models.push((name.clone(), model));
            }
            if let Some(wired) = wired {
                others.insert(format!("the wiring of {name}"), format!("{wired:?}"));
                field.wired.push((name.clone(), wired));
            }
            self.site.tags.push(definition);
        }
        field.devices = devices.all.into_values().flatten().collect();
        others
            .extend(field.devices.iter().map(|device| (format!("the device {}", device.name), format!("{device:?}"))));

        let procedures = procedures::read(keys.entries("procedures"), files, folder, keys.found);
        let named = |name: &str| format!("the procedure {name}");
        others.extend(procedures.all.iter().map(|(name, procedure)| (named(name), format!("{procedure:?}"))));
        for InLibrary { name, library, symbol, convention, .. } in &procedures.in_libraries {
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

fn read_streams(
    entries: Vec<Entry>,
    devices: &mut wiring::Devices,
    absolute: &dyn Fn(&str) -> String,
    found: &mut Diagnostics,
) -> BTreeMap<i32, Stream> {
    let mut streams = BTreeMap::new();
    for Entry { key, place, node } in entries {
        let Ok(number) = key.parse() else {
            found.push(Diagnostic::error(format!("`{key}` is not a number for DEVIN and DEVOUT")).at(place));
            continue;
        };
        if !node.is_table() {
            noted(node.choice(&[("operator", ())]), found);
        } else if let Some(mut keys) = Keys::of(node, found) {
            let stream = match keys.has("file") {
                true => keys.get("file", Node::text).map(|file| Stream::File(absolute(&file).into())),
                false => {
                    keys.node("file");
                    let serial =
                        devices.serial(&mut keys, &format!("stream {key} has no `file`, and"), false, absolute);
                    let crlf = keys.get("crlf", Node::flag).unwrap_or(false);
                    serial.map(|serial| Stream::Port { serial, crlf })
                }
            };
            streams.extend(stream.map(|stream| (number, stream)));
            keys.finish("this stream");
        }
    }
    streams
}
