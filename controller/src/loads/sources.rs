//! `source` and `diff`: the text that is running, and whether the disk has another.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use similar::TextDiff;
use tactus_bytecode::{Diagnostic, Diagnostics, SourceFile, Verified};
use tactus_compiler::Optimise;

use super::Loads;
use crate::command::{Outcome, Reply};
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
            if let Some(file) = others.find(|file| path.file_name().is_some_and(|name| name == file.base_name())) {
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

    /// That of a running module, or a stored one by its hash.
    pub fn source(&self, module: Option<&str>, sha256: Option<&str>) -> Outcome {
        let all = match sha256 {
            Some(digits) => vec![("stored", self.stored_source(&digits.to_ascii_lowercase())?)],
            None => self.loads.lock().counterparts(module.unwrap_or(""), None)?,
        };
        let files: Vec<(&str, &Arc<SourceFile>)> =
            all.iter().flat_map(|(what, files)| files.iter().map(move |file| (*what, file))).collect();
        let text = match files[..] {
            [(_, only)] => only.text.clone(),
            _ => files.iter().map(|(what, file)| format!("==> {} ({what}) <==\n{}\n", file.name, file.text)).collect(),
        };
        let json: Vec<_> = files.iter().map(|(_, file)| json!({ "name": file.name, "text": file.text })).collect();
        Ok(Reply::new(text, json!({ "files": json })))
    }
}
