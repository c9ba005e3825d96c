//! `source` and `diff`: the text that is running, and whether the disk has another.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value as Json, json};
use similar::TextDiff;
use tactus_bytecode::{Diagnostic, Diagnostics, SourceFile, Verified};
use tactus_compiler::Optimise;
use tactus_vm::Version;

use super::Loads;
use crate::command::{Outcome, Reply, Source, table};
use crate::controller::Controller;
use crate::files::{Files, has_extension, read_text};
use crate::project::{InLibrary, NamedModule, Project, open_libraries, read_module};

/// After this long a difference is given that is right, if not the shortest.
const DIFF_TIME: Duration = Duration::from_secs(5);

type Texts = Vec<Arc<SourceFile>>;

/// A file with all that it includes, or alone if it does not translate.
pub(crate) fn read_with_includes(path: &str, files: &dyn Files) -> Result<Texts, Diagnostics> {
    match read_module(files, path, Optimise::No, &mut Diagnostics::default()) {
        Ok(read) => Ok(read.module.files.clone()),
        Err(errors) if has_extension(path, "tmod") => Err(errors),
        Err(_) => Ok(vec![read_text(files, path)?]),
    }
}

impl Loads {
    /// The running texts that a file would replace, each with what to call it.
    fn counterparts(&self, path: &str, module: Option<&str>) -> Result<Vec<(&'static str, Texts)>, Diagnostics> {
        let (modules, path) = (&self.catalog.world().modules, Path::new(path));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if module.is_none() && self.module_named(&stem).is_none() {
            let included = modules.values().flat_map(|loaded| loaded.sources()).flat_map(|(_, module)| &module.files);
            let mut others = self.outfit.texts().iter().chain(included);
            let is_named = |file: &Arc<SourceFile>| path.file_name().is_some_and(|name| name == file.base_name());
            if self.outfit.texts().first().is_some_and(is_named) {
                return Ok(vec![("running", self.outfit.texts().to_vec())]);
            } else if let Some(file) = others.find(|file| is_named(file)) {
                return Ok(vec![("running", vec![Arc::clone(file)])]);
            }
        }
        let loaded = &modules[self.require_module(module.unwrap_or(&stem))?];
        Ok(loaded.sources().into_iter().map(|(what, module)| (what, module.files.clone())).collect())
    }
}

fn difference(what: &str, old: Option<&SourceFile>, new: Option<&SourceFile>) -> String {
    let [(old_name, old), (new_name, new)] =
        [old, new].map(|file| file.map_or(("nothing", ""), |file| (&file.name, &file.text)));
    let difference = TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, new);
    difference.unified_diff().header(&format!("{old_name} ({what})"), new_name).to_string()
}

impl Controller {
    pub fn diff(&self, file: &str, module: Option<&str>, files: &dyn Files) -> Outcome {
        let path = files.path_of(file);
        let (new, mut text) = (read_with_includes(&path, files)?, String::new());
        let counterparts = self.loads.lock().counterparts(&path, module)?;
        for (what, old) in counterparts {
            text += &difference(what, Some(&old[0]), Some(&new[0]));
            let mut unmatched: Vec<&SourceFile> = old[1..].iter().map(|file| &**file).collect();
            for file in &new[1..] {
                let before = unmatched.iter().position(|old| old.base_name() == file.base_name());
                text += &difference(what, before.map(|at| unmatched.remove(at)), Some(file));
            }
        }
        let json = json!({ "same": text.is_empty(), "diff": text });
        Ok(Reply::new(if text.is_empty() { format!("{path} is the same as what is running") } else { text }, json))
    }

    /// The files of a project that are not what is running, and the modules that it lacks.
    pub fn differences_from(&self, project: &Project) -> Vec<String> {
        let loads = self.loads.lock();
        let (world, mut differences) = (loads.catalog.world(), Vec::new());
        let texts = |module: &Verified| module.files.iter().map(|file| file.text.clone()).collect::<Vec<String>>();
        differences.extend((*world.site != project.site).then(|| project.path.clone()));
        for NamedModule { name, module } in &project.modules {
            let running = loads.module_named(name).map(|name| world.modules[name].sources());
            let is_same = matches!(running.as_deref(), Some([(_, only)]) if texts(only) == texts(module));
            differences.extend((!is_same).then(|| module.files.first().map_or(name, |file| &file.name).clone()));
        }
        let is_listed = |name: &str| project.modules.iter().any(|each| each.name.eq_ignore_ascii_case(name));
        let unlisted = world.modules.keys().filter(|name| !is_listed(name));
        differences.extend(unlisted.map(|name| format!("the module {name}, which they lack")));
        differences
    }

    /// What is wrong with each procedure that the running plant file names and that could not be bound.
    pub fn unbound_procedures(&self) -> Vec<String> {
        let outfit = Arc::clone(&self.loads.lock().outfit);
        let lacking = outfit.field.libraries.iter().filter(|procedure| !outfit.natives.0.contains_key(&procedure.name));
        let (_, unbound) = open_libraries(&lacking.cloned().collect::<Vec<InLibrary>>());
        unbound.0.into_iter().map(|error| error.message).collect()
    }

    fn stored_source(&self, digits: &str) -> Result<Texts, Diagnostics> {
        let (hashes, files): (BTreeSet<String>, Texts) = self.require_store()?.sources(digits)?.into_iter().unzip();
        let problem = match hashes.len() {
            1 => return Ok(files),
            0 => "no stored source has",
            _ => "several sources have",
        };
        Err(Diagnostic::error(format!("{problem} a SHA-256 that starts with `{digits}`"))
            .hint("`history` has them")
            .into())
    }

    fn list_sources(&self) -> Reply {
        let loads = self.loads.lock();
        let plant = loads.outfit.texts().first().map(|file| (file.base_name(), loads.outfit.texts()));
        let modules =
            loads.catalog.world().modules.iter().map(|(name, loaded)| (&**name, &loaded.sources()[0].1.files[..]));
        let describe = |(name, files): (&str, &[Arc<SourceFile>])| {
            let files: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
            ([name.to_owned(), files.join(", ")], json!({ "name": name, "files": files }))
        };
        let (rows, json): (Vec<_>, Vec<Json>) = modules.chain(plant).map(describe).unzip();
        Reply::new(table(["NAME", "FILES"], rows.into_iter()), json!({ "sources": json }))
    }

    /// With the lines where a breakpoint can be.
    fn source_of_sequence(&self, name: &str, generation: Option<u32>) -> Outcome {
        let program = self.names().program;
        let is_meant = |version: &&Version| {
            version.name().eq_ignore_ascii_case(name)
                && generation.map_or(!version.old, |it| it == version.generation.0)
        };
        let versions = || program.live_versions().map(|(_, version)| version);
        let Some(Version { module, old, sequence: own, .. }) = versions().find(is_meant) else {
            let which = generation.map_or("current version".to_owned(), |it| format!("version {it} in use"));
            return Err(Diagnostic::error(format!("there is no {which} of a sequence `{name}`"))
                .hint("`job N` shows a job's")
                .into());
        };
        let mut reply = texts(vec![("running", module.files.clone())]);
        for (at, file) in reply.json["files"].as_array_mut().into_iter().flatten().enumerate() {
            // The rest of an old text is not running.
            let running = || module.sequences.iter().filter(|sequence| !old || sequence.name == own.name);
            let all = || running().map(|sequence| (&sequence.code.labels, &sequence.lines));
            let statements = all().flat_map(|(_, lines)| &lines.statements).map(|(_, line)| line);
            let labels = all().flat_map(|(labels, lines)| lines.labels.iter().zip(labels));
            let labels = labels.filter(|(line, _)| line.file as usize == at);
            file["statements"] = statements.filter(|line| line.file as usize == at).map(|line| line.line).collect();
            file["labels"] = labels.map(|(line, label)| (line.line.to_string(), label.name.as_str())).collect();
        }
        reply.json["generation"] = program.generation.0.into();
        Ok(reply)
    }

    pub fn source(&self, which: &Source) -> Outcome {
        match which {
            Source { sha256: Some(digits), .. } => {
                Ok(texts(vec![("stored", self.stored_source(&digits.to_ascii_lowercase())?)]))
            }
            Source { sequence: Some(name), version, .. } => self.source_of_sequence(name, *version),
            Source { module: Some(module), .. } => {
                let loads = self.loads.lock();
                let mut reply = texts(loads.counterparts(module, None)?);
                reply.json["generation"] = loads.generation().0.into();
                Ok(reply)
            }
            _ => Ok(self.list_sources()),
        }
    }
}

fn texts(all: Vec<(&str, Texts)>) -> Reply {
    let files: Vec<(&str, &Arc<SourceFile>)> =
        all.iter().flat_map(|(what, files)| files.iter().map(move |file| (*what, file))).collect();
    let text = match files[..] {
        [(_, only)] => only.text.clone(),
        _ => files.iter().map(|(what, file)| format!("==> {} ({what}) <==\n{}\n", file.name, file.text)).collect(),
    };
    let json: Vec<Json> = files.iter().map(|(_, file)| json!({ "name": file.name, "text": file.text })).collect();
    Reply::new(text, json!({ "files": json }))
}
